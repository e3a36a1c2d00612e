import math

import numpy as np
import pytest
from helpers import CONFIGS, QUICK, cli, config, edit, fit_with, fitted, own_stock, read_csv, read_json

import seal_assess
from seal_assess.studies.retrospective import mohns_rho

EVERY_OPTION = {
    "stock": "simulated_ages",
    "model": "M02-M15-F0-A3",
    "first_year": 1950,
    "last_year": 2018,
    "ar_start": 1960,
    "scale_se": "aerial",
    "fecundity": 0.88,
    "ogive": 2009,
    "drivers": {"resource": {"series": ["capelin", "capelin_revised"], "lag": {"M0": -1, "M1": 1}}},
    "priors": {"N_init": {"mean": 1.2e6, "sd": 3e5}, "kappa": {"mean": 1, "sd": 0.5}},
    "fixed": {"phi": 0.4},
    "start": {"M1": 0.06},
    "forecast": {"years": 5, "from_year": 2021, "fecundity": 0.7, "catch": {"pups": 100}},
    "age_samples": {"first_age": 2, "exclude_years": [1981], "likelihood": "multinomial"},
}


def test_a_peel_of_nothing_and_a_jitter_of_size_zero_give_the_base():
    fit = fit_with("westice_harp", EVERY_OPTION, starts=2, seed=5)
    (peel,) = seal_assess.retrospective(fit, peels=0).rows
    assert (peel["objective"], peel["total"], peel["dropped"]) == (fit.objective, fit.at("total").estimate, "nothing")
    for row in seal_assess.jitter(fit, count=2, size=0).rows:
        assert row["objective"] == pytest.approx(fit.objective, abs=1e-7)
        assert row["start_M1"] == fit.parameters["M1"].estimate


def test_mohns_rho():
    assert mohns_rho([0.52, 0.63, 0.51, 0.54, 0.60], [0.63, 0.74, 0.67, 0.80, 0.82]) == pytest.approx(
        -0.23107, abs=5e-6
    )


def test_peels_by_survey_and_by_year():
    fit = fitted("westice_hooded")
    study = seal_assess.retrospective(fit, peels=9)
    assert [row["last_year"] for row in study.rows] == [2019, 2017, 2011, 2006]
    assert "pup surveys 2012, 2018; fecundity 2014" in study.rows[2]["dropped"]
    peeled = [
        fit_with("westice_hooded", {"last_year": year}).at("total").estimate / fit.at("total", year).estimate
        for year in (2017, 2011, 2006)
    ]
    assert study.figures["mohns_rho"]["total"] == pytest.approx(np.mean(peeled) - 1)
    assert [row["last_year"] for row in seal_assess.retrospective(fit, peels=2, by="year").rows] == [2019, 2018, 2017]


def test_peeled_data_change_no_peel(tmp_path):
    settings = "model: M01-M11-F0-A4\ndrivers: {resource: {series: capelin, lag: -1}}\nage_samples: {}\n"
    path = own_stock(tmp_path, settings, "simulated_ages")

    def peels():
        rows = seal_assess.retrospective(seal_assess.fit(seal_assess.load_config(path), starts=1), peels=2).rows
        return [(row["objective"], row["total"]) for row in rows]

    before = peels()
    for name, old, new in [
        ("drivers", "\n2012,", "\n2012,9"), ("catches", "\n2013,", "\n2013,1"), ("pup_surveys", "89590", "70000"),
        ("fecundity", "0.91", "0.7"), ("maturity", "2014,2014,2,0.00", "2014,2014,2,0.5"),
        ("age_samples", "2013,20,", "2013,20,1"),
    ]:  # fmt: skip
        edit(tmp_path / f"stock/{name}.csv", old, new)
    after = peels()
    assert after[2] == before[2]
    assert after[1] != before[1]


@pytest.mark.parametrize("name", ["westice_harp", "eastice_harp", "westice_hooded"])
@pytest.mark.slow
def test_nine_in_ten_jitter_starts_are_valid_and_none_beats_the_fit(name):
    study, fit = seal_assess.jitter(fitted(name)), fitted(name)
    valid = [row for row in study.rows if row["converged"]]
    assert len(valid) >= 90
    assert min(row["objective"] for row in valid) > fit.objective - 1e-5
    assert study.passed
    starts = [row["start_N_init"] for row in study.rows]
    assert min(starts) < fit.parameters["N_init"].lower / 2 < 2 * fit.parameters["N_init"].upper < max(starts)


def test_jitter_says_when_it_beats_the_fit():
    poor = fit_with(
        "eastice_harp_a4", {"model": "M01-M11-F2-A3", "drivers.competitor": {"series": "cod", "lag": 1}}, starts=1
    )
    study = seal_assess.jitter(poor, count=20)
    assert not study.passed
    assert "beats the default fit" in study.findings[1]
    again = seal_assess.fit(poor.config.with_changes({"start": study.figures["best_start"]}), starts=1)
    assert again.objective < poor.objective - 0.1


def test_a_sweep_ranks_only_fits_of_the_same_observations():
    rows = seal_assess.sweep(config("westice_harp"), models=["M01-M11-F[01]-A[01]"]).rows
    assert [row["model"][-5:] for row in rows] == ["F0-A0", "F0-A1", "F1-A0", "F1-A1"]
    assert [row["marginal_aic_group"] for row in rows] == [1, 1, 2, 2]
    assert sum(row["weight"] for row in rows) == pytest.approx(1)
    assert sum(row["marginal_weight"] for row in rows) == pytest.approx(2)
    assert rows[0]["weight"] / rows[1]["weight"] == pytest.approx(math.exp((rows[1]["aic"] - rows[0]["aic"]) / 2))
    assert "prior_dependence" in rows[1]["failed_checks"]
    years = seal_assess.sweep(config("westice_harp_2019", {"sweep.vary": {"first_year": [1946, 1950, 1986]}})).rows
    assert [row["aic_group"] for row in years] == [1, 1, 2]


