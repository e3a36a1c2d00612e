"""A factor in a config that was probably meant as a share or a percentage."""

from collections.abc import Iterator

from seal_assess.notes import Note

LIKE_A_SHARE = 0.5  # A smaller factor was probably meant as a share to add.
LIKE_A_PERCENTAGE = 5.0


def factor_warnings(key: str, value: float, smallest: float = LIKE_A_SHARE) -> Iterator[Note]:
    if 0 < value < smallest or value >= LIKE_A_PERCENTAGE:
        meant = value if value < 1 else value / 100
        text = (
            f"{key} is {value:g}. It is a factor, so the true value is multiplied by {value:g}. "
            f"For {meant:.0%} more, write {1 + meant:g}; for {meant:.0%} less, write {max(1 - meant, 0):g}."
        )
        yield Note(text, "warning").of_kind("factor", key, value)
