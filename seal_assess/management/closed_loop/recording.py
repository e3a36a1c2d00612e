"""Makes the record of a test, and describes a later config in the same terms."""

import hashlib
import inspect
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.inputs.config import Config
from seal_assess.management.closed_loop.design import Candidate, Design, OwnProcedure, design_of
from seal_assess.management.closed_loop.risks import Outcome
from seal_assess.management.closed_loop.tested import Monitoring, RealData, ReferenceModel, Tested, TestedProcedure
from seal_assess.management.closed_loop.trials import Prepared
from seal_assess.management.closed_loop.verdicts import ICES_RISK, overall
from seal_assess.management.simulation.observing import for_later_years
from seal_assess.management.simulation.operating import OperatingModel, mse_settings
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.plans import lag_of
from seal_assess.procedures.rules import index_reference
from seal_assess.studies.prediction import surveys_of

# These say which data are at hand and which year it is, so they always come from the config in use.
_OF_THE_DAY = ("stock", "last_year", "mse", "sweep", "ensemble", "sensitivity", "sample")
_OF_THE_DAY_IN_ADVICE = ("year", "base_year", "first_catch_year", "interim_catch", "options", "alternatives")
_NOT_OF_A_MODEL = (*_OF_THE_DAY, "advice", "checks", "intervals", "start")
_NOT_OF_A_FUTURE = ("years", "replicates", "truth", "risk", "operating_models", "robustness", "procedures")


def real_surveys(config: Config) -> list[tuple[str, int, float]]:
    return [(each.series, each.year, each.observed) for each in surveys_of(config.data)]


def _without_sources(settings: Any) -> Any:
    if not isinstance(settings, dict):
        return settings
    return {key: _without_sources(value) for key, value in settings.items() if key != "source"}


def model_settings(base: Config, operating: Config) -> dict[str, Any]:
    """All that makes an operating model what it is, apart from the data."""
    resolved = operating.resolved()
    settings = {key: value for key, value in resolved.items() if key not in _NOT_OF_A_MODEL}
    settings["forecast"] |= {"years": None, "catch": None}
    settings["advice"] = {key: resolved["advice"][key] for key in ("n_max", "current_years")}
    settings["mse"] = {key: value for key, value in resolved["mse"].items() if key not in _NOT_OF_A_FUTURE}
    if operating.stock.folder != base.stock.folder:
        settings["stock"] = resolved["stock"]
    return dict(_without_sources(settings))


def table_digests(config: Config, last_year: int) -> dict[str, str]:
    """Of each table's rows up to that year."""
    digests = {}
    for name, table in config.data.tables.items():
        if year := next((key for key in ("year", "first_year") if key in table.columns), None):
            rows = table.where(table[year] <= last_year).records()
            digests[name] = hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest()[:16]
    return digests


def function_digest(function: OwnProcedure) -> str | None:
    try:
        return hashlib.sha256(inspect.getsource(function).encode()).hexdigest()[:16]
    except (OSError, TypeError):  # It was typed at a prompt, or is not a plain function.
        return None


def _survey_errors(config: Config, prepared: Sequence[Prepared]) -> list[float]:
    """As stated, with any error that the reference models estimate for a whole series. kappa is left out."""
    values: dict[str, float] = {}
    for each in prepared:
        for name, draws in each.chunks[0].values.items():
            values[name] = max(values.get(name, 0.0), float(np.median(draws)))
    values["kappa"] = 1.0
    errors = []
    for survey in surveys_of(config.data):
        residuals = survey.kind.residuals(survey.kind.table["estimate"], values)
        assert residuals is not None
        errors.append(float(residuals.se[survey.row]) * (survey.observed if residuals.lognormal else 1.0))
    return errors


def _monitoring(design: Design, candidate: Candidate) -> dict[str, Monitoring]:
    found = {}
    for name, years in design.schedules.items():
        plan = design.plans[name]
        for series, cv in candidate.config.data.observed[name].planned_cvs(plan).items():
            every = plan.every if plan.years is None else None
            found[series] = Monitoring(years=years, every=every, lag=lag_of(plan), cv=None if math.isnan(cv) else cv)
    return found


def _fitted_settings(candidate: Candidate) -> dict[str, Any]:
    resolved = candidate.config.resolved()
    if candidate.settings.rule != "assessed":
        return {"advice": {"recent_years": resolved["advice"]["recent_years"]}}
    settings = {key: value for key, value in resolved.items() if key not in _OF_THE_DAY}
    settings["advice"] = {key: value for key, value in settings["advice"].items() if key not in _OF_THE_DAY_IN_ADVICE}
    settings["advice"]["method"] = "fit"
    later = for_later_years(candidate.config).resolved()["forecast"]
    settings["forecast"] |= {key: later[key] for key in ("from_year", "drivers")}
    return settings


def _of_procedure(
    config: Config, candidate: Candidate, found: Mapping[str, Outcome], reference: Mapping[str, OperatingModel]
) -> TestedProcedure:
    settings = candidate.settings
    if settings.rule in ("constant", "pup_index"):
        settings = settings.model_copy(update={"pup_share": candidate.pup_share})
    if settings.rule == "pup_index":
        settings = settings.model_copy(update={"reference": index_reference(settings, candidate.config)})
    designs = {model: design_of(config, each.config, candidate) for model, each in reference.items()}
    return TestedProcedure(
        verdict=overall(found[model].verdict.word for model in reference),
        settings=None if candidate.function else settings.model_dump(mode="json", exclude_defaults=True),
        config=_fitted_settings(candidate),
        function=function_digest(candidate.function) if candidate.function else None,
        review=min(design.review for design in designs.values()),
        meets_ices=all(found[model].scores.prob3 <= ICES_RISK for model in reference),
        robustness={model: each.verdict.word for model, each in found.items() if model not in reference},
        still_rising=[model for model in reference if found[model].still_rising],
        surveys={model: found[model].predictions.surveys for model in reference},
        monitoring={model: _monitoring(design, candidate) for model, design in designs.items()},
        catches={model: found[model].predictions.catches for model in reference},
    )


def record_of(
    config: Config,
    candidates: Mapping[str, Candidate],
    outcomes: Mapping[str, Mapping[str, Outcome]],
    models: Mapping[str, OperatingModel],
    prepared: Mapping[str, Prepared],
) -> Tested:
    reference = {name: each for name, each in models.items() if each.set == "reference"}
    of_fit = [f"{kind.key}_fit" for kind in all_kinds()]
    catches = config.data.catches
    return Tested(
        stock=config.stock.name,
        last_year=config.data.last_year,
        surveys=real_surveys(config),
        procedures={name: _of_procedure(config, each, outcomes[name], reference) for name, each in candidates.items()},
        risk=mse_settings(config).risk,
        years=mse_settings(config).years,
        reference=list(reference),
        models={
            name: ReferenceModel(
                code=each.config.settings.model,
                misfits=[check for check in prepared[name].draws.failed_checks if check in of_fit],
                settings=model_settings(config, each.config),
            )
            for name, each in reference.items()
        },
        data=RealData(
            total=min(float(np.median(prepared[name].twins[:, 0])) for name in reference),
            survey_errors=_survey_errors(config, [prepared[name] for name in reference]),
            catches=list(zip(*(catches[key].tolist() for key in ("year", "pups", "adults")), strict=True)),
            pups_per_adult=advice_settings(config).pups_per_adult,
            digests=table_digests(config, config.data.last_year),
        ),
    )
