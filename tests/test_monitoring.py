"""The comparison of monitoring plans. All the new data are SIMULATED."""

import io
import math
from dataclasses import replace

import docx
import numpy as np
import pytest
from helpers import CONFIGS, QUICK, REFERENCE, cli, config, own_stock, read_csv, read_json, schema_keys

import seal_assess
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.management.monitoring import findings
from seal_assess.management.monitoring.plans import comparing
from seal_assess.management.monitoring.reassessment import learn, reassess
from seal_assess.management.monitoring.replicate import AssessedReplicate, MonitoredCase, Truth
from seal_assess.management.monitoring.scores import scores_of
from seal_assess.management.validation import validate_config
from seal_assess.models.age_structured.model import AgeStructuredModel
from seal_assess.output.files.formats import csv_bytes

PLANS = REFERENCE / "monitoring" / "plans.yaml"
SURVEY = {"survey": {"years": [2024], "cv": 0.2}}
KIN = {
    "indices": {"series": ["kin"], "years": [2024], "cv": 0.15},
    "changes": {"indices.kin": {"of": "mature"}, "fixed.q_kin": {"value": 1, "source": "Simulated"}},
}


def planning(plan, changes=None, name="westice_harp_2019"):
    return config(name, {"monitoring.plans.a": plan} | (changes or {}))


def truth_of(case, number=0):
    """The stock of the fit, with a future of its own."""
    compared = comparing(case)
    plan = compared.plans["a"]
    operating = next(iter(compared.models.values())).config
    point = seal_assess.fit(operating, starts=1).gaussian.point
    return Truth(operating, plan.config, point, MonitoredCase(plan.schedule, compared.timing, number, 1))


def observed(plan, changes=None, name="westice_harp_2019", number=0):
    return truth_of(planning(plan, changes, name), number).observed()


def warnings_of(case):
    return " ".join(note for note in validate_config(case)[0] if note.level == "warning")


def test_the_stock_is_as_well_known_as_a_separate_program_found():
    changes = {"monitoring.replicates": 4, "monitoring.plans.precise_survey": None, "checks.prior_dependence": None}
    study = seal_assess.monitoring(seal_assess.load_config(PLANS, changes))
    expected = read_json(PLANS.with_name("expected.json"))["monitoring"]
    for row in study.rows:
        cvs = [each["cv_total"] for each in study.tables["monitoring_replicates"] if each["plan"] == row["plan"]]
        assert abs(row["cv_total"] - expected[row["plan"]]["cv_total"]) < 3 * np.std(cvs, ddof=1) / 2 + 0.01
    cvs = [row["cv_total"] for row in study.rows]
    assert cvs == sorted(cvs, reverse=True)


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("monitoring")
    path = own_stock(
        folder,
        QUICK.read_text(encoding="utf-8").partition("stock: westice_harp\n")[2]
        + """
checks: {survey_fit: null, status_robust: null, quota_robust: null}
advice: {n_max: {from: 1983}}
monitoring:
  replicates: 3
  plans:
    usual: &usual {survey: {years: [2024], cv: 0.2}, fecundity: {years: [2024]}, cost: 10}
    "=<b>same</b>": {<<: *usual, cost: 12}
    no_samples: {survey: {years: [2024], cv: 0.2}, cost: 8}
    nothing: {cost: 0}
""",
    )
    shown = cli("monitoring", path, "--jobs", 2, "--format", "docx", "--out", folder / "out").stdout
    return path, folder / "out", shown


def test_the_command_writes_its_files_and_a_page_that_keeps_names_as_text(compared):
    _, out, shown = compared
    rows = read_csv(out / "monitoring.csv")
    assert [row["plan"] for row in rows] == ["usual", "'=<b>same</b>", "no_samples", "nothing"]
    assert len(read_csv(out / "monitoring_replicates.csv")) == 12
    html = (out / "monitoring.html").read_text(encoding="utf-8")
    assert "<b>same" not in html
    word = " ".join(each.text for each in docx.Document(io.BytesIO((out / "monitoring.docx").read_bytes())).paragraphs)
    for text in (html, word):
        assert "A pup survey with a CV of 0.2 in 2024; a fecundity estimate with a standard error of 0.039" in text
        assert "real data will help less" in text
        assert "the largest size of the stock from 1983 to 2024" in text
        assert "Fit to the surveys" in text
    assert shown.strip().endswith(read_json(out / "monitoring.json")["conclusions"]["base"])


