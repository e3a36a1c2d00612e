"""The check that the 2023 benchmark's model failed: does the stock follow what was assumed of N_init?"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from seal_assess.distributions import Distribution
from seal_assess.inference.checks.check import Check, check_limits, check_named, disabled, not_made
from seal_assess.inference.fitting.fit import Fit, estimates_of, failure_reason, n_max, refit
from seal_assess.inference.fitting.optimiser import downhill_from
from seal_assess.inference.fitting.uncertainty import Gaussian
from seal_assess.inference.n_max import n_max_at
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.parameters import FAMILIES
from seal_assess.models.catalogue import fitted_model
from seal_assess.prose import about, capitalised

NAME = "prior_dependence"
_WIDENING = 10
_CLEARLY = 1.05  # Times the limit.
_SUGGESTION = "Age samples, or a prior on a rate, may determine the stock. `diagnose priors` shows more."


_Size = tuple[float, float]  # The stock in the last data year, and Nmax.


class _Trial(NamedTuple):
    shift: float  # The larger relative change, in the stock or in Nmax. NaN where the fit fails.
    sentence: str


def _trial(fit: Fit, other: Fit, change: str, limit: float, with_n_max: bool) -> _Trial:
    if not other.converged:
        return _Trial(math.nan, f"With {change}, the fit fails. {failure_reason(other)}")
    before = fit.at("total")
    after = other.at("total")
    shift = after.estimate / before.estimate - 1
    moves = f"by {shift:+z.0%}"
    if abs(shift) > limit:
        moves = f"from {about(*before[:2])} to {about(after.estimate, before.se)} ({shift:+.0%})"
    largest = abs(shift)
    if with_n_max and (n_max_before := n_max(fit)):
        if n_max_after := n_max(other):
            moves += f", and Nmax by {n_max_after / n_max_before - 1:+z.0%}"
            largest = max(largest, abs(n_max_after / n_max_before - 1))
        else:
            moves += ", and leaves no K to serve as Nmax"
            largest = math.inf
    return _Trial(largest, f"{capitalised(change)} moves the {fit.config.data.last_year} stock {moves}.")


def widened(prior: Distribution) -> dict[str, Any]:
    return prior.widened(_WIDENING).entry()


def moved(prior: Distribution, factor: float) -> dict[str, Any]:
    return prior.with_mean(min(max(factor * prior.mean, -1e30), 1e30)).entry()


def _width_trial(fit: Fit, wider: Fit, limit: float) -> _Trial:
    prior = fit.priors["N_init"]
    form = " normal" if prior and prior.form != "normal" else ""
    return _trial(fit, wider, f"a ten times wider{form} prior", limit, with_n_max=True)


def wider_fit_if_it_differs(fit: Fit) -> Fit | None:
    wider = fit.wider_prior
    limit = check_limits(fit.config).prior_dependence
    return wider if wider and wider.converged and limit and _width_trial(fit, wider, limit).shift > limit else None


def _following_precision(fit: Fit) -> Check:
    precision = check_named(fit.checks, "precision")
    if precision is None or precision.status == "not_made":
        return not_made(NAME, "N_init has no prior, and `precision`, which then replaces this check, was skipped")
    found = "determine" if precision.passed else "do not determine"
    return Check(
        NAME,
        precision.passed,
        f"N_init has no prior. According to the check `precision`, the data {found} the stock without one.",
    )


def _judged(config: Config, trials: Sequence[_Trial], limit: float) -> Check:
    is_fixed = config.require(AgeStructuredSettings, "A check").fixed_value("N_init") is not None
    assumed = "the fixed N_init" if is_fixed else "the N_init prior"
    found = " ".join(trial.sentence for trial in trials)
    shifts = [trial.shift for trial in trials if not math.isnan(trial.shift)]
    shift = max(shifts, default=0.0)
    if shift <= limit and len(shifts) < len(trials):
        return Check(NAME, False, f"The dependence on {assumed} could not be tested. {found}", how="untested")
    found += f" The limit is {limit:.0%}."
    if shift <= limit:
        return Check(NAME, True, f"The size of the current stock depends little on {assumed}. {found}", shift, limit)
    suggestion = (
        _SUGGESTION if config.data.has_scale else "With no catch, only an absolute count or a prior on q can help."
    )
    message = f"The data do not determine the size of this stock, which depends on {assumed}. {found} {suggestion}"
    return Check(NAME, False, message, shift if shift < math.inf else None, limit)


def _check(fit: Fit) -> tuple[Check, Fit | None]:
    limits = check_limits(fit.config)
    prior = fit.priors.get("N_init")
    fixed = fit.fixed.get("N_init")
    if not fit.converged:
        return replace(not_made(NAME, "there is no valid fit"), how="untested"), None
    if limits.prior_dependence is None:
        return disabled(NAME), None
    if prior is None and fixed is None:
        return _following_precision(fit), None

    def changed(key: str, value: object) -> Fit:
        return refit(fit.config.with_changes({f"{key}.N_init": value}), fit.starts, fit.seed, estimates_of(fit))

    limit = limits.prior_dependence
    trials = []
    wider = None
    if prior:
        wider = changed("priors", widened(prior))
        trials.append(_width_trial(fit, wider, limit))
    if limits.doubled_prior and prior:
        doubled = changed("priors", moved(prior, 2))
        trials.append(_trial(fit, doubled, "twice the prior's mean", limit, with_n_max=False))
    elif limits.doubled_prior and fixed and 2 * fixed <= FAMILIES["N_init"].upper:
        trials.append(_trial(fit, changed("fixed", 2 * fixed), "twice the fixed value", limit, with_n_max=False))
    if not trials:
        return not_made(NAME, "N_init is fixed, and is not doubled"), None
    return _judged(fit.config, trials, limit), wider


def check_from_draws(config: Config, before: _Size, wider: _Size | None, doubled: _Size | None) -> Check | None:
    """The same check from the medians of posteriors. None if one that it needs is missing."""
    limits = check_limits(config)
    settings = config.require(AgeStructuredSettings, "A check")
    is_fixed = settings.fixed_value("N_init") is not None
    wanted = {} if is_fixed else {"a ten times wider prior": (wider, True)}
    if limits.doubled_prior:
        wanted["twice the fixed value" if is_fixed else "twice the prior's mean"] = doubled, False
    trials = []
    for change, (after, with_n_max) in wanted.items():
        if after is None:
            return None
        of_stock, of_n_max = (new / old - 1 for new, old in zip(after, before, strict=True))
        moves = f"by {of_stock:+z.0%}, and Nmax by {of_n_max:+z.0%}" if with_n_max else f"by {of_stock:+z.0%}"
        shift = max(abs(of_stock), abs(of_n_max) if with_n_max else 0.0)
        trials.append(_Trial(shift, f"In the posterior, {change} moves the {config.data.last_year} stock {moves}."))
    return _judged(config, trials, limits.prior_dependence) if trials and limits.prior_dependence else None


def check_fit(fit: Fit) -> Fit:
    """Test whether the size of the stock depends on the prior on N_init.

    Args:
        fit: From `fit`.

    Returns:
        The same `Fit`, with the result of `prior_dependence` among its checks.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> seal_assess.check_fit(fit).checks[-1].status
        'passed'
    """
    others = tuple(check for check in fit.checks if not check.pending)
    if check_named(others, NAME):
        return fit
    check, wider = _check(fit)
    return replace(fit, checks=(*others, check), wider_prior=wider)


def _plainly_follows(fit: Fit) -> bool:
    """Whether the wider prior draws the stock beyond the limit, straight downhill from the fit."""
    limit = check_limits(fit.config).prior_dependence
    prior = fit.priors.get("N_init")
    data = fit.config.data
    if not (fit.gaussian and prior and limit):
        return False
    model = fitted_model(fit.config.with_changes({"priors.N_init": widened(prior)}))
    if (point := downhill_from(model, fit.gaussian.point)) is None:
        return False
    projection = model.projection(0)
    totals = Gaussian(point, fit.gaussian.directions).values(projection)["total"][projection.years >= data.first_year]
    shifts = [totals[-1] / fit.at("total").estimate - 1]
    if before := n_max(fit):
        shifts.append(n_max_at(fit.config, model, point[None], totals[None]).item() / before - 1)
    return bool(max(map(abs, shifts)) > _CLEARLY * limit)


def with_prior_verdict(fit: Fit) -> Fit:
    """For a study that keeps the verdict of `check_fit` alone. One search can show a failure; a pass takes them all."""
    if _plainly_follows(fit):
        return replace(fit, checks=(*fit.checks, Check(NAME, False, "The stock follows the N_init prior.")))
    return check_fit(fit)
