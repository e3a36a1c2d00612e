import math
import os
import subprocess
import sys

import numpy as np
import plain
import pytest
from helpers import DRIVERS, ROOT, config, fitted, own_stock
from scipy.special import digamma, gammaln

import seal_assess
from seal_assess.compiled.function import CompiledFunction
from seal_assess.compiled.handles import OUTPUT, POINT, Arrays, view_lanes
from seal_assess.compiled.special import exp, log, log_rising, rising
from seal_assess.inference.fitting.laplace import approximate, new_approximation, new_scratch
from seal_assess.inputs.settings.codes import ALL_SUBMODELS
from seal_assess.models.age_structured.model import AgeStructuredModel

VALUES = {"N_init": 9e5, "M0": 0.27, "M1": 0.1, "M_old": 0.11, "F": 0.85, "A": 0.2, "kappa": 1.7, "beta": 0.4}
VALUES |= {"phi": 0.5, "sigma": 0.1, "selectivity": 1.8, "clumping": 0.6}
VALUES |= {"maturity_age": 5, "maturity_slope": 1.3, "excess": 2, "decay": 0.7, "q": 0.6, "sd": 0.15}
VALUES |= {"senescence_age": 21, "senescence_slope": 0.3}


def some_point(model, seed, **changes):
    values = VALUES | changes
    point = model.point(
        {each.name: values.get(each.name) or values[each.name.split("_")[0]] for each in model.parameters}
    )
    return point + np.random.default_rng(seed).normal(
        0, np.where(np.arange(len(point)) < model.latent_count, 0.5, 0.02)
    )


def assert_matches_plain(case, model, point, known=None):
    size = len(point)
    expected = plain.objective_at(case, model, point + 1e-30j * np.eye(size), known)
    output = model.objective(point)
    assert output[size] == pytest.approx(expected[0].real, rel=1e-11)
    assert output[size] == pytest.approx(output[size + 1 :].sum(), rel=1e-13)
    np.testing.assert_allclose(output[:size], expected.imag * 1e30, rtol=1e-7, atol=1e-11 * np.abs(output[:size]).max())


@pytest.mark.parametrize("start", range(0, 600, 50))
def test_adjoint_gradient_of_every_submodel(start):
    base = config("westice_harp", {"drivers": DRIVERS, "scale_se": "aerial", "first_year": 1976, "ar_start": 1980})
    known = plain.known_series(base)
    for seed, submodel in enumerate(ALL_SUBMODELS[start : start + 50]):
        case = base.with_changes({"model": str(submodel)})
        model = AgeStructuredModel(case)
        assert_matches_plain(case, model, some_point(model, seed), known)


@pytest.mark.parametrize("code", ["M01-M11-F0-A0", "M04-M16-F4-A4", "M03-M14-F1-A2"])
@pytest.mark.parametrize("ages", [{}, {"likelihood": "multinomial", "first_age": 3}, {"selectivity": "none"}])
def test_gradient_with_age_samples(code, ages):
    case = config("simulated_ages", {"model": code, "age_samples": ages})
    model = AgeStructuredModel(case)
    assert_matches_plain(case, model, some_point(model, 1))


PARTS = [
    {"density": {"rates": ["M0", "M1"]}},
    {"density": {"rates": ["M1", "F", "A"], "theta": 2.4}},
    {
        "drivers.others": {
            "ice": {"series": "ice", "lag": 2, "rates": ["M0", "M1"]},
            "both": {"series": ["ice", "climate"], "rates": "F"},
        }
    },
    {"pregnancy": {}},
    {"pregnancy": {"stage": "early", "plus_age": 6}},
    {"pregnancy": {"maturity": "known"}},
    {"age_samples": {"selectivity": "young_excess"}},
    {"age_samples": {"likelihood": "multinomial", "first_age": 3, "last_age": 14}},
    {"catch_ages": "sampled", "age_samples": {"exclude_years": [1975, 1978, 1981, 1984]}},
    {"old_age": 12},
    {"scale_se": "all"},
    {"senescence": True},
    {"ages": 15},
    {"ages": 16},
    {
        "priors": {
            "N_init": {"distribution": "lognormal"},
            "M0": {"distribution": "gamma"},
            "M1": {"mean": 0.1, "sd": 0.04, "distribution": "beta"},
            "sigma": {"mean": 0.3, "sd": 0.3, "distribution": "gamma"},
            "beta_res": {"mean": 0.5, "sd": 0.6, "distribution": "lognormal"},
        }
    },
]


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """The simulated stock, with known maturity and fecundity too, and a config that uses none of its parts."""
    folder = tmp_path_factory.mktemp("bare")
    path = own_stock(
        folder,
        "model: M01-M11-F1-A1\ndrivers: {resource: {series: ice}, competitor: {series: climate}}",
        "simulated_crowded",
    )
    (folder / "stock/maturity.csv").write_text(
        "age,1980,2000\n1,0.1,0.05\n2,0.4,0.3\n3,0.6,0.5\n4,0.99,0.98", encoding="utf-8"
    )
    (folder / "stock/fecundity.csv").write_text("year,estimate,se\n1980,0.8,0.05\n2019,0.7,0.05", encoding="utf-8")
    return seal_assess.load_config(path)


