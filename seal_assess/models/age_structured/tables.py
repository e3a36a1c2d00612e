"""A submodel is data: this fills the kernel's tables from a config."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from seal_assess.arrays import Flags, Floats, Integers
from seal_assess.compiled.records import Records
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import RATES
from seal_assess.inputs.settings.parameters import family_of
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured import series
from seal_assess.models.age_structured.rates import HALF_LOG_TWO_PI
from seal_assess.models.age_structured.terms import Term
from seal_assess.models.interface import Parameter
from seal_assess.observations.age_samples import AgeSamples
from seal_assess.observations.pregnancy import PregnancyCounts
from seal_assess.observations.yearly import YearlyKind

_NO_PRIOR = at.NO_PRIOR, 0.0, 0.0, 0.0


def known_age_table(settings: AgeStructuredSettings, data: Data) -> Records:
    table = np.zeros(data.ages, at.KNOWN_AGE)
    ages = np.arange(1, data.ages + 1)
    old_age = settings.first_old_age
    if settings.submodel.M1 == 6:
        table["old_weight"] = np.minimum((ages - 1) / (old_age - 1), 1)
    elif settings.two_levels:
        table["old_weight"] = ages >= old_age
    if len(data.catch_ages):
        table["catch_share"] = data.catch_ages["share"]
    return table


def settings_table(settings: AgeStructuredSettings, data: Data) -> Records:
    table = np.zeros(1, at.SETTINGS)
    submodel = settings.submodel
    table["female_share"] = settings.female_share
    table["fecundity_known"] = submodel.F == 0
    table["two_levels"] = settings.two_levels
    table["senescence"] = settings.senescence
    ages = data.of(AgeSamples).settings
    table["first_sampled_age"] = ages.first_age
    table["selectivity"] = at.SELECTIVITIES.index(ages.selectivity)
    table["overdispersed"] = ages.likelihood == "dirichlet-multinomial"
    table["age_part"] = list(data.observed).index(AgeSamples.name)
    table["maturity_estimated"] = settings.estimates_maturity
    table["late_stage"] = data.of(PregnancyCounts).settings.stage == "late"
    table["pregnancy_part"] = list(data.observed).index(PregnancyCounts.name)
    if settings.density:
        table["density_dependent"] = True
        table["theta"] = settings.density.theta
    table["aged_catch"] = len(data.catch_ages) > 0
    table["restart_year"] = -1
    return table


def parameter_rows(in_use: Sequence[str]) -> list[str]:
    """The names of the kernel's parameters, in its order."""
    of_rates = (name for rate in RATES for name in (rate, f"phi_{rate}", f"sigma_{rate}", f"beta_dens_{rate}"))
    return list(dict.fromkeys([*at.NAMED_PARAMETERS, *of_rates, *in_use]))


def parameter_table(names: Sequence[str], free: Sequence[Parameter], fixed: Mapping[str, float]) -> Records:
    """The positions count from the first parameter of a point."""
    rows = {name: (-1, False, fixed.get(name, family_of(name).unused), 0.0, *_NO_PRIOR) for name in names}
    for position, parameter in enumerate(free):
        prior = parameter.prior
        density = (at.PRIOR_FORMS.index(prior.form), *prior.shapes, prior.constant) if prior else _NO_PRIOR
        rows[parameter.name] = (position, parameter.exponential, parameter.offset, parameter.factor, *density)
    return np.array(list(rows.values()), at.PARAMETER)


def rate_tables(
    names: Sequence[str], terms: Sequence[Term], settings: AgeStructuredSettings
) -> tuple[Records, Records]:
    """The rates and their terms, which must be in the order of the rates."""
    rates = []
    end = 0
    latent = settings.submodel.latent
    for rate in RATES:
        first = end
        end += sum(term.rate == rate for term in terms)
        level, phi, sigma = (names.index(name) for name in (rate, f"phi_{rate}", f"sigma_{rate}"))
        density = names.index(f"beta_dens_{rate}") if settings.density and rate in settings.density.rates else -1
        varies = end > first or rate in latent
        # Crowding lowers fecundity, and raises the other rates.
        sign = -1.0 if rate == "F" else 1.0
        rates.append((level, rate in ("F", "A"), varies, varies or density >= 0, first, end, phi, sigma, density, sign))
    return np.array(rates, at.RATE), np.array([(names.index(term.coefficient),) for term in terms], at.TERM)


def year_table(settings: AgeStructuredSettings, data: Data, years: Integers) -> Records:
    """Everything but the places of the innovations and of the samples."""
    table = np.zeros(len(years), at.YEAR)
    table["pup_catch"][1 : len(data.catches) + 1] = data.catches["pups"]
    table["adult_catch"][1 : len(data.catches) + 1] = data.catches["adults"]
    if settings.submodel.F == 0:
        table["fecundity"] = series.known_fecundity(settings, data, years)
    table["pup_survival"] = series.pup_survival(settings, data, years)
    table["factors"] = 1.0
    if settings.forecast.changes:
        ahead = range(data.last_year + 1, int(years[-1]) + 1)
        factors = settings.forecast.factors(ahead)
        table["factors"][len(years) - len(ahead) :] = np.transpose([factors[rate] for rate in ("M0", "M1", "births")])
    table["innovation"] = table["sample"] = table["pregnancy"] = -1
    return table


