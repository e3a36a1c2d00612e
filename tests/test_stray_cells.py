"""Cells, dates and errors that were once misread in silence, or refused with the wrong words."""

import datetime
import io
import re
import zipfile

import pytest
from helpers import ROOT, own_stock
from saved import read, told, workbook

import seal_assess
from seal_assess import InputError
from seal_assess.notes import warnings_among

WORKBOOKS = ROOT / "tests/cases/workbooks"
NEXT_YEAR = datetime.date.today().year + 1


def said(name, content, **source):
    """The refusal, or else the warnings."""
    try:
        return " ".join(warnings_among(told(name, content, **source)[1]))
    except InputError as error:
        return str(error)


@pytest.mark.parametrize(
    ("file", "name", "message"),
    [
        ("chart_sheet.xlsx", "pup_surveys", "'54181^1' is not a number"),
        ("named_strike.ods", "pup_surveys", "line 13: cells that are struck out are used"),
        ("formula.xls", "pup_surveys", "line 13: formulas that may never have been computed"),
        *((f"partly_struck.{end}", "catches", "C75: adults: is partly struck out") for end in ("xlsx", "ods", "xls")),
        *((f"under_merged_cell.{end}", "catches", "hidden cells are used (B75)") for end in ("xlsx", "ods")),
    ],
)
def test_what_a_workbook_shows_is_what_is_read(file, name, message):
    assert message in said(name, (WORKBOOKS / file).read_bytes())


def test_a_merged_label_holds_for_its_rows_in_an_ods_file_too():
    methods = [row[3] for row in read("pup_surveys", (WORKBOOKS / "merged.ods").read_bytes())]
    assert methods == ["mark-recapture"] * 8 + ["aerial"] * 4


def test_the_parts_of_a_workbook_are_found_wherever_its_relationships_put_them():
    moved = io.BytesIO()
    with zipfile.ZipFile(WORKBOOKS / "chart_sheet.xlsx") as old, zipfile.ZipFile(moved, "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"worksheets/sheet1.xml", b"Data/first.xml")
            new.writestr(name.replace("worksheets/sheet1.xml", "Data/first.xml"), content)
    assert "'54181^1' is not a number" in said("pup_surveys", moved.getvalue())


@pytest.mark.parametrize("name", ["pup_surveys", "indices", "fecundity"])
def test_an_error_beside_na_is_skipped_and_one_beside_a_blank_is_not(name):
    text = "year,estimate,cv\n2001,1,0.1\n2002,{},0.1\n"
    assert len(read(name, text.format("NA"))) == len(read(name, text.format(0), missing=0)) == 1
    assert "estimate is blank" in said(name, text.format(""))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("pregnancy", "year,examined,pregnant\n2001,10,NA\n", "pregnant is NA, which stands for no value"),
        ("catches", "year,pups,adults\n2001,10,NA\n", "adults is NA"),
        ("pup_surveys", "year,estimate,se\n1996,3500,90000\n", "more than 3 times the estimate"),
        ("pup_surveys", "year,estimate,se\n1996,3500,0\n", "Even a complete count has some error"),
        ("pup_surveys", "year,estimate,se\n1996,35000,0.2\n", "a CV belongs in a column named cv"),
        ("fecundity", "year,estimate,se\n1996,0.8,4\n", "se is 4, which is above 1"),
        ("pup_surveys", "year;estimate;lower;upper\n2016;12400;9800;157000\n", "line 2: the estimate is far from"),
        ("indices", "year;estimate;lower;upper\n2016;12400;980;12900\n", "line 2: the estimate is far from"),
        ("pup_surveys", "With 90% limits\nyear;estimate;lower;upper\n2016;124;98;157\n", "`interval: 0.9`"),
        ("pup_surveys", "år;estimat;nedre;øvre\n2016;12400;9800;15700\n", "in the columns 'nedre' and 'øvre'"),
        *(
            ("pup_surveys", f"date;estimate;cv\n{each};9;0.1\n", "with four digits")
            for each in ("05.10.16", "okt.16", "98/99", "2016-10")
        ),
        ("catches", "year;pups;adults\n05.10.16;9;1\n", "is not a year, a whole date or a season"),
        ("pup_surveys", "date;estimate;cv\n05-Oct-68;9;0.1\n", "would be in 2068, which lies in the future"),
        ("pup_surveys", f"year;estimate;cv\n{NEXT_YEAR};9;0.1\n", f"line 2: the year {NEXT_YEAR} lies in the future"),
        ("age_samples", f"year;age;count\n{NEXT_YEAR};3;9\n", "lies in the future"),
        ("indices", "date,estimate\n20.12.2015,15\n05.03.2016,14\n", "`season_start: 12`"),
    ],
)
def test_the_message_names_the_cause(name, text, message):
    assert message in said(name, text)


