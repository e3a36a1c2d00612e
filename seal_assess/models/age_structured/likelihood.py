"""The data's parts of the objective. Each also leaves its derivatives in the stock, for the adjoint."""

import math

from seal_assess.compiled.compiling import inlined, piece
from seal_assess.compiled.function import view_lanes_table
from seal_assess.compiled.lanes import Lanes, broadcast
from seal_assess.compiled.records import Record
from seal_assess.compiled.special import exp, is_few, log, log_rising, rising, split
from seal_assess.models.age_structured import layout as at


@inlined
def _normal(observation: Record, expected: Lanes, kappa: Record, log_kappa: Lanes) -> tuple[Lanes, Lanes]:
    """Minus the log density of one observation, and its derivative in what the model expects."""
    precision = 1.0 / (observation.sd * kappa.value) if observation.scaled else broadcast(1.0 / observation.sd)
    residual = (expected - observation.value) * precision
    part = 0.5 * residual * residual + observation.constant
    if observation.scaled:
        part += log_kappa
        kappa.d_value += (1.0 - residual * residual) / kappa.value
    return part, residual * precision


@piece
def normal_parts(handle: int) -> tuple[Lanes, Lanes]:
    """The parts of the pup surveys and of the fecundity estimates."""
    stock, kappa = at.view_stock(handle, at.AT_STOCK), at.view_values(handle, at.AT_VALUES)[at.KAPPA]
    surveys, estimates = at.view_observations(handle, at.AT_SURVEYS), at.view_observations(handle, at.AT_FECUNDITY)
    log_kappa, of_surveys, of_fecundity = log(kappa.value), broadcast(0.0), broadcast(0.0)
    for i in range(len(surveys)):
        now = stock[surveys[i].year]
        part, d_pups = _normal(surveys[i], now.pups, kappa, log_kappa)
        of_surveys += part
        now.d_pups += d_pups
    for i in range(len(estimates)):
        now = stock[estimates[i].year]
        part, d_fecundity = _normal(estimates[i], now.fecundity, kappa, log_kappa)
        of_fecundity += part
        now.d_fecundity += d_fecundity
    return of_surveys, of_fecundity


@piece
def _fill_selectivity(handle: int) -> None:
    kind, values = at.view_settings(handle, at.AT_SETTINGS)[0].selectivity, at.view_values(handle, at.AT_VALUES)
    ages = at.view_ages(handle, at.AT_AGES)
    for age in range(at.AGES):
        selectivity = broadcast(1.0)
        if kind == at.LOGISTIC:
            selectivity /= 1.0 + exp(
                values[at.SELECTIVITY_SLOPE].value * (values[at.SELECTIVITY_AGE].value - (age + 1))
            )
        elif kind == at.YOUNG_EXCESS:
            selectivity += values[at.EXCESS].value * exp(-values[at.DECAY].value * age)
        ages[age].selectivity, ages[age].d_log_selectivity = selectivity, broadcast(0.0)


@piece
def _reverse_selectivity(handle: int) -> None:
    kind, values = at.view_settings(handle, at.AT_SETTINGS)[0].selectivity, at.view_values(handle, at.AT_VALUES)
    ages = at.view_ages(handle, at.AT_AGES)
    for age in range(at.AGES):
        if kind == at.LOGISTIC:
            d_logit = ages[age].d_log_selectivity * (1.0 - ages[age].selectivity)
            values[at.SELECTIVITY_AGE].d_value -= d_logit * values[at.SELECTIVITY_SLOPE].value
            values[at.SELECTIVITY_SLOPE].d_value += d_logit * ((age + 1) - values[at.SELECTIVITY_AGE].value)
        elif kind == at.YOUNG_EXCESS:
            d_excess = ages[age].d_log_selectivity / ages[age].selectivity * exp(-values[at.DECAY].value * age)
            values[at.EXCESS].d_value += d_excess
            values[at.DECAY].d_value -= d_excess * values[at.EXCESS].value * age


