"""The files of a report: the advice sheet, the full report, their tables, and a folder to rerun them from."""

import logging
import os
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from itertools import count
from pathlib import Path

from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inputs.config import Config
from seal_assess.inputs.results import REPORT_ADVICE, REPORT_RESULT, REPORT_TRAJECTORY, advice_file, read_advice
from seal_assess.management.applied.apply import Request
from seal_assess.management.assessment import Assessment, ReportRequest, assess
from seal_assess.management.changes.previous import Previous
from seal_assess.output.documents.advice_sheet import advice_sheet
from seal_assess.output.documents.elements import Document, Images
from seal_assess.output.documents.full_report import full_report
from seal_assess.output.documents.html import html_bytes
from seal_assess.output.documents.meeting import Missing, StockSheet, meeting_document, unfinished_document
from seal_assess.output.files.draws import StoredDraws
from seal_assess.output.files.folder import (
    FIGURES,
    RERUN,
    check_replaceable,
    check_writable,
    write_error,
    write_results,
)
from seal_assess.output.files.formats import csv_bytes, json_bytes
from seal_assess.output.files.rerun import rerun_of
from seal_assess.output.outcome import headline
from seal_assess.output.plots.development import development, observations, old_and_new
from seal_assess.output.presenters import presenter_of
from seal_assess.output.presenters.base import Figures
from seal_assess.studies.runner import Runner

UNFINISHED = "UNFINISHED.txt"
_FORMATS = ("html", "docx")


def read_previous(location: str | os.PathLike[str] | None, folder: Path) -> Previous | None:
    if location is None:
        return None
    own = (folder, folder / REPORT_ADVICE, folder / RERUN / "previous_advice.json")
    path = Path(location) if Path(location).resolve() in map(Path.resolve, own[1:]) else advice_file(location)
    if path.resolve() in map(Path.resolve, own):
        raise InputError(f"{path}: is the previous advice, and would be overwritten. Choose another --out.")
    return Previous(path, read_advice(path))


def _figures(assessment: Assessment) -> Figures:
    figures: Figures = {
        "development": partial(development, assessment),
        "observations": partial(observations, assessment),
    }
    changes = assessment.changes
    if changes and changes.steps and changes.steps[0].course:
        figures["changes"] = partial(old_and_new, assessment.advice, changes)
    for presenter in map(presenter_of, filter(None, (assessment.fit, assessment.advice, *assessment.studies.values()))):
        if not presenter.filing.failure:
            figures |= presenter.figures()
    return figures


def _document_files(documents: Mapping[str, Document], images: Images, formats: Collection[str]) -> dict[str, bytes]:
    files = {f"{name}.html": html_bytes(document, images) for name, document in documents.items()}
    if "docx" in formats:
        from seal_assess.output.documents.docx_file import docx_bytes

        files |= {f"{name}.docx": docx_bytes(document, images) for name, document in documents.items()}
    return files


def _result_files(assessment: Assessment) -> dict[str, bytes]:
    advice = assessment.advice
    files = {REPORT_ADVICE: json_bytes(presenter_of(advice).whole_document())}
    if assessment.fit:
        of_fit = presenter_of(assessment.fit)
        files[REPORT_RESULT] = json_bytes(of_fit.whole_document())
        files[REPORT_TRAJECTORY] = csv_bytes(of_fit.tables()["trajectory"])
    if advice.what_if:
        files["report_what_if.csv"] = csv_bytes(each.cells() for each in advice.what_if)
    if assessment.changes and assessment.changes.steps:
        files["changes.csv"] = csv_bytes(each.cells() for each in assessment.changes.steps)
    # An ensemble that gives the advice is among the studies, and has its draws there.
    for result in (*([] if advice.members else [advice]), *assessment.studies.values()):
        files |= {f"report_{name}": content for name, content in presenter_of(result).other_files(False).items()}
    return files


def check_report_folder(config: Config, wanted: ReportRequest, folder: Path, formats: Collection[str]) -> None:
    documents = ("report.docx", "advice_sheet.docx") if "docx" in formats else ()
    check_replaceable(folder, [*documents, "tables.xlsx", *rerun_of(config, wanted).files])


def check_meeting_folder(folder: Path, formats: Collection[str]) -> None:
    check_writable(folder)
    check_replaceable(folder, ["advice_sheet.docx"] if "docx" in formats else [])


