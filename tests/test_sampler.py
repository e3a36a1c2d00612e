"""The sampler itself: its transitions, its diagnostics, and the reuse of its draws."""

import numpy as np
import pytest
from helpers import NO_ALTERNATIVES, QUICK, cli, config, edit, fitted, own_stock, read_json, snapshot
from scipy import stats

from seal_assess.compiled.function import CompiledFunction
from seal_assess.compiled.handles import OUTPUT, POINT, Arrays, view_lanes
from seal_assess.compiled.lanes import broadcast, select_less
from seal_assess.compiled.special import exp
from seal_assess.inference.checks.convergence import check_divergences, check_mixing
from seal_assess.inference.sampling import chains
from seal_assess.inference.sampling.chains import Resources, Sampler
from seal_assess.inference.sampling.diagnostics import diagnose, error_of_mean
from seal_assess.inference.sampling.effort import Effort
from seal_assess.inference.sampling.hmc import Tuning, advance
from seal_assess.inference.sampling.potential import Potential
from seal_assess.inference.sampling.starts import find_start
from seal_assess.inference.sampling.summary import summarise
from seal_assess.inference.sampling.warm_up import _adapt_mass
from seal_assess.inputs.settings.sample import SampleSettings
from seal_assess.models.catalogue import sampled_model


def sampler_of(name, **resources):
    effort = Effort.of(SampleSettings())
    start = find_start(sampled_model(config(name)), fitted(name).gaussian, effort.chains, 1)
    return Sampler(config(name), start, effort, "", 1, Resources(**resources))


def funnel(handle):
    """Neal's funnel: v has an sd of 2, and the others a variance of exp(v). Beyond v = 3 is impossible."""
    point, output = view_lanes(handle, POINT), view_lanes(handle, OUTPUT)
    size, precision, squares = len(point), exp(-point[0]), broadcast(0.0)
    for i in range(1, size):
        squares += point[i] * point[i]
        output[i] = point[i] * precision
    output[0] = point[0] / 4 + (size - 1) / 2 - squares * precision / 2
    output[size] = point[0] * point[0] / 8 + (size - 1) / 2 * point[0] + squares * precision / 2
    output[size + 1] = select_less(3.0, point[0], 1.0, 0.0)


@pytest.mark.parametrize("count", [8, 3])
def test_halved_steps_leave_a_funnel_as_it_is(count):
    """A sampler with one step size misses the neck, and one that skips the reverse trajectories is biased."""
    tuning, generator = Tuning(np.eye(3), step=1.0, time=4.0), np.random.default_rng(1)
    density = CompiledFunction(funnel, 3, 5, Arrays())
    positions, transitions = advance(density, tuning, np.zeros((count, 3)), 400_000 // count, generator)
    assert 0.3 < (transitions["halvings"] > 0).mean() < 0.9
    for level in (0.01, 0.1, 0.5, 0.9):
        below = (positions[..., 0] < stats.truncnorm(-np.inf, 1.5, scale=2).ppf(level)).astype(float)
        assert abs(below.mean() - level) < 3.5 * error_of_mean(below) < 0.02
    assert positions[..., 0].max() <= 3


def test_a_step_that_cannot_be_made_stable_is_a_divergence():
    starts = np.tile([-30.0, 1e-6, 1e-6], (2, 1))
    density = CompiledFunction(funnel, 3, 5, Arrays())
    positions, transitions = advance(density, Tuning(np.eye(3), 1.0, 2.0), starts, 5, np.random.default_rng(1))
    assert transitions["diverging"].all()
    np.testing.assert_array_equal(positions[:, -1], starts)


@pytest.mark.parametrize("name", ["eastice_leslie", "westice_harp", "simulated_ages"])
def test_the_density_is_the_models_with_its_jacobian(name):
    model, generator = sampled_model(config(name)), np.random.default_rng(1)
    centre = fitted(name).gaussian.point if model.parameters else model.starts(1, 1)[0]
    size, density = len(centre), Potential(model, np.full(len(model.parameters), 0.1))
    position = centre + generator.normal(0, 0.02, size)
    found, point = density(position), density.points(position)

    def natural(position):
        coordinates = density.points(position)[model.latent_count :]
        return np.array([each.values(value) for each, value in zip(model.parameters, coordinates, strict=True)])

    slopes = np.abs(natural(position + 1e-6) - natural(position - 1e-6)) / 2e-6
    constant = sum(np.log(abs(each.factor)) for each in model.parameters)
    assert found[size] == pytest.approx(model.objective(point)[size] - np.log(slopes).sum() + constant, abs=1e-5)
    directions = generator.standard_normal((5, size))
    assert density.slopes(position, directions, 1e-6)[:, size] == pytest.approx(directions @ found[:size], rel=1e-4)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.slow
def test_the_draws_agree_with_those_of_nutpie():
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    name = "eastice_harp_2014"
    model = sampled_model(config(name))
    start, size = find_start(model, fitted(name).gaussian, 1, 1), model.objective.inputs
    density = Potential(model, start.widths)
    centre = fitted(name).gaussian.point

    def log_density(whitened):
        found = density(centre + start.factor @ whitened)
        return -found[size], -found[:size] @ start.factor

    target = from_pyfunc(
        size,
        lambda: log_density,
        lambda *_: lambda whitened: {"position": centre + start.factor @ whitened},
        [np.dtype("float64")],
        [(size,)],
        ["position"],
        make_initial_point_fn=lambda seed: np.full(size, 0.01),
    )
    trace = nutpie.sample(target, chains=1, draws=2000, tune=500, seed=1, target_accept=0.99, progress_bar=False)
    theirs = trace.posterior["position"].to_numpy()
    ours = sampler_of(name).draw(500).positions
    for i in range(size):
        for level in (0.1, 0.5, 0.9):
            below = [(each[..., i] < np.quantile(ours[..., i], level)).astype(float) for each in (ours, theirs)]
            assert abs(below[0].mean() - below[1].mean()) < 4 * np.hypot(*map(error_of_mean, below))


def autoregressive(phi, shape, seed=1):
    draws = np.random.default_rng(seed).standard_normal(shape)
    for i in range(1, shape[1]):
        draws[:, i] += phi * draws[:, i - 1]
    return draws


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    "draws",
    [
        autoregressive(0.8, (4, 500)),
        autoregressive(-0.5, (2, 301)),
        np.exp(autoregressive(0.95, (16, 200))).round(1),
        autoregressive(0.3, (3, 400)) * [[1], [1], [3]] + [[0], [0.5], [0]],
    ],
)
def test_the_diagnostics_are_those_of_arviz(draws):
    import arviz

    expected = arviz.rhat(draws), arviz.ess(draws), arviz.ess(draws, method="tail", prob=(0.05, 0.95))
    assert diagnose(draws) == pytest.approx([float(each) for each in expected], rel=1e-6)
    assert error_of_mean(draws) == pytest.approx(float(np.squeeze(arviz.mcse(draws))), rel=1e-6)


