"""Density, further drivers, pregnancy counts, removals by source, and the additions for ages."""

import numpy as np
import pytest
from helpers import CONFIGS, checks, cli, config, edit, fit_with, fitted, own_stock, read_csv, read_json
from saved import read
from scipy import stats

import seal_assess
from seal_assess.advice.forecasts.from_fit import minimum_stock
from seal_assess.advice.from_planner import advise_fit
from seal_assess.inference.fitting.fit import compositions_of

NAME, PATH = "simulated_crowded", CONFIGS / "simulated_crowded.yaml"
QUICK = {"model": "M01-M11-F1-A0"}
NO_OTHERS = "tables: {catches: {sources: {hunt: {pups: hunt_pups, adults: hunt_adults}}, ignore: [village, bycatch]}}"


def quick(changes=None):
    return fit_with(NAME, QUICK | (changes or {}), starts=1)


def crowded_stock(folder):
    return own_stock(
        folder, PATH.read_text(encoding="utf-8").partition("stock: simulated_crowded\n")[2].replace("F3", "F1"), NAME
    )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"density": {"rates": ["M1", "F"], "theta": 2.4}, "old_age": 15},
        {"model": "M01-M11-F0-A1", "fecundity": 0.95, "density.rates": "A", "drivers.others.climate": None},
    ],
)
def test_a_stock_with_no_catch_settles_at_k(tmp_path, changes):
    path = crowded_stock(tmp_path)
    (tmp_path / "stock/stock.yaml").write_text(NO_OTHERS, encoding="utf-8")
    fit = seal_assess.fit(seal_assess.load_config(path, changes | {"forecast.years": 500}), starts=1)
    assert fit.derived["K"] == pytest.approx(fit.at("total", 2519), rel=2e-3)


def test_r_max_is_the_leading_eigenvalue_of_an_empty_sea():
    fit = quick()
    value = {name: each.estimate for name, each in fit.parameters.items()}
    odds = value["F"] / (1 - value["F"]) * np.exp(value["beta_dens_F"])
    mature = stats.logistic.cdf(value["maturity_slope"] * (np.arange(1, 21) - value["maturity_age"]))
    matrix = np.diag(np.full(19, np.exp(-value["M1"])), -1)
    matrix[0], matrix[-1, -1] = (
        np.exp(-value["M0"] * np.exp(-value["beta_dens_M0"])) * odds / (1 + odds) * mature / 2,
        matrix[1, 0],
    )
    assert fit.derived["r_max"].estimate == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max() - 1)


def test_without_crowding_there_is_no_k():
    changes = {"fixed.beta_dens": 0}
    assert quick(changes).derived["K"] is None
    assert read_json(seal_assess.save(quick(changes), "out", plots=())[0])["derived"]["K"] is None
    with pytest.raises(seal_assess.InputError, match="is K, but there is none"):
        seal_assess.advise(quick(changes | {"advice.n_max": "K"}))


def test_n_max_can_be_k(tmp_path):
    path = crowded_stock(tmp_path)
    (tmp_path / "stock/stock.yaml").write_text(NO_OTHERS, encoding="utf-8")
    fit = seal_assess.fit(seal_assess.load_config(path, {"advice.n_max": "K", "advice.horizon": 300}), starts=1)
    advice = advise_fit(fit)
    assert advice.n_max == pytest.approx(fit.derived["K"])
    # Whatever K is, an unhunted stock ends there, so their errors cancel.
    assert advice.options["zero"].relative.at(-1)[:2] == pytest.approx((1, 0), abs=1e-3)
    assert advice.relative.se > 0.01


def test_a_pbr_that_assumes_too_fast_a_growth_is_warned_of():
    assert not any("r_max" in each for each in seal_assess.advise(quick()).warnings)
    assert any("PBR takes r_max as 0.2" in each for each in seal_assess.advise(quick({"advice.r_max": 0.2})).warnings)


