"""Times seal-assess and TMB in turn on the same configs, and prints that table of docs/developers/performance.md.

To run one TMB fit by itself, use `Rscript benchmarks/tmb/fit.R CONFIG STOCK_FOLDER [STARTS [REPEATS]]`. The template
reads only plain CSV files, and does not support `first_year`, `ogive` or lags by rate. It adds a forecast catch to its
penalty, so leave that catch out when you compare.

python benchmarks/against_tmb.py [PART...]    parts: fits process jitter first (default: all)

Run it on an idle Linux machine. Each time is the least of several runs, but for the long ones, which run once.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import seal_assess

ROOT = Path(__file__).parent.parent
REFERENCE, MAIN = ROOT / "tests" / "reference", ROOT / "configs" / "westice_harp.yaml"
SCRATCH = tempfile.TemporaryDirectory()
OURS = [sys.executable, "-m", "seal_assess"]
OUT = ["--out", SCRATCH.name, "--quiet"]
ROUNDS = 3


def tmb(path, starts=1, repeats=1):
    return ["Rscript", ROOT / "benchmarks/tmb/fit.R", path, seal_assess.load_config(path).stock.folder, starts, repeats]


def run(command, **environment):
    """Seconds, peak memory in MiB, and the output."""
    with tempfile.TemporaryDirectory() as folder:
        # GNU time measures from a small parent, whose own memory would otherwise count.
        measured = ["/usr/bin/time", "-f", "%M", "-o", f"{folder}/peak", *map(str, command)]
        began = time.perf_counter()
        output = subprocess.run(
            measured, env=os.environ | environment, check=True, capture_output=True, text=True, encoding="utf-8"
        ).stdout
        return time.perf_counter() - began, int(Path(folder, "peak").read_text(encoding="utf-8")) / 1024, output


def least(command):
    return min(run(command)[:2] for _ in range(ROUNDS))


def seconds(work, repeats):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def show(work, ours, theirs=None, note=""):
    def shown(value):
        return f"{1000 * value:.3g} ms" if value < 0.1 else f"{value:.3g} s"

    compared = f"{shown(theirs)} | {theirs / ours:.3g}" if theirs else " | "
    print(f"| {work} | {shown(ours)} | {compared} | {note} |", flush=True)


def fits():
    for name in ("westice_harp_a4", "westice_harp_2014", "eastice_harp_f3", "westice_harp_2019", "ages_a4"):
        config, ours, theirs = seal_assess.load_config(REFERENCE / f"{name}.yaml"), [], []
        for _ in range(1 if name == "ages_a4" else 2):
            result = json.loads(run(tmb(config.path, repeats=10 if name.endswith("2019") else 2))[2])
            theirs.append(result["seconds"])
            ours.append(seconds(lambda config=config: seal_assess.fit(config, starts=1), 20))
        difference = seal_assess.fit(config, starts=1).objective - result["objective"]
        assert abs(difference) < 1e-3
        show(f"One fit with errors, `{name}`", min(ours), min(theirs), f"objectives differ by {abs(difference):.0e}")


def process():
    ours, theirs = least([*OURS, "fit", MAIN, "--starts", 1, "--no-plots", *OUT]), least(tmb(MAIN))
    show("Whole process, `fit --starts 1 --no-plots`", ours[0], theirs[0], f"{ours[1]:.0f} MiB against {theirs[1]:.0f}")


def jitter():
    ours = least([*OURS, "jitter", MAIN, "-n", 100, "--jobs", 2, *OUT])[0]
    with ThreadPoolExecutor(2) as pool:
        theirs = seconds(lambda: list(pool.map(run, [tmb(MAIN, starts=50)] * 2)), 1)
    show("100 jitter starts, two cores each", ours, theirs)


def first():
    with tempfile.TemporaryDirectory() as cache:
        ours = run([*OURS, "fit", MAIN, "--starts", 1, "--no-plots", *OUT], NUMBA_CACHE_DIR=cache)[0]
        show("First run, compiling", ours, run(tmb(MAIN), R_USER_CACHE_DIR=cache)[0])


PARTS = {part.__name__: part for part in (fits, process, jitter, first)}

if __name__ == "__main__":
    seal_assess.fit(seal_assess.load_config(MAIN), starts=1)
    run(tmb(REFERENCE / "westice_harp_2019.yaml"))
    print("| Work | seal-assess | TMB | Times faster | |\n|---|---|---|---|---|")
    for chosen in sys.argv[1:] or PARTS:
        PARTS[chosen]()
