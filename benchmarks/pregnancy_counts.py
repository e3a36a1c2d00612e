"""What would late-term pregnancy counts buy? Simulates them from the main config's fit, and refits with them.

python benchmarks/pregnancy_counts.py [REPLICATES]    prints the figures of docs/new_data.md
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

import seal_assess
from seal_assess.inference.fitting.fit import population_of
from seal_assess.reading.table import Table

ROOT = Path(__file__).parent.parent
YEARS = np.arange(1985, 2020, 2)
# Name: females of age 8 and more in a sample, the sampled years, and the stage.
CASES = {
    "10 females": (10, YEARS, "late"),
    "30 females": (30, YEARS, "late"),
    "100 females": (100, YEARS, "late"),
    "30 females, only from 2011": (30, YEARS[YEARS >= 2011], "late"),
    "30 females, only in 2017": (30, [2017], "late"),
    "30 females, at the moult": (30, YEARS, "early"),
}


def main(folder):
    truth = seal_assess.fit(seal_assess.load_config(ROOT / "configs/westice_harp.yaml"))
    replicates, true = int(sys.argv[1]) if sys.argv[1:] else 20, truth.at("total").estimate
    shutil.copytree(truth.config.stock.folder, folder, dirs_exist_ok=True)
    Path(folder, "pregnancy.csv").write_text("year,age,examined,pregnant\n", encoding="utf-8")
    print(
        "| Counts | Valid fits | Moved by the wider prior: median (largest) | CV of the stock | Error |\n"
        + "|---" * 5
        + "|"
    )
    for name, (size, years, stage) in CASES.items():
        design = Table.of(["year", "age", "examined", "pregnant"], [(year, 8, size, 0, 0) for year in years])
        changes = {"stock": folder, "pregnancy": {"stage": stage, "maturity": "known"}, "checks.doubled_prior": False}
        base, rows = truth.config.with_changes(changes).with_observations(pregnancy=design), []
        for seed in range(replicates):
            counts = base.data.observed["pregnancy"].simulate(population_of(truth), np.random.default_rng(seed))
            fit = seal_assess.check_fit(seal_assess.fit(base.with_observations(pregnancy=counts), starts=2))
            if fit.wider_prior and fit.wider_prior.converged:
                total = fit.at("total")
                moved = abs(fit.wider_prior.at("total").estimate / total.estimate - 1)
                rows.append((moved, total.se / total.estimate, total.estimate / true - 1))
        (moved, cv, error), largest = np.median(rows, axis=0), max(row[0] for row in rows)
        print(
            f"| {name} | {len(rows)} of {replicates} | {moved:.1%} ({largest:.1%}) | {cv:.2f} | {error:+.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
