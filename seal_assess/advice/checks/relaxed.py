"""The checks that a config has turned off, or made easier to pass."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from seal_assess.advice.timing import advice_settings
from seal_assess.inference.checks.check import Check, check_limits
from seal_assess.inputs.config import Config
from seal_assess.inputs.differences import differences
from seal_assess.inputs.settings.checks import CheckSettings
from seal_assess.observations.kinds import all_kinds

# For each limit: the check that uses it, and whether a higher value is the laxer one.
_LIMITS = {
    **{f"{kind.key}_fit": (f"{kind.key}_fit", True) for kind in all_kinds()},
    **{name: (name, True) for name in ("precision", "prior_dependence", "status_robust", "retrospective")},
    **{name: (name, False) for name in ("sustainable", "quota_robust", "plausible_rates")},
    "draws_without_k": ("precision", True),
    "doubled_prior": ("prior_dependence", False),
    "sustainable_years": ("sustainable", False),
    "plausible_rates.births": ("plausible_rates", False),
    **{f"plausible_rates.{name}": ("plausible_rates", True) for name in ("M0", "M1", "recent_fecundity")},
}


class Relaxed(NamedTuple):
    kind: str  # Of the check.
    key: str
    value: float | None
    default: object

    @property
    def is_off(self) -> bool:
        return self.value is None and self.key == self.kind

    @property
    def setting(self) -> str:
        own = f"checks.{self.key} is {json.dumps(self.value)}"
        return own if self.value is None else f"{own} in place of {json.dumps(self.default)}"


def relaxed_limits(configs: Iterable[Config], checks: Iterable[Check]) -> list[Relaxed]:
    """Of the checks that this advice has."""
    kinds = {check.kind for check in checks}
    found = {}
    for config in configs:
        settings = advice_settings(config)
        limits = check_limits(config).model_dump()
        # A longer horizon takes the place of these years, and the share without K matters only if K is Nmax.
        limits["sustainable_years"] = max(limits["sustainable_years"], settings.horizon)
        for key, (default, value) in differences(CheckSettings().model_dump(), limits).items():
            kind, higher = _LIMITS.get(key, ("", False))
            is_used = kind in kinds and (key != "draws_without_k" or settings.n_max == "K")
            if is_used and (value is None or (value > default) == higher):
                found[key] = Relaxed(kind, key, value, default)
    return list(found.values())
