import pytest
from helpers import cli, config, edit, fitted

import seal_assess

LAYOUTS = {
    "rspamm": ("catch_data.dat", "pup_production.dat", "fecundity.dat", "priors.dat", "initial_values.dat"),
    "admb": ("wgharp.cat", "wgharp.est", "wgharp.fdt", "wgharp.pri", "wgharp.pin"),
}


def write_folder(folder, layout):
    """Our own West Ice tables, laid out as the working group's files are."""
    data, names = config("westice_harp_2019").data, LAYOUTS[layout]
    folder.mkdir()
    for name, table in zip(names, (data.catches, data.pup_surveys, data.fecundity), strict=False):
        rows = [" \t".join(f"{value:g}" for value in list(row.values())[:3]) for row in table.records()]
        count = [str(len(rows))] * (name in ("wgharp.cat", "wgharp.est"))
        (folder / name).write_text("\n".join(["# A comment, with 3 words", *count, *rows]), encoding="utf-8")
    (folder / names[3]).write_text("#N\n9e+05 900000\n#1 1\n0.08 0.1\n\n0.24 .2\n", encoding="utf-8")
    (folder / names[4]).write_text("400000\n0.11\n0.3", encoding="utf-8")
    ogives = data.maturity["proportion"].reshape(3, 20).T
    lines = ["Age\tP1\tP2\tP3", *("\t".join(map(str, [age, *row])) for age, row in enumerate(ogives.tolist(), 1))]
    (folder / "wgharp.ogi").write_bytes("\r".join(lines).encode())
    (folder / "wgharp.ogp").write_text("Pstart\tPstop\n1950\t1990\n2009\t2009\n2014\t2014\n", encoding="utf-8")
    return folder


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_imported_folder_gives_the_same_fit(tmp_path, layout):
    cli("import", write_folder(tmp_path / "old", layout), "--out", "new")
    imported = seal_assess.load_config("new/config.yaml")
    assert imported.settings.start == {"N_init": 4e5, "M1": 0.11, "M0": 0.3}
    assert imported.settings.forecast.from_year == "last_year"
    assert seal_assess.fit(imported).objective == pytest.approx(fitted("westice_harp_2019").objective, abs=1e-7)
    assert "would be overwritten" in cli("import", "old", "--out", "new", status=2).stderr


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("wgharp.est", "\n12\n", "\n11\n", "wgharp.est, line 2: the row count is 11, but 12 rows follow"),
        ("wgharp.cat", "1947 \t28909", "1947 \t-1", "wgharp.cat, line 4 (year 1947): pups is -1"),
        ("wgharp.pri", "0.24 .2", "", "has 2 rows"),
        ("wgharp.pri", "0.24 .2", "0.24 0", "wgharp.pri: priors.M0.sd"),
        ("wgharp.pin", "0.11", "x", "wgharp.pin, line 2"),
        ("wgharp.ogp", "2014\t2014", "", "has 3 ogives, but wgharp.ogp has 2 periods"),
    ],
)
def test_a_faulty_folder_is_refused_and_nothing_is_written(tmp_path, name, old, new, words):
    edit(write_folder(tmp_path / "old", "admb") / name, old, new)
    assert words in cli("import", "old", "--out", "new", status=2).stderr
    assert not (tmp_path / "new").exists()


def test_both_layouts_further_priors_and_other_files(tmp_path):
    folder = write_folder(tmp_path / "old", "rspamm")
    for path in write_folder(tmp_path / "admb", "admb").iterdir():
        path.replace(folder / path.name)
    edit(folder / "wgharp.cat", "14795", "14000")
    edit(folder / "priors.dat", "0.24 .2\n", "0.24 .2\n# fecundity\n0.8 0.07\n")
    (folder / "wgharp.quo").write_text("50\n8500 9000\n", encoding="utf-8")
    said = cli("import", folder, "--out", "a", "--quiet").stderr
    for words in ("Not imported: line 8", "rSPAMM's is taken. Not imported: wgharp.cat", "Not imported: wgharp.quo"):
        assert words in said
    paths = "a/config.yaml", seal_assess.import_wgharp(folder, "b", layout="admb")
    assert [seal_assess.load_config(path).data.catches["pups"][0] for path in paths] == [14795, 14000]


def test_an_import_does_not_go_stale(tmp_path):
    path = seal_assess.import_wgharp(write_folder(tmp_path / "old", "rspamm"), "new")
    with (tmp_path / "new/stock/catches.csv").open("a", encoding="utf-8") as file:
        file.write("2020,1000,1000\n")
    fit = seal_assess.fit(seal_assess.load_config(path), starts=1)
    assert (fit.at("F", 2019).estimate, fit.at("F", 2020).estimate) == pytest.approx(
        (0.91, fit.config.data.fecundity["estimate"].mean())
    )
