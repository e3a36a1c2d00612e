"""The checks of a search's end."""

import math
from collections.abc import Sequence

import numpy as np

from seal_assess.inference.checks.bounds import unit_hint
from seal_assess.inference.checks.check import Check, not_made
from seal_assess.inference.fitting.optimiser import REDUCTION_LIMIT, Optimum
from seal_assess.models.interface import Model
from seal_assess.prose import joined, list_years

# Two searches whose objectives are this close have found the same optimum.
SAME_OPTIMUM = 1e-3
_SAME_PLACE = 0.1  # In every coordinate, where one unit is a large change.
_NAMED_WEIGHT = 0.15  # Of a flat direction, whose length is one.
_BREAKDOWN = (
    "the Laplace approximation broke down: the AR(1) terms can fit the surveys in more than one way, and the "
    "objective then falls without limit"
)
_SAMPLE_INSTEAD = "`seal-assess sample` and `advice` need no approximation. Or try a small `fixed` sigma."


def distinct(optima: Sequence[Optimum]) -> tuple[Optimum, ...]:
    """The valid ones, each once. Two solutions can have the same objective, so their places are compared too."""
    found: list[Optimum] = []
    for each in (each for each in optima if each.valid):
        if not any(
            abs(each.value - other.value) < SAME_OPTIMUM
            and np.abs(each.point - other.point).max(initial=0) < _SAME_PLACE
            for other in found
        ):
            found.append(each)
    return tuple(found)


def _distance(reduction: float) -> str:
    return f"{math.sqrt(2 * reduction):.1g}"


def _gradient(optimum: Optimum) -> Check:
    if optimum.broke_down:
        return Check("gradient", False, f"No optimum: {_BREAKDOWN}. {_SAMPLE_INSTEAD}")
    if not math.isfinite(optimum.value):
        return Check("gradient", False, "The objective could not be computed. Try other `start` or `fixed` values.")
    if not math.isfinite(optimum.predicted_reduction):
        message = "The search ended where the latent states have no stable mode."
        return Check("gradient", False, f"{message} Try more starts, or `seal-assess sample`.")
    passed = optimum.predicted_reduction < REDUCTION_LIMIT
    message = (
        f"According to the gradient, the optimum is {_distance(optimum.predicted_reduction)} standard errors "
        f"away (limit {_distance(REDUCTION_LIMIT)})."
    )
    distances = math.sqrt(2 * optimum.predicted_reduction), math.sqrt(2 * REDUCTION_LIMIT)
    return Check("gradient", passed, message if passed else f"{message} Try more starts.", *distances)


def _hessian(model: Model, optimum: Optimum) -> Check:
    if not math.isfinite(optimum.predicted_reduction):
        return Check("hessian", False, "There is no Hessian, since no optimum was reached.")
    if not len(optimum.flat_directions):
        return Check("hessian", True, "The Hessian is positive definite.")
    # Beside so steep a direction, all the others seem flat.
    if narrow := [each.name for each in model.parameters if each.prior and each.prior.is_nearly_fixed]:
        text = f"The prior on {joined(narrow)} is too narrow to fit. Widen it, or give the value under `fixed`."
        return Check("hessian", False, text)
    weights = np.linalg.norm(optimum.flat_directions, axis=0)
    names = [each.name for each, weight in zip(model.parameters, weights, strict=True) if weight > _NAMED_WEIGHT]
    if len(names) == 1:
        return Check("hessian", False, f"The data do not determine {names[0]}. Fix it, or give it a prior.")
    return Check("hessian", False, f"{joined(names)} cannot be told apart. Fix one of them, or give it a prior.")


def _bounds(model: Model, optimum: Optimum) -> Check:
    ends = zip(model.parameters, optimum.point[model.latent_count :], optimum.on_bound, strict=True)
    held = {parameter: parameter.value(coordinate) for parameter, coordinate, on in ends if on}
    if not held:
        return Check("bounds", True, "No parameter is on a bound.")
    meanings = {
        each: each.family.at_lower if math.isclose(value, each.family.lower) else "" for each, value in held.items()
    }
    listed = (
        f"{each.name} = {held[each]:.4g}" + (f" ({meaning})" if meaning else "") for each, meaning in meanings.items()
    )
    passed = all(meanings.values())
    message = f"These parameters are on a bound, so they have no standard error: {', '.join(listed)}."
    suggestion = (
        " Try a simpler model, a prior or a `fixed` value; `--intervals profile` shows what else the data allow."
    )
    return Check("bounds", passed, message if passed else message + suggestion + unit_hint(held))


def _catch_guard(model: Model, optimum: Optimum) -> Check:
    if not optimum.guard_years:
        return Check("catch_guard", True, "The stock bears every catch.")
    hunted = model.data.catches["year"][model.data.catches["pups"] + model.data.catches["adults"] > 0]
    if not (years := list_years(np.intersect1d(optimum.guard_years, hunted))):
        message = f"The modelled stock has no pups or no adults in {list_years(optimum.guard_years)}, with no catch."
        return Check("catch_guard", False, f"{message} Check the priors, and any `fixed` value on N_init or a rate.")
    suggestion = "Check those catches, and any prior or `fixed` value on N_init."
    return Check("catch_guard", False, f"The catch exceeds the modelled pups or adults in {years}. {suggestion}")


def _starts(best: Optimum, optima: Sequence[Optimum]) -> Check:
    if len(optima) == 1:
        return not_made("starts", "with only one start, a better optimum could not be detected")
    if not best.valid:
        return Check("starts", False, f"None of {len(optima)} starts ended in a valid optimum. Try more starts.")
    agreeing = sum(each.valid and each.value < best.value + SAME_OPTIMUM for each in optima)
    message = f"{agreeing} of {len(optima)} starts ended in this optimum."
    if others := [each.value for each in optima if each.valid and each.value >= best.value + SAME_OPTIMUM]:
        message += f" The next best is {min(others) - best.value:.3f} higher."
    lower = [each for each in optima if not each.valid and each.value < best.value - SAME_OPTIMUM]
    if lower:
        reason = _BREAKDOWN if any(each.broke_down for each in lower) else "they reached no valid optimum"
        message += f" {len(lower)} went lower, but {reason}."
    passed = agreeing > 1 and not lower
    suggestion = _SAMPLE_INSTEAD if any(each.broke_down for each in lower) else "Try more starts, or `jitter`."
    return Check("starts", passed, message if passed else f"{message} {suggestion}")


def check_optimum(model: Model, best: Optimum, optima: Sequence[Optimum]) -> tuple[Check, ...]:
    return (
        _gradient(best),
        _hessian(model, best),
        _bounds(model, best),
        _catch_guard(model, best),
        _starts(best, optima),
    )
