"""Results in the terminal. Nothing is read as markup, so a user's text stays text."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from seal_assess.advice.advise import Advice
from seal_assess.inference.checks import Check
from seal_assess.inference.fit import Fit
from seal_assess.inference.sample import Posterior
from seal_assess.inputs.config import Config
from seal_assess.output import listings
from seal_assess.output.formats import printable
from seal_assess.output.listings import Listing
from seal_assess.output.study_listings import study_listings
from seal_assess.studies.posterior import beside_laplace, parting_in_words
from seal_assess.studies.study import Study

_PIPED_WIDTH = 160
_WRAPPED_WIDTH = 16


def _least_width(listing: Listing, column: int) -> int:
    """A number that is cut or folded is a wrong number, so only words give way on a narrow screen."""
    longest = max(len(row[column]) for row in listing.rows)
    if column in listing.text_columns:
        longest = min(longest, _WRAPPED_WIDTH if column else 3 * _WRAPPED_WIDTH)
    return max([longest, *map(len, listing.headings[column].split())])


class Screen:
    def __init__(self) -> None:
        self.console = Console(markup=False, highlight=False, emoji=False)
        if not self.console.is_terminal:
            self.console.width = max(self.console.width, _PIPED_WIDTH)

    def say(self, text: str = "", style: str = "") -> None:
        self.console.print(Text(printable(text), style), soft_wrap=not self.console.is_terminal)

    def table(self, listing: Listing) -> None:
        """One that is too wide for the screen comes in several pieces, each with the first column."""
        widths = [_least_width(listing, i) for i in range(len(listing.headings))]
        pieces = [[0]]
        for i in range(1, len(widths)):
            if len(pieces[-1]) > 1 and sum(widths[j] + 2 for j in pieces[-1]) + widths[i] > self.console.width:
                pieces.append([0])
            pieces[-1].append(i)
        self.say(f"\n{listing.title}", "bold")
        for number, piece in enumerate(pieces):
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
            tight = (
                sum(max(len(row[i]) for row in (listing.headings, *listing.rows)) + 2 for i in piece)
                > self.console.width
            )
            for i in piece:
                words = i in listing.text_columns
                table.add_column(
                    Text(printable(listing.headings[i])),
                    justify="left" if words else "right",
                    overflow="fold",
                    width=widths[i] if tight and not (words and i) else None,
                )
            for row in listing.rows:
                table.add_row(*(Text(printable(row[i])) for i in piece))
            if number:
                self.say()
            self.console.print(table, crop=False)
        if listing.footnote:
            self.say(listing.footnote, "dim")

    def notes(self, notes: Iterable[str]) -> None:
        for number, note in enumerate(notes):
            self.say("\n" * (number == 0) + f"Note: {note}", "dim")

    def checks(self, checks: Iterable[Check]) -> None:
        self.say("\nChecks", "bold")
        for check in checks:
            self.say(
                f"{'pass' if check.passed else 'FAIL'}  {check.name}: {check.message}",
                "" if check.passed else "bold red",
            )


def show_fit(fit: Fit) -> None:
    screen = Screen()
    screen.say(listings.heading(fit.config), "bold")
    for listing in (
        (listings.parameter_listing, listings.objective_listing, listings.stock_listing) if fit.converged else ()
    ):
        screen.table(listing(fit))
    screen.notes(note for note in fit.notes if not note.startswith("Warning"))
    screen.checks(fit.checks)


def show_advice(advice: Advice) -> None:
    screen = Screen()
    for warning in advice.warnings:
        screen.say(f"Warning: {warning}\n", "bold red")
    screen.say(listings.heading(advice.config) + ", from posterior draws" * (advice.basis == "posterior"), "bold")
    screen.say(listings.status_sentence(advice))
    screen.say(advice.data_status.reason)
    screen.table(listings.reference_listing(advice))
    screen.table(listings.option_listing(advice))
    screen.say(f"\nAdvice: {advice.advised.reason}", "bold")
    if advice.wider_prior:
        screen.say(f"\nUnder the wider prior: {advice.wider_prior.advised.reason}")


def show_study(study: Study) -> None:
    screen = Screen()
    if study.config:
        screen.say(
            study.config.stock.name if study.name in ("sweep", "ages") else listings.heading(study.config), "bold"
        )
    for listing in study_listings(study):
        screen.table(listing)
    screen.say()
    for finding in study.findings:
        screen.say(finding)


def show_posterior(posterior: Posterior, year: int) -> None:
    screen = Screen()
    screen.say(listings.heading(posterior.config), "bold")
    if posterior.converged:
        screen.table(listings.posterior_listing(posterior, year))
        if rows := beside_laplace(posterior):
            screen.say(f"\n{parting_in_words(rows)}")
    screen.notes(note for note in posterior.notes if not note.startswith("Warning"))
    screen.checks(posterior.checks)
    screen.say(f"\nWarm-up and sampling took {posterior.seconds:.1f} s.")


def show_config(config: Config, notes: Iterable[str]) -> None:
    screen = Screen()
    screen.say(listings.heading(config), "bold")
    screen.say(f"Stock folder: {config.stock.folder}")
    screen.table(listings.data_listing(config))
    for name, table in config.data.tables.items():
        rows = table.records()
        short = len(rows) <= 20
        listing = listings.of_rows(
            table.source, rows if short else [*rows[:3], *rows[-3:]], dict.fromkeys(table.columns, listings.number)
        )
        screen.table(
            listing._replace(footnote="" if short else f"The first and last three of the {len(rows):,} rows of {name}.")
        )
    screen.notes(notes)
    screen.say(f"\n{config.path} is valid.", "bold")
