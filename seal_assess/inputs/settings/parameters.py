"""The parameters of the age-structured model: one record for each. A kind of observation brings its own."""

from collections.abc import Mapping
from functools import cache
from typing import TypeVar

from seal_assess.distributions import Normal
from seal_assess.family import BOTH, LOG, LOG_OF_ONE_MINUS, UPPER, Coordinate, Family, Starts, linear
from seal_assess.inputs.settings.codes import RATES
from seal_assess.observations.kinds import all_kinds

Value = TypeVar("Value")


_ADULT_MORTALITY = Family(
    Normal(0.09, 0.1), 1e-4, 1, "log", linear(0.05), Starts(0.09, 0.04, 0.18), technical_bounds=UPPER
)
_DRIVER_EFFECT = Family(
    Normal(0, 2), 0, 50, "log", linear(2.0), Starts(0.5, 0.0, 2.5), per_rate=True, technical_bounds=UPPER
)
# The family of the coefficients beta_<name>_<rate>, whose names a config chooses.
OTHER = "beta_<name>"
# In the order in which results list them.
FAMILIES = {
    "N_init": Family(
        Normal(1e6, 5e5), 10, 1e8, "log", Coordinate(True, 0.0, 1e6), Starts(1e6, 3e5, 3e6), technical_bounds=BOTH
    ),
    "M0": Family(Normal(0.27, 0.2), 1e-4, 3, "log", linear(0.5), Starts(0.27, 0.1, 0.6), technical_bounds=UPPER),
    "M1": _ADULT_MORTALITY,
    "M_old": _ADULT_MORTALITY,
    "F": Family(None, 1e-4, 0.9999, "logit", LOG, Starts(0.84, 0.6, 0.92)),
    "A": Family(None, 1e-4, 0.9999, "logit", LOG_OF_ONE_MINUS, Starts(0.4, 0.03, 0.85)),
    "kappa": Family(
        None, 0.01, 100, "log", LOG, Starts(1.5, 0.7, 3.0), observational=True, technical_bounds=UPPER, unused=1.0
    ),
    "beta_res": _DRIVER_EFFECT,
    "beta_comp": _DRIVER_EFFECT,
    "beta_dens": Family(
        Normal(0, 2), 0, 50, "log", linear(0.5), Starts(0.3, 0.0, 1.0), per_rate=True, technical_bounds=UPPER
    ),
    OTHER: Family(Normal(0, 2), -50, 50, "natural", linear(0.5), Starts(0.0, -0.4, 0.4), technical_bounds=BOTH),
    "phi": Family(Normal(0.5, 0.3), -0.999, 0.999, "logit", linear(0.5), Starts(0.5, 0.0, 0.9), per_rate=True),
    "sigma": Family(
        Normal(0, 0.5), 0, 10, "log", linear(0.5), Starts(0.4, 0.1, 0.9), per_rate=True, technical_bounds=UPPER
    ),
    "maturity_age": Family(Normal(5, 3), 0, 20, "natural", linear(2.0), Starts(5.0, 4.0, 7.0)),
    "maturity_slope": Family(Normal(1.5, 1), 0.05, 20, "log", LOG, Starts(1.5, 0.8, 2.5)),
    "senescence_age": Family(
        Normal(30, 10), 5, 100, "log", linear(5.0), Starts(30.0, 22.0, 38.0), technical_bounds=BOTH
    ),
    "senescence_slope": Family(Normal(0.25, 0.15), 0.02, 1, "log", LOG, Starts(0.25, 0.12, 0.4), technical_bounds=BOTH),
    **{name: family for kind in all_kinds() for name, family in kind.families.items()},
}


def _parameters() -> dict[str, str]:
    """Each parameter's family. Those of one rate stand together."""
    per_rate = [name for name, family in FAMILIES.items() if family.per_rate]
    found: dict[str, str] = {}
    for name in FAMILIES:
        if name in per_rate:
            found |= {f"{family}_{rate}": family for rate in RATES for family in per_rate}
        elif not name.endswith("<name>"):
            found[name] = name
    return found


PARAMETERS = _parameters()
NAMES = tuple(name for name in dict.fromkeys([*FAMILIES, *PARAMETERS]) if not name.endswith("<name>"))


@cache
def family_name(name: str) -> str:
    chosen = name.partition("_")[0] + "_<name>"
    return PARAMETERS.get(name, name if name in FAMILIES else chosen if chosen in FAMILIES else OTHER)


def family_of(name: str) -> Family:
    return FAMILIES[family_name(name)]


@cache
def group_of(name: str) -> str:
    """The name that covers a parameter in every rate, such as phi or beta_ice."""
    return PARAMETERS.get(name, name.rpartition("_")[0] if family_name(name) == OTHER else name)


def entry_for(name: str, entries: Mapping[str, Value]) -> Value | None:
    """What a config says of a parameter: under its own name, or else under its family's."""
    return entries.get(name, entries.get(group_of(name)))
