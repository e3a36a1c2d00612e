"""The keys that the kinds of observation add to a config. Each class is a base of the section that has them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, Field, ValidationError, create_model

from seal_assess.observations.kinds import all_kinds
from seal_assess.reading.validation import KeyFault, Probability, Section, in_words


def _keys_of(plan: type[Section]) -> Callable[[dict[str, Any]], dict[str, Any]]:
    def checked(values: dict[str, Any]) -> dict[str, Any]:
        try:
            return plan.model_validate(values).model_dump(mode="json", exclude_unset=True)
        except ValidationError as error:
            path, message = in_words(plan, error.errors()[0])
            raise KeyFault(".".join(map(str, path)), message) from None

    return checked


_blocks: dict[str, Any] = {}
_limits: dict[str, Any] = {}
_plans: dict[str, Any] = {}
_own_plans: dict[str, Any] = {}
_collected: dict[str, Any] = {}
for _kind in all_kinds():
    _own_plan = Field(default=None, description="The keys given here replace those of the operating model's plan.")
    _own_plans[_kind.plan_key()] = Annotated[dict[str, Any], AfterValidator(_keys_of(_kind.plan))] | None, _own_plan
    _collected[_kind.plan_key()] = _kind.plan | None, Field(default=None, description="Default: not collected.")
    if _kind.suggestion:
        _limit = Field(default=0.99, description="The check fails above this quantile of the chi-square distribution.")
        _limits[f"{_kind.key}_fit"] = Probability | None, _limit
    if _kind.block:
        _block = Field(default=None, description=f"{_kind.block_hint} adds the stock's {_kind.label}s to the fit.")
        _blocks[_kind.name] = _kind.block | None, _block
        _plan = Field(default=None, description=f"Default: sampled only if the config fits {_kind.label}s.")
        _plans[_kind.plan_key()] = _kind.plan | None, _plan
    else:
        _plans[_kind.plan_key()] = _kind.plan, Field(default_factory=_kind.plan)

if TYPE_CHECKING:

    class Blocks(Section): ...

    class MisfitLimits(Section): ...

    class SamplingPlans(Section): ...

    class OwnPlans(Section): ...

    class CollectedData(Section): ...

else:
    Blocks = create_model("Blocks", __base__=Section, **_blocks)
    MisfitLimits = create_model("MisfitLimits", __base__=Section, **_limits)
    SamplingPlans = create_model("SamplingPlans", __base__=Section, **_plans)
    OwnPlans = create_model("OwnPlans", __base__=Section, **_own_plans)
    CollectedData = create_model("CollectedData", __base__=Section, **_collected)
