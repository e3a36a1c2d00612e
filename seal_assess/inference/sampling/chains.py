"""Chains that can be made longer. Their first draws are the same whatever their length and the number of workers."""

import hashlib
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Flags, Floats, Integers
from seal_assess.compiled.cache import sampler_digest
from seal_assess.compiled.lanes import WIDTH
from seal_assess.compiled.lapack import one_thread
from seal_assess.compiled.records import Records
from seal_assess.inference.sampling.effort import Effort
from seal_assess.inference.sampling.hmc import Tuning, advance
from seal_assess.inference.sampling.potential import Potential
from seal_assess.inference.sampling.starts import Start
from seal_assess.inference.sampling.warm_up import first_tuning, tune_step, warm_up
from seal_assess.inference.side_by_side import stop_if_abandoned
from seal_assess.inputs.config import Config
from seal_assess.models.catalogue import sampled_model

BLOCK = 250  # Draws of each chain that take their random numbers from one generator.
_WARM_UP, _SAMPLING = 3, 4  # Streams of random numbers.
# These blocks of a config say what is done with the draws.
_LATER = ("advice", "checks", "ensemble", "mse", "monitoring", "sweep", "sensitivity", "intervals")


class Chains(NamedTuple):
    """The arrays are chains by draws."""

    key: str  # A digest of all that the draws depend on.
    tuning: Tuning
    seconds: float  # Of warm-up and sampling.
    positions: Floats  # By the sampler's coordinates too.
    diverging: Flags
    steps: Integers
    energy: Floats

    @property
    def length(self) -> int:
        return int(self.diverging.shape[1])

    def first(self, draws: int) -> "Chains":
        return self._replace(**{name: getattr(self, name)[:, :draws] for name in ARRAYS})


ARRAYS = ("positions", "diverging", "steps", "energy")


class Resources(NamedTuple):
    """What a sampler may use. None of it changes the draws."""

    workers: int = 1
    progress: Callable[[int, int], None] | None = None  # It is told the draws done and in all.
    stored: Callable[[str], Chains | None] | None = None  # Gives the chains of an earlier run with this key.


def draws_key(config: Config, effort: Effort, starts: int, seed: int) -> str:
    settings = {name: value for name, value in config.resolved().items() if name not in (*_LATER, "sample")}
    settings["forecast"] = settings["forecast"] | dict.fromkeys(("years", "catch", "drivers", "events", "changes"))
    tuning = effort.tuning and (effort.tuning.factor.tobytes(), float(effort.tuning.step), float(effort.tuning.time))
    sampler = effort.chains, effort.tune, effort.target_accept, tuning, sampler_digest()
    return hashlib.sha256(repr((config.digest_with(settings), starts, seed, sampler)).encode()).hexdigest()


class Sampler:
    """Each group of eight chains has its own copy of the model, so that the groups can run side by side."""

    def __init__(
        self, config: Config, start: Start, effort: Effort, key: str, seed: int, resources: Resources, number: int = 0
    ) -> None:
        """Samplers with the same seed are independent if their `number` differs."""
        self._effort = effort
        self._seed = seed
        self._resources = resources
        self._key = key
        self._start = start
        self._potentials = [Potential(sampled_model(config), start.widths) for _ in range(0, effort.chains, WIDTH)]
        self._first_group = number * len(self._potentials)
        self._chains = resources.stored(key) if resources.stored else None

    @property
    def potential(self) -> Potential:
        return self._potentials[0]

    def draw(self, length: int) -> Chains:
        if self._chains is None or self._chains.length < length:
            with ThreadPoolExecutor(self._resources.workers) as pool, one_thread(self._potentials[0].inputs):
                self._chains = self._lengthened(pool, length)
        return self._chains.first(length)

    def _advance(
        self, pool: ThreadPoolExecutor, stream: tuple[int, int], tuning: Tuning, starts: Floats, draws: int
    ) -> tuple[Floats, Records]:
        def of_group(group: int) -> tuple[Floats, Records]:
            generator = np.random.default_rng([self._seed, *stream, self._first_group + group])
            return advance(self._potentials[group], tuning, starts[group * WIDTH :][:WIDTH], draws, generator)

        stop_if_abandoned()
        positions, transitions = zip(*pool.map(of_group, range(len(self._potentials))), strict=True)
        return np.concatenate(positions), np.concatenate(transitions)

    def _report(self, done: int, length: int) -> None:
        count = self._effort.chains
        total = self._effort.tune + length
        if self._resources.progress:
            self._resources.progress(count * min(done, total), count * total)

    def _warm_up(self, pool: ThreadPoolExecutor, length: int) -> tuple[Tuning, Floats]:
        done = 0

        def advance_all(tuning: Tuning, starts: Floats, draws: int) -> tuple[Floats, Records]:
            nonlocal done
            self._report(done, length)
            done += draws
            return self._advance(pool, (_WARM_UP, done), tuning, starts, draws)

        effort = self._effort
        tuning = effort.tuning or first_tuning(self._start.factor)
        tune = tune_step if effort.step_only else warm_up
        return tune(self.potential, advance_all, self._start.positions, tuning, effort.tune, effort.target_accept)

    def _lengthened(self, pool: ThreadPoolExecutor, length: int) -> Chains:
        began = time.perf_counter()
        earlier = self._chains
        done = earlier.length // BLOCK * BLOCK if earlier else 0
        parts = []
        if earlier and done:
            tuning = earlier.tuning
            last = earlier.positions[:, done - 1]
            parts.append([getattr(earlier, name)[:, :done] for name in ARRAYS])
            began -= earlier.seconds
        else:
            tuning, last = self._warm_up(pool, length)
        for first in range(done, length, BLOCK):
            positions, transitions = self._advance(pool, (_SAMPLING, first), tuning, last, BLOCK)
            parts.append([positions, transitions["diverging"] > 0, transitions["steps"], transitions["energy"]])
            last = positions[:, -1]
            self._report(self._effort.tune + first + BLOCK, length)
        arrays = (np.concatenate(each, axis=1) for each in zip(*parts, strict=True))
        return Chains(self._key, tuning, time.perf_counter() - began, *arrays)
