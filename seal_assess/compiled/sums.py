"""A sum of lanes as two running sums, so that an addition need not wait for the one before it."""

from seal_assess.compiled.compiling import inlined
from seal_assess.compiled.lanes import Lanes, broadcast

Sum = tuple[Lanes, Lanes]


@inlined
def new_sum() -> Sum:
    return broadcast(0.0), broadcast(0.0)


@inlined
def plus(running: Sum, term: Lanes) -> Sum:
    return running[1], running[0] + term


@inlined
def total(running: Sum) -> Lanes:
    return running[0] + running[1]
