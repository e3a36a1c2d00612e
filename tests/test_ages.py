import numpy as np
import pytest
from helpers import CONFIGS, checks, cli, config, fit_with, fitted, read_csv

import seal_assess
from seal_assess.inference.fitting.fit import compositions_of
from seal_assess.observations.age_samples import simulate_ages
from seal_assess.output.files.formats import csv_bytes

AGES, YEARS = np.arange(1, 21), np.arange(1975, 2020, 2)


def fit_simulated(selectivity, clumping, seed):
    truth = fitted("westice_harp")
    available = truth.numbers_at_age[YEARS - truth.years[0], 1:] * selectivity
    shares = available / available.sum(axis=1, keepdims=True)
    samples = simulate_ages(YEARS, np.full(len(YEARS), 300), shares, clumping, np.random.default_rng(seed))
    return seal_assess.fit(config("simulated_ages").with_observations(age_samples=samples), starts=2)


def test_samples_that_are_not_asked_for_change_nothing():
    assert fit_with("westice_harp", {"stock": "simulated_ages"}).parameters == fitted("westice_harp").parameters


def test_the_benchmarks_aic_stays_a_figure_of_the_pups():
    fit = fitted("simulated_ages")
    assert fit.parts["age_samples"] > 1000
    assert fit.aic == pytest.approx(2 * fit.parts["pup_surveys"] + 2 * 11)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("selectivity", [1 / (1 + np.exp(-1.2 * (AGES - 3))), 1], ids=["logistic", "none"])
def test_ages_free_the_stock_from_its_prior(selectivity, seed):
    fit = seal_assess.check_fit(fit_simulated(selectivity, 0, seed))
    assert all(checks(fit)[name].passed for name in ("gradient", "hessian", "bounds"))
    assert fit.wider_prior.at("total").estimate == pytest.approx(fit.at("total").estimate, rel=0.2)
    assert fit.at("total").lower < fitted("westice_harp").at("total").estimate < fit.at("total").upper


def test_clumping_is_recovered_and_the_residuals_are_standard():
    fit = fit_simulated(1, 4, seed=3)
    assert fit.parameters["clumping"].lower < 4 < fit.parameters["clumping"].upper
    ages = compositions_of(fit)["age"]
    assert ages.residuals.std() == pytest.approx(1, abs=0.12)
    assert ages.effective_sizes[0] == pytest.approx(304 / 5, rel=0.2)


def test_first_age_and_excluded_years():
    samples = config(
        "simulated_ages", {"age_samples": {"first_age": 4, "exclude_years": [1975, 2019]}}
    ).data.age_samples
    assert (samples["age"].min(), samples["year"].min(), samples["year"].max()) == (4, 1977, 2017)


def test_the_studies_include_the_ages():
    fit = fit_with("simulated_ages", {"model": "M01-M11-F0-A2"}, starts=1)
    assert np.ptp([row["part_age_samples"] for row in seal_assess.profile(fit, "M1", points=3).rows]) > 1
    runs = seal_assess.self_test(fit, count=12).tables["selftest_runs"]
    # Samples that were not drawn anew would give the same selectivity every time.
    assert np.std([row["selectivity_age"] for row in runs]) == pytest.approx(
        fit.parameters["selectivity_age"].se, rel=0.6
    )


@pytest.mark.slow
def test_fit_writes_observed_against_fitted_ages(tmp_path):
    cli("fit", CONFIGS / "simulated_ages.yaml", "--starts", 1, "--out", tmp_path)
    rows = read_csv(tmp_path / "age_fit.csv")
    assert sum(float(row["fitted"]) for row in rows) == pytest.approx(sum(float(row["observed"]) for row in rows))
    assert {"age_fit.png", "age_residuals.png"} <= {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize(("spacing", "hidden"), [(1, 2), (2, 3)])
def test_recruitment_is_recovered_but_for_its_trend(tmp_path, spacing, hidden):
    cohorts = np.arange(1960, 2010)
    strength = dict(
        zip(cohorts, np.random.default_rng(0).normal(0, 0.4, len(cohorts)) + 0.03 * (cohorts - 1960), strict=True)
    )
    rows = [
        {
            "year": year,
            "age": age,
            "count": (year - 1970) * 50 * np.exp(strength[year - age] - 0.15 * age + np.sin(age)),
        }
        for year in range(1980, 2010, spacing)
        for age in range(1, 21)
    ]
    (tmp_path / "ages.csv").write_bytes(csv_bytes(rows))
    study = seal_assess.explore_ages("ages.csv", base_cohort=1990)
    assert study.figures["hidden_patterns"] == hidden
    found = {row["cohort"]: row["recruitment"] for row in study.rows}
    assert found[1990] == 1
    rest = [np.log(value) - strength[cohort] for cohort, value in found.items()][::spacing]
    np.testing.assert_allclose(np.diff(rest, 2), 0, atol=1e-6)
    trend = np.polyfit(list(found), np.log(list(found.values())), 1, w=np.sqrt([row["seals"] for row in study.rows]))[0]
    assert abs(trend) < 1e-8
    assert "would be overwritten" in cli("ages", "ages.csv", "--out", ".", "--no-plots", status=2).stderr


def test_the_ages_command(tmp_path):
    assert "The constraint" in cli("ages", CONFIGS / "simulated_ages.yaml", "--out", tmp_path).stdout
    assert {"ages.csv", "ages.png", "recruitment.png"} <= {path.name for path in tmp_path.iterdir()}
    (tmp_path / "one.csv").write_text("age,1990\n1,50\n2,40\n3,30", encoding="utf-8")
    assert "too few" in cli("ages", "one.csv", status=2).stderr
