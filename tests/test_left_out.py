"""Every file, sheet, column, row and cell of a stock is used, refused, or named as left out."""

import json
import re

import pytest
import xlwt
from helpers import CONFIGS, cli, config, edit, own_stock
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from saved import old_workbook, open_workbook, read, told, workbook

from seal_assess import InputError, load_config
from seal_assess.notes import warnings_among
from seal_assess.reading.formats.yaml_file import parse_yaml

CATCHES, HEAD = [(1946, 14795, 1411), (1947, 28909, 7534)], ["year", "pups", "adults"]
PLAIN = "year,pups,adults\n1946,14795,1411\n1947,28909,7534\n"
SURVEYS = "year estimate cv\n1990 55625 0.077\n"


def warnings(name, content, **source):
    return " ".join(warnings_among(told(name, content, **source)[1]))


@pytest.mark.parametrize(
    "content",
    [
        '"year" "pups" "adults"\n"1" 1946 14795 1411\n"2" 1947 28909 7534\n',
        "year pups adults\n7 1946 14795 1411\n3 1947 28909 7534\n",
        '"year"\t"pups"\t"adults"\t"source"\n"1946"\t1946\t14795\t1411\t"IMR"\n"1947"\t1947\t28909\t7534\t"IMR"\n',
        '"year","pups","adults","source"\n"a",1946,14795,1411,\n"b",1947,28909,7534,"IMR"\n',
        '"year" "X0" "X1." "source"\n"1" 1946 14795 1411 "the \\"old\\" log"\n"2" 1947 28909 7534 NA\n',
        '"pups" "adults"\n"1946" 14795 1411\n"1947" 28909 7534\n',
        '"","year","pups","adults"\n"1",1946,14795,1411\n"2",1947,28909,7534\n',
        '"";"X";"year";"pups";"adults"\n"1";"a";1946;14795;1411\n"2";"b";1947;28909;7534\n',
        '"","pups","adults"\n"1946",14795,1411\n"1947",28909,7534\n',
        "year pups adults note\n1946 14795 1411 from the log\n1947 28909 7534 NA\n",
        "Catches\nyear;1946;1947\npups;14795;28909\nadults;1411;7534\n",
        '"X1946" "X1947"\n"pups" 14795 28909\n"adults" 1411 7534\n',
        '"","1946","1947"\n"pups",14795,28909\n"adults",1411,7534\n',
        "note,year,pups,adults\ncruise #2,1946,14795,1411\nTotal,1947,28909,7534 # revised, again\n",
        "year pups adults # from the log\n1946 14795 1411 # of 1950\n1947 28909 7534\nSource: ICES 2019, table 3\n",
        "Год;Приплод;Взрослые\n1946;14795;1411\n1947;28909;7534\n".encode("cp1251"),
        workbook(a=[["Year", 1946, 1947], ["Pups", 14795, 28909], ["1+", 1411, 7534]]),
        open_workbook(a=[["A title"], HEAD, *CATCHES]),
        old_workbook([HEAD, *CATCHES]),
    ],
    ids=range(19),
)
def test_the_same_catches_however_they_are_saved(content):
    assert (read("catches", content), warnings("catches", content)) == (CATCHES, "")


@pytest.mark.parametrize(
    "heading",
    [
        "20+",
        "20 +",
        "X20.",
        "age20plus",
        "Age.20.",
        ">=20",
        "\u226520",
        ">19",
        "X..20",
        "20 and older",
        "20_plus",
        "20+ years",
        "plus group",
        "over 19",
        "+20",
        "20p",
    ],
)
def test_each_heading_of_a_plus_group(heading):
    assert read("age_samples", f"year,X18,X19,{heading}\n2003,1,2,35") == [(2003, 18, 1), (2003, 19, 2), (2003, 20, 35)]


def test_tables_by_age_from_r():
    assert read("age_samples", '"X1990" "X1991"\n"5" 1 2\n"20+" 3 0\n') == [(1990, 5, 1), (1990, 20, 3), (1991, 5, 2)]
    assert read("age_samples", '"age" "X1990"\n"1" 0 7\n"2" 1 8\n') == [(1990, 0, 7), (1990, 1, 8)]
    assert read("maturity", '"","age","X1950.1990"\n"1",1,0.5\n"2",2,0.9988\n')[-1] == (1950, 1990, 20, 0.9988)


