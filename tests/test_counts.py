"""Counts by site, day or season. The files are made up, in the shapes of real ones, and pandas gives the answers."""

import datetime
import math
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import CONFIGS, STOCKS, checks, cli, config, fitted, read_json
from hypothesis import given
from hypothesis import strategies as st
from saved import told, workbook

import seal_assess
from seal_assess import InputError
from seal_assess.notes import warnings_among

YEARS, SITES = range(2001, 2007), ("North", "Middle", "South")
BY_SITE = {"within": "max", "sum_over": "site", "sites": "all"}


def counts():
    """Three days at each of three sites."""
    rows = [(year, site, day) for year in YEARS for site in SITES for day in (3, 9, 20)]
    frame = pd.DataFrame(rows, columns=["year", "site", "day"])
    return frame.assign(count=np.random.default_rng(1).integers(100, 999, len(frame)))


def series(name, content, column="estimate", **source):
    rows, notes = told(name, content if isinstance(content, str | bytes) else content.to_csv(index=False), **source)
    place = {"indices": 2, "pup_surveys": 1}[name] + (column == "cv")
    return {row[0]: row[place] for row in rows}, warnings_among(notes)


def refusal(name, content, **source):
    with pytest.raises(InputError) as error:
        series(name, content, **source)
    return str(error.value)


@pytest.mark.parametrize("name", ["indices", "pup_surveys"])
@pytest.mark.parametrize("within", ["max", "mean", "sum"])
def test_days_within_sites(name, within):
    frame = counts()
    expected = frame.groupby(["year", "site"])["count"].agg(within).groupby("year").sum().to_dict()
    combine = {"within": within, "sum_over": "site", "sites": "all"}
    assert series(name, frame.sample(frac=1, random_state=1), combine=combine, cv=0.1) == (pytest.approx(expected), [])


@given(st.lists(st.lists(st.none() | st.integers(0, 900), min_size=4, max_size=4), min_size=2, max_size=4))
def test_a_grid_gives_the_same_either_way_round_and_in_rows(cells):
    grid = pd.DataFrame(cells, columns=[2001, 2002, 2003, 2004], dtype="Int64").rename(index=lambda row: f"Isle {row}")
    grid.index.name = "site"
    grid.loc["Main"] = 901
    grid[2005] = 7
    expected = grid.dropna(axis=1).sum().to_dict()
    rows = grid.reset_index().melt("site", var_name="year", value_name="count")
    for content in (grid.to_csv(), grid.T.to_csv(index_label="year"), grid.reset_index().iloc[:, ::-1], rows):
        assert series("indices", content, combine={"sum_over": "site", "incomplete": "skip"})[0] == expected


def test_days_down_and_years_across():
    grid = counts().query("site == 'North'").pivot(index="day", columns="year", values="count")
    grid.loc[1] = 0
    assert "`combine: {within: max}`" in refusal("indices", grid.to_csv())
    assert series("indices", grid.to_csv(), combine="max") == (grid.max().to_dict(), [])


def test_a_few_rows_with_years_across_are_series_and_sites_are_not():
    content = "survey,2001,2002\nmoult,510,520\naerial,310,\n"
    assert [row[:3] for row in told("indices", content)[0]] == [
        (2001, "aerial", 310),
        (2001, "moult", 510),
        (2002, "moult", 520),
    ]
    assert "`combine: {sum_over: SITE}`" in refusal("indices", "SITE,2001,2002\nA,510,520\nB,0,\n")


class TestASiteThatWasNotCounted:
    frame = counts().query("not (year == 2003 and site == 'South')")
    sums = frame.groupby(["year", "site"])["count"].max().groupby("year").sum().to_dict()

    def test_is_refused(self):
        assert "2003 lacks 'South'" in refusal("indices", self.frame, combine=BY_SITE)

    def test_may_be_skipped(self):
        found, _ = series("indices", self.frame, combine=BY_SITE | {"incomplete": "skip"})
        assert found == {year: total for year, total in self.sums.items() if year != 2003}

    def test_is_zero_only_with_a_warning(self):
        found, (warning,) = series("indices", self.frame, combine=BY_SITE | {"incomplete": "zero"})
        assert found == self.sums
        assert "2003 (1 of 3, 33%)" in warning

    def test_in_every_year_refuses_the_file(self):
        content = "SITE,Type,2001,2002\nA,NP,5,\nB,NP,,7\nC,NP,1,2\n"
        combine = {"sum_over": "SITE", "incomplete": "skip"}
        assert "No year has all 3 sites" in refusal("indices", content, combine=combine)
        assert series("indices", content, combine=combine, rows={"SITE": ["A", "C"]})[0] == {2001: 6}


