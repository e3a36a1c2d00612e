"""Results say what they were made from, and no stale or idle thing passes in silence."""

import math
import shutil

import pytest
from helpers import QUICK, STOCKS, checks, cli, config, edit, fit_with, fitted, own_stock, read_json

import seal_assess
from seal_assess.notes import warnings_among

QUIET = ("--no-plots", "--out", "out")
STUDIES = {
    "sweep": "sweep: {vary: {stock: [stock, other]}}",
    "ensemble": "advice: {method: fit}\nensemble: {members: {a: {}, b: {stock: other}}}",
    "mse": "mse: {years: 5, replicates: 5, truth: estimate, operating_models: {a: {}, b: {stock: other}},\n"
    "  procedures: {fixed: {rule: constant, total: 100}}}",
}


@pytest.mark.parametrize("command", STUDIES)
def test_every_stock_that_is_read_is_named_hashed_and_heard(tmp_path, command):
    path = own_stock(tmp_path, f"model: M01-M11-F0-A0\n{STUDIES[command]}\n")
    shutil.copytree(tmp_path / "stock", tmp_path / "other")
    edit(tmp_path / "other" / "pup_surveys.csv", "1984,", "1983,58539,0.104,again\n1984,")
    for shown in (cli(command, path, "--jobs", 1, "--seed", 3, *QUIET), cli("validate", path)):
        assert "are the same estimate" in shown.stderr
        assert shown.stdout.count("Stock folder:") == 2
    stored = read_json(tmp_path / "out" / f"{command}.json")
    assert (stored["stock_folders"], stored["seed"], stored["starts"]) == (["stock", "other"], 3, 5)
    assert stored["inputs"]["stock other/pup_surveys.csv"] != stored["inputs"]["stock/pup_surveys.csv"]
    assert any("are the same estimate" in each for each in stored["warnings"])


@pytest.mark.parametrize(
    "block",
    [
        "mse: {operating_models: {a: {modle: x}}}",
        "mse: {robustness: {a: {modle: x}}}",
        "mse: {procedures: {a: {rule: assessed, changes: {modle: x}}}}",
        "ensemble: {members: {a: {modle: x}}}",
        "sweep: {variants: {a: {modle: x}}}",
        "sweep: {vary: {modle: [x]}}",
    ],
)
def test_validate_looks_inside_changes(tmp_path, block):
    assert "modle" in cli("validate", own_stock(tmp_path, f"model: M01-M11-F0-A0\n{block}\n"), status=2).stderr


def test_a_bundled_stock_does_not_hide_the_users_copy(tmp_path):
    shutil.copy(QUICK, tmp_path / "c.yaml")
    shown = cli("validate", "c.yaml")
    assert "westice_harp (bundled with seal-assess)" in shown.stdout
    assert "The bundled stock" not in shown.stderr
    shutil.copytree(STOCKS / "westice_harp", tmp_path / "stocks" / "westice_harp")
    assert "write `stock: stocks/westice_harp` in c.yaml" in cli("validate", "c.yaml").stderr


def test_the_result_before_a_failed_fit_is_not_current():
    for folder in ("old", "new"):
        cli("fit", QUICK, "--no-plots", "--out", folder)
    impossible = ("--set", "fixed.N_init=50000", "--set", "fixed.M1=0.3")
    cli("fit", QUICK, "--no-plots", "--out", "new", *impossible, status=1)
    assert "The latest run in new failed" in cli("compare", "old", "new", *QUIET, status=1).stderr
    assert "The latest run in new failed" in cli("overlay", "old", "new", *QUIET).stderr
    cli("fit", QUICK, "--no-plots", "--out", "new")
    cli("compare", "old", "new", *QUIET)


def test_a_fit_lists_prior_dependence_as_skipped_until_it_is_checked():
    fit = fitted("westice_harp_2019")
    assert checks(fit)["prior_dependence"].status == "not_made"
    assert [each.status for each in seal_assess.check_fit(fit).checks if each.name == "prior_dependence"] == ["passed"]


def test_a_retrospective_that_drops_no_survey_is_skipped():
    study = seal_assess.retrospective(fitted("eastice_harp_2019"), by="year")
    assert checks(study)["retrospective"].status == "not_made"
    assert "no peel drops a survey" in checks(study)["retrospective"].message


