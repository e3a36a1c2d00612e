import os
import pickletools
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import MAIN, QUICK, cli, config, fitted, read_csv

import seal_assess
from seal_assess import Runner
from seal_assess.studies.running import cluster, payload
from seal_assess.studies.running.job import Job

PROGRAM = [sys.executable, "-m", "seal_assess"]
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")


def jitter_rows(runner, count=24):
    return seal_assess.jitter(fitted("westice_harp"), count=count, runner=runner).rows


def test_one_worker_and_two_give_identical_rows():
    assert jitter_rows(Runner(jobs=2)) == jitter_rows(Runner(jobs=1))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def cluster_of(count, folder):
    import distributed

    folder.mkdir()
    options = {"n_workers": 0, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) for _ in range(count)]
        try:
            wait_until(lambda: len(cluster.scheduler.workers) == count)
            yield cluster, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.slow
def test_a_dask_cluster_gives_identical_rows_until_its_last_worker_is_killed(tmp_path, monkeypatch):
    expected, tasks = jitter_rows(Runner(), 60), []
    with cluster_of(2, tmp_path / "elsewhere") as (local, workers):
        address = local.scheduler_address

        def killing(worker):
            def progress(done, total):
                tasks.append(len(local.scheduler.tasks))
                if done == 5:
                    worker.kill()

            return Runner(scheduler=address, progress=progress)

        assert jitter_rows(killing(workers[0]), 60) == expected
        assert workers[0].wait() == -signal.SIGKILL
        assert max(tasks) < 12
        with monkeypatch.context() as patch:
            patch.setattr(payload.Packing, "__call__", lambda *_: (b"cno_such_module\nname\n.", {}))
            with pytest.raises(
                seal_assess.InputError, match=r"no_such_module.*Python 3\.\S+ and Dask .* on the scheduler"
            ):
                jitter_rows(Runner(scheduler=address))
        monkeypatch.setattr(cluster, "_WORKER_SECONDS", 0.5)
        with pytest.raises(seal_assess.FitError, match="has no workers left"):
            jitter_rows(killing(workers[1]), 500)


def fingerprint_of(sent: seal_assess.Config, number: float) -> str:
    return f"{sent.fingerprint()} {number}"


def test_a_parcel_holds_plain_data_and_its_stock_goes_apart():
    base = config("simulated_crowded")
    surveys = base.data.pup_surveys
    configs = [
        base,
        base.with_changes({"priors.M0.sd": np.float64(0.3)}).with_observations(
            pup_surveys=surveys.where(surveys["cv"] > 0)
        ),
    ]
    content, stocks = payload.Packing()([Job(fingerprint_of, each, np.float64(2)) for each in configs * 10])
    assert (len(stocks), len(content) < 6000) == (1, True)
    for packed in (content, *stocks.values()):
        words = {word for _, word, _ in pickletools.genops(packed) if isinstance(word, str)}
        assert not [word for word in words if word.startswith(("pathlib", "numpy", "cloudpickle"))]
    rows = payload.execute_payload(payload.installed_version(), content, list(stocks), *stocks.values())[0]
    assert rows == [f'"{each.fingerprint()} 2.0"' for each in configs * 10]


@pytest.mark.parametrize(
    "damage", [lambda row: row.replace('"objective": 1', '"objective": 2'), lambda row: row[:82] + "{}"]
)
def test_a_damaged_row_of_a_checkpoint_is_fitted_again(tmp_path, damage):
    runner = Runner(checkpoint=tmp_path / "rows")
    first = seal_assess.sweep(config("westice_harp_2019"), models=["M01-M11-F[01]-A0"], runner=runner).rows
    one, two = runner.checkpoint.read_text(encoding="utf-8").splitlines()
    assert damage(one) != one
    runner.checkpoint.write_text(f"{damage(one)}\n{two}\n", encoding="utf-8")
    assert seal_assess.sweep(config("westice_harp_2019"), models=["M01-M11-F[01]-A0"], runner=runner).rows == first
    assert runner.checkpoint.read_text(encoding="utf-8").splitlines()[2:] == [one]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_large_sweep_makes_its_configs_as_it_goes(monkeypatch, jobs):
    grid, made, real = [1 + step / 1000 for step in range(200)], [], seal_assess.Config.with_changes
    large = config("westice_harp_2019", {"sweep.vary": {"priors.M0.sd": grid, "priors.M1.sd": grid}})
    monkeypatch.setattr(seal_assess.Config, "with_changes", lambda *arguments: made.append(1) or real(*arguments))

    def stop(done, total):
        raise KeyboardInterrupt(total)

    with pytest.raises(KeyboardInterrupt, match="40000"):
        seal_assess.sweep(large, runner=Runner(jobs=jobs, progress=stop))
    assert len(made) < 450
    with pytest.raises(seal_assess.InputError, match=r"M1\.sd"):
        seal_assess.sweep(large.with_changes({"sweep.vary": {"priors.M0.sd": grid, "priors.M1.sd": [*grid, -1]}}))