def test_a_misspelt_site_and_a_short_season_get_a_warning():
    frame = counts()
    frame.loc[0, "site"] = "Nort"
    assert "left out: 2002-2006" in series("indices", frame, combine=BY_SITE | {"incomplete": "skip"})[1][0]
    frame = counts().query("year < 2006 or day == 3")
    assert "in 2006 as in a usual year" in series("indices", frame, combine=BY_SITE)[1][0]


def test_the_errors_of_combined_counts():
    content = "year,site,estimate,se\n2001,a,100,30\n2001,a,60,10\n2001,b,200,40\n2002,a,0,0\n2002,b,100,\n"
    for within, cv in (("max", 50 / 300), ("mean", math.hypot(20, 40) / 280), ("sum", math.hypot(30, 10, 40) / 360)):
        found, _ = series("pup_surveys", content, "cv", combine={"within": within, "sum_over": "site"}, cv=0.25)
        assert found == pytest.approx({2001: cv, 2002: 0.25})


@pytest.mark.parametrize(
    ("limits", "source", "cv"),
    [
        ((804.0036, 1195.9964), {}, 0.1),
        ((835.5146, 1164.4854), {"interval": 0.9}, 0.1),
        ((1000 / math.exp(1.959964 * 0.5), 1000 * math.exp(1.959964 * 0.5)), {}, math.sqrt(math.expm1(0.25))),
    ],
)
def test_an_error_from_two_limits(limits, source, cv):
    content = f"year,estimate,lower,upper\n2001,1000,{limits[0]:.4f},{limits[1]:.4f}\n"
    assert series("pup_surveys", content, "cv", **source)[0] == pytest.approx({2001: cv}, rel=1e-5)


@pytest.mark.parametrize("text", ["1995/96", "1995/1996", "1995-96"])
def test_a_season_needs_a_year(text):
    content = f"Season,Pup Count\n{text},4900\n1999/00,5000\n"
    assert "`season: first` (1995)" in refusal("pup_surveys", content, cv=0.1)
    assert series("pup_surveys", content, season="last", cv=0.1)[0] == {1996: 4900, 2000: 5000}
    assert series("pup_surveys", content, season="first", cv=0.1)[0] == {1995: 4900, 1999: 5000}


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d-%b-%y", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", None])
def test_dates_of_a_season_that_crosses_the_new_year(form):
    days = [(2008, 12, 2, 210), (2009, 1, 15, 340), (2009, 11, 28, 400), (2010, 2, 1, 150)]
    rows = [(datetime.date(year, month, day), count) for year, month, day, count in days]
    content = (
        "date,count\n" + "".join(f"{date:{form}},{count}\n" for date, count in rows)
        if form
        else workbook(counts=[("date", "count"), *rows])
    )
    assert "`season_start: 11`" in refusal("indices", content, combine="max")
    assert series("indices", content, combine="max", season="last", season_start=10)[0] == {2009: 340, 2010: 400}
    assert series("indices", content, combine="max", season_start=1)[0] == {2008: 210, 2009: 400, 2010: 150}


@pytest.mark.parametrize("heading", ["site", "type", "sex", "BalticAreas_id", "x", "note", "source"])
@pytest.mark.parametrize("labels", [SITES, (11, 12, 13)])
@pytest.mark.parametrize("name", ["indices", "pup_surveys"])
def test_several_rows_in_a_year_never_pass_in_silence(name, heading, labels):
    frame = counts().query("day == 3").drop(columns="day").replace(dict(zip(SITES, labels, strict=True)))
    for ignore in ([], [heading]):
        _, warnings = series(name, frame.rename(columns={"site": heading}), cv=0.1, ignore=ignore)
        assert any("`combine: {" in each for each in warnings)


def test_a_second_survey_in_one_year_is_no_site():
    content = "year,estimate,cv\n2001,900,0.1\n2003,950,0.1\n2003,990,0.2\n2007,800,0.1\n2009,850,0.1\n"
    assert series("pup_surveys", content)[1] == []


def test_the_peak_over_sites_and_a_total_among_the_sites_get_a_warning():
    assert "sum_over: site" in series("indices", counts(), combine="max")[1][0]
    grid = counts().query("day == 3").pivot(index="year", columns="site", values="count")
    for heading in ("Total", "Whole coast"):
        content = grid.assign(**{heading: grid.sum(axis=1)}).to_csv()
        assert heading in series("indices", content, combine={"sum_over": "site"})[1][0]


