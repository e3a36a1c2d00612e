"""The fit, the forecast, the closed loop and K share one year, whatever the config says."""

import shutil
from functools import cache

import numpy as np
import pytest
from helpers import STOCKS, schema_keys
from scipy.stats import norm
from test_kernels import assert_matches_plain, some_point

import seal_assess
from seal_assess.inputs.settings.age_structured import OTHER_STUDIES, AgeStructuredSettings
from seal_assess.inputs.settings.codes import ALL_SUBMODELS, RATES
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.age_structured.model import AgeStructuredModel

NOT_OF_THE_MODEL = (*OTHER_STUDIES, "stock", "advice", "checks", "sample", "intervals", "start", "forecast.catch")
LAGS = [-1, 1, 3]
# Each key's other values. A star stands for the name that `NAMES` gives.
CHOICES = {
    "model": [str(each) for each in ALL_SUBMODELS],
    "first_year": [1972],
    "last_year": [2015],
    "ar_start": [1980, 2012],
    "scale_se": ["all"],
    "fecundity": [0.9],
    "ogive": [1980],
    "ages": [15, 16, 27, 40],
    "senescence": [True],
    "old_age": [4, 12],
    "female_share": [0.55],
    "pup_survival.series": ["survival"],
    "catch_ages": ["sampled"],
    "density.rates": [["M0"], ["M1"], ["M0", "M1"], ["M0", "F"], ["M1", "F", "A"]],
    "density.theta": [0.7, 1.6],
    **{f"drivers.{key}.series": ["ice", ["ice", "climate"]] for key in ("resource", "competitor", "others.*")},
    **{f"drivers.{key}.lag.{rate}": LAGS for key in ("resource", "competitor", "others.*") for rate in RATES},
    "drivers.others.*.rates": [["M1"], ["M0", "F"]],
    "priors.*.mean": [0.3],
    "priors.*.sd": [0.1],
    "priors.*.distribution": ["lognormal", "gamma"],
    "priors.*.source": ["a source"],
    "fixed.*.value": [0.06],
    "fixed.*.source": ["a source"],
    "forecast.years": [3],
    "forecast.from_year": [2030],
    "forecast.fecundity": ["last", 0.85],
    "forecast.drivers": [{"recent": 5}, {"survival": 0.6}],
    "pregnancy.stage": ["early"],
    "pregnancy.plus_age": [6],
    "pregnancy.maturity": ["known", "estimated"],
    "age_samples.likelihood": ["multinomial"],
    "age_samples.selectivity": ["none", "young_excess"],
    "age_samples.first_age": [3],
    "age_samples.last_age": [14],
    "age_samples.exclude_years": [[1975, 1978, 1981, 1984]],
    "age_samples.oldest": ["exact"],
    "indices.*.of": ["mature", "pups"],
    "indices.*.extra_sd": [True],
}
# These are lists, and are drawn for every forecast that is compared with the loop.
IMPACTS = {
    "events": {"kills": ["pups", "adults"], "share": [0.05, 0.4], "probability": [0, 0.3, 1]},
    "changes": {"rate": ["births", "M0", "M1"], "factor": [1.0, 1.3], "per_year": [0.0, 0.02], "from": [None, 2028]},
}
NAMES = {"others.*": "others.x", "priors.*": "priors.M0", "fixed.*": "fixed.M1", "indices.*": "indices.moult"}
# What any of a block's keys needs beside it.
BASE = {
    "model": "M01-M11-F1-A1",
    "density": {"rates": ["M0"]},
    "drivers": {
        "resource": {"series": "ice"},
        "competitor": {"series": "climate"},
        "others": {"x": {"series": "climate", "rates": ["M0"]}},
    },
    "fixed": {"M1": {"value": 0.05}},
    "indices": {"moult": {"of": "total"}},
}
SEEDS = range(40)


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    """Of a SIMULATED stock that has every kind of table."""
    folder = tmp_path_factory.mktemp("one_year")
    stock = shutil.copytree(STOCKS / "simulated_crowded", folder / "stock")
    (stock / "maturity.csv").write_text(
        "age,1980,2000\n1,0.1,0.05\n2,0.4,0.3\n3,0.6,0.5\n4,0.99,0.98", encoding="utf-8"
    )
    (stock / "fecundity.csv").write_text("year,estimate,se\n1980,0.8,0.05\n2010,0.7,0.05", encoding="utf-8")
    (stock / "indices.csv").write_text("year,estimate,cv\n1990,2e6,0.2\n2000,2.5e6,0.2\n", encoding="utf-8")
    rows = [
        line for line in (stock / "drivers.csv").read_text(encoding="utf-8").splitlines() if not line.startswith("#")
    ]
    added = ["survival", *(f"{0.85 + 0.03 * (i % 5):.2f}" for i in range(len(rows) - 1))]
    (stock / "drivers.csv").write_text(
        "".join(f"{row},{cell}\n" for row, cell in zip(rows, added, strict=True)), encoding="utf-8"
    )
    (folder / "config.yaml").write_text("stock: stock", encoding="utf-8")
    return seal_assess.load_config(folder / "config.yaml", BASE)


