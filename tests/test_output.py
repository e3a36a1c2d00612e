import errno
import io
import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.dom import minidom
from xml.sax.saxutils import escape

import pytest
from helpers import CONFIGS, MAIN, QUICK, ROOT, cli, edit, fitted, own_stock, read_csv, read_json, snapshot

import seal_assess
from seal_assess.output import background
from seal_assess.output.documents.workbook import xlsx_bytes
from seal_assess.output.files import folder, swap
from seal_assess.output.files.formats import json_bytes, printable
from seal_assess.output.plots.style import label

FAILING = ("--set", "fixed={N_init: 1e4, M1: 0.5}")
NASTY = "<script>alert(1)</script> =SUM(A1) [bold] [/x] $x^$ :smile: \x1b[2J"


def test_the_files_of_a_fit(tmp_path):
    shown = cli("fit", MAIN, "--plot-format", "png", "--plot-format", "pdf", "--plot-format", "svg")
    out = tmp_path / "outputs/westice_harp"
    result = read_json(out / "result.json")
    assert (result["format_version"], result["converged"], list(result["abundance"])[::90]) == (
        1,
        True,
        ["1945", "2035"],
    )
    assert [check["name"] for check in result["checks"] if not check["passed"]] == [
        "plausible_rates",
        "prior_dependence",
    ]
    assert result["config"]["priors"]["N_init"] == {"mean": 1e6, "sd": 5e5}
    assert "stock/catches.csv" in result["inputs"]
    assert str(ROOT) not in (out / "result.json").read_text(encoding="utf-8")
    assert "1,062,373" in shown.stdout
    assert "Warning: The check prior_dependence failed. The data do not determine" in shown.stderr
    assert len(read_csv(out / "numbers_at_age.csv")) == 91 * 21
    assert float(read_csv(out / "trajectory.csv")[74]["total"]) == pytest.approx(
        result["abundance"]["2019"]["total"]["estimate"]
    )
    assert [row["parameter"] for row in read_csv(out / "parameters.csv")] == list(result["parameters"])
    for suffix, start in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        assert [path.read_bytes().startswith(start) for path in out.glob(f"*.{suffix}")] == [True] * 6


def test_json_quiet_and_strict(tmp_path):
    assert json.loads(cli("fit", QUICK, "--json", "--no-plots", "--out", "out").stdout) == read_json(
        tmp_path / "out/result.json"
    )
    assert cli("fit", CONFIGS / "westice_hooded.yaml", "--quiet", "--no-plots", "--strict").output == ""
    cli("fit", MAIN, "--quiet", "--no-plots", "--strict", "--starts", 1, status=1)


@pytest.mark.parametrize(
    ("command", "names"),
    [
        (["advice"], ["advice.json", "catch_options.csv", "advice_forecasts.png", "advice_probability.png"]),
        (["jitter", "-n", 3, "--jobs", 1], ["jitter.csv", "jitter_optima.csv", "jitter.png"]),
        *(
            (["diagnose", name, "--jobs", 1], [f"{name}.csv", f"{name}.png"])
            for name in ("retro", "profile", "priors", "loo", "selftest")
        ),
        (["sensitivity"], ["sensitivity.csv", "sensitivity.png", "projection.csv", "pups_by_age.csv"]),
    ],
    ids=lambda value: value[-1],
)
def test_each_command_writes_its_files(tmp_path, command, names):
    cli(*command, QUICK, "--out", "out")
    assert set(names) <= set(snapshot(tmp_path / "out"))
    assert not list(tmp_path.glob("out/.*checkpoint"))


@pytest.mark.parametrize(
    ("command", "name", "words"),
    [
        (["fit"], "eastice_leslie", "seal-assess sample"),
        (["advice", "--no-posterior"], "eastice_leslie", "with the posterior"),
        (["sweep"], "eastice_leslie", "seal-assess sample"),
        (["sensitivity"], "eastice_leslie", "seal-assess sample"),
        (["diagnose", "retro"], "northwest_guelph", "seal-assess sensitivity"),
        (["sample"], "northwest_guelph", "seal-assess sensitivity"),
        (["report"], "northwest_guelph", "seal-assess sensitivity"),
        (["ages"], "westice_harp", "needs age_samples.csv"),
        (["fit"], "absent", "does not exist"),
    ],
)
def test_a_command_that_does_not_apply_says_which_does(command, name, words):
    assert words in cli(*command, CONFIGS / f"{name}.yaml", status=2).stderr


