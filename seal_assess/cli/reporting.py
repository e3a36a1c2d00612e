"""The command `report`, for one stock and for a meeting's several."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from seal_assess.cli.run import Run
from seal_assess.errors import FitError, InputError, SealAssessError
from seal_assess.inference.checks.check import failed_among
from seal_assess.inputs.results import advice_file, advice_files, read_advice
from seal_assess.management.assessment import Assessment, ReportRequest, assess
from seal_assess.output import terminal
from seal_assess.output.documents.headline import headline
from seal_assess.output.documents.meeting import Missing, StockSheet
from seal_assess.output.listings import Line
from seal_assess.output.presenters import presenter_of
from seal_assess.output.presenters.advice import AdvicePresenter
from seal_assess.output.report import (
    check_meeting_folder,
    check_report_folder,
    read_previous,
    write_meeting,
    write_report,
)
from seal_assess.prose import joined

_LOG = logging.getLogger("seal_assess")
_MEETING = Path("outputs/meeting")


def _written(
    run: Run, wanted: ReportRequest, previous: Path | None, formats: Collection[str]
) -> tuple[Assessment, list[Path], StockSheet]:
    wanted = wanted._replace(previous=read_previous(previous, run.folder))
    fitted = run.fit()
    check_report_folder(fitted, wanted, run.folder, formats)
    with run.runner("report") as runner:
        assessment = assess(fitted, wanted, runner, run.resources(runner.progress))
    paths, sheet = write_report(assessment, run.folder, formats)
    run.drop_checkpoint("report")
    return assessment, paths, sheet


def report_stock(run: Run, wanted: ReportRequest, previous: Path | None, formats: Collection[str]) -> None:
    assessment, paths, _ = _written(run, wanted, previous, formats)
    if wanted.ensemble and assessment.ensemble:
        run.present(presenter_of(assessment.ensemble), paths)
    else:
        run.present(AdvicePresenter(assessment.advice, "report.html"), paths)
    if wanted.posterior:
        run.require_draws(assessment.advice.checks)


def _earlier_folders(previous: Path, folder: Path) -> list[Path]:
    suggestion = "With several configs, give the folder of an earlier report for several configs."
    if previous.resolve() == folder.resolve():
        raise InputError(f"{previous}: is the previous advice, and would be overwritten. Choose another --out.")
    if not previous.is_dir():
        raise InputError(f"{previous}: is not a folder. {suggestion}")
    if not (found := [each for each in sorted(previous.iterdir()) if each.is_dir() and advice_files(each)]):
        raise InputError(f"{previous}: has no folder with the advice for a stock. {suggestion}")
    return found


def _earlier_of(run: Run, folders: Sequence[Path]) -> Path | None:
    """By the config's name, or else by the stock's, since a config may have been renamed."""
    if named := [each for each in folders if each.name == run.path.stem]:
        return named[0]
    stock = run.config.stock.name
    same = [each for each in folders if read_advice(advice_file(each)).stock.get("name") == stock]
    if len(same) > 1:
        listed = joined(each.name for each in same)
        raise InputError(
            f"{same[0].parent}: {listed} all have advice for {stock}. Rename the right one {run.path.stem}."
        )
    if folders and not same:
        _LOG.warning("Warning: %s has no advice for %s, so its sheet shows no changes.", folders[0].parent, stock)
    return same[0] if same else None


def _check_names(paths: Sequence[Path]) -> None:
    names = [path.stem.casefold() for path in paths]
    if twice := [str(path) for path, name in zip(paths, names, strict=True) if names.count(name) > 1]:
        raise InputError(f"{joined(twice)}: have the same name, so their results would share a folder. Rename one.")


def report_meeting(
    shared: Run, paths: Sequence[Path], wanted: ReportRequest, previous: Path | None, formats: Collection[str]
) -> None:
    """A stock that fails gets a line in the document, and its error comes after the others have been written."""
    _check_names(paths)
    folder = shared.out or _MEETING
    check_meeting_folder(folder, formats)
    earlier = _earlier_folders(previous, folder) if previous else []
    parts: dict[str, StockSheet | Missing] = {}
    errors: list[str] = []
    for path in paths:
        run = replace(shared, path=path, out=folder / path.stem)
        name = path.stem
        try:
            name = run.config.stock.name
            _LOG.info("Assessing %s (%s).", name, path)
            assessment, _, parts[path.stem] = _written(run, wanted, _earlier_of(run, earlier), formats)
            run.warn_of(f"{path.stem}: {each}" for each in AdvicePresenter(assessment.advice).reminders())
        except SealAssessError as error:
            parts[path.stem] = Missing(name, isinstance(error, InputError))
            errors += error.faults if isinstance(error, InputError) else [str(error)]
            stale = f" The files in {run.folder} are from an earlier run." if advice_files(run.folder) else ""
            errors.append(f"{path}: has no sheet in the document.{stale}")
    sheets = {name: each for name, each in parts.items() if isinstance(each, StockSheet)}
    if sheets:
        written = write_meeting(parts, folder, formats)
        _LOG.info("\nWrote %s: %s", folder, ", ".join([*(each.name for each in written), *sheets]))
    if not shared.quiet:
        terminal.show(Line(headline(each.advice), "strong", name) for name, each in sheets.items())
    if any(isinstance(each, Missing) and each.bad_input for each in parts.values()):
        raise InputError(*errors)
    if errors:
        raise FitError(" ".join(errors))
    checks = [check for each in sheets.values() for check in each.advice.checks]
    if shared.strict and failed_among(checks):
        raise FitError("A check failed, and --strict is set.")
    if wanted.posterior:
        shared.require_draws(checks)
