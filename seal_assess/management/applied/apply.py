"""Advice whose quota is set by a procedure. The status and the probabilities are from the config's assessment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from seal_assess.advice.advise import advice_from, subject_of, with_alternatives
from seal_assess.advice.advised_catch import Advised, quota_sentence, rule_beside
from seal_assess.advice.alternatives.robust import NAMES
from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.advice.checks.sustainable import NAME as SUSTAINABLE
from seal_assess.advice.checks.sustainable import check_sustainable
from seal_assess.advice.checks.verdict import verdict_on
from seal_assess.advice.estimation import Estimations, forecaster_of, with_method
from seal_assess.advice.options import split
from seal_assess.advice.outcome import AS_TESTED, Findings, Outcome, outcome_of
from seal_assess.advice.planner import Planner
from seal_assess.advice.result import Advice, AppliedProcedure
from seal_assess.advice.timing import advice_settings, first_catch_year
from seal_assess.advice.what_if.run import with_answers
from seal_assess.errors import FitError, InputError
from seal_assess.inference.checks.check import Check, failed_among, not_made
from seal_assess.inference.fitting.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.config import Config
from seal_assess.inputs.results import advice_file
from seal_assess.inputs.settings.advice import CAPPED, LARGEST_SUSTAINABLE
from seal_assess.machine import workers_for
from seal_assess.management.applied import conditions
from seal_assess.management.applied.chosen import from_config, from_test
from seal_assess.management.applied.quota import Quota, quota_of
from seal_assess.management.applied.remembered import has_settings, read_remembered
from seal_assess.management.closed_loop.tested import Tested, read_tested
from seal_assess.notes import Note, warnings_among
from seal_assess.procedures.description import procedure_in_words
from seal_assess.procedures.procedure import OwnProcedure, Procedure, mse_settings
from seal_assess.prose import joined, whole_seals
from seal_assess.result import Cells, Result

OPTION = "procedure"
_OF_A_FIXED_CATCH = (SUSTAINABLE, *NAMES)


class Request(NamedTuple):
    name: str
    function: OwnProcedure | None = None
    tested: Path | None = None
    previous: Path | None = None
    last_quota: float | None = None
    posterior: bool | None = None

    @classmethod
    def checked(
        cls,
        name: str,
        function: OwnProcedure | None = None,
        tested: str | os.PathLike[str] | None = None,
        previous: str | os.PathLike[str] | None = None,
        last_quota: float | None = None,
        posterior: bool | None = None,
    ) -> "Request":
        """`tested` and `previous` may be the folders that hold those files."""
        if last_quota is not None and not 0 <= last_quota < float("inf"):
            raise InputError(f"last_quota is {last_quota}. Give the last quota above zero.")
        test = None if tested is None else Path(tested, "mse.json") if Path(tested).is_dir() else Path(tested)
        return cls(name, function, test, None if previous is None else advice_file(previous), last_quota, posterior)


@dataclass(frozen=True, eq=False, repr=False)
class QuotaAlone(Result):
    """A procedure's quota in a year in which the config's own assessment has no result."""

    config: Config
    advised: Advised
    checks: tuple[Check, ...]
    notes: tuple[Note, ...]
    procedure: Cells
    sources: tuple[Path, ...]

    @property
    def outcome(self) -> Outcome:
        printed = None if self.advised.total is None else whole_seals(self.advised.total)
        return outcome_of(Findings(self.config, self.advised, self.checks, printed))

    @property
    def verdict(self) -> str:
        return f"The assessment has no result. {verdict_on(self.checks, self.advised)}"

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*(check.message for check in failed_among(self.checks)), *warnings_among(self.notes))


def stored_settings(procedure: Procedure) -> Cells:
    return {"rule": "function"} if procedure.function else procedure.settings.model_dump(mode="json", exclude_none=True)


def chosen_procedure(config: Config, request: Request, tested: Tested | None) -> tuple[Procedure, list[Note]]:
    if tested and request.tested:
        return from_test(config, request.name, request.function, tested, request.tested)
    return from_config(config, request.name, request.function), []


def review_of(config: Config, procedure: Procedure, name: str, tested: Tested | None) -> int:
    as_tested = tested.procedures[name].review if tested else None
    return procedure.settings.review or as_tested or mse_settings(config).review


def _quota(
    config: Config, procedure: Procedure, request: Request, tested: Tested | None, estimations: Estimations
) -> Quota:
    review = review_of(config, procedure, request.name, tested)
    notes: list[Note] = []
    remembered = None
    if request.previous:
        remembered, earlier, notes = read_remembered(request.previous, procedure.config, request.name)
        if not has_settings(earlier, stored_settings(procedure)):
            notes.append(Note("The procedure's settings differ from those of the previous advice, so it decides now."))
            review = 0
    quota = quota_of(procedure, remembered, request.last_quota, review, estimations)
    return quota._replace(notes=[*notes, *quota.notes])


def _advised(name: str, quota: Quota, sentence: str, beside: str = "") -> Advised:
    if quota.total is None:
        sentences = [f"No quota can be given by the procedure {name}."]
    else:
        sentences = [sentence if quota.total else "No catch.", f"This is set by the procedure {name}."]
    reason = " ".join(filter(None, [*sentences, quota.grounds, beside]))
    return Advised("procedure", None if quota.total is None else OPTION, quota.total, reason)


def _with_quota(advice: Advice, planner: Planner, name: str, quota: Quota) -> Advice:
    """With the procedure's quota as one more option, and the check `sustainable` of that quota."""
    # These options answer the control rule's catch, which is not the advised one here.
    of_rule = [planner.settings.free_name(each) for each in (LARGEST_SUSTAINABLE, CAPPED)]
    solved = {key: each for key, each in advice.solved.items() if key not in of_rule}
    option = None
    sentence = ""
    if quota.total is not None:
        option = solved[OPTION] = planner.evaluate(split(quota.total, quota.pup_share), quota.error)
        sentence = quota_sentence(advice.config, option, exact=not (quota.error or quota.approximate))
    sustainable, largest = check_sustainable(planner, option)
    if advice.standing is None and quota.total:
        sustainable, largest = not_made(SUSTAINABLE, "the stock has no status"), {}
    return replace(
        advice,
        solved={**solved, **largest},
        advised=_advised(name, quota, sentence, rule_beside(advice.rule_result, advice.rule_option)),
        by_rule=advice.rule_result,
        checks=(*(each for each in advice.checks if each.name not in _OF_A_FIXED_CATCH), sustainable),
    )


