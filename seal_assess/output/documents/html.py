"""HTML from the templates, with the figures inside it. Every value is escaped, so a user's text stays text."""

import base64
from typing import Any

from seal_assess.output.documents.elements import Document, Images
from seal_assess.output.files.formats import printable
from seal_assess.output.listings import Line, Listing


def html_bytes(document: Document, images: Images) -> bytes:
    encoded = {each.name: base64.b64encode(images[f"{each.name}.svg"]).decode() for each in document.figures}
    elements = [(type(each).__name__, each) for each in document.elements]
    return page("document.html", document=document, elements=elements, images=encoded).encode()


def page(template: str, **values: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("seal_assess.output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests.update(
        heading=lambda block: isinstance(block, Line) and block.tone == "heading",
        listing=lambda block: isinstance(block, Listing),
        line=lambda block: isinstance(block, Line),
    )
    return printable(environment.get_template(template).render(**values))
