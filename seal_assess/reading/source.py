"""What stock.yaml may say of one table."""

import codecs
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, model_validator

from seal_assess.reading.labels import plain_value
from seal_assess.reading.validation import (
    NUMERIC,
    KeyFault,
    Number,
    Positive,
    Probability,
    Section,
    Share,
    Texts,
    as_list,
)

_UNIT_HINT = "If so, give the {owner}'s `unit` in stock.yaml; `unit: 1` says that they are right."
UNIT_HINT = _UNIT_HINT.format(owner="table")
SOURCE_UNIT_HINT = _UNIT_HINT.format(owner="source")
LEAST_RECOVERED = 1e-6
LARGEST_CV = 3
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


def _truth_as_text(value: Any) -> Any:
    return [str(each) if isinstance(each, bool) else each for each in as_list(value)]


Encoding = Annotated[str, AfterValidator(_known_encoding)]
# For each column, the values whose rows are kept.
RowChoice = dict[str, Annotated[tuple[str, ...], BeforeValidator(_truth_as_text), Field(min_length=1)]]


class Months(Section):
    """How a table by month becomes one by year."""

    take: Literal["mean", "sum", "max", "min"] = "mean"
    only: Annotated[tuple[Annotated[int, Field(ge=1, le=12), NUMERIC], ...], BeforeValidator(as_list)] = ()
    series: str | None = None  # Its name, where the table has a column for each month.


def _months_in_short(value: Any) -> Any:
    return {"take": value} if isinstance(value, str) else {"only": value} if isinstance(value, int | list) else value


def _for_both(value: Any) -> Any:
    return value if isinstance(value, Mapping | Recovered) else {"pups": value, "adults": value}


def _recovery(value: Any) -> Any:
    if not isinstance(value, str) and not (isinstance(value, int | float) and LEAST_RECOVERED <= value <= 1):
        raise ValueError(
            f"is {value}. Give the share of the killed seals that is landed, from {LEAST_RECOVERED:f} to 1, or a "
            "column's name."
        )
    return value


def _share_or_column(value: Any) -> Any:
    return value if isinstance(value, str) else TypeAdapter(Share).validate_python(value)


class Recovered(Section):
    """A number, or the name of a column."""

    pups: Annotated[float | str, BeforeValidator(_recovery)] = 1.0
    adults: Annotated[float | str, BeforeValidator(_recovery)] = 1.0


class Removal(Section):
    """One source of deaths, by the columns that hold its landed seals."""

    pups: Texts = ()
    adults: Texts = ()
    total: Texts = ()
    pup_share: Annotated[float | str, BeforeValidator(_share_or_column)] | None = None
    recovered: Annotated[Recovered, BeforeValidator(_for_both)] = Field(default_factory=Recovered)
    quota: bool = True
    unit: Annotated[Positive, BeforeValidator(_unit_as_factor)] | None = None
    file: str | None = None
    sheet: str | None = None
    rows: RowChoice = {}  # noqa: RUF012

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        by_class = bool(self.pups or self.adults)
        if by_class == bool(self.total) or bool(self.total) == (self.pup_share is None):
            raise ValueError("give either the columns of pups and adults, or that of a total and a pup_share.")
        return self


def _spellings(value: Any) -> Any:
    return value if value in (None, "all") else [_truth_as_text(each) for each in as_list(value)]


Spellings = Annotated[tuple[str, ...], Field(min_length=1)]


class Combine(Section):
    """How counts by site or by day become one value a year."""

    within: Literal["max", "mean", "sum", "peak_of_sums"] | None = None  # Of the rows of one year, series and site.
    sum_over: Texts = ()  # The columns that name the site.
    sites: Annotated[
        Annotated[tuple[Spellings, ...], Field(min_length=1)] | Literal["all"] | None, BeforeValidator(_spellings)
    ] = None
    not_sites: Annotated[tuple[str, ...], BeforeValidator(_truth_as_text)] = ()  # Rows or columns that are left out.
    incomplete: Literal["skip", "zero"] | None = None

    @model_validator(mode="after")
    def _says_how(self) -> Self:
        if not (self.within or self.sum_over):
            raise ValueError("needs `within` (max, mean or sum) or `sum_over` (the column of the sites), or both.")
        of_sites = {"incomplete": self.incomplete, "sites": self.sites, "within": self.within == "peak_of_sums"}
        for key in (key for key, given in of_sites.items() if given and not self.sum_over):
            raise KeyFault(key, "applies to a sum over sites. Give `sum_over` too.")
        owners: dict[str, tuple[str, ...] | None] = dict.fromkeys(map(plain_value, self.not_sites))
        for site in self.listed:
            for name in site:
                if owners.setdefault(plain_value(name), site) is not site:
                    raise KeyFault("sites", f"'{name}' is listed twice, under `sites` or `not_sites`. List it once.")
        return self

    @property
    def listed(self) -> tuple[Spellings, ...]:
        return self.sites if isinstance(self.sites, tuple) else ()


def _combine_or_none(value: Any) -> Any:
    return (
        value
        if value in (None, "none")
        else Combine.model_validate({"within": value} if isinstance(value, str) else value)
    )


class TableSource(Section):
    """Where a table is, and how it is written, when that is not the usual."""

    file: str | None = None
    text: str | None = None  # A small table may stand in stock.yaml itself.
    sheet: str | None = None
    series: str | None = None  # The name of an index whose table has no such column.
    columns: dict[str, Annotated[Texts, Field(min_length=1)]] = {}  # noqa: RUF012
    rows: RowChoice = {}  # noqa: RUF012
    header: tuple[str, ...] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Encoding | None = None
    unit: Annotated[Positive, BeforeValidator(_unit_as_factor)] | None = None
    missing: Annotated[tuple[Number, ...], BeforeValidator(as_list)] = ()
    months: Annotated[Months, BeforeValidator(_months_in_short)] | None = None
    # With "none", each of a year's rows is a count of the whole stock.
    combine: Annotated[Combine | Literal["none"] | None, BeforeValidator(_combine_or_none)] = None
    cv: Annotated[float, Field(ge=1e-6, le=LARGEST_CV), NUMERIC] | None = None  # For years with no error of their own.
    interval: Probability | None = None  # The level of the limits `lower` and `upper`.
    season: Literal["first", "last"] | None = None
    season_start: Annotated[int, Field(ge=1, le=12), NUMERIC] | None = None  # A month.
    ignore: Texts = ()  # Columns and sheets that are left out on purpose.
    sources: dict[str, Removal] = Field(default={}, max_length=50)  # Of the catches.

    @model_validator(mode="after")
    def _season_has_a_year(self) -> Self:
        if (self.season_start or 1) > 1 and not self.season:
            raise KeyFault(
                "season_start", "needs `season: first` or `season: last`, for the year that a season counts as."
            )
        return self

    @property
    def combining(self) -> Combine | None:
        return self.combine if isinstance(self.combine, Combine) else None


class NoCatches(TableSource):
    """`catches: none`, for a stock that is not hunted."""
