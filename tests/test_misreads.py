"""Cells and rows that a reader of the file would take differently from a program."""

import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
from helpers import cli, own_stock
from openpyxl.styles import Font
from saved import read, told, workbook

import seal_assess
from seal_assess import InputError, limits
from seal_assess.notes import warnings_among

SURVEYS = [("year", "estimate", "cv"), (2001, 9000, 0.1), (2005, 9500, 0.1), (2009, 9900, 0.1)]


def warnings(name, content, **source):
    return " ".join(warnings_among(told(name, content, **source)[1]))


def test_a_formula_with_a_placeholder_for_its_value():
    def saved(*value):
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["year", "pups", "adults"])
            sheet.write_row(1, 0, [2001, 50])
            sheet.write_formula(1, 2, "=B2*2", None, *value)
        return buffer.getvalue()

    with pytest.raises(InputError, match=r"C2.*no stored value"):
        read("catches", saved())
    assert read("catches", saved(100)) == [(2001, 50, 100)]


@pytest.mark.parametrize(
    ("mark", "words"),
    [
        (lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), "hidden cells are used (A3"),
        (lambda sheet: setattr(sheet.column_dimensions["C"], "hidden", True), "hidden cells are used (C2"),
        (lambda sheet: setattr(sheet["B3"], "font", Font(strike=True)), "struck out are used (B3)"),
    ],
)
def test_hidden_and_struck_cells_that_are_used(mark, words):
    plain, buffer = workbook(a=SURVEYS), io.BytesIO()
    book = openpyxl.load_workbook(io.BytesIO(plain))
    mark(book["a"])
    book.save(buffer)
    assert words in warnings("pup_surveys", buffer.getvalue())
    assert not warnings("pup_surveys", plain)


def test_a_sheet_that_is_too_large_matters_only_if_it_is_the_table():
    book, buffer = openpyxl.load_workbook(io.BytesIO(workbook(a=SURVEYS, raw=[]))), io.BytesIO()
    book["raw"].cell(3 * limits.TABLE_ROWS, 1, 5)
    book.save(buffer)
    assert len(read("pup_surveys", buffer.getvalue(), sheet="a")) == 3
    with pytest.raises(InputError, match="'raw'"):
        read("pup_surveys", buffer.getvalue(), sheet="raw")


def test_a_workbook_with_a_password():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("encrypted-package", "")
        archive.writestr("META-INF/manifest.xml", "<manifest><encryption-data/></manifest>")
    for content in (buffer.getvalue(), bytes.fromhex("d0cf11e0a1b11ae1") + "EncryptedPackage".encode("utf-16-le")):
        with pytest.raises(InputError, match="password"):
            read("catches", content)


def test_an_empty_cell_may_mean_not_pregnant():
    content = "year,age,pregnant\n2001,8,1\n2001,9,\n2001,8,1\n2001,7,{}\n"
    with pytest.raises(InputError, match="Write 0 if she was not pregnant"):
        read("pregnancy", content.format(""))
    assert sum(row[2] for row in read("pregnancy", content.format(0))) == 3


def test_pups_in_a_sample_of_females_are_left_out():
    assert read("pregnancy", "year,age,examined,pregnant\n2001,0,5,0\n2001,8,10,7\n") == [(2001, 8, 10, 7)]
    with pytest.raises(InputError):
        read("pregnancy", "year,age,examined,pregnant\n2001,0,5,1\n2001,8,10,7\n")


@pytest.mark.parametrize("heading", ["type", "survey type", "sex", "method", "source", "month"])
def test_groups_in_an_index_are_not_pooled_in_silence(heading):
    rows = [f"{year},{'moult' if year % 2 else 'aerial'},{900 + year % 7}" for year in range(2001, 2011)]
    assert f"'{heading}'" in warnings("indices", "\n".join([f"year,{heading},estimate", *rows]))


def test_rows_are_chosen_as_a_reader_would_choose_them():
    content = "year,area,estimate\n2001,West Ice,1\n2002,{},2\n2003,West Ice,3\n2001,East Ice,4\n"
    for spelling in ("West\xa0Ice", "west  ice", "West Ice\u200b"):
        assert len(read("indices", content.format(spelling), rows={"area": "West Ice"})) == 3
    assert "'area' is Wets Ice" in warnings("indices", content.format("Wets Ice"), rows={"area": "West Ice"})
    assert not warnings("indices", content.format("West Ice"), rows={"area": "West Ice"})


def test_a_mapping_chooses_between_two_headings_that_are_alike():
    assert read("indices", "Year,year,estimate\n2001,1,5\n2002,2,6\n", columns={"year": "Year"})[0][0] == 2001


def test_a_series_with_a_hyphen(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F0-A0\nindices: {close_kin: {of: adults}}\n")
    (tmp_path / "stock/indices.csv").write_bytes(b"year,series,estimate,cv\n2010,close-kin,400000,0.2\n")
    assert seal_assess.load_config(path).data.tables["indices"]["series"].tolist() == ["close_kin"]
    assert "is valid" in cli("validate", path).stdout
