"""Each claim that an advice sheet can make appears when it is true, and only then. The small stocks are SIMULATED."""

import datetime
import re
from dataclasses import replace
from functools import cache

import pytest
from helpers import ROOT, checks, cli, config, own_stock, read_json
from sheets import assessment_of, drawn_advice, headline_of, passing, sheet_of, words_of
from test_applied import CONFIG as WITH_PROCEDURES

import seal_assess
from seal_assess.advice.checks import meanings
from seal_assess.inference.checks.check import Check
from seal_assess.management.applied.apply import with_checks
from seal_assess.output.documents.length import printed_pages
from seal_assess.output.documents.model import model_parts
from seal_assess.output.documents.phrases import share, size
from seal_assess.output.plots.development import development
from seal_assess.prose import probability_down

SOUND = {"advice.method": "fit", "checks.survey_fit": None}
PBR = {"advice.adopted": {"option": "pbr", "reason": "The model is in doubt"}}
TWINS = {"ensemble.members": {"one": {}, "two": {"priors.M0.sd": 0.1}}}
INCHES = {"development": 3.75, "observations": 2.15}
THIS_YEAR = datetime.date.today().year

CLAIMS = {
    "quota": "the catch should be no more than",
    "no catch": "no catch is advised from",
    "no advice": "no advice can be given on the catch",
    "rule": "On the basis of the ICES control rule",
    "modified": "On the basis of a modified ICES control rule",
    "adopted": "that the working group adopted",
    "procedure": "On the basis of the management procedure",
    "ensemble": "with an ensemble of 2 models",
    "Leslie": "with two stages",
    "beside": "The control rule itself gives",
    "capped": "is an addition by seal-assess",
    "old data": "are too old, so the control rule treats the stock as data-poor",
    "not adopted": "that the group adopted (pbr) is not advised",
    "untested": "the procedure has not been tested",
    "outside test": "does not cover the present situation",
    "safe": "the procedure was safe over 40 years",
    "below Nlim": "The stock is below Nlim, where",
    "no survey": "Without a recent and accurate survey",
    "scarce": "but data-poor, so the rule",
    "above N70": "For a stock above N70",
    "recovery": "For a stock between N50 and N70",
    "rebuilding": "For a stock between Nlim and N50",
    "reading": "The target and the period are an interpretation",
    "count": "accurate surveys is an interpretation",
    "no status": "No size and no status are given",
    "by the group": "Why the status is withheld: It is in doubt.",
    "out of reach": "even without hunting the probability",
    "poor": "Data-poor in",
    "failed": "Failed: ",
    "laxer": "has set a laxer limit",
    "losses": "Struck and lost seals are allowed for",
    "outside": "Deaths outside the quota are allowed for",
    "split": "Pups are assumed to be",
    "cut": "Newer data were left out",
    "cut early": "The assessment begins in 1947, although",
    "ahead": None,  # The first catch year is not in the past.
    "interim": "is taken to be 2,050 adult equivalents a year, the recent average",
    "scenario": "This advice is for a scenario",
    "drivers": "After its data, ",
    "index": "against its fit",
    "only index": "This stock has only an index",
    "constant": "Assumption about the fecundity. It is fixed at 0.9",
    "history": "Earlier advice, quotas and catches",
    "inputs": "about the input files or the settings",
}
KINDS = {"quota": "quota", "no catch": "no_catch", "no advice": "no_advice"}
OFFICIAL = "westice_harp_2019"
LESLIE = "eastice_leslie"
HOODED = "westice_hooded_2019"
WITHHELD = {"advice.withhold_status": "It is in doubt"}
IMPRECISE = {"checks.precision": 1.01}
OLD_SURVEY = {"advice.year": 2025}
POSTERIOR = {"advice.method": "posterior"}
DRAWN = POSTERIOR | {"checks.survey_fit": None}
ZERO = {"advice.adopted": {"option": "zero", "reason": "Caution"}}
# The config, the changes to it, the cause of its outcome, and every claim that is true.
GRID = {
    "n70": (OFFICIAL, SOUND, "rule", "quota, rule, above N70"),
    "recovery": (OFFICIAL, SOUND | {"advice.n_max": 6.2e5}, "rule", "quota, modified, recovery"),
    "rebuilding": (OFFICIAL, SOUND | {"advice.n_max": 1.1e6}, "goal_not_met",
                   "no catch, modified, rebuilding, reading, out of reach"),
    "pbr": (OFFICIAL, SOUND | {"advice.year": 2020, "checks.sustainable": None}, "rule",
            "quota, rule, scarce, poor, old data"),
    "few surveys": (OFFICIAL, SOUND | {"advice.surveys_needed": 20}, "rule", "quota, rule, scarce, poor, count"),
    "old survey": (OFFICIAL, SOUND | OLD_SURVEY, "no_recent_survey", "no catch, rule, no survey, no status, poor"),
    "below": (HOODED, SOUND, "below_n_lim", "no catch, rule, below Nlim"),
    "below, withheld": (HOODED, SOUND | WITHHELD, "withheld", "no catch, rule, no status, by the group"),
    "withheld": (OFFICIAL, SOUND | WITHHELD, "withheld", "no advice, rule, no status, by the group"),
    "misfit": (OFFICIAL, {}, "survey_fit", "no advice, rule, above N70, failed"),
    "unsustainable": (OFFICIAL, SOUND | {"checks.sustainable": 0.999, "advice.probability": 0.5},
                      "sustainable", "no advice, modified, above N70, failed"),
    "imprecise": (OFFICIAL, SOUND | IMPRECISE, "precision", "no advice, rule, no status, failed"),
    "unlimited": (OFFICIAL, SOUND | {"advice.pup_share": 1, "advice.n_max": 1e4}, "no_figure",
                  "no advice, modified, above N70"),
    "capped": (OFFICIAL, DRAWN | {"advice.probability": 0.02}, "capped", "quota, modified, above N70, capped, beside"),
    "capped by old data": (OFFICIAL, DRAWN | {"advice.year": 2020}, "capped",
                           "quota, rule, scarce, poor, old data, capped, beside"),
    "capped to zero": (OFFICIAL, DRAWN | {"advice.year": 2020, "advice.n_max": 1.1e6}, "capped",
                       "no catch, modified, scarce, poor, old data, capped, beside"),
    "adopted": (OFFICIAL, PBR | {"checks.sustainable": 0.5}, "adopted",
                "quota, adopted, beside, above N70, failed, laxer"),
    "adopted too much": (OFFICIAL, SOUND | {"advice.options": [{"name": "all", "total": 4e4}],
                                            "advice.adopted": {"option": "all", "reason": "x"}},
                         "sustainable", "no advice, adopted, above N70, failed"),
    "adopted, old survey": (OFFICIAL, SOUND | PBR | OLD_SURVEY, "no_recent_survey",
                            "no advice, adopted, no survey, no status, poor"),
    "adopted, old data": (OFFICIAL, SOUND | PBR | {"advice.year": 2020}, "adopted",
                          "quota, adopted, beside, scarce, poor, old data"),
    "adopted, withheld": (OFFICIAL, SOUND | PBR | WITHHELD, "withheld", "no advice, adopted, no status, by the group"),
    "adopted, unmet": (HOODED, SOUND | {"advice.adopted": {"option": "equilibrium", "reason": "x"}}, "below_n_lim",
                       "no catch, adopted, beside, below Nlim"),
    "adopted in vain": (OFFICIAL, SOUND | PBR | IMPRECISE, "precision",
                        "no advice, rule, not adopted, no status, failed"),
    "adopted zero": (OFFICIAL, SOUND | ZERO, "adopted", "no catch, adopted, beside, above N70"),
    "adopted zero, imprecise": (OFFICIAL, SOUND | ZERO | IMPRECISE, "precision",
                                "no catch, adopted, no status, failed"),
    "ensemble": (OFFICIAL, SOUND | TWINS, "rule", "quota, rule, ensemble, above N70"),
    "ensemble, misfit": (OFFICIAL, TWINS, "survey_fit", "no advice, rule, ensemble, above N70, failed"),
    "ensemble, below": (HOODED, SOUND | TWINS, "below_n_lim", "no catch, rule, ensemble, below Nlim"),
    "ensemble, imprecise": (OFFICIAL, SOUND | TWINS | IMPRECISE, "precision",
                            "no advice, rule, ensemble, no status, failed"),
    "adopted ensemble": (OFFICIAL, PBR | TWINS | {"checks.sustainable": 0.5, "checks.quota_robust": 0.5}, "adopted",
                         "quota, adopted, ensemble, beside, above N70, failed, laxer"),
    "Leslie, old survey": (LESLIE, POSTERIOR, "no_recent_survey", "no catch, rule, Leslie, no survey, no status, poor"),
    "Leslie": (LESLIE, POSTERIOR | {"advice.recent_years": 9, "advice.n_max": 1e6, "advice.cap": False,
                                "checks.sustainable": None}, "rule", "quota, modified, Leslie, above N70"),
    "Leslie, withheld": (LESLIE, POSTERIOR | WITHHELD | {"advice.recent_years": 9, "advice.cap": False}, "withheld",
                         "no advice, modified, Leslie, no status, by the group"),
    "cut": (OFFICIAL, SOUND | {"last_year": 2014}, "rule", "quota, rule, above N70, cut"),
    "idle setting": (OFFICIAL, SOUND | {"ar_start": 1990}, "rule", "quota, rule, above N70, inputs"),
    "cut early": (OFFICIAL, SOUND | {"first_year": 1947}, "rule", "quota, rule, above N70, cut early"),
    "ahead": (OFFICIAL, SOUND | {"advice.first_catch_year": THIS_YEAR}, "rule",
              "quota, rule, above N70, ahead, interim"),
    "scenario": (OFFICIAL, SOUND | {"forecast.fecundity": 0.8}, "rule", "quota, rule, above N70, scenario"),
    "drivers": ("westice_harp_informed", SOUND, "goal_not_met", "no catch, rule, recovery, out of reach, drivers"),
}  # fmt: skip
# For a small stock: how its hunt is described, and the claims that follow.
HUNTS = {
    "landed": ("{hunt: {total: shot, pup_share: 0.2}}", "split"),
    "lost": ("{hunt: {adults: shot, recovered: 0.8}, nets: {adults: none}}", "losses"),
    "bycatch": ("{hunt: {adults: shot}, nets: {adults: nets, quota: false}}", "outside"),
    "no bycatch": ("{hunt: {adults: shot}, nets: {adults: none, quota: false, recovered: 0.5}}", "history"),
}
# The procedure, whether its test is given, the changes since, the cause and the claims.
APPLIED = {
    "tested": ("small", True, {}, "procedure", "quota, procedure, beside, safe, above N70"),
    "withheld": ("small", True, WITHHELD, "procedure", "quota, procedure, safe, no status, by the group"),
    "untested": ("small", False, {}, "as_tested", "no advice, procedure, untested, above N70"),
    "unsafe": ("greedy", True, {}, "as_tested", "no advice, procedure, outside test, above N70, failed"),
    "overdue": ("small", True, {"advice.year": 2030}, "no_recent_survey",
                "no advice, procedure, no survey, no status, poor, failed"),
    "closed": ("zero", False, {}, "procedure", "no catch, procedure, beside, above N70"),
}  # fmt: skip


