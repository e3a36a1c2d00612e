"""One count, as it stands in a table of surveys or indices."""

from collections.abc import Hashable
from typing import NamedTuple

SITE_JOINT = " / "  # Between the parts of a name, where several columns name a site.


class Count(NamedTuple):
    series: str
    year: float
    site: str
    estimate: float  # NaN for a site that is listed and was not counted.
    cv: float  # NaN where there is no error.
    se: float
    method: str
    line: int
    day: Hashable = None  # The same for the counts of one date.
    label: str = ""  # In a grid with no sites: the name of its row or column.
