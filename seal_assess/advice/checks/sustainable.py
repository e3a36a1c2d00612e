"""The check `sustainable`, and the largest catch that passes it."""

from collections.abc import Mapping

from seal_assess.advice.options import CatchOption, Unmet
from seal_assess.advice.planner import Planner
from seal_assess.advice.timing import sustained_year
from seal_assess.inference.checks.check import Check, check_limits, disabled, not_made
from seal_assess.inputs.settings.advice import LARGEST_SUSTAINABLE
from seal_assess.prose import probability_down

NAME = "sustainable"


def check_sustainable(planner: Planner, advised: CatchOption | None) -> tuple[Check, Mapping[str, CatchOption | Unmet]]:
    """If the check fails, there is also one more option to list."""
    limit = check_limits(planner.config).sustainable
    if limit is None:
        return disabled(NAME), {}
    if advised is None:
        return not_made(NAME, "there is no quota"), {}
    if not advised.total:
        return Check(NAME, True, "No catch is advised."), {}
    message = (
        f"The advised catch leaves a probability of {probability_down(advised.sustained)} of being above Nlim in "
        f"{sustained_year(planner.config)}, against a limit of {limit:g}."
    )
    if advised.sustained >= limit:
        return Check(NAME, True, message, advised.sustained, limit), {}
    name = planner.settings.free_name(LARGEST_SUSTAINABLE)
    largest = planner.solved(LARGEST_SUSTAINABLE)
    if isinstance(largest, CatchOption):
        _, pups, adults = largest.printed
        message += f" The largest catch that passes is the option {name}: {pups:,} pups and {adults:,} adults."
    elif not largest.unlimited:
        message += " The limit is missed even with no catch."
    return Check(NAME, False, message, advised.sustained, limit), {name: largest}
