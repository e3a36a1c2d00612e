"""The section on the quality of an assessment: its checks, its assumptions, its warnings and the stock's caveats."""

from collections.abc import Iterator

from seal_assess.advice.checks.assumptions import ALL, Assumption
from seal_assess.advice.checks.meanings import meaning_of, meaning_of_failure
from seal_assess.advice.outcome import AS_TESTED
from seal_assess.advice.result import Advice
from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inputs.settings.parameter_titles import parameter_in_words
from seal_assess.management.applied.apply import excuse_for
from seal_assess.management.assessment import Assessment
from seal_assess.notes import warnings_among
from seal_assess.output.documents.elements import Document, Paragraph
from seal_assess.output.documents.phrases import at_most, quota_in_words
from seal_assess.prose import as_sentence, counted, joined, some_of

_ALMOST_THE_SAME = 0.005
_MORE_CAVEATS = 2  # Only the user knows these, so they are the last to give way.


def _by_kind(checks: list[Check]) -> dict[str, list[str]]:
    """For each kind of check: the members whose it is."""
    found: dict[str, list[str]] = {}
    for check in checks:
        found.setdefault(check.kind, []).extend(filter(None, [check.member]))
    return found


def _failures(advice: Advice, for_sheet: bool) -> Iterator[Paragraph]:
    faults = advice.procedure.faults if advice.procedure else {}
    # That one condition would reveal the status.
    of_test = [each for name, own in faults.items() if name != "status" or advice.shows_status for each in own]
    failed = failed_among(advice.checks)
    for kind, members in _by_kind(failed).items():
        meaning = meaning_of(kind)
        failures = dict.fromkeys(meaning_of_failure(check).failure for check in failed if check.kind == kind)
        where = f", in {some_of(members, 4) if for_sheet else joined(members)}" if members else ""
        sentences = [*failures, *(of_test if kind == AS_TESTED else ())]
        yield Paragraph(" ".join(sentences), f"Failed: {meaning.subject}{where}.")
    for check in advice.procedure.excused if advice.procedure else ():
        meaning = meaning_of_failure(check)
        yield Paragraph(f"{meaning.failure} {excuse_for(check)}", f"Failed: {meaning.subject}.")
    # Beside a quota they are named under the headline.
    skipped = [check for check in advice.checks if check.status == "not_made" and check.how != "chance"]
    if skipped and not (for_sheet and (advice.outcome.kind == "quota" or not advice.shows_status)):
        titles = (
            meaning_of(kind).subject + (f" in {some_of(members, 4)}" if members else "")
            for kind, members in _by_kind(skipped).items()
        )
        yield Paragraph(f"{'; '.join(titles)}.", "Not checked:")


def _effect(assumption: Assumption) -> str:
    change = assumption.change
    if change is None:
        return "the model gives no valid estimate."
    if abs(change) < _ALMOST_THE_SAME:
        return "the estimated stock is almost the same."
    return f"the estimated stock would be {abs(change):.0%} {'larger' if change > 0 else 'smaller'}."


def _assumption(each: Assumption, member: str, with_effect: bool) -> Paragraph:
    where = f", in {member}" if member else ""
    value, sd = each.statement.value, each.statement.sd
    stated = f"fixed at {value:g}" if sd is None else f"taken to be about {value:g}, give or take {sd:g}"
    sentences = [f"It is {stated}."]
    if each.tried:
        sentences.append(f"Source: {as_sentence(each.source)}" if each.source else "No source is given for this.")
    if not each.tried:
        sentences.append("Its effect was not tested.")
    elif with_effect:
        sentences.append(f"Without this assumption, {_effect(each)}")
    return Paragraph(" ".join(sentences), f"Assumption about {parameter_in_words(each.name)}{where}.")


def _assumptions(advice: Advice) -> list[Paragraph]:
    """Those that matter most come first, since a sheet may not have room for all."""
    listed = [(each, name) for name, model in advice.models.items() for each in model.assumptions if each.name != ALL]
    listed.sort(key=lambda pair: -abs(1.0 if pair[0].change is None else pair[0].change))
    # An effect is given only if it was found for the very estimate that the sheet prints.
    return [
        _assumption(each, name, advice.shows_status and not name and each.is_about(advice.stock.estimate))
        for each, name in listed
    ]


def _other_models(assessment: Assessment) -> Iterator[Paragraph]:
    advice = assessment.advice
    if "ensemble" in assessment.not_run:
        yield Paragraph("The comparison with other models could not be made.", "Other models.")
    elif assessment.ensemble and not advice.members and advice.shows_status and advice.supported:
        pooled = assessment.ensemble.advice
        option = pooled.advised_option if pooled.set_by == "rule" else pooled.rule_option
        text = (
            f"The assessment above rests on one model. With an ensemble of {counted(len(pooled.models), 'model')}, the "
            f"control rule gives {quota_in_words(pooled.equivalents(option) if option else None)}."
        )
        if failed_among(pooled.checks):
            text += " That ensemble fails at least one quality check."
        yield Paragraph(text, "Other models.")


def _warnings(advice: Advice, most: int | None) -> Iterator[Paragraph]:
    warnings = warnings_among(advice.notes)
    subjects = ["result"]
    if advice.shows_status or most is None:
        subjects += ["status", "quota"] if advice.supported or most is None else ["status"]
    shown = (Paragraph(each.plain, "Warning.") for each in warnings if each.subject in subjects)
    yield from at_most(shown, most, "warning")
    if count := sum(each.subject == "setup" for each in warnings):
        text = (
            f"The program gave {counted(count, 'warning')} about the input files or the settings. See the full report."
        )
        yield Paragraph(text, "Inputs.")


def caveats_of(advice: Advice) -> list[str]:
    caveats = (text for each in advice.models.values() for text in each.config.stock.description.own_caveats)
    return list(dict.fromkeys(caveats))


def add_quality(document: Document, assessment: Assessment, most: int | None = None) -> None:
    """`most` limits the items of each kind, for a sheet. Failed checks are never left out."""
    advice = assessment.advice
    caveats = (Paragraph(text, "Caveat.") for text in caveats_of(advice))
    if not failed_among(advice.all_checks):
        document.add("No quality check failed. The checks cannot show that the model's assumptions are true.")
    document.bullets(
        [
            *_failures(advice, most is not None),
            *_warnings(advice, None if most is None else most + 1),
            *at_most(_assumptions(advice), most, "assumption"),
            *_other_models(assessment),
            *at_most(caveats, most and most + _MORE_CAVEATS, "caveat"),
        ]
    )
