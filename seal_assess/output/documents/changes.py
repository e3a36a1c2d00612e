"""The section on what has changed since the previous advice, and why."""

import json
from collections.abc import Iterator
from typing import Any

from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.advice.result import Advice
from seal_assess.inference.checks.check import failed_among
from seal_assess.inputs.tables.by_age import ALL_YEARS
from seal_assess.management.changes.plan import StepName
from seal_assess.management.changes.previous import Previous
from seal_assess.management.changes.since import Changes, Obstacle
from seal_assess.management.changes.steps import Move, Step
from seal_assess.management.changes.tables import CATCHES, SURVEYS, TableChange
from seal_assess.output.documents.elements import Document, Paragraph
from seal_assess.output.documents.headline import newer_data
from seal_assess.output.documents.phrases import at_most, quota_in_words, share, size
from seal_assess.output.files.json_parts import versions
from seal_assess.output.glossary import rule_name
from seal_assess.output.listings import NO_QUOTA, Listing, Numeral, number, whole
from seal_assess.output.outcome import basis_name
from seal_assess.prose import capitalised, counted, joined, list_years, some_of, two_digits
from seal_assess.version import __version__

_STEPS: dict[StepName, str] = {
    "previous_advice": "the previous advice, as it was given",
    "earlier_inputs": "the earlier inputs, run again",
    "revised_data": "revised data",
    "added_catches": "added catches",
    "added_surveys": "added surveys",
    "other_added_data": "other added data",
    "older_data": "the greater age of the data",
    "model": "the model and its priors",
    "advice_settings": "the settings of the advice",
    "cap": "the cap that the alternative assumptions set",
}
_OBSTACLES: dict[Obstacle, str] = {
    "no_data": "the earlier file holds too little: it does not have its data",
    "unreadable": "the earlier file holds too little to run its inputs again",
    "no_assessment": "the earlier file holds too little: it has a quota, and no assessment",
    "function": "the earlier quota was set by a Python function, which its file does not hold",
    "later": "the earlier file has later data than this assessment",
    "other_stock": "the two have no survey in common",
}
_FILES = {"new": "is new", "changed": "has changed", "gone": "is no longer read"}
_MOST_VALUES = 3


def _earlier_basis(previous: Previous) -> str:
    if previous.procedure:
        return f"the management procedure \u201c{previous.procedure}\u201d"
    return "an option that the working group adopted" if previous.set_by == "adopted" else "the control rule"


def _then_and_now(advice: Advice, changes: Changes, with_catches: bool) -> Iterator[str]:
    previous = changes.previous
    outcome = advice.outcome
    status = previous.advice.status
    before, now = changes.published.equivalents, changes.present.equivalents
    dated = f", from data up to {status.year}," if status else ""
    quota = f"at most {quota_in_words(before)}" if advice.supported or with_catches else "a quota"
    then = {"quota": f"advised {quota}", "no_catch": "advised against a hunt", "no_advice": "gave no figure"}
    yield f"The previous assessment{dated} {then[previous.kind]}."
    if previous.kind == outcome.kind and (outcome.kind != "quota" or before == now):
        yield "That is unchanged."
    elif previous.kind == outcome.kind and changes.overall.within_error:
        yield "The difference from the present quota is within the Monte Carlo error, so it may be due to chance."
    elif previous.kind == outcome.kind and before is not None and now is not None:
        change = counted(abs(now - before), "adult equivalent")
        yield f"The quota has {'risen' if now > before else 'fallen'} by {change}."
    made = [check.name for check in previous.advice.checks if check.status != "not_made"]
    is_new = any(check.kind == outcome.cause and check.name not in made for check in failed_among(advice.checks))
    if previous.kind == "quota" and is_new:
        yield f"It had not been through the check {meaning_of(outcome.cause).subject}, which now fails."
    if changes.other_basis:
        same = previous.procedure and advice.procedure and previous.procedure == advice.procedure.name
        yield (
            "The settings of the procedure have changed."
            if same
            else f"The basis was {_earlier_basis(previous)}, and is now {basis_name(advice)}."
        )


def _stock_then_and_now(changes: Changes) -> Iterator[str]:
    stored = changes.previous.advice
    if (status := stored.status) is None or (stored.outcome and stored.outcome.status_withheld):
        return
    then = f"The stock in {status.year} was then estimated at {size(status.total.estimate)} seals"
    now = changes.present.total
    yield f"{then}." if now is None else f"{then}, and the present estimate for that same year is {size(now)}."
    if (relative := changes.published.relative) is not None and status.n_max:
        yield f"The previous assessment put it at {share(relative)} of an Nmax of {size(status.n_max.estimate)}."


