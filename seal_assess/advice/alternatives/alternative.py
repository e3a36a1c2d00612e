"""What is found under one alternative, and the range of the quotas under all of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from seal_assess.advice.options import CatchOption, rounded_down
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
    quota: float | None = None  # Its own, by the control rule.
    quota_error: float | None = None
    above_n_lim: float | None = None  # The probability under the advised catch, in the year of `sustainable`.
    above_n_lim_error: float = 0.0  # From its own draws.
    error_from_catch: float = 0.0  # In that probability, from the error of the advised catch.
    failure: str | None = None
    solutions: tuple[Solution, ...] = ()
    configs: tuple[Config, ...] = field(default=(), repr=False)
    chains: tuple[Chains, ...] = field(default=(), repr=False)

    @property
    def printed_quota(self) -> int | None:
        return None if self.quota is None else rounded_down(self.quota, self.quota_error)

    def cells(self) -> Cells:
        names = ("name", "change", "decides", "total", "total_lower", "total_upper")
        names_of_status = ("relative", "relative_lower", "relative_upper", "rule", "quota")
        return {name: getattr(self, name) for name in (*names, *names_of_status)} | {
            "monte_carlo_se": self.quota_error,
            "above_n_lim": self.above_n_lim,
            "failure": self.failure,
        }


def own_row(stock: Estimate, relative: Estimate, rule: str, advised: CatchOption | None) -> Alternative:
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
        rule=rule,
        quota=advised.total if advised else None,
        quota_error=advised.monte_carlo_se if advised else None,
        above_n_lim=advised.sustained if advised else None,
    )


@dataclass(frozen=True)
class QuotaRange:
    """Over the advice itself and its alternatives, as printed."""

    lowest: int
    highest: int
    alternatives: int
    without_quota: int  # How many of the alternatives give none.

    @classmethod
    def over(cls, advised: int | None, alternatives: Sequence[Alternative]) -> "QuotaRange | None":
        quotas = [each.printed_quota for each in alternatives]
        given = [quota for quota in (advised, *quotas) if quota is not None]
        if not (alternatives and given):
            return None
        return cls(min(given), max(given), len(quotas), quotas.count(None))

    def in_words(self) -> str:
        tested = "the one alternative that was" if self.alternatives == 1 else f"the {self.alternatives} alternatives"
        if self.without_quota == self.alternatives:
            return f"The control rule gives no quota under {tested} tested."
        if self.lowest < self.highest:
            found = f"from {self.lowest:,} to {self.highest:,} seals a year"
        else:
            found = f"{self.highest:,} seals a year" if self.highest else "no catch"
        missing = f", and no quota under {self.without_quota} of them" if self.without_quota else ""
        return f"Over this assessment and {tested} tested, the control rule gives {found}{missing}."
