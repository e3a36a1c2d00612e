"""The one entry point of all 600 submodels."""

from seal_assess.compiled.compiling import inlined
from seal_assess.compiled.handles import OUTPUT, POINT, view_lanes
from seal_assess.compiled.lanes import broadcast
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured import likelihood, rates
from seal_assess.models.age_structured.dynamics import give_state, reverse_stock, run_stock
from seal_assess.models.age_structured.survival import old_mortality

# What a projection gives for each year, and the parts of the objective, in the order in which they are written below.
QUANTITIES = ("pups", "adults", "total", "mature", "breeding", "M0", "M1", "M_old", "F", "A")
LAST_PARTS = ("priors", "innovations", "catch_guard")  # One part for each kind of observation comes before them.


@inlined
def _report(handle: int) -> None:
    settings = at.view_settings(handle)[0]
    stock = at.view_stock(handle)
    output = view_lanes(handle, OUTPUT)
    for t in range(len(stock)):
        now = stock[t]
        seals = now.pups, now.adults, now.pups + now.adults, now.mature, now.mature * settings.female_share
        mortalities = now.pup_mortality, now.adult_mortality, old_mortality(handle, now.adult_mortality)
        for i, quantity in enumerate((*seals, *mortalities, now.fecundity, now.abortion)):
            if i < settings.quantities:
                output[i * len(stock) + t] = quantity
    if settings.numbers_out >= 0:
        give_state(handle)


def entry(handle: int) -> None:
    """Give either the yearly quantities, or the gradient, the objective and its parts."""
    settings = at.view_settings(handle)[0]
    priors = rates.fill_parameters(handle)
    innovations = rates.fill_rates(handle, at.view_covariates(handle))
    guard = run_stock(handle)
    if settings.quantities:
        _report(handle)
        return

    output = view_lanes(handle, OUTPUT)
    size = len(view_lanes(handle, POINT))
    parts = output[size + 1 :]
    for i in range(len(parts)):
        parts[i] = broadcast(0.0)
    likelihood.add_yearly_parts(handle, parts)
    if len(at.view_samples(handle)):
        parts[settings.age_part] = likelihood.age_part(handle)
    if len(at.view_counts(handle)):
        parts[settings.pregnancy_part] = likelihood.pregnancy_part(handle)
    for i, part in enumerate((priors, innovations, guard)):
        parts[len(parts) - len(LAST_PARTS) + i] = part
    output[size] = broadcast(0.0)
    for i in range(len(parts)):
        output[size] += parts[i]

    if settings.no_gradient:
        return
    reverse_stock(handle)
    rates.reverse_rates(handle)
    rates.reverse_parameters(handle)
