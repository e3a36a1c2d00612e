"""The outcome of an advice in words, for the terminal, the sheet and the meeting's table alike."""

from collections.abc import Iterable

from seal_assess.advice.checks.meanings import meaning_of, meaning_of_failure
from seal_assess.advice.options import CatchOption, Unmet
from seal_assess.advice.outcome import AS_TESTED
from seal_assess.advice.planner import goal_of
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import LABELS, RULE_SETTINGS, SHARES, goals
from seal_assess.advice.timing import advice_settings, first_catch_year
from seal_assess.inference.checks.check import check_limits, failed_among
from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import CAPPED, LARGEST_SUSTAINABLE, AdviceSettings
from seal_assess.output.glossary import option_name
from seal_assess.output.options import option_meanings, probability
from seal_assess.prose import capitalised, counted

NOT_ZERO = "This is not advice for a catch of zero."
_NEW_SAMPLE = "New data on reproduction are needed to make the stock data-rich again."


def rule_changes(config: Config, models: Iterable[Config]) -> list[str]:
    """How the control rule differs from the usual one. Each of the models has its own Nmax."""
    changes = []
    for key, words in RULE_SETTINGS.items():
        usual, own = AdviceSettings.model_fields[key].default, getattr(advice_settings(config), key)
        if own != usual:
            changes.append(f"{words} is {own:g} in place of {usual:g}")
    if any(advice_settings(each).n_max is not None for each in models):
        changes.append("Nmax has another definition")
    return changes


def rule_changes_of(advice: Advice) -> list[str]:
    return rule_changes(advice.config, (each.config for each in advice.models.values()))


def basis_name(advice: Advice) -> str:
    adopted = advice_settings(advice.config).adopted
    if advice.procedure:
        return f"the management procedure \u201c{advice.procedure.name}\u201d"
    if adopted and advice.set_by == "adopted":
        name = f"the option \u201c{option_name(adopted.option)}\u201d that the working group adopted"
    else:
        name = "a modified ICES control rule" if rule_changes_of(advice) else "the ICES control rule"
    return f"{name}, with an ensemble of {counted(len(advice.models), 'model')}" if advice.members else name


def pup_rate(advice: Advice) -> str:
    rate = advice_settings(advice.config).pups_per_adult
    return "one pup counts as one adult" if rate == 1 else f"{rate:g} pups count as one adult"


def in_equivalents(count: int) -> str:
    return f"{counted(count, 'adult equivalent')} a year"


def _event(advice: Advice, name: str) -> tuple[str, float]:
    """That of a solved option, and the probability that it must have."""
    point, year, chance = goal_of(advice.config, name)
    return f"the stock is above {SHARES[point]:.0%} of its reference size ({LABELS[point]}) in {year}", chance


def _limit_of_cap(advice: Advice) -> tuple[str, str]:
    """For the two limits that are checks: the event, and its least probability."""
    event, chance = _event(advice, LARGEST_SUSTAINABLE)
    if advice.advised.capped_by == "quota_robust":
        chance = check_limits(advice.config).quota_robust or 0.0
    return event, f"{100 * chance:g}%"


def _goal(advice: Advice) -> str:
    """What the quota is."""
    name = advice.asked_for
    settings = advice_settings(advice.config)
    if advice.advised.capped_by == "old_data":
        return "It is held to no more than the rule would give if the data on reproduction were still recent."
    if advice.advised.capped_by:
        event, least = _limit_of_cap(advice)
        where = ", under the alternative assumptions too" if advice.advised.capped_by == "quota_robust" else ""
        return f"This is the largest catch with a probability of {least} that {event}{where}."
    if advice.procedure or name in settings.named_options:
        return ""
    if name in (*goals(settings), LARGEST_SUSTAINABLE):
        event, chance = _event(advice, name)
        return f"This is the largest catch with a probability of {100 * chance:g}% that {event}."
    if name == "pbr":
        return "This is the potential biological removal (PBR), a formula for stocks with scarce data."
    return f"This is {option_meanings(advice.config)[name]}."


def _missed_goal(advice: Advice) -> str:
    asked = advice.solved[advice.asked_for]
    if isinstance(asked, Unmet) and asked.probability is not None:
        event, chance = _event(advice, advice.asked_for)
        found = probability(asked.probability)
        return f"even without hunting the probability that {event} is {found}, and the goal is {100 * chance:g}%"
    if isinstance(asked, Unmet):
        return "the number of adults falls even without hunting"
    return "the largest catch that meets the goal is too small to tell from zero"


def why_without_status(advice: Advice) -> str:
    """The clause that says why the sheet gives no status."""
    settings = advice_settings(advice.config)
    if settings.withhold_status:
        return "the working group withholds the status of the stock"
    if not advice.data_status.recent_accurate_survey:
        return f"there is no accurate survey of the stock's size from {advice.year - settings.recent_years} or later"
    if any(check.kind == "posterior" for check in failed_among(advice.all_checks)):
        return "the uncertainty of the stock could not be calculated reliably"
    return "the size of the stock is too uncertain to give it a status"


