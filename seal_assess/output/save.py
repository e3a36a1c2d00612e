"""A result as its set of files."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from seal_assess.advice.advise import Advice
from seal_assess.errors import InputError
from seal_assess.inference.fit import Fit
from seal_assess.inference.sample import Posterior
from seal_assess.output import documents
from seal_assess.output.folder import write_results
from seal_assess.output.formats import csv_bytes, json_bytes
from seal_assess.studies.age_fit import age_fit
from seal_assess.studies.study import Study

Result = Fit | Advice | Study | Posterior
PLOT_FORMATS = ("png", "pdf", "svg")
_PARAMETER_COLUMNS = ("parameter", "estimate", "se", "lower", "upper", "status", "prior_mean", "prior_sd")


def document_of(result: Result) -> dict[str, Any]:
    if isinstance(result, Fit):
        return documents.fit_document(result)
    if isinstance(result, Advice):
        return documents.advice_document(result)
    return documents.study_document(result) if isinstance(result, Study) else documents.posterior_document(result)


def is_valid(result: Result) -> bool:
    return isinstance(result, Advice) or (result.valid if isinstance(result, Study) else result.converged)


def _files(result: Result) -> tuple[str, dict[str, bytes]]:
    """The command that the files belong to, and all of them but the plots."""
    document = json_bytes(document_of(result))
    if isinstance(result, Study):
        return result.name, {f"{result.name}.json": document} | {
            f"{name}.csv": csv_bytes(rows) for name, rows in result.tables.items()
        }
    if isinstance(result, Advice):
        return "advice", {"advice.json": document, "catch_options.csv": csv_bytes(documents.option_rows(result))}
    if isinstance(result, Posterior):
        files = {"posterior.json": document}
        if result.converged:
            files |= {
                "posterior.csv": csv_bytes(row._asdict() for row in result.summary),
                "draws.nc": documents.draws_bytes(result),
            }
        return "sample", files
    files = {"result.json": document}
    if result.converged:
        files["parameters.csv"] = csv_bytes(documents.parameter_rows(result), _PARAMETER_COLUMNS)
        files["trajectory.csv"] = csv_bytes(documents.trajectory_rows(result))
        files["numbers_at_age.csv"] = csv_bytes(documents.numbers_rows(result))
    if ages := age_fit(result):
        files["age_fit.csv"] = csv_bytes(documents.age_fit_rows(ages))
    return "fit", files


def save(result: Result, folder: str | os.PathLike[str], *, plots: Iterable[str] = ("png",)) -> list[Path]:
    """Write the files that the result's command writes. `plots` lists the formats: png, pdf, svg, or none."""
    formats = [plots] if isinstance(plots, str) else list(dict.fromkeys(plots))
    if unknown := set(formats) - set(PLOT_FORMATS):
        raise InputError(f"'{unknown.pop()}' is not a plot format. Choose from: {', '.join(PLOT_FORMATS)}.")
    (owner, files), config, valid = _files(result), result.config, is_valid(result)
    if formats and valid:
        from seal_assess.output.plots.gallery import render

        files |= render(result, formats)
    inputs = [*(config.input_paths() if config else ()), *(result._sources if isinstance(result, Study) else ())]
    return write_results(
        Path(folder), owner, files, inputs=inputs, fingerprint=config.fingerprint() if config else None, valid=valid
    )
