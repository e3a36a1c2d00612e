"""The check that the 2023 benchmark's model failed: does the stock follow the width of the prior on N_init?"""

from dataclasses import replace

from seal_assess.inference.checks import Check
from seal_assess.inference.fit import Fit, estimates_of, failure_reason, n_max, refit

NAME = "prior_dependence"
_WIDENING = 10
LIMIT = 0.2


def _compare(fit: Fit, wider: Fit) -> Check:
    if not wider.converged:
        message = "The estimate may rest on the N_init prior, since with that prior ten times wider the fit fails."
        return Check(NAME, False, f"{message} {failure_reason(wider)}")
    pairs = {
        f"the {fit.config.data.last_year} stock": (fit.at("total").estimate, wider.at("total").estimate),
        "Nmax": (n_max(fit), n_max(wider)),
    }
    moves = " and ".join(f"{name} from {a:,.0f} to {b:,.0f} ({b / a - 1:+.0%})" for name, (a, b) in pairs.items())
    passed = all(abs(after / before - 1) <= LIMIT for before, after in pairs.values())
    verdict = (
        "The estimate does not rest on the N_init prior"
        if passed
        else ("The data do not fix the size of this stock, which follows the N_init prior")
    )
    return Check(NAME, passed, f"{verdict}: a ten times wider prior moves {moves}, against a limit of {LIMIT:.0%}.")


def check_fit(fit: Fit) -> Fit:
    """The fit, with the check of prior dependence added to its checks."""
    if any(check.name == NAME for check in fit.checks):
        return fit
    prior, wider = fit.priors.get("N_init"), None
    if not fit.converged:
        check = Check(NAME, False, "Not tested, since there is no valid fit.")
    elif prior is None:
        check = Check(NAME, True, f"Not tested: N_init {'is fixed' if 'N_init' in fit.fixed else 'has no prior'}.")
    else:
        config = fit.config.with_changes({"priors.N_init": {"mean": prior.mean, "sd": min(_WIDENING * prior.sd, 1e30)}})
        wider = refit(config, fit.starts, fit.seed, estimates_of(fit))
        check = _compare(fit, wider)
    return replace(fit, checks=(*fit.checks, check), wider_prior=wider)
