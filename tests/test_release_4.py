"""The two promises: what was written against the fourth release, or stored by it, keeps working."""

import json
import shlex
import shutil

import pytest
from helpers import ROOT, cli, read_json
from promises import assert_config_kept, assert_files_kept, assert_kept, assert_surface_kept, printed_by

RELEASE = ROOT / "tests" / "release_4"
COMMANDS = dict(line.split(": ", 1) for line in (RELEASE / "commands.txt").read_text(encoding="utf-8").splitlines())
# Draws follow the last digits of a processor's arithmetic, so these files are held in their keys and shapes.
FROM_DRAWS = ("advice", "mse")
HEAVY = ("advice", "mse", "report", "meeting")


def is_new(path):
    """The tests of the third release hold the configs that have not changed since."""
    earlier = ROOT / "tests/release_3/configs" / path.name
    return not earlier.exists() or earlier.read_bytes() != path.read_bytes()


@pytest.mark.heavy
def test_its_program_finds_the_same():
    assert_kept(read_json(RELEASE / "program.json"), printed_by(RELEASE / "program.py"))


def test_its_signatures_commands_flags_and_keys_are_all_there():
    assert_surface_kept(RELEASE)


@pytest.mark.parametrize(
    "path",
    [pytest.param(path, marks=() if is_new(path) else pytest.mark.slow) for path in sorted(RELEASE.glob("configs/*"))],
    ids=lambda path: path.stem,
)
def test_its_configs_and_stocks_give_the_same(path):
    assert_config_kept(RELEASE, path)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.heavy if name in HEAVY else ()) for name in COMMANDS]
)
def test_its_commands_write_all_that_they_wrote_over_their_stored_files(tmp_path, monkeypatch, name):
    stored = RELEASE / "outputs" / name
    out = shutil.copytree(stored, tmp_path / "out")
    monkeypatch.chdir(RELEASE)
    cli(*shlex.split(COMMANDS[name]), "--out", out)
    for record in stored.rglob(".seal-assess.json"):
        assert_files_kept(record.parent, out / record.parent.relative_to(stored), name not in FROM_DRAWS, 1e-3)


def test_the_folder_to_rerun_its_report_gives_the_same_advice():
    stored = RELEASE / "outputs/report"
    rerun = stored / "rerun"
    arguments = (
        "--procedure",
        "index",
        "--tested",
        rerun / "tested_mse.json",
        "--previous",
        rerun / "previous_advice.json",
    )
    new = json.loads(cli("advice", rerun / "config.yaml", *arguments, "--json", "--no-plots", "--out", "out").stdout)
    old = read_json(stored / "report_advice.json")
    assert_kept({key: old[key] for key in ("advised", "options", "status", "supported")}, new)


def test_its_stored_fit_passes_as_a_baseline(monkeypatch, tmp_path):
    monkeypatch.chdir(RELEASE)
    cli(*shlex.split(COMMANDS["fit_life_span"]), "--out", tmp_path / "new")
    cli("compare", "outputs/fit_life_span", tmp_path / "new", "--strict", "--no-plots", "--out", tmp_path / "compare")
