"""Reference points, what counts as data-rich, and the row of the control rule that applies (ICES 2005)."""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.prose import years_text

Rule = Literal["below_n_lim", "no_recent_survey", "pbr", "n70", "recovery", "rebuilding"]
LABELS = {"n_max": "Nmax", "n_70": "N70", "n_50": "N50", "n_lim": "Nlim"}

_NO_ABUNDANCE = 1e100  # The CV of an index whose q is free.
SHARES = {"n_max": 1.0, "n_70": 0.7, "n_50": 0.5, "n_lim": 0.3}


# The settings that make the control rule, in words. The text of ICES leaves the other three open.
RULE_SETTINGS = {
    "probability": "the probability of staying above N70",
    "horizon": "the number of years ahead",
    "r_max": "the growth rate in PBR",
    "recovery_factor": "the recovery factor in PBR",
    "accurate_cv": "the largest CV of an accurate survey",
    "recent_years": "the greatest age of recent data",
    "recovery_probability": "the probability of recovery",
    "recovery_years": "the number of years for recovery",
    "rebuilding_probability": "the probability of rebuilding",
}


class ReferencePoints(NamedTuple):
    n_max: float
    n_70: float
    n_50: float
    n_lim: float

    @classmethod
    def of(cls, n_max: float) -> "ReferencePoints":
        return cls(*(share * n_max for share in SHARES.values()))

    def place(self, total: float) -> str:
        if total >= self.n_70:
            return "above N70"
        if total >= self.n_50:
            return "between N50 and N70"
        return "between Nlim and N50" if total >= self.n_lim else "below Nlim"


class DataStatus(NamedTuple):
    data_rich: bool
    recent_accurate_survey: bool
    newest_survey: int | None
    reason: str
    newest_accurate_survey: int | None = None
    accurate_surveys: int = 0  # Those of one year count as one.
    newest_fecundity: int | None = None
    old_reproduction: bool = False  # Whether it is data-poor only because its data on reproduction are too old.


def data_status(data: Data, settings: AdviceSettings, values: Mapping[str, float]) -> DataStatus:
    """`values` has the parameters' estimates, since the error of an index may be one of them."""
    year = settings.year or data.last_year
    surveyed = np.concatenate([np.zeros(0, int), *(each.table["year"] for each in data.surveys)])
    cvs = np.concatenate([np.zeros(0), *(each.absolute_cvs(values) for each in data.surveys)])
    accurate = np.unique(surveyed[cvs <= settings.accurate_cv])  # Surveys of one year count as one.
    # A fecundity estimate from after the last data year can be a stand-in for the fit, but was not known then.
    fecundity = np.concatenate([each.table["year"] for each in data.observed.values() if each.is_reproductive])
    fecundity = fecundity[fecundity <= data.last_year]
    needed = settings.surveys_needed
    recent = settings.recent_years
    findings = [
        (
            len(accurate) >= needed,
            f"{len(accurate)} surveys have a CV of at most {settings.accurate_cv:g} ({needed} needed).",
        )
    ]
    for what, years in (("accurate survey", accurate), ("fecundity estimate", fecundity)):
        if len(years):
            age = year - int(years.max())
            findings.append(
                (age <= recent, f"The newest {what}, of {years.max()}, is {years_text(age)} old (at most {recent}).")
            )
        else:
            findings.append((False, f"There is no {what}."))
    rich = all(met for met, _ in findings)
    reason = " ".join(text for met, text in findings if rich or not met)
    if (relative := cvs > _NO_ABUNDANCE).any() and not rich:
        reason += " An index counts as a survey only if its q is fixed or has a prior."
    return DataStatus(
        data_rich=rich,
        recent_accurate_survey=findings[1][0],
        newest_survey=max(surveyed[~relative].tolist(), default=None),
        reason=f"The stock is data-{'rich' if rich else 'poor'} in {year}. {reason}",
        newest_accurate_survey=max(accurate.tolist(), default=None),
        accurate_surveys=len(accurate),
        newest_fecundity=max(fecundity.tolist(), default=None),
        old_reproduction=bool(len(fecundity)) and [met for met, _ in findings] == [True, True, False],
    )


def applicable_rule(total: float, points: ReferencePoints, status: DataStatus) -> Rule:
    if total < points.n_lim:
        return "below_n_lim"
    if not status.recent_accurate_survey:
        return "no_recent_survey"
    if not status.data_rich:
        return "pbr"
    if total >= points.n_70:
        return "n70"
    return "recovery" if total >= points.n_50 else "rebuilding"


def goals(settings: AdviceSettings) -> dict[str, tuple[str, int, float]]:
    """For each row of the rule that solves for a catch: the reference point, the years and the probability."""
    return {
        "n70": ("n_70", settings.horizon, settings.probability),
        "recovery": ("n_70", settings.recovery_years, settings.recovery_probability),
        "rebuilding": (settings.rebuilding_target, settings.rebuilding_years, settings.rebuilding_probability),
    }


def n_max_in_words(config: Config, last_year: int | None = None) -> str:
    """`last_year` is that of the data, if it is later than the config's."""
    defined = advice_settings(config).n_max
    data = config.data
    if isinstance(defined, float):
        return "a stock size that was chosen for this assessment"
    if isinstance(defined, str):
        return "the estimated size of the stock if it were never hunted"
    period = defined or {}
    first = max(period.get("from", 0), data.first_year)
    last = last_year or data.last_year
    return f"the largest size of the stock from {first} to {min(period.get('to', last), last)}"


def poorest(statuses: Iterable[DataStatus]) -> DataStatus:
    """Several models follow the rule as the one with the poorest data would."""
    return min(statuses, key=lambda each: (each.recent_accurate_survey, each.data_rich))
