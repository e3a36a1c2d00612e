"""The advice: every catch option, and the one that the control rule picks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from seal_assess.advice.advised import Advised, advised_catch, withheld
from seal_assess.advice.options import CatchOption, Planner, Unmet, split
from seal_assess.advice.outlook import Outlook
from seal_assess.advice.rule import (
    SHARES,
    DataStatus,
    ReferencePoints,
    data_status,
    goals,
)
from seal_assess.advice.status import PupTrend, pup_trend
from seal_assess.advice.timing import advice_settings, current_catch, first_catch_year
from seal_assess.advice.verdict import verdict_on
from seal_assess.arrays import Floats, Integers
from seal_assess.inference.checks import Check, check_named, failed_among
from seal_assess.inference.fit import Fit, require_valid
from seal_assess.inference.uncertainty import Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.forecast import Catch, plan_notes
from seal_assess.inputs.years import list_years
from seal_assess.models.catalogue import fitted_model
from seal_assess.notes import Note, warnings_among
from seal_assess.prose import whole_seals
from seal_assess.result import Result

_CURVE_POINTS = 31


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
    relative: Estimate  # The stock over Nmax.
    n_max: Estimate
    pup_trend: PupTrend | None
    reference_points: ReferencePoints
    place: str  # Among the reference points.
    probabilities: dict[str, float]  # Of being above each reference point now.
    data_status: DataStatus
    options: dict[str, CatchOption | None]
    unmet: dict[str, str]  # Why an option is None.
    advised: Advised
    curve: ProbabilityCurve
    notes: tuple[Note, ...]
    checks: tuple[Check, ...] = ()
    derived: Mapping[str, Estimate | None] = field(default_factory=dict)  # K and r_max, with density.
    starts: int | None = None
    seed: int | None = None
    wider_prior: "Advice | None" = None  # Only where a wider prior moves the stock.

    def __repr__(self) -> str:
        return f"<Advice {self.config.name}: {self.advised.reason}>"

    @property
    def verdict(self) -> str:
        return verdict_on(self.checks, self.advised.total)

    @property
    def warnings(self) -> tuple[str, ...]:
        failed = sorted(failed_among(self.checks), key=lambda check: check.name != "prior_dependence")
        return (*(check.message for check in failed), *warnings_among(self.notes))


def _curve(planner: Planner, options: list[CatchOption]) -> ProbabilityCurve:
    catches = np.linspace(0, 1.5 * max(option.total for option in options) or 1000.0, _CURVE_POINTS)
    row = planner.ahead(planner.settings.horizon)
    forecasts = (planner.outlook.under(split(total, planner.settings.pup_share)) for total in catches.tolist())
    rows = [planner.probabilities(forecast, row) for forecast in forecasts]
    # As for the options, a larger catch is never safer.
    return ProbabilityCurve(catches, {name: list(accumulate((row[name] for row in rows), min)) for name in SHARES})


def _poverty_warnings(richer: Catch | Unmet, pbr: Catch) -> Iterator[Note]:
    if isinstance(richer, Unmet) and richer.unlimited:
        return
    if (would_be := 0 if isinstance(richer, Unmet) else whole_seals(richer.total)) < whole_seals(pbr.total):
        yield Note(
            f"Old or scarce data raise the quota. Were the stock data-rich, the rule would give {would_be:,} seals. As "
            f"it is data-poor, it gets PBR: {whole_seals(pbr.total):,}. Consider the lower figure.",
            "warning",
        )


def _setting_notes(config: Config) -> Iterator[Note]:
    settings, start, after = advice_settings(config), first_catch_year(config), config.data.last_year + 1
    if config.require(SurveyedSettings, "Advice").forecast.catch:
        yield Note("Advice does not use forecast.catch. Give catches that are already taken as advice.interim_catch.")
    if settings.year and settings.year >= after and settings.first_catch_year is None:
        yield Note(
            f"The advice year is {settings.year}, but each catch option begins in {after}. Set advice.first_catch_year."
        )
    if len(config.data.removals):
        hunt = recent_hunt(config.data, settings.current_years)
        yield Note(
            f"A catch is in landed seals under the quota, with {hunt.recovery[0]:.0%} of the killed pups and "
            f"{hunt.recovery[1]:.0%} of the adults recovered. "
            f"Other sources go on killing {hunt.outside.pups:,.0f} pups "
            f"and {hunt.outside.adults:,.0f} adults a year under every option, and come off PBR first."
        )
    if start == after and settings.interim_catch:
        yield Note("advice.interim_catch is not used: no year lies before advice.first_catch_year.", "warning")
    elif isinstance(settings.interim_catch, dict):
        yield from plan_notes("advice.interim_catch", settings.interim_catch, after, start - 1)
    elif start > after:
        catch = settings.interim_catch or current_catch(config.data, settings)
        taken = f"{whole_seals(catch.pups):,} pups and {whole_seals(catch.adults):,} adults"
        yield Note(f"Every option has a yearly catch of {taken} in {list_years(range(after, start))}.")


def advise_on(config: Config, outlook: Outlook, basis: str, checks: Sequence[Check]) -> Advice:
    """`checks` are those of the estimate."""
    settings, data, planner = advice_settings(config), config.data, Planner(outlook, config)
    now, status = outlook.unhunted, data_status(data, settings)
    points, relative = ReferencePoints.of(now.n_max.estimate), now.relative.at(planner.now)
    (rule, chosen), place = planner.by_rule(status), ReferencePoints.of(1.0).place(relative.estimate)

    catches: dict[str, Catch | Unmet] = {
        "zero": Catch(),
        "current": current_catch(data, settings),
        "equilibrium": planner.equilibrium(),
        "n70": chosen if rule == "n70" else planner.safe(*goals(settings)["n70"]),
        **({rule: chosen} if rule in goals(settings) else {}),
        "pbr": planner.pbr(),
    }
    found = {name: planner.evaluate(each) if isinstance(each, Catch) else each for name, each in catches.items()}
    standard = [option for option in found.values() if isinstance(option, CatchOption)]
    found |= planner.listed()

    options = {name: option if isinstance(option, CatchOption) else None for name, option in found.items()}
    notes = [
        Note(f"Option {name}: {each.warning}", "warning") for name, each in options.items() if each and each.warning
    ]
    advised = advised_catch(config, rule, found.get(rule, found["zero"]), place, status)
    if check_named(failed_among(checks), "precision"):
        advised = withheld(advised)
    if advised.option == "pbr":
        notes += _poverty_warnings(planner.by_rule(status._replace(data_rich=True))[1], planner.pbr())
    return Advice(
        config=config,
        basis=basis,
        year=settings.year or data.last_year,
        years=outlook.years,
        stock=now.band("total").at(planner.now),
        relative=relative,
        n_max=now.n_max,
        pup_trend=pup_trend(data.pup_surveys, settings.trend_surveys),
        reference_points=points,
        place=place,
        probabilities=planner.probabilities(now, planner.now),
        data_status=status,
        options=options,
        unmet={name: option.reason for name, option in found.items() if isinstance(option, Unmet)},
        advised=advised,
        curve=_curve(planner, standard),
        notes=(*notes, *_setting_notes(config)),
    )


def advise_fit(fit: Fit) -> Advice:
    """The advice from this fit alone. Raises FitError if it has not converged."""
    return advise_on(
        fit.config,
        Outlook.of(fit.config, fitted_model(fit.config), require_valid(fit), fit.seed),
        "laplace",
        fit.checks,
    )
