"""An unhunted stock at a given density, whose ages have settled while it grows by a given factor each year."""

from seal_assess.compiled.handles import OUTPUT, POINT, view_lanes
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured.density_dependence import apply_density
from seal_assess.models.age_structured.rates import fill_parameters, fill_rates
from seal_assess.models.age_structured.survival import fill_survival, survival_in
from seal_assess.models.age_structured.year import births, count, survivorship

# A point begins with these. The density is (adults / N_init) ^ theta.
INPUTS = ("density", "growth")
_DENSITY, _GROWTH = range(len(INPUTS))
# The outputs are these, and then the survival of each age from 0. The first two are for each of this year's pups.
OUTPUTS = ("adults", "births", "M0", "M1", "F", "A")


def entry(handle: int) -> None:
    given = view_lanes(handle, POINT)
    now = at.view_stock(handle)[0]
    fill_parameters(handle)
    fill_rates(handle, at.view_covariates(handle))
    apply_density(handle, 0, given[_DENSITY])
    fill_survival(handle, 0)
    survival = survival_in(handle, 0)
    pup_survival = now.pup_survival * at.view_years(handle)[0].pup_survival

    yearlings = pup_survival / given[_GROWTH]
    survivorship(survival, given[_GROWTH], at.view_numbers(handle)[0])
    count(handle, 0)

    output = view_lanes(handle, OUTPUT)
    per_pup = yearlings * now.adults, yearlings * births(now, at.view_settings(handle)[0])
    for i, value in enumerate((*per_pup, now.pup_mortality, now.adult_mortality, now.fecundity, now.abortion)):
        output[i] = value
    output[len(OUTPUTS)] = pup_survival
    for age in range(len(survival)):
        output[len(OUTPUTS) + 1 + age] = survival[age]
