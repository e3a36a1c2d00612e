"""A procedure's real quota: it is the loop's own, and `as_tested` says whether the test still applies.

All the later catches and surveys here are SIMULATED.
"""

import json
import math
import re
import shutil

import numpy as np
import pytest
from helpers import NO_ALTERNATIVES, ROOT, checks, cli, edit, own_stock, read_json

import seal_assess
from seal_assess.inference.checks.check import Check
from seal_assess.management.applied import conditions
from seal_assess.management.closed_loop.replicates import design_of, run
from seal_assess.management.closed_loop.trials import Trials
from seal_assess.management.simulation.observing import Configs, ObservationModel
from seal_assess.management.simulation.operating import operating_models
from seal_assess.procedures import assessed as assessed
from seal_assess.procedures.procedure import procedure_of

CONFIG = """model: M01-M11-F0-A0
scale_se: mark-recapture
priors: {N_init: {mean: 900000, sd: 900000}, M0: {mean: 0.24, sd: 0.2}, M1: {mean: 0.08, sd: 0.1}}
advice: {method: fit}
mse:
  years: 40
  replicates: 400
  survey: {lag: 1}
  robustness: {ice: {mse.future.events: [{kills: pups, share: 0.9, probability: 0.5}]}}
  procedures:
    index: {rule: pup_index, rate: 0.05, pup_share: 0.1}
    greedy: {rule: constant, total: 30000}
    small: {rule: constant, total: 1000}
    slow: {rule: pup_index, rate: 0.01, max_change: 0.1}
    refit: {rule: assessed, option: pbr, factor: 0.5, replicates: 2, changes: {advice.recovery_factor: 0.2}}
"""