def test_years_across_with_gaps():
    assert read("pup_surveys", "year;2001;2002;2010\nestimate;50000;NA;75000\nse;5000;NA;7500") == [
        (2001, 5e4, 0.1, ""),
        (2010, 75e3, 0.1, ""),
    ]
    assert read("drivers", "year,1990,1991\ncod,5,\ncapelin,7,8") == [(1990, 5, 7), (1991, None, 8)]


def test_fecundity_with_a_sample_size():
    rows = read("fecundity", "year,estimate,females\n1999,0.8,64\n2000,1,9")
    assert [row[2] for row in rows] == pytest.approx([0.05, (0.95 * 0.05 / 9) ** 0.5])
    assert "'n' holds numbers" in warnings("fecundity", "year,estimate,se,n\n1999,0.8,0.1,64")


def test_what_stock_yaml_can_say_of_a_table():
    assert (
        read(
            "catches",
            "In thousands\nyear;pups (1000s);adults\n1946;14,795;1,411\n1947;28,909;7,534",
            unit="thousands",
            decimal=",",
        )
        == CATCHES
    )
    assert read("fecundity", "year,estimate,se\n1999,84,4", unit="percent") == [(1999, 0.84, 0.04, "")]
    assert (
        read(
            "catches",
            "Год,a,b,c\n1946,14000,795,1411".encode("koi8-r"),
            encoding="koi8-r",
            columns={"pups": ["a", "b"], "adults": "c"},
        )
        == CATCHES[:1]
    )
    assert read(
        "pup_surveys", "year,a,b,c,d\n1990,400,600,30,40", columns={"estimate": ["a", "b"], "se": ["c", "d"]}
    ) == [(1990, 1000, 0.05, "")]
    assert read("drivers", "year,cod\n1990,-999\n1991,4", missing=-999) == [(1990, None), (1991, 4)]
    assert not warnings("catches", "year,pups,adults,boats\n1946,1,2,3", ignore="Boats")


def test_months_into_years():
    long, wide = (
        "year,month,ice\n1990,2,1\n1990,Mar,3\n1990,4,50\n1991,2,5\n",
        "year,Feb,Mar,Apr\n1990,1,3,50\n1991,5,,\n",
    )
    for content in (long, wide):
        assert read("drivers", content, months={"only": [2, 3]}) == [(1990, 2), (1991, None)]
        assert read("drivers", content, months="sum")[0] == (1990, 54)
        assert "a month is missing in 1991" in warnings("drivers", content, months="max")


def raised(row, column):
    font = xlwt.Font()
    font.escapement = xlwt.Font.ESCAPEMENT_SUPERSCRIPT
    row.set_cell_rich_text(column, ["14795", ("1", font)])


