"""What a closed loop has shown, in sentences."""

from collections.abc import Iterator, Mapping, Sequence

from seal_assess.management.closed_loop.meaning import meaning_of_safe, reservations, rising_risk, scope_in_words
from seal_assess.management.closed_loop.risks import Performance
from seal_assess.management.closed_loop.tested import Tested
from seal_assess.management.closed_loop.trials import Prepared
from seal_assess.management.closed_loop.tuning import Tuned
from seal_assess.management.closed_loop.verdicts import DEPLETED, ICES_RISK, Safety, overall
from seal_assess.notes import Note
from seal_assess.prose import about, joined

_MANY_FAILURES = 0.1

Performances = Mapping[str, Mapping[str, Performance]]  # By procedure, and by operating model.


def verdicts(performances: Performances, reference: Sequence[str]) -> dict[str, Safety]:
    return {name: overall(found[model].verdict.safety for model in reference) for name, found in performances.items()}


def _having(safety: Safety, found: Mapping[str, Performance], models: Sequence[str]) -> list[str]:
    return [model for model in models if found[model].verdict.safety == safety]


def mean_catch_in_words(found: Mapping[str, Performance], reference: Sequence[str]) -> str:
    catches = [found[model].scores.mean_catch for model in reference]
    return " to ".join(dict.fromkeys(about(each, each / 10) for each in (min(catches), max(catches))))


def verdict_in_words(name: str, found: Mapping[str, Performance], tested: Tested) -> tuple[str, str]:
    """The verdict, and what is to be said beside it."""
    if unsafe := _having("unsafe", found, tested.reference):
        return f"{name} is unsafe in {joined(unsafe)}.", reservations(tested, name)
    if undecided := _having("undecided", found, tested.reference):
        hardest = max((found[model].verdict for model in undecided), key=lambda each: each.replicates_needed or 1e99)
        return f"{name} is undecided in {joined(undecided)}.", f"{hardest.reason} {reservations(tested, name)}"
    return f"{name} is safe {scope_in_words(tested)}.", reservations(tested, name)


def _of_procedure(name: str, found: Mapping[str, Performance], tested: Tested) -> str:
    scores = [found[model].scores for model in tested.reference]
    risk = max(scores, key=lambda each: each.added_risk)
    halved = max(scores, key=lambda each: each.prob_halved)
    figures = (
        f"In the worst reference model, its added_risk is {risk.added_risk:.3f} (90% interval up to "
        f"{risk.added_risk_upper:.3f}), and its prob_halved {halved.prob_halved:.3f} (up to "
        f"{halved.prob_halved_upper:.3f}). Its mean catch is "
        f"{mean_catch_in_words(found, tested.reference)} seals a year."
    )
    return " ".join([*verdict_in_words(name, found, tested), figures])


def ices_finding(tested: Tested) -> Note:
    phrases = {"met": "met by", "not_met": "not met by", "undecided": "undecided for"}
    found = [
        f"{phrase} {joined(names)}"
        for result, phrase in phrases.items()
        if (names := [name for name, each in tested.procedures.items() if each.ices == result])
    ]
    criterion = f"The criterion of ICES is a prob3 of at most {ICES_RISK:g}."
    return Note(f"{criterion} Over the whole reference set, it is {'; and '.join(found)}.")


def safety_findings(performances: Performances, tested: Tested) -> Iterator[Note]:
    hunts = {name: found for name, found in performances.items() if name != "zero"}
    none_safe = all(tested.procedures[name].verdict != "safe" for name in hunts)
    opening = "No hunt is shown to be safe in the reference set. " if none_safe else ""
    yield Note(opening + meaning_of_safe(tested))
    yield from (Note(_of_procedure(name, found, tested)) for name, found in hunts.items())
    yield ices_finding(tested)
    yield from (note for name in hunts if (note := rising_risk(tested, name)))


def tuning_finding(tuned: Tuned) -> Note:
    setting = f"{tuned.procedure}.{tuned.key}"
    if tuned.value is None:
        return Note(
            f"There is no tuned value of {setting}: {tuned.reason}. The results are for its value in the config.",
            "warning",
        )
    if not tuned.limited:
        text = f"Tuning found no limit: the risk is low even with {setting} at {tuned.value:g}, the most tried."
        return Note(f"{text} Check that the operating models can show a risk at all.", "warning")
    return Note(
        f"The tuned value of {setting} is {tuned.value:g}. It was confirmed on replicates that were not used to find "
        f"it (set {tuned.attempts[-1].set}), and all results are from those."
    )


def limitations(performances: Performances, prepared: Mapping[str, Prepared], replicates: int) -> Iterator[Note]:
    reasons: dict[str, list[str]] = {}
    for model, each in prepared.items():
        conditions = each.conditions
        if conditions.starts_depleted:
            reasons.setdefault(DEPLETED, []).append(model)
        if conditions.obstacle:
            text = f"no hunt can be called safe, and no result can be used as a quota: {conditions.obstacle}"
            reasons.setdefault(text, []).append(model)
        if conditions.independent < replicates:
            text = (
                f"the draws are worth only {conditions.independent:,.0f} independent replicates, and the intervals "
                "allow for that. For more, raise sample.max_draws"
            )
            reasons.setdefault(text, []).append(model)
    yield from (Note(f"In {joined(models)}, {reason}.", "warning") for reason, models in reasons.items())
    for name, found in performances.items():
        if (failed := max(each.scores.failed_fits for each in found.values())) > _MANY_FAILURES:
            text = f"{name}: up to {failed:.0%} of its assessments failed or gave no quota."
            yield Note(f"{text} The last quota then holds once, and a second failure closes the hunt.", "warning")
