"""The fit as it would have been in earlier years."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal, NamedTuple

import numpy as np

from seal_assess.errors import InputError, NotApplicableError
from seal_assess.inference.checks.check import Check, check_limits, disabled, failed_among, not_made
from seal_assess.inference.fitting.fit import Fit, refit, require_valid
from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.settings.checks import CheckSettings
from seal_assess.notes import Note
from seal_assess.prose import list_years
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed, Fitted, cells_of, failures, summarise

_QUANTITIES = ("total", "pups", "adults")
_FEWEST_SURVEYS = 2


def mohns_rho(peeled: Sequence[float], base: Sequence[float]) -> float:
    return fmean((peel - full) / full for peel, full in zip(peeled, base, strict=True))


class Peel(NamedTuple):
    last_year: int
    dropped: str
    fit: Fitted | Failed
    base: dict[str, float]  # What the full fit has in that year.

    def cells(self) -> Cells:
        row = cells_of(self, ("last_year", "dropped")) | self.fit.cells() | cells_of(self.fit, _QUANTITIES)
        for name, base in self.base.items():
            row |= {f"base_{name}": base, f"relative_{name}": row[name] and (row[name] - base) / base}
        return row


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Retrospective(Study):
    name = "retro"

    peels: list[Peel]  # The first is a peel of nothing.
    rho: dict[str, float]  # Empty without a valid peel.

    @property
    def tables(self) -> dict[str, list[Cells]]:
        return {"retro": [{"peel": number, **peel.cells()} for number, peel in enumerate(self.peels)]}

    @property
    def figures(self) -> Cells:
        return {"mohns_rho": {name: self.rho.get(name) for name in _QUANTITIES}}


def _peel(config: Config, last_year: int, starts: int, seed: int) -> Fitted | Failed:
    # The base's estimates are no start here: they have seen the peeled data.
    return summarise(refit(config.with_changes({"last_year": last_year}), starts, seed))


def _last_years(data: Data, by: str, peels: int) -> list[int]:
    surveyed = sorted({year for each in data.surveys for year in each.table["year"].tolist()})
    years = [year - 1 for year in reversed(surveyed)] if by == "survey" else range(data.last_year - 1, 0, -1)
    return [year for year in years if sum(each <= year for each in surveyed) >= _FEWEST_SURVEYS][:peels]


def _dropped(data: Data, last_year: int) -> str:
    found = []
    for name, table in data.tables.items():
        years = table.columns.get("first_year", table.columns.get("year", np.zeros(0)))
        if (years > last_year).any():
            found.append(f"{name.replace('_', ' ')} {list_years(years[years > last_year])}")
    return "; ".join(found) or "nothing"


def _is_chance(fit: Fit, peels: Sequence[Peel]) -> bool:
    """Whether the peels differ from the full fit by no more than their own errors explain, at the 5% level.

    With a few surveys, rho is often beyond 0.2 in a correct model. The variance of a difference between nested fits is
    the difference of their variances (Hausman 1978). A fit that fails a check has no errors that can be trusted.
    A limit that the user has lowered is meant as it stands.
    """
    limits = check_limits(fit.config)
    is_stricter = (limits.retrospective or 0.0) < (CheckSettings().retrospective or 0.0)
    if failed_among(fit.checks) or is_stricter or not limits.retrospective_chance:
        return False
    differences, variances = [], []
    for peel in peels:
        assert isinstance(peel.fit, Fitted)
        full = fit.at("total", peel.last_year)
        differences.append(math.log(peel.fit.total / full.estimate))
        variances.append(max((peel.fit.total_se / peel.fit.total) ** 2 - ((full.se or 0.0) / full.estimate) ** 2, 0.0))
    # Two peels share all that the longer one lacks.
    return abs(fmean(differences)) < Z_95 * math.sqrt(np.minimum.outer(variances, variances).mean())


def _check(rho: float | None, failed_peels: int, limit: float | None) -> Check:
    if limit is None:
        return disabled("retrospective")
    if rho is None:
        return not_made("retrospective", "there is no valid peel")
    message = f"Mohn's rho of the total is {rho:+.2f}, against a limit of {limit:g} either way."
    if abs(rho) > limit:
        revised = f"New surveys have revised the stock {'down' if rho > 0 else 'up'}ward, and the next may too."
        message += f" {revised} Try a model whose rates can change with time."
        return Check("retrospective", False, message, rho, limit)
    if failed_peels:
        return not_made(
            "retrospective", f"{failed_peels} of the peels failed. Over the others, Mohn's rho is {rho:+.2f}"
        )
    return Check("retrospective", True, message, rho, limit)


def retrospective(
    fit: Fit, *, peels: int = 5, by: Literal["survey", "year"] = "survey", runner: Runner | None = None
) -> Retrospective:
    """Fit again with the newest data removed, and give Mohn's rho.

    Args:
        fit: From `fit`. It must have converged.
        peels: The number of shortened fits.
        by: Whether each peel removes one more "survey" or one more "year".
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with a row for each peel. The first row is the full fit.

    Raises:
        FitError: If the fit has not converged.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> len(seal_assess.retrospective(fit, peels=2).rows)
        3
    """
    require_valid(fit)
    if by not in ("survey", "year") or peels < 0:
        raise InputError(f"Cannot take {peels} peels by {by}. Use 0 or more, by 'survey' or 'year'.")
    data = fit.config.data
    years = [data.last_year, *_last_years(data, by, peels)]
    if peels and len(years) == 1:
        reason = "Any peel would leave fewer than two survey years."
        raise NotApplicableError(f"{fit.config.path}: {reason} Add surveys.", reason)
    fits = run_jobs(runner, [Job(_peel, fit.config, year, fit.starts, fit.seed) for year in years])
    rows = [
        Peel(year, _dropped(data, year), each, {name: fit.at(name, year).estimate for name in _QUANTITIES})
        for year, each in zip(years, fits, strict=True)
    ]
    valid = [row for row in rows[1:] if isinstance(row.fit, Fitted)]
    rho = {}
    findings = []
    if valid:
        for name in _QUANTITIES:
            rho[name] = mohns_rho([getattr(row.fit, name) for row in valid], [row.base[name] for row in valid])
        figures = ", ".join(f"{name} {value:+.3f}" for name, value in rho.items())
        findings.append(
            f"Mohn's rho over {len(valid)} peels by {by}: {figures}. A value above zero means that the "
            "earlier estimates were too high."
        )
    if len(years) - 1 < peels:
        findings.append(f"Only {len(years) - 1} of the {peels} peels leave at least two survey years.")
    check = _check(rho.get("total"), len(rows) - 1 - len(valid), check_limits(fit.config).retrospective)
    if check.status == "failed" and _is_chance(fit, valid):
        reason = f"Mohn's rho of the total is {check.value:+.2f}, which is beyond the limit of {check.limit:g}"
        message = f"Undecided: {reason}. The shortened fits are so uncertain that chance can explain this."
        check = replace(check, message=message, made=False, how="chance")
    if rho and not any((each.table["year"] > years[-1]).any() for each in data.surveys):
        reason = f"no peel drops a survey, since they go back only to {years[-1]}. Peel by survey, or use more peels"
        check = not_made("retrospective", reason)
    return Retrospective(
        config=fit.config,
        checks=(*fit.checks, check),
        notes=fit.notes,
        starts=fit.starts,
        seed=fit.seed,
        findings=(*map(Note, findings), *failures(fits)),
        passed=len(valid) == len(rows) - 1 and check.status != "failed",
        skipped=check.status == "not_made",
        valid=bool(valid) or not peels,
        peels=rows,
        rho=rho,
    )
