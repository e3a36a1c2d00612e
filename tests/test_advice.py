from statistics import NormalDist

import plain
import pytest
from helpers import MAIN, QUICK, cli, config, fit_with, fitted, read_csv, read_json, verdict_in

import seal_assess
from seal_assess.advice.forecasts.from_fit import minimum_stock
from seal_assess.advice.from_planner import advise_fit
from seal_assess.advice.planner import potential_biological_removal
from seal_assess.advice.rule import DataStatus, ReferencePoints, applicable_rule
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.output.presenters import presenter_of


def advice(name, changes=None, **settings):
    return advise_fit(
        fit_with(name, {f"advice.{key}": value for key, value in settings.items()} | (changes or {}), starts=1)
    )


@pytest.mark.parametrize(
    ("pups", "pup_sd", "adults", "adult_sd", "published"),
    [
        (18_040, 3_723, 67_770, 13_476, 2_178),
        (16_710, 3_120, 73_440, 13_336, 2_322),
        (15_340, 2_967, 73_340, 13_963, 2_269),
    ],
)
def test_pbr_from_the_2011_papers_own_figures(pups, pup_sd, adults, adult_sd, published):
    least = minimum_stock(pups + adults, (pup_sd + adult_sd) / (pups + adults))
    assert potential_biological_removal(least, AdviceSettings()) == pytest.approx(published, abs=1)


@pytest.mark.parametrize(
    ("name", "settings", "option", "tmb"),
    [
        ("westice_hooded_2011_f70", {}, "equilibrium", 2_391),
        ("westice_hooded_2011_f90", {}, "equilibrium", 4_629),
        ("westice_harp_2019", {"base_year": 2020}, "equilibrium", 8_429),
        ("eastice_harp_2019", {"base_year": 2020}, "equilibrium", 21_251),
        ("westice_harp_2019", {}, "n70", 9_084),
        ("eastice_harp_2019", {}, "n70", 11_881),
        ("westice_harp_2019", {"probability": 0.9}, "n70", 6_513),
        ("eastice_harp_2019", {"probability": 0.9}, "n70", 6_160),
        ("westice_harp_2019", {}, "pbr", 11_430),
        ("westice_harp_2019", {"cv": "summed"}, "pbr", 11_395),
    ],
)
def test_options_against_tmb(name, settings, option, tmb):
    assert advice(name, uncertainty="normal", **settings).options[option].total == pytest.approx(tmb, rel=1e-3)


@pytest.mark.parametrize(
    ("total", "rich", "recent", "rule"),
    [
        (299, True, True, "below_n_lim"),
        (299, False, False, "below_n_lim"),
        (999, False, False, "no_recent_survey"),
        (300, False, True, "pbr"),
        (999, False, True, "pbr"),
        (700, True, True, "n70"),
        (699, True, True, "recovery"),
        (500, True, True, "recovery"),
        (499, True, True, "rebuilding"),
        (300, True, True, "rebuilding"),
    ],
)
def test_the_edges_of_each_row_of_the_rule(total, rich, recent, rule):
    assert applicable_rule(total, ReferencePoints(1000, 700, 500, 300), DataStatus(rich, recent, 2018, "")) == rule


def test_no_catch_below_n_lim_and_no_equilibrium():
    result = advice("westice_hooded_2019")
    assert (result.advised.rule, result.advised.total, result.options["equilibrium"]) == ("below_n_lim", 0, None)
    assert "Even with no catch" in result.unmet["equilibrium"]


def test_no_catch_without_a_recent_survey():
    result = advice("eastice_harp_2019")
    assert (result.advised.rule, result.advised.total) == ("no_recent_survey", 0)
    assert "advice year 2019; the newest survey, of 2013, is 6 years old" in result.advised.reason


def test_pbr_for_a_data_poor_stock():
    result, fit = advice("westice_harp_2019", year=2020), fitted("westice_harp_2019")
    assert (result.advised.rule, result.advised.total) == ("pbr", result.options["pbr"].total)
    assert "fecundity estimate, of 2014, is 6 years old" in result.data_status.reason
    assert result.options["pbr"].pups / result.advised.total == pytest.approx(
        fit.at("pups").estimate / fit.at("total").estimate
    )


@pytest.mark.parametrize(
    ("name", "changes", "rule", "point", "years", "probability"),
    [
        ("westice_harp_2019", {}, "n70", "n_70", 15, 0.8),
        ("westice_harp_2019", {"advice.pup_share": 0.4, "advice.horizon": 8}, "n70", "n_70", 8, 0.8),
        ("eastice_harp_2019", {"advice.recent_years": 6}, "recovery", "n_70", 10, 0.8),
        (
            "eastice_harp_2019",
            {"advice.recent_years": 6, "advice.recovery_years": 14, "advice.recovery_probability": 0.7},
            "recovery",
            "n_70",
            14,
            0.7,
        ),
        (
            "eastice_harp_2019",
            {
                "advice.recent_years": 6,
                "priors.N_init.mean": 2.8e6,
                "fecundity": 0.8,
                "forecast.fecundity": 1,
                "advice.rebuilding_years": 120,
            },
            "rebuilding",
            "n_70",
            120,
            0.95,
        ),
        (
            "eastice_harp_2019",
            {
                "advice.recent_years": 6,
                "priors.N_init.mean": 2.8e6,
                "fecundity": 0.8,
                "forecast.fecundity": 1,
                "advice.rebuilding_years": 60,
                "advice.rebuilding_target": "n_50",
                "advice.rebuilding_probability": 0.9,
            },
            "rebuilding",
            "n_50",
            60,
            0.9,
        ),
    ],
)
def test_the_advised_catch_meets_its_goal_in_a_fresh_forecast(name, changes, rule, point, years, probability):
    result = advice(name, changes, uncertainty="normal")
    assert (result.advised.rule, result.advised.option) == (rule, rule)
    option = result.options[rule]
    assert option.total > 100
    fresh = fit_with(
        name, changes | {"forecast.years": years, "forecast.catch": {"pups": option.pups, "adults": option.adults}}
    )
    total = fresh.at("total", 2019 + years)
    assert NormalDist().cdf((total.estimate - getattr(result.reference_points, point)) / total.se) == pytest.approx(
        probability, abs=1e-4
    )


