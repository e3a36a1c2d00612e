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
    (tmp_path / "b.json").write_text(json.dumps(document))
    assert seal_assess.compare("a", "b.json").figures["beyond_tolerance"] == 1


def test_a_failed_fit_agrees_with_nothing():
    failed = saved(QUICK, "b", "--set", "fixed={N_init: 1e4, M1: 0.5}", status=1)
    assert "The new fit did not converge" in cli("compare", saved(QUICK, "a"), failed, status=1).stdout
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
    (tmp_path / "x.json").write_text(text)
    assert words in cli("compare", "x.json", "x.json", status=2).stderr


def test_a_result_in_format_1_opens():
    """Users have such files. This one is never rewritten."""
    path = ROOT / "tests/release_1/result.json"
    study = seal_assess.compare(path, path)
    assert study.passed
    assert (study.rows[0]["item"], study.rows[0]["old"]) == ("objective", pytest.approx(56.5762, abs=1e-4))
