"""The whole advice of one model: the catch options, with all their checks, assumptions and alternatives."""

from collections.abc import Mapping
from dataclasses import replace

from seal_assess.advice.alternatives.repeat import Subject
from seal_assess.advice.alternatives.robust import NAMES, are_wanted, skipped
from seal_assess.advice.alternatives.run import judged_under, without_status
from seal_assess.advice.alternatives.variations import variations_of
from seal_assess.advice.checks.assumptions import assumption_warnings, assumptions_of
from seal_assess.advice.checks.remarks import age_notes, setting_notes
from seal_assess.advice.checks.verdict import check_posterior
from seal_assess.advice.estimation import Estimation, forecaster_of, solutions_beside, with_method
from seal_assess.advice.from_planner import advise_fit, advise_on
from seal_assess.advice.planner import Planner
from seal_assess.advice.result import Advice
from seal_assess.advice.standing import capacity_warnings
from seal_assess.advice.timing import advice_settings
from seal_assess.advice.what_if.run import unanswered, with_answers
from seal_assess.errors import InputError
from seal_assess.inference.checks.check import Check
from seal_assess.inference.checks.prior_dependence import check_fit, wider_fit_if_it_differs
from seal_assess.inference.fitting.fit import Fit, check_counts
from seal_assess.inference.fitting.solutions import Solution, solutions_in_words
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior, why_not_converged
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.machine import workers_for
from seal_assess.notes import Note, result_warning
from seal_assess.prose import joined

RECENT_YEARS = 5
_WELL_ABOVE = 1.25


def _derived(result: Fit | Posterior) -> Mapping[str, Estimate | None]:
    if isinstance(result, Fit) or result.density_curves is None:
        return result.derived if isinstance(result, Fit) else {}
    found = {row.quantity: Estimate(row.median, row.sd, row.lower, row.upper) for row in result.summary}
    return {name: found.get(name) for name in ("K", "r_max")}


def _growth_warnings(assumed: float, fitted: Estimate | None) -> list[Note]:
    if fitted is None or assumed <= _WELL_ABOVE * fitted.estimate:
        return []
    text = (
        f"PBR takes r_max as {assumed:g} for the highest growth rate, but the model gives {fitted.estimate:.3f}. PBR "
        "may be too high for this stock."
    )
    return [result_warning(text, "Consider a lower advice.r_max.").of_kind("r_max", assumed, round(fitted.estimate, 3))]


def _with_recent_drivers(advice: Advice, result: Fit | Posterior) -> Advice:
    """By default the drivers snap to their average after the data, which can flatter a stock or malign it."""
    settings = advice.config.settings
    recent = {"recent": RECENT_YEARS}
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
            "The change in adults (D) under recent drivers is not given, because a driver has no value in "
            f"the last {RECENT_YEARS} years."
        )
        return replace(advice, notes=(*advice.notes, note))
    forecaster = forecaster_of(result, config)
    solved = dict(advice.solved)
    for name, option in advice.options.items():
        if option and not option.recent_depletion:
            solved[name] = replace(option, recent_depletion=forecaster.under(option.catch).depletion)
    return replace(advice, solved=solved)


def _with_wider_prior(advice: Advice, fit: Fit | None) -> Advice:
    wider = fit and wider_fit_if_it_differs(fit)
    if not wider:
        return advice
    if advice_settings(advice.config).n_max == "K" and wider.derived.get("K") is None:
        text = "Under a ten times wider prior on N_init there is no K, so that prior gives no reference points."
        return replace(advice, notes=(*advice.notes, Note(text, "warning").of_kind("wider_without_k")))
    return replace(advice, wider_prior=advise_fit(wider))


def _check_solutions(config: Config, solutions: tuple[Solution, ...]) -> list[Check]:
    """For advice from a fit, which knows only one of them."""
    text = "Advice from a fit uses only the first. Use the posterior, which weights them."
    return [Check("solutions", False, f"{solutions_in_words(config, solutions)} {text}")] if solutions else []


def deciding_advice(result: Fit | Posterior, planner: Planner, solutions: tuple[Solution, ...] = ()) -> Advice:
    """All that the outcome follows from, apart from the alternatives.

    The result has converged, and a fit has been through `check_fit`. `solutions` are those found beside a fit.
    """
    config = result.config
    found = result.solutions if isinstance(result, Posterior) else solutions
    advice = advise_on(planner, result.checks, several_solutions=bool(found))
    untried = skipped(config, "it needs more runs. Call `seal_assess.advise` with `alternatives=True`")
    posterior = check_posterior(isinstance(result, Posterior))
    return replace(
        advice,
        checks=(*result.checks, *_check_solutions(config, solutions), posterior, *advice.checks, *untried),
        starts=result.starts,
        seed=result.seed,
        solutions=found,
        fit=result if isinstance(result, Fit) else result.laplace,
        posterior=result if isinstance(result, Posterior) else None,
    )