def test_each_check_of_mixing_can_fail():
    def passed(draws):
        effort = Effort.of(SampleSettings(chains=len(draws)))
        return [check.passed for check in check_mixing(summarise({"x": draws}, np.zeros(0), 1), effort)]

    assert passed(autoregressive(0.2, (4, 1000))) == [True, True]
    assert passed(autoregressive(0.2, (4, 1000)) + np.array([[0], [0], [0], [1]]))[0] is False
    assert passed(autoregressive(0.2, (4, 80)))[1] is False
    assert passed(np.ones((4, 100))) == [False, False]


@pytest.mark.parametrize("length", [1_000, 100_000])
def test_divergences_are_judged_by_their_share_and_their_place_at_any_length(length):
    generator = np.random.default_rng(1)
    stock, chance = generator.standard_normal((4, length)), generator.random((4, length))

    def check(diverging):
        return check_divergences(diverging, {"stock": stock})

    assert check(chance < 0.004).passed
    assert "limit of 1%" in check(chance < 0.02).message
    in_the_tail = check((stock < -2) & (chance < 0.25))
    assert (in_the_tail.passed, "lowest stock" in in_the_tail.message) == (False, True)


def test_one_steep_gradient_does_not_shape_the_mass_matrix():
    draws = np.random.default_rng(1).standard_normal((2000, 3))
    gradients = draws.copy()
    gradients[0, 0] = 1e6
    factor, _ = _adapt_mass(np.eye(3), draws, gradients)
    np.testing.assert_allclose(factor @ factor.T, np.eye(3), atol=0.05)


def test_longer_chains_begin_with_the_shorter_ones():
    def sampler(**resources):
        return sampler_of("westice_hooded", **resources)

    short, long = sampler().draw(300), sampler(workers=2).draw(700)
    np.testing.assert_array_equal(short.positions, long.positions[:, :300])
    np.testing.assert_array_equal(sampler(stored=lambda key: short).draw(700).positions, long.positions)


@pytest.fixture
def runs(monkeypatch):
    """A list that gets an item each time that the sampler warms up."""
    calls, warm_up = [], chains.warm_up
    monkeypatch.setattr(chains, "warm_up", lambda *arguments: calls.append(1) or warm_up(*arguments))
    return calls


@pytest.mark.slow
def test_a_repeated_command_reuses_its_draws_and_gives_the_same(tmp_path, runs):
    arguments = QUICK, "--no-plots", "--out", "out"
    cli("advice", *arguments)
    first = snapshot(tmp_path / "out"), len(runs)
    assert first[1] >= 4  # The config's own, and three alternatives, which may each need a second try.
    assert "advice_draws.nc are used again" in cli("advice", *arguments).stderr
    assert (snapshot(tmp_path / "out"), len(runs)) == first

    cli("advice", *arguments, "--set", "advice.horizon=10")
    cli("sample", *arguments)
    assert len(runs) == first[1]


@pytest.mark.parametrize("change", ["seed", "prior", "tuning", "catch", "damage", "truncation"])
@pytest.mark.slow
def test_draws_are_not_reused_after_a_change(tmp_path, runs, change):
    path = own_stock(tmp_path, "model: M01-M11-F0-A0\nadvice: {probability: 0.6}\n" + NO_ALTERNATIVES)
    cli("advice", path, "--no-plots", "--out", "out")
    before, stored = read_json(tmp_path / "out/advice.json")["options"], tmp_path / "out/advice_draws.nc"
    more = {"seed": ["--seed=2"], "prior": ["--set=priors.M0.sd=0.1"], "tuning": ["--set=sample.tune=300"]}
    if change == "catch":
        row = next(
            line
            for line in (tmp_path / "stock/catches.csv").read_text(encoding="utf-8").splitlines()
            if line[:4] == "2010"
        )
        edit(tmp_path / "stock/catches.csv", row, "2010,5000,5000")
    elif change == "damage":
        import h5py

        with h5py.File(stored, "r+") as file:
            file["unconstrained_posterior/position"][0, 0, 0] += 1
    elif change == "truncation":
        stored.write_bytes(stored.read_bytes()[:5000])
    cli("advice", path, "--no-plots", "--out", "out", *more.get(change, ()))
    assert len(runs) == 2
    assert (read_json(tmp_path / "out/advice.json")["options"] == before) == (change in ("damage", "truncation"))
