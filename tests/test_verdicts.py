"""What "safe" means, and how a procedure is tuned."""

from functools import cache

import numpy as np
import pytest
from helpers import config
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from test_mse import FIXED, INDEX, NAME, loop, row

from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.closed_loop import tuning
from seal_assess.management.closed_loop.replicates import Runs
from seal_assess.management.closed_loop.risks import performance_of
from seal_assess.management.closed_loop.trials import Trials
from seal_assess.management.closed_loop.verdicts import Conditions, verdict_of
from seal_assess.management.simulation.means import wilson_interval
from seal_assess.management.simulation.operating import operating_models
from seal_assess.procedures.procedure import procedure_of

USUAL = Conditions(0.05, 1e9, False, 50, 0.1, False)
POOR_FOOD = {"forecast.drivers": {"capelin": 50_000, "cod": 1_200_000}}


def test_the_scores_by_their_definitions():
    total = np.array([[100, 20, 20, 20], [100, 100, 20, 50], [100, 100, 20, 70], [100, 100, 100, 100]], float)
    twins = np.array([[100, 100, 100, 25], [100, 100, 35, 100], [100, 100, 25, 100], [100, 100, 100, 100]], float)
    quotas, landed, decided = (np.tile(each, (4, 1)) for each in ([4.0, 0, 4], [4.0, 0, 2], [4, np.nan]))
    runs = Runs(np.full(4, 100.0), total, quotas, landed, decided, 0 * decided + 0.1, landed, {})
    scores = performance_of(runs, twins, USUAL._replace(quota_years=3)).scores
    assert (scores.prob1, scores.prob2, scores.prob3, scores.added_prob3) == pytest.approx((5 / 12, 0.75, 0.75, 0.5))
    assert (scores.added_risk, scores.prob_halved, scores.hunted_below_limit) == pytest.approx((0.5, 0.25, 0.4))
    assert (scores.prob3_se, scores.final_median, scores.mean_catch) == pytest.approx((0.25, 0.6, 2))
    assert (scores.closed_years, scores.quota_change, scores.failed_fits) == pytest.approx((1 / 3, 1, 0.5))


def test_the_risks_by_period_and_a_risk_that_is_still_rising():
    def outcome(first_years_below):
        total = np.where(np.arange(41) >= np.array(first_years_below)[:, None], 10.0, 80.0)
        zeros = np.zeros((len(total), 40))
        runs = Runs(np.full(len(total), 100.0), total, zeros, zeros, zeros, zeros, zeros, {})
        return performance_of(runs, np.full(total.shape, 80.0), USUAL._replace(quota_years=40))

    early = outcome([10] + [11] * 2 + [31] * 4 + [99] * 93)
    scores = early.scores
    assert (scores.added_risk_short, scores.added_risk_medium, scores.added_risk_long) == (0.01, 0.03, 0.07)
    assert scores.above_n_70 == pytest.approx(1 - (31 + 2 * 30 + 4 * 10) / 4000)
    assert not early.still_rising
    assert outcome([39] * 4 + [99] * 96).still_rising


@given(st.integers(1, 5000), st.floats(0, 1))
def test_the_interval_is_wilsons(count, share):
    hits = round(share * count)
    expected = stats.binomtest(hits, count).proportion_ci(0.9, "wilson")
    assert wilson_interval(hits / count, count) == pytest.approx(tuple(expected), abs=1e-12)


@pytest.mark.parametrize(
    ("scores", "conditions", "word", "words"),
    [
        ((0.03, 0.03, 1000), {}, "safe", ""),
        ((0.07, 0.0, 1000), {}, "unsafe", "added_risk is"),
        ((0.0, 0.07, 1000), {}, "unsafe", "prob_halved is"),
        ((0.045, 0.0, 1000), {}, "undecided", "About 5,200 replicates"),
        ((0.05, 0.0, 1000), {}, "undecided", "over 100,000"),
        ((0.0, 0.0, 6), {}, "undecided", "About 52 replicates"),
        ((0.03, 0.0, 1000), {"independent": 100}, "undecided", "more draws"),
        ((0.0, 0.0, 1000), {"from_estimate": True}, "undecided", "truth: estimate"),
        ((1.0, 1.0, 1000), {"from_estimate": True}, "unsafe", ""),
        ((0.0, 0.0, 1000), {"quota_years": 29}, "undecided", "Raise mse.years by 1."),
        ((0.0, 0.0, 1000), {"adult_mortality": 0.025}, "undecided", "Raise mse.years by 30."),
        ((0.0, 0.0, 1000), {"starts_depleted": True}, "unsafe", "only no catch is safe"),
    ],
)
def test_the_three_verdicts(scores, conditions, word, words):
    verdict = verdict_of(*scores, True, USUAL._replace(**conditions))
    assert (verdict.safety, words in verdict.reason) == (word, True)
    if verdict.replicates_needed:
        assert verdict_of(*scores[:2], verdict.replicates_needed, True, USUAL).safety != "undecided"


