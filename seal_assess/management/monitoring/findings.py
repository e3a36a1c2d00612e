"""What a comparison of plans has shown, in sentences."""

from collections.abc import Iterator, Mapping

from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.management.monitoring.plans import PlannedMonitoring
from seal_assess.management.monitoring.scores import HARM_LIMIT, PlanScores
from seal_assess.management.simulation.means import wilson_interval
from seal_assess.notes import Note, result_warning
from seal_assess.observations.pup_surveys import PupSurveys
from seal_assess.prose import counted, joined, two_digits

LIKELY = 0.5
_FEW_REPLICATES = 30
_MANY_FAILURES = 0.05
_LOW_COVERAGE = 0.9

ByPlan = Mapping[str, PlanScores]
_CAUSES = {
    "withheld": "the working group withholds the status",
    "no_recent_survey": "there is no recent, accurate survey",
    "posterior": "the assessment has no result",
    "precision": "the estimate of the stock is too imprecise",
    "below_n_lim": "the stock is below Nlim",
    "goal_not_met": "the goal for the stock is missed even with no catch",
    "capped": "no catch is safe enough",
    "rule": "the control rule allows none",
    "adopted": "the adopted option allows none",
    "no_figure": "the control rule gives no figure",
}


def _cause(cause: str) -> str:
    return _CAUSES.get(cause) or f"the check {meaning_of(cause).subject} fails"


def obstacles_in_words(name: str, scores: PlanScores) -> str:
    """Why a plan gives no quota. Empty if it always gives one."""
    clauses = []
    if scores.cause_no_catch:
        because = _cause(scores.cause_no_catch)
        clauses.append(
            f"the advice is no catch in {scores.prob_no_catch:.0%} of the replicates, most often because {because}"
        )
    if scores.cause_no_advice:
        because = _cause(scores.cause_no_advice)
        clauses.append(
            f"there is no advice in {scores.prob_no_advice:.0%} of the replicates, most often because {because}"
        )
    return " ".join(f"Under {name}, {clause}." for clause in clauses)


def _amount(scores: PlanScores) -> str:
    error = "" if scores.gain_se is None else f" (standard error {two_digits(scores.gain_se)})"
    return f"{two_digits(abs(scores.gain))} adult equivalents a year {'more' if scores.gain > 0 else 'less'}{error}"


def comparison_in_words(name: str, scores: PlanScores, baseline: str) -> Note:
    """Of a plan that is not the baseline."""
    gives = f"gives on average {_amount(scores)}"
    if scores.comparison == "same":
        return Note(f"{name} gives the same quota as {baseline} in every replicate.")
    if scores.comparison == "unclear":
        settle = f" About {scores.replicates_needed:,} replicates would settle it." if scores.replicates_needed else ""
        return Note(f"It is unclear whether {name} is better than {baseline}: it {gives}.{settle}")
    if scores.comparison == "not_comparable":
        called, how = ("better", "more") if scores.gain > 0 else ("worse", "less")
        return result_warning(
            f"{name} {gives} than {baseline}, but it is not called {called}, since it leaves the stock data-poor {how} "
            "often. The control rule can allow a larger catch from a data-poor stock than from a data-rich one."
        )
    if scores.comparison == "harmful":
        return result_warning(
            f"{name} {gives} than {baseline}, but it is not called better, since its quota takes the true stock below "
            f"Nlim in {scores.prob_harm:.1%} of the replicates. The limit is {HARM_LIMIT:.0%}."
        )
    return Note(f"{name} is {scores.comparison} than {baseline}: it {gives}.")


def open_questions(scores: Mapping[str, ByPlan]) -> Iterator[str]:
    """The gains that more replicates could settle."""
    for model, found in scores.items():
        where = f"With true stocks from {model}, the" if len(scores) > 1 else "The"
        if unclear := [name for name, each in found.items() if each.comparison == "unclear"]:
            yield f"{where} difference from the baseline may be due to chance for {joined(unclear)}."
    yield "Each plan is compared only with the baseline, so the order of the others is not established."


def conclusion(found: ByPlan) -> str:
    """For one operating model."""
    baseline, *others = found
    sentences = []
    most = max(each.prob_quota for each in found.values())
    if most < LIKELY:
        share = f"The highest chance is {most:.0%}." if most else "None gave a quota in any replicate."
        sentences.append(f"No plan is likely to give a quota under this control rule. {share}")
    if better := [name for name in others if found[name].comparison == "better"]:
        subject = f"The plans {joined(better)} are" if better[1:] else f"The plan {better[0]} is"
        sentences.append(f"{subject} better than the baseline, {baseline}.")
    elif others and most:
        sentences.append(f"No plan is shown to be better than the baseline, {baseline}.")
    if most >= LIKELY:
        sentences.append(f"The baseline gives a quota in {found[baseline].prob_quota:.0%} of the replicates.")
    likeliest = max(found, key=lambda name: found[name].prob_quota)
    if most < LIKELY:
        sentences.append(obstacles_in_words(likeliest, found[likeliest]))
    return " ".join(sentences)


def doubts(found: ByPlan) -> Iterator[Note]:
    """For one operating model."""
    if harmful := [
        name for name, each in found.items() if each.prob_harm > HARM_LIMIT and each.comparison != "harmful"
    ]:
        yield result_warning(
            f"Under {joined(harmful)}, the quota takes the true stock below Nlim in more than {HARM_LIMIT:.0%} of the "
            "replicates."
        )
    if failing := [name for name, each in found.items() if each.prob_failed > _MANY_FAILURES]:
        yield result_warning(
            f"Under {joined(failing)}, more than {_MANY_FAILURES:.0%} of the assessments had no result. They count as "
            "no advice.",
            "Longer chains may help: raise sample.tune or sample.max_draws.",
        )
    missing = [
        f"{name} ({each.coverage:.0%})"
        for name, each in found.items()
        if each.coverage is not None
        and wilson_interval(each.coverage, each.replicates * (1 - each.prob_failed))[1] < _LOW_COVERAGE
    ]
    if missing:
        yield result_warning(
            f"The 95% interval holds the true stock too seldom under {joined(missing)}. The stock is then less well "
            "known than its CV says."
        )


def few_replicates(count: int) -> Iterator[Note]:
    if count < _FEW_REPLICATES:
        yield result_warning(f"With only {counted(count, 'replicate')}, all the shares and errors are rough.")


def caveats(plans: Mapping[str, PlannedMonitoring]) -> Iterator[Note]:
    if repeated := [name for name, plan in plans.items() if len(plan.schedule.years.get(PupSurveys.name, ())) > 1]:
        yield Note(
            f"Repeated pup surveys ({joined(repeated)}) make the estimate somewhat too low, and its interval holds the "
            "true stock less often. That is because the model gives a low survey more weight than a high one."
        )
    yield Note("The simulated data follow the model, so real data will help less than these figures show.")
