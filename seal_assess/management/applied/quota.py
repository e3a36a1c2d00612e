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
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.config import Config
from seal_assess.management.applied.remembered import Remembered
from seal_assess.notes import Note, result_warning
from seal_assess.observations.estimates import one_for_each_year
from seal_assess.procedures.assessed import assess_today, decide_from_plan
from seal_assess.procedures.memory import NO_DECISION, Decision, Memory, is_due
from seal_assess.procedures.observed import Observations, real_surveys
from seal_assess.procedures.procedure import Procedure
from seal_assess.procedures.rules import Evidence, decide, index_reference, is_recent, pup_index


class Quota(NamedTuple):
    total: float | None  # None where there is no quota.
    pup_share: float
    grounds: str
    remembered: Remembered
    notes: list[Note]
    error: float | None = None  # The Monte Carlo error of the quota.
    approximate: bool = False  # Whether it comes from a fit.
    failed_checks: tuple[str, ...] = ()  # Of the procedure's own assessment.


def _grounds(procedure: Procedure) -> str:
    config = procedure.config
    settings = procedure.settings
    if procedure.function:
        return "It is a Python function."
    if settings.rule == "assessed":
        option = "the control rule's catch" if settings.option == "advised" else f"the option {settings.option}"
        factor = "" if settings.factor == 1 else f"{settings.factor:g} times "
        return f"It takes {factor}{option}, from the model {config.settings.model}."
    if settings.rule != "pup_index":
        return "It is a constant catch."
    surveys = one_for_each_year(config.data.pup_surveys)
    if not is_recent(config, config.data.last_year, newest := int(surveys.years[-1])):
        return f"The newest survey, of {newest}, is too old."
    return (
        f"The last {min(settings.surveys, len(surveys.years))} surveys have a mean of "
        f"{pup_index(settings, surveys.estimates):,.0f} pups, against a reference of "
        f"{index_reference(settings, config):,.0f}."
    )


def decide_now(
    procedure: Procedure, in_force: float, estimation_of: Callable[[Config], Estimation]
) -> tuple[Decision, bool, Fit | Posterior | None]:
    """With whether the procedure refitted, and the result of any assessment that the program made for it."""
    results = []

    def assess(seen: Observations) -> Decision:
        try:
            estimation = estimation_of(seen.config)
            results.append(result := estimation.result)
            if isinstance(result, Fit):
                return assess_today(result, procedure.settings).decision
            if result.converged:
                return decide_from_plan(estimation.planner, too_imprecise(result.checks), procedure.settings)
        except NoCapacityError:
            results.clear()
        return NO_DECISION

    seen = Observations(procedure.config.data.last_year, in_force, procedure.config, {})
    decision = decide(procedure, Evidence(seen.year, [seen], [assess]))
    # Only a procedure that asks for the config can refit.
    refits = "config" in vars(seen)
    return Decision(*(np.asarray(each).item() for each in decision)), refits, next(iter(results), None)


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


def quota_of(
    procedure: Procedure,
    remembered: Remembered | None,
    last_quota: float | None,
    review: int,
    estimation_of: Callable[[Config], Estimation],
) -> Quota:
    """With a `review` of zero, a decision is always due."""
    if remembered and review and procedure.settings.rule == "pup_index" and procedure.settings.reference is None:
        procedure = procedure._replace(
            settings=procedure.settings.model_copy(update={"reference": remembered.reference})
        )
    config, settings = procedure.config, procedure.settings
    year = config.data.last_year
    before, notes = _first_memory(remembered, year, last_quota, settings.max_change)
    known = {survey[:2] for survey in real_surveys(config)}
    seen = {survey[:2] for survey in remembered.surveys} if remembered else set()
    if remembered and not is_due(year, known, remembered.decided_in, seen, review):
        grounds = (
            f"No decision is due, so the quota that was set with the data of {remembered.decided_in} stands. The next "
            f"is due with a new survey, or with the data of {remembered.decided_in + review}."
        )
        if not set(remembered.surveys) <= set(real_surveys(config)):
            notes.append(
                result_warning("A survey has been revised since the last decision. That calls for no new one.")
            )
        return Quota(remembered.quota, remembered.pup_share, grounds, remembered, notes)

    decision, refits, result = decide_now(procedure, before.quota.item(), estimation_of)
    wanted = None if np.isnan(decision.quota) else float(decision.quota)
    after = before.after(decision, settings.max_change)
    total: float | None = after.quota.item()
    grounds = _grounds(procedure)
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
    stored = Remembered(
        quota=after.quota.item(),
        pup_share=after.pup_share.item(),
        last_positive=after.last_positive.item(),
        held=after.held.item(),
        decided_in=year,
        first_catch_year=first_catch_year(config),
        surveys=real_surveys(config),
        reference=index_reference(settings, config) if settings.rule == "pup_index" else None,
        refits=refits,
    )
    # A quota that is held or limited is an exact figure.
    solved = bool(wanted) and total == wanted
    return Quota(
        total,
        stored.pup_share,
        grounds,
        stored,
        notes,
        error=float(decision.error) if solved and isinstance(result, Posterior) else None,
        approximate=solved and isinstance(result, Fit),
        failed_checks=tuple(check.name for check in failed_among(result.checks if result else ())),
    )
