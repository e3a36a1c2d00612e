"""The results of docs/mse.md, and the time of a closed loop.

python benchmarks/closed_loop.py results FOLDER [JOBS]    the shipped config, tuned, and its variants; resumable
python benchmarks/closed_loop.py speed FOLDER [JOBS]      1,000 replicates of today's rule on the main config
"""

import os
import resource
import sys
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import seal_assess

CONFIGS = Path(__file__).parent.parent / "configs"
TODAY = {"rule": "assessed"}


def results(folder, runner):
    config = seal_assess.load_config(CONFIGS / "mse_westice_harp.yaml")
    study = seal_assess.mse(config, tune="index.rate", runner=runner)
    seal_assess.save(study, folder)
    print(*study.findings, *study.notes, sep="\n", flush=True)
    index = {"rule": "pup_index", "rate": study.figures["tuned"]["value"]}
    fewer = {"mse.operating_models": {"benchmark": {}}, "mse.procedures": {"today": TODAY, "index": index}}
    with_ages = {"today": TODAY | {"changes": {"age_samples": {"selectivity": "none"}}}}
    variants = {
        "Surveys every 3 years": {"mse.survey.every": 3},
        "Surveys every 8 years": {"mse.survey.every": 8},
        "Fecundity every 3 years": {"mse.fecundity.every": 3},
        "100 ages every 5 years": {"mse.age_samples": {"every": 5, "size": 100}, "mse.procedures": with_ages},
    }
    for name, changes in variants.items():
        for row in seal_assess.mse(config.with_changes(fewer | changes), runner=runner).rows[1:]:
            keys = (
                "procedure",
                "added_prob3",
                "added_prob3_se",
                "mean_catch",
                "closed_years",
                "failed_fits",
                "estimate_error",
            )
            print(name, {key: row[key] for key in keys}, flush=True)


def speed(folder, runner):
    """The draws are made first, by a run that fits nothing, and the timed run finds them kept."""
    config = seal_assess.load_config(CONFIGS / "westice_harp.yaml")
    seal_assess.mse(config.with_changes({"mse.procedures.none": {"rule": "constant", "total": 0}}), runner=runner)
    began = time.perf_counter()
    row = seal_assess.mse(config.with_changes({"mse.procedures.today": TODAY}), runner=runner).rows[1]
    peaks = [resource.getrusage(who).ru_maxrss / 1024 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    print(f"{time.perf_counter() - began:.0f} s; at most {peaks[0]:.0f} MiB here and {peaks[1]:.0f} in a worker", row)


if __name__ == "__main__":
    part, folder, *jobs = sys.argv[1:]
    runner = seal_assess.Runner(jobs=int(jobs[0]) if jobs else 2, checkpoint=Path(folder, f".{part}.checkpoint"))
    {"results": results, "speed": speed}[part](folder, runner)
