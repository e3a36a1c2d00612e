from pathlib import Path

import numpy as np
import pytest
from helpers import MAIN, cli, config, fit_with, fitted, read_csv, read_json
from scipy import stats

import seal_assess


@pytest.mark.parametrize(("model", "mase"), [("M01-M11-F0-A0", 1.10), ("M01-M11-F0-A4", 0.77)])
def test_the_skill_of_the_west_ice_models(model, mase):
    assert seal_assess.hindcast(fit_with("westice_harp", {"model": model}, starts=2)).figures["mase"] == pytest.approx(
        mase, abs=0.005
    )


def test_a_prediction_is_that_of_a_fit_without_the_later_years():
    study, surveys = (
        seal_assess.hindcast(fitted("westice_harp_2019"), surveys=2),
        config("westice_harp_2019").data.pup_surveys,
    )
    scores = []
    for row, year, pups, cv in zip(
        study.rows, *(surveys[name][-2:] for name in ("year", "estimate", "cv")), strict=True
    ):
        predicted = fit_with("westice_harp_2019", {"last_year": int(year) - 1}).at("pups", year)
        assert (row["year"], row["predicted"]) == (year, pytest.approx(predicted.estimate))
        scores.append(-stats.norm.logpdf(pups, predicted.estimate, np.hypot(cv * pups, predicted.se)))
    assert study.figures["score"] == pytest.approx(np.mean(scores))
    assert "So few surveys prove little" in study.findings[1]


def test_the_command_and_too_few_surveys(tmp_path):
    cli("diagnose", "hindcast", MAIN, "--starts", 1, "--jobs", 1, "--out", "out")
    assert [row["year"] for row in read_csv(tmp_path / "out/hindcast.csv")] == ["2002", "2007", "2012", "2018"]
    assert {"mase", "score"} <= set(read_json(tmp_path / "out/hindcast.json"))
    assert (tmp_path / "out/hindcast.png").exists()
    with pytest.raises(seal_assess.InputError, match="surveys of one year only"):
        seal_assess.hindcast(fit_with("westice_hooded", {"last_year": 2000}))


def test_a_sweep_ranks_by_the_hindcast_and_does_not_call_an_unsound_model_best():
    options = (
        "--models",
        "M01-M11-F0-A[034]",
        "--starts",
        1,
        "--jobs",
        1,
        "--no-plots",
        "--no-prior-check",
        "--out",
        "out",
    )
    shown = cli("sweep", MAIN, *options, "--rank", "hindcast").stdout
    rows = read_csv(Path("out/sweep.csv"))
    best = min(rows, key=lambda row: float(row["hindcast"]))["model"]
    assert next(line for line in shown.splitlines() if line.startswith("M01")).startswith(best)
    assert float(rows[2]["mase"]) == pytest.approx(0.77, abs=0.005)
    assert "The criteria disagree on the best model" in shown
    study = seal_assess.sweep(config("westice_harp"), models=["M01-M11-F0-A[04]"], starts=1)
    assert study.findings[0].endswith(
        "of M01-M11-F0-A4, but that fails plausible_rates and prior_dependence. None there passes its checks."
    )
