"""The ages that a sample is expected to hold."""

from collections.abc import Mapping

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.models.age_structured.layout import AGES


def expected_shares(numbers: Floats, values: Mapping[str, float], first_age: int) -> Floats:
    """Years by ages 1 to 20, from numbers at those ages and the parameters' values."""
    ages = np.arange(1, AGES + 1)
    available = numbers * (ages >= first_age)
    if "selectivity_age" in values:
        available = available / (
            1 + np.exp(np.minimum(values["selectivity_slope"] * (values["selectivity_age"] - ages), 700))
        )
    return np.asarray(available / available.sum(axis=1, keepdims=True))


def variance_inflation(sizes: Floats, values: Mapping[str, float]) -> Floats:
    """The variance of a sample's counts over that of a multinomial."""
    clumping = values.get("clumping", 0.0)
    return sizes * (1 + clumping) / (sizes + clumping)