def test_no_catch_where_the_rules_goal_is_out_of_reach():
    result = advice("eastice_harp_2019", {"priors.N_init.mean": 2.8e6}, recent_years=6)
    assert (result.advised.rule, result.advised.total, result.options["rebuilding"]) == ("rebuilding", 0, None)


def test_the_equilibrium_catch_in_a_plain_forecast():
    option = advice("westice_harp_2019", pup_share=0.3).options["equilibrium"]
    _, adults = plain.forecast(fitted("westice_harp_2019"), option.pups, option.adults, 15)
    assert adults[-1] / adults[0] == pytest.approx(1, abs=1e-5)
    assert option.adult_equivalents == pytest.approx(0.85 * option.total)


def test_a_solved_catch_carries_future_innovations():
    changes = {"advice.uncertainty": "normal", "advice.probability": 0.6, "forecast.years": 15}
    result = advice("westice_harp_2014", changes)
    option = result.options["n70"]
    total = fit_with("westice_harp_2014", changes | {"forecast.catch.adults": option.adults}).at("total", 2028)
    assert NormalDist().cdf((total.estimate - result.reference_points.n_70) / total.se) == pytest.approx(0.6, abs=1e-4)


def test_a_goal_that_no_catch_can_miss_gives_no_number():
    result = advice("westice_harp_2019", pup_share=1, horizon=1)
    assert (result.options["n70"], result.advised.total) == (None, None)
    assert "no limit" in result.advised.reason


def test_listed_options_and_a_catch_larger_than_the_stock():
    listed = [{"name": "quota", "total": 1000, "pup_share": 0.25}, {"pups": 1e6, "adults": 1e6}]
    result = advice("westice_harp_2019", options=listed)
    assert (result.options["quota"].pups, result.options["quota"].adults) == (250, 750)
    ruin = result.options["option_2"]
    assert (ruin.stock.estimate[-1], ruin.depletion.estimate, ruin.probabilities["n_lim"]) == (0, 0, 0)
    assert "option_2: The catch exceeds" in result.warnings[0]


@pytest.mark.parametrize(
    "setting",
    [
        {"year": 2024}, {"base_year": 2021}, {"horizon": 10}, {"pup_share": 0.5}, {"probability": 0.7}, {"r_max": 0.1},
        {"recovery_factor": 1}, {"cv": "summed"}, {"current_years": 3}, {"pups_per_adult": 3}, {"accurate_cv": 0.1},
        {"recent_years": 4}, {"surveys_needed": 13}, {"uncertainty": "normal"},
        {"n_max": 4e5}, {"first_catch_year": 2022},
    ],
    ids=str,
)  # fmt: skip
def test_each_setting_changes_the_result(setting):
    base, changed = (presenter_of(advice("westice_harp_2019", **each)).document() for each in ({}, setting))
    assert (base["options"], base["advised"]["total"]) != (changed["options"], changed["advised"]["total"])


@pytest.mark.slow
def test_prior_dependence_is_in_the_verdict_with_the_wider_options_beside(tmp_path):
    shown = cli("advice", MAIN, "--out", tmp_path, "--no-plots").stdout
    assert verdict_in(shown).startswith("Verdict: 2 checks failed: plausible_rates and prior_dependence.")
    document = read_json(tmp_path / "advice.json")
    assert document["wider_prior"]["reference_points"]["n_max"] > 2 * document["reference_points"]["n_max"]
    rows = {row["option"]: row for row in read_csv(tmp_path / "catch_options.csv")}
    assert float(rows["pbr"]["total_under_wider_prior"]) > float(rows["pbr"]["total"])
    assert rows["n70"]["total"] == ""
    cli("advice", MAIN, "--out", tmp_path, "--no-plots", "--strict", status=1)


def test_a_failed_fit_gives_no_advice(tmp_path):
    result = cli("advice", QUICK, "--set", "fixed={N_init: 1e4, M1: 0.5}", "--out", tmp_path / "out", status=1)
    assert "No advice" in result.stderr
    assert not (tmp_path / "out").exists()
    with pytest.raises(seal_assess.FitError):
        seal_assess.advise(seal_assess.fit(config("westice_harp_2019", {"fixed": {"N_init": 1e4, "M1": 0.5}})))
