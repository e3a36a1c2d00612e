import numpy as np
import pytest
from helpers import CONFIGS, QUICK, checks, cli, config, fit_with, fitted, read_csv, read_json
from scipy import stats

import seal_assess
from seal_assess.advice.forecasts.quantiles import QuantileTable, mixed_quantiles

NAME, RICH = "westice_harp_2019", "westice_harp_2014"
OTHER = {"priors.M1": {"mean": 0.12, "sd": 0.005}}


def assert_same_advice(study, advice, tolerance):
    assert (study.advice.advised.rule, study.advice.advised.total) == (
        advice.advised.rule,
        pytest.approx(advice.advised.total, rel=tolerance),
    )
    assert {name for name, each in study.figures["options"].items() if each} == {
        name for name, each in advice.options.items() if each
    }
    for name, each in advice.options.items():
        if each:
            assert study.advice.options[name].total == pytest.approx(each.total, rel=tolerance)
            assert study.advice.options[name].probabilities == pytest.approx(each.probabilities, abs=tolerance)
            assert study.advice.options[name].depletion == pytest.approx(each.depletion, rel=10 * tolerance)
    for mixed, alone in zip(study.advice.relative, advice.relative, strict=True):
        assert mixed == (None if alone is None else pytest.approx(alone, rel=10 * tolerance))


@pytest.mark.parametrize("name", [RICH, "westice_harp", "westice_hooded_2019"])
@pytest.mark.parametrize("members", [{"one": {}}, {"one": {}, "twin": {}}])
@pytest.mark.heavy
def test_one_member_or_its_twins_give_its_advice(name, members):
    study = seal_assess.ensemble(config(name, {"ensemble.members": members}))
    assert_same_advice(study, seal_assess.advise(fitted(name)), 1e-5)


@pytest.mark.slow
def test_one_posterior_gives_its_advice():
    case = config(NAME, {"ensemble.members": {"one": {}}, "sample.draws": 1500})
    study = seal_assess.ensemble(case, posterior=True)
    assert (study.figures["method"], study.figures["basis"]) == ("posterior", "posterior")
    advice = seal_assess.advise(seal_assess.sample(case))
    assert_same_advice(study, advice, 1e-3)
    assert study.advice.options["n70"].monte_carlo_se == pytest.approx(advice.options["n70"].monte_carlo_se, rel=0.05)


@pytest.mark.slow
def test_twins_have_draws_of_their_own_so_their_mean_has_a_smaller_error():
    study = seal_assess.ensemble(config(NAME, {"ensemble.members": {name: {} for name in "abcd"}}), posterior=None)
    own = [member.advice.options["pbr"] for member in study.advice.members.values()]
    assert len({each.total for each in own}) == 4
    mean_error = np.mean([each.monte_carlo_se for each in own])
    assert study.advice.options["pbr"].monte_carlo_se == pytest.approx(mean_error / 2, rel=0.2)


@pytest.mark.slow
def test_a_member_may_have_its_own_method_unless_a_flag_sets_it():
    case = config(NAME, {"ensemble.members": {"drawn": {}, "fitted": {"advice.method": "fit"}}})
    mixed = seal_assess.ensemble(case, posterior=None)
    assert [each.advice.method for each in mixed.advice.members.values()] == ["posterior", "fit"]
    assert (mixed.figures["method"], checks(mixed)["posterior"].status) == ("fit", "not_made")
    assert {each.advice.method for each in seal_assess.ensemble(case).advice.members.values()} == {"fit"}


@pytest.mark.slow
def test_a_member_with_no_weight_counts_in_neither_the_verdict_nor_the_advice():
    members = {"kept": {}, "unused": {"model": "M01-M11-F0-A3", "scale_se": None, "priors.N_init.sd": 9e6}}
    base = {"model": "M01-M11-F0-A0", "last_year": 2013, "scale_se": "mark-recapture", "start": None, "drivers": None}
    alone, unweighted, weighted = (
        seal_assess.ensemble(config("westice_harp", base | {"ensemble": block}))
        for block in (
            {"members": {"kept": {}}},
            {"members": members, "weights": {"kept": 1, "unused": 0}},
            {"members": members},
        )
    )
    assert (unweighted.advice.verdict, unweighted.advice.advised, unweighted.passed) == (
        alone.advice.verdict,
        alone.advice.advised,
        True,
    )
    assert alone.advice.advised.total == pytest.approx(23_169, abs=1)
    assert "precision" in unweighted.figures["members"]["unused"]["failed_checks"]
    assert (weighted.advice.advised.total, weighted.advice.standing) == (None, None)


