"""The stock as a share of Nmax, and the forecasts behind the options."""

import math
import re

import numpy as np
import plain
import pytest
from helpers import CONFIGS, QUICK, cli, config, fit_with, fitted, read_csv, read_json
from scipy import stats

import seal_assess
from seal_assess.advice.from_planner import advise_fit
from seal_assess.prose import about


def advice(name, changes=None):
    return advise_fit(fit_with(name, changes, starts=1))


def warned(result, words):
    return any(words in note and note.level == "warning" for note in result.notes)


@pytest.mark.parametrize(
    ("name", "normal", "joint"),
    [("westice_harp_2019", 9_084, 8_944), ("eastice_harp_2019", 11_881, 6_864), ("westice_harp_2014", 15_567, 20_507)],
)
def test_the_n70_catch_both_ways(name, normal, joint):
    assert advise_fit(fitted(name)).options["n70"].total == pytest.approx(joint, rel=5e-3)
    assert advice(name, {"advice.uncertainty": "normal"}).options["n70"].total == pytest.approx(normal, rel=1e-3)


def test_the_probabilities_agree_with_the_interval_of_the_ratio():
    result = advise_fit(fitted("westice_harp"))
    assert list(result.probabilities.values())[1:] == pytest.approx([0.508, 0.799, 0.981], rel=5e-3)
    ratio = result.relative
    assert ratio.estimate == pytest.approx(result.stock.estimate / result.n_max.estimate)
    lower, upper = stats.lognorm(ratio.se / ratio.estimate, scale=ratio.estimate).interval(0.95)
    assert ratio[2:] == pytest.approx((lower, min(upper, 1)))
    assert result.n_max == pytest.approx(max(fitted("westice_harp").at("total", year) for year in range(1946, 2020)))


def test_a_larger_catch_is_never_safer():
    options = [{"total": total} for total in range(5_000, 45_000, 1_000)]
    result = advice("westice_harp_2019", {"advice.options": options})
    listed = [option.probabilities for name, option in result.options.items() if name.startswith("option")]
    assert (listed[0]["n_lim"] > 0.99, listed[-1]["n_lim"]) == (True, 0)
    for name in listed[0]:
        assert (np.diff([each[name] for each in listed]) < 2e-3).all()
        assert (np.diff(result.curve.probabilities[name]) <= 0).all()


def test_n_max_as_a_number_and_as_a_period():
    fit, pinned = fitted("westice_harp_2019"), advice("westice_harp_2019", {"advice.n_max": 1.5e6})
    total = fit.at("total")
    assert (pinned.reference_points.n_lim, pinned.advised.rule) == (4.5e5, "below_n_lim")
    assert pinned.probabilities["n_lim"] == pytest.approx(
        stats.norm.cdf(math.log(total.estimate / 4.5e5) / total.se * total.estimate), rel=1e-3
    )
    period = advice("westice_harp_2019", {"advice.n_max": {"from": 1980, "to": 2000}})
    assert period.n_max.estimate == pytest.approx(
        max(fit.at("total", year).estimate for year in range(1980, 2001)), rel=1e-5
    )


@pytest.mark.parametrize(("drivers", "depletion"), [("average", 1.022), ({"recent": 5}, 0.904), ({"recent": 1}, 0.795)])
def test_future_drivers_change_the_forecast_and_not_the_fit(drivers, depletion):
    fit = fit_with("westice_harp", {"forecast.drivers": drivers}, starts=1)
    assert advise_fit(fit).options["zero"].depletion.estimate == pytest.approx(depletion, abs=1e-3)
    assert fit.at("adults", 2034).estimate / fit.at("adults").estimate == pytest.approx(depletion, abs=1e-3)
    assert fit.objective == pytest.approx(fitted("westice_harp").objective, abs=1e-6)


def test_d_under_recent_drivers_stands_beside():
    assert seal_assess.advise(fitted("westice_harp")).to_frames()["catch_options"]["D_recent_drivers"][
        0
    ] == pytest.approx(0.904, abs=1e-3)


def test_raw_future_drivers_and_lags():
    base = {"model": "M01-M11-F0-A2", "drivers.resource.lag": 1, "drivers.competitor.lag": -1}
    last = config("westice_harp").data.drivers.records()[-1]
    raw, recent, average = (
        fit_with("westice_harp", base | {"forecast.drivers": each}, starts=1)
        for each in ({"Capelin": last["capelin"], "cod": last["cod"]}, {"recent": 1}, "average")
    )
    assert raw.trajectory["A"].estimate == pytest.approx(recent.trajectory["A"].estimate)
    assert raw.at("A", 2019) == average.at("A", 2019)
    assert raw.at("A", 2020) == pytest.approx(raw.at("A", 2030))


def test_the_catch_begins_after_the_interim():
    interim = {"pups": 3000, "adults": 9000}
    result = advice("westice_harp_2019", {"advice.first_catch_year": 2023, "advice.interim_catch": interim})
    level = result.options["equilibrium"].adults
    fresh = fit_with(
        "westice_harp_2019", {"forecast.years": 18, "forecast.catch": {2020: interim, 2023: {"adults": level}}}
    )
    assert fresh.at("adults", 2037).estimate == pytest.approx(fresh.at("adults", 2022).estimate, rel=1e-4)
    assert fresh.at("adults", 2023).estimate == pytest.approx(
        plain.forecast(fitted("westice_harp_2019"), 3000, 9000, 4)[1][-1], rel=1e-5
    )
    assert result.options["zero"].stock.estimate[2023 - 1945] == pytest.approx(
        fresh.at("total", 2023).estimate, rel=1e-5
    )
    assert "from 2023" in result.advised.reason
    assert "N70 in 2037" in result.advised.reason
    assert result.options["n70"].relative.at(2037 - 1945).estimate > 0.7
    assert (
        "1,578 pups and 1,261 adults in 2020-2022"
        in seal_assess.advise(fit_with("westice_harp_2019", {"advice.first_catch_year": 2023})).notes[0]
    )


