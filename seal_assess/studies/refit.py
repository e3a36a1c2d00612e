"""The one refit that all studies share, and the one summary that they keep of it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from seal_assess.advice.rule import ReferencePoints
from seal_assess.inference.fit import Fit, failure_reason, fit_from
from seal_assess.inputs.config import Config
from seal_assess.inputs.tables.table import Table
from seal_assess.models.catalogue import fitted_model

Row = dict[str, Any]


def refit(config: Config, starts: int, seed: int, also_from: Mapping[str, float] | None = None) -> Fit:
    """Fit a changed config as its base was fitted. `also_from` adds the base's estimates as one more start."""
    model = fitted_model(config)
    points = model.starts(starts, seed)
    if also_from and all(parameter.name in also_from for parameter in model.parameters):
        points = [model.point(also_from), *points]
    return fit_from(config, model, points, starts, seed)


def with_observations(config: Config, **tables: Table) -> Config:
    """The config with other observations, to be refitted as it is: a further change would read the stock anew."""
    return replace(config, data=replace(config.data, **tables))  # type: ignore[arg-type]


def n_max(fit: Fit) -> float:
    return ReferencePoints.of(fit.years, fit.trajectory["total"].estimate, fit.config.data).n_max


def failed_row(model: str, reason: str) -> Row:
    figures = ("objective", "nll_pups", "k", "aic", "marginal_aic", "total", "total_se", "n_max", "failed_checks")
    return {"model": model, "converged": False, **dict.fromkeys(figures), "reason": reason}


def summarise(fit: Fit) -> Row:
    """A fit as plain values. Keys that start with an underscore are for plots, and stay out of tables."""
    row = failed_row(fit.config.settings.model, failure_reason(fit))
    row |= {"k": len(fit.priors), "failed_checks": " ".join(check.name for check in fit.checks if not check.passed)}
    if not fit.converged:
        return row
    total, past = fit.at("total"), fit.years <= fit.config.data.last_year
    band, pups = fit.trajectory["total"], fit.trajectory["pups"]
    return row | {
        "converged": True,
        "objective": fit.objective,
        "nll_pups": fit.nll_pups,
        "aic": fit.aic,
        "marginal_aic": fit.marginal_aic,
        "total": total.estimate,
        "total_se": total.se,
        "n_max": n_max(fit),
        "_years": fit.years[past].tolist(),
        "_total": [column[past].tolist() for column in (band.estimate, band.lower, band.upper)],
        "_pups": [column[past].tolist() for column in (pups.estimate, pups.lower, pups.upper)],
    }
