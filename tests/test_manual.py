"""The manual's links lead somewhere, and its tutorial and recipes work as they are typed."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import click
import pytest
from helpers import ROOT, STOCKS, cli, commands, read_csv, read_json
from saved import workbook

import seal_assess
from seal_assess.cli.main import program

WINDOWS = sys.platform == "win32"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub("```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall("^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    found = re.findall(r'(?:\]\(|src=")([^)"\s]+)', re.sub("`[^`]*`", "", prose(page)))
    return [
        (page.parent / name if name else page, anchor) for name, _, anchor in (each.partition("#") for each in found)
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    assert not [link for link in links(page) if not link[0].exists() or (link[1] and link[1] not in anchors(link[0]))]


def test_the_readme_lists_every_page():
    assert set(PAGES) <= {target for target, _ in links(PAGES[0])}


def test_the_help_of_each_command_ends_with_an_example_that_parses():
    for command in commands(program):
        example = command.get_help(click.Context(command)).splitlines()[-1].split()
        assert example[0] == "seal-assess"
        assert command.name in example[1:3]
        options = {name for each in command.params for name in each.opts}
        assert {word for word in example if word.startswith("-")} <= options


def test_the_help_groups_every_command():
    shown = cli("--help").stdout
    groups = dict(re.findall(r"^([A-Z][^\n]*):\n((?:  .*\n)+)", shown, re.MULTILINE))
    listed = {heading: re.findall(r"^  (\w+)  ", text, re.MULTILINE) for heading, text in groups.items()}
    assert sorted(name for names in listed.values() for name in names) == sorted(program.commands)
    assert {"validate", "report"} <= set(listed["A year's advice"])
    assert listed["Planning"] == ["monitoring", "mse"]
    assert "diagnose priors" in " ".join(cli("sensitivity", "--help").stdout.split())


def test_init_lists_each_config_that_it_copies_and_the_basic_ones_are_whole(tmp_path):
    for folder, flags, count in (("all", [], len(list((ROOT / "configs").glob("*.yaml")))), ("few", ["--basic"], 7)):
        listed = re.findall(r"\w+", "".join(re.findall("^  .*", cli("init", folder, *flags).stdout, re.MULTILINE)))
        assert sorted(listed) == sorted(path.stem for path in (tmp_path / folder / "configs").iterdir())
        assert len(listed) == count
    assert {path.name for path in (tmp_path / "few/stocks").iterdir()} == {
        "westice_harp",
        "eastice_harp",
        "westice_hooded",
    }
    for path in (tmp_path / "few/configs").iterdir():
        assert seal_assess.load_config(path).stock.folder.resolve().is_relative_to((tmp_path / "few").resolve())


def test_the_guide_is_short():
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in (ROOT / "docs/guide").iterdir()) < 7000


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder .venv that has the wheel. The dependencies are borrowed, so that no network is needed."""
    folder = tmp_path_factory.mktemp("installed")
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder, ROOT], check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / ".venv"], check=True)
    python = folder / (".venv/Scripts/python.exe" if WINDOWS else ".venv/bin/python")
    subprocess.run([*pip, "--python", python, "install", "--no-deps", *folder.glob("*.whl")], check=True)
    (packages,) = folder.glob(".venv/Lib/site-packages" if WINDOWS else ".venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    return folder


def in_cmd(lines, folder):
    script = ["@echo off"]
    for line in lines:
        script.append(
            re.sub("source '?(.*)/bin/activate'?", lambda found: f'call "{Path(found[1], "Scripts/activate")}"', line)
        )
        script.append(f"if errorlevel {2 if ' compare ' in line else 1} exit /b 1")
    (folder / "typed.bat").write_text("\n".join([*script, "exit /b 0"]), encoding="oem")
    return [os.environ["COMSPEC"], "/c", "typed.bat"], str(Path(os.environ["COMSPEC"]).parent)


def in_bash(lines, folder):
    return [
        "bash",
        "-ec",
        "\n".join(f"{line} || test $? = 1" if " compare " in line else line for line in lines),
    ], os.defpath


def follow(page, folder, *start):
    """Saves each config that the page says to save, and then runs its commands in one shell."""
    text = (ROOT / "docs/guide" / page).read_text(encoding="utf-8")
    for name, content in re.findall(r"as `(\S+\.yaml)`:\n\n```yaml\n(.*?)```", text, re.DOTALL):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    lines = "".join(re.findall("```sh\n(.*?)```", text, re.DOTALL)).splitlines()
    # The tutorial says that its comparison ends with exit code 1.
    command, path = (in_cmd if WINDOWS else in_bash)([*start, *lines], folder)
    run = subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, encoding="locale")
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.mark.heavy
def test_the_tutorial_from_an_installed_wheel(installed):
    shown = follow("tutorial.md", installed)
    verdicts = re.findall(r"^Verdict: (.*?)\.", shown, re.MULTILINE)
    assert verdicts[:3] == ["1 check failed: status_robust"] * 3
    outcomes = re.findall(r"^Advice: (.*)", shown, re.MULTILINE)
    assert all("no catch is advised" in each for each in outcomes)
    assert ["of 2014, are too old" in each for each in outcomes] == [False, True, False, False]
    folder = installed / "outputs/tutorial"
    assert read_json(folder / "last_year/advice.json")["advised"]["total"] == 0
    assert "Pup surveys: 2020 added" in (folder / "this_year/advice_sheet.html").read_text(encoding="utf-8")
    assert len(read_csv(folder / "this_year/changes.csv")) == 4
    assert (folder / "this_year/report.docx").exists()


@pytest.mark.slow
@pytest.mark.manual
def test_the_recipes_from_an_installed_wheel(installed, tmp_path):
    tables = {
        name: read_csv(STOCKS / "westice_harp" / f"{name}.csv") for name in ("catches", "pup_surveys", "fecundity")
    }
    tables["maturity"] = [{"age": age, "proportion": int(age > 5)} for age in range(1, 21)]
    sheets = {name: [list(rows[0]), *(list(row.values()) for row in rows)] for name, rows in tables.items()}
    (tmp_path / "my_stock").mkdir()
    (tmp_path / "my_stock/data.xlsx").write_bytes(workbook(**sheets))
    follow("recipes.md", tmp_path, f"source '{installed}/.venv/bin/activate'", "seal-assess init . --basic")
    assert read_json(tmp_path / "outputs/my_stock/result.json")["converged"]
    assert len(read_csv(tmp_path / "questions/what_if.csv")) == 3
    assert read_json(tmp_path / "questions/advice.json")["options"]["carried_over"]["total"] == pytest.approx(5000)
    assert (tmp_path / "plans/monitoring.docx").exists()
    assert [row["model"] for row in read_csv(tmp_path / "models/sweep.csv") if row["delta_aic"] == "0"] == [
        "M01-M11-F0-A4"
    ]
    assert (tmp_path / "meeting/advice_sheet.docx").exists()
    assert read_json(tmp_path / "meeting/westice_hooded/report_advice.json")["advised"]["total"] == 0
    applied = read_json(tmp_path / "next_year/advice.json")
    assert applied["procedure"]["rate"] == read_json(tmp_path / "tested/mse.json")["tuned"]["value"]
    assert applied["advised"]["total"] > 0