@cache
def drawn(base, seed):
    """A valid config with about half of the keys changed, and those keys."""
    generator = np.random.default_rng(seed)
    while True:
        keys = [key for key in CHOICES if key == "model" or generator.random() < 0.5]
        changes = {}
        for key in keys:
            path = next((key.replace(star, name) for star, name in NAMES.items() if star in key), key)
            changes[path] = CHOICES[key][generator.integers(len(CHOICES[key]))]
        try:
            case = base.with_changes(changes)
            return case, AgeStructuredModel(case), keys
        except seal_assess.InputError:
            continue


def with_impacts(case, seed):
    generator = np.random.default_rng(seed)
    found = {
        block: [{key: each[generator.integers(len(each))] for key, each in own.items()} for _ in range(seed % 4)]
        for block, own in IMPACTS.items()
    }
    for change in (each for each in found["changes"] if each["rate"] == "births"):
        change |= {"factor": 1 / change["factor"], "per_year": -change["per_year"]}
    return case.with_changes({f"forecast.{block}": each for block, each in found.items()})


def usual_point(model, seed):
    return some_point(model, seed, N_init=2e6, beta=0.2, A=0.1, senescence_age=26)


def test_every_key_of_the_model_is_tried(base):
    schema = AgeStructuredSettings.model_json_schema()
    keys = {key for key in schema_keys(schema, schema["$defs"]) if not key.startswith(NOT_OF_THE_MODEL)}
    keys ^= {f"forecast.{block}.*.{key}" for block, own in IMPACTS.items() for key in own}
    assert keys == set(CHOICES)
    assert {key for seed in SEEDS for key in drawn(base, seed)[2]} == keys


@pytest.mark.parametrize("seed", SEEDS)
def test_k_is_where_an_unhunted_stock_ends(base, seed):
    case, model, _ = drawn(base, seed)
    model = AgeStructuredModel(case.with_changes({"forecast.drivers": "average"}))
    point = usual_point(model, seed)
    projection = model.projection(3000, counts_only=True)
    projection.future["pup_catch"] = projection.future["adult_catch"] = 0
    total = projection.numbers_at_age(point).sum(axis=1)
    assert model.derived(point[None])["K"] == pytest.approx(total[-1], rel=1e-8)
    future = AgeStructuredModel(with_impacts(case, seed))
    assert future.derived(point[None]) == model.derived(point[None])
    np.testing.assert_array_equal(future.objective(point), model.objective(point))


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_r_max_is_the_growth_of_a_stock_with_no_density(base, seed):
    """A stock that restarts from almost nothing stays that small for centuries."""
    case, _, _ = drawn(base, seed)
    model = AgeStructuredModel(case.with_changes({"forecast.drivers": "average", "density.theta": 1}))
    point = usual_point(model, seed)
    tiny = 1e-100 * model.projection(0).numbers_at_age(point)[-1]
    projection = model.projection(400, tiny, counts_only=True)
    projection.future["pup_catch"] = projection.future["adult_catch"] = 0
    projection.function.switches["data_years"] -= 1  # No guard on the last catch, which would leave a whole seal.
    projection.function.years["pup_catch"][-401] = projection.function.years["adult_catch"][-401] = 0
    total = projection.numbers_at_age(point).sum(axis=1)
    assert model.derived(point[None])["r_max"] == pytest.approx(total[-1] / total[-2] - 1, rel=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_loops_stock_is_the_forecast(base, seed):
    case = with_impacts(drawn(base, seed)[0], seed)
    model = AgeStructuredModel(case)
    points = np.array([usual_point(model, seed + row) for row in range(3)])
    projection = model.projection(30, drawn=True)
    projection.set_catch(Catch(pups=1e5, adults=2e4 if seed % 4 else 3e5))  # The larger catch ends most stocks.
    future = np.random.default_rng(seed).standard_normal((3, projection.future_count))
    expected = projection.by_quantity(projection.function(np.hstack((points, future))))
    stepper = model.stepper(points, 30, lambda count: future[:, :count])
    stepper.restart({})
    forecast = case.settings.forecast
    events = [each for each in forecast.events if each.probability]
    normals = future[:, future.shape[1] - 30 * len(events) :].reshape(3, 30, len(events))
    for step, year in enumerate(projection.future):
        inputs = {"pup_deaths": year["pup_catch"], "adult_deaths": year["adult_catch"]}
        inputs |= {"pups": year["pup_survival"], "adults": 1.0, "births": 1.0, "M0": 1.0, "M1": 1.0}
        for event, normal in zip(events, normals[:, step].T, strict=True):
            inputs[event.kills] = inputs[event.kills] * (1 - event.share * (norm.cdf(normal) < event.probability))
        for change in forecast.changes:
            if (elapsed := case.data.last_year + step + 2 - (change.first or case.data.last_year + 1)) > 0:
                inputs[change.rate] *= change.factor * (1 + change.per_year) ** elapsed
        found = stepper.step(step, inputs)
        found["A"] = 1 - (1 - found["A"]) / inputs["births"]  # The loop counts fewer births as abortions.
        for name in ("pups", "adults", "mature", "F", "A"):
            np.testing.assert_allclose(found[name], expected[name][:, step - 30], rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("seed", SEEDS[:15])
def test_the_fits_year_is_the_plain_one(base, seed):
    case, _, _ = drawn(base, seed)
    case = case.with_changes({"fecundity": None})
    model = AgeStructuredModel(case)
    assert_matches_plain(case, model, usual_point(model, seed))
