"""The parameters of the age-structured model: names, default priors and bounds."""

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


class Family(NamedTuple):
    prior: Normal | None
    lower: float
    upper: float
    # Intervals are taken on this scale: "log", "logit" or "natural".
    scale: str
    # What the lower bound means, where ending on it is an answer and no fault.
    at_lower: str = ""
    observational: bool = False  # It describes the observations, and not the stock.


# The family of the coefficients beta_<name>_<rate>, whose names a config chooses.
OTHER = "beta_<name>"
FAMILIES = {
    "N_init": Family(Normal(1e6, 5e5), 1e3, 1e8, "log"),
    "M0": Family(Normal(0.27, 0.2), 1e-4, 3, "log"),
    "M1": Family(Normal(0.09, 0.1), 1e-4, 1, "log"),
    "M_old": Family(Normal(0.09, 0.1), 1e-4, 1, "log"),
    "F": Family(None, 1e-4, 0.9999, "logit"),
    "A": Family(None, 1e-4, 0.9999, "logit"),
    "kappa": Family(None, 0.01, 100, "log", observational=True),
    "beta_res": Family(Normal(0, 2), 0, 50, "log"),
    "beta_comp": Family(Normal(0, 2), 0, 50, "log"),
    "beta_dens": Family(Normal(0, 2), 0, 50, "log"),
    OTHER: Family(Normal(0, 2), -50, 50, "natural"),
    "phi": Family(Normal(0.5, 0.3), -0.999, 0.999, "logit"),
    "sigma": Family(Normal(0, 0.5), 0, 10, "log"),
    # Without these two priors a sample with no selectivity has no optimum. The lower bound on the slope keeps the
    # curve from rising slowly through all ages, which would pass for a lower mortality.
    "selectivity_age": Family(Normal(2, 4), -20, 20, "natural", observational=True),
    "selectivity_slope": Family(Normal(1.5, 1), 0.3, 20, "log", observational=True),
    "excess": Family(Normal(0, 10), 0, 1e3, "log", "the young are not taken too often", observational=True),
    "decay": Family(Normal(1, 1), 0.05, 20, "log", observational=True),
    "maturity_age": Family(Normal(5, 3), 0, 20, "natural"),
    "maturity_slope": Family(Normal(1.5, 1), 0.05, 20, "log"),
    "clumping": Family(None, 1e-4, 1e3, "log", "the age samples show no clumping", observational=True),
}
_PER_RATE = ("beta_res", "beta_comp", "beta_dens", "phi", "sigma")

# Each parameter's family, in the order in which results list them.
PARAMETERS = {
    **{name: name for name in ("N_init", "M0", "M1", "M_old", "F", "A", "kappa")},
    **{f"{family}_{rate}": family for rate in RATES for family in _PER_RATE},
    **{
        name: name
        for name in (
            "maturity_age",
            "maturity_slope",
            "selectivity_age",
            "selectivity_slope",
            "excess",
            "decay",
            "clumping",
        )
    },
}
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
