"""The advice under other priors and assumptions, and the checks `status_robust` and `quota_robust`."""

import json
import shutil
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import pytest
from helpers import DRIVERS, QUICK, checks, cli, config, own_stock, posterior, read_csv, read_json

import seal_assess
from seal_assess.advice.alternatives import repeat, robust
from seal_assess.advice.alternatives.alternative import Alternative, QuotaRange
from seal_assess.advice.alternatives.variations import variations_of
from seal_assess.advice.options import SolvedCatch
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inputs.settings.forecast import Catch

# Its size is well determined. Its Nmax is not: a second optimum has a far larger stock in the 1940s.
TWO_PASTS = {
    "model": "M01-M12-F0-A0",
    "scale_se": "mark-recapture",
    "density": {"rates": ["M1"]},
    "drivers": DRIVERS | {"resource": {"series": "capelin", "lag": 0}},
    "start": None,
}
FROM_1983 = {"advice.n_max": {"from": 1983, "to": 2019}}
# From 20,000 draws for each row, with the change made by hand: the stock, that over Nmax, its own quota, and the
# probability of being above Nlim under the advised catch.
BY_HAND = [
    ("westice_harp_2014", {"last_year": 2019}, [True, True], {
        "as assessed": (502_000, 0.90, 3_600, 0.98),
        "wider_prior": (506_000, 0.91, 4_600, 0.98),
        "doubled_prior": (495_000, 0.89, 1_500, 0.97),
        "halved_prior": (506_000, 0.91, 4_200, 0.98),
        "without_sigma_F": (437_000, 0.75, 0, 0.97),
        "default_ar_start": (498_000, 0.88, 1_400, 0.97),
    }),
    pytest.param("westice_harp", TWO_PASTS, [False, False], {
        "as assessed": (406_000, 0.72, 5_000, 0.98),
        "wider_prior": (400_000, 0.72, 3_600, 0.89),
        "doubled_prior": (401_000, 0.19, 0, 0.25),
    }, marks=pytest.mark.slow),
    ("westice_harp_informed", {}, [False, True], {
        "as assessed": (545_000, 0.50, 0, 0.86),
        "wider_prior": (536_000, 0.45, 0, 0.71),
        "doubled_prior": (502_000, 0.27, 0, 0.39),
        "halved_prior": (564_000, 0.59, 0, 0.94),
    }),
    pytest.param("westice_harp_informed", FROM_1983, [True, True], {
        "as assessed": (545_000, 0.80, 0, 0.99),
        "wider_prior": (536_000, 0.77, 0, 0.95),
        "doubled_prior": (502_000, 0.67, 0, 0.94),
        "halved_prior": (564_000, 0.84, 1_400, 1.00),
    }, marks=pytest.mark.slow),
]  # fmt: skip


def from_fit(name, changes=None):
    return seal_assess.advise(seal_assess.fit(config(name, changes)), alternatives=True, jobs=1)


def by_name(advice):
    return {each.name: each for each in advice.alternatives}


@pytest.mark.parametrize(("name", "changes", "passed", "expected"), BY_HAND)
@pytest.mark.slow
def test_the_table_agrees_with_long_runs_made_by_hand(name, changes, passed, expected):
    uncapped = config(name, changes | {"advice.cap": False})  # As the runs by hand were.
    advice = seal_assess.advise(seal_assess.sample(uncapped), alternatives=True)
    rows = {each.name: each for each in advice.alternative_rows}
    for row, (total, relative, quota, above) in expected.items():
        found = rows[row]
        # Three errors of both runs together, and the rounding of the reference.
        assert found.total == pytest.approx(total, rel=0.03), row
        assert found.relative == pytest.approx(relative, abs=0.015 + 3 * found.relative_error), row
        # A quota that comes out as none has no error of its own.
        error = found.quota_error or (max(each.quota_error or 0 for each in rows.values()) if quota else 0)
        assert found.quota == pytest.approx(quota, abs=3 * (200**2 + error**2) ** 0.5), row
        assert found.above_n_lim == pytest.approx(above, abs=0.005 + 3 * (0.01**2 + found.above_n_lim_error**2) ** 0.5)
    assert [checks(advice)[each].passed for each in robust.NAMES] == passed


