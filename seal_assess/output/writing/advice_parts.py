"""The parts that the advice sheet and the report share. They are written for a reader who is not a statistician."""

from collections.abc import Iterator

from seal_assess.advice.advise import Advice
from seal_assess.advice.assumptions import ALL
from seal_assess.advice.options import CatchOption
from seal_assess.advice.planner import LARGEST_SUSTAINABLE, goal_of
from seal_assess.advice.remarks import scenario_of
from seal_assess.advice.rule import LABELS, SHARES, goals
from seal_assess.advice.sustainable import largest_sustainable_name
from seal_assess.advice.timing import advice_settings, base_year, first_catch_year, year_after
from seal_assess.inference.checks.check import check_named, failed_among
from seal_assess.inference.fitting.solutions import solutions_in_words
from seal_assess.inputs.config import Config
from seal_assess.output.listings import Listing, Numeral, formatted, whole
from seal_assess.output.presenters.advice import seals_in_words
from seal_assess.output.terms import option_name, parameter_name
from seal_assess.output.writing.elements import Document, Paragraph
from seal_assess.prose import about
from seal_assess.version import __version__

_POINTS = {
    "n_max": "The reference size",
    "n_70": "70% of Nmax: the level that the hunt should keep the stock above",
    "n_50": "50% of Nmax: below it the stock must be rebuilt",
    "n_lim": "30% of Nmax: the limit below which no catch is advised",
}


def probability(value: float) -> str:
    """Rounding never makes it a certainty."""
    return Numeral(">99%" if value > 0.99 else "<1%" if value < 0.01 else f"{value:.0%}", value)


def subtitle(config: Config) -> str:
    description = config.stock.description
    names = [f"{each}." for each in (description.species,) if each]
    if description.ices_code:
        names.append(f"Stock code {description.ices_code}.")
    years = f"{config.data.first_year} to {config.data.last_year}"
    return " ".join([*names, f"Calculated with seal-assess {__version__} from the data of {years}."])


def _why_no_quota(advice: Advice) -> str:
    if check_named(failed_among(advice.checks), "posterior"):
        return "the uncertainty of the stock could not be calculated reliably"
    if advice.place is None:
        return "the status of the stock is too uncertain"
    return "the model sets no upper limit on the catch, which is not credible"


def _why_no_catch(advice: Advice) -> str:
    if advice.advised.rule == "below_n_lim":
        return "the stock is below the limit at which hunting must stop"
    if advice.advised.rule == "no_recent_survey":
        return "the stock has not been surveyed accurately in recent years"
    return "even without hunting the stock is not likely enough to meet its goal"


def headline(advice: Advice) -> str:
    """The advice in one sentence, with no term that needs a definition."""
    option = advice.advised_option
    start = first_catch_year(advice.config)
    if option is None:
        return f"No quota can be given, because {_why_no_quota(advice)}."
    if not option.total:
        return f"No catch is advised from {start}, because {_why_no_catch(advice)}."
    total, pups, adults = option.printed
    classes = f"{pups:,} pups and {adults:,} adults" if pups else "all of them adults, aged one year or more"
    return f"The catch should be no more than {total:,} seals a year from {start} ({classes})."


def add_advice(document: Document, advice: Advice, quality_section: str) -> None:
    document.add(Paragraph("", headline(advice), "box"))
    if scenario := scenario_of(advice.config):
        document.add(Paragraph(scenario, "This advice is for a scenario.", "box"))
    failed = len(failed_among(advice.checks))
    count = f"{failed} of its quality checks (see {quality_section})"
    if advice.advised.total is None:
        text = "This is not advice for a catch of zero. The assessment cannot say how large a catch would be safe."
        document.add(Paragraph(f"{text} See {quality_section}.", tone="warning"))
    elif failed and advice.advised.total:
        document.add(Paragraph(f"The assessment failed {count}.", "Do not use this figure as it stands.", "warning"))
    elif failed:
        text = f"The assessment failed {count}, so the status and the other catch options are not reliable."
        document.add(Paragraph(text, tone="warning"))
    if advice.method == "fit" and advice.advised.total:
        text = "It comes from a quick method that can give a catch several times too high."
        document.add(Paragraph(text, "This figure is approximate.", "warning"))
    document.add(range_in_words(advice))


def n_max_meaning(advice: Advice) -> str:
    defined = advice_settings(advice.config).n_max
    data = advice.config.data
    if isinstance(defined, float):
        return "a stock size that was chosen for this assessment"
    if isinstance(defined, str):
        return "the estimated size of the stock if it were never hunted"
    period = defined or {}
    first = max(period.get("from", 0), data.first_year)
    return f"the largest estimated stock from {first} to {min(period.get('to', data.last_year), data.last_year)}"


def status_text(advice: Advice) -> str:
    text = f"The stock in {advice.config.data.last_year} is estimated at {seals_in_words(advice.stock)}."
    if advice.standing is None:
        found = [solutions_in_words(advice.config, advice.solutions)] if advice.solutions else []
        return " ".join([text, "This estimate is not reliable enough to give the stock a status.", *found])
    status = f"That is {advice.relative.estimate:.0%} of Nmax, so the stock is {advice.standing.qualified()}."
    return " ".join([text, status, *advice.standing.meaning])


