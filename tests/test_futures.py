"""What happens to the simulated stock in a closed loop, against a plain projection; and that no setting is ignored."""

import numpy as np
import plain
import pytest
from helpers import config, fitted, own_stock
from test_mse import FIXED, INDEX, NAME, TODAY, course, loop, row

import seal_assess
from seal_assess.inputs.settings.future import Future
from seal_assess.management.simulation.future import Streams, block_starts, factors, source_years

YEARS = np.arange(2020, 2040)
ONES = np.ones(20)


def projected(fit, pup_catch, adult_catch, births=ONES, m0=ONES, m1=ONES, pups_spared=1, adults_spared=1):
    """The totals of 2020 to 2039, for a model with constant rates."""
    numbers = fit.numbers_at_age[2020 - fit.years[0], 1:]
    mature, totals = fit.config.data.maturity["proportion"][-20:], []
    for t in range(20):
        pups = births[t] * fit.at("F", 2021).estimate / 2 * (mature @ numbers)
        totals.append(pups + numbers.sum())
        left = numbers * (1 - adult_catch[t] / numbers.sum()) * adults_spared * np.exp(-m1[t] * fit.at("M1").estimate)
        recruits = (pups - pup_catch[t]) * pups_spared * np.exp(-m0[t] * fit.at("M0").estimate)
        numbers = np.r_[recruits, left[:18], left[18] + left[19]]
    return np.array(totals)


def totals(study, fit, procedure="fixed"):
    return np.array(course(study, procedure, "relative_median")) * fit.trajectory["total"].estimate[1:75].max()


@pytest.mark.parametrize(
    ("future", "effects", "kill"),
    [
        ({"events": [{"kills": "pups", "share": 0.4, "probability": 1}]}, {"pups_spared": 0.6}, 1),
        ({"events": [{"kills": "adults", "share": 0.02, "probability": 1}] * 2}, {"adults_spared": 0.98**2}, 1),
        ({"events": [{"kills": "adults", "share": 0.9, "probability": 0}]}, {}, 1),
        ({"changes": [{"rate": "births", "factor": 0.45, "from": 2025}]}, {"births": 1 - 0.55 * (YEARS >= 2025)}, 1),
        (
            {"changes": [{"rate": "births", "per_year": -0.01, "from": 2030}]},
            {"births": 0.99 ** np.maximum(YEARS - 2029, 0)},
            1,
        ),
        ({"changes": [{"rate": "M0", "factor": 2}]}, {"m0": 2 * ONES}, 1),
        ({"changes": [{"rate": "M1", "factor": 1.1, "per_year": 0.01}]}, {"m1": 1.1 * 1.01 ** (YEARS - 2019)}, 1),
        ({"unreported": 0.2}, {}, 1.2),
    ],
)
def test_with_no_noise_each_future_is_a_plain_projection(future, effects, kill):
    fit = fitted(NAME)
    study = loop(future=future, procedures={"fixed": {"rule": "constant", "total": 4000, "pup_share": 0.25}})
    assert totals(study, fit) == pytest.approx(
        projected(fit, kill * 1000 * ONES, kill * 3000 * ONES, **effects), rel=1e-6
    )
    assert totals(study, fit, "zero") == pytest.approx(projected(fit, 0 * ONES, 0 * ONES, **effects), rel=1e-6)
    assert row(study, "fixed")["mean_catch"] == pytest.approx(4000)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("westice_harp", {"model": "M02-M15-F0-A2", "forecast.drivers": {"recent": 3}, "start": {}}),
        ("simulated_crowded", {"model": "M01-M11-F1-A0"}),
        ("simulated_ages", {"model": "M01-M11-F0-A0", "catch_ages": "sampled", "drivers": None}),
    ],
)
def test_a_year_of_the_loop_is_a_year_of_the_model(name, changes):
    fit = seal_assess.fit(
        config(name, {"forecast": {"years": 20, "catch": {"pups": 500, "adults": 1500}}} | changes), starts=1
    )
    study = loop(name, changes, procedures={"fixed": {"rule": "constant", "total": 2000, "pup_share": 0.25}})
    n_max = fit.trajectory["total"].estimate[1:-20].max()
    assert course(study, "fixed", "relative_median") == pytest.approx(
        fit.trajectory["total"].estimate[-20:] / n_max, rel=1e-9
    )


def test_events_strike_as_often_as_they_should_and_apart():
    future = Future(events=[{"kills": kind, "share": 0.5, "probability": 0.2} for kind in ("pups", "adults")])
    found = factors(future, Streams(1, range(500), range(2020, 2060)))
    pups, adults = found["pups"] < 1, found["adults"] < 1
    assert (pups.mean(), adults.mean(), (pups & adults).mean()) == pytest.approx((0.2, 0.2, 0.04), abs=0.01)


DRIVEN = {"model": "M01-M11-F0-A2", "drivers.resource.lag": 1}