def test_a_quota_that_follows_the_prior_fails_both_checks_although_the_size_does_not():
    advice = from_fit("westice_harp", TWO_PASTS)
    assert checks(advice)["prior_dependence"].passed
    for name in robust.NAMES:
        assert checks(advice)[name].status == "failed"
        assert "doubled_prior" in checks(advice)[name].message
    assert (advice.outcome.kind, advice.outcome.cause) == ("no_advice", "status_robust")
    assert "gives from 0 to" in advice.verdict


def test_each_row_is_the_advice_of_its_changed_config():
    changes = {"fixed.M0": 0.3, "advice.alternatives": {"fewer_births": {"fecundity": 0.7}}}
    advice = from_fit("westice_harp_2019", changes)
    by_hand = {
        "wider_prior": {"priors.N_init.sd": 9e6},
        "doubled_prior": {"priors.N_init.mean": 1.8e6},
        "halved_prior": {"priors.N_init.mean": 4.5e5},
        "without_M0": {"fixed.M0": None},
        "fewer_births": {"fecundity": 0.7},
    }
    assert list(by_name(advice)) == list(by_hand)
    held = {"advice.options": [{"name": "held", "total": advice.advised.total}]}
    for name, change in by_hand.items():
        own = seal_assess.advise(seal_assess.fit(config("westice_harp_2019", changes | change | held)))
        row = by_name(advice)[name]
        expected = own.stock.estimate, own.relative.estimate, own.advised.total, own.options["held"].sustained
        assert (row.total, row.relative, row.quota, row.above_n_lim) == pytest.approx(expected, rel=1e-3)
        assert row.rule == own.advised.rule


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("westice_harp_2019", {"fixed.N_init": 4e5}, {"doubled_prior": True, "halved_prior": True}),
        ("westice_harp_2019", {"priors.N_init": None}, {}),
        (
            "westice_harp_2019",
            {"priors.N_init": None, "fixed.M0": {"value": 0.3, "source": "x"}},
            {"without_M0": False},
        ),
        ("westice_harp", {"priors.N_init": None, "ar_start": 1970}, {"default_ar_start": True}),
        ("westice_harp", {"priors.N_init": None, "ar_start": 1945}, {}),
    ],
)
def test_which_alternatives_there_are_and_which_decide(name, changes, expected):
    assert {each.name: each.decides for each in variations_of(config(name, changes))[0]} == expected


def test_the_leslie_model_varies_its_starting_adults_and_pups_together():
    wider, doubled, halved = (each.configs[""].settings for each in variations_of(config("eastice_leslie"))[0])
    assert (wider.prior("A_init"), wider.prior("P_init")) == ((1e6, 1e6), (3e5, 5e5))
    assert (doubled.prior("A_init"), halved.prior("P_init")) == ((2e6, 1e5), (1.5e5, 5e4))


@pytest.mark.slow
def test_the_leslie_models_quota_follows_its_prior():
    advice = seal_assess.advise(seal_assess.sample(config("eastice_leslie", {"last_year": 2013})), alternatives=True)
    assert advice.advised.total > 50_000 > 5_000 > by_name(advice)["doubled_prior"].quota
    assert checks(advice)["status_robust"].status == "failed"


def test_the_checks_are_skipped_and_never_passed_without_a_deciding_alternative():
    for advice in (
        from_fit("westice_harp_2019", {"priors.N_init": None}),
        seal_assess.advise(seal_assess.fit(config("westice_harp_2019"))),
        from_fit("westice_harp_2019", {"checks": dict.fromkeys(robust.NAMES)}),
        from_fit("westice_harp_2019", {"checks.precision": 1.01}),
    ):
        assert {checks(advice)[name].status for name in robust.NAMES} == {"not_made"}
        assert not advice.alternatives


def test_an_alternative_with_no_result_fails_both_checks_but_for_no_catch():
    hopeless = {"advice.alternatives": {"tiny": {"fixed": {"N_init": 1e4, "M1": 0.5}}}}
    advice = from_fit("westice_harp_2019", hopeless)
    assert all("There is no result under tiny" in checks(advice)[name].message for name in robust.NAMES)
    assert "no figure under 1 of them" in advice.verdict
    assert "no result" in advice._repr_html_()
    no_catch = from_fit("westice_hooded", hopeless)
    assert [checks(no_catch)[name].status for name in robust.NAMES] == ["failed", "passed"]


