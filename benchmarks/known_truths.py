"""Does the advice sheet give a quota to a healthy stock, and does that quota harm it?

    python benchmarks/known_truths.py [STOCKS] [CASE...]
    python benchmarks/known_truths.py rho

Every stock is SIMULATED, by the plain model below, which shares no code with the program. It is healthy: with no
change in its rates, it is above N70 in 2019. Each gets the whole assessment of `seal-assess report`.
"""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import seal_assess
from seal_assess.inference.sampling.chains import Resources
from seal_assess.management.assessment import ReportRequest, assess

YEARS = np.arange(1975, 2020)
SURVEY_YEARS = np.arange(1983, 2019, 5)
HORIZON = 15
MATURITY = 1 / (1 + np.exp(-1.5 * (np.arange(1, 21) - 5.5)))
CASES = {
    "correct": "The model is right",
    "survival": "Pup mortality rises by 1 in 2010",
    "bias": "The surveys' bias drifts from 1 to 2",
}


class Truth(NamedTuple):
    adults: float
    pup_mortality: float
    adult_mortality: float
    fecundity: float
    added_mortality: float = 0.0  # Of the pups, from 2010 on.


def run(truth, catch, last_year):
    """Rows of pups, total, and the pups and adults caught, from the first catch year on."""
    survival = np.exp(-truth.adult_mortality)
    numbers = survival ** np.arange(20.0)
    numbers[-1] /= 1 - survival
    numbers *= truth.adults / numbers.sum()
    rows = []
    for year in range(YEARS[0], last_year + 1):
        pups = truth.fecundity * (MATURITY @ numbers) / 2
        pups_caught, adults_caught = np.minimum(catch(year, pups, numbers.sum()), (pups, numbers.sum()))
        rows.append((pups, pups + numbers.sum(), pups_caught, adults_caught))
        left = numbers * (1 - adults_caught / max(numbers.sum(), 1e-9)) * survival
        mortality = truth.pup_mortality + (truth.added_mortality if year >= 2010 else 0.0)
        numbers = np.concatenate([[(pups - pups_caught) * np.exp(-mortality)], left[:-1]])
        numbers[-1] += left[-1]
    return np.array(rows)


def healthy_stock(generator):
    """The hunt takes a share of the stock that varies by year. The stock neither collapses nor grows threefold."""
    while True:
        truth = Truth(*generator.uniform((4e5, 0.2, 0.07, 0.8), (1.5e6, 0.35, 0.12, 0.9)))
        shares = generator.uniform((0.1, 0.005), (0.6, 0.03)) * generator.lognormal(0, 0.15, (len(YEARS), 2))
        past = run(truth, lambda year, *stock, shares=shares: np.round(shares[year - YEARS[0]] * stock), YEARS[-1])
        if past[-1, 1] > 0.7 * past[:, 1].max() and past[-1, 1] < 3 * past[0, 1]:
            return truth, past[:, 2:]


def under(truth, catches, quota):
    def catch(year, *_):
        return catches[year - YEARS[0]] if year <= YEARS[-1] else quota

    return run(truth, catch, YEARS[-1] + HORIZON)


def write_stock(folder, truth, catches, bias, generator):
    pups = under(truth, catches, (0, 0))[SURVEY_YEARS - YEARS[0], 0]
    cvs = generator.uniform(0.12, 0.2, len(pups)).round(2)
    variances = np.log1p(cvs**2)
    surveys = bias * pups * generator.lognormal(-variances / 2, np.sqrt(variances))
    fecundities = np.minimum(generator.normal(truth.fecundity, 0.03, len(pups)), 0.99)
    tables = {
        "catches": ("year,pups,adults", YEARS, *catches.T),
        "pup_surveys": ("year,estimate,cv", SURVEY_YEARS, surveys.round(), cvs),
        "fecundity": ("year,estimate,se", SURVEY_YEARS, fecundities.round(4), np.full(len(pups), 0.03)),
        "maturity": ("age,proportion", np.arange(1, 21), MATURITY.round(6)),
    }
    (folder / "stock").mkdir()
    for name, (header, *columns) in tables.items():
        np.savetxt(folder / "stock" / f"{name}.csv", np.transpose(columns), "%.10g", ",", header=header, comments="")
    config = "stock: stock\nmodel: M01-M11-F1-A0\nadvice: {year: 2020}\n"
    (folder / "config.yaml").write_text(config, encoding="utf-8")
    return folder / "config.yaml"


def trial(case, seed):
    """The outcome, its cause, and whether its quota takes the stock below an Nlim that it would have stayed above."""
    generator = np.random.default_rng([2027, seed])
    truth, catches = healthy_stock(generator)
    truth = truth._replace(added_mortality=1.0 if case == "survival" else 0.0)
    bias = np.linspace(1, 2 if case == "bias" else 1, len(SURVEY_YEARS))
    with tempfile.TemporaryDirectory() as folder:
        config = seal_assess.load_config(write_stock(Path(folder), truth, catches, bias, generator))
        try:
            advice = assess(config, seal_assess.fit(config), ReportRequest(100, None), None, Resources()).advice
        except seal_assess.FitError:
            return "failed", "no result", False
    outcome = advice.outcome
    _, pups, adults = advice.advised_option.printed if outcome.kind == "quota" else (0, 0, 0)
    hunted, unhunted = (under(truth, catches, quota)[:, 1] for quota in ((pups, adults), (0, 0)))
    n_lim = 0.3 * hunted[: len(YEARS)].max()
    return outcome.kind, outcome.cause, bool(hunted[-1] < n_lim <= unhunted[-1])


def rho(stocks=300):
    """How often the retrospective check fails for a correct model, with and without its allowance for chance."""
    beyond = failed = 0
    for seed in range(1000, 1000 + stocks):
        generator = np.random.default_rng([2027, seed])
        with tempfile.TemporaryDirectory() as folder:
            config = seal_assess.load_config(write_stock(Path(folder), *healthy_stock(generator), 1.0, generator))
        if (fit := seal_assess.fit(config)).converged:
            check = seal_assess.retrospective(fit).checks[-1]
            beyond += abs(check.value or 0) > 0.2
            failed += check.status == "failed"
    print(f"Of {stocks} stocks, {beyond} have a rho beyond 0.2, and {failed} fail the check.")


def main(stocks=100, *cases):
    print("| Truth | Stocks | Quota | No catch | No advice | Taken below Nlim | Causes of no quota |")
    print("|---|---|---|---|---|---|---|")
    for case in cases or CASES:
        with ProcessPoolExecutor() as pool:
            results = list(pool.map(partial(trial, case), range(int(stocks))))
        kinds = Counter(kind for kind, _, _ in results)
        causes = Counter(cause for kind, cause, _ in results if kind != "quota")
        cells = [CASES[case], stocks, kinds["quota"], kinds["no_catch"], kinds["no_advice"] + kinds["failed"]]
        cells += [sum(harm for *_, harm in results), ", ".join(f"`{name}` {n}" for name, n in causes.most_common())]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:] == ["rho"]:
        rho()
    else:
        main(*sys.argv[1:])
