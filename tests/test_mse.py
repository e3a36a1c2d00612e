"""The closed loop."""

import math

import numpy as np
import plain
import pytest
from helpers import CONFIGS, QUICK, cli, config, fitted, read_csv, read_json

import seal_assess
from seal_assess.advice.forecasts.from_fit import minimum_stock
from seal_assess.management.closed_loop.loop import Management, decision_years, simulate
from seal_assess.observations.plans import Plan, RandomStream, lognormal_errors
from seal_assess.procedures.memory import Decision

NAME = "westice_harp_2019"
TODAY, FIXED, INDEX = {"rule": "assessed"}, {"rule": "constant", "total": 9000}, {"rule": "pup_index", "rate": 0.1}


def loop(name=NAME, changes=None, own=None, options=None, **settings):
    block = {"truth": "estimate", "replicates": 1, "years": 20} | settings
    return seal_assess.mse(config(name, {"mse": block} | (changes or {})), procedures=own, starts=1, **(options or {}))


def row(study, procedure, model="base"):
    return next(each for each in study.rows if (each["procedure"], each["operating_model"]) == (procedure, model))


def course(study, procedure, column, model="base"):
    return [
        each[column]
        for each in study.tables["mse_years"]
        if (each["procedure"], each["operating_model"]) == (procedure, model)
    ]


class Logistic:
    """Wade's (1998) stocks, as shares of K. A year's kill comes off the next year's stock."""

    def __init__(self, count):
        self.total = np.full(count, 0.3)

    def take(self, year, pups, adults):
        self.total = np.maximum(self.total + 0.12 * self.total * (1 - self.total) - adults, 0)
        return adults


@pytest.mark.parametrize(
    ("recovery", "cv", "kill", "percentile", "above"),
    [(1, 0.2, 1, 0.501, 0.952), (0.5, 0.2, 1, 0.745, 1.0), (1, 0, 1, 0.416, 0.474), (1, 0.2, 2, 0.083, 0.0)],
)
def test_wades_trials_of_pbr(recovery, cv, kill, percentile, above):
    generator, count = np.random.default_rng(1), 20_000
    stocks = Logistic(count)

    def pbr(year, quotas):
        estimates = stocks.total * lognormal_errors(0.2, generator.standard_normal(count))
        return Decision(0.06 * recovery * minimum_stock(estimates, cv), 0.0)

    errors = kill * np.maximum(generator.normal(1, 0.3, (count, 100)), 0)
    simulate(stocks, pbr, Management(range(1, 101), range(0, 100, 4)), errors)
    # Three Monte Carlo errors, and the rounding of the published figure.
    low, high = np.quantile(stocks.total, 0.05 + np.array([-3, 3]) * math.sqrt(0.05 * 0.95 / count))
    assert low - 5e-4 <= percentile <= high + 5e-4
    assert np.mean(stocks.total > 0.5) == pytest.approx(above, abs=3 * math.sqrt(above * (1 - above) / count) + 5e-4)


def quotas_in_force(decided, max_change=None):
    decisions, management = iter(decided), Management(range(1, len(decided) + 1), range(len(decided)), {}, max_change)
    simulated = simulate(Logistic(1), lambda *_: Decision(next(decisions), 0.0), management, np.ones((1, len(decided))))
    return simulated.quotas[0].tolist()


def test_when_a_procedure_runs_and_what_holds_without_a_quota():
    assert decision_years(range(2020, 2040), {year: [("pups", year)] for year in (2021, 2029, 2037)}, 5) == [
        2019,
        2021,
        2026,
        2029,
        2034,
        2037,
    ]
    none = math.nan
    assert quotas_in_force([none, 0.01, none, none, none, 0.02, none]) == [0, 0.01, 0.01, 0, 0, 0.02, 0.02]


def test_max_change_limits_a_rise_and_a_closed_year_does_not_lift_it():
    assert quotas_in_force([8, 100, 2, 0, 100], max_change=0.5) == [8, 12, 2, 0, 3]


@pytest.mark.parametrize(
    ("plan", "last", "years"),
    [
        ({}, 2018, [2023, 2028]),
        ({}, 2014, [2020, 2025, 2030]),
        ({}, 1990, [2020, 2025, 2030]),
        ({}, None, [2024, 2029]),
        ({"first": 2022, "every": 4}, 2018, [2022, 2026, 2030]),
        ({"first": 2022, "every": None}, 2018, [2022]),
        ({"years": [2031, 2021, 2019, 2027]}, 2018, [2021, 2027]),
        ({"every": None}, 2018, []),
    ],
)
def test_sampling_plans(plan, last, years):
    assert Plan(**plan).schedule(last, range(2020, 2031)) == years


def test_with_no_noise_it_is_a_plain_projection():
    study, fit = (
        loop(changes={"advice.pup_share": 0.25}, procedures={"fixed": FIXED}, implementation={"factor": 0.8}),
        fitted(NAME),
    )
    n_max = fit.trajectory["total"].estimate[1:75].max()
    for procedure, catch in (("zero", 0), ("fixed", 7200)):
        pups, adults = plain.forecast(fit, 0.25 * catch, 0.75 * catch, 20)
        assert course(study, procedure, "relative_median") == pytest.approx((pups + adults)[1:] / n_max, rel=1e-4)
        assert row(study, procedure)["mean_catch"] == pytest.approx(catch)


