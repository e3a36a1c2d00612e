"""Several models that give one advice together."""

from collections.abc import Iterable, Mapping

from seal_assess.advice.advised_catch import too_imprecise
from seal_assess.advice.alternatives.robust import NAMES
from seal_assess.advice.estimation import Estimation, draw_until_precise, why_failed
from seal_assess.advice.forecasts.mixture import MixedForecaster
from seal_assess.advice.from_planner import advise_on
from seal_assess.advice.planner import Planner
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import poorest
from seal_assess.advice.timing import advice_settings
from seal_assess.errors import FitError
from seal_assess.inference.checks.check import Check, check_limits, of_member
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inputs.config import Config


def _no_result(name: str, why: object) -> FitError:
    return FitError(f"The member '{name}' has no result, so the ensemble has none. {why}")


def _require_result(name: str, estimation: Estimation) -> None:
    if not estimation.result.converged:
        raise _no_result(name, why_failed(estimation.result))


def estimate_members(
    configs: Mapping[str, Config], starts: int, seed: int, resources: Resources
) -> dict[str, Estimation]:
    """Raises FitError if one of them has no result."""
    estimations = {}
    for number, (name, config) in enumerate(configs.items()):
        # With one seed the members' Monte Carlo errors would be correlated, and that of their mean unknown.
        own_seed = seed + number if advice_settings(config).method == "posterior" else seed
        try:
            estimations[name] = Estimation(config, starts, own_seed, resources)
        except FitError as error:
            raise _no_result(name, error) from None
        _require_result(name, estimations[name])
    return estimations


def member_checks(checks: Mapping[str, Iterable[Check]]) -> list[Check]:
    """Each member keeps its checks, under its own name. Some checks are made once, for them all."""
    return [
        of_member(name, check)
        for name, own in checks.items()
        for check in own
        if check.name not in ("posterior", *NAMES)
    ]


class Pool:
    """The members that have a weight, and the planner of their mixture."""

    def __init__(self, estimations: Mapping[str, Estimation], shares: Mapping[str, float], limits_of: Config) -> None:
        self._estimations = {name: each for name, each in estimations.items() if shares[name]}
        self._weights = [shares[name] for name in self._estimations]
        # The limits are the ensemble's own, and the years are those that its members share.
        limits = {f"checks.{name}": getattr(check_limits(limits_of), name) for name in ("sustainable", *NAMES)}
        self._config = next(iter(self._estimations.values())).result.config.with_changes(limits)
        self.status = poorest(each.forecaster.status for each in self._estimations.values())
        self.planner = self._mixed()
        if not any(too_imprecise(each.result.checks) for each in self._estimations.values()):
            draw_until_precise(lambda: self.planner, self.status, self._lengthen)

    def _mixed(self) -> Planner:
        for name, each in self._estimations.items():
            _require_result(name, each)
        forecasters = {name: each.forecaster for name, each in self._estimations.items()}
        return Planner(MixedForecaster(forecasters, self._weights, self._config))

    def _lengthen(self, factor: float) -> bool:
        lengthened = [each.lengthen(factor) for each in self._estimations.values()]
        self.planner = self._mixed()
        return any(lengthened)

    def advice(self, several_solutions: bool = False) -> Advice:
        """As from `advise_on`. It counts as from the posterior only if every member is sampled."""
        checks = member_checks({name: each.result.checks for name, each in self._estimations.items()})
        return advise_on(self.planner, checks, several_solutions=several_solutions, status=self.status)
