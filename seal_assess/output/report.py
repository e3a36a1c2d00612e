"""The files of a report: the advice sheet, the full report, their tables, and a folder to rerun them from."""

import logging
import os
from collections.abc import Collection, Iterable
from functools import partial
from pathlib import Path

from seal_assess.advice.remarks import scenario_of
from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inputs.results import read_advice
from seal_assess.output.draws import StoredDraws
from seal_assess.output.folder import RERUN, write_results
from seal_assess.output.formats import json_bytes
from seal_assess.output.plots.advice import development
from seal_assess.output.presenters import presenter_of
from seal_assess.output.presenters.base import Figures
from seal_assess.output.rerun import rerun_of
from seal_assess.output.writing.advice_parts import headline
from seal_assess.output.writing.advice_sheet import advice_sheet
from seal_assess.output.writing.full_report import full_report
from seal_assess.output.writing.html import html_bytes
from seal_assess.studies.assessment import Assessment, assess
from seal_assess.studies.runner import Runner
from seal_assess.studies.stored.previous import Previous

_FORMATS = ("html", "docx")
_ADVICE = "report_advice.json"


def read_previous(location: str | os.PathLike[str] | None, folder: Path) -> Previous | None:
    if location is None:
        return None
    path = Path(location)
    if path.resolve() in ((folder / _ADVICE).resolve(), (folder / RERUN / "previous_advice.json").resolve()):
        raise InputError(f"{path}: is the previous advice, and would be overwritten. Choose another --out.")
    return Previous(path, read_advice(path))


def _figures(assessment: Assessment) -> Figures:
    figures: Figures = {"development": partial(development, assessment.advice, assessment.yearly)}
    for presenter in map(presenter_of, (assessment.fit, assessment.advice, *assessment.studies.values())):
        if not presenter.filing.failure:
            figures |= presenter.figures()
    return figures


def write_report(assessment: Assessment, folder: Path, formats: Collection[str]) -> list[Path]:
    from seal_assess.output.plots.render import render
    from seal_assess.output.writing.workbook import xlsx_bytes

    advice = assessment.advice
    rerun = rerun_of(assessment)
    if rerun.obstacle:
        logging.getLogger("seal_assess").warning("Warning: the folder %s is not written. %s", RERUN, rerun.obstacle)
    figures = _figures(assessment)
    report = full_report(assessment, figures, rerun)
    documents = {"report": report, "advice_sheet": advice_sheet(assessment, figures)}
    shown = {each.name: figures[each.name] for each in report.figures}
    images = render(shown, ["svg", "png"] if "docx" in formats else ["svg"])
    files = {f"{name}.html": html_bytes(document, images) for name, document in documents.items()}
    if "docx" in formats:
        from seal_assess.output.writing.word import docx_bytes

        files |= {f"{name}.docx": docx_bytes(document, images) for name, document in documents.items()}
    remarks = [report.title, report.subtitle, headline(advice), *filter(None, [scenario_of(advice.config)])]
    files["tables.xlsx"] = xlsx_bytes({"Advice": documents["advice_sheet"], "Report": report}, remarks)
    files[_ADVICE] = json_bytes(presenter_of(advice).whole_document())
    for result in (advice, *assessment.studies.values()):
        files |= {f"report_{name}": content for name, content in presenter_of(result).other_files(False).items()}
    config = assessment.fit.config
    configs = [config, *advice.changed_configs, *(assessment.ensemble.changed if assessment.ensemble else ())]
    inputs = [path for each in configs for path in each.input_paths()]
    return write_results(
        folder, "report", files | rerun.files, inputs=inputs, fingerprint=config.fingerprint(), valid=True
    )


def report(
    fit: Fit,
    folder: str | os.PathLike[str],
    *,
    jitter_count: int = 100,
    posterior: bool | None = False,
    formats: Iterable[str] = ("html",),
    previous: str | os.PathLike[str] | None = None,
    runner: Runner | None = None,
) -> Path:
    """Check a fit, advise on it, run its diagnostics and any ensemble, and write the documents.

    Returns the path of report.html. With "docx" in `formats`, Word files are written too. `previous` is an earlier
    advice.json. With `posterior=None` the method of the advice is the config's `advice.method`, as for the command.
    """
    formats = {formats} if isinstance(formats, str) else set(formats)
    if unknown := formats - set(_FORMATS):
        raise InputError(f"'{unknown.pop()}' is not a format of the report. Choose from: {', '.join(_FORMATS)}.")
    earlier = read_previous(previous, Path(folder))
    resources = Resources(runner.jobs if runner else 1, stored=StoredDraws(Path(folder)))
    return write_report(assess(fit, jitter_count, posterior, runner, resources, earlier), Path(folder), formats)[0]
