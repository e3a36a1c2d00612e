"""Against TMB, and against the published tables of docs/developers/validation.md."""

import pytest
from helpers import REFERENCE, checks, config, fitted, read_json

import seal_assess
from seal_assess.inference.fitting.fit import n_max

EXPECTED = read_json(REFERENCE / "expected.json") | read_json(REFERENCE / "expected_ages.json")
EXPECTED |= read_json(REFERENCE / "expected_parts.json") | read_json(REFERENCE / "expected_lifespan.json")


@pytest.mark.parametrize("changes", [{}, {"start": {}}], ids=["as written", "without start"])
@pytest.mark.parametrize("name", EXPECTED)
def test_against_tmb(name, changes):
    fit, expected = (
        seal_assess.fit(seal_assess.load_config(REFERENCE / f"{name}.yaml", changes), starts=1),
        EXPECTED[name],
    )
    assert fit.converged
    assert fit.objective == pytest.approx(expected["objective"], abs=1e-4 if name.startswith("point_") else 1e-3)
    assert fit.nll_pups == pytest.approx(expected["nll_pups"], abs=0.01)
    assert set(fit.parameters) == set(expected.get("parameters", {}))
    if "aic" in expected:
        assert fit.aic == pytest.approx(expected["aic"], abs=0.02)
    pairs = [(fit.parameters[key], figures) for key, figures in expected.get("parameters", {}).items()]
    for year, row in expected.get("abundance", {}).items():
        pairs += [(fit.at(quantity, int(year)), figures) for quantity, figures in row.items()]
    for ours, theirs in pairs:
        if theirs["se"] is None:
            assert (ours.estimate, ours.se) == (pytest.approx(theirs["estimate"], abs=1e-6), None)
        else:
            assert ours.estimate == pytest.approx(theirs["estimate"], abs=0.02 * theirs["se"])
            assert ours.se == pytest.approx(theirs["se"], rel=0.03)


def figure(fit, name):
    if name == "aic":
        return fit.aic
    if name == "D":
        return fit.at("adults", 2021).estimate / fit.at("adults").estimate
    name, _, se = name.partition(" ")
    estimate = fit.parameters[name] if name in fit.parameters else fit.at(name)
    return estimate.se if se else estimate.estimate


# A config, how near it comes, and the published figures. The wider limits mark what is only near: they keep the
# manual's account of the difference true, and are not a claim of agreement.
PUBLISHED = [
    ("westice_harp_2019", 1e-4, {"total": 426_800}),
    ("eastice_harp_2019", 0.004, {"total": 1.49e6}),
    ("westice_harp_2014", 1e-4, {"N_init": 294_910, "N_init se": 41_904}),
    ("westice_harp_2014", 0.006, {"M0": 0.254}),
    ("westice_harp_2014", 0.005, {"M1": 0.118, "phi_F": 0.632, "sigma_F": 0.764, "F": 0.892}),
    ("westice_harp_2014", 0.002, {"kappa": 2.713, "kappa se": 0.732}),
    ("westice_hooded_2011_f50", 0.005, {"pups": 15_690, "adults": 88_860, "D": 1.05}),
    ("westice_hooded_2011_f70", 0.01, {"pups": 16_710, "adults": 73_440, "D": 1.22}),
    ("westice_hooded_2011_f90", 0.015, {"pups": 18_040, "adults": 67_770, "D": 1.46}),
    ("eastice_harp_standard", 0.025, {"N_init": 2.7e6, "M0": 0.20, "M1": 0.15}),
    ("eastice_harp_standard", 2e-4, {"aic": 344.2}),
    ("eastice_harp_f3", 5e-4, {"aic": 286.2}),
    ("eastice_harp_f3", 0.13, {"phi_F": 0.66, "sigma_F": 0.90}),
    ("westice_hooded", 0.08, {"N_init": 1.15e6, "N_init se": 0.26e6, "M0": 0.30, "M1": 0.17}),
    ("eastice_harp", 0.03, {"N_init": 1.34e6, "M0": 0.26, "M1": 0.09, "phi_A": 0.99}),
    ("westice_harp_a4_wide_prior", 0.25, {"beta_res_A": 1.91, "beta_comp_A": 1.59, "phi_A": 0.28, "sigma_A": 0.15}),
    ("eastice_harp_m02", 0.01, {"aic": 321.7}),
    ("eastice_harp_m12", 0.01, {"aic": 293.2}),
    ("eastice_harp_m15", 0.01, {"aic": 293.9}),
    ("eastice_harp_m16", 0.01, {"aic": 293.2}),
    ("eastice_harp_f2", 0.01, {"aic": 343.0}),
    ("westice_hooded_2011_original", 0.07, {"F": 0.86, "pups": 15_340, "adults": 73_340}),
    ("eastice_harp_2014", 0.04, {"phi_F": 0.739, "sigma_F": 0.851, "F": 0.838}),
]


@pytest.mark.parametrize(("name", "nearness", "figures"), PUBLISHED)
def test_published_figures(name, nearness, figures):
    assert {key: figure(fitted(name), key) for key in figures} == pytest.approx(figures, rel=nearness)


def test_the_2011_original_model_against_tmb():
    figures = [figure(fitted("westice_hooded_2011_original"), key) for key in ("N_init", "pups", "adults")]
    assert figures == pytest.approx([620_208, 16_406, 70_523], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "stock_factor", "n_max_factor"),
    [
        ("westice_harp", 2.34, 2.45),
        ("westice_harp_a2", 3.18, 2.31),
        ("eastice_harp_standard", 0.62, 4.37),
        ("westice_harp_2019", 1.00, 1.00),
        ("westice_hooded", 0.98, 1.07),
    ],
)
@pytest.mark.parametrize("starts", [1, 5])
def test_prior_dependence(name, stock_factor, n_max_factor, starts):
    fit = seal_assess.check_fit(seal_assess.fit(config(name), starts=starts))
    assert fit.wider_prior.at("total").estimate / fit.at("total").estimate == pytest.approx(stock_factor, abs=0.01)
    assert n_max(fit.wider_prior) / n_max(fit) == pytest.approx(n_max_factor, abs=0.01)
    check = checks(fit)["prior_dependence"]
    assert check.passed == (n_max_factor < 1.2)
    assert f"Nmax by {n_max(fit.wider_prior) / n_max(fit) - 1:+z.0%}" in check.message
