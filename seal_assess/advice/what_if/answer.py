"""What is found for one question."""

from dataclasses import dataclass

from seal_assess.advice.options import SolvedCatch
from seal_assess.advice.rule import Rule
from seal_assess.inference.fitting.uncertainty import Band, Estimate
from seal_assess.result import Cells


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """One with a `failure` has no figures."""

    name: str
    question: str  # In words, as a sentence.
    relative: Estimate | None = None  # The stock in the last data year, over the question's own Nmax.
    rule: Rule | None = None
    quota: SolvedCatch | None = None  # Its own, by the control rule and the cap, apart from the limit `quota_robust`.
    above_n_lim: float | None = None  # The probability under the advised catch, in the year of `sustainable`.
    above_n_70_unhunted: float | None = None  # The probability at the horizon, with no catch.
    course: Band | None = None  # The stock over Nmax from the last data year on, under the advised catch or none.
    failure: str | None = None

    def cells(self) -> Cells:
        relative = self.relative
        quota = self.quota
        return {
            "name": self.name,
            "question": self.question,
            "relative": relative and relative.estimate,
            "relative_lower": relative and relative.lower,
            "relative_upper": relative and relative.upper,
            "rule": self.rule,
            "quota": quota and quota.total,
            "pups": quota and quota.catch.pups,
            "adults": quota and quota.catch.adults,
            "monte_carlo_se": quota and quota.error,
            "capped_by": quota and quota.capped_by,
            "above_n_lim": self.above_n_lim,
            "above_n_70_with_no_catch": self.above_n_70_unhunted,
            "failure": self.failure,
        }
