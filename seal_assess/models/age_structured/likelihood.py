"""The data's parts of the objective. Each also leaves its derivatives in the state, for the adjoint."""

import math

from seal_assess.compiled.compiling import piece
from seal_assess.compiled.function import view_lanes_table
from seal_assess.compiled.lanes import Lanes, spread
from seal_assess.compiled.special import exp, log, log_rising
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured.rates import HALF_LOG_TWO_PI


@piece
def normal_part(handle: int, table: int, column: int, derivative_column: int) -> Lanes:
    """Normal observations of one column of the state."""
    observations = at.view_observations(handle, table)
    state, values = view_lanes_table(handle, at.AT_STATE), view_lanes_table(handle, at.AT_VALUES)
    kappa = values[at.VALUE, at.KAPPA]
    part, scaled = spread(0.0), 0
    for i in range(len(observations)):
        observation = observations[i]
        precision = 1.0 / (observation.sd * kappa) if observation.scaled else spread(1.0 / observation.sd)
        residual = (state[observation.year, column] - observation.value) * precision
        part += 0.5 * residual * residual + (math.log(observation.sd) + HALF_LOG_TWO_PI)
        state[observation.year, derivative_column] += residual * precision
        if observation.scaled:
            scaled += 1
            values[at.DERIVATIVE, at.KAPPA] += (1.0 - residual * residual) / kappa
    return part + scaled * log(kappa) if scaled else part


@piece
def age_part(handle: int) -> Lanes:
    """Age samples: multinomial or Dirichlet-multinomial on numbers at age times a logistic selectivity."""
    settings, samples = at.view_settings(handle, at.AT_SETTINGS)[0], at.view_samples(handle, at.AT_SAMPLES)
    numbers, values = view_lanes_table(handle, at.AT_NUMBERS), view_lanes_table(handle, at.AT_VALUES)
    by_age, d_sampled = view_lanes_table(handle, at.AT_BY_AGE), view_lanes_table(handle, at.AT_D_SAMPLED)
    half_age, slope = values[at.VALUE, at.SELECTIVITY_AGE], values[at.VALUE, at.SELECTIVITY_SLOPE]
    clumping, first = values[at.VALUE, at.CLUMPING], settings.first_sampled_age - 1
    for age in range(first, at.AGES):
        selectivity = 1.0 / (1.0 + exp(slope * (half_age - (age + 1)))) if settings.selective else spread(1.0)
        by_age[at.SELECTIVITY, age], by_age[at.D_LOG_SELECTIVITY, age] = selectivity, spread(0.0)

    part = spread(0.0)
    for row in range(len(samples)):
        sample = samples[row]
        available = spread(0.0)
        for age in range(first, at.AGES):
            available += by_age[at.SELECTIVITY, age] * numbers[sample.year, age]
        per_seal, concentration = 1.0 / available, sample.size / clumping
        part += sample.constant
        d_all = spread(0.0)
        for age in range(first, at.AGES):
            count, d_share = sample.counts[age], spread(0.0)
            if count > 0:
                share = by_age[at.SELECTIVITY, age] * numbers[sample.year, age] * per_seal
                if settings.clumped:
                    value, derivative = log_rising(concentration * share, count)
                    d_share = -derivative * concentration
                else:
                    value, d_share = count * log(share), -count / share
                part -= value
                d_all += d_share * share
            by_age[at.D_SHARE, age] = d_share
        if settings.clumped:
            value, derivative = log_rising(concentration, sample.size)
            part += value
            values[at.DERIVATIVE, at.CLUMPING] -= (derivative * concentration + d_all) / clumping
        for age in range(first, at.AGES):
            d_sampled[row, age] = (by_age[at.D_SHARE, age] - d_all) * by_age[at.SELECTIVITY, age] * per_seal
            by_age[at.D_LOG_SELECTIVITY, age] += d_sampled[row, age] * numbers[sample.year, age]

    for age in range(first, at.AGES):
        d_logit = by_age[at.D_LOG_SELECTIVITY, age] * (1.0 - by_age[at.SELECTIVITY, age])
        values[at.DERIVATIVE, at.SELECTIVITY_AGE] -= d_logit * slope
        values[at.DERIVATIVE, at.SELECTIVITY_SLOPE] += d_logit * ((age + 1) - half_age)
    return part