def write_report(assessment: Assessment, folder: Path, formats: Collection[str]) -> tuple[list[Path], StockSheet]:
    from seal_assess.output.documents.workbook import xlsx_bytes
    from seal_assess.output.plots.render import render

    advice = assessment.advice
    config = assessment.config
    rerun = rerun_of(config, assessment.wanted, bool(assessment.fit and assessment.fit.profiled))
    if rerun.obstacle:
        logging.getLogger("seal_assess").warning("Warning: the folder %s is not written. %s", RERUN, rerun.obstacle)
    figures = _figures(assessment)
    report = full_report(assessment, figures, rerun)
    sheet = advice_sheet(assessment, figures)
    shown = {each.name: figures[each.name] for each in (*sheet.figures, *report.figures)}
    images = render(shown, ["svg", "png"] if "docx" in formats else ["svg"])
    files = _document_files({"report": report, "advice_sheet": sheet}, images, formats)
    remarks = [report.title, report.subtitle, headline(advice), *advice.scenarios]
    files["tables.xlsx"] = xlsx_bytes({"Advice": sheet, "Report": report}, remarks)
    files |= _result_files(assessment) | rerun.files
    files |= {f"{FIGURES}/{name}": content for name, content in images.items()}
    configs = [config, *advice.changed_configs, *(assessment.ensemble.changed if assessment.ensemble else ())]
    inputs = [*(path for each in configs for path in each.input_paths()), *advice.sources]
    paths = write_results(folder, "report", files, inputs=inputs, fingerprint=config.fingerprint(), valid=True)
    return paths, StockSheet(advice, sheet, images)


def mark_unfinished(folder: Path, formats: Collection[str]) -> None:
    """Until `write_meeting` replaces these files, the folder is plainly not a meeting's advice."""
    files = _document_files({"advice_sheet": unfinished_document()}, {}, formats)
    files[UNFINISHED] = b"seal-assess report was stopped before it had written every stock. Run it again.\n"
    write_results(folder, "report", files, inputs=(), fingerprint=None, valid=True)


def set_aside(folder: Path) -> Path:
    """Moves a stock's older results to where `--previous` does not look. Nothing is deleted."""
    aside = folder.parent / "outdated_results"
    target = next(path for number in count(1) if not (path := aside / f"{folder.name}_{number}").exists())
    try:
        aside.mkdir(exist_ok=True)
        return folder.rename(target)
    except OSError as error:
        raise write_error(error, folder) from None


def write_meeting(parts: Mapping[str, StockSheet | Missing], folder: Path, formats: Collection[str]) -> list[Path]:
    document, images = meeting_document(parts)
    files = _document_files({"advice_sheet": document}, images, formats)
    return write_results(folder, "report", files, inputs=(), fingerprint=None, valid=True)


def report(
    fit: Fit,
    folder: str | os.PathLike[str],
    *,
    jitter_count: int = 100,
    posterior: bool | None = False,
    formats: Iterable[str] = ("html",),
    previous: str | os.PathLike[str] | None = None,
    procedure: str | None = None,
    tested: str | os.PathLike[str] | None = None,
    last_quota: float | None = None,
    ensemble: bool = False,
    runner: Runner | None = None,
) -> Path:
    """Check a fit, advise on it, run its diagnostics and any ensemble, and write the documents.

    Args:
        fit: From `fit`. If it has not converged, only the posterior can give the advice.
        folder: Where the files go. It is made if it does not exist.
        jitter_count: The number of starting points in the search for a better fit.
        posterior: True takes the probabilities from the posterior, and False from the fit. None follows
            `advice.method`.
        formats: With "docx", Word files are written beside the HTML files.
        previous: An earlier advice, or its folder. The documents then say what has changed, and why.
        procedure: The name of a procedure that sets the quota.
        tested: The `mse.json` of a closed loop that tested the procedure, or its folder.
        last_quota: The last quota above zero, from which `max_change` is counted.
        ensemble: Whether the config's ensemble gives the advice.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        The path of `report.html`.

    Raises:
        FitError: If there is neither a valid fit nor a valid posterior.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_hooded_2019.yaml"))
        >>> seal_assess.report(fit, "outputs/report", jitter_count=2).name
        'report.html'
    """
    formats = {formats} if isinstance(formats, str) else set(formats)
    if unknown := formats - set(_FORMATS):
        raise InputError(f"'{unknown.pop()}' is not a format of the report. Choose from: {', '.join(_FORMATS)}.")
    if procedure is None and (tested is not None or last_quota is not None):
        raise InputError("`tested` and `last_quota` apply to a procedure. Name it with `procedure`.")
    request = None if procedure is None else Request.checked(procedure, tested=tested, last_quota=last_quota)
    earlier = read_previous(previous, Path(folder))
    wanted = ReportRequest(jitter_count, posterior, request, ensemble, earlier, fit.starts, fit.seed)
    check_report_folder(fit.config, wanted, Path(folder), formats)
    resources = Resources(runner.jobs if runner else 1, stored=StoredDraws(Path(folder)))
    paths, _ = write_report(assess(fit.config, fit, wanted, runner, resources), Path(folder), formats)
    return paths[0]
