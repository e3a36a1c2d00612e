"""The mass of each of several separate solutions, by bridge sampling (Meng and Wong 1996, Statistica Sinica 6).

Each solution has chains of its own, and a normal distribution that is fitted to them. It owns the region in which
that normal has the highest density, so no mass is counted twice.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Flags, Floats
from seal_assess.inference.sampling.diagnostics import error_of_mean
from seal_assess.inference.sampling.potential import Potential

_REFITS = 3
_ITERATIONS = 200
_DRAWS_PER_COORDINATE = 3  # The fewest that a normal is fitted to.
# Above this relative error the draws and the normal hardly overlap, and the error is itself unreliable.
_LARGEST_ERROR = 0.3


class Masses(NamedTuple):
    shares: Floats
    errors: Floats
    staying: Floats  # Solutions by chains: the share of the draws that lie in the solution's own region.


class _Normal(NamedTuple):
    mean: Floats
    factor: Floats

    @classmethod
    def fitted_to(cls, rows: Floats) -> "_Normal":
        covariance = np.atleast_2d(np.cov(rows.T))
        return cls(rows.mean(axis=0), np.asarray(np.linalg.cholesky(covariance + 1e-14 * np.eye(len(covariance)))))

    def log_density(self, positions: Floats) -> Floats:
        whitened = (positions - self.mean) @ np.linalg.inv(self.factor).T
        constant = np.log(np.diag(self.factor)).sum() + len(self.mean) * math.log(2 * math.pi) / 2
        return np.asarray(-0.5 * np.square(whitened).sum(axis=-1) - constant)


def _in_region(normals: Sequence[_Normal], place: int, positions: Floats) -> Flags:
    return np.asarray(np.argmax([each.log_density(positions) for each in normals], axis=0) == place)


def _normals(sets: Sequence[Floats]) -> list[_Normal] | None:
    """A chain may have left for another solution, so each normal is fitted again to the draws in its own region."""
    own = rows = [each.reshape(-1, each.shape[-1]) for each in sets]
    for _ in range(_REFITS):
        if any(len(each) < _DRAWS_PER_COORDINATE * (each.shape[1] + 1) for each in own):
            return None
        normals = [_Normal.fitted_to(each) for each in own]
        own = [each[_in_region(normals, place, each)] for place, each in enumerate(rows)]
    return normals


def _log_ratios(potential: Potential, normal: _Normal, positions: Floats) -> Floats:
    """Of the posterior's density to the normal's."""
    energy, impossible = potential(positions)[:, potential.inputs :].T
    return np.where(np.isfinite(energy) & ~(impossible > 0), -energy - normal.log_density(positions), -np.inf)


def _log_mass(of_draws: Floats, of_proposals: Floats, staying: Flags) -> tuple[float, float]:
    """From the log ratios. The error is that of Frühwirth-Schnatter (2004, Econometrics Journal 7)."""
    log_mass = float(np.median(of_draws[staying]))
    if not math.isfinite(log_mass):  # Most of the draws are impossible.
        return log_mass, math.inf
    for _ in range(_ITERATIONS):
        above = np.exp(-np.logaddexp(0, log_mass - of_proposals))
        below = np.exp(-np.logaddexp(0, of_draws - log_mass))
        if not above.mean() > 0:
            return log_mass, math.inf
        step = math.log(above.mean() / below[staying].mean())
        log_mass += step
        if abs(step) < 1e-9:
            break
    mean = below[staying].mean()
    of_chains = error_of_mean(np.where(staying, below - mean, 0.0)) / staying.mean() / mean
    return log_mass, math.hypot(above.std() / above.mean() / math.sqrt(len(above)), of_chains)


def masses_of(potential: Potential, sets: Sequence[Floats], generator: np.random.Generator) -> Masses | None:
    """Each set is chains by draws of positions. None if the masses cannot be estimated."""
    half = sets[0].shape[1] // 2
    # The estimate would be biased if the same draws were used to fit the normal.
    if (normals := _normals([each[:, :half] for each in sets])) is None:
        return None
    found = []
    for place, (normal, chains) in enumerate(zip(normals, sets, strict=True)):
        rows = chains[:, half:].reshape(-1, potential.inputs)
        staying = _in_region(normals, place, rows).reshape(len(chains), -1)
        if not staying.any():
            return None
        proposals = normal.mean + generator.standard_normal(rows.shape) @ normal.factor.T
        of_proposals = np.where(
            _in_region(normals, place, proposals), _log_ratios(potential, normal, proposals), -np.inf
        )
        of_draws = _log_ratios(potential, normal, rows).reshape(staying.shape)
        found.append(_log_mass(of_draws, of_proposals, staying))
    log_masses, errors = np.transpose(found)
    if not errors.max() < _LARGEST_ERROR:
        return None
    shares = np.exp(log_masses - np.logaddexp.reduce(log_masses))
    slopes = np.diag(shares) - np.outer(shares, shares)
    stayed = np.array([_in_region(normals, place, chains).mean(axis=1) for place, chains in enumerate(sets)])
    return Masses(shares, np.linalg.norm(slopes * errors, axis=1), stayed)
