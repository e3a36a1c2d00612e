"""A fit or a posterior, in memory or stored, as the curves that it takes to draw it beside others."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any, Literal, NamedTuple

import numpy as np

from seal_assess.errors import FitError, InputError
from seal_assess.inference.checks.check import failed_among
from seal_assess.inference.fitting.fit import Fit, require_valid
from seal_assess.inference.fitting.uncertainty import Curve
from seal_assess.inference.sampling.posterior import Posterior, require_draws
from seal_assess.inputs.results import (
    REPORT_RESULT,
    REPORT_TRAJECTORY,
    FittedIndex,
    StoredPosterior,
    StoredResult,
    fitted_indices,
    read_columns,
    read_estimate,
)
from seal_assess.inputs.settings.codes import RATES
from seal_assess.observations.indices import Indices

STOCK = ("total", "adults", "pups")
ALL_RATES = (*RATES, "delta", "kappa", "phi")
_ENDS = ("", "_lower", "_upper")


class Observed(NamedTuple):
    year: int
    estimate: float
    se: float


class Trajectories(NamedTuple):
    config_name: str
    model: str
    basis: Literal["fit", "posterior"]
    years: list[int]
    last_year: int  # Of the data; the forecast follows.
    curves: dict[str, Curve]
    observed: dict[str, list[Observed]]  # By the curve that they belong to.
    indices: dict[str, FittedIndex]
    failed_checks: list[str]
    lacks: str | None = None  # What a stored result could not give.


def _observed(data: Mapping[str, Mapping[str, Any]]) -> dict[str, list[Observed]]:
    def rows(table: str, error: str) -> Iterable[tuple[Any, ...]]:
        return zip(*(data[table][key] for key in ("year", "estimate", error)), strict=True) if table in data else ()

    return {
        "pups": [Observed(int(year), float(pups), float(pups * cv)) for year, pups, cv in rows("pup_surveys", "cv")],
        "F": [Observed(int(year), float(rate), float(se)) for year, rate, se in rows("fecundity", "se")],
    }


def _counts_alone(data: Mapping[str, Mapping[str, Any]]) -> dict[str, FittedIndex]:
    found: dict[str, FittedIndex] = {}
    if table := data.get(Indices.name):
        for name, year, estimate in zip(table["series"], table["year"], table["estimate"], strict=True):
            index = found.setdefault(str(name), FittedIndex(year=[], observed=[], fitted=[]))
            index.year.append(int(year))
            index.observed.append(float(estimate))
    return found


def _curves_of_summary(rows: Iterable[Mapping[str, Any]]) -> tuple[list[int], dict[str, Curve]]:
    years = dict[int, None]()
    curves = dict[str, Curve]()
    for row in rows:
        name = row["quantity"].removesuffix("_yearly")
        if name in (*STOCK, *ALL_RATES) and row["year"] is not None and not math.isnan(row["year"]):
            years[int(row["year"])] = None
            for column, key in zip(
                curves.setdefault(name, Curve([], [], [])), ("median", "lower", "upper"), strict=True
            ):
                column.append(row[key])
    return list(years), curves


def _with_constants(rows: list[dict[str, Any]]) -> tuple[list[int], dict[str, Curve]]:
    """A rate that is the same in all years has one row in a posterior's summary."""
    years, curves = _curves_of_summary(rows)
    for row in rows:
        if row["quantity"] in RATES and row["quantity"] not in curves:
            curves[row["quantity"]] = Curve(*([row[key]] * len(years) for key in ("median", "lower", "upper")))
    return years, curves


def course_of(result: Fit | Posterior) -> Trajectories:
    config = result.config
    if isinstance(result, Fit):
        require_valid(result)
        years = result.years.tolist()
        bands = result.trajectory
        curves = {
            name: Curve(*(getattr(bands[name], end).tolist() for end in Curve._fields)) for name in (*STOCK, *RATES)
        }
    else:
        require_draws(result)
        years, curves = _with_constants([row._asdict() for row in result.summary])
    return Trajectories(
        *(config.name, config.settings.model, "fit" if isinstance(result, Fit) else "posterior"),
        *(years, config.data.last_year, curves),
        _observed({name: table.columns for name, table in config.data.tables.items()}),
        fitted_indices(result.residuals),
        [check.name for check in failed_among(result.checks)],
    )


def _curves_of_fit(stored: StoredResult, table: Path) -> tuple[dict[str, Curve], str | None]:
    """The rates are in a table beside the result, which may be that of another fit."""
    rows = list(stored.abundance.values())
    curves = {
        name: Curve(*([getattr(row.get(name), end, None) or 0.0 for row in rows] for end in Curve._fields))
        for name in STOCK
    }
    try:
        found = read_columns(table, ["total", *(rate + end for rate in RATES for end in _ENDS)])
    except InputError:
        found = []
    totals = [row["total"] for row in found]
    if len(totals) != len(rows) or not np.allclose(totals, curves["total"].estimate, rtol=1e-8):
        return curves, f"its rates, since its own {table.name} is not beside it"
    return curves | {rate: Curve(*([row[rate + end] for row in found] for end in _ENDS)) for rate in RATES}, None


def stored_course(path: Path, stored: StoredResult | StoredPosterior | None = None) -> Trajectories:
    stored = stored or read_estimate(path)
    if not stored.converged:
        raise FitError(f"{path}: did not converge, so it has nothing to draw. Leave it out.")
    if isinstance(stored, StoredResult):
        years = list(stored.abundance)
        table = path.with_name(REPORT_TRAJECTORY if path.name == REPORT_RESULT else "trajectory.csv")
        (curves, lacks) = _curves_of_fit(stored, table)
    else:
        summary = read_columns(path.with_suffix(".csv"), ("year", "median", "lower", "upper"), ("quantity",))
        (years, curves) = _with_constants(summary)
        lacks = None if stored.data else "its surveys, which it does not hold"
    try:
        observed = _observed(stored.data)
        indices = stored.fitted_indices or _counts_alone(stored.data)
        if any(
            len(each.year) != len(values)
            for each in stored.fitted_indices.values()
            for values in (each.observed, each.fitted)
        ):
            raise ValueError
        last_year = years[-1] - int(stored.config["forecast"]["years"])
        if {len(curves[name].estimate) for name in (*STOCK, *curves)} != {len(years)}:
            raise ValueError
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError(f"{path}: is not as seal-assess wrote it. Run the command again that made it.") from None
    if indices and not stored.fitted_indices:
        lacks = ", and ".join(filter(None, (lacks, "its fit to the indices, which it does not hold")))
    return Trajectories(
        *(PureWindowsPath(next(iter(stored.inputs), path.name)).stem, str(stored.config.get("model"))),
        "fit" if isinstance(stored, StoredResult) else "posterior",
        years,
        last_year,
        curves,
        observed,
        indices,
        [check.name for check in stored.checks if check.verdict is False],
        lacks,
    )


def own_names(courses: Iterable[Trajectories], places: Iterable[str]) -> list[str]:
    """Each by its config and model, and by its place where that does not tell it from another."""
    names = [
        f"{each.config_name}, {each.model}" + (", posterior" if each.basis == "posterior" else "") for each in courses
    ]
    names = [f"{name} ({place})" if names.count(name) > 1 else name for name, place in zip(names, places, strict=True)]
    return [f"{name} {i + 1}" if names.count(name) > 1 else name for i, name in enumerate(names)]
