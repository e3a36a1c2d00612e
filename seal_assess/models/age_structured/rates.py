"""From a point to parameters, yearly rates and maturity, each with its adjoint."""

import math

from seal_assess.compiled.compiling import inlined, piece
from seal_assess.compiled.handles import OUTPUT, POINT, view_lanes
from seal_assess.compiled.lanes import Lanes, broadcast
from seal_assess.compiled.records import Record
from seal_assess.compiled.special import exp, log
from seal_assess.models.age_structured import layout as at

HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)


@inlined
def _prior(form: int, first: float, second: float, value: Lanes) -> tuple[Lanes, Lanes]:
    """Minus the log density, without its constant, and the derivative."""
    if form == at.NORMAL:
        residual = (value - first) / second
        return 0.5 * residual * residual, residual / second
    if form == at.LOGNORMAL:
        residual = (log(value) - first) / second
        return 0.5 * residual * residual + log(value), (residual / second + 1.0) / value
    if form == at.BETA:
        part, derivative = -(second - 1.0) * log(1.0 - value), (second - 1.0) / (1.0 - value)
    else:
        part, derivative = second * value, broadcast(second)
    if first == 1.0:  # The value may then be zero.
        return part, derivative
    return part - (first - 1.0) * log(value), derivative - (first - 1.0) / value


@piece
def fill_parameters(handle: int) -> Lanes:
    """Put each parameter on its natural scale. Returns the priors' part of the objective."""
    point = view_lanes(handle, POINT)
    values = at.view_values(handle)
    parameters = at.view_parameters(handle)
    priors = broadcast(0.0)
    for i in range(len(parameters)):
        parameter = parameters[i]
        filled = values[i]
        value = broadcast(parameter.offset)
        slope = broadcast(parameter.factor)
        d_value = broadcast(0.0)
        if parameter.position >= 0:
            if parameter.exponential:
                slope *= exp(point[parameter.position])
                value += slope
            else:
                value += slope * point[parameter.position]
            if parameter.prior != at.NO_PRIOR:
                part, d_value = _prior(parameter.prior, parameter.first_shape, parameter.second_shape, value)
                priors += part + parameter.constant
        filled.value, filled.slope, filled.d_value = value, slope, d_value
    return priors


@piece
def reverse_parameters(handle: int) -> None:
    gradient = view_lanes(handle, OUTPUT)
    values = at.view_values(handle)
    parameters = at.view_parameters(handle)
    for i in range(len(parameters)):
        if parameters[i].position >= 0:
            gradient[parameters[i].position] = values[i].d_value * values[i].slope


@inlined
def with_effect(level: Lanes, effect: Lanes, logit: bool) -> Lanes:
    """The rate whose logit, or else whose logarithm, is that of the level plus the effect."""
    value = level * exp(effect)
    return value / (1.0 - level + value) if logit else value


@inlined
def link_adjoint(now: Record, which: int, logit: bool) -> Lanes:
    """The derivative in a rate's link."""
    d_link = now.d_rates[which] * now.rates[which]
    return d_link * (1.0 - now.rates[which]) if logit else d_link


@piece
def _fill_rate(handle: int, which: int, covariates: Lanes) -> Lanes:
    """On its link scale a rate is a level, plus its terms, plus an AR(1) process. Returns the innovations' part."""
    point = view_lanes(handle, POINT)
    values = at.view_values(handle)
    years = at.view_years(handle)
    stock = at.view_stock(handle)
    terms = at.view_terms(handle)
    rate = at.view_rates(handle)[which]
    settings = at.view_settings(handle)[0]
    level = values[rate.level].value
    phi = values[rate.phi].value
    sigma = values[rate.sigma].value
    value = level
    omega = point[settings.omega_in + which] if settings.omega_in >= 0 else broadcast(0.0)
    innovations = broadcast(0.0)
    for t in range(len(years)):
        now = stock[t]
        position = years[t].innovation[which]
        if rate.varies:
            omega *= phi
            if position >= 0:
                omega += sigma * point[position]
                innovations += 0.5 * point[position] * point[position] + HALF_LOG_TWO_PI
            now.omega[which] = effect = omega
            for term in range(rate.first_term, rate.end_of_terms):
                effect += values[terms[term].coefficient].value * covariates[t * len(terms) + term]
            value = with_effect(level, effect, rate.logit)
        now.rates[which] = value
        now.d_rates[which] = broadcast(0.0)
    return innovations


@piece
def _reverse_rate(handle: int, which: int) -> None:
    point = view_lanes(handle, POINT)
    gradient = view_lanes(handle, OUTPUT)
    years = at.view_years(handle)
    stock = at.view_stock(handle)
    terms = at.view_terms(handle)
    covariates = at.view_covariates(handle)
    rate = at.view_rates(handle)[which]
    values = at.view_values(handle)
    if not rate.varies and at.view_parameters(handle)[rate.level].position < 0:
        return
    level = values[rate.level].value
    phi = values[rate.phi].value
    sigma = values[rate.sigma].value
    d_level = d_phi = d_sigma = d_omega = broadcast(0.0)
    for t in range(len(years) - 1, -1, -1):
        now = stock[t]
        position = years[t].innovation[which]
        d_link = link_adjoint(now, which, rate.logit)
        d_level += d_link
        if rate.varies:
            for term in range(rate.first_term, rate.end_of_terms):
                values[terms[term].coefficient].d_value += d_link * covariates[t * len(terms) + term]
            d_phi += d_omega * now.omega[which]
            d_omega = d_link + phi * d_omega
            if position >= 0:
                gradient[position] = point[position] + sigma * d_omega
                d_sigma += d_omega * point[position]
    values[rate.level].d_value += d_level / (level * (1.0 - level) if rate.logit else level)
    values[rate.phi].d_value += d_phi
    values[rate.sigma].d_value += d_sigma


@piece
def _fill_maturity(handle: int) -> None:
    ages = at.view_ages(handle)
    values = at.view_values(handle)
    half_age = values[at.MATURITY_AGE].value
    slope = values[at.MATURITY_SLOPE].value
    for age in range(len(ages)):
        ages[age].maturity = 1.0 / (1.0 + exp(slope * (half_age - (age + 1))))
        ages[age].d_maturity = broadcast(0.0)


@piece
def _reverse_maturity(handle: int) -> None:
    ages = at.view_ages(handle)
    values = at.view_values(handle)
    half_age = values[at.MATURITY_AGE]
    slope = values[at.MATURITY_SLOPE]
    for age in range(len(ages)):
        d_logit = ages[age].d_maturity * ages[age].maturity * (1.0 - ages[age].maturity)
        half_age.d_value -= d_logit * slope.value
        slope.d_value += d_logit * ((age + 1) - half_age.value)


@inlined
def fill_rates(handle: int, covariates: Lanes) -> Lanes:
    """All that does not depend on the stock. Returns the innovations' part of the objective."""
    settings = at.view_settings(handle)[0]
    innovations = broadcast(0.0)
    for which in range(4):
        innovations += _fill_rate(handle, which, covariates)
    if settings.fecundity_known:
        years = at.view_years(handle)
        stock = at.view_stock(handle)
        for t in range(len(years)):
            stock[t].fecundity = broadcast(years[t].fecundity)
    if settings.maturity_estimated:
        _fill_maturity(handle)
    return innovations


@inlined
def reverse_rates(handle: int) -> None:
    if at.view_settings(handle)[0].maturity_estimated:
        _reverse_maturity(handle)
    for which in range(4):
        _reverse_rate(handle, which)
