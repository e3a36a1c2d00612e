"""One future year of eight stocks, each with its own catch and its own future. A closed loop calls it year by year."""

from seal_assess.compiled.handles import OUTPUT, POINT, view_lanes
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured.dynamics import give_state, take_state
from seal_assess.models.age_structured.rates import fill_parameters, fill_rates
from seal_assess.models.age_structured.year import Impacts, step

# A point begins with these, and then the covariate of each term. The last five are factors.
INPUTS = ("pup_deaths", "adult_deaths", "births", "pups", "adults", "M0", "M1")
_PUP_DEATHS, _ADULT_DEATHS, _BIRTHS, _PUPS, _ADULTS, _M0, _M1 = range(len(INPUTS))
# The outputs begin with these.
OUTPUTS = ("pups", "adults", "mature", "F", "A", "pups_killed", "adults_killed")


def entry(handle: int) -> None:
    given = view_lanes(handle, POINT)
    now = at.view_stock(handle)[0]
    fill_parameters(handle)
    fill_rates(handle, given[len(INPUTS) :])
    now.pup_mortality *= given[_M0]
    now.adult_mortality *= given[_M1]
    take_state(handle)
    impacts = Impacts(given[_PUP_DEATHS], given[_ADULT_DEATHS], given[_BIRTHS], given[_PUPS], given[_ADULTS])
    step(handle, 0, impacts, True)
    give_state(handle)

    # Fewer births count as more abortions, so that only a late sample of females shows them.
    abortion = 1.0 - (1.0 - now.abortion) * impacts.births
    output = view_lanes(handle, OUTPUT)
    for i, value in enumerate(
        (now.pups, now.adults, now.mature, now.fecundity, abortion, now.pups_killed, now.adults_killed)
    ):
        output[i] = value
