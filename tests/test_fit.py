import math
import pickle

import numpy as np
import plain
import pytest
from helpers import checks, config, edit, fit_with, fitted, own_stock

import seal_assess
from seal_assess.compiled import lapack
from seal_assess.inference.fitting.optimiser import minimise
from seal_assess.models.catalogue import fitted_model


def test_parts_and_criteria():
    fit = fitted("westice_harp")
    assert sum(fit.parts.values()) == pytest.approx(fit.objective)
    priors = sum(plain.normal(fit.parameters[name].estimate, *prior) for name, prior in fit.priors.items() if prior)
    assert fit.marginal_aic == pytest.approx(2 * (fit.objective - priors) + 16)
    np.testing.assert_allclose(fit.numbers_at_age.sum(axis=1), fit.trajectory["total"].estimate)


def test_intervals_are_on_the_log_and_logit_scales():
    fit = fitted("westice_harp")
    total, abortion = fit.at("total"), fit.at("A", 1990)
    assert math.log(total.upper / total.estimate) == pytest.approx(1.96 * total.se / total.estimate, rel=1e-4)
    odds = [share / (1 - share) for share in (abortion.lower, abortion.estimate, abortion.upper)]
    assert odds[0] * odds[2] == pytest.approx(odds[1] ** 2)
    assert fit.at("M1").se == pytest.approx(fit.parameters["M1"].se)


def test_a_parameter_on_a_bound_is_flagged_and_has_no_error():
    fit = fitted("eastice_harp")
    assert fit.converged
    assert fit.parameters["phi_A"] == (0.999, None, None, None)
    assert not checks(fit)["bounds"].passed
    assert "phi_A" in checks(fit)["bounds"].message


