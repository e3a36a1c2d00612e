"""What changed between two stored results."""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from seal_assess.errors import InputError
from seal_assess.inputs.config import settings_of
from seal_assess.inputs.results import StoredEstimate, StoredResult, later_failure, read_result, result_file
from seal_assess.notes import Note
from seal_assess.prose import list_years
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.result import Cells
from seal_assess.studies.stored.courses import Trajectories, stored_course
from seal_assess.studies.study import Study


def _flat(values: Any, prefix: str = "") -> dict[str, Any]:
    if not isinstance(values, Mapping):
        return {prefix: values}
    return {
        key: each
        for name, value in values.items()
        for key, each in _flat(value, f"{prefix}.{name}".lstrip(".")).items()
    }


class Difference(NamedTuple):
    kind: str
    item: str
    year: int | None
    old: Any
    new: Any
    beyond_tolerance: bool = False
    only_in: str | None = None  # "old" or "new".
    added_by_release: bool = False  # The later release added it, so it is no difference.

    @property
    def relative_change(self) -> float | None:
        numeric = isinstance(self.old, float) and isinstance(self.new, float) and self.old != 0
        return self.new / self.old - 1 if numeric else None

    def cells(self) -> Cells:
        names = (*self._fields[:5], "relative_change", *self._fields[5:])
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Study):
    name = "compare"

    differences: list[Difference]
    courses: dict[str, Trajectories]  # Of the old and the new, where they converged.

    @property
    def tables(self) -> dict[str, list[Cells]]:
        return {"compare": [each.cells() for each in self.differences]}

    @property
    def figures(self) -> Cells:
        beyond = sum(each.beyond_tolerance for each in self.differences)
        return {"beyond_tolerance": beyond, "inputs_differ": _inputs_differ(self.differences)}


def _bears_on_a_fit(setting: str) -> bool:
    return not (setting.startswith("sample.") or setting == "advice.method" or setting.endswith(".source"))


def _inputs_differ(differences: list[Difference]) -> bool:
    changed = [each for each in differences if not each.added_by_release]
    return any(
        each.kind in ("file", "data") or (each.kind == "setting" and _bears_on_a_fit(each.item)) for each in changed
    )


def _later_side(old: StoredResult, new: StoredResult) -> str | None:
    """Which was made by the later release, if they were made by two."""
    before, after = ([*map(int, re.findall("[0-9]{1,9}", each.versions.get("seal-assess", "")))] for each in (old, new))
    return None if before == after else "new" if after > before else "old"


def _side_with(key: Any, before: Collection[Any], after: Collection[Any]) -> str | None:
    return None if (key in before) == (key in after) else "old" if key in before else "new"


def _with_defaults(result: StoredResult) -> dict[str, Any]:
    """A stored config with the keys that this release has added. Empty if only a later release can read it."""
    try:
        return _flat(settings_of(result.config, Origins("")).model_dump(mode="json"))
    except InputError:
        return {}


def _settings(old: StoredResult, new: StoredResult, later: str | None) -> Iterator[Difference]:
    before = _flat(old.config)
    after = _flat(new.config)
    defaults = _with_defaults(new if later == "old" else old) if later else {}
    for key, value in {**before, **after}.items():
        if before.get(key) != after.get(key):
            side = _side_with(key, before, after)
            # A key that the earlier release lacked is a change all the same, once it leaves its default.
            chosen = any(
                f"{key}.".startswith(f"{known}.") and (known, default) != (key, value)
                for known, default in defaults.items()
            ) or key.startswith(("priors.", "start.", "fixed."))
            added = side is not None and side == later and not chosen
            yield Difference("setting", key, None, before.get(key), after.get(key), False, side, added)


def _rows_by_year(table: Mapping[str, list[Any]]) -> dict[Any, list[tuple[Any, ...]]]:
    rows: dict[Any, list[tuple[Any, ...]]] = {}
    for row in zip(*table.values(), strict=False):
        rows.setdefault(row[0] if isinstance(row[0], int) else 0, []).append(row[1:])
    return rows


