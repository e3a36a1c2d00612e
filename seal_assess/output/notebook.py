"""A result for a notebook: its tables as DataFrames, and itself as HTML."""

from typing import TYPE_CHECKING

from seal_assess.output.documents.html import page
from seal_assess.output.presenters import presenter_of
from seal_assess.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame


def frames(result: Result) -> "dict[str, DataFrame]":
    from pandas import DataFrame

    tables = {name: DataFrame(rows) for name, rows in presenter_of(result).tables().items()}
    # As when the file is read, a column with nothing in it is one of numbers.
    return {name: each.astype(dict.fromkeys(each.columns[each.isna().all()], float)) for name, each in tables.items()}


def as_html(result: Result) -> str:
    presenter = presenter_of(result)
    return page(
        "notebook.html", blocks=[*presenter.conclusion(), *presenter.blocks()], failure=presenter.filing.failure
    )
