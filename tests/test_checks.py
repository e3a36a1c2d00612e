"""Each check fails somewhere, passes somewhere, and is never passed unless it was made."""

import re

import pytest
from helpers import CONFIGS, MAIN, QUICK, checks, cli, fit_with, fitted, read_csv, read_json, verdict_in
from scipy import stats

import seal_assess
from seal_assess.inference.checks import chi_square
from seal_assess.inference.checks.prior_dependence import with_prior_verdict

SOUND = CONFIGS / "westice_harp_2014.yaml"


@pytest.mark.parametrize("freedom", [1, 2, 3, 12, 101, 2000])
@pytest.mark.parametrize("probability", [0.05, 0.99, 0.99999])
def test_chi_square_against_scipy(freedom, probability):
    assert chi_square.quantile(probability, freedom) == pytest.approx(stats.chi2.ppf(probability, freedom), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "squares"), [("westice_harp_2019", 74.5), ("eastice_harp_2019", 88.5), ("westice_harp", 3.4)]
)
def test_the_residuals_of_the_surveys(name, squares):
    table = fitted(name).to_frames()["survey_residuals"]
    assert (len(table), (table["residual"] ** 2).sum()) == (12, pytest.approx(squares, abs=0.05))
    assert checks(fitted(name))["survey_fit"].passed == (squares < 26.2)


def test_the_residuals_allow_for_kappa():
    fit = fitted("westice_harp_2014")
    table = fit.to_frames()["survey_residuals"]
    assert -stats.norm.logpdf(table["observed"], table["fitted"], table["se"]).sum() == pytest.approx(fit.nll_pups)


@pytest.mark.slow
def test_the_2014_model_passes_every_check(tmp_path):
    assert verdict_in(cli("advice", SOUND, "--strict", "--no-plots", "--out", "out").stdout).startswith(
        "Verdict: Every check passed."
    )
    shown = cli("report", SOUND, "--strict", "-n", 3, "--jobs", 1, "--out", "out").stdout
    passed = next(line for line in shown.splitlines() if line.startswith("pass  rhat"))
    for name in (
        "survey_fit",
        "fecundity_fit",
        "precision",
        "prior_dependence",
        "plausible_rates",
        "posterior",
        "sustainable",
        "retrospective",
        "jitter",
    ):
        assert name in passed
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (
        page.index("adult equivalents a year from 2014") < page.index("<table>") < page.index("No quality check failed")
    )
    assert "95% interval, by profile" in page


FAILING = [
    ("survey_fit", "westice_harp_2019", {}, "outside the 95% intervals of 8 of 12 (198", 1 - 1e-15),
    (
        "fecundity_fit",
        "westice_harp_2014",
        {"model": "M01-M11-F1-A0", "fixed.F": 0.2},
        "does not fit the fecundity",
        None,
    ),
    ("precision", "westice_harp", {"priors.N_init": None}, "The data do not determine the size", 1e20),
    ("prior_dependence", "westice_harp", {"priors.N_init": None}, "According to the check `precision`", None),
    ("prior_dependence", "westice_harp", {"priors.N_init.sd": 3e4}, "(+54%)", 0.6),
    ("prior_dependence", "westice_harp", {"fixed.N_init": 1e6}, "depends on the fixed N_init", 0.6),
    ("sustainable", "westice_hooded", {"first_year": 1980, "advice.year": 2023}, "missed even with no catch", 0.1),
]


@pytest.mark.parametrize(("check", "name", "changes", "words", "wide_limit"), FAILING)
def test_each_check_fails_and_follows_its_limit(check, name, changes, words, wide_limit):
    def made(more):
        return checks(seal_assess.advise(fit_with(name, changes | more, starts=1)))[check]

    assert (made({}).status, made({f"checks.{check}": None}).status) == ("failed", "not_made")
    assert words in made({}).message
    assert not wide_limit or made({f"checks.{check}": wide_limit}).passed


def test_twice_the_mean_can_be_left_out_and_no_prior_can_pass():
    for name, changes in (
        ("westice_harp", {"priors.N_init.sd": 3e4, "checks.doubled_prior": False}),
        ("westice_harp_2019", {"priors.N_init": None}),
    ):
        assert checks(seal_assess.check_fit(fit_with(name, changes, starts=1)))["prior_dependence"].passed
    assert "mean moves the 2019 stock by +0%" in seal_assess.check_fit(fitted("westice_harp_2019")).checks[-1].message


@pytest.mark.slow
def test_no_quota_follows_from_an_imprecise_fit(tmp_path):
    options = "--set", "priors.N_init=null", "--set", "advice.year=2023", "--starts", 1, "--no-plots", "--out", "out"
    assert (
        "no advice can be given on the catch from 2020. The reason is that the size of the stock is too uncertain"
        in cli("advice", MAIN, *options, "--strict", status=1).stdout
    )
    assert read_json(tmp_path / "out/advice.json")["advised"]["total"] is None
    assert {row["advised"] for row in read_csv(tmp_path / "out/catch_options.csv")} == {"false"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "fit",
        "advice",
        "sensitivity",
        "sweep --models M01-M11-F0-A0",
        "jitter -n 2",
        "diagnose loo",
    ],
)
def test_strict_fails_in_every_command_until_the_check_is_lifted(command):
    options = [] if command in ("fit", "sensitivity") else ["--jobs", 1]
    arguments = *command.split(), QUICK, *options, "--strict", "--no-plots", "--quiet"
    assert "survey" in cli(*arguments, status=1).stderr
    cli(*arguments, "--set", "checks.survey_fit=null")


