"""Is a posterior held by a bound that has no biological meaning? The bound then sets the result, and not the data."""

import math
from collections.abc import Iterable, Iterator, Mapping

from seal_assess.arrays import Floats
from seal_assess.inference.checks.check import Check
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.models.interface import Parameter, SampledModel
from seal_assess.prose import joined

NAME = "bounds"
_NEAR = 0.1  # Standard deviations of the draws.
# Of the draws that are so near a bound. A flat posterior has 2.9% there, and one that peaks on the bound has 4.8%.
_HELD_SHARE = 0.02


def unit_hint(held: Iterable[Parameter]) -> str:
    if names := [each.name for each in held if each.family.is_catchability]:
        return f" For {joined(names)}, check the `unit` of the index in stock.yaml."
    return ""


def _holding(parameter: Parameter, coordinates: Floats, fitted: Estimate | None) -> Iterator[float]:
    family = parameter.family
    # The scale of a few errors has a long tail, and where that ends makes no difference to the stock.
    scales_errors = family.observational and not family.is_catchability
    for bound in (getattr(family, end) for end in family.technical_bounds):
        near = abs(coordinates - parameter.coordinate(bound)) < _NEAR * coordinates.std()
        holds_fit = fitted is not None and fitted.se is None and math.isclose(fitted.estimate, bound)
        if holds_fit or (near.mean() > _HELD_SHARE and not scales_errors):
            yield bound


def check_bounds(model: SampledModel, points: Floats, fitted: Mapping[str, Estimate]) -> tuple[Check, ...]:
    """`points` are rows of draws, and `fitted` has the estimates of any fit. A model with no bounds has no check."""
    if not model.parameters:
        return ()
    held = {
        each: bound
        for place, each in enumerate(model.parameters, model.latent_count)
        for bound in _holding(each, points[:, place], fitted.get(each.name))
    }
    if not held:
        return (Check(NAME, True, "No parameter is held by a bound that has no biological meaning."),)
    listed = joined(f"{each.name} is held by its bound of {bound:g}" for each, bound in held.items())
    message = (
        f"The parameter {listed}. Such a bound has no biological meaning, so the result does not follow from the data. "
        "Give the parameter a prior, or a narrower one."
    )
    return (Check(NAME, False, message + unit_hint(held)),)
