"""The parameters of the age-structured model: one record for each, with all that the program knows of it."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from seal_assess.inputs.settings.codes import RATES

Value = TypeVar("Value")


class Normal(NamedTuple):
    mean: float
    sd: float

    def minus_log_density(self, value: float) -> float:
        return 0.5 * ((value - self.mean) / self.sd) ** 2 + math.log(self.sd * math.sqrt(2 * math.pi))


class Coordinate(NamedTuple):
    """A parameter is offset + factor * x, or offset + factor * exp(x), at the coordinate x that is searched.

    Pups are proportional to N_init, F and 1 - A, so the ridge between them is straight in their logarithms. Every bound
    is reached at a finite slope, and one unit is a large change.
    """

    exponential: bool
    offset: float
    factor: float


class Starts(NamedTuple):
    """A usual value, and the range that further starts are drawn from."""

    usual: float
    low: float
    high: float


class Family(NamedTuple):
    prior: Normal | None
    lower: float
    upper: float
    scale: str  # On which intervals are taken: "log", "logit" or "natural".
    coordinate: Coordinate
    starts: Starts
    per_rate: bool = False  # Each rate has its own, such as phi_A.
    observational: bool = False  # It describes the observations, and not the stock.
    at_lower: str = ""  # What the lower bound means, where ending on it is an answer and no fault.
    unused: float = 0.0  # What the kernel takes where a model lacks the parameter.


def _linear(unit: float) -> Coordinate:
    return Coordinate(False, 0.0, unit)


_LOG = Coordinate(True, 0.0, 1.0)
_LOG_OF_ONE_PLUS = Coordinate(True, -1.0, 1.0)
_LOG_OF_ONE_MINUS = Coordinate(True, 1.0, -1.0)
_ADULT_MORTALITY = Family(Normal(0.09, 0.1), 1e-4, 1, "log", _linear(0.05), Starts(0.09, 0.04, 0.18))
_DRIVER_EFFECT = Family(Normal(0, 2), 0, 50, "log", _linear(2.0), Starts(0.5, 0.0, 2.5), per_rate=True)
# The family of the coefficients beta_<name>_<rate>, whose names a config chooses.
OTHER = "beta_<name>"
# In the order in which results list them.
FAMILIES = {
    "N_init": Family(Normal(1e6, 5e5), 1e3, 1e8, "log", Coordinate(True, 0.0, 1e6), Starts(1e6, 3e5, 3e6)),
    "M0": Family(Normal(0.27, 0.2), 1e-4, 3, "log", _linear(0.5), Starts(0.27, 0.1, 0.6)),
    "M1": _ADULT_MORTALITY,
    "M_old": _ADULT_MORTALITY,
    "F": Family(None, 1e-4, 0.9999, "logit", _LOG, Starts(0.84, 0.6, 0.92)),
    "A": Family(None, 1e-4, 0.9999, "logit", _LOG_OF_ONE_MINUS, Starts(0.4, 0.03, 0.85)),
    "kappa": Family(None, 0.01, 100, "log", _LOG, Starts(1.5, 0.7, 3.0), observational=True, unused=1.0),
    "beta_res": _DRIVER_EFFECT,
    "beta_comp": _DRIVER_EFFECT,
    "beta_dens": Family(Normal(0, 2), 0, 50, "log", _linear(0.5), Starts(0.3, 0.0, 1.0), per_rate=True),
    OTHER: Family(Normal(0, 2), -50, 50, "natural", _linear(0.5), Starts(0.0, -0.4, 0.4)),
    "phi": Family(Normal(0.5, 0.3), -0.999, 0.999, "logit", _linear(0.5), Starts(0.5, 0.0, 0.9), per_rate=True),
    "sigma": Family(Normal(0, 0.5), 0, 10, "log", _linear(0.5), Starts(0.4, 0.1, 0.9), per_rate=True),
    "maturity_age": Family(Normal(5, 3), 0, 20, "natural", _linear(2.0), Starts(5.0, 4.0, 7.0)),
    "maturity_slope": Family(Normal(1.5, 1), 0.05, 20, "log", _LOG, Starts(1.5, 0.8, 2.5)),
    # Without these two priors a sample with no selectivity has no optimum. The lower bound on the slope keeps the
    # curve from rising slowly through all ages, which would pass for a lower mortality.
    "selectivity_age": Family(Normal(2, 4), -20, 20, "natural", _linear(4.0), Starts(1, -2, 4), observational=True),
    "selectivity_slope": Family(Normal(1.5, 1), 0.3, 20, "log", _LOG, Starts(1.5, 0.7, 2.5), observational=True),
    "excess": Family(Normal(0, 10), 0, 1e3, "log", _LOG_OF_ONE_PLUS, Starts(1.0, 0.2, 4.0))._replace(
        observational=True, at_lower="the young are not taken too often"
    ),
    "decay": Family(Normal(1, 1), 0.05, 20, "log", _LOG, Starts(1.0, 0.4, 2.0), observational=True),
    "clumping": Family(None, 1e-4, 1e3, "log", _LOG_OF_ONE_PLUS, Starts(0.5, 0.05, 3.0))._replace(
        observational=True, at_lower="the age samples show no clumping", unused=1.0
    ),
}


def _parameters() -> dict[str, str]:
    """Each parameter's family. Those of one rate stand together."""
    per_rate = [name for name, family in FAMILIES.items() if family.per_rate]
    found: dict[str, str] = {}
    for name in FAMILIES:
        if name in per_rate:
            found |= {f"{family}_{rate}": family for rate in RATES for family in per_rate}
        elif name != OTHER:
            found[name] = name
    return found


PARAMETERS = _parameters()
NAMES = tuple(name for name in dict.fromkeys([*FAMILIES, *PARAMETERS]) if name != OTHER)


def family_name(name: str) -> str:
    return PARAMETERS.get(name, name if name in FAMILIES else OTHER)


def family_of(name: str) -> Family:
    return FAMILIES[family_name(name)]


def group_of(name: str) -> str:
    """The name that covers a parameter in every rate, such as phi or beta_ice."""
    return PARAMETERS.get(name, name.rpartition("_")[0])


def entry_for(name: str, entries: Mapping[str, Value]) -> Value | None:
    """What a config says of a parameter: under its own name, or else under its family's."""
    return entries.get(name, entries.get(group_of(name)))
