"""Preposterior analysis: every plan meets the same true stocks, and is judged by the advice that its data give."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

import numpy as np

from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts
from seal_assess.inputs.config import Config, one_for_each_stock
from seal_assess.management.monitoring import findings
from seal_assess.management.monitoring.plans import Comparing, comparing, monitoring_settings
from seal_assess.management.monitoring.reassessment import Learnt, learn
from seal_assess.management.monitoring.remarks import monitoring_notes
from seal_assess.management.monitoring.replicate import AssessedReplicate, MonitoredCase, run_replicate
from seal_assess.management.monitoring.scores import PlanScores, scores_of
from seal_assess.management.simulation.operating import (
    Draws,
    draw_points,
    failed_check_notes,
    require_converged,
    without_future,
)
from seal_assess.management.simulation.workload import DRAWING_COST, Workload
from seal_assess.notes import Note
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Cores, Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed

_ASSESSMENT_COST = 1.0  # Beside `DRAWING_COST`.
_LEARNING = 10  # A stream of random numbers.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlanComparison(Study):
    name = "monitoring"

    compared: Comparing
    replicates: dict[str, dict[str, list[AssessedReplicate]]]  # By operating model, and by plan.
    scores: dict[str, dict[str, PlanScores]]  # Likewise.
    starts: int
    seed: int

    @property
    def baseline(self) -> str:
        return next(iter(self.compared.plans))

    @property
    def conclusions(self) -> dict[str, str]:
        return {model: findings.conclusion(found) for model, found in self.scores.items()}

    @property
    def caveats(self) -> list[Note]:
        return list(findings.caveats(self.compared.plans))

    @property
    def rows(self) -> list[Cells]:
        return [
            {"operating_model": model, "plan": plan, **scores._asdict()}
            for model, found in self.scores.items()
            for plan, scores in found.items()
        ]

    @property
    def tables(self) -> dict[str, list[Cells]]:
        replicates: list[Cells] = [
            {"operating_model": model, "plan": plan, "replicate": number, **asdict(each)}
            for model, found in self.replicates.items()
            for plan, own in found.items()
            for number, each in enumerate(own, 1)
        ]
        return {"monitoring": self.rows, "monitoring_replicates": replicates}

    @property
    def figures(self) -> Cells:
        return {
            "last_year": self.compared.timing.last_year,
            "baseline": self.baseline,
            "plans": {name: plan.in_words for name, plan in self.compared.plans.items()},
            "conclusions": self.conclusions,
            "replicates": self.rows[0]["replicates"],
        }


def _prepared(
    config: Config, compared: Comparing, starts: int, seed: int, workload: Workload
) -> tuple[dict[str, Draws], dict[str, Learnt | None]]:
    """The true stocks, and what each plan's assessments begin with. They have other seeds, so no start is a truth."""
    count = monitoring_settings(config).replicates
    learning = int(np.random.SeedSequence([seed, _LEARNING]).generate_state(1)[0])
    jobs: list[Job[Any]] = [
        Job(draw_points, without_future(model.config), "posterior", count, starts, seed, Cores())
        for model in compared.models.values()
    ]
    jobs += [Job(learn, without_future(plan.config), starts, learning) for plan in compared.plans.values()]
    with workload.step(DRAWING_COST * len(jobs)) as runner:
        results = run_jobs(runner, jobs)
    draws = {name: require_converged(config, name, each) for name, each in zip(compared.models, results, strict=False)}
    learnt = (None if isinstance(each, Failed) else each for each in results[len(draws) :])
    return draws, dict(zip(compared.plans, learnt, strict=True))


def _findings(scores: Mapping[str, Mapping[str, PlanScores]]) -> Iterator[Note]:
    for model, found in scores.items():
        baseline, *others = found
        own = [Note(findings.conclusion(found))]
        own += [findings.comparison_in_words(name, found[name], baseline) for name in others]
        for note in (*own, *findings.doubts(found)):
            yield note.within(f"the operating model {model}") if len(scores) > 1 else note


def monitoring(
    config: Config, *, starts: int = DEFAULT_STARTS, seed: int = DEFAULT_SEED, runner: Runner | None = None
) -> PlanComparison:
    """Compare the config's plans for collecting data, by the advice that each would lead to.

    Args:
        config: From `load_config`, with a block `monitoring`.
        starts: The number of starting points in the search for the best fit.
        seed: Of the random numbers. The same seed gives the same result on any number of cores.
        runner: How the assessments are run. By default they run one after another, in this process.

    Returns:
        A `Study` with a row for each plan in each operating model.

    Raises:
        FitError: If an operating model has not converged.

    Example:
        >>> plans = {"nothing": {}, "one_survey": {"survey": {"years": [2024], "cv": 0.2}}}
        >>> changes = {"monitoring": {"replicates": 2, "plans": plans}}
        >>> study = seal_assess.monitoring(seal_assess.load_config("configs/westice_hooded_2019.yaml", changes))
        >>> [row["prob_no_catch"] for row in study.rows]
        [1.0, 1.0]
    """
    check_counts(seed, starts=starts)
    compared = comparing(config)
    timing, models, plans = compared
    notes = monitoring_notes(config, compared)
    count = monitoring_settings(config).replicates
    cost = _ASSESSMENT_COST * count * len(models) * len(plans)
    workload = Workload(runner, cost + DRAWING_COST * (len(models) + len(plans)))
    draws, learnt = _prepared(config, compared, starts, seed, workload)

    # The plans take turns, since their costs differ and the time that remains is judged from those that are done.
    cases = list(product(range(count), models, plans))
    truths = {name: model.config.with_changes({"monitoring": None}) for name, model in models.items()}
    points = {name: each.points(count) for name, each in draws.items()}
    jobs = []
    for number, model, name in cases:
        plan = plans[name]
        case = MonitoredCase(plan.schedule, timing, number, seed)
        jobs.append(Job(run_replicate, plan.config, truths[model], points[model][number], case, learnt[name], starts))
    with workload.step(cost) as own_runner:
        results = run_jobs(own_runner, jobs)
    workload.finish()
    replicates = {model: {plan: list[AssessedReplicate]() for plan in plans} for model in models}
    for (_, model, plan), result in zip(cases, results, strict=True):
        if isinstance(result, Failed):
            raise InputError(f"{config.path}: the plan '{plan}' cannot be run on '{model}': {result.reason}")
        replicates[model][plan].append(result)

    first = next(iter(plans))
    scores = {
        model: {
            name: scores_of(found[name], plan.settings.cost, found[first], plans[first].settings.cost)
            for name, plan in plans.items()
        }
        for model, found in replicates.items()
    }
    configs = [config, *(each.config for each in models.values()), *(each.config for each in plans.values())]
    return PlanComparison(
        config=config,
        findings=(*_findings(scores), *findings.few_replicates(count), *findings.caveats(plans)),
        notes=(*notes, *failed_check_notes(draws)),
        changed=one_for_each_stock(configs)[1:],
        compared=compared,
        replicates=replicates,
        scores=scores,
        starts=starts,
        seed=seed,
    )