def test_equal_plans_differ_by_nothing_and_a_stock_with_no_survey_gets_no_catch(compared):
    usual, same, no_samples, nothing = read_json(compared[1] / "monitoring.json")["rows"]
    assert (usual["prob_quota"], usual["prob_data_poor"], no_samples["prob_data_poor"]) == (1, 0, 1)
    assert (same["gain"], same["gain_se"], same["gain_per_cost"], same["comparison"]) == (0, 0, 0, "same")
    assert (nothing["prob_no_catch"], nothing["cause_no_catch"]) == (1, "no_recent_survey")
    assert (nothing["gain"], nothing["gain_per_cost"]) == (pytest.approx(-usual["mean_quota"]), None)
    assert no_samples["comparison"] != "better"


def test_one_worker_gives_what_two_do_and_a_run_resumes(compared, tmp_path):
    path, out, _ = compared
    case = seal_assess.load_config(path, {"monitoring.plans.no_samples": None, "monitoring.plans.nothing": None})
    runner = seal_assess.Runner(checkpoint=tmp_path / "kept")
    rows = seal_assess.monitoring(case, runner=runner).rows
    assert rows == read_json(out / "monitoring.json")["rows"][:2]
    kept = runner.checkpoint.read_bytes()
    assert seal_assess.monitoring(case, runner=runner).rows == rows
    assert runner.checkpoint.read_bytes() == kept


@pytest.mark.heavy
def test_advice_on_a_replicates_data_as_a_stock_folder_gives_its_outcome(tmp_path):
    settings = PLANS.read_text(encoding="utf-8").partition("stock: westice_harp\n")[2].partition("monitoring:")[0]
    path = own_stock(tmp_path, settings)
    case = seal_assess.load_config(path, {"monitoring.plans.a": SURVEY | {"fecundity": {"years": [2023]}} | KIN})
    later = truth_of(case).observed()
    quick, _ = reassess(later, learn(comparing(case).plans["a"].config, 5, 1), 5, 1)
    for name in ("catches", "pup_surveys", "fecundity", "indices"):
        (tmp_path / "stock" / f"{name}.csv").write_bytes(csv_bytes(later.data.tables[name].records()))
    path.write_text(
        f"stock: stock\n{settings}indices: {{kin: {{of: mature}}}}\nfixed: {{q_kin: 1}}\n", encoding="utf-8"
    )
    cli("advice", path, "--no-plots", "--out", tmp_path / "out")
    stored = read_json(tmp_path / "out" / "advice.json")["outcome"]
    assert (stored["kind"], stored["cause"]) == (quick.outcome.kind, quick.outcome.cause) == ("quota", "rule")
    assert abs(stored["total"] - quick.outcome.total) < 3 * math.sqrt(2) * quick.advised_option.monte_carlo_se


def test_the_years_of_the_advice_and_its_catch_move_with_the_data():
    timing = {"advice.year": 2020, "advice.first_catch_year": 2022, "advice.base_year": 2018}
    catch = {2020: {"pups": 100}, 2023: {"adults": 50}}
    later = observed(SURVEY, timing | {"monitoring.catch": catch, "monitoring.last_year": 2025})
    advice = later.settings.advice
    assert (later.data.last_year, advice.year, advice.first_catch_year, advice.base_year) == (2025, 2026, 2028, 2024)
    assert later.data.catches["pups"][-6:].tolist() == [100, 100, 100, 0, 0, 0]
    assert advice.interim_catch[2023].adults == 50


def test_real_data_after_the_last_year_are_not_used():
    later = observed({}, {"last_year": 2014, "forecast.from_year": None, "monitoring.catch": {"pups": 7}})
    assert (later.data.last_year, later.data.pup_surveys["year"][-1]) == (2019, 2012)
    assert later.data.catches["pups"][-5:].tolist() == [7] * 5


