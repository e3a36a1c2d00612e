"""Any fits and posteriors, side by side."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.results import later_failure, result_file
from seal_assess.notes import Note
from seal_assess.prose import joined
from seal_assess.result import Cells
from seal_assess.studies.stored.courses import Trajectories, course_of, own_names, stored_course
from seal_assess.studies.study import Study

Source = Fit | Posterior | str | os.PathLike[str]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Overlay(Study):
    name = "overlay"

    courses: dict[str, Trajectories]

    @property
    def tables(self) -> dict[str, list[Cells]]:
        rows = [
            {"result": name, "quantity": quantity, "year": year, "forecast": year > course.last_year}
            | dict(zip(curve._fields, values, strict=True))
            for name, course in self.courses.items()
            for quantity, curve in course.curves.items()
            for year, *values in zip(course.years, *curve, strict=True)
        ]
        return {"overlay": rows}

    @property
    def figures(self) -> Cells:
        keys = ("model", "basis", "last_year", "failed_checks")
        return {"results": {name: {key: getattr(each, key) for key in keys} for name, each in self.courses.items()}}


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if found := [path / name for name in ("result.json", "posterior.json") if (path / name).exists()]:
        return found
    if (of_report := result_file(path)).exists():
        return [of_report]
    raise InputError(
        f"{path}: holds no result.json or posterior.json. Give the folder of a `fit`, a `sample` or a `report`."
    )


def _findings(courses: dict[str, Trajectories]) -> Iterator[Note]:
    for name, each in courses.items():
        if each.failed_checks:
            yield Note(f"'{name}' fails {joined(each.failed_checks)}.", "warning")
        if each.lacks:
            yield Note(f"'{name}' is drawn without {each.lacks}.")


def overlay(results: Iterable[Source], *, names: Sequence[str] = ()) -> Overlay:
    """Set fits and posteriors side by side, for one figure.

    Args:
        results: Fits, posteriors, or the paths of stored ones.
        names: One for each result.

    Returns:
        A `Study`. `save` writes its figure.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> seal_assess.overlay([fit, fit], names=["one", "other"]).name
        'overlay'
    """
    given = [results] if isinstance(results, Fit | Posterior | str | os.PathLike) else list(results)
    if not given:
        raise InputError("There is nothing to draw. Give one or more fits or posteriors.")
    if names and (len(names) != len(given) or len(set(names)) < len(names)):
        raise InputError(f"Give {len(given)} names that differ, one for each result, or none.")
    courses = []
    places = []
    chosen = []
    paths = []
    for i, each in enumerate(given):
        if isinstance(each, Fit | Posterior):
            found = [course_of(each)]
            places.append(str(i + 1))
        elif isinstance(each, str | os.PathLike):
            files = _files(Path(each))
            found = [stored_course(path) for path in files]
            paths += files
            places += [str(each)] * len(files)
        else:
            raise InputError(f"A {type(each).__name__} cannot be drawn. Give fits or posteriors.")
        courses += found
        chosen += [names[i] + (f", {course.basis}" if len(found) > 1 else "") for course in found] if names else []
    named = dict(zip(chosen or own_names(courses, places), courses, strict=True))
    findings = (*filter(None, map(later_failure, paths)), *_findings(named))
    passed = not any(each.failed_checks for each in courses)
    return Overlay(config=None, findings=findings, passed=passed, sources=tuple(paths), courses=named)
