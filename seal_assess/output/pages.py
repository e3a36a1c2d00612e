"""HTML from the templates. Every value is escaped, so a user's text stays text."""

import base64
from typing import Any

from seal_assess.output.formats import printable
from seal_assess.output.listings import Line, Listing
from seal_assess.output.presenters.base import Figures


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


def embedded(figures: Figures) -> dict[str, str]:
    """Each figure as SVG in base 64."""
    from seal_assess.output.plots.render import render

    return {name.removesuffix(".svg"): base64.b64encode(svg).decode() for name, svg in render(figures, ["svg"]).items()}
