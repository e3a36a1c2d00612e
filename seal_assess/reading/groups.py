"""Tables that hold several groups of rows, such as two stocks: choosing one group, and noticing that there are more."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from seal_assess.errors import suggest
from seal_assess.notes import Note
from seal_assess.prose import some_of
from seal_assess.reading.dates import parse_season
from seal_assess.reading.faults import as_yaml
from seal_assess.reading.formats.cells import Name, as_text, is_missing, looks_numeric
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.header import Header
from seal_assess.reading.labels import plain_value, simplified

_STOCK_HEADING = re.compile(
    "stock|area|region|population|species|herd|bestand|område|^art$|стадо|район|^вид$|популяци|запас"
)
_REMARK_HEADING = re.compile(
    "note|comment|remark|^ref|citation|observer|reader|date|quality|status|flag|kommentar|merknad|dato|примечани|дата"
)
# These only describe a count of the whole stock, but each may give an index another scale.
_ORIGIN_HEADING = re.compile("source|method|month|kilde|источник")
_DITTO = re.compile(
    r"""[-\u2013 ]*("+|''|[\u3003\u201c\u201d\u201e\xab\xbb]+|ditto|do\.|то же)[-\u2013 ]*""", re.IGNORECASE
)
_ALIKE = 0.8


def value_in(row: Row, place: int) -> str:
    if place >= len(row.cells) or is_missing(row.cells[place]):
        return ""
    return as_text(row.cells[place])


def is_ditto(value: str) -> bool:
    return bool(_DITTO.fullmatch(value))


def is_remark(heading: str) -> bool:
    return bool(_REMARK_HEADING.search(simplified(heading)) or _ORIGIN_HEADING.search(simplified(heading)))


def values_in(rows: Iterable[Row], place: int) -> list[str]:
    """Each once, however it is written."""
    values: dict[str, str] = {}
    for row in rows:
        if value := value_in(row, place):
            values.setdefault(plain_value(value), value)
    return list(values.values())


def choice_hint(heading: str, values: Sequence[str], can_add: bool = False) -> str:
    hint = f"Choose one in stock.yaml, by giving the table `rows: {{{as_yaml(heading)}: {as_yaml(values[0])}}}`."
    return f"{hint} To add up several, list them there." if can_add else hint


def several_values(heading: str, values: Sequence[str]) -> str:
    return f"the column '{heading[:40]}' holds several values ({some_of(value[:30] for value in values)})"


def looks_like_groups(heading: str, rows: Sequence[Row], place: int, keys: Sequence[int], of_index: bool) -> bool:
    """Whether a column of words may divide the rows among stocks. `keys` are the places of the year and the age."""
    values = values_in(rows, place)
    if len(values) < 2 or _REMARK_HEADING.search(simplified(heading)) or all(map(parse_season, values)):
        return False
    if _ORIGIN_HEADING.search(simplified(heading)) and not of_index:
        return False
    if _STOCK_HEADING.search(simplified(heading)):
        return True
    if not all(value_in(row, place) for row in rows):
        return False
    distinct_keys = {tuple(value_in(row, key) for key in keys) for row in rows}
    return 2 * len(values) <= len(rows) or len(values) < len(rows) > len(distinct_keys)


def column_that_tells_apart(pairs: Sequence[tuple[Row, Row]], rows: Sequence[Row], places: Iterable[int]) -> int | None:
    """Of the columns in which each pair of rows differs, the one with the fewest values, if those are few."""
    candidates = [
        (len(values_in(rows, place)), place)
        for place in places
        if all(plain_value(value_in(one, place)) != plain_value(value_in(other, place)) for one, other in pairs)
    ]
    count, place = min(candidates, default=(len(rows), None))
    return place if 2 <= count <= len(rows) / 2 else None


class Chosen(NamedTuple):
    rows: list[Row]
    notes: list[Note]
    faults: list[tuple[Row | None, str]]  # None stands for the header.


def is_alike(one: str, other: str) -> bool:
    """Whether one name may be another spelling of the other."""
    one, other = sorted((simplified(one)[:60], simplified(other)[:60]), key=len)
    if re.findall("[0-9]+", one) != re.findall("[0-9]+", other) or not one:
        return False
    return one == other or (len(one) > 2 and one in other) or SequenceMatcher(None, one, other).ratio() >= _ALIKE


def _near_misses(kept: list[Row], others: list[Row], place: int, year: int | None) -> list[str]:
    """Another spelling fills years that the kept rows lack, and another group mostly has the same years."""
    wanted = values_in(kept, place)[:50]
    spellings = set(map(simplified, wanted))
    years = {value_in(row, year) for row in kept} if year is not None else set()
    sharing = {plain_value(value_in(row, place)) for row in others if year is None or value_in(row, year) in years}
    return [
        value
        for value in values_in(others, place)[:2000]
        if (simplified(value) in spellings and not looks_numeric(value))
        or (plain_value(value) not in sharing and any(is_alike(value, each) for each in wanted))
    ]


def _as_written(row: Row, place: int, names: Collection[str]) -> Row:
    """A name that stock.yaml lists is a name, even if it is spelt as a missing value is."""
    cell = row.cells[place] if place < len(row.cells) else ""
    if not (cell and is_missing(cell) and plain_value(as_text(cell)) in names):
        return row
    return row._replace(cells=[*row.cells[:place], Name(cell), *row.cells[place + 1 :]])


def with_names(rows: list[Row], places: Iterable[int], names: Iterable[str]) -> list[Row]:
    wanted = {plain_value(name) for name in names if is_missing(name)}
    for place in places if wanted else ():
        rows = [_as_written(row, place, wanted) for row in rows]
    return rows


def choose_rows(rows: list[Row], header: Header, wanted: Mapping[str, Sequence[str]]) -> Chosen:
    """The rows that have one of the wanted values in each of the named columns."""
    notes = []
    faults: list[tuple[Row | None, str]] = []
    for name, values in wanted.items():
        places = header.places_of(name)
        if len(places) != 1:
            advice = "Rename one." if places else suggest(name, filter(None, header.headings))
            count = "two columns" if places else "no column"
            return Chosen([], [], [(None, f"has {count} '{name}' for `rows` in stock.yaml to choose by. {advice}")])
        place = places[0]
        accepted = set(map(plain_value, values))
        rows = with_names(rows, [place], values)
        present = values_in(rows, place)
        known = set(map(plain_value, present))
        for value in values:
            if plain_value(value) not in known:
                faults.append((None, f"no row has '{value}' in the column '{name}'. {suggest(value, present[:50])}"))
        blank = (
            f"column '{name}' is blank, NA or a ditto mark, so `rows` cannot tell where the row belongs. Fill it in."
        )
        faults += [(row, blank) for row in rows if not (value := value_in(row, place)) or is_ditto(value)]
        kept = [row for row in rows if plain_value(value_in(row, place)) in accepted]
        others = [row for row in rows if plain_value(value_in(row, place)) not in accepted]
        if other_values := values_in(others, place):
            left_out = some_of(value[:30] for value in other_values)
            notes.append(
                Note(f"`rows` leaves out {len(others):,} of {len(rows):,} rows, where '{name}' is {left_out}.")
            )
        if near := _near_misses(kept, others, place, next(iter(header.columns.get("year", ())), None)):
            text = f"`rows` leaves out those where '{name}' is {some_of(value[:30] for value in near)}"
            notes.append(Note(f"{text}, which looks like a value that it keeps. If it is one, list it too.", "warning"))
        rows = kept
    return Chosen(rows, notes, faults)
