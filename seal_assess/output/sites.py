"""The counts of each site, where a table adds up several."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from seal_assess.inputs.config import Config
from seal_assess.output.listings import Columns, Listing, formatted, number, of_rows
from seal_assess.output.plots import style
from seal_assess.reading.table import Table
from seal_assess.result import Cells

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 24
_COLUMNS: Columns = {
    **dict.fromkeys(("series", "site"), number),
    **dict.fromkeys(("first_year", "last_year"), str),
    "share": formatted(".1%"),
}


def _sites(config: Config) -> Iterator[Table]:
    """The counts of each site of each series, of the tables that the config uses."""
    for kind in config.data.fitted:
        table = config.stock.tables.get(kind.name)
        for part in (table.parts or (table,)) if table else ():
            if part.counts is not None and len(part.counts) and part.counts["site"][0]:
                counts = part.counts
                changes = (counts["site"][1:] != counts["site"][:-1]) | (counts["series"][1:] != counts["series"][:-1])
                yield from map(counts.where, np.split(np.arange(len(counts)), np.flatnonzero(changes) + 1))


def has_sites(config: Config) -> bool:
    return any(_sites(config))


def site_rows(config: Config) -> list[Cells]:
    sites = list(_sites(config))
    sums = Counter[tuple[str, str]]()
    for each in sites:
        sums[each.source, each["series"][0]] += each["adds"].sum()
    return [
        {
            "series": str(each["series"][0]),
            "site": str(each["site"][0]),
            "first_year": int(each["year"][0]),
            "last_year": int(each["year"][-1]),
            "share": float(each["adds"].sum() / (sums[each.source, each["series"][0]] or 1)),
        }
        for each in sites
    ]


def site_listing(config: Config) -> Listing:
    return of_rows("The sites", site_rows(config), _COLUMNS, "A share is of the sum over all the years that are used.")


def draw_sites(config: Config) -> Figure:
    """Of many sites, it has those whose largest count stands out most."""
    sites = list(_sites(config))
    title = "every count of each site"
    if len(sites) > _MOST_PANELS:
        title = f"every count of the {_MOST_PANELS} sites, of {len(sites):,}, whose largest count stands out most"
        sites.sort(key=lambda each: -each["count"].max() / (np.sort(each["count"])[-2:][0] + 10))
    sites = sites[:_MOST_PANELS]
    figure, panels = style.panels(config, title, len(sites), min(len(sites), 3 if len(sites) <= 9 else 4), 1.5)
    first, last = min(each["year"][0] for each in sites), max(each["year"][-1] for each in sites)
    several = len({each["series"][0] for each in sites}) > 1
    for axes, each in zip(panels, sites, strict=True):
        axes.plot(each["year"], each["count"], "o", color=style.BLUE, markersize=2.5, clip_on=False)
        name = f"{each['site'][0]} ({each['series'][0]})" if several else str(each["site"][0])
        axes.set_title(style.label(name, 22), fontsize=8)
        axes.set(xlim=(first - 0.5, last + 0.5), ylim=(0, max(1.05 * each["count"].max(), 1)))
        axes.locator_params("x", integer=True, nbins=3, steps=[1, 2, 5, 10])
        axes.locator_params("y", integer=True, nbins=4)
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.tick_params(labelsize=7)
    figure.supylabel("Seals counted", fontsize=9)
    return figure
