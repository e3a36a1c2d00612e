"""Events and changes in the forecast, a catch by year, and the questions of `advice.what_if`."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import REFERENCE, cli, config, fit_with, own_stock, posterior, read_csv, read_json
from sheets import drawn_advice, passing, sheet_of, words_of

import seal_assess
from seal_assess.inference.sampling.chains import draws_key
from seal_assess.inference.sampling.effort import Effort
from seal_assess.management.simulation.future import Streams
from seal_assess.management.simulation.stocks import SimulatedStocks
from seal_assess.management.validation import validate_config

NAME = "westice_harp_2019"
ICE = {"kills": "pups", "share": 0.5, "probability": 0.2}
FEWER = {"rate": "births", "factor": 0.9, "from": 2025}
QUESTIONS = {
    "ice": {"forecast.events": [ICE]},
    "births": {"forecast": {"changes": [FEWER]}},
    "pups": {"advice.pup_share": 0.9},
    "period": {"advice.n_max": {"from": 1983}},
    "poor": {"advice.recent_years": 2},
}
WORDS = [
    "50% of the pups die in 20% of the years.",
    "Births fall by 10% from 2025.",
    "90% of the catch is pups.",
    "Nmax is the largest size of the stock from 1983 to 2019.",
    "The greatest age of recent data is 2.",
]


def totals(changes):
    return fit_with(NAME, changes, starts=1).trajectory["total"].estimate


def warnings_of(changes, name=NAME):
    return " ".join(note for note in validate_config(config(name, changes))[0] if note.level == "warning")


@pytest.mark.heavy
def test_the_futures_of_a_separate_program(tmp_path):
    cli("advice", REFERENCE / "monitoring/futures.yaml", "--no-plots", "--out", tmp_path)
    expected = read_json(REFERENCE / "monitoring/expected.json")["futures"]
    for row in read_csv(tmp_path / "what_if.csv"):
        known = expected[row["name"]]
        assert abs(float(row["quota"]) - known["quota"]) < 3 * float(row["monte_carlo_se"] or 0) + 500
        assert float(row["above_n_70_with_no_catch"]) == pytest.approx(known["above_n_70_with_no_catch"], abs=0.01)
    options = read_json(tmp_path / "advice.json")["options"]
    assert abs(options["n70"]["total"] - expected["as_assessed"]["quota"]) < 3 * options["n70"]["monte_carlo_se"] + 500
    assert options["schedule"]["p_above_n_70"] == pytest.approx(expected["schedule"]["above_n_70"], abs=0.01)


@pytest.fixture(scope="module")
def asked():
    return drawn_advice(NAME, {"advice.what_if": QUESTIONS})


def test_a_what_if_is_the_same_change_made_to_the_config(asked):
    assert [each.question for each in asked.what_if] == WORDS
    for answer, changes in zip(asked.what_if, QUESTIONS.values(), strict=True):
        changes = {"forecast.changes": [FEWER]} if "forecast" in changes else changes
        option = {"advice.options": [{"name": "same", "total": asked.advised.total, "pup_share": 0}]}
        other = drawn_advice(NAME, changes | option)
        assert (answer.relative, answer.rule, answer.quota) == (
            other.relative,
            other.rule_result.rule,
            other.rule_quota,
        )
        assert answer.above_n_lim == other.options["same"].sustained
    assert asked.what_if[0].quota.total < asked.advised.total == drawn_advice(NAME, {}).advised.total


def test_the_sheet_has_the_questions_only_beside_advice_and_a_status(asked):
    assert all(words in words_of(sheet_of(asked)) for words in (*WORDS, "These answers are not advice"))
    unsupported = seal_assess.advise(replace(posterior(NAME), config=asked.config))
    withheld = drawn_advice(NAME, {"advice.what_if": QUESTIONS, "advice.withhold_status": "Too old."})
    for advice in (unsupported, withheld):
        assert len(advice.what_if) == len(QUESTIONS)
        assert WORDS[0] not in words_of(sheet_of(advice))


def test_events_and_changes_leave_the_draws_valid_and_one_that_never_strikes_changes_nothing():
    cases = [config(NAME), config(NAME, {"forecast.events": [ICE], "forecast.changes": [FEWER]})]
    assert len({draws_key(each, Effort.of(each.settings.sample), 5, 1) for each in cases}) == 1
    never = ICE | {"probability": 0}
    quotas = [
        drawn_advice(NAME, {"forecast.events": each}).advised.total for each in ([], [never], [ICE], [never, ICE])
    ]
    assert quotas[0] == quotas[1] > quotas[2] == quotas[3]


def test_a_fit_takes_the_mean_effect_and_says_so():
    fit = fit_with(NAME, {"forecast.events": [ICE]}, starts=1)
    mean = totals({"forecast.events": [ICE | {"share": 0.1, "probability": 1}]})
    np.testing.assert_allclose(fit.trajectory["total"].estimate, mean, rtol=1e-12)
    assert "mean effect" in words_of(sheet_of(passing(seal_assess.advise(fit))))


def test_the_loops_stock_follows_the_forecast_unless_it_has_a_future_of_its_own():
    impacts = {"events": [ICE | {"probability": 1}], "changes": [FEWER, {"rate": "M1", "per_year": 0.03}]}
    ahead = {f"forecast.{key}": each for key, each in impacts.items()}
    point = fit_with(NAME, {}, starts=1).gaussian.point

    def simulated(changes):
        stocks = SimulatedStocks(config(NAME, changes), point[None], Streams(1, range(1), range(2020, 2036)))
        stocks.restart()
        for year in stocks.streams.years:
            stocks.take(year, np.zeros(1), np.zeros(1))
        return stocks.yearly["total"][0]

    np.testing.assert_allclose(simulated(ahead), totals(ahead)[-16:], rtol=1e-9)
    np.testing.assert_array_equal(simulated(ahead), simulated({"mse.future": impacts}))
    own = {"mse.future.changes": [FEWER]}
    np.testing.assert_array_equal(simulated(ahead | own), simulated(own))


def test_a_hindcast_meets_no_event_of_the_future():
    rows = [
        seal_assess.hindcast(fit_with(NAME, each, starts=1), surveys=1).rows
        for each in ({}, {"forecast.events": [ICE]})
    ]
    assert rows[0] == rows[1]


def test_only_a_what_if_may_improve_a_rate():
    for change in ({"rate": "births", "factor": 1.1}, {"rate": "M1", "factor": 1.2, "per_year": -0.02}):
        with pytest.raises(seal_assess.InputError, match=r"forecast\.changes: .* Ask that question under advice"):
            config(NAME, {"forecast.changes": [change]})
    back = [{"rate": "births", "factor": 0.5}, {"rate": "births", "factor": 2, "from": 2025}]
    hopeful = {"advice.what_if.good": {"forecast.changes": [{"rate": "M0", "factor": 0.5}]}}
    advice = seal_assess.advise(fit_with(NAME, hopeful | {"forecast.changes": back}, starts=1))
    assert advice.what_if[0].quota.total > advice.rule_quota.total
    assert advice.what_if[0].question == (
        "The mortality of pups falls by 50% from 2020 and the other changes of the scenario do not happen."
    )


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        (NAME, {"priors.M1.sd": 0.01}, "Put this change under advice.alternatives"),
        (NAME, {"advice.method": "fit"}, "Put this change under advice.alternatives"),
        (NAME, {"forecast.from_year": 2000, "forecast.fecundity": 0.5}, "and so the fit"),
        (NAME, {"advice.first_catch_year": 2023}, "changes the first catch year"),
        (NAME, {"advice.year": 2023}, "changes the advice year"),
        (NAME, {"advice.n_max": {"from": 2030}}, "the period has no"),
        (NAME, {"forecast.event": []}, "events"),
        ("eastice_leslie", {"forecast.events": [ICE]}, "forecast.events: is not a known key of the Leslie model"),
    ],
)
def test_a_question_that_the_draws_cannot_answer_is_refused(name, changes, message):
    with pytest.raises(seal_assess.InputError, match=r"advice\.what_if\.a") as error:
        validate_config(config(name, {"advice.what_if.a": changes}))
    assert message in str(error.value)


def test_a_key_with_no_effect_is_named_and_is_in_no_sentence():
    assert "forecast.catch.pups has no effect" in warnings_of({"advice.what_if.a": {"forecast.catch.pups": 5}})
    idle = {"advice.what_if.a": {"forecast.drivers": {"recent": 5}}}
    assert "has no driver term" in warnings_of(idle)
    advice = seal_assess.advise(fit_with(NAME, idle | {"mse.future.events": [ICE]}, starts=1))
    assert not advice.what_if
    assert "The what-if a changes nothing" in " ".join(advice.warnings)
    assert "under mse.future are not used in this forecast" in " ".join(advice.warnings)
    assert not warnings_of({}, "westice_harp_informed")


def test_a_chosen_survival_of_the_pups_is_used_and_said(tmp_path):
    path = own_stock(
        tmp_path, "model: M01-M11-F0-A2\ndrivers: {resource: {series: capelin}}\npup_survival: {series: ice}"
    )
    lines = (tmp_path / "stock/drivers.csv").read_text(encoding="utf-8").splitlines()
    rows = [f"{line},{'ice' if line.startswith('year') else 0.9}" for line in lines if not line.startswith("#")]
    (tmp_path / "stock/drivers.csv").write_text("\n".join(rows), encoding="utf-8")

    def advised(changes):
        return passing(seal_assess.advise(seal_assess.fit(seal_assess.load_config(path, changes), starts=1)))

    chosen = advised({"forecast.drivers": {"capelin": 400_000, "ice": 0.45}})
    halved = advised({"forecast.drivers": {"capelin": 400_000}, "forecast.events": [ICE | {"probability": 1}]})
    np.testing.assert_allclose(chosen.unhunted_stock.estimate, halved.unhunted_stock.estimate, rtol=1e-9)
    sheet = words_of(sheet_of(chosen))
    assert ("ice spares 45% of the pups" in sheet, "90% of the pups are spared" in sheet) == (True, False)
    assert advised({"forecast.drivers": {"ice": 0.45}}).scenarios == [
        "In the forecast, ice spares 45% of the pups in every year."
    ]
    percent = advised({"forecast.drivers": {"ice": 45}})
    assert (percent.scenarios, "For 50%, write 0.5" in " ".join(percent.warnings)) == ([], True)


def test_a_catch_by_year_is_that_catch_in_the_forecast_and_cannot_be_adopted():
    option = {"name": "early", "by_year": {2022: 20_000, 2024: 5000}, "pup_share": 0.5}
    plan = {2022: {"pups": 10_000, "adults": 10_000}, 2024: {"pups": 2500, "adults": 2500}}
    advice = passing(seal_assess.advise(fit_with(NAME, {"advice.options": [option]}, starts=1)))
    early = advice.options["early"]
    np.testing.assert_allclose(early.stock.estimate, totals({"forecast.catch": plan})[: len(advice.years)], rtol=1e-9)
    assert early.total == pytest.approx((2 * 20_000 + 11 * 5000) / 15)
    assert "20,000 seals a year from 2022, then 5,000 seals a year from 2024" in words_of(sheet_of(advice))
    late = seal_assess.advise(fit_with(NAME, {"advice.options": [{"by_year": {2021: 5, 2060: 9}}]}, starts=1))
    assert "its entries of 2060 are not used" in " ".join(late.warnings)
    with pytest.raises(seal_assess.InputError, match="cannot be adopted"):
        config(NAME, {"advice.options": [option], "advice.adopted": {"option": "early", "reason": "We like it."}})


def test_the_questions_are_answered_beside_a_procedure_an_adopted_option_and_an_ensemble(tmp_path):
    asking = {"advice.what_if.ice": QUESTIONS["ice"], "advice.method": "fit"}
    rule = seal_assess.advise(fit_with(NAME, asking)).what_if[0]
    large = {
        "advice.options": [{"name": "large", "total": 30_000}],
        "advice.adopted": {"option": "large", "reason": "."},
    }
    adopted = seal_assess.advise(fit_with(NAME, asking | large)).what_if[0]
    constant = {"mse.procedures.large": {"rule": "constant", "total": 30_000}}
    applied = seal_assess.apply_procedure(config(NAME, asking | constant), "large").what_if[0]
    study = seal_assess.ensemble(config(NAME, asking | {"ensemble.members": {"a": {}, "b": {}}}))
    assert adopted.quota == applied.quota == rule.quota
    assert adopted.above_n_lim == applied.above_n_lim < rule.above_n_lim
    seal_assess.save(study, tmp_path, plots=["svg"])
    (row,) = read_csv(tmp_path / "ensemble_what_if.csv")
    assert (row["question"], float(row["quota"])) == (WORDS[0], pytest.approx(rule.quota.total, rel=1e-4))
    assert (tmp_path / "ensemble_what_if.svg").exists()
