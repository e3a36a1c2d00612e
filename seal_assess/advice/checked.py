"""Advice from a fit or from draws, with the checks and the notes behind it."""

from dataclasses import replace

from seal_assess.advice.advise import Advice, advise_fit, advise_on
from seal_assess.advice.options import Planner
from seal_assess.advice.outlook import Outlook
from seal_assess.advice.timing import years_needed
from seal_assess.advice.verdict import check_sustainable
from seal_assess.errors import InputError
from seal_assess.inference.fit import Fit, require_valid
from seal_assess.inference.prior_dependence import check_fit, wider_fit_if_it_differs
from seal_assess.inference.sample import Posterior, require_draws, with_future
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.catalogue import fitted_model, sampled_model
from seal_assess.notes import Note

RECENT_YEARS = 5


def _outlook(result: Fit | Posterior, config: Config) -> Outlook:
    if isinstance(result, Fit):
        return Outlook.of(config, fitted_model(config).projection(years_needed(config)), require_valid(result))
    points, projection = require_draws(result).points, sampled_model(config).projection(years_needed(config))
    return Outlook.of(config, projection, with_future(points, projection, result.seed))


def _with_recent_drivers(advice: Advice, result: Fit | Posterior) -> Advice:
    """By default the drivers snap to their average after the data, which can flatter a stock or malign it."""
    settings, recent = advice.config.settings, {"recent": RECENT_YEARS}
    if (
        not isinstance(settings, AgeStructuredSettings)
        or not len(advice.config.data.drivers)
        or settings.forecast.drivers == recent
    ):
        return advice
    try:
        config = advice.config.with_changes({"forecast.drivers": recent})
    except InputError:
        note = Note(
            f"D under recent drivers is not given, since a driver has no value in the last {RECENT_YEARS} years."
        )
        return replace(advice, notes=(*advice.notes, note))
    planner, options = Planner(_outlook(result, config), config), dict(advice.options)
    for name, option in advice.options.items():
        if option:
            forecast = planner.outlook.under(Catch(pups=option.pups, adults=option.adults))
            options[name] = replace(option, recent_depletion=planner.depletion(forecast))
    return replace(advice, options=options)


def advise(result: Fit | Posterior) -> Advice:
    """Catch options and the control rule's advice. Raises FitError for a result that has not converged."""
    fit: Fit | None
    if isinstance(result, Fit):
        result = fit = check_fit(result)
        basis = "laplace"
    else:
        fit, basis = result.laplace, "posterior"
    advice = advise_on(result.config, _outlook(result, result.config), basis, result.checks)
    advice, wider = _with_recent_drivers(advice, result), fit and wider_fit_if_it_differs(fit)
    sustainable = check_sustainable(advice.config, advice.advised, advice.options.get(advice.advised.option or ""))
    return replace(
        advice,
        checks=(*result.checks, sustainable),
        notes=(*advice.notes, *result.notes),
        starts=result.starts,
        seed=result.seed,
        wider_prior=advise_fit(wider) if wider else None,
    )