def _values(change: TableChange) -> str:
    """The newest of the added surveys."""
    unit = " pups" if change.table == "pup_surveys" else ""
    shown = change.new_values[-_MOST_VALUES:]
    some = "most recently " if len(shown) < len(change.new_values) else ""
    return some + joined(
        f"{value:,.0f}{unit} in {year}" if value >= 100 else f"{value:.4g}{unit} in {year}" for year, value in shown
    )


def _new_surveys(changes: Changes) -> str:
    found = []
    for each in (each for each in changes.tables or () if each.new_values):
        what = f"{each.series} index value" if each.series else "pup survey"
        count = len(each.new_values)
        found.append(f"the new {what}{'s' if count > 1 else ''} ({_values(each)})")
    return some_of(found, 2) if found else "the added surveys"


def _table_name(change: TableChange) -> str:
    """In the plural, within a sentence."""
    if change.series:
        return f"the {'index' if change.table in SURVEYS else 'series'} {change.series}"
    return f"the {change.table.replace('_', ' ')}"


def _tables_with(changes: Changes, *kinds: str, leaving_out: tuple[str, ...] = ()) -> list[str]:
    listed = (each for each in changes.tables or () if each.table not in leaving_out)
    return list(dict.fromkeys(_table_name(each) for each in listed if any(getattr(each, kind) for kind in kinds)))


def _cause(name: StepName, changes: Changes) -> str:
    if name == "added_surveys":
        return _new_surveys(changes)
    if name == "revised_data" and (tables := _tables_with(changes, "revised", "removed", leaving_out=("removals",))):
        return f"the revision of {some_of(tables, 3)}"
    if name == "other_added_data" and (tables := _tables_with(changes, "added", leaving_out=(*CATCHES, *SURVEYS))):
        return f"the new data in {some_of(tables, 3)}"
    if name == "advice_settings" and changes.other_basis:
        return "the change in the basis and the settings of the advice"
    if name == "added_catches" and all(each.table != "catches" for each in changes.tables or ()):
        return "the added years"
    words: dict[StepName, str] = {
        "earlier_inputs": "running the earlier inputs on this computer with this version of the program",
        "added_catches": "the added years of catches",
        "model": "the change in the model or its priors",
        "advice_settings": "the change in the settings of the advice",
    }
    return words.get(name, _STEPS[name])


def _effect(move: Move, year: int, with_catches: bool, with_stock: bool) -> str:
    """The end of a sentence that names the cause."""
    before, after = move.before, move.after
    changed = []
    # The change in the cap is a difference between two assessments, so it has no figures of its own.
    if move.of_quota and with_catches and "cap" not in move.names:
        figures = (quota_in_words(each.equivalents) for each in (before, after))
        changed.append(f"the calculated catch from {' to '.join(figures)}")
    if move.of_stock and with_stock and before.total and after.total:
        changed.append(f"the stock in {year} from {size(before.total)} to {size(after.total)} seals")
    effects = [f"changed {', and '.join(changed)}"] if changed else []
    then, now = before.data_status, after.data_status
    if then and now and then.recent_accurate_survey != now.recent_accurate_survey:
        effects.append(f"left the stock {'with a' if now.recent_accurate_survey else 'with no'} recent accurate survey")
    elif then and now and then.data_rich != now.data_rich:
        effects.append(f"made the stock data-{'rich' if now.data_rich else 'poor'}")
    return f", which {', and '.join(effects)}" if effects else ""


def _why(changes: Changes, with_catches: bool, with_stock: bool) -> Iterator[str]:
    if changes.obstacle:
        yield f"The change cannot be traced step by step, because {_OBSTACLES[changes.obstacle]}."
        return
    assert changes.previous.advice.status
    year = changes.previous.advice.status.year
    of_quota = any(move.of_quota for move in changes.causes)
    first = "What mattered most was" if of_quota else "For the estimate of the stock, what mattered most was"
    for opening, move in zip((first, "Next came"), changes.causes, strict=False):
        causes = " together with ".join(_cause(name, changes) for name in move.names)
        yield f"{opening} {causes}{_effect(move, year, with_catches, with_stock)}."
    if not changes.causes and len(changes.steps) > 1 and with_catches:
        yield "No single change moved the calculated catch by more than its Monte Carlo error, or the stock by much."


def _about_the_earlier(changes: Changes, brief: bool) -> Iterator[str]:
    stored = changes.previous.advice
    if stored.scenario:
        yield "The previous advice was for a scenario." + ("" if brief else f" {stored.scenario}")
    if changes.previous.kind != "no_advice" and any(check.verdict is False for check in stored.checks):
        yield "The previous assessment failed at least one quality check."
    if (version := stored.versions.get("seal-assess")) != __version__:
        yield f"The previous advice was made with version {version} of the program."
    here = versions()["system"]
    if (system := stored.versions.get("system", here)) != here:
        yield f"The previous advice was made on another system ({system}, against {here} now)."


