"""Does a probability of 0.8 mean what it says? Prints the table of calibration in docs/findings/posterior_findings.md.

python benchmarks/calibration.py [COUNT]

A stock is drawn from the priors, and is discarded if it cannot bear the real West Ice catches. Its surveys are
SIMULATED, with the real years and standard errors. The N70 option is solved under the same priors, and the stock is
then hunted at that catch. COUNT (400) data sets are scored for each model, among those with a positive option.
"""

import math
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import seal_assess
from seal_assess.advice.estimation import forecaster_of
from seal_assess.advice.planner import Planner
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Sampling
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.observing import simulate_observations

BASE = Path(__file__).parent.parent / "configs/westice_harp_2019.yaml"
BATCH = 20
# Near the estimates for the real stock. The default priors would give stocks that die out or grow a thousandfold.
MODELS = {
    "M01-M11-F0-A0": {"priors": {"N_init": (370e3, 50e3), "M0": (0.25, 0.1), "M1": (0.135, 0.01)}},
    "M01-M11-F3-A0": {
        "ar_start": 1960,
        "priors": {
            **{"N_init": (330e3, 50e3), "M0": (0.25, 0.1), "M1": (0.125, 0.01)},
            **{"F": (0.85, 0.04), "phi": (0.7, 0.1), "sigma": (0.85, 0.1)},
        },
    },
}


def config_of(code):
    priors = {name: {"mean": mean, "sd": sd} for name, (mean, sd) in MODELS[code]["priors"].items()}
    others = {"model": code, "start": None, "forecast": None, "checks.prior_dependence": None}
    return seal_assess.load_config(BASE, MODELS[code] | others | {"priors": priors})


def true_point(model, generator):
    while True:
        values = {each.name: generator.normal(*each.prior) for each in model.parameters}
        if all(each.family.lower < values[each.name] < each.family.upper for each in model.parameters):
            point = model.point(values)
            point[: model.latent_count] = generator.standard_normal(model.latent_count)
            if not model.guard_years(point):
                return point


def trial(code, number):
    """For the posterior and the fit: whether the stock ends above N70, or why the data set is not scored."""
    real, generator = config_of(code), np.random.default_rng([7, number])
    model = fitted_model(real)
    point, projection = true_point(model, generator), model.projection(real.settings.advice.horizon)
    config = real.with_observations(**simulate_observations(real.data, model, point, generator))
    point = np.append(point, generator.standard_normal(projection.future_count))
    in_data = (projection.years >= real.data.first_year) & (projection.years <= real.data.last_year)

    def outcome(result):
        if not result.converged:
            return "failed"
        catch = Planner(forecaster_of(result, config)).solve("n70")
        if not isinstance(catch, Catch):
            return "no option"
        projection.set_catch(catch)
        total = projection.by_quantity(projection.function(point))["total"]
        return "above" if total[-1] >= 0.7 * total[in_data].max() else "below"

    posterior = Sampling(config, 3, number, Resources()).posterior()
    return outcome(posterior), outcome(posterior.laplace)


def scored(outcomes):
    return outcomes.count("above") + outcomes.count("below")


def main(wanted):
    print("| Model | Method | Data sets | Not converged | Scored | Above N70 | Standard error |")
    for code in MODELS:
        of_posterior, of_fit = [], []
        with ProcessPoolExecutor() as pool:
            for first in count(0, BATCH):
                for drawn, fitted in pool.map(trial, [code] * BATCH, range(first, first + BATCH)):
                    of_posterior.append(drawn)
                    of_fit.append(fitted)
                if scored(of_posterior) >= wanted:
                    break
        for method, outcomes in (("posterior", of_posterior), ("fit", of_fit)):
            share = outcomes.count("above") / scored(outcomes)
            error = math.sqrt(share * (1 - share) / scored(outcomes))
            cells = (
                code,
                method,
                len(outcomes),
                outcomes.count("failed"),
                scored(outcomes),
                f"{share:.3f}",
                f"{error:.3f}",
            )
            print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
