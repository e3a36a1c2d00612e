"""Distributions as tables of their quantiles, which can be mixed whether they come from fits or from draws."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inference.fitting.uncertainty import Z_95, Band
from seal_assess.inference.sampling.diagnostics import error_of_mean

Z_20 = NormalDist().inv_cdf(0.2)
# The levels that are reported are in the table themselves, so that a mixture of one loses nothing.
_SCORES = np.sort([*np.arange(-200, 201) / 40, -Z_95, Z_20, Z_95])
_LEVELS = np.array([NormalDist().cdf(score) for score in _SCORES])
_LOWER, _MEDIAN, _UPPER = np.searchsorted(_SCORES, (-Z_95, 0.0, Z_95))
_PROBES = 200  # Values at which a mixture's distribution function is taken in one round of a search.
_WINDOW = 0.03  # Of probability, on either side of a quantile, over which its density is taken.


class QuantileTable(NamedTuple):
    quantiles: Floats  # Levels by columns.
    se: Floats
    draws: Floats | None = None  # Chains by draws, for a table of one column.

    @classmethod
    def lognormal(cls, estimate: Floats | float, se: Floats | float) -> "QuantileTable":
        """As `log_band` has it."""
        exponents = np.outer(_SCORES, se / np.maximum(estimate, 1e-100))
        return cls(estimate * np.exp(np.clip(exponents, -50, 50)), np.atleast_1d(se))

    @classmethod
    def of_draws(cls, draws: Floats) -> "QuantileTable":
        """From draws by columns."""
        ordered = draws.T.copy()
        ordered.sort()
        below, share = np.divmod(_LEVELS * (len(draws) - 1), 1)
        low, high = ordered[:, below.astype(int)], ordered[:, below.astype(int) + 1]
        return cls((low + share * (high - low)).T, ordered.std(axis=1, ddof=1))

    @classmethod
    def of_chains(cls, draws: Floats) -> "QuantileTable":
        return cls.of_draws(draws.reshape(-1, 1))._replace(draws=draws)

    @property
    def band(self) -> Band:
        return Band(self.quantiles[_MEDIAN], self.se, self.quantiles[_LOWER], self.quantiles[_UPPER])

    def followed_by(self, later: "QuantileTable") -> "QuantileTable":
        return QuantileTable(np.hstack((self.quantiles, later.quantiles)), np.append(self.se, later.se))

    def last(self, columns: int) -> "QuantileTable":
        return QuantileTable(self.quantiles[:, -columns:], self.se[-columns:])


def _mixed_column(columns: Sequence[Floats], weights: Sequence[float], levels: Sequence[float]) -> Floats:
    """The mixture's distribution function is linear between the members' quantiles. A search finds the two around
    each level, since taking it at all of them would cost the square of the number of members."""
    values = np.unique(columns)
    # Each value is tried from just below too, since a figure that is known exactly makes a step.
    values = np.sort(np.append(values, np.nextafter(values, -np.inf)))
    low, high = np.zeros(len(levels), dtype=int), np.full(len(levels), len(values) - 1)
    while True:
        probes = np.unique(np.round(np.linspace(low, high, _PROBES)).astype(int))
        below = np.dot(weights, [np.interp(values[probes], each, _LEVELS) for each in columns])
        if (high - low).max() < _PROBES:
            return np.asarray(np.maximum(np.interp(levels, below, values[probes]), 0.0))
        after = np.clip(np.searchsorted(below, levels, side="right"), 1, len(probes) - 1)
        low, high = probes[after - 1], probes[after]


def mixed_quantiles(
    quantile_tables: Sequence[QuantileTable], weights: Sequence[float], levels: Sequence[float]
) -> Floats:
    """Levels by columns."""
    by_column = zip(*(table.quantiles.T for table in quantile_tables), strict=True)
    return np.transpose([_mixed_column(columns, weights, levels) for columns in by_column])


def mixed_band(quantile_tables: Sequence[QuantileTable], weights: Sequence[float]) -> Band:
    """The mixture's median and central 95%. Its variance is that within the members plus that between them."""
    lower, median, upper = mixed_quantiles(quantile_tables, weights, (0.025, 0.5, 0.975))
    centres = np.array([table.quantiles[_MEDIAN] for table in quantile_tables])
    squares = np.square([table.se for table in quantile_tables]) + (centres - np.dot(weights, centres)) ** 2
    return Band(median, np.sqrt(np.dot(weights, squares)), lower, upper)


def error_of_quantile(quantile_tables: Sequence[QuantileTable], weights: Sequence[float], level: float) -> float:
    """The Monte Carlo error of the share of draws below a quantile, over the density there (Doss et al. 2014)."""
    low, quantile, high = mixed_quantiles(quantile_tables, weights, (level - _WINDOW, level, level + _WINDOW))[:, 0]
    errors = (
        weight * error_of_mean((table.draws <= quantile).astype(float))
        for table, weight in zip(quantile_tables, weights, strict=True)
        if table.draws is not None
    )
    return math.hypot(*errors) * float(high - low) / (2 * _WINDOW)