def test_no_more_is_taken_than_there_is():
    study = loop(procedures={"all": {"rule": "constant", "total": 1e6}})
    assert course(study, "all", "catch_median")[0] == pytest.approx(fitted(NAME).at("adults", 2020).estimate, rel=1e-4)
    assert (row(study, "all")["final_median"], row(study, "all")["prob2"], row(study, "all")["safe"]) == (0, 1, False)


def by_the_rule(seen):
    return seal_assess.advise(seal_assess.fit(seen.config)).advised.total


@pytest.mark.parametrize(
    ("name", "settings"), [("westice_harp_2014", {}), (NAME, {"fecundity": {"every": None}}), ("simulated_crowded", {})]
)
def test_an_assessed_procedure_is_the_real_fit_and_the_real_rule(name, settings):
    changes = {"checks.prior_dependence": None} | ({"model": "M01-M11-F1-A0"} if "crowded" in name else {})
    study = loop(
        name, changes, {"own": by_the_rule}, procedures={"today": TODAY | {"pup_share": 0}}, years=12, **settings
    )
    quotas = course(study, "today", "catch_median")
    assert quotas == pytest.approx(course(study, "own", "catch_median"), rel=2e-3)
    assert len(set(quotas)) >= 3
    assert row(study, "today")["first_quota"] == pytest.approx(
        seal_assess.advise(seal_assess.fit(config(name, changes))).advised.total, rel=1e-3
    )


def test_old_data_close_the_hunt():
    study = loop(procedures={"today": TODAY, "index": INDEX}, survey={"every": None})
    for name in ("today", "index"):
        assert [catch > 0 for catch in course(study, name, "catch_median")] == [True] * 5 + [False] * 15


def test_the_pup_index():
    pups = config(NAME).data.pup_surveys["estimate"]
    study = loop(procedures={"index": INDEX, "ramp": INDEX | {"reference": 2 * pups[-1], "surveys": 1}})
    assert row(study, "index")["first_quota"] == pytest.approx(0.1 * pups[-3:].mean())
    assert row(study, "ramp")["first_quota"] == pytest.approx(0.1 * pups[-1] * 0.5)


def test_no_procedure_sees_the_truth_or_the_future(monkeypatch):
    """The truth after 2030 is changed, and so is the length of the run."""
    options = {"procedures": {"today": TODAY | {"option": "pbr"}, "index": INDEX}, "age_samples": {"every": 3}}
    before, normals = loop("westice_harp", years=25, **options), RandomStream.normals

    def with_another_future(stream, count=None):
        drawn = normals(stream, count).copy()
        if stream.purpose == (0,):
            drawn[:, -(stream.years[-1] - 2030) :] += 4
        return drawn

    monkeypatch.setattr(RandomStream, "normals", with_another_future)
    after = loop("westice_harp", years=30, **options)
    for name in options["procedures"]:
        earlier, later = (course(study, name, "catch_median") for study in (before, after))
        # The first survey of the changed years is that of 2033, and its quota holds from 2034.
        assert earlier[:14] == later[:14]
        assert earlier[14] != later[14]


def test_a_procedure_gets_only_data_up_to_its_year():
    seen = []
    loop(
        "westice_harp",
        {"last_year": 2010},
        {"own": lambda each: seen.append(each) or 1000.0},
        survey={"cv": 0, "bias": 2},
        pregnancy={"every": 2},
        years=9,
    )
    assert [each.year for each in seen] == [2010, 2012, 2017]
    for each in seen:
        assert each.config.data.last_year == each.catches["year"][-1] == each.year
        assert all(
            table["year"].max() <= each.year for table in each.config.data.tables.values() if "year" in table.columns
        )
    truth, last = seal_assess.fit(config("westice_harp", {"last_year": 2010})), seen[-1].config.data
    assert (last.drivers["year"].max(), last.maturity["first_year"].max(), last.catches["adults"][-1]) == (
        2010,
        2009,
        1000,
    )
    assert last.pup_surveys["estimate"][-2] == pytest.approx(2 * truth.at("pups", 2012).estimate, rel=0.6)
    assert 89_590 not in last.pup_surveys["estimate"]


def test_a_procedure_can_fit_samples_that_only_the_future_brings():
    changes = {"age_samples": {"selectivity": "none"}, "pregnancy": {"maturity": "known"}}
    procedures = {"plain": TODAY | {"option": "pbr"}, "rich": TODAY | {"option": "pbr", "changes": changes}}
    models = {"base": {}, "biased": {"mse.survey.bias": 2}}
    study = loop(procedures=procedures, age_samples={"size": 500}, pregnancy={}, operating_models=models, years=12)
    assert row(study, "plain")["first_quota"] == pytest.approx(row(study, "rich")["first_quota"])
    assert row(study, "plain")["mean_catch"] != row(study, "rich")["mean_catch"]
    assert row(study, "plain", "biased")["estimate_bias"] > row(study, "plain")["estimate_bias"] + 0.1


