"""A procedure's quota from the data at hand, and whether it is still the procedure that was tested."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from seal_assess.advice.advise import Advice
from seal_assess.advice.advised import Advised, quota_sentence, too_imprecise
from seal_assess.advice.alternatives.robust import NAMES
from seal_assess.advice.basis import Basis, forecaster_of, with_method
from seal_assess.advice.checked import advice_from, with_alternatives
from seal_assess.advice.options import CatchOption, Unmet, split
from seal_assess.advice.planner import Planner
from seal_assess.advice.sustainable import check_sustainable, largest_sustainable_name
from seal_assess.errors import InputError, suggest
from seal_assess.inference.checks.check import Check, check_named, failed_among, not_made
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.config import Config
from seal_assess.inputs.differences import differences
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.notes import Note
from seal_assess.observations.estimates import one_for_each_year
from seal_assess.prose import joined
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.validation import validate
from seal_assess.studies.mse.design import Candidate, candidate_of
from seal_assess.studies.mse.operating import mse_settings
from seal_assess.studies.mse.refitting import catch_of
from seal_assess.studies.mse.rules import index_quota, index_reference, is_recent
from seal_assess.studies.mse.tested import Tested, read_tested, real_surveys

NAME = "as_tested"
OPTION = "procedure"
_REVIEW = "The procedure must be reviewed: run `seal-assess mse` with the new data."


def _from_config(config: Config, name: str) -> Candidate:
    listed = {"zero": ProcedureSettings(rule="zero")}
    listed |= {key: each for key, each in mse_settings(config).procedures.items() if each}
    if name not in listed:
        raise InputError(config.origins.fault(("mse", "procedures"), f"has no '{name}'. {suggest(name, listed)}"))
    return candidate_of(config, name, listed[name])


def _as_tested(config: Config, name: str, tested: Tested, path: Path) -> tuple[Candidate, list[Note]]:
    if name not in tested.procedures:
        raise InputError(f"{path}: '{name}' was not tested there. {suggest(name, tested.procedures)}")
    stored = tested.procedures[name]
    if stored.settings is None:
        raise InputError(f"{path}: '{name}' is a Python function, which only your own program can apply.")
    settings = validate(ProcedureSettings, stored.settings, Origins(str(path)))
    changes = {key: value for key, value in stored.config.items() if key != "advice"}
    changes |= {f"advice.{key}": value for key, value in stored.config.get("advice", {}).items()}
    if settings.rule == "assessed":
        # The stored config has the procedure's changes in it already, but for those that the day decides.
        kept = {key: value for key, value in settings.changes.items() if not stored.config or key == "stock"}
        candidate = candidate_of(config, name, settings.model_copy(update={"changes": kept | changes}))
        candidate = candidate._replace(config=with_method(candidate.config, False), settings=settings)
    else:
        candidate = candidate_of(config.with_changes(changes), name, settings)
    listed = [
        f"{key} {value:g}" if isinstance(value, float) else f"{key} {value}"
        for key, value in stored.settings.items()
        if key not in ("changes", "replicates")
    ]
    method = " Its model and its advice are set as they were tested, with the method `fit`." if candidate.refits else ""
    notes = [Note(f"The procedure has the settings that were tested in {path}: {joined(listed)}.{method}")]
    if mse_settings(config).procedures.get(name):
        own = _from_config(config, name)
        changed = differences(
            own.settings.model_dump(exclude={"replicates", "changes"}),
            settings.model_dump(exclude={"replicates", "changes"}),
        )
        changed |= differences(own.config.resolved(), candidate.config.resolved())
        if replaced := [key for key, (old, _) in changed.items() if old is not None and key != "advice.method"]:
            notes.append(
                Note(f"The config's {joined(replaced)} differ from what was tested, and are not used.", "warning")
            )
    return candidate, notes


def _surprises(config: Config, name: str, tested: Tested) -> Iterator[str]:
    """The newer surveys that no reference operating model predicted."""
    predictions = tested.procedures[name].surveys.values()
    for series, year, observed in real_surveys(config):
        step = year - tested.last_year - 1
        if step < 0:
            continue
        ends = [
            (each[series].lower[step], each[series].upper[step])
            for each in predictions
            if series in each and step < len(each[series].lower)
        ]
        what = "survey" if series == "pup_surveys" else f"{series} index"
        if not ends:
            yield f"The test made no prediction for the {what} of {year}."
        elif not any(lower <= observed <= upper for lower, upper in ends):
            yield (
                f"The {what} of {year}, {observed:,.6g}, is an exceptional circumstance: it is outside the 90% "
                "interval of every reference operating model. "
                f"Together they span {np.min(ends):,.6g} to {np.max(ends):,.6g}."
            )


def check_as_tested(config: Config, name: str, tested: Tested | None) -> Check:
    if tested is None:
        return not_made(NAME, "no result of a closed loop was given with --tested, so nothing shows that it is safe")
    if not tested.last_year:
        return Check(
            NAME, False, "The test is from version 0.2, whose verdicts are not reliable. Run `seal-assess mse` again."
        )
    if tested.stock != config.stock.name:
        return Check(NAME, False, f"The procedure was tested on {tested.stock}, and not on {config.stock.name}.")
    faults = []
    if (verdict := tested.procedures[name].verdict) != "safe":
        faults.append(f"The procedure was {verdict} in the reference set, so it has not been shown to be safe.")
    if surprises := list(_surprises(config, name, tested)):
        faults += [*surprises, _REVIEW]
    if faults:
        return Check(NAME, False, " ".join(faults))
    newer = sum(year > tested.last_year for _, year, _ in real_surveys(config))
    since = (
        "Every newer survey is within what a reference operating model predicted."
        if newer
        else "There is no newer survey."
    )
    return Check(NAME, True, f"The procedure was safe in the whole reference set. {since}")


def _revision_warnings(config: Config, tested: Tested | None) -> Iterator[Note]:
    if tested and tested.last_year:
        now = {each for each in real_surveys(config) if each[1] <= tested.last_year}
        if years := sorted({year for _, year, _ in now ^ set(tested.surveys)}):
            text = f"The surveys of {joined(map(str, years))} are not as they were when the procedure was tested."
            yield Note(f"{text} Run `seal-assess mse` again.", "warning")


def _catch(candidate: Candidate, planner: Planner, advice: Advice) -> tuple[Catch | Unmet, str]:
    """With its grounds."""
    config, settings = candidate.config, candidate.settings
    if settings.rule == "assessed":
        if advice.advised.rule == "undetermined" or (too_imprecise(advice.checks) and settings.option != "advised"):
            return Unmet("The assessment gives no status, so no quota can be given.", unlimited=True), ""
        option = "the control rule's catch" if settings.option == "advised" else f"the option {settings.option}"
        if settings.option == "advised" and advice.advised.total == 0:
            return Catch(), advice.advised.reason.removeprefix("No catch. ")
        return catch_of(planner, advice.data_status, settings), f"It takes {settings.factor:g} times {option}."
    if settings.rule != "pup_index":
        return split(settings.total or 0.0, candidate.pup_share), "It is a constant catch."
    surveys = config.data.pup_surveys
    if not is_recent(config, config.data.last_year, int(surveys["year"][-1])):
        return Catch(), f"The newest survey, of {surveys['year'][-1]}, is too old in {advice.year}."
    reference = index_reference(settings, config)
    last = one_for_each_year(surveys).estimates[-settings.surveys :]
    grounds = (
        f"The last {len(last)} surveys have a mean of {last.mean():,.0f} pups, against a reference of {reference:,.0f}."
    )
    return split(float(index_quota(settings, reference, last)), candidate.pup_share), grounds


def _limited(catch: Catch, max_change: float | None, last_quota: float | None) -> tuple[Catch, list[Note]]:
    if max_change is None:
        unused = Note("--last-quota is not used, since the procedure has no max_change.", "warning")
        return catch, [] if last_quota is None else [unused]
    if last_quota is None:
        text = "max_change is not applied, since the last quota is not known. Unless this is the procedure's first"
        return catch, [Note(f"{text} quota, give the last one above zero with --last-quota.", "warning")]
    most = (1 + max_change) * last_quota
    if not last_quota or catch.total <= most:
        return catch, []
    return split(most, catch.pups / catch.total), [
        Note(f"max_change limits the quota, which would be {catch.total:,.0f}.")
    ]


def advise_by_procedure(
    config: Config,
    name: str,
    tested_path: Path | None,
    last_quota: float | None,
    posterior: bool | None,
    starts: int,
    seed: int,
    resources: Resources,
) -> Advice:
    tested = read_tested(tested_path) if tested_path else None
    notes: list[Note] = []
    if tested and tested_path:
        candidate, notes = _as_tested(config, name, tested, tested_path)
        if posterior and candidate.refits:
            raise InputError(f"--posterior: '{name}' was tested with probabilities from the fit. Leave out the flag.")
    else:
        candidate = _from_config(config, name)
    config = with_method(candidate.config, posterior)
    basis = Basis(config, starts, seed, resources)
    advice = advice_from(basis, resources, alternatives=False)
    result = basis.result
    if isinstance(result, Posterior) and not result.converged and result.laplace:
        planner = Planner(forecaster_of(result.laplace, config))
    else:
        planner = basis.planner

    catch, grounds = _catch(candidate, planner, advice)
    # That option answers the control rule's catch, which is not the advised one here.
    of_rule = largest_sustainable_name(planner.settings)
    options = {name: each for name, each in advice.options.items() if name != of_rule}
    unmet = {name: each for name, each in advice.unmet.items() if name != of_rule}
    if isinstance(catch, Unmet) and catch.unlimited:
        advised = Advised("procedure", None, None, f"No quota can be given by the procedure {name}. {catch.reason}")
    else:
        if isinstance(catch, Unmet):
            grounds = catch.reason
            catch = Catch()
        catch, of_limit = _limited(catch, candidate.settings.max_change, last_quota)
        notes += of_limit
        solved = advice.options.get(
            advice.advised.option or "" if candidate.settings.option == "advised" else candidate.settings.option
        )
        error = (
            candidate.settings.factor * solved.monte_carlo_se
            if candidate.refits and solved and solved.monte_carlo_se
            else None
        )
        option = options[OPTION] = planner.evaluate(catch, error)
        quota = quota_sentence(config, option, exact=not candidate.refits) if catch.total else "No catch."
        advised = Advised(
            "procedure", OPTION, catch.total, f"{quota} This quota is set by the procedure {name}. {grounds}"
        )

    as_tested = check_as_tested(config, name, tested)
    checks = [each for each in advice.checks if each.name not in ("sustainable", *NAMES)]
    if not candidate.refits:
        if failed := [each.name for each in failed_among(checks)]:
            text = f"The status and the other options come from an assessment that fails {joined(failed)}."
            notes.append(Note(f"{text} The procedure's quota does not depend on that assessment.", "warning"))
        checks = []
    if as_tested.passed:
        # The closed loop has tested the quota with its feedback, and with the probabilities from the fit.
        checks = [each for each in checks if each is not check_named(checks, "posterior")]
    else:
        sustainable, largest = check_sustainable(planner, options.get(OPTION))
        checks.append(sustainable)
        options |= {name: each if isinstance(each, CatchOption) else None for name, each in largest.items()}
        unmet |= {name: each.reason for name, each in largest.items() if isinstance(each, Unmet)}
    advice = replace(
        advice,
        options=options,
        unmet=unmet,
        advised=advised,
        checks=(*checks, as_tested),
        notes=(*notes, *_revision_warnings(config, tested), *advice.notes),
        wider_prior=None,
        procedure={"name": name, "tested": tested is not None}
        | candidate.settings.model_dump(mode="json", exclude_none=True),
    )
    return with_alternatives(advice, result, planner, resources) if candidate.refits else advice
