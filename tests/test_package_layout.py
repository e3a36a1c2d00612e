"""The layout of the package. Imports inside functions, and those for types alone, count too."""

import ast
import graphlib
import re
from collections import Counter

import pytest
from helpers import ROOT

PACKAGE = ROOT / "seal_assess"
LAYERS = (
    *("compiled", "reading", "observations", "inputs", "models", "inference", "advice", "procedures", "studies"),
    *(
        "management.simulation",
        "management.closed_loop",
        "management.monitoring",
        "management.applied",
        "management.changes",
        "management",
    ),
    *("output", "cli"),
)
TREES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_bytes())
    for path in PACKAGE.rglob("*.py")
    if path.parent != PACKAGE or not path.name.startswith("__")
}


def imported_by(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            assert not any(each.name.startswith("seal_assess") for each in node.names)
        elif isinstance(node, ast.ImportFrom) and (node.level or node.module.startswith("seal_assess")):
            for each in node.names:
                assert not re.match("_[a-zA-Z]", each.name)
                whole = f"{node.module}.{each.name}".removeprefix("seal_assess.")
                yield whole if whole in TREES else whole.rpartition(".")[0]


IMPORTS = {name: set(imported_by(tree)) for name, tree in TREES.items()}


def layer(module):
    """The few modules that all packages share come before them all."""
    found = next((place for place, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}.")), -1)
    assert found >= 0 or (PACKAGE / f"{module}.py").exists(), module
    return found


def reached_from(modules):
    found = set(modules)
    while more := {each for name in found for each in IMPORTS[name]} - found:
        found |= more
    return found


def test_no_import_runs_upward():
    assert [(name, each) for name, own in IMPORTS.items() for each in own if layer(each) > layer(name)] == []


def test_no_files_import_each_other_in_a_circle():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) == len(TREES)


def test_the_real_quota_needs_nothing_that_runs_a_simulation():
    reached = reached_from(name for name in TREES if name.startswith("management.applied."))
    assert {name for name in reached if name.startswith(("management.simulation", "management.closed_loop"))} == {
        *("management.simulation.operating", "management.simulation.means"),
        *(f"management.closed_loop.{name}" for name in ("tested", "fingerprints", "verdicts", "meaning")),
    }


def test_no_two_classes_have_the_same_name():
    names = Counter(node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


@pytest.mark.parametrize("name", LAYERS)
def test_the_manual_has_each_package(name):
    assert f"| `{name.replace('.', '/')}` |" in (ROOT / "docs/developers/development.md").read_text(encoding="utf-8")