def event_table(settings: AgeStructuredSettings) -> Records:
    """Without those that do nothing, so that the others keep their random numbers."""
    events = (each for each in settings.forecast.events if each.share and each.probability)
    return np.array(
        [(each.kills == "adults", each.share, each.probability, each.threshold) for each in events], at.EVENT
    )


def innovation_years(settings: AgeStructuredSettings, data: Data, years: Integers) -> tuple[Flags, Flags]:
    """Years by rates: which innovations the data inform, and which come after the last observation."""
    informed, future = np.zeros((2, len(years), len(RATES)), dtype=bool)
    last = last_for_fecundity = 0
    for each in data.fitted:
        last_for_fecundity = max(last_for_fecundity, each.table["year"][-1])
        # An estimate of fecundity says nothing of the other rates, unless they reach it through the density.
        if each.is_survey or each.is_by_age or settings.density:
            last = max(last, each.table["year"][-1])
    moving = years > max(settings.ar_start or 0, years[0])
    for rate in settings.submodel.latent:
        seen = years <= (last_for_fecundity if rate == "F" else last)
        informed[:, RATES.index(rate)] = moving & seen
        future[:, RATES.index(rate)] = moving & ~seen
    return informed, future


def observation_table(data: Data, parameters: Sequence[str]) -> Records:
    """The rows of every fitted kind that observes one number a year. The surveys come first."""
    rows = []
    row_of = {"": -1} | {name: row for row, name in enumerate(parameters)}
    for part, each in sorted(enumerate(data.observed.values()), key=lambda pair: not pair[1].is_survey):
        if not (isinstance(each, YearlyKind) and each.is_fitted):
            continue
        years = (each.table["year"] - (data.first_year - 1)).tolist()
        values = (np.log(each.table["estimate"]) if each.lognormal else each.table["estimate"]).tolist()
        quantities, sds, *names = each.likelihood
        places = ([row_of[name] for name in column] for column in names)
        for year, value, quantity, sd, catchability, sd_factor, extra_sd in zip(
            years, values, quantities, sds.tolist(), *places, strict=True
        ):
            constant = HALF_LOG_TWO_PI + (math.log(sd) if extra_sd < 0 else 0.0)
            which = at.OBSERVABLE.index(quantity)
            rows.append((part, year, which, each.lognormal, value, sd, catchability, sd_factor, extra_sd, constant))
    return np.array(rows, at.OBSERVATION)


def sample_tables(data: Data, year_table: Records) -> tuple[Records, Floats]:
    """The age samples, and their seals by age. Each year's row is noted in the table of years."""
    samples = data.of(AgeSamples).table
    if not len(samples):
        return np.zeros(0, at.SAMPLE), np.zeros((0, data.ages))
    years, row = np.unique(samples["year"], return_inverse=True)
    table = np.zeros(len(years), at.SAMPLE)
    table["year"] = years - (data.first_year - 1)
    year_table["sample"][table["year"]] = np.arange(len(table))
    plus, last = data.of(AgeSamples).age_classes()
    table["plus"] = plus - 1
    table["end"] = last
    counts = np.zeros((len(years), data.ages))
    counts[row, samples["age"] - 1] = samples["count"]
    table["size"] = counts.sum(axis=1)
    # Minus the log of the multinomial coefficient.
    table["constant"] = np.bincount(row, [math.lgamma(count + 1) for count in samples["count"]])
    table["constant"] -= [math.lgamma(size + 1) for size in table["size"]]
    return table, counts


def count_table(data: Data, year_table: Records) -> Records:
    """The pregnancy counts, with one row for each year's plus group, which is noted in the table of years."""
    counts = data.of(PregnancyCounts).table
    if not len(counts):
        return np.zeros(0, at.COUNT)
    plus = data.of(PregnancyCounts).settings.plus_age
    keys, row = np.unique(
        np.column_stack((counts["year"], np.minimum(counts["age"], plus))), axis=0, return_inverse=True
    )
    table = np.zeros(len(keys), at.COUNT)
    row = row.ravel()
    barren = counts["examined"] - counts["pregnant"]
    table["year"] = keys[:, 0] - (data.first_year - 1)
    table["age"] = keys[:, 1] - 1
    table["pooled"] = pooled = keys[:, 1] == plus
    year_table["pregnancy"][table["year"][pooled]] = np.arange(pooled.sum())
    table["pregnant"] = np.bincount(row, counts["pregnant"])
    table["barren"] = np.bincount(row, barren)
    # Minus the log of the binomial coefficient.
    ways = [
        math.lgamma(yes + 1) + math.lgamma(no + 1) - math.lgamma(yes + no + 1)
        for yes, no in zip(counts["pregnant"], barren, strict=True)
    ]
    table["constant"] = np.bincount(row, ways)
    return table
