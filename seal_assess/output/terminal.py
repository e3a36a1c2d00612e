"""Results in the terminal. Nothing is read as markup, so a user's text stays text."""

import os
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from seal_assess.inference.checks.check import Check
from seal_assess.output.files.formats import printable
from seal_assess.output.listings import Block, Checklist, Line, Listing, column_pieces

_PIPED_WIDTH = 160
_WRAPPED_WIDTH = 16
_STYLES = {"plain": "", "heading": "bold", "strong": "bold", "aside": "dim", "alarm": "bold red"}
_VERDICTS = {"passed": ("pass", ""), "failed": ("FAIL", "bold red"), "not_made": ("skip", "dim")}
# Any other line has a blank one above it.
_RUNNING_ON = {("heading", "plain"), ("plain", "plain"), ("aside", "aside")}


def _least_width(listing: Listing, column: int) -> int:
    """A number that is cut or folded is a wrong number, so only words give way on a narrow screen."""
    longest = max(len(row[column]) for row in listing.rows)
    if column in listing.text_columns:
        longest = min(longest, _WRAPPED_WIDTH if column else 3 * _WRAPPED_WIDTH)
    return max([longest, *map(len, listing.headings[column].split())])


class Screen:
    def __init__(self) -> None:
        self.console = Console(markup=False, highlight=False, emoji=False)
        if not self.console.is_terminal and "COLUMNS" not in os.environ:
            self.console.width = max(self.console.width, _PIPED_WIDTH)

    def say(self, text: str = "", style: str = "") -> None:
        self.console.print(Text(printable(text), style), soft_wrap=not self.console.is_terminal)

    def table(self, listing: Listing) -> None:
        """One that is too wide for the screen comes in several pieces, each with the columns that identify a row."""
        widths = [_least_width(listing, i) for i in range(len(listing.headings))]
        # Two spaces follow each column but the last.
        spaced = [width + 2 for width in widths]
        pieces = column_pieces(listing, spaced, self.console.width + 2)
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

    def checks(self, checks: Iterable[Check]) -> None:
        self.say("\nChecks", "bold")
        for check in checks:
            word, style = _VERDICTS[check.status]
            self.say(f"{word}  {check.name}: {check.message}", style)


def show(blocks: Iterable[Block], after: Block | None = None) -> None:
    """`after` is what was shown last."""
    screen = Screen()
    for block in blocks:
        if isinstance(block, Listing):
            screen.table(block)
        elif isinstance(block, Checklist):
            screen.checks(block.checks)
        else:
            runs_on = isinstance(after, Line) and (after.tone, block.tone) in _RUNNING_ON
            text = f"{block.lead}: {block.text}" if block.lead else block.text
            screen.say(("\n" if after is not None and not runs_on else "") + text, _STYLES[block.tone])
        after = block