def test_the_level_of_an_interval_may_be_in_its_headings():
    rows = "\n2016;12400;9800;15700\n2017;13100;10100;17000\n"
    clean = read("pup_surveys", f"year;estimate;lower;upper{rows}")
    assert read("pup_surveys", f"year;estimate;Lower 95% CI;Upper 95% CI{rows}") == clean
    assert read("pup_surveys", f"year;estimate;2.5%;97.5%{rows}", columns={"lower": "2.5%", "upper": "97.5%"}) == clean
    assert "`interval: 0.9`" in said(
        "pup_surveys", f"year;estimate;q05;q95{rows}", columns={"lower": "q05", "upper": "q95"}
    )


def test_seasons_and_years_to_come():
    assert read("indices", "year;estimate\n1998/99 \u0433\u0433.;9\n", season="last")[0][0] == 1999
    assert "both seasons and plain years" in said("indices", "year;estimate\n2015/16;9\n2017;8\n", season="last")
    assert not said("drivers", f"year,ice\n2001,3\n{NEXT_YEAR},4\n")
    assert not said("advice_history", f"year,advice\n{NEXT_YEAR},No catch\n")


def test_a_lone_code_for_no_value_is_no_row():
    text = "2010 1 2\n2011 3 -99.9\n-99.90\n"
    assert len(read("drivers", text, header=["year", "a", "b"], missing=-99.9)) == 2


def test_rows_may_choose_the_area_na():
    assert len(read("indices", "area,year,estimate\nNA,2001,5\nEU,2001,6\n", rows={"area": "NA"})) == 1


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("age_samples", "year,sex,age,count\n1990,F,1,27\n1990,M,1,25\n1990,U,1,9\n", [(1990, 1, 52)]),
        ("age_samples", "year,sex,1,2\n1990,F,27,3\n1990,M,25,0\n", [(1990, 1, 52), (1990, 2, 3)]),
        ("age_samples", "sex,age,1990\nF,1,27\nM,1,25\n", [(1990, 1, 52)]),
        ("pregnancy", "year,sex,age,examined,pregnant\n1990,F,8,10,7\n1990,M,8,5,4\n", [(1990, 8, 15, 11)]),
    ],
)
def test_the_groups_that_rows_chooses_are_added(name, text, expected):
    assert read(name, text, rows={"sex": ["F", "M"]}) == expected
    assert "is repeated" in said(name, text + text.splitlines()[1], rows={"sex": ["F", "M"]})


def test_one_row_for_each_group_is_not_one_row_for_each_seal():
    assert "there is no column count" in said(
        "age_samples", "year,sex,age\n1990,F,1\n1990,M,1\n", rows={"sex": ["F", "M"]}
    )


@pytest.mark.parametrize(("heading", "barren"), [("maturity status", "immature"), ("sex", "M"), ("status", "0")])
def test_seals_that_cannot_be_pregnant_are_not_counted_in_silence(heading, barren):
    text = f"year,{heading},pregnant\n" + "2008,yes,1\n" * 6 + "2008,yes,0\n" + f"2008,{barren},0\n" * 5
    assert re.search(f"`rows: {{{heading}: \\[?yes|there is no column examined", said("pregnancy", text))


def test_the_advice_of_the_history_is_kept_as_it_is_written():
    def advice(content, **source):
        return [row[1] for row in read("advice_history", content, **source)]

    text = "year,quota,advice\n2016,1,None\n2017,2,Reduce, no pups\n2018,3,See # 4\n2019,4,NA\n"
    assert advice(text) == ["None", "Reduce, no pups", "See # 4", ""]
    assert advice("year;advice;quota\n2016;21,3;21,3\n", unit="thousands") == ["21300"]
    assert "line 3 ('at most 100') has no year" in said("advice_history", "year,advice\n2016,a\n,at most 100\n2017,b\n")
    assert "shows a percentage" in said("advice_history", workbook(a=[["year", "advice"], [2016, -0.2]]))


def test_two_files_of_the_same_series_get_one_warning(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F0-A0\nindices: {north: {of: total}}")
    (tmp_path / "stock/stock.yaml").write_text("tables: {indices: [{file: a.csv}, {file: b.csv}]}", encoding="utf-8")
    for name, values in {"a": (410, 430, 4250, 450), "b": (0.11, 0.12, 0.13, 0.14)}.items():
        rows = "".join(f"{year},north,{value}\n" for year, value in enumerate(values, 2010))
        (tmp_path / f"stock/{name}.csv").write_text(f"year,series,estimate\n{rows}", encoding="utf-8")
    overlap, digit = warnings_among(seal_assess.load_config(path).data.notes)
    assert "a.csv and b.csv give the same series north in the same years (2010-2013)" in overlap
    assert digit.startswith("a.csv, line 4: the estimate of 2012")