@pytest.mark.slow
def test_the_warning_about_a_member_follows_the_limit_of_the_check():
    def findings(limit):
        changes = {"ensemble.members": {"a": {}, "b": OTHER}, "advice.probability": 0.3, "checks.sustainable": limit}
        return " ".join(seal_assess.ensemble(config(NAME, changes)).findings)

    assert "a probability under 0.9999 of being above Nlim in 2034" in findings(0.9999)
    assert "Nlim" not in findings(0.01) + findings(None)


def test_an_option_is_solved_on_the_weighted_mean_and_the_decisions_are_each_members_own():
    members, weights = {"base": {}, "other": OTHER}, {"base": 3, "other": 1}
    study = seal_assess.ensemble(config(NAME, {"ensemble": {"members": members, "weights": weights}}))
    catches = {"pooled": study.advice.options["n70"], "followed": study.decisions["base"]["other"]}
    given = {
        "advice.options": [{"name": key, "pups": each.pups, "adults": each.adults} for key, each in catches.items()]
    }
    alone = [seal_assess.advise(fit_with(NAME, changes | given)) for changes in members.values()]
    first, second = (each.options["pooled"].probabilities["n_70"] for each in alone)
    assert abs(first - second) > 0.01
    assert 0.75 * first + 0.25 * second == pytest.approx(0.8, abs=1e-4)
    assert catches["followed"].total == pytest.approx(alone[0].advised.total)
    assert catches["followed"].probabilities == pytest.approx(alone[1].options["followed"].probabilities)


def test_the_quantiles_of_a_mixture():
    quantile_tables = [QuantileTable.lognormal(np.array([median]), np.array([0.2 * median])) for median in (1.0, 2.0)]
    for level, value in zip((0.2, 0.5), mixed_quantiles(quantile_tables, (0.3, 0.7), (0.2, 0.5))[:, 0], strict=True):
        assert stats.lognorm.cdf(value, 0.2, scale=[1, 2]) @ [0.3, 0.7] == pytest.approx(level, abs=1e-4)


def test_the_quantiles_of_many_members_take_work_in_proportion(monkeypatch):
    work, interp = [], np.interp
    monkeypatch.setattr(np, "interp", lambda x, *rest: work.append(len(x)) or interp(x, *rest))

    def points_taken(count):
        medians = np.linspace(1, 2, count)
        quantile_tables = [QuantileTable.lognormal(np.array([median]), np.array([0.2 * median])) for median in medians]
        work.clear()
        value = mixed_quantiles(quantile_tables, np.full(count, 1 / count), (0.2,)).item()
        assert stats.lognorm.cdf(value, 0.2, scale=medians).mean() == pytest.approx(0.2, abs=1e-4)
        return sum(work)

    assert points_taken(50) < 20 * points_taken(5)


def test_a_member_that_fails_fails_the_ensemble(tmp_path):
    members = "{good: {}, bad: {fixed: {N_init: 1e4, M1: 0.5}}}"
    shown = cli("ensemble", QUICK, "--set", f"ensemble.members={members}", "--out", "out", status=1).stderr
    assert "The member 'bad' has no result" in shown
    assert not (tmp_path / "out/ensemble.json").exists()


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({}, "ensemble.members: there is none"),
        ({"members": {"a": {}, "b": {"last_year": 2012}}}, "differs from 'a' in the last data year"),
        ({"members": {"a": {}, "b": {"advice.probability": 0.9}}}, "advice.probability"),
        ({"members": {"a": {"modle": "x"}}}, "modle"),
        ({"members": {"a": {}, "b": {}}, "weights": {"a": 1}}, "has none for 'b'"),
        ({"members": {"first": {}}, "weights": {"frist": 1}}, "is not a member"),
        ({"members": {"a": {}}, "weights": {"a": 0}}, "all zero"),
        ({"members": {"a": {}}, "weights": {"a": -1}}, "weights.a"),
    ],
)
def test_bad_input(block, words):
    with pytest.raises(seal_assess.InputError, match=words):
        seal_assess.ensemble(config(NAME, {"ensemble": block}))


@pytest.mark.slow
def test_the_shipped_ensemble_keeps_each_members_checks(tmp_path):
    cli(
        "ensemble",
        CONFIGS / "ensemble_westice_harp.yaml",
        "--no-posterior",
        "--starts",
        2,
        "--out",
        "out",
        "--strict",
        status=1,
    )
    document = read_json(tmp_path / "out/ensemble.json")
    failed = {check["name"] for check in document["checks"] if check["status"] == "failed"}
    assert {"state_space", "informed"} <= set(document["members"])
    assert {"official.survey_fit", "benchmark.prior_dependence"} <= failed
    assert {"zero", "current", "equilibrium", "n70", "pbr"} <= set(document["options"])
    assert len(read_csv(tmp_path / "out/ensemble_decisions.csv")) >= len(document["members"]) ** 2
    assert {"ensemble.png", "ensemble_decisions.png"} <= {path.name for path in (tmp_path / "out").iterdir()}
