"""Does each shipped age-structured config converge on every seed, and do its catches scatter as their errors say?

python benchmarks/seeds.py [NAME...]

docs/developers/validation.md sums up its figures. A ratio is the sd of a catch over 20 seeds, over its stated error.
For each of the two checks of the alternatives, it counts the results, and those that call the case close.
"""

import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import seal_assess
from seal_assess.advice.advise import advice_from
from seal_assess.advice.alternatives.robust import NAMES
from seal_assess.advice.estimation import Estimation
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings

CONFIGS = Path(__file__).parent.parent / "configs"
SEEDS = range(1, 21)
OPTIONS = ("equilibrium", "n70", "pbr")
CASES = {path.stem: (path, {}) for path in sorted(CONFIGS.glob("*.yaml"))}
CASES["westice_harp_2014_to_2019"] = CONFIGS / "westice_harp_2014.yaml", {"last_year": 2019}


def run(name, seed):
    """The draws, the divergences and each option's total and error; and the two checks. None if it did not converge."""
    basis = Estimation(seal_assess.load_config(*CASES[name]), 5, seed, Resources())
    if not basis.result.converged:
        return None
    planner, diverging = basis.planner, basis.result.chains.diverging
    options = [(getattr(planner.solve(each), "total", np.nan), planner.monte_carlo_se(each)) for each in OPTIONS]
    advice = advice_from(basis, Resources())
    results = [
        check.status + (" (close)" if "The case is close" in check.message else "")
        for check in advice.checks
        if check.name in NAMES
    ]
    results.append(" ".join(each.name for each in advice.alternatives if each.failure) or "none")
    cells = (np.nan if cell is None else cell for pair in options for cell in pair)
    return [diverging.size, diverging.sum(), *cells], results


def main(names):
    print(f"| Config | Converged | Most draws | Divergences | {' | '.join((*OPTIONS, *NAMES))} | No result |")
    ratios = []
    for name in names:
        if not isinstance(seal_assess.load_config(*CASES[name]).settings, AgeStructuredSettings):
            continue
        with ProcessPoolExecutor() as pool:
            runs = [each for each in pool.map(run, [name] * len(SEEDS), SEEDS) if each]
        rows = np.array([figures for figures, _ in runs])
        cells = [name, f"{len(rows)} of {len(SEEDS)}", f"{rows[:, 0].max():,.0f}", f"{rows[:, 1].sum():,.0f}"]
        for totals, errors in zip(rows[:, 2::2].T, rows[:, 3::2].T, strict=True):
            if np.isnan(totals).any():
                cells.append(f"none in {np.isnan(totals).sum()}")
            else:
                ratios.append(totals.std(ddof=1) / np.sqrt(np.mean(errors**2)))
                cells.append(f"{totals.mean():,.0f}, error {errors.mean():,.0f}, ratio {ratios[-1]:.2f}")
        for results in zip(*(results for _, results in runs), strict=True):
            cells.append(", ".join(f"{result} {count}" for result, count in Counter(results).items()))
        print("|", " | ".join(cells), "|", flush=True)
    print(f"{len(ratios)} ratios, from {min(ratios):.2f} to {max(ratios):.2f}; their root mean square is", end=" ")
    print(f"{np.sqrt(np.mean(np.square(ratios))):.2f}.")


if __name__ == "__main__":
    main(sys.argv[1:] or CASES)
