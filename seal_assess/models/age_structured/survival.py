"""The survival of each age from one whelping to the next, and its adjoint.

The fit, the forecast, the closed loop, K and r_max all take it from here.
"""

from seal_assess.compiled.compiling import inlined, piece
from seal_assess.compiled.lanes import Lanes, broadcast
from seal_assess.compiled.special import exp
from seal_assess.compiled.sums import new_sum, plus, total
from seal_assess.models.age_structured import layout as at

_AT_SENESCENCE_AGE = 0.1  # The mortality that senescence adds at that age.


@inlined
def survival_in(handle: int, t: int) -> Lanes:
    """Of each age from 1 on. Where the adults' mortality never changes, the first year's serves for all."""
    return at.view_survival(handle)[t if at.view_rates(handle)[at.ADULT_MORTALITY].changes else 0]


@inlined
def old_mortality(handle: int, adult_mortality: Lanes) -> Lanes:
    """The old seals have a level of their own, and share every term with the other adults."""
    if not at.view_settings(handle)[0].two_levels:
        return adult_mortality
    values = at.view_values(handle)
    return adult_mortality * (values[at.M_OLD].value / values[at.M1].value)


@inlined
def _senescent_mortality(handle: int, age: int) -> Lanes:
    """Gompertz's law. `age` is an index, so the seals are a year older."""
    values = at.view_values(handle)
    years_past = (age + 1) - values[at.SENESCENCE_AGE].value
    return _AT_SENESCENCE_AGE * exp(values[at.SENESCENCE_SLOPE].value * years_past)


@piece
def _fill_senescence(handle: int) -> None:
    ages = at.view_ages(handle)
    senescence = at.view_settings(handle)[0].senescence
    for age in range(len(ages)):
        ages[age].senescent_survival = exp(-_senescent_mortality(handle, age)) if senescence else broadcast(1.0)
        ages[age].d_senescent_survival = broadcast(0.0)


@piece
def _senescence_adjoint(handle: int) -> None:
    ages = at.view_ages(handle)
    values = at.view_values(handle)
    onset, slope = values[at.SENESCENCE_AGE], values[at.SENESCENCE_SLOPE]
    for age in range(len(ages)):
        d_exponent = -ages[age].d_senescent_survival * ages[age].senescent_survival * _senescent_mortality(handle, age)
        ages[age].d_senescent_survival = broadcast(0.0)
        onset.d_value -= d_exponent * slope.value
        slope.d_value += d_exponent * ((age + 1) - onset.value)


@inlined
def fill_survival(handle: int, t: int) -> None:
    rates = at.view_rates(handle)
    stock = at.view_stock(handle)
    now = stock[t]
    if t == 0 or rates[at.PUP_MORTALITY].changes:
        now.pup_survival = exp(-now.pup_mortality)
    else:
        now.pup_survival = stock[0].pup_survival
    if t > 0 and not rates[at.ADULT_MORTALITY].changes:
        return

    if t == 0:
        _fill_senescence(handle)
    known = at.view_known_ages(handle)
    ages = at.view_ages(handle)
    survival = survival_in(handle, t)
    young = now.young_survival = exp(-now.adult_mortality)
    two_levels = at.view_settings(handle)[0].two_levels
    old = now.old_survival = exp(-old_mortality(handle, now.adult_mortality)) if two_levels else young
    for age in range(len(survival)):
        survival[age] = (young + (old - young) * known[age].old_weight) * ages[age].senescent_survival


@inlined
def survival_adjoint(handle: int, t: int) -> None:
    """Carries `d_survival` back to the mortalities, and leaves it at zero."""
    if t > 0 and not at.view_rates(handle)[at.ADULT_MORTALITY].changes:
        return
    now = at.view_stock(handle)[t]
    known = at.view_known_ages(handle)
    ages = at.view_ages(handle)
    if at.view_settings(handle)[0].senescence:
        young, old = now.young_survival, now.old_survival
        for age in range(len(ages)):
            ages[age].d_senescent_survival += ages[age].d_survival * (young + (old - young) * known[age].old_weight)
            ages[age].d_survival *= ages[age].senescent_survival
        if t == 0:
            _senescence_adjoint(handle)
    of_all = of_old = new_sum()
    for age in range(len(ages)):
        d_survival = ages[age].d_survival
        ages[age].d_survival = broadcast(0.0)
        of_all = plus(of_all, d_survival)
        of_old = plus(of_old, d_survival * known[age].old_weight)
    d_old = total(of_old)
    now.d_adult_mortality -= (total(of_all) - d_old) * now.young_survival
    if at.view_settings(handle)[0].two_levels:
        values = at.view_values(handle)
        d_log_old_mortality = -d_old * now.old_survival * old_mortality(handle, now.adult_mortality)
        now.d_adult_mortality += d_log_old_mortality / now.adult_mortality
        values[at.M_OLD].d_value += d_log_old_mortality / values[at.M_OLD].value
        values[at.M1].d_value -= d_log_old_mortality / values[at.M1].value
