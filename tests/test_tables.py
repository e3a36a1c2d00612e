import io
import zipfile

import pytest
from helpers import cli, edit, own_stock
from hypothesis import given
from hypothesis import strategies as st
from saved import read, workbook

from seal_assess import InputError, load_config
from seal_assess.inputs.tables.kinds import TABLES

SURVEYS = [(1990, 55625, 0.077, ""), (2002, 200000, 0.17, "")]


@pytest.mark.parametrize(
    "content",
    [
        "year,estimate,cv\n1990,55625,0.077\n2002,200000,0.17",
        "Year\tEstimate\tCV\r\n2002\t2.00E+05\t17%\r1990.0\t55625\t7.7 %\n",
        "År;Estimat;CV\n1990;55 625;0,077\n2002;200\xa0000;0,17\n",
        "sep=;\nyear;estimate;cv\n1990,0;55.625;0,077\n2002;2,00E+05;0,17\n",
        '"year","estimate","cv"\n"1990","55,625","0.077"\n"2002","200,000","0.17"\n',
        "# Pups, by year\n# year estimate cv\n1990    55625   .077 # first\n#1995 1 1\n2002\t200000 \t.17\n",
        'Pup production, West Ice,,,,\n,,,,\n,cv (%),remark,year,,pups\n\n,7.7,"a, '
        'b",1990,,55625\n,17,,2002,,200000\nSource: WGHARP,,\n',
        "year estimate cv\n1990 55625 0.077\n2002 200000 0.17\nTotal 255625\n",
        "år,estimate,cv\n1990,55625,0.077\n2002,200000,0.17".encode("cp1252"),
        "year,estimate,cv\r\n1990,55625,0.077\r\n2002,200000,0.17".encode("utf-16"),
        "year,estimate,cv\n1990,55625,0.077\n2002,200000,0.17".encode("utf-8-sig"),
        workbook(
            notes=[["year of writing", 2020]],
            data=[
                ["Title"],
                [],
                [None, "YEAR", "Estimate", "CV"],
                [None, 1990, 55625, 0.077],
                [None, "2002", "200 000", "0,17"],
            ],
        ),
    ],
    ids=range(12),
)
def test_a_file_as_people_save_it(content):
    assert read("pup_surveys", content) == SURVEYS


def test_a_standard_error_in_place_of_a_cv():
    assert read("pup_surveys", "year,estimate,std\n2002,200000,34000") == SURVEYS[1:]
    assert read("fecundity", "#Year F\tcv\n2002 0.5 0.1") == [(2002, 0.5, 0.05, "")]


def test_a_mapping():
    content = workbook(
        a=[["year", "estimate", "cv"], [1, 1, 1]], b=[["Aar", "estimate", "Sum", "Sum se"], [2002, 5, 200000, 34000]]
    )
    assert read("pup_surveys", content, sheet="B", columns={"estimate": "Sum", "se": "sum_se"}) == SURVEYS[1:]
    assert read("catches", "1990 1,234 5", header=("year", "pups", "adults"), decimal=".") == [(1990, 1234, 5)]
    assert read("drivers", "year,Lodde (t),note\n1990,5,dry", columns={"capelin": "Lodde (t)"}) == [(1990, 5)]


def test_a_mapping_in_stock_yaml(tmp_path):
    path = own_stock(tmp_path)
    expected = load_config(path).data.catches.records()
    moved = (tmp_path / "stock/catches.csv").rename(tmp_path / "Fangst.txt")
    edit(moved, "year,pups,adults", "sesong,hvitunger,eldre")
    mapping = (
        "tables:\n  catches:\n    file: ..\\Fangst.txt\n    columns: {year: sesong, pups: hvitunger, adults: eldre}"
    )
    (tmp_path / "stock/stock.yaml").write_text(mapping, encoding="utf-8")
    assert load_config(path).data.catches.records() == expected


def test_maturity_long_and_wide():
    shares = {age: (min(age / 10, 1), min(age / 5, 1)) for age in range(1, 21)}
    long = "first_year,last_year,age,proportion\n" + "".join(
        f"1990,1994,{age},{a}\n2009,2009,{age},{b}\n" for age, (a, b) in shares.items()
    )
    wide = "Age;2009;1990-94\n" + "".join(
        f"{age};{b:.0%};{a}\n".replace(".", ",") for age, (a, b) in list(shares.items())[:10]
    )
    assert read("maturity", wide) == read("maturity", long)
    assert read("maturity", long)[3] == (1990, 1994, 4, 0.4)


