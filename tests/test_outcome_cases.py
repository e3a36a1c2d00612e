"""SIMULATED stocks that once got the wrong outcome."""

import re
import sys

import numpy as np
import pytest
from helpers import ROOT, checks, cli, read_json
from sheets import headline_of, sheet_of, words_of

import seal_assess


def case(name, changes=None):
    return seal_assess.load_config(ROOT / "tests/cases" / name / "config.yaml", changes)


def whole_advice(name, changes=None):
    return seal_assess.advise(seal_assess.sample(case(name, changes)), alternatives=True)


@pytest.mark.heavy
def test_a_near_miss_gets_the_catch_that_passes():
    advice = whole_advice("near_miss_gives_no_quota")
    assert (advice.outcome.kind, advice.outcome.cause, advice.outcome.review_by) == ("quota", "capped", 2024)
    assert (advice.outcome.total, advice.by_rule.total) == pytest.approx((45_300, 48_200), rel=0.04)
    assert "cannot yet show the fate of the seals that are too young to breed" in words_of(sheet_of(advice))


@pytest.mark.heavy
def test_first_year_does_not_hide_a_depleted_stock():
    advice = whole_advice("first_year_resets_nmax")
    assert (advice.alternatives[-1].name, advice.alternatives[-1].decides) == ("no_first_year", True)
    assert advice.alternatives[-1].relative < 0.3 < 0.7 < advice.relative.estimate
    assert (checks(advice)["status_robust"].passed, advice.outcome.kind) == (False, "no_catch")


def test_first_year_is_an_alternative_for_a_fit_and_an_ensemble_unless_nmax_is_set():
    members = {"ensemble.members": {"one": {}, "two": {"priors.M0.sd": 0.1}}}
    pooled = seal_assess.ensemble(case("first_year_resets_nmax", members), starts=2).advice
    assert (pooled.alternatives[-1].name, pooled.outcome.cause) == ("no_first_year", "status_robust")
    pinned = seal_assess.fit(case("first_year_resets_nmax", {"advice.n_max": {"from": 1990}}), starts=2)
    assert "no_first_year" not in [each.name for each in seal_assess.advise(pinned, alternatives=True).alternatives]


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({}, "no_advice"),
        ({"fecundity": 0.8}, "no_advice"),
        ({"forecast.fecundity": "last"}, "no_catch"),
        ({"checks.plausible_rates.recent_fecundity": None}, "quota"),
    ],
)
def test_a_measured_fall_in_fecundity_is_not_forecast_away(changes, kind):
    lifted = {"checks.survey_fit": None, "checks.sustainable": None}
    advice = seal_assess.advise(seal_assess.fit(case("measured_fecundity_fall_ignored", lifted | changes), starts=2))
    assert (advice.outcome.kind, checks(advice)["plausible_rates"].passed) == (kind, kind != "no_advice")
    assert ("whether the fall in births will last" in headline_of(sheet_of(advice))) == (kind == "no_advice")


def test_a_steady_fecundity_seldom_fails_that_check():
    config = case("measured_fecundity_fall_ignored")
    table = config.data.fecundity
    generator = np.random.default_rng(1)
    failures = 0
    for _ in range(40):
        noisy = table.with_column("estimate", generator.normal(0.8, table["se"]))
        fit = seal_assess.fit(config.with_observations(fecundity=noisy), starts=1)
        failures += checks(fit)["plausible_rates"].how == "recent_fecundity"
    assert failures <= 1


@pytest.mark.heavy
def test_a_sound_posterior_gets_its_documents_without_a_fit(tmp_path):
    path = ROOT / "tests/cases/guard_blocks_sheet/config.yaml"
    cli("report", path, "-n", 2, "--out", "out")
    advice = read_json(tmp_path / "out/report_advice.json")
    status = {each["name"]: each["status"] for each in advice["checks"]}
    assert advice["outcome"]["kind"] == "quota"
    assert [status[name] for name in ("jitter", "retrospective", "prior_dependence")] == ["not_made"] * 2 + ["passed"]
    assert "has not been through the quality checks" in (tmp_path / "out/advice_sheet.html").read_text(encoding="utf-8")
    assert not (tmp_path / "out/report_result.json").exists()
    cli("report", path, "--no-posterior", "--out", "other", status=1)


@pytest.mark.slow
def test_a_prior_check_whose_fit_fails_is_made_from_the_draws():
    of_fit = checks(seal_assess.check_fit(seal_assess.fit(case("prior_dependence_false_reason"))))["prior_dependence"]
    assert (of_fit.status, "could not be tested" in of_fit.message) == ("failed", True)
    assert "do not determine" not in of_fit.message
    of_draws = checks(whole_advice("prior_dependence_false_reason"))["prior_dependence"]
    assert (of_draws.passed, of_draws.value < 0.05) == (True, True)


def test_a_retrospective_pattern_that_chance_explains_is_undecided():
    def status(changes):
        fit = seal_assess.fit(case("prior_dependence_false_reason", changes))
        check = checks(seal_assess.retrospective(fit))["retrospective"]
        assert abs(check.value) > 0.2
        return check.status

    settings = {}, {"checks.retrospective_chance": False}, {"checks.precision": 1.01}
    assert [status(each) for each in settings] == ["not_made", "failed", "failed"]


def test_waves_in_the_residuals_get_a_warning():
    study = seal_assess.residuals(seal_assess.fit(case("residual_waves_pass")))
    assert (study.passed, study.figures["series"][0]["runs"]) == (False, 4)
    assert any("are not independent" in each for each in study.findings)


@pytest.mark.slow
def test_the_effect_of_an_assumption_is_on_the_stock_that_the_sheet_prints():
    config = seal_assess.load_config(ROOT / "configs/westice_harp_informed.yaml")
    advice = seal_assess.advise(seal_assess.sample(config), alternatives=True)
    (without,) = (each.total for each in advice.alternatives if each.name == "without_A")
    (shown,) = re.findall("would be ([0-9]+)% larger", words_of(sheet_of(advice)))
    assert int(shown) == round(100 * (without / advice.stock.estimate - 1))
    assert advice.assumptions[0].total_without == without


@pytest.mark.slow
def test_healthy_stocks_get_a_quota_that_does_no_harm(monkeypatch):
    monkeypatch.setattr(sys, "path", [str(ROOT / "benchmarks"), *sys.path])
    from known_truths import trial

    results = [trial("correct", seed) for seed in range(20)]
    assert sum(kind == "quota" for kind, _, _ in results) >= 17
    assert not any(harm for _, _, harm in results)


@pytest.mark.slow
def test_a_leslie_model_gets_its_documents(tmp_path):
    cli("report", ROOT / "configs/eastice_leslie.yaml", "--out", "out")
    outcome = read_json(tmp_path / "out/report_advice.json")["outcome"]
    assert (outcome["kind"], outcome["cause"], outcome["status_withheld"]) == ("no_catch", "no_recent_survey", True)
