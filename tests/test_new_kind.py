"""A kind that is defined in one file outside the package works everywhere, with no other edit."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, fitted, own_stock, read_csv, read_json

from seal_assess.compiled.handles import Arrays
from seal_assess.observations.kinds import register
from seal_assess.observations.pup_surveys import PupSurveys

YEARS, SHARE, CV = range(1995, 2019, 3), 0.4, 0.1
SCRIPT = """
import json, sys
sys.path.insert(0, sys.argv[1])
import moult_counts
import seal_assess

config = seal_assess.load_config(sys.argv[2])
fit = seal_assess.fit(config, starts=2)
seal_assess.save(fit, "out")
seal_assess.save(seal_assess.leave_one_out(fit), "out")
seal_assess.save(seal_assess.self_test(fit, count=12), "out", plots=())
counts = config.data.moult_counts
wrong = counts.with_column("estimate", counts["estimate"] * ([2, 0.5] * 4))
misfit = seal_assess.fit(config.with_observations(moult_counts=wrong), starts=2)

seen = []
def procedure(observations):
    seen.append(observations.config.data.moult_counts.records())
    return 0.0

seal_assess.mse(config, procedures={"own": procedure})
print(json.dumps({"misfit": {check.name: check.status for check in misfit.checks}, "seen": max(seen, key=len)}))
"""
CONFIG = """model: M01-M11-F0-A0
moult_counts: {}
mse: {truth: estimate, replicates: 1, years: 12, moult_counts: {every: 2, cv: 0.01}}
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kind")
    path = own_stock(folder, CONFIG)
    stock = fitted("westice_harp_2019")
    noise = np.random.default_rng(1).normal(0, CV, len(YEARS))
    simulated = [SHARE * stock.at("adults", year).estimate * np.exp(e) for year, e in zip(YEARS, noise, strict=True)]
    rows = "".join(f"{year},{count:.0f},{CV}\n" for year, count in zip(YEARS, simulated, strict=True))
    (folder / "stock/moult_counts.csv").write_text("year,estimate,cv\n" + rows, encoding="utf-8")
    command = [sys.executable, "-c", SCRIPT, Path(__file__).parent, path]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return folder / "out", json.loads(done.stdout)


def test_it_is_read_fitted_checked_and_plotted(run):
    out, printed = run
    result = read_json(out / "result.json")
    counts = result["data"]["moult_counts"]
    assert counts["year"] == list(YEARS)
    adults = np.array([result["abundance"][str(year)]["adults"]["estimate"] for year in YEARS])
    errors = np.log(counts["estimate"] / adults)
    share = result["parameters"]["share_seen"]["estimate"]
    assert share == pytest.approx(np.exp(errors.mean()), rel=1e-5)
    assert share == pytest.approx(SHARE, rel=0.15)
    variance = np.log1p(CV**2)
    part = (0.5 * (errors - np.log(share)) ** 2 / variance + 0.5 * np.log(2 * np.pi * variance)).sum()
    assert result["parts"]["moult_counts"] == pytest.approx(part, rel=1e-9)

    assert {check["name"]: check["status"] for check in result["checks"]}["moult_fit"] == "passed"
    assert printed["misfit"]["moult_fit"] == "failed"
    residuals = [float(row["residual"]) for row in read_csv(out / "moult_residuals.csv")]
    assert residuals == pytest.approx((errors - np.log(share)) / np.sqrt(variance), abs=1e-5)
    assert (out / "moult_counts.png").stat().st_size > 10_000

    left_out = [row for row in read_csv(out / "loo.csv") if row["series"] == "moult_counts"]
    assert [int(row["year"]) for row in left_out] == list(YEARS)
    assert [float(row["predicted"]) for row in left_out] == pytest.approx(share * adults, rel=0.06)

    shares = [float(row["share_seen"]) for row in read_csv(out / "selftest_runs.csv")]
    assert np.std(shares) > 0.005
    assert np.mean(shares) == pytest.approx(share, rel=0.1)

    future = printed["seen"][len(YEARS) :]
    assert [row["year"] for row in future] == [2020, 2022, 2024, 2026, 2028, 2030]
    assert future[0]["estimate"] == pytest.approx(share * result["abundance"]["2020"]["adults"]["estimate"], rel=0.04)


def test_the_manual_shows_the_example_as_it_is():
    example = (Path(__file__).parent / "moult_counts.py").read_text(encoding="utf-8").replace("  # noqa: RUF012", "")
    assert example[example.index("class MoultSettings") :] in (ROOT / "docs/developers/development.md").read_text(
        encoding="utf-8"
    )


def test_a_kind_cannot_be_added_once_the_config_keys_are_made():
    with pytest.raises(RuntimeError, match="before the rest of seal_assess is imported"):
        register(PupSurveys)


@pytest.mark.parametrize(
    "given",
    [
        {"years": np.zeros(3, int)},
        {"years": np.zeros(3, int), "rates": np.zeros((3, 2)), "other": np.zeros(1)},
        {"years": np.zeros((3, 2)), "rates": np.zeros(3, int)},
        {"years": np.zeros(3, int), "rates": np.zeros((2, 3)).T},
    ],
    ids=["missing", "unknown", "swapped", "strided"],
)
def test_a_wrong_array_is_a_python_error(given):
    arrays = Arrays()
    arrays.declare("years", np.dtype(int))
    arrays.declare("rates", np.dtype(float), 2)
    assert [each.ndim for each in arrays.in_order({"rates": np.zeros((3, 2)), "years": np.zeros(3, int)})] == [1, 2]
    with pytest.raises(TypeError):
        arrays.in_order(given)


def test_few_source_files_mention_pregnancy():
    sources = [path for path in (ROOT / "seal_assess").rglob("*") if path.suffix in (".py", ".html")]
    assert sum("pregnan" in path.read_text(encoding="utf-8").lower() for path in sources) <= 15
