"""The accuracy and the speed of `seal-assess monitoring`. All the new data are SIMULATED.

python benchmarks/monitoring.py reference [REPLICATES]    beside the figures of a separate program (500)
python benchmarks/monitoring.py coverage [REPLICATES]     for each kind of data, and for more of it (200)
python benchmarks/monitoring.py speed [REPLICATES]        one simulated assessment beside `advice` on its data (8)
"""

import json
import math
import os
import sys
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import seal_assess
from seal_assess.advice.advise import advice_from
from seal_assess.advice.estimation import Estimation
from seal_assess.inference.sampling.chains import Resources
from seal_assess.machine import available_cores
from seal_assess.management.monitoring.plans import comparing
from seal_assess.management.monitoring.reassessment import learn, reassess
from seal_assess.management.monitoring.replicate import MonitoredCase, Truth

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests/reference/monitoring"
SURVEY = {"survey": {"years": [2024], "cv": 0.2}}
YEARS = [2020, 2021, 2022, 2023, 2024]


def run(changes):
    config = seal_assess.load_config(REFERENCE / "plans.yaml", changes)
    began = time.perf_counter()
    study = seal_assess.monitoring(config, runner=seal_assess.Runner(jobs=available_cores()))
    replicates = study.tables["monitoring_replicates"]
    print(f"{len(replicates) / (time.perf_counter() - began) * 60:.0f} assessments a minute")
    return {row["plan"]: [each for each in replicates if each["plan"] == row["plan"]] for row in study.rows}


def mean_and_error(rows, name):
    values = np.array([row[name] for row in rows if row[name] is not None], dtype=float)
    return values.mean(), values.std(ddof=1) / math.sqrt(len(values))


def reference(replicates=500):
    expected = json.loads((REFERENCE / "expected.json").read_text(encoding="utf-8"))["monitoring"]
    for plan, rows in run({"monitoring.replicates": replicates}).items():
        for name, slack in {"cv_total": 0.01, "sd_relative": 0.01, "mean_advised": 500}.items():
            mean, error = mean_and_error(rows, name.removeprefix("mean_"))
            verdict = "agrees" if abs(mean - expected[plan][name]) <= 3 * error + slack else "DIFFERS"
            print(f"{plan} {name}: {mean:.4g} (se {error:.2g}) against {expected[plan][name]}: {verdict}")
        print(f"{plan} coverage: {mean_and_error(rows, 'covered')[0]:.3f}")


def coverage(replicates=200):
    plans = {
        "five_surveys": {"survey": {"years": YEARS, "cv": 0.2}},
        "ages": SURVEY | {"age_samples": {"years": [2020, 2024], "size": 100}},
        "more_ages": SURVEY | {"age_samples": {"years": [1965, 1975, 1985, 2020, 2024], "size": 200}},
        "pregnancy": SURVEY | {"pregnancy": {"years": [2023], "size": 30}},
        "more_pregnancy": SURVEY | {"pregnancy": {"years": [1995, *YEARS], "size": 100}},
    }
    # The checks do not change an interval.
    changes = {"monitoring.replicates": replicates, "monitoring.plans": plans, "checks.prior_dependence": None}
    for plan, rows in run(changes).items():
        covered, cv = (mean_and_error(rows, name) for name in ("covered", "cv_total"))
        bias = np.mean([math.log(row["total"] / row["true_total"]) for row in rows if row["total"]])
        print(f"{plan}: coverage {covered[0]:.3f} ({covered[1]:.3f}), CV {cv[0]:.3f} ({cv[1]:.3f}), bias {bias:+.1%}")


def timed(work, *arguments):
    began = time.process_time()
    return work(*arguments), time.process_time() - began


def whole_advice(config):
    return advice_from(Estimation(config, 5, 1, Resources()), Resources())


def speed(replicates=8):
    off = {"checks.status_robust": None, "checks.quota_robust": None}
    for path, name in (
        (REFERENCE / "plans.yaml", "one_survey"),
        (ROOT / "configs/monitoring_westice_harp.yaml", "usual"),
    ):
        compared = comparing(seal_assess.load_config(path, off))
        plan = compared.plans[name]
        learnt = learn(plan.config, 5, 1)
        points = seal_assess.sample(plan.config, seed=2).points[:, -1]
        seconds = []
        for number in range(replicates):
            case = MonitoredCase(plan.schedule, compared.timing, number, 1)
            config = Truth(plan.config, plan.config, points[number % len(points)], case).observed()
            (quick, _), quick_seconds = timed(reassess, config, learnt, 5, number)
            whole, whole_seconds = timed(whole_advice, config)
            seconds.append((quick_seconds, whole_seconds))
            print(
                *(f"{each.outcome.kind} ({each.outcome.cause}) {each.advised.total:,.0f}" for each in (quick, whole)),
                sep=" | ",
            )
        quick_seconds, whole_seconds = np.mean(seconds, axis=0)
        print(f"{path.name}: {quick_seconds:.2f} s against {whole_seconds:.2f} s: {quick_seconds / whole_seconds:.0%}")


if __name__ == "__main__":
    {"reference": reference, "coverage": coverage, "speed": speed}[sys.argv[1]](*map(int, sys.argv[2:]))
