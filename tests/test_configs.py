import json

import jsonschema
import pytest
import yaml
from helpers import CONFIGS, MAIN, cli, config, edit, own_stock
from hypothesis import given
from hypothesis import strategies as st

import seal_assess
from seal_assess import InputError, load_config
from seal_assess.inputs.settings.codes import match_pattern
from seal_assess.reading.formats.yaml_file import parse_yaml

HEAD = "stock: westice_harp\nmodel: M01-M11-F0-A0\n"


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
    return load_config(tmp_path / "c.yaml")


@pytest.mark.parametrize("code", ["M0.1M1.1F.0A.4", "m01-m11-f0-a4", "M01M11F0A4", " m0.1m1.1f.0a.4"])
def test_other_spellings_of_a_code(code):
    assert config("westice_harp", {"model": code}).settings.model == "M01-M11-F0-A4"


def test_patterns():
    assert [len(match_pattern(each)) for each in ("all", "M0*-M11-F0-A*", "m0.*m1.1f.0a.0", "M01-M1[56]-F0-A0")] == [
        600,
        20,
        4,
        2,
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("prior: {}", "line 3: prior: is not a known key. Did you mean 'priors'?"),
        ("forecast:\n  yeers: 3", "line 4: forecast.yeers: is not a known key. Did you mean 'years'?"),
        ("priors:\n  n_init: {sd: 1}", "line 4: priors.n_init: is not a parameter. Did you mean 'N_init'?"),
        ("priors:\n  M0: {mean: 1, std: 1}", "priors.M0.std: is not a known key. Did you mean 'sd'?"),
        ("priors: {M0: {mean: 0,27, sd: 1}}", "decimal point"),
        ("priors: {F: {mean: 0.8}}", "give both mean and sd"),
        ("priors: {M0: {sd: 0}}", "priors.M0.sd: must be greater"),
        ("priors: {M0: 0.3}", "must hold keys and values, such as {mean: ...}"),
        ("advice: {alternatives: false}", "must hold keys and values, in the form {name: ...}"),
        ("model: M01-M11-F0-A1", "line 3: model: is repeated; it is also on line 2"),
        ("fixed: {M1: 2}", "fixed.M1: 2 is out of bounds"),
        ("start: {M1: yes}", "start.M1: must be a valid number"),
        ("fecundity: true", "must be a number"),
        ("fecundity: .nan", "fecundity: must be"),
        ("last_year: 2030", "last_year: 2030 is outside the catch years. Use 1946 to 2019"),
        ("last_year: 2000.5", "last_year: must be a valid integer"),
        ("first_year: 2001\nlast_year: 2000", "first_year: 2001 is after"),
        ("scale_se: areal", "Did you mean 'aerial'?"),
        ("drivers:\n  resource: {series: caplin}", "line 4: drivers.resource.series: 'caplin' is not a series"),
        ("drivers: {resource: {series: cod, lag: 0.5}}", "lag: must be a whole number"),
        ("forecast: {years: 100000}", "less than or equal to 500"),
        ("forecast: {catch: {pups: -1}}", "forecast.catch.pups"),
        ("advice: {year: 2000}", "before the last data year"),
        ("advice: {options: [{pups: 1, total: 2}]}", "advice.options.0: give either"),
        ("advice: {options: [{name: pbr, total: 2}]}", "a name of its own"),
        ("age_samples:", "Write `age_samples: {}`"),
        ("age_samples: {}", "needs age_samples.csv"),
        ("ogive: 2000", "Choose from: 1950, 2009, 2014"),
        ("sweep: {models: M09-*}", "matches no model"),
        ("start: {M1: 0.1", "line 3: is not valid YAML"),
        ("start: !!python/object:os.system {}", "is not allowed"),
        ("start:\n\tM0: 0.2\n  M1: 0.1", "line 5: is indented with both tabs and spaces"),
        ("---\nlast_year: 2000", "a second document"),
        ("start: " + "[" * 5000, "nested beyond the limit"),
        ("start: &a {M0: *a}", "no finished anchor"),
        (
            "a0: &a0 [1, 1]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12)),
            "passes the limit",
        ),
        ("#" * 300_000, "larger than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_names_its_place_and_its_mend(tmp_path, text, words):
    with pytest.raises(InputError, match=r"c\.yaml") as error:
        load(tmp_path, HEAD + text)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model": "M05-M11-F0-A0"}, "is not a model"),
        ({"drivers": None}, "has a driver term in A, but the config has no drivers"),
        ({"stock": "westice_hrap"}, "Did you mean 'westice_harp'?"),
        ({"model.x": 1}, "holds a single value"),
        ({"priors.N_init.width": 1}, "--set"),
    ],
)
def test_a_faulty_change(changes, words):
    with pytest.raises(InputError, match=words):
        config("westice_harp", changes)


