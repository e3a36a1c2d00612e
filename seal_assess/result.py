"""What every result can do. Its presenter does the work, and is imported only when it is asked for."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

# A row of a table, as its CSV file has it.
Cells = dict[str, Any]


class Result:
    def to_frames(self) -> "dict[str, DataFrame]":
        """The result's tables, by the names of their CSV files without the suffix."""
        from seal_assess.output.notebook import frames

        return frames(self)

    def _repr_html_(self) -> str:
        from seal_assess.output.notebook import as_html

        return as_html(self)
