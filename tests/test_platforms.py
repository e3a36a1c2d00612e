"""What differs between systems. Where a test runs on another system than its own, it mocks the difference."""

import errno
import os
import shlex
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import click.core
import filelock
import pytest
from helpers import QUICK, ROOT, cli, fitted, read_csv, read_json, snapshot
from packaging.requirements import Requirement

import seal_assess
from seal_assess import machine
from seal_assess.cli import options, reporting
from seal_assess.cli.main import program
from seal_assess.compiled import cache
from seal_assess.output.files import folder, swap
from seal_assess.studies.running import cores

PLAIN = {"inputs": [], "fingerprint": None, "valid": True}


def test_a_file_that_is_opened_without_an_encoding_is_an_error(worker_id):
    if worker_id == "master":
        pytest.skip("the warning is only switched on in workers")
    with pytest.raises(EncodingWarning):
        (ROOT / "LICENSE").read_text()


def test_a_folder_that_cannot_be_written_to_is_tried_once(tmp_path, monkeypatch):
    real, tries = os.open, []

    def denied(path, flags, *rest, **named):
        if flags & os.O_CREAT and "closed" in str(path):
            tries.append(path)
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(path, flags, *rest, **named)

    def temporary(make=tempfile.TemporaryFile, **named):
        assert "closed" not in str(named.get("dir")), "On Windows this would never return."
        return make(**named)

    (tmp_path / "closed").mkdir()
    monkeypatch.setattr(os, "open", denied)
    monkeypatch.setattr(tempfile, "TemporaryFile", temporary)
    assert "cannot be written to" in cli("fit", QUICK, "--out", "closed", status=2).stderr
    monkeypatch.setenv("NUMBA_CACHE_DIR", "closed")
    assert "closed" not in str(cache.cache_folder.__wrapped__())
    assert len(tries) == 2


