"""Events and changes of the future, in words."""

from collections.abc import Iterable

from seal_assess.inputs.settings.future import Change, Event

_RATES = {"births": "births", "M0": "the mortality of pups", "M1": "the mortality of adults"}


def _of_event(event: Event) -> str:
    when = "every year" if event.probability == 1 else f"in {100 * event.probability:.3g}% of the years"
    return f"{100 * event.share:.3g}% of the {event.kills} die {when}"


def _by(factor: float, plural: bool) -> str:
    return f"{'rise' if factor > 1 else 'fall'}{'' if plural else 's'} by {100 * abs(factor - 1):.3g}%"


def _of_change(change: Change, first_year: int) -> str:
    plural = change.rate == "births"
    moves = [_by(change.factor, plural)] if change.factor != 1 else []
    if change.per_year:
        moves.append(f"{_by(1 + change.per_year, plural)} a year")
    return f"{_RATES[change.rate]} {' and then '.join(moves)} from {max(change.first or 0, first_year)}"


def impacts_in_words(events: Iterable[Event], changes: Iterable[Change], years: range) -> list[str]:
    """A clause for each that acts in these years."""
    acting = [
        each for each in changes if (each.factor != 1 or each.per_year) and (each.first or years.start) < years.stop
    ]
    clauses = [_of_event(each) for each in events if each.share and each.probability]
    return clauses + [_of_change(each, years.start) for each in acting]
