"""Figures as files."""

import io
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from seal_assess.output.background import background_task, spare_cores
from seal_assess.output.plots import style

_MOST_PROCESSES = 6
# No dates, so that the same result gives the same file.
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}


def _render(figures: Mapping[str, Callable[[], Figure]], formats: Sequence[str]) -> dict[str, bytes]:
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


def warm_up() -> None:
    """Load the fonts and the writers, which the first figure would otherwise wait for."""
    _render({"": lambda: style.panels(None, "0", height=0.5)[0]}, ("png",))


@contextmanager
def rendering(
    figures: Mapping[str, Callable[[], Figure]], formats: Sequence[str]
) -> Iterator[Callable[[], dict[str, bytes]]]:
    """Other cores begin to draw at once. Gives a function that draws the smallest share here, and returns all files."""
    names = list(figures)
    count = max(min(1 + spare_cores(), len(figures), _MOST_PROCESSES), 1)
    *others, own = (partial(_render, {name: figures[name] for name in names[i::count]}, formats) for i in range(count))
    with ExitStack() as stack:
        waits = [stack.enter_context(background_task(each)) for each in others]

        def finish() -> dict[str, bytes]:
            files = own()
            for wait in waits:
                files |= wait()
            return {f"{name}.{suffix}": files[f"{name}.{suffix}"] for name in names for suffix in formats}

        yield finish


def render(figures: Mapping[str, Callable[[], Figure]], formats: Sequence[str]) -> dict[str, bytes]:
    with rendering(figures, formats) as finish:
        return finish()
