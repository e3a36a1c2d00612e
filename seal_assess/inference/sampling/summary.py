"""The rows of a posterior's table."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.inference.sampling.diagnostics import diagnose


class Summary(NamedTuple):
    quantity: str
    year: int | None
    mean: float
    sd: float
    lower: float
    median: float
    upper: float
    rhat: float
    ess: float
    ess_tail: float


def _row(quantity: str, year: int | None, draws: Floats) -> Summary:
    draws = np.ascontiguousarray(draws)
    lower, median, upper = np.quantile(draws, (0.025, 0.5, 0.975)).tolist()
    return Summary(
        quantity, year, float(draws.mean()), float(draws.std(ddof=1)), lower, median, upper, *diagnose(draws)
    )


def summarise(draws: Mapping[str, Floats], years: Integers, workers: int) -> tuple[Summary, ...]:
    """Each quantity is chains by draws, and by years if it has them."""
    columns: list[tuple[str, int | None, Floats]] = []
    for name, values in draws.items():
        if values.ndim == 2:
            columns.append((name, None, values))
        else:
            columns += [(name, year, values[:, :, i]) for i, year in enumerate(years.tolist())]
    with ThreadPoolExecutor(workers) as pool:
        return tuple(pool.map(lambda column: _row(*column), columns))
