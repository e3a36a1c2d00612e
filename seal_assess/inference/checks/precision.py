"""Do the data determine the stock, and K where the reference points use it?"""

import math
from dataclasses import replace
from typing import NamedTuple

from seal_assess.inference.checks.check import Check, check_limits, disabled, not_made
from seal_assess.inference.derived import NO_CAPACITY
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inference.n_max import WITHOUT_K
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.checks import NO_SCALE
from seal_assess.inputs.settings.base import SurveyedSettings

NAME = "precision"
_FOR_STOCK = "The data do not determine the size of this stock. Try a simpler model, age samples, or a prior on N_init."
_FOR_CAPACITY = f"The data do not determine K. {WITHOUT_K}"


class Capacity(NamedTuple):
    """K, where it exists, and the share of the draws in which it does not."""

    estimate: Estimate | None
    missing: float = 0.0
    of_fit: "Capacity | None" = None  # For draws: that of the fit of the same config.


def _span(estimate: Estimate, what: str, limit: float) -> Check:
    factor = (estimate.upper or 0.0) / estimate.lower if estimate.lower else math.inf
    shown = f"{factor:.1f}" if factor < 100 else "over 100"
    message = f"The 95% interval of {what} spans a factor of {shown}, against a limit of {limit:g}."
    return Check(NAME, factor <= limit, message, factor if factor < math.inf else None, limit)


def _of_capacity(capacity: Capacity, limit: float, most_missing: float) -> Check:
    if capacity.estimate is None:
        return Check(NAME, False, f"There is no K, since {NO_CAPACITY}.")
    if not capacity.estimate.se:
        return Check(NAME, True, "K follows from fixed parameters.")
    check = _span(capacity.estimate, "K", limit)
    if capacity.missing:
        missing = f"In {capacity.missing:.1%} of the draws there is no K, against a limit of {most_missing:.0%}."
        check = replace(check, message=f"{check.message} {missing}")
    if capacity.missing > most_missing:
        return Check(NAME, False, check.message, capacity.missing, most_missing)
    # Where the mode has next to no density dependence, it is the prior on its coefficient that bounds the draws.
    if check.passed and capacity.of_fit and not (of_fit := _of_capacity(capacity.of_fit, limit, most_missing)).passed:
        return replace(of_fit, message=f"The posterior draws determine K, but the fit does not. {of_fit.message}")
    return check


def check_precision(config: Config, total: Estimate, capacity: Capacity) -> Check:
    limits = check_limits(config)
    if limits.precision is None:
        return disabled(NAME)
    if not config.data.has_scale:
        return Check(NAME, False, NO_SCALE)
    if not (total.se and total.upper):
        return not_made(NAME, "nothing is estimated, so the stock has no interval")
    of_stock = _span(total, f"the {config.data.last_year} stock", limits.precision)
    if not of_stock.passed:
        return replace(of_stock, message=f"{of_stock.message} {_FOR_STOCK}")
    if config.require(SurveyedSettings, "A check").advice.n_max != "K":
        return of_stock
    of_capacity = _of_capacity(capacity, limits.precision, limits.draws_without_k)
    if not of_capacity.passed:
        return replace(of_capacity, message=f"{of_capacity.message} {_FOR_CAPACITY}")
    return replace(of_stock, message=f"{of_stock.message} {of_capacity.message}")
