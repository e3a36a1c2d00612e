"""A validated table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from seal_assess.arrays import Flags, Integers
from seal_assess.prose import list_years

_TYPES: dict[str, type] = {
    **dict.fromkeys(("year", "first_year", "last_year", "age", "plus_age"), np.int64),
    **dict.fromkeys(("method", "source", "series", "advice", "site"), str),
}


def _type_of(name: str, own_names: bool) -> type:
    return np.float64 if own_names and name != "year" else _TYPES.get(name, np.float64)


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns, and where each row came from."""

    columns: Mapping[str, NDArray[Any]]
    lines: Integers
    source: str
    parts: tuple["Table", ...] = ()  # Where it is joined from several files: the table of each.
    counts: "Table | None" = None  # Where its rows are made from counts by site or by day: those counts.

    def __post_init__(self) -> None:
        for column in self.columns.values():
            column.flags.writeable = False

    @classmethod
    def of(
        cls, names: Sequence[str], rows: Sequence[tuple[Any, ...]] = (), source: str = "", own_names: bool = False
    ) -> Self:
        """From rows that end in their line number. They are sorted, so their order in a file changes no result.

        With `own_names`, the columns after the year have names that a user chose, and all hold numbers.
        """
        rows = sorted(rows)
        kinds = [_type_of(name, own_names) for name in names]
        columns: dict[str, NDArray[Any]] = {
            name: np.array([row[i] for row in rows], dtype=kinds[i]) for i, name in enumerate(names)
        }
        return cls(columns, np.array([row[-1] for row in rows], dtype=np.int64), source)

    @classmethod
    def of_columns(cls, columns: Mapping[str, Sequence[Any]], source: str, own_names: bool = False) -> Self:
        """From plain values, with None for a blank. Raises ValueError or TypeError if they make no table."""
        arrays: dict[str, NDArray[Any]] = {
            name: np.array(values, dtype=_type_of(name, own_names)) for name, values in columns.items()
        }
        (shape,) = {each.shape for each in arrays.values()}
        (length,) = shape
        return cls(arrays, np.zeros(length, dtype=np.int64), source)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The rows of several tables with the same columns."""
        if len(parts) == 1:
            return parts[0]
        rows = [
            row
            for part in parts
            for row in zip(*(each.tolist() for each in (*part.columns.values(), part.lines)), strict=True)
        ]
        whole = cls.of(list(parts[0].columns), rows, " and ".join(part.source for part in parts))
        return replace(whole, parts=tuple(parts))

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self.lines)

    def where(self, keep: Flags | Integers) -> Self:
        columns = {name: column[keep] for name, column in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[keep])

    def with_column(self, name: str, values: NDArray[Any]) -> Self:
        return replace(self, columns={**self.columns, name: values})

    def without_column(self, name: str) -> Self:
        return replace(self, columns={key: column for key, column in self.columns.items() if key != name})

    def place_of(self, rows: Flags) -> str:
        """For a message: the file and the years of some rows."""
        return f"{Path(self.source).name}, {list_years(self['year'][rows])}"

    def records(self) -> list[dict[str, Any]]:
        """The rows as plain values, with None for a blank."""
        rows = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return [{name: v if v == v else None for name, v in zip(self.columns, row, strict=True)} for row in rows]
