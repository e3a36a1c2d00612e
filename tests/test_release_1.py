"""The two promises: what was written against the first release, or stored by it, keeps working."""

import json
import shlex
import shutil

import pytest
from helpers import ROOT, cli, read_json
from promises import WITH_AGES, assert_config_kept, assert_files_kept, assert_kept, assert_surface_kept, printed_by

import seal_assess

RELEASE = ROOT / "tests" / "release_1"
COMMANDS = dict(line.split(": ", 1) for line in (RELEASE / "commands.txt").read_text(encoding="utf-8").splitlines())
# Where a default was corrected: the settings that the manual gives for the earlier result.
EARLIER_DEFAULTS = {
    "advice.uncertainty": "normal",
    "intervals": "transformed",
    "checks": {
        "survey_fit": None,
        "fecundity_fit": None,
        "precision": None,
        "doubled_prior": False,
        "plausible_rates": None,
        "sustainable": None,
        "retrospective": None,
    },
}


@pytest.mark.parametrize("new", [{"a": [1.01], "b": "x"}, {"a": [1.0]}, {"a": [], "b": "x"}, {"a": [1.0], "b": "y"}])
def test_a_loss_or_a_change_is_seen(new):
    assert_kept({"a": [1.0], "b": "x"}, {"a": [1.0], "b": "x", "c": 2})
    with pytest.raises(AssertionError):
        assert_kept({"a": [1.0], "b": "x"}, new)


@pytest.mark.heavy
def test_its_program_finds_the_same():
    assert_kept(read_json(RELEASE / "program.json"), printed_by(RELEASE / "program.py", json.dumps(EARLIER_DEFAULTS)))


def test_its_signatures_commands_flags_and_keys_are_all_there():
    assert_surface_kept(RELEASE)


@pytest.mark.parametrize("path", sorted(RELEASE.glob("configs/*.yaml")), ids=lambda path: path.stem)
def test_its_configs_and_stocks_give_the_same(path):
    assert_config_kept(RELEASE, path)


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
    # Draws, and where a failed search ends, follow the last digits of a processor's arithmetic.
    values = name not in ("sample", "failed_fit")
    assert_files_kept(stored, out, values, WITH_AGES if name == "fit_with_ages" else 1e-3)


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