@pytest.mark.parametrize("stuck", [False, True])
def test_an_old_file_that_cannot_be_deleted_blocks_no_later_run(tmp_path, monkeypatch, stuck):
    real = os.unlink

    def as_on_windows(path, *, dir_fd=None):
        if (stuck and path == "a") or not os.stat(path, dir_fd=dir_fd).st_mode & 0o200:
            raise PermissionError(errno.EACCES, "Access is denied")
        real(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", as_on_windows)
    for content in (b"1", b"2", b"3"):
        (path,) = folder.write_results(tmp_path, "fit", {"a": content}, **PLAIN)
        assert path.read_bytes() == content
        path.chmod(0o444)
    assert stuck or sorted(path.name for path in tmp_path.iterdir()) == [".seal-assess.json", "a"]


def test_commands_that_finish_together_lose_nothing(tmp_path):
    script = (
        "import sys, pathlib; from seal_assess.output.files.folder import write_results\n"
        "for i in range(15): write_results(pathlib.Path('out'), f'{sys.argv[1]}{i}', {f'{sys.argv[1]}{i}': b'x'},"
        " inputs=[], fingerprint=None, valid=True)"
    )
    runs = [subprocess.Popen([sys.executable, "-c", script, name]) for name in "abc"]
    assert [run.wait() for run in runs] == [0, 0, 0]
    assert len(read_json(tmp_path / "out/.seal-assess.json")) == len(list(tmp_path.glob("out/[abc]*"))) == 45


def test_a_held_lock_is_named_and_a_disk_without_locks_is_written_to(tmp_path, monkeypatch):
    monkeypatch.setattr(swap, "_LONGEST_SWAP", 0.1)
    with filelock.FileLock(tmp_path / ".seal-assess.lock"), ThreadPoolExecutor() as pool:
        error = pool.submit(folder.write_results, tmp_path, "fit", {"a": b""}, **PLAIN).exception()
    assert "another command is writing here" in str(error)

    def unsupported(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock, "FileLock", unsupported)
    assert folder.write_results(tmp_path, "fit", {"a": b"1"}, **PLAIN)[0].read_bytes() == b"1"


@pytest.mark.filterwarnings("error")
def test_a_disk_without_flock_gets_no_soft_lock(tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", unsupported)
    monkeypatch.setattr(swap, "_LONGEST_SWAP", 0.1)
    (tmp_path / ".seal-assess.lock").touch()
    assert folder.write_results(tmp_path, "fit", {"a": b"1"}, **PLAIN)[0].read_bytes() == b"1"


def test_windows_gets_61_workers_at_most_and_a_new_worker_one_thread(monkeypatch):
    seen = []

    class Pool(ThreadPoolExecutor):
        def __init__(self, workers, context, initializer):
            seen.extend((workers, context.get_start_method()))
            super().__init__(1)

        def submit(self, *_):
            seen.append(os.environ.get("VECLIB_MAXIMUM_THREADS"))
            return super().submit(str)

    monkeypatch.delenv("VECLIB_MAXIMUM_THREADS", raising=False)
    monkeypatch.setattr(cores, "ProcessPoolExecutor", Pool)
    monkeypatch.setattr(sys, "platform", "win32")
    assert list(cores.on_cores(iter([("key", None)]), 128)) == [("key", "")]
    assert (seen, os.environ.get("VECLIB_MAXIMUM_THREADS")) == ([61, "spawn", "1"], None)


@pytest.mark.parametrize(("python", "by_us"), [((3, 11, 4), 1), ((3, 11, 5), 0)])
def test_the_pipe_of_an_interrupted_pool_is_closed_once(monkeypatch, python, by_us):
    closed = []

    class Pool(ThreadPoolExecutor):
        _call_queue = SimpleNamespace(_reader=SimpleNamespace(close=lambda: closed.append(1)))

        def submit(self, *_):
            raise KeyboardInterrupt

    monkeypatch.setattr(cores, "_new_pool", Pool)
    monkeypatch.setattr(cores, "ProcessPoolExecutor", Pool)
    monkeypatch.setattr(cores, "sys", SimpleNamespace(platform=sys.platform, version_info=python))
    with pytest.raises(KeyboardInterrupt):
        list(cores.on_cores(iter([("key", None)]), 2))
    assert len(closed) == by_us


HALF_SENT = """
import os, threading, time
from multiprocessing.connection import Connection
from seal_assess.studies.running import cores

def execute(_):
    def send_half(self, content):
        os.write(self.fileno(), len(content).to_bytes(4) + content[:5])
        os.mkdir("sent")
        time.sleep(600)
    Connection._send_bytes = send_half

def jobs():
    yield "key", None
    while not os.path.exists("sent"):
        time.sleep(0.01)
    time.sleep(0.2)
    raise SystemExit(7)

if {}:
    threading.Thread(target=threading.Event().wait, daemon=True).start()
cores.execute = execute
list(cores.on_cores(jobs(), 2))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.parametrize("threads", [False, pytest.param(True, marks=pytest.mark.heavy)])
def test_an_interrupted_pool_does_not_wait_for_the_rest_of_a_row(threads):
    run = subprocess.run([sys.executable, "-c", HALF_SENT.format(threads)], capture_output=True, timeout=60)
    assert (run.returncode, run.stderr) == (7, b"")


ORPHAN = """
import multiprocessing, os, time
from seal_assess.studies.running.cores import _start_worker

def work(started):
    os.getppid = lambda parent=os.getppid(): parent
    _start_worker()
    started.set()
    time.sleep(600)

if __name__ == "__main__":
    context = multiprocessing.get_context("spawn")
    started = context.Event()
    context.Process(target=work, args=(started,)).start()
    started.wait()
    os._exit(7)
"""


def test_a_spawned_worker_follows_a_parent_whose_id_it_keeps(tmp_path):
    (tmp_path / "orphan.py").write_text(ORPHAN, encoding="utf-8")
    # The pipes close only when the worker has gone too.
    assert subprocess.run([sys.executable, "orphan.py"], capture_output=True, timeout=120).returncode == 7


COPY = """
import os, time
from seal_assess.output import background

background._spare_cores = 1
with background.background_task(lambda: time.sleep(600)):
    time.sleep({})
    os._exit(7)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.parametrize("seconds", [0, 0.2])
def test_a_forked_copy_follows_its_parent(seconds):
    assert subprocess.run([sys.executable, "-c", COPY.format(seconds)], capture_output=True, timeout=60).returncode == 7


def test_patterns_are_not_file_names_and_single_quotes_are_dropped(tmp_path, monkeypatch):
    seen = {}
    with monkeypatch.context() as patch:
        patch.setattr(click.core.Command, "main", lambda self, **named: seen.update(named))
        program()
    assert seen == {"windows_expand_args": False}
    cli(
        "sweep",
        QUICK,
        "--models",
        "'M01-M11-F0-A[01]'",
        "--set",
        "'priors.M0.sd=0.1'",
        "--jobs",
        1,
        "--no-plots",
        "--out",
        "out",
    )
    assert len(read_csv(tmp_path / "out/sweep.csv")) == 2


@pytest.mark.parametrize(
    ("system", "processor", "newest"),
    [("darwin", "x86_64", "0.62.1"), ("darwin", "arm64", "0.68.1"), ("win32", "AMD64", "0.68.1")],
)
def test_each_platform_gets_a_numba_that_has_a_wheel(system, processor, newest):
    listed = map(
        Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    )
    place = {"sys_platform": system, "platform_machine": processor}
    (numba,) = [each for each in listed if each.name == "numba" and each.marker.evaluate(place)]
    assert list(numba.specifier.filter(["0.62.1", "0.63.0", "0.68.1", "0.69.0"]))[-1] == newest


def test_limits_on_blas_threads_may_overlap_and_the_users_setting_returns():
    from seal_assess.compiled.blas import controller, one_blas_thread

    def threads():
        return {each.num_threads for each in controller(True).lib_controllers}

    with controller(True).limit(limits=2):
        own = threads()
        first, second = one_blas_thread(), one_blas_thread(with_lapack=True)
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == own


THREADED = """
import os, sys, threading
import seal_assess

os.register_at_fork(before=lambda: print("forked"))
threading.Thread(target=threading.Event().wait, daemon=True).start()
print("script ran")
fit = seal_assess.fit(seal_assess.load_config(sys.argv[1]), starts=1)
print(seal_assess.hindcast(fit, runner=seal_assess.Runner(jobs=2)).rows == seal_assess.hindcast(fit).rows)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other platforms never fork")
@pytest.mark.heavy
def test_a_process_with_threads_is_not_forked_and_its_script_runs_once(tmp_path):
    (tmp_path / "script.py").write_text(THREADED, encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "script.py", QUICK], capture_output=True, text=True, timeout=300, encoding="utf-8"
    )
    assert (run.stdout, run.stderr) == ("script ran\nTrue\n", "")


@pytest.fixture
def _max_path(monkeypatch):
    monkeypatch.setattr(machine, "_paths_are_limited", lambda: True)


def folder_of(length):
    return Path(*["a b"] * 4, "x" * (length - len(str(Path.cwd())) - 17))


@pytest.mark.usefixtures("_max_path")
def test_a_path_that_is_too_long_for_windows_is_named_and_nothing_is_left(tmp_path):
    shown = cli("fit", QUICK, "--out", folder_of(202), status=2).stderr
    assert "has 202 characters, and the files in it need at least 58 more. Windows allows 259" in shown
    # The longest name is known only after the fit.
    assert "at least 61 more" in cli("fit", QUICK, "--out", folder_of(199), "--no-plots", status=2).stderr
    assert "has 260 characters." in cli("fit", folder_of(260), status=2).stderr
    assert "Windows allows 259" in cli("validate", QUICK, "--set", f"stock={'x' * 250}", status=2).stderr
    assert "Windows allows 259" in cli("init", folder_of(250), status=2).stderr
    assert not list(tmp_path.iterdir())
    cli("fit", QUICK, "--out", folder_of(198), "--no-plots")
    assert read_json(folder_of(198) / "result.json")["converged"]


@pytest.mark.usefixtures("_max_path")
def test_the_bundled_stock_never_replaces_one_whose_path_is_too_long():
    config = folder_of(240) / "configs/a.yaml"
    config.parent.mkdir(parents=True)
    config.write_bytes(Path(QUICK).read_bytes())
    assert "its whole path has 261 characters" in cli("validate", config, status=2).stderr


def test_a_path_of_300_characters_works_unless_this_system_limits_it():
    if machine._paths_are_limited():
        assert "has 300 characters" in cli("fit", QUICK, "--out", folder_of(300), status=2).stderr
    else:
        cli("fit", QUICK, "--out", folder_of(300), "--no-plots")
        assert read_json(folder_of(300) / "result.json")["converged"]


@pytest.mark.usefixtures("_max_path")
def test_a_report_that_has_no_room_is_refused_before_the_work(monkeypatch):
    monkeypatch.setattr(reporting, "assess", None)
    assert "Windows allows 259" in cli("report", QUICK, "--out", folder_of(190), status=2).stderr


@pytest.mark.usefixtures("_max_path")
def test_a_russian_name_needs_no_more_room_than_an_english_one(tmp_path):
    name = "rerun/stocks/Гренландский тюлень Белого моря, 100%2F/catches.csv"
    for content in (b"1", b"2"):
        assert folder.write_results(Path("out"), "report", {name: content}, **PLAIN)[0].read_bytes() == content
    with pytest.raises(OSError, match="rerun"):
        swap.swap(Path("out"), {name: b"3", "rerun/stocks/file": b"", "rerun/stocks/file/below": b""}, [])
    assert (tmp_path / "out" / name).read_bytes() == b"2"


def test_a_drive_that_is_not_there_is_named(monkeypatch):
    if sys.platform == "win32":
        out = next(f"{drive}:\\results" for drive in "QRSTUVW" if not Path(f"{drive}:/").exists())
    else:
        out = "results"
        monkeypatch.setattr(Path, "exists", lambda _: False)
    with pytest.raises(seal_assess.InputError, match=r"results: there is no drive .* Connect it"):
        folder.check_writable(Path(out))


def test_a_name_that_the_system_refuses_is_found_before_the_work(tmp_path, monkeypatch):
    monkeypatch.setattr("seal_assess.cli.run.fit", None)
    name = "why?" if sys.platform == "win32" else "x" * 300
    assert "Choose a folder with a short, plain name" in cli("fit", QUICK, "--out", f"new/{name}/a", status=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    real, tried = Path.replace, set()

    def scanned(source, target):
        if source not in tried:
            tried.add(source)
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return real(source, target)

    monkeypatch.setattr(Path, "replace", scanned)
    for content in (b"1", b"2"):
        assert folder.write_results(tmp_path, "fit", {"a": content}, **PLAIN)[0].read_bytes() == content
    assert folder.write_new(tmp_path, {"b": b"3"})[0].read_bytes() == b"3"


@contextmanager
def held(path, share, monkeypatch):
    """Excel and Word let others read the file. Elsewhere than on Windows, this is imitated."""
    if sys.platform == "win32":
        import _winapi

        handle = _winapi.CreateFile(str(path), _winapi.GENERIC_READ, share, 0, _winapi.OPEN_EXISTING, 0, 0)
        yield
        _winapi.CloseHandle(handle)
        return

    def refusing(real):
        def method(self, *rest):
            if self == path:
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return real(self, *rest)

        return method

    with monkeypatch.context() as patch:
        for name in ("replace",) if share else ("replace", "read_bytes"):
            patch.setattr(Path, name, refusing(getattr(Path, name)))
        yield


def test_a_file_that_is_open_in_excel_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "_PATIENCE", 0)
    seal_assess.save(fitted("westice_hooded"), "out", plots=())
    before = snapshot(tmp_path / "out")
    with held(Path("out/trajectory.csv"), 1, monkeypatch):
        shown = cli("fit", QUICK, "--out", "out", "--no-plots", status=2).stderr
    assert "trajectory.csv: cannot be replaced. If it is open in Excel or another program, close it" in shown
    assert snapshot(tmp_path / "out") == before


@pytest.mark.parametrize("share", [0, 1], ids=["unreadable", "readable"])
@pytest.mark.parametrize("name", ["a.csv", "b.docx", ".seal-assess.json"])
def test_a_file_that_is_open_in_excel_or_word_is_named(tmp_path, monkeypatch, name, share):
    monkeypatch.setattr(machine, "_PATIENCE", 0)
    folder.write_results(tmp_path, "report", {"a.csv": b"1", "b.docx": b"1"}, **PLAIN)
    before = snapshot(tmp_path)
    with held(tmp_path / name, share, monkeypatch), pytest.raises(seal_assess.InputError) as error:
        folder.write_results(tmp_path, "report", {"a.csv": b"2", "b.docx": b"2"}, **PLAIN)
    assert f"{name}: cannot be replaced. If it is open in Excel or another program, close it" in str(error.value)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("encoding", ["cp1252", "cp866"])
def test_redirected_output_loses_no_letter_of_a_name(encoding):
    name = "Østisen Белое.yaml"
    command = [sys.executable, "-m", "seal_assess", "validate", name]
    run = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": encoding}, capture_output=True)
    expected = {"cp1252": r"Østisen \u0411\u0435\u043b\u043e\u0435", "cp866": r"\xd8stisen Белое"}[encoding]
    assert (run.returncode, run.stderr.decode(encoding).split(".")[0]) == (2, f"Error: {expected}")


def test_a_worker_that_cannot_start_is_not_blamed_on_the_folder(monkeypatch):
    class Pool(ThreadPoolExecutor):
        def submit(self, *_):
            raise OSError(errno.EINVAL, "Internal error")

    monkeypatch.setattr(cores, "_new_pool", Pool)
    shown = cli("jitter", QUICK, "-n", 4, "--jobs", 2, status=1).stderr
    assert "Error: A worker process could not be started (Internal error). Run it again" in shown


def test_a_path_as_cmd_exe_passes_it_on(tmp_path, monkeypatch):
    monkeypatch.setattr(options, "sys", SimpleNamespace(platform="win32"))
    cli("init", "'mine'")
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]
    # From --out "my results\" --quiet
    assert "Remove the backslash" in cli("fit", QUICK, "--out", 'my results" --quiet', status=2).stderr


@pytest.mark.parametrize("name", ["plain", "mine data", "Bjørn&Иван(2026)"])
def test_the_next_command_can_be_typed_as_it_is_shown(name):
    for made in (["init", name], ["import", ROOT / "tests/release_1/wgharp", "--out", f"{name}/imported"]):
        shown = cli(*made).stdout.splitlines()[-1]
        assert ('"' in shown) == (name != "plain")
        *_, path = shlex.split(shown)
        assert Path(path).is_file()
