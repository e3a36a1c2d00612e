"""How a later release is held to what an earlier one printed and stored."""

import json
import re
import subprocess
import sys

import pytest
from helpers import ROOT, cli, read_csv, read_json

import seal_assess

# Sentences may be reworded, and the rest here belongs to one run on one machine.
SENTENCES = {"message", "reason", "note", "notes", "warnings", "findings", "unmet", "verdict"}
FREE = SENTENCES | {"versions", "seconds", "searches"}
# With age samples, the first release's own standard error of the stock ranges over 0.3% as the start is changed.
# Errors and limits of such a fit are therefore held to the tolerance that `compare` has for them.
WITH_AGES = 1e-2
# Rounding alone gives release 3 a standard error from 448,244 to 448,432 for westice_harp, as its start changes.
WITH_LATENT_STATES = 4e-4


# The defaults that were changed. docs/reference/upgrading.md gives the earlier ones.
CHANGED_KEYS = ("sample.chains", "sample.draws", "sample.tune", "sample.target_accept")
CHANGED_FLAGS = ("--posterior",)


def _corrected(old, new, where):
    """Without the sampler's changed defaults. And the stock over its own maximum has no limit above 1, and no interval
    where that had no width."""
    if where.endswith("config.sample"):
        return {}
    if "safe" in old and where.startswith(("mse.", ".mse")):
        # Its score could call a collapse safe, and it gave a verdict from any number of replicates.
        old = {key: value for key, value in old.items() if key != "safe"}
    for prefix in ("relative_", ""):
        lower, upper = f"{prefix}lower", f"{prefix}upper"
        of_ratio = prefix or where.endswith(".relative") or where.startswith("status.csv")
        if of_ratio and old.get(upper) and new[upper] in (1.0, None, ""):
            old = old | {upper: min(old[upper], 1.0)}
            if old[lower] == old[upper]:
                return {key: value for key, value in old.items() if key not in (lower, upper)}
    return old


def assert_kept(old, new, where="", values=True, of_errors=1e-3):
    """All that the old has is in the new, which may have more keys and more checks."""
    if isinstance(old, dict):
        assert set(old) <= set(new), where
        old = _corrected(old, new, where)
        for key, value in old.items():
            if key == "checks" and isinstance(value, list):
                # It showed a check that was not made as passed, which was wrong.
                made = [check for check in value if not check["message"].startswith("Not tested")]
                # It passed `as_tested` on conditions that it had not stored, and so could not judge.
                made = [check for check in made if not (check["name"] == "as_tested" and check["passed"])]
                by_name = ({check["name"]: check for check in side} for side in (made, new[key]))
                assert_kept(*by_name, f"{where}.{key}", values)
            elif key == "assumptions" and isinstance(value, list):
                # The constants that are now listed after them have no trial.
                assert_kept(value, new[key][: len(value)], f"{where}.{key}", values, of_errors)
            elif key in FREE:
                assert isinstance(new[key], type(value)), f"{where}.{key}"
            else:
                assert_kept(value, new[key], f"{where}.{key}", values, of_errors)
    elif isinstance(old, list):
        # The number of a tuning's attempts follows its draws.
        assert len(old) == len(new) or (not values and where.endswith(".attempts")), where
        for index, pair in enumerate(zip(old, new, strict=False)):
            assert_kept(*pair, f"{where}[{index}]", values, of_errors)
    elif values:
        tolerance = of_errors if re.search("[._](se|lower|upper)$", where) else 1e-3
        assert new == (pytest.approx(old, rel=tolerance, abs=1e-5) if isinstance(old, float) else old), where


def printed_by(script, *arguments):
    run = subprocess.run([sys.executable, script, *arguments], capture_output=True, text=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def assert_surface_kept(release):
    old, new = read_json(release / "surface.json"), printed_by(ROOT / "tests/release_1/surface.py")
    for name, parameters in old.pop("signatures").items():
        kept = [each for each in new["signatures"][name] if each in parameters]
        added = [each for each in new["signatures"][name] if each not in parameters]
        assert kept == parameters, name
        assert all(kind == "KEYWORD_ONLY" and default is not None for _, kind, default in added), name
    for name, flags in old["commands"].items():
        assert not any(about["required"] for flag, about in new["commands"][name].items() if flag not in flags)
        for flag in set(CHANGED_FLAGS) & set(flags):
            del flags[flag]["default"]
    for key in [key for key in old["keys"] if key.endswith(CHANGED_KEYS)]:
        assert key in new["keys"]
        del old["keys"][key]
    assert_kept(old, new)


def assert_config_kept(release, path):
    assert json.loads(cli("validate", path, "--json").stdout)["data"]
    config = seal_assess.load_config(path)
    assert config.stock.folder.parent == release / "stocks"
    if expected := read_json(release / "configs.json").get(path.stem):
        fit = seal_assess.fit(config)
        assert [fit.objective, fit.at("total").estimate] == pytest.approx(expected[:2], rel=1e-4)
        tolerance = WITH_LATENT_STATES if config.settings.submodel.latent else 1e-4
        assert fit.at("total").se == pytest.approx(
            expected[2], rel=WITH_AGES if len(config.data.age_samples) else tolerance
        )


def cells(path):
    def value(key, text):
        try:
            return text if key in FREE else float(text)
        except ValueError:
            return text

    return [{key: value(key, text) for key, text in row.items()} for row in read_csv(path)]


def _with_one_interval(path):
    """A constant rate had another interval in trajectory.csv than in parameters.csv, which was wrong."""
    rows = cells(path)
    parameters = {row["parameter"]: row for row in cells(path.with_name("parameters.csv")) if row["status"] != "fixed"}
    for rate, name in (("M0", "M0"), ("M1", "M1"), ("M_old", "M1"), ("F", "F"), ("A", "A")):
        if name in parameters and all(row[rate] == pytest.approx(parameters[name]["estimate"]) for row in rows):
            rows = [row | {f"{rate}_{end}": parameters[name][end] for end in ("lower", "upper")} for row in rows]
    return rows


def shapes(path):
    import xarray

    with xarray.open_datatree(path, engine="h5netcdf") as tree:
        return {group: {name: dict(each.sizes) for name, each in tree[group].variables.items()} for group in tree}


def groups(path):
    """Those of the alternatives' draws are named after their inputs, so only their contents are compared."""
    import h5py

    with h5py.File(path, locking=False) as file:
        return sorted({" ".join(sorted(group)) for group in file.values()})


def assert_files_kept(stored, out, values, of_errors):
    (entry,), (new_entry,) = (read_json(folder / ".seal-assess.json").values() for folder in (stored, out))
    assert set(entry["files"]) <= set(new_entry["files"])
    for path in stored.glob("[a-z]*.*"):
        read = {".json": read_json, ".csv": cells, ".nc": shapes, ".h5": groups}[path.suffix]
        old = _with_one_interval(path) if path.name == "trajectory.csv" else read(path)
        assert_kept(old, read(out / path.name), path.name, values, of_errors)
