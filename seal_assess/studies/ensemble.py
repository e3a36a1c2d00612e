"""Advice across several models, and what each one's advice would do if another were true."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from seal_assess.advice.advise import Advice
from seal_assess.advice.advised import Advised, advised_catch, withheld
from seal_assess.advice.checked import advise, outlook_of
from seal_assess.advice.options import CatchOption, Planner, Unmet
from seal_assess.advice.pooled import PooledPlanner
from seal_assess.advice.rule import DataStatus, ReferencePoints, Rule, applicable_rule, goals
from seal_assess.advice.timing import advice_settings
from seal_assess.advice.verdict import check_sustainable, verdict_on
from seal_assess.arrays import Integers
from seal_assess.errors import FitError, InputError, NotApplicableError
from seal_assess.inference.checks import Check, check_named, failed_among
from seal_assess.inference.fit import DEFAULT_SEED, DEFAULT_STARTS, Fit, check_counts, fit
from seal_assess.inference.sample import Posterior, sample
from seal_assess.inference.study import Study
from seal_assess.inference.uncertainty import Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.catalogue import fitted_model, sampled_model
from seal_assess.notes import Note
from seal_assess.prose import joined, whole_seals
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner

# These say how a model is read. The other keys of `advice` make the rule, of which an ensemble has one.
_OWN_KEYS = {"n_max", "uncertainty", "cv"}
_SAFE = 0.95


class Member(NamedTuple):
    weight: float
    advice: Advice

    def cells(self) -> Cells:
        advice = self.advice
        figures = {"total": advice.stock, "relative": advice.relative}
        return {
            "model": advice.config.settings.model,
            "weight": self.weight,
            **{
                name + suffix: value
                for name, estimate in figures.items()
                for suffix, value in zip(("", "_se", "_lower", "_upper"), estimate, strict=True)
            },
            "n_max": advice.n_max.estimate,
            "rule": advice.advised.rule,
            "advised": advice.advised.total,
            "failed_checks": " ".join(check.name for check in failed_among(advice.checks)),
        }


class Status(NamedTuple):
    total: Estimate
    relative: Estimate
    n_max: Estimate
    place: str
    probabilities: dict[str, float]
    data: DataStatus


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ensemble(Study):
    name = "ensemble"

    members: dict[str, Member]
    basis: str
    years: Integers
    status: Status
    options: dict[str, CatchOption | Unmet]
    advised: Advised
    verdict: str
    decisions: dict[str, dict[str, CatchOption]]  # By whose advice is followed, and by the member that is true.

    @property
    def shared(self) -> Config:
        """For the years and the rule, which all members have in common."""
        return next(iter(self.members.values())).advice.config

    @property
    def tables(self) -> dict[str, list[Cells]]:
        options = [
            {"option": name, "advised": name == self.advised.option}
            | (each.cells() if isinstance(each, CatchOption) else {"note": each.reason})
            for name, each in self.options.items()
        ]
        decisions = [
            {"advice_of": chosen, "true_member": true} | each.cells()
            for chosen, outcomes in self.decisions.items()
            for true, each in outcomes.items()
        ]
        members = [{"member": name} | each.cells() for name, each in self.members.items()]
        return {"ensemble": options, "ensemble_members": members, "ensemble_decisions": decisions}

    @property
    def figures(self) -> Cells:
        status = self.status
        return {
            "verdict": self.verdict,
            "basis": self.basis,
            "advised": self.advised._asdict(),
            "status": {
                "year": self.shared.data.last_year,
                **{name: getattr(status, name)._asdict() for name in ("total", "relative", "n_max")},
                "place": status.place,
                **{f"p_above_{name}": probability for name, probability in status.probabilities.items()},
                **status.data._asdict(),
            },
            "options": {
                name: each.cells() if isinstance(each, CatchOption) else None for name, each in self.options.items()
            },
            "unmet": {name: each.reason for name, each in self.options.items() if isinstance(each, Unmet)},
            "members": {name: each.cells() for name, each in self.members.items()},
            "decisions": self.tables["ensemble_decisions"],
        }


def member_configs(config: Config, posterior: bool) -> dict[str, Config]:
    listed, found = config.require(SurveyedSettings, "An ensemble").ensemble.listed, dict[str, Config]()
    if not listed:
        message = "there is none. Add some, such as `{official: {model: M01-M11-F0-A0}, this: {}}`."
        raise InputError(config.origins.fault(("ensemble", "members"), message))
    for name, changes in listed.items():
        with config.faults_at("ensemble", "members", name):
            member = found[name] = config.with_changes({"ensemble": None} | changes)
            (fitted_model if isinstance(member.settings, AgeStructuredSettings) and not posterior else sampled_model)(
                member
            )
            first, one = next(iter(found.items()))
            ours, theirs = (_shared_terms(each) for each in (member, one))
            if differing := [key for key in ours if ours[key] != theirs[key]]:
                raise InputError(f"differs from '{first}' in {joined(differing)}. All members must share that.")
        if not (posterior or isinstance(member.settings, AgeStructuredSettings)):
            message = "is a Leslie model, which has no fit. Use `seal-assess ensemble --posterior`."
            raise NotApplicableError(config.origins.fault(("ensemble", "members", name), message))
    return found


def _shared_terms(config: Config) -> dict[str, object]:
    settings = advice_settings(config)
    return {
        "the last data year": config.data.last_year,
        "the recent catches": recent_hunt(config.data, settings.current_years),
        **{f"advice.{key}": value for key, value in settings.model_dump(exclude=_OWN_KEYS).items()},
    }


def _checks(members: Mapping[str, Member]) -> list[Check]:
    """Each member keeps its checks, under its own name."""
    return [
        check._replace(name=f"{name}.{check.name}") for name, each in members.items() for check in each.advice.checks
    ]


def _options(planner: PooledPlanner, rule: Rule, member: Advice) -> dict[str, CatchOption | Unmet]:
    """Those that no goal sets are the same in every member."""
    targets = goals(planner.settings)
    given = {name: Catch(pups=each.pups, adults=each.adults) for name, each in member.options.items() if each}
    catches: dict[str, Catch | Unmet] = {
        "zero": Catch(),
        "current": given["current"],
        "equilibrium": planner.equilibrium(),
        **{name: planner.safe(*targets[name]) for name in targets if name in ("n70", rule)},
        "pbr": planner.pbr(),
        **{name: given[name] for name in planner.settings.named_options},
    }
    return {name: planner.evaluate(each) if isinstance(each, Catch) else each for name, each in catches.items()}


def _notes(members: Mapping[str, Member]) -> Iterator[Note]:
    """Each once, with the members that have it unless all do."""
    holders: dict[Note, list[str]] = {}
    for name, each in members.items():
        for note in dict.fromkeys(each.advice.notes):
            holders.setdefault(note, []).append(name)
    for note, names in holders.items():
        yield note if len(names) == len(members) else Note(f"In {joined(names)}: {note}", note.level)


def _findings(members: Mapping[str, Member], outcomes: Mapping[str, CatchOption]) -> Iterator[Note]:
    quotas = [whole_seals(total) for each in members.values() if (total := each.advice.advised.total) is not None]
    if len(set(quotas)) > 1:
        yield Note(f"The members' own advice runs from {min(quotas):,} to {max(quotas):,} seals.")
    if len({each.advice.data_status[:2] for each in members.values()}) > 1:
        yield Note("The members' data differ in how rich they are. The rule goes by the poorest.", "warning")
    if unsafe := [name for name, each in outcomes.items() if each.total and each.probabilities["n_lim"] < _SAFE]:
        text = f"the advised catch leaves a probability under {_SAFE:g} of being above Nlim."
        yield Note(f"In {joined(unsafe)}, {text}", "warning")


def ensemble(
    config: Config,
    *,
    posterior: bool = False,
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    runner: Runner | None = None,
) -> Ensemble:
    """Advise across the config's `ensemble.members`. Raises FitError if one of them does not converge."""
    check_counts(seed, starts=starts)
    configs, runner = member_configs(config, posterior), runner or Runner()
    shares, members, planners = config.require(SurveyedSettings, "An ensemble").ensemble.shares, {}, {}
    for name, each in configs.items():
        try:
            result: Fit | Posterior = (
                sample(each, starts=starts, seed=seed, jobs=runner.jobs, progress=runner.progress)
                if posterior
                else fit(each, starts=starts, seed=seed)
            )
            members[name], planners[name] = (
                Member(shares[name], advise(result)),
                Planner(outlook_of(result, each), each),
            )
        except FitError as error:
            raise FitError(f"The member '{name}' has no result, so the ensemble has none. {error}") from None

    counted = {name: each for name, each in members.items() if each.weight}
    pooled = PooledPlanner({name: planners[name] for name in counted}, [each.weight for each in counted.values()])
    (total, relative, n_max), first, points = (
        pooled.status,
        next(iter(counted.values())).advice,
        ReferencePoints.of(1.0),
    )
    data = min((each.advice.data_status for each in counted.values()), key=lambda each: (each[1], each[0]))
    status = Status(total, relative, n_max, points.place(relative.estimate), pooled.probabilities_now, data)
    rule = applicable_rule(relative.estimate, points, data)
    options = _options(pooled, rule, first)
    advised = advised_catch(first.config, rule, options.get(rule, options["zero"]), status.place, data)
    if any(check_named(failed_among(each.advice.checks), "precision") for each in counted.values()):
        advised = withheld(advised)

    chosen = option if isinstance(option := options.get(advised.option or ""), CatchOption) else None
    followed = {name: each.advice.options.get(each.advice.advised.option or "") for name, each in members.items()}
    decisions = {
        name: {true: each.evaluate(Catch(pups=catch.pups, adults=catch.adults)) for true, each in planners.items()}
        for name, catch in (followed | {"ensemble": chosen}).items()
        if catch
    }
    checks = (*_checks(members), check_sustainable(first.config, advised, chosen))
    return Ensemble(
        config=config,
        checks=checks,
        notes=tuple(_notes(members)),
        findings=tuple(_findings(members, decisions.get("ensemble", {}))),
        passed=not failed_among(checks),
        members=members,
        basis="posterior" if posterior else "laplace",
        years=pooled.years,
        status=status,
        options=options,
        advised=advised,
        verdict=verdict_on(checks, advised.total),
        decisions=decisions,
    )
