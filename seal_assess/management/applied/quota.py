"""The procedure's quota from the data at hand, by the functions that the closed loop runs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from seal_assess.advice.advised_catch import too_imprecise
from seal_assess.advice.estimation import Estimation
from seal_assess.advice.timing import first_catch_year
from seal_assess.errors import InputError
from seal_assess.inference.checks.check import failed_among
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.n_max import NoCapacityError
from seal_assess.inputs.config import Config
from seal_assess.management.applied.remembered import Remembered
from seal_assess.notes import Note, result_warning
from seal_assess.observations.estimates import one_for_each_year
from seal_assess.procedures.memory import Decisions, Memory, is_due
from seal_assess.procedures.observed import Observations, real_surveys
from seal_assess.procedures.procedure import Procedure
from seal_assess.procedures.refitting import Decision, assess_today, decide, own_decider
from seal_assess.procedures.rules import index_reference, is_recent, pup_index, simple_decisions


class Grounded(NamedTuple):
    decision: Decision
    grounds: str
    refits: bool
    error: float | None = None  # The Monte Carlo error of the quota.
    approximate: bool = False  # Whether it comes from a fit.
    failed_checks: tuple[str, ...] = ()  # Of the procedure's own assessment.


class Quota(NamedTuple):
    total: float | None  # None where there is no quota.
    pup_share: float
    grounds: str
    remembered: Remembered
    decided: Grounded | None  # None where no decision was due.
    notes: list[Note]

    @property
    def error(self) -> float | None:
        return self.decided.error if self.decided and self.decided.decision.quota else None

    @property
    def approximate(self) -> bool:
        return bool(self.decided and self.decided.decision.quota and self.decided.approximate)


def _simple(candidate: Procedure) -> Grounded:
    config, settings = candidate.config, candidate.settings
    year = config.data.last_year
    decision = Decision(float(simple_decisions(candidate, year).quota), None, candidate.pup_share)
    if settings.rule != "pup_index":
        return Grounded(decision, "It is a constant catch.", False)
    surveys = one_for_each_year(config.data.pup_surveys)
    if not is_recent(config, year, newest := int(surveys.years[-1])):
        return Grounded(decision, f"The newest survey, of {newest}, is too old.", False)
    grounds = (
        f"The last {min(settings.surveys, len(surveys.years))} surveys have a mean of "
        f"{pup_index(settings, surveys.estimates):,.0f} pups, against a reference of "
        f"{index_reference(settings, config):,.0f}."
    )
    return Grounded(decision, grounds, False)


def _assessed(candidate: Procedure, estimation: Estimation) -> Grounded:
    settings = candidate.settings
    result = estimation.result
    failed = tuple(check.name for check in failed_among(result.checks))
    option = "the control rule's catch" if settings.option == "advised" else f"the option {settings.option}"
    factor = "" if settings.factor == 1 else f"{settings.factor:g} times "
    grounds = f"It takes {factor}{option}, from the model {candidate.config.settings.model}."
    if isinstance(result, Fit):
        return Grounded(assess_today(result, settings).decision, grounds, True, None, True, failed)
    if not result.converged:
        return Grounded(Decision(None), grounds, True, failed_checks=failed)
    planner = estimation.planner
    decision = decide(planner, too_imprecise(result.checks), settings)
    error = None
    if decision.quota:
        solved = planner.rule(planner.forecaster.status) if settings.option == "advised" else settings.option
        error = settings.factor * (planner.monte_carlo_se(solved) or 0.0)
    return Grounded(decision, grounds, True, error, False, failed)


def decide_now(candidate: Procedure, in_force: float, estimation_of: Callable[[Config], Estimation]) -> Grounded:
    if candidate.function:
        seen = Observations(candidate.config.data.last_year, in_force, candidate.config, {})
        decision = own_decider(candidate.function, candidate.pup_share)(seen)
        # Only a function that asks for the config can refit.
        return Grounded(decision, "It is a Python function.", refits="config" in vars(seen))
    if not candidate.refits:
        return _simple(candidate)
    try:
        return _assessed(candidate, estimation_of(candidate.config))
    except NoCapacityError:
        return Grounded(Decision(None), "", True)


def _first_memory(
    remembered: Remembered | None, year: int, last_quota: float | None, max_change: float | None
) -> tuple[Memory, list[Note]]:
    memory = remembered.memory(year) if remembered else Memory.empty(1)
    known = memory.last_positive.item()
    if last_quota and known and abs(last_quota - known) >= 1:
        raise InputError(f"--last-quota is {last_quota:g}, but the previous advice has {known:,.0f}. Leave it out.")
    notes = []
    if max_change is None and last_quota is not None:
        notes.append(Note("--last-quota is not used, since the procedure has no max_change.", "warning"))
    elif max_change is not None and not (known or last_quota) and (remembered is None or last_quota is not None):
        text = (
            "max_change is not applied, since the last quota above zero is not known. A closed year does not lift the "
            "limit. Unless this is the procedure's first quota, give --previous, or the last quota above zero with "
            "--last-quota."
        )
        plain = "The procedure's limit on a rise in the quota was not applied, because no earlier quota was given."
        notes.append(Note(text, "warning", "result", plain))
    memory = memory._replace(last_positive=np.array([known or last_quota or 0.0]))
    return memory, notes


def _is_due(remembered: Remembered, config: Config, review: int) -> bool:
    """A revised survey is not a new one."""
    seen = {(series, year) for series, year, _ in remembered.surveys}
    new_survey = any((series, year) not in seen for series, year, _ in real_surveys(config))
    return is_due(config.data.last_year, remembered.decided_in, new_survey, review)


def quota_of(
    candidate: Procedure,
    remembered: Remembered | None,
    last_quota: float | None,
    review: int,
    estimation_of: Callable[[Config], Estimation],
) -> Quota:
    """With a `review` of zero, a decision is always due."""
    if remembered and review and candidate.settings.rule == "pup_index" and candidate.settings.reference is None:
        candidate = candidate._replace(
            settings=candidate.settings.model_copy(update={"reference": remembered.reference})
        )
    config, settings = candidate.config, candidate.settings
    year = config.data.last_year
    before, notes = _first_memory(remembered, year, last_quota, settings.max_change)
    if remembered and not _is_due(remembered, config, review):
        grounds = (
            f"No decision is due, so the quota that was set with the data of {remembered.decided_in} stands. The next "
            f"is due with a new survey, or with the data of {remembered.decided_in + review}."
        )
        if not set(remembered.surveys) <= set(real_surveys(config)):
            notes.append(
                result_warning("A survey has been revised since the last decision. That calls for no new one.")
            )
        return Quota(remembered.quota, remembered.pup_share, grounds, remembered, None, notes)

    decided = decide_now(candidate, before.quota.item(), estimation_of)
    wanted = decided.decision.quota
    after = before.after(
        Decisions(np.nan if wanted is None else wanted, decided.decision.pup_share), settings.max_change
    )
    total: float | None = after.quota.item()
    grounds = decided.grounds
    if wanted is None and remembered is None:
        total = None
        grounds = "Its assessment failed, or gives no quota."
    elif wanted is None and before.held.item():
        grounds = "Its assessment has failed or given no quota twice in a row, which closes the hunt."
    elif wanted is None:
        grounds = "Its assessment failed or gives no quota, so the last quota holds once more."
    elif after.quota.item() < wanted:
        notes.append(Note(f"max_change limits the quota, which would be {wanted:,.0f}."))
        grounds += " The rise from the last quota is limited."
        decided = decided._replace(error=None, approximate=False)
    stored = Remembered(
        quota=after.quota.item(),
        pup_share=after.pup_share.item(),
        last_positive=after.last_positive.item(),
        held=after.held.item(),
        decided_in=year,
        first_catch_year=first_catch_year(config),
        surveys=real_surveys(config),
        reference=index_reference(settings, config) if settings.rule == "pup_index" else None,
        refits=decided.refits,
    )
    return Quota(total, stored.pup_share, grounds, stored, decided, notes)