def test_the_model_loses_the_killed_and_an_option_is_in_landed_seals():
    fit, rows = quick(), read_csv(CONFIGS.parent / "stocks" / NAME / "catches.csv")
    raw = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
    other_pups, other_adults = 0.2 * raw["village"] / 0.5 + raw["bycatch"], 0.8 * raw["village"] / 0.5
    assert fit.config.data.catches["pups"] == pytest.approx(raw["hunt_pups"] / 0.95 + other_pups)
    assert fit.config.data.catches["adults"] == pytest.approx(raw["hunt_adults"] / 0.6 + other_adults)
    advice, others = advise_fit(fit), other_pups[-5:].mean() + other_adults[-5:].mean()
    assert advice.options["current"].total == pytest.approx((raw["hunt_pups"] + raw["hunt_adults"])[-5:].mean())
    pbr, total = advice.options["pbr"], fit.at("total")
    assert pbr.pups / 0.95 + pbr.adults / 0.6 + others == pytest.approx(
        0.03 * minimum_stock(total.estimate, total.se / total.estimate)
    )
    numbers, survival = (
        quick({"forecast.catch.adults": 6000}).numbers_at_age[-16:-14],
        np.exp(-fit.parameters["M1"].estimate),
    )
    assert numbers[0, 1:].sum() - numbers[1, 2:].sum() / survival == pytest.approx(10_000 + other_adults[-5:].mean())


def test_a_recovery_that_changes_and_a_source_in_its_own_file(tmp_path):
    path = own_stock(tmp_path)
    (tmp_path / "stock/nets.csv").write_text(
        "year,n,found\n" + "".join(f"{year},100,{0.5 if year < 2000 else 0.8}\n" for year in range(1946, 2020)),
        encoding="utf-8",
    )
    sources = "{hunt: {pups: pups, adults: adults}, nets: {file: nets.csv, adults: n, recovered: found, quota: no}}"
    (tmp_path / "stock/stock.yaml").write_text(f"tables: {{catches: {{sources: {sources}}}}}", encoding="utf-8")
    added = seal_assess.load_config(path).data.catches["adults"] - config("westice_harp").data.catches["adults"]
    assert added[[0, -1]] == pytest.approx([200, 125])
    edit(tmp_path / "stock/nets.csv", "2019,100,0.8\n", "")
    assert "hunt has 1946-2019 and nets has 1946-2018" in cli("validate", path, status=2).stderr


def test_adults_caught_in_the_sampled_ages():
    fit = fit_with(
        "simulated_ages", {"model": "M01-M11-F0-A2", "catch_ages": "sampled", "forecast.catch.adults": 9e4}, starts=1
    )
    samples, numbers, survival = fit.config.data.age_samples, fit.numbers_at_age, np.exp(-fit.parameters["M1"].estimate)
    shares = np.bincount(samples["age"], samples["count"])[1:] / samples["count"].sum()
    assert numbers[1, 1:19] - numbers[2, 2:20] / survival == pytest.approx(1411 * shares[:18])
    assert (numbers.min(), fit.at("total", 2035).estimate < 1e4) == (0, True)


def test_a_samples_own_plus_group_and_last_age():
    assert read("age_samples", "year,8,9,10+\n1990,1,2,3\n1991,4") == [
        (1990, 8, 1, 10),
        (1990, 9, 2, 10),
        (1990, 10, 3, 10),
        (1991, 8, 4, 10),
    ]
    for changes, early, late in (({}, 12, 20), ({"age_samples.last_age": 15}, 11, 15)):
        ages = compositions_of(quick(changes))["age"]
        assert [ages.ages[row > 0].max() for row in ages.fitted[[0, -1]]] == [early, late]
        assert ages.fitted.sum(axis=1) == pytest.approx(ages.observed.sum(axis=1))


def test_the_pregnancy_check_and_its_residuals():
    fit = fitted(NAME)
    counts, fitted_share = fit.config.data.pregnancy, fit.to_frames()["pregnancy_residuals"]["fitted"]
    assert -stats.binom.logpmf(counts["pregnant"], counts["examined"], fitted_share).sum() == pytest.approx(
        fit.parts["pregnancy"]
    )
    assert checks(fit)["pregnancy_fit"].passed
    assert checks(quick({"fixed.maturity_age": 8}))["pregnancy_fit"].status == "failed"


