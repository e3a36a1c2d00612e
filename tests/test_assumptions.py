"""What an estimate rests on, and the checks of its rates, its residuals' runs and its catch."""

from itertools import product

import numpy as np
import pytest
from helpers import checks, config, fit_with, fitted, read_json

import seal_assess
from seal_assess.inference.checks.misfit import check_misfit, probability_of_runs
from seal_assess.observations.pup_surveys import PupSurveys
from seal_assess.observations.residuals import Residuals

PINNED = {"A": {"mean": 0.75, "sd": 0.02}, "M1": {"mean": 0.057, "sd": 0.003}}


def advice(name, changes):
    return seal_assess.advise(fit_with(name, changes))


def unsourced(result):
    return [each for each in result.warnings if "no source" in each]


def test_narrow_priors_cannot_hide_the_rejected_model():
    result = advice("westice_harp", {"priors": PINNED})
    assert [check.name for check in result.checks if check.status == "failed"] == ["plausible_rates"]
    assert [(each.name, each.source) for each in result.assumptions] == [("M1", None), ("A", None), ("all", None)]
    without_a = fit_with("westice_harp", {"priors.M1": PINNED["M1"]}).at("total").estimate
    assert [each.total_without for each in result.assumptions[1:]] == pytest.approx([without_a, 1_062_373], rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({}, []),
        ({"priors.M0": {"mean": 0.47, "sd": 0.3}}, []),
        ({"priors.M0": None}, []),
        ({"priors.N_init.sd": 1e4}, []),
        ({"fixed.N_init": 4e5}, []),
        ({"priors.M0": {"mean": 0.48, "sd": 0.3}}, ["M0"]),
        ({"priors.M0.sd": 0.19}, ["M0"]),
        ({"fixed.M0": 0.3}, ["M0"]),
        ({"model": "M01-M11-F1-A0", "priors.F": {"mean": 0.8, "sd": 100}}, ["F"]),
        ({"priors.A": {"mean": 0.2, "sd": 0.1}}, []),
    ],
)
def test_what_counts_as_an_assumption(changes, names):
    assert [each.name for each in advice("westice_harp_2019", changes).assumptions] == names


def test_a_fixed_parameter_is_estimated_under_its_default_prior():
    changes = {"fixed.M0": {"value": 0.1, "source": "A tagging study"}, "priors.M0": {"mean": 0.1, "sd": 1e-3}}
    result = advice("westice_harp_2019", changes)
    ((name, statement, source, with_it, without),) = result.assumptions
    assert (name, statement, source) == ("M0", "fixed at 0.1", "A tagging study")
    assert with_it == pytest.approx(fit_with("westice_harp_2019", {"fixed.M0": 0.1}).at("total").estimate)
    assert without == pytest.approx(fit_with("westice_harp_2019", {"priors.M0": {}}).at("total").estimate, rel=1e-5)


def test_a_large_change_gets_a_warning_unless_it_has_a_source():
    prior = {"mean": 0.2, "sd": 0.1}
    (warning,) = unsourced(advice("westice_harp", {"priors.A": prior}))
    assert "from 590,000 to 1,062,000 (+80%)" in warning
    assert unsourced(advice("westice_harp", {"priors.A": prior | {"source": "  "}}))
    assert not unsourced(advice("westice_harp", {"priors.A": prior | {"source": "Canada"}}))
    assert not unsourced(advice("westice_harp", {"priors.A": prior, "checks.assumptions": 0.9}))
    partly = advice("westice_harp", {"priors.A": prior | {"source": "Canada"}, "priors.M0.sd": 0.19})
    (warning,) = unsourced(partly)
    assert "together, and there is no source for M0." in warning


def test_a_familys_source_covers_only_the_familys_figures():
    family = {"priors.sigma": {"mean": 0.85, "sd": 0.1, "source": "A paper"}}
    for own, source in (({}, "A paper"), ({"priors.sigma_F.mean": 0.6}, None)):
        assert {each.name: each.source for each in advice("westice_harp_2014", family | own).assumptions}[
            "sigma_F"
        ] == source


def test_a_stored_fit_keeps_the_sources():
    priors = read_json(seal_assess.save(fitted("westice_harp_2014"), "out", plots=())[0])["config"]["priors"]
    assert ("Skaug" in priors["phi_F"]["source"], "source" in priors["M0"]) == (True, False)


