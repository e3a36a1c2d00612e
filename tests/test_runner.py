import os
import signal
import subprocess
import sys
import time

import pytest
from helpers import MAIN, QUICK, cli, config, fitted, read_csv

import seal_assess
from seal_assess import Runner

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


def test_a_dask_cluster_gives_identical_rows_although_a_worker_is_killed(tmp_path):
    import distributed

    expected = jitter_rows(Runner(), 60)
    (tmp_path / "elsewhere").mkdir()
    options = {"n_workers": 0, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--host",
            "127.0.0.1",
        ]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd=tmp_path / "elsewhere", stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            wait_until(lambda: len(cluster.scheduler.workers) == 2)

            def kill_one(done, total):
                if done == 5:
                    workers[0].kill()

            assert jitter_rows(Runner(scheduler=cluster.scheduler_address, progress=kill_one), 60) == expected
            assert workers[0].wait() == -signal.SIGKILL
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_checkpoint_is_used_only_for_the_same_inputs(tmp_path):
    steps = []
    runner = Runner(checkpoint=tmp_path / "rows", progress=lambda done, total: steps.append(done))

    def sweep(changes=None, **options):
        steps.clear()
        return seal_assess.sweep(
            config("westice_harp_2019", changes), models=["M01-M11-F[01]-A[01]"], runner=runner, **options
        ).rows

    first = sweep()
    runner.checkpoint.write_text(runner.checkpoint.read_text()[:-50])
    assert (sweep(), steps) == (first, [4])
    assert (sweep(), steps) == (first, [])
    for other in ({"changes": {"priors.M0.sd": 0.3}}, {"seed": 2}):
        sweep(**other)
        assert steps == [1, 2, 3, 4]


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_the_same_command_resumes_after_an_interruption(tmp_path, how):
    arguments = ["jitter", str(MAIN), "-n", "80", "--jobs", "2", "--no-plots", "--out", "out"]
    checkpoint = tmp_path / "out/.jitter.checkpoint"
    process = subprocess.Popen(
        PROGRAM + arguments, stderr=subprocess.PIPE, text=True, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    wait_until(lambda: checkpoint.exists() and checkpoint.read_text().count("\n") >= 3)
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
