"""What each prior does to the stock and to the advice."""

from collections.abc import Mapping

from seal_assess.advice.advise import advise_fit
from seal_assess.errors import NotApplicableError
from seal_assess.inference.fit import Fit, estimates_of, require_valid
from seal_assess.inputs.config import Config
from seal_assess.studies.prior_dependence import LIMIT
from seal_assess.studies.refit import Row, refit, summarise
from seal_assess.studies.runner import Job, Runner, run_jobs
from seal_assess.studies.study import Study, failures, valid_rows

# The shift of the mean, in sds, and the factor on the sd.
_CHANGES = {"mean - 1 sd": (-1, 1), "mean + 1 sd": (1, 1), "sd x 2": (0, 2), "sd x 10": (0, 10)}
_CATCHES = ("advised", "equilibrium", "n70", "pbr")


def _with_advice(fit: Fit) -> Row:
    row = summarise(fit) | dict.fromkeys(("rule", *_CATCHES))
    if fit.converged:
        advice = advise_fit(fit)
        row |= {name: option and option.total for name, option in advice.options.items() if name in _CATCHES}
        row |= {"rule": advice.advised.rule, "advised": advice.advised.total}
    return row


def _with_prior(
    config: Config, name: str, mean: float, sd: float, starts: int, seed: int, base: Mapping[str, float]
) -> Row:
    return _with_advice(refit(config.with_changes({f"priors.{name}": {"mean": mean, "sd": sd}}), starts, seed, base))


def _change_words(row: Row) -> str:
    return f"that of {row['parameter']} ({row['change']})"


def prior_sensitivity(fit: Fit, *, runner: Runner | None = None) -> Study:
    """Shift and widen each prior in turn."""
    require_valid(fit)
    rows: list[Row] = [
        {
            "parameter": name,
            "change": change,
            "prior_mean": prior.mean + shift * prior.sd,
            "prior_sd": factor * prior.sd,
        }
        for name, prior in fit.priors.items()
        if prior
        for change, (shift, factor) in _CHANGES.items()
    ]
    if not rows:
        raise NotApplicableError(f"{fit.config.path}: no estimated parameter has a prior, so there is none to change.")
    arguments = fit.starts, fit.seed, estimates_of(fit)
    jobs = [
        Job(_with_prior, fit.config, (row["parameter"], row["prior_mean"], row["prior_sd"], *arguments)) for row in rows
    ]
    base = _with_advice(fit)
    for row, fitted in zip(rows, run_jobs(runner, jobs), strict=True):
        row |= (
            dict.fromkeys(base)
            | fitted
            | dict.fromkeys(("total_change", "n_max_change", "advised_change", "pbr_change", "rank", "advice_rank"))
        )
        if row["converged"]:
            row |= {
                f"{name}_change": row[name] / base[name] - 1 if base[name] else 0.0
                for name in ("total", "n_max", "pbr")
            }
            row["advised_change"] = (row["advised"] or 0.0) - (base["advised"] or 0.0)
    by_stock = sorted(valid_rows(rows), key=lambda row: -max(abs(row["total_change"]), abs(row["n_max_change"])))
    by_advice = sorted(by_stock, key=lambda row: (-round(abs(row["advised_change"])), -abs(row["pbr_change"])))
    for column, ordered in (("rank", by_stock), ("advice_rank", by_advice)):
        for rank, row in enumerate(ordered, 1):
            row[column] = rank
    findings, passed = [], len(by_stock) == len(rows)
    if by_stock:
        first, year = by_stock[0], fit.config.data.last_year
        passed &= max(abs(first["total_change"]), abs(first["n_max_change"])) <= LIMIT
        findings.append(
            f"The prior that moves the stock most is {_change_words(first)}: the {year} stock by "
            f"{first['total_change']:+.0%} and Nmax by {first['n_max_change']:+.0%}."
        )
        first = by_advice[0]
        if abs(first["advised_change"]) >= 0.5:
            findings.append(
                f"The one that moves the advice most is {_change_words(first)}: from {base['advised'] or 0:,.0f} to "
                f"{first['advised'] or 0:,.0f} seals."
            )
        else:
            findings.append(
                f"None moves the advised catch. PBR moves most by {_change_words(first)}: {first['pbr_change']:+.0%}."
            )
    figures = {name: base[name] for name in ("total", "n_max", "rule", *_CATCHES)}
    return Study("priors", fit.config, (*findings, *failures(rows)), figures, rows, passed=passed, valid=bool(by_stock))
