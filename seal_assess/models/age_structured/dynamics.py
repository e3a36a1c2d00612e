"""The stock from year to year under given rates, and the adjoint of that recursion."""

from seal_assess.compiled.compiling import inlined, piece
from seal_assess.compiled.function import view_lanes_table
from seal_assess.compiled.lanes import Lanes, if_less, spread
from seal_assess.models.age_structured import layout as at

PLUS_GROUP = at.AGES - 1
# The guard acts where a catch would leave fewer animals than this.
GUARD_FLOOR = 1.0
_GUARD_WEIGHT = 1e-4
_RELAXED_WEIGHT = 50.0  # A shortfall of a tenth of the catch is one standard deviation.


@inlined
def _guard(left: Lanes) -> tuple[Lanes, Lanes]:
    """What a catch leaves, bent smoothly to stay above zero; and how far it fell short of the floor."""
    shortfall = if_less(left, GUARD_FLOOR, GUARD_FLOOR - left, 0.0)
    return if_less(left, GUARD_FLOOR, GUARD_FLOOR**2 / (GUARD_FLOOR + shortfall), left), shortfall


@inlined
def _guard_slope(guarded: Lanes) -> Lanes:
    return if_less(guarded, GUARD_FLOOR, guarded * guarded * GUARD_FLOOR**-2, 1.0)


@piece
def run_stock(handle: int) -> tuple[Lanes, Lanes]:
    """Fill the numbers at age, pups and adults of every year. Returns the guard's part of the objective, and a pull.

    The guard on the pups is a wall to a sampler. A relaxed run lets a cohort go negative instead, against a gentle
    pull, and the draws in which that happens are dropped afterwards. Where every catch is borne, the two are equal.
    """
    settings, years = at.view_settings(handle, at.AT_SETTINGS)[0], at.view_years(handle, at.AT_YEARS)
    state, numbers = view_lanes_table(handle, at.AT_STATE), view_lanes_table(handle, at.AT_NUMBERS)
    old_weight = settings.old_weight

    # The first year's adults are spread by that year's survivorship.
    young, older = state[0, at.YOUNG_SURVIVAL], state[0, at.OLD_SURVIVAL] - state[0, at.YOUNG_SURVIVAL]
    survivorship, total = spread(1.0), spread(0.0)
    for age in range(at.AGES):
        survival = young + older * old_weight[age]
        numbers[0, age] = survivorship / (1.0 - survival) if age == PLUS_GROUP else survivorship
        total += numbers[0, age]
        survivorship *= survival
    scale = view_lanes_table(handle, at.AT_VALUES)[at.VALUE, at.N_INIT] / total
    for age in range(at.AGES):
        numbers[0, age] *= scale

    penalty = pull = spread(0.0)
    for t in range(len(years)):
        year = years[t]
        if t == settings.restart_year:
            for age in range(at.AGES):
                numbers[t, age] = spread(settings.restart_stock[age + 1])
        # Two running sums each, so that an addition need not wait for the one before it.
        adults = mature = other_adults = other_mature = spread(0.0)
        for age in range(0, at.AGES, 2):
            adults += numbers[t, age]
            other_adults += numbers[t, age + 1]
            mature += year.maturity[age] * numbers[t, age]
            other_mature += year.maturity[age + 1] * numbers[t, age + 1]
        adults += other_adults
        mature += other_mature
        pups = (1.0 - state[t, at.RATE_A]) * state[t, at.RATE_F] * 0.5 * mature
        if t == 0:
            pups = numbers[0, 0] / state[0, at.PUP_SURVIVAL]
        if t == settings.restart_year:
            pups = spread(settings.restart_stock[0])

        if t < settings.data_years:
            adults_left, adult_shortfall = _guard(adults - year.adult_catch)
            pups_left, pup_shortfall = _guard(pups - year.pup_catch)
            penalty += _GUARD_WEIGHT * adult_shortfall * adult_shortfall
            state[t, at.D_ADULTS] = -2 * _GUARD_WEIGHT * adult_shortfall
            state[t, at.ADULT_GUARD_SLOPE] = _guard_slope(adults_left)
            if settings.relaxed:
                weight = _RELAXED_WEIGHT / (year.pup_catch + 100.0) ** 2
                pull += weight * pup_shortfall * pup_shortfall
                pups_left, state[t, at.PUP_GUARD_SLOPE] = pups - year.pup_catch, spread(1.0)
            else:
                weight = _GUARD_WEIGHT
                penalty += weight * pup_shortfall * pup_shortfall
                state[t, at.PUP_GUARD_SLOPE] = _guard_slope(pups_left)
            state[t, at.D_PUPS] = -2 * weight * pup_shortfall
            spared = adults_left / adults
        else:
            spared = if_less(year.adult_catch, adults, 1.0 - year.adult_catch / adults, 0.0)
            pups_left = if_less(year.pup_catch, pups, pups - year.pup_catch, 0.0)
        state[t, at.PUPS], state[t, at.ADULTS], state[t, at.MATURE] = pups, adults, mature
        state[t, at.SPARED], state[t, at.RECRUITS] = spared, pups_left

        young = spared * state[t, at.YOUNG_SURVIVAL]
        older = spared * state[t, at.OLD_SURVIVAL] - young
        numbers[t + 1, 0] = pups_left * state[t, at.PUP_SURVIVAL]
        for age in range(PLUS_GROUP):
            numbers[t + 1, age + 1] = numbers[t, age] * (young + older * old_weight[age])
        numbers[t + 1, PLUS_GROUP] += numbers[t, PLUS_GROUP] * (young + older * old_weight[PLUS_GROUP])
    return penalty, pull