def range_in_words(advice: Advice) -> str:
    """Empty if no alternative was tested."""
    if (quotas := advice.quota_range) is None:
        return ""
    return f"The advice was repeated under alternative assumptions. {quotas.in_words()}"


def reference_table(advice: Advice) -> Listing:
    rows = [
        [
            LABELS[name],
            _POINTS[name],
            Numeral(about(level, SHARES[name] * (advice.n_max.se or 0.0)), level),
            probability(advice.probabilities[name]),
        ]
        for name, level in advice.reference_points._asdict().items()
    ]
    headings = [
        "Point",
        "Meaning",
        "Seals",
        f"Probability that the stock was at least this large in {advice.config.data.last_year}",
    ]
    return Listing("The reference points", headings, rows, (0, 1))


def goal_in_words(config: Config, rule: str) -> str:
    point, year, chance = goal_of(config, rule)
    return f"a probability of {100 * chance:g}% that the stock is above {LABELS[point]} in {year}"


def _option_meanings(advice: Advice) -> Iterator[str]:
    settings = advice_settings(advice.config)
    meanings = {
        "current": f"the mean of the last {settings.current_years} years",
        "equilibrium": "the catch that leaves the number of adults unchanged",
        **{rule: f"the largest catch with {goal_in_words(advice.config, rule)}" for rule in goals(settings)},
        "pbr": "a formula for stocks with scarce data",
        largest_sustainable_name(
            settings
        ): f"the largest catch with {goal_in_words(advice.config, LARGEST_SUSTAINABLE)}",
    }
    for name in (name for name in meanings if name in advice.options):
        reason = advice.unmet.get(name)
        unmet = f" There is none: {reason[0].lower()}{reason[1:]}" if reason else ""
        yield f"{option_name(name)}: {meanings[name]}.{unmet}"


def _option_row(name: str, option: CatchOption) -> list[str]:
    change = formatted("+z.0%")(option.depletion.estimate - 1)
    chances = (probability(option.probabilities[point]) for point in ("n_70", "n_50", "n_lim"))
    return [name, *map(whole, option.printed), change, *chances]


def add_options(document: Document, advice: Advice) -> None:
    if advice.place is None:
        document.add("No catch options are shown, because their probabilities would not be reliable.")
        return
    config = advice.config
    horizon = advice_settings(config).horizon
    met = sorted(((name, each) for name, each in advice.options.items() if each), key=lambda pair: pair[1].total)
    names = [name for name, _ in met]
    advised = advice.advised.option
    rows = [_option_row(option_name(name) + (" (advised)" if name == advised else ""), each) for name, each in met]
    rows += [[option_name(name), "no solution", *[""] * 6] for name in advice.unmet]
    headings = ["Option", "Total catch", "Pups", "Adults", "Change in adults", "Above N70", "Above N50", "Above Nlim"]
    caption = (
        f"Yearly catch options from {first_catch_year(config)}, with the change in the number of adults from "
        f"{base_year(config)} to {base_year(config) + horizon}, and the probability that the stock is above each "
        f"reference point in {year_after(config, horizon)}."
    )
    caption = " ".join(filter(None, (caption, scenario_of(config))))
    listing = Listing("", headings, rows, footnote=" ".join(_option_meanings(advice)))
    document.table(listing, caption, names.index(advised) if advised in names else None)


def rule_in_words(advice: Advice) -> str:
    rule = advice.advised.rule
    if rule == "below_n_lim":
        return "The stock is below Nlim, where the rule allows no catch."
    if rule == "no_recent_survey":
        return "Without a recent and accurate survey, the rule allows no catch."
    if rule == "pbr":
        return "The stock is above Nlim but its data are scarce, so the rule gives the potential biological removal."
    if rule in goals(advice_settings(advice.config)):
        return f"For a stock {advice.place}, the rule asks for {goal_in_words(advice.config, rule)}."
    return "The rule cannot be applied, because the status of the stock is not known."


def assumption_items(advice: Advice) -> Iterator[Paragraph]:
    for each in advice.assumptions:
        if each.name == ALL:
            lead = "All the assumptions together."
            text = "Without them,"
        else:
            lead = f"Assumption about the {parameter_name(each.name) or f'parameter {each.name}'}."
            stated = each.statement.replace("prior with mean", "taken to be about").replace(" and sd", ", give or take")
            source = f"Source: {each.source.rstrip('.')}." if each.source else "No source is given for this."
            text = f"It is {stated}. {source} Without this assumption,"
            if not each.tried:
                yield Paragraph(f"It is {stated}. Its effect was not tested.", lead)
                continue
        if each.change is None:
            yield Paragraph(f"{text} the model gives no valid estimate.", lead)
        elif abs(each.change) < 0.005:
            yield Paragraph(f"{text} the estimated stock is almost the same.", lead)
        else:
            change = f"{abs(each.change):.0%} {'larger' if each.change > 0 else 'smaller'}"
            yield Paragraph(f"{text} the estimated stock would be {change}.", lead)
