"""Start values, found from the data."""

import math

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.compiled.grid_search import grid_search
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.parameters import entry_for, family_name
from seal_assess.models.interface import Model, Parameter

_GRID = np.linspace(0.0, 1.0, 16)
_HOPELESS = 40.0  # In the objective, for each survey.
_DIED_OUT = 1e99
_SMALL_STOCK = 1e3  # Smaller ones are rare, so they get a grid of their own, and the usual one stays fine.
_MORTALITIES = (0.02, 0.05, 0.09, 0.13, 0.17, 0.22)


def _slide(model: Model, point: Floats, name: str) -> tuple[Floats, float]:
    """Move one parameter to the lowest objective. The value that is returned leaves out the innovations' part."""
    index = [parameter.name for parameter in model.parameters].index(name)
    low, high = model.parameters[index].limits
    moved = point.copy()
    outputs = np.zeros(model.objective.outputs)
    column = model.latent_count + index
    usual = model.parameters[index].coordinate(_SMALL_STOCK) if name == "N_init" else low
    # A stock that has died out misses the surveys by less than one that is far too large, but leads nowhere.
    value = grid_search(model.objective.handle, moved, column, usual, high, _GRID, outputs)
    if usual > low and moved[column] == usual:
        value = grid_search(model.objective.handle, moved, column, low, usual, _GRID, outputs)
    if not math.isfinite(value):
        return moved, math.inf
    return moved, value - float(outputs[len(point) + 1 + model.parts.index("innovations")])


def _with_catchabilities(model: Model, point: Floats, keep: tuple[str, ...]) -> Floats:
    """An index may be in any units, so a q with no prior is moved to where it suits the stock."""
    for each in model.parameters:
        if each.family.is_catchability and each.prior is None and each.name not in keep:
            moved, value = _slide(model, point, each.name)
            point = moved if value < _DIED_OUT else point
    return point


def onto_surveys(model: Model, point: Floats, survey_count: int, keep: tuple[str, ...] = ()) -> Floats:
    """Change the first stock or its mortality, whichever does better, until the pups are near the surveys."""
    point = _with_catchabilities(model, point, keep)
    free = [each.name for each in model.parameters if each.name in ("N_init", "M1") and each.name not in keep]
    found = [_slide(model, point, name) for name in free]
    if len(free) == 2 and min(value for _, value in found) > _HOPELESS * survey_count:
        # Neither helps alone: a stock that must start large to bear the catches needs a high mortality to stay small.
        for mortality in _MORTALITIES:
            moved = point.copy()
            index = [each.name for each in model.parameters].index("M1")
            moved[model.latent_count + index] = model.parameters[index].coordinate(mortality)
            found.append(_slide(model, moved, "N_init"))
    return _with_catchabilities(model, min(found, key=lambda each: each[1], default=(point, 0.0))[0], keep)


def _first_value(parameter: Parameter, data: Data) -> float:
    family = family_name(parameter.name)
    if parameter.prior and parameter.family.lower < parameter.prior.mean < parameter.family.upper:
        return parameter.prior.mean
    if family == "F" and len(data.fecundity):
        return min(float(data.fecundity["estimate"].mean()), 0.95)
    return parameter.family.starts.usual


def _drawn_value(parameter: Parameter, first: float, generator: np.random.Generator) -> float:
    usual, low, high = parameter.family.starts
    if parameter.name == "N_init":
        return first / usual * math.exp(generator.uniform(math.log(low), math.log(high)))
    return generator.uniform(low, high)


def find_starts(model: Model, settings: AgeStructuredSettings, data: Data, count: int, seed: int) -> list[Floats]:
    """The config's start, if it has one; then the priors' means; then seeded draws."""
    first = {parameter.name: _first_value(parameter, data) for parameter in model.parameters}
    given = {name: value for name in first if (value := entry_for(name, settings.start)) is not None}
    surveys = sum(map(len, data.surveys))
    points = [onto_surveys(model, model.point(first | given), surveys, keep=tuple(given))]
    if given and count > 1:
        points.append(onto_surveys(model, model.point(first), surveys))
    while len(points) < count and model.parameters:
        generator = np.random.default_rng([seed, len(points)])
        drawn = {each.name: _drawn_value(each, first[each.name], generator) for each in model.parameters}
        if len(points) == 2:
            # With little noise there may be an optimum that the others pass by.
            drawn |= {name: 0.1 for name in drawn if family_name(name) == "sigma"}
        points.append(onto_surveys(model, model.point(drawn), surveys))
    return points