def excuse_for(check: Check) -> str:
    if check.name in _OF_A_FIXED_CATCH:
        return "For this procedure, its test by simulation takes the place of that check."
    return "That bears on the status and the other options. The procedure's quota does not use this assessment."


def with_checks(advice: Advice, *more: Check) -> Advice:
    """With further checks. For a procedure, a failed check that does not bear on its quota becomes a warning."""
    checks = (*advice.checks, *more)
    if (procedure := advice.procedure) is None:
        return replace(advice, checks=checks)
    as_tested = any(check.name == AS_TESTED and check.passed for check in checks)
    excused = [
        check
        for check in failed_among(checks)
        if check.name != AS_TESTED and (as_tested if check.name in _OF_A_FIXED_CATCH else not procedure.refits)
    ]
    notes = (
        Note(f"The check {each.name} fails. {each.message} {excuse_for(each)}", "warning", "check") for each in excused
    )
    return replace(
        advice,
        checks=tuple(check for check in checks if check not in excused),
        procedure=procedure._replace(excused=(*procedure.excused, *excused)),
        notes=(*advice.notes, *notes),
    )


def _refuse_adopted(config: Config) -> None:
    if advice_settings(config).adopted:
        message = "a procedure and an adopted option cannot both set the quota. Remove this key, or --procedure."
        raise InputError(config.origins.fault(("advice", "adopted"), message))


