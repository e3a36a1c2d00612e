"""The limits on the size of a run of the sampler."""

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.notes import Note


def _years(config: Config, settings: SurveyedSettings) -> int:
    return len(config.data.catches) + max(settings.forecast.years, settings.advice.horizon)


def check_size(config: Config, settings: SurveyedSettings) -> None:
    sample = settings.sample
    for size, limit, what in (
        (sample.chains * (sample.tune + sample.draws), limits.DRAWS, "draws in all chains, with the warm-up"),
        (sample.chains * sample.draws * _years(config, settings), limits.DRAWN_YEARS, "draws times years"),
    ):
        if size > limit:
            message = f"asks for {size:,} {what}, and the limit is {limit:,}. Use fewer chains or draws."
            raise InputError(config.origins.fault(("sample",), message))


def longest_chain(config: Config, settings: SurveyedSettings) -> int:
    """The length at which the chains reach one of the limits."""
    sample = settings.sample
    by_draws = limits.DRAWS // sample.chains - sample.tune
    return max(min(by_draws, limits.DRAWN_YEARS // (sample.chains * _years(config, settings))), 0)


def size_notes(config: Config) -> list[Note]:
    settings = config.settings
    if not isinstance(settings, SurveyedSettings):
        return []
    sample = settings.sample
    longest = longest_chain(config, settings)
    if sample.longest <= longest:
        return []
    reached = f"{sample.chains} chains reach the limit on the size of a run at {longest:,} draws each"
    if sample.draws > longest:
        return [Note(f"This config cannot be sampled, since {reached}. Use fewer chains or draws.", "warning")]
    return [Note(f"The chains stop short of sample.max_draws, since {reached}.", "warning")]
