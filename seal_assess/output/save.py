"""A result as its set of files."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from seal_assess.errors import InputError
from seal_assess.output.files.folder import write_results
from seal_assess.output.files.formats import csv_bytes, json_bytes
from seal_assess.output.presenters import presenter_of
from seal_assess.output.presenters.base import Presenter
from seal_assess.result import Result

PLOT_FORMATS = ("png", "pdf", "svg")


def save(result: Result, folder: str | os.PathLike[str], *, plots: Iterable[str] = ("png",)) -> list[Path]:
    """Write the files that the result's command writes.

    Args:
        result: A `Fit`, a `Posterior`, an `Advice` or a `Study`.
        folder: Where the files go. It is made if it does not exist.
        plots: The formats of the figures: any of "png", "pdf" and "svg".

    Returns:
        The paths of the files.

    Raises:
        InputError: If the folder cannot be written to, or a file that is not a result would be overwritten.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> seal_assess.save(fit, "outputs/saved", plots=[])[0].name
        'result.json'
    """
    formats = [plots] if isinstance(plots, str) else list(dict.fromkeys(plots))
    if unknown := set(formats) - set(PLOT_FORMATS):
        raise InputError(f"'{unknown.pop()}' is not a plot format. Choose from: {', '.join(PLOT_FORMATS)}.")
    return save_presented(presenter_of(result), Path(folder), formats)


def save_presented(presenter: Presenter[Any], folder: Path, formats: Sequence[str]) -> list[Path]:
    filing = presenter.filing
    drawing: AbstractContextManager[Callable[[], dict[str, bytes]]] = nullcontext(dict)
    if formats and not filing.failure:
        from seal_assess.output.plots.render import rendering

        drawing = rendering(presenter.figures(), formats)
    with drawing as figures:
        files = {f"{filing.document_name}.json": json_bytes(presenter.whole_document())}
        files |= {f"{name}.csv": csv_bytes(rows) for name, rows in presenter.tables().items()}
        files |= presenter.other_files(bool(formats))
        files |= figures()
    return write_results(
        folder,
        filing.command,
        files,
        inputs=[*(path for each in filing.configs for path in each.input_paths()), *filing.sources],
        fingerprint=filing.config.fingerprint() if filing.config else None,
        valid=not filing.failure,
    )
