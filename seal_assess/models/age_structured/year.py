"""The population's year: one step and its adjoint. The fit, the forecast and the closed loop all call it.

`now` is the stock at whelping, and `numbers` has its adults by age. An adjoint takes the derivatives in what its part
made, and gives those in what the part used. `ages[a].d_numbers` moves back a year with each `step_adjoint`.
"""

from typing import NamedTuple

from seal_assess.compiled.compiling import inlined
from seal_assess.compiled.lanes import Lanes, broadcast
from seal_assess.compiled.records import Record, Records
from seal_assess.compiled.sums import new_sum, plus, total
from seal_assess.models.age_structured import hunt
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured.density_dependence import apply_density, density_adjoint, relative_density
from seal_assess.models.age_structured.survival import fill_survival, survival_adjoint, survival_in


class Impacts(NamedTuple):
    """What acts on the stock from outside in one year. The last three are factors."""

    pup_catch: Lanes
    adult_catch: Lanes
    births: Lanes
    pups_spared: Lanes  # After the catch, as by poor ice or by a disease.
    adults_spared: Lanes


@inlined
def step(handle: int, t: int, impacts: Impacts, whelps: bool) -> Lanes:
    """From the adults that arrive in year t to those of the next. Returns the penalty of the catch's guard.

    Without `whelps`, the year's pups are given.
    """
    settings = at.view_settings(handle)[0]
    now = at.view_stock(handle)[t]
    numbers = at.view_numbers(handle)[t]

    count(handle, t)
    if settings.density_dependent:
        apply_density(handle, t, relative_density(handle, t))
    fill_survival(handle, t)
    if whelps:
        now.pups = births(now, settings) * impacts.births

    guarded = t < settings.data_years
    penalty = hunt.catch_pups(now, impacts.pup_catch, guarded, settings)
    if settings.aged_catch:
        left = at.view_left(handle)
        penalty += hunt.catch_by_age(now, numbers, impacts.adult_catch, guarded, at.view_known_ages(handle), left)
        numbers = left
    else:
        penalty += hunt.catch_pro_rata(now, impacts.adult_catch, guarded)
    now.recruits *= impacts.pups_spared
    now.spared *= impacts.adults_spared

    ageing(now, numbers, survival_in(handle, t), at.view_numbers(handle)[t + 1])
    return penalty


@inlined
def step_adjoint(handle: int, t: int, whelps: bool) -> None:
    """Of a data year, whose impacts are those of `dynamics.run_stock`: `births` and `adults_spared` are 1 there.

    It has no term for those two. A fit that gives them another value must first add their factors here.
    """
    settings = at.view_settings(handle)[0]
    year = at.view_years(handle)[t]
    now = at.view_stock(handle)[t]
    numbers = at.view_numbers(handle)[t]
    ages = at.view_ages(handle)

    if settings.aged_catch:
        known = at.view_known_ages(handle)
        left = at.view_left(handle)
        hunt.catch_by_age(now, numbers, year.adult_catch, True, known, left)  # The years share `left`.
        d_recruits, _ = ageing_adjoint(now, left, survival_in(handle, t), ages)
        hunt.catch_by_age_adjoint(numbers, year.adult_catch, known, ages)
    else:
        d_recruits, d_spared = ageing_adjoint(now, numbers, survival_in(handle, t), ages)
        hunt.catch_pro_rata_adjoint(now, d_spared)
    hunt.catch_pups_adjoint(now, d_recruits * year.pup_survival)

    if whelps:
        births_adjoint(now, settings)
    survival_adjoint(handle, t)
    if settings.density_dependent:
        density_adjoint(handle, t)
    count_adjoint(handle, t)


@inlined
def count(handle: int, t: int) -> None:
    now = at.view_stock(handle)[t]
    numbers = at.view_numbers(handle)[t]
    adults = mature = new_sum()
    if at.view_settings(handle)[0].maturity_estimated:
        ages = at.view_ages(handle)
        for age in range(len(numbers)):
            adults = plus(adults, numbers[age])
            mature = plus(mature, ages[age].maturity * numbers[age])
    else:
        maturity = at.view_maturity(handle)[t]
        for age in range(len(numbers)):
            adults = plus(adults, numbers[age])
            mature = plus(mature, maturity[age] * numbers[age])
    now.adults = total(adults)
    now.mature = total(mature)
    now.d_adults = now.d_mature = broadcast(0.0)


