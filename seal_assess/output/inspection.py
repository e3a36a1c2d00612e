"""What `validate` shows of a config and its stock."""

from collections.abc import Iterable, Iterator, Sequence

from seal_assess.inputs.config import Config
from seal_assess.inputs.tables import history
from seal_assess.notes import Note, warnings_among
from seal_assess.output.files.json_parts import data_document, provenance
from seal_assess.output.listings import Block, Line, data_listing, heading, note_lines, number, of_rows
from seal_assess.output.sites import has_sites, site_listing, site_rows
from seal_assess.result import Cells

_WHOLE = 20  # A longer table is shown by its ends.


def stock_lines(configs: Iterable[Config]) -> list[Line]:
    return [Line(f"Stock folder: {place}") for place in dict.fromkeys(each.stock_place() for each in configs)]


def config_document(config: Config, notes: Sequence[Note], changed: Sequence[Config]) -> Cells:
    findings: Cells = {"notes": notes, "warnings": warnings_among(notes), "data": data_document(config)}
    findings |= {"sites": site_rows(config)}
    return provenance(config, changed) | findings


def config_blocks(config: Config, notes: Sequence[Note], changed: Sequence[Config]) -> Iterator[Block]:
    yield Line(heading(config), "heading")
    yield from stock_lines([config, *changed])
    yield data_listing(config)
    tables = config.data.tables
    if past := config.stock.tables.get(history.NAME):
        tables[history.NAME] = past
    for name, table in tables.items():
        rows = table.records()
        footnote = ""
        # A combined series is in no file, so all of it is shown.
        if len(rows) > _WHOLE and not any(each.combining for each in config.stock.description.sources_of(name)):
            rows, footnote = [*rows[:3], *rows[-3:]], f"The first and last three of the {len(rows):,} rows of {name}."
        yield of_rows(table.source, rows, dict.fromkeys(table.columns, number), footnote)
    if has_sites(config):
        yield site_listing(config)
    yield from note_lines(notes)
