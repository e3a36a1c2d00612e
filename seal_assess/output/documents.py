"""What the result files hold."""

import platform
import sys
from typing import Any

import numpy as np

from seal_assess.advice.advise import Advice
from seal_assess.advice.options import CatchOption
from seal_assess.inference.checks import Check
from seal_assess.inference.fit import Fit
from seal_assess.inference.sample import Posterior, require_draws
from seal_assess.inputs.config import Config
from seal_assess.inputs.results import FORMAT_VERSION
from seal_assess.inputs.settings.codes import RATES
from seal_assess.studies.age_fit import AgeFit
from seal_assess.studies.posterior import beside_laplace
from seal_assess.studies.refit import Row
from seal_assess.studies.study import Study
from seal_assess.version import __version__

STOCK = ("pups", "adults", "total")


def versions() -> dict[str, str]:
    used: dict[str, str] = {
        name: str(sys.modules[name].__version__) for name in ("numpy", "numba") if name in sys.modules
    }
    return {"seal-assess": __version__, "python": platform.python_version(), **used}


def provenance(config: Config | None) -> dict[str, Any]:
    if config is None:
        return {"versions": versions()}
    stock = config.stock.description.model_dump(exclude={"tables"}) | {"name": config.stock.name}
    return {"stock": stock, "config": config.resolved(), "inputs": config.hashes(), "versions": versions()}


def data_document(config: Config) -> dict[str, dict[str, list[Any]]]:
    return {
        name: {key: column.tolist() for key, column in table.columns.items()}
        for name, table in config.data.tables.items()
    }


def _checks(checks: tuple[Check, ...]) -> list[Row]:
    return [{"name": check.name, "passed": bool(check.passed), "message": check.message} for check in checks]


def fit_document(fit: Fit) -> dict[str, Any]:
    document = {
        "format_version": FORMAT_VERSION,
        "model": fit.config.settings.model,
        "converged": fit.converged,
        "checks": _checks(fit.checks),
        "notes": fit.notes,
        "objective": fit.objective,
        "nll_pups": fit.nll_pups,
        "aic": fit.aic,
        "marginal_aic": fit.marginal_aic,
        "k": len(fit.priors),
        "parts": fit.parts,
        "parameters": {name: estimate._asdict() for name, estimate in fit.parameters.items()},
        "fixed": fit.fixed,
        "last_year": fit.config.data.last_year,
        "abundance": {str(year): {name: fit.at(name, year)._asdict() for name in STOCK} for year in fit.years.tolist()},
        "starts": fit.starts,
        "seed": fit.seed,
        "searches": [search._asdict() for search in fit.searches],
        **provenance(fit.config),
        "data": data_document(fit.config),
    }
    # With the defaults written out, the config still says what was fitted if a default should change.
    document["config"]["priors"] |= {name: prior and prior._asdict() for name, prior in fit.priors.items()}
    return document


def parameter_rows(fit: Fit) -> list[Row]:
    rows = [
        {"parameter": name, **estimate._asdict(), "status": "estimated" if estimate.se is not None else "on_bound"}
        | dict(zip(("prior_mean", "prior_sd"), fit.priors[name] or (None, None), strict=True))
        for name, estimate in fit.parameters.items()
    ]
    return rows + [{"parameter": name, "estimate": value, "status": "fixed"} for name, value in fit.fixed.items()]


def trajectory_rows(fit: Fit) -> list[Row]:
    return [
        {"year": year, "forecast": year > fit.config.data.last_year}
        | {
            name + suffix: value
            for name in (*STOCK, *RATES, "M_old")
            for suffix, value in zip(("", "_se", "_lower", "_upper"), fit.at(name, year), strict=True)
        }
        for year in fit.years.tolist()
    ]


def numbers_rows(fit: Fit) -> list[Row]:
    by_year = zip(fit.years.tolist(), fit.numbers_at_age.tolist(), strict=True)
    return [{"year": year, "age": age, "estimate": number} for year, row in by_year for age, number in enumerate(row)]