@pytest.mark.parametrize("part", PARTS, ids=lambda part: str(part)[:40])
def test_gradient_of_each_optional_part(bare, part):
    case = bare.with_changes(part)
    model = AgeStructuredModel(case)
    assert_matches_plain(case, model, some_point(model, 5, N_init=1.4e6))


@pytest.mark.parametrize("seed", range(40))
def test_gradient_of_random_combinations(bare, seed):
    generator = np.random.default_rng(seed)
    submodel, changes = ALL_SUBMODELS[generator.integers(600)], {}
    for index in sorted(generator.choice(len(PARTS), 7, replace=False)):
        unestimated = any(f"'{rate}'" in str(PARTS[index]) and not getattr(submodel, rate) for rate in "FA")
        changes |= {} if unestimated else PARTS[index]
    case = bare.with_changes(changes | {"model": str(submodel), "drivers.resource.lag": 1})
    model = AgeStructuredModel(case)
    assert_matches_plain(case, model, some_point(model, seed, N_init=1.6e6, beta=0.15))


@pytest.mark.parametrize("ages", [8, 9, 21, 36, 59, 60])
@pytest.mark.parametrize("code", ["M01-M11-F1-A0", "M03-M16-F4-A2", "M01-M13-F0-A1"])
def test_gradient_with_any_number_of_ages(bare, ages, code):
    changes = {"model": code, "ages": ages, "senescence": True, "pregnancy": {}, "age_samples": {"oldest": "exact"}}
    case = bare.with_changes(changes | {"density": {"rates": ["M0", "M1"]}})
    model = AgeStructuredModel(case)
    assert_matches_plain(case, model, some_point(model, ages, N_init=1.6e6, beta=0.15))


def test_the_guard_at_each_age(bare):
    case = bare.with_changes(PARTS[8])
    model = AgeStructuredModel(case)
    point = some_point(model, 6, N_init=3e5)
    assert model.guard_years(point)
    assert_matches_plain(case, model, point)


def test_gradient_with_lags_by_rate_and_averaged_series():
    resource = {"series": ["capelin", "capelin_revised"], "lag": {"M0": -1, "M1": 2, "A": 1}}
    case = config("westice_harp", {"model": "M02-M15-F2-A2", "drivers.resource": resource, "last_year": 2015})
    model = AgeStructuredModel(case)
    assert_matches_plain(case, model, some_point(model, 2))


def test_the_guard_stays_finite_and_leads_back():
    case = config("westice_harp", {"model": "M01-M11-F3-A1"})
    model = AgeStructuredModel(case)
    point = some_point(model, 3, N_init=1e5)
    assert model.guard_years(point)
    assert_matches_plain(case, model, point)
    assert model.objective(point)[model.latent_count] < 0


def test_a_relaxed_run_is_the_same_until_a_catch_is_too_large():
    case = config("westice_harp")
    strict, relaxed = AgeStructuredModel(case), AgeStructuredModel(case, relaxed=True)
    point = some_point(strict, 4)
    np.testing.assert_array_equal(strict.objective(point), relaxed.objective(point))
    point = some_point(strict, 4, A=0.85, M1=0.04)
    assert strict.guard_years(point)
    slopes = relaxed.objective.slopes(point, np.eye(len(point)), 1e-6)[:, len(point)]
    np.testing.assert_allclose(relaxed.objective(point)[: len(point)], slopes, rtol=1e-5, atol=1e-5)


def special_functions(handle):
    x, output = view_lanes(handle, POINT)[0], view_lanes(handle, OUTPUT)
    output[0], output[1] = exp(log(x) * 40.0), log(x)
    product, output[3] = rising(x, 3.0)
    output[2] = log(product)
    output[4], output[5] = log_rising(x, 250.5)


def test_special_functions():
    x = np.geomspace(1e-6, 3e6, 1001)
    output = CompiledFunction(special_functions, 1, 6, Arrays())(x[:, None]).T
    np.testing.assert_allclose(output[0], x**40, rtol=3e-13)
    np.testing.assert_allclose(output[1], np.log(x), rtol=1e-15, atol=1e-16)
    np.testing.assert_allclose(output[2], np.log(x * (x + 1) * (x + 2)), rtol=1e-13, atol=1e-12)
    np.testing.assert_allclose(output[3], 1 / x + 1 / (x + 1) + 1 / (x + 2), rtol=1e-12)
    np.testing.assert_allclose(output[4], gammaln(x + 250.5) - gammaln(x), rtol=1e-11)
    np.testing.assert_allclose(output[5], digamma(x + 250.5) - digamma(x), rtol=1e-10)