FOOTNOTED = CellRichText("14795", TextBlock(InlineFont(vertAlign="superscript"), "1"))
OPEN_ERROR = (
    b'<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="" '
    b'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
)
OPEN_RAISED = (
    b'<table:table-cell office:value-type="string"><text:p>14795<text:span '
    b'text:style-name="up">1</text:span></text:p></table:table-cell>'
)
OPEN_FAR = b'<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("pup_surveys", SURVEYS + "March 2020 45000 0.08", "line 3: has 4 cells"),
        ("pup_surveys", "year,estimate,cv\n1990,55625,0.077\nca. 2020,45000*,n.a.", "'ca. 2020' is not a number"),
        ("pup_surveys", "year estimate cv method\n1983 58539 0.104 aerial visual", "has 5 cells under 4 headings"),
        ("catches", PLAIN + "#REF!,#REF!,#REF!", "line 4: year: '#REF!' is a spreadsheet's error"),
        ("catches", PLAIN + "#ССЫЛКА!,#ССЫЛКА!,#ССЫЛКА!", "is a spreadsheet's error"),
        ("pup_surveys", SURVEYS + "#REF! #REF! #REF!", "is a spreadsheet's error"),
        ("catches", PLAIN + "####,1,2", "is a spreadsheet's error"),
        ("catches", workbook(a=[HEAD, *CATCHES, ["#REF!"] * 3]), "line 4, cell A4: year: '#REF!'"),
        ("drivers", workbook(a=[["year", "cod"], [1990, "#N/A"]]), "'#N/A' is a spreadsheet's error"),
        ("age_samples", workbook(a=[["year", 1, 2], [1990, 5, "=B2*2"]]), "a formula with no stored value"),
        ("age_samples", workbook(a=[["age", 1990, "#REF!"], [1, 5, 6]]), "the heading '#REF!'"),
        ("catches", workbook(a=[HEAD, [1946, FOOTNOTED, 1]]), "'14795^1' is not a number: it has a footnote mark"),
        ("catches", PLAIN.replace("14795", "14795\xb9"), "footnote mark"),
        ("catches", old_workbook([HEAD, [1946, raised, 1]]), "footnote mark"),
        ("catches", open_workbook(a=[HEAD, [1946, OPEN_RAISED, 1]]), "footnote mark"),
        (
            "age_samples",
            old_workbook([["year", 1, 2], [1990, 5, lambda row, at: row.set_cell_error(at, 0x17)]]),
            "#REF!",
        ),
        ("age_samples", open_workbook(a=[["year", 1, 2], [1990, 5, OPEN_ERROR]]), "#DIV/0!"),
        ("catches", open_workbook(a=[HEAD, [OPEN_FAR]]), "beyond the limits"),
        ("catches", workbook(hidden=["a"], a=[HEAD, *CATCHES]), "only the hidden sheet 'a'"),
        ("catches", "year,pups,adults\n,(thousands),(thousands)\n1946,14.8,1.4", "line 2: says 'thousands'"),
        ("catches", "# Fangst i tusen\nyear,pups,adults\n1946,15,1", "line 1: says 'tusen'"),
        ("pup_surveys", "Pups (x 1000)\nyear,estimate,cv\n1983,58.5,0.1", "line 1: says 'x 1000'"),
        ("catches", "year,pups ('000),adults\n1946,15,1", "give the table's `unit`"),
        ("catches", "1996,6700,2300\n1997,0,1\n", "line 1: holds numbers, and no header"),
        ("age_samples", "year,1,2,3 or so\n1990,1,2,3", "'3 or so' is not an age"),
        ("age_samples", "year,18,19,X.19\n1990,1,2,3", "'X.19' is not an age"),
        ("age_samples", "age," + ",".join(map(str, range(1000, 2990))) + "\n1,1" * 5000, "line 3: age 1 is repeated"),
        ("maturity", "age,2000\n1,0.5\n2,0.9\n4,0.9", "lacks age 3"),
        ("drivers", "year,month,ice\n1990,2,1\n1990,3,3", "the column 'month' gives each year several rows"),
        ("drivers", "year" + ",a" * 2000 + "\n1990,1", "beyond the limits"),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "bytes",  # A workbook holds the time.
)
def test_what_would_be_lost_or_misread_is_refused(name, content, words):
    with pytest.raises(InputError, match=r"t\.csv") as error:
        read(name, content)
    assert words in str(error.value)


def test_a_long_line_is_within_the_limits():
    assert (
        len(
            read(
                "drivers",
                "year" + "".join(f",temperature_anomaly_at_station_{i}" for i in range(1999)) + "\n1990" + ",1" * 1999,
            )[0]
        )
        == 2000
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("year,pups,adults,bycatch\n1946,14795,1411,3\n1947,28909,7534,4", "the column 'bycatch' holds numbers"),
        ("year,pups,,adults\n1946,14795,3,1411\n1947,28909,4,7534", "3 (with no heading) holds numbers"),
        (PLAIN + "#1948,36076,23725", "line 4 ('1948 36076 23725'): holds numbers"),
        (PLAIN + "Total,43704,8945", "line 4 ('Total 43704 8945'): holds numbers"),
        ("In thousands until 2005\n" + PLAIN, "line 1 says 'In thousands'"),
        (workbook(hidden=["catches"], catches=[HEAD, CATCHES[0]], new=[HEAD, *CATCHES]), "hidden sheet 'catches'"),
        (open_workbook(hidden=["catches"], catches=[HEAD, CATCHES[0]], new=[HEAD, *CATCHES]), "hidden sheet 'catches'"),
        (workbook(a=[HEAD, *CATCHES], b=[["boats", 5, 6]]), "the sheet 'b' is not used"),
    ],
    ids=range(8),
)
def test_numbers_that_are_left_out_get_a_warning(content, words):
    assert read("catches", content) == CATCHES
    assert words in warnings("catches", content)