def test_plans_get_the_same_data_wherever_they_collect_the_same():
    ages = {"age_samples": {"years": [1970, 2022], "size": 50}}
    one = observed(SURVEY | ages | KIN).data
    more = {"survey": {"years": [2021, 2024]}, "age_samples": {"years": [1960, 1970, 2022], "size": 50}}
    other = {"indices": KIN["indices"] | {"series": ["air", "kin"]}}
    two = observed(more | other | {"changes": KIN["changes"] | {"indices.air.of": "total"}}).data
    for name in ("pup_surveys", "age_samples", "indices"):
        assert all(row in two.tables[name].records() for row in one.tables[name].records())


def test_stored_samples_follow_the_stock_of_their_own_year():
    plan = {"age_samples": {"years": [1965], "size": 1_000_000}, "changes": {"age_samples.selectivity": "none"}}
    numbers = seal_assess.fit(config("westice_harp_2019")).numbers_at_age[1965 - 1945, 1:]
    assert observed(plan).data.tables["age_samples"]["count"] / 1e6 == pytest.approx(numbers / numbers.sum(), abs=0.002)


def test_a_parameter_that_the_truth_lacks_is_fixed_or_drawn_from_its_prior_or_neutral():
    def catchability(changes, number=0):
        plan = {"indices": {"years": [2024], "cv": 0}, "changes": {"indices.air.of": "total"} | changes}
        truth = truth_of(planning(plan), number)
        return truth.observed().data.tables["indices"]["estimate"].item() / truth.total

    assert (catchability({}), catchability({"fixed.q_air": 0.3})) == pytest.approx((1, 0.3))
    drawn = [
        catchability({"priors.q_air": {"mean": 0.6, "sd": 0.1, "distribution": "beta"}}, each) for each in range(12)
    ]
    assert (np.mean(drawn), np.std(drawn)) == pytest.approx((0.6, 0.1), abs=0.06)


def test_an_operating_model_can_select_ages_otherwise_than_the_assessment_assumes():
    plan = {"age_samples": {"years": [2022], "size": 10_000}}
    selective = {"age_samples": {}, "fixed": {"selectivity_age": 6, "selectivity_slope": 20}}
    assert observed(plan, {"monitoring.operating_models.old": selective}).data.tables["age_samples"]["age"].min() == 6


def test_a_new_series_joins_a_real_one_and_a_stock_of_counts_can_get_pup_surveys():
    case = config("simulated_counts")
    year = case.data.last_year + 5
    plan = KIN | {"indices": KIN["indices"] | {"years": [year]}, "survey": {"years": [year]}}
    data = observed(plan, name="simulated_counts").data
    assert data.tables["indices"]["series"].tolist() == [*case.data.tables["indices"]["series"], "kin"]
    assert data.pup_surveys["year"].tolist() == [year]


def test_pregnancy_counts_keep_the_known_maturity():
    later = observed({"pregnancy": {"years": [1990, 2022], "size": 40}})
    assert "maturity_age" not in [each.name for each in AgeStructuredModel(later).parameters]
    assert later.data.tables["pregnancy"]["examined"].tolist() == [40, 40]


def test_harm_is_a_fall_below_the_limit_that_no_catch_would_avoid():
    truth = truth_of(planning({}))
    assert (truth.is_harmed_by(Catch(adults=1000)), truth.is_harmed_by(Catch(adults=80_000))) == (False, True)
    doomed = {"mse.future.changes": [{"rate": "M1", "factor": 5, "from": 2025}]}
    assert not truth_of(planning({}, doomed)).is_harmed_by(Catch(adults=80_000))


def replicates(quotas, poor=False, harm=False):
    blank = AssessedReplicate(1e5, 0.8, poor, "quota", "rule", total=1e5, harm=harm)
    return [replace(blank, quota=each, advised=each) for each in quotas]


MORE, LESS = [900, 1100, 1000, 1000], [10, 0, 0, 20]