def test_resampled_drivers_are_blocks_of_data_years_that_the_procedure_sees_as_they_occur():
    base, seen = config("westice_harp", DRIVEN), []
    years = source_years(base, Streams(1, range(300), range(2020, 2040)))
    assert (np.diff(years.reshape(-1, 5)) == 1).all()
    assert sorted(set(years[:, ::5].ravel())) == block_starts(base) == list(range(1980, 2016))

    own = {"own": lambda each: seen.append(each.config.data.drivers) or 0.0}
    study = loop("westice_harp", DRIVEN, own, future={"drivers": "resampled"})
    assert [int(table["year"][-1]) for table in seen] == [2019, 2023, 2028, 2033, 2038]
    real = base.data.drivers
    future = {name: np.interp(years[0], real["year"], real[name]) for name in ("capelin", "cod")}
    assert seen[-1]["cod"][-19:] == pytest.approx(future["cod"][:19])

    fit = seal_assess.fit(base, starts=1)
    values = {name: each.estimate for name, each in fit.parameters.items()}
    capelin, cod = (
        (raw - np.nanmean(real[name])) / np.nanmax(real[name])
        for name, raw in (("capelin", np.r_[real["capelin"][-1], future["capelin"][:-1]]), ("cod", future["cod"]))
    )
    odds = values["A"] / (1 - values["A"]) * np.exp(values["beta_comp_A"] * cod - values["beta_res_A"] * capelin)
    assert totals(study, fit, "zero") == pytest.approx(projected(fit, 0 * ONES, 0 * ONES, 1 / (1 + odds)), rel=1e-6)


def test_a_procedure_does_not_see_the_unreported_catch():
    seen = []
    loop(own={"own": lambda each: seen.append(each) or 1000.0}, future={"unreported": 0.5}, years=6)
    assert seen[-1].catches["adults"][-1] == pytest.approx(1000)


def test_the_interim_catch_is_taken_by_the_twin_too_and_the_quota_begins_after_it():
    advice = {"year": 2023, "first_catch_year": 2024, "interim_catch": {"adults": 20000}}
    study, fit = loop(changes={"advice": advice}, procedures={"fixed": FIXED, "today": TODAY}), fitted(NAME)
    for name, quota in (("zero", 0), ("fixed", 9000)):
        catches = np.where(YEARS < 2024, 20000, quota)
        assert course(study, name, "catch_median") == pytest.approx(catches)
        assert totals(study, fit, name) == pytest.approx(projected(fit, 0 * ONES, catches), rel=1e-6)
        assert row(study, name)["mean_catch"] == pytest.approx(quota)
    advised = seal_assess.advise(seal_assess.fit(config(NAME, {"advice": advice}))).advised.total
    assert row(study, "today")["first_quota"] == pytest.approx(advised, rel=1e-3)


def test_the_risks_follow_n_max():
    models = {"base": {}, "pinned": {"advice.n_max": 2e6}, "early": {"advice.n_max": {"to": 1970, "from": 1960}}}
    study, total = loop(procedures={"fixed": FIXED}, operating_models=models), fitted(NAME).trajectory["total"].estimate
    assert (row(study, "fixed")["prob3"], row(study, "fixed", "pinned")["prob3"]) == (0, 1)
    assert row(study, "fixed", "pinned")["verdict"] == "unsafe"
    early = row(study, "zero", "early")
    assert early["final_total"] / early["final_median"] == pytest.approx(total[15:26].max())


def test_the_catch_is_taken_in_the_split_that_was_solved():
    n70 = TODAY | {"option": "n70"}
    own = {"a": n70 | {"changes": {"advice.pup_share": 0.95}}, "b": n70 | {"pup_share": 0.95}}
    study = loop(procedures=own | {"pbr": TODAY | {"option": "pbr"}}, years=4)
    at_top = loop(changes={"advice.pup_share": 0.95}, procedures={"a": n70}, years=4)
    for name in own:
        assert course(study, name, "relative_median") == pytest.approx(course(at_top, "a", "relative_median"))
    pbr = seal_assess.advise(fitted(NAME)).options["pbr"]
    expected = np.sum(plain.forecast(fitted(NAME), pbr.pups, pbr.adults, 4), axis=0)[1:]
    assert totals(study, fitted(NAME), "pbr") == pytest.approx(expected, rel=1e-4)


def test_a_procedure_has_its_own_plans_and_the_operating_models_bias_stays():
    own = {
        "a": TODAY | {"changes": {"mse.survey.every": 2, "mse.review": 1}},
        "b": TODAY | {"survey": {"every": 2}, "review": 1},
    }
    models = {"base": {"mse.survey.bias": 1.5}}
    study = loop(procedures=own | {"usual": TODAY}, operating_models=models, years=8)
    at_top = loop(procedures={"a": TODAY}, survey={"every": 2, "bias": 1.5}, review=1, years=8)
    catches = [row(study, name)["mean_catch"] for name in ("a", "b", "usual")]
    assert catches[0] == catches[1] == row(at_top, "a")["mean_catch"] != catches[2]
    assert not [note for note in study.notes if note.level == "warning"]


