"""The options that commands share. Nothing slow is imported here, so that --help is quick."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def _without_quotes(value: str) -> str:
    """cmd.exe passes single quotes on."""
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] == "'" else value


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if sys.platform == "win32" and isinstance(value, str):
            if '"' in value:
                self.fail(
                    f"{value} has a double quote in it. Remove the backslash before the closing quote.", param, ctx
                )
            value = value if os.path.exists(value) else _without_quotes(value)  # noqa: PTH110
        return super().convert(value, param, ctx)


COUNT = click.IntRange(1, 100_000)
PATH = _Path(path_type=Path, readable=False)


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _unquoted(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(_without_quotes, values))


config = _together(
    click.argument("path", metavar="CONFIG", type=PATH),
    click.option(
        "--set",
        "assignments",
        multiple=True,
        callback=_unquoted,
        metavar="KEY.PATH=VALUE",
        help="Change a key of the config for this run. May be given several times.",
    ),
)
seed = _together(
    click.option("--seed", type=click.IntRange(0), default=1, show_default=True, help="The seed of all random numbers.")
)
fitting = _together(
    click.option(
        "--starts", type=COUNT, default=5, show_default=True, help="The number of starting points for each fit."
    ),
    seed,
)
intervals = _together(
    click.option(
        "--intervals",
        type=click.Choice(["bounded", "profile", "transformed"]),
        help="How the parameters' intervals are found.  [default: bounded; in a report, profile]",
    )
)
posterior = _together(
    click.option(
        "--posterior/--no-posterior",
        default=None,
        help="Take the probabilities from posterior draws, or approximate them from the fit.  "
        "[default: advice.method, which is posterior]",
    )
)
procedure = _together(
    click.option("--procedure", metavar="NAME", help="Set the quota by this procedure from the block `mse`."),
    click.option(
        "--tested", type=PATH, metavar="MSE.JSON", help="Use the procedure's settings from this closed-loop result."
    ),
    click.option(
        "--last-quota",
        type=click.FloatRange(0, 1e12),
        metavar="SEALS",
        help="The last quota above zero, for a procedure that has max_change.",
    ),
)
jobs = _together(
    click.option("--jobs", type=click.IntRange(1, 4096), help="The number of processor cores to use.  [default: all]")
)
many_fits = _together(
    fitting, jobs, click.option("--scheduler", metavar="ADDRESS", help="Run the fits on this Dask cluster.")
)
printing = _together(
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON instead of as tables."),
    click.option("--quiet", is_flag=True, help="Print only warnings and errors."),
)
out = _together(
    click.option(
        "--out", type=PATH, metavar="DIR", help="The folder for the results.  [default: outputs/<config name>]"
    )
)
strict = _together(click.option("--strict", is_flag=True, help="Exit with code 1 if any check fails."))
plots = _together(
    click.option("--no-plots", is_flag=True, help="Draw no figures."),
    click.option(
        "--plot-format",
        "formats",
        multiple=True,
        type=click.Choice(["png", "pdf", "svg"], case_sensitive=False),
        help="The file format of the figures. May be given several times.  [default: png]",
    ),
)
document_formats = _together(
    click.option(
        "--format",
        "document_formats",
        multiple=True,
        type=click.Choice(["html", "docx"], case_sensitive=False),
        help="With docx, Word files are written beside the HTML files.  [default: html]",
    )
)
results = _together(out, plots, printing, strict)


def listed(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> list[str]:
    """A repeatable option whose values may also be joined by commas."""
    return [
        part.strip() for value in _unquoted(context, parameter, values) for part in value.split(",") if part.strip()
    ]


def whole_numbers(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> list[int]:
    try:
        return [int(part) for part in listed(context, parameter, values)]
    except ValueError:
        raise click.BadParameter("give whole numbers with commas between them, such as 0,1.") from None


def example(*lines: str) -> str:
    """The end of a command's help. The backspace keeps click from wrapping the lines."""
    return "\b\nExample:\n" + "\n".join(f"  seal-assess {line}" for line in lines)
