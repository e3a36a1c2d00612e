"""A factor in a config that was probably meant as a share or a percentage."""

from collections.abc import Iterable, Iterator

from seal_assess.inputs.settings.future import Change
from seal_assess.notes import Note

LIKE_A_SHARE = 0.5  # A smaller factor was probably meant as a share to add.
_LIKE_A_SHARE_OF_BIRTHS = 0.25  # Births have been seen to halve.
LIKE_A_PERCENTAGE = 5.0


def factor_warnings(key: str, value: float, smallest: float = LIKE_A_SHARE) -> Iterator[Note]:
    if 0 < value < smallest or value >= LIKE_A_PERCENTAGE:
        meant = value if value < 1 else value / 100
        text = (
            f"{key} is {value:g}. It is a factor, so the true value is multiplied by {value:g}. "
            f"For {meant:.0%} more, write {1 + meant:g}; for {meant:.0%} less, write {max(1 - meant, 0):g}."
        )
        yield Note(text, "warning").of_kind("factor", key, value)


def change_notes(key: str, changes: Iterable[Change], years: range) -> Iterator[Note]:
    """`years` are those after the data."""
    for change in changes:
        smallest = _LIKE_A_SHARE_OF_BIRTHS if change.rate == "births" else LIKE_A_SHARE
        yield from factor_warnings(f"{key}: the factor on {change.rate}", change.factor, smallest)
        if change.first and change.first not in years:
            effect = "has no effect" if change.first > years.start else f"acts only from {years.start} on"
            text = f"{key}: the change of {change.rate} from {change.first} {effect}."
            yield Note(text, "warning").of_kind("change_outside", key, change)
