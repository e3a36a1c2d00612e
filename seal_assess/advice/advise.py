"""The advice: every catch option, and the one that the control rule picks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seal_assess.advice.advised import Advised, advised_catch, too_imprecise
from seal_assess.advice.alternatives.record import Alternative, QuotaRange, own_row
from seal_assess.advice.assumptions import Assumption
from seal_assess.advice.from_fit import FitForecaster
from seal_assess.advice.options import CatchOption, Unmet, split
from seal_assess.advice.planner import Planner
from seal_assess.advice.remarks import age_notes, monte_carlo_warnings, poverty_warnings, setting_notes
from seal_assess.advice.rule import SHARES, DataStatus, ReferencePoints
from seal_assess.advice.standing import Standing, n_max_warnings
from seal_assess.advice.sustainable import check_sustainable
from seal_assess.advice.timing import year_after
from seal_assess.advice.trend import PupTrend, pup_trend
from seal_assess.advice.verdict import verdict_on
from seal_assess.arrays import Floats, Integers
from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inference.fitting.fit import Fit, n_max, require_valid
from seal_assess.inference.fitting.solutions import Solution
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.config import Config, one_for_each_stock
from seal_assess.models.catalogue import fitted_model
from seal_assess.notes import Note, warnings_among
from seal_assess.result import Cells, Result

_CURVE_POINTS = 31


class ProbabilityCurve(NamedTuple):
    catches: Floats
    probabilities: dict[str, list[float]]


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Result):
    config: Config
    method: str  # "posterior" or "fit".
    year: int
    years: Integers
    stock: Estimate
    relative: Estimate  # The stock over Nmax.
    n_max: Estimate
    pup_trend: PupTrend | None
    reference_points: ReferencePoints
    standing: Standing | None  # None where no status is given.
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
    assumptions: tuple[Assumption, ...] = ()
    posterior: Posterior | None = None  # The draws behind it.
    solutions: tuple[Solution, ...] = ()  # Only where there are several.
    alternatives: tuple[Alternative, ...] = ()
    procedure: Cells | None = None  # The settings of the procedure that set the quota, if one did.
    by_rule: Advised | None = None  # What the control rule gives, where a procedure sets the quota.
    excused: tuple[str, ...] | None = None  # For a procedure: the failed checks that are only warnings.
    sources: tuple[Path, ...] = ()  # Files that were read besides the config's.

    def __repr__(self) -> str:
        return f"<Advice {self.config.name}: {self.advised.reason}>"

    @property
    def advised_option(self) -> CatchOption | None:
        return self.options.get(self.advised.option or "")

    @property
    def place(self) -> str | None:
        return self.standing.place if self.standing else None

    @property
    def alternative_rows(self) -> list[Alternative]:
        rule = self.by_rule or self.advised
        own = own_row(self.stock, self.relative, rule.rule, self.options.get(rule.option or ""))
        advised = self.advised_option
        return [replace(own, above_n_lim=advised.sustained if advised else None), *self.alternatives]

    @property
    def quota_range(self) -> QuotaRange | None:
        return QuotaRange.over(self.alternative_rows[0].printed_quota, self.alternatives)

    @property
    def changed_configs(self) -> tuple[Config, ...]:
        """Those of the alternatives that read other files."""
        return one_for_each_stock([self.config, *(each for one in self.alternatives for each in one.configs)])[1:]

    @property
    def verdict(self) -> str:
        return verdict_on(self.checks, self.advised.total, self.quota_range, self.excused)

    @property
    def warnings(self) -> tuple[str, ...]:
        failed = sorted(failed_among(self.checks), key=lambda check: check.name != "prior_dependence")
        return (*(check.message for check in failed), *warnings_among(self.notes))


def _curve(planner: Planner, options: list[CatchOption]) -> ProbabilityCurve:
    catches = np.linspace(0, 1.5 * max(option.total for option in options) or 1000.0, _CURVE_POINTS)
    year = year_after(planner.config, planner.settings.horizon)
    forecasts = (planner.forecaster.under(split(total, planner.settings.pup_share)) for total in catches.tolist())
    rows = [{name: each.probability_above(year, share) for name, share in SHARES.items()} for each in forecasts]
    # As for the options, a larger catch is never safer.
    return ProbabilityCurve(catches, {name: list(accumulate((row[name] for row in rows), min)) for name in SHARES})


def advise_on(planner: Planner, checks: Sequence[Check], solutions: tuple[Solution, ...] = ()) -> Advice:
    """`checks` are those of the estimate. The advice has only the check `sustainable`."""
    config = planner.config
    settings = planner.settings
    forecaster = planner.forecaster
    status = forecaster.status
    found = planner.options(status)
    advised, standing = advised_catch(planner, found, status, checks, bool(solutions))
    chosen = found.get(advised.option or "")
    sustainable, largest = check_sustainable(planner, chosen if isinstance(chosen, CatchOption) else None)
    found |= largest
    options = {name: option if isinstance(option, CatchOption) else None for name, option in found.items()}

    notes = [
        Note(f"Option {name}: {each.warning}", "warning") for name, each in options.items() if each and each.warning
    ]
    if advised.option == "pbr":
        notes += poverty_warnings(planner, status)
    if standing:
        notes += [*monte_carlo_warnings(planner, status), *n_max_warnings(planner)]
    return Advice(
        config=config,
        method="posterior" if forecaster.sampled else "fit",
        year=settings.year or config.data.last_year,
        years=forecaster.years,
        stock=planner.stock,
        relative=planner.relative,
        n_max=forecaster.n_max,
        pup_trend=pup_trend(config.data.pup_surveys, settings.trend_surveys),
        reference_points=ReferencePoints.of(forecaster.n_max.estimate),
        standing=standing,
        probabilities=forecaster.unhunted.probabilities(config.data.last_year),
        data_status=status,
        options=options,
        unmet={name: option.reason for name, option in found.items() if isinstance(option, Unmet)},
        advised=advised,
        curve=_curve(planner, [each for name, each in options.items() if each and name not in settings.named_options]),
        notes=(*notes, *setting_notes(config, forecaster.sampled), *age_notes(config, status)),
        checks=(sustainable,),
        solutions=solutions,
    )


def advise_fit(fit: Fit) -> Advice:
    """The advice from this fit alone. Raises FitError if it has not converged."""
    return advise_on(Planner(FitForecaster(fit.config, fitted_model(fit.config), require_valid(fit))), fit.checks)


def reference_points_of(fit: Fit) -> ReferencePoints | None:
    """None where the fit is too imprecise for a status, or lacks what Nmax is defined by."""
    size = n_max(fit)
    return None if size is None or too_imprecise(fit.checks) else ReferencePoints.of(size)
