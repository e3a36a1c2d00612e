"""Commands that make or inspect input files."""

import textwrap
from pathlib import Path
from typing import Any, Literal

import click

from seal_assess.cli import options
from seal_assess.notes import warnings_among
from seal_assess.output.files.formats import json_bytes, printable
from seal_assess.prose import as_argument


@click.command(epilog=options.example("init my_assessment --basic"))
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--basic", is_flag=True, help="Copy only what the guide uses.")
def init(folder: Path, basic: bool) -> None:
    """Copy the example configs and stocks into DIR. No existing file is overwritten."""
    from seal_assess.output.files import starters

    written = starters.init(folder, basic=basic)
    files = starters.example_files(basic)
    kept = len(files) - len(written)
    lines = [
        f"Wrote {len(written)} files to {folder.absolute()}."
        + (f" {kept} files already existed, and were not changed." if kept else "")
    ]
    for purpose, names in starters.PURPOSES.items():
        if copied := [name for name in names if f"configs/{name}.yaml" in files]:
            lines += [
                f"\n{purpose}:",
                textwrap.fill(", ".join(copied), 100, initial_indent="  ", subsequent_indent="  "),
            ]
    lines.append(f"\nNext: seal-assess fit {as_argument(folder / 'configs' / 'westice_harp.yaml')}")
    click.echo(printable("\n".join(lines)))


@click.command("import", epilog=options.example("import harpwest --out west_ice"))
@click.argument("source", metavar="FOLDER", type=options.PATH)
@click.option("--out", type=options.PATH, required=True, metavar="DIR", help="The folder for the new config and stock.")
@click.option(
    "--layout",
    type=click.Choice(["rspamm", "admb"], case_sensitive=False),
    default="rspamm",
    show_default=True,
    help="Which program's files to import, if the folder has both.",
)
@click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
def import_folder(source: Path, out: Path, layout: Literal["rspamm", "admb"], quiet: bool) -> None:
    """Turn a folder of rSPAMM or ADMB input files into a config and a stock."""
    from seal_assess.inputs.wgharp import read_wgharp
    from seal_assess.output.files.starters import write_imported

    imported = read_wgharp(source, layout)
    path = write_imported(imported, out)
    for note in imported.notes:
        if note.level == "warning" or not quiet:
            click.echo(printable(f"{note.level.capitalize()}: {note}"), err=True)
    if not quiet:
        click.echo(
            printable(f"Wrote {path} and its stock. Add its name and sources to {out / 'stock' / 'stock.yaml'}.")
        )
        click.echo(printable(f"Next: seal-assess fit {as_argument(path)}"))


@click.command(epilog=options.example("validate configs/westice_harp.yaml"))
@options.config
@options.printing
def validate(**shared: Any) -> None:
    """Check a config and its stock without fitting, and show what was read."""
    from seal_assess.cli.run import Run
    from seal_assess.management.validation import validate_config
    from seal_assess.output.inspection import config_blocks, config_document
    from seal_assess.output.listings import Line

    run = Run(**shared)
    config = run.load()
    notes, changed = validate_config(config)
    blocks = config_blocks(config, notes, changed)
    run.show(lambda: config_document(config, notes, changed), blocks, warnings_among(notes))
    run.conclude([Line(f"{config.path} is valid.", "strong")])


@click.command(epilog=options.example("schema > seal-assess.schema.json"))
def schema() -> None:
    """Print the JSON Schema of configs, which lets an editor complete and check the keys."""
    from seal_assess.inputs.config import config_schema

    click.echo(json_bytes(config_schema()).decode(), nl=False)
