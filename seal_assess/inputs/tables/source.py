"""What stock.yaml may say of one table."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from seal_assess.inputs.validation import NUMERIC, Number, Positive, Section, Texts, as_list

_UNITS = {"one": 1.0, "thousand": 1e3, "million": 1e6, "percent": 0.01, "%": 0.01}


def _unit_as_factor(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if (factor := _UNITS.get(value.lower().removesuffix("s"))) is None:
        raise ValueError(f"is '{value}'. Give thousands, millions, percent, or the number to multiply by.")
    return factor


def _known_encoding(name: str) -> str:
    try:
        "1".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise ValueError(f"'{name}' is not an encoding. Give one such as utf-8, windows-1251 or koi8-r.") from None
    return name


Encoding = Annotated[str, AfterValidator(_known_encoding)]


class Months(Section):
    """How a table by month becomes one by year."""

    take: Literal["mean", "sum", "max", "min"] = "mean"
    only: Annotated[tuple[Annotated[int, Field(ge=1, le=12), NUMERIC], ...], BeforeValidator(as_list)] = ()
    series: str | None = None  # Its name, where the table has a column for each month.


def _months_in_short(value: Any) -> Any:
    return {"take": value} if isinstance(value, str) else {"only": value} if isinstance(value, int | list) else value


class TableSource(Section):
    """Where a table is, and how it is written, when that is not the usual."""

    file: str | None = None
    sheet: str | None = None
    columns: dict[str, Annotated[Texts, Field(min_length=1)]] = {}  # noqa: RUF012
    header: tuple[str, ...] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Encoding | None = None
    unit: Annotated[Positive, BeforeValidator(_unit_as_factor)] | None = None
    missing: Annotated[tuple[Number, ...], BeforeValidator(as_list)] = ()
    months: Annotated[Months, BeforeValidator(_months_in_short)] | None = None
    ignore: Texts = ()  # Columns and sheets that are left out on purpose.
