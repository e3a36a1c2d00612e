"""Could a real stock of seals have the estimated rates?"""

import math
from collections.abc import Mapping
from operator import itemgetter
from statistics import fmean

from seal_assess.arrays import Floats, Integers
from seal_assess.inference.checks.check import Check, check_limits, disabled, not_made
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import future_fecundity
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.prose import list_years

NAME = "plausible_rates"


_RECENT_ESTIMATES = 3
_STANDARD_ERRORS = 2


def _recent_fall(config: Config, limit: float) -> tuple[str, float] | None:
    """Where the forecast would undo a measured fall in fecundity: the fault, and the forecast's relative excess."""
    settings = config.settings
    table = config.data.fecundity
    if not isinstance(settings, AgeStructuredSettings) or settings.submodel.F or len(table) < _RECENT_ESTIMATES:
        return None
    future = future_fecundity(settings, config.data)
    rows = sorted(zip(*(table[name].tolist() for name in ("year", "estimate", "se")), strict=True), key=itemgetter(0))
    recent = {
        "the newest estimate": [row for row in rows if row[0] == rows[-1][0]],
        f"the mean of the last {_RECENT_ESTIMATES} estimates": rows[-_RECENT_ESTIMATES:],
    }
    for what, chosen in recent.items():
        mean = fmean([estimate for _, estimate, _ in chosen])
        se = math.hypot(*(each for _, _, each in chosen if not math.isnan(each))) / len(chosen)
        if future - mean > max(limit * mean, _STANDARD_ERRORS * se):
            fault = (
                f"The forecast has a fecundity of {future:.2f}, but {what} is {mean:.2f} (se {se:.2g}), and the limit "
                f"is {limit:.0%} above that. If the fall is real, set `forecast.fecundity` to `last` or to a number."
            )
            return fault, future / max(mean, 1e-9) - 1
    return None


def check_rates(config: Config, years: Integers, yearly: Mapping[str, Floats]) -> Check:
    """`yearly` has a fit's estimates, or a posterior's medians."""
    limits = check_limits(config).plausible_rates
    if limits is None:
        return disabled(NAME)
    if "F" not in yearly:
        return not_made(NAME, "its limits are for the rates of the age-structured model")
    rows = slice(config.data.first_year - years[0], config.data.last_year - years[0] + 1)
    births = fmean((yearly["F"][rows] * (1 - yearly["A"][rows])).tolist())
    highest = {rate: max(yearly[rate][rows].tolist()) for rate in ("M0", "M1", "M_old")}
    faults = []
    figures = births, limits.births
    if births < limits.births:
        faults.append(
            f"A mature female has only {births:.2f} pups a year on average, against a limit of "
            f"{limits.births:g}. The model may be using so few births to compensate for a stock that is too "
            "large. Check the fecundity, or try a prior on A or F that has a source."
        )
    for rate, limit in (("M0", limits.M0), ("M1", limits.M1), ("M_old", limits.M1)):
        values = yearly[rate][rows]
        if highest[rate] > limit and not (rate == "M_old" and (values == yearly["M1"][rows]).all()):
            figures = figures if faults else (float(highest[rate]), limit)
            faults.append(
                f"The mortality {rate} is above {limit:g} in {list_years(years[rows][values > limit])}, and reaches "
                f"{values.max():.3g}. Check the drivers, or try a narrower prior on the terms of that rate."
            )
    if limits.recent_fecundity and (fall := _recent_fall(config, limits.recent_fecundity)):
        if not faults:
            return Check(NAME, False, fall[0], fall[1], limits.recent_fecundity, how="recent_fecundity")
        faults.append(fall[0])
    if faults:
        return Check(NAME, False, f"The estimated rates are not plausible. {' '.join(faults)}", *figures)
    adult = max(highest["M1"], highest["M_old"])
    message = (
        f"A mature female has {births:.2f} pups a year on average (at least {limits.births:g}). The highest mortality "
        f"is {highest['M0']:.2f} for pups (at most {limits.M0:g}) and {adult:.2f} for adults (at most "
        f"{limits.M1:g})."
    )
    return Check(NAME, True, message, *figures)