@piece
def age_part(handle: int) -> Lanes:
    """Age samples: multinomial or Dirichlet-multinomial on numbers at age times a selectivity."""
    settings, samples = at.view_settings(handle, at.AT_SETTINGS)[0], at.view_samples(handle, at.AT_SAMPLES)
    stock, clumping = at.view_stock(handle, at.AT_STOCK), at.view_values(handle, at.AT_VALUES)[at.CLUMPING]
    ages, d_sampled = at.view_ages(handle, at.AT_AGES), view_lanes_table(handle, at.AT_D_SAMPLED)
    first, part = settings.first_sampled_age - 1, broadcast(0.0)
    _fill_selectivity(handle)
    for row in range(len(samples)):
        sample = samples[row]
        numbers, pooled = stock[sample.year].numbers, broadcast(0.0)
        for age in range(sample.plus, sample.end):
            pooled += ages[age].selectivity * numbers[age]
        available = pooled
        for age in range(first, sample.plus):
            available += ages[age].selectivity * numbers[age]
        per_seal, concentration = 1.0 / available, sample.size / clumping.value
        part += sample.constant
        # The small counts share one logarithm, of a product that is kept apart from its power of two.
        d_all, product, twos = broadcast(0.0), broadcast(1.0), broadcast(0.0)
        for age in range(first, sample.plus + 1):
            count, d_share = sample.counts[age], broadcast(0.0)
            if count > 0:
                share = (pooled if age == sample.plus else ages[age].selectivity * numbers[age]) * per_seal
                if settings.clumped and is_few(count):
                    factor, derivative = rising(concentration * share, count)
                    product, exponent = split(product * factor)
                    value, d_share, twos = broadcast(0.0), -derivative * concentration, twos + exponent
                elif settings.clumped:
                    value, derivative = log_rising(concentration * share, count)
                    d_share = -derivative * concentration
                else:
                    value, d_share = count * log(share), -count / share
                part -= value
                d_all += d_share * share
            ages[age].d_share = d_share
        if settings.clumped:
            value, derivative = log_rising(concentration, sample.size)
            part += value - log(product) - twos * math.log(2.0)
            clumping.d_value -= (derivative * concentration + d_all) / clumping.value
        for age in range(first, sample.end):
            d_sampled[row, age] = (ages[min(age, sample.plus)].d_share - d_all) * ages[age].selectivity * per_seal
            ages[age].d_log_selectivity += d_sampled[row, age] * numbers[age]
    _reverse_selectivity(handle)
    return part


@piece
def pregnancy_part(handle: int) -> Lanes:
    """Binomial counts. A female is pregnant if she is mature, conceived and, in a late sample, has not aborted."""
    settings, counts = at.view_settings(handle, at.AT_SETTINGS)[0], at.view_counts(handle, at.AT_COUNTS)
    stock, years = at.view_stock(handle, at.AT_STOCK), at.view_years(handle, at.AT_YEARS)
    ages, d_counted = at.view_ages(handle, at.AT_AGES), view_lanes_table(handle, at.AT_D_COUNTED)
    part = broadcast(0.0)
    for i in range(len(counts)):
        count = counts[i]
        now, year = stock[count.year], years[count.year]
        # Of the two maturities, the known and the estimated, one is zero.
        mature, seals = ages[count.age].maturity + year.maturity[count.age], broadcast(0.0)
        if count.pooled:
            mature = broadcast(0.0)
            for age in range(count.age, at.AGES):
                mature += (ages[age].maturity + year.maturity[age]) * now.numbers[age]
                seals += now.numbers[age]
            mature /= seals
        carried = 1.0 - now.abortion if settings.late_stage else broadcast(1.0)
        probability, d_probability = mature * now.fecundity * carried, broadcast(0.0)
        part += count.constant
        if count.pregnant > 0:
            part -= count.pregnant * log(probability)
            d_probability -= count.pregnant / probability
        if count.barren > 0:
            part -= count.barren * log(1.0 - probability)
            d_probability += count.barren / (1.0 - probability)

        now.d_fecundity += d_probability * mature * carried
        if settings.late_stage:
            now.d_abortion -= d_probability * mature * now.fecundity
        d_mature = d_probability * now.fecundity * carried
        if count.pooled:
            per_seal = d_mature / seals
            for age in range(count.age, at.AGES):
                d_counted[year.pregnancy, age] = per_seal * (ages[age].maturity + year.maturity[age] - mature)
                ages[age].d_maturity += per_seal * now.numbers[age]
        else:
            ages[count.age].d_maturity += d_mature
    return part
