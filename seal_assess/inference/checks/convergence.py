"""Has the sampler converged? Each limit is on a share or a ratio, so a longer run is no more likely to fail."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from seal_assess.arrays import Flags, Floats
from seal_assess.inference.checks.check import Check
from seal_assess.inference.sampling.effort import Effort
from seal_assess.inference.sampling.summary import Summary

DIVERGENT_SHARE_LIMIT = 0.01
TAIL = 0.05  # The rule asks for probabilities of up to 0.95.
DIVERGENT_TAIL_LIMIT = 0.05
_MORE = " Raise sample.draws and sample.tune."


def _named(row: Summary) -> str:
    return f"{row.quantity} in {row.year}" if row.year else row.quantity


def check_mixing(summary: Sequence[Summary], effort: Effort) -> tuple[Check, Check]:
    varying = [row for row in summary if not math.isnan(row.rhat)]
    if not varying:
        return Check("rhat", False, "The chains did not move."), Check("ess", False, "The chains did not move.")
    worst = max(varying, key=lambda row: row.rhat)
    mixed = worst.rhat <= effort.rhat_limit
    rhat = f"The largest R-hat is {worst.rhat:.4f}, of {_named(worst)} (limit {effort.rhat_limit})."
    bulk = min(varying, key=lambda row: row.ess)
    tail = min(varying, key=lambda row: row.ess_tail)
    for_bulk = effort.bulk_ess
    for_tails = effort.tail_ess
    enough = bulk.ess >= for_bulk and tail.ess_tail >= for_tails
    ess = (
        f"The smallest effective sample size is {bulk.ess:,.0f} in the bulk, of {_named(bulk)} (at least "
        f"{for_bulk:,}), and {tail.ess_tail:,.0f} in the tails, of {_named(tail)} (at least {for_tails:,})."
    )
    scarcest = min((bulk.ess, for_bulk), (tail.ess_tail, for_tails), key=lambda pair: pair[0] / pair[1])
    return (
        Check("rhat", mixed, rhat if mixed else rhat + _MORE, worst.rhat, effort.rhat_limit),
        Check("ess", enough, ess if enough else ess + _MORE, *scarcest),
    )


def check_divergences(diverging: Flags, answers: Mapping[str, Floats]) -> Check:
    """A divergence marks a place that the sampler cannot explore. If such places crowd one end of the range of an
    answer, then part of that tail may be missing. Spread evenly, a few of them change nothing."""
    name = "divergences"
    suggestion = "Raise sample.target_accept, or try narrower priors or a simpler model."
    count = f"{diverging.sum():,} of {diverging.size:,} transitions diverged"
    figures = float(diverging.mean()), DIVERGENT_SHARE_LIMIT
    if diverging.mean() > DIVERGENT_SHARE_LIMIT:
        return Check(name, False, f"{count}, against a limit of {DIVERGENT_SHARE_LIMIT:.0%}. {suggestion}", *figures)
    for what, draws in answers.items():
        low, high = np.quantile(draws, (TAIL, 1 - TAIL))
        for end, tail in (("lowest", draws <= low), ("highest", draws >= high)):
            if (share := diverging[tail].mean()) > DIVERGENT_TAIL_LIMIT:
                where = f"They are {share:.0%} of the draws with the {end} {what} (limit {DIVERGENT_TAIL_LIMIT:.0%})"
                message = f"{count}. {where}, so part of that tail may be missing. {suggestion}"
                return Check(name, False, message, float(share), DIVERGENT_TAIL_LIMIT)
    if not diverging.any():
        return Check(name, True, f"None of {diverging.size:,} transitions diverged.", *figures)
    spread = "and they are not concentrated in a tail of the stock's distribution"
    return Check(name, True, f"{count} (limit {DIVERGENT_SHARE_LIMIT:.0%}), {spread}.", *figures)