@cache
def grid_advice(name):
    case = config(*GRID[name][:2])
    if "ensemble.members" in GRID[name][1]:
        return seal_assess.ensemble(case, starts=2).advice
    if case.settings.advice.method == "posterior" and "advice.method" in GRID[name][1]:
        return drawn_advice(*GRID[name][:2])
    return seal_assess.advise(seal_assess.fit(case, starts=2))


def assert_claims(advice, cause, expected):
    sheet = sheet_of(advice)
    text = words_of(sheet)
    made = {name for name, words in CLAIMS.items() if words and words in text}
    made |= set() if "This advice begins in the past" in text else {"ahead"}
    assert made == set(expected.split(", "))
    outcome = advice.outcome
    assert ([KINDS[claim] for claim in made & KINDS.keys()], outcome.cause) == ([outcome.kind], cause)
    assert outcome.total == {"quota": advice.advised.total, "no_catch": 0, "no_advice": None}[outcome.kind]
    assert outcome.status_withheld == ("no status" in made)
    for claim, opposite in (
        ("losses", "Struck and lost seals are not included"),
        ("outside", "other deaths outside the quota are not included"),
        ("poor", "Data-rich in"),
        ("no status", "is estimated at"),
        ("no survey", f"must be renewed by {outcome.review_by}."),
        ("failed", "No quality check failed"),
    ):
        assert (opposite in text) == (claim not in made), opposite
    assert ("not advice for a catch of zero" in text) == ("no advice" in made)
    assert ("has turned off" in text) == any("is null" in each.message for each in advice.checks)
    assert ("That probability assumes" in text) == ("quota" in made and "no status" not in made)
    assert ("(advised" in text) == ("Yearly catch options" in text) == (not made & {"no advice", "no status"})
    assert bool(re.search("[0-9] adult equivalents", headline_of(sheet))) == ("quota" in made)
    assert [each.name for each in sheet.figures] == ["observations" if "no status" in made else "development"]
    if "no catch" not in made:
        assert "no catch" not in text
    if "no advice" in made:
        assert not re.search("adult equivalent|seals a year", text)
    if "no status" in made:
        assert not re.search("of Nmax|(above|below|between) (N[57]0|Nlim)[,.]|[0-9] seals \\(|data-poor, so", text)
    assert not re.search("no solution|seals a year|passed", text)
    assert not re.search(r"`|--[a-z]|\b(advice|checks|sample|forecast|mse|priors)\.[a-z]|last_year|first_year", text)
    assert printed_pages(sheet, INCHES) <= 2 + ("history" in made)
    return text