def test_a_failed_fit_is_never_a_result_and_replaces_none(tmp_path):
    out = tmp_path / "out"
    assert "Parameters" not in cli("fit", QUICK, *FAILING, "--out", out, status=1).stdout
    failed = read_json(out / "result.json")
    assert (failed["converged"], failed["parameters"], failed["abundance"]) == (False, {}, {})
    cli("fit", QUICK, "--out", out, "--no-plots")
    good = snapshot(out)
    assert "earlier run" in cli("fit", QUICK, *FAILING, "--out", out, status=1).stderr
    assert all((out / name).read_bytes() == content for name, content in good.items() if name[0] != ".")
    assert (out / "failed_result.json").exists()
    cli("fit", QUICK, "--out", out, "--no-plots")
    assert snapshot(out) == good


@pytest.mark.slow
def test_a_new_run_takes_away_the_old_plots_and_nothing_else(tmp_path):
    seal_assess.save(fitted("westice_hooded"), "out")
    (tmp_path / "out/mine.png").write_text("a user's own", encoding="utf-8")
    cli("advice", QUICK, "--out", "out", "--no-plots")
    assert (
        "also holds results from other settings or data: advice"
        in cli("fit", CONFIGS / "eastice_harp_2019.yaml", "--out", "out", "--no-plots").stderr
    )
    assert [path.name for path in tmp_path.glob("out/*.png")] == ["mine.png"]


@pytest.mark.parametrize(
    "failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()], ids=["full", "interrupted"]
)
@pytest.mark.parametrize(
    ("owner", "step", "calls"), [(swap, "write_whole", 5), (Path, "replace", 10)], ids=["writing", "moving"]
)
def test_a_failure_at_any_step_leaves_the_earlier_results_whole(tmp_path, monkeypatch, failure, owner, step, calls):
    seal_assess.save(fitted("westice_hooded"), "out", plots=())
    before, real = snapshot(tmp_path / "out"), getattr(owner, step)
    for fatal in range(calls):
        counter = iter(range(100))

        def failing(*arguments, counter=counter, fatal=fatal):
            if next(counter) == fatal:
                raise failure
            return real(*arguments)

        monkeypatch.setattr(owner, step, failing)
        result = cli("fit", QUICK, "--out", "out", "--no-plots", status=2 if isinstance(failure, OSError) else 130)
        assert "earlier results are unchanged" in result.stderr
        assert snapshot(tmp_path / "out") == before


KILLED = """
import os, pathlib
from seal_assess.output.files.folder import write_results
real, moves = pathlib.Path.replace, iter(range(99))
pathlib.Path.replace = lambda *paths: os._exit(9) if next(moves) == 4 else real(*paths)
write_results(pathlib.Path("out"), "fit", {"a": b"new", "b": b"new"}, inputs=[], fingerprint=None, valid=True)
"""


def test_a_kill_in_the_middle_leaves_no_mix_and_the_next_run_mends_it(tmp_path):
    out, options = tmp_path / "out", {"inputs": [], "fingerprint": None, "valid": True}
    folder.write_results(out, "fit", {"a": b"old", "b": b"old"}, **options)
    assert subprocess.run([sys.executable, "-c", KILLED]).returncode == 9
    assert [path.read_bytes() for path in out.glob("[!.]*")] == [b"new"]
    folder.write_results(out, "advice", {"c": b"other"}, **options)
    assert [(out / name).read_bytes() for name in "abc"] == [b"old", b"old", b"other"]


def test_a_folder_that_cannot_be_written_to(tmp_path):
    (tmp_path / "file").touch()
    assert "cannot be written to" in cli("fit", QUICK, "--out", "file/out", status=2).stderr


def test_an_input_is_never_overwritten(tmp_path):
    path = own_stock(tmp_path)
    catches = (tmp_path / "stock/catches.csv").rename(tmp_path / "stock/trajectory.csv")
    (tmp_path / "stock/stock.yaml").write_text("tables: {catches: {file: trajectory.csv}}", encoding="utf-8")
    before = snapshot(catches.parent)
    assert "would be overwritten" in cli("fit", path, "--out", "stock", "--no-plots", status=2).stderr
    assert snapshot(catches.parent) == before


@pytest.mark.heavy
def test_a_users_text_stays_text(tmp_path):
    path = own_stock(tmp_path, 'model: M01-M11-F0-A0\nadvice: {options: [{name: "=SUM(A1) $x^$ <b>", total: 5}]}\n')
    (tmp_path / "stock/stock.yaml").write_text(
        json.dumps({"name": NASTY, "sources": [NASTY], "species": NASTY}), encoding="utf-8"
    )
    edit(tmp_path / "stock/pup_surveys.csv", "aerial", "$x^$ <i>")
    shown = cli("advice", path, "--out", "out").stdout
    assert NASTY[:-5] in shown
    assert "\x1b" not in shown
    assert read_csv(tmp_path / "out/catch_options.csv")[-1]["option"].startswith("'=SUM")
    cli("report", path, "--out", "out", "-n", 2, "--jobs", 1)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert not re.search("<script|<b>|\\$ <i>", page)