@pytest.mark.parametrize(
    ("own", "baseline", "comparison", "words"),
    [
        (replicates(MORE), replicates(LESS), "better", "b is better than a"),
        (replicates(LESS), replicates(MORE), "worse", "b is worse than a"),
        (replicates(MORE, poor=True), replicates(LESS), "not_comparable", "not called better, since it leaves"),
        (replicates(LESS), replicates(MORE, poor=True), "not_comparable", "not called worse, since it leaves"),
        (replicates(LESS, poor=True), replicates(MORE), "worse", "b is worse than a"),
        (replicates(MORE, harm=True), replicates(LESS), "harmful", "below Nlim in 100.0%"),
        (replicates([400, 0, 0, 0]), replicates([0] * 4), "unclear", "About 17 replicates would settle it"),
        (replicates([400]), replicates([0]), "unclear", "It is unclear"),
    ],
)
def test_a_plan_is_ranked_by_its_paired_difference_and_never_for_being_data_poor(own, baseline, comparison, words):
    found = {"a": scores_of(baseline, 1, baseline, 1), "b": scores_of(own, 3, baseline, 1)}
    assert (found["b"].comparison, found["b"].gain_per_cost) == (comparison, found["b"].gain / 2)
    assert words in findings.comparison_in_words("b", found["b"], "a")
    assert ("The plan b is better" in findings.conclusion(found)) == (comparison == "better")


def test_an_assessment_with_no_result_is_no_advice_and_is_counted():
    changes = {"monitoring.replicates": 1, "monitoring.operating_models.long": {"sample": None}}
    study = seal_assess.monitoring(planning(SURVEY, changes | {"sample": {"draws": 20, "max_draws": 20, "chains": 2}}))
    (row,) = study.rows
    assert (row["prob_no_advice"], row["cause_no_advice"], row["cv_total"], row["mean_quota"]) == (
        1,
        "posterior",
        None,
        0,
    )
    assert "had no result" in " ".join(study.findings)
    assert study.conclusions["long"].startswith("No plan is likely to give a quota")


@pytest.mark.parametrize(
    ("plan", "changes", "message"),
    [
        ({"survey": {"years": [2010]}}, {}, "survey: nothing can be collected in 2010. Use years from 2020 to 2024"),
        ({"age_samples": {"years": [1900]}}, {}, "Use years from 1946 to 2024"),
        ({"survey": {"years": [2024], "lag": 1}}, {}, "the result of 2024 is not known in 2024"),
        ({"survey": {"years": [2024], "every": 2}}, {}, "Give one or the other"),
        ({"survey": {"every": 10}}, {}, "nothing is due and known by 2024"),
        ({"indices": {"years": [2024], "cv": 0.2}}, {}, "is collected and not fitted. Add `changes"),
        ({"indices": KIN["indices"]}, {}, "'kin' is not fitted"),
        (KIN | {"indices": {"series": "kin", "years": [2024]}}, {}, "indices.cv: is missing"),
        ({"age_samples": {}, "changes": {"age_samples": None}}, {}, "is collected and not fitted"),
        ({"changes": {"last_year": 2015}}, {}, "cannot change the stock or its last data year"),
        ({"survy": {}}, {}, "survey"),
        ({}, {"monitoring.last_year": 2019}, "monitoring.last_year: is 2019, and the real data end in 2019"),
        ({}, {"monitoring.replicates": 100_000, "monitoring.plans.b": {}}, "200,000 assessments, and the limit"),
        (None, {}, "there is none to compare"),
    ],
)
def test_a_plan_that_cannot_be_followed_is_refused_before_any_fit(plan, changes, message):
    for check in (validate_config, seal_assess.monitoring):
        with pytest.raises(seal_assess.InputError) as error:
            check(planning(plan, changes))
        assert message in str(error.value)


