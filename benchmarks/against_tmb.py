"""Times seal-assess and TMB in turn on the same configs, and prints the tables of docs/performance.md.

python benchmarks/against_tmb.py [PART...]    parts: fits process jitter sweep first commands (default: all)

Run it on an idle Linux machine. Each time is the least of several runs, but for the long ones, which run once.
"""

import csv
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
            measured, env=os.environ | environment, check=True, capture_output=True, text=True
        ).stdout
        return time.perf_counter() - began, int(Path(folder, "peak").read_text()) / 1024, output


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


def sweep():
    for words, options in (("one start", ["--starts", 1]), ("five starts", [])):
        took = run([*OURS, "sweep", MAIN, "--models", "all", "--jobs", 2, *options, *OUT])[0]
        with Path(SCRATCH.name, "sweep.csv").open() as file:
            rows = list(csv.DictReader(file))
        valid, broken = (
            sum(row["converged"] == "true" for row in rows),
            sum("broke down" in row["reason"] for row in rows),
        )
        show(
            f"All 600 models, {words} and the prior check, two cores", took, note=f"{valid} valid; {broken} broke down"
        )


def first():
    with tempfile.TemporaryDirectory() as cache:
        ours = run([*OURS, "fit", MAIN, "--starts", 1, "--no-plots", *OUT], NUMBA_CACHE_DIR=cache)[0]
        show("First run, compiling", ours, run(tmb(MAIN), R_USER_CACHE_DIR=cache)[0])


def commands():
    show("Default `fit`, with plots", least([*OURS, "fit", MAIN, *OUT])[0])
    show("`--help`", least([*OURS, "--help"])[0])
    fit = seal_assess.check_fit(seal_assess.fit(seal_assess.load_config(MAIN)))
    show("What `advice` adds to a checked fit, in process", seconds(lambda: seal_assess.advise(fit), ROUNDS))
    show("`report`, two cores", run([*OURS, "report", MAIN, *OUT])[0])
    for name in ("eastice_leslie", "westice_harp_2019", "westice_harp"):
        command = [*OURS, "sample", MAIN.with_stem(name), "--json", *OUT]
        took, _, output = min(run(command) for _ in range(2))
        result = json.loads(output)
        with Path(SCRATCH.name, "posterior.csv").open() as file:
            fewest = min(float(row["ess"]) for row in csv.DictReader(file) if row["ess"])
        state = "all checks pass" if all(check["passed"] for check in result["checks"]) else "a check fails"
        rates = f"{fewest / took:.0f} effective draws a second ({fewest / result['seconds']:.0f} while sampling)"
        show(f"`sample`, `{name}`, two cores", took, note=f"{rates}; {state}")


PARTS = {part.__name__: part for part in (fits, process, jitter, sweep, first, commands)}

if __name__ == "__main__":
    seal_assess.fit(seal_assess.load_config(MAIN), starts=1)
    run(tmb(REFERENCE / "westice_harp_2019.yaml"))
    print("| Work | seal-assess | TMB | Times faster | |\n|---|---|---|---|---|")
    for chosen in sys.argv[1:] or PARTS:
        PARTS[chosen]()
