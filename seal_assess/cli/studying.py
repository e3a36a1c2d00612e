"""Commands that run many fits, or compare and explore."""

from pathlib import Path
from typing import Any, Literal

import click

from seal_assess.cli import options


@click.command(epilog=options.example('sweep configs/westice_harp.yaml --models "M01-M11-F0-A*" --lags 0,1'))
@options.config
@click.option(
    "--models",
    multiple=True,
    callback=options.listed,
    metavar="PATTERN[,...]",
    help="The models to fit: codes, patterns such as 'M0*-M11-F0-A*', or all.",
)
@click.option(
    "--lags", multiple=True, callback=options.whole_numbers, metavar="N[,...]", help="Lags to try on all drivers."
)
@click.option("--no-prior-check", is_flag=True, help="Skip the refits under other priors, which take most of the time.")
@click.option(
    "--rank",
    type=click.Choice(["aic", "marginal_aic", "hindcast"]),
    default="aic",
    show_default=True,
    help="The criterion for ranking. A hindcast needs four more fits of each model.",
)
@options.many_fits
@options.results
def sweep(models: list[str], lags: list[int], no_prior_check: bool, rank: str, **shared: Any) -> None:
    """Fit many models or settings, and rank the fits."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.sweep import sweep as study

    run = Run(**shared)
    chosen: dict[str, Any] = {"models": models, "lags": lags, "rank": rank, "starts": run.starts, "seed": run.seed}
    run.study("sweep", lambda runner: study(run.config, **chosen, prior_check=not no_prior_check, runner=runner))


@click.command(epilog=options.example("jitter configs/westice_harp.yaml -n 50"))
@options.config
@click.option(
    "-n", "count", type=options.COUNT, default=100, show_default=True, help="The number of random starting points."
)
@click.option(
    "--size", type=click.FloatRange(0, 100), default=1.0, show_default=True, help="How far the starts are spread."
)
@options.many_fits
@options.results
def jitter(count: int, size: float, **shared: Any) -> None:
    """Search for a better fit from many random starting points."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.jitter import jitter as study

    run = Run(**shared)
    run.study("jitter", lambda runner: study(run.fit(), count=count, size=size, runner=runner))


@click.command(epilog=options.example("mse configs/mse_westice_harp.yaml --tune index.rate"))
@options.config
@click.option("--tune", metavar="PROCEDURE.KEY", help="Find the largest safe value of a setting, such as index.rate.")
@options.many_fits
@options.results
def mse(tune: str | None, **shared: Any) -> None:
    """Test by simulation whether a rule for the quota is safe (management strategy evaluation)."""
    from seal_assess.cli.run import Run
    from seal_assess.management.closed_loop.evaluation import mse as study

    run = Run(**shared)
    run.study("mse", lambda runner: study(run.config, tune=tune, starts=run.starts, seed=run.seed, runner=runner))


@click.command(epilog=options.example("monitoring configs/monitoring_westice_harp.yaml --format docx"))
@options.config
@options.document_formats
@options.many_fits
@options.results
def monitoring(document_formats: tuple[str, ...], **shared: Any) -> None:
    """Compare plans for collecting data, by the advice that each would lead to."""
    from seal_assess.cli.run import Run
    from seal_assess.management.monitoring.comparison import monitoring as study
    from seal_assess.output.files.folder import check_replaceable
    from seal_assess.output.presenters.monitoring import MonitoringPresenter

    run = Run(**shared)
    config = run.config
    for_word = "docx" in document_formats
    check_replaceable(run.folder, ["monitoring.docx"] if for_word else [])
    with run.runner("monitoring", "Assessing") as runner:
        result = study(config, starts=run.starts, seed=run.seed, runner=runner)
    run.finish(result, MonitoringPresenter(result, for_word))


@click.group(epilog=options.example("diagnose retro configs/westice_harp.yaml"))
def diagnose() -> None:
    """Examine a fit with one of the diagnostics below."""


