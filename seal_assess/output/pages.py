"""HTML from the templates. Every value is escaped, so a user's text stays text."""

from typing import Any

import yaml

from seal_assess.inputs.config import Config
from seal_assess.output.files.formats import printable
from seal_assess.output.listings import Line, Listing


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


def written_settings(config: Config) -> str:
    """As YAML, without the defaults."""
    settings = config.settings.model_dump(mode="json", exclude_defaults=True, exclude={"sweep"})
    return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)
