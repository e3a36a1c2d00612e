"""No code reads a sentence: with other words, the same notes are kept and the same faults are grouped."""

import itertools

import pytest
from helpers import config, own_stock
from test_import import write_folder

import seal_assess
from seal_assess.inputs.wgharp import read_wgharp
from seal_assess.management.validation import validate_config
from seal_assess.notes import Note
from seal_assess.output.documents.full_report import _with_text_below
from seal_assess.output.listings import number, of_rows
from seal_assess.reading import faults


def reword_notes(monkeypatch):
    """Every note gets words that no other has, so any comparison of sentences goes wrong."""
    make = Note.__new__
    numbers = itertools.count()
    monkeypatch.setattr(Note, "__new__", lambda cls, text, *rest: make(cls, f"{next(numbers)} are skipped.", *rest))


IDLE = {"ar_start": 1990, "first_year": 1950, "priors.M0.mean": -1.3, "advice.method": "fit"}
COPIES = {"same": {"priors.M1.sd": 0.2}, "own": {"forecast.drivers": {"recent": 3}}}
BLOCKS = {
    "alternatives": {"advice.alternatives": COPIES},
    "ensemble": {"ensemble.members": COPIES},
    "sweep": {"sweep.variants": COPIES | {"later": {"first_year": 1960}}},
    "closed_loop": {
        "mse.operating_models": COPIES,
        "mse.implementation.factor": 0.2,
        "mse.procedures": {"today": {"rule": "assessed", "max_change": 20}},
    },
}


@pytest.mark.parametrize("block", BLOCKS)
def test_a_changed_config_adds_the_same_warnings(monkeypatch, block):
    def levels():
        return [note.level for note in validate_config(config("westice_harp_2019", IDLE | BLOCKS[block]))[0]]

    before = levels()
    assert before.count("warning") >= 4
    reword_notes(monkeypatch)
    assert levels() == before


@pytest.mark.parametrize("name", ["ensemble", "sweep"])
def test_a_study_keeps_the_same_warnings(monkeypatch, name):
    def count():
        study = getattr(seal_assess, name)(config("westice_harp_2019", IDLE | BLOCKS[name]))
        return sum(note.level == "warning" for note in (*study.notes, *study.findings))

    before = count()
    assert before >= 3
    reword_notes(monkeypatch)
    assert count() == before


def test_an_import_keeps_the_same_notes(monkeypatch, tmp_path):
    folder = write_folder(tmp_path / "old", "admb")
    before = len(read_wgharp(folder, "admb").notes)
    assert before
    reword_notes(monkeypatch)
    assert len(read_wgharp(folder, "admb").notes) == before


def test_faults_are_grouped_by_their_file_column_and_kind(monkeypatch, tmp_path):
    path = own_stock(tmp_path)
    rows = [f"{year},{'x' if year < 1951 else ''},{-1 if year < 1948 else 'y'}" for year in range(1946, 1956)]
    (tmp_path / "stock/catches.csv").write_text("\n".join(["year,pups,adults", *rows]), encoding="utf-8")

    def found():
        with pytest.raises(seal_assess.InputError) as error:
            seal_assess.load_config(path)
        return error.value.faults

    before = found()
    assert len(before) == 5
    assert [(each.line, each.column, each.kind) for each in before[1:3]] == [(2, 2, "range"), (3, 2, "range")]
    numbers = itertools.count()
    fault = faults.Fault
    monkeypatch.setattr(
        fault,
        "__new__",
        lambda cls, place, problem, new=fault.__new__, **facts: new(
            cls, "Somewhere", "abcdefghijklmnopqrstuvwxyz"[next(numbers)], **facts
        ),
    )
    assert len(found()) == 5


def test_a_long_column_is_found_whatever_its_heading():
    listing = of_rows("Peels", [{"peel": 1, "reason": "It failed"}], {"peel": number, "reason": number})
    moved = _with_text_below(listing._replace(headings=["a", "b"]), "reason")
    assert (moved.rows, moved.footnote) == ([["1", "note 1"]], "Note 1: It failed.")
