"""The table of catch options, for the terminal and for the documents."""

import math
from collections.abc import Iterator
from typing import Literal

from seal_assess.advice.advise import RECENT_YEARS
from seal_assess.advice.options import CatchOption, Unmet
from seal_assess.advice.planner import goal_of
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import LABELS, SHARES, goals
from seal_assess.advice.timing import advice_settings, base_year, first_catch_year, sustained_year, year_after
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import CAPPED, LARGEST_SUSTAINABLE
from seal_assess.output.glossary import option_name
from seal_assess.output.listings import Listing, Numeral, formatted, whole
from seal_assess.prose import counted, list_years, two_digits

# The sheet has fewer rows than the report, which also adds a table of further columns.
View = Literal["terminal", "sheet", "report", "further"]
_RATIO = formatted(".2f")
_RECENT = "D, recent drivers"
_OF_DOCUMENTS = ("adult equivalents", "pups", "adults", "change in adults", "above N70", "above N50", "above Nlim")

_COLUMNS: dict[View, tuple[str, ...]] = {
    "terminal": (
        "total",
        "MC error",
        "pups",
        "adults",
        "adult eq.",
        "D (95%)",
        _RECENT,
        "P(Nmax)",
        "P(N70)",
        "P(N50)",
        "P(Nlim)",
    ),
    "sheet": _OF_DOCUMENTS,
    "report": ("total", *_OF_DOCUMENTS),
    "further": ("total", "MC error", "D (95%)", _RECENT, "P(Nmax)"),
}
_METHOD_NOTES = {
    "posterior": "A solved catch is rounded down to the precision of its Monte Carlo (MC) error.",
    "fit": "These figures are approximate, since they come from the fit and not from the posterior.",
}


def probability(value: float) -> str:
    """Rounded down, so that one below a limit is never shown as meeting it, and never to a certainty."""
    return Numeral(">99%" if value > 0.99 else "<1%" if value < 0.01 else f"{math.floor(100 * value + 1e-4)}%", value)


def goal_in_words(config: Config, name: str) -> str:
    point, year, chance = goal_of(config, name)
    return f"a probability of {100 * chance:g}% that the stock is above {LABELS[point]} in {year}"


def _meanings_by_year(config: Config) -> dict[str, str]:
    first, last = first_catch_year(config), sustained_year(config)
    found = {}
    for name, option in advice_settings(config).named_options.items():
        if option.by_year:
            totals = {max(year, first): total for year, total in sorted(option.by_year.items()) if year <= last}
            steps = [f"{whole(total)} seals a year from {year}" for year, total in totals.items()] or ["no catch"]
            found[name] = f"{', then '.join(steps)}. The table has its mean over {list_years(range(first, last + 1))}"
    return found


def option_meanings(config: Config) -> dict[str, str]:
    settings = advice_settings(config)
    base = base_year(config)
    solved = {name: name for name in goals(settings)} | {settings.free_name(LARGEST_SUSTAINABLE): LARGEST_SUSTAINABLE}
    years = min(settings.current_years, len(config.data.catches))
    return {
        "current": f"the mean catch of the last {years} years" if years > 1 else "the catch of the last year",
        "equilibrium": f"the catch that leaves as many adults in {base + settings.horizon} as in {base}",
        **{name: f"the largest catch with {goal_in_words(config, goal)}" for name, goal in solved.items()},
        settings.free_name(CAPPED): "the control rule's catch, as the cap lowers it",
        "pbr": "a formula for stocks with scarce data",
        **_meanings_by_year(config),
    }


def _cells(advice: Advice, option: CatchOption) -> dict[str, str]:
    depletion = option.depletion
    error = option.monte_carlo_se
    total, pups, adults = option.printed
    equivalents = whole(advice.equivalents(option))
    shown = f"{depletion.estimate:.2f} ({depletion.lower:.2f}-{min(depletion.upper or 0, 99):.2f})"
    cells = {
        "total": whole(total),
        "pups": whole(pups),
        "adults": whole(adults),
        "adult eq.": equivalents,
        "adult equivalents": equivalents,
        "change in adults": formatted("+z.0%")(depletion.estimate - 1),
        "D (95%)": Numeral(shown, depletion.estimate, lower=depletion.lower, upper=depletion.upper),
        **{f"P({LABELS[name]})": _RATIO(option.probabilities[name]) for name in SHARES},
        **{f"above {LABELS[name]}": probability(option.probabilities[name]) for name in SHARES},
    }
    if advice.method == "posterior":
        cells["MC error"] = "" if error is None else Numeral(two_digits(error), error)
    if option.recent_depletion:
        cells[_RECENT] = _RATIO(option.recent_depletion.estimate)
    return cells


def _is_capped_to_zero(advice: Advice, name: str) -> bool:
    return name == advice.advised.option and bool(advice.advised.capped_by) and not advice.advised.total


def _name(advice: Advice, name: str, view: View) -> str:
    if view == "terminal":
        return f"{name} *" if name == advice.advised.option and advice.supported else name
    marks = []
    if name == advice.advised.option:
        marks.append("advised" if advice.supported else "not advised")
    if name == advice.rule_result.option and (advice.by_rule or not advice.supported):
        marks.append("control rule")
    title = option_name("zero" if view == "sheet" and _is_capped_to_zero(advice, name) else name)
    return f"{title} ({'; '.join(marks)})" if marks else title


