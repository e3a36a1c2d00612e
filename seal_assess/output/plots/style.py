"""What all figures share. The colours are Okabe and Ito's, and lines differ in their dashes too."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.distributions import Distribution
from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.inputs.config import Config
from seal_assess.output.files.formats import printable
from seal_assess.prose import capitalised

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:
    # Importing matplotlib takes longer than a fit, so it waits until a figure is drawn.
    Axes = Figure = Any

BLUE = "#0072B2"
ORANGE = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
AMBER = "#E69F00"
SKY = "#56B4E9"
BLACK = "#000000"
GREY = "#666666"
_LEAST_COUNT = 10
_IN_THOUSANDS = 10_000
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, AMBER, SKY, BLACK)
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 2)))
SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    # With a fixed height for titles, matplotlib need not measure every tick to place them.
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.xmargin": 0.01,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "savefig.dpi": 170,
    "svg.hashsalt": "seal-assess",
    "pdf.fonttype": 42,
}


def line_style(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def label(text: str, width: int = 70) -> str:
    """Matplotlib leaves a name that starts with an underscore out of a legend."""
    text = " ".join(printable(text).split()).lstrip("_")
    return text if len(text) <= width else text[: width - 3].rstrip() + "..."


def long_label(text: str) -> str:
    """For a legend with one column."""
    return textwrap.fill(label(text, 400), 110)


def page(config: Config | None, title: str, height: float) -> Figure:
    from matplotlib.figure import Figure

    source = f"{label(config.stock.name, 60)}, {config.settings.model}: " if config else ""
    lines = textwrap.wrap(printable(source + title if source else capitalised(title)), 95, max_lines=5)
    figure = Figure(figsize=(7.5, height + 0.17 * max(len(lines) - 1, 0)), layout="constrained")
    if lines:
        figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=10)
    return figure


def panels(
    config: Config | None, title: str, count: int = 1, columns: int = 1, height: float = 3.8
) -> tuple[Figure, list[Axes]]:
    """A figure that is as wide as a page, with `count` panels of a given height."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = page(config, title, 0.5 + rows * height)
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def legend_below(figure: Figure, columns: int = 4) -> None:
    entries = {
        text: handle for axes in figure.axes for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns, handlelength=3)


def thousands(value: float, _: object) -> str:
    return f"{value / 1000:,.10g}"


def percent(value: float, _: object) -> str:
    return f"{round(100 * value, 10) + 0:.10g}%"


def count_axis(axes: Axes, what: str, top: float | None = None) -> None:
    """Call it after drawing. Even where all the counts are zero, the axis has whole seals."""
    top = max(axes.get_ylim()[1] if top is None else top, _LEAST_COUNT)
    if top < _IN_THOUSANDS:
        axes.yaxis.set_major_formatter("{x:,.10g}")
        axes.set_ylabel(what)
    else:
        axes.yaxis.set_major_formatter(thousands)
        axes.set_ylabel(f"{what} (thousands)")
    axes.set_ylim(0, top)


def year_axis(axes: Axes) -> None:
    axes.locator_params("x", integer=True, steps=[1, 2, 5, 10])


def draw_band(
    axes: Axes, years: Any, columns: Sequence[Any], name: str | None = None, alpha: float = 0.2, **style: Any
) -> None:
    """`columns` starts with the estimates, and ends with the lower and the upper limits."""
    style = {"color": BLUE, **style}
    axes.fill_between(years, columns[-2], columns[-1], color=style["color"], alpha=alpha, linewidth=0)
    axes.plot(years, columns[0], label=name, **style)
    year_axis(axes)


def sensible_top(bands: Sequence[Sequence[Any]], surveyed: Config | None = None) -> float:
    """An interval on the log scale can be so wide that it would flatten all else."""
    top = min(max(np.nanmax(band[-1], initial=0) for band in bands), 4 * max(np.max(band[0]) for band in bands))
    if surveyed:
        surveys = surveyed.data.pup_surveys
        top = (surveys["estimate"] * (1 + Z_95 * surveys["cv"])).max(initial=top)
    return 1.05 * float(top) or 1.0


def mark_forecast(axes: Axes, last_year: int, end: int) -> None:
    if end > last_year:
        axes.axvspan(last_year, end, color=BLACK, alpha=0.06, linewidth=0, label="Forecast")


def draw_surveys(axes: Axes, config: Config) -> None:
    surveys = config.data.pup_surveys
    for i, method in enumerate(dict.fromkeys(surveys["method"].tolist())):
        part = surveys.where(surveys["method"] == method)
        axes.errorbar(
            part["year"],
            part["estimate"],
            Z_95 * part["cv"] * part["estimate"],
            fmt="os^Dv"[i % 5],
            color=BLACK,
            markerfacecolor=(BLACK, "white")[i % 2],
            markersize=4,
            elinewidth=0.8,
            label=f"Survey, {label(method, 30)} (95%)" if method else "Survey (95%)",
        )


def draw_predictions(axes: Axes, years: Floats, pups: Floats, reach: Floats, name: str) -> None:
    """Just beside the surveys."""
    axes.errorbar(years + 0.3, pups, reach, fmt="D", color=ORANGE, markersize=4, elinewidth=0.8, label=name)


def draw_residuals(axes: Axes, years: Any, residuals: Any) -> None:
    axes.axhspan(-Z_95, Z_95, color=BLACK, alpha=0.06, linewidth=0)
    axes.vlines(years, 0, residuals, color=BLUE)
    axes.plot(years, residuals, "o", color=BLUE, markersize=4)
    axes.axhline(0, color=BLACK, linewidth=0.6)
    axes.set_ylabel("Standardised residual")
    year_axis(axes)


def density(values: Floats, distribution: Distribution) -> Floats:
    return np.exp([-distribution.minus_log_density(value) for value in values.tolist()])


def density_axes(axes: Axes, name: str) -> None:
    counted = name.endswith("_init")
    axes.set_title(f"{name} (thousands)" if counted else name)
    axes.set_yticks([])
    axes.set_ylim(0)
    axes.spines["left"].set_visible(False)
    axes.locator_params("x", nbins=4)
    if counted:
        axes.xaxis.set_major_formatter(thousands)


def paired_bars(axes: Axes, names: Sequence[str], pairs: dict[str, list[float]]) -> None:
    places = np.arange(len(names))
    for i, (name, values) in enumerate(pairs.items()):
        look: dict[str, Any] = {"color": (BLUE, AMBER)[i], "hatch": (None, "////")[i], "edgecolor": "white"}
        axes.barh(places + 0.4 * i - 0.2, values, 0.4, label=name, linewidth=0, **look)
    axes.axvline(0, color=BLACK, linewidth=0.6)
    axes.set_yticks(places, names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.use_sticky_edges = False
    axes.margins(x=0.05)
