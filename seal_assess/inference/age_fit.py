"""Age samples, observed against fitted."""

from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.inference.fitting.fit import Fit, estimates_of
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.tables.by_age import PLUS_AGE, counts_by_year
from seal_assess.models.age_structured.composition import expected_shares, variance_inflation


class AgeFit(NamedTuple):
    """Years by the ages in use."""

    years: Integers
    ages: Integers
    observed: Floats
    fitted: Floats
    residuals: Floats  # Pearson's, with the clumping allowed for.
    effective_sizes: Floats


def age_fit(fit: Fit) -> AgeFit | None:
    settings = fit.config.require(AgeStructuredSettings, "An age fit").age_samples
    if not (settings and fit.converged and len(fit.config.data.age_samples)):
        return None
    samples, first = fit.config.data.age_samples, settings.first_age
    (years, counts), values = counts_by_year(samples), {**fit.fixed, **estimates_of(fit)}
    shares = expected_shares(settings, samples, fit.numbers_at_age[years - fit.years[0], 1:], values)[:, first - 1 :]
    observed, sizes = counts[:, first:], counts.sum(axis=1)
    fitted, inflation = shares * sizes[:, None], variance_inflation(sizes, values)
    residuals = (observed - fitted) / np.sqrt(np.maximum(fitted * (1 - shares) * inflation[:, None], 1e-100))
    return AgeFit(years, np.arange(first, PLUS_AGE + 1), observed, fitted, residuals, sizes / inflation)
