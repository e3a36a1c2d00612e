"""A second solution is found, and is weighted by its mass or else fails the advice."""

import math

import numpy as np
import pytest
from helpers import checks, cli, read_json

import seal_assess
from seal_assess.inference.fitting.solutions import find_solutions
from seal_assess.inference.sampling import bridge, solutions
from seal_assess.models.catalogue import sampled_model

# MADE UP: one count rises and the other falls, so the model can believe either.
COUNTS = {
    "north": [9480, 9720, 11810, 12480, 13450, 16350, 16760, 19570, 21100],
    "south": [26820, 23430, 18900, 17360, 13450, 11750, 10480, 8120, 7460],
}
CONFIG = """stock: stock
model: M01-M11-F0-A0
indices: {north: {of: total}, south: {of: total}}
priors: {N_init: {mean: 20000, sd: 20000}}
fixed:
  M0: {value: 0.27, source: made up}
  q_north: {value: 0.7, source: made up}
  q_south: {value: 0.7, source: made up}
"""
FALLEN = 18_000  # The stock in 2024 is far below this in one solution, and far above it in the other.


@pytest.fixture
def path(tmp_path):
    stock = tmp_path / "stock"
    stock.mkdir()
    rows = (f"{2000 + 3 * i},{name},{count}\n" for name, counts in COUNTS.items() for i, count in enumerate(counts))
    tables = {
        "indices": "year,series,estimate\n" + "".join(rows),
        "catches": "year,pups,adults\n" + "".join(f"{year},100,300\n" for year in range(1998, 2025)),
        "maturity": "age,proportion\n1,0\n2,0\n3,0\n4,0.3\n5,0.7\n6,1\n",
        "fecundity": "year,estimate,se\n2000,0.8,0.04\n2023,0.8,0.04\n",
    }
    for name, text in tables.items():
        (stock / f"{name}.csv").write_text(text, encoding="utf-8")
    (tmp_path / "config.yaml").write_text(CONFIG, encoding="utf-8")
    return tmp_path / "config.yaml"


def mass_of_falling(config):
    """By quadrature. Given N_init and M1, each sd has a flat prior, and is integrated out in closed form."""
    model = sampled_model(config)
    projection = model.projection(0)
    # These two follow the ridge: the stock in 2012 is about N_init * exp(-14 M1) times a constant.
    mortality, level = (each.ravel() for each in np.meshgrid(np.linspace(0.02, 0.3, 400), np.linspace(6.5, 9.5, 400)))
    first = np.exp(level + 12 * mortality)
    points = np.zeros((len(first), len(model.parameters)))
    for place, (each, values) in enumerate(zip(model.parameters[:2], (first, mortality), strict=True)):
        points[:, place] = np.log(values / each.factor) if each.exponential else values / each.factor
    total = np.maximum(projection.by_quantity(projection.function(points))["total"][:, -25::3], 1e-9)
    log_density = np.log(first)
    for each, values in zip(model.parameters[:2], (first, mortality), strict=True):
        log_density -= 0.5 * ((values - each.prior.mean) / each.prior.sd) ** 2
    for counts in COUNTS.values():
        log_density -= (len(counts) - 1) / 2 * np.log(np.square(np.log(counts / (0.7 * total))).sum(axis=1))
    weights = np.exp(log_density - log_density.max())
    return weights[total[:, -1] < FALLEN].sum() / weights.sum()


def with_lesser_mass(path, wanted):
    """The prior on M1 is moved until the falling solution has this mass."""
    low, high = -0.3, 0.3
    for _ in range(9):
        config = seal_assess.load_config(path, {"priors.M1.mean": (low + high) / 2})
        mass = mass_of_falling(config)
        low, high = ((low + high) / 2, high) if mass < wanted else (low, (low + high) / 2)
    return config, mass


@pytest.mark.parametrize("wanted", [0.05, 0.2, 0.5])
@pytest.mark.heavy
def test_two_solutions_of_known_mass(path, wanted):
    config, mass = with_lesser_mass(path, wanted)
    assert mass == pytest.approx(wanted, abs=0.01)
    posterior = seal_assess.sample(config)
    falling, rising = sorted(posterior.solutions)
    assert falling.total < FALLEN < rising.total
    assert abs(falling.share - mass) < 4 * falling.share_se < 0.021
    totals = posterior.draws["total"][..., posterior.years.tolist().index(2024)]
    assert abs((totals < FALLEN).mean() - mass) < 4 * math.hypot(falling.share_se, math.sqrt(mass / totals.size))


def test_the_advice_describes_both_and_gives_no_catch(path, tmp_path):
    shown = cli("advice", path, "--no-plots", "--out", "out", "--set", "priors.N_init=null").output
    document = read_json(tmp_path / "out/advice.json")
    assert document["advised"]["total"] == 0
    assert len(document["solutions"]) == 2
    assert "The data allow 2 different solutions" in shown
    assert "but the data allow more than one solution" in document["advised"]["reason"]


def test_the_draws_are_the_same_on_any_number_of_cores(path):
    one, two = (seal_assess.sample(seal_assess.load_config(path), jobs=jobs) for jobs in (1, 2))
    np.testing.assert_array_equal(one.draws["total"], two.draws["total"])


def test_solutions_that_cannot_be_weighted_fail_the_advice(path, tmp_path, monkeypatch):
    monkeypatch.setattr(solutions, "masses_of", lambda *arguments: None)
    cli("advice", path, "--no-plots", "--out", "out", "--strict", status=1)
    document = read_json(tmp_path / "out/advice.json")
    (posterior,) = (check for check in document["checks"] if check["name"] == "posterior")
    assert (posterior["status"], document["advised"]["total"], len(document["solutions"])) == ("failed", None, 2)
    assert "of Nmax (a probability of roughly" in posterior["message"]
    assert "--no-posterior" not in posterior["message"]


@pytest.mark.filterwarnings("error")
def test_a_solution_whose_draws_are_impossible_has_no_mass():
    class Impossible:
        inputs = 1

        def __call__(self, positions):
            return np.column_stack((positions, np.square(positions), np.ones(len(positions))))

    generator = np.random.default_rng(1)
    sets = [generator.normal(mean, 1, (2, 100, 1)) for mean in (-10, 10)]
    assert bridge.masses_of(Impossible(), sets, generator) is None


def test_advice_from_a_fit_does_not_pass_over_the_second(path):
    fit = seal_assess.fit(seal_assess.load_config(path), starts=1)
    assert len(find_solutions(fit)) == 2
    assert checks(seal_assess.advise(fit, alternatives=True))["solutions"].status == "failed"


def test_chains_that_join_are_one_solution(path, monkeypatch):
    def twice(fit):
        return 2 * find_solutions(fit)

    monkeypatch.setattr("seal_assess.inference.sampling.posterior.find_solutions", twice)
    posterior = seal_assess.sample(seal_assess.load_config(path, {"indices.south": None, "fixed.q_south": None}))
    assert posterior.converged
    assert not posterior.solutions
