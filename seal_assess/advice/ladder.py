"""Distributions as tables of their quantiles, which can be mixed whether they come from fits or from draws."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inference.uncertainty import Z_95, Band

Z_20 = NormalDist().inv_cdf(0.2)
# The levels that are reported are rungs themselves, so that a mixture of one loses nothing.
_RUNGS = np.sort([*np.arange(-200, 201) / 40, -Z_95, Z_20, Z_95])
_LEVELS = np.array([NormalDist().cdf(rung) for rung in _RUNGS])


class Ladder(NamedTuple):
    rungs: Floats  # Levels by columns.
    se: Floats

    @classmethod
    def lognormal(cls, estimate: Floats | float, se: Floats | float) -> "Ladder":
        """As `log_band` has it."""
        exponents = np.outer(_RUNGS, se / np.maximum(estimate, 1e-100))
        return cls(estimate * np.exp(np.clip(exponents, -50, 50)), np.atleast_1d(se))

    @classmethod
    def of_draws(cls, draws: Floats) -> "Ladder":
        return cls(np.quantile(np.sort(draws, axis=0), _LEVELS, axis=0), draws.std(axis=0, ddof=1))


def mixed_quantiles(ladders: Sequence[Ladder], weights: Sequence[float], levels: Sequence[float]) -> Floats:
    """Levels by columns."""
    found = []
    for columns in zip(*(ladder.rungs.T for ladder in ladders), strict=True):
        values = np.unique(columns)
        # Each value is tried from just below too, since a figure that is known exactly makes a step.
        values = np.sort(np.append(values, np.nextafter(values, -np.inf)))
        below = sum(weight * np.interp(values, each, _LEVELS) for weight, each in zip(weights, columns, strict=True))
        found.append(np.maximum(np.interp(levels, below, values), 0.0))
    return np.transpose(found)


def mixed_band(ladders: Sequence[Ladder], weights: Sequence[float]) -> Band:
    """The mixture's median and central 95%. Its variance is that within the members plus that between them."""
    lower, median, upper = mixed_quantiles(ladders, weights, (0.025, 0.5, 0.975))
    centres = np.array([ladder.rungs[np.searchsorted(_RUNGS, 0.0)] for ladder in ladders])
    squares = np.square([ladder.se for ladder in ladders]) + (centres - np.dot(weights, centres)) ** 2
    return Band(median, np.sqrt(np.dot(weights, squares)), lower, upper)