def cause_in_words(advice: Advice) -> str:
    """A clause. It is empty where the basis alone is the cause."""
    cause = advice.outcome.cause
    if cause in ("withheld", "no_recent_survey", "posterior", "precision"):
        return why_without_status(advice)
    if cause == "below_n_lim":
        return "the stock is below 30% of its reference size (Nlim), the limit at which hunting must stop"
    if cause == "goal_not_met":
        return _missed_goal(advice)
    if cause == CAPPED and advice.advised.capped_by == "old_data":
        return "old data must not raise the catch, and the rule would allow none if they were still recent"
    if cause == CAPPED:
        event, least = _limit_of_cap(advice)
        where = "under an alternative assumption " if advice.advised.capped_by == "quota_robust" else ""
        return f"{where}any catch leaves a probability below {least} that {event}"
    if cause == "no_figure" and not advice.procedure:
        return "the model sets no upper limit on a catch with so many pups in it, which is not credible"
    if cause == "no_figure":
        return "the procedure's own assessment gives no figure"
    if cause == AS_TESTED and advice.procedure and not advice.procedure.tested:
        return "the procedure has not been tested"
    if cause == AS_TESTED:
        return "the test of the procedure does not cover the present situation"
    if cause == advice.set_by:
        return "the potential biological removal (PBR) leaves no room for a hunt" if advice.asked_for == "pbr" else ""
    return f"the assessment fails the quality check {meaning_of(cause).subject}"


def old_data_sentence(advice: Advice) -> str:
    """Empty unless they have changed the row of the rule."""
    status = advice.data_status
    if not (advice.shows_status and status.old_reproduction and advice.rule_result.rule == "pbr"):
        return ""
    return (
        f"The newest data on reproduction, of {status.newest_fecundity}, are too old, so the control rule treats the "
        "stock as data-poor."
    )


def remedy(advice: Advice) -> str:
    """At most one. It never promises a quota."""
    outcome = advice.outcome
    if outcome.cause == "no_recent_survey":
        return "A new survey is needed before the stock can be assessed."
    if outcome.cause == "no_figure" and not advice.procedure:
        return "The working group should calculate the options for a catch with more adults in it."
    if outcome.cause == "no_figure":
        return "The working group should review the procedure."
    # The rule's catch is then PBR, so it is the old data that make it too large.
    of_old_data = outcome.kind != "no_advice" or outcome.cause in ("sustainable", "quota_robust")
    if old_data_sentence(advice) and advice.set_by == "rule" and of_old_data:
        return _NEW_SAMPLE
    if outcome.kind == "no_advice" and outcome.cause != "withheld":
        failed = (check for check in failed_among(advice.all_checks) if check.kind == outcome.cause)
        return next(map(meaning_of_failure, failed), meaning_of(outcome.cause)).remedy
    return ""


def _no_exchange(advice: Advice, option: CatchOption) -> str:
    """The rate for pups is a convention. Where it is too generous, the headline must not allow its use."""
    limit = check_limits(advice.config).sustainable
    if (
        limit is None
        or option.sustained_as_adults is None
        or option.sustained_as_adults >= min(limit, option.sustained)
    ):
        return ""
    return f"At most {option.printed[2]:,} of the seals may be adults, since more would raise the risk to the stock."


def _rise(advice: Advice) -> str:
    trend = advice.pup_trend
    if advice.outcome.kind != "no_catch" or trend is None or trend.slope <= Z_95 * trend.se:
        return ""
    return "The surveys show a clear rise in pups, which calls for a new assessment of whether hunting can resume."


def headline(advice: Advice) -> str:
    outcome = advice.outcome
    start = first_catch_year(advice.config)
    opening = f"On the basis of {basis_name(advice)},"
    cause = cause_in_words(advice)
    reason = cause and f"The reason is that {cause}."
    if outcome.kind == "no_advice":
        sentences = [f"{opening} no advice can be given on the catch from {start}.", reason, NOT_ZERO]
    elif outcome.kind == "quota":
        assert advice.advised_option
        quota = f"{in_equivalents(advice.equivalents(advice.advised_option))} from {start}"
        sentences = [f"{opening} the catch should be no more than {quota}.", _goal(advice)]
        sentences += [f"In adult equivalents, {pup_rate(advice)}.", _no_exchange(advice, advice.advised_option)]
    else:
        # The group or a procedure has its own reasons, so the cause is then only a fact beside the advice.
        is_reason = advice.set_by == "rule" and outcome.cause != "withheld"
        sentences = [
            f"{opening} no catch is advised from {start}.",
            reason if is_reason else cause and f"{capitalised(cause)}.",
        ]
    of_rule = old_data_sentence(advice) if advice.set_by == "rule" else ""
    return " ".join(filter(None, [*sentences, of_rule, remedy(advice), _rise(advice)]))


def review_sentence(advice: Advice) -> str:
    outcome = advice.outcome
    status = advice.data_status
    dated = f"The data go up to {advice.config.data.last_year}."
    if outcome.expiring is None:
        return dated
    why = {
        "survey": f"the survey of {status.newest_accurate_survey} is too old for the control rule",
        "reproduction": f"the data on reproduction of {status.newest_fecundity} are too old, and the stock becomes "
        "data-poor",
        "decision": "the procedure must decide again, unless a new survey has called for that earlier",
    }
    subject = "The assessment" if outcome.kind == "no_advice" else "This advice"
    return f"{dated} {subject} must be renewed by {outcome.review_by}. In that year {why[outcome.expiring]}."


def in_brief(advice: Advice) -> str:
    """For a cell of a table."""
    start = first_catch_year(advice.config)
    if advice.outcome.kind == "quota":
        assert advice.advised_option
        return f"At most {in_equivalents(advice.equivalents(advice.advised_option))} from {start}"
    return f"No catch from {start}" if advice.outcome.kind == "no_catch" else "No advice can be given"