def test_words_that_are_left_out_get_a_note():
    _, notes = told("catches", "Catches, 1946 to 2019\nyear,pups,adults,remark\n1946,1,2,cruise 2\n# checked in 2020\n")
    assert [(note.level, "'remark'" in note, "lines 1 and 4" in note) for note in notes] == [
        ("note", True, False),
        ("note", False, True),
    ]


def test_a_stray_comma_before_a_column_of_remarks():
    assert "line 2: a number in the column 'note'" in warnings(
        "catches", "year,pups,adults,note\n1946,14,795,1411\n1947,1,2\n1948,1,2"
    )


def stock_warnings(path, changes=None):
    return " ".join(warnings_among(load_config(path, changes).data.notes))


DRIVEN = "model: M01-M11-F0-A2\ndrivers: {competitor: {series: cod}}\n"


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("catches.csv", "1946,14795", "1946,14.795", "1946: the pups are fractions, such as 14.795"),
        ("pup_surveys.csv", "54181", "54.181", "2018: a survey of 54.181 pups is very small"),
        (
            "pup_surveys.csv",
            "2018,54181,0.170,aerial",
            "2018,54181,0.170,aerial\n2018,54181,0.17,",
            "lines 13 and 14 are the same",
        ),
        ("pup_surveys.csv", "2018,54181,0.170", "2018,89590,0.137", "the same estimate (2012, 2018)"),
        ("drivers.csv", "1818210", "9999", "1956: cod is 9999"),
        ("drivers.csv", "1818210", "-1", "1956: cod is -1"),
        ("drivers.csv", "1818210", "1818210000", "Is that a code?"),
        ("fecundity.csv", "1964", "1864", "the fecundity of 1864"),
    ],
)
def test_a_doubtful_value_gets_a_warning(tmp_path, file, old, new, words):
    path = own_stock(tmp_path, DRIVEN)
    assert not stock_warnings(path)
    edit(tmp_path / "stock" / file, old, new)
    assert words in stock_warnings(path)


@pytest.mark.parametrize("code", ["-99.99", "-999.9", "999999999"])
def test_a_missing_code_in_a_series_in_use_is_refused(tmp_path, code):
    path = own_stock(tmp_path, DRIVEN)
    edit(tmp_path / "stock/drivers.csv", "1818210", code)
    assert "drivers.csv, line 3 (year 1956): cod is" in cli("validate", path, status=2).stderr
    load_config(path, {"drivers.competitor.series": "capelin"})


