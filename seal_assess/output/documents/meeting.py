"""The advice for several stocks as one document: a table of them all, and then the sheet of each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from seal_assess.advice.result import Advice
from seal_assess.advice.timing import first_catch_year
from seal_assess.inference.checks.check import failed_among
from seal_assess.output.documents.elements import Document, Images, Paragraph
from seal_assess.output.documents.headline import basis_name, equivalents_in_words, headline, newer_data
from seal_assess.output.documents.phrases import share, size
from seal_assess.output.listings import Listing, number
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


def _advised(advice: Advice) -> str:
    option = advice.advised_option
    if option is None or not advice.supported:
        return "The assessment supports no quota"
    quota = f"At most {equivalents_in_words(advice, option)}" if option.printed[0] else "No catch"
    return f"{quota} from {first_catch_year(advice.config)}"


def _row(name: str, each: StockSheet | Missing) -> list[str]:
    if isinstance(each, Missing):
        return [name, "", "", "", "No assessment", "", ""]
    advice = each.advice
    failed = len(failed_among(advice.checks)) + (len(advice.procedure.excused) if advice.procedure else 0)
    status = f"{share(advice.relative.estimate)} of Nmax, {advice.place}" if advice.place else "No status"
    return [
        name,
        number(advice.config.data.last_year),
        size(advice.stock.estimate) if advice.place else "not reliable",
        f"{status} (not reliable)" if failed and advice.place else status,
        _advised(advice),
        capitalised(basis_name(advice)),
        number(failed),
    ]


def _summary(each: StockSheet | Missing, year: int) -> str:
    if isinstance(each, Missing):
        why = "its inputs could not be used" if each.bad_input else "its model gave no valid result"
        return f"There is no assessment, because {why}. This is not advice for a catch of zero."
    advice = each.advice
    sentences = [headline(advice), *advice.scenarios, *newer_data(advice)]
    if advice.supported and advice.advised.total and advice.approximate:
        sentences.append("The figure is approximate.")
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
    headings = ["Stock", "Data up to", "Seals", "Status", "Advice", "Basis", "Failed checks"]
    footnote = (
        "Nmax is the reference size of a stock, and N70, N50 and Nlim are 70%, 50% and 30% of it. The sheet of each "
        "stock gives the uncertainty of these figures, and says what each failed check means."
    )
    document.heading("Summary")
    document.table(
        Listing("The advice for each stock", headings, [_row(*each) for each in named], (0, 3, 4, 5), footnote)
    )
    document.bullets(Paragraph(_summary(each, document.date.year), f"{name}.") for name, each in named)
    images: dict[str, bytes] = {}
    for place, (_, each) in enumerate(named, 1):
        if isinstance(each, StockSheet):
            document.join(each.document, f"{place}_")
            images |= {f"{place}_{name}": content for name, content in each.images.items()}
    return document, images
