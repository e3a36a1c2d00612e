import json

import pytest
from helpers import QUICK, ROOT, cli, edit, own_stock, read_csv, read_json

import seal_assess


def saved(path, out, *options, status=0):
    cli("fit", path, "--out", out, "--no-plots", *options, status=status)
    return f"{out}/result.json"


def test_the_same_result_from_other_starts_agrees():
    shown = cli("compare", saved(QUICK, "a"), saved(QUICK, "b", "--seed", 4)).stdout
    assert "The results agree" in shown
    assert "The inputs are the same" in shown


def test_changed_inputs_are_named_and_tolerances_apply(tmp_path):
    path = own_stock(tmp_path)
    old = saved(path, "a")
    edit(tmp_path / "stock/pup_surveys.csv", "54181", "54581")
    new = saved(path, "b", "--set", "priors.M0.sd=0.21")
    shown = cli("compare", old, new, "--out", "out", status=1).stdout
    for words in ("Settings that differ: priors.M0.sd", "stock/pup_surveys.csv", "pup_surveys differ in 2018"):
        assert words in shown
    assert (tmp_path / "out/compare.png").exists()
    assert any(
        row["item"] == "total" and row["beyond_tolerance"] == "true" for row in read_csv(tmp_path / "out/compare.csv")
    )
    loose = ("--tolerance", 0.1, "--se-tolerance", 0.1, "--objective-tolerance", 1, "--no-plots")
    cli("compare", "a", "b", *loose)
    cli("compare", "a", "b", *loose, "--strict", status=1)


def test_a_changed_standard_error_alone_is_found(tmp_path):
    document = read_json(tmp_path / saved(QUICK, "a"))
    document["abundance"]["1990"]["pups"]["se"] *= 1.02
    (tmp_path / "b.json").write_text(json.dumps(document), encoding="utf-8")
    assert seal_assess.compare("a", "b.json").figures["beyond_tolerance"] == 1


def test_a_failed_fit_agrees_with_nothing():
    failed = saved(QUICK, "b", "--set", "fixed={N_init: 1e4, M1: 0.5}", status=1)
    assert "The new fit did not converge" in cli("compare", saved(QUICK, "a"), failed, status=1).output
    cli("compare", failed, failed, status=1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "is not JSON"),
        ("[]", "is not the result of a fit"),
        ('{"format_version": 2, "abundance": {}}', "Upgrade"),
        ('{"format_version": 1, "abundance": 3}', "is missing"),
    ],
)
def test_a_file_that_is_no_result(tmp_path, text, words):
    (tmp_path / "x.json").write_text(text, encoding="utf-8")
    assert words in cli("compare", "x.json", "x.json", status=2).stderr


def test_a_result_in_format_1_opens():
    """Users have such files. This one is never rewritten."""
    path = ROOT / "tests/release_1/result.json"
    study = seal_assess.compare(path, path)
    assert study.passed
    assert (study.rows[0]["item"], study.rows[0]["old"]) == ("objective", pytest.approx(56.5762, abs=1e-4))


def changed(tmp_path, change, version="9.0"):
    """A stored result, and the same as another release might write it."""
    document = read_json(ROOT / "tests/release_1/result.json")
    (tmp_path / "a.json").write_text(json.dumps(document), encoding="utf-8")
    change(document)
    document["versions"]["seal-assess"] = version or document["versions"]["seal-assess"]
    (tmp_path / "b.json").write_text(json.dumps(document), encoding="utf-8")
    return "a.json", "b.json"


ADDITIONS = {
    "check novel (not passed)": lambda new: new["checks"].append({"name": "novel", "passed": False, "message": ""}),
    "abundance novel": lambda new: [row.update(novel=row["pups"]) for row in new["abundance"].values()],
}


@pytest.mark.parametrize("words", ADDITIONS)
def test_what_a_later_release_adds_is_listed_and_is_no_difference(tmp_path, words):
    pair = changed(tmp_path, ADDITIONS[words])
    for order, side in ((pair, "new"), (pair[::-1], "old")):
        shown = cli("compare", *order, "--strict", "--no-plots").stdout
        assert (
            f"Only in the {side} result (added by its later release, so not counted as a difference): {words}." in shown
        )
    assert (
        f"Only in the new result: {words}."
        in cli("compare", *changed(tmp_path, ADDITIONS[words], None), status=1).stdout
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda new: new["checks"].pop(0),
        lambda new: new["checks"][0].update(passed=False),
        lambda new: new["parameters"].pop("M0"),
        lambda new: new["abundance"].pop("1990"),
        lambda new: new["abundance"]["1990"]["total"].update(estimate=1.0),
    ],
)
def test_what_a_later_release_loses_or_changes_is_a_difference(tmp_path, change):
    assert not seal_assess.compare(*changed(tmp_path, change)).passed


def test_a_later_release_s_setting_differs_only_where_it_is_not_the_default(tmp_path):
    paths = changed(tmp_path, lambda new: None)
    old = read_json(tmp_path / "a.json")
    del old["config"]["advice"]["horizon"]
    (tmp_path / "a.json").write_text(json.dumps(old), encoding="utf-8")
    assert not seal_assess.compare(*paths).figures["inputs_differ"]
    edit(tmp_path / "b.json", '"horizon": 15', '"horizon": 10')
    assert seal_assess.compare(*paths).figures["inputs_differ"]
