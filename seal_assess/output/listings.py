"""Lines and tables of text, for the terminal, the report and a notebook alike."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import Any, Literal, NamedTuple, Self

from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.tables.by_age import period_name
from seal_assess.notes import Note, warnings_among
from seal_assess.prose import list_years, whole_seals


class Listing(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)  # The others hold numbers.
    footnote: str = ""
    keys: int = 1  # So many columns at the left identify a row. Each piece of a wide table repeats them.
    attached: Sequence[int] = ()  # These columns stay beside the one before them.
    names: Sequence[str] = ()  # Of the columns, for code that must find one. A heading is only printed.

    def with_columns(self, places: Sequence[int]) -> "Listing":
        return self._replace(
            headings=[self.headings[place] for place in places],
            rows=[[row[place] for place in places] for row in self.rows],
            text_columns=[new for new, place in enumerate(places) if place in self.text_columns],
            attached=[new for new, place in enumerate(places) if place in self.attached],
            names=[self.names[place] for place in places if self.names],
        )


class Line(NamedTuple):
    text: str
    tone: Literal["plain", "heading", "strong", "aside", "alarm"] = "plain"
    lead: str = ""  # A word before the text, such as Warning.


class Checklist(NamedTuple):
    checks: Sequence[Check]


Block = Line | Listing | Checklist
Columns = dict[str, Callable[[Any], str]]
NO_QUOTA = "no quota"
_HEADINGS = {"n_max": "Nmax", "n_max_change": "Nmax change", "above_n_70": "above N70"}
_IDENTIFYING = ("series", "year", "age", "procedure", "operating_model", "parameter", "change")


class Numeral(str):
    """A cell as it is printed. It keeps its numbers, so that a workbook can store them as numbers."""

    parts: dict[str, float | None]  # By what they add to the column's heading.

    def __new__(cls, text: str, value: float | None = None, **named: float | None) -> Self:
        numeral = super().__new__(cls, text)
        numeral.parts = named if value is None else {"": value, **named}
        return numeral


def number(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return Numeral(f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}", value)
    return Numeral(str(value), value) if isinstance(value, int) else str(value)


def formatted(specification: str) -> Callable[[Any], str]:
    return lambda value: "" if value is None else Numeral(format(value, specification), value)


def whole(value: float | None) -> str:
    return formatted(",.0f")(value)


def quota(total: float | None) -> str:
    """A quota of 0 means no catch, which is not the same as no quota."""
    return NO_QUOTA if total is None else whole(whole_seals(total))


FINE = formatted(".3f")
CHANGE = formatted("+z.1%")


def interval(estimate: Estimate, shown: Callable[[Any], str] = number) -> str:
    if estimate.lower is None:
        return ""
    return Numeral(f"{shown(estimate.lower)} to {shown(estimate.upper)}", lower=estimate.lower, upper=estimate.upper)


def of_rows(title: str, rows: Sequence[Mapping[str, Any]], columns: Columns, footnote: str = "") -> Listing:
    """Those of the columns that hold anything."""
    used = [name for name in columns if any(row.get(name) not in (None, "") for row in rows)]
    texts = [i for i, name in enumerate(used) if any(isinstance(row.get(name), str) for row in rows)]
    cells = [[columns[name](row.get(name)) for name in used] for row in rows]
    headings = [_HEADINGS.get(name, name.replace("_", " ")) for name in used]
    keys = max(len(list(takewhile(lambda name: name in _IDENTIFYING, used))), 1)
    return Listing(title, headings, cells, texts, footnote, keys, names=used)


def column_pieces(listing: Listing, widths: Sequence[float], room: float) -> list[list[int]]:
    """The columns of each piece of a wide table."""
    keys = list(range(listing.keys))
    groups: list[list[int]] = []
    for place in range(listing.keys, len(widths)):
        if groups and place in listing.attached:
            groups[-1].append(place)
        else:
            groups.append([place])
    pieces = [[*keys]]
    for group in groups:
        if pieces[-1] != keys and sum(widths[place] for place in (*pieces[-1], *group)) > room:
            pieces.append([*keys])
        pieces[-1] += group
    return pieces


def heading(config: Config) -> str:
    years = f", {config.data.first_year} to {config.data.last_year}" if len(config.data.catches) else ""
    return f"{config.stock.name}: {config.settings.model}{years}"


def data_listing(config: Config, with_columns: bool = True) -> Listing:
    rows = []
    for name, table in config.data.tables.items():
        if name == "maturity":
            periods = dict.fromkeys(zip(table["first_year"], table["last_year"], strict=True))
            covers = ", ".join(period_name(first, last) for first, last in periods)
        else:
            covers = list_years(table["year"]) if "year" in table.columns else f"ages {list_years(table['age'])}"
        rows.append([name.replace("_", " "), whole(len(table)), covers, ", ".join(table.columns)])
    listing = Listing("Data in use", ["table", "rows", "years", "columns"], rows, (0, 2, 3))
    return listing if with_columns else listing.with_columns(range(3))


def note_lines(notes: Iterable[Note]) -> Iterator[Line]:
    for note in notes:
        yield Line(note, "alarm", "Warning") if note.level == "warning" else Line(note, "aside", "Note")


def warnings_of(checks: Iterable[Check], notes: Iterable[Note]) -> list[str]:
    return [*(check.message for check in failed_among(checks)), *warnings_among(notes)]
