"""Can the model find a stock that it made itself?"""

from collections.abc import Mapping
from statistics import fmean, median

import numpy as np

from seal_assess.inference.fit import Fit, check_counts, estimates_of, require_valid
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.models.age_structured.composition import expected_shares
from seal_assess.models.catalogue import fitted_model
from seal_assess.studies.age_fit import counts_by_year
from seal_assess.studies.refit import Row, refit, summarise, with_observations
from seal_assess.studies.runner import Job, Runner, run_jobs
from seal_assess.studies.simulate import simulate_ages, simulate_estimates
from seal_assess.studies.study import Study, failures, valid_rows

_STOCK = ("total", "pups", "adults")
_TRIES = 50
_CAUTION = "The truth here is the fit's own estimate, priors included, so this tests the method and not the priors."


def _replicate(
    config: Config, true_point: list[float], base: Mapping[str, float], starts: int, seed: int, number: int
) -> Row:
    settings, data, model = config.require(AgeStructuredSettings, "A self-test"), config.data, fitted_model(config)
    generator, point, values = np.random.default_rng([seed, number]), np.array(true_point), {**model.fixed, **base}
    projection = model.projection(0)
    stock = projection.by_quantity(
        projection.function(np.append(point, generator.standard_normal(projection.future_count)))
    )
    tables = {}
    for name, quantity in {"pup_surveys": "pups", **({"fecundity": "F"} if settings.submodel.F else {})}.items():
        if len(table := getattr(data, name)):
            tables[name] = simulate_estimates(
                config, name, stock[quantity][table["year"] - projection.years[0]], values, generator
            )
    if settings.age_samples and len(data.age_samples):
        years, counts = counts_by_year(data.age_samples)
        shares = expected_shares(
            model.numbers_at_age(point, 0)[years - projection.years[0], 1:], values, settings.age_samples.first_age
        )
        tables["age_samples"] = simulate_ages(years, counts.sum(axis=1), shares, values.get("clumping", 0.0), generator)

    fit = refit(with_observations(config, **tables), starts, seed)
    row = summarise(fit)
    if fit.converged:
        truths = {name: float(stock[name][-1]) for name in _STOCK} | dict(base)
        for name, estimate in ({name: fit.at(name) for name in _STOCK} | dict(fit.parameters)).items():
            # An estimate on a bound has no interval, and covers only a truth on that bound.
            lower, upper = (estimate.estimate if end is None else end for end in (estimate.lower, estimate.upper))
            row |= {
                name: estimate.estimate,
                f"true_{name}": truths[name],
                f"covered_{name}": lower <= truths[name] <= upper,
            }
    return row


def _true_points(fit: Fit, count: int) -> list[list[float]]:
    """The estimates, with latent states drawn about their mode: from their prior, the stock would often die out."""
    gaussian, model, points = require_valid(fit), fitted_model(fit.config), []
    latent = gaussian.directions[len(gaussian.directions) - model.latent_count :]
    for number in range(count):
        generator = np.random.default_rng([fit.seed, number, 1])
        drawn = (
            gaussian.point + (generator.standard_normal((len(latent), 1)) * latent).sum(axis=0) for _ in range(_TRIES)
        )
        points.append(next((point for point in drawn if not model.guard_years(point)), gaussian.point).tolist())
    return points


def _summary(name: str, runs: list[Row]) -> Row:
    relative = [row[name] / row[f"true_{name}"] - 1 for row in runs if row[f"true_{name}"]]
    return {
        "quantity": name,
        "truth": fmean(row[f"true_{name}"] for row in runs),
        "mean": fmean(row[name] for row in runs),
        "bias": fmean(row[name] - row[f"true_{name}"] for row in runs),
        "relative_bias": fmean(relative) if relative else None,
        "median_relative_bias": median(relative) if relative else None,
        "coverage": fmean(row[f"covered_{name}"] for row in runs),
        "runs": len(runs),
        "_errors": relative,
    }


def self_test(fit: Fit, *, count: int = 100, runner: Runner | None = None) -> Study:
    """Simulate every kind of observation from the fit, and refit, `count` times."""
    check_counts(count=count)
    points = _true_points(fit, count)
    jobs = [
        Job(_replicate, fit.config, (point, estimates_of(fit), fit.starts, fit.seed, number))
        for number, point in enumerate(points, 1)
    ]
    runs = [{"run": number} | row for number, row in enumerate(run_jobs(runner, jobs), 1)]
    valid = valid_rows(runs)
    rows = [_summary(name, valid) for name in (*_STOCK, *fit.parameters)] if valid else []
    findings = [
        f"Over {len(valid)} simulations, the {fit.config.data.last_year} stock has a bias of "
        f"{row['relative_bias']:+.1%}, "
        f"and its 95% interval holds the truth in {row['coverage']:.0%}."
        for row in rows[:1]
    ]
    figures = {"simulations": count, "converged": len(valid)}
    return Study(
        "selftest",
        fit.config,
        (*findings, _CAUTION, *failures(runs)),
        figures,
        rows,
        {"selftest_runs": runs},
        len(valid) == count,
        bool(valid),
    )
