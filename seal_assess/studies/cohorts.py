"""What age samples say of recruitment by themselves: a multinomial model with age and cohort effects."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seal_assess import limits
from seal_assess.arrays import Floats, Integers
from seal_assess.errors import FitError, InputError
from seal_assess.inference.fitting.uncertainty import log_band
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.tables.kinds import read_table
from seal_assess.notes import Note
from seal_assess.observations.age_samples import AgeSamples, AgeSampleSettings
from seal_assess.observations.age_tables import counts_by_year, plus_ages_by_year
from seal_assess.observations.kind import Options
from seal_assess.reading.columns import USUAL_AGES
from seal_assess.reading.formats.text import read_bytes
from seal_assess.reading.source import TableSource
from seal_assess.reading.table import Table
from seal_assess.result import Cells
from seal_assess.studies.study import Study

_FEWEST_SEALS = 5  # A cohort with fewer has no usable estimate, and one with none has no finite estimate.
_CONSTRAINT = (
    "A steady trend in recruitment looks exactly like another mortality or selectivity, so these samples cannot show "
    "one. The constraint: log recruitment has no trend over the cohorts, each weighted by its seals"
)


class Cohort(NamedTuple):
    cohort: int
    recruitment: float
    se: float
    lower: float
    upper: float
    seals: float


class AgeShare(NamedTuple):
    year: int
    age: int
    seals: float
    proportion: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cohorts(Study):
    name = "ages"

    cohorts: list[Cohort]
    shares: list[AgeShare]
    dispersion: float
    base_cohort: int | None
    hidden_patterns: int

    @property
    def tables(self) -> dict[str, list[Cells]]:
        shares = [dict(zip(("year", "age", "count", "proportion"), each, strict=True)) for each in self.shares]
        return {"ages": [each._asdict() for each in self.cohorts], "age_proportions": shares}

    @property
    def figures(self) -> Cells:
        return {"dispersion": self.dispersion, "base_cohort": self.base_cohort, "hidden_patterns": self.hidden_patterns}


def _indicators(values: Integers) -> Floats:
    return np.asarray(values[:, None] == np.unique(values), dtype=float)


def _poisson_fit(design: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    """Coefficients, fitted counts and information. With an effect for each year, this is the multinomial's fit."""
    fitted = counts + 0.5
    for _ in range(100):
        information = design.T @ (design * fitted[:, None])
        working = fitted * np.log(fitted) + counts - fitted
        coefficients = np.linalg.lstsq(information, design.T @ working, rcond=1e-12)[0]
        previous = fitted
        fitted = np.exp(design @ coefficients)
        if np.allclose(fitted, previous, rtol=1e-7, atol=1e-7):
            return np.asarray(coefficients), fitted, information
    raise FitError("The cohort model did not converge: the samples are too sparse. Leave out the thinnest years.")


def _usable_cells(years: Integers, counts: Floats, first_age: int, ends: Integers) -> tuple[Integers, Integers, Floats]:
    """The plus group is a mix of cohorts, so it is left out. `ends` has the age before which each year stops."""
    ages = np.arange(first_age, counts.shape[1] - 1)
    year, age = (each.ravel() for each in np.meshgrid(years, ages, indexing="ij"))
    count = counts[:, ages].ravel()
    single = age < np.repeat(ends, len(ages))
    year = year[single]
    age = age[single]
    count = count[single]
    while True:
        keep = np.ones(len(count), dtype=bool)
        for group, fewest in ((year - age, _FEWEST_SEALS), (age, 1e-9), (year, 1e-9)):
            member = np.unique(group, return_inverse=True)[1]
            keep &= np.bincount(member, count)[member] >= fewest
        if keep.all():
            return year, age, count
        year = year[keep]
        age = age[keep]
        count = count[keep]


def _samples(
    source: Config | str | os.PathLike[str],
) -> tuple[Config | None, Table, AgeSampleSettings, tuple[Note, ...]]:
    if not isinstance(source, Config):
        path = Path(source)
        table, notes = read_table(path, read_bytes(path, limits.TABLE_BYTES), "age_samples", TableSource())
        notes += AgeSamples.warnings(table, None, unit_given=False)
        if older := table["count"][table["age"] > USUAL_AGES].sum():
            text = (
                f"{older:,.0f} older seals are counted in the group {USUAL_AGES}+. A config with `ages` can use more."
            )
            notes.append(Note(text))
        return None, AgeSamples.settled(table, Options()), AgeSampleSettings(), tuple(notes)
    settings = source.require(AgeStructuredSettings, "Exploring ages").options_for(AgeSamples).block
    config = source if settings else source.with_changes({"age_samples": {}})
    return config, config.data.of(AgeSamples).table, settings or AgeSampleSettings(), config.data.notes


