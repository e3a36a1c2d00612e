"""The stock through the years under given rates, and the derivatives back through them."""

from seal_assess.compiled.compiling import inlined, piece
from seal_assess.compiled.handles import OUTPUT, POINT, view_lanes
from seal_assess.compiled.lanes import Lanes, broadcast, select_less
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
def _meet_future(handle: int, t: int) -> tuple[Lanes, Lanes]:
    """Changes the mortalities of a year after the data. Returns the shares of pups and adults that its events spare.

    A point with no numbers for the events gets their mean effect.
    """
    settings = at.view_settings(handle)[0]
    events = at.view_events(handle)
    now = at.view_stock(handle)[t]
    factors = at.view_years(handle)[t].factors
    now.pup_mortality *= factors[at.PUP_MORTALITY]
    now.adult_mortality *= factors[at.ADULT_MORTALITY]
    pups = adults = broadcast(1.0)
    for number in range(len(events)):
        event = events[number]
        spared = broadcast(1.0 - event.share * event.probability)
        if settings.events_in >= 0:
            drawn = view_lanes(handle, POINT)[settings.events_in + (t - settings.data_years) * len(events) + number]
            spared = select_less(drawn, event.threshold, 1.0 - event.share, 1.0)
        if event.kills_adults:
            adults *= spared
        else:
            pups *= spared
    return pups, adults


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
        # `step_adjoint` is right only for the data years, in which the births and the adults have no factor.
        births = 1.0
        pups = adults = broadcast(1.0)
        if t >= settings.data_years:
            births = year.factors[at.BIRTHS]
            pups, adults = _meet_future(handle, t)
        impacts = Impacts(year.pup_catch, year.adult_catch, births, pups * year.pup_survival, adults)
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
