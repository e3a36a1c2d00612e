"""The steps from an earlier advice to the present one, and the documents of a meeting. Later data are INVENTED."""

import json
import shutil

import docx
import numpy as np
import pytest
from helpers import CONFIGS, NO_ALTERNATIVES, ROOT, STOCKS, cli, config, edit, own_stock, read_csv, read_json
from sheets import changes_from, passing, sheet_of, stored, words_of
from test_applied import CONFIG as WITH_PROCEDURES
from test_applied import add, later
from test_report import FAST, tables_of, text_of

import seal_assess
from seal_assess.cli import reporting
from seal_assess.inference.checks.check import Check
from seal_assess.management.applied.apply import Request, with_checks
from seal_assess.management.changes.inputs import Inputs, with_present_data
from seal_assess.management.changes.tables import are_same

OFFICIAL = "model: M01-M11-F0-A0\nscale_se: mark-recapture\n" + NO_ALTERNATIVES


def advise(path, changes=None, seed=1):
    case = seal_assess.load_config(path, {"advice.method": "fit"} | (changes or {}))
    return seal_assess.advise(seal_assess.fit(case, starts=2, seed=seed))


def names(changes):
    return [step.name for step in changes.steps]


def assert_step_is(step, advice, year=2019):
    assert step.quota == pytest.approx(advice.advised.total, rel=1e-4)
    assert step.relative == pytest.approx(advice.relative.estimate, rel=1e-4)
    assert step.rule == advice.rule_result.rule
    assert step.total == pytest.approx(advice.unhunted_stock.estimate[year - advice.years[0]], rel=1e-4)


def test_each_step_is_the_advice_that_its_inputs_give_when_they_are_changed_by_hand(tmp_path):
    path = own_stock(tmp_path, OFFICIAL)
    years = {"advice.year": 2019, "advice.first_catch_year": 2021, "advice.base_year": 2019}
    moved = {key: year + 3 for key, year in years.items()}
    by_hand = [advise(path, years)]
    previous = stored(by_hand[0], tmp_path / "advice.json")
    edit(tmp_path / "stock/pup_surveys.csv", "2012,89590", "2012,99590")
    by_hand.append(advise(path, years))
    later(tmp_path, 2022, catch=4000)
    by_hand.append(advise(path, moved | {"advice.recent_years": 8}))
    add(tmp_path, "pup_surveys", (2022, 140_000, 0.1, "aerial"))
    by_hand.append(advise(path, moved | {"advice.recent_years": 8}))
    add(tmp_path, "fecundity", (2021, 0.85, 0.03))
    by_hand.append(advise(path, moved))
    by_hand.append(advise(path, moved | {"priors.M1.sd": 0.05}))
    by_hand.append(advise(path, moved | {"priors.M1.sd": 0.05, "advice.probability": 0.82}))

    changes = changes_from(previous, by_hand[-1])
    assert names(changes) == [
        *("earlier_inputs", "revised_data", "added_catches", "added_surveys", "other_added_data"),
        *("model", "advice_settings"),
    ]
    for step, advice in zip(changes.steps, by_hand, strict=True):
        assert_step_is(step, advice)
    assert {step.rule for step in changes.steps} == {"n70"}
    text = words_of(sheet_of(passing(by_hand[-1]), changes))
    before, after = (f"{int(each.advised.total):,} adult equivalents a year" for each in by_hand[2:4])
    assert "most was the new pup survey (140,000 pups in 2022), which changed the calculated catch" in text
    assert f"catch from {before} to {after}" in text
    assert "The data in use are the same" not in text


def test_data_that_grow_too_old_are_the_cause_and_not_the_added_catches(tmp_path):
    path = own_stock(tmp_path, OFFICIAL)
    previous = stored(advise(path), tmp_path / "advice.json")
    later(tmp_path, 2024)
    advice = advise(path)
    changes = changes_from(previous, advice)
    assert [(step.name, step.rule) for step in changes.steps] == [
        ("earlier_inputs", "n70"),
        ("added_catches", "n70"),
        ("older_data", "no_recent_survey"),
    ]
    text = words_of(sheet_of(advice, changes))
    assert "most was the greater age of the data" in text
    assert "left the stock with no recent accurate survey" in text


def test_a_last_year_that_hides_new_data_is_not_called_the_same_data_alone(tmp_path):
    path = own_stock(tmp_path, OFFICIAL + "last_year: 2013\n")
    previous = stored(advise(path), tmp_path / "advice.json")
    later(tmp_path, 2022, (2022, 90_000, 0.2))
    advice = advise(path)
    changes = changes_from(previous, advice)
    assert names(changes) == ["earlier_inputs"]
    text = words_of(sheet_of(advice, changes))
    assert "The stock has newer data, which were left out" in text
    assert "the surveys of 2018, 2022" in text
    lifted = changes_from(previous, advise(path, {"last_year": 2019}))
    assert names(lifted) == ["earlier_inputs", "added_catches", "added_surveys", "other_added_data"]


