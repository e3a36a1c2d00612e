"""The years of an advice, and the catch that the stock has had."""

from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.forecast import Catch


def advice_settings(config: Config) -> AdviceSettings:
    return config.require(SurveyedSettings, "Advice").advice


def first_catch_year(config: Config) -> int:
    return advice_settings(config).first_catch_year or config.data.last_year + 1


def year_after(config: Config, years: int) -> int:
    """The horizon and a recovery are counted from the year before the advised catch begins."""
    return first_catch_year(config) - 1 + years


def base_year(config: Config) -> int:
    return advice_settings(config).base_year or year_after(config, 0)


def years_needed(config: Config) -> int:
    settings = advice_settings(config)
    spans = settings.horizon, settings.recovery_years, settings.rebuilding_years
    return max(base_year(config) + settings.horizon, year_after(config, max(spans))) - config.data.last_year


def current_catch(data: Data, settings: AdviceSettings) -> Catch:
    return recent_hunt(data, settings.current_years).current
