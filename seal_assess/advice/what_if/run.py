"""Answers each question from the draws or the fits that the advice has."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from seal_assess.advice.alternatives.repeat import Subject
from seal_assess.advice.cap import rule_quota
from seal_assess.advice.estimation import forecaster_of, with_method
from seal_assess.advice.forecasts.mixture import MixedForecaster
from seal_assess.advice.planner import Planner
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import DataStatus, poorest
from seal_assess.advice.timing import advice_settings, sustained_year, year_after
from seal_assess.advice.what_if.answer import Answer
from seal_assess.advice.what_if.questions import Question, questions_of
from seal_assess.inference.checks.check import check_limits
from seal_assess.inference.derived import NO_CAPACITY
from seal_assess.inference.fitting.uncertainty import Band
from seal_assess.inference.n_max import NoCapacityError
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inference.side_by_side import side_by_side
from seal_assess.inputs.config import Config
from seal_assess.notes import Note, new_notes, with_holders
from seal_assess.prose import capitalised, joined, said_of_each


def _answer(advice: Advice, blank: Answer, planner: Planner, status: DataStatus) -> Answer:
    config = planner.config
    forecaster = planner.forecaster
    option = advice.advised_option
    forecast = forecaster.under(option.catch) if option and option.total else forecaster.unhunted
    shown = slice(forecaster.now, forecaster.row(sustained_year(config)) + 1)
    rule = planner.rule(status)
    return replace(
        blank,
        relative=planner.relative,
        rule=rule,
        quota=rule_quota(planner, rule, status),
        above_n_lim=forecast.probabilities(sustained_year(config))["n_lim"] if option else None,
        above_n_70_unhunted=forecaster.unhunted.probabilities(year_after(config, planner.settings.horizon))["n_70"],
        course=Band(*(column[shown] for column in forecast.relative)),
    )


def _in_words(asked: Mapping[str, Question]) -> str:
    sentences = {
        model: [f"{capitalised(joined(each.clauses))}."] if each.clauses else [] for model, each in asked.items()
    }
    return " ".join(said_of_each(sentences))


def _answer_to(advice: Advice, subject: Subject, name: str, asked: Mapping[str, Question]) -> Answer:
    blank = Answer(name=name, question=_in_words(asked))
    try:
        forecasters = {model: forecaster_of(subject.results[model], each.config) for model, each in asked.items()}
    except NoCapacityError:
        return replace(blank, failure=f"There is no K to serve as Nmax, since {NO_CAPACITY}.")
    status = poorest(each.status for each in forecasters.values())
    if "" in forecasters:
        return _answer(advice, blank, Planner(forecasters[""]), status)
    # The limits of the checks are the ensemble's own.
    first = next(iter(asked.values())).config
    limits = {"checks": check_limits(subject.planner.config)}
    config = replace(first, settings=first.settings.model_copy(update=limits))
    weights = [subject.weights[model] for model in forecasters]
    return _answer(advice, blank, Planner(MixedForecaster(forecasters, weights, config)), status)


def _has_questions(config: Config) -> bool:
    return any(each is not None for each in advice_settings(config).what_if.values())


def unanswered(config: Config, why: str) -> list[Note]:
    note = Note(f"advice.what_if is not answered, since {why}.", "warning").of_kind("unanswered")
    return [note] if _has_questions(config) else []


def with_answers(advice: Advice, subject: Subject, resources: Resources) -> Advice:
    if not _has_questions(advice.config):
        return advice
    if advice.standing is None:
        return replace(
            advice, notes=tuple(new_notes((*advice.notes, *unanswered(advice.config, "the stock has no status"))))
        )
    found = {
        model: questions_of(with_method(each.config, isinstance(each, Posterior)))
        for model, each in subject.results.items()
    }
    notes = [
        note if len(models) == len(found) else note.within(joined(models))
        for note, models in with_holders({model: own for model, (_, own) in found.items()})
    ]
    tasks = []
    for name in next(iter(found.values()))[0]:
        asked = {model: questions[name] for model, (questions, _) in found.items()}
        if any(each.clauses for each in asked.values()):
            tasks.append(partial(_answer_to, advice, subject, name, asked))
    own = _answer(advice, Answer(name="as assessed", question="As assessed."), subject.planner, subject.status)
    answers = side_by_side(tasks, resources.workers)
    return replace(advice, what_if=tuple(answers), as_assessed=own, notes=(*advice.notes, *notes))
