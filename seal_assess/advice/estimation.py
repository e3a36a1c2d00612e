"""Estimates a config by its `advice.method`: one fit, or as many draws as the advice needs."""

from collections.abc import Callable
from dataclasses import replace

from seal_assess.advice.advised_catch import too_imprecise
from seal_assess.advice.alternatives.variations import named_variations
from seal_assess.advice.cap import solved_catches
from seal_assess.advice.forecasts.forecaster import ModelForecaster
from seal_assess.advice.forecasts.from_draws import SampledForecaster
from seal_assess.advice.forecasts.from_fit import FitForecaster
from seal_assess.advice.planner import Planner
from seal_assess.advice.rule import DataStatus
from seal_assess.advice.timing import advice_settings
from seal_assess.advice.what_if.questions import questions_of
from seal_assess.inference.checks.prior_dependence import check_fit
from seal_assess.inference.fitting.fit import Fit, failure_reason, fit, require_valid
from seal_assess.inference.fitting.solutions import LEAST_SHARE, Solution, find_solutions
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior, Sampling, require_draws, why_not_converged
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.models.catalogue import fitted_model, sampled_model

_ALIKE = 0.05  # Two solutions whose stock and status differ by less give the same advice.
_MARGIN = 1.3  # An error is itself an estimate, so somewhat more is drawn than it calls for.


def with_method(config: Config, posterior: bool | None) -> Config:
    """None leaves the config's own method."""
    advice_settings(config)  # Refuses a model that gives no advice, before its missing key is set.
    return config if posterior is None else config.with_changes({"advice.method": "posterior" if posterior else "fit"})


def forecaster_of(result: Fit | Posterior, config: Config) -> ModelForecaster:
    """Raises FitError for a result that has not converged."""
    if isinstance(result, Fit):
        return FitForecaster(config, fitted_model(config), require_valid(result))
    return SampledForecaster(config, sampled_model(config), require_draws(result), result.seed)


def why_failed(result: Fit | Posterior, model: str = "") -> str:
    where = f" of {model}" if model else ""
    if isinstance(result, Fit):
        return f"The fit{where} did not converge. {failure_reason(result)}"
    return f"The sampler{where} did not converge. {why_not_converged(result)}"


def solutions_beside(result: Fit | Posterior) -> tuple[Solution, ...]:
    """A fit's own solution and those that differ from it, if there are any. A posterior has looked for them itself."""
    if isinstance(result, Posterior):
        return ()
    own, *others = (each.solution for each in find_solutions(result))
    different = [
        each
        for each in others
        if each.share >= LEAST_SHARE
        and max(abs(each.total / own.total - 1), abs(each.relative - own.relative)) > _ALIKE
    ]
    return (own, *different) if different else ()


def draw_until_precise(planner: Callable[[], Planner], status: DataStatus, lengthen: Callable[[float], bool]) -> None:
    """`lengthen` multiplies the number of draws, and says whether there is then a new planner to judge."""
    while True:
        worst = max(map(planner().imprecision, solved_catches(planner(), status).values()))
        if worst <= 1 or not lengthen(_MARGIN * worst**2):
            return


class Estimation:
    """From the posterior, it has as many draws as make the solved catches precise. Its result may have failed."""

    result: Fit | Posterior

    def __init__(self, config: Config, starts: int, seed: int, resources: Resources, fitted: Fit | None = None) -> None:
        # A fault in an alternative or a question is reported before the long work.
        named_variations(config)
        questions_of(config)
        self._sampling: Sampling | None = None
        self._planned: tuple[ModelForecaster, Planner] | None = None
        if advice_settings(config).method == "fit":
            config.require(AgeStructuredSettings, "Advice from a fit")
            self.result = check_fit(fitted or fit(config, starts=starts, seed=seed))
            return
        self._sampling = Sampling(config, starts, seed, resources, laplace=fitted)
        self.result = self._sampling.posterior()
        if self.result.converged and not too_imprecise(self.result.checks):
            status = self.forecaster.status
            draw_until_precise(lambda: self.planner, status, self.lengthen)

    def _plan(self) -> tuple[ModelForecaster, Planner]:
        if self._planned is None:
            forecaster = forecaster_of(self.result, self.result.config)
            self._planned = forecaster, Planner(forecaster)
        return self._planned

    @property
    def forecaster(self) -> ModelForecaster:
        return self._plan()[0]

    @property
    def planner(self) -> Planner:
        return self._plan()[1]

    def lengthen(self, factor: float) -> bool:
        """Whether there are now more draws, and they have converged."""
        if self._sampling is None or not self._sampling.lengthen(factor):
            return False
        self.result = self._sampling.posterior()
        self._planned = None
        return self.result.converged


class Estimations:
    """Estimates each config once. A procedure often fits the very config that is assessed."""

    def __init__(self, starts: int, seed: int, resources: Resources, fitted: Fit | None = None) -> None:
        """`fitted` is a fit that is at hand already."""
        self.starts = starts
        self.seed = seed
        self.resources = resources
        self._fits = {fitted.config.fingerprint(): fitted} if fitted else {}
        self._found: dict[tuple[str, str], Estimation] = {}

    def __call__(self, config: Config) -> Estimation:
        fingerprint = config.fingerprint()
        key = fingerprint, advice_settings(config).method
        if key not in self._found:
            fitted = self._fits.get(fingerprint)
            own = fitted and replace(fitted, config=config)
            self._found[key] = Estimation(config, self.starts, self.seed, self.resources, own)
        return self._found[key]
