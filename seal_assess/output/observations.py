"""Observed against fitted, as fits and posteriors both show it."""

from collections.abc import Mapping

import numpy as np

from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.inference.residuals import Residuals
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.output.listings import Columns, Listing, formatted, number, of_rows, whole
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Figure
from seal_assess.result import Cells

_TITLES = {"survey": "The surveys", "fecundity": "Fecundity", "pregnancy": "Pregnancy counts"}


def _rows(each: Residuals) -> list[Cells]:
    columns = {"year": each.years, **({} if each.ages is None else {"age": each.ages})}
    figures = {"observed": each.observed, "se": each.se, "fitted": each.fitted, "residual": each.standardised}
    named = {name: column.tolist() for name, column in {**columns, **figures}.items()}
    return [dict(zip(named, row, strict=True)) for row in zip(*named.values(), strict=True)]


def residual_tables(residuals: Mapping[str, Residuals]) -> dict[str, list[Cells]]:
    return {f"{kind}_residuals": _rows(each) for kind, each in residuals.items()}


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


def draw_pregnancy(config: Config, counts: Residuals) -> Figure:
    settings = config.require(AgeStructuredSettings, "A plot").pregnancy
    assert settings is not None
    assert counts.ages is not None
    groups = np.minimum(counts.ages, settings.plus_age)
    ages = np.unique(groups).tolist()
    figure, panels = style.panels(
        config, "the share of females that are pregnant, by age", len(ages), 2 if len(ages) < 9 else 3, 1.9
    )
    for axes, age in zip(panels, ages, strict=True):
        rows = groups == age
        years, fitted, reach = counts.years[rows], counts.fitted[rows], Z_95 * counts.se[rows]
        axes.vlines(
            years,
            np.maximum(fitted - reach, 0),
            np.minimum(fitted + reach, 1),
            color=style.SKY,
            label="95% range for a sample of that size",
        )
        axes.plot(years, fitted, "_", color=style.BLUE, markersize=6, label="Fitted")
        axes.plot(years, counts.observed[rows], "o", color=style.BLACK, markersize=2.5, label="Observed")
        axes.set(
            title=f"Age {age}+" if age == settings.plus_age else f"Age {age}",
            ylim=(-0.04, 1.04),
            xlim=(counts.years.min() - 1, counts.years.max() + 1),
        )
        style.year_axis(axes)
    style.legend_below(figure)
    return figure
