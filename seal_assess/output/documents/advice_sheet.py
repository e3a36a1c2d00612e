"""The advice sheet: two pages for managers, in the order that they know from other stocks."""

from collections.abc import Collection, Iterator

from seal_assess.advice.result import Advice
from seal_assess.advice.timing import advice_settings
from seal_assess.management.assessment import Assessment
from seal_assess.output.documents.basis import basis_table
from seal_assess.output.documents.changes import add_changes
from seal_assess.output.documents.elements import Document
from seal_assess.output.documents.headline import add_advice, add_own_sections
from seal_assess.output.documents.history import history_table
from seal_assess.output.documents.length import printed_pages
from seal_assess.output.documents.phrases import subtitle
from seal_assess.output.documents.quality import add_quality
from seal_assess.output.documents.status import status_text
from seal_assess.output.options import View, listed_options, option_listing
from seal_assess.output.plots.development import (
    development_height,
    drawn_indices,
    fitted_indices,
    observations_height,
    shows_pups,
)
from seal_assess.output.what_if import what_if_listing
from seal_assess.prose import joined

_MOST_PAGES = 2  # Before the group's own text, its questions, the changes and the history.
_VISIBLY = 1.02
# How many items of each kind a sheet may list. It takes the first of these with which it fits. The report has them all.
_ITEMS = (8, 5, 4, 3, 2, 1, 0)


def _caption_sentences(advice: Advice) -> Iterator[str]:
    data = advice.config.data
    drawn = drawn_indices(advice)
    panels = ["The seals killed" if data.has_losses or data.has_other_deaths else "The catches"]
    if shows_pups(advice):
        panels.append("the pups born in the years of the surveys" if len(data.pup_surveys) else "the pups born")
    if drawn:
        panels.append(f"{'each index' if drawn[1:] else 'the index'} against its fit")
    yield f"{joined([*panels, 'the total stock'])}."
    if more := len(fitted_indices(advice)) - len(drawn):
        yield f"The full report has {more} more {'indices' if more > 1 else 'index'}."
    yield "Adults are all seals aged one year or more."
    yield f"{'Shading and bars show' if len(data.pup_surveys) else 'Shading shows'} 95% intervals."
    if advice.place:
        yield "The horizontal lines are the reference points."
        largest = all(advice_settings(each.config).n_max is None for each in advice.models.values())
        curve = advice.unhunted_stock.estimate[advice.years <= data.last_year]
        if largest and advice.n_max.estimate > _VISIBLY * curve.max():
            yield "Nmax lies above the whole curve, because the stock may have been largest in any of several years."


def development_caption(advice: Advice) -> str:
    return " ".join(_caption_sentences(advice))


def add_options(document: Document, advice: Advice, view: View, most_own: int | None = None) -> None:
    listing = option_listing(advice, view, most_own)
    names = listed_options(advice, view, most_own)
    marked = names.index(advice.advised.option) if advice.advised.option and advice.supported else None
    document.table(listing, listing.title, marked)


def figure_of_sheet(advice: Advice) -> str:
    return "development" if advice.shows_status else "observations"


def _sheet(assessment: Assessment, figures: Collection[str], most: int, *, whole: bool) -> Document:
    """Without `whole`, it has only the part whose length is limited."""
    advice = assessment.advice
    config = advice.own_config
    sheet = Document(f"Advice on the catch: {config.stock.name}", subtitle(advice.config), figures, long=False)
    sheet.heading("Advice")
    add_advice(sheet, advice)
    if whole:
        add_own_sections(sheet, config)
    sheet.heading("Status of the stock")
    sheet.add(status_text(advice, for_sheet=True))
    if advice.shows_status:
        sheet.figure("development", development_caption(advice))
    else:
        bars = " Bars show 95% intervals." if len(config.data.pup_surveys) else ""
        sheet.figure("observations", f"The catches and the surveys. Adults are all seals aged one year or more.{bars}")
    if advice.shows_status and advice.supported:
        sheet.heading("Catch options")
        add_options(sheet, advice, "sheet", most)
    sheet.heading("Basis of the advice")
    sheet.table(basis_table(advice, for_sheet=True, brief=most < _ITEMS[1]))
    sheet.heading("Quality of the assessment")
    add_quality(sheet, assessment, most)
    if whole and advice.what_if and advice.shows_status and advice.supported:
        sheet.heading("What if?")
        sheet.table(what_if_listing(advice, "sheet"), "The stock and the control rule's catch under other assumptions.")
    if whole and assessment.changes:
        sheet.heading("Changes since the previous advice")
        add_changes(sheet, advice, assessment.changes, _ITEMS[1])
    if whole and (history := history_table(config, _ITEMS[0] + 2)):
        sheet.heading("History of the advice")
        sheet.table(history)
    return sheet


def advice_sheet(assessment: Assessment, figures: Collection[str]) -> Document:
    inches = {
        "development": development_height(assessment.advice),
        "observations": observations_height(assessment.advice),
    }
    for most in _ITEMS:
        if printed_pages(_sheet(assessment, figures, most, whole=False), inches) <= _MOST_PAGES:
            break
    return _sheet(assessment, figures, most, whole=True)
