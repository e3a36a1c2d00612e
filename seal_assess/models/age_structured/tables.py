"""A submodel is data: this fills the kernel's tables from a config."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from seal_assess.arrays import Flags, Floats, Integers
from seal_assess.compiled.records import Records
from seal_assess.inputs.selection import Data
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import RATES
from seal_assess.inputs.tables.table import Table
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured import series
from seal_assess.models.age_structured.rates import HALF_LOG_TWO_PI
from seal_assess.models.age_structured.terms import Term
from seal_assess.models.interface import Parameter

_OLD_AGE = 7
_AGES = np.arange(1, at.AGES + 1)
# What the kernel takes for a parameter that the submodel lacks. Any other is zero.
_UNUSED = {"kappa": 1.0, "clumping": 1.0}


def is_scaled(settings: AgeStructuredSettings, table: Table) -> Flags:
    """Which observations have their standard error multiplied by kappa."""
    if settings.scale_se is None:
        return np.zeros(len(table), dtype=bool)
    return np.array([method.casefold() == settings.scale_se.casefold() for method in table["method"]], dtype=bool)


def settings_table(settings: AgeStructuredSettings, data: Data) -> Records:
    table, submodel = np.zeros(1, at.SETTINGS), settings.submodel
    table["data_years"] = len(data.catches) + 1
    table["fecundity_known"] = submodel.F == 0
    table["two_levels"] = submodel.M1 >= 5
    if submodel.M1 >= 5:
        table["old_weight"] = _AGES >= _OLD_AGE if submodel.M1 == 5 else np.minimum((_AGES - 1) / (_OLD_AGE - 1), 1)
    if settings.age_samples:
        table["first_sampled_age"] = settings.age_samples.first_age
        table["selective"] = settings.age_samples.selectivity == "logistic"
        table["clumped"] = settings.age_samples.likelihood == "dirichlet-multinomial"
    table["restart_year"] = -1
    return table


def parameter_rows(terms: Sequence[Term]) -> list[str]:
    """The names of the kernel's parameters, in its order."""
    of_rates = (name for rate in RATES for name in (rate, f"phi_{rate}", f"sigma_{rate}"))
    return list(dict.fromkeys([*at.NAMED_PARAMETERS, *of_rates, *(term.coefficient for term in terms)]))


def parameter_table(
    names: Sequence[str], free: Sequence[Parameter], fixed: Mapping[str, float], first_position: int
) -> Records:
    rows = {name: (-1, False, fixed.get(name, _UNUSED.get(name, 0.0)), 0.0, 0.0, 0.0) for name in names}
    for position, parameter in enumerate(free, first_position):
        mean, sd = parameter.prior or (0.0, 0.0)
        rows[parameter.name] = (position, parameter.exponential, parameter.offset, parameter.factor, mean, sd)
    return np.array(list(rows.values()), at.PARAMETER)


def rate_tables(
    names: Sequence[str], terms: Sequence[Term], latent: Sequence[str], years: Integers
) -> tuple[Records, Records, Floats]:
    """The rates, their terms, and the terms' covariates by year."""
    rates, ordered = [], list[Term]()
    for rate in RATES:
        first = len(ordered)
        ordered += [term for term in terms if term.rate == rate]
        level, phi, sigma = (names.index(name) for name in (rate, f"phi_{rate}", f"sigma_{rate}"))
        rates.append(
            (level, rate in ("F", "A"), len(ordered) > first or rate in latent, first, len(ordered), phi, sigma)
        )
    coefficients = np.array([(names.index(term.coefficient),) for term in ordered], at.TERM)
    covariates = np.array([term.sign * term.covariate(years) for term in ordered]).reshape(-1, len(years))
    return np.array(rates, at.RATE), coefficients, covariates


def year_table(settings: AgeStructuredSettings, data: Data, years: Integers) -> Records:
    """Everything but the places of the innovations and the age samples."""
    table = np.zeros(len(years), at.YEAR)
    table["pup_catch"][1 : len(data.catches) + 1] = data.catches["pups"]
    table["adult_catch"][1 : len(data.catches) + 1] = data.catches["adults"]
    table["maturity"] = series.maturity(data.maturity, years)
    if settings.submodel.F == 0:
        table["fecundity"] = series.known_fecundity(settings, data, years)
    table["innovation"] = table["sample"] = -1
    return table


def innovation_years(settings: AgeStructuredSettings, data: Data, years: Integers) -> tuple[Flags, Flags]:
    """Years by rates: which innovations the data inform, and which come after the last observation."""
    informed, future = np.zeros((2, len(years), len(RATES)), dtype=bool)
    last = max(table["year"][-1] if len(table) else 0 for table in (data.pup_surveys, data.age_samples))
    moving = years > max(settings.ar_start or 0, years[0])
    for rate in settings.submodel.latent:
        seen = years <= (max(last, data.fecundity["year"].max(initial=0)) if rate == "F" else last)
        informed[:, RATES.index(rate)], future[:, RATES.index(rate)] = moving & seen, moving & ~seen
    return informed, future


def observation_table(settings: AgeStructuredSettings, table: Table, sd: Floats, first_year: int) -> Records:
    records = np.zeros(len(table), at.OBSERVATION)
    records["year"], records["value"], records["sd"] = table["year"] - first_year, table["estimate"], sd
    records["scaled"], records["constant"] = is_scaled(settings, table), np.log(sd) + HALF_LOG_TWO_PI
    return records


def sample_table(samples: Table, first_year: int) -> Records:
    if not len(samples):
        return np.zeros(0, at.SAMPLE)
    years, row = np.unique(samples["year"], return_inverse=True)
    table = np.zeros(len(years), at.SAMPLE)
    table["year"] = years - first_year
    table["counts"][row, samples["age"] - 1] = samples["count"]
    table["size"] = table["counts"].sum(axis=1)
    # Minus the log of the multinomial coefficient.
    table["constant"] = np.bincount(row, [math.lgamma(count + 1) for count in samples["count"]])
    table["constant"] -= [math.lgamma(size + 1) for size in table["size"]]
    return table
