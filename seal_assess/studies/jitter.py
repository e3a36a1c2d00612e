"""Searches from many scattered starts: is the fit's optimum the only one, and the best?"""

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.errors import InputError
from seal_assess.inference.checks import SAME_OPTIMUM
from seal_assess.inference.fit import Fit, check_counts, fit_from, require_valid
from seal_assess.inputs.config import Config
from seal_assess.models.catalogue import fitted_model
from seal_assess.studies.refit import Row, summarise
from seal_assess.studies.runner import Job, Runner, run_jobs
from seal_assess.studies.study import Study, failures, valid_rows


def _reflected(coordinates: Floats, lower: Floats, upper: Floats) -> Floats:
    """Mirrored at the bounds, so that starts do not pile up on them."""
    within = np.abs((coordinates - lower + (upper - lower)) % (2 * (upper - lower)) - (upper - lower)) + lower
    return np.where((lower <= coordinates) & (coordinates <= upper), coordinates, within)


def _search(config: Config, centre: list[float], size: float, seed: int, number: int) -> Row:
    model, point = fitted_model(config), np.array(centre)
    lower, upper = np.reshape([parameter.limits for parameter in model.parameters], (-1, 2)).T
    noise = size * np.random.default_rng([seed, number]).standard_normal(len(lower))
    point[model.latent_count :] = _reflected(point[model.latent_count :] + noise, lower, upper)
    # A wide jitter should not be helped by the latent states of the optimum that it tests.
    point[: model.latent_count] *= max(1 - size, 0)
    fit = fit_from(config, model, [point], 1, seed)
    (search,) = fit.searches
    return (
        summarise(fit)
        | {f"start_{name}": value for name, value in search.start.items()}
        | {f"end_{name}": value for name, value in search.end.items()}
    )


def _group(rows: list[Row]) -> list[list[Row]]:
    optima: list[list[Row]] = []
    for row in sorted(valid_rows(rows), key=lambda row: row["objective"]):
        for number, group in enumerate(optima, 1):
            if (
                row["objective"] - group[0]["objective"] < SAME_OPTIMUM
                and abs(row["total"] / group[0]["total"] - 1) < 0.01
            ):
                row["optimum"] = number
                group.append(row)
                break
        else:
            optima.append([row])
            row["optimum"] = len(optima)
    return optima


def jitter(fit: Fit, *, count: int = 100, size: float = 1.0, runner: Runner | None = None) -> Study:
    """Search from `count` starts around the fit's optimum, or around its first start if it has none."""
    check_counts(count=count)
    if not 0 <= size <= 100:
        raise InputError(f"size is {size}. Use 0 to 100; 1 is already far beyond the optimum.")
    centre = require_valid(fit).point if fit.converged else fitted_model(fit.config).starts(1, fit.seed)[0]
    jobs = [Job(_search, fit.config, (centre.tolist(), size, fit.seed, number)) for number in range(1, count + 1)]
    rows = [{"run": number, "optimum": None} | row for number, row in enumerate(run_jobs(runner, jobs), 1)]
    optima = _group(rows)
    table = [
        {"optimum": number, "starts": len(group)}
        | {
            key: value
            for key, value in group[0].items()
            if key in ("objective", "total", "n_max", "_years", "_total", "_pups") or key.startswith("end_")
        }
        for number, group in enumerate(optima, 1)
    ]
    findings = [f"{len(valid_rows(rows))} of {count} starts ended in a valid optimum; distinct optima: {len(optima)}."]
    best, better = None, False
    if optima:
        best = {key.removeprefix("end_"): value for key, value in table[0].items() if key.startswith("end_")}
        gain = fit.objective - table[0]["objective"]
        better = not fit.converged or gain > SAME_OPTIMUM
        values = ", ".join(f"{name}: {value:.7g}" for name, value in best.items())
        if better:
            beats = f"beats the default fit by {gain:.4f}" if fit.converged else "succeeds where the default fit failed"
            findings.append(f"A jittered start {beats}. Fit again with `start: {{{values}}}` in the config.")
        else:
            findings.append(f"None beats the default fit. The best, as start values: `start: {{{values}}}`")
    figures = {"valid": len(valid_rows(rows)), "optima": len(optima), "beats_default": better, "best_start": best}
    return Study(
        "jitter",
        fit.config,
        (*findings, *failures(rows)),
        figures,
        rows,
        {"jitter_optima": table},
        not better,
        bool(optima),
    )
