"""One run of a command: its config, its progress, and the saving and showing of its result."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from seal_assess.cli.progress import progress
from seal_assess.errors import FitError, SealAssessError
from seal_assess.inference.checks.check import Check, check_named, failed_among
from seal_assess.inference.checks.prior_dependence import check_fit
from seal_assess.inference.fitting.fit import Fit, fit
from seal_assess.inputs.config import Config, load_config, parse_changes
from seal_assess.machine import available_cores
from seal_assess.notes import Note, warnings_among
from seal_assess.output import terminal
from seal_assess.output.background import background_task, spare_cores
from seal_assess.output.files.folder import check_writable, write_error
from seal_assess.output.files.formats import json_bytes, printable
from seal_assess.output.inspection import stock_lines
from seal_assess.output.listings import Block, Line, apart_from_warnings
from seal_assess.output.presenters import presenter_of
from seal_assess.output.presenters.base import Presenter
from seal_assess.output.save import save_presented
from seal_assess.result import Cells, Result

# A plain fit needs none of these, so each is imported where it is used.
if TYPE_CHECKING:
    from seal_assess.advice.result import Advice
    from seal_assess.inference.sampling.chains import Resources
    from seal_assess.inference.sampling.posterior import Posterior
    from seal_assess.studies.runner import Runner
    from seal_assess.studies.study import Study

Value = TypeVar("Value")

_LOG = logging.getLogger("seal_assess")


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        colour = "red" if record.levelno >= logging.WARNING else None
        click.secho(printable(record.getMessage()), err=True, fg=colour)


@dataclass
class Run:
    """Made from a command's shared options."""

    path: Path
    assignments: tuple[str, ...] = ()
    out: Path | None = None
    starts: int = 5
    seed: int = 1
    jobs: int | None = None
    scheduler: str | None = None
    no_plots: bool = False
    formats: tuple[str, ...] = ()
    as_json: bool = False
    quiet: bool = False
    strict: bool = False
    intervals: str | None = None

    def __post_init__(self) -> None:
        self._unshown: list[Note] = []
        _LOG.handlers = [_Handler()]
        _LOG.propagate = False
        _LOG.setLevel(logging.WARNING if self.quiet else logging.INFO)
        # Matplotlib would warn of its own cache folder, where the home folder is read-only.
        logging.getLogger("matplotlib").setLevel(logging.ERROR)

    @property
    def folder(self) -> Path:
        return self.out or Path("outputs") / self.path.stem

    def load(self) -> Config:
        return load_config(
            self.path, parse_changes(self.assignments) | ({"intervals": self.intervals} if self.intervals else {})
        )

    @cached_property
    def config(self) -> Config:
        config = self.load()
        check_writable(self.folder)
        # A run that fails has no result to carry these, and they may be why it failed.
        self._unshown = warnings_among(config.data.notes)
        click.get_current_context().call_on_close(lambda: self._warn(self._unshown))
        return config

    def _warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            _LOG.warning("Warning: %s", warning)

    def warn_of(self, warnings: Iterable[str]) -> None:
        """Those of a result, which include any about the data."""
        self._warn(warnings)
        self._unshown = []

    def fit(self) -> Fit:
        return check_fit(fit(self.config, starts=self.starts, seed=self.seed))

    def to_draw(self, work: Callable[[], Value]) -> Value:
        """Matplotlib takes as long to load as the kernels and a fit do, so they share the time."""
        if self.no_plots or not (self.config and spare_cores()):
            return work()

        def value_or_error() -> Value | SealAssessError:
            try:
                return work()
            except SealAssessError as error:
                return error

        with background_task(value_or_error) as finished:
            try:
                from seal_assess.output.plots.render import warm_up

                warm_up()
                outcome = finished()
            except KeyboardInterrupt:
                from rich.console import Console

                Console(stderr=True).show_cursor()  # The copy may be killed while its progress bar hides it.
                raise
        if isinstance(outcome, SealAssessError):
            raise outcome
        return outcome

    def advise(self, posterior: bool | None) -> Advice:
        from seal_assess.advice.advise import advice_from
        from seal_assess.advice.estimation import Estimation, with_method

        config = with_method(self.config, posterior)
        with self.advising("advice.json"), self.sampling() as resources:
            return advice_from(Estimation(config, self.starts, self.seed, resources), resources)

    def resources(self, progress: Callable[[int, int], None] | None) -> Resources:
        from seal_assess.inference.sampling.chains import Resources
        from seal_assess.output.files.draws import StoredDraws

        return Resources(self.jobs or available_cores(), progress, StoredDraws(self.folder))

    @contextmanager
    def sampling(self) -> Iterator[Resources]:
        with self.progress("Sampling") as progress:
            yield self.resources(progress)

    def sample(self) -> Posterior:
        from seal_assess.inference.sampling.posterior import Sampling

        with self.sampling() as resources:
            return Sampling(self.config, self.starts, self.seed, resources, all_years=True).posterior()

    def require_draws(self, checks: Iterable[Check]) -> None:
        """Where --posterior asked for draws, a sampler that failed gives the exit code of a failed fit."""
        if check_named(failed_among(checks), "posterior"):
            raise FitError("The sampler did not converge.")

    def progress(self, words: str) -> AbstractContextManager[Callable[[int, int], None] | None]:
        return nullcontext() if self.quiet else progress(words)

    @contextmanager
    def advising(self, file_name: str) -> Iterator[None]:
        try:
            yield
        except FitError as error:
            earlier = (
                f" {self.folder / file_name} is from an earlier run." if (self.folder / file_name).exists() else ""
            )
            raise FitError(f"No advice. {error}{earlier}") from None

    @contextmanager
    def runner(self, name: str, words: str = "Fitting") -> Iterator[Runner]:
        """The checkpoint outlives an interruption, and goes once the results are saved."""
        from seal_assess.studies.runner import Runner

        checkpoint = self.folder / f".{name}.checkpoint"
        with self.progress(words) as progress:
            try:
                yield Runner(
                    jobs=self.jobs or available_cores(),
                    scheduler=self.scheduler,
                    checkpoint=checkpoint,
                    progress=progress,
                )
            except KeyboardInterrupt:
                if checkpoint.exists():
                    _LOG.warning("The finished fits are kept. Run the same command again to resume.")
                raise
            except OSError as error:
                raise write_error(error, self.folder) from None

    def drop_checkpoint(self, name: str) -> None:
        with suppress(OSError):
            (self.folder / f".{name}.checkpoint").unlink()

    def study(self, name: str, make: Callable[[Runner], Study]) -> None:
        with self.runner(name, "Simulating" if name == "mse" else "Fitting") as runner:
            study = make(runner)
        self.finish(study)

    def show(self, document: Callable[[], Cells], blocks: Iterable[Block], warnings: Iterable[str]) -> None:
        """Warnings go to standard error, and nowhere else."""
        if self.as_json:
            click.echo(json_bytes(document()).decode(), nl=False)
        elif not self.quiet:
            blocks, warnings = apart_from_warnings(blocks, list(warnings))
            terminal.show(blocks)
            if warnings:
                _LOG.warning("")
        self.warn_of(warnings)

    def conclude(self, blocks: Iterable[Block]) -> None:
        if not (self.quiet or self.as_json):
            terminal.show(blocks, after=Line("", "strong"))

    def finish(self, result: Result, presenter: Presenter[Any] | None = None) -> None:
        """Save, show, and exit with the status that the result calls for."""
        presenter = presenter or presenter_of(result)
        paths = save_presented(
            presenter, self.folder, () if self.no_plots else tuple(dict.fromkeys(self.formats)) or ("png",)
        )
        filing = presenter.filing
        self.drop_checkpoint(filing.command)
        self.present(presenter, paths)

    def present(self, presenter: Presenter[Any], paths: list[Path]) -> None:
        filing = presenter.filing
        blocks = [*presenter.blocks(), *stock_lines(filing.configs)]
        self.show(presenter.whole_document, blocks, presenter.warnings())
        if filing.failure:
            earlier = " The other files there are from an earlier run." if paths[0].name.startswith("failed_") else ""
            raise FitError(f"{filing.failure} The details are in {paths[0]}.{earlier}")
        names = dict.fromkeys(path.relative_to(self.folder).parts[0] for path in paths)
        _LOG.info("\nWrote %s: %s", self.folder, ", ".join(names))
        self.conclude(presenter.conclusion())
        if self.strict and not filing.passed:
            raise FitError("A check failed, and --strict is set.")
