"""Safe, unsafe or undecided: the verdict on one procedure in one operating model."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from seal_assess import limits
from seal_assess.management.simulation.means import Z_90, wilson_interval
from seal_assess.prose import capitalised

Safety = Literal["safe", "unsafe", "undecided"]

IcesResult = Literal["met", "not_met", "undecided"]
FEWEST_YEARS = 30
ICES_RISK = 0.05  # The criterion of ICES: the largest yearly probability of being below Nlim.


def replicates_to_decide(share: float, limit: float) -> int | None:
    """With this many, the interval of that share would exclude the limit. None if no run can be so large."""
    needed = Z_90**2 * limit * (1 - limit) / max((share - limit) ** 2, 1e-30)
    unit = 10 ** max(math.floor(math.log10(needed)) - 1, 0)
    return int(math.ceil(needed / unit) * unit) if needed <= limits.FITS else None


class Conditions(NamedTuple):
    """What an operating model and its trial allow to be concluded, whatever the procedure."""

    limit: float
    independent: float  # The most replicates that count as independent.
    from_estimate: bool
    quota_years: int
    adult_mortality: float  # The median.
    starts_depleted: bool
    senescence_age: float = math.inf  # The median.
    taken: float = 1.0  # The share of the quota.

    @property
    def years_needed(self) -> int:
        """A long-lived stock outlasts 30 years with no pups at all."""
        life_span = min(2 / self.adult_mortality, self.senescence_age + 10)
        return max(FEWEST_YEARS, math.ceil(life_span - 1e-9))

    @property
    def obstacle(self) -> str | None:
        """Why no number of replicates could show that a hunt is safe."""
        if self.hidden_risk or self.taken >= 1:
            return self.hidden_risk
        return (
            f"only {self.taken:.0%} of the quota is taken, so the quota itself is not tested. Let the reference set "
            "take all of it, and keep this model under mse.robustness"
        )

    @property
    def hidden_risk(self) -> str | None:
        """Why the run cannot show the whole risk, even with no hunt."""
        if self.from_estimate:
            return "`truth: estimate` leaves out the uncertainty of the stock. Use `truth: posterior`"
        if self.quota_years < self.years_needed:
            return (
                f"{self.quota_years} years of quotas are too few to show a collapse of this stock. "
                f"Raise mse.years by {self.years_needed - self.quota_years}"
            )
        return None


class Verdict(NamedTuple):
    safety: Safety
    reason: str
    replicates_needed: int | None = None


DEPLETED = "the stock starts below Nlim in most replicates, so only no catch is safe"
NO_CATCH = Verdict("safe", "It takes no catch, which is safe by definition.")


def verdict_of(added_risk: float, prob_halved: float, replicates: int, hunts: bool, conditions: Conditions) -> Verdict:
    scores = {"added_risk": added_risk, "prob_halved": prob_halved}
    count = min(replicates, conditions.independent)
    limit = conditions.limit
    if above := [name for name, share in scores.items() if wilson_interval(share, count)[0] > limit]:
        return Verdict("unsafe", f"{' and '.join(above)} {'are' if above[1:] else 'is'} clearly above {limit:g}.")
    if conditions.starts_depleted and hunts:
        return Verdict("unsafe", f"It allows a catch, but {DEPLETED}.")
    if conditions.obstacle:
        return Verdict("undecided", f"{capitalised(conditions.obstacle)}.")
    worst = max(scores.values())
    if wilson_interval(worst, count)[1] <= limit:
        return Verdict("safe", f"added_risk and prob_halved are clearly within {limit:g}.")
    needed = replicates_to_decide(worst, limit)
    if needed is None:
        return Verdict("undecided", f"The risk is so near {limit:g} that over {limits.FITS:,} replicates are needed.")
    more_draws = ", with more draws (sample.max_draws)," if count < replicates else ""
    return Verdict("undecided", f"About {needed:,} replicates{more_draws} would decide it.", needed)


def overall(verdicts: Iterable[str]) -> Safety:
    """Over the reference set."""
    found = set(verdicts)
    return "unsafe" if "unsafe" in found else "safe" if found == {"safe"} else "undecided"


def ices_result(prob3: float, replicates: float, conditions: Conditions, hunts: bool) -> IcesResult:
    lower, upper = wilson_interval(prob3, min(replicates, conditions.independent))
    if lower > ICES_RISK:
        return "not_met"
    obstacle = conditions.obstacle if hunts else conditions.hidden_risk
    return "met" if upper <= ICES_RISK and not obstacle else "undecided"


def overall_ices(results: Iterable[IcesResult]) -> IcesResult:
    """Over the reference set."""
    found = set(results)
    return "not_met" if "not_met" in found else "met" if found == {"met"} else "undecided"
