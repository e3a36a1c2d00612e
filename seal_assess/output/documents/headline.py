"""The headline of a document, and what a reader must know beside it."""

import re
from collections.abc import Iterator

from seal_assess.advice.options import CatchOption
from seal_assess.advice.result import Advice
from seal_assess.advice.timing import advice_settings, first_catch_year, sustained_year, years_needed
from seal_assess.inference.checks.check import failed_among
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import future_fecundity
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.output.documents.elements import Document, Paragraph
from seal_assess.output.documents.phrases import checks_in_words, quota_in_words
from seal_assess.output.options import probability
from seal_assess.output.outcome import headline, review_sentence
from seal_assess.prose import as_sentence, counted, joined, list_years, said_of_each


def _composition(option: CatchOption) -> str:
    _, pups, adults = option.printed
    return joined([counted(count, noun) for count, noun in ((pups, "pup"), (adults, "adult")) if count])


def _course(config: Config, rates: tuple[str, str]) -> str:
    """What the forecast does with these rates."""
    settings = config.settings
    if not isinstance(settings, AgeStructuredSettings):
        return "varies at random around its past level"
    driven = any(rate in acting for _, acting in settings.acting_drivers.values() for rate in rates)
    terms = ["follows the drivers"] if driven or (settings.pup_survival and "M0" in rates) else []
    if settings.density and set(rates) & set(settings.density.rates):
        terms.append("follows the size of the stock")
    if set(rates) & set(settings.submodel.latent):
        terms.append("varies at random as it has in the past")
    years = range(config.data.last_year + 1, config.data.last_year + years_needed(config) + 1)
    factors = settings.forecast.factors(years)
    changed = any((factors[rate] != 1).any() for rate in (("births",) if "F" in rates else rates))
    if changed or ("M0" in rates and any(each.share and each.probability for each in settings.forecast.events)):
        terms.append("suffers the losses of the scenario")
    if "F" in rates and not (terms or settings.submodel.F):
        return f"stays at {future_fecundity(settings, config.data):.2f} pregnancies for each mature female"
    return joined(terms) if terms else "stays as it has been"


def _assumed(advice: Advice) -> Iterator[str]:
    courses = []
    for what, rates in (("survival", ("M0", "M1")), ("the birth rate", ("F", "A"))):
        found = {_course(each.config, rates) for each in advice.models.values()}
        courses.append(f"{what} {found.pop() if len(found) == 1 else 'goes on as each model describes it'}")
    yield f"That probability assumes that {', and that '.join(courses)}."
    if len(advice.config.data.pup_surveys):
        yield "Surveys of pups cannot yet show the fate of the seals that are too young to breed."


def _of_quota(advice: Advice, option: CatchOption) -> Iterator[Paragraph]:
    sentences = [f"The quota was calculated for {_composition(option)}, and another mix was not tested."]
    if advice.shows_status:
        sentences.append(
            "If it is taken every year, the probability that the stock is above the limit Nlim in "
            f"{sustained_year(advice.config)} is {probability(option.sustained)}."
        )
        sentences += _assumed(advice)
    yield Paragraph(" ".join(sentences))
    if advice.approximate:
        text = "It comes from a quick method that can give a catch several times too high."
        yield Paragraph(text, "The quota is approximate.", "warning")


def _of_basis(advice: Advice) -> Iterator[Paragraph]:
    """The reason for another figure than the control rule's, and that rule's own."""
    beside = ""
    if advice.by_rule and advice.shows_status and advice.supported:
        option = advice.rule_option
        beside = f"The control rule itself gives {quota_in_words(advice.equivalents(option) if option else None)}."
    settings = advice_settings(advice.config)
    if advice.advised.capped_by and beside:
        yield Paragraph(f"{beside} The cap that lowers this is an addition by seal-assess to the rule of 2005.")
    elif advice.procedure and advice.supported:
        yield Paragraph(f"{advice.procedure.grounds} {beside}".strip(), "The procedure.")
    elif settings.adopted and advice.set_by == "adopted":
        yield Paragraph(f"{as_sentence(settings.adopted.reason)} {beside}".strip(), "The working group's reason:")
    if settings.withhold_status:
        yield Paragraph(as_sentence(settings.withhold_status), "Why the status is withheld:")


def _of_checks(advice: Advice) -> Iterator[str]:
    """Those that the headline does not name."""
    outcome = advice.outcome
    failed = failed_among(advice.all_checks)
    if failed and outcome.kind == "quota":
        yield f"The assessment failed {checks_in_words(failed)}, so its probabilities are less certain than they seem."
    elif failed and outcome.kind == "no_catch" and advice.shows_status:
        yield f"The assessment failed {checks_in_words(failed)}, so the status is not reliable."
    off = [each for each in advice.relaxed if each.is_off]
    if off:
        yield f"The working group has turned off {checks_in_words(off)}."
    if laxer := [each for each in advice.relaxed if not each.is_off]:
        yield f"The working group has set a laxer limit than usual for {checks_in_words(laxer)}."
    known = {"posterior", *(each.kind for each in off)}
    skipped = [check for check in advice.checks if check.status == "not_made" and check.kind not in known]
    if undecided := [check for check in skipped if check.how == "chance"]:
        yield f"The estimates have shifted as surveys arrived, but {checks_in_words(undecided)} cannot rule out chance."
    skipped = [check for check in skipped if check not in undecided]
    if skipped and outcome.kind == "quota":
        yield f"The quota has not been through {checks_in_words(skipped)}."


def newer_data(advice: Advice) -> list[str]:
    """A sentence on the data after the last data year, if the stock has any."""
    sentences = {}
    for name, model in advice.models.items():
        later = [f"the {each.what} of {list_years(each.years)}" for each in model.config.data.left_out if each.later]
        sentences[name] = [f"The assessment does not use {joined(later)}."] if later else []
    return said_of_each(sentences)


def add_advice(document: Document, advice: Advice) -> None:
    document.add(Paragraph(review_sentence(advice), headline(advice), "box"))
    if advice.outcome.kind == "quota" and advice.advised_option:
        document.add(*_of_quota(advice, advice.advised_option))
    document.add(*_of_basis(advice))
    if advice.shows_status and advice.supported and (quotas := advice.quota_range):
        document.add(quotas.in_words())
    warnings = list(_of_checks(advice))
    if scenarios := advice.described_scenarios(plain=True):
        warnings += ["This advice is for a scenario.", *scenarios]
    if newer := newer_data(advice):
        warnings += ["Newer data were left out.", *newer]
    if (start := first_catch_year(advice.config)) < document.date.year:
        warnings.append(
            f"This advice begins in the past, in {start}, and judges the age of the data as of {advice.year}."
        )
    if warnings:
        document.add(Paragraph(" ".join(warnings), tone="warning"))


def add_own_sections(document: Document, config: Config) -> None:
    """An empty line parts two paragraphs."""
    for heading, text in advice_settings(config).sections.items():
        document.heading(heading)
        document.add(*(" ".join(paragraph.split()) for paragraph in re.split(r"\n\s*\n", text)))
