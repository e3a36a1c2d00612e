"""The figures of docs/findings/choosing.md.

python benchmarks/choosing.py laplace     the benchmark's nine models, each beside its integral
python benchmarks/choosing.py criteria    how often each criterion picks the submodel that simulated the surveys
"""

import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np

import seal_assess
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.observing import simulate_observations

CONFIG = seal_assess.load_config(Path(__file__).parent.parent / "configs/sweep_westice_benchmark.yaml")
CANDIDATES = ["M01-M11-F0-A0", "M01-M12-F0-A0", "M01-M11-F0-A2", "M01-M11-F0-A4"]
CRITERIA, SETS = ("aic", "marginal_aic", "hindcast"), 100


def laplace():
    print("| Model | Latent states | Laplace | Integral | Monte Carlo error | Method | Check |\n" + "|---" * 7 + "|")
    for model in CONFIG.settings.sweep.models:
        study = seal_assess.check_laplace(
            seal_assess.fit(CONFIG.with_changes({"model": model})), runner=seal_assess.Runner(jobs=2)
        )
        found = study.figures
        figures = " | ".join(f"{found[key]:.3f}" for key in ("objective", "sampled_objective", "monte_carlo_se"))
        print(f"| {model} | {found['latent_states']} | {figures} | {found['method']} | {study.checks[-1].status} |")


def picks(truth, number):
    """The truth has its model's estimates and new innovations, and bears every catch."""
    config, generator = CONFIG.with_changes({"model": truth, "sweep": None}), np.random.default_rng([1, number])
    model, point = fitted_model(config), seal_assess.fit(config, starts=2).gaussian.point.copy()
    while True:
        point[: model.latent_count] = generator.standard_normal(model.latent_count)
        if not model.guard_years(point):
            break
    surveys = simulate_observations(config.data, model, point, generator)["pup_surveys"]
    simulated = config.with_observations(pup_surveys=surveys)
    rows = seal_assess.sweep(simulated, models=CANDIDATES, starts=2, prior_check=False, rank="hindcast").rows
    ranked = {key: [(row[key], row["model"]) for row in rows if row[key] is not None] for key in CRITERIA}
    return [(key, min(found)[1]) for key, found in ranked.items() if found]


def criteria():
    print(f"| Truth | {' | '.join(CRITERIA)} |\n" + "|---" * 4 + "|")
    with ProcessPoolExecutor(2) as pool:
        for truth in CANDIDATES:
            counts = Counter(pick for each in pool.map(picks, [truth] * SETS, range(SETS)) for pick in each)
            cells = (" / ".join(str(counts[key, model]) for model in CANDIDATES) for key in CRITERIA)
            print(f"| {truth} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    {"laplace": laplace, "criteria": criteria}[sys.argv[1]]()
