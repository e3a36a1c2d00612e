"""Writes the tables of stocks/simulated_counts, every figure of which is simulated.

python benchmarks/simulated_counts.py
"""

from pathlib import Path

import numpy as np

import seal_assess
from seal_assess.models.catalogue import fitted_model
from seal_assess.output.files.formats import csv_bytes

ROOT = Path(__file__).parent.parent
TRUTH = {"N_init": 6000, "M0": 0.4, "M1": 0.12, "q_moult": 0.65, "sd_moult": 0.1}
YEARS = np.arange(2000, 2024)
SHARES = {"North": 0.5, "Middle": 0.3, "South": 0.2}
DAYS = ("08-16", "08-23")
NOT_COUNTED = (2011, "South")


def write(name, rows):
    (ROOT / "stocks/simulated_counts" / f"{name}.csv").write_bytes(csv_bytes(rows))


def write_counts(hauled_out, generator):
    write(
        "counts",
        (
            {"date": f"{year}-{day}", "site": site, "seals": round(share * seals * generator.lognormal(0, 0.15))}
            for year, seals in zip(YEARS, hauled_out, strict=True)
            for day in DAYS
            for site, share in SHARES.items()
            if (year, site) != NOT_COUNTED
        ),
    )


def main():
    generator = np.random.default_rng(1)
    write("bag", ({"year": year, "shot": round(200 * generator.lognormal(0, 0.25))} for year in YEARS))
    write_counts(np.full(len(YEARS), 5000), generator)  # Placeholders, so that the config can be read.
    model = fitted_model(seal_assess.load_config(ROOT / "configs/simulated_counts.yaml"))
    totals = model.projection(0).numbers_at_age(model.point(TRUTH))[1:].sum(axis=1)
    write_counts(TRUTH["q_moult"] * totals, generator)
    print(f"The true stock goes from {totals[0]:,.0f} to {totals[-1]:,.0f} seals.")


if __name__ == "__main__":
    main()
