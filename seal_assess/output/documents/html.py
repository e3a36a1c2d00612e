"""A document as one HTML file, with its figures inside it."""

import base64

from seal_assess.output.documents.elements import Document, Images
from seal_assess.output.pages import page


def html_bytes(document: Document, images: Images) -> bytes:
    encoded = {each.name: base64.b64encode(images[f"{each.name}.svg"]).decode() for each in document.figures}
    elements = [(type(each).__name__, each) for each in document.elements]
    return page("document.html", document=document, elements=elements, images=encoded).encode()
