"""An advice, whether it comes from one model or from an ensemble, and whatever sets its quota."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from seal_assess.advice.advised_catch import Advised
from seal_assess.advice.alternatives.alternative import Alternative, QuotaRange, own_row
from seal_assess.advice.checks.assumptions import Assumption
from seal_assess.advice.checks.relaxed import Relaxed, relaxed_limits
from seal_assess.advice.checks.verdict import verdict_on
from seal_assess.advice.futures import scenario_of
from seal_assess.advice.options import CatchOption, SolvedCatch, Unmet
from seal_assess.advice.outcome import Findings, Outcome, SetBy, outcome_of, set_by
from seal_assess.advice.rule import DataStatus, ReferencePoints
from seal_assess.advice.standing import PupTrend, Standing
from seal_assess.advice.timing import advice_settings
from seal_assess.advice.what_if.answer import Answer
from seal_assess.arrays import Floats, Integers
from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.fitting.solutions import Solution
from seal_assess.inference.fitting.uncertainty import Band, Estimate
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.config import Config, one_for_each_stock
from seal_assess.notes import Note, warnings_among
from seal_assess.prose import said_of_each, whole_seals
from seal_assess.result import Cells, Result


class ProbabilityCurve(NamedTuple):
    catches: Floats
    probabilities: dict[str, list[float]]


class Member(NamedTuple):
    weight: float
    advice: "Advice"


class AppliedProcedure(NamedTuple):
    """The procedure that set a quota."""

    name: str
    refits: bool
    approximate: bool  # Whether its quota comes from a fit.
    description: str  # Its rule, in words.
    grounds: str  # How that gave this quota.
    tested: bool
    result_of_test: str  # What "safe" meant there. Empty unless it was safe.
    faults: Mapping[str, Sequence[str]]  # Why the test does not cover the present situation, by condition.
    cells: Cells  # As advice.json stores it.
    next_decision: int  # The data year by which it must decide again.
    excused: tuple[Check, ...] = ()  # The failed checks that are only warnings.


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Result):
    """The result of `advise` and `apply_procedure`, and the advice of an ensemble.

    Attributes:
        outcome: The advice itself: its `kind`, `cause`, `total`, `review_by` and `status_withheld`.
        advised: The calculated catch: its `rule`, `option`, `total`, `reason` and `capped_by`.
        supported: Whether that figure is advice, which it is unless the outcome is `no_advice`.
        by_rule: The control rule's own catch, where something else sets the quota.
        stock: The total in the last data year. `relative` is that over `n_max`.
        reference_points: `n_max`, `n_70`, `n_50` and `n_lim`. `probabilities` has the chance of being above each.
        options: The catch options by name. One with no solution is None, and `unmet` says why.
        checks: As those of a `Fit`. `verdict` sums them up.
        alternatives: The same advice under other priors and assumptions.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_hooded_2019.yaml"))
        >>> seal_assess.advise(fit).options["equilibrium"] is None
        True
    """

    config: Config  # For an ensemble it gives the years and the rule, which the members share.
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
    solved: Mapping[str, CatchOption | Unmet]  # Every option, or what keeps it from having a catch.
    advised: Advised
    curve: ProbabilityCurve
    notes: tuple[Note, ...]
    checks: tuple[Check, ...] = ()
    by_rule: Advised | None = None  # What the control rule gives, where something else sets the quota or caps it.
    rule_quota: SolvedCatch | None = None  # The rule's catch under the cap, apart from its limit `quota_robust`.
    derived: Mapping[str, Estimate | None] = field(default_factory=dict)  # K and r_max, with density.
    starts: int | None = None
    seed: int | None = None
    wider_prior: "Advice | None" = None  # Only where a wider prior moves the stock.
    assumptions: tuple[Assumption, ...] = ()
    fit: Fit | None = None
    posterior: Posterior | None = None  # The draws behind it.
    solutions: tuple[Solution, ...] = ()  # Only where there are several.
    alternatives: tuple[Alternative, ...] = ()
    what_if: tuple[Answer, ...] = ()
    as_assessed: Answer | None = None  # The same figures for the advice itself, where there are questions.
    procedure: AppliedProcedure | None = None
    members: Mapping[str, Member] = field(default_factory=dict)
    ensemble_config: Config | None = None  # The config that lists the members.
    sources: tuple[Path, ...] = ()  # Files that were read besides the config's.

    def __repr__(self) -> str:
        outcome = self.outcome
        total = f" of {whole_seals(outcome.total):,} seals" if outcome.total else ""
        return f"<Advice {self.config.name}: {outcome.kind}{total} ({outcome.cause})>"

    @property
    def options(self) -> dict[str, CatchOption | None]:
        return {name: each if isinstance(each, CatchOption) else None for name, each in self.solved.items()}

    @property
    def unmet(self) -> dict[str, str]:
        """Why an option is None."""
        return {name: each.reason for name, each in self.solved.items() if isinstance(each, Unmet)}

    @property
    def advised_option(self) -> CatchOption | None:
        return self.options.get(self.advised.option or "")

    @property
    def rule_result(self) -> Advised:
        return self.by_rule or self.advised

    @property
    def rule_option(self) -> CatchOption | None:
        return self.options.get(self.rule_result.option or "")

    @property
    def set_by(self) -> SetBy:
        return set_by(self.advised.rule)

    @property
    def all_checks(self) -> tuple[Check, ...]:
        """With the failed ones that are only warnings for a procedure."""
        return (*self.checks, *(self.procedure.excused if self.procedure else ()))

    @property
    def asked_for(self) -> str:
        """The option that the group or the rule asks for, even if that has no solution."""
        adopted = advice_settings(self.config).adopted
        return adopted.option if adopted and self.set_by == "adopted" else self.advised.rule

    def equivalents(self, catch: CatchOption | SolvedCatch) -> int:
        """As it is printed, in adult equivalents."""
        solved = catch.solved if isinstance(catch, CatchOption) else catch
        return solved.equivalents(advice_settings(self.config).pups_per_adult)

    @property
    def outcome(self) -> Outcome:
        option = self.advised_option
        asked = self.solved.get(self.asked_for)
        # A solved catch that prints as zero has missed its goal, as near as the draws can tell.
        too_small = isinstance(asked, CatchOption) and asked.total > 0 and not asked.printed[0]
        findings = Findings(
            self.config,
            self.advised,
            self.all_checks,
            option.printed[0] if option else None,
            self.data_status,
            below_n_lim=bool(self.standing and self.standing.below_n_lim),
            goal_met=not (isinstance(asked, Unmet) or too_small),
            next_decision=self.procedure.next_decision if self.procedure else None,
        )
        return outcome_of(findings)

    @property
    def supported(self) -> bool:
        return self.outcome.kind != "no_advice"

    @property
    def shows_status(self) -> bool:
        """Whether the advice sheet gives the stock's size and status."""
        return self.standing is not None and not self.outcome.status_withheld

    @property
    def relaxed(self) -> list[Relaxed]:
        return relaxed_limits((self.config, *(each.config for each in self.models.values())), self.all_checks)

    @property
    def approximate(self) -> bool:
        """Whether the advised catch itself was solved from a fit."""
        if self.procedure:
            return self.procedure.approximate
        given = ("zero", "current", *advice_settings(self.config).named_options)
        return self.method == "fit" and self.advised.option not in (None, *given)

    @property
    def models(self) -> dict[str, "Advice"]:
        """The advice of each model that has a part in this one. One model alone has an empty name."""
        return {name: each.advice for name, each in self.members.items() if each.weight} or {"": self}

    @property
    def own_config(self) -> Config:
        """The one that the user gave."""
        return self.ensemble_config or self.config

    @property
    def scenarios(self) -> list[str]:
        return self.described_scenarios(plain=False)

    def described_scenarios(self, plain: bool) -> list[str]:
        """Each once, with its members unless all have it."""
        configs = {name: each.advice.config for name, each in self.members.items()} or {"": self.config}
        return said_of_each({name: filter(None, [scenario_of(each, plain=plain)]) for name, each in configs.items()})

    @property
    def unhunted_stock(self) -> Band:
        """The total in each of `years`, with no catch after any interim one."""
        zero = self.options["zero"]
        assert zero
        return zero.stock

    @property
    def place(self) -> str | None:
        return self.standing.place if self.standing else None

    @property
    def alternative_rows(self) -> list[Alternative]:
        own = own_row(self.stock, self.relative, self.rule_result.rule, self.rule_quota)
        advised = self.advised_option
        return [replace(own, above_n_lim=advised.sustained if advised else None), *self.alternatives]

    @property
    def quota_range(self) -> QuotaRange | None:
        return QuotaRange.over(advice_settings(self.config).pups_per_adult, self.rule_quota, self.alternatives)

    @property
    def changed_configs(self) -> tuple[Config, ...]:
        """Those of the members and the alternatives that read other files."""
        of_members = (each.advice.config for each in self.members.values())
        of_alternatives = (each for one in self.alternatives for each in one.configs)
        return one_for_each_stock([self.own_config, *of_members, *of_alternatives])[1:]

    @property
    def verdict(self) -> str:
        excused = self.procedure.excused if self.procedure else ()
        verdict = verdict_on(self.checks, self.advised, excused, self.approximate, self.relaxed)
        return f"{verdict} {quotas.in_words()}" if (quotas := self.quota_range) else verdict

    @property
    def warnings(self) -> tuple[str, ...]:
        failed = sorted(failed_among(self.checks), key=lambda check: check.name != "prior_dependence")
        messages = (f"{check.name}: {check.message}" if self.members else check.message for check in failed)
        return (*messages, *warnings_among(self.notes))
