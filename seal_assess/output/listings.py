"""Lines and tables of text, for the terminal, the report and a notebook alike."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import Any, Literal, NamedTuple, Self

from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.tables.by_age import period_name
from seal_assess.notes import Note, warnings_among
from seal_assess.prose import about, counted, joined, list_years, whole_seals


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


def estimate_in_words(estimate: Estimate) -> str:
    limits = f" (95% interval {interval(estimate, lambda end: about(end, estimate.se))})" if estimate.se else ""
    return f"{about(*estimate[:2])} seals{limits}"


def brief_checklist(checks: Sequence[Check], file_name: str, in_full: Collection[str] = ()) -> Checklist:
    """The checks that passed share one line, but for those that are wanted `in_full`."""
    passed = [each.name for each in checks if each.passed and each.name not in in_full]
    first = [Check(", ".join(passed), True, f"see {file_name}.")] if passed else []
    return Checklist([*first, *(each for each in checks if each.name not in passed)])


def result_line(stock: Estimate, year: int, checks: Sequence[Check]) -> Line:
    """Of a fit or a posterior."""
    failed = [each.name for each in failed_among(checks)]
    verdict = f"{counted(len(failed), 'check')} failed: {joined(failed)}." if failed else "No check failed."
    return Line(
        f"The stock in {year} is {estimate_in_words(stock)}. {verdict}", "alarm" if failed else "strong", "Result"
    )


def apart_from_warnings(blocks: Iterable[Block], warnings: Sequence[str]) -> tuple[list[Block], list[str]]:
    """Warnings go to a stream of their own, and are then left out of the rest. That of a check gets its name."""
    said = {each: each for each in warnings}
    kept: list[Block] = []
    for block in blocks:
        if isinstance(block, Checklist):
            failed = [
                each
                for each in failed_among(block.checks)
                if said.keys() & {each.message, f"{each.name}: {each.message}"}
            ]
            said |= {
                each.message: f"The check {each.name} failed. {each.message}" for each in failed if each.message in said
            }
            named = [Check(", ".join(each.name for each in failed), False, "see the warnings.")] if failed else []
            kept.append(Checklist([*(each for each in block.checks if each not in failed), *named]))
        elif not (isinstance(block, Line) and block.text in said):
            kept.append(block)
    return kept, list(said.values())
