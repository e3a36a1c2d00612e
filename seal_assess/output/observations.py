"""Observed against fitted, as fits and posteriors both show it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import surveys_of
from seal_assess.observations.kind import Kind
from seal_assess.observations.residuals import Residuals
from seal_assess.output.listings import Columns, Listing, formatted, number, of_rows, whole
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Axes, Figure
from seal_assess.result import Cells
from seal_assess.studies.prediction import Prediction


def _rows(each: Residuals) -> list[Cells]:
    columns = {
        "year": each.years,
        **({} if each.scales is None else {"series": np.array(each.groups)}),
        **({} if each.ages is None else {"age": each.ages}),
    }
    figures = {"observed": each.observed, "se": each.se, "fitted": each.fitted, "residual": each.standardised}
    named = {name: column.tolist() for name, column in {**columns, **figures}.items()}
    return [dict(zip(named, row, strict=True)) for row in zip(*named.values(), strict=True)]


def residual_tables(residuals: Mapping[str, Residuals]) -> dict[str, list[Cells]]:
    return {f"{kind}_residuals": _rows(each) for kind, each in residuals.items()}


def survey_listings(config: Config, residuals: Mapping[str, Residuals]) -> Iterator[Listing]:
    for kind in config.data.surveys:
        each = residuals[kind.key]
        shown = number if each.lognormal else whole
        columns: Columns = {"year": number, "series": number, "observed": shown, "se": shown, "fitted": shown}
        scale = " For an index, both are on the log scale." if each.lognormal else ""
        footnote = f"The residual is observed minus fitted, in standard errors.{scale}"
        yield of_rows(
            kind.name.replace("_", " ").capitalize(), _rows(each), columns | {"residual": formatted("+.1f")}, footnote
        )


def with_series(columns: Columns, rows: Sequence[Cells]) -> Columns:
    """The series is named only where there is more than the pup surveys."""
    return columns if all(row["series"] == "pup_surveys" for row in rows) else {"series": number, **columns}


def draw_residuals(config: Config, residuals: Mapping[str, Residuals]) -> Figure:
    title = "observed minus fitted, in standard errors; 95% should lie in the band"
    figure, panels = style.panels(config, title, len(residuals), height=2.6)
    titles = {kind.key: kind.title for kind in config.data.fitted if kind.key in residuals}
    for axes, (key, each) in zip(panels, residuals.items(), strict=True):
        style.draw_residuals(axes, each.years, each.standardised)
        axes.set_title(titles[key])
        axes.margins(x=0.03)
    return figure


def _index_axis(axes: Axes) -> None:
    """An index may be in any units."""
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.set(ylabel="Index", ylim=(0, None))


def draw_fitted(config: Config, kind: Kind, residuals: Residuals) -> Figure:
    """One panel for each group of observations, such as an age."""
    groups = np.array(residuals.groups or [kind.title] * len(residuals.years))
    order = np.arange(len(groups)) if residuals.ages is None else np.argsort(residuals.ages)
    titles = list(dict.fromkeys(groups[order].tolist()))
    columns = min(len(titles), 2) if len(titles) < 9 else 3
    figure, panels = style.panels(config, kind.figure, len(titles), columns, 1.9 if len(titles) > 1 else 3.4)
    lower, upper = (np.clip(residuals.shifted(side * Z_95), 0, None if kind.is_survey else 1) for side in (-1, 1))
    for axes, title in zip(panels, titles, strict=True):
        rows = groups == title
        years = residuals.years[rows]
        axes.vlines(years, lower[rows], upper[rows], color=style.SKY, label="95% range for such an observation")
        axes.plot(years, residuals.fitted[rows], "_", color=style.BLUE, markersize=6, label="Fitted")
        axes.plot(years, residuals.observed[rows], "o", color=style.BLACK, markersize=2.5, label="Observed")
        axes.set(title=style.label(title, 40), xlim=(residuals.years.min() - 1, residuals.years.max() + 1))
        if kind.is_survey:
            _index_axis(axes)
        else:
            axes.set_ylim(-0.04, 1.04)
        style.year_axis(axes)
    style.legend_below(figure)
    return figure


def draw_predicted(axes: Axes, config: Config, series: str, rows: Sequence[tuple[int, Prediction]], words: str) -> None:
    """The surveys of one series, and the predictions of some of them."""
    if series == "pup_surveys":
        style.draw_surveys(axes, config)
    else:
        observed = [(each.year, each.observed) for each in surveys_of(config.data) if each.series == series]
        axes.plot(*np.transpose(observed), "o", color=style.BLACK, markersize=3, label="Observed")
        axes.set_title(style.label(series.replace("_", " "), 40))
    years, predicted, se = np.transpose([(year, each.predicted, each.predicted_se) for year, each in rows])
    style.draw_predictions(axes, years, predicted, Z_95 * se, words)
    if series == "pup_surveys":
        style.count_axis(axes, "Pups")
    else:
        _index_axis(axes)
    style.year_axis(axes)
