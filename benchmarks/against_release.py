"""Times this checkout and an earlier one in turn, to see whether anything has become slower.

git worktree add ../earlier fc134f2
python benchmarks/against_release.py ../earlier [PART...]

The parts are: first process commands advice alternatives shipped capped fits sample years loop official sweep

The checkout 02a07d7 samples with nutpie, so beside it the part `sample` compares our sampler with that one.
Run it on an idle machine. Each time is the least of several runs, but for the long ones, which run once.
"""

import compileall
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

CHECKOUTS = Path(sys.argv[1]).resolve(), Path(__file__).resolve().parent.parent
SCRATCH = tempfile.TemporaryDirectory()
MAIN = "configs/westice_harp.yaml"
ONE_FIT = """
import timeit, seal_assess
config = seal_assess.load_config({!r}, {!r})
print(min(timeit.repeat(lambda: seal_assess.fit(config, starts=1), number=1, repeat=50)))
"""


def python(checkout, *arguments, **environment):
    environment = os.environ | environment | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=checkout, env=environment, check=True, capture_output=True, text=True, encoding="utf-8"
    ).stdout


def out(checkout):
    return Path(SCRATCH.name, str(CHECKOUTS.index(checkout)))


def timed(*arguments, rounds=1, only_now=(), **environment):
    times = {checkout: [] for checkout in CHECKOUTS}
    for checkout in CHECKOUTS * rounds:
        shutil.rmtree(out(checkout), ignore_errors=True)  # Or else stored draws would be used again.
        began = time.perf_counter()
        own = only_now if checkout == CHECKOUTS[1] else ()
        python(checkout, "-m", "seal_assess", *arguments, *own, "--quiet", "--out", out(checkout), **environment)
        times[checkout].append(time.perf_counter() - began)
    return [min(each) for each in times.values()]


def tables(name):
    return [
        list(csv.DictReader((out(checkout) / name).read_text(encoding="utf-8").splitlines())) for checkout in CHECKOUTS
    ]


def show(work, times, note=""):
    print(f"| {work} | {times[0]:.3g} s | {times[1]:.3g} s | {note} |", flush=True)


def first():
    with tempfile.TemporaryDirectory() as cache:
        show("First run, compiling", timed("fit", MAIN, "--starts", 1, "--no-plots", NUMBA_CACHE_DIR=cache))


def process():
    times = timed("fit", MAIN, "--no-plots", rounds=15)
    show("`fit --no-plots`", times, f"{times[0] / times[1]:.2f} times faster")


def commands():
    show("Default `fit`, with its plots", timed("fit", MAIN, rounds=5))
    show("`report`", timed("report", MAIN, rounds=2))


def advice():
    timed("advice", "configs/westice_harp_2019.yaml", "--posterior", "--no-plots")
    show("`advice --posterior`, with its plots", timed("advice", MAIN, "--posterior", rounds=3))


def alternatives():
    """The earlier checkout has no alternatives, so it runs the plain command each time."""
    off = "--set", "checks={status_robust: null, quota_robust: null}"
    for name in ("westice_harp_informed", "westice_harp_2014"):
        arguments = "advice", f"configs/{name}.yaml"
        show(f"`advice`, `{name}`, with its alternatives", timed(*arguments, rounds=7))
        show("The same, with both checks off", timed(*arguments, rounds=7, only_now=off))


def _advice_and_report(work, *arguments):
    for command in ("advice", "report"):
        times = timed(command, *arguments, rounds=2)
        show(f"`{command}`, {work}", times, f"{times[1] / times[0] - 1:+.0%}")


def shipped():
    for name in ("westice_harp_informed", "eastice_harp", "westice_hooded", "westice_harp_2014"):
        _advice_and_report(f"`{name}`", f"configs/{name}.yaml")


def capped():
    later = "--set", "last_year=2019", "--set", "advice.year=2020"
    _advice_and_report("capped by `old_data`", "configs/westice_harp_2014.yaml", *later)
    _advice_and_report("capped by `sustainable`", CHECKOUTS[1] / "tests/cases/near_miss_gives_no_quota/config.yaml")
    fewer_births = "--set", "advice.alternatives={fewer_births: {forecast.fecundity: 0.45}}"
    _advice_and_report("capped by `quota_robust`", "configs/westice_harp_2019.yaml", *fewer_births)