@pytest.mark.parametrize("name", ["westice_harp", "westice_harp_2014"])
def test_laplace_step_against_plain_linear_algebra(name):
    fit = fitted(name)
    model, point = AgeStructuredModel(fit.config), fit.gaussian.point
    count, size = model.latent_count, len(point)
    last, new, scratch = new_approximation(point, count), new_approximation(point, count), new_scratch(size, count)

    def laplace(parameters):
        return approximate(model.objective.handle, parameters, last, new, scratch, math.inf, False)

    moved = point[count:] + 0.01
    steps = 1e-4 * np.eye(size - count)
    differences = [(laplace(moved + step) - laplace(moved - step)) / 2e-4 for step in steps]
    value = laplace(moved)
    np.testing.assert_allclose(new.gradient, differences, rtol=1e-4, atol=1e-3)

    def gradient(at):
        return plain.objective_at(fit.config, model, at + 1e-30j * np.eye(count, size), known).imag * 1e30

    known = plain.known_series(fit.config)
    assert np.abs(gradient(new.point)).max() < 1e-5
    hessian = [(gradient(new.point + step) - gradient(new.point - step)) / 2e-5 for step in 1e-5 * np.eye(count, size)]
    joint = plain.objective_at(fit.config, model, new.point[None])[0]
    assert value == pytest.approx(joint + np.linalg.slogdet(np.array(hessian) / (2 * math.pi))[1] / 2, abs=1e-6)


@pytest.mark.parametrize("name", ["westice_harp", "westice_harp_2014"])
def test_a_rough_laplace_step_is_near_the_exact_one(name):
    model, point = AgeStructuredModel(fitted(name).config), fitted(name).gaussian.point
    count = model.latent_count
    last, exact, rough = (new_approximation(point, count) for _ in range(3))
    at = model.objective.handle, point[count:] + 0.01, last
    scratch = new_scratch(len(point), count)
    value = approximate(*at, exact, scratch, math.inf, False)
    assert approximate(*at, rough, scratch, math.inf, True) == pytest.approx(value, abs=1e-4)
    assert np.abs(exact.determinant_gradient).max() > 1
    np.testing.assert_allclose(rough.gradient, exact.gradient, rtol=1e-3, atol=0.01)


BOUNDS_SCRIPT = """
import numpy as np, seal_assess
from seal_assess.inference.sampling.chains import Resources, Sampler
from seal_assess.inference.sampling.effort import Effort
from seal_assess.inference.sampling.starts import find_start
from seal_assess.models.catalogue import sampled_model
from seal_assess.compiled.function import _evaluate

for name, changes in [
    ("simulated_ages", {"model": "M03-M16-F3-A4", "scale_se": "aerial"}),
    ("simulated_crowded", {"model": "M01-M11-F1-A0"}),
    ("simulated_ages", {"model": "M01-M11-F0-A2", "catch_ages": "sampled"}),
    ("simulated_crowded", {"model": "M01-M12-F1-A0", "drivers.resource.series": "ice", "ages": 13, "senescence": True}),
    ("westice_hooded", {}),
]:
    config = seal_assess.load_config(f"configs/{name}.yaml", changes)
    fit = seal_assess.fit(config, starts=1)
    seal_assess.advise(fit)
    model = sampled_model(config)
    effort = Effort.of(config.settings.sample)._replace(chains=3, tune=10)
    sampler = Sampler(config, find_start(model, fit.gaussian, 3, 1), effort, "", 1, Resources())
    points = sampler.potential.points(sampler.draw(10).positions)[0]
    past, resumed, rows = model.resumed(np.pad(points, ((0, 0), (0, model.projection(3).future_count))), 3)
    assert np.isfinite(resumed.function(rows)).all()
seal_assess.sensitivity(config)
model = sampled_model(seal_assess.load_config("configs/eastice_leslie.yaml"))
point, projection = model.starts(1, 1)[0], model.projection(3)
projection.function(np.append(point, np.zeros(projection.future_count)))
try:
    _evaluate(model.objective.handle, np.zeros((1, 2)), np.zeros((1, 2)))
except IndexError:
    print("checked")
"""


@pytest.mark.slow
def test_kernels_under_bounds_checking():
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    run = subprocess.run(
        [sys.executable, "-c", BOUNDS_SCRIPT],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
        encoding="utf-8",
    )
    # An error in an entry point is printed, and not raised.
    assert (run.stdout, run.stderr, run.returncode) == ("checked\n", "", 0)
