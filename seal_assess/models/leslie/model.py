"""The Leslie model for one config."""

from typing import Any

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.compiled.function import CompiledFunction
from seal_assess.compiled.records import lanes_buffer
from seal_assess.errors import FitError
from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.inputs.settings.leslie import LeslieSettings
from seal_assess.models.interface import Parameter, Projection, SampledModel
from seal_assess.models.leslie import kernel
from seal_assess.notes import Note

_TRIES = 400


class LeslieModel(SampledModel):
    """Every coordinate has a standard normal prior, so all count as latent."""

    parameters: tuple[Parameter, ...] = ()

    def __init__(self, config: Config) -> None:
        self.config = config
        self.settings = config.require(LeslieSettings, "The Leslie model")
        self.fixed = {}
        self.yearly = {name: name for name in kernel.QUANTITIES if name != "rho"}
        self._data_years = len(config.data.catches)
        # The last data year's rates act on the year after it, so no data inform them.
        self.latent_count = kernel.FIRST_YEARLY + 3 * (self._data_years - 1)
        self.objective = self._function(0, self.latent_count, projecting=False)[0]

    @property
    def notes(self) -> tuple[Note, ...]:
        return ()

    def _function(
        self, forecast_years: int, inputs: int, projecting: bool
    ) -> tuple[CompiledFunction, np.ndarray[Any, Any]]:
        data = self.config.data
        count = self._data_years + forecast_years
        settings = np.zeros(1, kernel.SETTINGS)
        years = np.zeros(count, kernel.YEAR)
        settings["projecting"] = projecting
        settings["data_years"] = self._data_years
        settings["mean"], settings["sd"] = zip(*self.settings.all_priors.values(), strict=True)
        years["pup_catch"][: self._data_years] = data.catches["pups"]
        years["adult_catch"][: self._data_years] = data.catches["adults"]
        rows = data.pup_surveys["year"] - data.first_year
        estimates = data.pup_surveys["estimate"]
        precisions = (estimates * data.pup_surveys["cv"]) ** -2
        years["precision"] = np.bincount(rows, precisions, count)
        years["survey"] = np.bincount(rows, precisions * estimates, count) / np.maximum(years["precision"], 1e-300)
        outputs = len(kernel.QUANTITIES) * count if projecting else inputs + 1
        arrays = {"settings": settings, "years": years, "state": lanes_buffer(count, kernel.STATE_COLUMNS)}
        return CompiledFunction(kernel.entry, inputs, outputs, kernel.ARRAYS, **arrays), years

    def projection(self, forecast_years: int, *, counts_only: bool = False, drawn: bool = False) -> Projection:
        future_count = 3 * (forecast_years + 1)
        function, years = self._function(forecast_years, self.latent_count + future_count, projecting=True)
        calendar = self.config.data.first_year + np.arange(len(years))
        hunt = recent_hunt(self.config.data, self.settings.advice.current_years)
        projection = Projection(
            function, calendar, kernel.QUANTITIES, future_count, years[self._data_years :], lambda: hunt
        )
        projection.set_catch(self.settings.forecast.catch or Catch())
        return projection

    def constants(self, points: Floats, projected: dict[str, Floats]) -> dict[str, Floats]:
        return {"P_init": projected["pups"][:, 0], "A_init": projected["adults"][:, 0], "rho": projected["rho"][:, 0]}

    def starts(self, count: int, seed: int) -> list[Floats]:
        """Draws near the priors' centre, pushed toward a stronger stock as far as it takes to bear the catches."""
        stronger = np.ones(self.latent_count)
        stronger[2] = -1
        found = []
        for number in range(count):
            draws = 0.5 * np.random.default_rng([seed, number]).standard_normal((_TRIES, self.latent_count))
            points = draws + np.linspace(0, 5, _TRIES)[:, None] * stronger
            possible = np.isfinite(self.objective(points)).all(axis=1)
            if not possible.any():
                raise FitError(
                    f"{self.config.path}: under these priors no stock is large enough for the catches. Raise "
                    "the mean of A_init."
                )
            found.append(points[np.argmax(possible)])
        return found
