"""The part of a stock's tables that a config uses, checked against that config."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from seal_assess.errors import InputError
from seal_assess.inputs.plausibility import plausibility_warnings
from seal_assess.inputs.selection.by_age import select_catch_ages, select_maturity
from seal_assess.inputs.selection.checks import check_advice, check_changes, check_options
from seal_assess.inputs.selection.data import Data, StockSelection
from seal_assess.inputs.selection.drivers import select_drivers, select_pup_survival
from seal_assess.inputs.selection.missing import missing_tables
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import BaseSettings, SurveyedSettings
from seal_assess.inputs.stock import Stock
from seal_assess.inputs.tables import history
from seal_assess.notes import Note, new_notes
from seal_assess.observations.kind import Kind
from seal_assess.observations.kinds import all_kinds
from seal_assess.prose import joined
from seal_assess.reading.faults import one_for_each_cause
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.table import Table


def tables_wanted(settings: BaseSettings, observed: Mapping[str, Kind] | None = None) -> set[str]:
    """Kinds that are already `observed` have their options, which are slow to find."""
    if not isinstance(settings, SurveyedSettings):
        return {"starting_stock"}
    wanted = {"catches", history.NAME}
    for kind in all_kinds():
        if kind.is_wanted(observed[kind.name].options if observed else settings.options_for(kind)):
            wanted.add(kind.name)
    if isinstance(settings, AgeStructuredSettings):
        wanted |= set() if settings.estimates_maturity else {"maturity"}
        wanted |= {"drivers"} if settings.drivers.by_key or settings.pup_survival else set()
        wanted |= {"age_samples"} if settings.catch_ages == "sampled" else set()
    return wanted


def _observed(kind: type[Kind], selection: StockSelection, settings: SurveyedSettings) -> Kind:
    options = settings.options_for(kind)
    return kind(kind.select(selection, options) if kind.is_wanted(options) else Table.of(kind.columns), options)


def _plausibility(stock: Stock, wanted: frozenset[str], series: tuple[str, ...]) -> tuple[Note, ...]:
    if (wanted, series) not in stock.warnings:
        tables = {name: table for name, table in stock.tables.items() if name in (*wanted, "removals")}
        stock.warnings[wanted, series] = tuple(plausibility_warnings(replace(stock, tables=tables), series))
    return stock.warnings[wanted, series]


def select_data(
    settings: BaseSettings, stock: Stock, origins: Origins, swapped: Mapping[str, Table], is_what_if: bool = False
) -> Data:
    """`swapped` holds tables that stand in for the stock's own."""
    if missing := missing_tables(settings, stock, origins, swapped):
        raise InputError(*missing)
    selection = StockSelection(stock, origins, swapped)
    tables: dict[str, Any] = {}
    if isinstance(settings, SurveyedSettings):
        tables["catches"] = selection.catches(settings)
        tables["observed"] = {kind.name: _observed(kind, selection, settings) for kind in all_kinds()}
        if removals := selection.tables.get("removals"):
            tables["removals"] = removals.where(selection.within(removals))
        check_advice(selection, settings)
    else:
        tables["starting_stock"] = selection.required("starting_stock")
    if isinstance(settings, AgeStructuredSettings):
        tables["maturity"] = select_maturity(selection, settings)
        tables["ages"] = settings.ages
        tables["drivers"] = select_drivers(selection, settings)
        tables["pup_survival"] = select_pup_survival(selection, settings)
        tables["catch_ages"] = select_catch_ages(selection, settings)
        check_options(selection, settings, tables["observed"].values())
        check_changes(selection, settings, is_what_if)
    if selection.faults:
        raise InputError(*one_for_each_cause(selection.faults))
    wanted = tables_wanted(settings, tables.get("observed"))
    if unused := [name for name in stock.files if name not in wanted]:
        selection.notes.append(
            f"This config does not use the stock's {joined(name.replace('_', ' ') for name in unused)}."
        )
    series = tuple(tables["drivers"].columns)[1:] if len(tables.get("drivers", ())) else ()
    notes = (
        each if isinstance(each, Note) else Note(each)
        for each in (*selection.notes, *_plausibility(stock, frozenset(wanted), series))
    )
    return Data(**tables, notes=tuple(new_notes(notes)), left_out=tuple(dict.fromkeys(selection.left_out)))
