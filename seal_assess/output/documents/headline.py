"""The advice in a few sentences that can be quoted, and what a reader must know beside it."""

from collections.abc import Iterator

from seal_assess.advice.checks.verdict import obstacles
from seal_assess.advice.options import CatchOption, Unmet
from seal_assess.advice.planner import goal_of
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import LABELS, SHARES, goals
from seal_assess.advice.timing import advice_settings, first_catch_year, sustained_year
from seal_assess.inference.checks.check import check_named, failed_among
from seal_assess.inputs.settings.advice import LARGEST_SUSTAINABLE
from seal_assess.output.documents.basis import rule_changes
from seal_assess.output.documents.elements import Document, Paragraph
from seal_assess.output.documents.phrases import checks_in_words, quota_in_words
from seal_assess.output.glossary import option_name
from seal_assess.output.options import option_meanings, probability
from seal_assess.prose import as_sentence, counted, joined, list_years, said_of_each

_NOT_ZERO = "This is not advice for a catch of zero."
_NOT_ZERO_EITHER = "Nor is a catch of zero advised."
_OF_THE_CATCH = ("sustainable", "quota_robust")


def basis_name(advice: Advice) -> str:
    adopted = advice_settings(advice.config).adopted
    if advice.procedure:
        return f"the management procedure \u201c{advice.procedure.name}\u201d"
    if adopted and advice.set_by == "adopted":
        name = f"the option \u201c{option_name(adopted.option)}\u201d that the working group adopted"
    else:
        name = "a modified ICES control rule" if rule_changes(advice) else "the ICES control rule"
    return f"{name}, with an ensemble of {counted(len(advice.models), 'model')}" if advice.members else name


def _above(advice: Advice, name: str) -> tuple[str, float]:
    """The event of a solved option, and the probability that it must have."""
    point, year, chance = goal_of(advice.config, name)
    return f"the stock is above {SHARES[point]:.0%} of its reference size ({LABELS[point]}) in {year}", chance


def _asked_for(advice: Advice) -> str:
    """The option that the group or the rule asks for, even if that has no solution."""
    adopted = advice_settings(advice.config).adopted
    return adopted.option if adopted and advice.set_by == "adopted" else advice.advised.rule


def _goal(advice: Advice) -> str:
    name = _asked_for(advice)
    settings = advice_settings(advice.config)
    if advice.procedure or name in settings.named_options:
        return ""
    if name in (*goals(settings), LARGEST_SUSTAINABLE):
        event, chance = _above(advice, name)
        return f"This is the largest catch with a probability of {100 * chance:g}% that {event}."
    if name == "pbr":
        return "This is the potential biological removal (PBR), a formula for stocks with scarce data."
    return f"This is {option_meanings(advice.config)[name]}."


def _why_no_catch(advice: Advice) -> str:
    """Empty where it is the group's or a procedure's own decision."""
    name = _asked_for(advice)
    settings = advice_settings(advice.config)
    asked = advice.solved.get(name)
    if advice.procedure or name in ("zero", "current", *settings.named_options):
        return ""
    if name == "below_n_lim":
        return "the stock is below 30% of its reference size (Nlim), the limit at which hunting must stop"
    if name == "no_recent_survey":
        return f"there is no accurate survey of the stock's size from {advice.year - settings.recent_years} or later"
    if isinstance(asked, Unmet) and asked.probability is not None:
        event, chance = _above(advice, name)
        found = probability(asked.probability)
        return f"even without hunting the probability that {event} is {found}, and the goal is {100 * chance:g}%"
    if isinstance(asked, Unmet):
        return "the number of adults falls even without hunting"
    if name == "pbr":
        return "the potential biological removal (PBR) leaves no room for a hunt"
    return "the largest catch that meets the goal is too small to tell from zero"


def _without_quota(advice: Advice) -> str:
    """Why there is no figure at all, and what to do next."""
    if advice.procedure:
        why = "the procedure's own assessment failed or gives none"
        then = "review the procedure"
    elif check_named(failed_among(advice.checks), "posterior"):
        why = "the uncertainty of the stock could not be calculated reliably"
        then = "repeat the calculation with a longer simulation or a simpler model"
    elif advice.place is None:
        why = "the status of the stock is too uncertain"
        then = "add data, or use a simpler model"
    else:
        why = "the model sets no upper limit on the catch, which is not credible"
        then = "calculate the options for a catch with more adults in it"
    return f"No quota can be given, because {why}. The working group should {then}."


def _unsupported(advice: Advice) -> str:
    """Why the figure is not advice, and what to do next."""
    if advice.procedure and not advice.procedure.tested:
        return "The procedure has not been tested. The working group should test it before its quota is used."
    if advice.procedure:
        return (
            "The test of the procedure does not cover the present situation. The working group should review the "
            "procedure and test it again."
        )
    names = obstacles(advice.set_by, {check.name: check.status for check in advice.checks})
    failed = [check for check in advice.checks if check.name in names]
    if advice.set_by == "adopted":
        then = "adopt a smaller catch"
    else:
        option = "a smaller catch" if set(names) & set(_OF_THE_CATCH) else "a catch option"
        then = f"correct the assessment, or adopt {option} and give its reason"
    return f"It failed {checks_in_words(failed)}. The working group should {then}."


