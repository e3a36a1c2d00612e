"""What the two models share: the starting stock, and taking a catch from it."""

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config


def spared(catch: Floats | float, available: Floats | float) -> Floats:
    """The share that a catch leaves."""
    return np.asarray(np.maximum(1 - catch / np.maximum(available, 1e-100), 0.0))


def starting_column(config: Config, column: str, oldest: int) -> Floats:
    table = config.data.starting_stock
    by_age = dict(zip(table["age"].tolist(), table[column].tolist(), strict=True))
    if absent := [str(age) for age in range(1, oldest + 1) if np.isnan(by_age.get(age, np.nan))]:
        raise InputError(f"{table.source}: has no {column} for age {', '.join(absent)}. Give ages 1 to {oldest}.")
    return np.array([by_age[age] for age in range(1, oldest + 1)])
