"""An advice, whether it comes from one model or from an ensemble, and whatever sets its quota."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from seal_assess.advice.advised_catch import Advised
from seal_assess.advice.alternatives.alternative import Alternative, QuotaRange, own_row
from seal_assess.advice.checks.assumptions import Assumption
from seal_assess.advice.checks.remarks import scenario_of
from seal_assess.advice.checks.verdict import SetBy, is_supported, set_by, verdict_on
from seal_assess.advice.options import CatchOption, Unmet
from seal_assess.advice.rule import DataStatus, ReferencePoints
from seal_assess.advice.standing import PupTrend, Standing
from seal_assess.advice.timing import advice_settings
from seal_assess.arrays import Floats, Integers
from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.fitting.solutions import Solution
from seal_assess.inference.fitting.uncertainty import Band, Estimate
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.config import Config, one_for_each_stock
from seal_assess.notes import Note, warnings_among
from seal_assess.prose import said_of_each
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
    faults: tuple[str, ...]  # Why the test does not cover the present situation.
    cells: Cells  # As advice.json stores it.
    excused: tuple[Check, ...] = ()  # The failed checks that are only warnings.


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Result):
    """The result of `advise` and `apply_procedure`, and the advice of an ensemble.

    Attributes:
        advised: The catch: its `rule`, `option`, `total` and `reason`.
        supported: Whether that figure may be quoted as advice.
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
    by_rule: Advised | None = None  # What the control rule gives, where something else sets the quota.
    derived: Mapping[str, Estimate | None] = field(default_factory=dict)  # K and r_max, with density.
    starts: int | None = None
    seed: int | None = None
    wider_prior: "Advice | None" = None  # Only where a wider prior moves the stock.
    assumptions: tuple[Assumption, ...] = ()
    fit: Fit | None = None
    posterior: Posterior | None = None  # The draws behind it.
    solutions: tuple[Solution, ...] = ()  # Only where there are several.
    alternatives: tuple[Alternative, ...] = ()
    procedure: AppliedProcedure | None = None
    members: Mapping[str, Member] = field(default_factory=dict)
    ensemble_config: Config | None = None  # The config that lists the members.
    sources: tuple[Path, ...] = ()  # Files that were read besides the config's.

    def __repr__(self) -> str:
        return f"<Advice {self.config.name}: {self.advised.reason}>"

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
    def supported(self) -> bool:
        """Whether the figure may be quoted as advice."""
        return is_supported(self.set_by, self.advised.total, {check.name: check.status for check in self.checks})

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
        """Each once, with its members unless all have it."""
        configs = {name: each.advice.config for name, each in self.members.items()} or {"": self.config}
        return said_of_each({name: filter(None, [scenario_of(each)]) for name, each in configs.items()})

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
        own = own_row(self.stock, self.relative, self.rule_result.rule, self.rule_option)
        advised = self.advised_option
        return [replace(own, above_n_lim=advised.sustained if advised else None), *self.alternatives]

    @property
    def quota_range(self) -> QuotaRange | None:
        return QuotaRange.over(self.alternative_rows[0].printed_quota, self.alternatives)

    @property
    def changed_configs(self) -> tuple[Config, ...]:
        """Those of the members and the alternatives that read other files."""
        of_members = (each.advice.config for each in self.members.values())
        of_alternatives = (each for one in self.alternatives for each in one.configs)
        return one_for_each_stock([self.own_config, *of_members, *of_alternatives])[1:]

    @property
    def verdict(self) -> str:
        excused = self.procedure.excused if self.procedure else ()
        return verdict_on(self.checks, self.advised, self.quota_range, excused, self.approximate)

    @property
    def warnings(self) -> tuple[str, ...]:
        failed = sorted(failed_among(self.checks), key=lambda check: check.name != "prior_dependence")
        messages = (f"{check.name}: {check.message}" if self.members else check.message for check in failed)
        return (*messages, *warnings_among(self.notes))
