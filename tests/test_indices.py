"""Indices, the share of females, a known pup survival, and pregnancy counts without ages."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, checks, cli, edit, own_stock, read_csv, read_json
from test_kernels import assert_matches_plain, some_point

import seal_assess
from seal_assess.models.age_structured.model import AgeStructuredModel

YEARS = np.arange(1990, 2020)
CONFIG = """stock: stock
model: M01-M11-F1-A0
indices: {moult: {of: total}}
pregnancy: {}
female_share: 0.6
pup_survival: {series: ice}
priors: {N_init: {mean: 3000, sd: 3000}, q_moult: {mean: 0.7, sd: 0.05}}
advice: {method: fit}
"""
ICE = np.where(YEARS % 4 == 0, 0.3, 1.0)


def simulated_totals(ice, pup_catch=30, adult_catch=90):
    """A SIMULATED stock of a few thousand, from 1990 on."""
    numbers = np.exp(-0.1 * np.arange(20))
    numbers[-1] /= 1 - np.exp(-0.1)
    numbers, totals = 3000 * numbers / numbers.sum(), []
    for survival in ice:
        pups = 0.6 * 0.8 * numbers[4:].sum()
        totals.append(pups + numbers.sum())
        left = numbers * (1 - adult_catch / numbers.sum()) * np.exp(-0.1)
        numbers = np.r_[(pups - pup_catch) * survival * np.exp(-0.27), left[:18], left[18] + left[19]]
    return np.array(totals)


def write(path, header, rows):
    path.write_text(header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")


@pytest.fixture
def path(tmp_path):
    folder, generator = tmp_path / "stock", np.random.default_rng(3)
    folder.mkdir()
    counts = np.round(0.7 * simulated_totals(ICE) * np.exp(generator.normal(0, 0.08, len(YEARS))))
    write(folder / "indices.csv", "year,estimate", zip(YEARS, ["NA", *counts[1:]], strict=True))
    write(folder / "catches.csv", "year,pups,adults", ((year, 30, 90) for year in YEARS))
    write(folder / "drivers.csv", "year,ice", zip(YEARS, ICE, strict=True))
    write(folder / "pregnancy.csv", "year,examined,pregnant", ((y, 20, generator.binomial(20, 0.8)) for y in YEARS))
    write(folder / "maturity.csv", "age,proportion", ((age, int(age > 4)) for age in range(1, 6)))
    (tmp_path / "config.yaml").write_text(CONFIG, encoding="utf-8")
    return tmp_path / "config.yaml"


def load(path, changes=None):
    return seal_assess.load_config(path, changes)


@pytest.mark.parametrize("code", ["M01-M11-F0-A0", "M03-M13-F3-A1"])
@pytest.mark.parametrize(
    "changes",
    [
        {"indices": {"a": {"of": "pups"}, "b_2": {"of": "adults"}}},
        {"indices": {"a": {"of": "mature", "extra_sd": True}, "b_2": {"of": "total"}}, "scale_se": "all"},
        {"indices": {"a": {"of": "mature"}}, "fixed.q_a": 1, "pregnancy": {"maturity": "estimated"}},
        {"female_share": 0.59, "density": {"rates": ["M0"]}},
        {"pup_survival": {"series": "ice"}},
        {"pregnancy": {}},
        {"pregnancy": {"stage": "early"}},
    ],
)
def test_each_part_against_the_plain_model(tmp_path, code, changes):
    path = own_stock(tmp_path, f"model: {code}\nfirst_year: 1975\n")
    rows = [(1990, "a", 9e4, 0.1), (2019, "a", 7e4, 0.2), (1990, "B 2", 3e5, "NA"), (2005, "B 2", 4e5, "")]
    write(tmp_path / "stock/indices.csv", "year,series,estimate,cv", rows)
    write(tmp_path / "stock/drivers.csv", "year,ice", [(1974, 0.1), (1975, 0.5), (1980, 0), (1981, "NA"), (2010, 0.8)])
    write(tmp_path / "stock/pregnancy.csv", "year,examined,pregnant", [(1985, 20, 15), (2019, 5, 5)])
    case = load(path, changes)
    model = AgeStructuredModel(case)
    assert_matches_plain(case, model, some_point(model, 1))


def test_a_simulated_stock_is_recovered_with_no_false_warning(path):
    fit = seal_assess.check_fit(seal_assess.fit(load(path)))
    assert [check.name for check in fit.checks if not check.passed] == []
    assert [note for note in fit.notes if note.level == "warning"] == []
    assert fit.at("total").lower < simulated_totals(ICE)[-1] < fit.at("total").upper
    assert fit.at("breeding").estimate == pytest.approx(0.6 * fit.at("mature").estimate)
    assert fit.aic == pytest.approx(2 * fit.parts["indices"] + 12)
    rows = {row["quantity"]: row for row in seal_assess.self_test(fit, count=40).rows}
    for name in ("total", "F", "sd_moult"):
        assert abs(rows[name]["relative_bias"]) < 0.08
        assert rows[name]["coverage"] >= 0.8


def test_the_forecast_and_k_take_the_mean_pup_survival_of_the_last_ten_years(path):
    fit = seal_assess.fit(load(path, {"density": {"rates": "M0"}, "fixed.beta_dens_M0": 0.3, "forecast.years": 400}))
    row = 2021 - fit.years[0]
    survival = fit.numbers_at_age[row + 1, 1] / fit.numbers_at_age[row, 0] / np.exp(-fit.at("M0", 2021).estimate)
    assert survival == pytest.approx(ICE[-10:].mean())
    assert fit.derived["K"].estimate == pytest.approx(fit.at("total", 2419).estimate, rel=1e-4)


def test_an_index_may_be_in_any_units(path):
    changes = {"priors.q_moult": None, "fixed.N_init": 3000}
    config = load(path, changes)
    table = config.data.indices
    usual, tiny = (
        seal_assess.fit(config.with_observations(indices=table.with_column("estimate", table["estimate"] * unit)))
        for unit in (1, 1e-4)
    )
    assert tiny.at("total").estimate == pytest.approx(usual.at("total").estimate, rel=1e-4)
    assert tiny.parameters["q_moult"].estimate == pytest.approx(1e-4 * usual.parameters["q_moult"].estimate, rel=1e-4)


def test_the_check_can_fail_in_one_series_of_two(path):
    rows = [
        (year, "moult", count, "")
        for year, count in zip(YEARS, 0.7 * simulated_totals(ICE) * (1 + 0.1 * (-1) ** YEARS), strict=True)
    ]
    rows += [(year, "other", 1000 * (2 + np.cos((year - 1990) / 5)), "") for year in YEARS]
    write(path.parent / "stock/indices.csv", "year,series,estimate,cv", rows)
    check = checks(seal_assess.fit(load(path, {"indices.other": {"of": "adults"}})))["index_fit"]
    assert (check.status, check.message[:57]) == ("failed", "The model misses a pattern in the index values of other. ")
    assert checks(seal_assess.fit(load(path, {"fixed.sd_moult": 0.02})))["index_fit"].status == "failed"
    assert checks(seal_assess.fit(load(path, {"last_year": 1994})))["index_fit"].status == "not_made"


@pytest.mark.parametrize(
    ("changes", "rich"),
    [
        ({}, True),
        ({"fixed.q_moult": 0.7}, True),
        ({"priors.q_moult.sd": 0.21}, False),  # Its CV of 0.3 is just too large with the index's own error.
        ({"fixed.sd_moult": 0.29}, False),
        ({"priors.q_moult": None, "fixed.N_init": 3000}, False),
    ],
)
def test_an_index_counts_as_a_survey_by_its_whole_error(path, changes, rich):
    advice = seal_assess.advise(seal_assess.fit(load(path, changes)))
    assert (advice.data_status.data_rich, advice.advised.total > 0) == (rich, rich)
    assert any("written for harp and hooded seals" in warning for warning in advice.warnings)


@pytest.mark.slow
def test_every_command_works_without_pup_surveys(path, tmp_path):
    shared = "--jobs", 1, "--starts", 2, "--out", "out"
    assert "needs pup surveys" in cli("advice", path, "--posterior", *shared).stdout
    cli("report", path, "-n", 2, *shared)
    cli("sweep", path, "--models", "M01-M11-F[13]-A0", "--rank", "hindcast", "--no-plots", *shared)
    cli("ensemble", path, "--set", "ensemble.members={a: {}, b: {female_share: 0.5}}", "--no-plots", *shared)
    for diagnostic in ("loo", "profile", "laplace"):
        cli("diagnose", diagnostic, path, *shared)
    assert {row["series"] for row in read_csv(tmp_path / "out/loo.csv")} == {"moult"}
    assert (
        "pup_index needs pup surveys"
        in cli("mse", path, "--set=mse.procedures.a={rule: pup_index, rate: 1}", status=2).stderr
    )
    cli("fit", path, "--out", "out")
    assert read_json(tmp_path / "out/result.json")["parts"]["indices"] < 0


def test_the_closed_loop_samples_the_index_and_shows_the_ice(path):
    seen = []
    block = {"truth": "estimate", "replicates": 30, "years": 9, "survey": {"every": 2, "bias": 2}}
    config = load(path, {"mse": block})
    study = seal_assess.mse(config, procedures={"own": lambda each: seen.append(each) or 0.0}, starts=1)
    last = [each.config.data for each in seen if each.year == 2027]
    assert last[0].indices["year"][-4:].tolist() == [2021, 2023, 2025, 2027]
    assert (len(last[0].pup_surveys), last[0].pregnancy["age"][-1]) == (0, 0)
    ice = np.array([data.pup_survival["survival"][-8:] for data in last])
    assert (set(ice.ravel()), (ice < 1).mean()) == ({0.3, 1.0}, pytest.approx(0.2, abs=0.07))
    fit = seal_assess.fit(config)
    errors = np.log([data.indices["estimate"][-4] / fit.at("total", 2021).estimate for data in last])
    assert np.exp(errors.mean()) == pytest.approx(2 * fit.parameters["q_moult"].estimate, rel=0.06)
    assert study.rows[0]["final_5th"] < 0.95 * study.rows[0]["final_median"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"indices": {}}, "names no series"),
        ({"indices.moult.of": "seals"}, "must be 'pups', 'adults', 'mature' or 'total'"),
        ({"indices.other": {"of": "total"}}, "does not say which series it holds"),
        ({"priors.q_molt": {"mean": 1, "sd": 1}}, "Did you mean 'q_moult'?"),
        ({"fixed.q_moult": 0}, "out of bounds"),
        ({"indices": None}, "there is no pup survey from 1990 to 2019 to fit, and no index"),
        ({"pup_survival.series": "ise"}, "Did you mean 'ice'?"),
        ({"female_share": 60}, "female_share"),
    ],
)
def test_bad_settings(path, changes, words):
    with pytest.raises(seal_assess.InputError, match=re.escape(words)):
        seal_assess.fit(load(path, changes))


def test_bad_tables(path):
    edit(path.parent / "stock/drivers.csv", "1992,0.3", "1992,30")
    assert "line 4 (year 1992): ice is 30, but a pup survival is a share" in cli("validate", path, status=2).stderr
    write(path.parent / "stock/indices.csv", "year,estimate,cv", [(2000, 5, 0.1), (2001, 6, "")])
    assert "line 3 (year 2001): has no error, but other rows" in cli("validate", path, status=2).stderr


def test_a_prior_of_one_series_does_not_reach_another(path):
    write(path.parent / "stock/indices.csv", "year,series,estimate", [(2000, "moult", 5), (2001, "moult_east", 6)])
    priors = {
        each.name: each.prior
        for each in AgeStructuredModel(load(path, {"indices.moult_east": {"of": "pups"}})).parameters
    }
    assert (priors["q_moult"], priors["q_moult_east"]) == ((0.7, 0.05), None)


def test_messages_suit_a_small_stock(path):
    warning = cli("validate", path, "--set=priors={q_moult: {mean: 0.7, sd: 0.05}}").stderr
    assert 2000 < int(re.search(r"is far too large for this stock.*N_init: \{mean: (\d+)", warning)[1]) < 6000
    write(
        path.parent / "stock/pup_surveys.csv",
        "year,estimate,cv",
        [(1990, 134, 1), (2000, 2500, 0.2), (2019, 88415, 0.1)],
    )
    assert "thousands" not in cli("validate", path).stderr
    failed = checks(seal_assess.fit(load(path, {"fixed": {"N_init": 1000, "M1": 1e-4, "M0": 1e-4}})))["catch_guard"]
    assert (failed.passed, "catch exceeds the modelled pups or adults in 1989" in failed.message) == (False, False)


@pytest.mark.parametrize(
    ("stock", "objective", "total", "se"),
    [("baltic", 11.6325, 59_227, 5257), ("shelf", 417.4292, 256_936, 32_094), ("gulf", 290.3439, 40_352, 5257)],
)
def test_the_grey_seals_as_the_manual_sets_them_up(tmp_path, stock, objective, total, se):
    if not (files := os.environ.get("SEAL_ASSESS_FIELD_FILES")):
        pytest.skip("these data are not shipped")
    blocks = re.findall(
        "```yaml\n(.*?)```", (ROOT / "docs/findings/other_seals.md").read_text(encoding="utf-8"), re.DOTALL
    )
    described, settings = blocks[:2] if stock == "baltic" else blocks[2:4]
    if stock == "shelf":
        described = (
            re.sub(".*drivers.*", "", described).replace("removals-gulf", "removal-shelf").replace("-gulf", "-shelf")
        )
        settings = re.sub("pup_survival.*", "", settings)
    (tmp_path / "stock").mkdir()
    for file in Path(files, "baltic_grey" if stock == "baltic" else "canada_grey").iterdir():
        shutil.copyfile(file, tmp_path / "stock" / file.name)
    (tmp_path / "stock/stock.yaml").write_text(described, encoding="utf-8")
    (tmp_path / "config.yaml").write_text(settings, encoding="utf-8")
    fit = seal_assess.fit(load(tmp_path / "config.yaml"))
    assert fit.objective == pytest.approx(objective, abs=0.01)
    assert fit.at("total")[:2] == (pytest.approx(total, rel=0.005), pytest.approx(se, rel=0.03))
