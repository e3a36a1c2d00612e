"""Advice sheets without the diagnostic studies and the drawing, which take most of a report's time."""

from dataclasses import replace

from helpers import config, posterior

import seal_assess
from seal_assess.advice.yearly import yearly_stock
from seal_assess.inference.sampling.chains import Resources
from seal_assess.management.assessment import Assessment, ReportRequest
from seal_assess.management.changes.since import changes_since
from seal_assess.output.documents import elements
from seal_assess.output.documents.advice_sheet import advice_sheet
from seal_assess.output.documents.report import read_previous
from seal_assess.output.files.formats import json_bytes
from seal_assess.output.presenters import presenter_of


def assessment_of(advice, changes=None):
    return Assessment(
        advice.own_config, ReportRequest(1, None), advice.fit, advice, {}, {}, *yearly_stock(advice), changes
    )


def sheet_of(advice, changes=None):
    return advice_sheet(assessment_of(advice, changes), ["development", "observations"])


def words_of(document):
    texts = []
    for each in document.elements:
        if isinstance(each, elements.Paragraph | elements.Bullets):
            texts += [f"{item.lead} {item.text}" for item in getattr(each, "items", [each])]
        elif isinstance(each, elements.NumberedTable):
            texts += [each.listing.title, *map(" | ".join, each.listing.rows), each.listing.footnote]
        elif isinstance(each, elements.NumberedFigure):
            texts.append(each.caption)
    return " ".join(" ".join(texts).split())


def headline_of(document):
    return next(each.lead for each in document.elements if getattr(each, "tone", None) == "box")


def stored(advice, path):
    path.write_bytes(json_bytes(presenter_of(advice).whole_document()))
    return path


def changes_from(path, advice, request=None):
    return changes_since(read_previous(path, path.parent / "elsewhere"), advice, request, Resources(2))


def passing(advice):
    """As if its failed checks had not been made."""
    return replace(advice, checks=tuple(each for each in advice.checks if each.status != "failed"))


def drawn_advice(name, changes, **options):
    """From the shared draws of a shipped config, as if they had failed no check. The changes must leave them valid."""
    return seal_assess.advise(passing(replace(posterior(name), config=config(name, changes))), **options)
