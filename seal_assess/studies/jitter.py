"""Searches from many scattered starts: is the fit's optimum the only one, and the best?"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from seal_assess.errors import InputError
from seal_assess.inference.checks.optimum import SAME_OPTIMUM
from seal_assess.inference.fitting.fit import Fit, check_counts, fit_from, require_valid
from seal_assess.inference.fitting.solutions import jittered_start
from seal_assess.inputs.config import Config
from seal_assess.models.catalogue import fitted_model
from seal_assess.notes import Note
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed, Fitted, cells_of, failures, summarise


@dataclass(frozen=True)
class Ending:
    fit: Fitted | Failed
    start: dict[str, float] = field(default_factory=dict)
    end: dict[str, float] = field(default_factory=dict)


class Basin(NamedTuple):
    """The runs that ended in one place, and the best of them."""

    fit: Fitted
    values: dict[str, float]
    runs: list[int]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Jitter(Study):
    name = "jitter"

    endings: list[Ending]
    optima: list[Basin]  # The best first.

    @property
    def tables(self) -> dict[str, list[Cells]]:
        reached = {run: number for number, optimum in enumerate(self.optima, 1) for run in optimum.runs}
        runs = [
            {"run": run, "optimum": reached.get(run), **each.fit.cells()}
            | _prefixed("start", each.start)
            | _prefixed("end", each.end)
            for run, each in enumerate(self.endings, 1)
        ]
        optima = [
            {"optimum": number, "starts": len(each.runs), **cells_of(each.fit, ("objective", "total", "n_max"))}
            | _prefixed("end", each.values)
            for number, each in enumerate(self.optima, 1)
        ]
        return {"jitter": runs, "jitter_optima": optima}

    @property
    def figures(self) -> Cells:
        return {
            "valid": sum(len(each.runs) for each in self.optima),
            "optima": len(self.optima),
            "beats_default": not self.passed,
            "best_start": self.optima[0].values if self.optima else None,
        }


def _prefixed(prefix: str, values: dict[str, float]) -> Cells:
    return {f"{prefix}_{name}": value for name, value in values.items()}


def _search(config: Config, centre: list[float], size: float, seed: int, number: int) -> Ending:
    model = fitted_model(config)
    point = jittered_start(model, np.array(centre), size, np.random.default_rng([seed, number]))
    fit = fit_from(config, model, [point], 1, seed)
    (search,) = fit.searches
    return Ending(summarise(fit), search.start, search.end)


def _group(endings: list[Ending]) -> list[Basin]:
    valid = [Basin(each.fit, each.end, [run]) for run, each in enumerate(endings, 1) if isinstance(each.fit, Fitted)]
    optima: list[Basin] = []
    for found in sorted(valid, key=lambda each: each.fit.objective):
        for known in optima:
            level = found.fit.objective - known.fit.objective < SAME_OPTIMUM
            if level and abs(found.fit.total / known.fit.total - 1) < 0.01:
                known.runs.extend(found.runs)
                break
        else:
            optima.append(found)
    return optima


def jitter(fit: Fit, *, count: int = 100, size: float = 1.0, runner: Runner | None = None) -> Jitter:
    """Search again from scattered starting points, to see whether there is a better optimum.

    Args:
        fit: From `fit`. The points lie around its optimum, or around its first start if it has none.
        count: The number of searches.
        size: The standard deviation of the points, on the scale of each parameter's search.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with a row for each search. `passed` is false if one found a better optimum.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> seal_assess.jitter(fit, count=5).passed
        True
    """
    check_counts(count=count)
    if not 0 <= size <= 100:
        raise InputError(f"size is {size}. Use 0 to 100; 1 is already far beyond the optimum.")
    centre = require_valid(fit).point if fit.converged else fitted_model(fit.config).starts(1, fit.seed)[0]
    jobs = [Job(_search, fit.config, centre.tolist(), size, fit.seed, number) for number in range(1, count + 1)]
    endings = [Ending(each) if isinstance(each, Failed) else each for each in run_jobs(runner, jobs)]
    optima = _group(endings)
    better = False
    valid = sum(len(each.runs) for each in optima)
    findings = [Note(f"{valid} of {count} starts ended in a valid optimum; distinct optima: {len(optima)}.")]
    if optima:
        gain = fit.objective - optima[0].fit.objective
        better = not fit.converged or gain > SAME_OPTIMUM
        start = "`start: {" + ", ".join(f"{name}: {value:.7g}" for name, value in optima[0].values.items()) + "}`"
        if better:
            beats = f"beats the default fit by {gain:.4f}" if fit.converged else "succeeds where the default fit failed"
            findings.append(Note(f"A jittered start {beats}. Fit again with {start} in the config.", "warning"))
        else:
            findings.append(
                Note(f"None is better than the default fit. The best one can be given as start values: {start}")
            )
    # Starts so far out are expected to fail now and then.
    findings += map(Note, failures([each.fit for each in endings]))
    return Jitter(
        config=fit.config,
        checks=fit.checks,
        notes=fit.notes,
        starts=fit.starts,
        seed=fit.seed,
        findings=tuple(findings),
        passed=not better,
        valid=bool(optima),
        endings=endings,
        optima=optima,
    )
