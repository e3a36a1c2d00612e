"""Which columns of each study are shown, and how."""

from collections.abc import Callable
from typing import Any

from seal_assess.output.listings import Listing, formatted, number, of_rows, whole
from seal_assess.studies.refit import Row
from seal_assess.studies.study import Study

_MOST_ROWS = 30
_FINE, _COARSE, _CHANGE, _SIGNED = formatted(".3f"), formatted(".1f"), formatted("+.1%"), formatted("+.3f")
_Columns = dict[str, Callable[[Any], str]]

# For each study: its title, and its columns.
_SHOWN: dict[str, tuple[str, _Columns]] = {
    "sweep": (
        "Models, by the benchmark's AIC",
        {
            "model": number,
            "objective": formatted(".2f"),
            "nll_pups": formatted(".2f"),
            "k": number,
            "aic": _COARSE,
            "delta_aic": _COARSE,
        }
        | {"weight": _FINE, "marginal_aic": number, "total": whole, "failed_checks": number},
    ),
    "jitter": (
        "Distinct optima",
        {"optimum": number, "starts": number, "objective": formatted(".4f"), "total": whole, "n_max": whole},
    ),
    "retro": (
        "Peels",
        {
            "peel": number,
            "last_year": number,
            "total": whole,
            "base_total": whole,
            "relative_total": _CHANGE,
            "dropped": number,
            "reason": number,
        },
    ),
    "profile": (
        "Profile",
        {"value": number, "objective": _FINE, "delta_objective": _FINE, "total": whole, "reason": number},
    ),
    "priors": (
        "Changed priors, by their effect on the stock",
        {"parameter": number, "change": number, "total": whole, "total_change": _CHANGE, "n_max_change": _CHANGE}
        | {"advised": whole, "pbr": whole, "advice_rank": number, "reason": number},
    ),
    "loo": (
        "Surveys left out",
        {"year": number, "observed": whole, "predicted": whole, "predicted_se": whole, "residual": formatted("+.2f")}
        | {"log_score": formatted(".2f"), "total_change": _CHANGE, "reason": number},
    ),
    "selftest": (
        "Bias and coverage",
        {
            "quantity": number,
            "truth": number,
            "mean": number,
            "relative_bias": _CHANGE,
            "median_relative_bias": _CHANGE,
            "coverage": formatted(".0%"),
        },
    ),
    "compare": (
        "Differences",
        dict.fromkeys(("kind", "item", "year", "old", "new"), number) | {"relative_change": formatted("+.2%")},
    ),
    "ages": (
        "Relative recruitment",
        {"cohort": number, "recruitment": _FINE, "lower": _FINE, "upper": _FINE, "seals": whole},
    ),
}


def _sweep_rows(study: Study) -> list[Row]:
    rows = []
    for row in sorted(study._rows, key=lambda row: (not row["converged"], row["aic_group"] or 0, row["aic"] or 0)):
        marginal = f"{row['marginal_aic']:.1f} ({row['marginal_aic_group']})" if row["converged"] else None
        rows.append(
            row
            | {
                "model": row["_label"],
                "marginal_aic": marginal,
                "failed_checks": row["failed_checks"] if row["converged"] else row["reason"],
            }
        )
    return rows


def _compare_rows(study: Study) -> list[Row]:
    """Every changed input, and of each yearly figure the year that changed most."""
    shown = [row for row in study.rows if row["kind"] in ("setting", "data", "version")]
    largest: dict[str, Row] = {}
    for row in sorted(
        (row for row in study.rows if row["beyond_tolerance"]),
        key=lambda row: abs(row["relative_change"] or 0) * (row["kind"] == "abundance"),
    ):
        largest[row["item"]] = row
    return [*shown[:_MOST_ROWS], *largest.values()]


def _sensitivity_listings(study: Study) -> list[Listing]:
    projection = study.tables["projection"]
    spans = {row["years"] for row in study.rows}
    listings = [
        of_rows(
            "Projection",
            [row for row in projection if row["years"] in {1, *spans}],
            {"years": number} | dict.fromkeys(("total", "breeding", "pups"), whole),
        )
    ]
    for state in dict.fromkeys(row["state"] for row in study.rows):
        wide: dict[str, Row] = {}
        for row in (row for row in study.rows if row["state"] == state):
            entry = wide.setdefault(row["parameter"], {"number": row["number"], "parameter": row["parameter"]})
            entry[f"{row['years']} years, {100 * row['step']:+g}%"] = row["sensitivity"]
            entry["uneven"] = "yes" if row["asymmetric"] else entry.pop("uneven", "")
        steps = [key for key in next(iter(wide.values())) if "years" in key]
        columns: _Columns = {"number": number, "parameter": number, **dict.fromkeys(steps, _SIGNED), "uneven": number}
        listings.append(of_rows(f"Percentage change in the {state} stock", list(wide.values()), columns))
    return listings


def study_listings(study: Study) -> list[Listing]:
    if study.name == "sensitivity":
        return _sensitivity_listings(study)
    (title, columns), rows, footnote = _SHOWN[study.name], study.rows, ""
    if study.name == "sweep":
        footnote = "Total is the stock in the last data year. The marginal AIC's group stands in brackets."
        rows = _sweep_rows(study)
        if len(rows) > _MOST_ROWS:
            rows, footnote = (
                rows[:_MOST_ROWS],
                f"{footnote} These are the first {_MOST_ROWS} of {len(rows)}; sweep.csv has all.",
            )
    elif study.name == "jitter":
        rows = study.tables["jitter_optima"]
    elif study.name == "priors":
        rows = sorted(rows, key=lambda row: row["rank"] or 0)
    elif study.name == "compare":
        rows = _compare_rows(study)
    return [of_rows(title, rows, columns, footnote)] if rows else []