@pytest.mark.slow
def test_the_report_is_whole_and_needs_no_network(tmp_path):
    cli("report", MAIN, "--out", "out", "-n", 4, "--starts", 1, "--jobs", 1, "--set", "advice.horizon=12")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.index("no catch is advised") < page.index("failed the quality checks") < page.index("<table>")
    for words in ("Contents", "The quality checks", "WGHARP 2019", "Mohn&#39;s rho", "--starts 1 --seed 1 -n 4"):
        assert words in page
    assert "horizon: 12" in (tmp_path / "out/rerun/config.yaml").read_text(encoding="utf-8")
    assert page.count('src="data:image/svg+xml') == 16
    assert all(target.startswith(("data:", "#")) for target in re.findall('(?:src|href)="([^"]*)', page))
    cli("report", QUICK, *FAILING, "--out", "failed", status=1)
    assert not (tmp_path / "failed/report.html").exists()


@pytest.mark.slow
def test_a_report_goes_on_without_a_study_that_does_not_apply(tmp_path):
    cli("report", CONFIGS / "westice_hooded.yaml", "--set", "last_year=2006", "-n", 2, "--jobs", 1, "--out", "out")
    assert "Not run: Any peel would leave" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_compact_json_is_the_same_document():
    document = {
        "a": [1, 2.5e-9, None],
        "b": {"c": "x,\n  y [\n 1\n ]", "d": [{"e": -1, "f": True}]},
        "g": [],
        "h": float("nan"),
    }
    assert json.loads(json_bytes(document)) == document | {"h": None}


def test_help_imports_nothing_slow():
    script = "import sys, seal_assess.cli.main; print({'numpy', 'numba', 'pydantic', 'rich'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, encoding="utf-8").stdout
        == "set()\n"
    )


def test_a_users_own_file_is_not_overwritten(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/parameters.csv").write_text("my own work", encoding="utf-8")
    shown = cli("fit", QUICK, "--out", "out", "--no-plots", status=2).stderr
    assert "parameters.csv: was not written by seal-assess" in shown
    assert snapshot(tmp_path / "out") == {"parameters.csv": b"my own work"}


def test_results_that_were_copied_without_the_manifest_are_replaced(tmp_path):
    seal_assess.save(fitted("westice_hooded"), "out", plots=())
    (tmp_path / "out/.seal-assess.json").unlink()
    cli("fit", QUICK, "--out", "out", "--no-plots")
    assert read_json(tmp_path / "out/result.json")["config"]["stock"] == "westice_harp"


def test_a_closed_pipe_costs_neither_the_exit_code_nor_the_warning():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "seal_assess", "fit", MAIN, "--no-plots"]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, encoding="utf-8")
    os.close(writer)
    assert (run.returncode, "depends on the N_init prior" in run.stderr, "Broken" in run.stderr) == (0, True, False)


def test_nothing_to_sample_or_to_fit_is_bad_input(tmp_path):
    assert (
        "nothing to sample" in cli("sample", QUICK, "--set", "fixed={N_init: 4e5, M0: 0.3, M1: 0.1}", status=2).stderr
    )
    path = own_stock(tmp_path)
    (tmp_path / "stock/pup_surveys.csv").unlink()
    assert "no pup survey" in cli("sweep", path, "--models", "M01-M11-F[01]-A0", status=2).stderr


def test_a_long_name_keeps_its_start_in_a_legend():
    assert label("capelin_biomass_in_the_iceland_and_greenland_seas", 20) == "capelin_biomass_i..."


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_work_on_a_second_core_gives_the_same_files_and_errors(tmp_path, monkeypatch):
    cli("fit", QUICK, "--out", "alone")
    monkeypatch.setattr(background, "_spare_cores", 1)
    cli("fit", QUICK, "--out", "shared")
    assert snapshot(tmp_path / "shared") == snapshot(tmp_path / "alone")
    assert "no pup survey" in cli("fit", QUICK, "--set", "last_year=1980", status=2).stderr


@pytest.mark.parametrize("text", ["a\ufffe\uffff", "<r>a & b</r>"])
def test_odd_text_leaves_svg_and_xlsx_well_formed(text):
    assert minidom.parseString(f"<a>{escape(printable(text))}</a>").firstChild.firstChild.data[0] == text[0]
    with zipfile.ZipFile(io.BytesIO(xlsx_bytes({}, [text]))) as archive:
        strings = minidom.parseString(archive.read("xl/sharedStrings.xml"))
    assert strings.getElementsByTagName("t")[0].firstChild.data == printable(text)