@pytest.mark.parametrize(
    ("scale", "doubted"), [(lambda n: n / 1000, True), (lambda n: n // 1000, True), (lambda n: n + 0.5, False)]
)
def test_catches_in_thousands_and_legal_fractions(tmp_path, scale, doubted):
    path = own_stock(tmp_path)
    rows = [
        f"{row['year']},{scale(row['pups'])},{scale(row['adults'])}\n"
        for row in config("westice_harp").data.catches.records()
    ]
    (tmp_path / "stock/catches.csv").write_text("year,pups,adults\n" + "".join(rows), encoding="utf-8")
    assert ("Are they thousands?" in stock_warnings(path)) == doubted
    (tmp_path / "stock/stock.yaml").write_text("tables: {catches: {unit: 1}}", encoding="utf-8")
    assert not stock_warnings(path)


def test_shares_and_an_unmarked_plus_group_among_the_ages(tmp_path):
    path, table = own_stock(tmp_path, "model: M01-M11-F0-A0\nage_samples: {}"), tmp_path / "stock/age_samples.csv"
    table.write_text("year,1,2,20\n2000,0.25,0.25,0.5", encoding="utf-8")
    assert "add up to 1, so they are shares" in cli("validate", path, status=2).stderr
    table.write_text("year,1,2,20\n2000,25.5,24.5,50", encoding="utf-8")
    assert "add up to 100" in stock_warnings(path)
    table.write_text("year,8,9,10\n2000,10,10,100", encoding="utf-8")
    assert "label it 10+" in stock_warnings(path)


def test_files_that_are_no_table(tmp_path):
    path, stock = own_stock(tmp_path, "model: M01-M11-F1-A0"), tmp_path / "stock"
    (stock / "fecundity.csv").rename(stock / "fecundty.csv")
    for name, text in {
        "boats.txt": "1990 5\n",
        "README.txt": "Made in 2020.",
        ".hidden": "1 2",
        "catches.ods": "",
    }.items():
        (stock / name).write_text(text, encoding="utf-8")
    notes, warned = " ".join(load_config(path).data.notes), stock_warnings(path)
    for words in ("Did you mean 'fecundity.csv'?", "boats.txt is in", "Another file is the table catches"):
        assert words in warned
    assert ("README.txt" in notes, "README.txt" in warned, ".hidden" in notes) == (True, False, False)
    assert "with no observation of it" in notes
    assert "Did you mean fecundty.csv?" in cli("validate", path, "--set", "model=M01-M11-F0-A0", status=2).stderr
    (stock / "stock.yaml").write_text("ignore: [boats.txt, '*.ods', fecundty.csv]", encoding="utf-8")
    assert not stock_warnings(path)


def test_several_files_of_drivers_and_several_tables_in_one_file(tmp_path):
    path, stock = own_stock(tmp_path, "model: M01-M11-F0-A2\ndrivers: {resource: {series: [a, b]}}"), tmp_path / "stock"
    rows = [[*row.values(), 7 + row["year"] % 2] for row in config("westice_harp").data.catches.records()]
    (stock / "all.xlsx").write_bytes(workbook(yearly=[[*HEAD, "a"], *rows], more=[["year", "b"], [1940, 1], [1950, 2]]))
    (stock / "stock.yaml").write_text(
        "ignore: [catches.csv, drivers.csv]\ntables:\n  catches: {file: all.xlsx}\n"
        "  drivers: [{file: all.xlsx, sheet: yearly, ignore: [pups, adults]}, {file: all.xlsx, sheet: more}]",
        encoding="utf-8",
    )
    assert load_config(path).data.drivers.records()[0:6:5] == [
        {"year": 1940, "a": None, "b": 1},
        {"year": 1950, "a": 7, "b": 2},
    ]
    assert not stock_warnings(path)
    edit(stock / "stock.yaml", "sheet: more", "sheet: yearly")
    assert "the series 'a' is also in" in cli("validate", path, status=2).stderr


def test_what_the_years_cut_is_named(tmp_path):
    notes = " ".join(config("westice_harp", {"first_year": 1985, "last_year": 2012}).data.notes)
    for words in (
        "first_year leaves out the surveys of 1983-1984",
        "last_year leaves out the surveys of 2018",
        "the catches of 2013-2019",
        "the fecundity of 1964, 1978",
        "ogives that start in 2014",
        "the series capelin_revised",
    ):
        assert words in notes
    path = own_stock(tmp_path, "model: M01-M11-F0-A0\nfirst_year: 1946")
    edit(tmp_path / "stock/pup_surveys.csv", "2018,", "1918,")
    assert "the surveys of 1918" in stock_warnings(path)


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_shipped_config_leaves_out_nothing_by_mistake(path):
    assert not stock_warnings(path)


@pytest.mark.parametrize(
    "command",
    [
        "validate",
        "fit",
        "advice",
        "sample",
        "sweep --models M01-M11-F0-A0",
        "jitter -n 1",
        "diagnose retro --peels 1",
        "sensitivity",
        "ages",
    ],
)
def test_every_command_says_what_was_left_out(tmp_path, command):
    path = own_stock(tmp_path, "model: M01-M11-F0-A0\nsample: {draws: 20, tune: 20}", "simulated_ages")
    (tmp_path / "stock/boats.csv").write_text("1990,5", encoding="utf-8")
    arguments = *command.split(), path, *["--no-plots"] * (command != "validate")
    status = int(command == "sample")
    shown = cli(*arguments, status=status)
    assert shown.output.count("Warning: boats.csv is in") == shown.stderr.count("Warning: boats.csv is in") == 1
    warnings = [line for line in shown.output.splitlines() if line.startswith("Warning")]
    assert len(set(warnings)) == len(warnings)
    assert re.match(r"(?!Warning|Note|Wrote|Stock folder).*[.`]$", shown.output.splitlines()[-1])
    result = cli(*arguments, "--json", status=status)
    assert all(any("boats.csv" in note for note in json.loads(result.stdout)[key]) for key in ("notes", "warnings"))
    assert result.stderr.count("boats.csv") == 1


def test_a_run_that_fails_still_says_it(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F0-A0\nfixed: {N_init: 1e4, M1: 0.5}")
    (tmp_path / "stock/boats.csv").write_text("1990,5", encoding="utf-8")
    assert "boats.csv" in cli("advice", path, status=1).stderr


def test_a_setting_keeps_its_text(tmp_path):
    path, stock = own_stock(tmp_path), tmp_path / "stock"
    (stock / "f.xlsx").write_bytes(
        workbook(**{sheet: [["year", "F", "se"], [2000, value, 0.1]] for sheet, value in (("1", 0.5), ("01", 0.6))})
    )
    (stock / "stock.yaml").write_bytes(
        "name: Белое море\nices_code: 27.10\ntables: {fecundity: {file: f.xlsx, sheet: 01}}".encode("cp1251")
    )
    loaded = load_config(path)
    assert (loaded.stock.name, loaded.stock.description.ices_code, loaded.data.fecundity["estimate"][0]) == (
        "Белое море",
        "27.10",
        0.6,
    )
    assert "stock.yaml is not UTF-8, and is read as Windows-1251." in loaded.data.notes
    for written in (r'"\\server\share"', r'"\\\\server\\share"'):
        assert parse_yaml(f"stock: {written}", "")[0] == {"stock": "//server/share"}


TABLES = {
    "catches": [[*HEAD, "boats"], [1990, 5000, 700, 3], [1991, 6000, 800, 4], [1992, 7000, 900, 5]],
    "pup_surveys": [["year", "estimate", "cv"], [1990, 50000, 0.1], [1995, 60000, 0.2]],
    "fecundity": [["year", "estimate", "females"], [1990, 0.5, 40], [1995, 0.6, 50]],
    "drivers": [["year", "cod", "capelin"], [1990, 5, 6], [1991, 7, 8], [1993, 9, 4]],
    "maturity": [["age", 1990, 2000], [1, 0.2, 0.3], [2, 0.5, 0.6], [3, 1, 1]],
    "age_samples": [["year", 1, 2, 19, "20+"], [1990, 5, 6, 7, 8], [1995, 9, 10, 11, 12]],
}


def as_text(rows, separator, names=None):
    lines = [[f'"{cell}"' if isinstance(cell, str) else str(cell) for cell in row] for row in rows]
    if names is not None:
        lines = [[*names, *lines[0]], *([f'"{number}"', *line] for number, line in enumerate(lines[1:], 1))]
    text = "\n".join(map(separator.join, lines))
    return text.replace(".", ",") if separator == ";" else text


FORMS = [
    *(lambda rows, mark=mark: as_text(rows, mark) for mark in ",;\t "),
    lambda rows: as_text(rows, " ", []),
    lambda rows: as_text(rows, ",", ['""']),
    lambda rows: as_text([["A title"], *rows, ["Source: a log"]], ","),
    lambda rows: as_text(list(zip(*rows, strict=True)), "\t"),
    lambda rows: workbook(a=rows),
    lambda rows: open_workbook(a=rows),
    old_workbook,
]


@settings(max_examples=400)
@given(st.sampled_from(list(TABLES)), st.sampled_from(FORMS), st.data())
def test_a_changed_cell_changes_the_data_or_the_user_is_told(name, form, data):
    rows = [list(row) for row in TABLES[name]]
    before = read(name, form(rows))
    row, column = data.draw(
        st.sampled_from(
            [(i, j) for i, cells in enumerate(rows) for j, cell in enumerate(cells) if not isinstance(cell, str)]
        )
    )
    old = rows[row][column]
    rows[row][column] = new = data.draw(
        st.sampled_from([old + 1, old * 0.5, old * 1000, -old, f"{old}*", "#REF!", f"ca. {old}", f"#{old}"])
    )
    try:
        after, notes = told(name, form(rows))
    except InputError:
        return
    # Words in place of a number must not pass for a changed number either.
    assert warnings_among(notes) or (after != before and not isinstance(new, str))
