"""How time and memory grow with the years and with the AR(1) processes, for docs/developers/performance.md.

The stocks are simulated: steady, lightly hunted, and surveyed every sixth year.
"""

import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import seal_assess
from seal_assess.inference.fitting.laplace import approximate, new_approximation, new_scratch
from seal_assess.models.catalogue import fitted_model

MODELS = {0: "M01-M11-F0-A0", 1: "M01-M11-F0-A3", 2: "M03-M11-F0-A3", 4: "M03-M13-F3-A3"}


def simulated_config(folder, years, code):
    generator, calendar = np.random.default_rng(1), range(2020 - years, 2020)
    tables = {
        "catches": ["year,pups,adults", *(f"{year},2000,500" for year in calendar)],
        "pup_surveys": [
            "year,estimate,cv",
            *(f"{year},{1e5 * generator.lognormal(0, 0.2):.0f},0.1" for year in calendar[::-6]),
        ],
        "fecundity": ["year,estimate,se", *(f"{year},0.84,0.05" for year in calendar[::-10])],
        "maturity": ["age,2000", "1,0", "2,0", "3,0", "4,0.5", "5,1"],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    # With its sigma held, each process keeps its latent states whatever the simulated surveys say.
    (folder / "config.yaml").write_text(
        f"stock: .\nmodel: {code}\nfixed: {{sigma: 0.2, sigma_M1: 0.02, phi: 0.3, A: 0.3}}\n", encoding="utf-8"
    )
    return seal_assess.load_config(folder / "config.yaml")


def measure(years, processes):
    with tempfile.TemporaryDirectory() as folder:
        seal_assess.fit(simulated_config(Path(folder), 74, MODELS[2]), starts=1)  # This loads all that a fit needs.
        config = simulated_config(Path(folder), years, MODELS[processes])
    began = time.perf_counter()
    fit = seal_assess.fit(config, starts=1)
    whole, memory = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert fit.converged
    model, point = fitted_model(config), fit.gaussian.point
    count, step = model.latent_count, math.inf
    last, new, scratch = (
        new_approximation(point, count),
        new_approximation(point, count),
        new_scratch(len(point), count),
    )
    for _ in range(3):
        began = time.perf_counter()
        approximate(model.objective.handle, point[count:], last, new, scratch, math.inf, False)
        step = min(step, time.perf_counter() - began)
    print(f"| {years} | {processes} | {count} | {1000 * step:,.2f} ms | {whole:.3f} s | {memory:.0f} MiB |")


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(*map(int, sys.argv[1:]))
    else:
        print(
            "| Years | Processes | Latent states | One Laplace step | One fit | Peak memory "
            "|\n|---|---|---|---|---|---|",
            flush=True,
        )
        for years in (74, 222, 740):
            for processes in MODELS:
                subprocess.run([sys.executable, __file__, str(years), str(processes)], check=True)
