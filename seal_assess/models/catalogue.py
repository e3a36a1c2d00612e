"""The model that a config names."""

from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings import LeslieSettings, SurveyedSettings
from seal_assess.models.age_structured.model import AgeStructuredModel
from seal_assess.models.interface import Model, SampledModel
from seal_assess.models.leslie.model import LeslieModel


def fitted_model(config: Config) -> Model:
    model = AgeStructuredModel(config)
    if not len(config.data.pup_surveys):
        years = f"{config.data.first_year} to {config.data.last_year}"
        message = f"there is no pup survey from {years} to fit. Add pup_surveys.csv to {config.stock.folder}, or widen the years."
        raise InputError(config.origins.fault(("stock",), message))
    return model


def sampled_model(config: Config) -> SampledModel:
    leslie = isinstance(config.require(SurveyedSettings, "Sampling"), LeslieSettings)
    return LeslieModel(config) if leslie else AgeStructuredModel(config, relaxed=True)
