"""The operating models of a config, and the draws of each."""

import base64
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.arrays import Floats
from seal_assess.errors import FitError, InputError
from seal_assess.inference.checks.check import failed_among
from seal_assess.inference.checks.prior_dependence import check_fit
from seal_assess.inference.fitting.fit import fit
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior, Sampling, require_draws
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.models.catalogue import fitted_model
from seal_assess.notes import Note
from seal_assess.observations.kinds import all_kinds
from seal_assess.procedures.new_data import awaiting
from seal_assess.procedures.procedure import mse_settings
from seal_assess.prose import joined
from seal_assess.studies.running.job import Cores
from seal_assess.studies.summary import Failed

_SHARED = ("years", "replicates", "risk", "procedures")
_MARGIN = 1.1  # An effective sample size is itself an estimate.


class OperatingModel(NamedTuple):
    config: Config
    set: Literal["reference", "robustness"]
    path: tuple[str, ...]  # Of its changes in the config.
    changes: Mapping[str, Any]


def listed_models(config: Config, block: str, key: str) -> dict[str, OperatingModel]:
    """Those under one key. With none, the reference set is the config itself."""
    settings = getattr(config.require(AgeStructuredSettings, "A simulation"), block)
    listed = {name: changes for name, changes in getattr(settings, key).items() if changes is not None}
    found = {}
    for name, changes in (listed if key == "robustness" else listed or {"base": {}}).items():
        path = (block, key, name)
        with config.faults_at(*path):
            # It may say how a kind of sample comes about, although the stock has none.
            kinds = [kind.name for kind in all_kinds() if kind.is_by_age and kind.name not in config.stock.files]
            changed = awaiting(config, changes, {path.partition(".")[0] for path in changes} & set(kinds))
            fitted_model(changed)
            if changed.data.last_year != config.data.last_year:
                raise InputError("all must share the last data year. Remove that change.")
        found[name] = OperatingModel(changed, "robustness" if key == "robustness" else "reference", path, changes)
    return found


def operating_models(config: Config) -> dict[str, OperatingModel]:
    """Of a closed loop: the reference set, and then the robustness set."""
    settings = mse_settings(config)
    found = listed_models(config, "mse", "operating_models") | listed_models(config, "mse", "robustness")
    for model in found.values():
        if any(getattr(mse_settings(model.config), each) != getattr(settings, each) for each in _SHARED):
            message = f"all must share the last data year, and mse's {joined(_SHARED)}. Remove that change."
            raise InputError(config.origins.fault(model.path, message))
    return found


@dataclass(frozen=True)
class Draws:
    packed: str  # As JSON numbers, the draws would take longer to read than to simulate.
    count: int
    independent: float  # The effective sample size of the stock in the last data year.
    failed_checks: list[str]

    def points(self, replicates: int) -> Floats:
        """One for each replicate. They are used again if there are too few."""
        return unpacked(self.packed, self.count)[np.arange(replicates) % self.count]


def packed(points: Floats) -> str:
    return base64.b64encode(points.astype("<f8").tobytes()).decode()


def unpacked(text: str, count: int) -> Floats:
    """That many rows."""
    values = np.frombuffer(base64.b64decode(text), "<f8")
    return values.reshape(count, len(values) // count)


def without_future(config: Config) -> Config:
    """All that its draws depend on. Operating models that differ only in the future then share them."""
    forecast: dict[str, Any] = {"forecast.years": 0, "forecast.catch": None, "forecast.drivers": "average"}
    forecast |= {"forecast.events": [], "forecast.changes": []}
    return config.with_changes({"mse": None, "monitoring": None, "advice": None, **forecast})


def _effective_draws(posterior: Posterior) -> float:
    return [row.ess for row in posterior.summary if row.quantity == "total"][-1]


def draw_points(config: Config, truth: str, count: int, starts: int, seed: int, cores: Cores) -> Draws | Failed:
    """The chains go on until they are worth as many independent draws as there are replicates."""
    if truth == "estimate":
        fitted = check_fit(fit(config, starts=starts, seed=seed))
        failed = failed_among(fitted.checks)
        if fitted.gaussian is None:
            return Failed(config.settings.model, " ".join(check.message for check in failed))
        return Draws(packed(fitted.gaussian.point), 1, count, [check.name for check in failed])
    sampling = Sampling(config, starts, seed, Resources(cores.count))
    posterior = sampling.posterior()
    while posterior.converged and (short := count / _effective_draws(posterior)) > 1:
        if not sampling.lengthen(_MARGIN * short):
            break
        posterior = sampling.posterior()
    failed = failed_among(posterior.checks)
    if not posterior.converged:
        return Failed(config.settings.model, " ".join(check.message for check in failed))
    chains = require_draws(posterior)
    points = np.random.default_rng([seed, 2]).permutation(chains.reshape(-1, chains.shape[-1]))[:count]
    independent = min(_effective_draws(posterior), len(points))
    return Draws(packed(points), len(points), independent, [check.name for check in failed])


def require_converged(config: Config, name: str, draws: Draws | Failed) -> Draws:
    if isinstance(draws, Failed):
        message = f"the operating model '{name}' did not converge, so it cannot be simulated. {draws.reason}"
        raise FitError(f"{config.path}: {message}")
    return draws


def failed_check_notes(draws: Mapping[str, Draws]) -> Iterator[Note]:
    failures: dict[tuple[str, ...], list[str]] = {}
    for model, each in draws.items():
        if each.failed_checks:
            failures.setdefault(tuple(each.failed_checks), []).append(model)
    for names, models in failures.items():
        titles = f"the check{'s' if names[1:] else ''} {joined(meaning_of(name).subject for name in names)}"
        text, plain = (
            f"As an assessment, the model behind {joined(models)} fails {checks}. It is used here only as one possible "
            "description of the stock."
            for checks in (joined(names), titles)
        )
        yield Note(text, plain=plain)
