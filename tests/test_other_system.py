"""The same seed gives other draws on another system, so a result says where it was made."""

import json
import sysconfig

import pytest
from helpers import QUICK, cli, own_stock, read_json
from sheets import changes_from, sheet_of, stored, words_of
from test_changes import OFFICIAL, advise

HERE = sysconfig.get_platform()
SYSTEMS = pytest.mark.parametrize(("system", "differs"), [("other-cpu", True), (HERE, False), (None, False)])


def move(path, system):
    """With None, it is as an earlier release wrote it."""
    document = read_json(path)
    assert document["versions"].pop("system") == HERE
    document["versions"] |= {"system": system} if system else {}
    path.write_text(json.dumps(document), encoding="utf-8")


@SYSTEMS
def test_a_comparison_names_another_system_and_does_not_fail_for_it(tmp_path, system, differs):
    for name in "ab":
        cli("fit", QUICK, "--starts", 1, "--no-plots", "--out", name)
    move(tmp_path / "a/result.json", system)
    shown = cli("compare", "a", "b", "--strict", "--no-plots").stdout
    assert ("Versions that differ: system." in shown) == ("system" in shown) == differs


@SYSTEMS
def test_the_sheet_says_that_the_previous_advice_is_from_another_system(tmp_path, system, differs):
    advice = advise(own_stock(tmp_path, OFFICIAL))
    stored(advice, tmp_path / "advice.json")
    move(tmp_path / "advice.json", system)
    text = words_of(sheet_of(advice, changes_from(tmp_path / "advice.json", advice)))
    assert (f"made on another system (other-cpu, against {HERE} now)" in text) == ("another system" in text) == differs