@pytest.mark.slow
def test_a_source_excuses_an_assumption_from_the_checks_but_not_from_a_warning():
    fixed = {"last_year": 2019, "fixed.M1": 0.05}
    assert checks(from_fit("westice_harp_2014", fixed))["quota_robust"].status == "failed"
    sourced = from_fit("westice_harp_2014", fixed | {"fixed.M1": {"value": 0.05, "source": "A guess"}})
    assert checks(sourced)["quota_robust"].passed
    assert any("safety of the advised catch rests on what is assumed about M1" in each for each in sourced.warnings)


def subject(relative=0.6, error=0.002):
    planner = SimpleNamespace(relative=Estimate(relative), error_of_relative=error, config=config("westice_harp_2019"))
    return repeat.Subject({}, {}, planner, None, SimpleNamespace(total=1000.0))


STEADY = Alternative(name="a", change="", decides=True, relative=0.6, relative_error=0.01, above_n_lim=0.99)


@pytest.mark.parametrize(
    ("own", "changes", "passed", "close", "more_draws"),
    [
        (0.6, {}, [True, True], False, False),
        (0.6, {"relative": 0.85}, [False, True], False, False),
        (0.6, {"relative": 0.79}, [True, True], True, True),
        (0.4, {"relative": 0.25}, [False, True], False, False),
        (0.25, {"relative": 0.35}, [False, True], False, False),
        (0.4, {"relative": 0.295}, [False, True], True, True),
        (0.301, {"relative": 0.4, "relative_error": 0.001}, [True, True], True, False),
        (0.6, {"above_n_lim": 0.8, "above_n_lim_error": 0.01}, [True, False], False, False),
        (0.6, {"above_n_lim": 0.91, "above_n_lim_error": 0.01}, [True, True], True, True),
    ],
)
def test_the_limits_and_the_close_cases(own, changes, passed, close, more_draws):
    alternatives = [replace(STEADY, **changes)]
    found = robust.check_robustness(subject(own), alternatives)
    assert [check.passed for check in found] == passed
    assert any("The case is close" in check.message for check in found) == close
    assert bool(robust.undecided(subject(own), alternatives)) == more_draws


@pytest.mark.slow
def test_more_is_drawn_for_a_close_case():
    def draws(limit):
        result = replace(
            posterior("westice_harp_2019"),
            config=config("westice_harp_2019", {"checks.quota_robust": limit, "advice.cap": False}),
        )
        lowest = min(seal_assess.advise(result, alternatives=True).alternatives, key=lambda each: each.above_n_lim)
        return lowest.above_n_lim, lowest.chains[0].length

    probability, length = draws(0.5)
    assert draws(probability)[1] > length


def test_the_range_is_that_of_the_printed_quotas():
    rows = [replace(STEADY, quota=4_678.0, quota_error=210.0), replace(STEADY, quota=0.0), STEADY]
    own = SolvedCatch(Catch(adults=3_600))
    assert QuotaRange.over(2, own, rows) == QuotaRange(0, 4_600, 3, 1, False)
    assert QuotaRange.over(2, own, [replace(rows[0], pup_share=1.0)]) == QuotaRange(2_300, 3_600, 1, 0, False)
    assert QuotaRange.over(2, own, []) is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"a": {"last_year": 2015}}, "changes the last data year"),
        ({"a": {"advice.horizon": 30}}, "the year in which the advised catch is judged"),
        ({"a": {"modle": "M01-M11-F1-A0"}}, "Did you mean 'model'"),
        ({"a": {"model": "leslie", "priors": None, "start": None, "forecast": None}}, "does not apply to the model"),
        ({"wider_prior": {"fecundity": 0.7}}, "Use another name"),
    ],
)
@pytest.mark.parametrize("command", ["validate", "advice"])
def test_a_wrong_alternative_is_refused_with_its_key(command, changes, words):
    arguments = "--set", f"advice.alternatives={json.dumps(changes)}", "--set", "advice.method=fit"
    message = cli(command, QUICK, *arguments, status=2).stderr
    assert f"advice.alternatives.{next(iter(changes))}" in message
    assert words in message


