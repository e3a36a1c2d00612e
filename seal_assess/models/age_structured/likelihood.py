"""The data's parts of the objective. Each also leaves its derivatives in the stock, for the adjoint."""

import math

from seal_assess.compiled.compiling import inlined, piece
from seal_assess.compiled.lanes import Lanes, broadcast
from seal_assess.compiled.records import Record, Records
from seal_assess.compiled.special import exp, is_few, log, log_rising, rising, split
from seal_assess.models.age_structured import layout as at


@inlined
def _observed_quantity(now: Record, which: int) -> Lanes:
    if which == at.OF_PUPS:
        return now.pups
    if which == at.OF_FECUNDITY:
        return now.fecundity
    if which == at.OF_MATURE:
        return now.mature
    return now.adults if which == at.OF_ADULTS else now.pups + now.adults


@inlined
def _observed_quantity_adjoint(now: Record, which: int, derivative: Lanes) -> None:
    if which in (at.OF_PUPS, at.OF_TOTAL):
        now.d_pups += derivative
    if which in (at.OF_ADULTS, at.OF_TOTAL):
        now.d_adults += derivative
    if which == at.OF_MATURE:
        now.d_mature += derivative
    if which == at.OF_FECUNDITY:
        now.d_fecundity += derivative


@inlined
def _normal(observation: Record, error: Lanes, values: Records) -> tuple[Lanes, Lanes]:
    """Minus the log density of an error, and its derivative in that error."""
    factor = values[observation.sd_factor].value if observation.sd_factor >= 0 else broadcast(1.0)
    sd = observation.sd * factor
    if observation.extra_sd >= 0:
        extra_sd = values[observation.extra_sd]
        variance = sd * sd + extra_sd.value * extra_sd.value
        d_variance = 0.5 * (1.0 - error * error / variance) / variance
        extra_sd.d_value += d_variance * 2 * extra_sd.value
        if observation.sd_factor >= 0:
            values[observation.sd_factor].d_value += d_variance * 2 * sd * observation.sd
        return 0.5 * (error * error / variance + log(variance)) + observation.constant, error / variance
    precision = 1.0 / sd
    residual = error * precision
    part = 0.5 * residual * residual + observation.constant
    if observation.sd_factor >= 0:
        part += log(factor)
        values[observation.sd_factor].d_value += (1.0 - residual * residual) / factor
    return part, residual * precision


@piece
def add_yearly_parts(handle: int, parts: Lanes) -> None:
    """Every kind that observes one number a year, with a normal or a lognormal error."""
    observations = at.view_observations(handle)
    stock = at.view_stock(handle)
    values = at.view_values(handle)
    for i in range(len(observations)):
        observation = observations[i]
        now = stock[observation.year]
        quantity = _observed_quantity(now, observation.quantity)
        catchability = values[observation.catchability].value if observation.catchability >= 0 else broadcast(1.0)
        expected = catchability * quantity
        at.view_expected(handle)[i] = expected
        error = (log(expected) if observation.lognormal else expected) - observation.value

        part, d_error = _normal(observation, error, values)
        parts[observation.part] += part

        d_expected = d_error / expected if observation.lognormal else d_error
        _observed_quantity_adjoint(now, observation.quantity, d_expected * catchability)
        if observation.catchability >= 0:
            values[observation.catchability].d_value += d_expected * quantity


@piece
def _fill_selectivity(handle: int) -> None:
    kind = at.view_settings(handle)[0].selectivity
    values = at.view_values(handle)
    ages = at.view_ages(handle)
    for age in range(len(ages)):
        selectivity = broadcast(1.0)
        if kind == at.LOGISTIC:
            selectivity /= 1.0 + exp(
                values[at.SELECTIVITY_SLOPE].value * (values[at.SELECTIVITY_AGE].value - (age + 1))
            )
        elif kind == at.YOUNG_EXCESS:
            selectivity += values[at.EXCESS].value * exp(-values[at.DECAY].value * age)
        ages[age].selectivity = selectivity
        ages[age].d_log_selectivity = broadcast(0.0)


