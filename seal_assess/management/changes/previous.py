"""An earlier advice, as its file has it."""

from pathlib import Path
from typing import NamedTuple

from seal_assess.advice.options import SolvedCatch
from seal_assess.advice.outcome import SetBy, obstacles, set_by
from seal_assess.inputs.results import StoredAdvice
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.forecast import Catch


class Previous(NamedTuple):
    path: Path
    advice: StoredAdvice

    @property
    def solved(self) -> SolvedCatch | None:
        if (total := self.advice.advised.total) is None:
            return None
        option = self.advice.options.get(self.advice.advised.option or "")
        pups = min(option.pups, total) if option else 0.0
        return SolvedCatch(Catch(pups=pups, adults=total - pups), option.monte_carlo_se if option else None)

    @property
    def pups_per_adult(self) -> float:
        settings = self.advice.config.get("advice")
        rate = settings.get("pups_per_adult") if isinstance(settings, dict) else None
        return rate if isinstance(rate, int | float) and rate > 0 else AdviceSettings().pups_per_adult

    @property
    def set_by(self) -> SetBy:
        return set_by(self.advice.advised.rule)

    @property
    def kind(self) -> str:
        """Of its outcome. An earlier release stored none, so it is what that release's sheet said."""
        if self.advice.outcome:
            return self.advice.outcome.kind
        if (solved := self.solved) and not solved.printed[0]:
            return "no_catch"
        statuses = ((check.name, check.status) for check in self.advice.checks)
        return "no_advice" if solved is None or obstacles(self.set_by, statuses) else "quota"

    @property
    def procedure(self) -> str | None:
        return (self.advice.procedure or {}).get("name")

    @property
    def method(self) -> str:
        return self.advice.method or ("posterior" if self.advice.basis == "posterior" else "fit")
