"""The figures of the closed loop, in the findings and in the validation. Each part can be resumed.

python benchmarks/closed_loop.py results FOLDER    the shipped config; undecided refits get more replicates
python benchmarks/closed_loop.py tuning FOLDER     ten tunings of the pup index, each judged on 20,000 new replicates
python benchmarks/closed_loop.py published FOLDER  the figures that a plain NumPy loop has given
"""

import os
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import seal_assess

CONFIGS = Path(__file__).parent.parent / "configs"
SHIPPED = CONFIGS / "mse_westice_harp.yaml"
SCORES = (
    "verdict",
    "added_risk",
    "prob_halved",
    "added_prob3",
    "prob3",
    "mean_catch",
    "closed_years",
    "hunted_below_limit",
    "replicates",
)


def show(study):
    for row in study.rows:
        scores = (f"{name} {row[name]:.3f}" if isinstance(row[name], float) else row[name] for name in SCORES)
        print(row["procedure"], row["operating_model"], *scores, flush=True)


def index(rate):
    return {"rule": "pup_index", "rate": rate}


def results(folder, runner):
    config = seal_assess.load_config(SHIPPED)
    study = seal_assess.mse(config, runner=runner)
    seal_assess.save(study, folder)
    show(study)
    print(*study.findings, sep="\n", flush=True)
    for name, verdict in study.figures["verdicts"].items():
        if verdict == "undecided":
            more = {name: config.written["mse"]["procedures"][name] | {"replicates": None}}
            changes = {"mse.procedures": more, "mse.robustness": None, "mse.replicates": 1000}
            show(seal_assess.mse(config.with_changes(changes), runner=runner))


def tuning(folder, runner):
    changes = {"mse.procedures": {"index": index(0.03)}, "mse.robustness": None, "mse.replicates": 1000}
    config = seal_assess.load_config(SHIPPED, changes)
    rates = {}
    for seed in range(1, 11):
        tuned = seal_assess.mse(config, tune="index.rate", seed=seed, runner=runner).figures["tuned"]
        print("seed", seed, "rate", tuned["value"], "set", tuned["attempts"][-1]["set"], flush=True)
        if tuned["value"]:
            rates[f"seed_{seed}"] = index(tuned["value"])
    judged = config.with_changes({"mse.procedures": rates, "mse.replicates": 20_000})
    rows = seal_assess.mse(judged, seed=100, runner=runner).rows
    for name in rates:
        risk = max(max(row["added_risk"], row["prob_halved"]) for row in rows if row["procedure"] == name)
        print(name, f"largest risk {risk:.4f}", "ABOVE THE LIMIT" if risk > 0.05 else "")


def published(folder, runner):
    def events(kills, share, probability):
        return {"mse.future.events": [{"kills": kills, "share": share, "probability": probability}]}

    models = {
        "benchmark": {},
        "wider_prior": {"priors.N_init.sd": 2e6},
        "recent_drivers": {"forecast.drivers": {"recent": 5}},
        "bad_ice": events("pups", 0.5, 0.2),
        "epidemic": events("adults", 0.15, 0.05),
    }
    procedures = {"0.0413": index(0.0413), "0.035": index(0.035)}
    block = {"replicates": 9000, "operating_models": models, "procedures": procedures}
    config = seal_assess.load_config(CONFIGS / "westice_harp.yaml", {"mse": block})
    show(seal_assess.mse(config, runner=runner))
    readings = {"always_rich": {"advice.recent_years": 1000}, "always_poor": {"advice.surveys_needed": 1000}}
    procedures = {name: {"rule": "assessed", "pup_share": 0, "changes": each} for name, each in readings.items()}
    show(seal_assess.mse(config.with_changes({"mse": {"replicates": 100, "procedures": procedures}}), runner=runner))


if __name__ == "__main__":
    part, folder = sys.argv[1:]
    runner = seal_assess.Runner(jobs=2, checkpoint=Path(folder, f".{part}.checkpoint"))
    {"results": results, "tuning": tuning, "published": published}[part](folder, runner)
