"""Advice from the posterior, as the commands give it by default."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import CONFIGS, QUICK, checks, cli, config, fit_with, fitted, posterior, read_csv, read_json
from hypothesis import given
from hypothesis import strategies as st

import seal_assess
from seal_assess.advice.estimation import Estimation
from seal_assess.advice.options import rounded_down
from seal_assess.inference.checks.precision import Capacity, check_precision
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import with_future
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.catalogue import sampled_model

RICH = CONFIGS / "westice_harp_2014.yaml"
CROWDED = {"density": {"rates": ["M0"], "theta": 2.39}, "advice.n_max": "K", "forecast": None}


def advice(path, *arguments, status=0, **changes):
    sets = (f"--set={key}={json.dumps(value)}" for key, value in changes.items())
    return json.loads(
        cli("advice", path, *arguments, *sets, "--json", "--no-plots", "--out", "out", status=status).stdout
    )


def statuses(document):
    return {check["name"]: check["status"] for check in document["checks"]}


def assert_within_error(option, published, its_error):
    assert abs(option["total"] - published) < 3 * np.hypot(option["monte_carlo_se"], its_error)


@pytest.mark.slow
def test_the_case_in_which_the_fits_quota_is_five_times_too_high(tmp_path):
    """The reference figures are from 30,000 draws of NUTS, so that quota has an error of about 200 itself."""
    listed = {"advice.options": [{"name": "of_the_fit", "total": 19_309}]}
    found = advice(RICH, "--strict", last_year=2019, **listed)
    n70, relative = found["options"]["n70"], found["status"]["relative"]
    assert (found["method"], found["scenario"]) == ("posterior", None)
    assert found["verdict"].startswith("Every check passed. Over this assessment and the 7 alternatives tested")
    assert_within_error(n70, 3_640, 200)
    assert found["options"]["of_the_fit"]["p_above_n_70"] == pytest.approx(0.37, abs=0.015)
    assert found["options"]["zero"]["D"] == pytest.approx(1.31, abs=0.02)
    assert [relative[key] for key in ("estimate", "lower", "upper")] == pytest.approx([0.90, 0.44, 1.0], abs=0.015)

    assert n70["monte_carlo_se"] < max(0.05 * n70["total"], 0.0005 * found["status"]["total"]["estimate"])
    assert found["draws"] > 8000
    assert f"At most {n70['total'] // 100 * 100:,.0f} seals" in found["advised"]["reason"]
    assert re.search(r"The Monte Carlo error is \d\d0 seals", found["advised"]["reason"])
    row = next(row for row in read_csv(tmp_path / "out/catch_options.csv") if row["option"] == "n70")
    assert (
        pytest.approx(float(row["total"]), rel=1e-10)
        == found["advised"]["total"]
        == n70["total"]
        != round(n70["total"])
    )

    earlier = advice(RICH, "--no-posterior", last_year=2019)
    assert (earlier["method"], earlier["advised"]["total"]) == ("fit", pytest.approx(19_309, abs=1))
    assert (statuses(earlier)["posterior"], earlier["options"]["n70"]["monte_carlo_se"]) == ("not_made", None)
    assert "The quota is approximate" in earlier["verdict"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "published", "its_error"),
    [("westice_harp_2019", 7_010, 60), ("eastice_harp_2019", 5_070, 0), ("westice_harp_2014", 13_700, 100)],
)
def test_the_reference_catches(name, published, its_error):
    assert_within_error(advice(CONFIGS / f"{name}.yaml")["options"]["n70"], published, its_error)


@pytest.mark.slow
def test_the_informed_model():
    fit = seal_assess.check_fit(fitted("westice_harp_informed"))
    assert all(check.passed for check in fit.checks)
    assert (fit.objective, *fit.at("total")[:2]) == pytest.approx((154.636, 589_859, 114_887), rel=1e-4)
    assert fit.parameters["A"].estimate == pytest.approx(0.35, abs=0.005)
    assert fit.wider_prior.at("total").estimate / 589_859 == pytest.approx(1.02, abs=0.005)

    found = advice(CONFIGS / "westice_harp_informed.yaml", "--strict", status=1)
    assert [name for name, status in statuses(found).items() if status == "failed"] == ["status_robust"]
    total, relative = (
        [found["status"][name][key] for key in ("estimate", "lower", "upper")] for name in ("total", "relative")
    )
    assert total == pytest.approx([544_000, 368_000, 832_000], rel=0.025)
    assert relative == pytest.approx([0.50, 0.22, 0.94], abs=0.02)
    (assumption,) = found["assumptions"]
    # The posterior median of the benchmark's model, and not its fit of 1,062,373.
    assert (assumption["name"], assumption["total_without"]) == ("A", pytest.approx(800_000, rel=0.03))
    assert "Canada" in assumption["source"]
    assert (found["advised"]["total"], [each for each in found["warnings"] if "assumption" in each]) == (0, [])


@pytest.mark.slow
def test_the_catches_scatter_as_their_errors_say():
    planners = [Estimation(config("eastice_harp_2019"), 1, seed, Resources()).planner for seed in range(24)]
    for name in ("n70", "equilibrium", "pbr"):
        scatter = np.std([each.solve(name).total for each in planners], ddof=1)
        # With 24 seeds, 99% of such ratios are within these limits.
        assert 0.63 < scatter / np.mean([each.monte_carlo_se(name) for each in planners]) < 1.39


def test_a_stock_at_the_edge_of_two_rows_gets_a_warning_with_both_quotas():
    drawn = posterior("westice_harp_2019")
    stock = np.median(drawn.draws["total"][..., 2019 - 1945])
    for share, warned in ((0.7, True), (0.75, False)):
        result = seal_assess.advise(replace(drawn, config=drawn.config.with_changes({"advice.n_max": stock / share})))
        assert any("within Monte Carlo error of N70" in each for each in result.warnings) == warned


@pytest.mark.slow
def test_at_the_limit_of_draws_a_rough_catch_gets_a_warning():
    found = advice(RICH, last_year=2019, sample={"chains": 8, "max_draws": 750})
    assert found["draws"] == 6000
    assert any("The Monte Carlo error of n70 is over 5%" in each for each in found["warnings"])


@given(st.floats(0, 1e7), st.floats(0.01, 1e5))
def test_a_catch_is_rounded_down_by_no_more_than_its_error(catch, error):
    assert catch - max(error, 1) - 1 < rounded_down(catch, error) <= catch + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "block", "method"),
    [
        ((), {}, "posterior"),
        ((), {"method": "fit"}, "fit"),
        ((), {"uncertainty": "joint"}, "fit"),
        ((), {"uncertainty": "normal", "method": "posterior"}, "posterior"),
        (("--posterior",), {"uncertainty": "normal"}, "posterior"),
        (("--no-posterior",), {"method": "posterior"}, "fit"),
    ],
)
def test_the_method_and_that_the_stored_config_gives_it_again(tmp_path, flags, block, method):
    found = advice(CONFIGS / "eastice_harp_2019.yaml", *flags, advice=block)
    (tmp_path / "again.yaml").write_text(json.dumps(found["config"]), encoding="utf-8")
    assert found["method"] == method
    assert advice(tmp_path / "again.yaml")["options"] == found["options"]


def test_advise_takes_a_fit_as_a_fit():
    result = seal_assess.advise(fitted("westice_harp_2019"))
    assert (result.method, result.options["n70"].total) == ("fit", pytest.approx(8_944, abs=1))


@pytest.mark.parametrize(
    ("command", "flags", "status"),
    [
        ("advice", ["--no-plots"], 0),
        ("advice", ["--no-plots", "--strict"], 1),
        ("advice", ["--no-plots", "--posterior"], 1),
        ("report", ["-n", 1, "--jobs", 1], 0),
    ],
)
def test_a_sampler_that_fails_gives_no_quota(tmp_path, command, flags, status):
    shown = cli(command, QUICK, "--set", "sample={draws: 20, tune: 20}", *flags, "--out", "out", status=status).stdout
    assert ("The reason is that the uncertainty of the stock could not" in shown, "no more than" in shown) == (
        True,
        False,
    )
    assert "Yearly catch from 2020 (approximate)" in shown
    if command == "advice":
        found = read_json(tmp_path / "out/advice.json")
        assert (found["advised"]["total"], statuses(found)["posterior"], found["method"]) == (None, "failed", "fit")
        assert found["options"]["n70"]["total"] == pytest.approx(8_944, abs=1)


@pytest.mark.slow
def test_a_report_gives_the_advice_of_the_posterior_and_shares_its_draws(tmp_path):
    advised = advice(QUICK)["advised"]
    assert "are used again" in cli("report", QUICK, "-n", 1, "--jobs", 1, "--out", "out").stderr
    assert read_json(tmp_path / "out/report_advice.json")["advised"] == advised
    assert f"(not advised; control rule)</td><td>{advised['reason'].split()[2]}<" in (
        tmp_path / "out/report.html"
    ).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("westice_harp", {"model": "M04-M14-F3-A4", "old_age": 9}),
        ("simulated_crowded", {}),
        ("simulated_ages", {"catch_ages": "sampled"}),
        ("eastice_harp_2014", {"ar_start": 2010}),
    ],
)
def test_a_forecast_from_the_last_years_state_is_the_whole_projection(name, changes):
    model, catch = sampled_model(config(name, changes)), Catch(pups=3000, adults=5000)
    whole, start = model.projection(6), model.starts(1, 1)[0]
    points = with_future(start + np.random.default_rng(1).normal(0, 0.03, (11, len(start))), whole, 1)
    past, resumed, rows = model.resumed(points, 6)
    whole.set_catch(catch)
    resumed.set_catch(catch)
    expected, found = whole.by_quantity(whole.function(points)), resumed.by_quantity(resumed.function(rows))
    for quantity in ("pups", "adults", "total"):
        np.testing.assert_allclose(np.hstack((past[quantity], found[quantity][:, -6:])), expected[quantity], rtol=1e-12)


def test_the_stock_over_its_own_maximum_is_at_most_one(tmp_path):
    for result in (fit_with("westice_harp_2014", {"last_year": 2019}), posterior("westice_harp_2019")):
        seal_assess.save(seal_assess.advise(result), "out", plots=())
        rows = read_csv(tmp_path / "out/status.csv")[1:]
        assert max(float(row["upper"]) for row in rows if row["upper"]) == 1
        assert all(float(row["lower"]) < float(row["upper"]) for row in rows if row["upper"])
    at_its_peak = seal_assess.advise(fit_with("westice_harp_2019", {"advice.n_max": {"from": 2019}})).relative
    assert at_its_peak == (1, 0, None, None)
    assert seal_assess.advise(fit_with("westice_harp_2019", {"advice.n_max": 3e5})).relative.upper > 1.4


@pytest.mark.parametrize("flag", ["--posterior", "--no-posterior"])
@pytest.mark.slow
def test_a_k_that_the_data_do_not_determine_gives_no_status(tmp_path, flag):
    sets = [f"--set={key}={json.dumps(value)}" for key, value in CROWDED.items()]
    shown = cli("advice", QUICK, flag, *sets, "--out", "out").output
    found = read_json(tmp_path / "out/advice.json")
    assert (statuses(found)["precision"], found["status"]["place"]) == ("failed", None)
    assert (found["advised"]["rule"], found["advised"]["total"]) == ("undetermined", None)
    assert "The data do not determine K" in shown
    assert not re.search("of Nmax|is (below|above|between) N", shown)


def test_a_k_that_only_the_wider_prior_loses_is_used():
    changes = CROWDED | {"density": {"rates": ["M1"], "theta": 2.39}, "start": None}
    result = seal_assess.advise(fit_with("westice_harp_2019", changes))
    assert result.n_max[:2] == pytest.approx((366_719, 28_625), rel=1e-4)
    assert any("wider prior on N_init there is no K" in each for each in result.warnings)


def test_a_draw_with_no_k_is_below_every_point():
    changes = {"density": {"rates": ["M0"]}, "fixed.beta_dens_M0": 0.01, "advice.n_max": "K", "forecast.years": 0}
    case = config("westice_hooded", changes | {"checks.precision": 1e30})
    drawn = seal_assess.sample(case)
    capacity = sampled_model(case).derived(drawn.points.reshape(-1, drawn.points.shape[2]))["K"]
    stock, missing = drawn.draws["total"][..., -1].ravel(), np.isnan(capacity).mean()
    assert 0.05 < missing < 0.95
    assert seal_assess.advise(drawn).probabilities["n_lim"] == np.mean(stock >= 0.3 * capacity)
    assert f"In {missing:.1%} of the draws there is no K" in checks(drawn)["precision"].message
    assert (checks(drawn)["precision"].status, seal_assess.advise(drawn).advised.total) == ("failed", None)


def test_the_share_of_draws_without_k_has_a_limit_of_its_own():
    total = Estimate(100.0, 10.0, 80.0, 120.0)
    for limit, missing, passed in ((0.05, 0.04, True), (0.05, 0.06, False), (0.1, 0.06, True)):
        case = config("westice_harp_2019", CROWDED | {"checks.draws_without_k": limit})
        assert check_precision(case, total, Capacity(total, missing)).passed == passed


@pytest.mark.slow
def test_what_an_advice_says_of_its_year_its_scenario_and_an_unused_setting():
    changes = {"advice": {"cv": "summed"}, "forecast.fecundity": 0.7}
    found = advice(QUICK, **changes)
    assert found["scenario"] == "In the forecast, fecundity stays at 0.7."
    assert any("advice.cv is not used" in each for each in found["warnings"])
    assert any("counted from 2019" in each for each in found["notes"])
    assert found["outcome"]["review_by"] == 2020
