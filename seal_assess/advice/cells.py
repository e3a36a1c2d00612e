"""An advice as plain values, in the form that its JSON and CSV files have."""

from dataclasses import asdict

from seal_assess.advice.options import CatchOption
from seal_assess.advice.result import Advice, Member
from seal_assess.advice.standing import standing_cells
from seal_assess.advice.timing import first_catch_year
from seal_assess.inference.checks.check import failed_among
from seal_assess.result import Cells


def core_cells(advice: Advice) -> Cells:
    return {
        "advised": advice.advised.cells(),
        "reference_points": advice.reference_points._asdict(),
        "status": {
            "year": advice.config.data.last_year,
            "total": advice.stock._asdict(),
            "relative": advice.relative._asdict(),
            "n_max": advice.n_max._asdict(),
            "pup_trend": advice.pup_trend and advice.pup_trend._asdict(),
            **standing_cells(advice.standing),
            **{name: each and each._asdict() for name, each in advice.derived.items()},
            **{f"p_above_{name}": probability for name, probability in advice.probabilities.items()},
            **advice.data_status._asdict(),
        },
        "options": {name: option and option.cells() for name, option in advice.options.items()},
        "unmet": advice.unmet,
    }


def advice_cells(advice: Advice) -> Cells:
    return {
        "outcome": asdict(advice.outcome),
        "verdict": advice.verdict,
        "supported": advice.supported,
        "method": advice.method,
        "basis": "posterior" if advice.method == "posterior" else "laplace",
        "by_rule": advice.by_rule and advice.by_rule.cells(),
        "scenario": " ".join(advice.scenarios) or None,
        "year": advice.year,
        "first_catch_year": first_catch_year(advice.config),
        **core_cells(advice),
        "alternatives": [each.cells() for each in advice.alternatives],
        "what_if": [each.cells() for each in advice.what_if],
    }


def option_records(advice: Advice) -> list[Cells]:
    rows = [
        {"option": name, "advised": name == advice.advised.option}
        | (each.cells() if isinstance(each, CatchOption) else {"note": each.reason})
        for name, each in advice.solved.items()
    ]
    if advice.wider_prior:
        for row in rows:
            wider = advice.wider_prior.options.get(str(row["option"]))
            row["total_under_wider_prior"] = wider.total if wider else None
    return rows


def assumption_records(advice: Advice) -> list[Cells]:
    names = ("name", "statement", "source", "total_with", "total_without", "change", "tried")
    return [{name: getattr(each, name) for name in names} for each in advice.assumptions]


def member_cells(member: Member) -> Cells:
    advice = member.advice
    figures = {"total": advice.stock, "relative": advice.relative}
    return {
        "model": advice.config.settings.model,
        "weight": member.weight,
        **{
            name + suffix: value
            for name, estimate in figures.items()
            for suffix, value in zip(("", "_se", "_lower", "_upper"), estimate, strict=True)
        },
        "n_max": advice.n_max.estimate,
        "rule": advice.advised.rule,
        "advised": advice.advised.total,
        "monte_carlo_se": option.monte_carlo_se if (option := advice.advised_option) else None,
        "failed_checks": " ".join(check.name for check in failed_among(advice.checks)),
    }