def _only_in(rows: list[tuple[Any, ...]], others: list[tuple[Any, ...]]) -> str | None:
    own = [" ".join(map(str, row)).strip() for row in rows if row not in others]
    return f"{len(own)} rows" if len(own) > 2 else "; ".join(own) or None


def _inputs(old: StoredResult, new: StoredResult, later: str | None) -> Iterator[Difference]:
    yield from _settings(old, new, later)
    before, after = old.inputs, new.inputs
    for key in {**before, **after}:
        if before.get(key) != after.get(key):
            yield Difference("file", key, None, before.get(key), after.get(key), False, _side_with(key, before, after))
    # What only one result records, such as the system, is not known to differ.
    for key, version in old.versions.items():
        if new.versions.get(key, version) != version:
            yield Difference("version", key, None, version, new.versions[key], False, None)
    for name in {**old.data, **new.data}:
        first = _rows_by_year(old.data.get(name, {}))
        second = _rows_by_year(new.data.get(name, {}))
        for year in sorted({*first, *second}):
            if first.get(year) != second.get(year):
                sides = first.get(year, []), second.get(year, [])
                yield Difference("data", name, year, _only_in(*sides), _only_in(*reversed(sides)))


def _estimates(result: StoredResult) -> dict[tuple[str, str, Any], StoredEstimate]:
    yearly = {("abundance", name, year): each for year, row in result.abundance.items() for name, each in row.items()}
    return {**{("parameter", name, None): each for name, each in result.parameters.items()}, **yearly}


def _beyond(old: float | None, new: float | None, tolerance: float) -> bool:
    return old != new if old is None or new is None else abs(new - old) > tolerance


def _results(
    old: StoredResult, new: StoredResult, tolerance: float, se_tolerance: float, objective_tolerance: float
) -> Iterator[Difference]:
    if not (old.converged and new.converged):
        yield Difference("status", "converged", None, old.converged, new.converged, True)
    before, after = ({check.name: check.verdict for check in result.checks} for result in (old, new))
    for name in {**before, **after}:
        side = _side_with(name, before, after)
        verdicts = (before.get(name), after.get(name))
        if side or verdicts[0] != verdicts[1]:
            # A check that one side did not make says nothing of a change.
            yield Difference("check", name, None, *verdicts, verdicts.count(None) == bool(side), side)
    for name, factor in (("objective", 1), ("nll_pups", 10), ("aic", 20)):
        pair = getattr(old, name), getattr(new, name)
        yield Difference("objective", name, None, *pair, _beyond(*pair, factor * objective_tolerance))
    earlier = _estimates(old)
    later = _estimates(new)
    for key in {**earlier, **later}:
        (kind, name, year) = key
        first = earlier.get(key)
        second = later.get(key)
        if first is None or second is None:
            yield Difference(
                *key, first and first.estimate, second and second.estimate, True, _side_with(key, earlier, later)
            )
            continue
        # A parameter near zero is judged against its standard error.
        size = max(abs(first.estimate), (first.se or 0.0) * (kind != "abundance"))
        yield Difference(
            *key, first.estimate, second.estimate, _beyond(first.estimate, second.estimate, tolerance * size)
        )
        beyond = _beyond(first.se, second.se, se_tolerance * (first.se or 0.0))
        yield Difference(kind, f"{name} se", year, first.se, second.se, beyond)


def _allow_for_release(outputs: list[Difference], later: str | None, same_inputs: bool) -> Iterator[Difference]:
    """A check or a kind of figure that only the later release has is its own. A parameter or a year that only it
    has may as well come from other inputs."""
    shared = {(each.kind, each.item) for each in outputs if each.only_in != later}
    for each in outputs:
        new_kind = each.kind != "parameter" and (each.kind, each.item) not in shared
        added = later is not None and each.only_in == later and (new_kind or same_inputs)
        yield each._replace(beyond_tolerance=False, added_by_release=True) if added else each


