"""Numbers from the cells of a table, in English or Norwegian notation."""

import re
from collections.abc import Iterable

Cell = str | float

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "\u2013", "\u2014", "."}
_SPACED_GROUPS = re.compile("[-+]?[0-9]{1,3}([ \xa0\u202f\u2009'\u2019][0-9]{3})+([.,][0-9]*)?")
_PLAIN = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]{1,3})?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}
# What a spreadsheet shows for a fault, in any language; a column too narrow for its number; a formula's own text.
_ERROR = re.compile(r"#[^\s#a-z]+[!?]|#[^\W\d_]/[^\W\d_]|#SPILL|Err:[0-9]+|#{3,}|=[A-Z(].*")
_FOOTNOTE = re.compile("[\xb9\xb2\xb3\u2070-\u2079*\u2020]|\\^")
_DATE_OR_RANGE = re.compile(r"[0-9]{1,4}\s*[-\u2013/]\s*[0-9]{1,4}\+?|[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}([ T].*)?")
RECALCULATE = (
    "Open the workbook in a spreadsheet program, recalculate it, and save it. In LibreOffice, use Recalculate Hard "
    "(Ctrl+Shift+F9), or a stored 0 stays."
)
NO_VALUE = "=(a formula with no stored value)"
PARTLY_STRUCK = "=(a number that is partly struck out)"


class Unreadable(str):
    """A workbook's cell that holds an error, or a formula that was never computed. It is not a missing value."""


class Name(str):
    """A cell that stock.yaml lists as a name, such as the area NA. It is not a missing value either."""


def is_error(cell: Cell) -> bool:
    return isinstance(cell, Unreadable) or (isinstance(cell, str) and bool(_ERROR.fullmatch(cell)))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING and not isinstance(cell, Unreadable | Name)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _digits(cell: str) -> str:
    text = cell.removeprefix("'").replace("\u2212", "-").removesuffix("%").strip()
    return re.sub(r"[^-+0-9.,]", "", text) if _SPACED_GROUPS.fullmatch(text) else text


def looks_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    text = _digits(cell)
    return any(pattern.fullmatch(text) for pattern in (_PLAIN, *_GROUPED.values()))


def is_figure(cell: Cell) -> bool:
    """A number, or what was meant as one."""
    return (
        looks_numeric(cell)
        or is_error(cell)
        or bool(re.fullmatch(r"[~<>(]?[-+]?[0-9][-0-9., ]*\W*(\^\S*|\w\)?)?", str(cell)))
    )


def is_date_or_range(cell: Cell) -> bool:
    """Such as 2010-03-01, 1.3.2010 or 4-9."""
    return isinstance(cell, str) and bool(_DATE_OR_RANGE.fullmatch(cell)) and not looks_numeric(cell)


class CellError(ValueError):
    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


def _no_number(cell: str) -> CellError:
    shown = f"'{cell[:40]}'"
    if cell == NO_VALUE:
        return CellError("formula", f"holds a formula with no stored value. {RECALCULATE}")
    if cell == PARTLY_STRUCK:
        return CellError("struck", "is partly struck out. Delete that part, and leave one number in the cell.")
    if is_error(cell):
        remedy = "Correct the formula, or paste the values."
        return CellError("error", f"{shown} is a spreadsheet's error, and not a number. {remedy}")
    if _FOOTNOTE.search(cell):
        remedy = "Move the mark to a column of remarks."
        return CellError("footnote", f"{shown} is not a number: it has a footnote mark. {remedy}")
    return CellError("text", f"{shown} is not a number. Write digits only.")


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the cells prove, if they prove just one."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and not _EITHER.fullmatch(text := _digits(cell)):
            if _PLAIN.fullmatch(text):
                marks |= {mark for mark in ".," if mark in text}
            else:
                marks |= {mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(text)}
    return marks.pop() if len(marks) == 1 else None


def parse_number(cell: Cell, mark: str | None, *, stated: bool = False, counts: bool = False) -> float:
    """The number in a cell, given the table's decimal mark where that is known or `stated` by the user.

    A percentage becomes a fraction. A count of animals with three decimals is more likely a count of thousands,
    so there even a plain point needs proof.
    """
    if not isinstance(cell, str):
        return cell
    text = _digits(cell)
    if either := _EITHER.fullmatch(text):
        written = either[1]
        unproven = mark is None and (written == "," or counts)
        if not stated and not cell.endswith("%") and (unproven or (counts and written == mark == ",")):
            raise CellError(
                "ambiguous",
                f"'{cell}' could be {text.replace(written, '')} or {text.replace(',', '.')}. Write it without a "
                "thousands mark, or give this table's `decimal` mark in stock.yaml.",
            )
        if mark not in (None, written):
            text = text.replace(written, "")
    elif not _PLAIN.fullmatch(text):
        point = next((point for point, pattern in _GROUPED.items() if pattern.fullmatch(text)), None)
        if point is None:
            raise _no_number(cell)
        text = text.replace("," if point == "." else ".", "")
    text = text.replace(",", ".")
    if cell.endswith("%"):
        # Moving the point in the text gives the very number that 0.104 gives, which dividing 10.4 may not.
        return float(text) / 100 if "e" in text.lower() else float(text + "e-2")
    return float(text)