@piece
def _reverse_selectivity(handle: int) -> None:
    kind = at.view_settings(handle)[0].selectivity
    values = at.view_values(handle)
    ages = at.view_ages(handle)
    for age in range(len(ages)):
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
    settings = at.view_settings(handle)[0]
    samples = at.view_samples(handle)
    sampled = at.view_sampled(handle)
    overdispersion = at.view_values(handle)[at.OVERDISPERSION]
    ages = at.view_ages(handle)
    d_sampled = at.view_d_sampled(handle)
    first = settings.first_sampled_age - 1
    part = broadcast(0.0)
    _fill_selectivity(handle)
    for row in range(len(samples)):
        sample = samples[row]
        numbers = at.view_numbers(handle)[sample.year]
        pooled = broadcast(0.0)
        for age in range(sample.plus, sample.end):
            pooled += ages[age].selectivity * numbers[age]
        available = pooled
        for age in range(first, sample.plus):
            available += ages[age].selectivity * numbers[age]
        per_seal = 1.0 / available
        concentration = sample.size / overdispersion.value
        part += sample.constant
        # The small counts share one logarithm, of a product that is kept apart from its power of two.
        d_all = broadcast(0.0)
        product = broadcast(1.0)
        twos = broadcast(0.0)
        for age in range(first, sample.plus + 1):
            count = sampled[row, age]
            d_share = broadcast(0.0)
            if count > 0:
                share = (pooled if age == sample.plus else ages[age].selectivity * numbers[age]) * per_seal
                if settings.overdispersed and is_few(count):
                    factor, derivative = rising(concentration * share, count)
                    product, exponent = split(product * factor)
                    value = broadcast(0.0)
                    d_share = -derivative * concentration
                    twos = twos + exponent
                elif settings.overdispersed:
                    value, derivative = log_rising(concentration * share, count)
                    d_share = -derivative * concentration
                else:
                    value = count * log(share)
                    d_share = -count / share
                part -= value
                d_all += d_share * share
            ages[age].d_share = d_share
        if settings.overdispersed:
            value, derivative = log_rising(concentration, sample.size)
            part += value - log(product) - twos * math.log(2.0)
            overdispersion.d_value -= (derivative * concentration + d_all) / overdispersion.value
        for age in range(first, sample.end):
            d_sampled[row, age] = (ages[min(age, sample.plus)].d_share - d_all) * ages[age].selectivity * per_seal
            ages[age].d_log_selectivity += d_sampled[row, age] * numbers[age]
    _reverse_selectivity(handle)
    return part


@piece
def pregnancy_part(handle: int) -> Lanes:
    """Binomial counts. A female is pregnant if she is mature, conceived and, in a late sample, has not aborted."""
    settings = at.view_settings(handle)[0]
    counts = at.view_counts(handle)
    stock = at.view_stock(handle)
    years = at.view_years(handle)
    ages = at.view_ages(handle)
    d_counted = at.view_d_counted(handle)
    part = broadcast(0.0)
    for i in range(len(counts)):
        count = counts[i]
        now = stock[count.year]
        year = years[count.year]
        numbers = at.view_numbers(handle)[count.year]
        maturity = at.view_maturity(handle)[count.year]
        # Of the two maturities, the known and the estimated, one is zero.
        mature = ages[count.age].maturity + maturity[count.age] if count.age >= 0 else broadcast(1.0)
        seals = broadcast(0.0)
        if count.pooled:
            mature = broadcast(0.0)
            for age in range(count.age, len(ages)):
                mature += (ages[age].maturity + maturity[age]) * numbers[age]
                seals += numbers[age]
            mature /= seals
        carried = 1.0 - now.abortion if settings.late_stage else broadcast(1.0)
        probability = mature * now.fecundity * carried
        d_probability = broadcast(0.0)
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
            for age in range(count.age, len(ages)):
                d_counted[year.pregnancy, age] = per_seal * (ages[age].maturity + maturity[age] - mature)
                ages[age].d_maturity += per_seal * numbers[age]
        elif count.age >= 0:
            ages[count.age].d_maturity += d_mature
    return part
