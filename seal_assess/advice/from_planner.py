"""From a planner to an advice: every catch option, the status, and the catch that is advised."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from seal_assess.advice.advised_catch import Advised, adopted_catch, capped_catch, catch_by_rule, too_imprecise
from seal_assess.advice.cap import rule_quota
from seal_assess.advice.checks.remarks import monte_carlo_warnings, poverty_warnings
from seal_assess.advice.checks.sustainable import check_sustainable
from seal_assess.advice.forecasts.from_fit import FitForecaster
from seal_assess.advice.options import CatchOption, SolvedCatch, split
from seal_assess.advice.planner import Planner
from seal_assess.advice.result import Advice, ProbabilityCurve
from seal_assess.advice.rule import SHARES, DataStatus, ReferencePoints
from seal_assess.advice.standing import n_max_warnings, pup_trend
from seal_assess.advice.timing import year_after
from seal_assess.inference.checks.check import Check
from seal_assess.inference.fitting.fit import Fit, n_max, require_valid
from seal_assess.models.catalogue import fitted_model
from seal_assess.notes import Note

_CURVE_POINTS = 31


def _curve(planner: Planner, options: list[CatchOption]) -> ProbabilityCurve:
    catches = np.linspace(0, 1.5 * max(option.total for option in options) or 1000.0, _CURVE_POINTS)
    year = year_after(planner.config, planner.settings.horizon)
    forecasts = (planner.forecaster.under(split(total, planner.settings.pup_share)) for total in catches.tolist())
    rows = [{name: each.probability_above(year, share) for name, share in SHARES.items()} for each in forecasts]
    # As for the options, a larger catch is never safer.
    return ProbabilityCurve(catches, {name: list(accumulate((row[name] for row in rows), min)) for name in SHARES})


def with_cap(advice: Advice, planner: Planner, quota: SolvedCatch) -> Advice:
    """With this as the advised catch, if a cap has set it."""
    if quota.capped_by is None:
        return advice
    option = planner.evaluate(quota.catch, quota.error)
    advised = capped_catch(advice.config, advice.rule_result, option, quota.capped_by)
    sustainable, _ = check_sustainable(planner, option)
    return replace(
        advice,
        solved={**advice.solved, str(advised.option): option},
        advised=advised,
        by_rule=advice.rule_result,
        checks=tuple(sustainable if each.name == sustainable.name else each for each in advice.checks),
    )


def advise_on(
    planner: Planner, checks: Sequence[Check], *, several_solutions: bool = False, status: DataStatus | None = None
) -> Advice:
    """`checks` are those of the estimate. The advice has only the check `sustainable`, and only its own notes."""
    config = planner.config
    settings = planner.settings
    forecaster = planner.forecaster
    status = status or forecaster.status
    solved = planner.options(status)
    by_rule, standing = catch_by_rule(planner, solved, status, checks, several_solutions)
    adopted = adopted_catch(planner, solved, by_rule, standing)
    advised = adopted if isinstance(adopted, Advised) else by_rule
    chosen = solved.get(advised.option or "")
    quota = None
    if by_rule.total is not None:
        quota = rule_quota(planner, planner.rule(status) if standing else "no_recent_survey", status)
    sustainable, largest = check_sustainable(planner, chosen if isinstance(chosen, CatchOption) else None)
    solved |= largest
    met = {name: each for name, each in solved.items() if isinstance(each, CatchOption)}

    notes = [Note(f"Option {name}: {each.warning}", "warning", "option") for name, each in met.items() if each.warning]
    if isinstance(adopted, Note):
        notes.append(adopted)
    if by_rule.option == "pbr" and quota:
        notes += poverty_warnings(planner, status, quota)
    if standing:
        notes += [*monte_carlo_warnings(planner, status), *n_max_warnings(planner)]
    drawn = [each for name, each in met.items() if name not in settings.named_options or each is chosen]
    advice = Advice(
        config=config,
        method="posterior" if forecaster.wholly_sampled else "fit",
        year=settings.year or config.data.last_year,
        years=forecaster.years,
        stock=planner.stock,
        relative=planner.relative,
        n_max=forecaster.n_max,
        pup_trend=pup_trend(config.data.pup_surveys, settings.trend_surveys),
        reference_points=ReferencePoints.of(forecaster.n_max.estimate),
        standing=standing,
        probabilities=forecaster.unhunted.probabilities(config.data.last_year),
        data_status=status,
        solved=solved,
        advised=advised,
        by_rule=None if advised is by_rule else by_rule,
        curve=_curve(planner, drawn),
        notes=tuple(notes),
        checks=(sustainable,),
        rule_quota=quota,
    )
    return with_cap(advice, planner, quota) if quota and advised is by_rule else advice


def advise_fit(fit: Fit) -> Advice:
    """The advice from this fit alone. Raises FitError if it has not converged."""
    return advise_on(Planner(FitForecaster(fit.config, fitted_model(fit.config), require_valid(fit))), fit.checks)


def reference_points_of(fit: Fit) -> ReferencePoints | None:
    """None where the fit is too imprecise for a status, or lacks what Nmax is defined by."""
    size = n_max(fit)
    return None if size is None or too_imprecise(fit.checks) else ReferencePoints.of(size)
