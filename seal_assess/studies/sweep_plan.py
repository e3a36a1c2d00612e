"""The configs of a sweep: every combination, but no two that would give the same fit."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config, one_for_each_stock
from seal_assess.inputs.differences import changed_keys, is_inherited, keys_within
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import Submodel, match_pattern, parse_code
from seal_assess.notes import Note, new_notes, warnings_among
from seal_assess.prose import joined
from seal_assess.result import Cells

# This submodel needs no drivers and no fecundity, so it shows whether a change is wrong in itself.
_UNDEMANDING = "M01-M11-F1-A1"
_NOT_IN_A_SWEEP = (
    *("advice", "sample", "ensemble", "mse", "monitoring", "sweep", "sensitivity", "intervals"),
    *("forecast.years", "forecast.catch", "forecast.drivers", "forecast.events", "forecast.changes"),
    *("checks.sustainable", "checks.sustainable_years", "checks.assumptions", "checks.retrospective", "checks.laplace"),
)
LARGE_SWEEP = 1000  # Beyond so many, configs are not held in memory.


class _Variant(NamedTuple):
    """A combination of all but the model."""

    model: Submodel | None  # Any of its own.
    labels: Cells
    config: Config | str  # Or what is wrong with it.


def _shown(value: Any) -> Any:
    return value if isinstance(value, str | int | float) else json.dumps(value)


def label_of(labels: Mapping[str, Any]) -> str:
    named = ((key, value) for key, value in labels.items() if value is not None)
    return ", ".join(str(value) if key in ("model", "variant") else f"{key} {value}" for key, value in named)


class SweepPlan:
    """Iterating gives each config to fit, once. Meanwhile `rows` gains its labels, and those of any that cannot be."""

    def __init__(self, config: Config, models: Sequence[str], lags: Sequence[int]) -> None:
        settings = config.require(AgeStructuredSettings, "A sweep")
        block = settings.sweep
        patterns = models or block.models
        lags = lags or block.lags
        if not (patterns or lags or block.vary or block.variants):
            message = "there is nothing to sweep. Give --models or --lags, or add a `sweep` block."
            raise InputError(f"{config.path}: {message}")
        if lags and not (settings.drivers.by_key or block.variants or block.vary):
            message = "has no drivers for the lags to act on. Add `drivers`, or leave out the lags."
            raise InputError(f"{config.path}: {message}")
        # Without its block, which every fit would otherwise carry and check again.
        self._config = config.with_changes({"sweep": None})
        self._keys = list(block.vary)
        self._axes: list[Sequence[Any]] = [
            list((block.variants or {"": {}}).items()),
            lags or [None],
            *block.vary.values(),
        ]
        self.rows: list[tuple[Cells, str | None]] = []  # With the reason, where there is nothing to fit.
        self._sources: list[Sequence[Any]] = []
        self.readers = [config]  # Between them, these have read every file.
        self._warnings: dict[str, Note] = {}  # By identity, each with the first variant that has it.
        self._known = config.data.notes
        self._changes: dict[str, Any] = dict.fromkeys(block.vary, True)
        for changes in block.variants.values():
            self._changes |= dict.fromkeys(changed_keys(changes), True)
        try:
            codes = [code for pattern in patterns for code in match_pattern(pattern)] or [parse_code(settings.model)]
            self._codes = list(dict.fromkeys(codes))
            size = math.prod(map(len, self._axes))
            self._count = len(self._codes) * size
            if self._count > limits.FITS:
                raise ValueError(f"the sweep has {self._count:,} fits, beyond the limit of {limits.FITS:,}. Split it.")
            self._held = [self._sound(each) for each in product(*self._axes)] if size <= LARGE_SWEEP else None
            # A wrong value must not wait for its turn in a large grid.
            firsts = [axis[0] for axis in self._axes] if self._held is None else []
            for i in range(len(firsts)):
                for value in self._axes[i][:LARGE_SWEEP]:
                    self._sound([*firsts[:i], value, *firsts[i + 1 :]])
        except ValueError as error:
            raise InputError(f"{config.path}: sweep: {error}") from None

    def __len__(self) -> int:
        """At most: those that turn out to be twins, or cannot be fitted, come off."""
        return self._count

    def _variant(self, combination: Sequence[Any]) -> _Variant:
        (name, changes), lag, *values = combination
        varied = dict(zip(self._keys, values, strict=True))
        changes = changes | varied
        labels = ({"variant": name} if name else {}) | ({} if lag is None else {"lag": lag})
        labels |= {key: _shown(value) for key, value in varied.items() if key != "model"}
        model = parse_code(str(changes["model"])) if "model" in changes else None
        try:
            changed = self._config.with_changes(changes | {"model": _UNDEMANDING})
            if lag is not None:
                roles = changed.require(AgeStructuredSettings, "A sweep").drivers.by_key
                changed = changed.with_changes({f"drivers.{role}.lag": lag for role in roles})
        except InputError as error:
            return _Variant(model, labels, str(error))
        self.readers = list(one_for_each_stock([*self.readers, changed]))
        # Settings that are idle in this stand-in model may not be so in the real one.
        self.add_warnings(labels, (note for note in changed.data.notes if not note.unused_keys))
        return _Variant(model, labels, changed)

    def add_warnings(self, labels: Cells, notes: Iterable[Note]) -> None:
        for note in new_notes(warnings_among(notes), self._known):
            self._warnings.setdefault(note.identity, Note(f"With {label_of(labels)}: {note}", "warning"))

    def notes(self) -> list[Note]:
        """The warnings that the variants add to those of the config."""
        notes = list(self._warnings.values())
        if keys := keys_within(self._changes, _NOT_IN_A_SWEEP):
            notes.append(Note(f"The sweep changes {joined(keys)}, which is not used in a sweep's fits.", "warning"))
        return notes

    def is_varied(self, note: Note) -> bool:
        """Whether a note says that a key which the sweep changes is not used."""
        return bool(note.unused_keys) and not is_inherited(note, self._changes)

    def _sound(self, combination: Sequence[Any]) -> _Variant:
        if isinstance((variant := self._variant(combination)).config, str):
            raise InputError(*variant.config.splitlines())
        return variant

    def _combinations(self) -> Iterator[tuple[Submodel, Sequence[Any], _Variant]]:
        for code in self._codes:
            for i, combination in enumerate(product(*self._axes)):
                variant = self._held[i] if self._held else self._variant(combination)
                yield variant.model or code, combination, variant

    def __iter__(self) -> Iterator[Config]:
        seen: dict[bytes, Cells] = {}
        for submodel, combination, variant in self._combinations():
            labels = {"model": str(submodel)} | variant.labels
            changed = variant.config
            if isinstance(changed, Config):
                effective: Cells = changed.resolved() | {"model": str(submodel)}
                if not submodel.driven:
                    # Only the other drivers reach this model, and copies of it would each take a share of the weight.
                    effective["drivers"] = effective["drivers"]["others"]
                twin = seen.setdefault(hashlib.sha256(json.dumps(effective, sort_keys=True).encode()).digest(), labels)
                if twin is not labels:
                    twin.update({name: None for name, label in labels.items() if twin[name] != label})
                    self._count -= 1
                    continue
                try:
                    changed = changed.with_changes({"model": str(submodel)})
                except InputError as error:
                    changed = str(error)
            self._sources.append(combination)
            self.rows.append((labels, " ".join(changed.splitlines()) if isinstance(changed, str) else None))
            if isinstance(changed, Config):
                yield changed
            else:
                self._count -= 1

    def config_of(self, place: int) -> Config:
        """That of a row which has one, made again."""
        variant = self._sound(self._sources[place])
        assert isinstance(variant.config, Config)
        return variant.config.with_changes({"model": self.rows[place][0]["model"]})