@pytest.mark.parametrize("name", GRID)
def test_the_claims_of_one_config(name):
    assert_claims(grid_advice(name), *GRID[name][2:])


def small_stock(folder, sources):
    (folder / "stock").mkdir()
    years = range(1995, 2020)
    counts = (round(4000 * 1.03 ** (year - 1995) * (1 + 0.04 * (-1) ** year)) for year in years)
    files = {
        "catches.csv": "year,shot,nets,none\n" + "".join(f"{year},100,30,0\n" for year in years),
        "indices.csv": "year,estimate,cv\n"
        + "".join(f"{y},{count},0.1\n" for y, count in zip(years, counts, strict=True)),
        "maturity.csv": "age,proportion\n" + "".join(f"{age},{int(age > 4)}\n" for age in range(1, 21)),
        "stock.yaml": f"tables: {{catches: {{sources: {sources}, ignore: [nets, none]}}}}",
    }
    for name, content in files.items():
        (folder / "stock" / name).write_text(content, encoding="utf-8")
    (folder / "config.yaml").write_text(
        "stock: stock\nmodel: M01-M11-F0-A0\nindices: {moult: {of: total}}\nfecundity: 0.9\n"
        "priors: {N_init: {mean: 5000, sd: 5000}, q_moult: {mean: 0.65, sd: 0.07, source: A guess}}\n",
        encoding="utf-8",
    )
    return folder / "config.yaml"


