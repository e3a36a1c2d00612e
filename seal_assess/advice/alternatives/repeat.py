"""One alternative: its models are fitted or sampled anew, since reweighted draws could not find another solution."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from seal_assess.advice.advised_catch import too_imprecise
from seal_assess.advice.alternatives.alternative import Alternative
from seal_assess.advice.alternatives.variations import Variation
from seal_assess.advice.cap import rule_quota
from seal_assess.advice.estimation import forecaster_of, why_failed
from seal_assess.advice.forecasts.forecaster import ModelForecaster
from seal_assess.advice.forecasts.mixture import MixedForecaster
from seal_assess.advice.options import SolvedCatch, split
from seal_assess.advice.planner import Planner
from seal_assess.advice.rule import SHARES, DataStatus
from seal_assess.advice.timing import sustained_year
from seal_assess.errors import FitError
from seal_assess.inference.derived import NO_CAPACITY
from seal_assess.inference.fitting.fit import Fit, estimates_of, refit
from seal_assess.inference.n_max import NoCapacityError
from seal_assess.inference.sampling.chains import Chains, Resources
from seal_assess.inference.sampling.effort import Effort
from seal_assess.inference.sampling.hmc import Tuning
from seal_assess.inference.sampling.posterior import Posterior, Sampling
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.models.catalogue import sampled_model

_TOLERANCE = 1e-3  # Of a catch that is solved from a few draws.
_QUICK_DOUBLINGS = 2  # If quick chains have not converged by then, the config's full warm-up is tried.


class Subject(NamedTuple):
    """The advice that is tested."""

    results: Mapping[str, Fit | Posterior]  # By model. One model alone has an empty name.
    weights: Mapping[str, float]
    planner: Planner
    status: DataStatus
    advised: SolvedCatch | None
    capping: bool = False  # Whether the cap may lower that catch.
    gives_range: bool = True  # Whether the range of the quotas is wanted.


def _learnt(first: Posterior, config: Config) -> Tuning | None:
    """The first run's tuning, if this config has the same coordinates."""
    before, after = sampled_model(first.config), sampled_model(config)
    names = [[each.name for each in model.parameters] for model in (before, after)]
    same = names[0] == names[1] and before.latent_count == after.latent_count
    return first.chains.tuning if same and first.chains else None


class _Estimate:
    """One model under the alternative. With no config it is left as it was."""

    def __init__(self, first: Fit | Posterior, config: Config | None, resources: Resources) -> None:
        self.result = first
        self._sampling: Sampling | None = None
        self.changed = config is not None
        self.abandoned: list[Chains] = []  # They are stored too, so that a repeated command need not draw them.
        if config is None:
            return
        fit = first if isinstance(first, Fit) else first.laplace
        own = None
        if isinstance(config.settings, AgeStructuredSettings) and config.data.surveys:
            own = refit(config, first.starts, first.seed, estimates_of(fit) if fit else None)
        if isinstance(first, Fit):
            assert own is not None
            self.result = own
            return
        full = Effort.of(config.require(SurveyedSettings, "Sampling").sample)
        quick = full.quick(_learnt(first, config))
        sampling = partial(Sampling, config, first.starts, first.seed, resources, laplace=own)
        self._sampling = sampling(effort=quick)
        self.result = self._sampling.posterior(quick.draws << _QUICK_DOUBLINGS)
        # Chains that seldom pass between two optima can miss the lesser one in a short run, and still look converged.
        if self._sampling.has_several_optima or not self.result.converged:
            self.abandoned.append(self._sampling.chains)
            self._sampling = sampling(effort=full.rough())
            self.result = self._sampling.posterior()

    def lengthen(self) -> bool:
        if self._sampling is None or not self._sampling.lengthen(2):
            return False
        self.result = self._sampling.posterior()
        return True


