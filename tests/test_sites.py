"""Counts by site: the sites that a user lists, and the guards that need no names."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import CONFIGS, cli, config, fitted
from hypothesis import given
from hypothesis import strategies as st
from saved import told

from seal_assess import InputError
from seal_assess.notes import warnings_among
from seal_assess.observations.totals import find_totals
from seal_assess.output.presenters import presenter_of

GRID = "site;2016;2017;2018\nFroan;1000;1100;1200\nOrskjera;211;253;224\nRøst;340;312;365\n"
CLEAN = {2016: 1551, 2017: 1665, 2018: 1789}
SITES = ["Froan", "Orskjera", "Røst"]


def read(content, **combine):
    rows, notes = told("pup_surveys", content, cv=0.1, combine={"sum_over": "site"} | combine)
    return {row[0]: row[1] for row in rows}, " ".join(warnings_among(notes))


def refusal(content, **combine):
    with pytest.raises(InputError) as error:
        read(content, **combine)
    return str(error.value)


def as_text(frame, layout):
    """`frame` is sites by years."""
    if layout == "long":
        return frame.rename_axis(index="site", columns="year").stack().rename("estimate").to_csv()
    return frame.rename_axis("site").to_csv() if layout == "across" else frame.T.rename_axis("year").to_csv()


NAMES = st.text("abcdeøжЖN Sum*#12", min_size=2, max_size=8).map(lambda name: f"{name.strip()}z".lstrip("# "))


@given(
    names=st.lists(NAMES, min_size=7, max_size=7, unique_by=lambda name: re.sub(r"\W", "", name.casefold())),
    layout=st.sampled_from(["long", "across", "down"]),
    seed=st.integers(0, 1000),
)
def test_added_rows_are_left_out_when_they_are_listed_and_refused_when_they_are_not(names, layout, seed):
    names = [" ".join(name.split()) for name in names]
    sites, added = names[:4], names[4:]
    generator = np.random.default_rng(seed)
    clean = pd.DataFrame(generator.integers(0, 4000, (4, 5)) + 1, sites, range(2010, 2015))
    extra = pd.DataFrame([clean.sum(), clean[:2].sum().round(-1), pd.Series(range(5), clean.columns)], added)
    text = as_text(pd.concat([clean, extra]).sample(frac=1, random_state=seed), layout)
    assert read(text, sites=sites, not_sites=added)[0] == clean.sum().to_dict()
    message = refusal(text, sites=sites)
    assert [name for name in names if f"'{name}' (line" in message] == added


@pytest.mark.parametrize("layout", ["long", "across", "down"])
def test_unlisted_sites_get_their_shares_and_a_line_that_gives_the_clean_series(layout):
    frame = pd.read_csv(io.StringIO(GRID), sep=";", index_col=0)
    frame.loc["Froan SE"] = 100, 110, 120
    frame = pd.concat([frame[:2], frame[:2].sum().to_frame("I alt, sør").T, frame[2:]])
    text = as_text(frame, layout)
    _, warnings = read(text)
    assert "'Røst' (11%)" in warnings
    assert "'I alt, sør' seems to be a total" in warnings
    line = yaml.safe_load("{" + re.search("Then add `(.*?)` to", warnings)[1] + "}")
    assert read(text, **line) == (CLEAN, "")


def test_a_total_is_named_even_if_it_is_listed_as_a_site():
    for sites in ([*SITES, "Alt"], "all"):
        assert "'Alt' seems to be a total" in read(f"{GRID}Alt;1550;1700;1800\n", sites=sites)[1]
    assert read(GRID, sites="all") == (CLEAN, "")


def test_a_total_of_subtotals_is_found_and_independent_sites_seldom_look_like_one():
    generator = np.random.default_rng(1)
    sites = generator.integers(100, 900, (6, 8)).astype(float)
    rows = np.vstack((sites[:3], sites[:3].sum(0), sites[3:], sites[3:].sum(0), sites.sum(0)))
    assert find_totals(rows) == {3: [0, 1, 2], 7: [4, 5, 6], 8: [0, 1, 2, 4, 5, 6]}
    tables = (generator.lognormal(6, 1, (8, 1)) * generator.lognormal(0, 0.15, (8, 5)) for _ in range(300))
    assert sum(bool(find_totals(each.round())) for each in tables) <= 6


def test_the_spellings_of_a_site_are_one_site():
    text = "date;site;estimate\n05.10.2016;Frøya;1550\n15.10.2016;Froya;1450\n05.10.2017;FRØYA;1660\n"
    assert read(text, within="max", sites=[["Frøya", "Froya"]]) == ({2016: 1550, 2017: 1660}, "")
    message = refusal(text, within="max")
    assert "'Frøya' and 'Froya' look alike" in message
    assert "incomplete" not in message


@pytest.mark.parametrize(
    ("combine", "message"),
    [
        ({"sites": [*SITES, "Vega"]}, "has no site 'Vega'"),
        ({"sites": SITES, "not_sites": ["røst"]}, "'Røst' is listed twice"),
        ({"sites": SITES, "sum_over": (), "within": "max"}, "Give `sum_over` too"),
    ],
)
def test_a_list_that_does_not_suit_the_table_is_refused(combine, message):
    with pytest.raises((InputError, ValueError), match=message):
        read(GRID, **combine)


def test_a_name_is_a_name_whatever_it_looks_like():
    text = "year;estimate;site\n2016;10;NA\n2016;20;Peak\n2016;45;Reef #A\n2016;90;Reef #B\n2016;7;11\n"
    assert read(text, sites=["NA", "Peak", "Reef #A", "Reef #B", 11]) == ({2016: 172}, "")
    assert read("year;estimate;site\n2016;10;A # late\n2017;12;A\n", sites="A")[0] == {2016: 10, 2017: 12}
    assert "has no Vega, which `not_sites`" in read(GRID, sites=SITES, not_sites="Vega")[1]


DAYS = [("2016-10-05", 100, 10), ("2016-10-12", 80, 50), ("2016-10-19", 200, None), ("2017-10-05", 90, 20)]


@pytest.mark.parametrize(
    "text",
    [
        "date,A,B\n" + "".join(f"{day},{a},{b or ''}\n" for day, a, b in DAYS),
        "date,site,estimate\n" + "".join(f"{day} 09:00,A,{a}\n{day} 14:30,B,{b or ''}\n" for day, a, b in DAYS),
        "year,day,site,estimate\n"
        + "".join(f"{d[:4]},{d[-2:]},A,{a}\n{d[:4]},{d[-2:]},B,{b or ''}\n" for d, a, b in DAYS),
        "site," + ",".join(each[0] for each in DAYS) + "\nA,100,80,200,90\nB,10,50,,20\n",
    ],
)
def test_the_peak_of_the_sums_is_of_the_dates_on_which_every_site_was_counted(text):
    assert read(text, within="peak_of_sums", sites=["A", "B"])[0] == {2016: 130, 2017: 110}
    assert read(text, within="max", sites=["A", "B"])[0] == {2016: 250, 2017: 110}


def test_the_peak_of_the_sums_needs_a_whole_date():
    text = "date,A,B\n2016-10-05,100,\n2016-10-06,,50\n2017-10-05,90,20\n"
    peak = {"within": "peak_of_sums", "sites": "all"}
    assert "was counted on one date in 2016" in refusal(text, **peak)
    assert read(text, **peak, incomplete="skip")[0] == {2017: 110}
    assert "several counts on one date" in refusal("year,site,estimate\n2016,A,5\n2016,A,6\n", **peak)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{GRID}\nsite;2019;2020;2021\nFroan;1;2;3\n", "line 6: begins a second block, under other years"),
        (f"{GRID}Sted;2019;2020;\nFroan;1;2;\n", "line 5: begins a second block, under other years"),
        (f"{GRID}Adults\n{GRID}", "line 6: begins a second block, under the title 'Adults'"),
        (f"{GRID}Adults;2016;2017;2018\nFroan;1;2;3\n", "line 5: begins a second block, under the title 'Adults'"),
        ("year;A;B\n2016;1;2\nyear;B;C\n2017;3;4\n", "line 3: begins a second block, in which the column 'A' is 'B'"),
    ],
)
def test_a_second_block_is_refused_with_its_line(text, message):
    for combine in ({}, {"within": "max"}, {"within": "max", "not_sites": ["site", "Adults"]}):
        assert message in refusal(text, **combine)


def test_a_repeated_header_and_the_titles_of_regions_are_skipped():
    header, *rows = GRID.splitlines()
    assert read("\n".join([header, rows[0], header, "North", *rows[1:]]), sites=SITES) == (CLEAN, "")
    assert read("year;A;B\n2016;1;2\nLater\nyear;A;B\n2017;3;4\n", sites="all") == ({2016: 3, 2017: 7}, "")
    again = "\n".join([header, *rows, "Adults", *rows])
    assert "line 5: the title 'Adults' divides the table" in read(again, within="max", sites=SITES)[1]
    assert "within" not in refusal(again, sites=SITES)


def test_a_peak_is_not_taken_over_sites_or_totals_in_silence():
    def warnings(text, **combine):
        return read(text, **{"sum_over": (), "within": "max"} | combine)[1]

    assert "give `combine` the key `sum_over: site`" in warnings(GRID)
    weeks = "Labels;2016;2017\nuke 41;1550;1500\nuke 42;1400;1660\nTotalsum;2950;3160\n"
    assert ("'Totalsum' seems to be a total" in warnings(weeks), "sum_over" in warnings(weeks)) == (True, False)
    assert read(weeks, sum_over=(), within="max", not_sites="Totalsum") == ({2016: 1550, 2017: 1660}, "")
    regions = "fylke;site;2016;2017\nSør;Skjær;1210;1350\nNord;Skjær;340;310\n"
    assert "`sum_over: [site, fylke]`" in warnings(regions, sum_over="site")
    young = "".join(f"{2010 + i // 4},{'AB'[i % 2]},{100 + i},{i * 7 % 3}\n" for i in range(12))
    assert "sum_over" not in warnings(f"year,site,estimate,juveniles\n{young}", sum_over="site", sites="all")


def test_a_code_and_a_copy_get_a_warning_and_equal_sums_do_not():
    rows = "year,site,estimate\n2010,A,100\n2011,A,108\n2012,A,105\n2012,A,{}\n"
    assert "line 5: 999 is far outside the other counts of A" in read(rows.format(999), within="max", sites="A")[1]
    assert not read(rows.format(99), within="max", sites="A")[1]
    assert "lines 4 and 5 are the same" in read(rows.format(105), within="sum", sites="A")[1]
    assert "the same count in 2016 and 2018" in read("site;2016;2017;2018\nA;121;9;121\nB;34;8;34\n", sites="all")[1]
    assert not read("site;2016;2017;2018\nA;121;9;120\nB;34;8;35\n", sites="all")[1]


def test_a_row_with_no_site_is_named_before_its_year_is_called_incomplete():
    text = "year;site;estimate\n2016;A;12\n2016;B;34\n2017;A;13\n2017;;31\n"
    assert "line 5 (year 2017): has no site" in refusal(text)
    assert "line 5 has no site" in read(text, incomplete="skip", sites="all")[1]


def test_validate_lists_the_sites_and_a_fit_draws_them():
    shown = cli("validate", CONFIGS / "simulated_counts.yaml").output
    assert re.search(r"North +2000 +2023 +\d+\.\d%", shown)
    assert "every name is added" not in shown
    figure = presenter_of(fitted("simulated_counts")).figures()["site_counts"]()
    counts = config("simulated_counts").stock.tables["indices"].counts
    assert sum(len(axes.lines[0].get_ydata()) for axes in figure.axes) == len(counts)
    assert "site_counts" not in presenter_of(fitted("westice_harp_2019")).figures()
