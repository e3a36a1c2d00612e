import json

import pytest
from helpers import ROOT, cli, fit_with, fitted, posterior, read_csv, read_json

import seal_assess
from seal_assess.output.plots.courses import side_by_side

NAME, STORED = "westice_harp_2019", ROOT / "tests/release_1/outputs"


def curve(study, name, quantity):
    return [row["estimate"] for row in study.rows if (row["result"], row["quantity"]) == (name, quantity)]


@pytest.mark.slow
def test_stored_results_give_the_curves_of_those_in_memory(tmp_path):
    results = [fitted(NAME), posterior(NAME), posterior("eastice_leslie")]
    for i, each in enumerate(results):
        seal_assess.save(each, str(i), plots=())
    live, stored = seal_assess.overlay(results), seal_assess.overlay(["0", "1/posterior.json", "2"])
    names = [f"{NAME}, M01-M11-F0-A0", f"{NAME}, M01-M11-F0-A0, posterior", "eastice_leslie, leslie, posterior"]
    assert list(live.figures["results"]) == list(stored.figures["results"]) == names
    assert curve(live, names[0], "total") == pytest.approx(results[0].trajectory["total"].estimate)
    for name, quantity in zip(names, ("F", "M1", "phi"), strict=True):
        assert curve(stored, name, quantity) == pytest.approx(curve(live, name, quantity)) != []
    assert [each.observed for each in stored.courses.values()] == [each.observed for each in live.courses.values()]
    cli("overlay", 0, 2, "--name", "Ours", "--name", "Leslie", "--plot-format", "svg", "--out", "out")
    assert {row["result"] for row in read_csv(tmp_path / "out/overlay.csv")} == {"Ours", "Leslie"}
    assert read_json(tmp_path / "out/overlay.json")["results"]["Ours"]["failed_checks"] == ["survey_fit"]


def test_the_first_releases_results_are_drawn_and_what_they_lack_is_said():
    study = seal_assess.overlay([STORED / "fit", STORED / "sample"])
    assert len(study.courses) == 2
    assert any("without its surveys" in note for note in study.findings)


def test_a_failed_fit_is_not_drawn():
    for failed in (STORED / "failed_fit", fit_with(NAME, {"fixed": {"N_init": 1e4, "M1": 0.5}})):
        with pytest.raises(seal_assess.FitError):
            seal_assess.overlay([fitted(NAME), failed])


def test_the_rates_of_another_fit_are_not_taken(tmp_path):
    seal_assess.save(fitted(NAME), "one", plots=())
    seal_assess.save(fitted("westice_harp"), "two", plots=())
    (tmp_path / "two/trajectory.csv").replace(tmp_path / "one/trajectory.csv")
    assert any("without its rates" in note for note in seal_assess.overlay(["one"]).findings)


def test_bad_input(tmp_path):
    (tmp_path / "odd.json").write_text("{}", encoding="utf-8")
    assert "holds no result.json" in cli("overlay", ".", status=2).stderr
    assert "odd.json" in cli("overlay", "odd.json", status=2).stderr
    assert "Give 1 names" in cli("overlay", STORED / "fit", "--name", "a", "--name", "b", status=2).stderr


def test_each_index_has_a_panel_with_its_counts_and_fits(tmp_path):
    fit = fitted("simulated_counts")
    seal_assess.save(fit, "new", plots=())
    document = read_json(tmp_path / "new/result.json")
    del document["fitted_indices"]
    (tmp_path / "new/old.json").write_text(json.dumps(document), encoding="utf-8")
    study = seal_assess.overlay([fit, "new", "new/old.json"], names=["live", "stored", "old"])
    assert study.findings[-1] == "'old' is drawn without its fit to the indices, which it does not hold."
    (panel,) = (axes for axes in side_by_side(study.courses, "").axes if axes.get_title() == "Index: moult")
    residuals = fit.residuals["index"]
    expected = [residuals.fitted, residuals.fitted, residuals.observed]
    assert [list(line.get_ydata()) for line in panel.lines] == [list(each) for each in expected]
