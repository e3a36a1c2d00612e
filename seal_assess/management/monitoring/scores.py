"""What the replicates of one plan come to, and how the plan compares with the baseline."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.management.monitoring.replicate import AssessedReplicate
from seal_assess.management.simulation.means import mean_and_error

CLEAR = 2  # A gain is clear if it is beyond so many standard errors.
HARM_LIMIT = 0.05

# "not_comparable" is a clear difference that may come from the class of the stock, and not from what is known of it.
Ranking = Literal["baseline", "better", "worse", "same", "unclear", "not_comparable", "harmful"]


class PlanScores(NamedTuple):
    """The columns of monitoring.csv."""

    cost: float | None
    cv_total: float | None
    sd_relative: float | None
    coverage: float | None
    prob_quota: float
    prob_no_catch: float
    prob_no_advice: float
    cause_no_catch: str | None  # The commonest.
    cause_no_advice: str | None
    mean_advised: float
    mean_advised_se: float | None
    mean_quota: float
    gain: float
    gain_se: float | None
    gain_per_cost: float | None
    prob_harm: float
    prob_data_poor: float
    prob_failed: float  # The share of the assessments that had no result.
    comparison: Ranking
    replicates_needed: int | None  # To settle a gain that is unclear.
    replicates: int


def _column(replicates: Sequence[AssessedReplicate], name: str) -> Floats:
    return np.array([value for each in replicates if (value := getattr(each, name)) is not None], dtype=float)


def _mean(replicates: Sequence[AssessedReplicate], name: str) -> float | None:
    values = _column(replicates, name)
    return float(values.mean()) if len(values) else None


def _commonest_cause(replicates: Sequence[AssessedReplicate], outcome: str) -> str | None:
    causes = Counter(each.cause for each in replicates if each.outcome == outcome)
    return causes.most_common(1)[0][0] if causes else None


def _rounded_up(count: int) -> int:
    """To two digits."""
    unit: int = 10 ** max(len(str(count)) - 2, 0)
    return -(-count // unit) * unit


def ranking_of(gain: float, error: float | None, more_often_poor: float, harm: float) -> Ranking:
    """The rule can give a data-poor stock more than a data-rich one, so that difference counts for nothing."""
    if error is not None and gain == error == 0:
        return "same"
    if error is None or abs(gain) <= CLEAR * error:
        return "unclear"
    if gain * more_often_poor > 0:
        return "not_comparable"
    if gain < 0:
        return "worse"
    return "harmful" if harm > HARM_LIMIT else "better"


def scores_of(
    own: Sequence[AssessedReplicate],
    cost: float | None,
    baseline: Sequence[AssessedReplicate],
    baseline_cost: float | None,
) -> PlanScores:
    count = len(own)
    outcomes = Counter(each.outcome for each in own)
    gain, error = mean_and_error(_column(own, "quota") - _column(baseline, "quota"))
    poor, harm = (float(_column(own, name).mean()) for name in ("data_poor", "harm"))
    more_often_poor = poor - float(_column(baseline, "data_poor").mean())
    ranking = "baseline" if own is baseline else ranking_of(gain, error, more_often_poor, harm)
    needed = None
    if ranking == "unclear" and gain and error:
        needed = _rounded_up(math.floor(count * (CLEAR * error / gain) ** 2) + 1)
    added_cost = 0.0 if cost is None or baseline_cost is None else cost - baseline_cost
    advised, advised_error = mean_and_error(_column(own, "advised"))
    return PlanScores(
        cost=cost,
        cv_total=_mean(own, "cv_total"),
        sd_relative=_mean(own, "sd_relative"),
        coverage=_mean(own, "covered"),
        prob_quota=outcomes["quota"] / count,
        prob_no_catch=outcomes["no_catch"] / count,
        prob_no_advice=outcomes["no_advice"] / count,
        cause_no_catch=_commonest_cause(own, "no_catch"),
        cause_no_advice=_commonest_cause(own, "no_advice"),
        mean_advised=advised,
        mean_advised_se=advised_error,
        mean_quota=float(_column(own, "quota").mean()),
        gain=gain,
        gain_se=error,
        gain_per_cost=gain / added_cost if added_cost > 0 else None,
        prob_harm=harm,
        prob_data_poor=poor,
        prob_failed=sum(each.total is None for each in own) / count,
        comparison=ranking,
        replicates_needed=needed,
        replicates=count,
    )
