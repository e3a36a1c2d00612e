"""What a reader of an advice should know of its settings, its data and its Monte Carlo error."""

from collections.abc import Iterator

from seal_assess.advice.cap import is_capped, rule_quota, solved_catches
from seal_assess.advice.options import SolvedCatch
from seal_assess.advice.planner import ERROR_OF_CATCH, ERROR_OF_STOCK, Planner
from seal_assess.advice.rule import LABELS, SHARES, DataStatus, ReferencePoints, Rule, applicable_rule
from seal_assess.advice.standing import close_points
from seal_assess.advice.timing import advice_settings, current_catch, first_catch_year, sustained_year
from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.forecast import Catch, plan_notes
from seal_assess.notes import Note, result_warning
from seal_assess.prose import joined, list_years, whole_seals

MORE_DRAWS = "For more draws, raise sample.draws or sample.max_draws."


def poverty_warnings(planner: Planner, status: DataStatus, given: SolvedCatch) -> Iterator[Note]:
    """For a stock that gets PBR, where the cap has not already lowered it to the data-rich quota."""
    if (rich := planner.quota(planner.rule(status._replace(data_rich=True)))) is None:
        return
    would_be, equivalents = (each.equivalents(planner.settings.pups_per_adult) for each in (rich, given))
    if would_be < equivalents and not (status.old_reproduction and is_capped(planner)):
        yield result_warning(
            "Old or scarce data raise the rule's figure. If the stock were data-rich, the rule would give "
            f"{would_be:,} adult equivalents a year.",
            subject="quota",
        ).of_kind("poverty", would_be)


def _quota(planner: Planner, rule: Rule, status: DataStatus) -> str:
    quota = rule_quota(planner, rule, status)
    return "no figure" if quota is None else f"{quota.equivalents(planner.settings.pups_per_adult):,} adult equivalents"


def monte_carlo_warnings(planner: Planner, status: DataStatus) -> Iterator[Note]:
    if not planner.forecaster.sampled:
        return
    if rough := [name for name, each in solved_catches(planner, status).items() if planner.imprecision(each) > 1]:
        limits = f"{ERROR_OF_CATCH:.0%} of the catch, and over {ERROR_OF_STOCK:.2%} of the stock"
        text = f"The Monte Carlo error of {joined(rough)} is over {limits}. {MORE_DRAWS}"
        plain = f"The simulation was too short to give every catch option to within {ERROR_OF_CATCH:.0%}."
        yield Note(text, "warning", "quota", plain).of_kind("rough", rough)
    points = ReferencePoints.of(1.0)
    for name in close_points(planner):
        share = SHARES[name]
        above, below = (
            _quota(planner, applicable_rule(side, points, status), status) for side in (share, 0.999 * share)
        )
        if above != below:
            text, plain = (
                f"The stock is within Monte Carlo error of {LABELS[name]}, so {chance} may lead to a different part of "
                f"the control rule. Above that point the rule gives {above}, and below it {below}."
                for chance in ("another seed", "another run of the simulation")
            )
            yield Note(text, "warning", "quota", plain).of_kind("close", name, above, below)


def age_notes(config: Config, status: DataStatus) -> Iterator[Note]:
    """The age of a survey is counted from the advice year, which may lie long before the day of the run."""
    settings = advice_settings(config)
    last_year = config.data.last_year
    if not len(config.data.pup_surveys) and config.data.surveys:
        yield result_warning(
            "The ICES control rule was written for harp and hooded seals with pup surveys. This stock has only an "
            "index, so the rule and its reference points may not suit it."
        ).of_kind("no_pup_survey")
    if status.recent_accurate_survey and settings.year is None:
        yield Note(f"The age of the data is counted from {last_year}. For advice in a later year, set advice.year.")


def setting_notes(config: Config, sampled: bool) -> Iterator[Note]:
    settings = advice_settings(config)
    start = first_catch_year(config)
    after = config.data.last_year + 1
    if sampled and settings.cv == "summed":
        yield Note(
            "advice.cv is not used, since Nmin is the 20th percentile of the draws. It applies with --no-posterior.",
            "warning",
        ).of_kind("unused_cv")
    if config.require(SurveyedSettings, "Advice").forecast.catch:
        yield Note("Advice does not use forecast.catch. Give catches that are already taken as advice.interim_catch.")
    if settings.year and settings.year >= after and settings.first_catch_year is None:
        yield Note(
            f"The advice year is {settings.year}, but each catch option begins in {after}. Set advice.first_catch_year."
        )
    for name, option in settings.named_options.items():
        if option.by_year:
            listed = dict.fromkeys(option.by_year, Catch())
            plan = {min(start, *listed): Catch()} | listed
            yield from plan_notes(f"advice.options: {name}", plan, start, sustained_year(config))
    if isinstance(config.settings, AgeStructuredSettings):
        own = config.settings.mse.future
        if (own.events or own.changes) and not (config.settings.forecast.events or config.settings.forecast.changes):
            yield Note(
                "The events and changes under mse.future are not used in this forecast. To use them, give them under "
                "`forecast`, or ask about them under advice.what_if.",
                "warning",
            ).of_kind("loop_future")
    hunt = recent_hunt(config.data, settings.current_years)
    if config.data.has_losses:
        yield Note(
            f"A catch counts the seals landed under the quota. {hunt.recovery[0]:.0%} of the killed pups and "
            f"{hunt.recovery[1]:.0%} of the killed adults are recovered."
        )
    if config.data.has_other_deaths:
        yield Note(
            f"Under every option, other sources continue to kill {hunt.outside.pups:,.0f} pups and "
            f"{hunt.outside.adults:,.0f} adults a year. These deaths are subtracted from PBR."
        )
    if start == after and settings.interim_catch:
        yield Note(
            "advice.interim_catch is not used: there is no year between the data and advice.first_catch_year.",
            "warning",
        ).of_kind("no_interim")
    elif isinstance(settings.interim_catch, dict):
        yield from plan_notes("advice.interim_catch", settings.interim_catch, after, start - 1)
    elif start > after:
        catch = settings.interim_catch or current_catch(config.data, settings)
        taken = f"{whole_seals(catch.pups):,} pups and {whole_seals(catch.adults):,} adults"
        yield Note(f"Every option has a yearly catch of {taken} in {list_years(range(after, start))}.")
