"""What does a wrong selectivity do? Simulates age samples from the main config's fit, and refits with them.

python benchmarks/age_samples.py [REPLICATES]    prints the last table of docs/findings/monitoring_findings.md
python benchmarks/age_samples.py example         prints the age samples of the simulated example stock
"""

import sys
from pathlib import Path

import numpy as np

import seal_assess
from seal_assess.observations.age_samples import simulate_ages
from seal_assess.output.files.formats import csv_bytes

CONFIGS = Path(__file__).parent.parent / "configs"
AGES = np.arange(1, 21)
YEARS = np.arange(1975, 2020, 2)
LOGISTIC = 1 / (1 + np.exp(-1.2 * (AGES - 3)))
FLAT = np.ones(len(AGES))

# Name: seals a sample, sampled years, true selectivity, clumping, and changes to the config.
CASES = {
    "Right": (300, YEARS, LOGISTIC, 0, {}),
    "Wrong: logistic, fitted as none": (300, YEARS, LOGISTIC, 0, {"age_samples.selectivity": "none"}),
    "Wrong: selectivity falls 3% a year from age 8": (300, YEARS, LOGISTIC * 0.97 ** np.maximum(AGES - 8, 0), 0, {}),
    "Wrong: age 1 taken three times as often": (300, YEARS, FLAT + 2 * (AGES == 1), 0, {}),
    "The same, with `first_age: 2`": (300, YEARS, FLAT + 2 * (AGES == 1), 0, {"age_samples.first_age": 2}),
}


def simulate(truth, size, years, selectivity, clumping, seed):
    available = truth.numbers_at_age[years - truth.years[0], 1:] * selectivity
    shares = available / available.sum(axis=1, keepdims=True)
    return simulate_ages(years, np.full(len(years), size), shares, clumping, np.random.default_rng(seed))


def main():
    truth = seal_assess.check_fit(seal_assess.fit(seal_assess.load_config(CONFIGS / "westice_harp.yaml")))
    if sys.argv[1:] == ["example"]:
        sys.stdout.buffer.write(csv_bytes(simulate(truth, 300, YEARS, LOGISTIC, 0, seed=0).records()))
        return
    replicates, true = int(sys.argv[1]) if sys.argv[1:] else 20, truth.at("total")
    print("| Samples | Valid fits | Moved by the wider prior: median (largest) | CV of the stock | Error |")
    print("|---|---|---|---|---|")
    moved = truth.wider_prior.at("total").estimate / true.estimate - 1
    print(f"| None | 1 of 1 | {moved:.0%} | {true.se / true.estimate:.2f} | |")
    for name, (*design, changes) in CASES.items():
        base, rows = seal_assess.load_config(CONFIGS / "simulated_ages.yaml", changes), []
        for seed in range(replicates):
            fit = seal_assess.fit(base.with_observations(age_samples=simulate(truth, *design, seed)), starts=2)
            if (wider := seal_assess.check_fit(fit).wider_prior) and wider.converged:
                total = fit.at("total")
                moved = abs(wider.at("total").estimate / total.estimate - 1)
                rows.append((moved, total.se / total.estimate, total.estimate / true.estimate - 1))
        moved, cv, error = np.median(rows, axis=0)
        largest = max(row[0] for row in rows)
        print(f"| {name} | {len(rows)} of {replicates} | {moved:.1%} ({largest:.1%}) | {cv:.2f} | {error:+.0%} |")


if __name__ == "__main__":
    main()