def test_a_refusal_uses_the_files_own_headings():
    rows = ['1958/59,CS,20,,"Lee, N. (1961). Season N., count 12",1959'] * 5
    content = "\n".join(["season_name,location,count,sd,reference,season_year", *rows])
    assert "`columns: {year: season_name, estimate: count}`" in refusal("pup_surveys", content)
    content = "year,est.pred,ci.pred.upper\n2001,900,19000\n2002,900,19000\n"
    assert "`columns: {estimate: est.pred}`" in refusal("pup_surveys", content)


@pytest.fixture
def example(tmp_path):
    shutil.copytree(STOCKS / "simulated_counts", tmp_path / "simulated_counts")
    return shutil.copy(CONFIGS / "simulated_counts.yaml", tmp_path)


def test_the_example_is_what_pandas_gives_and_finds_the_simulated_stock():
    frame = pd.read_csv(STOCKS / "simulated_counts/counts.csv", parse_dates=["date"])
    expected = frame.groupby([frame["date"].dt.year, "site"])["seals"].mean().unstack().dropna().sum(axis=1)
    table = config("simulated_counts").data.tables["indices"]
    assert (table["year"].tolist(), table["estimate"].tolist()) == (list(expected.index), list(expected))
    total = fitted("simulated_counts").at("total")
    assert total.lower < 17_933 < total.upper  # The truth, as benchmarks/simulated_counts.py prints it.
    shown = cli("validate", CONFIGS / "simulated_counts.yaml").stdout
    assert all(f"{value:,.0f}" in shown or f"{value:,.1f}" in shown for value in expected)


def test_a_new_user_gets_all_the_remedies_at_once(tmp_path):
    (tmp_path / "s").mkdir()
    (tmp_path / "s/catches.csv").write_bytes(b"year,shot\n2001,50\n2002,60\n")
    (tmp_path / "s/indices.csv").write_bytes(b"year,count\n2001,500\n2002,600\n")
    (tmp_path / "c.yaml").write_bytes(b"stock: s\nmodel: M01-M11-F0-A0\nindices: {moult: {of: total}}\n")
    errors = " ".join(cli("validate", "c.yaml", status=2).stderr.split())
    for remedy in ("{total: shot, pup_share:", "`fecundity: 0.9`", "maturity: {text:"):
        assert remedy in errors
    (tmp_path / "s/catches.csv").unlink()
    assert "catches: none" in cli("validate", "c.yaml", status=2).stderr


class TestNoHunt:
    @pytest.fixture
    def path(self, example, tmp_path):
        description = tmp_path / "simulated_counts/stock.yaml"
        before, _, rest = description.read_bytes().partition(b"\n  catches:\n")
        description.write_bytes(before + b"\n  catches: none\n" + rest[rest.index(b"  maturity") :])
        (tmp_path / "simulated_counts/bag.csv").unlink()
        return example

    def test_the_years_are_those_of_the_counts(self, path):
        catches = seal_assess.load_config(path).data.catches
        assert catches["year"].tolist() == list(range(2000, 2024))
        assert not (catches["pups"] + catches["adults"]).any()

    @pytest.mark.parametrize("n_init", [{"mean": 8000, "sd": 8000}, {"mean": 8000, "sd": 10}])
    def test_only_a_prior_on_q_determines_the_stock(self, path, n_init):
        def precision(changes):
            changes = changes | {"priors.N_init": n_init}
            return checks(seal_assess.fit(seal_assess.load_config(path, changes)))["precision"]

        assert precision({}).passed
        failed = precision({"priors.q_moult": None})
        assert failed.status == "failed"
        assert "no catch and no absolute count" in failed.message

    @pytest.mark.slow
    def test_a_report_traces_its_change_and_can_be_rerun(self, path, tmp_path):
        quick = ("--no-posterior", "-n", 2, "--jobs", 1, "--set", "checks={status_robust: null, quota_robust: null}")
        cli("report", path, *quick, "--set", "last_year=2020", "--out", "old")
        cli("report", path, *quick, "--previous", "old", "--out", "new")
        steps = pd.read_csv(tmp_path / "new/changes.csv")
        assert "added_surveys" in steps.to_numpy()
        sheet = (tmp_path / "new/advice_sheet.html").read_text(encoding="utf-8")
        assert "There was no catch in 2000-2023." in sheet
        assert "Catches: " not in sheet
        cli("fit", "new/rerun/config.yaml", "--no-plots", "--out", "again")
        assert (
            read_json(tmp_path / "again/result.json")["data"] == read_json(tmp_path / "new/report_result.json")["data"]
        )
