"""Finds a row or a column that adds up others, by its numbers alone."""

from collections.abc import Iterator

import numpy as np

from seal_assess.arrays import Floats

_OF_ALL = 0.025  # How near the sum of all the others a total is.
_OF_NEIGHBOURS = 0.01  # There are many runs of neighbours, so one must come nearer.
_LEAST = 20  # Smaller counts add up by chance.


def _rounding(values: Floats) -> Floats:
    """How far each value may have been rounded, to judge by its last zeros. It keeps at least two digits."""
    units = 10.0 ** np.arange(1, 7)[:, None]
    return np.asarray(np.where((values % units == 0) & (values >= 10 * units), units / 2, 0.0).max(axis=0))


def _runs(sums: Floats, row: int) -> Iterator[tuple[int, int]]:
    """Just before the row and just after it: the runs whose sum over all the years is nearest to its own."""
    own = sums[row + 1] - sums[row]
    for shift in (-1, 0):
        yield max(int(np.searchsorted(sums, sums[row] - own)) + shift, 0), row
        yield row + 1, min(int(np.searchsorted(sums, sums[row + 1] + own)) + shift, len(sums) - 1)


def _totals_among(values: Floats) -> dict[int, list[int]]:
    known = np.nan_to_num(values)
    sums, filled = (np.vstack((np.zeros(values.shape[1]), each.cumsum(axis=0))) for each in (known, known > 0))
    in_all = sums.sum(axis=1)
    found = {}
    for row, own in enumerate(known):
        runs = [(first, end, 0, _OF_NEIGHBOURS) for first, end in _runs(in_all, row) if end - first > 1]
        # That of all the others has the row itself in it.
        for first, end, itself, share in [(0, len(known), 1, _OF_ALL), *runs]:
            parts = filled[end] - filled[first] - itself * (own > 0)
            gaps = np.abs(sums[end] - sums[first] - (1 + itself) * own)
            near = (parts > 1) & (own >= _LEAST) & (gaps <= 2 * _OF_ALL * own)
            counted = np.count_nonzero(~np.isnan(values[row]))
            if 2 * near.sum() > counted:
                near &= gaps <= np.maximum(share * own, _rounding(own))
            if 2 * near.sum() > counted and near.sum() >= min(values.shape[1], 2):
                found[row] = [each for each in range(first, end) if each != row]
                break
    return found


def find_totals(values: Floats) -> dict[int, list[int]]:
    """The rows that in most columns are close to the sum of their neighbours or of all the others, with those rows.

    NaN is where a row was not counted. A total of subtotals shows once those are taken away.
    """
    left = np.arange(len(values))
    found: dict[int, list[int]] = {}
    while len(left) > 2 and (new := _totals_among(values[left])):
        found |= {int(left[row]): left[parts].tolist() for row, parts in new.items()}
        left = np.delete(left, list(new))
    return found
