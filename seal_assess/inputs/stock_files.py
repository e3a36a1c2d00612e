"""Which file of a stock's folder is which table, what is left over, and where the examples are."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.notes import Note
from seal_assess.prose import some_of
from seal_assess.reading.formats.text import read_bytes
from seal_assess.reading.formats.workbooks import is_workbook, visible_sheets
from seal_assess.reading.labels import simplified
from seal_assess.reading.rows import holds_numbers

# A file of the second kind is read only where there is none of the first, which it is often the source of.
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls"), (".ods", ".xlsm")
WORKBOOKS = (".xlsx", ".xls", ".xlsm", ".ods")
_LITTER = re.compile(r"\..*|~\$.*|thumbs\.db|desktop\.ini", re.IGNORECASE)
_NO_TABLES = (".yaml", ".yml", ".md", ".r", ".py", ".pdf", ".png", ".svg", ".html", ".docx")
_BINARY_TABLES = (".rds", ".rda", ".rdata", ".parquet", ".nc", ".sav", ".dta", ".xlsb", ".zip", ".gz")
_PEEK = 65_536


def listing(folder: Path) -> list[Path]:
    if folder.is_file():  # The stock is one workbook.
        return [folder]
    try:
        return sorted(path for path in folder.iterdir() if not _LITTER.fullmatch(path.name))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}). Check its permissions.") from None


def only_file(files: Sequence[Path], stem: str, *kinds: Sequence[str]) -> Path | None:
    for suffixes in kinds:
        found = [path for path in files if path.name.lower() in [stem + suffix for suffix in suffixes]]
        if len(found) > 1:
            names = " and ".join(path.name for path in found)
            raise InputError(
                f"{found[0].parent}: holds both {names}. Remove one, or name one under `tables` in stock.yaml."
            )
        if found:
            return found[0]
    return None


class Workbooks:
    """The workbooks of a folder, in which a table that has no file of its own may be a sheet."""

    def __init__(self, files: Iterable[Path], ignore: Collection[str]) -> None:
        self._paths = [
            path
            for path in files
            if path.suffix.lower() in WORKBOOKS and not any(fnmatch(path.name, pattern) for pattern in ignore)
        ]
        self.unreadable: list[str] = []

    @cached_property
    def _sheets(self) -> list[tuple[Path, str]]:
        sheets = []
        for path in self._paths:
            try:
                sheets += [(path, name) for name in visible_sheets(read_bytes(path, limits.TABLE_BYTES), path)]
            except InputError as error:
                self.unreadable += error.faults
        return sheets

    def with_sheet(self, name: str) -> tuple[Path, str] | None:
        found = [(path, sheet) for path, sheet in self._sheets if simplified(sheet) == simplified(name)]
        if len(found) > 1:
            places = " and ".join(f"'{sheet}' in {path.name}" for path, sheet in found)
            raise InputError(
                f"{found[0][0].parent}: the sheets {places} could each be the table. Remove one, or give the table's "
                "`file` and `sheet` in stock.yaml."
            )
        return found[0] if found else None


def table_like(path: Path, tables: Collection[str]) -> str | None:
    """The table whose name is close to a file's."""
    stem = simplified(path.name.split(".")[0])
    names = {simplified(name): name for name in tables}
    close = get_close_matches(stem, names, 1, 0.7) or [
        name for name in names if name in stem or (len(stem) > 3 and stem in name)
    ]
    return names[close[0]] if close and path.suffix.lower() not in _NO_TABLES else None


def file_holds_numbers(path: Path) -> bool:
    if path.suffix.lower() in _NO_TABLES or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            start = file.read(_PEEK)
    except OSError:
        return True
    lines = start.replace(b"\x00", b"").replace(b'"', b"").decode("latin-1").splitlines()
    return is_workbook(start) or path.suffix.lower() in _BINARY_TABLES or any(map(holds_numbers, lines))


def leftover_notes(
    files: Iterable[Path], tables: Collection[str], taken: Collection[str], ignore: Collection[str]
) -> Iterator[Note]:
    """Of files that are no table. `taken` are the tables that have a file."""
    harmless = []
    for path in files:
        like = table_like(path, tables) if path.is_file() else None
        if path.name.lower().startswith("stock.") and path.name not in ignore:
            yield Note(f"{path.name} is not used. Did you mean 'stock.yaml'?", "warning")
        elif any(fnmatch(path.name, pattern) for pattern in ignore) or not (like or file_holds_numbers(path)):
            harmless.append(path.name + ("/" if path.is_dir() else ""))
        else:
            meant = (
                ""
                if not like
                else f" Another file is the table {like}."
                if like in taken
                else f" Did you mean '{like}.csv'?"
            )
            suggestion = "Rename it, name it under `tables` in stock.yaml, or list it there under `ignore`."
            yield Note(f"{path.name} is in the stock's folder, but is not used.{meant} {suggestion}", "warning")
    if harmless:
        yield Note(f"Also in the stock's folder, and not used: {some_of(harmless)}.")


def bundled_folder() -> Path:
    """The folder that holds `configs` and `stocks`: inside a wheel, or else at the top of a checkout."""
    package = Path(__file__).parent.parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent


def bundled_stocks() -> dict[str, Path]:
    return {path.name: path for path in sorted((bundled_folder() / "stocks").iterdir()) if path.is_dir()}
