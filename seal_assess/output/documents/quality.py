"""The section on the quality of an assessment: its checks, its assumptions, its warnings and the stock's caveats."""

from collections.abc import Iterator

from seal_assess.advice.checks.assumptions import ALL, Assumption
from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.advice.checks.verdict import AS_TESTED
from seal_assess.advice.result import Advice
from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inputs.settings.parameter_titles import parameter_in_words
from seal_assess.management.applied.apply import excuse_for
from seal_assess.management.assessment import Assessment
from seal_assess.notes import warnings_among
from seal_assess.output.documents.elements import Document, Paragraph
from seal_assess.output.documents.phrases import at_most, quota_in_words
from seal_assess.prose import as_sentence, counted, joined

_ALMOST_THE_SAME = 0.005
_MORE_CAVEATS = 2  # Only the user knows these, so they are the last to give way.


def _by_kind(checks: list[Check]) -> dict[str, list[str]]:
    """For each kind of check: the members whose it is."""
    found: dict[str, list[str]] = {}
    for check in checks:
        found.setdefault(check.kind, []).extend(filter(None, [check.member]))
    return found


def _failures(advice: Advice) -> Iterator[Paragraph]:
    for kind, members in _by_kind(failed_among(advice.checks)).items():
        meaning = meaning_of(kind)
        sentences = [meaning.failure, *(advice.procedure.faults if advice.procedure and kind == AS_TESTED else ())]
        where = f", in {joined(members)}" if members else ""
        yield Paragraph(" ".join(sentences), f"Failed: {meaning.subject}{where}.")
    for check in advice.procedure.excused if advice.procedure else ():
        meaning = meaning_of(check.kind)
        yield Paragraph(f"{meaning.failure} {excuse_for(check)}", f"Failed: {meaning.subject}.")
    if skipped := _by_kind([check for check in advice.checks if check.status == "not_made"]):
        titles = (
            meaning_of(kind).subject + (f" in {joined(members)}" if members else "")
            for kind, members in skipped.items()
        )
        yield Paragraph(f"{'; '.join(titles)}.", "Not checked:")


def _effect(assumption: Assumption) -> str:
    change = assumption.change
    if change is None:
        return "the model gives no valid estimate."
    if abs(change) < _ALMOST_THE_SAME:
        return "the estimated stock is almost the same."
    return f"the estimated stock would be {abs(change):.0%} {'larger' if change > 0 else 'smaller'}."


def _assumption(each: Assumption, member: str) -> Paragraph:
    where = f", in {member}" if member else ""
    if each.name == ALL:
        return Paragraph(f"Without them, {_effect(each)}", f"All the assumptions together{where}.")
    lead = f"Assumption about {parameter_in_words(each.name)}{where}."
    value, sd = each.statement.value, each.statement.sd
    stated = f"fixed at {value:g}" if sd is None else f"taken to be about {value:g}, give or take {sd:g}"
    if not each.tried:
        return Paragraph(f"It is {stated}. Its effect was not tested.", lead)
    source = f"Source: {as_sentence(each.source)}" if each.source else "No source is given for this."
    return Paragraph(f"It is {stated}. {source} Without this assumption, {_effect(each)}", lead)


def _assumptions(advice: Advice) -> list[Paragraph]:
    """Those that matter most come first, since a sheet may not have room for all."""
    listed = [(each, name) for name, model in advice.models.items() for each in model.assumptions]
    listed.sort(key=lambda pair: (pair[0].name == ALL, -abs(1.0 if pair[0].change is None else pair[0].change)))
    return [_assumption(*pair) for pair in listed]


def _other_models(assessment: Assessment) -> Iterator[Paragraph]:
    if "ensemble" in assessment.not_run:
        yield Paragraph("The comparison with other models could not be made.", "Other models.")
    elif assessment.ensemble and not assessment.advice.members:
        pooled = assessment.ensemble.advice
        option = pooled.rule_option
        text = (
            f"The assessment above rests on one model. With an ensemble of {counted(len(pooled.models), 'model')}, the "
            f"control rule gives {quota_in_words(option.printed[0] if option else None)}."
        )
        if failed_among(pooled.checks):
            text += " That ensemble fails at least one quality check."
        yield Paragraph(text, "Other models.")


def _warnings(advice: Advice, most: int | None) -> Iterator[Paragraph]:
    warnings = warnings_among(advice.notes)
    yield from at_most(
        (Paragraph(each.plain, "Warning.") for each in warnings if each.subject == "result"), most, "warning"
    )
    if count := sum(each.subject == "setup" for each in warnings):
        text = (
            f"The program gave {counted(count, 'warning')} about the input files or the settings. See the full report."
        )
        yield Paragraph(text, "Inputs.")


def caveats_of(advice: Advice) -> list[str]:
    return list(
        dict.fromkeys(text for each in advice.models.values() for text in each.config.stock.description.caveats)
    )


def add_quality(document: Document, assessment: Assessment, most: int | None = None) -> None:
    """`most` limits the items of each kind. Failed checks are never left out."""
    advice = assessment.advice
    count = len(advice.checks) + (len(advice.procedure.excused) if advice.procedure else 0)
    passed = sum(check.passed for check in advice.checks)
    document.add(
        f"The assessment passed {'all' if passed == count else f'{passed} of'} its {count} quality checks. The checks "
        "test the model against the data, and cannot show that its assumptions are true."
    )
    caveats = (Paragraph(text, "Caveat.") for text in caveats_of(advice))
    document.bullets(
        [
            *_failures(advice),
            *_warnings(advice, None if most is None else most + 1),
            *at_most(_assumptions(advice), most, "assumption"),
            *_other_models(assessment),
            *at_most(caveats, most and most + _MORE_CAVEATS, "caveat"),
        ]
    )