@pytest.mark.slow
def test_without_a_fit_the_stocks_are_medians_of_posteriors():
    changes = {"first_year": 1995, "forecast.years": 0, "sample.chains": 8}
    drawn = seal_assess.sample(config("eastice_leslie", changes | {"priors.log_rho": {"mean": -2.5}}))
    (assumption,) = seal_assess.advise(drawn).assumptions
    default = seal_assess.sample(config("eastice_leslie", changes))
    medians = [np.median(each.draws["total"][..., -1]) for each in (drawn, default)]
    assert [assumption.total_with, assumption.total_without] == pytest.approx(medians, rel=0.02)


@pytest.mark.parametrize("entry", [{"source": "x"}, {"value": 0.3, "sourse": "x"}, {"value": 9}, "text"])
def test_a_bad_fixed_value(entry):
    with pytest.raises(seal_assess.InputError, match=r"fixed\.M0"):
        config("westice_harp_2019", {"fixed.M0": entry})


def test_each_limit_of_the_rates_can_fail():
    fit = fitted("westice_harp")
    rates = {name: band.estimate[1:75] for name, band in fit.trajectory.items()}
    assert np.mean(rates["F"] * (1 - rates["A"])) == pytest.approx(0.22, abs=0.005)
    assert "only 0.22 pups" in checks(fit)["plausible_rates"].message
    assert not any("abortion" in note for note in fit.notes)
    for limits, words in (({}, None), ({"births": 0.9}, "pups a year"), ({"M0": 0.1}, "M0 is"), ({"M1": 0.1}, "M1 is")):
        check = checks(fit_with("westice_harp_2019", {"checks.plausible_rates": limits}))["plausible_rates"]
        assert check.passed == (words is None)
        assert check.passed or words in check.message
    assert checks(fit_with("westice_harp", {"checks.plausible_rates": None}))["plausible_rates"].status == "not_made"


def test_a_short_horizon_does_not_make_a_catch_sustainable():
    result = advice("westice_harp_2014", {"advice.horizon": 2})
    assert result.advised.total == pytest.approx(173_435, abs=1)
    assert (checks(result)["sustainable"].status, "in 2028" in checks(result)["sustainable"].message) == (
        "failed",
        True,
    )
    assert checks(advice("westice_harp_2014", {"advice.horizon": 2, "checks.sustainable_years": 1}))[
        "sustainable"
    ].passed


@pytest.mark.parametrize(("above", "below"), [(1, 4), (5, 5), (4, 7)])
def test_the_probability_of_runs_against_a_count_of_all_orders(above, below):
    orders = np.array([signs for signs in product((0, 1), repeat=above + below) if sum(signs) == above])
    runs = 1 + (np.diff(orders) != 0).sum(axis=1)
    for count in range(2, above + below + 1):
        assert probability_of_runs(count, above, below) == pytest.approx(np.mean(runs <= count))


@pytest.mark.parametrize(
    ("signs", "status"),
    [
        ("++++++------", "failed"),
        ("++++++++++++", "failed"),
        ("++--++--++--", "passed"),
        ("++++-----", "not_made"),
        ("++++++++++--", "not_made"),
    ],
)
def test_the_runs_test(signs, status):
    observed = np.array([1.0 if sign == "+" else -1.0 for sign in signs])
    residuals = Residuals(np.arange(len(signs)), observed, np.ones(len(signs)), 0 * observed, scale=2.5)
    check = check_misfit(PupSurveys, residuals, 0.99)
    assert (check.status, "2.50" in check.message) == (status, True)


def test_the_runs_test_is_for_a_scale_that_is_estimated_and_covers_every_survey():
    def message(changes):
        return checks(fit_with("eastice_harp_2019", changes))["survey_fit"].message

    scaled = fit_with("eastice_harp_2019", {"scale_se": "all"})
    assert f"scaled by an estimated {scaled.parameters['kappa'].estimate:.2f}" in checks(scaled)["survey_fit"].message
    assert "runs" not in message({"scale_se": "all", "fixed.kappa": 3})
    assert "runs" not in checks(fitted("westice_harp_2014"))["survey_fit"].message


def test_prior_dependence_speaks_only_of_the_size_of_the_stock():
    message = checks(seal_assess.check_fit(fitted("westice_harp_informed")))["prior_dependence"].message
    assert message.startswith("The size of the current stock depends little on the N_init prior.")
    assert "ratio" not in message


def test_a_constant_fecundity_and_a_share_of_females_are_listed_with_no_trial():
    result = advice("westice_harp_2019", {"fecundity": 0.7, "female_share": 0.55})
    assert [(each.name, each.total_without) for each in result.assumptions] == [
        ("fecundity", None),
        ("female_share", None),
    ]
    assert not unsourced(result)
    assert "not tried" in result._repr_html_()