@diagnose.command(epilog=options.example("diagnose retro configs/westice_harp.yaml --peels 3"))
@options.config
@click.option(
    "--peels", type=click.IntRange(0, 1000), default=5, show_default=True, help="The number of shortened fits (peels)."
)
@click.option(
    "--by",
    type=click.Choice(["survey", "year"]),
    default="survey",
    show_default=True,
    help="Whether each peel removes one survey or one year.",
)
@options.many_fits
@options.results
def retro(peels: int, by: Literal["survey", "year"], **shared: Any) -> None:
    """Refit without the newest data, and measure the revisions by Mohn's rho."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.retrospective import retrospective

    run = Run(**shared)
    run.study("retro", lambda runner: retrospective(run.fit(), peels=peels, by=by, runner=runner))


@diagnose.command(epilog=options.example("diagnose profile configs/westice_harp.yaml --parameter M1"))
@options.config
@click.option("--parameter", default="N_init", show_default=True, metavar="NAME", help="Any estimated parameter.")
@click.option(
    "--points", type=click.IntRange(3, 1000), default=21, show_default=True, help="The number of values to try."
)
@click.option(
    "--between",
    type=(float, float),
    metavar="LOW HIGH",
    help="The lowest and highest value to try.  [default: slightly beyond the 95% interval]",
)
@options.many_fits
@options.results
def profile(parameter: str, points: int, between: tuple[float, float] | None, **shared: Any) -> None:
    """Hold one parameter at a series of values, and show how each part of the objective changes."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.profile import profile as study

    run = Run(**shared)
    run.study("profile", lambda runner: study(run.fit(), parameter, points=points, between=between, runner=runner))


@diagnose.command(epilog=options.example("diagnose priors configs/westice_harp.yaml"))
@options.config
@options.many_fits
@options.results
def priors(**shared: Any) -> None:
    """Shift and widen each prior, and show which ones change the stock and the advice most."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.priors import prior_sensitivity

    run = Run(**shared)
    run.study("priors", lambda runner: prior_sensitivity(run.fit(), runner=runner))


@diagnose.command(epilog=options.example("diagnose loo configs/westice_harp.yaml"))
@options.config
@options.many_fits
@options.results
def loo(**shared: Any) -> None:
    """Leave out each survey in turn, and predict it from the others."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.leave_one_out import leave_one_out

    run = Run(**shared)
    run.study("loo", lambda runner: leave_one_out(run.fit(), runner=runner))


@diagnose.command(epilog=options.example("diagnose hindcast configs/westice_harp.yaml --surveys 3"))
@options.config
@click.option(
    "--surveys", type=options.COUNT, default=4, show_default=True, help="The number of recent surveys to predict."
)
@options.many_fits
@options.results
def hindcast(surveys: int, **shared: Any) -> None:
    """Predict each of the last surveys from the years before it."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.hindcast import hindcast as study

    run = Run(**shared)
    run.study("hindcast", lambda runner: study(run.fit(), surveys=surveys, runner=runner))


@diagnose.command(epilog=options.example("diagnose residuals configs/westice_harp.yaml"))
@options.config
@options.many_fits
@options.results
def residuals(**shared: Any) -> None:
    """Compare each observation with its prediction from the earlier ones (one-step-ahead residuals)."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.residuals import residuals as study

    run = Run(**shared)
    run.study("residuals", lambda _: study(run.fit()))


@diagnose.command(epilog=options.example("diagnose laplace configs/westice_harp.yaml"))
@options.config
@options.many_fits
@options.results
def laplace(**shared: Any) -> None:
    """Measure the error of the Laplace approximation."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.laplace import check_laplace

    run = Run(**shared)
    run.study("laplace", lambda runner: check_laplace(run.fit(), runner=runner))


@diagnose.command(epilog=options.example("diagnose selftest configs/westice_harp.yaml -n 50"))
@options.config
@click.option("-n", "count", type=options.COUNT, default=100, show_default=True, help="The number of simulations.")
@options.many_fits
@options.results
def selftest(count: int, **shared: Any) -> None:
    """Simulate data from the fit and refit them, to measure bias and the coverage of the intervals."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.self_test import self_test

    run = Run(**shared)
    run.study("selftest", lambda runner: self_test(run.fit(), count=count, runner=runner))


