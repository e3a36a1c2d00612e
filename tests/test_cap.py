"""The cap lowers the control rule's catch to one that passes its checks."""

from functools import cache

import numpy as np
import pytest
from helpers import checks, config, fit_with
from sheets import changes_from, drawn_advice, passing, sheet_of, stored, words_of

import seal_assess
from seal_assess.output.outcome import headline

OFFICIAL = "westice_harp_2019"
GENEROUS = {"advice.probability": 0.02, "advice.r_max": 0.4}
OLD = {"advice.year": 2020}


@pytest.mark.parametrize("changes", [{}, {"advice.pup_share": 0.5}, {"advice.surveys_needed": 20}])
def test_the_capped_catch_is_the_largest_that_passes_with_the_same_share_of_pups(changes):
    advice = drawn_advice(OFFICIAL, GENEROUS | changes)
    capped, of_rule = advice.options["capped"], advice.rule_option
    assert (advice.advised.option, advice.advised.capped_by) == ("capped", "sustainable")
    assert (advice.advised.rule, advice.by_rule.total) == (advice.by_rule.rule, of_rule.total)
    assert capped.pups / capped.total == pytest.approx(of_rule.pups / of_rule.total)
    assert checks(advice)["sustainable"].value >= checks(advice)["sustainable"].limit > of_rule.sustained
    more = {"pups": 1.002 * capped.pups, "adults": 1.002 * capped.adults}
    assert drawn_advice(OFFICIAL, {"advice.options": [more]}).options["option_1"].sustained < 0.95

    uncapped = drawn_advice(OFFICIAL, GENEROUS | changes | {"advice.cap": False})
    assert (uncapped.advised, uncapped.by_rule) == (advice.by_rule, None)
    assert (uncapped.outcome.kind, uncapped.outcome.cause) == ("no_advice", "sustainable")


@pytest.mark.parametrize("pup_share", [0, 0.1, 0.5, 0.95])
def test_letting_data_expire_never_raises_the_quota(pup_share):
    rich, old = (drawn_advice(OFFICIAL, {"advice.pup_share": pup_share} | each) for each in ({}, OLD))
    assert (old.advised.rule, old.advised.capped_by) == ("pbr", "old_data")
    ratios = [
        getattr(old.advised_option, name) / getattr(rich.advised_option, name)
        for name in ("total", "adult_equivalents")
    ]
    assert max(ratios) == pytest.approx(1)


def test_a_fit_and_an_adopted_option_are_not_capped():
    assert seal_assess.advise(fit_with(OFFICIAL, OLD, starts=1)).advised.option == "pbr"
    adopted = drawn_advice(OFFICIAL, OLD | GENEROUS | {"advice.adopted": {"option": "pbr", "reason": "x"}})
    assert (adopted.advised.option, "capped" in adopted.options, adopted.outcome.kind) == ("pbr", False, "no_advice")


def test_an_option_of_the_users_may_be_named_capped():
    advice = drawn_advice(OFFICIAL, OLD | {"advice.options": [{"name": "capped", "total": 5}]})
    assert (advice.options["capped"].total, advice.advised.option) == (5, "capped_solved")


def under_alternative(changes, **more):
    settings = {"advice.alternatives": {"other": changes}, "priors.N_init": None, "checks.status_robust": None}
    case = config(OFFICIAL, settings | more)
    return seal_assess.advise(passing(seal_assess.sample(case, starts=2)), alternatives=True)


@cache
def capped_by_alternative():
    return under_alternative({"forecast.fecundity": 0.45})


@pytest.mark.heavy
def test_an_alternative_caps_the_catch_and_its_check_passes():
    advice = capped_by_alternative()
    assert (advice.outcome.kind, advice.advised.capped_by) == ("quota", "quota_robust")
    check = checks(advice)["quota_robust"]
    assert (check.passed, "close" in check.message) == (True, False)
    assert check.value == advice.alternatives[-1].above_n_lim == pytest.approx(0.9, abs=0.002)
    capped = advice.advised_option
    assert capped.monte_carlo_se <= max(0.05 * capped.total, 0.0005 * advice.stock.estimate)
    assert advice.alternative_rows[0].quota == advice.by_rule.total > capped.total


@pytest.mark.heavy
def test_that_limit_is_the_last_step_of_a_change_and_no_cause_if_it_stays(tmp_path):
    advice = capped_by_alternative()
    changes = changes_from(stored(advice, tmp_path / "advice.json"), advice)
    assert [(step.name, step.quota) for step in changes.steps] == [
        ("earlier_inputs", advice.by_rule.total),
        ("cap", advice.advised.total),
    ]
    text = words_of(sheet_of(advice, changes))
    assert ("That is unchanged" in text, "mattered most" in text) == (True, False)


@pytest.mark.heavy
def test_an_alternative_with_no_result_sets_no_limit_and_withholds_the_quota():
    advice = under_alternative({"sample": {"draws": 20, "tune": 20}, "fixed.N_init": 1000})
    assert advice.alternatives[-1].failure
    assert (advice.advised.capped_by, advice.outcome.kind, advice.outcome.cause) == (None, "no_advice", "quota_robust")
    assert "could not be tested" in advice.verdict


def test_the_closed_loop_can_test_the_cap():
    procedures = {name: {"rule": "assessed", "option": name} for name in ("advised", "capped")}
    loop = {"replicates": 2, "years": 3, "truth": "estimate", "procedures": procedures}
    study = seal_assess.mse(config(OFFICIAL, OLD | {"mse": loop}), starts=1)
    # PBR, and the N70 catch that the stock would get if it were data-rich.
    np.testing.assert_allclose([row["first_quota"] for row in study.rows[1:]], [11_430, 8_944], rtol=0.005)
    assert {row["ices"] for row in study.rows} == {"undecided"}
    assert not any(each.meets_ices for each in study.tested.procedures.values())
    assert not any("at most 0.000" in each or "It meets" in each for each in study.findings)


def test_a_quota_of_pups_may_not_be_taken_as_adults_where_that_is_unsafe():
    def said(rate):
        advice = drawn_advice(OFFICIAL, {"advice.pup_share": 0.9, "advice.pups_per_adult": rate})
        return f"At most {advice.advised_option.printed[2]:,} of the seals may be adults" in headline(advice)

    assert [said(rate) for rate in (2, 0.5)] == [False, True]
