"""All that can be said of a config without fitting it, including the changed copies that its blocks describe."""

from seal_assess.errors import InputError, NotApplicableError
from seal_assess.inference.sampling.effort import size_notes
from seal_assess.inputs.config import Config, one_for_each_stock
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.models.catalogue import model_notes
from seal_assess.notes import Note, new_notes, warnings_among

_Found = tuple[list[Note], list[Config]]


def _of_closed_loop(config: Config) -> _Found:
    settings = config.settings
    if not isinstance(settings, AgeStructuredSettings) or settings.mse == type(settings.mse)():
        return [], []
    from seal_assess.management.closed_loop.evaluation import planned
    from seal_assess.management.closed_loop.unused import loop_notes

    chosen = {name: each for name, each in settings.mse.procedures.items() if each and name != "zero"}
    models, candidates = planned(config, chosen)
    configs = [*(each.config for each in models.values()), *(each.config for each in candidates.values())]
    return warnings_among(loop_notes(config, models, candidates)), configs


def _of_monitoring(config: Config) -> _Found:
    settings = config.settings
    if not isinstance(settings, AgeStructuredSettings) or settings.monitoring == type(settings.monitoring)():
        return [], []
    from seal_assess.management.monitoring.plans import comparing
    from seal_assess.management.monitoring.remarks import monitoring_notes

    compared = comparing(config)
    configs = [*(each.config for each in compared.models.values()), *(each.config for each in compared.plans.values())]
    return warnings_among(monitoring_notes(config, compared)), configs


def _of_ensemble(config: Config) -> _Found:
    if not isinstance(config.settings, SurveyedSettings) or not config.settings.ensemble.listed:
        return [], []
    from seal_assess.studies.members import member_configs, member_notes

    try:
        members = member_configs(config, None)
    except NotApplicableError:
        members = member_configs(config, True)
    notes = {name: (*each.data.notes, *model_notes(each)) for name, each in members.items()}
    return warnings_among(member_notes(config, members, notes)), list(members.values())


def _of_alternatives(config: Config) -> _Found:
    if not isinstance(config.settings, SurveyedSettings) or not config.settings.advice.alternatives:
        return [], []
    from seal_assess.advice.alternatives.variations import named_variations

    variations, notes = named_variations(config)
    return notes, [each.configs[""] for each in variations]


def _of_questions(config: Config) -> _Found:
    if not isinstance(config.settings, SurveyedSettings) or not config.settings.advice.what_if:
        return [], []
    from seal_assess.advice.what_if.questions import questions_of

    return questions_of(config)[1], []


def _of_sweep(config: Config) -> _Found:
    settings = config.settings
    if not isinstance(settings, AgeStructuredSettings) or not (settings.sweep.vary or settings.sweep.variants):
        return [], []
    from seal_assess.studies.sweep_plan import SweepPlan

    plan = SweepPlan(config, (), ())
    return plan.notes(), plan.readers


def validate_config(config: Config) -> tuple[list[Note], tuple[Config, ...]]:
    """The notes, and the copies that read further files. Raises InputError with the faults of all the blocks."""
    notes = [*config.data.notes, *model_notes(config), *size_notes(config)]
    configs = [config]
    faults: list[str] = []
    for inspect in (_of_alternatives, _of_questions, _of_closed_loop, _of_monitoring, _of_ensemble, _of_sweep):
        try:
            more_notes, more_configs = inspect(config)
        except InputError as error:
            faults += error.faults
        else:
            notes += more_notes
            configs += more_configs
    if faults:
        raise InputError(*faults)
    return new_notes(notes), one_for_each_stock(configs)[1:]
