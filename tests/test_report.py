"""The advice sheet, the report, their tables, and the folder that repeats them."""

import html
import math
import re
import shutil
import sysconfig

import docx
import openpyxl
import pytest
from helpers import QUICK, ROOT, cli, config, edit, fit_with, fitted, own_stock, read_csv, read_json

import seal_assess
from seal_assess.cli.progress import Remaining
from seal_assess.management.assessment import ReportRequest
from seal_assess.output.documents.elements import Document
from seal_assess.output.files.rerun import rerun_of
from seal_assess.output.listings import Listing
from seal_assess.output.plots import style
from seal_assess.output.presenters import presenter_of

FAST = ("-n", 1, "--jobs", 1, "--starts", 2)
HOSTILE = "=1+1 <b>&"
SETTINGS = f"""model: M01-M11-F0-A0
priors: {{M1: {{mean: 0.08, sd: 0.05}}}}
forecast: {{fecundity: 0.8}}
advice: {{method: fit, first_catch_year: 2022, interim_catch: {{adults: 500}},
  options: [{{name: "{HOSTILE}", total: 5}}]}}
"""


def text_of(path):
    body = path.read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def tables_of(path):
    tables = re.findall("<table>.*?</table>", path.read_text(encoding="utf-8"), re.DOTALL)
    return [
        [
            [html.unescape(cell) for cell in re.findall("<t[dh][^>]*>(.*?)</t[dh]>", row)]
            for row in table.split("<tr")[1:]
        ]
        for table in tables
    ]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A stock with a file outside its folder, last year's advice, and this year's report."""
    folder = tmp_path_factory.mktemp("report")
    path = own_stock(folder, SETTINGS)
    (folder / "stock/pup_surveys.csv").rename(folder / "counts.csv")
    with (folder / "stock/stock.yaml").open("a", encoding="utf-8") as file:
        file.write("tables: {pup_surveys: {file: ../counts.csv}}\n")
    cli("advice", path, "--no-plots", "--set", "advice.horizon=10", "--out", folder / "before")
    edit(folder / "counts.csv", "2018,54181", "2018,64181")
    previous = ("--previous", folder / "before/advice.json")
    shown = cli("report", path, *FAST, "--format", "docx", *previous, "--out", folder / "out")
    return folder / "out", shown.stdout


class TestOneReport:
    def test_the_sheets_numbers_are_those_of_advice_json(self, written, tmp_path):
        out, _ = written
        cli("advice", out.parent / "config.yaml", "--starts", 2, "--no-plots", "--out", "advice")
        stored = read_json(tmp_path / "advice/advice.json")
        assert stored["options"] == read_json(out / "report_advice.json")["options"]
        text = text_of(out / "advice_sheet.html")
        assert "no advice can be given on the catch from 2022" in text
        assert f"{math.floor(stored['advised']['total']):,}" not in text
        assert f"That is {stored['status']['relative']['estimate']:.0%} of Nmax" in text
        total = float(re.search("is estimated at ([0-9,]+)", text)[1].replace(",", ""))
        assert abs(total - stored["status"]["total"]["estimate"]) < stored["status"]["total"]["se"] / 3
        points, options = tables_of(out / "report.html")[:2]
        for row, level in zip(points[1:], stored["reference_points"].values(), strict=True):
            assert float(row[2].replace(",", "")) == pytest.approx(level, rel=0.02)
        by_catch = sorted(filter(None, stored["options"].values()), key=lambda each: each["adult_equivalents"])
        for row, option in zip(options[1:], by_catch, strict=True):
            assert row[1] == f"{math.floor(option['total'] + 1e-6):,}"
            assert float(row[5].rstrip("%")) == pytest.approx(100 * (option["D"] - 1), abs=0.5)
            for cell, point in zip(row[6:], ("n_70", "n_50", "n_lim"), strict=True):
                assert float(cell.strip("<>%")) == pytest.approx(100 * option[f"p_above_{point}"], abs=1)

    def test_the_sheet_has_the_usual_order_and_plain_words(self, written):
        sheet = (written[0] / "advice_sheet.html").read_text(encoding="utf-8")
        assert [each.split()[0] for each in re.findall("<h2[^>]*>(.*?)<", sheet)] == [
            *("Advice", "Status", "Basis", "Quality", "Changes")
        ]
        text = text_of(written[0] / "advice_sheet.html")
        assert "Failed: \u201cFit to the surveys\u201d" in text
        assert "This is not advice for a catch of zero" in text
        assert "Assumption about the adult mortality" in text
        assert not re.search("survey_fit|prior_dependence|M1", text)
        assert not re.search("survey_fit|prior_dependence", text_of(written[0] / "report.html"))

    def test_the_report_has_its_evidence_first_and_its_figures_as_files(self, written):
        page = (written[0] / "report.html").read_text(encoding="utf-8")
        chapters = re.findall('<h2 id="[^>]*>(.*?)<', page)
        assert chapters[:3] == ["1 Advice", "2 Status of the stock", "3 Catch options"]
        assert re.match("Annex [A-Z]", next(each for each in chapters if each.endswith("The fit")))
        for suffix in ("svg", "png"):
            assert len(list(written[0].glob(f"figures/*.{suffix}"))) >= page.count("<figure>")

    def test_the_changes_since_the_previous_advice(self, written):
        before = math.floor(read_json(written[0].parent / "before/advice.json")["advised"]["total"])
        text = text_of(written[0] / "advice_sheet.html")
        assert "from data up to 2019, gave no figure. That is unchanged." in text
        assert f"{before:,}" not in text
        assert "Pup surveys: 2018 revised" in text
        assert [["advice.horizon", "10", "15"]] in [table[1:] for table in tables_of(written[0] / "report.html")]
        steps = read_csv(written[0] / "changes.csv")
        assert [row["step"] for row in steps] == ["earlier_inputs", "revised_data", "advice_settings"]

    def test_the_scenario_stands_beside_the_quota(self, written):
        scenario = "fecundity stays at 0.8 and the interim catch in 2020-2021 is 500 seals a year"
        for name in ("advice_sheet.html", "report.html"):
            assert scenario.partition("500")[0] in text_of(written[0] / name)
        verdict, named, advice = written[1].strip().split("\n\n")[-3:]
        assert (verdict[:8], advice[:7]) == ("Verdict:", "Advice:")
        assert scenario in named

    @pytest.mark.parametrize("name", ["advice_sheet", "report"])
    def test_word_has_real_headings_captions_and_the_same_tables(self, written, name):
        file = docx.Document(written[0] / f"{name}.docx")
        page = written[0] / f"{name}.html"
        assert [[[cell.text for cell in row.cells] for row in table.rows] for table in file.tables] == tables_of(page)
        headings = [each.text for each in file.paragraphs if each.style.name.startswith("Heading")]
        assert headings == re.findall('<h[23] id="[^>]*>(.*?)<', page.read_text(encoding="utf-8"))
        captions = [each.text for each in file.paragraphs if each.style.name == "Caption"]
        for kind, count in (("Table", len(file.tables)), ("Figure", len(file.inline_shapes))):
            numbers = [each.partition(".")[0] for each in captions if each.startswith(kind)]
            assert numbers == [f"{kind} {number + 1}" for number in range(count)]

    def test_the_workbook_has_every_table_with_numbers_as_numbers(self, written):
        book = openpyxl.load_workbook(written[0] / "tables.xlsx")
        count = sum(len(tables_of(written[0] / name)) for name in ("advice_sheet.html", "report.html"))
        assert len(book.sheetnames) == count + 1
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]
        assert not [cell.value for cell in cells if cell.data_type == "f"]
        assert HOSTILE in [cell.value for cell in cells]
        as_text = {cell.value for cell in cells if re.fullmatch(r"[-+]?[0-9.,]+%?", str(cell.value)) and cell.row > 3}
        assert not [value for value in as_text if isinstance(value, str)]
        yearly = next(sheet for sheet in book if str(sheet["A1"].value).startswith("The number of seals"))
        total = read_json(written[0] / "report_advice.json")["status"]["total"]
        assert [cell.value for cell in yearly[77][:4]] == pytest.approx(
            [2019, total["estimate"], total["lower"], total["upper"]]
        )

    def test_rerun_gives_the_same_numbers_from_another_folder(self, written, tmp_path):
        shutil.copytree(written[0] / "rerun", tmp_path / "rerun")
        command = re.search("<pre>seal-assess (.*?)</pre>", (written[0] / "report.html").read_text(encoding="utf-8"))[1]
        assert f"made on {sysconfig.get_platform()}, with seal-assess" in text_of(written[0] / "report.html")
        cli(*command.split(), "--jobs", 1)
        for name in ("advice_sheet.html", "report.html"):
            assert tables_of(tmp_path / "repeated" / name)[:-1] == tables_of(written[0] / name)[:-1]
        assert read_json(tmp_path / "repeated/report_advice.json")["stock_folders"] == ["stocks/stock"]

    def test_a_document_that_a_user_has_edited_is_kept(self, written, tmp_path, monkeypatch):
        out = shutil.copytree(written[0], tmp_path / "out")
        (out / "report.docx").write_bytes(b"my edits")
        path = written[0].parent / "config.yaml"
        assert "report.docx is from an earlier run" in cli("report", path, *FAST, "--out", out).stderr
        assert (out / "report.docx").read_bytes() == b"my edits"
        monkeypatch.setattr("seal_assess.cli.reporting.assess", lambda *_: pytest.fail("The work has begun."))
        assert "report.docx: is not as" in cli("report", path, *FAST, "--format", "docx", "--out", out, status=2).stderr
        assert not (out / "advice_sheet.docx").exists()
        assert not (out / "rerun/previous_advice.json").exists()
        with pytest.raises(seal_assess.InputError, match="is not as seal-assess left it"):
            seal_assess.output.files.folder.write_results(
                out, "report", {"report.docx": b""}, inputs=(), fingerprint=None, valid=True
            )

    def test_compare_and_overlay_take_a_reports_folder(self, written):
        cli(
            "fit",
            written[0].parent / "config.yaml",
            "--starts",
            2,
            "--intervals",
            "profile",
            "--no-plots",
            "--out",
            "fit",
        )
        assert "The results agree" in cli("compare", "fit", written[0], "--no-plots", "--out", "c").stdout
        assert "drawn without" not in cli("overlay", "fit", written[0], "--no-plots", "--out", "o").stdout
        old = ROOT / "tests/release_3/outputs/report"
        assert "did not store its fit" in cli("compare", old, written[0], status=2).stderr


def test_rerun_keeps_what_each_member_means(tmp_path):
    members = {
        "short": {"sample.draws": 100},
        "normal": {"advice.uncertainty": "normal", "priors": {}},
        "other": {"stock": "westice_hooded"},
        "leslie": {"model": "leslie", "priors": None, "forecast": None, "start": None},
    }
    fit = fit_with("westice_harp_2019", {"ensemble.members": members})
    for name, content in rerun_of(fit.config, ReportRequest(1, None)).files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    again = seal_assess.load_config(tmp_path / "rerun/config.yaml")
    for name, changes in members.items():
        first = fit.config.with_changes({"ensemble": None, "mse": None} | changes)
        second = again.with_changes({"ensemble": None} | again.settings.ensemble.members[name])
        assert first.resolved() | {"stock": ""} == second.resolved() | {"stock": ""}
        assert first.stock_hashes("") == second.stock_hashes("")


def test_no_quota_is_never_shown_as_zero(tmp_path):
    previous = ROOT / "tests/release_1/outputs/advice/advice.json"
    fit = fit_with("westice_harp_2019", {"checks.precision": 1.01})
    seal_assess.report(fit, "out", jitter_count=1, previous=previous)
    text = text_of(tmp_path / "out/advice_sheet.html")
    assert "no advice can be given on the catch" in text
    assert "the earlier file holds too little" in text
    assert "no catch is advised" not in text
    assert {row["advised"] for row in seal_assess.prior_sensitivity(fit).rows} == {None}
    assert {row["advised_change"] for row in seal_assess.prior_sensitivity(fit).rows} == {None}
    title = presenter_of(seal_assess.advise(fit)).figures()["advice_forecasts"]().get_suptitle()
    assert "No advice can be given" in " ".join(title.split())


def test_a_wrong_previous_advice_is_refused_at_once(tmp_path):
    result = ROOT / "tests/release_1/result.json"
    assert "is not the advice of one model" in cli("report", QUICK, "--previous", result, status=2).stderr
    own = ("--previous", "out/report_advice.json", "--out", "out")
    assert "would be overwritten" in cli("report", QUICK, *own, status=2).stderr


def test_the_advised_curve_is_the_most_prominent_and_the_figures_name_the_scenario():
    figures = presenter_of(seal_assess.advise(fit_with("westice_harp_2019", {"forecast.fecundity": 0.8}))).figures()
    for draw in figures.values():
        assert "fecundity stays at 0.8" in " ".join(draw().get_suptitle().split())
    widest = max(figures["advice_forecasts"]().axes[0].lines, key=lambda line: line.get_linewidth())
    assert widest.get_label().startswith("Rule's catch, not advised")
    stock = presenter_of(fitted("westice_harp_2019")).figures()["stock"]()
    assert [text.get_text() for text in stock.axes[0].texts] == ["Nmax", "N70", "N50", "Nlim"]


def test_an_axis_of_zero_catches_has_whole_seals():
    _, (axes,) = style.panels(None, "catches")
    axes.plot([2000, 2001], [0, 0])
    style.count_axis(axes, "Seals")
    assert [text.get_text() for text in axes.get_yticklabels()] == ["0", "2", "4", "6", "8", "10"]


def test_each_curve_of_a_sweep_has_its_own_entry():
    long = {f"{'a long name ' * 9}{mean}": {"priors.M0.mean": mean} for mean in (0.2, 0.3, 0.4)}
    study = seal_assess.sweep(config("westice_harp_2019", {"sweep.variants": long}), prior_check=False)
    entries = [text.get_text() for text in presenter_of(study).figures()["sweep"]().legends[0].texts]
    assert sorted(each[-3:] for each in entries if "long name" in each) == ["0.2", "0.3", "0.4"]


def test_an_overlay_marks_where_each_results_data_end():
    study = seal_assess.overlay([fit_with("westice_harp_2019", {"last_year": 2010}), fitted("westice_harp_2019")])
    entries = [text.get_text() for text in presenter_of(study).figures()["overlay"]().legends[0].texts]
    assert any("End of the data" in each and "2010" in each for each in entries)


@pytest.mark.parametrize("intervals", ["bounded", "profile"])
def test_a_constant_rate_has_its_parameters_interval(tmp_path, intervals):
    cli("fit", QUICK, "--intervals", intervals, "--no-plots", "--out", "out")
    parameter = next(row for row in read_csv(tmp_path / "out/parameters.csv") if row["parameter"] == "M0")
    yearly = {(row["M0_lower"], row["M0_upper"]) for row in read_csv(tmp_path / "out/trajectory.csv")}
    assert yearly == {(parameter["lower"], parameter["upper"])}


def test_the_time_remaining():
    remaining = Remaining()
    assert remaining.in_words(10, 110, now=5.0) == ""
    assert remaining.in_words(20, 110, now=10.0) == "about 45 s remaining"
    assert remaining.in_words(30, 110, now=65.0) == "about 4 min remaining"
    remaining.in_words(1, 3, now=70.0)
    assert remaining.in_words(2, 3, now=72.0) == "about 2 s remaining in step 2"


def test_a_closed_loop_reports_its_progress_as_a_whole_and_its_page_opens_with_the_verdicts(tmp_path):
    procedures = {"all": {"rule": "constant", "total": 1e6}, "today": {"rule": "assessed"}}
    loop = config(
        "westice_harp_2019", {"mse": {"years": 10, "replicates": 8, "truth": "estimate", "procedures": procedures}}
    )
    seen = []
    study = seal_assess.mse(loop, runner=seal_assess.Runner(progress=lambda done, total: seen.append(done / total)))
    assert seen == sorted(seen)
    assert seen[-2] > 0.9
    seal_assess.save(study, "out", plots=())
    text = text_of(tmp_path / "out/mse.html")
    assert "On another system or kind of processor, any draws from the posterior differ" in text
    assert text.index("No hunt is shown to be safe") < text.index("all is unsafe") < text.index("Added risk. The share")


def test_a_table_that_is_too_wide_for_a_page_is_split_and_repeats_its_first_column():
    document = Document("", "", (), long=False)
    cells = [f"{1_000_000 + number:,}" for number in range(20)]
    document.table(Listing("Wide", ["name", *map(str, range(20))], [["a", *cells]]))
    pieces = [table.listing.rows[0] for table in document.tables]
    assert [row[0] for row in pieces] == ["a"] * 3
    assert [cell for row in pieces for cell in row[1:]] == cells


def test_a_continued_table_repeats_all_the_columns_that_identify_a_row():
    document = Document("", "", (), long=False)
    rows = [["moult", year, *["1,000,000"] * 12] for year in ("2017", "2019")]
    document.table(Listing("Wide", ["series", "year", *map(str, range(12))], rows, keys=2))
    assert [table.listing.rows[1][:2] for table in document.tables] == [["moult", "2019"]] * 2


@pytest.mark.parametrize(("size", "columns"), [(1_500_000, [7]), (15_000_000, [5, 3])])
def test_an_interval_stays_beside_its_estimate(size, columns):
    document = Document("", "", (), long=False)
    headings = [each for name in ("total", "adults", "pups") for each in (name, f"{name}, 95% interval")]
    cells = [each for number in (size, size, size // 5) for each in (f"{number:,}", f"{number:,} to {number:,}")]
    document.table(Listing("Yearly", ["year", *headings], [["2019", *cells]], attached=(2, 4, 6)))
    assert [len(table.listing.headings) for table in document.tables] == columns
