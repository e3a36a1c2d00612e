"""The data's parts of the objective. Each also leaves its derivatives in the stock, for the adjoint."""

from seal_assess.compiled.compiling import inlined, piece
from seal_assess.compiled.function import view_lanes_table
from seal_assess.compiled.lanes import Lanes, spread
from seal_assess.compiled.records import Record
from seal_assess.compiled.special import exp, log, log_rising
from seal_assess.models.age_structured import layout as at


@inlined
def _normal(observation: Record, expected: Lanes, kappa: Record, log_kappa: Lanes) -> tuple[Lanes, Lanes]:
    """Minus the log density of one observation, and its derivative in what the model expects."""
    precision = 1.0 / (observation.sd * kappa.value) if observation.scaled else spread(1.0 / observation.sd)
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
    log_kappa, of_surveys, of_fecundity = log(kappa.value), spread(0.0), spread(0.0)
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
def age_part(handle: int) -> Lanes:
    """Age samples: multinomial or Dirichlet-multinomial on numbers at age times a logistic selectivity."""
    settings, samples = at.view_settings(handle, at.AT_SETTINGS)[0], at.view_samples(handle, at.AT_SAMPLES)
    stock, values = at.view_stock(handle, at.AT_STOCK), at.view_values(handle, at.AT_VALUES)
    ages, d_sampled = at.view_ages(handle, at.AT_AGES), view_lanes_table(handle, at.AT_D_SAMPLED)
    half_age, slope = values[at.SELECTIVITY_AGE].value, values[at.SELECTIVITY_SLOPE].value
    clumping, first = values[at.CLUMPING].value, settings.first_sampled_age - 1
    for age in range(first, at.AGES):
        selectivity = 1.0 / (1.0 + exp(slope * (half_age - (age + 1)))) if settings.selective else spread(1.0)
        ages[age].selectivity, ages[age].d_log_selectivity = selectivity, spread(0.0)

    part = spread(0.0)
    for row in range(len(samples)):
        sample = samples[row]
        numbers, available = stock[sample.year].numbers, spread(0.0)
        for age in range(first, at.AGES):
            available += ages[age].selectivity * numbers[age]
        per_seal, concentration = 1.0 / available, sample.size / clumping
        part += sample.constant
        d_all = spread(0.0)
        for age in range(first, at.AGES):
            count, d_share = sample.counts[age], spread(0.0)
            if count > 0:
                share = ages[age].selectivity * numbers[age] * per_seal
                if settings.clumped:
                    value, derivative = log_rising(concentration * share, count)
                    d_share = -derivative * concentration
                else:
                    value, d_share = count * log(share), -count / share
                part -= value
                d_all += d_share * share
            ages[age].d_share = d_share
        if settings.clumped:
            value, derivative = log_rising(concentration, sample.size)
            part += value
            values[at.CLUMPING].d_value -= (derivative * concentration + d_all) / clumping
        for age in range(first, at.AGES):
            d_sampled[row, age] = (ages[age].d_share - d_all) * ages[age].selectivity * per_seal
            ages[age].d_log_selectivity += d_sampled[row, age] * numbers[age]

    for age in range(first, at.AGES):
        d_logit = ages[age].d_log_selectivity * (1.0 - ages[age].selectivity)
        values[at.SELECTIVITY_AGE].d_value -= d_logit * slope
        values[at.SELECTIVITY_SLOPE].d_value += d_logit * ((age + 1) - half_age)
    return part
