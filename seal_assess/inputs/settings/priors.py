"""An entry of the block `priors`, and one of the block `fixed`."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StringConstraints, TypeAdapter

from seal_assess.distributions import FORMS, Distribution, FormName
from seal_assess.family import Family
from seal_assess.reading.validation import NUMERIC, Number, Section

Source = Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000)]


class Prior(Section):
    mean: Number | None = Field(default=None, description="Default: the default prior's mean.")
    sd: Annotated[float, Field(ge=1e-12, le=1e30), NUMERIC] | None = Field(
        default=None, description="Default: the default."
    )
    distribution: FormName | None = Field(default=None, description="With that mean and sd. Default: normal.")
    source: Source | None = Field(default=None, description="Where this prior comes from. Advice shows it.")

    def over(self, default: Distribution | None) -> Distribution | None:
        """This prior, with what it leaves out taken from the default."""
        mean = default.mean if self.mean is None and default else self.mean
        sd = default.sd if self.sd is None and default else self.sd
        form = self.distribution or (default.form if default else "normal")
        return None if mean is None or sd is None else FORMS[form](mean, sd)


def form_fault(name: str, prior: Distribution, family: Family) -> str | None:
    """Why this parameter cannot have this prior."""
    low, high = prior.support
    values = f"between {low:g} and {high:g}" if high == 1 else f"above {low:g}"
    if not family.is_covered_by(prior):
        fitting = [form for form, kind in FORMS.items() if family.is_covered_by(kind(*prior))]
        return (
            f"a {prior.form} prior has only values {values}, but {name} may be {family.lower:g} to {family.upper:g}. "
            f"Use the distribution {' or '.join(fitting)}."
        )
    if not low < prior.mean < high:
        return (
            f"the mean is {prior.mean:g}, but that of a {prior.form} prior must be {values}. Give the mean on the "
            "natural scale."
        )
    if not prior.exists:
        return (
            f"a {prior.form} prior with a mean of {prior.mean:g} and an sd of {prior.sd:g} has an infinite density at "
            f"an end. Use an sd below {prior.largest_sd:.4g}, or another distribution."
        )
    return None


class SourcedValue(Section):
    value: Number
    source: Source | None = Field(default=None, description="Where this value comes from. Advice shows it.")


def _number_or_sourced(entry: Any) -> Any:
    if not isinstance(entry, Mapping):
        return TypeAdapter(Number).validate_python(entry)
    if "value" not in entry or not set(entry) <= {"value", "source"}:
        raise ValueError("must be a number, or a number with its source: {value: 0.1, source: some text}.")
    return SourcedValue.model_validate(entry)


Fixed = Annotated[float | SourcedValue, BeforeValidator(_number_or_sourced)]