@pytest.mark.slow
def test_another_seed_is_within_the_monte_carlo_error(tmp_path):
    case = config("westice_harp_2019", {"sample": {"chains": 8}})
    advices = (passing(seal_assess.advise(seal_assess.sample(case, seed=seed, jobs=1))) for seed in range(1, 9))
    first = next(advices)
    second = next(each for each in advices if each.advised_option.printed != first.advised_option.printed)
    text = words_of(sheet_of(second, changes_from(stored(first, tmp_path / "advice.json"), second)))
    assert "is within the Monte Carlo error" in text
    assert "mattered most" not in text


def test_the_steps_begin_at_the_advice_of_the_last_release(tmp_path):
    previous = ROOT / "tests/release_3/outputs/advice/advice.json"
    old = read_json(previous)
    advice = advise(CONFIGS / "westice_harp_2019.yaml")
    first = changes_from(previous, advice).steps[0]
    error = old["options"][old["advised"]["option"]]["monte_carlo_se"]
    assert first.quota == pytest.approx(old["advised"]["total"], abs=3 * np.hypot(error, first.error))
    assert first.total == pytest.approx(old["status"]["total"]["estimate"], rel=0.01)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("westice_harp", {}),
        ("westice_harp", {"model": "M01-M11-F0-A0", "forecast.drivers": {"cod": 9e5, "capelin": 3e5}}),
        ("westice_harp_2014", {"first_year": 1960, "ogive": 2009}),
        ("westice_hooded", {"last_year": 2006}),
        ("simulated_crowded", {"last_year": 2015}),
        ("simulated_ages", {"catch_ages": "sampled", "age_samples.last_age": 12}),
        ("eastice_leslie", {}),
    ],
)
def test_the_stored_tables_make_the_same_config_again(name, changes):
    case = config(name, changes)
    inputs = Inputs(case.resolved(), case.data.tables, 1.0)
    for tables in (inputs.config(case).with_changes({}).data.tables, with_present_data(inputs, case)):
        assert are_same(
            *({key: each for key, each in side.items() if key != "catch_ages"} for side in (tables, inputs.tables))
        )
        if "catch_ages" in inputs.tables:
            assert tables["catch_ages"]["share"] == pytest.approx(case.data.catch_ages["share"])


def test_drivers_and_a_change_of_model(tmp_path):
    drivers = {"model": "M01-M11-F0-A2", "drivers.resource.series": "capelin", "fixed.A": 0.1}
    path = own_stock(tmp_path, OFFICIAL)
    old = advise(path, drivers | {"last_year": 2017})
    advice = advise(path)
    changes = changes_from(stored(old, tmp_path / "advice.json"), advice)
    assert names(changes) == ["earlier_inputs", "added_catches", "added_surveys", "other_added_data", "model"]
    assert_step_is(changes.steps[0], old, 2017)
    assert_step_is(changes.steps[3], advise(path, drivers), 2017)


def test_an_ogive_with_no_period_has_no_year(tmp_path):
    path = own_stock(tmp_path, OFFICIAL)
    ogive = tmp_path / "stock/maturity.csv"
    ogive.write_text("age,proportion\n" + "".join(f"{age},{int(age > 5)}\n" for age in range(1, 21)), encoding="utf-8")
    previous = stored(advise(path), tmp_path / "advice.json")
    edit(ogive, "5,0", "5,0.5")
    advice = advise(path)
    assert "Maturity: revised." in words_of(sheet_of(advice, changes_from(previous, advice)))


@pytest.mark.slow
def test_an_ensemble_is_followed_member_by_member(tmp_path):
    path = own_stock(tmp_path, OFFICIAL + "ensemble: {members: {a: {}, b: {fecundity: 0.75}}, weights: {a: 1, b: 3}}\n")

    def pooled(changes=None):
        return seal_assess.ensemble(seal_assess.load_config(path, changes), starts=2)

    old = pooled({"last_year": 2018})
    seal_assess.save(old, "old", plots=())
    changes = changes_from(tmp_path / "old", pooled({"ensemble.weights.b": 1}).advice)
    assert names(changes) == ["earlier_inputs", "added_catches", "model"]
    assert_step_is(changes.steps[0], old.advice, 2018)
    assert_step_is(changes.steps[1], pooled().advice, 2018)


