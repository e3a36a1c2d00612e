"""The table of earlier advice, quotas and catches."""

from seal_assess.inputs.config import Config
from seal_assess.inputs.tables import history
from seal_assess.output.listings import Listing, Numeral, number, whole


def _landed(config: Config) -> dict[int, float]:
    """Under the quota, in every year that the stock has."""
    removals = config.stock.tables.get("removals")
    table = removals.where(removals["quota"] > 0) if removals else config.stock.tables["catches"] or config.data.catches
    landed: dict[int, float] = {}
    for row in table.records() if table else ():
        landed[row["year"]] = landed.get(row["year"], 0.0) + row["pups"] + row["adults"]
    return landed


def _advice(text: str) -> str:
    return Numeral(f"{int(text):,}", int(text)) if text.isascii() and text.isdigit() and len(text) < 15 else text


def history_table(config: Config, most: int | None = None) -> Listing | None:
    """None if the stock has no history. With `most`, only the last rows."""
    if not (table := config.stock.tables.get(history.NAME)):
        return None
    records = table.records()
    shown = records[-max(most, 1) :] if most is not None else records
    landed = _landed(config)
    filled = [row["year"] for row in shown if row["catch"] is None and row["year"] in landed]
    rows = [
        [
            number(row["year"]),
            _advice(row["advice"]),
            whole(row["quota"]),
            whole(landed[row["year"]] if row["year"] in filled else row["catch"]),
        ]
        for row in shown
    ]
    sentences = (
        ["Where the history has no figure for the catch, this is the number landed under the quota."] if filled else []
    )
    if len(shown) < len(records):
        sentences.append(f"The full report has the history from {records[0]['year']} on.")
    return Listing(
        "Earlier advice, quotas and catches, as they were recorded",
        ["Year", "Advice", "Quota", "Catch"],
        rows,
        (0, 1),
        " ".join(sentences),
    )
