"""Observed against fitted, as fits and posteriors both show it."""

from collections.abc import Mapping

from seal_assess.inference.residuals import Residuals
from seal_assess.inputs.config import Config
from seal_assess.output.listings import Columns, Listing, formatted, number, of_rows, whole
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Figure
from seal_assess.result import Cells

_TITLES = {"survey": "The surveys", "fecundity": "Fecundity"}


def residual_tables(residuals: Mapping[str, Residuals]) -> dict[str, list[Cells]]:
    names = ("year", "observed", "se", "fitted", "residual")
    return {
        f"{kind}_residuals": [
            dict(zip(names, row, strict=True))
            for row in zip(*(column.tolist() for column in (*each, each.standardised)), strict=True)
        ]
        for kind, each in residuals.items()
    }


def survey_listing(residuals: Mapping[str, Residuals]) -> Listing:
    columns: Columns = {
        "year": number,
        **dict.fromkeys(("observed", "se", "fitted"), whole),
        "residual": formatted("+.1f"),
    }
    rows = residual_tables(residuals).get("survey_residuals", [])
    return of_rows("Pup surveys", rows, columns, "The residual is observed less fitted, in standard errors.")


def draw_residuals(config: Config, residuals: Mapping[str, Residuals]) -> Figure:
    title = "observed less fitted, in standard errors; 95% should lie in the band"
    figure, panels = style.panels(config, title, len(residuals), height=2.6)
    for axes, (kind, each) in zip(panels, residuals.items(), strict=True):
        style.draw_residuals(axes, each.years, each.standardised)
        axes.set_title(_TITLES[kind])
        axes.margins(x=0.03)
    return figure