def test_a_large_sweep_gives_what_a_small_one_does(monkeypatch):
    case = config(
        "westice_harp",
        {"sweep": {"models": ["M01-M11-F0-A[02]"], "lags": [0, 1], "vary": {"priors.M0.sd": [0.1, 0.2]}}},
    )
    small = seal_assess.sweep(case, starts=2)
    for module in ("sweep", "sweep_plan"):
        monkeypatch.setattr(sys.modules[f"seal_assess.studies.{module}"], "LARGE_SWEEP", 1)
    large = seal_assess.sweep(case, starts=2)
    assert (large.rows, large.histories, len(large.rows)) == (small.rows, small.histories, 6)


def test_a_checkpoint_is_used_only_for_the_same_inputs(tmp_path):
    steps = []
    runner = Runner(checkpoint=tmp_path / "rows", progress=lambda done, total: steps.append(done))

    def sweep(changes=None, **options):
        steps.clear()
        return seal_assess.sweep(
            config("westice_harp_2019", changes), models=["M01-M11-F[01]-A[01]"], runner=runner, **options
        ).rows

    first = sweep()
    runner.checkpoint.write_text(runner.checkpoint.read_text(encoding="utf-8")[:-50], encoding="utf-8")
    assert (sweep(), steps) == (first, [4])
    assert (sweep(), steps) == (first, [])
    for other in ({"changes": {"priors.M0.sd": 0.3}}, {"seed": 2}):
        sweep(**other)
        assert steps == [1, 2, 3, 4]


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_the_same_command_resumes_after_an_interruption(tmp_path, how):
    arguments = ["jitter", str(MAIN), "-n", "80", "--jobs", "2", "--no-plots", "--out", "out"]
    checkpoint = tmp_path / "out/.jitter.checkpoint"
    process = subprocess.Popen(
        PROGRAM + arguments, stderr=subprocess.PIPE, text=True, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    encoding="utf-8")  # fmt: skip
    wait_until(lambda: checkpoint.exists() and checkpoint.read_text(encoding="utf-8").count("\n") >= 3)
    (os.killpg if how == "SIGINT" else os.kill)(process.pid, getattr(signal, how))
    # The pipe closes only when the workers have gone too.
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == (130 if how == "SIGINT" else -9)
    assert not (tmp_path / "out/jitter.csv").exists()
    assert "Resuming" in cli(*arguments).stderr
    cli(*arguments[:-1], "fresh")
    assert read_csv(tmp_path / "out/jitter.csv") == read_csv(tmp_path / "fresh/jitter.csv")
    assert not checkpoint.exists()


def test_a_scheduler_without_the_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "seal-assess[cluster]" in cli("jitter", QUICK, "--scheduler", "tcp://127.0.0.1:1", status=2).stderr


def test_a_users_own_function_runs_only_on_the_python_that_made_it(monkeypatch):
    content, stocks = payload.Packing()([Job(lambda sent: sent.data.last_year, config("westice_harp_2019"))])
    arguments = payload.installed_version(), content, list(stocks), *stocks.values()
    assert payload.execute_payload(*arguments)[0] == ["2019"]
    monkeypatch.setattr(sys.implementation, "cache_tag", "cpython-399")
    with pytest.raises(RuntimeError, match="cannot run on cpython-399"):
        payload.execute_payload(*arguments)


def test_a_worker_with_other_code_under_the_same_version_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(payload, "source_digest", lambda: "other")
        other = payload.installed_version()
    client = SimpleNamespace(wait_for_workers=lambda *_, **__: None, run=lambda *_, **__: {"worker": other})
    with pytest.raises(seal_assess.InputError, match=r"answers '.*\(code other\)'"):
        cluster._check_workers(client, "address")
    with pytest.raises(RuntimeError, match="a worker has seal-assess"):
        payload.execute_payload(other, b"", [])
