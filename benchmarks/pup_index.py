"""Which pup index could be adopted? The figures of docs/findings/mse_findings.md. Each part can be resumed.

python benchmarks/pup_index.py candidates YEARS FOLDER   tunes the rate under each pair of thresholds
python benchmarks/pup_index.py seeds FIRST FOLDER        the shipped rule over 100 years, on five seeds from FIRST on

The candidates and the way to choose were fixed before any was run. Each pair in THRESHOLDS is tuned over 50 and 100
years, against the reference set alone and against that set with every robustness trial. A catch is useful if its mean
is at least 1,000 seals a year in every reference model. The rule to ship is the one with the largest such mean over 100
years and all the trials, if that is useful, and otherwise over 100 years and the reference set. Its rate is nine tenths
of the tuned one, rounded down to two digits, so that its verdict does not depend on the seed.

The shipped rule is on the edge of that limit: its mean catch is above 1,000 with some draws, and below it with others.
"""

import os
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import seal_assess
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.closed_loop.trials import Trials
from seal_assess.management.closed_loop.tuning import Tuner, TuningParameter
from seal_assess.management.simulation.operating import operating_models
from seal_assess.procedures.procedure import procedure_of

SHIPPED = Path(__file__).parent.parent / "configs/mse_westice_harp.yaml"
THRESHOLDS = ((0.3, 0.7), (0.5, 0.8), (0.6, 0.9), (0.7, 1.0))


def span(values, form):
    return f"{min(values):{form}} to {max(values):{form}}"


def candidates(years, runner):
    config = seal_assess.load_config(SHIPPED, {"mse.years": years})
    models = operating_models(config)
    reference = [name for name, each in models.items() if each.set == "reference"]
    every_trial = {name: each._replace(set="reference") for name, each in models.items()}
    print("| Years | Against | Thresholds | Rate | First quota | Mean catch | Closed years | Hunted below Nlim |")
    for against, used in (("Reference set", models), ("All trials", every_trial)):
        first = Trials(config, used, 5, 1, runner)
        for closed, full in THRESHOLDS:
            settings = ProcedureSettings(rule="pup_index", rate=0.02, closed_below=closed, full_above=full)
            parameter = TuningParameter("index", "rate", settings, 0.02)
            tuned, trials = Tuner(parameter).tune(first)
            cells = [years, against, f"{closed}, {full}", tuned.value or tuned.reason]
            if tuned.value:
                found = trials.performances(
                    "index", procedure_of(config, "index", parameter.at(tuned.value)), reference
                )
                scores = [each.scores for each in found.values()]
                cells.append(f"{scores[0].first_quota:,.0f}")
                for name, form in (("mean_catch", ",.0f"), ("closed_years", ".0%"), ("hunted_below_limit", ".0%")):
                    cells.append(span([getattr(each, name) or 0.0 for each in scores], form))
            print("|", " | ".join(map(str, cells)), "|", flush=True)


def seeds(first, runner):
    config = seal_assess.load_config(SHIPPED, {"mse.years": 100})
    config = config.with_changes({"mse.procedures": {"index": config.written["mse"]["procedures"]["index"]}})
    for seed in range(first, first + 5):
        study = seal_assess.mse(config, seed=seed, runner=runner)
        rows = [row for row in study.rows if row["procedure"] == "index"]
        risks = {row["operating_model"]: max(row["added_risk"], row["prob_halved"]) for row in rows}
        largest = max(risks[row["operating_model"]] for row in rows if row["set"] == "reference")
        others = {row["operating_model"]: row["verdict"] for row in rows if row["verdict"] != "safe"}
        verdict = study.figures["verdicts"]["index"]
        print(
            f"seed {seed}: {verdict}, risk {largest:.3f}; in all trials {max(risks.values()):.3f}", others, flush=True
        )


if __name__ == "__main__":
    part, number, folder = sys.argv[1:]
    runner = seal_assess.Runner(checkpoint=Path(folder, f".{part}_{number}.checkpoint"))
    {"candidates": candidates, "seeds": seeds}[part](int(number), runner)
