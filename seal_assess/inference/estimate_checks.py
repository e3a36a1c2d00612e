"""Checks that a fit and a posterior share: does it meet the observations, and does it say anything of the stock?"""

import math
from collections.abc import Mapping

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.inference import chi_square
from seal_assess.inference.checks import Check, lifted, not_made
from seal_assess.inference.residuals import Residuals
from seal_assess.inference.uncertainty import Z_95, Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.checks import CheckSettings
from seal_assess.inputs.years import list_years
from seal_assess.notes import Note

HIGHEST_ABORTION = 0.24  # The highest rate that Øigård and Skaug (2014) cite.
# For each kind of observation: its name, and what to try when the model misses it.
_OBSERVED = {
    "survey": ("surveys", "Check those surveys; then try an AR(1) term (F3 or A3), drivers, or `scale_se`."),
    "fecundity": (
        "fecundity estimates",
        "Check those estimates; then try an AR(1) term on fecundity (F3), or drivers.",
    ),
    "pregnancy": (
        "pregnancy counts",
        "Look at pregnancy.png; then try an AR(1) term on fecundity (F3), drivers or density.",
    ),
}


def check_limits(config: Config) -> CheckSettings:
    return config.require(SurveyedSettings, "A check").checks


def _misfit(kind: str, residuals: Residuals, probability: float | None) -> Check:
    name, (what, mend), each = f"{kind}_fit", _OBSERVED[kind], residuals.standardised
    if probability is None:
        return lifted(name)
    squares, limit, outside = float(each @ each), chi_square.quantile(probability, len(each)), np.abs(each) > Z_95
    figures = f"chi-square is {squares:.1f}, against a limit of {limit:.1f}"
    if squares <= limit:
        return Check(name, True, f"The model fits the {what}: for {len(each)} of them, {figures}.")
    years = f" ({list_years(residuals.years[outside])})" * bool(outside.any())
    missed = f"It is outside the 95% intervals of {outside.sum()} of {len(each)}{years}."
    return Check(name, False, f"The model does not fit the {what}: {figures}. {missed} {mend}")


def check_precision(total: Estimate, year: int, limit: float | None) -> Check:
    if limit is None:
        return lifted("precision")
    if not (total.se and total.upper):
        return not_made("precision", "nothing is estimated, so the stock has no interval")
    factor = total.upper / total.lower if total.lower else math.inf
    shown = f"{factor:.1f}" if factor < 100 else "over 100"
    message = f"The 95% interval of the {year} stock spans a factor of {shown}, against a limit of {limit:g}."
    mend = " The data do not fix the size of this stock. Try a simpler model, age samples, or a prior on N_init."
    return Check("precision", factor <= limit, message + mend * (factor > limit))


def check_estimate(config: Config, residuals: Mapping[str, Residuals], total: Estimate) -> tuple[Check, ...]:
    limits = check_limits(config)
    fits = [_misfit(kind, each, getattr(limits, f"{kind}_fit")) for kind, each in residuals.items()]
    unsurveyed = [] if "survey" in residuals else [not_made("survey_fit", "there is no survey")]
    return (*unsurveyed, *fits, check_precision(total, config.data.last_year, limits.precision))


def abortion_warnings(config: Config, years: Integers, abortion: Floats) -> list[Note]:
    mean = abortion[(years >= config.data.first_year) & (years <= config.data.last_year)].mean()
    text = (
        f"The mean abortion rate is {mean:.2f}, and the highest that Øigård and Skaug (2014) cite is "
        f"{HIGHEST_ABORTION}. It may stand in for a stock that is too large. Try a prior on A."
    )
    return [Note(text, "warning")] * bool(mean > HIGHEST_ABORTION)