@pytest.mark.heavy
def test_the_retrospective_check():
    arguments = "diagnose", "retro", QUICK, "--set", "checks.survey_fit=null", "--no-plots", "--jobs", 1, "--strict"
    assert "retrospective failed. Mohn's rho of the total is +" in cli(*arguments, status=1).stderr
    assert re.search("^pass .*retrospective", cli(*arguments, "--set", "checks.retrospective=5").stdout, re.MULTILINE)
    assert "skip  retrospective: Not tested" in cli(*arguments, "--peels", 0).stdout
    report = cli("report", QUICK, "--set", "checks.survey_fit=null", "-n", 2, "--jobs", 1, "--strict", status=1)
    assert verdict_in(report.stdout).startswith("Verdict: 1 check failed: retrospective.")


def test_a_check_that_was_not_made_is_no_pass(tmp_path):
    shown = cli("advice", SOUND, "--no-posterior", "--starts", 1, "--strict", "--no-plots", "--out", "out").stdout
    assert verdict_in(shown).startswith("Verdict: No check failed. Not tested: starts and posterior.")
    assert "pass  starts" not in shown
    stored = {check["name"]: check for check in read_json(tmp_path / "out/advice.json")["checks"]}
    assert (stored["starts"]["passed"], stored["starts"]["status"]) == (False, "not_made")


@pytest.mark.parametrize("model", ["M01-M11-F0-A2", "M01-M11-F0-A4"])
def test_a_flat_direction_that_ends_on_a_bound(model):
    twins = {"drivers.competitor.series": "capelin", "priors.beta_res": None, "priors.beta_comp": None}
    fit = fit_with("westice_harp", twins | {"model": model, "start.beta_comp": 0, "start.beta_res": 0})
    assert not fit.converged
    assert "beta_res_A and beta_comp_A cannot be told apart" in checks(fit)["hessian"].message


def test_an_interval_reaches_a_bound_that_is_near():
    default, earlier = (
        fitted("westice_harp").parameters,
        fit_with("westice_harp", {"intervals": "transformed"}, starts=1).parameters,
    )
    assert default["beta_comp_A"][2:] == pytest.approx((0, 3.5), abs=0.01)
    assert earlier["beta_comp_A"][2:] == pytest.approx((0.13, 9.4), rel=0.04)
    assert default["beta_res_A"] == pytest.approx(earlier["beta_res_A"], rel=1e-3)
    assert fitted("westice_hooded_2011_original").parameters["F"].upper == 0.9999


def test_profile_intervals_are_those_of_whole_refits(tmp_path):
    cli("fit", MAIN, "--intervals", "profile", "--no-plots", "--starts", 1, "--out", "out")
    found, base = read_json(tmp_path / "out/result.json")["parameters"], fitted("westice_harp")
    assert (found["beta_comp_A"]["lower"], found["beta_comp_A"]["upper"]) == pytest.approx((0, 3.6), abs=0.05)
    for name, end in ((name, end) for name in ("N_init", "A", "sigma_A") for end in ("lower", "upper")):
        value, prior = found[name][end], base.priors[name]
        objective = fit_with("westice_harp", {f"fixed.{name}": value}, starts=1).objective
        assert objective - (stats.norm.logpdf(value, *prior) if prior else 0) - base.objective == pytest.approx(
            1.92, abs=0.01
        )


def test_a_parameter_on_a_bound_has_a_profile_interval():
    estimate = fit_with("eastice_harp", {"intervals": "profile"}, starts=1).parameters["phi_A"]
    assert (estimate.se, estimate.upper) == (None, 0.999)
    assert 0.5 < estimate.lower < 0.99


def test_the_barents_sea_fit_of_2014_under_its_inferred_priors():
    found = fitted("eastice_harp_2014_inferred").parameters
    assert found["N_init"][:2] == pytest.approx((1_153_700, 171_720), rel=1e-3)
    assert (*found["M0"][:2], found["M1"].estimate) == pytest.approx((0.275, 0.100, 0.098), abs=1e-3)


@pytest.mark.parametrize(
    "name", ["westice_harp", "westice_harp_2019", "eastice_harp_standard", "westice_hooded_standard"]
)
def test_a_sweeps_short_way_reaches_the_verdict_of_the_whole_check(name):
    short, whole = (
        checks(each(fitted(name)))["prior_dependence"] for each in (with_prior_verdict, seal_assess.check_fit)
    )
    assert short.status == whole.status
    assert short == whole or not short.passed