def test_a_procedure_keeps_its_quota_until_the_survey_is_added(tmp_path):
    path = own_stock(tmp_path, WITH_PROCEDURES + NO_ALTERNATIVES)
    old = seal_assess.apply_procedure(seal_assess.load_config(path), "index", starts=2, jobs=1)
    previous = stored(old, tmp_path / "advice.json")
    later(tmp_path, 2022, (2022, 40_000, 0.2))
    advice = seal_assess.apply_procedure(seal_assess.load_config(path), "index", previous=previous, starts=2, jobs=1)
    changes = changes_from(previous, advice, Request("index"))
    assert [step.quota for step in changes.steps[:3]] == [old.advised.total, old.advised.total, advice.advised.total]
    assert changes.causes[0].names == ("added_surveys",)
    by_rule = advise(path)
    text = words_of(sheet_of(by_rule, changes_from(previous, by_rule)))
    assert "The basis was the management procedure \u201cindex\u201d, and is now the ICES control rule" in text


@pytest.mark.parametrize(
    ("damage", "obstacle"),
    [
        (lambda file: file.pop("data"), "no_data"),
        (lambda file: file["data"]["catches"]["pups"].pop(), "unreadable"),
        (lambda file: file["data"]["pup_surveys"].pop("cv"), "unreadable"),
        (lambda file: file["config"].update(of_a_later_release=1), "unreadable"),
        (lambda file: file.update(status=None), "no_assessment"),
        (lambda file: file["status"].update(year=2030), "later"),
    ],
)
def test_a_file_that_holds_too_little_says_so(tmp_path, damage, obstacle):
    advice = advise(CONFIGS / "westice_hooded_2019.yaml")
    previous = stored(advice, tmp_path / "advice.json")
    file = read_json(previous)
    damage(file)
    previous.write_text(json.dumps(file), encoding="utf-8")
    changes = changes_from(previous, advice)
    assert (changes.obstacle, changes.steps) == (obstacle, [])
    assert "cannot be traced step by step" in words_of(sheet_of(advice, changes))


def test_a_folder_with_two_different_advices_is_refused(tmp_path):
    for name, horizon in (("advice.json", 10), ("report_advice.json", 15)):
        stored(advise(CONFIGS / "westice_harp_2019.yaml", {"advice.horizon": horizon}), tmp_path / name)
    assert "their advice differs" in cli("report", CONFIGS / "westice_harp.yaml", "--previous", ".", status=2).stderr