@inlined
def count_adjoint(handle: int, t: int) -> None:
    now = at.view_stock(handle)[t]
    ages = at.view_ages(handle)
    d_adults, d_mature = now.d_adults, now.d_mature
    if at.view_settings(handle)[0].maturity_estimated:
        numbers = at.view_numbers(handle)[t]
        for age in range(len(ages)):
            ages[age].d_numbers += d_adults + d_mature * ages[age].maturity
            ages[age].d_maturity += d_mature * numbers[age]
    else:
        maturity = at.view_maturity(handle)[t]
        for age in range(len(ages)):
            ages[age].d_numbers += d_adults + d_mature * maturity[age]


@inlined
def births(now: Record, settings: Record) -> Lanes:
    return (1.0 - now.abortion) * now.fecundity * settings.female_share * now.mature


@inlined
def births_adjoint(now: Record, settings: Record) -> None:
    d_litters = now.d_pups * settings.female_share
    now.d_fecundity += d_litters * (1.0 - now.abortion) * now.mature
    now.d_abortion -= d_litters * now.fecundity * now.mature
    now.d_mature += d_litters * (1.0 - now.abortion) * now.fecundity


@inlined
def ageing(now: Record, numbers: Lanes, survival: Lanes, later: Lanes) -> None:
    plus_group = len(numbers) - 1
    spared = now.spared
    later[0] = now.recruits * now.pup_survival
    for age in range(plus_group):
        later[age + 1] = numbers[age] * survival[age] * spared
    later[plus_group] += numbers[plus_group] * survival[plus_group] * spared


@inlined
def ageing_adjoint(now: Record, numbers: Lanes, survival: Lanes, ages: Records) -> tuple[Lanes, Lanes]:
    """Returns the derivatives in the recruits and in the share spared."""
    plus_group = len(numbers) - 1
    spared = now.spared
    d_recruits = ages[0].d_numbers * now.pup_survival
    now.d_pup_mortality -= d_recruits * now.recruits
    d_spared = new_sum()
    for age in range(len(numbers)):
        d_survivors = ages[min(age + 1, plus_group)].d_numbers
        worth = d_survivors * numbers[age]
        d_spared = plus(d_spared, worth * survival[age])
        ages[age].d_survival += worth * spared
        ages[age].d_numbers = d_survivors * survival[age] * spared
    return d_recruits, total(d_spared)


@inlined
def survivorship(survival: Lanes, growth: Lanes, numbers: Lanes) -> Lanes:
    """Fills the adults of each age for each yearling, in a stock that grows by a steady factor. Returns their sum."""
    plus_group = len(numbers) - 1
    alive = broadcast(1.0)
    adults = broadcast(0.0)
    for age in range(plus_group):
        numbers[age] = alive
        adults += alive
        alive *= survival[age] / growth
    numbers[plus_group] = alive / (1.0 - survival[plus_group] / growth)
    return adults + numbers[plus_group]


@inlined
def first_year(handle: int) -> None:
    """The adults are spread by this year's survivorship, and the pups are those that would give its yearlings."""
    now = at.view_stock(handle)[0]
    numbers = at.view_numbers(handle)[0]
    fill_survival(handle, 0)
    yearlings = at.view_values(handle)[at.N_INIT].value / survivorship(survival_in(handle, 0), 1.0, numbers)
    for age in range(len(numbers)):
        numbers[age] *= yearlings
    now.pups = yearlings / now.pup_survival


@inlined
def first_year_adjoint(handle: int) -> None:
    now = at.view_stock(handle)[0]
    numbers = at.view_numbers(handle)[0]
    survival = survival_in(handle, 0)
    ages = at.view_ages(handle)
    n_init = at.view_values(handle)[at.N_INIT]
    plus_group = len(numbers) - 1
    ages[0].d_numbers += now.d_pups / now.pup_survival
    now.d_pup_mortality += now.d_pups * now.pups
    d_n_init = of_older_ages = broadcast(0.0)
    for age in range(len(numbers)):
        d_n_init += ages[age].d_numbers * numbers[age]
    d_n_init /= n_init.value
    n_init.d_value += d_n_init
    for age in range(plus_group, -1, -1):
        d_log_survivorship = numbers[age] * (ages[age].d_numbers - d_n_init)
        if age == plus_group:
            ages[age].d_survival += d_log_survivorship / (1.0 - survival[age])
        else:
            ages[age].d_survival += of_older_ages / survival[age]
        of_older_ages += d_log_survivorship
    survival_adjoint(handle, 0)
