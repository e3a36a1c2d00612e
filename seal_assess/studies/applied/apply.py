"""Advice whose quota is set by a procedure. The status and the probabilities are from the config's assessment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from seal_assess.advice.advise import Advice
from seal_assess.advice.advised import Advised, quota_sentence
from seal_assess.advice.alternatives.robust import NAMES
from seal_assess.advice.basis import Basis, forecaster_of, with_method
from seal_assess.advice.checked import advice_from, with_alternatives
from seal_assess.advice.options import CatchOption, Unmet, split
from seal_assess.advice.planner import Planner
from seal_assess.advice.sustainable import NAME as SUSTAINABLE
from seal_assess.advice.sustainable import check_sustainable, largest_sustainable_name
from seal_assess.advice.timing import advice_settings, first_catch_year
from seal_assess.advice.verdict import verdict_on
from seal_assess.errors import FitError, InputError
from seal_assess.inference.checks.check import Check, failed_among, not_made
from seal_assess.inference.fitting.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.config import Config
from seal_assess.machine import available_cores
from seal_assess.notes import Note, warnings_among
from seal_assess.prose import joined, whole_seals
from seal_assess.result import Cells, Result
from seal_assess.studies.applied import conditions
from seal_assess.studies.applied.chosen import from_config, from_test
from seal_assess.studies.applied.quota import Quota, quota_of
from seal_assess.studies.applied.remembered import read_remembered, settings_cells
from seal_assess.studies.mse.design import Candidate, OwnProcedure
from seal_assess.studies.mse.operating import mse_settings
from seal_assess.studies.mse.tested import Tested, read_tested

OPTION = "procedure"
_OF_A_FIXED_CATCH = (SUSTAINABLE, *NAMES)


class Request(NamedTuple):
    name: str
    function: OwnProcedure | None = None
    tested: Path | None = None
    previous: Path | None = None
    last_quota: float | None = None
    posterior: bool | None = None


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
    def verdict(self) -> str:
        return f"The assessment has no result. {verdict_on(self.checks, self.advised.total, None, ())}"

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*(check.message for check in failed_among(self.checks)), *warnings_among(self.notes))


class _Bases:
    """The procedure often fits the very config that is assessed, and one run then serves both."""

    def __init__(self, starts: int, seed: int, resources: Resources) -> None:
        self._arguments = starts, seed, resources
        self._found: dict[tuple[str, str], Basis] = {}

    def __call__(self, config: Config) -> Basis:
        key = config.fingerprint(), advice_settings(config).method
        if key not in self._found:
            self._found[key] = Basis(config, *self._arguments)
        return self._found[key]


def _file(path: Path | None, name: str) -> Path | None:
    return path / name if path and path.is_dir() else path


def _settings_of(candidate: Candidate) -> Cells:
    return {"rule": "function"} if candidate.function else candidate.settings.model_dump(mode="json", exclude_none=True)


def _quota(config: Config, request: Request, tested: Tested | None, bases: _Bases) -> tuple[Candidate, Quota]:
    notes: list[Note] = []
    if tested and request.tested:
        candidate, notes = from_test(config, request.name, request.function, tested, request.tested)
    else:
        candidate = from_config(config, request.name, request.function)
    as_tested = tested.procedures[request.name].review if tested else None
    review = candidate.settings.review or as_tested or mse_settings(config).review
    remembered = None
    if request.previous:
        remembered, earlier, warnings = read_remembered(request.previous, candidate.config, request.name)
        notes += warnings
        if any(earlier.get(key, value) != value for key, value in settings_cells(_settings_of(candidate)).items()):
            notes.append(Note("The procedure's settings differ from those of the previous advice, so it decides now."))
            review = 0
    deciding = candidate
    if remembered and review and candidate.settings.rule == "pup_index" and candidate.settings.reference is None:
        deciding = candidate._replace(
            settings=candidate.settings.model_copy(update={"reference": remembered.reference})
        )
    quota = quota_of(deciding, remembered, request.last_quota, review, bases)
    return candidate, quota._replace(notes=[*notes, *quota.notes])


def _advised(name: str, quota: Quota, sentence: str) -> Advised:
    if quota.total is None:
        return Advised("procedure", None, None, f"No quota can be given by the procedure {name}. {quota.grounds}")
    opening = sentence if quota.total else "No catch."
    return Advised("procedure", OPTION, quota.total, f"{opening} This is set by the procedure {name}. {quota.grounds}")


def _by_rule_in_words(advice: Advice) -> str:
    if (option := advice.advised_option) is None:
        return "The control rule itself gives no quota."
    return f"The control rule itself gives {f'{option.printed[0]:,} seals' if option.total else 'no catch'}."


def _with_quota(advice: Advice, planner: Planner, name: str, quota: Quota) -> Advice:
    """With the procedure's quota as one more option, and the check `sustainable` of that quota."""
    # This option answers the control rule's catch, which is not the advised one here.
    of_rule = largest_sustainable_name(planner.settings)
    options = {key: each for key, each in advice.options.items() if key != of_rule}
    unmet = {key: each for key, each in advice.unmet.items() if key != of_rule}
    option = None
    sentence = ""
    if quota.total is not None:
        decided = quota.decided if quota.decided and quota.decided.decision.quota else None
        option = options[OPTION] = planner.evaluate(split(quota.total, quota.pup_share), decided and decided.error)
        sentence = quota_sentence(advice.config, option, exact=not (decided and (decided.error or decided.approximate)))
    sustainable, largest = check_sustainable(planner, option)
    if advice.standing is None and quota.total:
        sustainable, largest = not_made(SUSTAINABLE, "the stock has no status"), {}
    advised = _advised(name, quota, sentence)
    return replace(
        advice,
        options=options | {key: each if isinstance(each, CatchOption) else None for key, each in largest.items()},
        unmet=unmet | {key: each.reason for key, each in largest.items() if isinstance(each, Unmet)},
        advised=advised._replace(reason=f"{advised.reason} {_by_rule_in_words(advice)}"),
        by_rule=advice.advised,
        checks=(*(each for each in advice.checks if each.name not in _OF_A_FIXED_CATCH), sustainable),
    )


