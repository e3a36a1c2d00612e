"""Advice across several models, and what each one's advice would do if another were true."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from seal_assess.advice.advise import Advice
from seal_assess.advice.advised import Advised, advised_catch, too_imprecise
from seal_assess.advice.alternatives.record import Alternative, QuotaRange, own_row
from seal_assess.advice.alternatives.repeat import Subject
from seal_assess.advice.alternatives.robust import NAMES
from seal_assess.advice.alternatives.run import run_alternatives, without_status
from seal_assess.advice.alternatives.variations import first_stock_variations
from seal_assess.advice.basis import Basis, draw_until_precise
from seal_assess.advice.checked import advice_from
from seal_assess.advice.mixture import MixedForecaster
from seal_assess.advice.options import CatchOption, Outcome, Unmet
from seal_assess.advice.planner import Planner
from seal_assess.advice.remarks import monte_carlo_warnings
from seal_assess.advice.rule import DataStatus
from seal_assess.advice.standing import Standing, standing_cells
from seal_assess.advice.sustainable import check_sustainable
from seal_assess.advice.timing import advice_settings, sustained_year
from seal_assess.advice.verdict import check_posterior, verdict_on
from seal_assess.arrays import Integers
from seal_assess.errors import FitError
from seal_assess.inference.checks.check import Check, check_limits, failed_among
from seal_assess.inference.fitting.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inputs.config import Config, one_for_each_stock
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.notes import Note
from seal_assess.prose import joined
from seal_assess.result import Cells
from seal_assess.studies.members import member_configs, member_notes
from seal_assess.studies.runner import Runner
from seal_assess.studies.study import Study


class Member(NamedTuple):
    weight: float
    advice: Advice

    def cells(self) -> Cells:
        advice = self.advice
        figures = {"total": advice.stock, "relative": advice.relative}
        return {
            "model": advice.config.settings.model,
            "weight": self.weight,
            **{
                name + suffix: value
                for name, estimate in figures.items()
                for suffix, value in zip(("", "_se", "_lower", "_upper"), estimate, strict=True)
            },
            "n_max": advice.n_max.estimate,
            "rule": advice.advised.rule,
            "advised": advice.advised.total,
            "monte_carlo_se": option.monte_carlo_se if (option := advice.advised_option) else None,
            "failed_checks": " ".join(check.name for check in failed_among(advice.checks)),
        }


class Status(NamedTuple):
    total: Estimate
    relative: Estimate
    n_max: Estimate
    standing: Standing | None
    probabilities: dict[str, float]
    data: DataStatus


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ensemble(Study):
    name = "ensemble"

    members: dict[str, Member]
    shared: Config  # For the years and the rule, which all members have in common, and for the limits of the checks.
    method: str  # "posterior" if every member with a weight is sampled, or else "fit".
    years: Integers
    status: Status
    options: dict[str, CatchOption | Unmet]
    advised: Advised
    alternatives: tuple[Alternative, ...]
    decisions: dict[str, dict[str, Outcome]]  # By whose advice is followed, and by the member that is true.
    starts: int
    seed: int

    @property
    def advised_option(self) -> CatchOption | None:
        option = self.options.get(self.advised.option or "")
        return option if isinstance(option, CatchOption) else None

    @property
    def alternative_rows(self) -> list[Alternative]:
        own = own_row(self.status.total, self.status.relative, self.advised.rule, self.advised_option)
        return [own, *self.alternatives]

    @property
    def verdict(self) -> str:
        quotas = QuotaRange.over(option.printed[0] if (option := self.advised_option) else None, self.alternatives)
        return verdict_on(self.checks, self.advised.total, quotas)

    @property
    def tables(self) -> dict[str, list[Cells]]:
        options = [
            {"option": name, "advised": name == self.advised.option}
            | (each.cells() if isinstance(each, CatchOption) else {"note": each.reason})
            for name, each in self.options.items()
        ]
        decisions = [
            {"advice_of": chosen, "true_member": true} | Outcome.cells(each)
            for chosen, outcomes in self.decisions.items()
            for true, each in outcomes.items()
        ]
        members = [{"member": name} | each.cells() for name, each in self.members.items()]
        tables = {"ensemble": options, "ensemble_members": members, "ensemble_decisions": decisions}
        if self.alternatives:
            tables["ensemble_alternatives"] = [each.cells() for each in self.alternatives]
        return tables

    @property
    def figures(self) -> Cells:
        status = self.status
        return {
            "verdict": self.verdict,
            "method": self.method,
            "basis": "posterior" if self.method == "posterior" else "laplace",
            "advised": self.advised._asdict(),
            "status": {
                "year": self.shared.data.last_year,
                **{name: getattr(status, name)._asdict() for name in ("total", "relative", "n_max")},
                **standing_cells(status.standing),
                **{f"p_above_{name}": probability for name, probability in status.probabilities.items()},
                **status.data._asdict(),
            },
            "options": {
                name: each.cells() if isinstance(each, CatchOption) else None for name, each in self.options.items()
            },
            "unmet": {name: each.reason for name, each in self.options.items() if isinstance(each, Unmet)},
            "members": {name: each.cells() for name, each in self.members.items()},
            "decisions": self.tables["ensemble_decisions"],
            "alternatives": [each.cells() for each in self.alternatives],
        }


def _checks(members: Mapping[str, Member]) -> list[Check]:
    """Each member keeps its checks, under its own name. Some checks are made once, for them all."""
    return [
        check._replace(name=f"{name}.{check.name}")
        for name, each in members.items()
        for check in each.advice.checks
        if check.name not in ("posterior", *NAMES)
    ]


def _findings(config: Config, members: Mapping[str, Member], outcomes: Mapping[str, Outcome]) -> Iterator[Note]:
    counted = {name: each.advice for name, each in members.items() if each.weight}
    quotas = [option.printed[0] for each in counted.values() if (option := each.advised_option)]
    if len(set(quotas)) > 1:
        yield Note(f"The members' own advice runs from {min(quotas):,} to {max(quotas):,} seals.")
    if len({each.data_status[:2] for each in counted.values()}) > 1:
        yield Note(
            (
                "The members differ in how rich their data are. The rule is applied as for the member with the "
                "poorest data."
            ),
            "warning",
        )
    limit = check_limits(config).sustainable or 0.0
    if unsafe := [name for name in counted if (each := outcomes.get(name)) and each.total and each.sustained < limit]:
        text = (
            f"the advised catch leaves a probability under {limit:g} of being above Nlim in {sustained_year(config)}."
        )
        yield Note(f"In {joined(unsafe)}, {text}", "warning")
    if unused := [name for name in members if name not in counted]:
        yield Note(f"With a weight of zero, {joined(unused)} has no part in the advice or in the verdict.")


@contextmanager
def _member_needed(name: str) -> Iterator[None]:
    try:
        yield
    except FitError as error:
        raise FitError(f"The member '{name}' has no result, so the ensemble has none. {error}") from None


class _Pool:
    """The members that have a weight, and the planner of their mixture."""

    def __init__(self, bases: Mapping[str, Basis], shares: Mapping[str, float], config: Config) -> None:
        self._bases = {name: each for name, each in bases.items() if shares[name]}
        self._weights = [shares[name] for name in self._bases]
        # The limits are the ensemble's own, and the years are those that its members share.
        limits = {f"checks.{name}": getattr(check_limits(config), name) for name in ("sustainable", *NAMES)}
        self._config = next(iter(self._bases.values())).result.config.with_changes(limits)
        statuses = [each.forecaster.status for each in self._bases.values()]
        self.status = min(statuses, key=lambda each: (each.recent_accurate_survey, each.data_rich))
        self.planner = self._mixed()
        if not any(too_imprecise(each.result.checks) for each in self._bases.values()):
            draw_until_precise(lambda: self.planner, self.status, self._lengthen)

    def _mixed(self) -> Planner:
        forecasters = {}
        for name, each in self._bases.items():
            with _member_needed(name):
                forecasters[name] = each.forecaster
        return Planner(MixedForecaster(forecasters, self._weights, self._config))

    def _lengthen(self, factor: float) -> bool:
        lengthened = [each.lengthen(factor) for each in self._bases.values()]
        self.planner = self._mixed()
        return any(lengthened)


def _decisions(
    planners: Mapping[str, Planner], members: Mapping[str, Member], chosen: CatchOption | None
) -> dict[str, dict[str, Outcome]]:
    """The table has a cell for each pair of members, so only the ensemble's own row has the stock in every year."""

    @cache
    def outcomes(catch: Catch) -> dict[str, Outcome]:
        return {true: each.outcome(catch) for true, each in planners.items()}

    table = {name: outcomes(option.catch) for name, each in members.items() if (option := each.advice.advised_option)}
    if chosen:
        table["ensemble"] = {true: each.evaluate(chosen.catch) for true, each in planners.items()}
    return table


