"""Observed against fitted."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats, Integers


class Residuals(NamedTuple):
    years: Integers
    observed: Floats
    se: Floats  # As the model takes it, with kappa. For a lognormal error it is that of the logarithm.
    fitted: Floats
    ages: Integers | None = None
    scale: float | None = None  # The estimated parameter that scales every one of the errors, if there is one.
    lognormal: bool = False
    groups: tuple[str, ...] = ()  # For each row, the title of the panel that shows it.
    scales: Mapping[str, float] | None = (
        None  # Where the groups are separate series: the `scale` of those that have one.
    )

    scale_is_sd: bool = False  # Whether `scale` is a standard deviation, and not a factor.

    @property
    def standardised(self) -> Floats:
        errors = np.log(self.observed / self.fitted) if self.lognormal else self.observed - self.fitted
        return errors / np.maximum(self.se, 1e-100)

    def by_series(self) -> dict[str, "Residuals"]:
        """A kind with only one series has it under an empty name."""
        if self.scales is None:
            return {"": self}
        found = {}
        for name in dict.fromkeys(self.groups):
            rows = np.array(self.groups) == name
            columns = self.years[rows], self.observed[rows], self.se[rows], self.fitted[rows]
            found[name] = Residuals(*columns, scale=self.scales.get(name), lognormal=self.lognormal, scale_is_sd=True)
        return found

    def shifted(self, standard_errors: float | Floats) -> Floats:
        """The observations that would have these standardised residuals."""
        errors = standard_errors * self.se
        return self.fitted * np.exp(errors) if self.lognormal else self.fitted + errors


class Composition(NamedTuple):
    """Samples of ages, as years by the ages in use."""

    years: Integers
    ages: Integers
    observed: Floats
    fitted: Floats
    residuals: Floats  # Pearson residuals, which allow for overdispersion.
    effective_sizes: Floats
