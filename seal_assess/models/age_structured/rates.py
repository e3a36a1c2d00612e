"""From a point to parameters and yearly rates, and the derivatives back again."""

import math

from seal_assess.compiled.compiling import piece
from seal_assess.compiled.function import OUTPUT, POINT, view_lanes, view_lanes_table
from seal_assess.compiled.lanes import Lanes, spread
from seal_assess.compiled.special import exp
from seal_assess.models.age_structured import layout as at

HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)


@piece
def fill_parameters(handle: int) -> Lanes:
    """Put each parameter on its natural scale. Returns the priors' part of the objective."""
    point, values = view_lanes(handle, POINT), view_lanes_table(handle, at.AT_VALUES)
    parameters = at.view_parameters(handle, at.AT_PARAMETERS)
    priors = spread(0.0)
    for i in range(len(parameters)):
        parameter = parameters[i]
        value, slope, derivative = spread(parameter.offset), spread(parameter.factor), spread(0.0)
        if parameter.position >= 0:
            if parameter.exponential:
                slope *= exp(point[parameter.position])
                value += slope
            else:
                value += slope * point[parameter.position]
            if parameter.prior_sd > 0:
                residual = (value - parameter.prior_mean) / parameter.prior_sd
                priors += 0.5 * residual * residual + (math.log(parameter.prior_sd) + HALF_LOG_TWO_PI)
                derivative = residual / parameter.prior_sd
        values[at.VALUE, i], values[at.SLOPE, i], values[at.DERIVATIVE, i] = value, slope, derivative
    return priors


@piece
def fill_rates(handle: int) -> Lanes:
    """Each rate is a level, a driver term and an AR(1) term, on its link scale. Returns the innovations' part."""
    point, values = view_lanes(handle, POINT), view_lanes_table(handle, at.AT_VALUES)
    settings, years = at.view_settings(handle, at.AT_SETTINGS)[0], at.view_years(handle, at.AT_YEARS)
    state = view_lanes_table(handle, at.AT_STATE)
    innovations = spread(0.0)
    for rate in range(4):
        first = at.FIRST_OF_RATES + 4 * rate
        beta_resource = values[at.VALUE, first + at.BETA_RESOURCE]
        beta_competitor = values[at.VALUE, first + at.BETA_COMPETITOR]
        phi, sigma = values[at.VALUE, first + at.PHI], values[at.VALUE, first + at.SIGMA]
        sign = 1.0 if rate == at.FECUNDITY else -1.0
        column = at.RATE_M0 + rate + (rate > at.ADULT_MORTALITY)
        level = values[at.VALUE, at.M0 + rate + (rate > at.ADULT_MORTALITY)]
        omega, value = spread(0.0), level
        for t in range(len(years)):
            if settings.varies[rate]:
                year = years[t]
                omega *= phi
                if year.innovation[rate] >= 0:
                    u = point[year.innovation[rate]]
                    omega += sigma * u
                    innovations += 0.5 * u * u + HALF_LOG_TWO_PI
                state[t, at.OMEGA + rate] = omega
                drivers = beta_resource * year.resource[rate] - beta_competitor * year.competitor[rate]
                value = level * exp(sign * drivers + omega)
                if rate >= at.FECUNDITY:
                    value /= 1.0 - level + value
            state[t, column] = value

    old_to_young = values[at.VALUE, at.M_OLD] / values[at.VALUE, at.M1] if settings.two_levels else spread(1.0)
    pup = young = old = spread(0.0)
    for t in range(len(years)):
        state[t, at.RATE_M_OLD] = state[t, at.RATE_M1] * old_to_young
        if t == 0 or settings.varies[at.PUP_MORTALITY]:
            pup = exp(-state[t, at.RATE_M0])
        if t == 0 or settings.varies[at.ADULT_MORTALITY]:
            young = exp(-state[t, at.RATE_M1])
            old = exp(-state[t, at.RATE_M_OLD]) if settings.two_levels else young
        state[t, at.PUP_SURVIVAL], state[t, at.YOUNG_SURVIVAL], state[t, at.OLD_SURVIVAL] = pup, young, old
        if settings.fecundity_known:
            state[t, at.RATE_F] = spread(years[t].fecundity)
        state[t, at.D_F] = state[t, at.D_PUPS] = spread(0.0)
    return innovations


