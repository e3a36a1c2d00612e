"""Examples for stock.yaml, in a file's own words."""

import json
import re
from collections.abc import Mapping


def as_yaml(text: str) -> str:
    text = text[:60]
    is_plain = re.fullmatch(r"[^\W\d][\w./ ]*|[1-9][0-9]*", text) and text.casefold() not in ("true", "false", "null")
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def mapping_example(columns: Mapping[str, str]) -> str:
    return f"`columns: {{{', '.join(f'{name}: {as_yaml(heading)}' for name, heading in columns.items())}}}`"
