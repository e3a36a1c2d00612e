"""The blocks `sweep` and `sensitivity`."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from seal_assess.inputs.settings.codes import match_pattern
from seal_assess.inputs.settings.drivers import Lag
from seal_assess.reading.validation import NUMERIC, Section, Span, Texts, as_list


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


class SensitivitySettings(Section):
    years: Annotated[tuple[Span, ...], BeforeValidator(as_list, json_schema_input_type=int | list[int])] = Field(
        default=(4, 20), min_length=1, max_length=20
    )
    step: Annotated[float, Field(ge=1e-6, le=0.5), NUMERIC] = Field(default=0.01, description="Taken up and down.")
