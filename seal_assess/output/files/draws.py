"""Draws as a NetCDF file, in the groups that ArviZ expects. A later run on the same inputs reads its chains back."""

import hashlib
import io
import logging
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from seal_assess.advice.alternatives.alternative import Alternative
from seal_assess.arrays import Floats
from seal_assess.inference.sampling.chains import Chains
from seal_assess.inference.sampling.hmc import Tuning
from seal_assess.inference.sampling.posterior import Posterior

_SAMPLER = "unconstrained_posterior"  # The group with the sampler's own coordinates and its tuning.
_STATISTICS = ("diverging", "n_steps", "energy")


def _checksum(chains: Chains) -> str:
    digest = hashlib.sha256(repr((chains.key, float(chains.tuning.step), float(chains.tuning.time))).encode())
    for array in (chains.tuning.factor, chains.positions, chains.diverging, chains.steps, chains.energy):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _write_group(file: Any, name: str, coordinates: Mapping[str, Any], variables: Mapping[str, Floats | Any]) -> Any:
    """Each variable has the first few of the coordinates as its dimensions."""
    group = file.create_group(name)
    dimensions = tuple(coordinates)
    group.dimensions = {dimension: len(values) for dimension, values in coordinates.items()}
    for dimension, values in coordinates.items():
        group.create_variable(dimension, (dimension,), data=values)
    for variable, values in variables.items():
        if values.dtype == bool:  # NetCDF has no such type. This is how xarray marks it.
            group.create_variable(variable, dimensions[:2], data=values.astype("i1")).attrs["dtype"] = "bool"
        else:
            group.create_variable(variable, dimensions[: values.ndim], data=values)
    return group


def _attributes(chains: Chains) -> dict[str, Any]:
    tuning = {"step": chains.tuning.step, "time": chains.tuning.time}
    return {"key": chains.key, "checksum": _checksum(chains), "seconds": chains.seconds, **tuning}


def draws_bytes(posterior: Posterior) -> bytes:
    import h5netcdf

    chains = posterior.chains
    buffer = io.BytesIO()
    assert chains
    count, length, size = chains.positions.shape
    draws = {"chain": np.arange(count), "draw": np.arange(length)}
    statistics = dict(zip(_STATISTICS, (chains.diverging, chains.steps, chains.energy), strict=True))
    with h5netcdf.File(buffer, "w") as file:
        _write_group(file, "posterior", draws | {"year": posterior.years}, posterior.draws)
        _write_group(file, "sample_stats", draws, statistics)
        coordinates = draws | dict.fromkeys(("coordinate", "direction"), np.arange(size))
        group = _write_group(file, _SAMPLER, coordinates, {"position": chains.positions})
        group.create_variable("factor", ("coordinate", "direction"), data=chains.tuning.factor)
        group.attrs.update(_attributes(chains))
    return buffer.getvalue()


def alternative_draws(name: str, alternatives: Iterable[Alternative]) -> dict[str, bytes]:
    """One file with the chains of all the alternatives, if they have any. It only serves a later run."""
    if not (sets := [chains for each in alternatives for chains in each.chains]):
        return {}
    import h5py

    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        for number, chains in enumerate(sets, 1):
            statistics = zip(_STATISTICS, (chains.diverging, chains.steps, chains.energy), strict=True)
            file.create_group(f"sample_stats_{number}").update(statistics)
            group = file.create_group(f"{_SAMPLER}_{number}")
            group.update(position=chains.positions, factor=chains.tuning.factor)
            group.attrs.update(_attributes(chains))
    return {f"{name}_alternative_draws.h5": buffer.getvalue()}


def _read_chains(path: Path, suffix: str, key: str) -> Chains | None:
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        group = file[f"{_SAMPLER}{suffix}"]
        about = {name: np.asarray(group.attrs[name]).item() for name in ("step", "time", "seconds", "checksum")}
        diverging, steps, energy = (file[f"sample_stats{suffix}"][name][:] for name in _STATISTICS)
        tuning = Tuning(group["factor"][:], about["step"], about["time"])
        chains = Chains(key, tuning, about["seconds"], group["position"][:], diverging > 0, steps, energy)
    return chains if _checksum(chains) == about["checksum"] else None


class StoredDraws:
    """Finds the longest chains with a given key among the draws in a result folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._announced: set[Path] = set()
        self._lock = threading.Lock()  # Alternatives run side by side.

    @cached_property
    def _keys(self) -> dict[tuple[Path, str], str]:
        """By the file, and the suffix of the chains' groups in it."""
        keys = {}
        for path in sorted([*self._folder.glob("*draws*.nc"), *self._folder.glob("*draws.h5")]):
            import h5py

            # Whatever is wrong with a file costs only a new run of the sampler.
            with suppress(Exception), h5py.File(path, "r", locking=False) as file:
                for name in (name for name in file if name.startswith(_SAMPLER)):
                    keys[path, name.removeprefix(_SAMPLER)] = str(file[name].attrs["key"])
        return keys

    def __call__(self, key: str) -> Chains | None:
        with self._lock:
            found = {}
            for path, suffix in (place for place, stored in self._keys.items() if stored == key):
                with suppress(Exception):
                    if chains := _read_chains(path, suffix, key):
                        found[path] = chains
            if not found:
                return None
            path = max(found, key=lambda path: found[path].length)
            if path not in self._announced:
                self._announced.add(path)
                log = logging.getLogger("seal_assess")
                log.info("The inputs have not changed, so the draws in %s are used again.", path)
            return found[path]