@pytest.mark.slow
def test_one_document_for_a_meeting_survives_a_stock_that_fails(tmp_path):
    hooded = CONFIGS / "westice_hooded_2019.yaml"
    (tmp_path / "before/older_name").mkdir(parents=True)
    stored(advise(hooded, {"last_year": 2017}), tmp_path / "before/older_name/advice.json")
    (tmp_path / "broken.yaml").write_text("stock: nowhere\nmodel: M01-M11-F0-A0\n", encoding="utf-8")
    arguments = (*FAST, "--no-posterior", "--previous", "before", "--format", "docx", "--out", "meeting")
    shown = cli("report", "broken.yaml", hooded, *arguments, status=2)
    assert "broken.yaml: has no sheet" in shown.stderr
    top, own = (tmp_path / "meeting" / name for name in ("advice_sheet.html", "westice_hooded_2019/advice_sheet.html"))
    summary, *others = tables_of(top)
    assert [(row[0], row[4]) for row in summary[1:]] == [
        ("broken", "No assessment"),
        ("Greenland Sea hooded seal", "No catch from 2020"),
    ]
    assert others == tables_of(own)
    assert "2018 added (12,977 pups" in text_of(top)
    assert len(docx.Document(top.with_suffix(".docx")).inline_shapes) == 1
    assert len(read_csv(own.with_name("changes.csv"))) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("a/x.yaml", "b/X.yaml"), "have the same name"),
        (("a.yaml", "b.yaml", "--previous", ".", "--out", "."), "would be overwritten"),
        (("a.yaml", "b.yaml", "--previous", "."), "has no folder with the advice"),
        (("a.yaml", "b.yaml", "--ensemble"), "apply to one config"),
        (("a.yaml", "--ensemble", "--procedure", "x"), "Choose one"),
        (("a.yaml", "--tested", "mse.json"), "apply to a procedure"),
        ((CONFIGS / "westice_hooded.yaml", "--ensemble"), "ensemble.members: there is none"),
    ],
)
def test_a_report_refuses_what_it_cannot_do(arguments, message):
    assert message in cli("report", *arguments, status=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize("basis", ["procedure", "ensemble"])
def test_the_report_of_another_basis_can_be_rerun_elsewhere(tmp_path, monkeypatch, basis):
    path = own_stock(tmp_path, WITH_PROCEDURES + "ensemble: {members: {a: {}, b: {fecundity: 0.75}}}\n")
    flags = ["--ensemble"]
    if basis == "procedure":
        cli("mse", path, "--tune", "index.rate", "--jobs", 1, "--no-plots", "--out", "test")
        flags = ["--procedure", "index", "--tested", "test"]
    cli("report", path, *FAST, *flags, "--out", "out")
    first = read_json(tmp_path / "out/report_advice.json")
    assert first["advised"]["total"] > 0
    assert "should be no more than" in text_of(tmp_path / "out/advice_sheet.html")
    assert (basis == "ensemble") == ("b.retrospective" in [each["name"] for each in first["checks"]])
    moved = shutil.copytree(tmp_path / "out/rerun", tmp_path / "elsewhere/rerun")
    shutil.rmtree(tmp_path / "stock")
    monkeypatch.chdir(moved.parent)
    cli(*(moved / "config.yaml").read_text(encoding="utf-8").splitlines()[1].split()[2:], "--jobs", 1)
    again = read_json(moved.parent / "repeated/report_advice.json")
    assert (again["advised"], again["verdict"]) == (first["advised"], first["verdict"])


def test_a_survey_whose_year_is_corrected_is_revised_and_not_new(tmp_path):
    path = own_stock(tmp_path, OFFICIAL)
    earlier = stored(passing(advise(path)), tmp_path / "advice.json")
    edit(tmp_path / "stock/pup_surveys.csv", "2018,", "2017,")
    advice = passing(advise(path))
    changes = changes_from(earlier, advice)
    assert names(changes) == ["earlier_inputs", "revised_data"]
    text = words_of(sheet_of(advice, changes))
    assert "What mattered most was the revision of the pup surveys" in text
    assert "new pup survey" not in text


def test_more_ages_are_a_setting_and_no_revision_of_maturity(tmp_path):
    path = own_stock(tmp_path, OFFICIAL)
    earlier = stored(passing(advise(path)), tmp_path / "advice.json")
    advice = with_checks(passing(advise(path, {"ages": 40})), Check("retrospective", False, ""))
    text = words_of(sheet_of(advice, changes_from(earlier, advice)))
    assert "The data in use are the same. The full report lists 1 setting that changed." in text
    assert "It had not been through the check \u201cStability as new surveys arrive\u201d, which now fails." in text


def test_a_change_is_in_adult_equivalents(tmp_path):
    path = own_stock(tmp_path, OFFICIAL)
    before = passing(advise(path))
    edit(tmp_path / "stock/pup_surveys.csv", "2018,54181", "2018,60181")
    advice = passing(advise(path, {"advice.pup_share": 0.8}))
    changes = changes_from(stored(before, tmp_path / "advice.json"), advice)
    _, pups, adults = advice.advised_option.printed
    rise = adults + pups // 2 - int(before.advised.total)
    assert f"has risen by {rise:,} adult equivalents" in words_of(sheet_of(advice, changes))
    # In seals, the share of pups would be the larger cause.
    assert changes.steps[2].quota - changes.steps[1].quota > changes.steps[1].quota - changes.steps[0].quota
    assert [move.names for move in changes.causes] == [("revised_data",)]


@pytest.mark.heavy
def test_a_meeting_is_never_a_mix_of_two_runs(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / f"{name}.yaml").write_text("stock: westice_hooded\nmodel: M01-M11-F0-A0\n", encoding="utf-8")
    monkeypatch.setattr("seal_assess.output.documents.report._figures", lambda _: {})
    arguments = "report", "a.yaml", "b.yaml", *FAST, "--no-posterior", "--set", f"stock={STOCKS / 'westice_hooded'}"
    cli(*arguments, "--out", "m")
    assert not (tmp_path / "m/UNFINISHED.txt").exists()

    def until_b(config, *rest, assess=reporting.assess):
        if config.name == "b":
            raise KeyboardInterrupt
        return assess(config, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(reporting, "assess", until_b)
        cli(*arguments, "--out", "m", status=130)
    assert "has not been finished" in text_of(tmp_path / "m/advice_sheet.html")
    assert "never finished" in cli(*arguments, "--previous", "m", "--out", "next", status=2).stderr

    (tmp_path / "b.yaml").write_text("model: none\n", encoding="utf-8")
    assert "have been moved to" in cli(*arguments, "--out", "m", status=2).stderr
    assert [path.parent.name for path in tmp_path.glob("m/*/report_advice.json")] == ["a"]
    assert (tmp_path / "m/outdated_results/b_1/report_advice.json").exists()
    assert not (tmp_path / "m/UNFINISHED.txt").exists()
