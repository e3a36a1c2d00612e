"""Many variants of one config, side by side."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from seal_assess.inference.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts, refit
from seal_assess.inference.prior_dependence import check_fit
from seal_assess.inference.study import Study
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.codes import parse_code
from seal_assess.notes import Note, warnings_among
from seal_assess.result import Cells
from seal_assess.studies.runner import Job, Runner, run_jobs
from seal_assess.studies.summary import Failed, Fitted, cells_of, failures, summarise
from seal_assess.studies.sweep_plan import plan_sweep

# Each criterion, and the column of its weights.
_WEIGHTS = {"aic": "weight", "marginal_aic": "marginal_weight"}
_CAUTION = (
    "The benchmark's AIC does not charge for latent states, so it favours AR(1) models. marginal_aic does, but "
    "compares only fits of the same observations (the same marginal_aic_group)."
)


def _observations(config: Config, *names: str) -> str:
    digest = hashlib.sha256()
    for name in names:
        table = getattr(config.data, name)
        for column in table.columns.values() if len(table) else ():
            digest.update(name.encode() + repr(column.tolist()).encode())
    return digest.hexdigest()


@dataclass(frozen=True)
class Candidate(Fitted):
    observations: dict[str, str]  # For each criterion, a digest of the observations behind it.


class Variant(NamedTuple):
    labels: Cells  # The model, and whatever else the sweep changed.
    fit: Candidate | Failed

    @property
    def label(self) -> str:
        named = ((key, value) for key, value in self.labels.items() if key != "model" and value is not None)
        return ", ".join(
            [self.fit.model, *(str(value) if key == "variant" else f"{key} {value}" for key, value in named)]
        )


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
    prior_check: bool

    @property
    def tables(self) -> dict[str, list[Cells]]:
        rows = [variant.labels | variant.fit.cells() for variant in self.variants]
        for criterion, weight in _WEIGHTS.items():
            for place, row in enumerate(rows):
                rank = cells_of(self.ranks[criterion].get(place), Rank._fields).values()
                row.update(zip((f"{criterion}_group", f"delta_{criterion}", weight), rank, strict=True))
        return {"sweep": rows}

    @property
    def figures(self) -> Cells:
        return {"fits": len(self.variants), "converged": len(self.ranks["aic"]), "prior_check": self.prior_check}


def _fit_variant(config: Config, starts: int, seed: int, prior_check: bool) -> Candidate | Failed:
    fit = refit(config, starts, seed)
    if isinstance(summary := summarise(check_fit(fit) if prior_check and fit.converged else fit), Failed):
        return summary
    fitted = ["pup_surveys", "age_samples", "pregnancy", *["fecundity"] * (parse_code(config.settings.model).F > 0)]
    observations = {"aic": _observations(config, "pup_surveys"), "marginal_aic": _observations(config, *fitted)}
    return Candidate(**vars(summary), observations=observations)


def _rank(fits: dict[int, Candidate], criterion: str) -> dict[int, Rank]:
    groups: dict[str, dict[int, float]] = {}
    for place, fit in fits.items():
        groups.setdefault(fit.observations[criterion], {})[place] = getattr(fit, criterion)
    ranks: dict[int, Rank] = {}
    for number, group in enumerate(groups.values(), 1):
        best = min(group.values())
        total = sum(math.exp((best - value) / 2) for value in group.values())
        ranks |= {
            place: Rank(number, each - best, math.exp((best - each) / 2) / total) for place, each in group.items()
        }
    return ranks


def _best_of_each_group(variants: list[Variant], criterion: str, ranks: dict[int, Rank]) -> Iterator[Note]:
    best = {rank.group: variants[place] for place, rank in reversed(ranks.items()) if rank.delta == 0}
    for group, variant in sorted(best.items()):
        among = f" in group {group} of {len(best)}" * (len(best) > 1)
        yield Note(f"The lowest {criterion}{among} is {getattr(variant.fit, criterion):.2f}, of {variant.label}.")


def sweep(
    config: Config,
    *,
    models: Sequence[str] = (),
    lags: Sequence[int] = (),
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    prior_check: bool = True,
    runner: Runner | None = None,
) -> Sweep:
    """Fit each variant. `models` and `lags` replace those of the config's `sweep` block."""
    check_counts(seed, starts=starts)
    plan = plan_sweep(config, [models] if isinstance(models, str) else models, lags)
    jobs = [Job(_fit_variant, each, starts, seed, prior_check) for _, each in plan if isinstance(each, Config)]
    fitted = iter(run_jobs(runner, jobs))
    variants = [
        Variant(labels, next(fitted) if isinstance(each, Config) else Failed(labels["model"], each))
        for labels, each in plan
    ]
    valid = {place: each.fit for place, each in enumerate(variants) if isinstance(each.fit, Candidate)}
    ranks = {criterion: _rank(valid, criterion) for criterion in _WEIGHTS}
    findings = [note for criterion in ranks for note in _best_of_each_group(variants, criterion, ranks[criterion])]
    if failed := Counter(name for fit in valid.values() for name in fit.failed_checks):
        counts = ", ".join(f"{name} in {count}" for name, count in failed.most_common())
        findings.append(Note(f"Among the {len(valid)} valid fits, these checks fail: {counts}.", "warning"))
    findings += [Note(_CAUTION), *failures([each.fit for each in variants])]
    return Sweep(
        config=config,
        findings=tuple(findings),
        notes=config.data.notes,
        passed=not warnings_among(findings),
        valid=bool(valid),
        variants=variants,
        ranks=ranks,
        prior_check=prior_check,
    )