@pytest.mark.parametrize(
    ("plan", "changes", "message"),
    [
        (KIN | {"changes": {"indices.kin.of": "mature", "fixed.q_kin": 1}}, {}, "q_kin (fixed at 1) has no source"),
        ({"changes": {"advice.probability": 0.5}}, {}, "also changes advice.probability"),
        ({"changes": {"fixed.kappa": 2}}, {}, "This model has no kappa"),
        ({"changes": {"mse.years": 9}}, {}, "mse.years under `changes` is not used"),
        ({"pregnancy": {}, "changes": {"pregnancy.stage": "early"}}, {}, "maturity would follow its priors"),
        ({"survey": {"bias": 0.2}}, {}, "It is a factor"),
        ({}, {"advice.method": "fit"}, "advice.method is not used"),
        ({}, {"advice.interim_catch": {"pups": 5}, "advice.first_catch_year": 2022}, "Set monitoring.catch"),
        ({}, {"monitoring.operating_models.x": {"mse.survey.bias": 2}}, "mse.survey.bias is not used"),
        ({}, {"monitoring.plans.b": None}, "b is empty and left out"),
    ],
)
def test_validate_warns_of_what_a_plan_would_not_mean(plan, changes, message):
    assert message in warnings_of(planning(plan, changes))


def test_a_plan_that_drops_real_data_is_warned_of_and_the_shipped_plans_are_not():
    assert "leaves out real surveys" in warnings_of(planning(SURVEY | {"changes": {"first_year": 1990}}))
    assert not warnings_of(seal_assess.load_config(CONFIGS / "monitoring_westice_harp.yaml"))


SCHEDULES = {"every": 2, "first": 2021, "years": [2020]}
OTHER_VALUES = {"cv": 0.3, "bias": 1.5, "lag": 2, "se": 0.1, "size": 7, "series": ["air"]} | SCHEDULES


def test_each_key_of_a_plan_changes_its_data():
    schema = seal_assess.config_schema()
    keys = {
        key.removeprefix("monitoring.") for key in schema_keys(schema, schema["$defs"]) if key.startswith("monitoring.")
    }
    # The tests above try the others.
    keys -= {"last_year", "replicates", "operating_models", "plans.*.cost", "plans.*.changes"}
    changes = {"indices": {"air": {"of": "total"}, "kin": {"of": "mature"}}}
    point = seal_assess.fit(config("westice_harp_2019")).gaussian.point

    def data(kind, own):
        plan = {kind: {"every": 1} | own}
        if kind == "indices":
            plan = {kind: {"every": 1, "cv": 0.1} | own, "changes": changes}
        if "years" in own:
            del plan[kind]["every"]
        found = comparing(planning(plan))
        each = found.plans["a"]
        case = MonitoredCase(each.schedule, found.timing, 0, 1)
        return Truth(found.models["base"].config, each.config, point, case).observed().digest_with({})

    pairs = [key.split(".")[2:4] for key in sorted(keys) if not key.startswith("catch.")]
    before = {kind: data(kind, {}) for kind in {kind for kind, _ in pairs}}
    assert [(kind, key) for kind, key in pairs if data(kind, {key: OTHER_VALUES[key]}) == before[kind]] == []


def test_the_closed_loop_plans_new_data_and_pairs_its_procedures(tmp_path):
    procedures = {
        "as_now": {"rule": "assessed"},
        "same": {"rule": "assessed", "replicates": 2},
        "teeth": {"rule": "assessed", "age_samples": {"years": [1970, 2022], "size": 200}},
        "kin": {"rule": "assessed"} | KIN,
    }
    loop = {"replicates": 3, "years": 8, "truth": "estimate", "procedures": procedures, "fecundity": {"every": 1}}
    case = config("westice_harp_2019", {"mse": loop, "advice.n_max": {"from": 1983}})
    assert not warnings_of(case)
    study = seal_assess.mse(case)
    seal_assess.save(study, tmp_path, plots=[])
    catches = {name: [] for name in ("zero", *procedures)}
    for row in read_csv(tmp_path / "mse_replicates.csv"):
        catches[row["procedure"]].append(float(row["mean_catch"]))
    for row in study.rows:
        own = np.array(catches[row["procedure"]])
        paired = own - catches["as_now"][: len(own)]
        assert (row["gain"], row["gain_se"]) == pytest.approx((paired.mean(), paired.std(ddof=1) / len(own) ** 0.5))
        assert (row["gain"] == 0) == (row["procedure"] in ("as_now", "same"))
