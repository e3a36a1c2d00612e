"""The program's own names, in words that a reader of the documents knows."""

import re

from seal_assess.advice.alternatives.record import Alternative
from seal_assess.inputs.settings.codes import RATES
from seal_assess.observations.kinds import all_kinds

_OPTIONS = {
    "zero": "No catch",
    "current": "Recent average catch",
    "equilibrium": "Equilibrium catch",
    "n70": "Stay above N70",
    "recovery": "Recovery to N70",
    "rebuilding": "Rebuilding",
    "pbr": "Potential biological removal (PBR)",
    "n_lim": "Stay above Nlim",
    "procedure": "Management procedure",
}
_RULES = {"below_n_lim": "Below Nlim", "no_recent_survey": "No recent survey", "undetermined": "No status"}
_PARAMETERS = {
    "N_init": "adults in the starting year",
    "M0": "pup mortality",
    "M1": "adult mortality",
    "M_old": "mortality of old seals",
    "F": "fecundity",
    "A": "abortion rate",
    "fecundity": "fecundity",
    "female_share": "share of females",
    "kappa": "factor on the survey errors",
    "maturity_age": "age at maturity",
    "maturity_slope": "steepness of the maturity curve",
}
_TERMS_OF_A_RATE = {
    "beta_res": "effect of food on",
    "beta_comp": "effect of the competitor on",
    "beta_dens": "effect of density on",
    "phi": "autocorrelation of",
    "sigma": "yearly variation in",
}
_ANOTHER_OPTIMUM = "Another solution may fit the data as well or better, and may give a different quota."
# For each check: its title, and what its failure means.
_CHECKS = {
    "catch_guard": ("Catches within the stock", "In some year the catch is larger than the modelled stock."),
    "gradient": ("Convergence of the fit", "The search for the best fit did not finish."),
    "hessian": ("Determined parameters", "The data do not determine all the parameters."),
    "bounds": (
        "Parameters within their limits",
        "A parameter is at the end of its allowed range, so the uncertainty is understated.",
    ),
    "starts": ("Agreement between searches", _ANOTHER_OPTIMUM),
    "jitter": ("Search for a better fit", _ANOTHER_OPTIMUM),
    **{
        f"{kind.key}_fit": (
            f"Fit to the {kind.label}s",
            f"The model does not follow the {kind.label}s. The true uncertainty is therefore larger than shown, and a "
            "catch is less safe than its probabilities say.",
        )
        for kind in all_kinds()
    },
    "precision": (
        "Precision",
        "The estimate is too uncertain to say how large the stock is against its reference size.",
    ),
    "plausible_rates": (
        "Plausible birth and death rates",
        "The model needs birth or death rates that no real stock is known to have, so its stock size is doubtful.",
    ),
    "prior_dependence": (
        "Stock size under another assumed starting stock",
        "The estimated stock changes greatly with an assumption about its size in the first year. Any catch figure "
        "therefore reflects that assumption more than the data.",
    ),
    "rhat": ("Agreement between chains", "The simulation of the uncertainty did not settle."),
    "ess": ("Number of effective draws", "The simulation of the uncertainty was too short."),
    "divergences": ("Accuracy of the sampler", "The simulation of the uncertainty may have missed some possibilities."),
    "posterior": (
        "Simulation of the uncertainty",
        "The simulation of the uncertainty did not settle, so no reliable probabilities can be given.",
    ),
    "sustainable": (
        "Sustainability of the advised catch",
        "Under the advised catch, the risk that the stock falls below Nlim is higher than is accepted.",
    ),
    "solutions": (
        "Separate solutions",
        "The data allow several solutions, and the advice does not take all of them into account.",
    ),
    "status_robust": (
        "Status under other assumptions",
        "Under another assumption, the stock's share of Nmax is very different, or on the other side of Nlim, or "
        "could not be calculated. The status is therefore not determined by the data.",
    ),
    "quota_robust": (
        "Advised catch under other assumptions",
        "Under another assumption, the risk that the advised catch leaves the stock below Nlim is too high, or could "
        "not be calculated.",
    ),
    "retrospective": (
        "Stability as new surveys arrive",
        "Earlier estimates were revised substantially when new surveys arrived. The next survey may do the same.",
    ),
}
DEFINITIONS = {
    "Pups and adults": "Pups are the seals born in the year. Adults are all seals aged one year or more.",
    "95% interval": "The range that holds the true value with a probability of 95%, if the model is right.",
    "Nmax": "The stock size against which the status is judged. By default it is the largest estimated total.",
    "N70, N50 and Nlim": "70%, 50% and 30% of Nmax. Nlim is the limit below which no catch is advised.",
    "PBR": "Potential biological removal: a cautious formula for the catch, which is used when data are scarce.",
    "Prior": "What is assumed about a parameter before the data are seen, given as a mean and a standard deviation.",
    "Fit and posterior": "The fit is the single best set of parameter values. The posterior is the whole distribution "
    "of plausible values, and is simulated by drawing from it.",
    "Monte Carlo (MC) error": "The error that comes from using a limited number of draws.",
    "Driver": "A yearly series, such as a fish stock, that affects a birth or death rate in the model.",
    "AR(1)": "A first-order autoregressive process: random variation in which one year resembles the year before.",
    "CV, se and sd": "Coefficient of variation, standard error and standard deviation.",
    "AIC": "Akaike's information criterion. Among models of the same data, a lower value is better.",
}


def option_name(name: str) -> str:
    return _OPTIONS.get(name, name)


def parameter_name(name: str) -> str:
    """Empty for a parameter that has no description."""
    family, _, rate = name.rpartition("_")
    if name in _PARAMETERS:
        return _PARAMETERS[name]
    if rate in RATES and (family in _TERMS_OF_A_RATE or family.startswith("beta_")):
        term = _TERMS_OF_A_RATE.get(family, f"effect of {family.removeprefix('beta_')} on")
        return f"{term} {_PARAMETERS[rate].replace('abortion rate', 'abortion')}"
    prefix, _, series = name.partition("_")
    return {"q": f"share of the stock counted by {series}", "sd": f"error of the index {series}"}.get(prefix, "")


def rule_name(rule: str) -> str:
    return _RULES.get(rule, option_name(rule))


def alternative_name(alternative: Alternative) -> str:
    words = alternative.change
    if alternative.parameter and (parameter := parameter_name(alternative.parameter)):
        words = f"no assumption about the {parameter}"
    return words[:1].upper() + words[1:]


def check_title(name: str) -> str:
    return _CHECKS[name][0] if name in _CHECKS else name.replace("_", " ").capitalize()


def failure_meaning(name: str) -> str:
    return _CHECKS[name][1] if name in _CHECKS else "The full report has the details."


def with_check_titles(text: str) -> str:
    """Names such as survey_fit give way to the titles."""
    names = "|".join(name for name in _CHECKS if "_" in name)
    return re.sub(rf"\b({names})\b", lambda found: f"the check \u201c{check_title(found[0])}\u201d", text)
