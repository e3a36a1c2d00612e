"""What the parameters imply: K, r_max, each rate against the number of adults, and survival by age."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inference.fitting.uncertainty import (
    Z_95,
    Band,
    Estimate,
    Gaussian,
    band_for,
    band_of_draws,
    log_band,
    logit_band,
)
from seal_assess.models.interface import SampledModel
from seal_assess.notes import Note, result_warning

_CURVE_POINTS = 41


class DensityCurves(NamedTuple):
    adults: Floats
    rates: dict[str, Band]  # With average drivers and no AR(1) term.


def _grid(most_adults: float) -> Floats:
    return np.linspace(0, 1.25 * most_adults, _CURVE_POINTS)


def derived_of_fit(model: SampledModel, gaussian: Gaussian) -> dict[str, Estimate | None]:
    found: dict[str, Estimate | None] = {}
    for name, (value, slopes) in gaussian.through(model.derived).items():
        se = np.asarray(np.linalg.norm(slopes))
        band = log_band(value, se) if name == "K" else Band(value, se, value - Z_95 * se, value + Z_95 * se)
        found[name] = Estimate(*map(float, band)) if np.isfinite(value + se) else None
    return found


def density_curves_of_fit(model: SampledModel, gaussian: Gaussian, most_adults: float) -> DensityCurves:
    adults = _grid(most_adults)
    curves = gaussian.through(lambda points: model.density_dependent_rates(points, adults))
    return DensityCurves(adults, {rate: band_for(rate, value, slopes) for rate, (value, slopes) in curves.items()})


def density_curves_of_draws(model: SampledModel, points: Floats, most_adults: float) -> DensityCurves:
    adults = _grid(most_adults)
    return DensityCurves(
        adults, {rate: band_of_draws(draws) for rate, draws in model.density_dependent_rates(points, adults).items()}
    )


def survival_of_fit(model: SampledModel, gaussian: Gaussian) -> Band | None:
    found = gaussian.through(model.survival_by_age).get("survival")
    return logit_band(found[0], np.linalg.norm(found[1], axis=0)) if found else None


def survival_of_draws(model: SampledModel, points: Floats) -> Band | None:
    draws = model.survival_by_age(points).get("survival")
    return None if draws is None else band_of_draws(draws)


def life_span_warnings(ages: int, values: Mapping[str, float]) -> Iterator[Note]:
    if (onset := values.get("senescence_age", 0.0)) > ages:
        yield result_warning(
            f"The model has too few ages to show senescence. It pools all seals from age {ages} on, and senescence "
            f"adds 0.1 to mortality only at age {onset:.1f}.",
            "Raise `ages`.",
        ).of_kind("few_ages", ages, round(onset, 1))


NO_CAPACITY = "the stock either cannot grow, or density dependence never stops its growth"
