"""Advice across several models, and what each one's advice would do if another were true."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from seal_assess.advice.advise import advice_from
from seal_assess.advice.alternatives.repeat import Subject
from seal_assess.advice.alternatives.run import judged_under, without_status
from seal_assess.advice.alternatives.variations import first_stock_variations
from seal_assess.advice.cells import advice_cells, member_cells, option_records
from seal_assess.advice.checks.verdict import check_posterior
from seal_assess.advice.options import CatchEffect, CatchOption
from seal_assess.advice.planner import Planner
from seal_assess.advice.pool import Pool, estimate_members, member_checks
from seal_assess.advice.result import Advice, Member
from seal_assess.advice.timing import sustained_year
from seal_assess.advice.what_if.run import with_answers
from seal_assess.inference.checks.check import check_limits, failed_among
from seal_assess.inference.fitting.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.notes import Note, new_notes, result_warning
from seal_assess.prose import joined
from seal_assess.result import Cells
from seal_assess.studies.members import member_configs, member_notes
from seal_assess.studies.runner import Runner
from seal_assess.studies.study import Study


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ensemble(Study):
    name = "ensemble"

    advice: Advice
    decisions: dict[str, dict[str, CatchEffect]]  # By whose advice is followed, and by the member that is true.

    @property
    def tables(self) -> dict[str, list[Cells]]:
        advice = self.advice
        decisions = [
            {"advice_of": chosen, "true_member": true} | CatchEffect.cells(each)
            for chosen, effects in self.decisions.items()
            for true, each in effects.items()
        ]
        members = [{"member": name} | member_cells(each) for name, each in advice.members.items()]
        tables = {"ensemble": option_records(advice), "ensemble_members": members, "ensemble_decisions": decisions}
        if advice.alternatives:
            tables["ensemble_alternatives"] = [each.cells() for each in advice.alternatives]
        if advice.what_if:
            tables["ensemble_what_if"] = [each.cells() for each in advice.what_if]
        return tables

    @property
    def figures(self) -> Cells:
        members = {name: member_cells(each) for name, each in self.advice.members.items()}
        return advice_cells(self.advice) | {"members": members, "decisions": self.tables["ensemble_decisions"]}


def _findings(advice: Advice, effects: Mapping[str, CatchEffect]) -> Iterator[Note]:
    counted = advice.models
    quotas = [option.printed[0] for each in counted.values() if (option := each.advised_option)]
    if len(set(quotas)) > 1:
        yield Note(f"The members' own advice runs from {min(quotas):,} to {max(quotas):,} seals.")
    if len({(each.data_status.data_rich, each.data_status.recent_accurate_survey) for each in counted.values()}) > 1:
        yield result_warning(
            "The members differ in how rich their data are. The rule is applied as for the member with the poorest "
            "data."
        )
    limit = check_limits(advice.config).sustainable or 0.0
    if unsafe := [name for name in counted if (each := effects.get(name)) and each.total and each.sustained < limit]:
        yield result_warning(
            f"In {joined(unsafe)}, the ensemble's catch leaves a probability under {limit:g} of being above Nlim in "
            f"{sustained_year(advice.config)}.",
            subject="quota",
        )
    if unused := [name for name in advice.members if name not in counted]:
        yield Note(f"With a weight of zero, {joined(unused)} has no part in the advice or in the verdict.")


def _decisions(
    planners: Mapping[str, Planner], members: Mapping[str, Member], chosen: CatchOption | None
) -> dict[str, dict[str, CatchEffect]]:
    """The table has a cell for each pair of members, so only the ensemble's own row has the stock in every year."""

    @cache
    def effects(catch: Catch) -> dict[str, CatchEffect]:
        return {true: each.effect(catch) for true, each in planners.items()}

    table = {name: effects(option.catch) for name, each in members.items() if (option := each.advice.advised_option)}
    if chosen:
        table["ensemble"] = {true: each.evaluate(chosen.catch) for true, each in planners.items()}
    return table


def ensemble_with(config: Config, posterior: bool | None, starts: int, seed: int, resources: Resources) -> Ensemble:
    check_counts(seed, starts=starts)
    configs = member_configs(config, posterior)
    shares = config.require(SurveyedSettings, "An ensemble").ensemble.shares
    estimations = estimate_members(configs, starts, seed, resources)
    pool = Pool(estimations, shares, config)
    members = {
        name: Member(shares[name], advice_from(each, resources, alternatives=False))
        for name, each in estimations.items()
    }
    counted = {name: each.advice for name, each in members.items() if each.weight}
    advice = pool.advice(any(each.solutions for each in counted.values()))
    advice = replace(advice, members=members, ensemble_config=config, starts=starts, seed=seed)

    checks = (
        *member_checks({name: each.checks for name, each in counted.items()}),
        check_posterior(advice.method == "posterior"),
        *advice.checks,
    )
    option = advice.advised_option
    results = {name: estimations[name].result for name in counted}
    subject = Subject(results, shares, pool.planner, pool.status, option.solved if option else None)
    if advice.standing:
        variations = first_stock_variations({name: configs[name] for name in counted})
        advice = judged_under(replace(advice, checks=checks), subject, variations, resources)
        checks = advice.checks
    else:
        checks = (*checks, *without_status(advice.config, advice.advised.total == 0))
    advice = with_answers(advice, subject, resources)
    decisions = _decisions({name: each.planner for name, each in estimations.items()}, members, advice.advised_option)
    findings = [*_findings(advice, decisions.get("ensemble", {})), *advice.notes]
    # A member with no weight is still in the decision table, so the warnings on its data count.
    own_notes = {name: each.advice.notes if each.weight else configs[name].data.notes for name, each in members.items()}
    notes = new_notes(member_notes(config, configs, own_notes), findings)
    advice = replace(advice, checks=checks, notes=(*findings, *notes))
    return Ensemble(
        config=config,
        checks=checks,
        notes=tuple(notes),
        changed=advice.changed_configs,
        findings=tuple(findings),
        passed=not failed_among(checks),
        skipped=any(check.status == "not_made" for check in checks),
        starts=starts,
        seed=seed,
        advice=advice,
        decisions=decisions,
    )


def ensemble(
    config: Config,
    *,
    posterior: bool | None = False,
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    runner: Runner | None = None,
) -> Ensemble:
    """Give advice from all of the config's `ensemble.members` together.

    Args:
        config: From `load_config`.
        posterior: True takes the probabilities from the posterior, and False from the fit. None follows
            `advice.method`.
        starts: The number of starting points in the search for the best fit.
        seed: Of the random numbers. The same seed gives the same result on any number of cores.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with a row for each catch option, and the members' results in `tables`.

    Raises:
        FitError: If a member has not converged.

    Example:
        >>> members = {"plain": {}, "scaled": {"scale_se": "mark-recapture"}}
        >>> config = seal_assess.load_config("configs/westice_harp_2019.yaml", {"ensemble.members": members})
        >>> len(seal_assess.ensemble(config).tables["ensemble_members"])
        2
    """
    runner = runner or Runner()
    return ensemble_with(config, posterior, starts, seed, Resources(runner.jobs, runner.progress))
