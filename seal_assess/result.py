"""What every result can do."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from pandas import DataFrame

# A row of a table, as its CSV file has it.
Cells = dict[str, Any]


class Result:
    # Gives the module that shows results in a notebook. The package sets it, since that module imports every result.
    notebook: ClassVar[Callable[[], Any]]

    def to_frames(self) -> "dict[str, DataFrame]":
        """The result's tables, by the names of their CSV files without the suffix."""
        frames: dict[str, DataFrame] = Result.notebook().frames(self)
        return frames

    def _repr_html_(self) -> str:
        return str(Result.notebook().as_html(self))
