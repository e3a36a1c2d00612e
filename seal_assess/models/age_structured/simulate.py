"""Simulated observations of a known stock."""

from collections.abc import Mapping

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.tables.table import Table
from seal_assess.models.age_structured.tables import is_scaled


def standard_errors(config: Config, name: str, values: Mapping[str, float]) -> Floats:
    """Of the pup surveys or the fecundity estimates, as the model takes them: times kappa where that applies."""
    table = getattr(config.data, name)
    stated = table["cv"] * table["estimate"] if name == "pup_surveys" else table["se"]
    scaled = isinstance(config.settings, AgeStructuredSettings) and is_scaled(config.settings, table)
    return np.asarray(stated * np.where(scaled, values.get("kappa", 1.0), 1.0))


def simulate_estimates(
    config: Config, name: str, truth: Floats, values: Mapping[str, float], generator: np.random.Generator
) -> Table:
    """The table with new estimates around the truth, all above zero, and with its standard errors as they were."""
    table, sd = getattr(config.data, name), standard_errors(config, name, values)
    drawn = generator.normal(truth, sd)
    while (impossible := drawn <= 0).any():
        drawn[impossible] = generator.normal(truth[impossible], sd[impossible])
    simulated: Table = table.with_column("estimate", drawn)
    return simulated.with_column("cv", table["cv"] * table["estimate"] / drawn) if name == "pup_surveys" else simulated


def simulate_ages(
    years: Integers, sizes: Floats, shares: Floats, clumping: float, generator: np.random.Generator
) -> Table:
    """A sample for each year, from its row of shares at ages 1 to 20."""
    rows = []
    for year, size, share in zip(years.tolist(), sizes.tolist(), shares, strict=True):
        drawn = share.copy()
        if clumping > 0:
            drawn[share > 0] = generator.dirichlet(share[share > 0] * size / clumping)
        counts = generator.multinomial(max(round(size), 1), drawn)
        rows += [(year, age, count, 0) for age, count in enumerate(counts.tolist(), 1) if count]
    return Table.of(["year", "age", "count"], rows, "simulated age samples")
