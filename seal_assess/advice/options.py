"""A catch option: a constant yearly catch, and what it does to the stock."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from seal_assess.inference.fitting.uncertainty import Band, Estimate
from seal_assess.inputs.settings.forecast import Catch, CatchByYear
from seal_assess.prose import probability_down, whole_seals
from seal_assess.result import Cells


@dataclass(frozen=True, eq=False, kw_only=True)
class CatchEffect:
    pups: float
    adults: float
    adult_equivalents: float
    depletion: Estimate
    probabilities: dict[str, float]  # Of being above each reference point at the horizon.
    sustained: float  # The probability of being above Nlim in the year of the check `sustainable`.
    warning: str | None
    by_year: CatchByYear | None = None  # If the catch changes. The figures above are then its means.

    @property
    def total(self) -> float:
        return self.pups + self.adults

    @property
    def catch(self) -> Catch:
        return self.by_year or Catch(pups=self.pups, adults=self.adults)

    def cells(self) -> Cells:
        return {
            "total": self.total,
            "pups": self.pups,
            "adults": self.adults,
            "adult_equivalents": self.adult_equivalents,
            **dict(zip(("D", "D_se", "D_lower", "D_upper"), self.depletion, strict=True)),
            **{f"p_above_{name}": probability for name, probability in self.probabilities.items()},
            "note": self.warning,
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class CatchOption(CatchEffect):
    stock: Band  # The total, in each year.
    relative: Band  # That over Nmax.
    monte_carlo_se: float | None = None  # Of the total, where that is solved from draws.
    sustained_as_adults: float | None = None  # If all its adult equivalents were taken as adults. None with no pups.
    recent_depletion: Estimate | None = None  # D, if the drivers stay as they have lately been.

    def cells(self) -> Cells:
        cells = super().cells()
        if self.recent_depletion:
            cells["D_recent_drivers"] = self.recent_depletion.estimate
        return cells | {"monte_carlo_se": self.monte_carlo_se}

    @property
    def solved(self) -> "SolvedCatch":
        return SolvedCatch(self.catch, self.monte_carlo_se)

    @property
    def printed(self) -> tuple[int, int, int]:
        return self.solved.printed


def rounded_down(catch: float, error: float | None) -> int:
    """To the place of the first digit of its Monte Carlo error."""
    unit: int = 10 ** max(math.floor(math.log10(error)), 0) if error else 1
    return whole_seals(catch) // unit * unit


CappedBy = Literal["sustainable", "quota_robust", "old_data"]


class SolvedCatch(NamedTuple):
    catch: Catch
    error: float | None = None  # The Monte Carlo error of its total.
    capped_by: CappedBy | None = None

    @property
    def total(self) -> float:
        return self.catch.total

    @property
    def pup_share(self) -> float:
        return self.catch.pups / self.total if self.total else 0.0

    @property
    def printed(self) -> tuple[int, int, int]:
        """The total, the pups and the adults, as every sentence and table gives them: rounded down."""
        total = rounded_down(self.total, self.error)
        part = total / self.total if self.error and total else 1.0
        pups = min(whole_seals(part * self.catch.pups), total)
        adults = min(total - pups, math.ceil(part * self.catch.adults - 1e-6))
        return total, total - adults, adults

    def equivalents(self, pups_per_adult: float) -> int:
        """As it is printed, in adult equivalents."""
        _, pups, adults = self.printed
        return whole_seals(adults + pups / pups_per_adult)


class Unmet(NamedTuple):
    """No catch answers to a goal. With no figures, every catch meets it."""

    depletion: float | None = None  # D with no catch, where the goal is a D of 1.
    probability: float | None = None  # With no catch, where the goal is a probability.
    needed: float | None = None

    @property
    def unlimited(self) -> bool:
        return self.depletion is None and self.probability is None

    @property
    def reason(self) -> str:
        if self.depletion is not None:
            return f"Even with no catch, the adults decline, by {1 - self.depletion:.1%}."
        if self.probability is not None:
            found = probability_down(self.probability)
            return f"Even with no catch, the probability is {found}, which is below {self.needed:g}."
        return "The goal sets no limit: it is met whatever the catch at this pup share."


def split(total: float, pup_share: float) -> Catch:
    return Catch(pups=total * pup_share, adults=total * (1 - pup_share))
