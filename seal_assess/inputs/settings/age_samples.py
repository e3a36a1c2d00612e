"""The block `age_samples`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from seal_assess.inputs.validation import NUMERIC, Section, Year, as_list


class AgeSampleSettings(Section):
    likelihood: Literal["dirichlet-multinomial", "multinomial"] = "dirichlet-multinomial"
    selectivity: Literal["logistic", "none"] = "logistic"
    first_age: Annotated[int, Field(ge=1, le=18), NUMERIC] = Field(default=1, description="Younger seals are left out.")
    exclude_years: Annotated[tuple[Year, ...], BeforeValidator(as_list, json_schema_input_type=int | list[int])] = ()