@piece
def reverse_rates(handle: int) -> None:
    """Carry the derivatives in the yearly rates back to the point."""
    point, gradient = view_lanes(handle, POINT), view_lanes(handle, OUTPUT)
    settings, years = at.view_settings(handle, at.AT_SETTINGS)[0], at.view_years(handle, at.AT_YEARS)
    state, values = view_lanes_table(handle, at.AT_STATE), view_lanes_table(handle, at.AT_VALUES)
    parameters = at.view_parameters(handle, at.AT_PARAMETERS)
    for rate in range(4):
        first = at.FIRST_OF_RATES + 4 * rate
        level_row = at.M0 + rate + (rate > at.ADULT_MORTALITY)
        if not settings.varies[rate] and parameters[level_row].position < 0:
            continue
        phi, sigma = values[at.VALUE, first + at.PHI], values[at.VALUE, first + at.SIGMA]
        d_level = d_old_level = d_resource = d_competitor = d_phi = d_sigma = d_omega = spread(0.0)
        for t in range(len(years) - 1, -1, -1):
            # The derivative in the rate on its link scale.
            if rate == at.PUP_MORTALITY:
                d_link = -state[t, at.D_PUP_SURVIVAL] * state[t, at.PUP_SURVIVAL] * state[t, at.RATE_M0]
            elif rate == at.ADULT_MORTALITY:
                d_old = -state[t, at.D_OLD_SURVIVAL] * state[t, at.OLD_SURVIVAL] * state[t, at.RATE_M_OLD]
                d_link = d_old - state[t, at.D_YOUNG_SURVIVAL] * state[t, at.YOUNG_SURVIVAL] * state[t, at.RATE_M1]
                d_old_level += d_old
            elif rate == at.FECUNDITY:
                d_link = state[t, at.D_F] * state[t, at.RATE_F] * (1.0 - state[t, at.RATE_F])
            else:
                d_link = state[t, at.D_A] * state[t, at.RATE_A] * (1.0 - state[t, at.RATE_A])
            d_level += d_link
            if settings.varies[rate]:
                year = years[t]
                d_resource += d_link * year.resource[rate]
                d_competitor += d_link * year.competitor[rate]
                d_phi += d_omega * state[t, at.OMEGA + rate]
                d_omega = d_link + phi * d_omega
                if year.innovation[rate] >= 0:
                    u = point[year.innovation[rate]]
                    gradient[year.innovation[rate]] = u + sigma * d_omega
                    d_sigma += d_omega * u

        level = values[at.VALUE, level_row]
        if rate == at.ADULT_MORTALITY and settings.two_levels:
            values[at.DERIVATIVE, at.M_OLD] += d_old_level / values[at.VALUE, at.M_OLD]
            d_level -= d_old_level
        values[at.DERIVATIVE, level_row] += d_level / (level * (1.0 - level) if rate >= at.FECUNDITY else level)
        sign = 1.0 if rate == at.FECUNDITY else -1.0
        values[at.DERIVATIVE, first + at.BETA_RESOURCE] += sign * d_resource
        values[at.DERIVATIVE, first + at.BETA_COMPETITOR] -= sign * d_competitor
        values[at.DERIVATIVE, first + at.PHI] += d_phi
        values[at.DERIVATIVE, first + at.SIGMA] += d_sigma

    for i in range(len(parameters)):
        if parameters[i].position >= 0:
            gradient[parameters[i].position] = values[at.DERIVATIVE, i] * values[at.SLOPE, i]
