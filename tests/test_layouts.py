"""Ordinary layouts of tables: each is read rightly, or refused with one message that names its cause."""

import io
import shutil

import numpy as np
import openpyxl
import pytest
from helpers import STOCKS, cli, edit, own_stock, read_csv
from saved import read, told, workbook

from seal_assess import InputError, load_config
from seal_assess.notes import warnings_among

TWO_STOCKS = "stock,year,estimate,cv\nwest,1990,500,0.1\neast,1991,900,0.2\nWest,1992,600,0.1\n"
COUNTS = [(1975, 4, 200, 20), (1975, 5, 40, 40)]
MONTHS = "year,month,nao\n" + "".join(f"{y},{m},{100 * (y - 2000) + m}\n" for y in (2000, 2001) for m in range(1, 13))


def warnings(name, content, **source):
    return " ".join(warnings_among(told(name, content, **source)[1]))


def faults(name, content, **source):
    with pytest.raises(InputError) as error:
        read(name, content, **source)
    return error.value.faults


def merged(rows, *ranges):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for each in ranges:
        book.active.merge_cells(each)
    book.save(buffer)
    return buffer.getvalue()


def test_rows_chooses_one_stock_and_says_what_it_leaves_out():
    rows, notes = told("pup_surveys", TWO_STOCKS, rows={"Stock": "west"})
    assert [row[:2] for row in rows] == [(1990, 500), (1992, 600)]
    assert "1 of 3 rows, where 'Stock' is east" in notes[0]
    assert not warnings_among(notes)
    assert len(read("pup_surveys", TWO_STOCKS, rows={"stock": ["west", "east"]})) == 3
    by_number = workbook(a=[["area", "year", "pups", "adults"], [1, 1990, 5, 6], [2, 1990, 7, 8]])
    assert read("catches", by_number, rows={"area": 2}) == [(1990, 7, 8)]


@pytest.mark.parametrize(
    ("content", "rows", "words"),
    [
        (TWO_STOCKS, {"stock": "wset"}, "no row has 'wset' in the column 'stock'. Did you mean 'west'?"),
        (TWO_STOCKS, {"stok": "west"}, "no column 'stok'"),
        (TWO_STOCKS.replace("West", ""), {"stock": "west"}, "line 4 (year 1992): column 'stock' is blank"),
    ],
)
def test_rows_that_cannot_be_chosen_are_refused(content, rows, words):
    assert words in faults("pup_surveys", content, rows=rows)[0]


def test_two_stocks_in_one_table_are_never_silent():
    assert "'stock' holds several values (west and east)" in warnings("pup_surveys", TWO_STOCKS)
    by_site = "site,year,estimate,cv\n" + "".join(f"{'ab'[i % 2]},{1990 + i},{500 + i},0.1\n" for i in range(6))
    assert "rows: {site: a}" in warnings("pup_surveys", by_site)
    assert not warnings("pup_surveys", by_site, ignore=["site"])
    assert not warnings("pup_surveys", by_site.replace("site", "source"))
    fish = "stock,year,ssb\n" + "".join(f"{name},{year},{year}\n" for name in "ab" for year in range(1990, 2000))
    (fault,) = faults("drivers", fish)
    assert "because the column 'stock' holds several values (a and b)" in fault