@pytest.mark.parametrize("name", HUNTS)
def test_the_claims_of_a_stock_with_only_an_index(name, tmp_path):
    sources, claims = HUNTS[name]
    path = small_stock(tmp_path, sources)
    if claims == "history":
        history = "year;advice;TAC\n2018;No catch;\n2019;1200;1500\n2020;1300;1300\n"
        (tmp_path / "stock/advice_history.csv").write_text(history, encoding="utf-8")
    advice = seal_assess.advise(seal_assess.fit(seal_assess.load_config(path), starts=2))
    text = assert_claims(advice, "rule", f"quota, rule, scarce, poor, index, only index, constant, {claims}")
    assert ("2018 | No catch | | 100 2019 | 1,200 | 1,500 | 100 2020 | 1,300 | 1,300 |" in text) == (
        claims == "history"
    )
    figure = development(assessment_of(advice))
    first = "All seals killed" if claims in ("losses", "outside") else "Catches"
    assert [axes.get_title() for axes in figure.axes] == [first, "Index: moult", "Total stock"]
    assert list(figure.axes[1].lines[-1].get_ydata()) == list(advice.config.data.indices["estimate"])


@pytest.fixture(scope="module")
def tested(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tested")
    path = own_stock(folder, WITH_PROCEDURES)
    unused = [f"--set=mse.procedures.{name}=null" for name in ("index", "slow", "refit")]
    cli("mse", path, *unused, "--jobs", 1, "--no-plots", "--out", folder / "test")
    return folder


def applied(folder, name, with_test, changes):
    case = seal_assess.load_config(folder / "config.yaml", changes)
    return seal_assess.apply_procedure(case, name, tested=folder / "test" if with_test else None, starts=2, jobs=1)


@cache
def advice_as_tested(folder):
    return applied(folder, "small", True, {})


@pytest.mark.parametrize("name", APPLIED)
def test_the_claims_of_a_procedure(name, tested):
    assert_claims(applied(tested, *APPLIED[name][:3]), *APPLIED[name][3:])


def test_every_claim_is_true_somewhere_in_the_grid():
    listed = [each[-1] for cases in (GRID, HUNTS, APPLIED) for each in cases.values()]
    assert {claim for each in listed for claim in each.split(", ")} | {"index", "only index", "constant"} == set(CLAIMS)


@pytest.mark.parametrize("kind", [kind for kind in meanings._MEANINGS if kind != "as_tested"])
def test_each_failed_check_is_named_and_keeps_a_figure_out_of_the_headline_where_it_should(kind, tested):
    meaning = meanings.meaning_of(kind)
    stays = {
        "n70": False,
        "adopted": kind not in ("precision", "posterior", "sustainable", "quota_robust"),
        "below": True,
        "procedure": True,
    }
    for name, expected in stays.items():
        advice = advice_as_tested(tested) if name == "procedure" else grid_advice(name)
        sound = replace(advice, checks=tuple(each for each in advice.checks if each.passed and each.name != kind))
        assert f"Failed: {meaning.subject}" not in words_of(sheet_of(sound))
        failing = with_checks(sound, Check(kind, False, "Set `this.key`."))
        sheet = sheet_of(failing)
        assert ("no advice can be given" not in headline_of(sheet)) == expected == failing.supported
        assert expected or failing.outcome.cause == kind
        text = words_of(sheet)
        assert kind in ("precision", "posterior") or meaning.subject in text.partition("The stock in 2019")[0]
        assert f"Failed: {meaning.subject}. {meaning.failure}" in text
        assert "this.key" not in text


def test_the_headline_has_the_basis_the_years_the_goal_and_the_rate_for_pups():
    advice = grid_advice("n70")
    assert headline_of(sheet_of(advice)) == (
        f"On the basis of the ICES control rule, the catch should be no more than {int(advice.advised.total):,} adult "
        "equivalents a year from 2020. This is the largest catch with a probability of 80% that the stock is above 70% "
        "of its reference size (N70) in 2034. In adult equivalents, 2 pups count as one adult."
    )
    assert advice.advised.total == pytest.approx(8944, rel=0.005)


def test_an_adopted_option_is_advised_and_judged_with_the_rule_beside_it(tmp_path):
    advice = grid_advice("adopted")
    pbr, by_rule = advice.options["pbr"], grid_advice("n70").advised
    assert advice.advised[:3] == ("adopted", "pbr", pytest.approx(11_430, rel=0.01))
    assert advice.by_rule[:3] == (*by_rule[:2], pytest.approx(by_rule.total))
    assert probability_down(pbr.sustained) in checks(advice)["sustainable"].message
    text = words_of(sheet_of(advice))
    assert f"no more than {int(pbr.printed[2] + pbr.printed[1] / 2):,} adult equivalents" in text
    assert f"reason: The model is in doubt. The control rule itself gives {int(by_rule.total):,} adult" in text
    seal_assess.save(advice, "out", plots=())
    assert read_json(tmp_path / "out/advice.json")["by_rule"]["option"] == "n70"


@pytest.mark.parametrize("option", ["current", "equilibrium", "recovery", "rebuilding", "n_lim"])
def test_any_standard_option_can_be_adopted(option):
    changes = SOUND | {"advice.adopted": {"option": option, "reason": "x"}}
    advice = seal_assess.advise(seal_assess.fit(config(OFFICIAL, changes), starts=1))
    assert advice.advised.total == advice.options[option].total > 0
    assert " This is the " in headline_of(sheet_of(advice))


@pytest.mark.parametrize(
    ("adopted", "message"),
    [
        ("{option: pbr}", "advice.adopted.reason"),
        ("{option: pbr, reason: ' '}", "is empty"),
        ("{option: PRB, reason: x}", "'PRB' is not a catch option"),
    ],
)
def test_an_adopted_option_must_exist_and_have_a_reason(adopted, message):
    path = ROOT / "configs" / f"{OFFICIAL}.yaml"
    assert message in cli("validate", path, "--set", f"advice.adopted={adopted}", status=2).stderr


def test_a_procedure_and_an_adopted_option_are_not_both_used(tested):
    with pytest.raises(seal_assess.InputError, match="cannot both set the quota"):
        applied(tested, "small", False, PBR)


def test_the_cut_survey_and_the_intervals_are_on_the_sheet_and_forbidden_options_are_not():
    assert "does not use the catches of 2015-2019 and the surveys of 2018" in words_of(sheet_of(grid_advice("cut")))
    advice = grid_advice("below")
    text = words_of(sheet_of(advice))
    assert f"{size(advice.n_max.lower)} to {size(advice.n_max.upper)}" in text
    assert f"(95% interval {share(advice.relative.lower)} to {share(advice.relative.upper)})" in text
    assert "its newest data on reproduction are dated 2014" in text
    assert [row[0] for row in sheet_of(advice).tables[0].listing.rows] == ["No catch (advised)"]


@pytest.mark.parametrize("release", [3, 4])
def test_the_caveats_of_a_stock_from_an_earlier_release_are_not_stale(release):
    case = seal_assess.load_config(ROOT / f"tests/release_{release}/configs/{HOODED}.yaml")
    description = case.stock.description
    assert any("end in 2019" in each for each in description.caveats)
    assert "Caveat" not in words_of(sheet_of(seal_assess.advise(seal_assess.fit(case, starts=1))))
    remarks = " ".join(description.remarks_on_sources)
    assert ("the samples are from 1990-94" in remarks, "end in 2019" in remarks) == (True, False)


@pytest.mark.parametrize(
    ("name", "year", "words"),
    [
        ("n70", 2020, "the data on reproduction of 2014 are too old, and the stock becomes data-poor"),
        ("pbr", 2024, "the survey of 2018 is too old"),
    ],
)
def test_the_advice_is_renewed_when_the_first_of_its_data_expire(name, year, words):
    assert f"renewed by {year}. In that year {words}" in words_of(sheet_of(grid_advice(name)))


def test_a_procedure_is_renewed_at_its_next_decision(tested):
    changes = {"advice.recent_years": 9, "mse.procedures.small.review": 2}
    assert applied(tested, "small", False, changes).outcome.review_by == 2021


def test_another_reading_of_the_rule_is_not_a_modified_rule():
    changes = SOUND | {"advice.rebuilding_target": "n_50", "advice.rebuilding_years": 15}
    advice = seal_assess.advise(seal_assess.fit(config(OFFICIAL, changes), starts=1))
    assert "On the basis of the ICES control rule" in headline_of(sheet_of(advice))


def test_a_clear_rise_in_pups_calls_for_a_new_assessment_and_can_be_seen():
    advice = grid_advice("below")
    assert "clear rise" not in words_of(sheet_of(advice))
    rising = replace(advice, pup_trend=advice.pup_trend._replace(slope=0.07))
    assert "a clear rise in pups, which calls for a new assessment" in headline_of(sheet_of(rising))
    pups = development(assessment_of(advice)).axes[1]
    assert pups.get_ylim()[1] < 2.5 * advice.config.data.pup_surveys["estimate"].max()


def test_a_driver_has_no_bare_number():
    changes = SOUND | {"forecast.drivers": {"capelin": 123_456, "cod": 987_654}}
    text = words_of(sheet_of(seal_assess.advise(seal_assess.fit(config("westice_harp_informed", changes), starts=1))))
    assert re.search("capelin stays at [0-9]+% of its average", text)
    assert not re.search("123,|987,|988,", text)


def test_the_groups_own_text_follows_the_advice():
    changes = SOUND | {"advice.sections": {"Ice <b>": "Little ice.\nIn March.\n\n=1+1"}}
    sheet = sheet_of(seal_assess.advise(seal_assess.fit(config(OFFICIAL, changes), starts=1)))
    assert [each.text for each in sheet.headings[:3]] == ["Advice", "Ice <b>", "Status of the stock"]
    place = sheet.elements.index(sheet.headings[1])
    assert [each.text for each in sheet.elements[place + 1 : place + 3]] == ["Little ice. In March.", "=1+1"]


@pytest.mark.parametrize("setting", ["withhold_status=true", "withhold_status=' '", "sections={Ice: ''}"])
def test_a_reason_and_a_section_need_words(setting):
    shown = cli("validate", ROOT / "configs" / f"{OFFICIAL}.yaml", "--set", f"advice.{setting}", status=2)
    assert f"advice.{setting.partition('=')[0]}" in shown.stderr


@pytest.mark.parametrize(
    ("key", "laxer", "stricter"),
    [
        ("sustainable", 0.8, 0.96),
        ("quota_robust", 0.8, 0.95),
        ("survey_fit", 0.9999, 0.9),
        ("precision", 20, 5),
        ("prior_dependence", 0.5, 0.1),
        ("status_robust", 0.5, 0.1),
        ("doubled_prior", False, True),
        ("plausible_rates.births", 0.1, 0.5),
        ("plausible_rates.M1", 3, 0.5),
        ("plausible_rates.recent_fecundity", None, 0.1),
    ],
)
def test_a_laxer_limit_is_named_and_a_stricter_one_is_not(key, laxer, stricter):
    sound = passing(grid_advice("misfit"))
    sound = replace(sound, checks=(*sound.checks, Check("survey_fit", True, "")))
    for value, named in ((laxer, True), (stricter, False)):
        advice = replace(sound, config=config(OFFICIAL, {f"checks.{key}": value}))
        assert (f"checks.{key} is" in advice.verdict) == named
        assert ("has set a laxer limit" in words_of(sheet_of(advice)).partition("The stock in 2019")[0]) == named


def test_a_sheet_says_if_an_alternative_puts_the_stock_below_nlim():
    for name, below in (("eastice_harp_2019", True), (OFFICIAL, False)):
        advice = seal_assess.advise(
            seal_assess.fit(config(name, SOUND | {"advice.recent_years": 9}), starts=2), alternatives=True, jobs=1
        )
        assert (min(each.relative for each in advice.alternatives) < 0.3) == below
        assert ("could be below Nlim" in words_of(sheet_of(advice))) == below


def test_rounding():
    assert [size(share * 1_543_210, like=1_543_210) for share in (1, 0.7, 0.3)] == ["1,540,000", "1,080,000", "460,000"]
    assert [share(each) for each in (0.2996, 0.3, 0.4996, 0.996, 0.304)] == ["29%", "30%", "49%", "100%", "30%"]


def test_a_crowded_sheet_leaves_items_to_the_report(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F0-A0\n")
    caveats = [f"Caveat number {number}. {'Many words follow. ' * 20}" for number in range(30)]
    (tmp_path / "stock/stock.yaml").write_text(f"caveats: {caveats}", encoding="utf-8")
    options = [{"total": 100 * number} for number in range(1, 41)]
    changes = {"advice.options": options, "advice.adopted": {"option": "option_40", "reason": "x"}}
    sheet = sheet_of(seal_assess.advise(seal_assess.fit(seal_assess.load_config(path, changes), starts=1)))
    assert printed_pages(sheet, INCHES) == 2
    text = words_of(sheet)
    assert f"has {30 - text.count('Caveat number')} more caveats" in text
    assert "option_40 (advised)" in text


@pytest.mark.parametrize(
    ("code", "old_age", "expected"),
    [("M15", 12, "below age 12"), ("M15", None, "below age 7"), ("M16", 12, "to age 12"), ("M11", 12, "below age 12")],
)
def test_the_report_gives_one_age_for_old_seals(code, old_age, expected):
    text = " ".join(model_parts(config("westice_harp", {"model": f"M01-{code}-F0-A2", "old_age": old_age})))
    assert expected in text
    assert len(re.findall("age (?:7|12)", text)) == 1
