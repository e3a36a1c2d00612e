"""How many draws a run makes and may make, and how well they must have converged."""

from typing import NamedTuple

from seal_assess import limits
from seal_assess.compiled.lanes import WIDTH
from seal_assess.errors import InputError
from seal_assess.inference.sampling.hmc import Tuning
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.sample import SampleSettings
from seal_assess.notes import Note

RHAT_LIMIT = 1.01
ESS_PER_CHAIN = 100
TAIL_ESS = 400  # In all. Vehtari et al. (2021) find that this gives reliable Monte Carlo errors.
# An alternative to an advice is compared with wide limits, so fewer draws will do.
ROUGH_RHAT_LIMIT = 1.05
_ROUGH_ESS = 400
_ROUGH_TAIL_ESS = 200
_ROUGH_DRAWS = 250
_ROUGH_TUNE = 100
_STEP_TUNE = 20


class Effort(NamedTuple):
    chains: int
    tune: int
    draws: int
    longest: int
    target_accept: float
    rhat_limit: float
    bulk_ess: int
    tail_ess: int
    tuning: Tuning | None = None  # From a similar run. The warm-up begins with it.
    step_only: bool = False  # Whether the warm-up keeps that mass matrix and integration time.

    @classmethod
    def of(cls, settings: SampleSettings) -> "Effort":
        bulk = ESS_PER_CHAIN * settings.chains
        lengths = settings.tune, settings.draws, settings.longest
        return cls(settings.chains, *lengths, settings.target_accept, RHAT_LIMIT, bulk, min(bulk, TAIL_ESS))

    def rough(self) -> "Effort":
        """The same chains, with looser limits."""
        return self._replace(
            rhat_limit=ROUGH_RHAT_LIMIT,
            bulk_ess=min(self.bulk_ess, _ROUGH_ESS),
            tail_ess=min(self.tail_ess, _ROUGH_TAIL_ESS),
        )

    def quick(self, tuning: Tuning | None) -> "Effort":
        """As many chains as one core runs at once, and fewer draws to begin with."""
        return self.rough()._replace(
            chains=min(self.chains, WIDTH),
            tune=min(self.tune, _ROUGH_TUNE) if tuning else self.tune,
            draws=min(self.draws, _ROUGH_DRAWS),
            tuning=tuning,
        )

    def continued(self, tuning: Tuning) -> "Effort":
        """For chains that start in a posterior of nearly the same shape as the one that gave this tuning."""
        return self.quick(tuning)._replace(tune=min(self.tune, _STEP_TUNE), step_only=True)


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
