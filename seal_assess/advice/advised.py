"""The catch that the control rule picks, and why, in short sentences."""

import math
from typing import NamedTuple

from seal_assess.advice.options import CatchOption, Unmet
from seal_assess.advice.rule import LABELS, DataStatus, Rule, goals
from seal_assess.advice.timing import advice_settings, first_catch_year, year_after
from seal_assess.inputs.config import Config
from seal_assess.inputs.years import years_text
from seal_assess.prose import whole_seals

_ROWS = {
    "below_n_lim": "The stock is below Nlim.",
    "no_recent_survey": "The stock has no recent accurate survey.",
    "pbr": "The stock is data-poor and above Nlim, so the rule gives PBR.",
}


class Advised(NamedTuple):
    rule: Rule
    option: str | None  # None where there is no quota.
    total: float | None
    reason: str


def whole_catch(option: CatchOption) -> tuple[int, int, int]:
    """The total, the pups and the adults, as every sentence and table gives them."""
    total, pups = whole_seals(option.total), whole_seals(option.pups)
    adults = min(total - pups, math.ceil(option.adults))
    return total, total - adults, adults


def _grounds(config: Config, rule: Rule, place: str) -> str:
    if rule in _ROWS:
        return _ROWS[rule]
    point, years, probability = goals(advice_settings(config))[rule]
    return (
        f"The stock is data-rich and {place}. The rule asks for a probability of {probability:g} that it is above "
        f"{LABELS[point]} in {year_after(config, years)}."
    )


def _dates(config: Config, status: DataStatus) -> str:
    year, newest = advice_settings(config).year or config.data.last_year, status.newest_survey
    survey = f"the newest survey, of {newest}, is {years_text(year - newest)} old" if newest else "there is no survey"
    return f"This is for advice year {year}; {survey}."


def advised_catch(config: Config, rule: Rule, chosen: CatchOption | Unmet, place: str, status: DataStatus) -> Advised:
    grounds, dates = _grounds(config, rule, place), _dates(config, status)
    if isinstance(chosen, Unmet) and chosen.unlimited:
        return Advised(rule, None, None, f"No quota follows. {grounds} {chosen.reason} {dates}")
    if isinstance(chosen, Unmet):
        return Advised(rule, "zero", 0.0, f"No catch. {grounds} {chosen.reason} {dates}")
    if rule in ("below_n_lim", "no_recent_survey"):
        return Advised(rule, "zero", 0.0, f"No catch. {grounds} {dates}")
    total, pups, adults = whole_catch(chosen)
    quota = f"At most {total:,} seals a year from {first_catch_year(config)}: {pups:,} pups and {adults:,} adults."
    return Advised(rule, rule, chosen.total, f"{quota} {grounds} {dates}")


def withheld(advised: Advised) -> Advised:
    """A stock of unknown size gets no quota. Advice of no catch needs no size, and stands."""
    reason = "No quota follows. The estimate of the stock is too imprecise."
    return Advised(advised.rule, None, None, reason) if advised.total else advised
