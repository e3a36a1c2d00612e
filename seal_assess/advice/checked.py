"""Advice from a fit or from draws, with the checks behind it."""

from dataclasses import replace

from seal_assess.advice.advise import Advice, advise_fit, advise_on, years_needed
from seal_assess.advice.outlook import Outlook
from seal_assess.inference.checks import Check
from seal_assess.inference.fit import Fit
from seal_assess.inference.prior_dependence import NAME, check_fit
from seal_assess.inference.sample import Posterior, require_draws, with_future
from seal_assess.models.catalogue import sampled_model


def with_checks(advice: Advice, checks: tuple[Check, ...], fit: Fit | None = None) -> Advice:
    """Advice with the checks behind it. Where the stock follows its prior, that is the first warning, and the
    advice under the wider prior stands beside."""
    failed = sorted((check for check in checks if not check.passed), key=lambda check: check.name != NAME)
    wider = fit.wider_prior if fit and failed and failed[0].name == NAME else None
    return replace(
        advice,
        checks=checks,
        warnings=(*(check.message for check in failed), *advice.warnings),
        wider_prior=advise_fit(wider) if wider and wider.converged else None,
    )


def advise_checked(fit: Fit) -> Advice:
    fit = check_fit(fit)
    return with_checks(advise_fit(fit), fit.checks, fit)


def _from_draws(posterior: Posterior) -> Advice:
    points, config = require_draws(posterior).points, posterior.config
    projection = sampled_model(config).projection(years_needed(config))
    return advise_on(config, Outlook(projection, with_future(points, projection, posterior.seed)), "posterior")


def advise(result: Fit | Posterior) -> Advice:
    """Catch options and the control rule's advice. Raises FitError for a result that has not converged."""
    if isinstance(result, Fit):
        return advise_checked(result)
    advice = _from_draws(result)
    if result.laplace is None:
        return with_checks(advice, result.checks)
    # Sampling does not cure a stock that follows its prior, so the fit's check goes with the draws' advice.
    fit = check_fit(result.laplace)
    return with_checks(advice, (*result.checks, fit.checks[-1]), fit)
