"""One-step-ahead residuals."""

import numpy as np
import pytest
from helpers import MAIN, cli, config, fit_with, fitted, own_stock, read_csv

import seal_assess
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.observing import simulate_observations

# By TMB's oneStepGaussianOffMode; benchmarks/tmb/osa.R prints them.
TMB = [-0.21, 1.02, 0.89, -1.59, -0.16, 2.03, 0.52, -0.38, 0.47, 0.88, 0.17, -1.20]


def one_step(fit, series="pup_surveys"):
    return [row["one_step"] for row in seal_assess.residuals(fit).rows if row["series"] == series]


def test_against_tmb():
    assert one_step(fitted("westice_harp_a4")) == pytest.approx(TMB, abs=0.02)


def test_with_no_latent_states_they_are_the_ordinary_residuals(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F1-A0\nindices: {a: {of: total}, b: {of: pups}}")
    rows = "2000,b,90,0.2\n2000,a,5e5,0.1\n2010,a,6e5,0.1\n2012,b,70,0.2\n2015,a,5e5,0.1"
    (tmp_path / "stock/indices.csv").write_text(f"year,series,estimate,cv\n{rows}", encoding="utf-8")
    study = seal_assess.residuals(seal_assess.fit(seal_assess.load_config(path)))
    assert {row["series"] for row in study.rows} == {"pup_surveys", "fecundity", "a", "b"}
    assert [row["one_step"] for row in study.rows] == pytest.approx([row["ordinary"] for row in study.rows], abs=1e-6)


def test_a_residual_does_not_depend_on_later_data_of_any_kind():
    fit = fit_with("simulated_crowded", {}, starts=1)
    held = {"fixed": {name: each.estimate for name, each in fit.parameters.items()}}
    data = fit.config.data
    year = data.pup_surveys["year"][4]
    earlier = {
        name: table.where(table["year"] < year) for name in ("age_samples", "pregnancy") if (table := data.tables[name])
    }
    cut = fit.config.with_changes(held).with_observations(**earlier, pup_surveys=data.pup_surveys.where(np.arange(5)))
    assert fitted_model(fit.config).latent_count
    assert one_step(seal_assess.fit(cut)) == pytest.approx(one_step(fit)[:5], abs=1e-3)


@pytest.mark.slow
def test_under_the_true_model_they_are_standard_normal_and_seldom_warn():
    fit = fitted("westice_harp_a4")
    case = fit.config.with_changes({"fixed": {name: each.estimate for name, each in fit.parameters.items()}})
    model, generator = fitted_model(case), np.random.default_rng(1)
    studies = []
    while len(studies) < 60:
        point = generator.standard_normal(model.latent_count)
        if not model.guard_years(point):
            simulated = case.with_observations(**simulate_observations(case.data, model, point, generator))
            studies.append(seal_assess.residuals(seal_assess.fit(simulated, starts=1)))
    found, ordinary = np.transpose([(row["one_step"], row["ordinary"]) for each in studies for row in each.rows])
    assert (found.mean(), found.std()) == pytest.approx((0, 1), abs=0.1)
    assert ordinary.std() < 0.7
    assert sum(not each.passed for each in studies) <= 4


def test_a_model_that_misses_is_told_so():
    study = seal_assess.residuals(fitted("westice_harp_2019"))
    assert not study.passed
    assert "The predictions of the pup surveys miss by more than the model expects." in study.findings
    biased = seal_assess.residuals(
        seal_assess.fit(config("westice_harp_2019", {"fixed": {"N_init": 1e6, "M1": 0.1, "M0": 0.2}}))
    )
    assert "The predictions of the pup surveys are too high on average." in biased.findings


def test_the_command(tmp_path):
    cli("diagnose", "residuals", MAIN, "--out", tmp_path / "out")
    assert list(read_csv(tmp_path / "out/residuals.csv")[0])[:4] == ["kind", "series", "year", "one_step"]
    assert (tmp_path / "out/residuals.png").exists()
