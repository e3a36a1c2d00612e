"""Damaged tables and configs end in a result or an InputError, and never in a traceback or a raw warning."""

import random
import re
import shutil

import pytest
from helpers import CONFIGS, STOCKS
from saved import open_workbook, read, workbook

from seal_assess import InputError, load_config
from seal_assess.management.validation import validate_config

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

PIECES = (
    *("", "NA", "0", "-1", "1e-320", "1e308", "1e999", "nan", "1,5", "5%", "20+", "2019", "4-9", "#REF!", "#", "²"),
    *('"', ",", ";", "\t", "\n", " ", "year", "age", "stock", "г.", "\x00", "9" * 5000, "-99.99", "1975-1990"),
)
VALUES = (
    *("null", "[]", "{}", "0", "-1", "1e-320", "1e308", "1e999", "true", "x", "''", "[1, 2]", "[[]]", "{a: 1}", "."),
    *('"\\ud800"', '"\\UFFFFFFFF"', '"\\0"', "*a", "&a", "2019", "0.5", "9" * 400, "{2019: {}}", "{null: null}", "²"),
)
TABLES = {
    **{path.stem: path.read_text(encoding="utf-8")[:500] for path in sorted(STOCKS.glob("[sw]*[dp]/*.csv"))},
    "indices": "year,series,estimate,cv\n1990,a,5,0.1\n1991,a,6,0.1\n1991,b,7,\n",
}
SOURCES = (
    *({}, {}, {}, {"rows": {"year": 1975}}, {"unit": 1000}, {"header": ["year", "age", "pregnant"]}),
    *({"missing": 0, "decimal": ","}, {"header": ["year", "index"]}),
)
DESCRIBED = """
  drivers: [{file: drivers.csv, unit: 1, missing: -99, encoding: utf-8, rows: {year: [1970, 1971, 1972]}}]
  pregnancy: {file: pregnancy.csv, columns: {examined: examined}, decimal: '.', ignore: [x], sheet: null}
"""


def damaged(text, generator, pieces, pattern):
    for _ in range(generator.randint(1, 3)):
        found = generator.choice(list(re.finditer(pattern, text)))
        text = text[: found.start()] + generator.choice(pieces) + text[found.end() :]
    return text


@pytest.mark.parametrize("name", TABLES)
def test_damaged_tables(name):
    generator = random.Random(name)
    refused = 0
    for trial in range(150):
        text = damaged(TABLES[name].rpartition("\n")[0], generator, PIECES, r"[^,\n]+|[,\n]")
        rows = [line.split(",") for line in text.replace("\x00", "").split("\n")]
        if trial % 5 == 0:
            text = "\n".join(map(",".join, zip(*rows, strict=False)))
        content = text.encode(generator.choice(["utf-8", "utf-8", "utf-16", "cp1251"]), "replace")
        if trial % 10 == 1:
            content = bytearray((workbook if trial % 20 == 1 else open_workbook)(a=rows))
            content[generator.randrange(len(content))] ^= generator.choice([0, 0, 255])
        try:
            read(name, bytes(content), **generator.choice(SOURCES))
        except InputError as error:
            assert all(fault.startswith("t.csv") for fault in error.faults)  # noqa: PT017
            refused += 1
    assert refused > 0


@pytest.mark.parametrize("name", ["mse_westice_harp", "ensemble_westice_harp", "northwest_guelph", "stock"])
def test_damaged_configs(tmp_path, name):
    generator = random.Random(name)
    path = target = tmp_path / "config.yaml"
    if name == "stock":
        shutil.copytree(STOCKS / "simulated_crowded", tmp_path / "simulated_crowded")
        shutil.copy(CONFIGS / "simulated_crowded.yaml", path)
        target = tmp_path / "simulated_crowded" / "stock.yaml"
        text = "tables:" + target.read_text(encoding="utf-8").partition("tables:")[2].rstrip() + DESCRIBED
    else:
        text = re.sub("#.*", "", (CONFIGS / f"{name}.yaml").read_text(encoding="utf-8"))
    refused = 0
    for _ in range(150):
        target.write_text(damaged(text, generator, VALUES, r"(?<=: )[\w.-]+|\{[^{}]*\}|\[[^][]*\]"), encoding="utf-8")
        try:
            validate_config(load_config(path))
        except InputError:
            refused += 1
    assert 0 < refused < 150
