"""The block `advice`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, field_validator, model_validator

from seal_assess import limits
from seal_assess.errors import suggest
from seal_assess.inputs.settings.forecast import WrittenPlan
from seal_assess.reading.validation import (
    NUMERIC,
    Amount,
    Count,
    KeyFault,
    Positive,
    Probability,
    Section,
    Share,
    Span,
    Year,
)

_STANDARD_OPTIONS = ("zero", "current", "equilibrium", "n70", "recovery", "rebuilding", "pbr")
LARGEST_SUSTAINABLE = "n_lim"
CAPPED = "capped"


class ListedOption(Section):
    name: str | None = None
    pups: Amount | None = None
    adults: Amount | None = None
    total: Amount | None = None
    pup_share: Share | None = None
    by_year: dict[Year, Amount] | None = Field(
        default=None, min_length=1, description="In place of `total`: each holds until the next year that is listed."
    )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        by_class = self.pups is not None or self.adults is not None
        forms = by_class + (self.total is not None) + (self.by_year is not None)
        if forms != 1 or (by_class and self.pup_share is not None):
            raise ValueError("give either pups and adults, or a total and a pup_share, or by_year and a pup_share.")
        return self


class Adopted(Section):
    """The option that the group advises in place of the control rule's."""

    option: str = Field(description="A standard catch option, or the name of one under `options`.")
    reason: str = Field(description="Why the group chose it. The advice sheet prints this.")

    @field_validator("reason")
    @classmethod
    def _not_blank(cls, reason: str) -> str:
        if not reason.strip():
            raise ValueError("is empty. Say why the group advises this option in place of the control rule's.")
        return " ".join(reason.split())


def _number_or_period(value: Any) -> Any:
    if isinstance(value, str) and value.isalpha():
        if value.upper() != "K":
            raise ValueError(
                f"must be a number of seals, a period such as {{from: 1980, to: 2000}}, or K, not {value!r}."
            )
        return "K"
    if not isinstance(value, Mapping):
        return TypeAdapter(Positive).validate_python(value)
    if not value or not set(value) <= {"from", "to"}:
        raise ValueError("must be a number of seals, or a period such as {from: 1980, to: 2000}.")
    period = TypeAdapter(dict[str, Year]).validate_python(value)
    if period.get("from", 0) > period.get("to", limits.LAST_YEAR):
        raise ValueError("ends before it starts. Swap `from` and `to`.")
    return period


class AdviceSettings(Section):
    method: Literal["posterior", "fit"] = Field(
        default="posterior",
        description="Where the probabilities come from. fit is approximate, and is the default if uncertainty is set.",
    )
    uncertainty: Literal["joint", "normal"] = Field(
        default="joint", description="joint takes Nmax as estimated too; normal holds it at its estimate."
    )
    n_max: (
        Annotated[float | Literal["K"] | dict[Literal["from", "to"], int], BeforeValidator(_number_or_period)] | None
    ) = Field(default=None, description="A number of seals, K, or the period in which to look for the largest stock.")
    first_catch_year: Year | None = Field(default=None, description="The first year of the advised catch.")
    interim_catch: WrittenPlan | None = Field(
        default=None, description="The catch in the years before first_catch_year. The default is the current catch."
    )
    trend_surveys: Annotated[int, Field(ge=2, le=limits.DATA_YEARS), NUMERIC] = Field(
        default=3, description="The trend in pups is over this many surveys."
    )
    year: Year | None = Field(default=None, description="The year from which the age of a survey is counted.")
    base_year: Year | None = Field(default=None, description="The year that D starts from.")
    horizon: Span = 15
    pup_share: Share = Field(default=0.0, description="The share of pups in a solved catch.")
    probability: Probability = Field(
        default=0.8, description="The probability of being above N70 at the horizon that the N70 option must reach."
    )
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
    adopted: Adopted | None = Field(default=None, description="The option to advise in place of the control rule's.")
    alternatives: dict[str, dict[str, Any] | None] = Field(
        default={}, max_length=50, description="Named changes, by key path, under which the advice is repeated."
    )

    what_if: dict[str, dict[str, Any] | None] = Field(
        default={}, max_length=20, description="Named changes to `forecast` and `advice`, each shown beside the advice."
    )
    cap: bool = Field(default=True, description="Whether the rule's catch is lowered to one that passes the checks.")
    withhold_status: str | None = Field(default=None, description="Why the advice sheet gives no status.")
    sections: dict[str, str] = Field(
        default={}, max_length=20, description="The group's own text, by heading. It is printed after the advice."
    )

    @field_validator("withhold_status", mode="before")
    @classmethod
    def _a_reason(cls, reason: Any) -> Any:
        if isinstance(reason, bool) or (isinstance(reason, str) and not reason.strip()):
            raise ValueError("must be the reason, in words, which the advice sheet prints. Or remove the key.")
        return " ".join(reason.split()) if isinstance(reason, str) else reason

    @field_validator("sections")
    @classmethod
    def _with_text(cls, sections: dict[str, str]) -> dict[str, str]:
        if not all(heading.strip() and text.strip() for heading, text in sections.items()):
            raise ValueError("has an empty heading or an empty text. Write `Heading: text`, or remove that entry.")
        return sections

    def free_name(self, name: str) -> str:
        """For an option that the program adds. One of the user's may already have the usual name."""
        while name in self.named_options:
            name += "_solved"
        return name

    @property
    def named_options(self) -> dict[str, ListedOption]:
        return {option.name or f"option_{number}": option for number, option in enumerate(self.options, 1)}

    @model_validator(mode="before")
    @classmethod
    def _fit_if_uncertainty_is_set(cls, values: Any) -> Any:
        """Such a config asks for one of the fit's two approximations."""
        if isinstance(values, Mapping) and "uncertainty" in values:
            return {"method": "fit", **values}
        return values

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        if len(self.named_options) < len(self.options) or set(self.named_options) & set(_STANDARD_OPTIONS):
            raise KeyFault(
                "options", f"give each option a name of its own, and none of {', '.join(_STANDARD_OPTIONS)}."
            )
        known = (*_STANDARD_OPTIONS, LARGEST_SUSTAINABLE, *self.named_options)
        if self.adopted and self.adopted.option not in known:
            raise KeyFault(
                "adopted.option",
                f"'{self.adopted.option}' is not a catch option. {suggest(self.adopted.option, known)}",
            )
        if self.adopted and (listed := self.named_options.get(self.adopted.option)) and listed.by_year:
            raise KeyFault("adopted.option", "names a catch by year, which cannot be adopted. Adopt a constant catch.")
        return self