def explore_ages(source: Config | str | os.PathLike[str], *, base_cohort: int | None = None) -> Cohorts:
    """Estimate the relative recruitment of each cohort from age samples alone.

    Args:
        source: A `Config` that fits age samples, or the path of a table of them.
        base_cohort: The year of the cohort whose recruitment is 1. By default their weighted geometric mean is 1.

    Returns:
        A `Study` with a row for each cohort.

    Example:
        >>> seal_assess.explore_ages("stocks/simulated_ages/age_samples.csv").name
        'ages'
    """
    config, samples, settings, notes = _samples(source)
    where = source.path if isinstance(source, Config) else Path(source)
    ages = config.data.ages if config else USUAL_AGES
    years, counts = counts_by_year(samples, ages)
    counts[:, : settings.first_age] = 0
    year, age, count = _usable_cells(
        years, counts, settings.first_age, np.minimum(plus_ages_by_year(samples, ages), (settings.last_age or ages) + 1)
    )
    cohorts = np.unique(year - age)
    membership = _indicators(year - age)
    design = np.hstack((membership, _indicators(age), _indicators(year)))
    squares, axes = np.linalg.eigh(design.T @ design)
    hidden = axes[: len(cohorts), squares < 1e-8]
    patterns = np.linalg.matrix_rank(hidden, tol=1e-8) if hidden.size else 0
    freedom = len(count) - int((squares >= 1e-8).sum())
    if freedom < 1 or patterns >= len(cohorts):
        raise InputError(
            f"{where}: the age samples are too few to tell cohorts from ages. Give three or more years that share "
            "cohorts."
        )
    if base_cohort is not None and base_cohort not in cohorts:
        raise InputError(
            f"{where}: the cohort {base_cohort} has no estimate. Use one from {cohorts[0]} to {cohorts[-1]}."
        )

    coefficients, fitted, information = _poisson_fit(design, count)
    dispersion = float(((count - fitted) ** 2 / fitted).sum() / freedom)
    # Take out of the cohort effects every pattern that the age and year effects could make just as well.
    seals = membership.T @ count
    root = np.sqrt(seals)
    contrast = np.eye(len(cohorts)) - hidden @ (np.linalg.pinv(hidden * root[:, None], rcond=1e-8) * root)
    if base_cohort is not None:
        contrast = contrast - contrast[cohorts == base_cohort]
    covariance = (
        max(dispersion, 1.0) * np.linalg.pinv(information, rcond=1e-12, hermitian=True)[: len(cohorts), : len(cohorts)]
    )
    recruitment = np.exp(contrast @ coefficients[: len(cohorts)])
    band = log_band(recruitment, recruitment * np.sqrt(np.maximum(np.diag(contrast @ covariance @ contrast.T), 0)))

    rows = [Cohort(*row) for row in zip(*(each.tolist() for each in (cohorts, *band, seals)), strict=True)]
    shares = [
        AgeShare(sampled, each, row[each], row[each] / sum(row))
        for sampled, row in zip(years.tolist(), counts.tolist(), strict=True)
        for each in range(settings.first_age, ages + 1)
        if sum(row)
    ]
    base = f"the cohort of {base_cohort} is 1" if base_cohort else "its weighted geometric mean is 1"
    findings = [
        f"{counts.sum():,.0f} seals in {len(years)} years give the recruitment of {len(cohorts)} cohorts.",
        f"{_CONSTRAINT}, and {base}.",
    ]
    if patterns > 2:
        findings.append(
            f"The spacing of the years hides {patterns - 2} more such pattern(s), like odd against even cohorts; "
            "those are set to zero too."
        )
    findings.append(
        f"The counts vary {dispersion:.1f} times as much as a multinomial's; the intervals allow for any excess."
    )
    return Cohorts(
        config=config,
        findings=tuple(map(Note, findings)),
        notes=notes,
        sources=(where,),
        cohorts=rows,
        shares=shares,
        dispersion=dispersion,
        base_cohort=base_cohort,
        hidden_patterns=int(patterns),
    )