def fits():
    for work, *config in (
        ("three parameters", "configs/westice_harp_2019.yaml", {}),
        ("an AR(1) term on abortion", MAIN, {}),
        ("an AR(1) term on adult mortality", MAIN, {"model": "M01-M13-F0-A0", "start": None}),
        ("age samples", "tests/reference/ages_a4.yaml", {}),
    ):
        rounds = [[float(python(each, "-c", ONE_FIT.format(*config))) for each in CHECKOUTS] for _ in range(5)]
        times = [min(each) for each in zip(*rounds, strict=True)]
        show(f"One fit with {work}, in process", times, f"{times[0] / times[1]:.2f} times faster")


def sample():
    timed("sample", "configs/westice_harp_2019.yaml", "--no-plots")
    for work, *arguments in (
        ("`sample`, `westice_harp`", MAIN),
        ("`sample`, `simulated_ages`", "configs/simulated_ages.yaml"),
        ("`sample`, M01-M13-F0-A0", MAIN, "--set", "model=M01-M13-F0-A0", "--set", "start=null"),
        ("`sample`, `eastice_leslie`", "configs/eastice_leslie.yaml"),
    ):
        times = timed("sample", *arguments, rounds=3)
        fewest = [min(float(row["ess"]) for row in rows if row["ess"]) for rows in tables("posterior.csv")]
        sampling = [
            json.loads((out(each) / "posterior.json").read_text(encoding="utf-8"))["seconds"] for each in CHECKOUTS
        ]
        rates = " and ".join(f"{ess / seconds:,.0f}" for ess, seconds in zip(fewest, sampling, strict=True))
        show(work, times, f"{rates} effective draws a second of warm-up and sampling")


def years():
    rows = [python(each, "benchmarks/growth.py", 740, 4).split("|") for each in CHECKOUTS]
    show("740 years with four AR(1) processes", [float(row[5].split()[0]) for row in rows])


def loop():
    for work, count, procedure in (
        ("10,000 replicates of the pup index", 10_000, "{rule: pup_index, rate: 0.04}"),
        ("200 replicates of today's rule, with refits", 200, "{rule: assessed}"),
    ):
        block = f"--set=mse={{replicates: {count}, procedures: {{a: {procedure}}}}}"
        show(work, timed("mse", MAIN, block, rounds=5 if count > 1000 else 1))


def official():
    block = "--set=mse={replicates: 1000, procedures: {a: {rule: assessed}}}"
    times = timed("mse", "configs/westice_harp_2019.yaml", block, "--no-plots", rounds=3)
    show("1,000 replicates of today's rule on the official model", times, f"{times[0] / times[1]:.2f} times faster")


def sweep():
    times, moved = timed("sweep", MAIN, "--models", "all"), Counter()
    for old, new in zip(*tables("sweep.csv"), strict=True):
        moved[f"valid in {old['converged']}, {new['converged']}"] += 1
        if old["objective"] and new["objective"]:
            moved["objective moved"] += abs(float(old["objective"]) - float(new["objective"])) > 1e-3
            moved.update(
                f"no longer fails {name}" for name in {*old["failed_checks"].split()} - {*new["failed_checks"].split()}
            )
            moved.update(
                f"now fails {name}" for name in {*new["failed_checks"].split()} - {*old["failed_checks"].split()}
            )
    show(
        "All 600 models, five starts and the prior check",
        times,
        f"{times[0] / times[1]:.2f} times faster. {dict(moved)}",
    )


PARTS = {
    part.__name__: part
    for part in (
        first,
        process,
        commands,
        advice,
        alternatives,
        shipped,
        capped,
        fits,
        sample,
        years,
        loop,
        official,
        sweep,
    )
}

if __name__ == "__main__":
    for each in CHECKOUTS:
        compileall.compile_dir(each / "seal_assess", quiet=1)
    timed("fit", MAIN)
    print("| Work | Earlier | Now | |\n|---|---|---|---|")
    for chosen in sys.argv[2:] or PARTS:
        PARTS[chosen]()