def test_the_trend_in_pups():
    assert advise_fit(fitted("westice_hooded")).pup_trend[:2] == pytest.approx((-0.0197, 0.0175), abs=5e-5)
    surveys = config("westice_hooded").data.pup_surveys
    line, covariance = np.polyfit(
        surveys["year"], np.log(surveys["estimate"]), 1, w=np.log1p(surveys["cv"] ** 2) ** -0.5, cov="unscaled"
    )
    assert advice("westice_hooded", {"advice.trend_surveys": 9}).pup_trend[:2] == pytest.approx(
        (line[0], covariance[0, 0] ** 0.5)
    )
    assert advice("westice_hooded", {"last_year": 2000}).pup_trend is None


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("westice_hooded", {"first_year": 1980}, "first_year leaves out the catches of 1946-1979. Nmax"),
        ("westice_harp", {"advice.year": 2020}, "If the stock were data-rich, the rule would give 0 adult"),
        ("eastice_harp", {}, "The forecast rests on phi_A = 0.999"),
        ("westice_hooded", {"priors.M1.mean": -2.3, "priors.M1.sd": 1}, "Priors are on the natural scale"),
        ("westice_harp_2019", {"forecast.from_year": 2014}, "replaces the estimates of 2014"),
        ("westice_hooded", {"forecast.catch": {2022: {"pups": 1}}}, "there is no catch in 2020-2021"),
        ("westice_hooded", {"advice.interim_catch.pups": 1}, "advice.interim_catch is not used"),
    ],
)
def test_each_warning(name, changes, words):
    result = seal_assess.advise(fit_with(name, changes | {"checks.prior_dependence": None}, starts=1))
    assert warned(result, words)
    assert any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"first_year": 1946},
        {"advice.year": 2015},
        {"priors.M0.mean": 0},
        {"model": "M01-M11-F3-A1", "fixed.A": {"value": 0.2, "source": "A study"}},
    ],
)
def test_a_sound_config_gets_no_warning(changes):
    assert not any(note.level == "warning" for note in seal_assess.advise(fit_with("westice_harp_2014", changes)).notes)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("advice.n_max={from: 2030}", "the period has no catch year"),
        ("advice.n_max={from: 2000, to: 1990}", "ends before it starts"),
        ("advice.n_max=-1", "advice.n_max: must be greater than 0"),
        ("advice.first_catch_year=2019", "must be soon after"),
        ("forecast.drivers=recent", "must be 'average', {recent: 5}"),
        ("forecast.drivers={recent: 0}", "forecast.drivers.recent: must be greater"),
        ("forecast.drivers={capelin: 1}", "has no value for cod"),
        ("forecast.drivers={capelin: 1, cod: 1, cdo: 1}", "Did you mean 'cod'?"),
        ("forecast.drivers={capelin: 1e12, cod: 1}", "Give it in those units"),
        ("forecast.catch={2020: {pup: 1}}", "forecast.catch.2020.pup: is not a known key. Did you mean 'pups'?"),
        ("forecast.catch={2020: {}, pups: 1}", "has both years and other keys"),
        ("checks.survey_fit=99", "checks.survey_fit: must be less than 1"),
    ],
)
def test_bad_settings(setting, words):
    assert words in cli("validate", CONFIGS / "westice_harp.yaml", "--set", setting, status=2).stderr


def test_the_advice_ends_with_its_verdict_and_gives_one_quota(tmp_path):
    *rest, verdict, _, advised = cli(
        "advice", QUICK, "--no-posterior", "--out", "out", "--set", "forecast.catch.pups=1"
    ).stdout.splitlines()
    assert verdict.startswith("Verdict: 1 check failed: survey_fit.")
    assert max(len(sentence.split()) for sentence in re.split(r"\. ", f"{verdict} {advised}")) <= 22
    assert advised.startswith("Advice: On the basis of the ICES control rule, no advice can be given")
    assert "8,943" not in advised
    assert next(line for line in rest if line.startswith("n70 ")).split()[1] == "8,943"
    assert "It is 430,000 seals" in "".join(rest)
    document = read_json(tmp_path / "out/advice.json")
    assert "does not use forecast.catch" in document["notes"][0]
    assert float(read_csv(tmp_path / "out/status.csv")[-1]["lower"]) == pytest.approx(
        document["status"]["relative"]["lower"]
    )
    assert (tmp_path / "out/advice_status.png").exists()


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1_062_373, 448_410, "1,100,000"),
        (426_808, 2_400, "426,800"),
        (426_808, 9_000, "427,000"),
        (36.2, 1e7, "36"),
        (2.7e12, 1e7, "2.7e+12"),
        (1234.5, None, "1,234"),
    ],
)
def test_an_estimate_is_rounded_to_its_error(value, error, text):
    assert about(value, error) == text
