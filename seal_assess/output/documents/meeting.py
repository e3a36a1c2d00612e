"""The advice for several stocks as one document: a table of them all, and then the sheet of each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from seal_assess.advice.result import Advice
from seal_assess.advice.timing import first_catch_year
from seal_assess.inference.checks.check import failed_among
from seal_assess.output.documents.elements import Document, Images, Paragraph
from seal_assess.output.documents.headline import newer_data
from seal_assess.output.documents.phrases import checks_in_words, share, size
from seal_assess.output.listings import Listing, number
from seal_assess.output.outcome import NOT_ZERO, basis_name, headline, in_brief
from seal_assess.prose import capitalised, counted
from seal_assess.version import __version__


class StockSheet(NamedTuple):
    """One stock's part."""

    advice: Advice
    document: Document
    images: Images


class Missing(NamedTuple):
    """A stock that has no sheet."""

    stock: str
    bad_input: bool


def _row(name: str, each: StockSheet | Missing) -> list[str]:
    if isinstance(each, Missing):
        return [name, "", "", "", "No assessment", "", ""]
    advice = each.advice
    seals = status = "Not given"
    if advice.shows_status:
        seals = size(advice.stock.estimate)
        status = f"{share(advice.relative.estimate)} of Nmax, {advice.place}"
        status += " (not reliable)" if failed_among(advice.all_checks) else ""
    last_year, review_by = map(number, (advice.config.data.last_year, advice.outcome.review_by))
    return [name, last_year, seals, status, in_brief(advice), review_by, capitalised(basis_name(advice))]


def _summary(each: StockSheet | Missing, year: int) -> str:
    if isinstance(each, Missing):
        why = "its inputs could not be used" if each.bad_input else "its model gave no valid result"
        return f"There is no assessment, because {why}. {NOT_ZERO}"
    advice = each.advice
    sentences = [headline(advice), *advice.described_scenarios(plain=True), *newer_data(advice)]
    if advice.outcome.kind == "quota" and advice.approximate:
        sentences.append("The quota is approximate.")
    if advice.relaxed:
        sentences.append(f"The working group has relaxed or turned off {checks_in_words(advice.relaxed)}.")
    if first_catch_year(advice.config) < year:
        sentences.append("This advice begins in the past.")
    return " ".join(sentences)


def _names(parts: Mapping[str, StockSheet | Missing]) -> Sequence[str]:
    """Each stock's own name, with its config's where that does not tell it from another."""
    names = [each.stock if isinstance(each, Missing) else each.advice.own_config.stock.name for each in parts.values()]
    return [f"{name} ({key})" if names.count(name) > 1 else name for name, key in zip(names, parts, strict=True)]


def meeting_document(parts: Mapping[str, StockSheet | Missing]) -> tuple[Document, Images]:
    """`parts` go by the names of their configs."""
    subtitle = f"Calculated with seal-assess {__version__}."
    document = Document(f"Advice on the catch: {counted(len(parts), 'stock')}", subtitle, (), long=False)
    named = list(zip(_names(parts), parts.values(), strict=True))
    headings = ["Stock", "Data up to", "Seals", "Status", "Advice", "Renew by", "Basis"]
    footnote = (
        "Nmax is the reference size of a stock, and N70, N50 and Nlim are 70%, 50% and 30% of it. The sheet of each "
        "stock gives the uncertainty of these figures, and says what each failed check means."
    )
    document.heading("Summary")
    document.table(
        Listing("The advice for each stock", headings, [_row(*each) for each in named], (0, 3, 4, 6), footnote)
    )
    document.bullets(Paragraph(_summary(each, document.date.year), f"{name}.") for name, each in named)
    images: dict[str, bytes] = {}
    for place, (_, each) in enumerate(named, 1):
        if isinstance(each, StockSheet):
            document.join(each.document, f"{place}_")
            images |= {f"{place}_{name}": content for name, content in each.images.items()}
    return document, images


def unfinished_document() -> Document:
    """It stands in for the meeting's document while the stocks' folders are replaced one by one."""
    document = Document("Unfinished: this is not advice", f"Written by seal-assess {__version__}.", (), long=False)
    text = "Some stocks in this folder may have new results, and others old ones. Run the same command again."
    document.add(Paragraph(text, "The report for this meeting was begun, and has not been finished.", "warning"))
    return document