def ensemble_with(config: Config, posterior: bool | None, starts: int, seed: int, resources: Resources) -> Ensemble:
    check_counts(seed, starts=starts)
    configs = member_configs(config, posterior)
    shares = config.require(SurveyedSettings, "An ensemble").ensemble.shares
    bases = {}
    for number, (name, each) in enumerate(configs.items()):
        # With one seed the members' Monte Carlo errors would be correlated, and that of their mean unknown.
        own_seed = seed + number if advice_settings(each).method == "posterior" else seed
        with _member_needed(name):
            bases[name] = Basis(each, starts, own_seed, resources)
            bases[name].require_valid()
    pool = _Pool(bases, shares, config)
    members = {
        name: Member(shares[name], advice_from(each, resources, alternatives=False)) for name, each in bases.items()
    }

    counted = {name: each for name, each in members.items() if each.weight}
    planner = pool.planner
    options = planner.options(pool.status)
    checks = _checks(counted)
    several = any(each.advice.solutions for each in counted.values())
    advised, standing = advised_catch(planner, options, pool.status, checks, several)
    chosen = option if isinstance(option := options.get(advised.option or ""), CatchOption) else None
    sampled = all(each.advice.method == "posterior" for each in counted.values())
    sustainable, largest = check_sustainable(planner, chosen)
    options |= largest
    checks += [check_posterior(sampled), sustainable]
    decisions = _decisions({name: each.planner for name, each in bases.items()}, members, chosen)
    findings = list(_findings(planner.config, members, decisions.get("ensemble", {})))
    alternatives: tuple[Alternative, ...] = ()
    if standing:
        subject = Subject({name: bases[name].result for name in counted}, shares, planner, pool.status, chosen)
        variations = first_stock_variations({name: configs[name] for name in counted})
        alternatives, robust, warnings = run_alternatives(subject, variations, resources)
        checks += robust
        findings += [*monte_carlo_warnings(planner, pool.status), *warnings]
    else:
        checks += without_status(planner.config, advised.total == 0)
    now = planner.forecaster.unhunted.probabilities(planner.config.data.last_year)
    # A member with no weight is still in the decision table, so the warnings on its data count.
    notes = {name: each.advice.notes if each.weight else configs[name].data.notes for name, each in members.items()}
    return Ensemble(
        config=config,
        checks=tuple(checks),
        notes=tuple(member_notes(config, configs, notes)),
        changed=one_for_each_stock([config, *configs.values()])[1:],
        findings=tuple(findings),
        passed=not failed_among(checks),
        members=members,
        shared=planner.config,
        method="posterior" if sampled else "fit",
        years=planner.forecaster.years,
        status=Status(planner.stock, planner.relative, planner.forecaster.n_max, standing, now, pool.status),
        options=options,
        advised=advised,
        alternatives=alternatives,
        decisions=decisions,
        starts=starts,
        seed=seed,
    )


def ensemble(
    config: Config,
    *,
    posterior: bool | None = False,
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    runner: Runner | None = None,
) -> Ensemble:
    """Advise across the config's `ensemble.members`. Raises FitError if one of them does not converge.

    With `posterior=None` the method is the config's `advice.method`, as it is for the command.
    """
    runner = runner or Runner()
    return ensemble_with(config, posterior, starts, seed, Resources(runner.jobs, runner.progress))