def test_extermination_is_unsafe_although_the_twins_fall_too():
    procedures = {"all": FIXED | {"total": 1e6}, "index": INDEX | {"rate": 0.001}}
    options = {"tune": "index.rate"}
    study = loop("westice_harp", POOR_FOOD, options=options, procedures=procedures, replicates=100, years=50)
    everything = row(study, "all")
    assert everything["added_prob3"] <= 0.05 < 0.9 < min(everything["added_risk"], everything["prob_halved"])
    assert (everything["verdict"], row(study, "index")["verdict"]) == ("unsafe", "undecided")
    assert (study.figures["safe"], study.figures["tuned"]["value"], study.passed) == (["zero"], None, False)
    assert "truth: estimate" in study.figures["tuned"]["reason"]


@cache
def trials():
    """A healthy stock that lives long, and two with a bad future."""
    models = {
        "long_lived": {"fixed.M1": 0.03, "fixed.M0": 2.0, "model": "M01-M11-F0-A0", "drivers": None, "start": {}},
        "benchmark": {},
        "poor_food": POOR_FOOD,
    }
    base = config("westice_harp", {"mse": {"replicates": 300, "years": 70, "operating_models": models}})
    return Trials(base, operating_models(base), 1, 1, None)


def risks(**procedure):
    return trials().risks("a", procedure_of(trials().config, "a", ProcedureSettings(**procedure)), trials().reference)


@pytest.mark.slow
@settings(max_examples=25)
@given(st.floats(0, 15_000), st.floats(1, 3), st.floats(0, 1), st.floats(1e5, 1e9))
def test_a_larger_catch_is_never_safer_and_extermination_is_never_safe(total, factor, pup_share, huge):
    order = ["safe", "undecided", "unsafe"]
    smaller, larger = (risks(rule="constant", total=each, pup_share=pup_share) for each in (total, factor * total))
    for model, found in smaller.items():
        assert order.index(found.verdict.safety) <= order.index(larger[model].verdict.safety)
        assert found.added_risk <= larger[model].added_risk
        assert found.prob_halved <= larger[model].prob_halved
    for share in (pup_share, 1.0):  # All of them pups, too.
        assert {each.verdict.safety for each in risks(rule="constant", total=10 * huge, pup_share=share).values()} == {
            "unsafe"
        }
    assert risks(rule="constant", total=10)["benchmark"].verdict.safety == "safe"


def test_taking_every_pup_is_not_safe_because_the_run_is_too_short_to_show_it():
    changes = {"fixed": {"M1": 0.02, "M0": 2.4}, "advice.n_max": {"from": 2019}}
    study = loop(
        NAME,
        changes,
        truth="posterior",
        replicates=100,
        years=35,
        procedures={"pups": FIXED | {"total": 1e7, "pup_share": 1}},
    )
    assert (row(study, "pups")["added_risk"], row(study, "pups")["verdict"]) == (0, "undecided")
    assert "Raise mse.years by 65" in row(study, "pups")["reason"]


def test_a_stock_below_its_limit_has_no_tuned_value_and_no_safe_catch():
    study = loop(
        "westice_hooded", options={"tune": "index.rate"}, procedures={"index": INDEX, "fixed": FIXED | {"total": 5}}
    )
    assert (study.figures["tuned"]["value"], row(study, "fixed")["verdict"]) == (None, "unsafe")
    assert "starts below Nlim" in study.figures["tuned"]["reason"]


def test_a_value_that_no_new_set_confirms_is_not_reported(monkeypatch):
    """Each new set is made stricter than the one before."""
    next_set = Trials.next_set

    def stricter(self):
        later = next_set(self)
        for name, each in self.prepared(self.reference).items():
            later._prepared[name] = each._replace(
                conditions=each.conditions._replace(limit=0.6 * each.conditions.limit)
            )
        return later

    monkeypatch.setattr(Trials, "next_set", stricter)
    study = loop(
        options={"tune": "fixed.total"},
        truth="posterior",
        replicates=400,
        years=40,
        risk=0.6,
        procedures={"fixed": FIXED},
    )
    tuned = study.figures["tuned"]
    assert (tuned["value"], tuned["attempts"][-1]["set"]) == (None, tuning.CONFIRMING_SETS)
    assert row(study, "fixed")["first_quota"] == 9000