def checked_advice(
    result: Fit | Posterior, planner: Planner, resources: Resources, solutions: tuple[Solution, ...] = ()
) -> Advice:
    """As from `deciding_advice`, with all that is only disclosed."""
    config = result.config
    advice = deciding_advice(result, planner, solutions)
    fit = advice.fit
    derived = _derived(result)
    advice = _with_wider_prior(_with_recent_drivers(advice, result), fit)
    assumptions = assumptions_of(result, resources)
    capacity = derived.get("K") or (fit.derived.get("K") if fit else None)
    return replace(
        advice,
        derived=derived,
        notes=(
            *advice.notes,
            *setting_notes(config, isinstance(result, Posterior)),
            *age_notes(config, advice.data_status),
            *(capacity_warnings(planner, capacity) if advice.standing else ()),
            *assumption_warnings(config, assumptions),
            *_growth_warnings(advice_settings(config).r_max, derived.get("r_max")),
            *result.notes,
        ),
        assumptions=assumptions,
    )


def _with_sampled_assumptions(advice: Advice) -> Advice:
    """The stock of the advice is the posterior's, so the effect of an assumption on it must be too."""
    totals = {each.parameter: each.total for each in advice.alternatives if each.total is not None}
    assumptions = tuple(
        each._replace(total_with=advice.stock.estimate, total_without=totals[each.name])
        if each.name in totals
        else each
        for each in advice.assumptions
    )
    notes = [each for each in advice.notes if each.subject != "assumption"]
    return replace(advice, assumptions=assumptions, notes=(*notes, *assumption_warnings(advice.config, assumptions)))


def subject_of(advice: Advice, result: Fit | Posterior, planner: Planner) -> Subject:
    option = advice.advised_option
    return Subject({"": result}, {"": 1.0}, planner, advice.data_status, option.solved if option else None)


def with_alternatives(
    advice: Advice, result: Fit | Posterior, planner: Planner, resources: Resources, *, only_outcome: bool = False
) -> Advice:
    """With the checks `status_robust` and `quota_robust`. `only_outcome` leaves out what cannot change the outcome."""
    config = with_method(result.config, isinstance(result, Posterior))
    variations, notes = variations_of(config)
    if advice.standing is None:
        others = [each for each in advice.checks if each.name not in NAMES]
        return replace(advice, checks=(*others, *without_status(config, advice.advised.total == 0)))
    if any(advice_settings(config).alternatives.values()) and not are_wanted(config):
        notes = [Note(f"advice.alternatives is not used, since {joined(NAMES)} are both null.", "warning")]
    option = advice.advised_option
    subject = subject_of(advice, result, planner)
    if only_outcome:
        deciding = [each for each in variations if each.decides]
        return judged_under(advice, subject._replace(gives_range=False), deciding, resources)
    advice = judged_under(replace(advice, notes=(*advice.notes, *notes)), subject, variations, resources)
    if option and option.recent_depletion and advice.advised.capped_by == "quota_robust":
        advice = _with_recent_drivers(advice, result)
    return _with_sampled_assumptions(advice) if isinstance(result, Posterior) else advice


def advise(result: Fit | Posterior, *, alternatives: bool = False, jobs: int | None = None) -> Advice:
    """Give the status of the stock, the catch options and the advised catch.

    Args:
        result: A `Posterior`, or a `Fit`, whose probabilities are approximate.
        alternatives: Whether to repeat the advice under other priors and assumptions, as the command does.
        jobs: The number of cores to use. By default, all of them.

    Returns:
        An `Advice`.

    Raises:
        FitError: If the result has not converged.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_hooded_2019.yaml"))
        >>> advice = seal_assess.advise(fit)
        >>> advice.advised.rule, advice.advised.total
        ('below_n_lim', 0.0)
    """
    resources = Resources(workers_for(jobs))
    check_counts(jobs=resources.workers)
    result = check_fit(result) if isinstance(result, Fit) else result
    planner = Planner(forecaster_of(result, result.config))
    if alternatives:
        advice = checked_advice(result, planner, resources, solutions_beside(result))
        advice = with_alternatives(advice, result, planner, resources)
    else:
        advice = checked_advice(result, planner, Resources())
    return with_answers(advice, subject_of(advice, result, planner), resources)


def _without_quota(failed: Posterior, fit: Fit, resources: Resources) -> Advice:
    """The fit's approximation is worst where the sampler fails, so its options are shown, and none is advised."""
    message = f"The sampler did not converge. {why_not_converged(failed)}"
    if not failed.solutions:
        message += " For an approximate quota from the fit, use --no-posterior or set `advice.method: fit`."
    # A failed check keeps `advise_on` from choosing an option, and from remarks on that choice.
    checks = (*fit.checks, Check("posterior", False, message))
    advice = checked_advice(replace(fit, checks=checks), Planner(forecaster_of(fit, fit.config)), resources)
    sustainable = [each for each in advice.checks if each.name == "sustainable"]
    return replace(
        advice,
        checks=(*checks, *sustainable, *without_status(fit.config, advice.advised.total == 0)),
        notes=(*advice.notes, *unanswered(fit.config, "the sampler did not converge")),
        wider_prior=None,
        solutions=failed.solutions,
    )


def advice_from(estimation: Estimation, resources: Resources, *, alternatives: bool = True) -> Advice:
    """Raises FitError if there are neither draws nor a fit. The questions go with the `alternatives`."""
    result = estimation.result
    if isinstance(result, Posterior) and not result.converged and result.laplace and result.laplace.converged:
        return _without_quota(result, result.laplace, resources)
    planner = estimation.planner
    advice = checked_advice(result, planner, resources, solutions_beside(result))
    if not alternatives:
        return advice
    advice = with_alternatives(advice, result, planner, resources)
    return with_answers(advice, subject_of(advice, result, planner), resources)
