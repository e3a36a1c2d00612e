"""Commands that estimate a stock and advise on it."""

from pathlib import Path
from typing import Any

import click

from seal_assess.cli import options
from seal_assess.errors import InputError


@click.command(epilog=options.example("fit configs/westice_harp.yaml --set last_year=2015"))
@options.config
@options.intervals
@options.fitting
@options.results
def fit(**shared: Any) -> None:
    """Fit the age-structured model, and check the fit."""
    from seal_assess.cli.run import Run

    run = Run(**shared)
    run.finish(run.to_draw(run.fit))


@click.command(epilog=options.example("advice configs/westice_harp_informed.yaml --set advice.horizon=10"))
@options.config
@options.posterior
@options.procedure
@click.option("--previous", type=options.PATH, metavar="PATH", help="The procedure's last advice, which is its memory.")
@options.fitting
@options.jobs
@options.results
def advice(
    posterior: bool | None,
    procedure: str | None,
    tested: Path | None,
    previous: Path | None,
    last_quota: float | None,
    **shared: Any,
) -> None:
    """Give the status of the stock, the catch options and the advised catch."""
    from seal_assess.cli.run import Run

    if procedure is None and (tested or previous or last_quota is not None):
        raise click.UsageError("--tested, --previous and --last-quota apply to a procedure. Name it with --procedure.")
    run = Run(**shared)
    if procedure is None:
        result = run.to_draw(lambda: run.advise(posterior))
        run.finish(result)
        checks = result.checks
    else:
        from seal_assess.advice.estimation import Estimations
        from seal_assess.management.applied.apply import Request, advise_by_procedure

        if previous and previous.resolve() in (run.folder.resolve(), (run.folder / "advice.json").resolve()):
            raise InputError(f"{previous}: is the previous advice, and would be overwritten. Choose another --out.")
        request = Request.checked(procedure, None, tested, previous, last_quota, posterior)
        with run.advising("advice.json"), run.sampling() as resources:
            applied = advise_by_procedure(run.config, request, Estimations(run.starts, run.seed, resources))
        run.finish(applied)
        checks = applied.checks
    if posterior:
        run.require_draws(checks)


@click.command(epilog=options.example("ensemble configs/ensemble_westice_harp.yaml"))
@options.config
@options.posterior
@options.fitting
@options.jobs
@options.results
def ensemble(posterior: bool | None, **shared: Any) -> None:
    """Give advice from several models together, and show the risk of trusting each one."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.ensemble import ensemble_with

    run = Run(**shared)
    with run.advising("ensemble.json"), run.sampling() as resources:
        result = ensemble_with(run.config, posterior, run.starts, run.seed, resources)
    run.finish(result)


@click.command(epilog=options.example("sample configs/eastice_leslie.yaml --year 2003"))
@options.config
@click.option("--year", type=int, help="The year to show in the terminal.  [default: the last data year]")
@options.fitting
@options.jobs
@options.results
def sample(year: int | None, **shared: Any) -> None:
    """Draw from the posterior distribution of a Leslie or age-structured model."""
    from seal_assess.cli.run import Run
    from seal_assess.inputs.settings.base import SurveyedSettings
    from seal_assess.output.presenters.posterior import PosteriorPresenter

    run = Run(**shared)
    data = run.config.data
    ahead = run.config.require(SurveyedSettings, "Sampling").forecast.years
    if year is not None and not data.first_year <= year <= data.last_year + ahead:
        raise click.BadParameter(f"use {data.first_year} to {data.last_year + ahead}.", param_hint="--year")
    posterior = run.sample()
    run.finish(posterior, PosteriorPresenter(posterior, year))


@click.command(epilog=options.example("report configs/westice_harp_informed.yaml --format docx"))
@options.config
@click.argument("others", metavar="[CONFIG]...", type=options.PATH, nargs=-1)
@click.option(
    "-n",
    "count",
    type=options.COUNT,
    default=100,
    show_default=True,
    help="The number of starting points in the search for a better fit.",
)
@options.document_formats
@click.option(
    "--previous",
    type=options.PATH,
    metavar="PATH",
    help="Say what has changed since the advice in this folder or file, and why.",
)
@options.procedure
@click.option("--ensemble", "by_ensemble", is_flag=True, help="Take the advice from the config's ensemble.")
@options.posterior
@options.intervals
@options.many_fits
@options.out
@click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
@options.strict
def report(
    others: tuple[Path, ...],
    count: int,
    document_formats: tuple[str, ...],
    previous: Path | None,
    procedure: str | None,
    tested: Path | None,
    last_quota: float | None,
    by_ensemble: bool,
    posterior: bool | None,
    **shared: Any,
) -> None:
    """Write the advice sheet, the full report, their tables, and a folder to rerun them from.

    With several configs, each stock gets a folder of its own, and one more document has the advice for all of them.
    """
    if procedure is None and (tested or last_quota is not None):
        raise click.UsageError("--tested and --last-quota apply to a procedure. Name it with --procedure.")
    if procedure is not None and by_ensemble:
        raise click.UsageError("--procedure and --ensemble cannot both give the advice. Choose one.")
    if others and (procedure is not None or by_ensemble):
        raise click.UsageError("--procedure and --ensemble apply to one config. Run `report` for that config alone.")
    from seal_assess.cli.reporting import report_meeting, report_stock
    from seal_assess.cli.run import Run
    from seal_assess.management.applied.apply import Request
    from seal_assess.management.assessment import ReportRequest

    run = Run(**shared)
    request = None if procedure is None else Request.checked(procedure, tested=tested, last_quota=last_quota)
    wanted = ReportRequest(count, posterior, request, by_ensemble)
    if others:
        report_meeting(run, [run.path, *others], wanted, previous, document_formats)
    else:
        report_stock(run, wanted, previous, document_formats)