def advise_by_procedure(config: Config, request: Request, estimations: Estimations) -> Advice | QuotaAlone:
    """Raises FitError if the assessment has no result, and the procedure gives no quota either."""
    config = with_method(config, request.posterior)
    _refuse_adopted(config)
    resources = estimations.resources
    tested = read_tested(request.tested) if request.tested else None
    procedure, notes = chosen_procedure(config, request, tested)
    quota = _quota(config, procedure, request, tested, estimations)
    notes += quota.notes
    refits = quota.remembered.refits

    estimation = estimations(config)
    result = estimation.result
    advice = None
    try:
        advice = advice_from(estimation, resources, alternatives=False)
    except FitError:
        if quota.total is None:
            raise

    judged: list[conditions.Condition] = []
    as_tested = not_made(AS_TESTED, "no closed loop was given with --tested, so nothing shows that it is safe")
    if tested:
        standing = advice.standing if advice else None
        case = conditions.Case(config, procedure, request.name, tested, refits, quota.total, standing)
        as_tested, judged = conditions.check_as_tested(case)
        notes += conditions.warnings_of(case, judged)
    known = [check.name for check in failed_among(result.checks)]
    if failed := [name for name in quota.failed_checks if name not in known]:
        plain = f"The procedure's own assessment fails {joined(meaning_of(name).subject for name in failed)}."
        notes.append(Note(f"The procedure's own assessment fails {joined(failed)}.", "warning", "result", plain))
    cells = {"name": request.name, "tested": tested is not None, **stored_settings(procedure)}
    cells |= {"memory": quota.remembered.model_dump(mode="json"), "conditions": [each.cells() for each in judged]}
    sources = tuple(path for path in (request.tested, request.previous) if path)

    if advice is None:
        sentence = f"At most {whole_seals(quota.total or 0.0):,} seals a year from {first_catch_year(config)}."
        advised = _advised(request.name, quota, sentence)
        return QuotaAlone(config, advised, (*result.checks, as_tested), (*notes, *result.notes), cells, sources)
    if isinstance(result, Posterior) and not result.converged and result.laplace:
        planner = Planner(forecaster_of(result.laplace, config))
    else:
        planner = estimation.planner
    advice = _with_quota(advice, planner, request.name, quota)
    if refits:
        advice = with_alternatives(advice, result, planner, resources)
    advice = with_answers(advice, subject_of(advice, result, planner), resources)
    applied = AppliedProcedure(
        name=request.name,
        refits=refits,
        approximate=quota.approximate,
        description=procedure_in_words(
            None if procedure.function else procedure.settings, procedure.config.settings.model
        ),
        grounds=quota.grounds,
        tested=tested is not None,
        result_of_test=conditions.result_of_test(tested, request.name) if tested else "",
        faults=conditions.faults_among(judged),
        cells=cells,
        next_decision=quota.remembered.decided_in + review_of(config, procedure, request.name, tested),
    )
    advice = replace(advice, notes=(*notes, *advice.notes), wider_prior=None, procedure=applied, sources=sources)
    return with_checks(advice, as_tested)


def apply_procedure(
    config: Config,
    name: str,
    *,
    procedures: Mapping[str, OwnProcedure] | None = None,
    tested: str | os.PathLike[str] | None = None,
    previous: str | os.PathLike[str] | None = None,
    last_quota: float | None = None,
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    jobs: int | None = None,
) -> Advice | QuotaAlone:
    """Give advice whose quota is set by a procedure, as `seal-assess advice --procedure` does.

    Args:
        config: From `load_config`.
        name: Of a procedure under `mse.procedures`, or in `procedures`.
        procedures: Your own procedures, by name. Each takes the observations, and returns a quota or None.
        tested: The `mse.json` of a closed loop that tested the procedure, or its folder.
        previous: The procedure's last `advice.json`, or its folder. It holds the procedure's memory.
        last_quota: The last quota above zero, from which `max_change` is counted.
        starts: The number of starting points in the search for the best fit.
        seed: Of the random numbers. The same seed gives the same result on any number of cores.
        jobs: The number of cores to use. By default, all of them.

    Returns:
        An `Advice`. If the assessment has no result, it has only the quota, the checks and the messages.

    Raises:
        FitError: If the assessment has no result, and the procedure gives no quota either.

    Example:
        >>> config = seal_assess.load_config("configs/westice_harp_2019.yaml", {"advice.method": "fit"})
        >>> advice = seal_assess.apply_procedure(config, "own", procedures={"own": lambda seen: 500})
        >>> advice.advised.total, advice.supported
        (500.0, False)
    """
    workers = workers_for(jobs)
    check_counts(seed, starts=starts, jobs=workers)
    function = (procedures or {}).get(name)
    if function is not None and (not callable(function) or name == "zero" or mse_settings(config).procedures.get(name)):
        raise InputError(f"procedures: '{name}' must be a function, with a name that no other procedure has.")
    request = Request.checked(name, function, tested, previous, last_quota)
    return advise_by_procedure(config, request, Estimations(starts, seed, Resources(workers)))
