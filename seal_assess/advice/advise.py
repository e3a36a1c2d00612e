"""The advice: every catch option, and the one that the control rule picks."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seal_assess.advice.options import CatchOption, Planner, Unmet, current_catch, split
from seal_assess.advice.outlook import Outlook
from seal_assess.advice.rule import LABELS, DataStatus, ReferencePoints, Rule, applicable_rule, data_status
from seal_assess.arrays import Floats, Integers
from seal_assess.inference.checks import Check
from seal_assess.inference.fit import Fit, require_valid
from seal_assess.inference.uncertainty import Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.inputs.years import years_text
from seal_assess.models.catalogue import fitted_model
from seal_assess.result import Result

_CURVE_POINTS = 31


class Advised(NamedTuple):
    rule: Rule
    option: str | None  # None where the rule sets no limit.
    total: float | None
    reason: str


class ProbabilityCurve(NamedTuple):
    catches: Floats
    probabilities: dict[str, list[float]]


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Result):
    config: Config
    basis: str  # "laplace" or "posterior".
    year: int
    years: Integers
    stock: Estimate
    reference_points: ReferencePoints
    probabilities: dict[str, float]  # Of being above each reference point now.
    data_status: DataStatus
    options: dict[str, CatchOption | None]
    unmet: dict[str, str]  # Why an option is None.
    advised: Advised
    curve: ProbabilityCurve
    checks: tuple[Check, ...] = ()
    warnings: tuple[str, ...] = ()
    wider_prior: "Advice | None" = None  # Only where the check of prior dependence fails.

    def __repr__(self) -> str:
        return f"<Advice {self.config.name}: {self.advised.reason}>"


def advice_settings(config: Config) -> AdviceSettings:
    return config.require(SurveyedSettings, "Advice").advice


def years_needed(config: Config) -> int:
    settings, last_year = advice_settings(config), config.data.last_year
    beyond = max((settings.base_year or last_year) - last_year, 0)
    return max(beyond + settings.horizon, settings.recovery_years, settings.rebuilding_years)


def _goals(settings: AdviceSettings) -> dict[str, tuple[str, int, float]]:
    """For each row of the rule that solves for a catch: the reference point, the years and the probability."""
    return {
        "n70": ("n_70", settings.horizon, settings.probability),
        "recovery": ("n_70", settings.recovery_years, settings.recovery_probability),
        "rebuilding": (settings.rebuilding_target, settings.rebuilding_years, settings.rebuilding_probability),
    }


def _verdict(rule: Rule, chosen: CatchOption | Unmet, place: str, planner: Planner, status: DataStatus) -> Advised:
    settings, last_year = planner.settings, planner.data.last_year
    if rule in (goals := _goals(settings)):
        point, years, probability = goals[rule]
        grounds = (
            f"the rule for a data-rich stock {place}, which is the largest catch that leaves it above "
            f"{LABELS[point]} in {last_year + years} with a probability of {probability:g}"
        )
    else:
        grounds = {
            "below_n_lim": "the rule for a stock below Nlim",
            "no_recent_survey": "the rule for a stock with no recent accurate survey",
            "pbr": "the rule for a data-poor stock above Nlim, which is PBR",
        }[rule]
    year = settings.year or last_year
    dated = f"advice year {year}; there is no survey"
    if status.newest_survey:
        dated = (
            f"advice year {year}; the newest survey, of {status.newest_survey}, is "
            f"{years_text(year - status.newest_survey)} old"
        )
    if isinstance(chosen, Unmet):
        why = chosen.reason[0].lower() + chosen.reason[1:-1]
        if chosen.unlimited:
            return Advised(rule, None, None, f"No quota follows from {grounds}: {why} ({dated}).")
        return Advised(rule, "zero", 0.0, f"No catch, by {grounds}: {why} ({dated}).")
    if rule in ("below_n_lim", "no_recent_survey"):
        return Advised(rule, "zero", 0.0, f"No catch, by {grounds} ({dated}).")
    pups, total = math.floor(chosen.pups), math.floor(chosen.total)
    quota = f"At most {total:,} seals a year ({pups:,} pups and {total - pups:,} adults)"
    return Advised(rule, rule, chosen.total, f"{quota}, by {grounds} ({dated}).")


def _curve(planner: Planner, options: list[CatchOption]) -> ProbabilityCurve:
    catches = np.linspace(0, 1.5 * max(option.total for option in options) or 1000.0, _CURVE_POINTS)
    row = planner.ahead(planner.settings.horizon)
    forecasts = (planner.outlook.under(split(total, planner.settings.pup_share)) for total in catches.tolist())
    rows = [planner.probabilities(forecast, row) for forecast in forecasts]
    return ProbabilityCurve(catches, {name: [row[name] for row in rows] for name in rows[0]})


def advise_on(config: Config, outlook: Outlook, basis: str) -> Advice:
    settings, data = advice_settings(config), config.data
    points = ReferencePoints.of(outlook.years, outlook.unhunted.estimate("total"), data)
    planner, status = Planner(outlook, data, settings, points), data_status(data, settings)
    stock = outlook.unhunted.band("total").at(planner.ahead(0))
    rule = applicable_rule(stock.estimate, points, status)

    found: dict[str, CatchOption | Unmet] = {
        "zero": planner.evaluate(Catch()),
        "current": planner.evaluate(current_catch(data, settings)),
    }
    found["equilibrium"] = planner.equilibrium()
    for name, (point, years, probability) in _goals(settings).items():
        if name in ("n70", rule):
            found[name] = planner.safe(getattr(points, point), years, probability)
    found["pbr"] = planner.pbr()
    standard = [option for option in found.values() if isinstance(option, CatchOption)]
    found |= planner.listed()

    options = {name: option if isinstance(option, CatchOption) else None for name, option in found.items()}
    return Advice(
        config=config,
        basis=basis,
        year=settings.year or data.last_year,
        years=outlook.years,
        stock=stock,
        reference_points=points,
        probabilities=planner.probabilities(outlook.unhunted, planner.ahead(0)),
        data_status=status,
        options=options,
        unmet={name: option.reason for name, option in found.items() if isinstance(option, Unmet)},
        advised=_verdict(rule, found.get(rule, found["zero"]), points.place(stock.estimate), planner, status),
        curve=_curve(planner, standard),
        warnings=tuple(f"Option {name}: {each.warning}" for name, each in options.items() if each and each.warning),
    )


def advise_fit(fit: Fit) -> Advice:
    """The advice from this fit alone. Raises FitError if it has not converged."""
    gaussian = require_valid(fit)
    return advise_on(
        fit.config, Outlook(fitted_model(fit.config).projection(years_needed(fit.config)), gaussian), "laplace"
    )