@pytest.mark.parametrize(
    "content",
    [
        "year,age,count\n1990,1,5\n1990,20,1\n1990,33,2\n1992,1,0\n1992,7,4",
        "Age,1990,1992.0\n1,5,\n7,0,4\n20,1,0\n25+,2,",
        "Year,1,7,20+\n1992,0,4,0\n1990,5,0,3",
        workbook(ages=[["Age", 1990, 1992], [1, 5, 0], [7, None, 4], [36, 3, 0]]),
    ],
    ids=range(4),
)
def test_age_samples_long_and_wide(content):
    assert read("age_samples", content) == [(1990, 1, 5), (1990, 20, 3), (1992, 7, 4)]


CATCHES, SURVEY = "year,pups,adults\n1990,1,2\n", "year,estimate,cv\n"
OGIVE = "".join(f"{age},1,1\n" for age in range(2, 21))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("catches", CATCHES + "1992,1,2", "line 3: year 1991 is missing"),
        ("catches", CATCHES + "1990,1,2", "line 3 (year 1990): the year is repeated; it is also on line 2"),
        ("catches", CATCHES + "1991,,2", "line 3 (year 1991): pups is blank"),
        ("catches", CATCHES + "1991,1,-999", "line 3 (year 1991): adults is -999"),
        ("catches", CATCHES + "1991.5,1,2", "year is 1991.5"),
        ("catches", CATCHES + '1991,"1,234",2', "'1,234' could be 1234 or 1.234"),
        ("catches", "year;pups;adults\n1991;1.234;2", "'1.234' could be 1234 or 1.234"),
        ("catches", CATCHES + "1991,1,234,2", "has 4 cells under 3 headings"),
        ("catches", CATCHES + "1991;1;2", "'1991;1;2' is not a number"),
        ("catches", CATCHES + "1991,1e999,2", "pups is 1e999"),
        ("catches", CATCHES + '1991,1,2,"note\n1992,1,2\n', "line 3: a quote is not closed"),
        ("catches", "year pups adults\n1991 1 234 2", "has 4 cells"),
        ("catches", "1989,1,2\n" + CATCHES, "stands above the header"),
        ("catches", "year,pups (thousands),adults\n1990,1,2", "no header with year, pups and adults"),
        ("catches", "year,pups,pups,adults\n1990,1,2,3", "could each be the column pups"),
        ("catches", "", "is empty"),
        ("catches", b"\x00\x01\x02" * 9, "t.csv"),
        ("catches", b"PK\x03\x04 and no more", "cannot be opened as a workbook"),
        ("catches", "1\n" * 200_000, "beyond the limits"),
        ("catches", workbook(a=[["year", "pups", "1+"]], b=[["year", "pups", "1+"]]), "'a' and 'b' could each be"),
        ("pup_surveys", SURVEY + "1990,55625,17", "line 2 (year 1990): cv is 17"),
        ("pup_surveys", SURVEY + "1990,55625,0", "cv is 0"),
        ("pup_surveys", workbook(a=[["year", "estimate", "CV (%)"], [1990, 55625, 0.17]]), "says percent"),
        ("pup_surveys", SURVEY + "1990,0,0.1", "estimate is 0"),
        ("pup_surveys", "year;estimate;cv\n1990;55,625;0,17", "could be 55625 or 55.625"),
        ("pup_surveys", "year,estimate,se\n1990,55625,0.17", "a CV belongs in a column named cv"),
        ("pup_surveys", "year,estimate,cv,se\n1990,1000,0.1,200", "the se makes a CV of 0.200"),
        ("fecundity", "year,estimate,se\n1990,84,0.1", "estimate is 84"),
        ("drivers", "year,cod\n1990,-999\n1991,4", "Leave the cell empty"),
        ("drivers", "year,cod\n1990,3\n1991,4\n1992,x", "line 4 (year 1992): column 'cod': 'x' is not a number"),
        ("maturity", "age,1990,2000\n1,1.2,1\n" + OGIVE, "line 2: column '1990' is 1.2"),
        ("maturity", "age,1990-2000,2000\n1,1,1\n" + OGIVE, "1990-2000 and 2000-2000 overlap"),
        ("maturity", "age,1990,2000\n" + OGIVE, "lacks age 1"),
        ("age_samples", "year,age,count\n1990,1,2\n1990,1,3", "age 1 of 1990 is repeated"),
        ("age_samples", "year,age,count\n1990,10+,2\n1990,12,2", "age 12 of 1990 is within the group 10+"),
        ("age_samples", "year,age,count\n1990,1.5,2", "Give whole years"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_is_wrong_or_ambiguous_is_refused(name, content, words):
    with pytest.raises(InputError, match=r"t\.csv") as error:
        read(name, content)
    assert words in str(error.value)


def test_a_workbook_with_a_far_cell_is_refused_before_it_is_read():
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(a=[[1]]))) as whole, zipfile.ZipFile(buffer, "w") as archive:
        for name in whole.namelist():
            archive.writestr(name, whole.read(name).replace(b'<c r="A1"', b'<c r="XFD1048576"'))
    with pytest.raises(InputError, match="beyond the limits"):
        read("catches", buffer.getvalue())


