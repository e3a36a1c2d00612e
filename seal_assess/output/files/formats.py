"""CSV and JSON, in which a user's text stays text."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Control characters could move a terminal's cursor, and are not allowed in XML."""
    return _CONTROL.sub("\ufffd", text)


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}" if math.isfinite(value) else ""
    if isinstance(value, str):
        # A spreadsheet would run such a cell as a formula.
        return ("'" if value.lstrip().startswith(("=", "+", "-", "@")) else "") + printable(value)
    return "" if value is None else str(value)


def csv_bytes(rows: Iterable[Mapping[str, Any]], first_columns: Iterable[str] = ()) -> bytes:
    rows = list(rows)
    columns = list(dict.fromkeys([*first_columns, *(key for row in rows for key in row)]))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue().encode()


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_bytes(document: Mapping[str, Any]) -> bytes:
    """Indented, with each innermost list or mapping of numbers on one line."""
    # Piece by piece: `dumps` would hold all the pieces at once, which for a large sweep is ten times the text.
    content = bytearray()
    for piece in json.JSONEncoder(indent=2, allow_nan=False).iterencode(_finite(document)):
        content += piece.encode()
    content += b"\n"
    flat = rb'[\[{]\n(?: +(?:"\w+": )?(?:[-+.\de]+|null|true|false),?\n)+ +[\]}]'
    return re.sub(
        flat, lambda match: re.sub(rb"(?<=,)\n +", b" ", match[0]).replace(b"\n", b"").replace(b"  ", b""), content
    )
