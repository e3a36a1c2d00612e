"""Density dependence: the stock is its own competitor. It acts within the year, since it needs that year's adults."""

from seal_assess.compiled.compiling import inlined, piece
from seal_assess.compiled.lanes import Lanes, broadcast, select_less
from seal_assess.compiled.special import exp, log
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured.rates import link_adjoint, with_effect


@inlined
def relative_density(handle: int, t: int) -> Lanes:
    """(adults / N_init) ^ theta. The covariate is one less."""
    adults = at.view_stock(handle)[t].adults
    theta = at.view_settings(handle)[0].theta
    share = select_less(adults, 1e-9, 1e-9, adults) / at.view_values(handle)[at.N_INIT].value
    return share if theta == 1.0 else exp(theta * log(share))


@piece
def apply_density(handle: int, t: int, density: Lanes) -> None:
    now = at.view_stock(handle)[t]
    rates = at.view_rates(handle)
    values = at.view_values(handle)
    for which in range(4):
        rate = rates[which]
        if rate.density_coefficient >= 0:
            effect = rate.density_sign * values[rate.density_coefficient].value * (density - 1.0)
            now.rates[which] = with_effect(now.rates[which], effect, rate.logit)


@piece
def density_adjoint(handle: int, t: int) -> None:
    """The term adds to each link, so the rates keep their derivatives for the terms that came before it."""
    now = at.view_stock(handle)[t]
    rates = at.view_rates(handle)
    values = at.view_values(handle)
    n_init = values[at.N_INIT]
    d_density = broadcast(0.0)
    density = relative_density(handle, t)
    for which in range(4):
        rate = rates[which]
        if rate.density_coefficient >= 0:
            coefficient = values[rate.density_coefficient]
            d_effect = rate.density_sign * link_adjoint(now, which, rate.logit)
            coefficient.d_value += d_effect * (density - 1.0)
            d_density += d_effect * coefficient.value
    d_log_share = d_density * at.view_settings(handle)[0].theta * density
    now.d_adults += select_less(now.adults, 1e-9, 0.0, d_log_share / now.adults)
    n_init.d_value -= d_log_share / n_init.value
