"""Does the model fit the observations of one kind?"""

import math
from dataclasses import replace

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inference.checks import chi_square
from seal_assess.inference.checks.check import Check, disabled, not_made
from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.observations.kind import Kind
from seal_assess.observations.residuals import Residuals
from seal_assess.prose import list_years


def probability_of_runs(runs: int, above: int, below: int) -> float:
    """That signs in a random order form this many runs or fewer (Wald and Wolfowitz 1940)."""
    if not (above and below):
        # There is only one order, so this is the probability that all the signs are the same.
        return 0.5 ** (above + below - 1)
    orders = 0
    for count in range(2, runs + 1):
        fewer, more = count // 2, (count + 1) // 2
        orders += math.comb(above - 1, fewer - 1) * math.comb(below - 1, more - 1)
        orders += math.comb(above - 1, more - 1) * math.comb(below - 1, fewer - 1)
    return orders / math.comb(above + below, above)


def runs_of_signs(residuals: Floats) -> tuple[int, float]:
    """Their number, and the probability of so few."""
    signs = residuals > 0
    runs = 1 + int((signs[1:] != signs[:-1]).sum())
    return runs, probability_of_runs(runs, int(signs.sum()), int((~signs).sum()))


def _runs_test(kind: type[Kind], what: str, residuals: Residuals, level: float) -> Check:
    name = f"{kind.key}_fit"
    signs = residuals.standardised > 0
    above, below = int(signs.sum()), int((~signs).sum())
    runs, probability = runs_of_signs(residuals.standardised)
    estimated = "have an estimated standard deviation of" if residuals.scale_is_sd else "are scaled by an estimated"
    scaled = f"the errors of the {what} {estimated} {residuals.scale:.2f}, so chi-square cannot fail"
    if probability_of_runs(2, above, below) > level:
        counts = f"{above} observations above the model and {below} below it"
        return not_made(name, f"{scaled}. A runs test cannot fail either, with {counts}")
    figures = (
        f"Here {scaled}. The signs of the {len(signs)} residuals form {runs} runs, and so few have a probability of "
        f"{probability:.3f}, against a limit of {level:.3g}."
    )
    if probability > level:
        return Check(name, True, f"The {what} show no pattern around the model. {figures}", probability, level)
    return Check(
        name, False, f"The model misses a pattern in the {what}. {figures} {kind.suggestion}", probability, level
    )


def _of_series(kind: type[Kind], what: str, residuals: Residuals, probability: float) -> Check:
    name = f"{kind.key}_fit"
    standardised = residuals.standardised
    squares = float(standardised @ standardised)
    limit = chi_square.quantile(probability, len(standardised))
    figures = f"chi-square is {squares:.1f}, against a limit of {limit:.1f}"
    if squares <= limit and residuals.scale is not None:
        return _runs_test(kind, what, residuals, 1 - probability)
    if squares <= limit:
        return Check(
            name, True, f"The model fits the {what}: for {len(standardised)} of them, {figures}.", squares, limit
        )
    outside = np.abs(standardised) > Z_95
    years = f" ({list_years(residuals.years[outside].tolist())})" if outside.any() else ""
    missed = f"It is outside the 95% intervals of {outside.sum()} of {len(standardised)}{years}."
    suggestion = kind.suggestion
    if kind.is_survey and not residuals.lognormal and residuals.scale is None:
        suggestion += " If their errors are understated, try `scale_se`."
    return Check(name, False, f"The model does not fit the {what}: {figures}. {missed} {suggestion}", squares, limit)


def check_misfit(kind: type[Kind], residuals: Residuals, probability: float | None) -> Check:
    """Each series is tested by itself. The check passes only if every one has been tested and has passed."""
    name = f"{kind.key}_fit"
    if probability is None:
        return disabled(name)
    checks = [
        _of_series(kind, f"{kind.label}s of {series}" if series else f"{kind.label}s", each, probability)
        for series, each in residuals.by_series().items()
    ]
    if len(checks) == 1:
        return checks[0]
    checks.sort(key=lambda check: ("failed", "not_made", "passed").index(check.status))
    return replace(checks[0], message=" ".join(check.message for check in checks))
