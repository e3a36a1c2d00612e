"""The fit as it would have been in earlier years."""

from collections.abc import Sequence
from statistics import fmean
from typing import Literal

import numpy as np

from seal_assess.errors import InputError, NotApplicableError
from seal_assess.inference.fit import Fit, require_valid
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection import Data
from seal_assess.inputs.years import list_years
from seal_assess.studies.refit import Row, refit, summarise
from seal_assess.studies.runner import Job, Runner, run_jobs
from seal_assess.studies.study import Study, failures, valid_rows

_QUANTITIES = ("total", "pups", "adults")
_FEWEST_SURVEYS = 2


def mohns_rho(peeled: Sequence[float], base: Sequence[float]) -> float:
    return fmean((peel - full) / full for peel, full in zip(peeled, base, strict=True))


def _peel(config: Config, last_year: int, starts: int, seed: int) -> Row:
    # The base's estimates are no start here: they have seen the peeled data.
    fit = refit(config.with_changes({"last_year": last_year}), starts, seed)
    return summarise(fit) | {name: fit.at(name).estimate if fit.converged else None for name in _QUANTITIES}


def _last_years(data: Data, by: str, peels: int) -> list[int]:
    surveyed = np.unique(data.pup_surveys["year"]).tolist()
    years = [year - 1 for year in reversed(surveyed)] if by == "survey" else range(data.last_year - 1, 0, -1)
    return [year for year in years if sum(each <= year for each in surveyed) >= _FEWEST_SURVEYS][:peels]


def _dropped(data: Data, last_year: int) -> str:
    found = []
    for name, table in data.tables.items():
        years = table["first_year" if name == "maturity" else "year"]
        if (years > last_year).any():
            found.append(f"{name.replace('_', ' ')} {list_years(years[years > last_year])}")
    return "; ".join(found) or "nothing"


def retrospective(
    fit: Fit, *, peels: int = 5, by: Literal["survey", "year"] = "survey", runner: Runner | None = None
) -> Study:
    """Refit with the last surveys or years peeled off. The first row is a peel of nothing."""
    require_valid(fit)
    if by not in ("survey", "year") or peels < 0:
        raise InputError(f"Cannot take {peels} peels by {by}. Use 0 or more, by 'survey' or 'year'.")
    data = fit.config.data
    years = [data.last_year, *_last_years(data, by, peels)]
    if peels and len(years) == 1:
        raise NotApplicableError(f"{fit.config.path}: any peel would leave fewer than two survey years. Add surveys.")
    rows = run_jobs(runner, [Job(_peel, fit.config, (year, fit.starts, fit.seed)) for year in years])
    for number, (year, row) in enumerate(zip(years, rows, strict=True)):
        row = rows[number] = {"peel": number, "last_year": year, "dropped": _dropped(data, year), **row}
        for name in _QUANTITIES:
            base = fit.at(name, year).estimate
            row |= {name: row.get(name), f"base_{name}": base}
            row[f"relative_{name}"] = (row[name] - base) / base if row["converged"] else None
    valid = valid_rows(rows[1:])
    rho = {
        name: mohns_rho([row[name] for row in valid], [row[f"base_{name}"] for row in valid]) if valid else None
        for name in _QUANTITIES
    }
    findings = []
    if valid:
        figures = ", ".join(f"{name} {value:+.3f}" for name, value in rho.items())
        findings.append(
            f"Mohn's rho over {len(valid)} peels by {by}: {figures}. Above zero, the earlier fits were too high."
        )
    if len(years) - 1 < peels:
        findings.append(f"Only {len(years) - 1} of the {peels} peels leave at least two survey years.")
    passed = len(valid) == len(rows) - 1
    return Study(
        "retro",
        fit.config,
        (*findings, *failures(rows)),
        {"mohns_rho": rho},
        rows,
        passed=passed,
        valid=bool(valid) or not peels,
    )
