"""Advice from a fit or from draws, with the checks and the notes behind it."""

from collections.abc import Mapping
from dataclasses import replace

from seal_assess.advice.advise import Advice, advise_fit, advise_on
from seal_assess.advice.options import Planner
from seal_assess.advice.outlook import Outlook
from seal_assess.advice.timing import advice_settings
from seal_assess.advice.verdict import check_sustainable
from seal_assess.errors import InputError
from seal_assess.inference.fit import Fit, require_valid
from seal_assess.inference.prior_dependence import check_fit, wider_fit_if_it_differs
from seal_assess.inference.sample import Posterior, require_draws
from seal_assess.inference.uncertainty import Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.catalogue import fitted_model, sampled_model
from seal_assess.notes import Note

RECENT_YEARS = 5
_WELL_ABOVE = 1.25


def outlook_of(result: Fit | Posterior, config: Config) -> Outlook:
    if isinstance(result, Fit):
        return Outlook.of(config, fitted_model(config), require_valid(result), result.seed)
    return Outlook.of(config, sampled_model(config), require_draws(result).points, result.seed)


def _derived(result: Fit | Posterior) -> Mapping[str, Estimate | None]:
    if isinstance(result, Fit) or result.crowding is None:
        return result.derived if isinstance(result, Fit) else {}
    found = {row.quantity: Estimate(row.median, row.sd, row.lower, row.upper) for row in result.summary}
    return {name: found.get(name) for name in ("K", "r_max")}


def _growth_warnings(assumed: float, fitted: Estimate | None) -> list[Note]:
    if fitted is None or assumed <= _WELL_ABOVE * fitted.estimate:
        return []
    text = f"PBR takes r_max as {assumed:g}, but the model gives {fitted.estimate:.3f}. The stock may not bear PBR."
    return [Note(f"{text} Consider a lower advice.r_max.", "warning")]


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
    planner, options = Planner(outlook_of(result, config), config), dict(advice.options)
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
    advice = advise_on(result.config, outlook_of(result, result.config), basis, result.checks)
    advice, wider = _with_recent_drivers(advice, result), fit and wider_fit_if_it_differs(fit)
    sustainable = check_sustainable(advice.config, advice.advised, advice.options.get(advice.advised.option or ""))
    derived = _derived(result)
    return replace(
        advice,
        derived=derived,
        checks=(*result.checks, sustainable),
        notes=(
            *advice.notes,
            *_growth_warnings(advice_settings(advice.config).r_max, derived.get("r_max")),
            *result.notes,
        ),
        starts=result.starts,
        seed=result.seed,
        wider_prior=advise_fit(wider) if wider else None,
    )
