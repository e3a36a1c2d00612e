"""The simulated years, and those in which each kind of data is collected."""

from typing import NamedTuple

import numpy as np

from seal_assess.advice.timing import first_catch_year, interim_catches
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.forecast import Catch, yearly_catches
from seal_assess.observations.kind import Kind
from seal_assess.observations.plans import Plan
from seal_assess.procedures.procedure import mse_settings


def simulated_years(config: Config) -> range:
    first = config.data.last_year + 1
    return range(first, first + mse_settings(config).years)


def interim_by_year(config: Config) -> dict[int, Catch]:
    years = [year for year in simulated_years(config) if year < first_catch_year(config)]
    catches = zip(years, *yearly_catches(interim_catches(config), np.array(years)), strict=True)
    return {year: Catch(pups=pups, adults=adults) for year, pups, adults in catches}


def possible_years(kind: Kind, plan: Plan, observer: Config, simulated: range) -> range:
    """Samples by age may be of stored material, if the plan names a year in the past."""
    if kind.is_by_age and (plan.years is not None or plan.first):
        return range(observer.data.first_year, simulated.stop)
    return simulated


class Schedule(NamedTuple):
    """By kind of data."""

    plans: dict[str, Plan]
    years: dict[str, list[int]]

    @classmethod
    def of(cls, plans: dict[str, Plan], observer: Config, years: range) -> "Schedule":
        """Each plan goes on from the last real observation of the config that will fit the data."""
        observed = observer.data.observed
        planned = {}
        for name, plan in plans.items():
            observed[name].check_plan(plan)
            if observed[name].can_be_sampled(plan):
                real = set(observed[name].table["year"].tolist())
                found = plan.schedule(max(real, default=None), possible_years(observed[name], plan, observer, years))
                planned[name] = [year for year in found if year not in real]
        return cls(plans, planned)
