"""The one entry point of all 600 submodels."""

from seal_assess.compiled.compiling import inlined
from seal_assess.compiled.function import OUTPUT, POINT, view_lanes, view_lanes_table
from seal_assess.compiled.lanes import spread
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured.dynamics import reverse_stock, run_stock
from seal_assess.models.age_structured.likelihood import age_part, normal_part
from seal_assess.models.age_structured.rates import fill_parameters, fill_rates, reverse_rates

_QUANTITY_COUNT = len(at.QUANTITIES)


@inlined
def _report(handle: int) -> None:
    state, output = view_lanes_table(handle, at.AT_STATE), view_lanes(handle, OUTPUT)
    for t in range(len(state)):
        state[t, at.TOTAL] = state[t, at.PUPS] + state[t, at.ADULTS]
        state[t, at.BREEDING] = 0.5 * state[t, at.MATURE]
        for quantity in range(_QUANTITY_COUNT):
            output[quantity * len(state) + t] = state[t, quantity]


def entry(handle: int) -> None:
    """Give either the yearly quantities, or the gradient, the objective and its parts."""
    priors = fill_parameters(handle)
    innovations = fill_rates(handle)
    guard, pull = run_stock(handle)
    if at.view_settings(handle, at.AT_SETTINGS)[0].projecting:
        _report(handle)
        return

    surveys = normal_part(handle, int(at.AT_SURVEYS), int(at.PUPS), int(at.D_PUPS))
    fecundity = normal_part(handle, int(at.AT_FECUNDITY), int(at.RATE_F), int(at.D_F))
    ages = age_part(handle) if len(at.view_samples(handle, at.AT_SAMPLES)) else spread(0.0)
    reverse_stock(handle)
    reverse_rates(handle)

    output, size = view_lanes(handle, OUTPUT), len(view_lanes(handle, POINT))
    output[size] = surveys + fecundity + ages + priors + innovations + guard + pull
    output[size + 1], output[size + 2], output[size + 3] = surveys, fecundity, ages
    output[size + 4], output[size + 5], output[size + 6] = priors, innovations, guard
