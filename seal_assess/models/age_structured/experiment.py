"""A fitted stock, projected from its last data year with changed parameters."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.forecast import Catch, CatchPlan
from seal_assess.models.age_structured.model import AgeStructuredModel
from seal_assess.models.interface import Projected
from seal_assess.observations.population import maturity_in


class FittedStock:
    """Meets `interface.Experiment`.

    The past is held as it was fitted. N_init stands for the stock that the projection starts from, and under F0, F
    is a factor on the known fecundity. A catch that varies by year stands as the mean of its entries.
    """

    def __init__(self, config: Config, estimates: Mapping[str, float], point: Floats, plan: CatchPlan) -> None:
        model = AgeStructuredModel(config)
        self._config = config
        self._settings = model.settings
        self._latent = point[: model.latent_count]
        self._stock = model.projection(0).numbers_at_age(point)[-1]
        known = {"F": 1.0} if model.settings.submodel.F == 0 else {}
        self._plan = plan if isinstance(plan, dict) else {0: plan}
        catches = self._plan.values()
        means = {
            "pup_catch": fmean(each.pups for each in catches),
            "adult_catch": fmean(each.adults for each in catches),
        }
        self.parameters = {**estimates, **model.fixed, **known, **means}

    def run(self, parameters: Mapping[str, float], years: int) -> Projected:
        known = self._settings.submodel.F == 0
        # A changed value may pass its bound, which is a bound on the search. Only a proportion cannot pass one.
        fixed = {name: min(value, 1.0) if name in ("F", "A") else value for name, value in parameters.items()}
        model = AgeStructuredModel(replace(self._config, settings=self._settings.model_copy(update={"fixed": fixed})))
        projection = model.projection(years, self._stock * parameters["N_init"] / self.parameters["N_init"])
        pups, adults = (parameters[name] / (self.parameters[name] or 1.0) for name in ("pup_catch", "adult_catch"))
        projection.set_catch(
            {year: Catch(pups=pups * each.pups, adults=adults * each.adults) for year, each in self._plan.items()}
        )
        if known:
            projection.future["fecundity"] *= parameters["F"]
        outputs = projection.function(np.append(self._latent, np.zeros(projection.future_count)))
        maturity = maturity_in(self._config.data.maturity, projection.years[-years:], parameters, model.data.ages)
        mature = projection.numbers[-years - 1 : -1, :, 0] * maturity
        ahead = {name: values[-years:] for name, values in projection.by_quantity(outputs).items()}
        exhausted = bool(
            (ahead["pups"] < projection.future["pup_catch"]).any()
            or (ahead["adults"] < projection.future["adult_catch"]).any()
        )
        by_age = mature * (ahead["pups"] / np.maximum(mature.sum(axis=1), 1e-100))[:, None]
        return Projected(ahead["total"], ahead["breeding"], ahead["pups"], by_age, exhausted)
