"""The stock through the years under given rates, and the derivatives back through them."""

from seal_assess.compiled.compiling import inlined, piece
from seal_assess.compiled.handles import OUTPUT, POINT, view_lanes
from seal_assess.compiled.lanes import Lanes, broadcast
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured.year import Impacts, first_year, first_year_adjoint, step, step_adjoint


@inlined
def take_state(handle: int) -> None:
    """The adults that arrive in the first year, from the point. `rates.py` takes the AR(1) terms."""
    given = view_lanes(handle, POINT)[at.view_settings(handle)[0].numbers_in :]
    numbers = at.view_numbers(handle)[0]
    for age in range(len(numbers)):
        numbers[age] = given[age]


@inlined
def give_state(handle: int) -> None:
    """All that the last year passes on, to the output."""
    settings = at.view_settings(handle)[0]
    output = view_lanes(handle, OUTPUT)
    years = len(at.view_years(handle))
    numbers = at.view_numbers(handle)[years]
    for age in range(len(numbers)):
        output[settings.numbers_out + age] = numbers[age]
    for which in range(4):
        output[settings.omega_out + which] = at.view_stock(handle)[years - 1].omega[which]


@inlined
def _restart(handle: int, t: int) -> None:
    known = at.view_known_ages(handle)
    numbers = at.view_numbers(handle)[t]
    at.view_stock(handle)[t].pups = broadcast(at.view_settings(handle)[0].restart_pups)
    for age in range(len(numbers)):
        numbers[age] = broadcast(known[age].restart_adults)


@piece
def run_stock(handle: int) -> Lanes:
    """Returns the guard's part of the objective."""
    settings = at.view_settings(handle)[0]
    years = at.view_years(handle)
    resumed = settings.numbers_in >= 0
    if resumed:
        take_state(handle)
    else:
        first_year(handle)
    penalty = broadcast(0.0)
    for t in range(len(years)):
        year = years[t]
        if t == settings.restart_year:
            _restart(handle, t)
        # `step_adjoint` is right only while these two factors are 1.
        impacts = Impacts(year.pup_catch, year.adult_catch, 1.0, year.pup_survival, 1.0)
        penalty += step(handle, t, impacts, (resumed or t > 0) and t != settings.restart_year)
    return penalty


@piece
def reverse_stock(handle: int) -> None:
    """Carry the derivatives that the data have left back to the yearly rates and to N_init."""
    years = at.view_years(handle)
    ages = at.view_ages(handle)
    d_sampled = at.view_d_sampled(handle)
    d_counted = at.view_d_counted(handle)
    for age in range(len(ages)):
        ages[age].d_numbers = ages[age].d_survival = broadcast(0.0)
    for t in range(len(years) - 1, -1, -1):
        year = years[t]
        step_adjoint(handle, t, t > 0)
        if year.sample >= 0:
            for age in range(len(ages)):
                ages[age].d_numbers += d_sampled[year.sample, age]
        if year.pregnancy >= 0:
            for age in range(len(ages)):
                ages[age].d_numbers += d_counted[year.pregnancy, age]
    first_year_adjoint(handle)
