"""The entry point, and the turning of errors into messages and exit codes."""

import gc
import os
from itertools import chain
from typing import Any

import click

from seal_assess.cli import assessing, files, options, studying
from seal_assess.cli.streams import prepare_streams
from seal_assess.errors import InputError, SealAssessError
from seal_assess.machine import THREAD_LIMITS
from seal_assess.output.background import allow_copies
from seal_assess.output.files.formats import printable
from seal_assess.version import __version__

_MOST_FAULTS = 100
_GROUPS: dict[str, tuple[click.Command, ...]] = {
    "Getting started": (files.init, files.import_folder, files.schema),
    "A year's advice": (files.validate, assessing.fit, assessing.advice, assessing.report, studying.compare),
    "Planning": (studying.monitoring, studying.mse),
    "Choosing and checking a model": (
        *(studying.sweep, assessing.ensemble, studying.diagnose, studying.jitter, assessing.sample),
        *(studying.overlay, studying.ages),
    ),
    "The older models": (studying.sensitivity,),
}


class _Program(click.Group):
    def main(self, *arguments: Any, **named: Any) -> Any:
        # On Windows click would match `--models M0*` against the names of files.
        named["windows_expand_args"] = False
        return super().main(*arguments, **named)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, commands in _GROUPS.items():
            with formatter.section(heading):
                formatter.write_dl([(str(each.name).ljust(11), each.get_short_help_str(200)) for each in commands])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            more = [f"... and {len(error.faults) - _MOST_FAULTS:,} more."] if len(error.faults) > _MOST_FAULTS else []
            status = 2
            lines = [*error.faults[:_MOST_FAULTS], *more]
        except SealAssessError as error:
            status = 1
            lines = [str(error)]
        except KeyboardInterrupt:
            status = 130
            lines = ["Interrupted. Any earlier results are unchanged."]
        except MemoryError:
            status = 1
            lines = ["Out of memory. Use fewer --jobs, draws, replicates or years."]
        except BrokenPipeError:
            raise
        except OSError as error:
            status = 2
            lines = [
                f"{error.filename or 'A file'}: {error.strerror or error}. Check the path, its permissions and "
                "the free space."
            ]
        for line in lines:
            click.echo(f"Error: {printable(line)}", err=True)
        ctx.exit(status)


@click.group(
    cls=_Program,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=options.example("init . --basic", "fit configs/westice_harp.yaml"),
)
@click.version_option(__version__, prog_name="seal-assess")
def program() -> None:
    """Assess seal stocks from YAML configs, and give advice on the catch.

    The exit code is 0 on success, and 2 for bad input. It is 1 if there is no valid fit, if a comparison finds a
    difference, or if a check fails under --strict.
    """


for _command in chain(*_GROUPS.values()):
    program.add_command(_command)


def main() -> None:
    # The matrices are tiny, so BLAS threads would only spin. This must come before NumPy is imported.
    for variable in THREAD_LIMITS:
        os.environ.setdefault(variable, "1")
    # Importing numba makes many objects and little garbage.
    gc.set_threshold(200_000, 20, 100)
    prepare_streams()
    allow_copies()
    try:
        program(prog_name="seal-assess")
    finally:
        gc.freeze()
