"""The catch of one year, and its adjoint.

In the data years the catch is a fact, and a guard keeps a stock that cannot bear it above zero. Later, no more is taken
than there is. No fit looks that far, so that has no adjoint.
"""

from seal_assess.compiled.compiling import inlined
from seal_assess.compiled.lanes import Lanes, broadcast, select_less
from seal_assess.compiled.records import Record, Records

# The guard acts where a catch would leave fewer animals than this.
GUARD_FLOOR = 1.0
_GUARD_WEIGHT = 1e-4
_RELAXED_WEIGHT = 50.0  # A shortfall of a tenth of the catch is one standard deviation.


@inlined
def _guard(left: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """What a catch leaves, bent smoothly to stay above zero; its slope; and how far it fell short of the floor."""
    shortfall = select_less(left, GUARD_FLOOR, GUARD_FLOOR - left, 0.0)
    bend = GUARD_FLOOR / (GUARD_FLOOR + shortfall)
    return select_less(left, GUARD_FLOOR, GUARD_FLOOR * bend, left), bend * bend, shortfall


@inlined
def _least(first: Lanes, second: Lanes) -> Lanes:
    return select_less(first, second, first, second)


@inlined
def catch_pups(now: Record, catch: Lanes, guarded: bool, settings: Record) -> Lanes:
    """Leaves the recruits. Returns the guard's penalty.

    The guard is a wall to a sampler. A relaxed run lets a cohort go negative instead, against a gentle pull, and the
    sampler rejects a trajectory that ends there. Where every catch is borne, the two are equal.
    """
    if not guarded:
        now.pups_killed = _least(catch, now.pups)
        now.recruits = now.pups - now.pups_killed
        return broadcast(0.0)
    now.recruits, now.pup_guard_slope, shortfall = _guard(now.pups - catch)
    if not settings.relaxed:
        now.d_pups = -2 * _GUARD_WEIGHT * shortfall
        return _GUARD_WEIGHT * shortfall * shortfall
    now.recruits = now.pups - catch
    now.pup_guard_slope = broadcast(1.0)
    scale = catch + 100.0
    weight = _RELAXED_WEIGHT / (scale * scale)
    # A sampler follows the curvature, which must therefore set in gradually.
    onset = shortfall / (shortfall + (settings.onset * scale + 1e-300))
    now.d_pups = -weight * shortfall * (onset * (3.0 - onset))
    return weight * shortfall * shortfall * onset


@inlined
def catch_pups_adjoint(now: Record, d_recruits: Lanes) -> None:
    now.d_pups += d_recruits * now.pup_guard_slope


@inlined
def catch_pro_rata(now: Record, catch: Lanes, guarded: bool) -> Lanes:
    """Leaves the share of the adults that is spared. Returns the guard's penalty."""
    if not guarded:
        now.adults_killed = _least(catch, now.adults)
        now.spared = select_less(catch, now.adults, 1.0 - catch / now.adults, 0.0)
        return broadcast(0.0)
    left, now.adult_guard_slope, shortfall = _guard(now.adults - catch)
    now.spared = left / now.adults
    now.d_adults = -2 * _GUARD_WEIGHT * shortfall
    return _GUARD_WEIGHT * shortfall * shortfall


@inlined
def catch_pro_rata_adjoint(now: Record, d_spared: Lanes) -> None:
    now.d_adults += d_spared * ((now.adult_guard_slope - now.spared) / now.adults)


@inlined
def _left_at_age(seals: Lanes, sought: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """As `_guard` gives it. An age that the hunt never takes needs no guard."""
    left, slope, shortfall = _guard(seals - sought)
    return (
        select_less(0.0, sought, left, seals),
        select_less(0.0, sought, slope, 1.0),
        select_less(0.0, sought, shortfall, 0.0),
    )


@inlined
def catch_by_age(now: Record, numbers: Lanes, catch: Lanes, guarded: bool, known: Records, left: Lanes) -> Lanes:
    """Fills `left` with the adults of each age that the catch leaves. Returns the guard's penalty."""
    now.spared = broadcast(1.0)
    penalty = killed = broadcast(0.0)
    for age in range(len(numbers)):
        sought = catch * known[age].catch_share
        if guarded:
            left[age], _, shortfall = _left_at_age(numbers[age], sought)
            penalty += _GUARD_WEIGHT * shortfall * shortfall
        else:
            taken = _least(sought, numbers[age])
            left[age] = numbers[age] - taken
            killed += taken
    now.adults_killed = killed
    return penalty


@inlined
def catch_by_age_adjoint(numbers: Lanes, catch: float, known: Records, ages: Records) -> None:
    for age in range(len(numbers)):
        _, slope, shortfall = _left_at_age(numbers[age], catch * known[age].catch_share)
        ages[age].d_numbers = ages[age].d_numbers * slope - 2 * _GUARD_WEIGHT * shortfall
