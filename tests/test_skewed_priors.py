"""Priors of other forms or scales than a user meant, copies of a fit in a sweep, and tasks that nobody waits for."""

import threading

import pytest
from helpers import checks, config, fit_with

import seal_assess
from seal_assess.inference.side_by_side import AbandonedError, side_by_side
from seal_assess.management.validation import validate_config

NAME = "westice_harp_2019"


@pytest.mark.parametrize(("form", "sd"), [("lognormal", 0.6), ("lognormal", 0.15), ("gamma", 0.15)])
def test_the_interval_under_a_skewed_prior_is_near_the_profiles(form, sd):
    changes = {"scale_se": "all", "priors.M0": {"mean": 0.24, "sd": sd, "distribution": form}}
    usual, profiled = (
        fit_with(NAME, changes | {"intervals": each}).parameters["M0"] for each in ("bounded", "profile")
    )
    assert 1 / 2.5 < usual.lower / profiled.lower < 2.5
    assert 1 / 1.5 < usual.upper / profiled.upper < 1.5


def test_a_prior_that_peaks_far_below_its_mean_is_pointed_out():
    def notes(sd):
        return " ".join(
            validate_config(config(NAME, {"priors.M0": {"mean": 0.24, "sd": sd, "distribution": "lognormal"}}))[0]
        )

    assert "has its peak at 0.012, far below its mean of 0.24" in notes(0.6)
    assert "has its peak" not in notes(0.15)


@pytest.mark.parametrize("form", ["normal", "lognormal"])
def test_an_sd_on_the_log_scale_is_named_and_no_other_parameter_is_blamed(form):
    changes = {"scale_se": "all", "priors.N_init": {"mean": 370_000, "sd": 0.5, "distribution": form}}
    assert "Was it written on the log scale" in " ".join(validate_config(config(NAME, changes))[0])
    assert "The prior on N_init is too narrow" in checks(fit_with(NAME, changes))["hessian"].message


def test_fits_that_differ_only_in_their_last_digits_share_no_weight():
    study = seal_assess.sweep(config(NAME, {"scale_se": "all", "sweep.vary.ages": [8, 20, 30, 40]}), prior_check=False)
    assert sorted(row["weight"] for row in study.rows) == pytest.approx([0.45, 0.55], abs=0.02)


def test_a_sampler_on_another_thread_stops_when_its_caller_is_interrupted():
    started, ends = threading.Event(), []

    def long_run():
        try:
            case = config(NAME, {"sample": {"draws": 20_000, "chains": 8}})
            seal_assess.sample(case, jobs=1, progress=lambda *_: started.set())
        except AbandonedError:
            ends.append("abandoned")

    def interrupt(*_):
        started.wait()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        side_by_side([long_run], 1, interrupt)
    assert ends == ["abandoned"]
