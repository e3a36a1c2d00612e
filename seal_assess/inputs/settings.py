"""The keys of a config for the models that are fitted or sampled."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, field_validator, model_validator

from seal_assess.errors import suggest
from seal_assess.inputs import limits
from seal_assess.inputs.codes import RATES, Submodel, match_pattern, parse_code
from seal_assess.inputs.parameters import NAMES, PARAMETERS, Normal, family_of
from seal_assess.inputs.validation import (
    NUMERIC,
    Amount,
    KeyFault,
    Number,
    Positive,
    Probability,
    Section,
    Share,
    Span,
    Texts,
    Year,
    as_list,
)

Lag = Annotated[int, Field(ge=-100, le=100), NUMERIC]
Count = Annotated[int, Field(ge=1, le=1_000_000), NUMERIC]
_PARAMETER_KEYS: dict[str, Any] = {"propertyNames": {"enum": list(NAMES)}}


class Prior(Section):
    mean: Number | None = Field(default=None, description="Left out: the default prior's mean.")
    sd: Annotated[float, Field(ge=1e-12, le=1e30), NUMERIC] | None = Field(
        default=None, description="Left out: the default."
    )

    def over(self, default: Normal | None) -> Normal | None:
        """This prior, with what it leaves out taken from the default."""
        mean = default.mean if self.mean is None and default else self.mean
        sd = default.sd if self.sd is None and default else self.sd
        return None if mean is None or sd is None else Normal(mean, sd)


class Lags(Section):
    M0: Lag = 0
    M1: Lag = 0
    F: Lag = 0
    A: Lag = 0


def _lag_for_each_rate(value: Any) -> Any:
    if isinstance(value, Mapping | Lags):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 100 or value != int(value):
        raise ValueError(f"must be a whole number from -100 to 100, or one for each rate, not {value!r}.")
    return dict.fromkeys(RATES, value)


class Driver(Section):
    series: Texts = Field(min_length=1, description="A column of the stock's drivers, or a list to average.")
    lag: Annotated[Lags, BeforeValidator(_lag_for_each_rate, json_schema_input_type=int | Lags)] = Field(
        default_factory=Lags, description="Year y takes the value of y - lag. One number, or one for each rate."
    )


class Drivers(Section):
    resource: Driver | None = Field(default=None, description="Food: more of it helps the seals.")
    competitor: Driver | None = Field(default=None, description="A competitor: more of it harms the seals.")


class Catch(Section):
    pups: Amount = 0.0
    adults: Amount = 0.0


def _forecast_fecundity(value: Any) -> Any:
    if value in ("mean", "last") or (type(value) in (int, float) and 0 <= value <= 1):
        return value
    raise ValueError(f"must be 'mean', 'last' or a number from 0 to 1, not {value!r}.")


class Forecast(Section):
    years: Annotated[int, Field(ge=0, le=limits.FORECAST_YEARS), NUMERIC] = Field(
        default=16, description="Past the data."
    )
    catch: Catch | None = Field(default=None, description="The yearly catch after the last data year.")


class AgeStructuredForecast(Forecast):
    from_year: Year | None = Field(
        default=None, description="From this year, known fecundity takes its forecast value."
    )
    fecundity: Annotated[Literal["mean", "last"] | float, BeforeValidator(_forecast_fecundity)] = "mean"


class ListedOption(Section):
    name: str | None = None
    pups: Amount | None = None
    adults: Amount | None = None
    total: Amount | None = None
    pup_share: Share | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        by_class = self.pups is not None or self.adults is not None
        if by_class == (self.total is not None) or (by_class and self.pup_share is not None):
            raise ValueError("give either pups and adults, or a total and a pup_share.")
        return self


_STANDARD_OPTIONS = ("zero", "current", "equilibrium", "n70", "recovery", "rebuilding", "pbr")


class AdviceSettings(Section):
    year: Year | None = Field(default=None, description="The year from which the age of a survey is counted.")
    base_year: Year | None = Field(default=None, description="The year that D starts from.")
    horizon: Span = 15
    pup_share: Share = Field(default=0.0, description="The share of pups in a solved catch.")
    probability: Probability = Field(default=0.8, description="Of being above N70 at the horizon, in the N70 option.")
    r_max: Annotated[float, Field(gt=0, le=1), NUMERIC] = 0.12
    recovery_factor: Share = 0.5
    cv: Literal["total", "summed"] = Field(default="total", description="Which CV PBR takes.")
    current_years: Span = Field(default=5, description="The current catch is the mean of this many years.")
    pups_per_adult: Positive = Field(default=2.0, description="How many pups count as one adult in the quota.")
    accurate_cv: Positive = 0.3
    recent_years: Annotated[int, Field(ge=0, le=limits.DATA_YEARS), NUMERIC] = 5
    surveys_needed: Count = 3
    recovery_probability: Probability = Field(default=0.8, description="For a stock between N50 and N70.")
    recovery_years: Span = 10
    rebuilding_probability: Probability = Field(default=0.95, description="For a stock between Nlim and N50.")
    rebuilding_years: Span = 10
    rebuilding_target: Literal["n_70", "n_50"] = "n_70"
    options: tuple[ListedOption, ...] = Field(default=(), max_length=50, description="Further catches to evaluate.")

    @property
    def named_options(self) -> dict[str, ListedOption]:
        return {option.name or f"option_{number}": option for number, option in enumerate(self.options, 1)}

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        if len(self.named_options) < len(self.options) or set(self.named_options) & set(_STANDARD_OPTIONS):
            raise KeyFault(
                "options", f"give each option a name of its own, and none of {', '.join(_STANDARD_OPTIONS)}."
            )
        return self


def _known_patterns(patterns: tuple[str, ...]) -> tuple[str, ...]:
    for pattern in patterns:
        match_pattern(pattern)
    return patterns


class SweepSettings(Section):
    models: Annotated[Texts, AfterValidator(_known_patterns)] = Field(
        default=(), description="Codes, patterns, or 'all'."
    )
    lags: Annotated[tuple[Lag, ...], BeforeValidator(as_list, json_schema_input_type=int | list[int])] = ()
    vary: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(
        default={}, description="Key paths and their values."
    )
    variants: dict[str, dict[str, Any]] = Field(default={}, description="Named sets of changes, by key path.")


class AgeSampleSettings(Section):
    likelihood: Literal["dirichlet-multinomial", "multinomial"] = "dirichlet-multinomial"
    selectivity: Literal["logistic", "none"] = "logistic"
    first_age: Annotated[int, Field(ge=1, le=18), NUMERIC] = Field(default=1, description="Younger seals are left out.")
    exclude_years: Annotated[tuple[Year, ...], BeforeValidator(as_list, json_schema_input_type=int | list[int])] = ()


class SampleSettings(Section):
    chains: Annotated[int, Field(ge=2, le=64), NUMERIC] = 4
    draws: Annotated[int, Field(ge=10, le=100_000), NUMERIC] = Field(
        default=2500, description="After warm-up, per chain."
    )
    tune: Annotated[int, Field(ge=10, le=100_000), NUMERIC] = Field(default=1000, description="Warm-up, in each chain.")
    target_accept: Probability = Field(default=0.99, description="Higher means shorter steps and fewer divergences.")


class SensitivitySettings(Section):
    years: Annotated[tuple[Span, ...], BeforeValidator(as_list, json_schema_input_type=int | list[int])] = Field(
        default=(4, 20), min_length=1, max_length=20
    )
    step: Annotated[float, Field(ge=1e-6, le=0.5), NUMERIC] = Field(default=0.01, description="Taken up and down.")


class BaseSettings(Section):
    stock: str = Field(min_length=1, description="A folder, relative to the config, or a bundled stock's name.")
    model: str


class SurveyedSettings(BaseSettings):
    """What the two models that use pup surveys have in common."""

    first_year: Year | None = Field(default=None, description="Earlier catches and observations are dropped.")
    last_year: Year | None = Field(default=None, description="Nothing dated later touches the fit.")
    forecast: Forecast = Field(default_factory=Forecast)
    advice: AdviceSettings = Field(default_factory=AdviceSettings)
    sample: SampleSettings = Field(default_factory=SampleSettings)


class AgeStructuredSettings(SurveyedSettings):
    model: Annotated[str, WithJsonSchema({"type": "string", "pattern": "^[Mm]0"})] = Field(
        description="A submodel code, such as M01-M11-F0-A4."
    )
    ar_start: Year | None = Field(default=None, description="The AR(1) terms are zero up to and including this year.")
    scale_se: str | None = Field(default=None, description="The survey method whose standard errors kappa scales.")
    fecundity: Annotated[float, Field(gt=0, le=1), NUMERIC] | None = Field(
        default=None, description="A constant, for F0."
    )
    ogive: Year | None = Field(default=None, description="Use only the maturity ogive whose period holds this year.")
    drivers: Drivers = Field(default_factory=Drivers)
    priors: dict[str, Prior | None] = Field(
        default={}, description="null removes a prior.", json_schema_extra=_PARAMETER_KEYS
    )
    start: dict[str, Number | None] = Field(default={}, json_schema_extra=_PARAMETER_KEYS)
    fixed: dict[str, Number | None] = Field(default={}, json_schema_extra=_PARAMETER_KEYS)
    forecast: AgeStructuredForecast = Field(default_factory=AgeStructuredForecast)
    age_samples: AgeSampleSettings | None = Field(
        default=None, description="{} adds the stock's age samples to the fit."
    )
    sweep: SweepSettings = Field(default_factory=SweepSettings)
    sensitivity: SensitivitySettings = Field(default_factory=SensitivitySettings)

    @field_validator("model")
    @classmethod
    def _standard_code(cls, code: str) -> str:
        return str(parse_code(code))

    @field_validator("priors", "start", "fixed")
    @classmethod
    def _known_parameters(cls, entries: dict[str, Any]) -> dict[str, Any]:
        for name, entry in entries.items():
            if name not in NAMES:
                raise KeyFault(name, f"is not a parameter. {suggest(name, NAMES)}")
            family = family_of(name)
            if isinstance(entry, Prior) and entry.over(family.prior) is None:
                raise KeyFault(name, "has no default prior, so give both mean and sd.")
            if isinstance(entry, float) and not family.lower <= entry <= family.upper:
                raise KeyFault(name, f"{entry:g} is out of bounds. Use {family.lower:g} to {family.upper:g}.")
        return entries

    @property
    def submodel(self) -> Submodel:
        return parse_code(self.model)

    def prior(self, name: str) -> Normal | None:
        """A parameter's prior: the default, then its family's entry, then its own."""
        default = prior = family_of(name).prior
        for key in dict.fromkeys((PARAMETERS[name], name)):
            if key in self.priors:
                entry = self.priors[key]
                prior = entry.over(prior or default) if entry else None
        return prior


_LESLIE_PRIORS = {
    "P_init": Normal(3e5, 5e4),
    "A_init": Normal(1e6, 1e5),
    "logit_delta": Normal(2.2, 0.5),
    "logit_kappa": Normal(1.4, 0.5),
    "logit_phi": Normal(-0.4, 0.5),
    "log_rho": Normal(-4, 0.5),
}


class LeslieSettings(SurveyedSettings):
    model: Literal["leslie"]
    priors: dict[str, Prior] = Field(default={}, json_schema_extra={"propertyNames": {"enum": list(_LESLIE_PRIORS)}})

    @field_validator("priors")
    @classmethod
    def _known_priors(cls, entries: dict[str, Prior]) -> dict[str, Prior]:
        for name in entries:
            if name not in _LESLIE_PRIORS:
                raise KeyFault(name, f"is not a prior of the Leslie model. {suggest(name, _LESLIE_PRIORS)}")
        return entries

    @property
    def all_priors(self) -> dict[str, Normal]:
        return {name: self.prior(name) for name in _LESLIE_PRIORS}

    def prior(self, name: str) -> Normal:
        return self.priors.get(name, Prior()).over(_LESLIE_PRIORS[name]) or _LESLIE_PRIORS[name]
