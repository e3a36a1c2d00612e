"""What a procedure remembers between its decision. The closed loop and the real quota both use these functions.

Each array has one value for each replicate. The real quota has a single one.
"""

from collections.abc import Set
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Flags, Floats

SurveyKey = tuple[str, int]  # The series and the year.


class Decision(NamedTuple):
    """For each replicate, or one number for all."""

    quota: Floats | float  # NaN where the fit failed, or gives no quota.
    pup_share: Floats | float = 0.0
    estimate: Floats | float = np.nan  # Of the total in that year.
    error: Floats | float = 0.0  # The Monte Carlo error of the quota.


NO_DECISION = Decision(np.nan)


def is_due(year: int, surveys: Set[SurveyKey], last_decision: int, seen: Set[SurveyKey], review: int) -> bool:
    """`surveys` are known now, and `seen` were known at the last decision. A revised survey is not a new one."""
    return not surveys <= seen or year - last_decision >= review


class Memory(NamedTuple):
    quota: Floats  # The one in force.
    pup_share: Floats
    last_positive: Floats  # The last quota above zero under which there was a hunt. Zero if there has been none.
    held: Flags  # Whether the last decision failed.

    @classmethod
    def empty(cls, count: int) -> "Memory":
        return cls(np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool))

    def after_hunt(self) -> "Memory":
        return self._replace(last_positive=np.where(self.quota > 0, self.quota, self.last_positive))

    def after(self, decision: Decision, max_change: float | None) -> "Memory":
        new = np.broadcast_to(decision.quota, self.quota.shape)
        if max_change is not None:
            # A closed year does not lift the limit: the rise is counted from the last quota above zero.
            new = np.where(self.last_positive > 0, np.minimum(new, (1 + max_change) * self.last_positive), new)
        # Without a new quota the last one holds once, and then there is none.
        failed = np.isnan(new)
        quota = np.where(failed, np.where(self.held, 0.0, self.quota), new)
        return Memory(quota, np.where(failed, self.pup_share, decision.pup_share), self.last_positive, failed)
