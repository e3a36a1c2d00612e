"""Files to start work from: the examples, or a stock and a config made from the working group's own files."""

import logging
import os
from pathlib import Path

import yaml

from seal_assess.errors import InputError
from seal_assess.inputs.config import config_schema
from seal_assess.inputs.stock_files import bundled_folder
from seal_assess.inputs.wgharp import Imported, Layout, read_wgharp
from seal_assess.notes import warnings_among
from seal_assess.output.files.folder import write_new
from seal_assess.output.files.formats import csv_bytes, json_bytes

SCHEMA_NAME = "seal-assess.schema.json"
_STOCKS = ("westice_harp", "eastice_harp", "westice_hooded")
# The names of the configs, by what they are for.
PURPOSES = {
    "A year's advice": ("westice_harp_informed", *_STOCKS),
    "Planning": ("monitoring_westice_harp", "mse_westice_harp"),
    "Choosing a model": (
        *("sweep_westice_benchmark", "sweep_westice_drivers", "sweep_westice_working_paper"),
        *("sweep_eastice_working_paper", "ensemble_westice_harp"),
    ),
    "Earlier assessments": (
        *(f"{name}_2019" for name in _STOCKS),
        *("westice_harp_2014", "eastice_harp_2014", "eastice_harp_2014_inferred"),
        *(f"westice_hooded_2011_{name}" for name in ("f50", "f70", "f90", "original")),
    ),
    "The older models": ("eastice_leslie", "northwest_guelph", "northwest_lett_benjaminsen"),
    "Simulated data": ("simulated_ages", "simulated_counts", "simulated_crowded"),
}
_BASIC = (*PURPOSES["A year's advice"], *PURPOSES["Planning"], "sweep_westice_benchmark")


def example_files(basic: bool = False) -> dict[str, bytes]:
    top = bundled_folder()
    paths = sorted(path for part in ("configs", "stocks") for path in (top / part).rglob("*") if path.is_file())
    if basic:
        paths = [path for path in paths if Path(path.relative_to(top).parts[1]).stem in _BASIC]
    files = {path.relative_to(top).as_posix(): path.read_bytes() for path in paths}
    return files | {SCHEMA_NAME: json_bytes(config_schema())}


def init(folder: str | os.PathLike[str], *, basic: bool = False) -> list[Path]:
    """Copy the example configs and stocks into a folder. A file that is there already is left as it is.

    Args:
        folder: Where the files go. It is made if it does not exist.
        basic: Whether to copy only what the guide uses.

    Returns:
        The paths of the new files.

    Example:
        >>> any(path.name == "westice_harp.yaml" for path in seal_assess.init("examples"))
        True
    """
    files = example_files(basic)
    absent = {name: content for name, content in files.items() if not os.path.lexists(Path(folder) / name)}
    return write_new(Path(folder), absent)


def write_imported(imported: Imported, folder: Path) -> Path:
    names = ", ".join(path.name for path in imported.paths)
    description = {
        "name": imported.folder.resolve().name,
        "sources": [f"Imported from {names}."],
        "caveats": [str(note) for note in imported.notes],
    }
    files = {
        f"stock/{name}.csv": csv_bytes(
            ({key: value for key, value in row.items() if key != "method"} for row in table.records()),
            [column for column in table.columns if column != "method"],
        )
        for name, table in imported.tables.items()
    }
    files["stock/stock.yaml"] = yaml.safe_dump(description, sort_keys=False, allow_unicode=True).encode()
    heading = "# The working group's standard model, with the priors and start values of its files.\n"
    files["config.yaml"] = (
        heading + yaml.safe_dump(imported.settings, sort_keys=False, default_flow_style=None)
    ).encode()
    if taken := [str(folder / name) for name in files if os.path.lexists(folder / name)]:
        raise InputError(f"{taken[0]}: exists, and would be overwritten. Choose a new folder with --out.")
    write_new(folder, files)
    return folder / "config.yaml"


def import_wgharp(source: str | os.PathLike[str], folder: str | os.PathLike[str], *, layout: Layout = "rspamm") -> Path:
    """Turn a folder of the working group's input files into a stock and a config.

    Args:
        source: The folder with the files of rSPAMM or ADMB.
        folder: Where the files go. It is made if it does not exist.
        layout: Whose file to take where both programs have one: "rspamm" or "admb".

    Returns:
        The path of the config.

    Raises:
        InputError: If a file cannot be read, or one would be overwritten.

    Example:
        >>> seal_assess.import_wgharp("harpwest", "imported").name
        'config.yaml'
    """
    imported = read_wgharp(Path(source), layout)
    path = write_imported(imported, Path(folder))
    for warning in warnings_among(imported.notes):
        logging.getLogger("seal_assess").warning(warning)
    return path
