"""One procedure in one operating model: when it observes and decides, and the run of some replicates."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.arrays import Floats
from seal_assess.inputs.config import Config
from seal_assess.management.closed_loop.loop import Decider, Management, decision_years, simulate
from seal_assess.management.simulation.future import Streams
from seal_assess.management.simulation.observing import Configs, ObservationModel
from seal_assess.management.simulation.schedule import Schedule, interim_by_year, simulated_years
from seal_assess.management.simulation.stocks import SimulatedStocks
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.plans import lag_of, lognormal_errors
from seal_assess.observations.pup_surveys import PupSurveys
from seal_assess.procedures.assessed import Assessed, FirstAssessment
from seal_assess.procedures.memory import Decision, SurveyKey
from seal_assess.procedures.procedure import Procedure, mse_settings, sampling_plans
from seal_assess.procedures.rules import Evidence, decide

PREDICTING = 4000  # Replicates. They are enough for an interval, and more would only fill the memory.


class Design(NamedTuple):
    schedule: Schedule
    management: Management
    review: int


def design_of(base: Config, operating: Config, candidate: Procedure) -> Design:
    """The operating model says how the stock is observed, except where the procedure has a plan of its own."""
    years = simulated_years(base)
    plans = sampling_plans(candidate.config) | sampling_plans(operating)
    for kind in all_kinds():
        if (own := getattr(candidate.settings, kind.plan_key())) is not None:
            given = plans.get(kind.name, kind.plan()).model_dump()
            if own.keys() & {"every", "first"}:
                given["years"] = None
            plans[kind.name] = kind.plan.model_validate(given | own)
    # A stock with no pup surveys gets them only from a procedure's own plan.
    surveyed = len(candidate.config.data.pup_surveys) or getattr(candidate.settings, PupSurveys.plan_key()) is not None
    followed = {name: plan for name, plan in plans.items() if surveyed or name != PupSurveys.name}
    schedule = Schedule.of(followed, candidate.config, years)._replace(plans=plans)
    results: dict[int, list[SurveyKey]] = {}
    for name, planned in schedule.years.items():
        for year in planned if candidate.config.data.observed[name].is_survey else ():
            results.setdefault(year + lag_of(plans[name]), []).append((name, year))
    review = candidate.settings.review or mse_settings(operating).review
    decisions = decision_years(years, results, review)
    return Design(schedule, Management(years, decisions, interim_by_year(base), candidate.settings.max_change), review)


class Runs(NamedTuple):
    """Every array has a row for each replicate, but the last two have only the first `PREDICTING` of them."""

    n_max: Floats
    total: Floats  # From the last data year on.
    quotas: Floats  # By simulated year.
    landed: Floats
    decided: Floats  # For each decision, the quota before any limit on its rise; NaN where there was none.
    errors: Floats  # For each decision, the relative error of the estimated total; NaN where there was none.
    reported: Floats  # What the table of catches would show in each simulated year, in adult equivalents.
    surveys: dict[str, Floats]  # For each series: what a survey would have found in each simulated year.


def joined_runs(parts: Sequence[Runs], count: int) -> Runs:
    """The first `count` replicates of them all."""
    arrays = (np.concatenate(each)[:count] for each in zip(*(part[:-1] for part in parts), strict=True))
    surveyed = [part.surveys for part in parts if part.surveys]
    surveys = {name: np.concatenate([each[name] for each in surveyed])[:count] for name in parts[0].surveys}
    return Runs._make((*arrays, surveys))


def _surveys(stocks: SimulatedStocks, design: Design) -> dict[str, Floats]:
    found: dict[str, Floats] = {}
    for place, (name, kind) in enumerate(stocks.config.data.observed.items()):
        if kind.is_survey and kind.is_fitted:
            stream = stocks.streams.of_kind(place)
            found |= kind.future_surveys(design.schedule.plans[name], stocks.population(), stream, stream.years)
    return found


def _decider(candidate: Procedure, today: FirstAssessment, stocks: SimulatedStocks, schedule: Schedule) -> Decider:
    """Gives the procedure what has been observed of these stocks."""
    observers = []
    if candidate.refits:
        configs = Configs(candidate.config)
        observers = [ObservationModel(stocks, row, configs, schedule) for row in range(len(stocks.today))]
    assessors = [Assessed(candidate.settings, today, stocks.streams.seed) for _ in observers]
    kind = candidate.config.data.observed[PupSurveys.name]
    stream = stocks.streams.of_kind(list(candidate.config.data.observed).index(kind.name))

    def pup_surveys(year: int) -> tuple[list[int], Floats]:
        plan = schedule.plans[kind.name]
        known = [each for each in schedule.years[kind.name] if each + lag_of(plan) <= year]
        years = known[-candidate.settings.surveys :]
        return years, kind.future_surveys(plan, stocks.population(), stream, years)[kind.name]

    def decider(year: int, quotas: Floats) -> Decision:
        seen = (observer.up_to(year, float(quotas[row])) for row, observer in enumerate(observers))
        return decide(candidate, Evidence(year, seen, assessors, partial(pup_surveys, year)))

    return decider


def run(
    base: Config, stocks: SimulatedStocks, candidate: Procedure, today: FirstAssessment, with_surveys: bool
) -> Runs:
    design = design_of(base, stocks.config, candidate)
    stocks.restart(with_ages=candidate.refits)
    decider = _decider(candidate, today, stocks, design.schedule)
    implementation = mse_settings(stocks.config).implementation
    errors = np.full((len(stocks.today), len(stocks.streams.years)), implementation.factor)
    if implementation.cv:
        errors *= lognormal_errors(implementation.cv, stocks.streams.implementation.normals())
    simulated = simulate(stocks, decider, design.management, errors)

    total = np.column_stack((stocks.today, stocks.yearly["total"]))
    decided, estimates = np.zeros((2, len(total), len(simulated.decisions)))
    for column, decisions in enumerate(simulated.decisions.values()):
        decided[:, column] = decisions.quota
        estimates[:, column] = decisions.estimate
    true = np.maximum(total[:, np.array(list(simulated.decisions)) - base.data.last_year], 1.0)
    misses = np.round(estimates / true - 1, 4)
    reported = np.zeros((0, len(stocks.streams.years)))
    surveys = {}
    if with_surveys and stocks.streams.replicates.start < PREDICTING:
        pups, adults = stocks.landed / np.reshape(stocks.hunt.recovery, (2, 1, 1)) + stocks.outside
        reported = adults + pups / advice_settings(base).pups_per_adult
        surveys = _surveys(stocks, design)
    return Runs(stocks.n_max, total, simulated.quotas, simulated.landed, decided, misses, reported, surveys)


@dataclass(frozen=True)
class Batch:
    """Runs as the row of a job."""

    packed: str
    series: list[str]

    def runs(self) -> Runs:
        with np.load(io.BytesIO(base64.b64decode(self.packed))) as file:
            arrays = list(file.values())
        count = len(Runs._fields) - 1
        return Runs._make((*arrays[:count], dict(zip(self.series, arrays[count:], strict=True))))


def run_batch(
    base: Config, operating: Config, candidate: Procedure, today: FirstAssessment, points: Floats, seed: int, first: int
) -> Batch:
    streams = Streams(seed, range(first, first + len(points)), simulated_years(base))
    runs = run(base, SimulatedStocks(operating, points, streams), candidate, today, with_surveys=True)
    file = io.BytesIO()
    np.savez_compressed(file, *runs[:-1], *runs.surveys.values())
    return Batch(base64.b64encode(file.getvalue()).decode(), list(runs.surveys))