def _table_change(change: TableChange) -> str:
    parts = []
    for years, what in ((change.added, "added"), (change.revised, "revised"), (change.removed, "no longer used")):
        if years:
            # An ogive with no period, and the pooled ages, have only a stand-in for a year.
            dated = [year for year in years if year > ALL_YEARS[0]]
            values = f" ({_values(change)})" if what == "added" and change.new_values else ""
            parts.append(f"{list_years(dated)} {what}{values}" if dated else what)
    name = change.table.replace("_", " ") + (f", {change.series}" if change.series else "")
    return f"{capitalised(name)}: {'; '.join(parts)}."


def _inputs(advice: Advice, changes: Changes) -> list[Paragraph]:
    if changes.tables is None:
        texts = [f"The file {each.name} {_FILES[each.change]}." for each in changes.files]
        same = "The input files are the same."
    else:
        with_catches = any(each.table == "catches" for each in changes.tables)
        listed = [each for each in changes.tables if not (with_catches and each.table == "removals")]
        texts = [_table_change(each) for each in sorted(listed, key=lambda each: each.table not in SURVEYS)]
        same = "The data in use are the same."
    if not texts:
        texts = [f"{same} The stock has newer data, which were left out." if newer_data(advice) else same]
    return [Paragraph(text) for text in texts]


def _setting(value: Any) -> str:
    if value is None:
        return "not set"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else number(value)


def _step_row(step: Step) -> list[str]:
    name = capitalised(_STEPS[step.name])
    if step.failure:
        return [name, "no result", "", "", "", ""]
    return [
        name,
        "" if step.total is None else size(step.total),
        share(step.relative),
        rule_name(step.rule or ""),
        NO_QUOTA if step.equivalents is None else whole(step.equivalents),
        Numeral(two_digits(step.per_seal * step.error), step.per_seal * step.error) if step.error else "",
    ]


def _step_table(changes: Changes) -> Listing:
    assert changes.previous.advice.status
    footnote = [
        "Each row keeps the changes of the rows above it, and the last is the present assessment. A step with no "
        "change is left out. The share of Nmax is that in the last data year of the step. The quota is the calculated "
        "figure in adult equivalents, whether or not it was advice. The size of each change depends on the order of "
        "the steps. Where the cap acts, the steps leave out the limit that the alternatives set, until the last row.",
        *(f"{capitalised(_STEPS[each.name])}: {each.failure}" for each in changes.steps if each.failure),
    ]
    headings = [
        "Step",
        f"Stock in {changes.previous.advice.status.year}",
        "Share of Nmax",
        "Row of the rule",
        "Quota",
        "MC error",
    ]
    rows = [_step_row(each) for each in (changes.published, *changes.steps)]
    return Listing("From the previous advice to the present one", headings, rows, (0, 3), " ".join(footnote))


def add_changes(document: Document, advice: Advice, changes: Changes, most: int | None = None) -> None:
    """With `most` it is the short form, which has no tables and at most that many items."""
    if (name := changes.previous.advice.stock.get("name")) != advice.own_config.stock.name:
        text = f"The previous advice is for \u201c{name}\u201d, which may be a different stock."
        document.add(Paragraph(text, tone="warning"))
    with_stock = advice.shows_status or most is None
    with_catches = (advice.shows_status and advice.supported) or most is None
    document.add(" ".join([*_then_and_now(advice, changes, with_catches), *_why(changes, with_catches, with_stock)]))
    of_stock = _stock_then_and_now(changes) if with_stock else ()
    document.add(" ".join([*of_stock, *_about_the_earlier(changes, brief=most is not None)]))
    count = len(changes.settings)
    if most is not None:
        settings = (
            f"The full report lists {counted(count, 'setting')} that changed."
            if count
            else "The settings are the same."
        )
        inputs = at_most(_inputs(advice, changes), most + 1, "changed table")
        document.add(" ".join([*(each.text for each in inputs), settings]))
        return
    if changes.steps:
        document.table(_step_table(changes))
    document.figure("changes", "The total stock from the previous inputs, run again, and from the present ones.")
    document.bullets(_inputs(advice, changes))
    rows = [[key, _setting(old), _setting(new)] for key, (old, new) in changes.settings.items()]
    document.table(Listing("The settings that differ", ["Setting", "Previous", "Now"], rows, (0, 1, 2)))
    if not rows:
        document.add("The settings are the same.")