def test_the_pup_index_in_python_gives_the_same_as_in_all_replicates_at_once():
    def index(seen):
        mean = seen.pup_surveys["estimate"][-3:].mean()
        return 0.1 * mean * min(max((mean / 120_000 - 0.3) / 0.4, 0), 1)

    procedures = {"index": INDEX | {"reference": 120_000}}
    study = loop("westice_harp", own={"own": index}, procedures=procedures, replicates=11, implementation={"cv": 0.3})
    for column in ("catch_5th", "catch_median", "relative_95th"):
        assert course(study, "index", column) == pytest.approx(course(study, "own", column), rel=1e-12)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mse.survey.bias": 0.1}, "mse.survey.bias is 0.1. It is a factor"),
        ({"mse.survey.bias": 10}, "For 10% more, write 1.1"),
        ({"mse.implementation.factor": 0.2}, "mse.implementation.factor is 0.2"),
        ({"mse.future.unreported": 1.2}, "For 20% on top of the catch, write 0.2"),
        ({"mse.future.changes": [{"rate": "M1", "factor": 0.2}]}, "the factor on M1 is 0.2"),
        ({"mse.future.changes": [{"rate": "M1", "factor": 2, "from": 2100}]}, "from 2100 has no effect"),
        ({"mse.future.drivers": "resampled"}, "mse.future.drivers is not used"),
        ({"mse.survey": {"years": [2021, 2090]}}, "nothing is observed in 2090"),
        ({"mse.survey": {"years": [2021], "every": 2}}, "`every` and `first` are not used"),
        ({"mse.age_samples": {}}, "mse.age_samples is not used"),
        ({"mse.fecundity.every": 2}, "mse.fecundity is not used"),
        ({"forecast.catch": {"adults": 5}}, "forecast.catch is not used"),
        ({"advice.recovery_factor": 0.1}, "advice.recovery_factor is not used"),
        ({"advice.interim_catch": {"adults": 5}}, "advice.interim_catch is not used"),
        ({"advice.first_catch_year": 2040}, "no quota is ever taken"),
        ({"sample.chains": 8}, "`sample` is not used"),
        ({"mse.robustness.a": {"advice.pup_share": 1}}, "mse.robustness.a: advice.pup_share is not used"),
        ({"mse.operating_models.a": {"priors.sigma.sd": 1}}, "operating_models.a: This model has no sigma"),
        ({"mse.operating_models.a": {"mse.survey.bias": 0.2}}, "operating_models.a: mse.survey.bias is 0.2"),
        ({"mse.procedures.a": TODAY | {"changes": {"mse.implementation.cv": 1}}}, "a: mse.implementation.cv is not"),
        ({"mse.procedures.a": TODAY | {"changes": {"advice.method": "posterior"}}}, "a: advice.method is not used"),
        ({"mse.procedures.a": FIXED | {"max_change": 0.1}}, "a: max_change is not used"),
        ({"mse.procedures.a": INDEX | {"max_change": 1.2}}, "For 20%, write 0.2"),
        ({"mse.procedures.a": INDEX | {"fecundity": {"every": 2}}}, "a: fecundity is not used"),
        (
            {"mse.procedures.a": INDEX | {"survey": {"cv": 0.1}}, "mse.robustness.b": {"mse.survey.cv": 0.4}},
            "its survey.cv replaces that of the operating model b",
        ),
    ],
)
def test_a_setting_that_does_nothing_or_looks_wrong_gets_a_warning(changes, words):
    study = loop(changes=changes, procedures={"index": INDEX}, years=4)
    assert [note for note in study.notes if note.level == "warning" and words in note], study.notes


def test_null_removes_the_operating_models():
    study = loop(changes={"mse.operating_models": None}, procedures={"index": INDEX}, operating_models={"a": {}})
    assert {each["operating_model"] for each in study.rows} == {"base"}


def test_a_checkpoint_does_not_outlive_a_corrected_catch_of_an_operating_model(tmp_path):
    own_stock(tmp_path)
    changes = {"start": {"N_init": 5e5}}
    settings = {
        "operating_models": {"base": {"stock": str(tmp_path / "stock")}},
        "procedures": {"today": TODAY},
        "years": 6,
    }
    kept = {"runner": seal_assess.Runner(checkpoint=tmp_path / "kept")}
    before = loop(NAME, changes, options=kept, **settings).rows
    catches = tmp_path / "stock/catches.csv"
    catches.write_text(
        "".join(catches.read_text(encoding="utf-8").splitlines(True)[:-1]) + "2019,0,50000\n", encoding="utf-8"
    )
    assert loop(NAME, changes, options=kept, **settings).rows == loop(NAME, changes, **settings).rows != before