def test_no_setting_of_an_alternative_is_ignored_silently():
    listed = {"idle": {"advice.year": 2030}, "partly": {"fecundity": 0.7, "checks.precision": 3}}
    advice = from_fit("westice_harp_2019", {"advice.alternatives": listed})
    assert "idle" not in by_name(advice)
    warnings = " ".join(advice.warnings)
    assert "The alternative idle is left out" in warnings
    assert "In the alternative partly: checks.precision has no effect" in warnings
    off = from_fit("westice_harp_2019", {"advice.alternatives": listed, "checks": dict.fromkeys(robust.NAMES)})
    assert any("advice.alternatives is not used" in each for each in off.warnings)


@pytest.mark.slow
def test_the_command_gives_the_same_on_any_number_of_cores_and_prints_a_failed_check_once(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "160")
    shown = [cli("advice", QUICK, "--jobs", jobs, "--out", jobs, *["--no-plots"][: jobs - 1]) for jobs in (1, 2)]
    assert read_csv(tmp_path / "1/alternatives.csv") == read_csv(tmp_path / "2/alternatives.csv")
    assert (tmp_path / "1/advice_alternatives.png").exists()
    document = read_json(tmp_path / "1/advice.json")
    assert {"name", "decides", "total", "relative", "rule", "quota", "above_n_lim"} <= set(document["alternatives"][0])
    assert shown[0].output.count("The model does not fit the surveys") == 1
    assert "The check survey_fit failed" in shown[0].stderr
    assert "The model does not fit the surveys" in cli("advice", QUICK, "--quiet", "--no-plots", "--out", 1).stderr
    # The third release printed 42 lines for this config.
    assert len(shown[0].stdout.splitlines()) <= 42


@cache
def ensemble():
    members = {"a": {}, "b": {"scale_se": "mark-recapture"}, "free": {"priors.N_init": None, "fixed.M0": 0.3}}
    return seal_assess.ensemble(config("westice_harp_2019", {"ensemble.members": members}), starts=2)


def test_an_ensemble_changes_all_its_members_at_once_and_has_no_other_alternative():
    study = ensemble()
    rows = {row["name"]: row for row in study.tables["ensemble_alternatives"]}
    assert list(rows) == ["wider_prior", "doubled_prior", "halved_prior"]
    by_hand = seal_assess.ensemble(study.config.with_changes({"priors.N_init.mean": 1.8e6}), starts=2).figures
    expected = by_hand["status"]["total"]["estimate"], by_hand["advised"]["total"]
    assert (rows["doubled_prior"]["total"], rows["doubled_prior"]["quota"]) == pytest.approx(expected, rel=1e-3)
    assert [check.name for check in study.checks if "robust" in check.name] == list(robust.NAMES)


@pytest.mark.slow
def test_a_report_has_the_table_and_no_catch_from_a_prior_trial_and_can_be_rerun(tmp_path):
    alternatives = "advice: {method: fit, alternatives: {other: {stock: other, fecundity: 0.7}}}\n"
    path = own_stock(tmp_path, f"model: M01-M11-F0-A0\n{alternatives}")
    shutil.copytree(tmp_path / "stock", tmp_path / "other")
    cli("report", path, "-n", 1, "--jobs", 1, "--out", "out")
    page, sheet = ((tmp_path / f"out/{name}.html").read_text(encoding="utf-8") for name in ("report", "advice_sheet"))
    assert "The advice under alternatives" in page
    assert "changes the advice most" not in page
    assert "no advice can be given" in sheet
    assert "alternatives tested" not in sheet
    stored = read_json(tmp_path / "out/report_advice.json")
    assert "stock other/catches.csv" in stored["inputs"]
    shutil.rmtree(tmp_path / "other")
    again = json.loads(cli("advice", "out/rerun/config.yaml", "--json", "--no-plots", "--out", "again").stdout)
    assert again["alternatives"] == stored["alternatives"]
