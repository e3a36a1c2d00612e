"""Where the stock stands among the reference points, why that may mean less than it seems to, and the pups' trend."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seal_assess.advice.planner import CLOSE, Planner
from seal_assess.advice.rule import LABELS, SHARES, ReferencePoints
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.notes import Note, result_warning
from seal_assess.observations.estimates import one_for_each_year
from seal_assess.prose import joined, two_digits
from seal_assess.reading.table import Table
from seal_assess.result import Cells

_AT_MAXIMUM = 0.99  # Of Nmax.
_FAR_BELOW_K = 0.7
_LOWERED = 0.9  # Of the largest stock.


class Standing(NamedTuple):
    place: str
    by_definition: bool  # The stock is at its own maximum, and that is Nmax.
    close_to: str | None  # The reference point that another seed could put on the other side of the stock.
    several_solutions: bool
    below_n_lim: bool

    def qualified(self, place: str | None = None, chance: str = "another seed") -> str:
        """The place, or a wider one, as the end of a sentence. `chance` names what could change a close one."""
        words = place or self.place
        if self.by_definition:
            words += " by definition, since Nmax is about its present size"
        doubts = []
        if self.close_to:
            doubts.append(f"so close to {LABELS[self.close_to]} that {chance} may change this")
        if self.several_solutions:
            doubts.append("the data allow more than one solution")
        return f"{words}, but {joined(doubts)}" if doubts else words

    @property
    def meaning(self) -> list[str]:
        """Sentences that follow the one with the place."""
        return ["This status shows growth, and not recovery."] if self.by_definition else []


def standing_cells(standing: Standing | None) -> Cells:
    return {name: getattr(standing, name, None) for name in ("place", "by_definition", "close_to")}


def close_points(planner: Planner) -> list[str]:
    """The reference points that the stock is within Monte Carlo error of. Nmax parts no two rows of the rule."""
    today = planner.forecaster.unhunted
    year = planner.config.data.last_year
    if not planner.forecaster.sampled:
        return []
    return [
        name
        for name, share in SHARES.items()
        if name != "n_max"
        and abs(today.probability_above(year, share) - 0.5) < CLOSE * today.error_of_probability(year, share)
    ]


def standing_of(planner: Planner, several_solutions: bool) -> Standing:
    relative = planner.relative.estimate
    return Standing(
        place=ReferencePoints.of(1.0).place(relative),
        by_definition=bool(relative >= _AT_MAXIMUM and planner.forecaster.own_maximum[planner.forecaster.now]),
        close_to=min(close_points(planner), key=lambda name: abs(SHARES[name] - relative), default=None),
        several_solutions=several_solutions,
        below_n_lim=relative < SHARES["n_lim"],
    )


def n_max_warnings(planner: Planner) -> Iterator[Note]:
    """Of the settings that can raise a quota with every check passed."""
    forecaster = planner.forecaster
    settings = planner.settings
    first = max(forecaster.row(planner.config.data.first_year), 0)
    largest = forecaster.unhunted.total.estimate[first : forecaster.now + 1].max()
    if settings.n_max not in (None, "K") and (share := forecaster.n_max.estimate / largest) < _LOWERED:
        yield result_warning(
            f"Nmax is defined so that it is only {share:.0%} of the largest estimated stock. That lowers every "
            "reference point, and is a choice for the managers.",
            subject="status",
        ).of_kind("low_n_max", round(share, 2))
    if forecaster.sampled and settings.uncertainty == "normal" and not isinstance(settings.n_max, float):
        yield Note(
            "With `uncertainty: normal` the error of Nmax is ignored, so a quota is less safe than it seems.",
            "warning",
            "result",
            "The probabilities ignore the error of Nmax, so a quota is less safe than it seems.",
        ).of_kind("normal")


def capacity_warnings(planner: Planner, capacity: Estimate | None) -> Iterator[Note]:
    n_max = planner.forecaster.n_max.estimate
    if capacity and planner.settings.n_max != "K" and n_max < _FAR_BELOW_K * capacity.estimate:
        yield result_warning(
            f"Nmax is only {n_max / capacity.estimate:.0%} of K, the size of the stock with no hunt, which is about "
            f"{two_digits(capacity.estimate)} seals. The reference points are therefore low, and the stock is at "
            f"{planner.stock.estimate / capacity.estimate:.0%} of K.",
            subject="status",
        ).of_kind("below_k", capacity.estimate)


class PupTrend(NamedTuple):
    """Of the logarithm of the surveys, by year."""

    slope: float
    se: float
    years: list[int]


def pup_trend(surveys: Table, count: int) -> PupTrend | None:
    """A weighted regression with the variances taken as known. None without two survey years."""
    years, estimates, variances = (column[-count:] for column in one_for_each_year(surveys))
    if len(years) < 2:
        return None
    weights = 1 / variances
    centred = years - np.average(years, weights=weights)
    information = float(weights @ centred**2)
    return PupTrend(float(weights * centred @ np.log(estimates)) / information, information**-0.5, years.tolist())
