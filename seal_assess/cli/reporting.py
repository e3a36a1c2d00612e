"""The command `report`, for one stock and for a meeting's several."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from seal_assess.cli.run import Run
from seal_assess.errors import FitError, InputError, SealAssessError
from seal_assess.inference.checks.check import failed_among
from seal_assess.inputs.results import advice_file, advice_files, read_advice
from seal_assess.inputs.settings.leslie import LeslieSettings
from seal_assess.management.assessment import Assessment, ReportRequest, assess
from seal_assess.notes import warnings_among
from seal_assess.output import terminal
from seal_assess.output.documents.meeting import Missing, StockSheet
from seal_assess.output.documents.report import (
    UNFINISHED,
    check_meeting_folder,
    check_report_folder,
    mark_unfinished,
    read_previous,
    set_aside,
    write_meeting,
    write_report,
)
from seal_assess.output.listings import Line
from seal_assess.output.outcome import headline
from seal_assess.output.presenters import presenter_of
from seal_assess.output.presenters.advice import AdvicePresenter
from seal_assess.prose import joined

_LOG = logging.getLogger("seal_assess")
_MEETING = Path("outputs/meeting")


def _assessed(run: Run, wanted: ReportRequest, previous: Path | None, formats: Collection[str]) -> Assessment:
    wanted = wanted._replace(previous=read_previous(previous, run.folder), starts=run.starts, seed=run.seed)
    config = run.config
    fitted = None if isinstance(config.settings, LeslieSettings) else run.fit()
    check_report_folder(config, wanted, run.folder, formats)
    with run.runner("report") as runner:
        return assess(config, fitted, wanted, runner, run.resources(runner.progress))


def report_stock(run: Run, wanted: ReportRequest, previous: Path | None, formats: Collection[str]) -> None:
    assessment = _assessed(run, wanted, previous, formats)
    paths, _ = write_report(assessment, run.folder, formats)
    run.drop_checkpoint("report")
    if wanted.ensemble and assessment.ensemble:
        run.present(presenter_of(assessment.ensemble), paths)
    else:
        run.present(AdvicePresenter(assessment.advice, "report.html"), paths)
    if wanted.posterior:
        run.require_draws(assessment.advice.checks)


def _stock_folders(folder: Path) -> list[Path]:
    return [each for each in sorted(folder.glob("*")) if each.is_dir() and advice_files(each)]


def _earlier_folders(previous: Path, folder: Path) -> list[Path]:
    suggestion = "With several configs, give the folder of an earlier report for several configs."
    if previous.resolve() == folder.resolve():
        raise InputError(f"{previous}: is the previous advice, and would be overwritten. Choose another --out.")
    if not previous.is_dir():
        raise InputError(f"{previous}: is not a folder. {suggestion}")
    if (previous / UNFINISHED).exists():
        raise InputError(f"{previous}: its report was never finished, so it is not advice. Run that report again.")
    if not (found := _stock_folders(previous)):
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
            assessment = _assessed(run, wanted, _earlier_of(run, earlier), formats)
            mark_unfinished(folder, formats)
            _, parts[path.stem] = write_report(assessment, run.folder, formats)
            run.drop_checkpoint("report")
            failed = (f"The check {each.name} failed." for each in failed_among(assessment.advice.checks))
            run.warn_of(f"{path.stem}: {each}" for each in (*failed, *warnings_among(assessment.advice.notes)))
        except SealAssessError as error:
            parts[path.stem] = Missing(name, isinstance(error, InputError))
            errors += error.faults if isinstance(error, InputError) else [str(error)]
            errors.append(f"{path}: has no sheet in the document.")
    sheets = {name: each for name, each in parts.items() if isinstance(each, StockSheet)}
    if sheets:
        for name in (name for name in parts if name not in sheets and advice_files(folder / name)):
            errors.append(f"The older results in {folder / name} have been moved to {set_aside(folder / name)}.")
        written = write_meeting(parts, folder, formats)
        _LOG.info("\nWrote %s: %s", folder, ", ".join([*(each.name for each in written), *sheets]))
        if others := [each.name for each in _stock_folders(folder) if each.name not in parts]:
            _LOG.warning("Warning: %s also holds advice from another run, in %s.", folder, joined(others))
    elif _stock_folders(folder):
        errors.append(f"The results in {folder} are from an earlier run.")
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
