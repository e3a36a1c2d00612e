"""The parameters in words, for a reader who does not know their symbols."""

from seal_assess.inputs.settings.codes import RATES

_RATES = {"M0": "pup mortality", "M1": "adult mortality", "F": "fecundity", "A": "abortion"}
_PARAMETERS = {
    **_RATES,
    "A": "abortion rate",
    "N_init": "adults in the starting year",
    "M_old": "mortality of old seals",
    "fecundity": "fecundity",
    "female_share": "share of females",
    "kappa": "factor on the survey errors",
    "maturity_age": "age at maturity",
    "maturity_slope": "steepness of the maturity curve",
    "senescence_age": "age at which senescence adds 0.1 to mortality",
    "senescence_slope": "steepness of senescence",
}
_TERMS_OF_A_RATE = {
    "beta_res": "effect of food on",
    "beta_comp": "effect of the competitor on",
    "beta_dens": "effect of density on",
    "phi": "autocorrelation of",
    "sigma": "yearly variation in",
}


def parameter_name(name: str) -> str:
    """Empty for a parameter that has no description."""
    family, _, rate = name.rpartition("_")
    if name in _PARAMETERS:
        return _PARAMETERS[name]
    if rate in RATES and (family in _TERMS_OF_A_RATE or family.startswith("beta_")):
        term = _TERMS_OF_A_RATE.get(family, f"effect of {family.removeprefix('beta_')} on")
        return f"{term} {_RATES[rate]}"
    prefix, _, series = name.partition("_")
    return {"q": f"share of the stock counted by {series}", "sd": f"error of the index {series}"}.get(prefix, "")


def parameter_in_words(name: str) -> str:
    return f"the {parameter_name(name) or f'parameter {name}'}"
