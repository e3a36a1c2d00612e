"""The check `as_tested`. A test is evidence only while the world stays within what was simulated."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from seal_assess.advice.outcome import AS_TESTED
from seal_assess.advice.standing import Standing
from seal_assess.advice.timing import advice_settings
from seal_assess.inference.checks.check import Check
from seal_assess.inputs.config import Config
from seal_assess.inputs.differences import differences
from seal_assess.inputs.selection.data import surveys_of
from seal_assess.inputs.settings.mse import MseSettings
from seal_assess.management.closed_loop.fingerprints import function_digest, model_settings, table_digests
from seal_assess.management.closed_loop.meaning import reservations, rising_risk, scope_in_words
from seal_assess.management.closed_loop.tested import (
    CATCH_LEVEL,
    Monitoring,
    RealData,
    Tested,
    TestedProcedure,
    share_outside,
)
from seal_assess.management.closed_loop.verdicts import ICES_RISK
from seal_assess.management.simulation.operating import operating_models
from seal_assess.notes import Note, result_warning
from seal_assess.procedures.observed import real_surveys
from seal_assess.procedures.procedure import Procedure, mse_settings
from seal_assess.prose import joined, list_years, some_of
from seal_assess.result import Cells

_REVISED_CATCHES = 0.02  # Of the stock.
_OVERCATCH = 0.1  # Of the simulated sum.
_OVERCATCH_OF_STOCK = 0.001
_YEARS_LATE = 2
_LESS_PRECISE = 1.5  # Times the tested CV.
_TOO_LITTLE = "The test is from an earlier version, which stored too little for this check."
_AGAIN = "Run `seal-assess mse` again."


class Case(NamedTuple):
    """All that the conditions judge."""

    config: Config
    procedure: Procedure
    name: str
    tested: Tested
    refits: bool
    quota: float | None
    standing: Standing | None

    @property
    def record(self) -> TestedProcedure:
        return self.tested.procedures[self.name]

    @property
    def year(self) -> int:
        return max(advice_settings(self.config).year or 0, self.config.data.last_year)

    @property
    def data(self) -> RealData:
        if self.tested.data is None:
            raise _NotStored
        return self.tested.data


class _NotStored(Exception):
    """The mse.json of an earlier version cannot answer a condition."""


class Condition(NamedTuple):
    name: str
    status: Literal["passed", "failed", "unanswered"]
    faults: list[str]

    def cells(self) -> Cells:
        return {
            "name": self.name,
            "passed": self.status == "passed",
            "status": self.status,
            "message": " ".join(self.faults),
        }


def _series_in_words(series: str) -> str:
    return "pup survey" if series == "pup_surveys" else f"{series} index"


def _untested_models(case: Case) -> Iterator[str]:
    """They are known by their settings, and not by their names."""
    if mse_settings(case.config) == MseSettings():
        return
    reference = {name: each for name, each in operating_models(case.config).items() if each.set == "reference"}
    if case.tested.models is None:
        raise _NotStored
    for name, model in reference.items():
        settings = model_settings(case.config, model.config)
        changed = {known: differences(each.settings, settings) for known, each in case.tested.models.items()}
        if not all(changed.values()):
            continue
        if name in changed:
            yield f"The reference model {name} has changed since the test, in {some_of(changed[name], 4)}."
        else:
            yield f"The config has the reference model {name}, which was not tested."


def _verdict(case: Case) -> Iterator[str]:
    if not case.tested.last_year:
        yield "The test is from version 0.2, whose verdicts are not reliable."
        return
    if (verdict := case.record.verdict) != "safe":
        yield f"The procedure was {verdict} in the reference set, so it has not been shown to be safe."
    if case.tested.risk > ICES_RISK:
        yield f"The test had a risk limit of {case.tested.risk:g}, and at most {ICES_RISK:g} is accepted."
    for name, model in (case.tested.models or {}).items():
        if (taken := model.settings["mse"]["implementation"]["factor"]) < 1:
            yield f"In the reference model {name} only {taken:.0%} of the quota was taken, so the quota was not tested."
    function = case.procedure.function
    if function and case.record.function and function_digest(function) not in (case.record.function, None):
        yield "The source of the function has changed since the test."
    yield from _untested_models(case)


def _reference_set(case: Case) -> Iterator[str]:
    if (models := case.tested.models) is None:
        raise _NotStored
    fitting = [each for each in models.values() if not each.misfits]
    own = case.procedure.config.settings.model
    if not fitting:
        listed = joined(f"{name} fails {joined(each.misfits)}" for name, each in models.items())
        yield f"No reference model fits the data: {listed}."
    elif case.refits and all(each.code == own for each in fitting):
        yield (
            f"The procedure fits {own}, and no reference model that fits the data has another code. It was therefore "
            "tested only where its own model is true."
        )


def _same_stock(case: Case) -> Iterator[str]:
    now: dict[tuple[str, int], list[float]] = {}
    for series, year, value in real_surveys(case.config):
        now.setdefault((series, year), []).append(value)
    gone, moved = [], []
    for (series, year, value), error in zip(case.tested.surveys, case.data.survey_errors, strict=True):
        if not (values := now.get((series, year))):
            gone.append(year)
            continue
        values.remove(nearest := min(values, key=lambda each: abs(each - value)))
        if abs(nearest - value) > error:
            moved.append(year)
    if gone:
        yield f"The tested surveys of {list_years(gone)} are not among the data."
    if moved:
        yield f"The surveys of {list_years(moved)} differ from the tested ones by more than their standard errors."
    if unseen := [year for (_, year), values in now.items() if values and year <= case.tested.last_year]:
        yield f"The test did not have a survey of {list_years(unseen)} that is now among the data."
    table = case.config.data.catches
    catches = {
        row["year"]: (row["pups"], row["adults"])
        for row in table.where(table["year"] <= case.tested.last_year).records()
    }
    before = {year: (pups, adults) for year, pups, adults in case.data.catches}
    revised = sum(
        abs(old - new)
        for year in before.keys() | catches.keys()
        for old, new in zip(before.get(year, (0, 0)), catches.get(year, (0, 0)), strict=True)
    )
    if revised > _REVISED_CATCHES * case.data.total:
        yield (
            f"The catches up to {case.tested.last_year} have been revised by {revised:,.0f} seals in all, which is "
            f"over {_REVISED_CATCHES:.0%} of the stock."
        )


def _catches_since(case: Case) -> Iterator[str]:
    table = case.config.data.catches
    last_year = case.config.data.last_year
    if case.year - last_year > _YEARS_LATE:
        yield f"The catches end in {last_year}, more than {_YEARS_LATE} years before the advice year {case.year}."
    since = table.where(
        (table["year"] > case.tested.last_year) & (table["year"] <= case.tested.last_year + case.tested.years)
    )
    if not len(since):
        return
    caught = float((since["adults"] + since["pups"] / case.data.pups_per_adult).sum())
    step = int(since["year"][-1]) - case.tested.last_year - 1
    most = max(sums[step] for sums in case.record.catches.values())
    if caught - most > max(_OVERCATCH * most, _OVERCATCH_OF_STOCK * case.data.total):
        yield (
            f"The catches of {list_years(since['year'])} come to {caught:,.0f} adult equivalents. In {CATCH_LEVEL:.0%} "
            f"of the simulations they came to at most {most:,.0f}."
        )


def _next_due(plan: Monitoring, newest: int, tested_in: int) -> int | None:
    """The year of the next survey. After one that was made late, a regular plan counts from that one."""
    planned = next((year for year in plan.years if year > newest), None)
    if planned and plan.every and newest > tested_in:
        return max(planned, newest + plan.every)
    return planned


def _late_surveys(case: Case, series: str, plans: Sequence[Monitoring], years: Sequence[int]) -> Iterator[str]:
    """A survey that came late does not make up for the gap, since the quotas in that gap were never tested."""
    tested_in = case.tested.last_year
    newest = max((year for year in years if year <= tested_in), default=0)
    for made in (*(year for year in years if year > tested_in), None):
        due = [(year, plan.lag) for plan in plans if (year := _next_due(plan, newest, tested_in))]
        if len(due) < len(plans):
            return
        if made is None and case.year > max(map(sum, due)) + _YEARS_LATE:
            year, lag = max(due, key=sum)
            yield (
                f"The result of the {_series_in_words(series)} of {year} was due in {year + lag}, and is overdue by "
                f"more than {_YEARS_LATE} years."
            )
        elif made and made > (year := max(due)[0]) + _YEARS_LATE:
            yield f"A {_series_in_words(series)} was planned for {year}, and the next was not made until {made}."
        newest = made or newest


def _monitoring(case: Case) -> Iterator[str]:
    if case.year > (end := case.tested.last_year + case.tested.years):
        yield f"The advice year is {case.year}, and the test ended in {end}."
    if case.tested.data is None:
        raise _NotStored
    by_model = list(case.record.monitoring.values())
    surveys = surveys_of(case.procedure.config.data)
    # What any reference model allows has been tested.
    for series in dict.fromkeys(series for each in by_model for series in each):
        plans = [each[series] for each in by_model if series in each]
        own = [each for each in surveys if each.series == series]
        if len(plans) == len(by_model):
            yield from _late_surveys(case, series, plans, sorted({each.year for each in own}))
        tested_cv = max(plan.cv or float("inf") for plan in plans)
        for each in (each for each in own if each.year > case.tested.last_year):
            if (cv := each.kind.table["cv"][each.row]) > _LESS_PRECISE * tested_cv * (1 + 1e-9):
                survey = f"{_series_in_words(series)} of {each.year}"
                yield f"The {survey} has a CV of {cv:.2g}, and {tested_cv:.2g} was tested."


def _new_surveys(case: Case) -> Iterator[str]:
    new = [each for each in real_surveys(case.procedure.config) if each[1] > case.tested.last_year]
    if new and case.tested.data is None:
        raise _NotStored
    for series, year, observed in new:
        step = year - case.tested.last_year - 1
        outside = share_outside(len(new), len({year for _, year, _ in new}))
        predicted = [each[series] for each in case.record.surveys.values() if series in each]
        ends = [each.limits(step, outside) for each in predicted if step < len(each.median)]
        if not ends:
            yield f"The test made no prediction for the {_series_in_words(series)} of {year}."
        elif not any(lower <= observed <= upper for lower, upper in ends):
            lowest, highest = min(lower for lower, _ in ends), max(upper for _, upper in ends)
            yield (
                f"The {_series_in_words(series)} of {year}, {observed:,.6g}, is an exceptional circumstance: it is "
                f"outside what every reference model predicted. Together they span {lowest:,.6g} to {highest:,.6g}."
            )


def _status(case: Case) -> Iterator[str]:
    if not case.quota:
        return
    if case.standing is None:
        yield "The quota is above zero, and the present assessment cannot show that the stock is above Nlim."
    elif case.standing.below_n_lim:
        yield "The quota is above zero, and the present assessment puts the stock below Nlim."


_CONDITIONS: dict[str, Callable[[Case], Iterator[str]]] = {
    "verdict": _verdict,
    "reference_set": _reference_set,
    "same_stock": _same_stock,
    "catches_since": _catches_since,
    "monitoring": _monitoring,
    "new_surveys": _new_surveys,
    "status": _status,
}
_RESULTS = {"passed": "passed", "failed": "FAILED", "unanswered": "NOT STORED"}


def _judged(name: str, case: Case) -> Condition:
    if not case.tested.last_year and name not in ("verdict", "status"):
        return Condition(name, "unanswered", [])
    faults = []
    try:
        for fault in _CONDITIONS[name](case):
            faults.append(fault)
    except _NotStored:
        return Condition(name, "failed" if faults else "unanswered", faults)
    return Condition(name, "failed" if faults else "passed", faults)


def check_as_tested(case: Case) -> tuple[Check, list[Condition]]:
    conditions = [_judged(name, case) for name in _CONDITIONS]
    sentences = [
        " ".join([f"The {each.name.replace('_', ' ')}: {_RESULTS[each.status]}.", *each.faults]) for each in conditions
    ]
    passed = all(each.status == "passed" for each in conditions)
    if any(each.status == "unanswered" for each in conditions):
        sentences.append(f"{_TOO_LITTLE} {_AGAIN}")
    elif not passed:
        sentences.append(f"The procedure must be reviewed. {_AGAIN}")
    if outcome := result_of_test(case.tested, case.name):
        sentences.append(outcome)
    return Check(AS_TESTED, passed, " ".join(sentences)), conditions


def result_of_test(tested: Tested, name: str) -> str:
    if tested.procedures[name].verdict != "safe":
        return ""
    return f"In its test the procedure was safe {scope_in_words(tested)}. {reservations(tested, name)}"


def faults_among(conditions: list[Condition]) -> dict[str, list[str]]:
    faults = {each.name: each.faults for each in conditions if each.faults}
    if any(each.status == "unanswered" for each in conditions):
        faults["unanswered"] = [_TOO_LITTLE]
    return faults


def warnings_of(case: Case, conditions: list[Condition]) -> Iterator[Note]:
    passed = {each.name for each in conditions if each.status == "passed"}
    texts = []
    if "reference_set" in passed and len(case.tested.reference) == 1:
        texts.append(
            "The reference set has only one model, so the test says little about a stock that differs from it."
        )
    if "same_stock" in passed:
        now = table_digests(case.config, case.tested.last_year)
        if revised := [name for name, digest in case.data.digests.items() if now.get(name, digest) != digest]:
            tables = joined(name.replace("_", " ") for name in revised)
            texts.append(f"The {tables} up to {case.tested.last_year} have been revised since the test.")
    if advice_settings(case.config).year is None:
        judged = f"the monitoring was judged as of the last data year, {case.year}."
        yield Note(f"advice.year is not set, so {judged}", "warning", "result", f"For the procedure, {judged}")
    function = case.procedure.function
    if function and not (case.record.function and function_digest(function)):
        texts.append("The source of the function cannot be read, so nothing shows that it is the one that was tested.")
    yield from map(result_warning, texts)
    if rising := rising_risk(case.tested, case.name):
        yield rising
