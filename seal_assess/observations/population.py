"""A modelled or simulated stock, as far as it can be observed."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.reading.table import Table


class Population(NamedTuple):
    """The yearly quantities and the parameters may have a first axis of draws. The numbers at age may not."""

    first_year: int
    yearly: Mapping[str, Floats]
    values: Mapping[str, Any]  # The parameters, estimated and fixed.
    numbers: Floats  # Years by ages from 1. The last is the plus group.
    ogives: Table

    def at(self, quantity: str, years: Integers) -> Floats:
        return self.yearly[quantity][..., years - self.first_year]

    def numbers_in(self, years: Integers) -> Floats:
        return self.numbers[years - self.first_year]


def logistic(logit: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(np.minimum(-logit, 700))))


def maturity_in(ogives: Table, years: Integers, values: Mapping[str, Any], ages: int) -> Floats:
    """By year and age, known or estimated."""
    if "maturity_age" in values:
        ogive = logistic(values["maturity_slope"] * (np.arange(1, ages + 1) - values["maturity_age"]))
        return np.tile(ogive, (len(years), 1))
    return known_maturity(ogives, years)


def known_maturity(ogives: Table, years: Integers) -> Floats:
    """Years by ages. An ogive holds over its period; between periods each age is interpolated."""
    ages = ogives["age"][-1]
    proportions = ogives["proportion"].reshape(-1, ages)
    ends = np.array((ogives["first_year"][::ages], ogives["last_year"][::ages]), float).T.ravel()
    place = np.interp(years, ends, np.arange(len(ends)) // 2)
    before = place.astype(int)
    after = np.minimum(before + 1, len(proportions) - 1)
    earlier = proportions[before]
    result: Floats = earlier + (place - before)[:, None] * (proportions[after] - earlier)
    return result
