"""The input data of a config, as tables that fit on a page."""

from collections.abc import Iterator, Mapping

from seal_assess.inputs.config import Config
from seal_assess.inputs.tables.by_age import period_name
from seal_assess.output.listings import Listing, Numeral, number
from seal_assess.reading.table import Table


def _exact(value: object) -> str:
    """An input is shown with all its digits."""
    return Numeral(f"{value:,.10g}", value) if isinstance(value, float) else number(value)


def _crossed(title: str, corner: str, cells: Mapping[tuple[int, str], str], columns: list[str]) -> Listing:
    keys = sorted({key for key, _ in cells})
    rows = [[number(key), *(cells.get((key, column), "") for column in columns)] for key in keys]
    return Listing(title, [corner, *columns], rows)


def _listing(name: str, table: Table) -> Listing:
    title = f"Input data: {name.replace('_', ' ')}"
    records = table.records()
    if name == "maturity":
        cells = {
            (row["age"], period_name(row["first_year"], row["last_year"])): _exact(row["proportion"]) for row in records
        }
        periods = list(dict.fromkeys(period for _, period in cells))
        return _crossed(f"{title}, as the proportion mature in each period", "age", cells, periods)
    if {"year", "age", "count"} <= table.columns.keys():
        cells = {(row["year"], f"age {row['age']}"): _exact(row["count"]) for row in records}
        columns = [f"age {age}" for age in sorted(set(table["age"].tolist()))]
        if "plus_age" in table.columns:
            columns.append("plus group from age")
            cells |= {(row["year"], columns[-1]): number(row["plus_age"]) for row in records}
        return _crossed(title, "year", cells, columns)
    used = [key for key in table.columns if any(row[key] not in (None, "") for row in records)]
    texts = [place for place, key in enumerate(used) if table[key].dtype.kind == "U" or not place]
    headings = ["CV" if key == "cv" else key if name == "drivers" else key.replace("_", " ") for key in used]
    return Listing(title, headings, [[_exact(row[key]) for key in used] for row in records], texts)


def input_listings(config: Config) -> Iterator[Listing]:
    for name, table in config.data.tables.items():
        yield _listing(name, table)