def test_the_same_rows_on_any_workers_and_the_draws_are_kept(tmp_path, monkeypatch):
    changes = {"sample": {"draws": 1000, "tune": 400, "target_accept": 0.9, "chains": 2}, "fixed.M0": 0.3}
    settings = {
        "truth": "posterior",
        "replicates": 12,
        "years": 8,
        "procedures": {"today": TODAY},
        "implementation": {"cv": 0.2},
    }
    runner = seal_assess.Runner(jobs=2, checkpoint=tmp_path / "kept")
    first = loop(NAME, changes, options={"runner": runner}, **settings)
    assert row(first, "today")["final_5th"] < 0.9 * row(first, "today")["final_median"]
    kept = (tmp_path / "kept").read_text(encoding="utf-8").splitlines()
    (tmp_path / "kept").write_text(kept[0] + "\n", encoding="utf-8")
    monkeypatch.setattr("seal_assess.management.simulation.operating.Sampling", None)
    assert (
        loop(NAME, changes, options={"runner": seal_assess.Runner(checkpoint=tmp_path / "kept")}, **settings).tables
        == first.tables
    )


def test_a_posterior_that_fails_is_no_operating_model(tmp_path):
    result = cli(
        "mse",
        QUICK,
        "--set",
        "mse.procedures.a.rule=assessed",
        "--set",
        "sample={draws: 20, tune: 20}",
        "--jobs",
        1,
        "--out",
        "out",
        status=1,
    )
    assert "the operating model 'base' did not converge, so it cannot be simulated" in result.stderr
    assert not list(tmp_path.glob("out/mse*"))


SHIPPED = (
    "mse",
    CONFIGS / "mse_westice_harp.yaml",
    "--jobs",
    1,
    "--starts",
    1,
    "--set=mse.truth=estimate",
    "--set=mse.replicates=2",
    "--set=mse.years=6",
)


@pytest.mark.slow
def test_the_shipped_config_and_its_files(tmp_path):
    shown = cli(
        *SHIPPED,
        "--out",
        "out",
        *(f"--set=mse.procedures.{name}=null" for name in ("always_rich", "always_poor", "informed_rule")),
    ).stdout
    assert "No hunt is shown to be safe in the reference set" in shown
    rows = read_csv(tmp_path / "out/mse.csv")
    assert [row["set"] for row in rows] == ["reference"] * 4 * 4 + ["robustness"] * 8 * 4
    assert {
        "operating_model",
        "procedure",
        "prob1",
        "prob2",
        "prob3",
        "added_prob3",
        "added_risk",
        "prob_halved",
        "hunted_below_limit",
        "verdict",
        "final_median",
        "mean_catch",
        "first_quota",
    } <= set(rows[0])
    assert read_json(tmp_path / "out/mse.json")["safe"][0] == "zero"
    assert (
        (tmp_path / "out/mse.html").read_text(encoding="utf-8").count("data:image/svg")
        == len(list(tmp_path.glob("out/*.png")))
        == 3
    )


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--set=mse.procedures=null", "there is none to test"),
        ("--set=mse.procedures=3", "must hold keys"),
        ("--set=mse.procedures.index.survey={evry: 2}", "index.survey.evry: is not a known key. Did you mean 'every'?"),
        ("--set=mse.future.changes=[{rate: births, form: 2030, factor: 2}]", "Did you mean 'from'?"),
        ("--set=mse.future.changes=[{rate: births}]", "needs a `factor` or a `per_year`"),
        ("--set=mse.robustness.informed={}", "is also the name of a reference operating model"),
        ("--set=mse={replicates: 100000, years: 500, procedures: {a: {rule: zero}}}", "50,000,000 simulated years"),
        ("--set=mse={replicates: 100000, procedures: {a: {rule: assessed, review: 1}}}", "5,000,000 refits"),
        ("--set=mse.procedures={}", "there is none to test"),
        ("--set=mse.procedures.a={rule: constant}", "a.total: is missing"),
        ("--set=mse.procedures.today.rate=1", "is not a key of the rule assessed"),
        ("--set=mse.procedures.today.changes={modle: x}", "mse.procedures.today.changes: modle: is not a known key"),
        ("--set=mse.operating_models.a={last_year: 2010}", "must share the last data year"),
        (
            "--set=mse.operating_models.a={density.rates: A, model: M01-M11-F0-A0}",
            "mse.operating_models.a: density.rates",
        ),
        ("--tune=indx.rate", "Did you mean 'index'?"),
        ("--tune=index.surveys", "Choose from: rate"),
    ],
)
def test_bad_input(option, words):
    arguments = SHIPPED[:6] if option.startswith("--set=mse=") else SHIPPED
    assert words in cli(*arguments, option, status=2).stderr


def test_a_bad_function():
    with pytest.raises(seal_assess.InputError, match="'own' cannot be run on 'base': it gave -1 in 2019"):
        loop(own={"own": lambda seen: -1})
    with pytest.raises(seal_assess.InputError, match="cannot be sent to a worker"):
        loop(own={"own": lambda seen: 1}, options={"runner": seal_assess.Runner(jobs=2)})