def _of_symbols(advice: Advice, headings: list[str]) -> Iterator[str]:
    config = advice.config
    settings = advice_settings(config)
    base = base_year(config)
    horizon = year_after(config, settings.horizon)
    yield _METHOD_NOTES[advice.method]
    yield f"D is the number of adults in {base + settings.horizon} divided by the number in {base}."
    if advice.members:
        yield f"P is the members' mean probability of being above a point in {horizon}, each by its own Nmax."
    else:
        yield f"P is the probability that the stock is above that reference point in {horizon}."
    if _RECENT in headings:
        yield f"Recent drivers stay at their mean of the last {RECENT_YEARS} years."


def _terminal_footnote(advice: Advice, headings: list[str]) -> Iterator[str]:
    yield "* advised." if advice.supported else "None of these is advised."
    yield from _of_symbols(advice, headings)
    yield "Nmax is the reference size of the stock, and N70, N50 and Nlim are 70%, 50% and 30% of it."
    yield "PBR is the potential biological removal."
    yield f"In adult equivalents, {advice_settings(advice.config).pups_per_adult:g} pups are one adult."
    yield from (f"The option {name} is {words}." for name, words in _meanings_by_year(advice.config).items())
    yield from (f"The option {name} has no solution. {reason}" for name, reason in advice.unmet.items())


def _why_unmet(unmet: Unmet) -> str:
    if unmet.probability is not None:
        return f"It has no solution, since even with no catch that probability is {probability(unmet.probability)}."
    if unmet.depletion is not None:
        return "It has no solution, since the adults decline even with no catch."
    return "It has no solution, since every catch meets this goal."


def _sheet_footnote(advice: Advice, names: list[str], view: View) -> Iterator[str]:
    meanings = option_meanings(advice.config)
    for name in (name for name in names if not (view == "sheet" and _is_capped_to_zero(advice, name))):
        each = advice.solved[name]
        remark = each.warning if isinstance(each, CatchOption) else _why_unmet(each)
        if sentences := [*([f"{meanings[name]}."] if name in meanings else []), *([remark] if remark else [])]:
            yield f"{option_name(name)}: {' '.join(sentences)}"
    yield "Catches and probabilities are rounded down."
    if view == "sheet" and (hidden := len(_allowed(advice)) - len(names)):
        yield f"The full report has {counted(hidden, 'more option')}."


def _sheet_caption(advice: Advice) -> str:
    config = advice.config
    horizon = advice_settings(config).horizon
    caption = (
        f"Yearly catch options from {first_catch_year(config)}, with the change in the number of adults from "
        f"{base_year(config)} to {base_year(config) + horizon}, and the probability that the stock is above each "
        f"reference point in {year_after(config, horizon)}."
    )
    return f"{caption} They are for the scenario above." if advice.scenarios else caption


def _allowed(advice: Advice) -> list[str]:
    """For the sheet: those that have a solution, and that the rule does not forbid."""
    forbidden = bool(advice.standing and advice.standing.below_n_lim)
    advised = advice.advised_option
    names = []
    for name, option in advice.options.items():
        # The cap has made this one the advised catch.
        repeated = advised and option and option.monte_carlo_se and option.printed == advised.printed
        if option and (option is advised or not (repeated or (forbidden and option.total))):
            names.append(name)
    return [name for name in names if name != "zero" or not advised or advised.total or advice.advised.option == name]


def listed_options(advice: Advice, view: View, most_own: int | None = None) -> list[str]:
    """For a document they are in the order of their catches, with at most `most_own` of the config's own."""
    if view == "terminal":
        return list(advice.solved)
    names = _allowed(advice) if view == "sheet" else list(advice.solved)
    own = [name for name in advice_settings(advice.config).named_options if name != advice.advised.option]
    hidden = own[most_own:] if most_own is not None else []
    sizes = {name: each.adult_equivalents if each else math.inf for name, each in advice.options.items()}
    return sorted((name for name in names if name not in hidden), key=lambda name: sizes[name])


def option_listing(advice: Advice, view: View = "terminal", most_own: int | None = None) -> Listing:
    names = listed_options(advice, view, most_own)
    none = "none" if view == "terminal" else "no solution"
    cells = [_cells(advice, option) if (option := advice.options[name]) else {"total": none} for name in names]
    headings = [heading for heading in _COLUMNS[view] if any(heading in row for row in cells)]
    rows = [
        [_name(advice, name, view), *(row.get(heading, "") for heading in headings)]
        for name, row in zip(names, cells, strict=True)
    ]
    if view == "terminal":
        title = f"Yearly catch from {first_catch_year(advice.config)}" + (
            " (approximate)" if advice.method == "fit" else ""
        )
        footnote = _terminal_footnote(advice, headings)
    elif view != "further":
        title = _sheet_caption(advice)
        footnote = _sheet_footnote(advice, names, view)
    else:
        title = " ".join(["Further figures for the catch options.", *advice.scenarios])
        footnote = _of_symbols(advice, headings)
    return Listing(title, ["option", *headings], rows, footnote=" ".join(footnote))
