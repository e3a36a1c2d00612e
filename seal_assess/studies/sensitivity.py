"""Relative sensitivities (Mohn 1977): the percentage change in a stock for a small change in one parameter."""

from dataclasses import dataclass
from typing import NamedTuple

from seal_assess.advice.timing import current_catch
from seal_assess.inference.checks.check import failed_among
from seal_assess.inference.checks.prior_dependence import check_fit
from seal_assess.inference.fitting.fit import (
    DEFAULT_SEED,
    DEFAULT_STARTS,
    Fit,
    check_counts,
    estimates_of,
    fit,
    require_valid,
)
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.harp_1977 import GuelphSettings, LettBenjaminsenSettings
from seal_assess.inputs.settings.studies import SensitivitySettings
from seal_assess.models.age_structured.experiment import FittedStock
from seal_assess.models.harp_1977.guelph import Guelph
from seal_assess.models.harp_1977.lett_benjaminsen import LettBenjaminsen
from seal_assess.models.interface import Experiment, Projected
from seal_assess.notes import Note
from seal_assess.result import Cells
from seal_assess.studies.study import Study

STATES = ("total", "breeding")
# The two steps disagree where their sizes differ by more than this share, and by enough to show in a table.
_ASYMMETRY = 0.1
_NEGLIGIBLE = 1e-3


class Response(NamedTuple):
    parameter: str
    state: str
    years: int
    step: float
    sensitivity: float | None  # None where the stock is gone.
    number: int
    value: float
    reference: float
    asymmetric: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sensitivity(Study):
    name = "sensitivity"

    responses: list[Response]
    course: Projected  # With no parameter changed.

    @property
    def tables(self) -> dict[str, list[Cells]]:
        course = self.course
        yearly = enumerate(zip(course.total.tolist(), course.breeding.tolist(), course.pups.tolist(), strict=True), 1)
        return {
            "sensitivity": [each._asdict() for each in self.responses],
            "projection": [
                {"years": n, "total": total, "breeding": breeding, "pups": pups}
                for n, (total, breeding, pups) in yearly
            ],
            "pups_by_age": [
                {"years": n, "age": age, "pups": pups}
                for n, row in enumerate(course.pups_by_age.tolist(), 1)
                for age, pups in enumerate(row, 1)
            ],
        }

    @property
    def figures(self) -> Cells:
        return {"asymmetric": _uneven(self.responses)}


def _uneven(responses: list[Response]) -> list[str]:
    return list(dict.fromkeys(each.parameter for each in responses if each.asymmetric))


def _experiment(config: Config, starts: int, seed: int) -> tuple[Experiment, SensitivitySettings, Fit | None]:
    """The model, its settings, and any fit behind it."""
    settings = config.settings
    if isinstance(settings, GuelphSettings):
        return Guelph(config), settings.sensitivity, None
    if isinstance(settings, LettBenjaminsenSettings):
        return LettBenjaminsen(config, seed), settings.sensitivity, None
    settings = config.require(AgeStructuredSettings, "Sensitivity analysis")
    fitted = check_fit(fit(config, starts=starts, seed=seed))
    catch = settings.forecast.catch or current_catch(config.data, settings.advice)
    stock = FittedStock(config, estimates_of(fitted), require_valid(fitted).point, catch)
    return stock, settings.sensitivity, fitted


def _responses(
    number: int, name: str, value: float, base: Projected, changed: dict[float, Projected], spans: list[int]
) -> list[Response]:
    rows = []
    for state in STATES:
        for years in spans:
            reference = float(getattr(base, state)[years - 1])
            changes = {
                step: 100 * (float(getattr(course, state)[years - 1]) / reference - 1)
                for step, course in changed.items()
                if reference
            }
            uneven = abs(sum(changes.values())) > max(_ASYMMETRY * sum(map(abs, changes.values())) / 2, _NEGLIGIBLE)
            rows += [
                Response(name, state, years, step, changes.get(step), number, value, reference, uneven)
                for step in changed
            ]
    return rows


def sensitivity(config: Config, *, starts: int = DEFAULT_STARTS, seed: int = DEFAULT_SEED) -> Sensitivity:
    """Give the percentage change in the stock for a small change in each parameter (Mohn 1977).

    Args:
        config: Of one of the 1977 models, or of an age-structured model, which is fitted first.
        starts: The number of starting points in the search for the best fit.
        seed: Of the random numbers. The same seed gives the same result on any number of cores.

    Returns:
        A `Study` with the relative sensitivities.

    Example:
        >>> config = seal_assess.load_config("configs/northwest_guelph.yaml")
        >>> seal_assess.sensitivity(config).name
        'sensitivity'
    """
    check_counts(seed, starts=starts)
    experiment, settings, fitted = _experiment(config, starts, seed)
    checks = fitted.checks if fitted else ()
    warnings = []
    spans = sorted(set(settings.years))
    values = experiment.parameters
    rows = []
    base = experiment.run(values, spans[-1])
    for number, (name, value) in enumerate(values.items(), 1):
        changed = {
            step: experiment.run(values | {name: value * (1 + step)}, spans[-1])
            for step in (settings.step, -settings.step)
        }
        rows += _responses(number, name, value, base, changed, spans)

    if base.exhausted:
        warnings.append("In some year the catch exceeds the pups or the adults, and none of them are left.")
    findings = []
    for years in spans:
        ups = {
            row.parameter: row.sensitivity
            for row in rows
            if (row.state, row.years) == ("total", years) and row.step > 0 and row.sensitivity is not None
        }
        if len(ups) < 2:
            findings.append(f"After {years} years the stock is gone, so it has no sensitivities.")
            continue
        first, second, *_ = sorted(ups, key=lambda name: -abs(ups[name]))
        findings.append(
            f"After {years} years the total is {base.total[years - 1]:,.0f}. A step of {100 * settings.step:+g}% moves "
            f"it most in {first} ({ups[first]:+.2f}%), and then in {second} ({ups[second]:+.2f}%)."
        )
    if uneven := _uneven(rows):
        findings.append(f"The steps up and down disagree by more than {_ASYMMETRY:.0%} for: {', '.join(uneven)}.")
    return Sensitivity(
        config=config,
        findings=(*(Note(text, "warning") for text in warnings), *map(Note, findings)),
        checks=checks,
        notes=fitted.notes if fitted else config.data.notes,
        starts=starts,
        seed=seed,
        passed=not (warnings or failed_among(checks)),
        responses=rows,
        course=base,
    )
