"""The loop itself: any stocks, and a procedure that sets their quotas. All replicates go through it side by side."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.procedures.memory import Decision, Memory, SurveyKey, is_due


class Stocks(Protocol):
    def take(self, year: int, pups: Floats, adults: Floats) -> Floats:
        """Go through a year, and try to land this catch. Returns what could be landed."""


# From a year and the quotas in force. It sees only what has been observed by the end of that year.
Decider = Callable[[int, Floats], Decision]


class Management(NamedTuple):
    years: range
    decision_years: Collection[int]
    interim: Mapping[int, Catch] = {}  # The catch of each year before the first quota.
    max_change: float | None = None


class Simulated(NamedTuple):
    """Replicates by simulated years."""

    quotas: Floats
    landed: Floats
    decisions: dict[int, Decision]


def decision_years(years: range, results: Mapping[int, Collection[SurveyKey]], review: int) -> list[int]:
    """`results` has the surveys that become known in each year.

    The first is the last data year. A quota that is set in the last simulated year would never hold.
    """
    found = [years.start - 1]
    known = set[SurveyKey]()
    seen = frozenset(known)
    for year in years[:-1]:
        known.update(results.get(year, ()))
        if is_due(year, known, found[-1], seen, review):
            found.append(year)
            seen = frozenset(known)
    return found


def simulate(stocks: Stocks, procedure: Decider, management: Management, errors: Floats) -> Simulated:
    """`errors` is the catch over the quota, in each replicate and year."""
    simulated = Simulated(np.zeros(errors.shape[::-1]).T, np.zeros(errors.shape[::-1]).T, {})
    memory = Memory.empty(len(errors))
    for step, year in enumerate(management.years):
        if year - 1 in management.decision_years:
            decisions = simulated.decisions[year - 1] = procedure(year - 1, memory.quota)
            memory = memory.after(decisions, management.max_change)
        simulated.quotas[:, step] = memory.quota
        if year in management.interim:
            catch = management.interim[year]
            pups, adults = np.full(len(errors), catch.pups), np.full(len(errors), catch.adults)
        else:
            memory = memory.after_hunt()
            sought = memory.quota * errors[:, step]
            pups, adults = sought * memory.pup_share, sought * (1 - memory.pup_share)
        simulated.landed[:, step] = stocks.take(year, pups, adults)
    return simulated
