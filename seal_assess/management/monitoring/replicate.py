"""One replicate of one plan: a true stock, its data, the advice from those, and what that advice does to the stock."""

import gc
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seal_assess.advice.forecasts.from_draws import SampledForecaster
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import SHARES, data_status
from seal_assess.advice.timing import advice_settings, first_catch_year, sustained_year
from seal_assess.arrays import Floats
from seal_assess.inference.n_max import in_n_max_period
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.forecast import Catch, yearly_catches
from seal_assess.management.monitoring.plans import NextAssessment, Timing
from seal_assess.management.monitoring.reassessment import Learnt, reassess
from seal_assess.management.simulation.future import Streams
from seal_assess.management.simulation.observing import ObservationModel
from seal_assess.management.simulation.schedule import Schedule
from seal_assess.management.simulation.stocks import SimulatedStocks

_SAMPLER = 9  # A stream of random numbers.


@dataclass(frozen=True)
class AssessedReplicate:
    """A row of monitoring_replicates.csv. Catches are in adult equivalents."""

    true_total: float
    true_relative: float
    data_poor: bool
    outcome: str = "no_advice"
    cause: str = "posterior"
    rule: str | None = None
    advised: float = 0.0  # Whatever the checks say.
    quota: float = 0.0  # Zero for every outcome but a quota.
    capped_by: str | None = None
    total: float | None = None  # This and the rest are missing where the assessment has no result.
    total_lower: float | None = None
    total_upper: float | None = None
    relative: float | None = None
    cv_total: float | None = None
    sd_relative: float | None = None
    covered: bool | None = None
    harm: bool = False


class MonitoredCase(NamedTuple):
    """What is collected, and with which random numbers."""

    schedule: Schedule
    timing: Timing
    number: int  # Of the replicate.
    seed: int


class Truth:
    """One simulated stock, from the last real year to the year in which the new quota is judged."""

    def __init__(self, operating: Config, assessed: Config, point: Floats, case: MonitoredCase) -> None:
        self._schedule, timing, number, seed = case
        shift = timing.last_year - assessed.data.last_year
        self._years = range(assessed.data.last_year + 1, sustained_year(assessed) + shift + 1)
        self._first_quota = first_catch_year(assessed) + shift
        self._timing = timing
        self._assessed = assessed
        self._stocks = SimulatedStocks(operating, point[None], Streams(seed, range(number, number + 1), self._years))
        self._unhunted = self._run(Catch())
        known = self._unhunted[:shift]
        self.total = float(known[-1])
        # Nmax follows the data years, as it does in the assessment.
        later = in_n_max_period(operating, np.array(self._years[:shift]))
        self.n_max = float(known[later].max(initial=self._stocks.n_max[0]))

    def _run(self, quota: Catch) -> Floats:
        interim = {year: each for year, each in self._timing.plan.items() if year < self._first_quota}
        pups, adults = yearly_catches({**interim, self._first_quota: quota}, np.array(self._years))
        self._stocks.restart(with_ages=True)
        for step, year in enumerate(self._years):
            self._stocks.take(year, pups[step : step + 1], adults[step : step + 1])
        return np.asarray(self._stocks.yearly["total"][0])

    def observed(self) -> Config:
        """The config of the next assessment, with the real and the simulated data."""
        observer = ObservationModel(self._stocks, 0, NextAssessment(self._assessed, self._timing), self._schedule)
        return observer.up_to(self._timing.last_year, 0.0).config

    def is_harmed_by(self, quota: Catch) -> bool:
        return bool(self._run(quota)[-1] < SHARES["n_lim"] * self.n_max <= self._unhunted[-1])


def _measured(truth: Truth, advice: Advice, forecaster: SampledForecaster) -> AssessedReplicate:
    outcome = advice.outcome
    option = advice.advised_option
    advised = option.adult_equivalents if option and option.printed[0] else 0.0
    draws = forecaster.past["total", advice.config.data.last_year]
    lower, upper = np.quantile(draws, (0.025, 0.975)).tolist()
    return AssessedReplicate(
        true_total=truth.total,
        true_relative=truth.total / truth.n_max,
        data_poor=not advice.data_status.data_rich,
        outcome=outcome.kind,
        cause=outcome.cause,
        rule=advice.rule_result.rule,
        advised=advised,
        quota=advised if outcome.kind == "quota" else 0.0,
        capped_by=advice.advised.capped_by,
        total=advice.stock.estimate,
        total_lower=lower,
        total_upper=upper,
        relative=advice.relative.estimate,
        cv_total=float(np.log(np.maximum(draws, 1.0)).std(ddof=1)),
        sd_relative=float((draws / forecaster.own_n_max).std(ddof=1)),
        covered=lower <= truth.total <= upper,
        harm=bool(option and outcome.kind == "quota" and truth.is_harmed_by(option.catch)),
    )


def sampler_seed(seed: int, number: int) -> int:
    """The same for every plan. It differs between replicates, so that the errors of their samplers average out."""
    return int(np.random.SeedSequence([seed, _SAMPLER, number]).generate_state(1)[0])


def run_replicate(
    assessed: Config, operating: Config, point: Floats, case: MonitoredCase, learnt: Learnt | None, starts: int
) -> AssessedReplicate:
    # The forecasts of the last replicate refer to each other, and would keep their draws until the next collection.
    gc.collect(1)
    truth = Truth(operating, assessed, point, case)
    config = truth.observed()
    if found := reassess(config, learnt, starts, sampler_seed(case.seed, case.number)):
        return _measured(truth, *found)
    status = data_status(config.data, advice_settings(config), {})
    return AssessedReplicate(truth.total, truth.total / truth.n_max, not status.data_rich)
