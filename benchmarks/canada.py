"""The Northwest Atlantic harp seal, as docs/findings/canada.md sets it up. Prints that page's figures.

python benchmarks/canada.py CONFIG [times | tmb]    the variants; or the times; or one fit against TMB
"""

import json
import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import yaml

import seal_assess
from seal_assess.models.age_structured.model import AgeStructuredModel
from seal_assess.output.files.formats import csv_bytes

VARIANTS = {
    "The config above": {},
    "Ten times wider prior on `N_init`": {"priors.N_init.sd": 1e7},
    "No age samples": {"age_samples": None},
    **{f"`first_age: {age}`": {"age_samples.first_age": age} for age in (1, 3, 8)},
    "`first_age: 1`, `young_excess`": {"age_samples": {"selectivity": "young_excess"}},
    "`last_age: 30`": {"age_samples.last_age": 30},
    "No senescence": {"senescence": False},
    "No senescence, 20 ages": {"senescence": False, "ages": 20},
}


def against_tmb(config):
    """The template reads only plain tables, so it gets the data as they were read."""
    with tempfile.TemporaryDirectory() as name:
        folder, written = Path(name), yaml.safe_load(config.path.read_text(encoding="utf-8"))
        for table, rows in config.data.tables.items():
            (folder / f"{table}.csv").write_bytes(csv_bytes(rows.records()).replace(b",\n", b",NA\n"))
        written["priors"]["N_init"] = {key: float(value) for key, value in written["priors"]["N_init"].items()}
        # Its own default start is a stock that dies out, so it gets our first start.
        written["start"] = seal_assess.fit(config, starts=1).searches[0].start
        (folder / "config.yaml").write_text(yaml.safe_dump(written), encoding="utf-8")
        command = ["Rscript", Path(__file__).parent / "tmb/fit.R", folder / "config.yaml", folder]
        theirs = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    times = []
    for _ in range(3):
        began, fit = time.perf_counter(), seal_assess.fit(config, starts=1)
        times.append(time.perf_counter() - began)
    print(f"{min(times):.2f} s against {theirs['seconds']:.0f} s: {theirs['seconds'] / min(times):.0f} times faster")
    print(
        f"Objectives differ by {fit.objective - theirs['objective']:.0e}",
        fit.at("total"),
        theirs["abundance"]["2019"]["total"],
    )


def times(config):
    for ages in (9, 18, 36, 54):
        model = AgeStructuredModel(config.with_changes({"ages": ages, "age_samples": None}))
        points = np.tile(model.starts(1, 1)[0], (800, 1))
        seconds = min(timeit.repeat(partial(model.objective, points), number=1, repeat=50))
        print(f"{ages} ages, no age samples: {seconds * 1e4:.1f} microseconds for eight gradients")
    for starts in (1, 5):
        seconds = min(timeit.repeat(partial(seal_assess.fit, config, starts=starts), number=1, repeat=5))
        print(f"A fit from {starts} starts: {seconds:.2f} s")
    for seed in (1, 2, 3):
        began, posterior = time.perf_counter(), seal_assess.sample(config, seed=seed)
        total = [row for row in posterior.summary if (row.quantity, row.year) == ("total", 2019)]
        print(f"Posterior: converged {posterior.converged}, {time.perf_counter() - began:.0f} s", total)


def main():
    base = seal_assess.load_config(sys.argv[1])
    if sys.argv[2:] == ["tmb"]:
        return against_tmb(base)
    if sys.argv[2:] == ["times"]:
        return times(base)
    print(
        "| Config | 2019 (95%) | Peak | K | M1 | Mean residual at ages 5-6, 20-25 and 31+ | Objective |\n"
        + "|---" * 7
        + "|"
    )
    for name, changes in VARIANTS.items():
        fit = seal_assess.fit(base.with_changes(changes), starts=5)
        if not fit.converged:
            print(f"| {name} | no valid fit | | | | | |")
            continue
        total, past, ages = (
            fit.at("total"),
            fit.trajectory["total"].estimate[fit.years <= 2019],
            fit.to_frames().get("age_fit"),
        )
        bands = (
            ()
            if ages is None
            else (ages["residual"][ages["age"].between(*span)] for span in ((5, 6), (20, 25), (31, 60)))
        )
        mortality = ", then ".join(
            f"{fit.parameters[key].estimate:.3f}" for key in ("M1", "M_old") if key in fit.parameters
        )
        print(
            f"| {name} | {total.estimate / 1e6:.2f} ({total.lower / 1e6:.1f}-{total.upper / 1e6:.1f}) "
            f"| {past.max() / 1e6:.1f} in {fit.years[past.argmax()]} | {fit.derived['K'].estimate / 1e6:.1f} | "
            f"{mortality} "
            f"| {', '.join(f'{band.mean():+.1f}' for band in bands if len(band))} | {fit.objective:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