@click.command(epilog=options.example("compare outputs/last_year outputs/this_year"))
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH)
@click.option("--tolerance", type=float, default=1e-3, show_default=True, help="The relative tolerance for estimates.")
@click.option(
    "--se-tolerance", type=float, default=1e-2, show_default=True, help="The relative tolerance for standard errors."
)
@click.option(
    "--objective-tolerance",
    type=float,
    default=1e-3,
    show_default=True,
    help="The absolute tolerance for the objective.",
)
@click.option("--out", type=options.PATH, metavar="DIR", help="The folder for the results.  [default: outputs/compare]")
@options.plots
@options.printing
@click.option("--strict", is_flag=True, help="Also exit with code 1 if the inputs differ.")
def compare(
    old: Path, new: Path, tolerance: float, se_tolerance: float, objective_tolerance: float, strict: bool, **shared: Any
) -> None:
    """Show what changed between two fits. The exit code is 1 if they differ."""
    from seal_assess.cli.run import Run
    from seal_assess.studies.stored.comparison import compare as study

    run = Run(Path("compare"), **shared)
    result = study(old, new, tolerance=tolerance, se_tolerance=se_tolerance, objective_tolerance=objective_tolerance)
    run.finish(result)
    if not result.passed or (strict and result.figures["inputs_differ"]):
        raise click.exceptions.Exit(1)


@click.command(epilog=options.example("overlay outputs/first outputs/second --name Official --name Informed"))
@click.argument("results", metavar="RESULT...", nargs=-1, required=True, type=options.PATH)
@click.option(
    "--name",
    "names",
    multiple=True,
    help="A name for each RESULT, in the same order.  [default: the name of its config]",
)
@click.option("--out", type=options.PATH, metavar="DIR", help="The folder for the results.  [default: outputs/overlay]")
@options.plots
@options.printing
def overlay(results: tuple[Path, ...], names: tuple[str, ...], **shared: Any) -> None:
    """Draw stored fits and posteriors in one figure.

    A RESULT is a result.json, a posterior.json, or a folder that holds either or both.
    """
    from seal_assess.cli.run import Run
    from seal_assess.studies.stored.overlay import overlay as study

    Run(Path("overlay"), **shared).finish(study(results, names=names))


@click.command(epilog=options.example("sensitivity configs/northwest_guelph.yaml"))
@options.config
@options.fitting
@options.results
def sensitivity(**shared: Any) -> None:
    """Show what a 1% change in each parameter does to the stock, as Mohn (1977) did.

    To see how much the result depends on the priors, use `seal-assess diagnose priors` instead.
    """
    from seal_assess.cli.run import Run
    from seal_assess.studies.sensitivity import sensitivity as study

    run = Run(**shared)
    run.finish(study(run.config, starts=run.starts, seed=run.seed))


@click.command(epilog=options.example("ages configs/simulated_ages.yaml"))
@options.config
@click.option("--base-cohort", type=int, metavar="YEAR", help="The cohort whose recruitment is 1.  [default: the mean]")
@options.out
@options.plots
@options.printing
def ages(base_cohort: int | None, **shared: Any) -> None:
    """Plot the age samples, and estimate the relative strength of each cohort.

    CONFIG may also be the table of age samples itself.
    """
    from seal_assess.cli.run import Run
    from seal_assess.studies.cohorts import explore_ages

    run = Run(**shared)
    is_config = run.path.suffix.lower() in (".yaml", ".yml", ".json")
    run.finish(explore_ages(run.config if is_config else run.path, base_cohort=base_cohort))