def age_fit_rows(ages: AgeFit) -> list[Row]:
    return [
        {"year": int(ages.years[i]), "age": int(ages.ages[j])}
        | {"observed": float(count), "fitted": float(ages.fitted[i, j]), "residual": float(ages.residuals[i, j])}
        | {"effective_size": float(ages.effective_sizes[i])}
        for (i, j), count in np.ndenumerate(ages.observed)
    ]


def _option(option: CatchOption | None) -> Row | None:
    if option is None:
        return None
    return {
        "total": option.total,
        "pups": option.pups,
        "adults": option.adults,
        "adult_equivalents": option.adult_equivalents,
        **dict(zip(("D", "D_se", "D_lower", "D_upper"), option.depletion, strict=True)),
        **{f"p_above_{name}": probability for name, probability in option.probabilities.items()},
        "note": option.warning,
    }


def _advice_core(advice: Advice) -> dict[str, Any]:
    return {
        "advised": advice.advised._asdict(),
        "reference_points": advice.reference_points._asdict(),
        "status": {
            "year": advice.config.data.last_year,
            "total": advice.stock._asdict(),
            "place": advice.reference_points.place(advice.stock.estimate),
            **{f"p_above_{name}": probability for name, probability in advice.probabilities.items()},
            **advice.data_status._asdict(),
        },
        "options": {name: _option(option) for name, option in advice.options.items()},
        "unmet": advice.unmet,
    }


def advice_document(advice: Advice) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "warnings": advice.warnings,
        "basis": advice.basis,
        "year": advice.year,
        **_advice_core(advice),
        "wider_prior": advice.wider_prior and _advice_core(advice.wider_prior),
        "checks": _checks(advice.checks),
        **provenance(advice.config),
    }


def option_rows(advice: Advice) -> list[Row]:
    rows = [
        {"option": name, "advised": name == advice.advised.option} | (_option(option) or {"note": advice.unmet[name]})
        for name, option in advice.options.items()
    ]
    for row in rows if advice.wider_prior else ():
        wider = advice.wider_prior and advice.wider_prior.options.get(str(row["option"]))
        row["total_under_wider_prior"] = wider.total if wider else None
    return rows


def study_document(study: Study) -> dict[str, Any]:
    head = {"format_version": FORMAT_VERSION, "study": study.name, "passed": study.passed, "findings": study.findings}
    return {**head, **study.figures, "rows": study.rows, **provenance(study.config)}


def posterior_document(posterior: Posterior) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "model": posterior.config.settings.model,
        "converged": posterior.converged,
        "checks": _checks(posterior.checks),
        "notes": posterior.notes,
        "seed": posterior.seed,
        "seconds": posterior.seconds,
        "beside_laplace": [row._asdict() for row in beside_laplace(posterior)],
        **provenance(posterior.config),
    }


def draws_bytes(posterior: Posterior) -> bytes:
    """NetCDF with the groups that ArviZ expects."""
    import tempfile
    from pathlib import Path

    import xarray

    chains, dimensions = require_draws(posterior), ("chain", "draw", "year")
    coordinates = {name: np.arange(size) for name, size in zip(dimensions[:2], chains.diverging.shape, strict=True)}
    draws = {name: (dimensions[: values.ndim], values) for name, values in posterior.draws.items()}
    statistics = {"diverging": chains.diverging, "n_steps": chains.steps, "energy": chains.energy}
    groups = {
        "posterior": xarray.Dataset(draws, {**coordinates, "year": posterior.years}),
        "sample_stats": xarray.Dataset(
            {name: (dimensions[:2], values) for name, values in statistics.items()}, coordinates
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        xarray.DataTree.from_dict(groups).to_netcdf(Path(folder) / "draws.nc", engine="h5netcdf")
        return (Path(folder) / "draws.nc").read_bytes()
