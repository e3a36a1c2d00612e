"""The block `mse`: operating models, the observations that will be made, and the procedures to test."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from seal_assess import limits
from seal_assess.inputs.settings.future import Future
from seal_assess.inputs.settings.of_kinds import OwnPlans, SamplingPlans
from seal_assess.observations.plans import Every, Spread
from seal_assess.reading.validation import NUMERIC, Amount, Count, KeyFault, Positive, Probability, Section, Share, Span

_KEYS = {
    "zero": (),
    "constant": ("total",),
    "assessed": ("changes", "option", "factor"),
    "pup_index": ("rate", "surveys", "reference", "closed_below", "full_above"),
}
Replicates = Annotated[int, Field(ge=1, le=limits.FITS), NUMERIC]


class Implementation(Section):
    factor: Annotated[float, Field(ge=0, le=100), NUMERIC] = Field(default=1.0, description="The catch over the quota.")
    cv: Spread = 0.0


class ProcedureSettings(OwnPlans):
    rule: Literal["zero", "constant", "assessed", "pup_index"]
    total: Amount | None = None
    changes: dict[str, Any] = Field(
        default={}, description="Changes to the config that the procedure fits, by key path."
    )
    option: Literal["advised", "capped", "pbr", "equilibrium", "n70"] = "advised"
    factor: Amount = 1.0
    rate: Amount | None = None
    surveys: Count = 3
    reference: Positive | None = None
    closed_below: Amount = Field(default=0.3, description="The share of its reference below which the index gives 0.")
    full_above: Amount = Field(default=0.7, description="The share from which it gives the whole rate.")
    pup_share: Share | None = Field(default=None, description="Default: as the catch was solved, or advice.pup_share.")
    review: Every | None = Field(default=None, description="Default: mse.review.")
    max_change: Amount | None = Field(default=None, description="The largest relative rise of the quota, such as 0.2.")
    replicates: Replicates | None = Field(default=None, description="Fewer than mse.replicates, for a slow procedure.")

    @model_validator(mode="after")
    def _keys_of_its_rule(self) -> Self:
        own = _KEYS[self.rule]
        of_some_rule = {key for keys in _KEYS.values() for key in keys}
        for key, field in type(self).model_fields.items():
            foreign = key != "rule" if self.rule == "zero" else key in of_some_rule and key not in own
            if foreign and getattr(self, key) != field.default:
                raise KeyFault(key, f"is not a key of the rule {self.rule}. Remove it, or change the rule.")
            if key in own and key in ("total", "rate") and getattr(self, key) is None:
                raise KeyFault(key, f"is missing, and the rule {self.rule} needs it. Add it.")
        if self.closed_below >= self.full_above:
            raise KeyFault("closed_below", f"must be below full_above, which is {self.full_above:g}. Both are shares.")
        return self


class MseSettings(SamplingPlans):
    years: Span = 50
    replicates: Replicates = 1000
    truth: Literal["posterior", "estimate"] = "posterior"
    operating_models: dict[str, dict[str, Any] | None] = Field(
        default={}, max_length=50, description="The reference set: named changes, by key path."
    )
    robustness: dict[str, dict[str, Any] | None] = Field(
        default={}, max_length=50, description="Further operating models, which are reported and decide nothing."
    )
    future: Future = Field(default_factory=Future)
    implementation: Implementation = Field(default_factory=Implementation)
    review: Every = Field(
        default=5, description="A procedure also runs when this many years have passed since it last ran."
    )
    risk: Probability = Field(default=0.05, description="The limit of added_risk and prob_halved.")
    procedures: dict[str, ProcedureSettings | None] = Field(default={}, max_length=50)

    @model_validator(mode="after")
    def _zero_is_zero(self) -> Self:
        if (zero := self.procedures.get("zero")) and zero.rule != "zero":
            raise KeyFault("procedures.zero", "is the name of the procedure with no catch. Use another.")
        reference = [name for name, changes in self.operating_models.items() if changes is not None] or ["base"]
        if both := [name for name in reference if self.robustness.get(name) is not None]:
            raise KeyFault(f"robustness.{both[0]}", "is also the name of a reference operating model. Use another.")
        return self