def test_two_surveys_of_one_year_count_as_one(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F0-A0\n")
    surveys = "year,estimate,cv\n2000,80000,0.1\n2006,90000,0.1\n2012,{},0.1\n2018,70000,0.1\n"
    (tmp_path / "stock" / "pup_surveys.csv").write_text(surveys.format(60000) + "2012,90000,0.2\n", encoding="utf-8")
    fit = seal_assess.fit(seal_assess.load_config(path))
    weights = 1 / math.log(1.01), 1 / math.log(1.04)
    mean = math.exp((weights[0] * math.log(60000) + weights[1] * math.log(90000)) / sum(weights))
    assert "several surveys in 2012" in " ".join(fit.notes)
    assert seal_assess.hindcast(fit, surveys=1).rows[0]["previous"] == pytest.approx(mean)
    assert [row["year"] for row in seal_assess.hindcast(fit, surveys=2).rows] == [2012, 2012, 2018]
    advice = seal_assess.advise(fit)
    assert advice.pup_trend.years == [2006, 2012, 2018]
    assert "4 surveys have a CV" in advice.data_status.reason


def test_copies_of_one_fit_share_no_weight():
    sweep = {"models": ["M01-M11-F0-A0", "M01-M11-F3-A0"], "vary": {"ar_start": [1950, 1960, 1970]}}
    study = seal_assess.sweep(config("westice_harp_2019", {"sweep": sweep}), prior_check=False)
    assert [row["ar_start"] for row in study.rows] == [None, 1950, 1960, 1970]
    assert sum(row["weight"] for row in study.rows) == pytest.approx(1)
    assert "Some values of ar_start give the same fit of M01-M11-F0-A0" in " ".join(study.notes)


@pytest.mark.parametrize(
    ("sweep", "key"),
    [
        ({"vary": {"advice.r_max": [0.1, 0.2]}}, "advice.r_max"),
        ({"vary": {"ar_start": [1960, 1970]}}, "ar_start"),
        ({"variants": {"a": {}, "b": {"priors.M1.sd": 0.2, "priors.A": {"mean": 0.2, "sd": 1}}}}, "no A"),
    ],
)
def test_a_key_that_a_sweep_cannot_use_is_named(sweep, key):
    study = seal_assess.sweep(config("westice_harp_2019", {"sweep": sweep}), prior_check=False)
    assert key in " ".join(warnings_among(study.notes))


def test_a_key_that_a_member_cannot_use_is_named_and_an_inherited_one_is_no_warning():
    members = {"a": {}, "b": {"mse.years": 3, "model": "M01-M11-F0-A0", "ar_start": 1960}}
    study = seal_assess.ensemble(config("westice_harp", {"ensemble.members": members}))
    warnings = " ".join(warnings_among(study.notes))
    assert "In b: mse.years is not used" in warnings
    assert "`ar_start` is not used" in warnings
    assert "has no driver term" not in warnings


def test_a_leslie_member_needs_no_word_on_the_closed_loop(tmp_path):
    blocks = "mse: {procedures: {a: {rule: assessed}}}\nensemble: {members: {a: {}, b: {model: leslie}}}\n"
    path = own_stock(tmp_path, f"model: M01-M11-F0-A0\n{blocks}")
    cli("validate", path)
    assert "add `ogive: null`" in cli("validate", path, "--set", "ogive=2009", status=2).stderr


def test_a_forecast_beyond_the_range_of_a_driver_is_a_warning():
    def warnings(capelin):
        changes = {"forecast.drivers": {"capelin": capelin, "cod": 1200000}}
        return " ".join(warnings_among(config("westice_harp", changes).data.notes))

    assert "forecast.drivers.capelin is 4,000,000, outside the range" in warnings(4e6)
    assert not warnings(4e5)


def test_products_of_settings_have_limits():
    with pytest.raises(seal_assess.InputError, match=r"6,412,800 draws .* the limit is 2,000,000"):
        seal_assess.sample(config("westice_harp_2019", {"sample": {"chains": 64, "draws": 100_000}}))
    loop = {"years": 500, "replicates": 2, "procedures": {"today": {"rule": "assessed"}}}
    with pytest.raises(seal_assess.InputError, match="500 years of a procedure that refits, and the limit is 400"):
        seal_assess.mse(config("westice_harp_2019", {"mse": loop}))
    with pytest.raises(seal_assess.InputError, match="3,000,000 searches"):
        seal_assess.self_test(fit_with("westice_harp_2019", {}, starts=30), count=100_000)