@pytest.mark.parametrize(
    "content",
    [
        "year,age,examined,pregnant (%)\n1975,4,200,10\n1975,5,40,100\n",
        "year,age,examined,% pregnant\n1975,4,200,10.0\n1975,5,40,100\n",
        '"year","age","examined","pregnant...."\n1975,4,200,10\n1975,5,40,100\n',
        "year,age,examined,pregnant\n,,n,%\n1975,4,200,10\n1975,5,40,100\n",
        "year,age,examined,pregnant\n1975,4,200,20\n1975,5,40,100%\n",
        "year,age,examined,pregnant,% pregnant\n1975,4,200,20,10\n1975,5,40,40,100\n",
        "year,age,examined,pregnant\n1975,4,200,20\n1975,5,40,40\n1976,4,NA,NA\n",
        '"","X","year","age","examined","pregnant"\n"1",1,1975,4,200,20\n"2",2,1975,5,40,40\n',
        "year,age,pregnant\n" + "1975,4,yes\n" * 20 + "1975,4,0\n" * 180 + "1975,5,TRUE\n" * 40 + "1975,5,NA\n",
        merged([["year", "age", "examined", "pregnant"], [1975, 4, 200, 20], [None, 5, 40, 40]], "A2:A3"),
        merged([["year", 1975, None], ["age", 4, 5], ["examined", 200, 40], ["pregnant", 20, 40]], "B1:C1"),
    ],
    ids=range(11),
)
def test_the_same_pregnancy_counts_however_they_are_written(content):
    assert (read("pregnancy", content), warnings("pregnancy", content)) == (COUNTS, "")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("catches", "year,pups (%),adults\n1990,40,7\n", "'pups (%)' has a % sign"),
        ("age_samples", "year,age,count (%)\n1990,1,40\n1990,2,20\n", "has a % sign"),
        ("pup_surveys", "year,estimate,se (%)\n1990,50000,12\n", "has a % sign"),
        ("pregnancy", "year,examined,pregnant (%)\n1990,3,50\n", "no whole number of 3 females makes 50%"),
        ("pregnancy", "year,examined,pregnant\n1990,50%,3\n", "examined is 50%"),
        ("age_samples", "year,age,seals\n1990,1,40\n1990,2,20\n", "If 'seals' is that column"),
        ("age_samples", "year,age,sex,seals\n1990,1,f,4\n1990,1,m,4\n1990,2,m,2\n", "If 'seals' is that column"),
        ("catches", merged([["year", "pups", "adults"], [1990, 5, 6], [1991, None, 7]], "B2:B3"), "B3: pups is part"),
        ("catches", workbook(a=[["year", 1990, 1991], ["pups", 5, -1], ["adults", 1, 1]]), "cell C2: pups is -1"),
        ("catches", merged([[None, "hunt"], ["year", "young", "old"], [1990, 5, 6]], "B1:C1"), "span several rows"),
        ("catches", "year,pups,adults\n1990,5,6\n1991,NA,NA\n1992,5,6\n", "pups is NA"),
    ],
    ids=range(11),
)
def test_what_would_be_misread_is_refused_by_its_cause(name, content, words):
    assert words in faults(name, content)[0]


def test_one_cause_gives_one_message():
    content = "year,age,examined,pregnant\n1975,1,5,1\n" + "".join(f",{age},5,1\n" for age in range(2, 12))
    (fault,) = faults("pregnancy", content)
    assert "line 3: year is blank" in fault
    assert fault.endswith("9 more times, on lines 4-12.")


def test_one_row_for_each_seal_is_tallied():
    rows, notes = told("age_samples", "year,age,sex\n2012,4,f\n2012,25,m\n2012,4,m\n2013,NA,f\n2012,21,f\n")
    assert rows == [(2012, 4, 2), (2012, 20, 2)]
    assert "counts as one seal" in notes[0]
    assert not warnings_among(notes)


def test_rows_of_na_around_the_catches_are_skipped():
    rows, notes = told("catches", "year,pups,adults\n1989,NA,NA\n1990,5,6\n1991,NA,NA\n")
    assert rows == [(1990, 5, 6)]
    assert "skipped: 2 (1989, 1991)" in notes[0]


def test_dates_and_ranges_are_no_series():
    content = "year,ssb,Fage,date\n2010,5,4-9,2010-03-01\n2011,6,4-9,1.3.2011\n"
    assert (read("drivers", content), warnings("drivers", content)) == ([(2010, 5), (2011, 6)], "")


def test_a_series_may_have_the_name_of_another_tables_column():
    assert read("drivers", "year,age,source\n2010,4.5,1.5\n2011,,2\n") == [(2010, 4.5, 1.5), (2011, None, 2)]


