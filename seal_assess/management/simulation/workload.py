"""The progress of a whole simulation, whose steps differ greatly in cost."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from seal_assess.studies.runner import Runner

# Rough costs in seconds of one core. Only their ratios matter.
DRAWING_COST = 3.0  # For an operating model.
_REFITTED_YEAR = 4e-3
_SIMULATED_YEAR = 4e-6
_STEPS = 1000


def simulation_cost(replicate_years: int, refits: bool) -> float:
    return replicate_years * (_REFITTED_YEAR if refits else _SIMULATED_YEAR)


class Workload:
    def __init__(self, runner: Runner | None, expected: float = 0.0) -> None:
        self._runner = runner or Runner()
        self._expected = expected
        self._done = 0.0

    def _report(self, done: float) -> None:
        if self._runner.progress and self._expected:
            # Tuning may take more trials than were expected, so the end is reported only by `finish`.
            self._runner.progress(min(int(_STEPS * done / self._expected), _STEPS - 1), _STEPS)

    @contextmanager
    def step(self, cost: float) -> Iterator[Runner]:
        """Gives a runner whose jobs make up this step."""
        yield replace(self._runner, progress=lambda done, total: self._report(self._done + cost * done / total))
        self._done += cost
        self._report(self._done)

    def finish(self) -> None:
        if self._runner.progress:
            self._runner.progress(_STEPS, _STEPS)
