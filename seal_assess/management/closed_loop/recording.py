"""Makes the record of a test."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import surveys_of
from seal_assess.management.closed_loop.fingerprints import OF_THE_DAY, function_digest, model_settings, table_digests
from seal_assess.management.closed_loop.replicates import Design, design_of
from seal_assess.management.closed_loop.risks import Performance
from seal_assess.management.closed_loop.tested import Monitoring, RealData, ReferenceModel, Tested, TestedProcedure
from seal_assess.management.closed_loop.trials import Prepared
from seal_assess.management.closed_loop.verdicts import overall, overall_ices
from seal_assess.management.simulation.observing import for_later_years
from seal_assess.management.simulation.operating import OperatingModel
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.plans import lag_of
from seal_assess.procedures.observed import real_surveys
from seal_assess.procedures.procedure import Procedure, mse_settings
from seal_assess.procedures.rules import index_reference

_OF_THE_DAY_IN_ADVICE = (
    "year",
    "base_year",
    "first_catch_year",
    "interim_catch",
    "options",
    "alternatives",
    "what_if",
    "sections",
    "withhold_status",
)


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


def _monitoring(design: Design, candidate: Procedure) -> dict[str, Monitoring]:
    found = {}
    for name, years in design.schedule.years.items():
        plan = design.schedule.plans[name]
        for series, cv in candidate.config.data.observed[name].planned_cvs(plan).items():
            every = plan.every if plan.years is None else None
            found[series] = Monitoring(years=years, every=every, lag=lag_of(plan), cv=None if math.isnan(cv) else cv)
    return found


def _fitted_settings(candidate: Procedure) -> dict[str, Any]:
    resolved = candidate.config.resolved()
    if candidate.settings.rule != "assessed":
        return {"advice": {"recent_years": resolved["advice"]["recent_years"]}}
    settings = {key: value for key, value in resolved.items() if key not in OF_THE_DAY}
    settings["advice"] = {key: value for key, value in settings["advice"].items() if key not in _OF_THE_DAY_IN_ADVICE}
    settings["advice"]["method"] = "fit"
    later = for_later_years(candidate.config).resolved()["forecast"]
    settings["forecast"] |= {key: later[key] for key in ("from_year", "drivers")}
    return settings


def _of_procedure(
    config: Config, candidate: Procedure, found: Mapping[str, Performance], reference: Mapping[str, OperatingModel]
) -> TestedProcedure:
    settings = candidate.settings
    if settings.rule in ("constant", "pup_index"):
        settings = settings.model_copy(update={"pup_share": candidate.pup_share})
    if settings.rule == "pup_index":
        settings = settings.model_copy(update={"reference": index_reference(settings, candidate.config)})
    designs = {model: design_of(config, each.config, candidate) for model, each in reference.items()}
    ices = overall_ices(found[model].ices for model in reference)
    return TestedProcedure(
        verdict=overall(found[model].verdict.safety for model in reference),
        settings=None if candidate.function else settings.model_dump(mode="json", exclude_defaults=True),
        config=_fitted_settings(candidate),
        function=function_digest(candidate.function) if candidate.function else None,
        review=min(design.review for design in designs.values()),
        meets_ices=ices == "met",
        ices=ices,
        robustness={model: each.verdict.safety for model, each in found.items() if model not in reference},
        still_rising=[model for model in reference if found[model].still_rising],
        surveys={model: found[model].predictions.surveys for model in reference},
        monitoring={model: _monitoring(design, candidate) for model, design in designs.items()},
        catches={model: found[model].predictions.catches for model in reference},
    )


def record_of(
    config: Config,
    candidates: Mapping[str, Procedure],
    performances: Mapping[str, Mapping[str, Performance]],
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
        procedures={
            name: _of_procedure(config, each, performances[name], reference) for name, each in candidates.items()
        },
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
