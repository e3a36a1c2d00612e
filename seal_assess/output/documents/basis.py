"""The table that says what an advice rests on."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from seal_assess.advice.advise import RECENT_YEARS
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import goals
from seal_assess.advice.timing import advice_settings, first_catch_year, interim_catches
from seal_assess.arrays import Floats
from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.inputs.selection.drivers import RECENT_SURVIVAL_YEARS, chosen_pup_survival
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.forecast import yearly_catches
from seal_assess.models.age_structured.series import future_value
from seal_assess.output.listings import Listing
from seal_assess.output.options import goal_in_words
from seal_assess.output.outcome import in_equivalents, old_data_sentence, rule_changes_of
from seal_assess.prose import counted, joined, list_years, said_of_each, seals_in_two_digits, years_text
from seal_assess.reading.columns import series_name

_RULE = "The rule of 2005 from the International Council for the Exploration of the Sea (ICES)."
_NO_SURVEY = "Without a recent and accurate survey, the rule allows no hunt."
_MOST_MEMBERS = 8


def rule_in_words(advice: Advice) -> str:
    rule = advice.rule_result.rule
    if rule == "below_n_lim":
        return "The stock is below Nlim, where the rule allows no hunt."
    if rule == "no_recent_survey":
        return _NO_SURVEY
    if rule == "pbr":
        return "The stock is above Nlim but data-poor, so the rule gives the potential biological removal."
    if rule in goals(advice_settings(advice.config)):
        return f"For a stock {advice.place}, the rule asks for {goal_in_words(advice.config, rule)}."
    return "The rule cannot be applied, because the status of the stock is not known."


def _readings(advice: Advice, with_status: bool) -> Iterator[str]:
    """Where the row of the rule rests on something that the text of ICES leaves open."""
    settings = advice_settings(advice.config)
    status = advice.data_status
    row = advice.rule_result.rule
    if with_status and row == "rebuilding":
        yield "ICES asks only for a high probability of recovery. The target and the period are an interpretation."
    count = status.accurate_surveys
    usual = AdviceSettings().surveys_needed
    decides = count < settings.surveys_needed or (status.data_rich and count <= max(settings.surveys_needed, usual))
    if with_status and decides and row not in ("below_n_lim", "no_recent_survey"):
        needed = counted(settings.surveys_needed, "accurate survey")
        yield f"That a data-rich stock needs {needed} is an interpretation of the text of ICES."


def _control_rule(advice: Advice, with_status: bool) -> Iterator[str]:
    yield _RULE
    if changes := rule_changes_of(advice):
        yield f"Here {joined(changes)}."
    if with_status or not advice.data_status.recent_accurate_survey:
        yield rule_in_words(advice) if with_status else _NO_SURVEY
    if advice.set_by != "rule" and (old_data := old_data_sentence(advice)):
        yield old_data  # For the rule itself, the headline has it.
    yield from _readings(advice, with_status)


def _procedure(advice: Advice, with_catches: bool) -> Iterator[str]:
    if advice.procedure and with_catches:
        yield advice.procedure.description
        if advice.procedure.result_of_test:
            yield advice.procedure.result_of_test
            yield "\u201cSafe\u201d is this program's own term, and holds only for what was simulated."


def _state_of_data(advice: Advice) -> Iterator[str]:
    settings = advice_settings(advice.config)
    status = advice.data_status
    newest = status.newest_accurate_survey
    surveys = (
        f"accurate surveys from {years_text(status.accurate_surveys)}, the newest of {newest}"
        if newest
        else "no accurate survey"
    )
    dated = status.newest_fecundity
    births = f"its newest data on reproduction are dated {dated}" if dated else "it has no data on reproduction"
    yield f"Data-{'rich' if status.data_rich else 'poor'} in {advice.year}: the stock has {surveys}, and {births}."
    if not status.data_rich:
        yield (
            f"A data-rich stock has at least {settings.surveys_needed} accurate surveys, and both such a survey and "
            "data on "
            f"reproduction from {advice.year - settings.recent_years} or later."
        )


def _model(advice: Advice) -> Iterator[str]:
    settings = advice.own_config.settings
    if advice.members:
        weights = {name: advice.members[name].weight for name in advice.models}
        equal = len(set(weights.values())) == 1
        names = [name if equal else f"{name} ({weight:.0%})" for name, weight in weights.items()]
        listed = f": {joined(names)}" if len(names) <= _MOST_MEMBERS else ""
        weighted = " with equal weights" if equal and names[1:] else ""
        yield f"An ensemble of {counted(len(names), 'population model')}{weighted}{listed}."
    elif isinstance(settings, AgeStructuredSettings):
        senescence = ", in which mortality rises with old age" if settings.senescence else ""
        yield f"An age-structured population model{senescence}."
    else:
        yield "A population model with two stages, pups and adults."


def _input_data(config: Config) -> Iterator[str]:
    data = config.data
    used = [
        each
        for each in data.observed.values()
        if each.is_fitted or (len(each) and each.options.fecundity == "from_table")
    ]
    observed = [f"{each.label}s up to {each.table['year'].max()}" for each in used]
    years = list_years(data.catches["year"])
    if data.has_catches:
        yield f"{joined([f'Catches of {years}', *observed])}."
    else:
        yield f"There was no catch in {years}." + (f" The model uses {joined(observed)}." if observed else "")
    if earlier := [f"the {each.what} of {list_years(each.years)}" for each in data.left_out if not each.later]:
        yield f"Left out are {joined(earlier)}."


def _forecast(config: Config) -> Iterator[str]:
    settings = config.settings
    if not isinstance(settings, AgeStructuredSettings):
        return
    chosen = settings.forecast.drivers
    series = list(dict.fromkeys(name for driver, _ in settings.acting_drivers.values() for name in driver.series))
    for name in series:
        values = config.data.drivers[series_name(name)]
        years = config.data.drivers["year"][~np.isnan(values)]
        level = future_value(settings, config.data, name)
        what = "a chosen level"
        if math.isnan(level):
            level = float(np.nanmean(values))
            what = f"its average of {years[0]}-{years[-1]}"
        elif isinstance(chosen, dict) and "recent" in chosen:
            what = f"its mean of the last {years_text(int(chosen['recent']))}"
        yield f"After its data, {name} is at {what}, {_against_last(level, values[~np.isnan(values)])} in {years[-1]}."
    if settings.pup_survival and chosen_pup_survival(settings) is None:
        mean = config.data.pup_survival["survival"][-RECENT_SURVIVAL_YEARS:]
        yield (
            f"The factor on pup survival, {settings.pup_survival.series}, stays at its mean of the last "
            f"{years_text(len(mean))}, at which {mean.mean():.0%} of the pups are spared."
        )
    if not settings.submodel.F:
        future = settings.forecast.fecundity
        if isinstance(future, float) or settings.fecundity:
            yield f"Fecundity stays at {future if isinstance(future, float) else settings.fecundity:g} a year."
        else:
            yield f"Fecundity stays at {'its last estimate' if future == 'last' else 'the mean of its estimates'}."


def _against_last(level: float, values: Floats) -> str:
    """A series has no known unit, so only a comparison can be printed. A share suits only a positive series."""
    last = values[-1]
    if math.isclose(level, last, rel_tol=0.005):
        return "which is the same as"
    side = "higher" if level > last else "lower"
    return f"which is {abs(level / last - 1):,.0%} {side} than" if values.min() > 0 else f"which is {side} than"


def _under_recent_drivers(advice: Advice) -> Iterator[str]:
    if (option := advice.advised_option) and option.recent_depletion:
        usual, recent = (f"{each.estimate - 1:+z.0%}" for each in (option.depletion, option.recent_depletion))
        catch = "this quota" if option.total else "no hunt"
        yield (
            f"With {catch}, the adults change by {usual}, or by {recent} if these drivers stay at their mean of the "
            f"last {RECENT_YEARS} years."
        )


def _interim_catch(config: Config) -> Iterator[str]:
    years = np.arange(config.data.last_year + 1, first_catch_year(config))
    if len(years):
        pups, adults = yearly_catches(interim_catches(config), years)
        totals = adults + pups / advice_settings(config).pups_per_adult
        seals = " to ".join(dict.fromkeys(f"{total:,.0f}" for total in (totals.min(), totals.max())))
        source = "" if advice_settings(config).interim_catch else ", the recent average"
        yield f"The catch in {list_years(years)} is taken to be {seals} adult equivalents a year{source}."


def _removals(config: Config) -> Iterator[str]:
    data = config.data
    yield "Catches count landed seals."
    yield "Struck and lost seals are allowed for." if data.has_losses else "Struck and lost seals are not included."
    if data.has_other_deaths:
        outside = recent_hunt(data, advice_settings(config).current_years).outside
        equivalents = round(outside.adults + outside.pups / advice_settings(config).pups_per_adult)
        yield f"Deaths outside the quota are allowed for, at {in_equivalents(equivalents)} in the forecast."
    else:
        yield "Bycatch and other deaths outside the quota are not included."
    for name, source in config.stock.description.sources_of("catches")[0].sources.items():
        if isinstance(source.pup_share, float):
            yield f"Pups are assumed to be {100 * source.pup_share:g}% of the catch of \u201c{name}\u201d."


def _probabilities(advice: Advice) -> Iterator[str]:
    if advice.method == "posterior":
        yield "Simulated from the whole range of stocks that agree with the data and the assumptions."
    elif any(each.method == "posterior" for each in advice.models.values()):
        yield "Simulated for some of the models, and approximated from the best fit for the others."
    else:
        yield f"Approximated from the best fit of {'each' if advice.members else 'the'} model."
    if (option := advice.advised_option) and option.monte_carlo_se and option.monte_carlo_se >= 0.5:
        yield f"Simulation alone makes the catch uncertain by about {seals_in_two_digits(option.monte_carlo_se)}."


def basis_table(advice: Advice, for_sheet: bool = False, brief: bool = False) -> Listing:
    """With `brief`, what differs between the members of an ensemble is left to the report."""
    with_status = advice.shows_status or not for_sheet
    with_catches = advice.supported or not for_sheet

    def of_each(describe: Callable[[Config], Iterator[str]]) -> list[str]:
        own = {name: list(describe(each.config)) for name, each in advice.models.items()}
        sentences = said_of_each(own)
        shared = [each for each in next(iter(own.values())) if all(each in other for other in own.values())]
        if brief and len(shared) < len(sentences):
            return [*shared, "The full report says how the models differ in this."]
        return sentences

    forecast = [*_interim_catch(advice.config), *of_each(_forecast)] if with_status and with_catches else []
    items = {
        "Procedure": _procedure(advice, with_catches),
        "Control rule": _control_rule(advice, with_status),
        "State of the data": _state_of_data(advice),
        "Model and data": [*_model(advice), *of_each(_input_data)],
        "Removals": of_each(_removals),
        "Forecast": [*forecast, *(_under_recent_drivers(advice) if advice.shows_status and advice.supported else ())],
        "Probabilities": () if for_sheet else _probabilities(advice),
    }
    rows = [[item, text] for item, sentences in items.items() if (text := " ".join(sentences))]
    return Listing("The basis of the advice", ["Item", "Description"], rows, (0, 1))
