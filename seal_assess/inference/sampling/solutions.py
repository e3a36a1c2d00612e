"""Chains from every solution, since R-hat cannot see a mode at which no chain starts.

Chains that join those of an earlier solution are dropped. Those that stay apart are mixed by their solutions' masses.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.compiled.blas import one_blas_thread
from seal_assess.inference.checks.check import Check
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.fitting.solutions import LEAST_SHARE, PossibleSolution, Solution, stock_and_status
from seal_assess.inference.sampling.bridge import Masses, masses_of
from seal_assess.inference.sampling.chains import ARRAYS, Chains, Resources, Sampler, draws_key
from seal_assess.inference.sampling.diagnostics import diagnose
from seal_assess.inference.sampling.effort import ROUGH_RHAT_LIMIT, Effort
from seal_assess.inference.sampling.starts import Start, find_start
from seal_assess.inputs.config import Config
from seal_assess.models.catalogue import sampled_model

NAME = "solutions"
_BRIDGE, _MIXING = 5, 6  # Streams of random numbers.
_LEAST_STAYING = 0.99  # Of a chain's draws.
_LARGEST_ERROR = 0.005  # Of a share. A probability from the draws has about this Monte Carlo error anyway.
_ERRORS = 3
_FAR_APART = 1.3  # In R-hat.
_TRIES = 3  # Lengths at which chains may stay apart with no usable mass, before longer ones are given up.


class Drawn(NamedTuple):
    chains: Chains
    solutions: tuple[Solution, ...] = ()  # Only where there are several.
    checks: tuple[Check, ...] = ()
    hopeless: bool = False  # Longer chains would be of no use.


def _without_strays(sets: Sequence[Chains], masses: Masses) -> list[Chains] | None:
    """Equally many chains of each solution that have stayed in it. None if over half of some solution's have left."""
    staying = masses.staying >= _LEAST_STAYING
    count = staying.sum(axis=1).min()
    if count < max(staying.shape[1] / 2, 2):
        return None
    return [
        chains._replace(**{name: getattr(chains, name)[stayed][:count] for name in ARRAYS})
        for chains, stayed in zip(sets, staying, strict=True)
    ]


class SolutionSampler:
    def __init__(
        self,
        config: Config,
        fit: Fit | None,
        candidates: Callable[[], Sequence[PossibleSolution]],
        effort: Effort,
        starts: int,
        seed: int,
        resources: Resources,
        start: Start | None,
    ) -> None:
        self._config = config
        self._seed = seed
        self._model = sampled_model(config)
        self._fit = fit
        self._effort = effort
        self._resources = resources
        self._candidates: Callable[[], Sequence[PossibleSolution]] | None = candidates
        self._key = draws_key(config, effort, starts, seed)
        self.start = start or find_start(self._model, fit.gaussian if fit else None, effort.chains, seed)
        self._samplers = [Sampler(config, self.start, effort, self._key, seed, resources)]
        self._tries = 0
        self.rough_solutions: tuple[Solution, ...] = ()

    def _add_samplers(self, candidates: Sequence[PossibleSolution]) -> None:
        if len(candidates) > 1:
            self.rough_solutions = tuple(each.solution for each in candidates)
        effort = self._effort._replace(tuning=None)
        for number, each in enumerate(candidates[1:] if self._fit and self._fit.converged else candidates, 1):
            start = find_start(self._model, each.gaussian, effort.chains, self._seed, self.start.widths)
            key = f"{self._key} {number}"
            self._samplers.append(Sampler(self._config, start, effort, key, self._seed, self._resources, number))

    def points(self, chains: Chains) -> Floats:
        return self._samplers[0].potential.points(chains.positions)

    def _rhat(self, *sets: Chains) -> float:
        """The largest of any parameter, over all these chains together."""
        positions = np.concatenate([each.positions[..., self._model.latent_count :] for each in sets])
        return max((diagnose(column).rhat for column in np.moveaxis(positions, -1, 0)), default=1.0)

    def _apart(self, length: int) -> list[Chains]:
        apart: dict[Sampler, Chains] = {}
        for sampler in self._samplers:
            chains = sampler.draw(length)
            if not any(self._rhat(chains, other) <= ROUGH_RHAT_LIMIT for other in apart.values()):
                apart[sampler] = chains
        self._samplers = list(apart)
        return list(apart.values())

    def draw(self, length: int) -> Drawn:
        if self._candidates:
            self._samplers[0].draw(length)
            self._add_samplers(self._candidates())
            self._candidates = None
        sets = self._apart(length)
        if len(sets) == 1:
            return Drawn(sets[0])
        with one_blas_thread():  # The last digits of a large factor depend on the number of threads.
            generator = np.random.default_rng([self._seed, _BRIDGE])
            masses = masses_of(self._samplers[0].potential, [each.positions for each in sets], generator)
        if masses and len(kept := np.flatnonzero(masses.shares + _ERRORS * masses.errors >= LEAST_SHARE)) < len(sets):
            self._samplers = [self._samplers[place] for place in kept]
            return self.draw(length)
        if masses is None or (own := _without_strays(sets, masses)) is None:
            # Chains that only mix slowly may still join, so they do not count as a try.
            if self._rhat(*sets) > _FAR_APART:
                self._tries += 1
            return self._unweighted(sets[0])
        if masses.errors.max() > _LARGEST_ERROR or max(map(self._rhat, own)) > ROUGH_RHAT_LIMIT:
            return self._unweighted(sets[0])
        return self._weighted(own, masses)

    def _unweighted(self, first: Chains) -> Drawn:
        message = (
            "Chains that start at different optima stay apart, and the probability of each could not be found "
            "precisely. Find out which data or priors disagree; `jitter` shows the optima."
        )
        return Drawn(first, self.rough_solutions, (Check(NAME, False, message),), self._tries >= _TRIES)

    def _weighted(self, sets: list[Chains], masses: Masses) -> Drawn:
        """Each draw of each chain comes from a solution that is picked at random, with its share as the probability."""
        count, length = sets[0].diverging.shape
        picks = np.random.default_rng([self._seed, _MIXING]).choice(len(sets), (length, count), p=masses.shares).T
        places = (picks, *np.indices(picks.shape))
        arrays = {name: np.stack([getattr(each, name) for each in sets])[places] for name in ARRAYS}
        # Such chains cannot be continued, so they get a key that no run asks for.
        chains = sets[0]._replace(key="mixed", seconds=sum(each.seconds for each in sets), **arrays)
        solutions = tuple(
            Solution(*stock_and_status(self._config, self._model, np.vstack(list(self.points(each)))), share, error)
            for each, share, error in zip(sets, masses.shares.tolist(), masses.errors.tolist(), strict=True)
        )
        message = (
            f"The posterior has {len(sets)} separate solutions. Each has chains of its own, and is weighted by its "
            "probability, which was found by bridge sampling."
        )
        return Drawn(chains, solutions, (Check(NAME, True, message),))