def _with_excuses(advice: Advice, as_tested: Check, refits: bool) -> Advice:
    """A failed check that does not bear on this quota becomes a warning."""
    excused = []
    notes = []
    for check in failed_among(advice.checks):
        if check.name in _OF_A_FIXED_CATCH and as_tested.passed:
            why = "That check judges a catch that is never revised, and the procedure was tested with its revisions."
        elif check.name not in _OF_A_FIXED_CATCH and not refits:
            why = "That bears on the status and the other options. The procedure's quota does not use this assessment."
        else:
            continue
        excused.append(check.name)
        notes.append(Note(f"The check {check.name} fails. {check.message} {why}", "warning"))
    checks = (*(each for each in advice.checks if each.name not in excused), as_tested)
    return replace(advice, checks=checks, excused=tuple(excused), notes=(*advice.notes, *notes))


def advise_by_procedure(
    config: Config, request: Request, starts: int, seed: int, resources: Resources
) -> Advice | QuotaAlone:
    """Raises FitError if the assessment has no result, and the procedure gives no quota either."""
    request = request._replace(
        tested=_file(request.tested, "mse.json"), previous=_file(request.previous, "advice.json")
    )
    config = with_method(config, request.posterior)
    tested = read_tested(request.tested) if request.tested else None
    bases = _Bases(starts, seed, resources)
    candidate, quota = _quota(config, request, tested, bases)
    refits = quota.decided.refits if quota.decided else quota.remembered.refits

    basis = bases(config)
    result = basis.result
    advice = None
    try:
        advice = advice_from(basis, resources, alternatives=False)
    except FitError:
        if quota.total is None:
            raise

    notes = list(quota.notes)
    judged: list[conditions.Condition] = []
    as_tested = not_made(conditions.NAME, "no closed loop was given with --tested, so nothing shows that it is safe")
    if tested:
        standing = advice.standing if advice else None
        case = conditions.Case(config, candidate, request.name, tested, refits, quota.total, standing)
        as_tested, judged = conditions.check_as_tested(case)
        notes += conditions.warnings_of(case, judged)
    known = [check.name for check in failed_among(result.checks)]
    if quota.decided and (failed := [name for name in quota.decided.failed_checks if name not in known]):
        notes.append(Note(f"The procedure's own assessment fails {joined(failed)}.", "warning"))
    cells = {"name": request.name, "tested": tested is not None, **_settings_of(candidate)}
    cells |= {"memory": quota.remembered.model_dump(mode="json"), "conditions": [each.cells() for each in judged]}
    sources = tuple(path for path in (request.tested, request.previous) if path)

    if advice is None:
        sentence = f"At most {whole_seals(quota.total or 0.0):,} seals a year from {first_catch_year(config)}."
        advised = _advised(request.name, quota, sentence)
        return QuotaAlone(config, advised, (*result.checks, as_tested), (*notes, *result.notes), cells, sources)
    if isinstance(result, Posterior) and not result.converged and result.laplace:
        planner = Planner(forecaster_of(result.laplace, config))
    else:
        planner = basis.planner
    advice = _with_quota(advice, planner, request.name, quota)
    if refits:
        advice = with_alternatives(advice, result, planner, resources)
    advice = replace(advice, notes=(*notes, *advice.notes), wider_prior=None, procedure=cells, sources=sources)
    return _with_excuses(advice, as_tested, refits)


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
    """As `seal-assess advice --procedure`. `procedures` maps names to your own functions, as for `mse`."""
    workers = available_cores() if jobs is None else jobs
    check_counts(seed, starts=starts, jobs=workers)
    function = (procedures or {}).get(name)
    if function is not None and (not callable(function) or name == "zero" or mse_settings(config).procedures.get(name)):
        raise InputError(f"procedures: '{name}' must be a function, with a name that no other procedure has.")
    if last_quota is not None and not 0 <= last_quota < float("inf"):
        raise InputError(f"last_quota is {last_quota}. Give the last quota above zero.")
    request = Request(
        name, function, Path(tested) if tested else None, Path(previous) if previous else None, last_quota
    )
    return advise_by_procedure(config, request, starts, seed, Resources(workers))
