"""Many variants of one config, side by side."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from seal_assess.errors import InputError
from seal_assess.inference.checks.prior_dependence import with_prior_verdict
from seal_assess.inference.fitting.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts, check_searches, refit
from seal_assess.inference.fitting.uncertainty import Curve, History
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import surveys_of
from seal_assess.notes import Note, new_notes, warnings_among
from seal_assess.observations.kind import Kind
from seal_assess.prose import joined, some_of
from seal_assess.result import Cells
from seal_assess.studies.hindcast import DEFAULT_SURVEYS, predict_survey, predictable, skill_of, targets_of
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed, Fitted, cells_of, failures, summarise
from seal_assess.studies.sweep_plan import LARGE_SWEEP, SweepPlan, label_of

# Each criterion, and the column of its weights.
_WEIGHTS = {"aic": "weight", "marginal_aic": "marginal_weight"}
_DRAWN = 5
_NO_HISTORY = History([], Curve([], [], []), Curve([], [], []))
_CAUTION = (
    "The benchmark's AIC has no penalty for latent states, so it favours AR(1) models. marginal_aic has "
    "one, but it compares only fits of the same observations (the same marginal_aic_group)."
)

_SAME_OBJECTIVE = 1e-5
_SAME_FIGURES = 1e-4


def _observations(kinds: Iterable[Kind]) -> str:
    digest = hashlib.sha256()
    for each in kinds:
        for column in each.table.columns.values():
            digest.update(each.name.encode() + repr(column.tolist()).encode())
    return digest.hexdigest()[:16]


class _Warning(NamedTuple):
    """A note, as a row can hold it."""

    text: str
    identity: str
    unused_keys: tuple[str, ...]

    def note(self) -> Note:
        note = Note(self.text, "warning")
        note.identity = self.identity
        note.unused_keys = self.unused_keys
        return note


@dataclass(frozen=True)
class SweptModel(Fitted):
    observations: dict[str, str]  # For each criterion, a digest of the observations behind it.
    hindcast: float | None  # Its mean log score, where that was asked for and every fit is valid.
    mase: float | None
    warnings: list[_Warning]


class Variant(NamedTuple):
    labels: Cells  # The model, and whatever else the sweep changed.
    fit: SweptModel | Failed

    @property
    def label(self) -> str:
        return label_of({"model": self.fit.model} | self.labels)


class Rank(NamedTuple):
    """Among the fits of the same observations."""

    group: int
    delta: float
    weight: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sweep(Study):
    name = "sweep"

    variants: list[Variant]
    ranks: dict[str, dict[int, Rank]]  # By criterion, and by the place of a valid fit among the variants.
    histories: dict[int, History]  # Of the best few, by their places.
    prior_check: bool
    rank: str

    @property
    def tables(self) -> dict[str, list[Cells]]:
        rows = [variant.labels | variant.fit.cells() for variant in self.variants]
        for criterion, weight in _WEIGHTS.items():
            for place, row in enumerate(rows):
                ranked = cells_of(self.ranks[criterion].get(place), Rank._fields).values()
                row.update(zip((f"{criterion}_group", f"delta_{criterion}", weight), ranked, strict=True))
        for place, (row, variant) in (
            enumerate(zip(rows, self.variants, strict=True)) if "hindcast" in self.ranks else ()
        ):
            rank = self.ranks["hindcast"].get(place)
            row |= cells_of(variant.fit, ("hindcast", "mase")) | {
                "hindcast_group": rank and rank.group,
                "delta_hindcast": rank and rank.delta,
            }
        return {"sweep": rows}

    @property
    def figures(self) -> Cells:
        return {
            "fits": len(self.variants),
            "converged": len(self.ranks["aic"]),
            "prior_check": self.prior_check,
            "rank": self.rank,
        }


class _Options(NamedTuple):
    starts: int
    seed: int
    prior_check: bool
    with_hindcast: bool
    with_history: bool  # It is most of a row, so a large sweep fits its best few again for the figure.


def _history(config: Config, starts: int, seed: int) -> History | Failed:
    summary = summarise(refit(config, starts, seed))
    return summary if isinstance(summary, Failed) else summary.history


def _fit_variant(config: Config, options: _Options) -> SweptModel | Failed:
    starts, seed, prior_check, with_hindcast, with_history = options
    fit = refit(config, starts, seed)
    if isinstance(summary := summarise(with_prior_verdict(fit) if prior_check and fit.converged else fit), Failed):
        return summary
    data = config.data
    observations = {"aic": _observations(data.in_aic), "marginal_aic": _observations(data.fitted)}
    places = predictable(config, DEFAULT_SURVEYS) if with_hindcast else []
    skill = skill_of(targets_of(config, {place: predict_survey(config, place, starts, seed) for place in places}))
    observations["hindcast"] = repr(
        [(each.year, each.observed) for i, each in enumerate(surveys_of(data)) if i in places]
    )
    kept = summary if with_history else replace(summary, history=_NO_HISTORY)
    warnings = [_Warning(str(note), note.identity, note.unused_keys) for note in new_notes(warnings_among(fit.notes))]
    return SweptModel(**vars(kept), observations=observations, hindcast=skill.score, mase=skill.mase, warnings=warnings)


class _Jobs:
    def __init__(self, plan: SweepPlan, options: _Options) -> None:
        self._plan, self._options = plan, options

    def __iter__(self) -> Iterator[Job[SweptModel | Failed]]:
        return (Job(_fit_variant, config, self._options) for config in self._plan)

    def __len__(self) -> int:
        return len(self._plan)


def _is_same(one: SweptModel, other: SweptModel) -> bool:
    """Two ways to the same optimum differ in their last digits."""
    ours, theirs = (
        [each for each in (*fit.cells().values(), fit.hindcast) if isinstance(each, float)] for fit in (one, other)
    )
    is_near = len(ours) == len(theirs) and np.allclose(ours, theirs, _SAME_FIGURES, _SAME_OBJECTIVE, equal_nan=True)
    return is_near and abs(one.objective - other.objective) <= _SAME_OBJECTIVE


def _without_copies(variants: list[Variant]) -> tuple[dict[int, Variant], list[Note]]:
    """By their places. Copies of one fit would each take a share of the weight, so the first stands for them all."""
    kept: dict[int, Variant] = {}
    firsts: dict[tuple[object, ...], list[tuple[SweptModel, Variant]]] = {}
    merged: dict[str, dict[str, None]] = {}  # By label, the models in which it makes no difference.
    for place, variant in enumerate(variants):
        first = variant
        if isinstance(fit := variant.fit, SweptModel):
            kind = fit.model, fit.k, fit.failed_checks, *fit.observations.values()
            step = math.floor(fit.objective / _SAME_OBJECTIVE)
            near = (each for shift in (-1, 0, 1) for each in firsts.get((*kind, step + shift), ()))
            first = next((earlier for other, earlier in near if _is_same(fit, other)), variant)
            if first is variant:
                firsts.setdefault((*kind, step), []).append((fit, variant))
        if first is variant:
            kept[place] = variant
        for name, label in variant.labels.items():
            if first.labels[name] != label:
                first.labels[name] = None
                merged.setdefault(name, {})[fit.model] = None
    notes = [
        Note(f"Some values of {name} give the same fit of {some_of(models)}. Each fit is listed once.")
        for name, models in merged.items()
    ]
    return kept, notes


def _unused_keys(plan: SweepPlan, variants: list[Variant]) -> Iterator[Note]:
    """What the sweep changes, and no fit uses."""
    for name in variants[0].labels:
        if all(each.labels[name] is None for each in variants):
            yield Note(f"`{name}` makes no difference to any fit of this sweep.", "warning")
    by_variant: dict[object, list[list[_Warning]]] = {}
    for labels, fit in variants:
        if isinstance(fit, SweptModel):
            by_variant.setdefault(labels.get("variant"), []).append(fit.warnings)
    for variant, warnings in by_variant.items():
        for first in warnings[0]:
            in_all = all(any(each.unused_keys == first.unused_keys for each in own) for own in warnings)
            if in_all and plan.is_varied(first.note()):
                yield Note(f"With {variant}: {first.text}" if variant else first.text, "warning")


def _rank(fits: dict[int, SweptModel], criterion: str) -> dict[int, Rank]:
    groups: dict[str, dict[int, float]] = {}
    for place, fit in fits.items():
        if (value := getattr(fit, criterion)) is not None:
            groups.setdefault(fit.observations[criterion], {})[place] = value
    ranks: dict[int, Rank] = {}
    for number, group in enumerate(groups.values(), 1):
        best = min(group.values())
        total = sum(math.exp((best - value) / 2) for value in group.values())
        ranks |= {
            place: Rank(number, each - best, math.exp((best - each) / 2) / total) for place, each in group.items()
        }
    return ranks


def _best_of_each_group(variants: list[Variant], criterion: str, ranks: dict[int, Rank]) -> Iterator[Note]:
    groups: dict[int, list[Variant]] = {}
    for place in sorted(ranks, key=lambda place: (ranks[place].group, ranks[place].delta)):
        groups.setdefault(ranks[place].group, []).append(variants[place])
    for group, (best, *others) in groups.items():
        among = f" in group {group} of {len(groups)}" if len(groups) > 1 else ""
        text = f"The lowest {criterion}{among} is {getattr(best.fit, criterion):.2f}, of {best.label}"
        if best.fit.failed_checks:
            sound = next((each for each in others if not each.fit.failed_checks), None)
            rest = f"The best that fails no check is {sound.label}" if sound else "None there passes its checks"
            text += f", but that fails {joined(best.fit.failed_checks)}. {rest}"
        yield Note(f"{text}.")


def _disagreements(variants: list[Variant], ranks: dict[str, dict[int, Rank]]) -> Iterator[Note]:
    """Among fits that every criterion can compare."""
    shared: dict[tuple[int, ...], list[int]] = {}
    for place in ranks["aic"]:
        if all(place in each for each in ranks.values()):
            shared.setdefault(tuple(each[place].group for each in ranks.values()), []).append(place)
    for places in shared.values():
        best = {criterion: min((each[place].delta, place) for place in places)[1] for criterion, each in ranks.items()}
        if len(set(best.values())) > 1:
            picks = "; ".join(f"{criterion} picks {variants[place].label}" for criterion, place in best.items())
            yield Note(f"The criteria disagree on the best model: {picks}.")


def sweep(
    config: Config,
    *,
    models: Sequence[str] = (),
    lags: Sequence[int] = (),
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    prior_check: bool = True,
    rank: str = "aic",
    runner: Runner | None = None,
) -> Sweep:
    """Fit many variants of a config, and rank them.

    Args:
        config: From `load_config`.
        models: Codes or patterns of submodels. They replace those of the block `sweep`.
        lags: Each is tried for all the drivers. They replace those of the block `sweep`.
        starts: The number of starting points in the search for the best fit.
        seed: Of the random numbers. The same seed gives the same result on any number of cores.
        prior_check: Whether each fit gets the check `prior_dependence`.
        rank: The criterion that orders the rows: "aic", "marginal_aic" or "hindcast".
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with a row for each variant.

    Example:
        >>> config = seal_assess.load_config("configs/westice_harp_2019.yaml")
        >>> len(seal_assess.sweep(config, models=["M01-M11-F0-A0", "M01-M11-F1-A0"]).rows)
        2
    """
    check_counts(seed, starts=starts)
    if rank not in (known := (*_WEIGHTS, "hindcast")):
        raise InputError(f"'{rank}' is not a criterion. Choose from: {', '.join(known)}.")
    plan = SweepPlan(config, [models] if isinstance(models, str) else models, lags)
    check_searches(len(plan), starts)
    large = len(plan) > LARGE_SWEEP
    jobs = _Jobs(plan, _Options(starts, seed, prior_check, rank == "hindcast", with_history=not large))
    fitted = iter(run_jobs(runner, jobs if large else list(jobs)))
    variants = [
        Variant(labels, Failed(labels["model"], reason) if reason else next(fitted)) for labels, reason in plan.rows
    ]
    faults = [each.fit.reason for each in variants if isinstance(each.fit, Failed) and each.fit.failed_checks is None]
    if len(faults) == len(variants):
        raise InputError(faults[0])
    distinct, copies = _without_copies(variants)
    planned_at = list(distinct)
    variants = list(distinct.values())
    for each in variants:
        if isinstance(each.fit, SweptModel):
            plan.add_warnings(each.labels, (own.note() for own in each.fit.warnings if not own.unused_keys))
    valid = {place: each.fit for place, each in enumerate(variants) if isinstance(each.fit, SweptModel)}
    ranks = {criterion: _rank(valid, criterion) for criterion in dict.fromkeys((rank, *_WEIGHTS))}
    best = sorted(ranks[rank], key=lambda place: ranks[rank][place].delta)[:_DRAWN]
    again = [Job(_history, plan.config_of(planned_at[place]), starts, seed) for place in best if large]
    histories = run_jobs(runner, again) if large else [valid[place].history for place in best]
    findings = [note for criterion in ranks for note in _best_of_each_group(variants, criterion, ranks[criterion])]
    findings += _disagreements(variants, ranks)
    if unranked := len(valid) - len(ranks[rank]):
        findings.append(Note(f"{unranked} valid fits have no hindcast, since a fit to fewer years failed.", "warning"))
    if failed := Counter(name for fit in valid.values() for name in fit.failed_checks):
        counts = ", ".join(f"{name} in {count}" for name, count in failed.most_common())
        findings.append(Note(f"Among the {len(valid)} valid fits, these checks fail: {counts}.", "warning"))
    findings += failures([each.fit for each in variants])
    return Sweep(
        config=config,
        findings=tuple(findings),
        notes=(*config.data.notes, *plan.notes(), *copies, *_unused_keys(plan, variants), Note(_CAUTION)),
        changed=tuple(plan.readers[1:]),
        starts=starts,
        seed=seed,
        passed=not warnings_among(findings),
        valid=bool(valid),
        variants=variants,
        ranks=ranks,
        histories={place: each for place, each in zip(best, histories, strict=True) if isinstance(each, History)},
        prior_check=prior_check,
        rank=rank,
    )