def test_all_faults_come_at_once(tmp_path):
    with pytest.raises(InputError) as error:
        load(tmp_path, HEAD + "prior: 1\nforecast: {years: -1}\nadvice: {cv: sum}")
    assert len(error.value.faults) == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_line_ends_and_tabs(tmp_path, encoding, end):
    text = f"# Øigård\n{HEAD}priors:\n\tN_init:\n\t\tmean:\t1e6\n\t\tsd: 5_000\n".replace("\n", end)
    assert load(tmp_path, text, encoding).settings.prior("N_init") == (1e6, 5000)


@pytest.mark.parametrize("written", [r"new\stock", r'"new\stock"', r'"new\\stock"', r"'.\new\stock\'"])
def test_windows_paths(tmp_path, written):
    own_stock(tmp_path / "new")
    assert load(tmp_path, f"stock: {written}\nmodel: M01-M11-F0-A0").stock.folder == tmp_path / "new/stock"


def test_a_change_does_not_leak_through_an_alias(tmp_path):
    base = load(tmp_path, HEAD + "priors:\n  M0: &wide {mean: 0.2, sd: 1}\n  M1: *wide\n  M_old: {<<: *wide, sd: 3}")
    changed = base.with_changes({"priors.M0.sd": 2}).settings
    assert [changed.prior(name).sd for name in ("M0", "M1", "M_old")] == [2, 1, 3]
    assert base.settings.prior("M0").sd == 1


@given(st.text("ab1e.:-,[]{}&*!|>'\"#%@ \t\n\\", max_size=40))
def test_any_text_is_read_or_refused(text):
    try:
        assert parse_yaml(text, "c.yaml")[1].source == "c.yaml"
    except InputError as error:
        assert "c.yaml, line" in str(error)  # noqa: PT017


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_configs_meet_the_schema_and_reload_when_resolved(path, tmp_path):
    jsonschema.validate(parse_yaml(path.read_text(encoding="utf-8"), "")[0], seal_assess.config_schema())
    loaded = load_config(path)
    assert loaded.stock.description.sources
    assert load(tmp_path, yaml.safe_dump(loaded.resolved())).fingerprint() == loaded.fingerprint()
    assert "is valid" in cli("validate", path).stdout


@pytest.mark.parametrize(
    "wrong", [{"prior": {}}, {"priors": {"N": {}}}, {"forecast": {"years": -1}}, {"advice": {"pup_share": 2}}]
)
def test_the_schema_refuses_faults(wrong):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"stock": "s", "model": "M01-M11-F0-A0", **wrong}, json.loads(cli("schema").stdout))


def test_init_overwrites_nothing_and_its_stocks_are_the_ones_in_use(tmp_path):
    cli("init", "work")
    copy = tmp_path / "work/configs" / MAIN.name
    edit(tmp_path / "work/stocks/westice_harp/catches.csv", "1946,14795", "1946,11")
    assert "Wrote 0 files" in cli("init", "work").stdout
    assert load_config(copy).data.catches["pups"][0] == 11


def test_a_stock_of_ones_own_beside_the_configs_is_suggested(tmp_path):
    for name in ("configs", "stocks/mine"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / "configs/a.yaml").write_text("stock: mine\nmodel: M01-M11-F0-A0\n", encoding="utf-8")
    assert "Write `stock: ../stocks/mine`." in cli("validate", "configs/a.yaml", status=2).stderr