def test_a_stated_header_names_the_rows_of_a_table_with_years_across():
    assert read("drivers", "2010;2011;2012\n1.5;2;3\n", header=["year", "x"]) == [(2010, 1.5), (2011, 2), (2012, 3)]


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "koi8-r", "utf-8"])
def test_russian_files(encoding):
    content = "Год;Оценка;\u0421V\n1983 г.;58539;0,104\n".encode(encoding)
    assert read("pup_surveys", content)[0][:3] == (1983, 58539, 0.104)
    assert read("catches", "year;pups;adults\n1970 г.;5;6\n".encode("cp1251")) == [(1970, 5, 6)]


def test_a_winter_takes_the_december_before():
    rows, notes = told("drivers", MONTHS, months={"only": [12, 1, 2]})
    assert rows[1] == (2001, pytest.approx((12 + 101 + 102) / 3))
    assert rows[0] == (2000, None)
    assert not warnings_among(notes)
    assert read("drivers", MONTHS, months={"only": [1, 2, 12]})[1] == (2001, 105)
    assert "write `only: [12, 1, 2]`" in warnings("drivers", MONTHS, months={"only": [1, 2, 12]})
    assert read("drivers", MONTHS, months={"only": [3, 2, 1]})[1] == (2001, 102)
    assert "looks like a code" in faults("drivers", MONTHS.replace(",105\n", ",-99.9\n"), months="mean")[0]


def test_an_index_from_noaa_psl():
    content = " 2010 2011\n 2010" + " 1.0" * 12 + "\n 2011 2.0 4.0" + " -9.9" * 10 + "\n -9.9\n Index 3.4, 5N 120W\n"
    assert read("drivers", content, months=[1, 2]) == [(2010, 1), (2011, 3)]
    assert read("drivers", content, months=[2, 3]) == [(2010, 1), (2011, None)]
    assert not warnings("drivers", content, months=[1, 2])


@pytest.mark.parametrize("stock", ["stock", "stock/all.xlsx"])
def test_one_workbook_with_a_sheet_for_each_table(tmp_path, stock):
    path = own_stock(tmp_path)
    expected = load_config(path).data.tables
    sheets = {}
    for table in (tmp_path / "stock").glob("*.csv"):
        rows = read_csv(table)
        sheets[table.stem.replace("_", " ").title()] = [list(rows[0]), *(list(row.values()) for row in rows)]
        table.unlink()
    (tmp_path / "stock" / "all.xlsx").write_bytes(workbook(**sheets))
    data = load_config(path, {"stock": stock}).data
    assert not warnings_among(data.notes)
    assert data.tables.keys() == expected.keys()
    for name, table in expected.items():
        for column, values in table.columns.items():
            np.testing.assert_array_equal(data.tables[name][column], values)

    sheets["Catches"][4][2] = "many"
    (tmp_path / "stock" / "all.xlsx").write_bytes(workbook(**sheets))
    assert "sheet 'Catches', line 5 (year 1949), cell C5" in cli("validate", path, status=2).stderr
    shutil.copy(tmp_path / "stock" / "all.xlsx", tmp_path / "stock" / "old.xlsx")
    assert "could each be the table" in cli("validate", path, status=2).stderr


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ("{pups: bycatch,", "{pups: [bycatch, hunt_pups],", 0, "'hunt_pups' is listed twice"),
        ("recovered: 0.5", "recovered: 1e-320", 2, "village.recovered"),
        ("village:", '"\\ud800":', 2, "stock.yaml, line"),
        ("    sources:", "    unit: thousands\n    sources:", 0, "multiplies all of hunt, village and bycatch"),
    ],
)
def test_sources(tmp_path, old, new, status, words):
    path = own_stock(tmp_path, "model: M01-M11-F1-A0\npregnancy: {}\n", "simulated_crowded")
    edit(tmp_path / "stock" / "stock.yaml", old, new)
    assert words in cli("validate", path, status=status).output


def test_a_fault_in_a_source_names_the_files_column(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F1-A0\npregnancy: {}\n", "simulated_crowded")
    village = read_csv(STOCKS / "simulated_crowded" / "catches.csv")[0]["village"]
    edit(tmp_path / "stock" / "catches.csv", f",{village},", ",,")
    assert "column 'village' is blank" in cli("validate", path, status=2).stderr
