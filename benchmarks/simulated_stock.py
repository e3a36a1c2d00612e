"""Writes the tables of stocks/simulated_crowded, every figure of which is simulated.

python benchmarks/simulated_stock.py
"""

from pathlib import Path

import numpy as np

import seal_assess
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.observing import simulate_observations
from seal_assess.output.files.formats import csv_bytes

ROOT = Path(__file__).parent.parent
TRUTH = {"N_init": 6e5, "M0": 0.3, "M1": 0.07, "F": 0.85, "beta_dens_M0": 0.7, "beta_dens_F": 0.9, "phi_F": 0.5}
TRUTH |= {"sigma_F": 0.3, "maturity_age": 5.3, "maturity_slope": 1.6, "excess": 3.0, "decay": 0.8, "clumping": 0.5}
TRUTH |= {"beta_ice_M0": -0.4, "beta_climate_F": 0.25}
YEARS = np.arange(1970, 2020)


def write(name, rows):
    (ROOT / "stocks/simulated_crowded" / f"{name}.csv").write_bytes(csv_bytes(rows))


def write_design(generator):
    """The removals and the drivers, and placeholders that say when and how much is observed."""
    effort = np.interp(YEARS, (1970, 1982, 1985, 2005, 2010, 2019), (1, 1, 0.15, 0.15, 0.5, 0.5))
    means = {"hunt_pups": 70_000 * effort, "hunt_adults": 12_000 * effort, "village": 4000, "bycatch": 2000}
    columns = {name: np.round(mean * generator.lognormal(0, 0.2, len(YEARS))) for name, mean in means.items()}
    write(
        "catches", ({"year": year} | {name: each[i] for name, each in columns.items()} for i, year in enumerate(YEARS))
    )
    write(
        "drivers",
        (
            {"year": year, "ice": round(generator.normal(), 2), "climate": round(generator.normal(), 2)}
            for year in YEARS
        ),
    )
    write("pup_surveys", ({"year": year, "estimate": 1e5 + year, "cv": 0.1} for year in YEARS[4::4]))
    write(
        "pregnancy",
        (
            {"year": year, "age": age, "examined": 60 if age == 8 else 10, "pregnant": 0}
            for year in YEARS[5::2]
            for age in range(4, 9)
        ),
    )
    write("age_samples", ({"year": year, "age": "12+" if year < 1985 else 20, "count": 400} for year in YEARS[5::3]))


def main():
    generator = np.random.default_rng(1)
    write_design(generator)
    config = seal_assess.load_config(ROOT / "configs/simulated_crowded.yaml")
    model = fitted_model(config)
    point = model.point(TRUTH)
    point[: model.latent_count] = generator.standard_normal(model.latent_count)
    assert not model.guard_years(point)
    true_pups = model.projection(0).numbers_at_age(point)[config.data.pup_surveys["year"] - YEARS[0] + 1, 0]
    config = config.with_observations(pup_surveys=config.data.pup_surveys.with_column("estimate", true_pups))
    tables = {
        name: table.records() for name, table in simulate_observations(config.data, model, point, generator).items()
    }
    write(
        "pup_surveys",
        (
            {"year": row["year"], "estimate": round(row["estimate"]), "cv": round(row["cv"], 3)}
            for row in tables["pup_surveys"]
        ),
    )
    write("pregnancy", tables["pregnancy"])
    write(
        "age_samples",
        (
            {
                "year": row["year"],
                "age": f"{row['age']}{'+' * (row['age'] == row['plus_age'] < 20)}",
                "count": row["count"],
            }
            for row in tables["age_samples"]
        ),
    )
    print(
        "The true total in 2019:",
        round(model.projection(0).numbers_at_age(point)[-1].sum()),
        model.derived(point[None]),
    )


if __name__ == "__main__":
    main()
