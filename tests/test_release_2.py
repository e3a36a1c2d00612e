"""The two promises: what was written against the second release, or stored by it, keeps working."""

import json
import runpy
import shlex
import shutil

import pytest
from helpers import ROOT, cli, read_json
from promises import WITH_AGES, assert_config_kept, assert_files_kept, assert_kept, assert_surface_kept, printed_by

import seal_assess

RELEASE = ROOT / "tests" / "release_2"
COMMANDS = dict(line.split(": ", 1) for line in (RELEASE / "commands.txt").read_text(encoding="utf-8").splitlines())
# Where a default was corrected: the settings that the manual gives for the earlier result.
EARLIER_DEFAULTS = {"advice.method": "fit", "checks.plausible_rates": None}
EARLIER_LOOP = {
    "mse.fecundity.first": 2024,
    "mse.procedures.today.pup_share": 0,
    "mse.procedures.half_pbr.pup_share": 0,
}
# Draws follow the last digits of a processor's arithmetic, so these files are held in their keys and shapes.
FROM_DRAWS = ("advice_posterior", "ensemble_posterior", "mse_tuned", "sample")


@pytest.mark.heavy
def test_its_program_finds_the_same():
    found = printed_by(RELEASE / "program.py", json.dumps(EARLIER_DEFAULTS))
    stored = read_json(RELEASE / "program.json")
    assert_kept(stored, found, values=False)
    # The program writes its own block `mse`, so its loop is run again here with the earlier year of the first sample.
    program = runpy.run_path(RELEASE / "program.py")
    block = {"truth": "estimate", "years": 12, "replicates": 2, "fecundity": {"first": 2024}}
    config = seal_assess.load_config(RELEASE / "small.yaml", EARLIER_DEFAULTS | {"mse": block})
    own = {"mine": program["last_survey"], "refitted": program["refitted"]}
    again = program["of_study"](seal_assess.mse(config, procedures=own, starts=2, seed=2))
    assert_kept(stored, found | {"mse": json.loads(json.dumps(again))})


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
    arguments = shlex.split(COMMANDS[name])
    if name != "overlay":
        arguments += [f"--set={key}={json.dumps(value)}" for key, value in EARLIER_DEFAULTS.items()]
    if name == "mse":
        arguments += [f"--set={key}={value}" for key, value in EARLIER_LOOP.items()]
    cli(*arguments, "--out", out)
    assert_files_kept(stored, out, name not in FROM_DRAWS, WITH_AGES if name == "fit_with_parts" else 1e-3)


@pytest.mark.parametrize("name", ["advice_posterior", "ensemble_posterior"])
@pytest.mark.heavy
def test_its_quotas_from_the_posterior_hold_within_monte_carlo_error(tmp_path, monkeypatch, name):
    monkeypatch.chdir(RELEASE)
    new = json.loads(cli(*shlex.split(COMMANDS[name]), "--json", "--out", tmp_path / "out").stdout)
    old = read_json(RELEASE / "outputs" / name / f"{name.split('_')[0]}.json")
    assert (new["basis"], new["advised"]["rule"]) == ("posterior", old["advised"]["rule"])
    # Each run has an error of 1% to 2%.
    assert new["advised"]["total"] == pytest.approx(old["advised"]["total"], rel=0.07)


def test_its_stored_posterior_is_drawn_beside_its_stored_fit():
    rows = seal_assess.overlay([RELEASE / "outputs/sample", RELEASE / "outputs/fit"], names=["draws", "fit"]).rows
    assert {row["result"] for row in rows} == {"draws", "fit"}


def test_its_checkpoint_is_no_obstacle(tmp_path):
    checkpoint = shutil.copy(RELEASE / "checkpoint", tmp_path / "checkpoint")
    config = seal_assess.load_config(RELEASE / "small.yaml", {"mse.replicates": 2})
    resumed = seal_assess.mse(config, runner=seal_assess.Runner(checkpoint=checkpoint))
    assert_kept(seal_assess.mse(config).rows, resumed.rows)


@pytest.mark.parametrize("name", ["fit", "fit_with_parts"])
def test_its_stored_results_pass_as_baselines(monkeypatch, tmp_path, name):
    monkeypatch.chdir(RELEASE)
    cli(*shlex.split(COMMANDS[name]), "--no-plots", "--out", tmp_path / "new")
    cli("compare", f"outputs/{name}", tmp_path / "new", "--strict", "--no-plots", "--out", tmp_path / "compare")
