"""A procedure as it is run in one operating model: whose settings hold, and when it observes and decides."""

from typing import NamedTuple

from seal_assess.inputs.config import Config
from seal_assess.management.closed_loop.loop import Management, decision_years
from seal_assess.management.simulation.schedule import Schedule, interim_by_year, simulated_years
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.plans import lag_of
from seal_assess.procedures.memory import SurveyKey
from seal_assess.procedures.procedure import Procedure, mse_settings, sampling_plans


class Design(NamedTuple):
    schedule: Schedule
    management: Management
    review: int


def design_of(base: Config, operating: Config, candidate: Procedure) -> Design:
    """The operating model says how the stock is observed, except where the procedure has a plan of its own."""
    years = simulated_years(base)
    plans = sampling_plans(candidate.config) | sampling_plans(operating)
    for kind in all_kinds():
        if (own := getattr(candidate.settings, kind.plan_key())) is not None:
            given = plans.get(kind.name, kind.plan()).model_dump()
            if own.keys() & {"every", "first"}:
                given["years"] = None
            plans[kind.name] = kind.plan.model_validate(given | own)
    schedule = Schedule.of(plans, candidate.config, years)
    results: dict[int, list[SurveyKey]] = {}
    for name, planned in schedule.years.items():
        for year in planned if candidate.config.data.observed[name].is_survey else ():
            results.setdefault(year + lag_of(plans[name]), []).append((name, year))
    review = candidate.settings.review or mse_settings(operating).review
    decisions = decision_years(years, results, review)
    return Design(schedule, Management(years, decisions, interim_by_year(base), candidate.settings.max_change), review)