def test_the_faults_of_all_tables_come_at_once(tmp_path):
    path = own_stock(tmp_path)
    edit(tmp_path / "stock/catches.csv", "1947,28909,7534", "1947,,-999")
    edit(tmp_path / "stock/pup_surveys.csv", "0.104", "10.4")
    assert cli("validate", path, status=2).stderr.count("Error: ") == 3


def test_a_survey_outside_the_catch_years_unless_the_config_cuts_it(tmp_path):
    path = own_stock(tmp_path)
    edit(tmp_path / "stock/pup_surveys.csv", "2018,", "2022,")
    with pytest.raises(InputError, match=r"pup_surveys.csv, line 13 \(year 2022\): the survey is outside"):
        load_config(path)
    assert len(load_config(path, {"last_year": 2019}).data.pup_surveys) == 11


def test_two_files_for_one_table_are_refused(tmp_path):
    path = own_stock(tmp_path)
    (tmp_path / "stock/Catches.xlsx").touch()
    with pytest.raises(InputError, match="holds both"):
        load_config(path)


@given(
    st.lists(st.tuples(st.integers(0, 10**7), st.integers(0, 10**7)), min_size=1, max_size=6),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(["{}", "{}.0", "{:.8E}", "{:_}"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.randoms(),
)
def test_any_catches_survive_any_way_of_saving(catches, separator, notation, encoding, random):
    rows = [(1990 + i, *row) for i, row in enumerate(catches)]
    lines = [
        separator.join([str(year), *(notation.format(n).replace("_", " ") for n in numbers)]) for year, *numbers in rows
    ]
    lines = [line.replace(".", ",") if separator == ";" else line for line in random.sample(lines, len(lines))]
    text = "".join(
        line + random.choice(["\n", "\r\n", "\r"]) for line in [separator.join(["År", "Pups", "1+"]), *lines]
    )
    assert read("catches", text.encode(encoding)) == rows


@given(
    st.sampled_from(list(TABLES)),
    st.lists(st.sampled_from(["1990", "1", "0.5", "-1", "", "x", "1e400", "5%", "\n", '"', "#"]), max_size=20),
)
def test_any_rows_are_read_or_refused(name, cells):
    header = "year,pups,adults,estimate,cv,age,count,number,proportion\n"
    try:
        assert isinstance(read(name, header + ",".join(cells)), list)
    except InputError as error:
        assert str(error).startswith("t.csv")  # noqa: PT017


@pytest.mark.parametrize("days", [1e15, -1e300])
def test_a_duration_that_calamine_cannot_hold_is_bad_input(tmp_path, days):
    """The first is an OverflowError, and the second a panic."""
    import openpyxl

    from seal_assess.reading.formats.workbooks import workbook_grids

    book = openpyxl.Workbook()
    book.active["A1"] = days
    book.active["A1"].number_format = "[h]:mm:ss"
    book.save(tmp_path / "catches.xlsx")
    with pytest.raises(InputError, match="cannot be opened as a workbook"):
        workbook_grids((tmp_path / "catches.xlsx").read_bytes(), tmp_path / "catches.xlsx")
