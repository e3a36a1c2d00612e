"""The program's own names, in words that a reader of the documents knows."""

from seal_assess.advice.result import Advice

_OPTIONS = {
    "zero": "No catch",
    "current": "Recent average catch",
    "equilibrium": "Equilibrium catch",
    "n70": "Stay above N70",
    "recovery": "Recovery to N70",
    "rebuilding": "Rebuilding",
    "pbr": "Potential biological removal (PBR)",
    "n_lim": "Stay above Nlim",
    "capped": "Capped catch",
    "procedure": "Management procedure",
}
_RULES = {"below_n_lim": "Below Nlim", "no_recent_survey": "No recent survey", "undetermined": "No status"}
DEFINITIONS = {
    "Pups and adults": "Pups are the seals born in the year. Adults are all seals aged one year or more.",
    "Adult equivalents": "The adults in a catch, plus the pups at a fixed rate of so many pups to one adult.",
    "95% interval": "The range that holds the true value with a probability of 95%, if the model is right.",
    "Nmax": "The stock size against which the status is judged. By default it is the largest estimated total.",
    "N70, N50 and Nlim": "70%, 50% and 30% of Nmax. Nlim is the limit below which no catch is advised.",
    "PBR": "Potential biological removal: a cautious formula for the catch, which is used when data are scarce.",
    "The cap": "This program's addition to the control rule. It lowers the rule's catch to one that is safe.",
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


def catch_name(advice: Advice) -> str:
    """A catch that the checks do not support is never called advised."""
    if advice.supported or advice.advised.total is None:
        return "advised catch"
    return {"rule": "rule's catch", "adopted": "adopted catch", "procedure": "procedure's catch"}[advice.set_by]


def rule_name(rule: str) -> str:
    return _RULES.get(rule, option_name(rule))
