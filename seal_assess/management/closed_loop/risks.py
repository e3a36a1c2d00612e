"""What the replicates of one procedure in one operating model come to."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seal_assess.advice.rule import SHARES
from seal_assess.arrays import Flags, Floats
from seal_assess.management.closed_loop.replicates import Runs
from seal_assess.management.closed_loop.tested import CATCH_LEVEL, OUTER_LEVEL, Interval
from seal_assess.management.closed_loop.verdicts import (
    NO_CATCH,
    Conditions,
    IcesResult,
    Verdict,
    ices_result,
    verdict_of,
)
from seal_assess.management.simulation.means import mean_and_error, wilson_interval

_LEVELS = (0.05, 0.5, 0.95)
_SINGLE_RUNS = 3
_PERIODS = (slice(0, 10), slice(10, 30), slice(30, None))  # Of the simulated years: short, medium and long term.
_LAST_PART = 5  # The risk should have stopped rising in the last fifth of the run.


class YearlyQuantiles(NamedTuple):
    lower: Floats  # The 5th percentile.
    median: Floats
    upper: Floats
    single_runs: Floats


def _quantiles(runs: Floats) -> YearlyQuantiles:
    lower, median, upper = np.quantile(runs.T.copy(), _LEVELS, axis=1)
    return YearlyQuantiles(lower, median, upper, runs[:_SINGLE_RUNS].copy())


class Risks(NamedTuple):
    """All that a verdict and a trade-off need."""

    added_prob3: float
    added_risk: float
    prob_halved: float
    mean_catch: float
    verdict: Verdict


class Scores(NamedTuple):
    prob1: float
    prob1_se: float | None
    prob2: float
    prob2_se: float | None
    prob3: float
    prob3_se: float | None
    added_prob3: float
    added_prob3_se: float | None
    final_median: float
    final_5th: float
    final_total: float
    mean_catch: float
    mean_catch_se: float | None
    closed_years: float
    quota_change: float | None
    failed_fits: float
    estimate_bias: float | None
    estimate_error: float | None
    first_quota: float | None  # None where the real data give no quota.
    added_risk: float
    added_risk_lower: float
    added_risk_upper: float
    prob_halved: float
    prob_halved_lower: float
    prob_halved_upper: float
    hunted_below_limit: float | None
    replicates: int
    added_risk_short: float | None  # None if the run has no such years.
    added_risk_medium: float | None
    added_risk_long: float | None
    above_n_70: float


class Predictions(NamedTuple):
    surveys: dict[str, Interval]  # By series.
    catches: list[float]  # For each simulated year: the 99th percentile of the sum so far, in adult equivalents.


def predictions_of(runs: Runs) -> Predictions:
    surveys = {}
    for name, found in runs.surveys.items():
        quantiles = np.quantile(found.T.copy(), (OUTER_LEVEL, 0.05, 0.5, 0.95, 1 - OUTER_LEVEL), axis=1).tolist()
        surveys[name] = Interval(**dict(zip(("lowest", "lower", "median", "upper", "highest"), quantiles, strict=True)))
    sums = runs.reported.cumsum(axis=1).T.copy()
    return Predictions(surveys, np.quantile(sums, CATCH_LEVEL, axis=1, method="higher").tolist() if sums.size else [])


@dataclass(frozen=True, eq=False)
class Performance:
    scores: Scores
    verdict: Verdict
    relative: YearlyQuantiles  # From the last real year on.
    landed: YearlyQuantiles
    below: Floats  # The probability of being below Nlim, from the last real year on.
    still_rising: bool  # The added risk, at the end of the run.
    predictions: Predictions
    ices: IcesResult
    replicates: dict[str, Floats | Flags]  # The figures of each, by name.


def below_limit(total: Floats, n_max: Floats) -> Flags:
    return np.asarray(total < SHARES["n_lim"] * n_max[:, None])


def _under_quota(yearly: Floats | Flags, conditions: Conditions) -> Floats:
    """Without the years of the interim catch."""
    return np.asarray(yearly[:, yearly.shape[1] - conditions.quota_years :], dtype=float)


def _mean_catches(runs: Runs, conditions: Conditions) -> Floats:
    return np.asarray(_under_quota(runs.landed, conditions).sum(axis=1) / max(conditions.quota_years, 1))


def _added(runs: Runs, twins: Floats | None) -> Flags:
    """In each replicate and simulated year: is it below Nlim while its twin is not?"""
    total = runs.total[:, 1:]
    unhunted = total if twins is None else twins[: len(total), 1:]
    return below_limit(total, runs.n_max) & ~below_limit(unhunted, runs.n_max)


def _is_still_rising(added: Flags, independent: float) -> bool:
    last_years = max(added.shape[1] // _LAST_PART, 1)
    if added.shape[1] <= last_years or len(added) < 2:
        return False
    rises = added[:, -1].astype(float) - added[:, -1 - last_years]
    return bool(rises.mean() > rises.std(ddof=1) / math.sqrt(independent))


def risks_of(runs: Runs, twins: Floats | None, conditions: Conditions) -> Risks:
    """`twins` has the totals of the same replicates with no hunt. It is None for those themselves."""
    if twins is None:
        return Risks(0.0, 0.0, 0.0, 0.0, NO_CATCH)
    total = runs.total[:, 1:]
    unhunted = twins[: len(total), 1:]
    below = below_limit(total, runs.n_max)
    twin_below = below_limit(unhunted, runs.n_max)
    added_prob3 = float(below.mean(axis=0).max() - twin_below.mean(axis=0).max())
    added_risk = float((below & ~twin_below).mean(axis=0).max())
    prob_halved = float((below & (total < 0.5 * unhunted)).any(axis=1).mean())
    catch = float(_mean_catches(runs, conditions).mean())
    verdict = verdict_of(added_risk, prob_halved, len(total), catch > 0, conditions)
    return Risks(added_prob3, added_risk, prob_halved, catch, verdict)


def performance_of(runs: Runs, twins: Floats | None, conditions: Conditions) -> Performance:
    def in_worst_year(total: Floats) -> Floats:
        below = below_limit(total[: len(runs.total), 1:], runs.n_max)
        return np.asarray(below[:, below.mean(axis=0).argmax()], dtype=float)

    risks = risks_of(runs, twins, conditions)
    relative = runs.total / runs.n_max[:, None]
    below = below_limit(runs.total, runs.n_max)
    worst = in_worst_year(runs.total)
    quotas = _under_quota(runs.quotas, conditions)
    errors = runs.errors[~np.isnan(runs.errors)]
    hunted = _under_quota(runs.landed, conditions)[_under_quota(below, conditions) > 0] > 0
    count = min(len(relative), conditions.independent)
    added = _added(runs, twins)
    short, medium, long = (max(added[:, years].mean(axis=0).tolist(), default=None) for years in _PERIODS)
    scores = Scores(
        *mean_and_error(below[:, 1:].mean(axis=1)),
        *mean_and_error(below[:, 1:].max(axis=1)),
        *mean_and_error(worst),
        # The same stocks and random numbers are behind both, so the error is that of the differences.
        *mean_and_error(worst - (worst if twins is None else in_worst_year(twins))),
        float(np.median(relative[:, -1])),
        float(np.quantile(relative[:, -1], _LEVELS[0])),
        float(np.median(runs.total[:, -1])),
        *mean_and_error(_mean_catches(runs, conditions)),
        float((quotas == 0).mean()) if quotas.size else 1.0,
        float(np.abs(np.diff(quotas)).sum() / quotas.sum()) if quotas.any() else None,
        float(np.isnan(runs.decided).mean()),
        float(np.median(errors)) if len(errors) else None,
        float(np.median(np.abs(errors))) if len(errors) else None,
        None if np.isnan(runs.decided[0, 0]) else float(runs.quotas[0, 0]),
        risks.added_risk,
        *((0.0, 0.0) if twins is None else wilson_interval(risks.added_risk, count)),
        risks.prob_halved,
        *((0.0, 0.0) if twins is None else wilson_interval(risks.prob_halved, count)),
        hunted_below_limit=float(hunted.mean()) if len(hunted) else None,
        replicates=len(relative),
        added_risk_short=short,
        added_risk_medium=medium,
        added_risk_long=long,
        above_n_70=float((relative[:, 1:] >= SHARES["n_70"]).mean()),
    )
    return Performance(
        scores=scores,
        verdict=risks.verdict,
        relative=_quantiles(relative),
        landed=_quantiles(runs.landed),
        below=below.mean(axis=0),
        still_rising=_is_still_rising(added, count),
        predictions=predictions_of(runs),
        ices=ices_result(scores.prob3, len(relative), conditions, twins is not None),
        replicates={
            "mean_catch": _mean_catches(runs, conditions),
            "final_relative": relative[:, -1].copy(),
            "lowest_relative": relative[:, 1:].min(axis=1),
            "below_n_lim": np.asarray(below[:, 1:].any(axis=1)),
            "below_n_lim_by_hunt": np.asarray(added.any(axis=1)),
        },
    )
