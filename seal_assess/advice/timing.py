"""The years of an advice, and the catch that the stock has had."""

from seal_assess.inference.checks.check import check_limits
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


def sustained_year(config: Config) -> int:
    """In which the check `sustainable` looks at the stock."""
    return year_after(config, max(advice_settings(config).horizon, check_limits(config).sustainable_years))


def years_needed(config: Config) -> int:
    settings = advice_settings(config)
    recovered = year_after(config, max(settings.recovery_years, settings.rebuilding_years))
    return max(base_year(config) + settings.horizon, recovered, sustained_year(config)) - config.data.last_year


def current_catch(data: Data, settings: AdviceSettings) -> Catch:
    return recent_hunt(data, settings.current_years).current


def interim_catches(config: Config) -> dict[int, Catch]:
    """The catches before the advised one begins, each from its year on."""
    settings = advice_settings(config)
    plan = settings.interim_catch or current_catch(config.data, settings)
    by_year = plan if isinstance(plan, dict) else {config.data.last_year + 1: plan}
    return {year: each for year, each in by_year.items() if year < first_catch_year(config)}


def shared_years(config: Config) -> dict[str, int]:
    """Two advices can be compared only if these are the same."""
    return {
        "the last data year": config.data.last_year,
        "the first catch year": first_catch_year(config),
        "the year in which the advised catch is judged": sustained_year(config),
    }
