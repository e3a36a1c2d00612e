"""The two promises: what was written against the first release, or stored by it, keeps working."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, cli, read_csv, read_json

import seal_assess

RELEASE = ROOT / "tests" / "release_1"
COMMANDS = dict(line.split(": ", 1) for line in (RELEASE / "commands.txt").read_text().splitlines())
# Where a default was corrected: the settings that the manual gives for the earlier result.
EARLIER_DEFAULTS = {
    "advice.uncertainty": "normal",
    "intervals": "transformed",
    "checks": {
        "survey_fit": None,
        "fecundity_fit": None,
        "precision": None,
        "doubled_prior": False,
        "sustainable": None,
        "retrospective": None,
    },
}
# Sentences may be reworded, and the rest here belongs to one run on one machine.
FREE = {"message", "reason", "note", "notes", "warnings", "findings", "unmet", "versions", "seconds", "searches"}


# With age samples, the first release's own standard error of the stock ranges over 0.3% as the start is changed.
# Errors and limits of such a fit are therefore held to the tolerance that `compare` has for them.
WITH_AGES = 1e-2


def assert_kept(old, new, where="", values=True, of_errors=1e-3):
    """All that the old has is in the new, which may have more keys and more checks."""
    if isinstance(old, dict):
        assert set(old) <= set(new), where
        for key, value in old.items():
            if key == "checks" and isinstance(value, list):
                # It showed a check that was not made as passed, which was wrong.
                made = [check for check in value if not check["message"].startswith("Not tested")]
                by_name = ({check["name"]: check for check in side} for side in (made, new[key]))
                assert_kept(*by_name, f"{where}.{key}", values)
            elif key in FREE:
                assert isinstance(new[key], type(value)), f"{where}.{key}"
            else:
                assert_kept(value, new[key], f"{where}.{key}", values, of_errors)
    elif isinstance(old, list):
        assert len(old) == len(new), where
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{where}[{index}]", values, of_errors)
    elif values:
        tolerance = of_errors if re.search("[._](se|lower|upper)$", where) else 1e-3
        assert new == (pytest.approx(old, rel=tolerance, abs=1e-5) if isinstance(old, float) else old), where


@pytest.mark.parametrize("new", [{"a": [1.01], "b": "x"}, {"a": [1.0]}, {"a": [], "b": "x"}, {"a": [1.0], "b": "y"}])
def test_a_loss_or_a_change_is_seen(new):
    assert_kept({"a": [1.0], "b": "x"}, {"a": [1.0], "b": "x", "c": 2})
    with pytest.raises(AssertionError):
        assert_kept({"a": [1.0], "b": "x"}, new)


def printed_by(script, *arguments):
    run = subprocess.run([sys.executable, RELEASE / script, *arguments], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def test_its_program_finds_the_same():
    assert_kept(read_json(RELEASE / "program.json"), printed_by("program.py", json.dumps(EARLIER_DEFAULTS)))


def test_its_signatures_commands_flags_and_keys_are_all_there():
    old, new = read_json(RELEASE / "surface.json"), printed_by("surface.py")
    for name, parameters in old.pop("signatures").items():
        kept = [each for each in new["signatures"][name] if each in parameters]
        added = [each for each in new["signatures"][name] if each not in parameters]
        assert kept == parameters, name
        assert all(kind == "KEYWORD_ONLY" and default is not None for _, kind, default in added), name
    for name, flags in old["commands"].items():
        assert not any(about["required"] for flag, about in new["commands"][name].items() if flag not in flags)
    assert_kept(old, new)


@pytest.mark.parametrize("path", sorted(RELEASE.glob("configs/*.yaml")), ids=lambda path: path.stem)
def test_its_configs_and_stocks_give_the_same(path):
    assert json.loads(cli("validate", path, "--json").stdout)["data"]
    config = seal_assess.load_config(path)
    assert config.stock.folder.parent == RELEASE / "stocks"
    if expected := read_json(RELEASE / "configs.json").get(path.stem):
        fit = seal_assess.fit(config)
        assert [fit.objective, fit.at("total").estimate] == pytest.approx(expected[:2], rel=1e-4)
        assert fit.at("total").se == pytest.approx(expected[2], rel=WITH_AGES if "ages" in path.stem else 1e-4)


def cells(path):
    def value(key, text):
        try:
            return text if key in FREE else float(text)
        except ValueError:
            return text

    return [{key: value(key, text) for key, text in row.items()} for row in read_csv(path)]


def shapes(path):
    import xarray

    with xarray.open_datatree(path, engine="h5netcdf") as tree:
        return {group: {name: dict(each.sizes) for name, each in tree[group].variables.items()} for group in tree}


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "import"])
def test_its_commands_write_all_that_they_wrote_over_their_stored_files(tmp_path, monkeypatch, name):
    stored = RELEASE / "outputs" / name
    out = shutil.copytree(stored, tmp_path / "out")
    monkeypatch.chdir(RELEASE)
    arguments = shlex.split(COMMANDS[name])
    if name not in ("compare", "sensitivity", "ages"):
        arguments += [f"--set={key}={json.dumps(value)}" for key, value in EARLIER_DEFAULTS.items()]
    # The stored run is short, to keep its file small, and would not converge on every processor.
    arguments += ["--set=sample.draws=4000"] * (name == "sample")
    cli(*arguments, "--out", out, status=int(name == "failed_fit"))
    (entry,), (new_entry,) = (read_json(folder / ".seal-assess.json").values() for folder in (stored, out))
    assert set(entry["files"]) <= set(new_entry["files"])
    for path in stored.glob("[a-z]*"):
        read = {".json": read_json, ".csv": cells, ".nc": shapes}[path.suffix]
        # Draws, and where a failed search ends, follow the last digits of a processor's arithmetic.
        assert_kept(
            read(path),
            read(out / path.name),
            path.name,
            name not in ("sample", "failed_fit"),
            WITH_AGES if name == "fit_with_ages" else 1e-3,
        )


def test_what_it_imported_fits_as_a_new_import_does(tmp_path):
    cli("import", RELEASE / "wgharp", "--quiet", "--out", "out")
    old, new = (
        seal_assess.fit(seal_assess.load_config(folder / "config.yaml"))
        for folder in (RELEASE / "outputs/import", tmp_path / "out")
    )
    assert old.objective == pytest.approx(read_json(RELEASE / "program.json")["imported"], abs=1e-6)
    assert new.at("total", 2035) == pytest.approx(old.at("total", 2035))


def test_its_checkpoint_is_no_obstacle(tmp_path):
    checkpoint = shutil.copy(RELEASE / "checkpoint", tmp_path / "checkpoint")
    fit = seal_assess.fit(seal_assess.load_config(RELEASE / "configs/westice_hooded.yaml"))
    resumed = seal_assess.jitter(fit, count=1, runner=seal_assess.Runner(checkpoint=checkpoint))
    assert resumed.rows == seal_assess.jitter(fit, count=1).rows


@pytest.mark.parametrize("name", ["fit", "fit_with_ages"])
def test_its_stored_results_pass_as_baselines(monkeypatch, tmp_path, name):
    monkeypatch.chdir(RELEASE)
    cli(*shlex.split(COMMANDS[name]), "--no-plots", "--out", tmp_path / "new")
    cli("compare", f"outputs/{name}", tmp_path / "new", "--strict", "--no-plots", "--out", tmp_path / "compare")