def test_parameters_that_cannot_be_told_apart_are_named(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F1-A1\n")
    (tmp_path / "stock/fecundity.csv").unlink()
    fit = seal_assess.fit(seal_assess.load_config(path))
    assert not fit.converged
    assert checks(fit)["hessian"].message.startswith("F and A cannot be told apart")
    assert not fit.parameters
    with pytest.raises(seal_assess.FitError, match="did not converge"):
        fit.at("total")


def test_a_fit_on_the_guard_names_the_years():
    fit = fit_with("westice_harp_2019", {"fixed": {"N_init": 1e5, "M0": 0.3, "M1": 0.15}})
    assert not fit.converged
    assert math.isfinite(fit.objective)
    assert "1947-2019" in checks(fit)["catch_guard"].message


def test_a_breakdown_of_the_approximation_is_named():
    fit = fit_with("westice_harp", {"model": "M01-M13-F0-A0", "start": {}})
    assert not fit.converged
    assert "Laplace approximation broke down" in checks(fit)["gradient"].message


def test_starts_that_go_lower_than_the_valid_optimum_fail_their_check():
    fit = fit_with("westice_harp", {"model": "M01-M14-F0-A0", "start": {}})
    assert fit.converged
    assert not checks(fit)["starts"].passed
    assert len(fit.searches) == 5


@pytest.mark.parametrize(
    "start", [{"N_init": 2e3, "M1": 0.9}, {"N_init": 9e7, "M1": 0.001}, {"sigma": 0}, {"A": 0.0001}]
)
def test_a_bad_start_finds_the_optimum(start):
    assert fit_with("westice_harp", {"start": start}, starts=1).objective == pytest.approx(151.556575, abs=1e-4)


def test_a_seed_gives_the_same_starts_and_another_seed_others():
    first, again, other = (seal_assess.fit(config("westice_hooded"), seed=seed) for seed in (7, 7, 8))
    assert first.searches == again.searches != other.searches
    assert pickle.loads(pickle.dumps(first)).parameters == first.parameters


def test_a_full_name_wins_over_its_family():
    changes = {
        "model": "M03-M11-F0-A3",
        "fixed": {"phi": 0.2, "phi_A": 0.6},
        "priors": {"sigma": {"sd": 0.3}, "sigma_A": {"mean": 0.1}, "M0": None},
    }
    fit = fit_with("westice_harp", changes, starts=1)
    assert fit.fixed == {"phi_M0": 0.2, "phi_A": 0.6}
    assert (fit.priors["sigma_M0"], fit.priors["sigma_A"], fit.priors["M0"]) == ((0, 0.3), (0.1, 0.3), None)


def test_the_forecast_never_affects_the_fit():
    forecast = {"years": 40, "fecundity": 0.2, "catch": {"pups": 1e7, "adults": 1e7}}
    fit = fit_with("westice_harp", {"forecast": forecast})
    assert fit.parameters == fitted("westice_harp").parameters
    assert fit.at("total", 2021) == fit.at("total", 2059) == (0, 0, 0, 0)
    assert (fit.numbers_at_age >= 0).all()
    assert any("The catch exceeds" in note for note in fit.notes)


def test_a_forecast_catch_against_a_plain_forecast():
    fit = fit_with("westice_harp_2019", {"forecast.catch": {"pups": 5000, "adults": 7000}})
    pups, adults = plain.forecast(fit, 5000, 7000, 16)
    np.testing.assert_allclose(fit.trajectory["pups"].estimate[-17:], pups)
    np.testing.assert_allclose(fit.trajectory["adults"].estimate[-17:], adults)


@pytest.mark.parametrize(("setting", "expected"), [("mean", 0.84875), ("last", 0.91), (0.6, 0.6)])
def test_forecast_fecundity(setting, expected):
    fit = fit_with("westice_harp", {"forecast.fecundity": setting}, starts=1)
    assert (fit.at("F", 2019).estimate, fit.at("F", 2020).estimate) == pytest.approx((0.91, expected))


def test_first_year_is_the_same_as_removing_the_rows(tmp_path):
    path = own_stock(tmp_path)
    cut = seal_assess.fit(seal_assess.load_config(path, {"first_year": 1985}))
    for name in ("catches", "pup_surveys", "fecundity"):
        header, *rows = (tmp_path / f"stock/{name}.csv").read_text(encoding="utf-8").splitlines()
        (tmp_path / f"stock/{name}.csv").write_text(
            "\n".join([header, *(row for row in rows if row >= "1985")]), encoding="utf-8"
        )
    assert cut.years[0] == 1984
    assert seal_assess.fit(seal_assess.load_config(path)).parameters == cut.parameters


def test_the_earliest_ogive_and_fecundity_stand_in_with_a_note():
    fit = fit_with("westice_hooded", {"last_year": 2007})
    assert fit.at("F", 1990).estimate == 0.7
    assert sum("is used" in note for note in fit.notes) == 2


def test_filled_driver_years_are_listed():
    assert "capelin (lag 0) is taken as its average in 1945-1979." in fitted("westice_harp").notes


def test_kappa_scales_a_fecundity_estimate_of_its_method(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F1-A0\nscale_se: odd\nfixed: {kappa: 2}\n")
    table = tmp_path / "stock/fecundity.csv"
    edit(table, "se\n1964,0.92,0.04", "se,method\n1964,0.92,0.04,odd")
    scaled = seal_assess.fit(seal_assess.load_config(path))
    edit(table, "0.04,odd", "0.08,odd")
    assert seal_assess.fit(seal_assess.load_config(path, {"scale_se": None})).objective == pytest.approx(
        scaled.objective
    )


def test_a_start_that_joins_an_optimum_ends_where_it_would_alone():
    model = fitted_model(config("westice_harp"))
    first, *others = model.starts(4, 1)
    known = [minimise(model, first)]
    for start in others:
        joined, alone = minimise(model, start, known=known), minimise(model, start)
        assert joined.value == pytest.approx(alone.value, abs=1e-6)
        assert joined.evaluations < alone.evaluations - len(model.parameters)


def test_rough_steps_end_at_the_exact_optimum():
    model = fitted_model(config("westice_harp"))
    for start in model.starts(3, 1):
        rough, exact = minimise(model, start, rough=True), minimise(model, start)
        assert rough.valid
        assert rough.value == pytest.approx(exact.value, abs=1e-6)
        np.testing.assert_allclose(rough.hessian, exact.hessian, rtol=1e-3, atol=1e-2)


def test_lapack_gives_the_fit_of_our_own_linear_algebra(monkeypatch):
    large = fit_with("westice_harp", {"model": "M03-M11-F0-A4"}, starts=1)
    assert len(large.gaussian.point) > lapack.LARGE
    monkeypatch.setattr(lapack, "LARGE", 10_000)
    own = fit_with("westice_harp", {"model": "M03-M11-F0-A4"}, starts=1)
    assert large.objective == pytest.approx(own.objective, abs=1e-6)
    assert large.at("total").estimate == pytest.approx(own.at("total").estimate, rel=1e-5)
    # Rounding alone scatters this standard error by 0.2%.
    assert large.at("total").se == pytest.approx(own.at("total").se, rel=1e-2)