@piece
def reverse_stock(handle: int) -> None:
    """Carry the derivatives in pups and in numbers at age back through the years, to the rates and to N_init."""
    settings, years = at.view_settings(handle, at.AT_SETTINGS)[0], at.view_years(handle, at.AT_YEARS)
    state, numbers = view_lanes_table(handle, at.AT_STATE), view_lanes_table(handle, at.AT_NUMBERS)
    values, by_age = view_lanes_table(handle, at.AT_VALUES), view_lanes_table(handle, at.AT_BY_AGE)
    d_sampled = view_lanes_table(handle, at.AT_D_SAMPLED)
    old_weight = settings.old_weight
    for age in range(at.AGES):
        by_age[at.D_NUMBERS, age] = spread(0.0)

    d_pups = spread(0.0)
    for t in range(len(years) - 1, -1, -1):
        year = years[t]
        young, older = state[t, at.YOUNG_SURVIVAL], state[t, at.OLD_SURVIVAL] - state[t, at.YOUNG_SURVIVAL]
        spared, d_recruits = state[t, at.SPARED], by_age[at.D_NUMBERS, 0]
        of_all = of_old = spread(0.0)
        for age in range(at.AGES):
            worth = by_age[at.D_NUMBERS, min(age + 1, PLUS_GROUP)] * numbers[t, age]
            of_all += worth
            of_old += worth * old_weight[age]
        state[t, at.D_YOUNG_SURVIVAL], state[t, at.D_OLD_SURVIVAL] = spared * (of_all - of_old), spared * of_old
        state[t, at.D_PUP_SURVIVAL] = d_recruits * state[t, at.RECRUITS]
        spared_slope = (state[t, at.ADULT_GUARD_SLOPE] - spared) / state[t, at.ADULTS]
        d_adults = state[t, at.D_ADULTS] + (young * of_all + older * of_old) * spared_slope
        d_pups = state[t, at.D_PUPS] + d_recruits * state[t, at.PUP_SURVIVAL] * state[t, at.PUP_GUARD_SLOPE]

        # The first year's pups do not come from births.
        d_births = 0.5 * d_pups if t > 0 else spread(0.0)
        carried = 1.0 - state[t, at.RATE_A]
        d_mature = d_births * carried * state[t, at.RATE_F]
        state[t, at.D_F] += d_births * carried * state[t, at.MATURE]
        state[t, at.D_A] = -d_births * state[t, at.RATE_F] * state[t, at.MATURE]
        young, older = young * spared, older * spared
        for age in range(at.AGES):
            onward = by_age[at.D_NUMBERS, min(age + 1, PLUS_GROUP)] * (young + older * old_weight[age])
            by_age[at.D_NUMBERS, age] = onward + (d_adults + d_mature * year.maturity[age])
        if year.sample >= 0:
            for age in range(at.AGES):
                by_age[at.D_NUMBERS, age] += d_sampled[year.sample, age]

    by_age[at.D_NUMBERS, 0] += d_pups / state[0, at.PUP_SURVIVAL]
    state[0, at.D_PUP_SURVIVAL] -= d_pups * state[0, at.PUPS] / state[0, at.PUP_SURVIVAL]
    d_initial = spread(0.0)
    for age in range(at.AGES):
        d_initial += by_age[at.D_NUMBERS, age] * numbers[0, age]
    d_initial /= values[at.VALUE, at.N_INIT]
    values[at.DERIVATIVE, at.N_INIT] += d_initial
    young, older = state[0, at.YOUNG_SURVIVAL], state[0, at.OLD_SURVIVAL] - state[0, at.YOUNG_SURVIVAL]
    of_older_ages = spread(0.0)
    for age in range(PLUS_GROUP, -1, -1):
        survival = young + older * old_weight[age]
        d_log_survivorship = numbers[0, age] * (by_age[at.D_NUMBERS, age] - d_initial)
        d_survival = d_log_survivorship / (1.0 - survival) if age == PLUS_GROUP else of_older_ages / survival
        of_older_ages += d_log_survivorship
        state[0, at.D_YOUNG_SURVIVAL] += d_survival * (1.0 - old_weight[age])
        state[0, at.D_OLD_SURVIVAL] += d_survival * old_weight[age]
