"""The keys of a config for the age-structured model."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, WithJsonSchema, field_validator, model_validator

from seal_assess import limits
from seal_assess.distributions import Distribution
from seal_assess.errors import suggest
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.codes import RATES, Submodel, parse_code
from seal_assess.inputs.settings.drivers import Density, Driver, Drivers, PupSurvival
from seal_assess.inputs.settings.forecast import AgeStructuredForecast
from seal_assess.inputs.settings.monitoring import MonitoringSettings
from seal_assess.inputs.settings.mse import MseSettings
from seal_assess.inputs.settings.of_kinds import Blocks
from seal_assess.inputs.settings.parameters import FAMILIES, NAMES, entry_for, family_name, family_of, group_of
from seal_assess.inputs.settings.priors import Fixed, Prior, SourcedValue, form_fault
from seal_assess.inputs.settings.studies import SensitivitySettings, SweepSettings
from seal_assess.observations.age_samples import AgeSamples
from seal_assess.observations.kind import Kind, Options
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.pregnancy import PregnancyCounts
from seal_assess.reading.columns import USUAL_AGES
from seal_assess.reading.validation import NUMERIC, KeyFault, Number, Year

# Blocks that only their own study reads.
OTHER_STUDIES = ("ensemble", "mse", "monitoring", "sweep", "sensitivity")
_OLD_AGE = 7  # As in the benchmark.
_LISTED = {"enum": list(NAMES)}
_CHOSEN = "|".join(name.removesuffix("<name>") for name in FAMILIES if name.endswith("<name>"))
# The first choice gives an editor its completions. The second admits the parameters that a user names.
_PARAMETER_KEYS: dict[str, Any] = {
    "anyOf": [{"propertyNames": _LISTED}, {"propertyNames": {"anyOf": [_LISTED, {"pattern": f"^({_CHOSEN})"}]}}]
}


class AgeStructuredSettings(Blocks, SurveyedSettings):
    model: Annotated[str, WithJsonSchema({"type": "string", "pattern": "^[Mm]0"})] = Field(
        description="A submodel code, such as M01-M11-F0-A4."
    )
    ar_start: Year | None = Field(default=None, description="The AR(1) terms are zero up to and including this year.")
    scale_se: str | None = Field(
        default=None, description="The survey method whose standard errors kappa scales, or all."
    )
    fecundity: Annotated[float, Field(gt=0, le=1), NUMERIC] | None = Field(
        default=None, description="A constant, for F0."
    )
    ogive: Year | None = Field(default=None, description="Use only the maturity ogive whose period includes this year.")
    drivers: Drivers = Field(default_factory=Drivers)
    density: Density | None = Field(default=None, description="Density dependence in some rates.")
    ages: Annotated[int, Field(ge=8, le=limits.AGES), NUMERIC] = Field(
        default=USUAL_AGES, description="The age of the plus group."
    )
    senescence: bool = Field(default=False, description="Whether mortality rises with old age.")
    old_age: Annotated[int, Field(ge=2, le=limits.AGES), NUMERIC] | None = Field(
        default=None, description="From this age the mortality is M_old."
    )
    female_share: Annotated[float, Field(gt=0, le=1), NUMERIC] = Field(default=0.5, description="Of the mature seals.")
    pup_survival: PupSurvival | None = Field(default=None, description="A known yearly factor on the pups' survival.")
    catch_ages: Literal["pro_rata", "sampled"] = Field(default="pro_rata", description="The ages of the adult catch.")
    priors: dict[str, Prior | None] = Field(
        default={}, description="null removes a prior.", json_schema_extra=_PARAMETER_KEYS
    )
    start: dict[str, Number | None] = Field(default={}, json_schema_extra=_PARAMETER_KEYS)
    fixed: dict[str, Fixed | None] = Field(default={}, json_schema_extra=_PARAMETER_KEYS)
    forecast: AgeStructuredForecast = Field(default_factory=AgeStructuredForecast)
    sweep: SweepSettings = Field(default_factory=SweepSettings)
    mse: MseSettings = Field(default_factory=MseSettings)
    monitoring: MonitoringSettings = Field(default_factory=MonitoringSettings)
    sensitivity: SensitivitySettings = Field(default_factory=SensitivitySettings)

    @field_validator("model")
    @classmethod
    def _standard_code(cls, code: str) -> str:
        return str(parse_code(code))

    @field_validator("priors", "start", "fixed")
    @classmethod
    def _known_parameters(cls, entries: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        others = info.data["drivers"].others if "drivers" in info.data else {}
        names = [*NAMES, *(f"beta_{name}{rate}" for name in others for rate in ("", *(f"_{rate}" for rate in RATES)))]
        for kind in all_kinds():
            if block := info.data.get(kind.name) if kind.block else None:
                names += kind.own_parameters(block)
            else:
                # A change may remove the whole block. A note then says that these entries are not used.
                names += [name for name in entries if family_name(name) in kind.families and "<" not in name]
        for name, entry in entries.items():
            if name not in names:
                raise KeyFault(name, f"is not a parameter. {suggest(name, names)}")
            family = family_of(name)
            if isinstance(entry, Prior) and entry.over(family.prior) is None:
                raise KeyFault(name, "has no default prior, so give both mean and sd.")
            value = entry.value if isinstance(entry, SourcedValue) else entry
            if isinstance(value, float) and not family.lower <= value <= family.upper:
                raise KeyFault(name, f"{value:g} is out of bounds. Use {family.lower:g} to {family.upper:g}.")
        return entries

    @model_validator(mode="after")
    def _on_estimated_rates(self) -> Self:
        acting = {f"drivers.others.{name}": each.rates for name, each in self.drivers.named.items()}
        for key, rates in (acting | ({"density": self.density.rates} if self.density else {})).items():
            if known := [rate for rate in rates if not getattr(self.submodel, rate)]:
                suggestion = f"Take it off the list, or use a code with {known[0]}1 to {known[0]}4."
                raise KeyFault(f"{key}.rates", f"lists {known[0]}, which {self.model} does not estimate. {suggestion}")
        return self

    @model_validator(mode="after")
    def _possible_priors(self) -> Self:
        for name in self.priors:
            if (prior := self.prior(name)) and (fault := form_fault(name, prior, family_of(name))):
                raise KeyFault(f"priors.{name}", fault)
        return self

    @model_validator(mode="after")
    def _within_the_ages(self) -> Self:
        samples, counts = getattr(self, AgeSamples.name), getattr(self, PregnancyCounts.name)
        # Each key's value, and how many ages must be left above it.
        chosen = {
            "old_age": (self.old_age, 0),
            f"{PregnancyCounts.name}.plus_age": (counts and counts.plus_age, 0),
            f"{AgeSamples.name}.first_age": (samples and samples.first_age, 2),
            f"{AgeSamples.name}.last_age": (samples and samples.last_age, 1),
        }
        for key, (age, room) in chosen.items():
            if age and age > self.ages - room:
                raise KeyFault(
                    key,
                    f"is {age}, but the model has {self.ages} ages. Use at most {self.ages - room}, or raise `ages`.",
                )
        return self

    @property
    def two_levels(self) -> bool:
        """Whether old seals have a mortality of their own."""
        return self.submodel.M1 >= 5 or self.old_age is not None

    @property
    def first_old_age(self) -> int:
        return self.old_age or _OLD_AGE

    @property
    def estimates_maturity(self) -> bool:
        counts = getattr(self, PregnancyCounts.name)
        return counts is not None and counts.maturity == "estimated"

    def options_for(self, kind: type[Kind]) -> Options:
        block = getattr(self, kind.name) if kind.block else None
        fixed = {name: value for name in self.fixed if (value := self.fixed_value(name)) is not None}
        priors = {name: self.prior(name) for name in self.priors}
        if self.submodel.F:
            return Options(block, self.scale_se, fixed, priors, "estimated", self.ages)
        return Options(block, self.scale_se, fixed, priors, "unused" if self.fecundity else "from_table", self.ages)

    @property
    def acting_drivers(self) -> dict[str, tuple[Driver, Sequence[str]]]:
        """By their keys: the drivers that reach this submodel, and their rates."""
        roles = {
            role: (driver, self.submodel.driven) for role, driver in self.drivers.roles.items() if self.submodel.driven
        }
        return {**roles, **{f"others.{name}": (driver, driver.rates) for name, driver in self.drivers.named.items()}}

    @property
    def submodel(self) -> Submodel:
        return parse_code(self.model)

    def fixed_value(self, name: str) -> float | None:
        entry = entry_for(name, self.fixed)
        return entry.value if isinstance(entry, SourcedValue) else entry

    def prior(self, name: str) -> Distribution | None:
        """A parameter's prior: the default, then its family's entry, then its own."""
        default = prior = family_of(name).prior
        for key in dict.fromkeys((group_of(name), name)):
            if key in self.priors:
                entry = self.priors[key]
                prior = entry.over(prior or default) if entry else None
        return prior

    def prior_source(self, name: str) -> str | None:
        """A family's source speaks only for the family's figures."""
        own = self.priors.get(name)
        of_family = self.priors.get(group_of(name))
        if own and (own.source or own.mean is not None or own.sd is not None or own.distribution):
            return own.source or None
        return (of_family and of_family.source) or None
