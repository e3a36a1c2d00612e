"""What is found under one alternative, and the range of the quotas under all of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from seal_assess.advice.options import CappedBy, SolvedCatch, split
from seal_assess.inference.fitting.solutions import Solution
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inference.sampling.chains import Chains
from seal_assess.inputs.config import Config
from seal_assess.result import Cells


@dataclass(frozen=True, eq=False, kw_only=True)
class Alternative:
    """One with a `failure` has no figures. An error is a Monte Carlo standard error."""

    name: str
    change: str  # In words.
    parameter: str | None = None  # Whose assumption it removes.
    decides: bool  # Whether it counts in the two checks.
    total: float | None = None  # The stock in the last data year.
    total_lower: float | None = None
    total_upper: float | None = None
    relative: float | None = None  # That over Nmax.
    relative_lower: float | None = None
    relative_upper: float | None = None
    relative_error: float = 0.0
    rule: str | None = None
    quota: float | None = None  # Its own, by the control rule and the cap, apart from the limit `quota_robust`.
    quota_error: float | None = None
    pup_share: float = 0.0  # Of that quota.
    capped_by: CappedBy | None = None
    above_n_lim: float | None = None  # The probability under the advised catch, in the year of `sustainable`.
    above_n_lim_error: float = 0.0  # From its own draws.
    error_from_catch: float = 0.0  # In that probability, from the error of the advised catch.
    failure: str | None = None
    solutions: tuple[Solution, ...] = ()
    configs: tuple[Config, ...] = field(default=(), repr=False)
    chains: tuple[Chains, ...] = field(default=(), repr=False)

    @property
    def solved(self) -> SolvedCatch | None:
        return None if self.quota is None else SolvedCatch(split(self.quota, self.pup_share), self.quota_error)

    def with_quota(self, rule: str, quota: SolvedCatch | None) -> "Alternative":
        if quota is None:
            return replace(self, rule=rule)
        return replace(
            self,
            rule=rule,
            quota=quota.total,
            quota_error=quota.error,
            pup_share=quota.pup_share,
            capped_by=quota.capped_by,
        )

    def cells(self) -> Cells:
        names = ("name", "change", "decides", "total", "total_lower", "total_upper")
        names_of_status = ("relative", "relative_lower", "relative_upper", "rule", "quota")
        return {name: getattr(self, name) for name in (*names, *names_of_status)} | {
            "monte_carlo_se": self.quota_error,
            "above_n_lim": self.above_n_lim,
            "failure": self.failure,
            "capped_by": self.capped_by,
        }


def own_row(stock: Estimate, relative: Estimate, rule: str, quota: SolvedCatch | None) -> Alternative:
    """The advice itself, for the first row of the table."""
    return Alternative(
        name="as assessed",
        change="as assessed",
        decides=True,
        total=stock.estimate,
        total_lower=stock.lower,
        total_upper=stock.upper,
        relative=relative.estimate,
        relative_lower=relative.lower,
        relative_upper=relative.upper,
    ).with_quota(rule, quota)


@dataclass(frozen=True)
class QuotaRange:
    """Over the advice itself and its alternatives, in adult equivalents as they are printed."""

    lowest: int
    highest: int
    alternatives: int
    without_quota: int  # How many of the alternatives give none.
    capped: bool

    @classmethod
    def over(
        cls, pups_per_adult: float, own: SolvedCatch | None, alternatives: Sequence[Alternative]
    ) -> "QuotaRange | None":
        advised, *quotas = (
            None if each is None else each.equivalents(pups_per_adult)
            for each in (own, *(one.solved for one in alternatives))
        )
        given = [quota for quota in (advised, *quotas) if quota is not None]
        if not (alternatives and given):
            return None
        capped = any(each and each.capped_by for each in (own, *alternatives))
        return cls(min(given), max(given), len(quotas), quotas.count(None), capped)

    def in_words(self) -> str:
        tested = "the one alternative that was" if self.alternatives == 1 else f"the {self.alternatives} alternatives"
        if self.without_quota == self.alternatives:
            return f"The control rule gives no figure under {tested} tested."
        found = f"from {self.lowest:,} to {self.highest:,}" if self.lowest < self.highest else f"{self.highest:,}"
        found = f"{found} adult equivalents a year" if self.highest else "zero"
        missing = f", and no figure under {self.without_quota} of them" if self.without_quota else ""
        rule = "the control rule with its cap" if self.capped else "the control rule"
        return f"Over this assessment and {tested} tested, {rule} gives {found}{missing}."
