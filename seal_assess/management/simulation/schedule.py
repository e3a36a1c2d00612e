"""The simulated years, and those in which each kind of data is collected."""

from typing import NamedTuple

import numpy as np

from seal_assess.advice.timing import first_catch_year, interim_catches
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.forecast import Catch, yearly_catches
from seal_assess.observations.plans import Plan
from seal_assess.procedures.procedure import mse_settings


def simulated_years(config: Config) -> range:
    first = config.data.last_year + 1
    return range(first, first + mse_settings(config).years)


def interim_by_year(config: Config) -> dict[int, Catch]:
    years = [year for year in simulated_years(config) if year < first_catch_year(config)]
    catches = zip(years, *yearly_catches(interim_catches(config), np.array(years)), strict=True)
    return {year: Catch(pups=pups, adults=adults) for year, pups, adults in catches}


class Schedule(NamedTuple):
    """By kind of data."""

    plans: dict[str, Plan]
    years: dict[str, list[int]]

    @classmethod
    def of(cls, plans: dict[str, Plan], observer: Config, years: range) -> "Schedule":
        """Each plan goes on from the last real observation of the config that will fit the data."""
        observed = observer.data.observed
        planned = {
            name: plan.schedule(max(observed[name].table["year"].tolist(), default=None), years)
            for name, plan in plans.items()
            if observed[name].can_be_sampled(plan)
        }
        return cls(plans, planned)
