"""The age-structured model of a config, in words."""

from collections.abc import Iterator

from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.prose import joined

_RATES = {"M0": "Pup mortality", "M1": "Adult mortality", "F": "Fecundity", "A": "Abortion"}
_ABSENT = {"F": "is taken as known", "A": "is zero"}
_EVEN_CHANGE = 6  # The code in which survival changes evenly with age.


def model_in_words(config: Config) -> str:
    settings = config.require(AgeStructuredSettings, "A report")
    sentences = [
        "This is the age-structured model of the 2023 ICES benchmark (ICES Scientific Reports 5:86), with pups and "
        f"ages 1 to {settings.ages}+. The catches are taken as exact."
    ]
    if len(config.data.pup_surveys):
        sentences.append("The pup surveys have normal errors.")
    if settings.submodel.latent:
        sentences.append("In the fit, the AR(1) terms are integrated out by the Laplace approximation.")
    return " ".join([*sentences, f"The version used here has the code {settings.model}."])


def _course(settings: AgeStructuredSettings, rate: str) -> str:
    """How a rate changes from year to year."""
    submodel = settings.submodel
    if not getattr(submodel, rate):
        return _ABSENT[rate]
    terms = []
    if any(rate in rates for _, rates in settings.acting_drivers.values()):
        terms.append("follows the drivers")
    if settings.density and rate in settings.density.rates:
        terms.append("depends on density")
    if rate in submodel.latent:
        terms.append("varies as an AR(1) process")
    return joined(terms) if terms else "is the same in all years"


def model_parts(config: Config) -> Iterator[str]:
    settings = config.require(AgeStructuredSettings, "A report")
    for rate, digit in settings.submodel._asdict().items():
        yield f"{_RATES[rate]} ({rate}{digit}) {_course(settings, rate)}."
    if settings.submodel.M1 == _EVEN_CHANGE:
        yield f"The survival of adults changes evenly from age 1 to age {settings.first_old_age}."
    elif settings.two_levels:
        yield f"Adult mortality has one level below age {settings.first_old_age}, and another from that age on."
    if settings.senescence:
        yield "Senescence adds a mortality that grows exponentially with age (Gompertz's law), the same in all years."
    names = {"resource": "The resource", "competitor": "The competitor"}
    names |= {f"others.{name}": f"The driver {name}" for name in settings.drivers.named}
    for key, (driver, rates) in settings.acting_drivers.items():
        lags = ", ".join(f"{getattr(driver.lag, rate)} for {rate}" for rate in rates)
        yield f"{names[key]} is {' and '.join(driver.series)}, with a lag of {lags}."
    if density := settings.density:
        yield f"Density acts on {joined(density.rates)}, with a power of {density.theta:g}."
    if settings.female_share != 0.5:
        yield f"{settings.female_share:.1%} of the mature seals are females."
    if settings.pup_survival:
        yield f"The survival of pups is multiplied by the series {settings.pup_survival.series}."
    if settings.catch_ages == "sampled":
        yield "The adults are caught in the pooled ages of the samples."
    yield from (each.description() for each in config.data.fitted if each.block)
