"""Settings that can be checked only against the data."""

from collections.abc import Collection

from seal_assess import limits
from seal_assess.errors import suggest
from seal_assess.inputs.factors import change_notes
from seal_assess.inputs.selection.data import NO_ROWS, StockSelection
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.forecast import plan_notes
from seal_assess.notes import Note, unused_setting
from seal_assess.observations.kind import Kind
from seal_assess.prose import list_years

NO_SCALE = (
    "With no catch and no absolute count, the data cannot determine the size of the stock: it only follows what is "
    "assumed about N_init. Add a survey of the whole stock or its pups, or give the q of an index a prior or a fixed "
    "value."
)


def check_options(selection: StockSelection, settings: AgeStructuredSettings, observed: Collection[Kind]) -> None:
    if settings.scale_se is not None and settings.scale_se.casefold() != "all":
        # The stock's own tables count too: a swap may have taken out the one survey of that method.
        both = selection.stock.tables, selection.tables
        tables = [each.get(kind.name) or NO_ROWS for each in both for kind in observed]
        methods = {str(method).casefold() for table in tables for method in table.columns.get("method", ())} - {""}
        if settings.scale_se.casefold() not in methods:
            choices = suggest(settings.scale_se, [*sorted(methods), "all"])
            selection.fault(("scale_se",), f"no survey has the method '{settings.scale_se}'. {choices}")
    if settings.ar_start is not None and settings.ar_start > selection.required("catches")["year"][-1]:
        selection.fault(("ar_start",), f"{settings.ar_start} is after the last catch year. Use an earlier year.")
    if settings.submodel.F > 0 and (settings.fecundity or settings.forecast.fecundity != "mean"):
        key = "fecundity" if settings.fecundity else "forecast.fecundity"
        text = f"{settings.model} estimates fecundity, so the config's known fecundity is not used. Remove `{key}`."
        selection.notes.append(unused_setting(text, "fecundity", "forecast.fecundity", because=(settings.model, key)))
    if settings.submodel.F > 0 and not any(each.is_reproductive and each.is_fitted for each in observed):
        selection.notes.append(f"{settings.model} estimates fecundity, with no observation of it.")
    catches = selection.required("catches")
    caught = (catches["pups"] + catches["adults"])[selection.within(catches)].any()
    if (
        not caught
        and any(each.is_survey and each.is_fitted for each in observed)
        and not any(each.is_absolute for each in observed)
    ):
        selection.notes.append(Note(NO_SCALE, "warning").of_kind("no_scale"))
    if settings.submodel.F == 0 and settings.fecundity and selection.tables["fecundity"]:
        selection.notes.append("The config's `fecundity` takes the place of the stock's estimates.")


def check_advice(selection: StockSelection, settings: SurveyedSettings) -> None:
    base_year = settings.advice.base_year
    year = settings.advice.year
    if base_year is not None and not selection.first <= base_year <= selection.last + limits.FORECAST_YEARS:
        selection.fault(
            ("advice", "base_year"), f"{base_year} is outside the model's years. Use one near {selection.last}."
        )
    if year is not None and year < selection.last:
        selection.fault(
            ("advice", "year"), f"{year} is before the last data year, {selection.last}. Set `last_year` too."
        )
    start = settings.advice.first_catch_year
    if start is not None and not selection.last < start <= selection.last + limits.FORECAST_YEARS:
        selection.fault(
            ("advice", "first_catch_year"), f"{start} must be soon after the last data year, {selection.last}."
        )
    if isinstance(period := settings.advice.n_max, dict):
        years = selection.required("catches")["year"]
        if period.get("from", 0) > years[-1] or period.get("to", years[-1]) < years[0]:
            selection.fault(("advice", "n_max"), f"the period has no catch year. Use one within {list_years(years)}.")
    if isinstance(plan := settings.forecast.catch, dict):
        selection.notes += plan_notes(
            "forecast.catch", plan, selection.last + 1, selection.last + settings.forecast.years
        )
    if settings.advice.n_max == "K" and not (isinstance(settings, AgeStructuredSettings) and settings.density):
        selection.fault(
            ("advice", "n_max"), "is K, which needs density dependence. Add `density` to an age-structured model."
        )


def _years_ahead(selection: StockSelection, settings: SurveyedSettings) -> range:
    """All that a forecast or an advice looks at."""
    advice = settings.advice
    start = advice.first_catch_year or selection.last + 1
    spans = advice.horizon, advice.recovery_years, advice.rebuilding_years, settings.checks.sustainable_years
    ends = start - 1 + max(spans), (advice.base_year or 0) + advice.horizon, selection.last + settings.forecast.years
    return range(selection.last + 1, max(ends) + 1)


def check_changes(selection: StockSelection, settings: AgeStructuredSettings, is_what_if: bool) -> None:
    if not settings.forecast.changes:
        return
    years = _years_ahead(selection, settings)
    selection.notes += change_notes("forecast.changes", settings.forecast.changes, years)
    for rate, factors in settings.forecast.factors(years).items() if not is_what_if else ():
        if (hopeful := factors > 1 + 1e-9 if rate == "births" else factors < 1 - 1e-9).any():
            selection.fault(
                ("forecast", "changes"),
                f"{'raises' if rate == 'births' else 'lowers'} {rate} from {years[int(hopeful.argmax())]}, which would "
                "raise the quota with nothing to check it. Ask that question under advice.what_if.",
            )