def test_other_drivers_in_the_forecast():
    ice, fit = config(NAME).data.drivers["ice"], quick({"density": None, "forecast.drivers": {"ice": -2, "climate": 0}})
    level, effect = fit.parameters["M0"].estimate, fit.parameters["beta_ice_M0"].estimate
    assert fit.at("M0", 2030).estimate == pytest.approx(level * np.exp(effect * (-2 - ice.mean()) / ice.std(ddof=1)))
    assert quick({"fixed.beta_ice": 0.1}).fixed == {"beta_ice_M0": 0.1}


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("stock/pregnancy.csv", "1975,4,10,", "1975,4,10,11", "are pregnant, but only 10 were examined"),
        ("stock/pregnancy.csv", "1975,8,", "1975,7+,", "age 7 is repeated"),
        ("stock/stock.yaml", "recovered: 0.5", "recovered: 0", "village.recovered.pups: is 0. Give the share"),
        ("stock/stock.yaml", "pup_share: 0.2, ", "", "give either the columns of pups and adults"),
        ("stock/stock.yaml", "total: village", "total: vilage", "has no column 'vilage'. Did you mean 'village'?"),
        (
            "config.yaml",
            "rates: [M0, F]",
            "rates: [A]",
            "density.rates: lists A, which M01-M11-F1-A0 does not estimate",
        ),
        ("config.yaml", "F1", "F0", "lists F, which M01-M11-F0-A0 does not estimate"),
        ("config.yaml", "    ice:", "    dens:", "cannot be part of a parameter's name"),
        ("config.yaml", "density:", "priors: {beta_ise: null}\ndensity:", "Did you mean 'beta_ice'?"),
        ("config.yaml", "maturity: estimated", "maturity: known", "needs maturity.csv"),
        ("config.yaml", "density: {rates: [M0, F]}", "advice: {n_max: K}", "needs density dependence"),
        ("config.yaml", "density:", "catch_ages: sampled\ndensity:", "1975, 1978, 1981, 1984 pool older seals"),
    ],
)
def test_bad_input(tmp_path, file, old, new, words):
    path = crowded_stock(tmp_path)
    edit(tmp_path / file, old, new)
    assert words in cli("validate", path, status=2).stderr


def test_a_count_that_the_known_ogive_rules_out(tmp_path):
    path = crowded_stock(tmp_path)
    (tmp_path / "stock/maturity.csv").write_text("age,2000\n1,0\n2,0\n3,0\n4,0\n5,1\n", encoding="utf-8")
    assert "make no female of age 4 pregnant" in cli("fit", path, "--set", "pregnancy.maturity=known", status=2).stderr


def test_the_self_test_recovers_the_parameters():
    rows = {row["quantity"]: row for row in seal_assess.self_test(quick(), count=30).rows}
    assert {"K", "r_max", "beta_dens_F", "beta_ice_M0", "maturity_age", "excess"} <= set(rows)
    assert max(abs(rows[name]["median_relative_bias"]) for name in ("total", "K", "r_max", "M1", "maturity_age")) < 0.05
    assert np.mean([row["coverage"] for row in rows.values()]) > 0.88


def test_every_study_takes_the_parts():
    fit = quick()
    assert "pregnancy 2019" in seal_assess.retrospective(fit, peels=1).rows[1]["dropped"]
    assert np.ptp([row["part_age_samples"] for row in seal_assess.profile(fit, "beta_ice_M0", points=3).rows]) > 1
    assert seal_assess.sensitivity(fit.config, starts=1).rows[0]["sensitivity"] > 0
    rows = seal_assess.sweep(fit.config, models=["M01-M11-F[01]-A0"], lags=[0, 1], starts=1, prior_check=False).rows
    assert ["does not estimate" in row["reason"] for row in rows] == [True, True, False, False]
    assert rows[2]["objective"] < rows[3]["objective"] - 5
    assert len(seal_assess.explore_ages(fit.config).rows) > 40


@pytest.mark.slow
def test_the_parts_are_sampled_and_shown(tmp_path):
    changes = {
        "age_samples": None,
        "advice.n_max": "K",
        "sample": {"draws": 2500, "tune": 500, "target_accept": 0.95, "chains": 2},
    }
    posterior = seal_assess.sample(config(NAME, QUICK | changes | {"fixed": {"M0": 0.3, "M1": 0.07}}), starts=1)
    advice = seal_assess.advise(posterior)
    assert advice.n_max.estimate == pytest.approx(np.median(posterior.draws["K"]))
    assert advice.n_max.estimate == pytest.approx(posterior.laplace.derived["K"].estimate, rel=0.1)
    for result, prefix in ((posterior, "posterior_"), (posterior.laplace, "")):
        names = {path.name.removeprefix(prefix) for path in seal_assess.save(result, tmp_path / "out")}
        assert {
            "density.csv",
            "density.png",
            "removals.csv",
            "removals.png",
            "pregnancy_residuals.csv",
            "pregnancy.png",
        } <= names
    page = seal_assess.report(posterior.laplace, tmp_path / "out", jitter_count=1).read_text(encoding="utf-8")
    for words in ("if it were never hunted", "Density acts on M0 and F", "The removals by source", "fitted pregnancy"):
        assert words in page
