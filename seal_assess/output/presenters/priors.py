"""A prior sensitivity."""

from functools import partial

from seal_assess.output.listings import CHANGE, Columns, Listing, number, of_rows, quota, whole
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Figure
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.prose import whole_seals
from seal_assess.result import Cells
from seal_assess.studies.priors import PriorSensitivity

_MOST_BARS = 16
_TITLE = "Changed priors, by their effect on the stock"
_COLUMNS: Columns = {
    **dict.fromkeys(("parameter", "change"), number),
    "total": whole,
    **dict.fromkeys(("total_change", "n_max_change"), CHANGE),
    "advised": lambda cell: cell,
    "pbr": lambda catch: whole(catch and whole_seals(catch)),
    **dict.fromkeys(("advice_rank", "reason"), number),
}


def _draw(study: PriorSensitivity) -> Figure:
    changes = [*study.effects][:_MOST_BARS]
    effects = [*study.effects.values()][:_MOST_BARS]
    title = "the changes of a prior that move the stock most"
    figure, (axes,) = style.panels(study.config, title, height=1 + 0.22 * len(changes))
    bars = {
        "Current stock": [each.total_change for each in effects],
        "Nmax": [each.n_max_change or 0.0 for each in effects],
    }
    style.paired_bars(axes, [f"{each.parameter}: {each.change}" for each in changes], bars)
    axes.xaxis.set_major_formatter(style.percent)
    axes.set_xlabel("PriorChange from the fit")
    style.legend_below(figure)
    return figure


class PriorsPresenter(StudyPresenter[PriorSensitivity], of=PriorSensitivity):
    def _ranked(self) -> list[Cells]:
        return sorted(self.result.rows, key=lambda row: row["rank"] or 0)

    def listings(self) -> list[Listing]:
        rows = [row | {"advised": quota(row["advised"]) if row["converged"] else ""} for row in self._ranked()]
        return [of_rows(_TITLE, rows, _COLUMNS)]

    def stock_listing(self) -> Listing:
        """Without the catches, which come from fits."""
        columns = {name: shown for name, shown in _COLUMNS.items() if name not in ("advised", "pbr", "advice_rank")}
        return of_rows(_TITLE, self._ranked(), columns)

    def figures(self) -> Figures:
        return {"priors": partial(_draw, self.result)}
