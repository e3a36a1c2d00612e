"""The base of all settings, and pydantic's findings put in words."""

import re
from typing import Annotated, Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from seal_assess import limits
from seal_assess.errors import InputError, suggest
from seal_assess.reading.formats.yaml_file import KeyPath, Origins


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        use_attribute_docstrings=False,
        coerce_numbers_to_str=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _null_removes_a_block(cls, values: Any) -> Any:
        """A block or a list that cannot be null takes its default, as if it had been left out."""
        if not isinstance(values, dict) or all(value is not None for value in values.values()):
            return values
        return {key: value for key, value in values.items() if value is not None or not cls._is_block(key)}

    @classmethod
    def _is_block(cls, key: str) -> bool:
        kind = cls.model_fields[key].annotation if key in cls.model_fields else None
        return get_origin(kind) in (dict, tuple) or (isinstance(kind, type) and issubclass(kind, Section))


class KeyFault(ValueError):
    """A fault at a key below the one that is being validated."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}.")
    return value


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


NUMERIC = BeforeValidator(_no_truth_value)
Number = Annotated[float, Field(ge=-1e30, le=1e30), NUMERIC]
Positive = Annotated[float, Field(gt=0, le=1e30), NUMERIC]
Amount = Annotated[float, Field(ge=0, le=1e30), NUMERIC]
Share = Annotated[float, Field(ge=0, le=1), NUMERIC]
Probability = Annotated[float, Field(gt=0, lt=1), NUMERIC]
Year = Annotated[int, Field(ge=limits.FIRST_YEAR, le=limits.LAST_YEAR), NUMERIC]
Span = Annotated[int, Field(ge=1, le=limits.FORECAST_YEARS), NUMERIC]
Count = Annotated[int, Field(ge=1, le=1_000_000), NUMERIC]
Texts = Annotated[tuple[str, ...], BeforeValidator(as_list, json_schema_input_type=str | list[str])]

SectionType = TypeVar("SectionType", bound=Section)


def _section_in(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _keys_at(section: type[Section], path: KeyPath) -> list[str]:
    for key in path:
        if key in section.model_fields:
            section = _section_in(section.model_fields[str(key)].annotation) or section
    return [field.alias or name for name, field in section.model_fields.items()]


def in_words(section: type[Section], error: Any) -> tuple[KeyPath, str]:
    path = tuple(error["loc"])
    kind = error["type"]
    given = error["input"]
    if kind == "extra_forbidden":
        if str(path[-1]).isdigit():
            return path, "is not a key. Write numbers with a decimal point, and no commas."
        return path, f"is not a known key. {suggest(path[-1], _keys_at(section, path[:-1]))}"
    if kind == "missing":
        return path, "is missing. Add it."
    if kind == "value_error":
        cause = error["ctx"]["error"]
        return ((*path, *cause.key.split(".")) if isinstance(cause, KeyFault) else path), str(cause)
    shown = "nothing" if given is None else repr(given)[:80]
    if kind == "dict_type":  # The user chooses these keys.
        return path, f"must hold keys and values, in the form {{name: ...}}, not {shown}."
    if kind == "model_type":
        return path, f"must hold keys and values, such as {{{_keys_at(section, path)[0]}: ...}}, not {shown}."
    message = re.sub(r"^\w+ should", "must", error["msg"]).split(", unable")[0].split(", got")[0]
    message = message.replace("tuple", "list").replace(" after validation", "")
    hint = " Use a decimal point, and no commas or spaces." if kind.endswith("_parsing") and "number" in message else ""
    return path, f"{message}, not {shown}.{hint}" if kind not in ("too_short", "too_long") else f"{message}."


def validate(section: type[SectionType], values: dict[str, Any], origins: Origins) -> SectionType:
    try:
        return section.model_validate(values)
    except ValidationError as error:
        raise InputError(*(origins.fault(*in_words(section, found)) for found in error.errors())) from None
