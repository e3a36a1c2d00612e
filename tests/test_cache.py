import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import llvmlite
import numba
import pytest
from helpers import ROOT, config, edit
from llvmlite import binding

from seal_assess.compiled import cache
from seal_assess.compiled.compiling import kernel
from seal_assess.studies.running import job


@pytest.fixture
def package(tmp_path, monkeypatch):
    copy = shutil.copytree(ROOT / "seal_assess", tmp_path / "seal_assess", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(cache, "_PACKAGE", copy)
    return copy


def kernel_sources(package):
    return {path for pattern in cache.KERNEL_SOURCES for path in package.glob(pattern)}


def test_a_change_in_a_kernel_recompiles_and_one_in_a_message_does_not(package):
    digests = {cache.kernel_digest()}
    for path in package.rglob("*.py"):
        if path not in kernel_sources(package):
            path.write_bytes(path.read_bytes() + b"\n")
    assert cache.kernel_digest() in digests
    for path in kernel_sources(package):
        path.write_bytes(path.read_bytes() + b"\n")
        digests.add(cache.kernel_digest())
    assert len(digests) == len(kernel_sources(package)) + 1


def test_no_kernel_is_defined_or_takes_a_value_where_the_digest_does_not_look():
    sources = kernel_sources(ROOT / "seal_assess")
    # These give types for annotations, or serve only the cache itself.
    harmless = {"arrays", "machine", "version", "models.interface"}
    for path in (ROOT / "seal_assess").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        if path not in sources:
            assert not re.search("compiled.compiling|(import|from) numba", text), path
            continue
        for module, names in re.findall(r"from seal_assess\.([\w.]+) import (.*)", text):
            place = ROOT / "seal_assess" / module.replace(".", "/")
            files = [place / name.split()[0] for name in names.split(",")] if place.is_dir() else [place]
            assert module in harmless or {file.with_suffix(".py") for file in files} <= sources, (path, module)


def test_stored_draws_and_rows_do_not_outlive_a_change_in_the_code(package, monkeypatch):
    monkeypatch.setattr(job, "_PACKAGE", package)
    monkeypatch.setattr(job, "source_digest", job.source_digest.__wrapped__)

    def keys():
        return cache.sampler_digest.__wrapped__(), job.Job(twice, config("westice_hooded")).key()

    first = keys()
    edit(package / "output/terminal.py", "import", "import ")
    assert keys() == first
    source = package / "models/age_structured/series.py"
    source.write_bytes(b"\r\n".join(source.read_bytes().splitlines()) + b"\r\n")
    assert keys()[1] == first[1]
    edit(source, "import", "import ")
    assert not set(keys()) & set(first)


def test_a_users_function_with_no_source_file_compiles_after_a_fit():
    script = (
        "import numba, seal_assess.compiled.compiling\n"
        "names = {}\n"
        "exec('def twice(x): return 2 * x', names)\n"
        "print(numba.njit(names['twice'])(21))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, encoding="utf-8").stdout
        == "42\n"
    )


class OtherFeatures:
    def flatten(self):
        return "+sse2"


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (cache, "__version__", "99"),
        (llvmlite, "__version__", "99"),
        (numba, "__version__", "99"),
        (numba.config, "CPU_NAME", "another"),
        (binding, "get_host_cpu_name", lambda: "another"),
        (binding, "get_host_cpu_features", OtherFeatures),
    ],
)
def test_the_digest_covers_the_versions_and_the_processor(monkeypatch, owner, name, value):
    before = cache.kernel_digest()
    assert cache.kernel_digest() == before
    monkeypatch.setattr(owner, name, value)
    assert cache.kernel_digest() != before


KERNEL = """
from seal_assess.compiled.compiling import kernel
from seal_assess.models.age_structured.layout import ABORTION

@kernel
def row():
    return ABORTION

print(row(), sum(row.stats.cache_hits.values()))
"""


def test_a_changed_constant_in_another_file_reaches_a_cached_kernel(tmp_path, package):
    (tmp_path / "user.py").write_text(KERNEL, encoding="utf-8")

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run(
            [sys.executable, "user.py"], env=environment, capture_output=True, text=True, encoding="utf-8"
        ).stdout

    assert (run(), run()) == ("3 0\n", "3 1\n")
    with (package / "models/age_structured/layout.py").open("a", encoding="utf-8") as file:
        file.write("ABORTION = 21\n")
    assert run() == "21 0\n"


def test_two_installations_share_a_kernel_only_while_their_code_is_the_same(tmp_path, package):
    (package / "compiled/trial.py").write_text(KERNEL, encoding="utf-8")
    other = shutil.copytree(package, tmp_path / "other/seal_assess", copy_function=shutil.copy)

    def run(installation):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-c", "import seal_assess.compiled.trial"]
        return subprocess.run(
            command, cwd=installation.parent, env=environment, capture_output=True, text=True, encoding="utf-8"
        ).stdout

    assert (run(package), run(other)) == ("3 0\n", "3 1\n")
    edit(other / "compiled/trial.py", "return ABORTION", "return ABORTION + 1")
    assert run(other) == "4 0\n"


def test_the_cache_falls_back_where_home_cannot_be_written_to(tmp_path):
    (tmp_path / "file").touch()
    blocked = {name: str(tmp_path / "file/below") for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    script = "from seal_assess.compiled.cache import cache_folder; print(cache_folder())"
    run = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | blocked | {"TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
        encoding="utf-8",
    )
    assert Path(run.stdout.strip()).parent.parent == tmp_path


def twice(number):
    return 2 * number


DAMAGES = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[:1000],
    "zeroed": lambda content: content[:600] + bytes(400) + content[1000:],
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_compiled_again_and_mended(tmp_path, monkeypatch, damage):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)

    def run():
        compiled = kernel(twice)
        return compiled(21), sum(compiled.stats.cache_hits.values())

    assert (run(), run()) == ((42, 0), (42, 1))
    (path,) = tmp_path.rglob("*.nb?")
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    assert (run(), run()) == ((42, 0), (42, 1))


@pytest.mark.parametrize("gone", ["FunctionCache", "FunctionCache._impl_class", "Cache._index_key"])
def test_a_change_in_numba_costs_only_the_cache(tmp_path, monkeypatch, gone):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.delattr(f"numba.core.caching.{gone}")
    assert kernel(twice)(21) == 42
    assert not list(tmp_path.rglob("*.nb?"))


def test_old_folders_go_and_others_stay(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    days = {f"{number:016x}": number for number in (*range(1, 10), 40)} | {"mine": 400}
    for name, age in days.items():
        (tmp_path / "seal-assess" / name).mkdir(parents=True)
        os.utime(tmp_path / "seal-assess" / name, (time.time() - 86_400 * age,) * 2)
    own = cache.cache_folder.__wrapped__()
    assert {path.name for path in own.parent.iterdir()} == {own.name, "mine", *list(days)[:7]}
