import numpy as np
import pytest
from helpers import CONFIGS, QUICK, cli, config, fit_with, fitted, posterior, read_csv, read_json
from scipy import stats

import seal_assess
from seal_assess.advice.ladder import Ladder, mixed_quantiles

NAME, RICH = "westice_harp_2019", "westice_harp_2014"
OTHER = {"priors.M1": {"mean": 0.12, "sd": 0.005}}


def assert_same_advice(study, advice, tolerance):
    assert (study.advised.rule, study.advised.total) == (
        advice.advised.rule,
        pytest.approx(advice.advised.total, rel=tolerance),
    )
    assert {name for name, each in study.figures["options"].items() if each} == {
        name for name, each in advice.options.items() if each
    }
    for name, each in advice.options.items():
        if each:
            assert study.options[name].total == pytest.approx(each.total, rel=tolerance)
            assert study.options[name].probabilities == pytest.approx(each.probabilities, abs=tolerance)
            assert study.options[name].depletion == pytest.approx(each.depletion, rel=10 * tolerance)
    assert study.status.relative == pytest.approx(advice.relative, rel=10 * tolerance)


@pytest.mark.parametrize("name", [RICH, "westice_harp", "westice_hooded_2019"])
@pytest.mark.parametrize("members", [{"one": {}}, {"one": {}, "twin": {}}])
def test_one_member_or_its_twins_give_its_advice(name, members):
    study = seal_assess.ensemble(config(name, {"ensemble.members": members}))
    assert_same_advice(study, seal_assess.advise(fitted(name)), 1e-5)


def test_one_posterior_gives_its_advice(monkeypatch):
    monkeypatch.setattr("seal_assess.studies.ensemble.sample", lambda *_, **__: posterior(NAME))
    study = seal_assess.ensemble(config(NAME, {"ensemble.members": {"one": {}}}), posterior=True)
    assert study.figures["basis"] == "posterior"
    assert_same_advice(study, seal_assess.advise(posterior(NAME)), 1e-3)


def test_an_option_is_solved_on_the_weighted_mean_and_the_decisions_are_each_members_own():
    members, weights = {"base": {}, "other": OTHER}, {"base": 3, "other": 1}
    study = seal_assess.ensemble(config(NAME, {"ensemble": {"members": members, "weights": weights}}))
    catches = {"pooled": study.options["n70"], "followed": study.decisions["base"]["other"]}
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
    ladders = [Ladder.lognormal(np.array([median]), np.array([0.2 * median])) for median in (1.0, 2.0)]
    for level, value in zip((0.2, 0.5), mixed_quantiles(ladders, (0.3, 0.7), (0.2, 0.5))[:, 0], strict=True):
        assert stats.lognorm.cdf(value, 0.2, scale=[1, 2]) @ [0.3, 0.7] == pytest.approx(level, abs=1e-4)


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


def test_the_shipped_ensemble_keeps_each_members_checks(tmp_path):
    cli("ensemble", CONFIGS / "ensemble_westice_harp.yaml", "--starts", 2, "--out", "out", "--strict", status=1)
    document = read_json(tmp_path / "out/ensemble.json")
    failed = {check["name"] for check in document["checks"] if check["status"] == "failed"}
    assert {"official.survey_fit", "benchmark.prior_dependence"} <= failed
    assert {"zero", "current", "equilibrium", "n70", "pbr"} <= set(document["options"])
    assert len(read_csv(tmp_path / "out/ensemble_decisions.csv")) >= len(document["members"]) ** 2
    assert {"ensemble.png", "ensemble_decisions.png"} <= {path.name for path in (tmp_path / "out").iterdir()}
