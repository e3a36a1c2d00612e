"""The operating models of a config, and the draws of each."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.errors import InputError
from seal_assess.inference.checks.check import failed_among
from seal_assess.inference.checks.prior_dependence import check_fit
from seal_assess.inference.fitting.fit import fit
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior, Sampling, require_draws
from seal_assess.inputs.config import Config
from seal_assess.models.catalogue import fitted_model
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


def operating_models(config: Config) -> dict[str, OperatingModel]:
    """The reference set, and then the robustness set."""
    settings = mse_settings(config)
    reference = {name: changes for name, changes in settings.operating_models.items() if changes is not None}
    listed = [("operating_models", name, changes) for name, changes in (reference or {"base": {}}).items()]
    listed += [("robustness", name, changes) for name, changes in settings.robustness.items() if changes is not None]
    found = {}
    for key, name, changes in listed:
        path = ("mse", key, name)
        with config.faults_at(*path):
            changed = config.with_changes(changes)
            fitted_model(changed)
        differs = any(getattr(mse_settings(changed), each) != getattr(settings, each) for each in _SHARED)
        if differs or changed.data.last_year != config.data.last_year:
            message = f"all must share the last data year, and mse's {joined(_SHARED)}. Remove that change."
            raise InputError(config.origins.fault(path, message))
        found[name] = OperatingModel(changed, "robustness" if key == "robustness" else "reference", path, changes)
    return found


@dataclass(frozen=True)
class Draws:
    packed: str  # As JSON numbers, the draws would take longer to read than to simulate.
    count: int
    independent: float  # The effective sample size of the stock in the last data year.
    failed_checks: list[str]

    def points(self, replicates: int) -> Floats:
        """One for each replicate. They are used again if there are too few."""
        rows = np.frombuffer(base64.b64decode(self.packed), "<f8")
        return rows.reshape(self.count, len(rows) // self.count)[np.arange(replicates) % self.count]


def _packed(points: Floats) -> str:
    return base64.b64encode(points.astype("<f8").tobytes()).decode()


def without_future(config: Config) -> Config:
    """All that its draws depend on. Operating models that differ only in the future then share them."""
    changes = {"mse": None, "advice": None, "forecast.years": 0, "forecast.catch": None, "forecast.drivers": "average"}
    return config.with_changes(changes)


def _effective_draws(posterior: Posterior) -> float:
    return [row.ess for row in posterior.summary if row.quantity == "total"][-1]


def draw_points(config: Config, truth: str, count: int, starts: int, seed: int, cores: Cores) -> Draws | Failed:
    """The chains go on until they are worth as many independent draws as there are replicates."""
    if truth == "estimate":
        fitted = check_fit(fit(config, starts=starts, seed=seed))
        failed = failed_among(fitted.checks)
        if fitted.gaussian is None:
            return Failed(config.settings.model, " ".join(check.message for check in failed))
        return Draws(_packed(fitted.gaussian.point), 1, count, [check.name for check in failed])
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
    return Draws(_packed(points), len(points), independent, [check.name for check in failed])