@pytest.fixture(scope="module")
def tested(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tested")
    cli("mse", own_stock(folder, CONFIG), "--tune", "index.rate", "--jobs", 1, "--out", folder / "out")
    return folder


@pytest.fixture
def copy(tested, tmp_path):
    return shutil.copytree(tested, tmp_path / "copy")


def applied(folder, name, *arguments, status=0, out="out"):
    command = "advice", folder / "config.yaml", "--procedure", name, "--json", "--no-plots", "--out", out
    result = cli(*command, *arguments, status=status)
    if status == 2:
        return result.stderr
    advice = json.loads(result.stdout)
    failing = [each["name"] for each in advice["procedure"]["conditions"] if not each["passed"]]
    return advice | {
        "check": next(each for each in advice["checks"] if each["name"] == "as_tested"),
        "failing": failing,
    }


def add(folder, table, *rows):
    with (folder / f"stock/{table}.csv").open("a", encoding="utf-8") as file:
        file.writelines(",".join(map(str, row)) + "\n" for row in rows)


def later(folder, last_year, *surveys, catch=1000):
    add(folder, "catches", *((year, 0, catch) for year in range(2020, last_year + 1)))
    add(folder, "pup_surveys", *((year, pups, cv, "aerial") for year, pups, cv in surveys))


def test_a_tuned_value_is_confirmed_and_then_applied_as_it_was_tested(tested, copy):
    result = read_json(tested / "out/mse.json")
    *earlier, last = result["tuned"]["attempts"]
    value = result["tuned"]["value"]
    assert (last["value"], last["safe"]) == (value, True)
    assert all(each["set"] < last["set"] for each in earlier)
    assert min(each["value"] for each in earlier if not each["safe"]) <= 1.02 * value
    found = {(each["procedure"], each["operating_model"]): each for each in result["rows"]}
    assert found["index", "base"]["added_risk"] == last["added_risk"]
    # A robustness trial decides nothing.
    assert (found["index", "ice"]["verdict"], result["safe"]) == ("unsafe", ["zero", "index", "small", "slow"])
    assert (tested / "out/mse_trade_off.png").exists()

    flag = "--tested", tested / "out/mse.json"
    today = applied(tested, "index", *flag, "--strict", "--set", "mse.procedures.index.rate=0.123")
    assert today["advised"]["total"] == pytest.approx(found["index", "base"]["first_quota"])
    assert today["options"]["procedure"]["pups"] == pytest.approx(0.1 * today["advised"]["total"])
    assert any("The config's rate differ" in warning for warning in today["warnings"])
    untested = applied(tested, "index")
    assert untested["check"]["status"] == "not_made"
    assert untested["advised"]["total"] == pytest.approx(0.05 / value * today["advised"]["total"])

    later(copy, 2024, (2023, 70_000, 0.2))
    usual = applied(copy, "index", *flag)
    assert usual["check"]["status"] == "passed"
    assert usual["advised"]["total"] == pytest.approx(value * (89_590 + 54_181 + 70_000) / 3)
    assert usual["procedure"]["reference"] == today["procedure"]["reference"]


@pytest.mark.slow
def test_a_tested_refit_gives_the_quota_alone_and_the_posterior_gives_the_rest(tested):
    changes = "--set", "advice.r_max=0.5", "--set", "advice.method=posterior"
    refit = applied(tested, "refit", "--tested", tested / "out", *changes)
    (row, _) = (each for each in read_json(tested / "out/mse.json")["rows"] if each["procedure"] == "refit")
    assert refit["advised"]["total"] == pytest.approx(row["first_quota"], rel=1e-3)
    plain = json.loads(cli("advice", tested / "config.yaml", *changes, "--json", "--no-plots", "--out", "out").stdout)
    assert (refit["method"], refit["by_rule"], refit["status"]) == ("posterior", plain["advised"], plain["status"])
    assert "The control rule itself gives" in refit["advised"]["reason"]
    assert refit["alternatives"]
    assert "only where its own model is true" in refit["check"]["message"]


def revise_survey(folder):
    edit(folder / "stock/pup_surveys.csv", "54181", "74181")


def stored(change):
    def revise(folder):
        document = read_json(folder / "out/mse.json")
        change(document["tested"])
        (folder / "out/mse.json").write_text(json.dumps(document), encoding="utf-8")

    return revise


def low_nmax(folder):
    """The test is left as it was, and the config no longer describes it."""
    text = (folder / "config.yaml").read_text(encoding="utf-8").partition("advice:")[0]
    (folder / "config.yaml").write_text(text + "advice: {method: fit, n_max: 3000000}\n", encoding="utf-8")


ALONE = {
    "unsafe": ("verdict", "greedy", None, [], "was unsafe in the reference set"),
    "lax": ("verdict", "small", stored(lambda tested: tested.update(risk=0.3)), [], "a risk limit of 0.3"),
    "new_model": ("verdict", "small", None, ["mse.operating_models={a: {}, b: {fecundity: 0.7}}"], "model b, which"),
    "changed_model": ("verdict", "small", None, ["mse.survey.bias=1.2"], "in mse.survey.bias"),
    "misfit": ("reference_set", "small", stored(lambda tested: tested["models"]["base"].update(misfits=["survey_fit"])),
               [], "No reference model fits the data"),
    "moved_survey": ("same_stock", "small", revise_survey, [], "surveys of 2018 differ"),
    "lost_survey": ("same_stock", "small", lambda folder: edit(folder / "stock/pup_surveys.csv", "2012,", "2011,"),
                    [], "surveys of 2012 are not among"),
    "revised_catch": ("same_stock", "small", lambda folder: edit(folder / "stock/catches.csv", "\n2010,", "\n2010,1"),
                      [], "have been revised by"),
    "overcatch": ("catches_since", "small", lambda folder: later(folder, 2022, catch=1500), [], "come to 4,500"),
    "no_catches": ("catches_since", "small", None, ["advice.year=2022"], "The catches end in 2019"),
    "overdue": ("monitoring", "small", lambda folder: later(folder, 2027), [], "was due in 2024"),
    "imprecise": ("monitoring", "small", lambda folder: later(folder, 2024, (2023, 70_000, 0.31)), [], "a CV of 0.31"),
    "skipped_surveys": ("monitoring", "small", lambda folder: later(folder, 2034, (2033, 90_000, 0.2)), [],
                        "planned for 2023, and the next was not made until 2033"),
    "backdated": ("same_stock", "small", lambda folder: later(folder, 2019, (2016, 400_000, 0.2)), [],
                  "did not have a survey of 2016"),
    "second_estimate": ("same_stock", "small", lambda folder: later(folder, 2019, (2018, 400_000, 0.2)), [],
                        "did not have a survey of 2018"),
    "too_few": ("new_surveys", "small", lambda folder: later(folder, 2024, (2023, 30_000, 0.3)), [], "exceptional"),
    "too_many": ("new_surveys", "small", lambda folder: later(folder, 2024, (2023, 400_000, 0.2)), [], "exceptional"),
    "depleted": ("status", "small", low_nmax, [], "puts the stock below Nlim"),
}  # fmt: skip


@pytest.mark.parametrize(("condition", "name", "change", "settings", "words"), ALONE.values(), ids=ALONE)
def test_each_condition_fails_alone(copy, condition, name, change, settings, words):
    if change:
        change(copy)
    advice = applied(
        copy, name, "--tested", copy / "out", "--strict", *(f"--set={each}" for each in settings), status=1
    )
    assert advice["failing"] == [condition]
    assert words in advice["check"]["message"]
    assert len(re.findall(": (passed|FAILED)", advice["check"]["message"])) == 7
    assert advice["outcome"]["kind"] == "no_advice"


def test_what_stays_within_the_conditions_passes(copy):
    later(copy, 2026, catch=1090)
    edit(copy / "stock/pup_surveys.csv", "54181", "55181")
    edit(copy / "config.yaml", "stock: stock", "stock: renamed")
    (copy / "stock").rename(copy / "renamed")
    (copy / "renamed/stock.yaml").unlink()
    advice = applied(copy, "small", "--tested", copy / "out", "--set", "mse.operating_models={another_name: {}}")
    assert advice["failing"] == []
    warnings = " ".join(advice["warnings"])
    for words in ("pup surveys up to 2019 have been revised", "only one model", "advice.year is not set"):
        assert words in warnings


def test_a_quota_of_which_only_a_part_was_taken_is_not_tested(tested):
    config = seal_assess.load_config(tested / "config.yaml", {"mse.implementation.factor": 0.05})
    only_small = {f"mse.procedures.{name}": None for name in ("index", "slow", "refit", "greedy")}
    study = seal_assess.mse(config.with_changes(only_small))
    assert (study.figures["verdicts"]["small"], "Only 5% of the quota" in study.rows[1]["reason"]) == (
        "undecided",
        True,
    )
    # An earlier release called it safe.
    path = seal_assess.save(study, "test", plots=())[0]
    document = read_json(path)
    document["tested"]["procedures"]["small"]["verdict"] = "safe"
    path.write_text(json.dumps(document), encoding="utf-8")
    advice = seal_assess.apply_procedure(config, "small", tested="test")
    assert (advice.outcome.kind, advice.outcome.cause) == ("no_advice", "as_tested")
    assert "only 5% of the quota was taken" in advice.procedure.faults["verdict"][0]


def test_safe_never_stands_alone(tested):
    advice = applied(tested, "index", "--tested", tested / "out")
    page = " ".join((tested / "out/mse.html").read_text(encoding="utf-8").split())
    (finding,) = (each for each in read_json(tested / "out/mse.json")["findings"] if each.startswith("index is"))
    for text in (advice["check"]["message"], page, finding):
        assert "safe over 40 years, with a risk limit of 0.05, in the reference set (base)" in text
        assert "the criterion of ICES" in text
        assert "unsafe in ice" in text
    assert "of the mean of the last 3 pup surveys" in page


def test_a_catch_that_is_never_revised_is_only_a_warning_for_a_tested_procedure(tested):
    strict = "--set", "checks.sustainable=0.9999999", "--set", "checks.sustainable_years=100"
    advice = applied(tested, "index", "--tested", tested / "out", "--strict", *strict)
    assert advice["verdict"].startswith("No check that decides the quota failed. For this procedure, the failure of")
    assert any(warning.startswith("The check sustainable fails") for warning in advice["warnings"])
    assert "sustainable" in applied(tested, "index", "--strict", *strict, status=1)["verdict"]


def test_the_last_quota_limits_the_rise_and_zero_does_not_lift_the_limit_silently(tested):
    assert applied(tested, "slow", "--last-quota", 100)["advised"]["total"] == pytest.approx(110)
    assert any("the last quota above zero" in each for each in applied(tested, "slow", "--last-quota", 0)["warnings"])


def test_wrong_files_are_refused(tested):
    flag = "--tested", tested / "out"
    applied(tested, "slow", "--last-quota", 100, out="before")
    previous = "--previous", "before"
    assert "Did you mean 'index'?" in applied(tested, "indx", *flag, status=2)
    assert "not the result of a closed loop" in applied(tested, "index", "--tested", "before/advice.json", status=2)
    assert "is not the advice of one model" in applied(tested, "slow", "--previous", tested / "out/mse.json", status=2)
    assert "was set by 'slow'" in applied(tested, "index", *previous, status=2)
    assert "would be overwritten" in applied(tested, "slow", *previous, out="before", status=2)
    assert "for another stock" in applied(
        tested, "slow", *previous, "--set=stock=eastice_harp", "--set=scale_se=null", status=2
    )
    assert "Give an earlier advice" in applied(tested, "slow", *previous, "--set", "last_year=2018", status=2)
    old = applied(tested, "index", "--tested", ROOT / "tests/release_2/outputs/mse")
    assert (old["check"]["status"], old["procedure"]["rate"]) == ("failed", 0.04)


def test_a_procedure_whose_settings_have_changed_decides_at_once(tested):
    applied(tested, "small", out="before")
    advice = applied(tested, "small", "--previous", "before", "--set", "mse.procedures.small.total=700")
    assert advice["advised"]["total"] == 700


def test_a_year_with_no_assessment_at_all_holds_the_quota_once(copy):
    first = applied(copy, "refit", out="2019")["advised"]["total"]
    later(copy, 2029)
    hopeless = "--set", "fixed={N_init: 1e4, M1: 0.5}"
    assert "No advice" in cli("advice", copy / "config.yaml", "--procedure", "refit", *hopeless, status=1).stderr
    held = applied(copy, "refit", *hopeless, "--set", "last_year=2024", "--previous", "2019", out="2024")
    assert (held["advised"]["total"], held["status"]) == (first, None)
    assert held["outcome"]["kind"] == "no_advice"
    assert applied(copy, "refit", *hopeless, "--previous", "2024")["advised"]["total"] == 0


def from_last_survey(seen):
    return None if seen.year == 2026 else 0.03 * seen.pup_surveys["estimate"][-1] + 0.1 * seen.quota


def observed(config, name, chosen, seed, count):
    """The loop's quotas, and for each replicate what had been observed by any year."""
    trials = Trials(config, operating_models(config), 2, seed, None)
    (stocks,) = trials.prepared(["base"])["base"].chunks
    candidate = procedure_of(config, name, chosen)
    today = assessed.FirstAssessment(config.data.last_year)
    if candidate.refits and not candidate.function:
        today = assessed.assess_today(seal_assess.fit(candidate.config), candidate.settings)
    quotas = run(config, stocks, candidate, today, False).quotas
    design = design_of(config, config, candidate)
    return quotas, [ObservationModel(stocks, row, Configs(config), design.schedule) for row in range(count)]


RULES = {
    "zero": {"rule": "zero"},
    "constant": {"rule": "constant", "total": 900},
    "index": {
        "rule": "pup_index",
        "rate": 0.03,
        "surveys": 1,
        "closed_below": 0.484,
        "full_above": 1.2,
        "max_change": 0.1,
    },
    "assessed": {"rule": "assessed", "option": "pbr", "max_change": 0.02, "changes": {"advice.recovery_factor": 0.3}},
    "function": None,
}


@pytest.mark.parametrize("name", RULES)
@pytest.mark.heavy
def test_year_by_year_the_real_quota_is_that_of_the_loop(tmp_path, monkeypatch, name):
    def failing_at_times(config, *arguments, check=assessed.check_precision):
        return Check("precision", False, "") if config.data.last_year in (2024, 2026) else check(config, *arguments)

    monkeypatch.setattr(assessed, "check_precision", failing_at_times)
    block = {
        "truth": "estimate",
        "years": 13,
        "replicates": 1,
        "survey": {"every": 2, "lag": 1, "cv": 0.3, "first": 2021},
    }
    block["procedures"] = {"a": RULES[name]}
    path = own_stock(
        tmp_path, f"model: M01-M11-F0-A0\nadvice: {{method: fit}}\n{NO_ALTERNATIVES}mse: {json.dumps(block)}"
    )
    config = seal_assess.load_config(path)
    functions = {} if RULES[name] else {"a": from_last_survey}
    seal_assess.save(seal_assess.mse(config, procedures=functions), "test", plots=())
    quotas, (observer,) = observed(config, "a", config.settings.mse.procedures["a"] or from_last_survey, 1, 1)

    found, previous = [], None
    for year in range(2019, 2032):
        for table, columns in (("catches", 3), ("pup_surveys", 4), ("fecundity", 3)):
            rows = getattr(observer.up_to(year, 0.0).config.data, table).records()
            lines = [list(rows[0])[:columns], *(list(row.values())[:columns] for row in rows)]
            (tmp_path / f"stock/{table}.csv").write_text("", encoding="utf-8")
            add(tmp_path, table, *lines)
        arguments = {"procedures": functions, "tested": "test", "previous": previous, "starts": 2}
        advice = seal_assess.apply_procedure(seal_assess.load_config(path), "a", **arguments)
        previous = seal_assess.save(advice, str(year), plots=())[0]
        found.append(advice.advised.total)
    # The loop's standard errors are one-sided differences.
    assert found == pytest.approx(quotas[0].tolist(), rel=1e-3)
    if name in ("index", "assessed"):
        positive = np.array(list(dict.fromkeys(each for each in found if each)))
        assert 0 in found
        assert np.isclose(positive[1:] / positive[:-1], 1 + RULES[name]["max_change"]).any()
    if name == "assessed":
        assert found[5] == found[4] > found[7] == 0


def test_a_function_that_has_changed_is_not_the_one_that_was_tested(tested):
    config = seal_assess.load_config(tested / "config.yaml", {"mse": {"truth": "estimate", "replicates": 1}})
    seal_assess.save(seal_assess.mse(config, procedures={"mine": from_last_survey}), "test", plots=())
    advice = seal_assess.apply_procedure(config, "mine", procedures={"mine": lambda seen: 5.0}, tested="test")
    assert advice.advised.total == 5
    assert "The source of the function has changed" in checks(advice)["as_tested"].message
    assert "apply_procedure" in applied(tested, "mine", "--tested", "test", status=2)


@pytest.mark.parametrize(
    ("path", "procedure", "plan"),
    [
        (ROOT / "tests/release_3/indexed.yaml", {"rule": "constant", "total": 1200}, {"every": 1}),
        (ROOT / "configs/westice_harp_2014.yaml", {"rule": "pup_index", "rate": 0.03}, {"every": 3, "lag": 1}),
    ],
    ids=["yearly_index", "pup_surveys"],
)
@pytest.mark.slow
def test_a_correct_model_seldom_raises_a_false_alarm(path, procedure, plan):
    count = 500
    block = {
        "years": 30,
        "survey": plan,
        "implementation": {"cv": 0.3},
        "procedures": {"a": procedure},
    }
    config = seal_assess.load_config(path, {"mse": block})
    tested = seal_assess.mse(config).tested
    settings = config.settings.mse.procedures["a"]
    candidate = procedure_of(config, "a", settings)
    names = "new_surveys", "catches_since", "monitoring"
    years = [config.data.last_year + step for step in (1, 2, 3, 4, 5, 10, 20, 30)]
    alarms = np.zeros((len(names), count, len(years)), dtype=bool)
    for row, observer in enumerate(observed(config, "a", settings, 2, count)[1]):
        for column, year in enumerate(years):
            seen = observer.up_to(year, 0.0).config
            case = conditions.Case(seen, candidate._replace(config=seen), "a", tested, False, None, None)
            alarms[:, row, column] = [conditions._judged(name, case).status != "passed" for name in names]
    in_worst_year, ever = alarms.mean(axis=1).max(axis=1), alarms.any(axis=2).mean(axis=1)
    print(f"False alarms of {names}: {in_worst_year} in the worst year, and {ever} in any year.")
    assert ever[0] <= 0.1 + 2 * math.sqrt(0.09 / count)
    assert in_worst_year[1] <= 0.02
    assert not ever[2]


def test_the_predictions_come_from_a_bounded_number_of_replicates(monkeypatch):
    monkeypatch.setattr("seal_assess.management.closed_loop.replicates.PREDICTING", 2000)
    config = seal_assess.load_config(
        ROOT / "tests/release_3/indexed.yaml", {"mse": {"truth": "estimate", "years": 2, "replicates": 2100}}
    )
    trials = Trials(config, operating_models(config), 1, 1, None)
    candidate = procedure_of(
        config, "a", seal_assess.load_config(ROOT / "tests/release_3/small.yaml").settings.mse.procedures["fixed"]
    )
    ((_, runs, _, _),) = trials._runs("a", candidate, ["base"], True)
    assert (len(runs.total), len(runs.surveys["moult"]), len(runs.reported)) == (2100, 2000, 2000)