def _one_sided_findings(rows: list[Difference]) -> Iterator[Note]:
    groups: dict[tuple[str | None, bool], dict[str, None]] = {}
    for row in rows:
        if row.only_in and (row.added_by_release or row.beyond_tolerance):
            outcome = " (not passed)" if row.kind == "check" and not (row.old or row.new) else ""
            groups.setdefault((row.only_in, row.added_by_release), {})[f"{row.kind} {row.item}{outcome}"] = None
    for (side, added), items in groups.items():
        why = " (added by its later release, so not counted as a difference)" if added else ""
        yield Note(f"Only in the {side} result{why}: {', '.join(items)}.")


def _input_findings(rows: list[Difference]) -> Iterator[str]:
    for kind, words in (("setting", "Settings"), ("file", "Files"), ("version", "Versions")):
        if items := [row.item for row in rows if row.kind == kind and not row.added_by_release]:
            yield f"{words} that differ: {', '.join(items)}."
    for name in dict.fromkeys(row.item for row in rows if row.kind == "data"):
        years = [row.year or 0 for row in rows if row.kind == "data" and row.item == name]
        yield f"The data of {name} differ in {list_years(years)}."
    if not _inputs_differ(rows):
        yield "The inputs are the same."


def _courses(results: Mapping[str, StoredResult], paths: Sequence[Path]) -> dict[str, Trajectories]:
    courses = {
        side: stored_course(result_file(path), each)
        for (side, each), path in zip(results.items(), paths, strict=True)
        if each.converged
    }
    return {f"{side.capitalize()}: {each.config_name}, {each.model}": each for side, each in courses.items()}


def compare(
    old: str | os.PathLike[str],
    new: str | os.PathLike[str],
    *,
    tolerance: float = 1e-3,
    se_tolerance: float = 1e-2,
    objective_tolerance: float = 1e-3,
) -> Comparison:
    """Compare two stored fits.

    Args:
        old: A `result.json`, or its folder.
        new: Likewise.
        tolerance: The largest relative change in an estimate.
        se_tolerance: The largest relative change in a standard error.
        objective_tolerance: The largest change in the objective.

    Returns:
        A `Study`. `passed` is false where the results differ beyond a tolerance.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> paths = seal_assess.save(fit, "outputs/first", plots=[])
        >>> seal_assess.compare("outputs/first", "outputs/first").passed
        True
    """
    if not all(0 <= each < float("inf") for each in (tolerance, se_tolerance, objective_tolerance)):
        raise InputError("A tolerance must be a number from 0 up.")
    first = read_result(old)
    second = read_result(new)
    later = _later_side(first, second)
    results = {"old": first, "new": second}
    inputs = list(_inputs(first, second, later))
    outputs = list(_results(first, second, tolerance, se_tolerance, objective_tolerance))
    if first.converged and second.converged:
        outputs = list(_allow_for_release(outputs, later, not _inputs_differ(inputs)))
    beyond = sum(row.beyond_tolerance for row in outputs)
    findings = [
        Note(f"The results differ: {beyond} of {len(outputs)} figures are beyond the tolerances.", "warning")
        if beyond
        else Note("The results agree within the tolerances."),
        *(Note(f"The {side} fit did not converge.", "warning") for side, each in results.items() if not each.converged),
        *map(Note, _input_findings(inputs)),
        *_one_sided_findings(inputs + outputs if first.converged and second.converged else inputs),
    ]
    stale = {path: note for path in (Path(old), Path(new)) if (note := later_failure(result_file(path)))}
    if stale:
        findings = [*stale.values(), *(Note(f"For that earlier run: {each}", each.level) for each in findings)]
    return Comparison(
        config=None,
        findings=tuple(findings),
        passed=not beyond and not any(path.is_dir() for path in stale),
        sources=(Path(old), Path(new)),
        differences=inputs + outputs,
        courses=_courses(results, (Path(old), Path(new))),
    )
