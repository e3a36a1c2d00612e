"""The two promises: what was written against the third release, or stored by it, keeps working."""

import json
import shlex
import shutil

import pytest
from helpers import ROOT, cli, read_json
from promises import assert_config_kept, assert_files_kept, assert_kept, assert_surface_kept, printed_by, shapes

import seal_assess
from seal_assess.output.files.draws import StoredDraws

RELEASE = ROOT / "tests" / "release_3"
COMMANDS = dict(line.split(": ", 1) for line in (RELEASE / "commands.txt").read_text(encoding="utf-8").splitlines())
# Draws follow the last digits of a processor's arithmetic, so these files are held in their keys and shapes.
FROM_DRAWS = ("advice", "sample", "mse_tuned")
# Where a default was corrected: the setting that the manual gives for the earlier result.
EARLIER_DEFAULTS = {"procedure_with_refit": ["--no-posterior"]}


@pytest.mark.heavy
def test_its_program_finds_the_same():
    assert_kept(read_json(RELEASE / "program.json"), printed_by(RELEASE / "program.py"))


def test_its_signatures_commands_flags_and_keys_are_all_there():
    assert_surface_kept(RELEASE)


@pytest.mark.parametrize("path", sorted(RELEASE.glob("configs/*.yaml")), ids=lambda path: path.stem)
def test_its_configs_and_stocks_give_the_same(path):
    assert_config_kept(RELEASE, path)


@pytest.mark.parametrize("name", COMMANDS)
def test_its_commands_write_all_that_they_wrote_over_their_stored_files(tmp_path, monkeypatch, name):
    stored = RELEASE / "outputs" / name
    out = shutil.copytree(stored, tmp_path / "out")
    monkeypatch.chdir(RELEASE)
    cli(*shlex.split(COMMANDS[name]), *EARLIER_DEFAULTS.get(name, ()), "--out", out)
    assert_files_kept(stored, out, name not in FROM_DRAWS, 1e-3)


def test_its_test_gives_the_same_quota_but_cannot_answer_every_condition(monkeypatch, tmp_path):
    monkeypatch.chdir(RELEASE)
    new = json.loads(cli(*shlex.split(COMMANDS["procedure"]), "--json", "--out", tmp_path / "out").stdout)
    assert new["advised"]["total"] == read_json(RELEASE / "outputs/procedure/advice.json")["advised"]["total"]
    (check,) = (each for each in new["checks"] if each["name"] == "as_tested")
    assert check["status"] == "failed"
    assert "Run `seal-assess mse` again" in check["message"]


def test_its_advice_serves_as_a_procedures_memory(monkeypatch, tmp_path):
    monkeypatch.chdir(RELEASE)
    arguments = "--procedure", "index", "--tested", "outputs/mse_tuned", "--previous", "outputs/procedure"
    cli("advice", "small.yaml", *arguments, "--no-posterior", "--no-plots", "--out", tmp_path / "out")
    advised = read_json(tmp_path / "out/advice.json")["advised"]
    assert advised["total"] == pytest.approx(1200)
    assert "No decision is due" in advised["reason"]


def test_its_quota_from_the_posterior_holds_within_monte_carlo_error():
    old = read_json(RELEASE / "outputs/advice/advice.json")
    new = seal_assess.advise(seal_assess.sample(seal_assess.load_config(RELEASE / "small.yaml")))
    assert new.advised.rule == old["advised"]["rule"]
    # Each run has an error of 1% to 2%.
    assert new.advised.total == pytest.approx(old["advised"]["total"], rel=0.07)


def test_its_stored_draws_open_whole():
    import h5py

    path = RELEASE / "outputs/advice/advice_draws.nc"
    with h5py.File(path, locking=False) as file:
        key = str(file["unconstrained_posterior"].attrs["key"])
    chains = StoredDraws(path.parent)(key)
    assert chains.diverging.size == read_json(path.with_name("advice.json"))["draws"]
    assert chains.positions.shape == tuple(shapes(path)["unconstrained_posterior"]["position"].values())


def test_the_folder_to_rerun_its_report_gives_the_same_advice(tmp_path):
    stored = RELEASE / "outputs/report"
    new = json.loads(cli("advice", stored / "rerun/config.yaml", "--json", "--no-plots", "--out", "out").stdout)
    old = read_json(stored / "report_advice.json")
    assert_kept({key: old[key] for key in ("advised", "options", "status")}, new)


def test_its_checkpoint_is_no_obstacle(tmp_path):
    checkpoint = shutil.copy(RELEASE / "checkpoint", tmp_path / "checkpoint")
    changes = {"mse.replicates": 3, "mse.truth": "estimate", "mse.years": 6}
    config = seal_assess.load_config(RELEASE / "small.yaml", changes)
    resumed = seal_assess.mse(config, runner=seal_assess.Runner(checkpoint=checkpoint))
    assert_kept(seal_assess.mse(config).rows, resumed.rows)


def test_its_stored_fit_passes_as_a_baseline(monkeypatch, tmp_path):
    monkeypatch.chdir(RELEASE)
    cli(*shlex.split(COMMANDS["fit_with_index"]), "--no-plots", "--out", tmp_path / "new")
    cli("compare", "outputs/fit_with_index", tmp_path / "new", "--strict", "--no-plots", "--out", tmp_path / "compare")
