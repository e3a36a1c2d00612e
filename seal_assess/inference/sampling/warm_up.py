"""Tunes the mass matrix, the step size and the integration time, from all the chains together."""

import math
from collections.abc import Callable

import numpy as np

from seal_assess.arrays import Flags, Floats, Integers
from seal_assess.compiled.records import Records
from seal_assess.inference.sampling.hmc import Tuning
from seal_assess.inference.sampling.potential import Potential

_ROUNDS = 14
_STEP_ROUNDS = 2
_FIRST_STEP = 0.1
_PRIOR_DRAWS = 3.0  # The weight of the earlier mass matrix in the next one.
# Times the 90th percentile of the gradients' lengths. One far steeper gradient would make its direction seem narrow.
_STEEPEST = 4.0
_FAR = 100.0  # In energy, beyond one unit for each coordinate.
_LONGEST_TIME = 12.0
# In a quarter of a period, the widest direction of a normal posterior forgets where it was. On curved ridges somewhat
# longer trajectories give the most effective draws for their steps.
_TIME_PER_SD = 1.3 * math.pi / 2

Advance = Callable[[Tuning, Floats, int], tuple[Floats, Records]]


def _power(matrix: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * np.maximum(values, 1e-12) ** exponent) @ vectors.T)


def _scatter(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=0)
    return np.asarray((centred.T @ centred + _PRIOR_DRAWS * np.eye(rows.shape[1])) / (len(rows) + _PRIOR_DRAWS))


def _adapt_mass(factor: Floats, positions: Floats, gradients: Floats) -> tuple[Floats, float]:
    """The new factor, and the largest standard deviation of the draws that it whitens.

    The inverse mass matrix is the geometric mean of the draws' covariance and the gradients' inverse covariance. That
    minimises the Fisher divergence from a standard normal, as in nutpie, and needs far fewer draws than a covariance.
    """
    of_draws = _scatter(positions @ np.linalg.inv(factor).T)
    gradients = gradients @ factor
    lengths = np.linalg.norm(gradients, axis=1, keepdims=True) + 1e-100
    of_gradients = _scatter(gradients * np.minimum(_STEEPEST * np.quantile(lengths, 0.9) / lengths, 1.0))
    root = _power(of_gradients, 0.5)
    inverse_root = _power(of_gradients, -0.5)
    product = root @ of_draws @ root
    change = inverse_root @ _power(product, 0.25)
    largest = np.linalg.eigvalsh(product)[-1] ** 0.25
    return factor @ change, float(largest)


def _adapt_step(step: float, transitions: Records, target: float) -> float:
    """Toward the step with which a share `target` of the trajectories are stable at the first try."""
    halvings = transitions["halvings"]
    stable = ((halvings == 0).sum() + target) / (halvings.size + 1)
    if stable < 0.2 * target:
        return step / math.exp2(max(float(np.median(halvings)), 1.0))
    log_odds = math.log(stable / (1 - stable)) - math.log(target / (1 - target))
    return step * math.exp(min(max(0.2 * log_odds, -0.7), 0.7))


def _is_lost(potential: Potential, positions: Floats, transitions: Records) -> Flags:
    """Which chains are so far above the others in energy that the posterior has no mass there, or cannot move."""
    energies = np.nan_to_num(potential(positions)[:, potential.inputs], nan=math.inf)
    far = energies > np.sort(energies)[(len(energies) - 1) // 2] + potential.inputs + _FAR
    lost = far | transitions["diverging"][:, -3:].all(axis=1)
    return np.asarray(far if lost.all() else lost)


def _without_lost(potential: Potential, positions: Floats, transitions: Records) -> tuple[Integers, Floats]:
    """The chains that may shape the tuning, and where all go on from. A lost one takes the place of another."""
    lost = _is_lost(potential, positions[:, -1], transitions)
    kept = np.flatnonzero(~lost)
    return kept, positions[np.where(lost, np.resize(kept, len(lost)), np.arange(len(lost))), -1]


def first_tuning(factor: Floats) -> Tuning:
    return Tuning(factor, _FIRST_STEP, 1.0)


def warm_up(
    potential: Potential, advance: Advance, starts: Floats, tuning: Tuning, draws: int, target: float
) -> tuple[Tuning, Floats]:
    """Returns the tuning, and each chain's last position."""
    seen = list[Floats]()
    lengths = np.diff(np.round(draws * np.linspace(0, 1, _ROUNDS + 1) ** 1.5)).astype(int)
    lengths = lengths[lengths > 0]
    for number, length in enumerate(lengths.tolist(), 1):
        positions, transitions = advance(tuning, starts, length)
        kept, starts = _without_lost(potential, positions, transitions)
        positions = positions[kept]
        transitions = transitions[kept]
        tuning = tuning._replace(step=_adapt_step(tuning.step, transitions, target))
        rows = positions.reshape(-1, potential.inputs)
        seen.append(np.hstack((rows, potential(rows)[:, : potential.inputs])))
        # The last rounds tune the step alone. The first half of the rounds so far are forgotten, as burn-in.
        if number < len(lengths) - 1:
            rows = np.vstack(seen[number // 2 :])
            factor, largest = _adapt_mass(tuning.factor, *np.hsplit(rows[np.isfinite(rows).all(axis=1)], 2))
            tuning = Tuning(factor, tuning.step, min(_TIME_PER_SD * largest, _LONGEST_TIME))
    return tuning, starts


def tune_step(
    potential: Potential, advance: Advance, starts: Floats, tuning: Tuning, draws: int, target: float
) -> tuple[Tuning, Floats]:
    """A short warm-up, which leaves the rest of the tuning as it is."""
    for _ in range(_STEP_ROUNDS):
        positions, transitions = advance(tuning, starts, max(draws // _STEP_ROUNDS, 1))
        kept, starts = _without_lost(potential, positions, transitions)
        tuning = tuning._replace(step=_adapt_step(tuning.step, transitions[kept], target))
    return tuning, starts