def equivalents_in_words(advice: Advice, option: CatchOption) -> str:
    count = option.printed_equivalents(advice_settings(advice.config).pups_per_adult)
    return f"{counted(count, 'adult equivalent')} a year"


def pup_rate(advice: Advice) -> str:
    rate = advice_settings(advice.config).pups_per_adult
    return "one pup counts as one adult" if rate == 1 else f"{rate:g} pups count as one adult"


def headline(advice: Advice) -> str:
    option = advice.advised_option
    start = first_catch_year(advice.config)
    opening = f"On the basis of {basis_name(advice)}, and of the data up to {advice.config.data.last_year},"
    if option is None or not advice.supported:
        why = _unsupported(advice) if option else _without_quota(advice)
        return f"{opening} the assessment supports no quota from {start}. {why}"
    if not option.printed[0]:
        why = _why_no_catch(advice)
        return f"{opening} no catch is advised from {start}{f', because {why}' if why else ''}."
    quota = f"{equivalents_in_words(advice, option)} from {start}, where {pup_rate(advice)}"
    return " ".join(filter(None, [f"{opening} the catch should be no more than {quota}.", _goal(advice)]))


def _composition(option: CatchOption) -> str:
    total, pups, adults = option.printed
    if pups and adults:
        return f"{counted(pups, 'pup')} and {counted(adults, 'adult')}, or {total:,} seals in all"
    return counted(pups, "pup") if pups else counted(adults, "adult")


def _of_figure(advice: Advice) -> Iterator[Paragraph]:
    option = advice.advised_option
    if option is None:
        yield Paragraph("The assessment cannot say how large a catch would be safe.", _NOT_ZERO, "warning")
    elif not advice.supported:
        source = {"rule": "The control rule", "adopted": "The adopted option", "procedure": "The procedure"}
        text = (
            f"{source[advice.set_by]} gives {equivalents_in_words(advice, option)}, calculated as "
            f"{_composition(option)}, where {pup_rate(advice)}. {_NOT_ZERO_EITHER}"
        )
        yield Paragraph(text, "This figure is not advice.", "warning")
    elif option.printed[0]:
        sentences = [
            f"The figure was calculated for a catch of {_composition(option)}.",
            "The rate for pups is a convention, and another mix of pups and adults was not tested.",
        ]
        if advice.place:
            sentences.append(
                "If that catch is taken every year, the probability that the stock is above the limit Nlim in "
                f"{sustained_year(advice.config)} is {probability(option.sustained)}."
            )
        yield Paragraph(" ".join(sentences))
        if skipped := [check for check in advice.checks if check.status == "not_made" and check.kind != "posterior"]:
            yield Paragraph(f"The figure has not been through {checks_in_words(skipped)}.", tone="warning")
    if option and option.total and advice.approximate:
        text = "It comes from a quick method that can give a catch several times too high."
        yield Paragraph(text, "The figure is approximate.", "warning")


def _of_basis(advice: Advice) -> Iterator[Paragraph]:
    """The reason for another basis than the control rule, and that rule's own figure."""
    if advice.by_rule is None:
        return
    option = advice.rule_option
    beside = f"The control rule itself gives {quota_in_words(option.printed[0] if option else None)}."
    adopted = advice_settings(advice.config).adopted
    if advice.procedure:
        yield Paragraph(f"{advice.procedure.grounds} {beside}".strip(), "The procedure.")
    elif adopted:
        yield Paragraph(f"{as_sentence(adopted.reason)} {beside}", "The working group's reason:")


def _of_failures(advice: Advice) -> Iterator[Paragraph]:
    """Those that the headline does not name."""
    failed = [*failed_among(advice.checks), *(advice.procedure.excused if advice.procedure else ())]
    if not failed or not advice.supported:
        return
    text = f"The assessment failed {checks_in_words(failed)}"
    if advice.advised.total:
        yield Paragraph(
            f"{text}. The probabilities for this catch are therefore less certain than they seem.", tone="warning"
        )
    else:
        yield Paragraph(f"{text}, so the status and the other catch options are not reliable.", tone="warning")


def newer_data(advice: Advice) -> list[str]:
    """A sentence on the data after the last data year, if the stock has any."""
    sentences = {}
    for name, model in advice.models.items():
        later = [f"the {each.what} of {list_years(each.years)}" for each in model.config.data.left_out if each.later]
        sentences[name] = [f"The assessment does not use {joined(later)}."] if later else []
    return said_of_each(sentences)


def add_advice(document: Document, advice: Advice) -> None:
    document.add(Paragraph("", headline(advice), "box"), *_of_figure(advice), *_of_basis(advice), *_of_failures(advice))
    if advice.scenarios:
        document.add(Paragraph(" ".join(advice.scenarios), "This advice is for a scenario.", "warning"))
    if newer := newer_data(advice):
        document.add(Paragraph(" ".join(newer), "Newer data were left out.", "warning"))
    if (start := first_catch_year(advice.config)) < document.date.year:
        text = f"It is for catches from {start}, and the age of the data was judged as of {advice.year}."
        document.add(Paragraph(text, "This advice begins in the past.", "warning"))
    if quotas := advice.quota_range:
        document.add(f"The calculation was repeated under alternative assumptions. {quotas.in_words()}")
