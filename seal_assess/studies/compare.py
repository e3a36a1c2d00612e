"""What changed between two stored results."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from seal_assess.errors import InputError
from seal_assess.inputs.results import StoredEstimate, StoredResult, read_result
from seal_assess.inputs.years import list_years
from seal_assess.studies.refit import Row
from seal_assess.studies.study import Study


def _flat(values: Any, prefix: str = "") -> dict[str, Any]:
    if not isinstance(values, Mapping):
        return {prefix: values}
    return {
        key: each
        for name, value in values.items()
        for key, each in _flat(value, f"{prefix}.{name}".lstrip(".")).items()
    }


def _row(kind: str, item: str, old: Any, new: Any, differs: bool, year: int | None = None) -> Row:
    numeric = all(isinstance(value, float) for value in (old, new)) and old != 0
    return {
        "kind": kind,
        "item": item,
        "year": year,
        "old": old,
        "new": new,
        "relative_change": new / old - 1 if numeric else None,
        "beyond_tolerance": differs,
    }


def _by_year(table: Mapping[str, list[Any]]) -> dict[Any, list[tuple[Any, ...]]]:
    rows: dict[Any, list[tuple[Any, ...]]] = {}
    for row in zip(*table.values(), strict=False):
        rows.setdefault(row[0] if isinstance(row[0], int) else 0, []).append(row[1:])
    return rows


def _only_in(rows: list[tuple[Any, ...]], others: list[tuple[Any, ...]]) -> str | None:
    own = [" ".join(map(str, row)).strip() for row in rows if row not in others]
    return f"{len(own)} rows" if len(own) > 2 else "; ".join(own) or None


def _inputs(old: StoredResult, new: StoredResult) -> Iterator[Row]:
    pairs = {
        "setting": (_flat(old.config), _flat(new.config)),
        "file": (old.inputs, new.inputs),
        "version": (old.versions, new.versions),
    }
    for kind, (before, after) in pairs.items():
        for key in {**before, **after}:
            if before.get(key) != after.get(key):
                yield _row(kind, key, before.get(key), after.get(key), False)
    for name in {**old.data, **new.data}:
        earlier, later = _by_year(old.data.get(name, {})), _by_year(new.data.get(name, {}))
        for year in sorted({*earlier, *later}):
            if earlier.get(year) != later.get(year):
                sides = earlier.get(year, []), later.get(year, [])
                yield _row("data", name, _only_in(*sides), _only_in(*reversed(sides)), False, year)


def _estimates(result: StoredResult) -> dict[tuple[str, str, Any], StoredEstimate]:
    yearly = {("abundance", name, year): each for year, row in result.abundance.items() for name, each in row.items()}
    return {**{("parameter", name, None): each for name, each in result.parameters.items()}, **yearly}


def _beyond(old: float | None, new: float | None, tolerance: float) -> bool:
    return old != new if old is None or new is None else abs(new - old) > tolerance


def _results(
    old: StoredResult, new: StoredResult, tolerance: float, se_tolerance: float, objective_tolerance: float
) -> Iterator[Row]:
    if not (old.converged and new.converged):
        yield _row("status", "converged", old.converged, new.converged, True)
    before, after = ({check.name: check.passed for check in result.checks} for result in (old, new))
    for name in {**before, **after}:
        if before.get(name) != after.get(name):
            yield _row("check", name, before.get(name), after.get(name), True)
    for name, factor in (("objective", 1), ("nll_pups", 10), ("aic", 20)):
        pair = getattr(old, name), getattr(new, name)
        yield _row("objective", name, *pair, _beyond(*pair, factor * objective_tolerance))
    earlier, later = _estimates(old), _estimates(new)
    for key in {**earlier, **later}:
        first, second = earlier.get(key), later.get(key)
        if first is None or second is None:
            yield _row(key[0], key[1], first and first.estimate, second and second.estimate, True, key[2])
            continue
        # A parameter near zero is judged against its standard error.
        size = max(abs(first.estimate), (first.se or 0.0) * (key[0] == "parameter"))
        yield _row(
            key[0],
            key[1],
            first.estimate,
            second.estimate,
            _beyond(first.estimate, second.estimate, tolerance * size),
            key[2],
        )
        yield _row(
            key[0],
            f"{key[1]} se",
            first.se,
            second.se,
            _beyond(first.se, second.se, se_tolerance * (first.se or 0.0)),
            key[2],
        )


def _input_findings(rows: list[Row]) -> Iterator[str]:
    for kind, words in (("setting", "Settings"), ("file", "Files"), ("version", "Versions")):
        if items := [row["item"] for row in rows if row["kind"] == kind]:
            yield f"{words} that differ: {', '.join(items)}."
    for name in dict.fromkeys(row["item"] for row in rows if row["kind"] == "data"):
        years = [row["year"] for row in rows if row["kind"] == "data" and row["item"] == name]
        yield f"The data of {name} differ in {list_years(years)}."


def _course(label: str, result: StoredResult) -> Row:
    bands = {
        f"_{name}": [
            [getattr(row.get(name), end, None) or 0.0 for row in result.abundance.values()]
            for end in ("estimate", "lower", "upper")
        ]
        for name in ("total", "pups")
    }
    return {"_label": label, "_years": list(result.abundance), **bands}


def compare(
    old: str | os.PathLike[str],
    new: str | os.PathLike[str],
    *,
    tolerance: float = 1e-3,
    se_tolerance: float = 1e-2,
    objective_tolerance: float = 1e-3,
) -> Study:
    """Compare two result.json files. `passed` is false where the results differ beyond a tolerance."""
    if not all(0 <= each < float("inf") for each in (tolerance, se_tolerance, objective_tolerance)):
        raise InputError("A tolerance must be a number from 0 up.")
    results = read_result(old), read_result(new)
    inputs, outputs = list(_inputs(*results)), list(_results(*results, tolerance, se_tolerance, objective_tolerance))
    beyond = sum(row["beyond_tolerance"] for row in outputs)
    verdict = (
        f"The results differ: {beyond} of {len(outputs)} figures are beyond the tolerances."
        if beyond
        else "The results agree within the tolerances."
    )
    failed = [
        f"The {side} fit did not converge."
        for side, each in zip(("old", "new"), results, strict=True)
        if not each.converged
    ]
    findings = (verdict, *failed, *(list(_input_findings(inputs)) or ["The inputs are the same."]))
    courses = [_course(side, each) for side, each in zip(("old", "new"), results, strict=True) if each.abundance]
    figures = {"beyond_tolerance": beyond, "inputs_differ": any(row["kind"] != "version" for row in inputs)}
    return Study(
        "compare",
        None,
        findings,
        figures,
        inputs + outputs,
        _drawn=courses,
        passed=not beyond,
        _sources=(Path(old), Path(new)),
    )
