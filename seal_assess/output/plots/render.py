"""Figures as files."""

import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from seal_assess.output.plots import style

# No dates, so that the same result gives the same file.
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}


def render(figures: Mapping[str, Callable[[], Figure]], formats: Sequence[str]) -> dict[str, bytes]:
    files = {}
    with matplotlib.rc_context(style.SETTINGS), warnings.catch_warnings():
        # A stock's name may have letters that the font lacks. They show as boxes.
        warnings.filterwarnings("ignore", "Glyph")
        for name, draw in figures.items():
            figure = draw()
            # Left to savefig, the layout would cost a second drawing of everything.
            if engine := figure.get_layout_engine():
                engine.execute(figure)
            figure.set_layout_engine(None)
            for suffix in formats:
                buffer = io.BytesIO()
                figure.savefig(buffer, format=suffix, **_OPTIONS[suffix])
                files[f"{name}.{suffix}"] = buffer.getvalue()
    return files