class Repeat:
    """`alternative` has what was found from the draws so far."""

    def __init__(self, subject: Subject, variation: Variation, resources: Resources) -> None:
        self._subject = subject
        self.changed_models = tuple(variation.configs)
        self._blank = Alternative(
            name=variation.name,
            change=variation.change,
            parameter=variation.parameter,
            decides=variation.decides,
            configs=tuple(variation.configs.values()),
        )
        self._estimates: dict[str, _Estimate] = {}
        self.can_lengthen = False
        self._planned: Planner | None = None  # None where it has no result.
        self._forecasters: dict[str, ModelForecaster] = {}
        if variation.failure:
            self.alternative = replace(self._blank, failure=variation.failure)
            return
        try:
            for model, first in subject.results.items():
                self._estimates[model] = _Estimate(first, variation.configs.get(model), resources)
        except FitError:
            self.alternative = replace(self._blank, failure="The sampler found no stock that could bear the catches.")
        else:
            self.can_lengthen = True
            self.alternative = self._measured()

    def lengthen(self) -> None:
        """Double the draws, if they may be."""
        lengthened = [each.lengthen() for each in self._estimates.values()]
        self.can_lengthen = any(lengthened)
        if self.can_lengthen:
            self.alternative = self._measured()

    def _planner(self) -> Planner:
        forecasters = {model: forecaster_of(each.result, each.result.config) for model, each in self._estimates.items()}
        self._forecasters = forecasters
        tolerance = _TOLERANCE if self._subject.planner.forecaster.sampled else None
        if "" in forecasters:
            return Planner(forecasters[""], tolerance)
        weights = [self._subject.weights[model] for model in forecasters]
        return Planner(MixedForecaster(forecasters, weights, self._subject.planner.config), tolerance)

    def _measured(self) -> Alternative:
        self._planned = None
        for model, each in self._estimates.items():
            if not each.result.converged:
                return replace(self._blank, failure=why_failed(each.result, model))
        try:
            planner = self._planned = self._planner()
        except NoCapacityError:
            return replace(self._blank, failure=f"There is no K to serve as Nmax, since {NO_CAPACITY}.")
        results = [each.result for each in self._estimates.values() if each.changed]
        posteriors = [each for each in results if isinstance(each, Posterior)]
        abandoned = (chains for each in self._estimates.values() for chains in each.abandoned)
        found = replace(
            self._blank,
            total=planner.stock.estimate,
            total_lower=planner.stock.lower,
            total_upper=planner.stock.upper,
            relative=planner.relative.estimate,
            relative_lower=planner.relative.lower,
            relative_upper=planner.relative.upper,
            relative_error=planner.error_of_relative,
            solutions=posteriors[0].solutions if posteriors and "" in self._estimates else (),
            chains=(*(each.chains for each in posteriors if each.chains), *abandoned),
        )
        imprecise = any(too_imprecise(each.checks) for each in results)
        status = self._subject.status
        rule = planner.usable_rule(status, imprecise)
        found = found.with_quota(rule or "undetermined", rule_quota(planner, rule, status) if rule else None)
        return self.under(self._subject.advised, found)

    def safe_catch(self, probability: float, pup_share: float) -> SolvedCatch | None:
        return self._planned.safe_catch(probability, pup_share) if self._planned else None

    def size_of(self, model: str) -> tuple[float, float] | None:
        """One model's stock and Nmax."""
        if self._planned is None:
            return None
        forecaster = self._forecasters[model]
        return forecaster.unhunted.total.at(forecaster.now).estimate, forecaster.n_max.estimate

    def under(self, advised: SolvedCatch | None, found: Alternative) -> Alternative:
        """With the probability that this catch leaves the stock above Nlim."""
        if advised is None or (planner := self._planned) is None:
            return found
        year = sustained_year(self._subject.planner.config)
        forecast = planner.forecaster.under(advised.catch)
        probability = forecast.probabilities(year)["n_lim"]
        from_catch = 0.0
        if advised.total and advised.error:
            larger = split(advised.total + advised.error, advised.pup_share)
            from_catch = abs(probability - planner.forecaster.under(larger).probabilities(year)["n_lim"])
        error = forecast.error_of_probability(year, SHARES["n_lim"])
        return replace(found, above_n_lim=probability, above_n_lim_error=error, error_from_catch=from_catch)