def test_a_sweep_of_lags_and_variants_fits_a_model_without_drivers_once():
    rows = seal_assess.sweep(
        config("sweep_westice_drivers"), models=["M01-M11-F0-A[02]"], starts=1, prior_check=False
    ).rows
    assert [row["lag"] for row in rows] == [None, *[0, 1] * 4]
    alone = fit_with("westice_harp", {"model": "M01-M11-F0-A2", "drivers.competitor": None, "drivers.resource.lag": 1})
    assert (rows[4]["variant"], rows[4]["k"], rows[4]["objective"]) == (
        "capelin alone",
        5,
        pytest.approx(alone.objective),
    )


def test_a_failed_model_is_a_row_with_its_reason(tmp_path):
    shown = cli(
        "sweep", QUICK, "--models", "M01-M11-F0-A0,M01-M11-F0-A2,M01-M13-F0-A0", "--jobs", 1, "--out", tmp_path
    ).stdout
    rows = read_csv(tmp_path / "sweep.csv")
    assert [(row["converged"], row["aic"] == "") for row in rows] == [("true", False), ("false", True), ("false", True)]
    assert "has no drivers" in rows[1]["reason"]
    assert "broke down" in rows[2]["reason"]
    assert "favours AR(1) models" in shown
    assert "first_yaer" in cli("sweep", QUICK, "--set", "sweep={vary: {first_yaer: [1950]}}", status=2).stderr


def test_the_working_papers_east_ice_table(tmp_path):
    cli("sweep", CONFIGS / "sweep_eastice_working_paper.yaml", "--no-plots", "--jobs", 1, "--out", tmp_path)
    published = [344.2, 321.7, 293.2, 283.9, 293.9, 293.2, 343.0, 286.2]
    assert [float(row["aic"]) for row in read_csv(tmp_path / "sweep.csv")] == pytest.approx(published, rel=0.01)


def test_a_profile_holds_the_fit_and_its_interval_ends_rise_by_1_92():
    fit = fitted("westice_harp")
    study = seal_assess.profile(fit, "M1", points=15)
    lowest = min(study.rows, key=lambda row: row["objective"])
    assert (lowest["value"], lowest["objective"]) == pytest.approx((fit.parameters["M1"].estimate, fit.objective))
    for row in study.rows:
        assert sum(value for key, value in row.items() if key.startswith("part_")) == pytest.approx(row["objective"])
    ends = seal_assess.profile(fit, "M1", points=3, between=(study.figures["lower"], study.figures["upper"])).rows
    assert (ends[0]["delta_objective"], ends[-1]["delta_objective"]) == pytest.approx((1.92, 1.92), abs=0.05)


def test_a_profile_of_a_parameter_on_its_bound():
    figures = seal_assess.profile(fitted("eastice_harp_f2"), "beta_comp_F", points=9).figures
    assert figures["lower"] == 0 < figures["upper"]
    with pytest.raises(seal_assess.InputError, match="Did you mean 'M1'"):
        seal_assess.profile(fitted("eastice_harp_f2"), "m1")


def test_prior_sensitivity_ranks_the_prior_that_sank_the_model_first():
    rows = seal_assess.prior_sensitivity(fitted("westice_harp_a2")).rows
    first = next(row for row in rows if row["rank"] == 1)
    assert (first["parameter"], first["change"], first["total_change"]) == (
        "N_init",
        "sd x 10",
        pytest.approx(2.18, abs=0.01),
    )
    assert len(rows) == 4 * 5


def test_leaving_a_survey_out_is_the_same_as_removing_its_row(tmp_path):
    path = own_stock(tmp_path)
    row = seal_assess.leave_one_out(seal_assess.fit(seal_assess.load_config(path))).rows[-1]
    edit(tmp_path / "stock/pup_surveys.csv", "2018,54181,0.170,aerial", "")
    predicted = seal_assess.fit(seal_assess.load_config(path)).at("pups", 2018)
    sd = math.hypot(predicted.se, 54181 * 0.17)
    assert row["residual"] == pytest.approx((54181 - predicted.estimate) / sd, rel=1e-4)
    assert row["log_score"] == pytest.approx(row["residual"] ** 2 / 2 + math.log(sd * math.sqrt(2 * math.pi)), rel=1e-5)


def test_a_self_test_of_a_well_determined_model():
    rows = {
        row["quantity"]: row
        for row in seal_assess.self_test(fit_with("westice_harp_2019", {}, starts=1), count=200).rows
    }
    assert abs(rows["total"]["relative_bias"]) < 0.04
    # The truth sits at the priors' means, so only what the surveys alone fix is covered at the nominal rate.
    assert 0.92 < rows["pups"]["coverage"] < 0.98 <= rows["total"]["coverage"]


@pytest.mark.parametrize(
    ("study", "key"),
    [
        (seal_assess.retrospective, "retrospective"),
        (seal_assess.prior_sensitivity, "prior_dependence"),
        pytest.param(seal_assess.check_laplace, "laplace", marks=pytest.mark.slow),
    ],
)
def test_a_script_can_tell_a_skipped_check_from_a_passed_one(tmp_path, study, key):
    def outcome(limit):
        result = study(
            fit_with("westice_harp_2014" if key == "laplace" else "westice_hooded", {f"checks.{key}": limit}, starts=1)
        )
        document = read_json(seal_assess.save(result, tmp_path / str(limit), plots=())[0])
        return document["passed"], document["check_status"]

    assert [outcome(limit) for limit in (50, None, 1e-6)] == [(True, "passed"), (True, "not_made"), (False, "failed")]
