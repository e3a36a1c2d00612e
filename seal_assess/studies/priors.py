"""What each prior does to the stock and to the advice."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from seal_assess.advice.from_planner import advise_fit
from seal_assess.distributions import Distribution
from seal_assess.errors import NotApplicableError
from seal_assess.inference.checks.check import check_limits
from seal_assess.inference.fitting.fit import Fit, estimates_of, refit, require_valid
from seal_assess.inputs.config import Config
from seal_assess.notes import Note, warnings_among
from seal_assess.prose import whole_seals
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed, Fitted, cells_of, failures, summarise

_CATCHES = ("advised", "equilibrium", "n70", "pbr")


@dataclass(frozen=True)
class WithAdvice(Fitted):
    rule: str
    advised: float | None
    equilibrium: float | None
    n70: float | None
    pbr: float


class Effect(NamedTuple):
    """Against the base. The change in the advised catch is in seals, and the others are relative."""

    total_change: float
    n_max_change: float | None  # None where either fit has no Nmax.
    advised_change: float | None  # None where either fit gives no quota.
    pbr_change: float

    @property
    def on_stock(self) -> float:
        return max(abs(self.total_change), abs(self.n_max_change or 0.0))


class PriorChange(NamedTuple):
    parameter: str
    change: str
    prior_mean: float
    prior_sd: float
    prior_distribution: str

    def __str__(self) -> str:
        return f"that of {self.parameter} ({self.change})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PriorSensitivity(Study):
    name = "priors"

    base: WithAdvice
    fits: dict[PriorChange, WithAdvice | Failed]
    effects: dict[PriorChange, Effect]  # Of the valid fits, with the largest on the stock first.
    stock_findings: tuple[Note, ...]  # The findings without those on the catch, which come from fits.

    @property
    def tables(self) -> dict[str, list[Cells]]:
        rank, advice_rank = (
            {change: place for place, change in enumerate(order, 1)}
            for order in (self.effects, _by_advice(self.effects))
        )
        rows = [
            change._asdict()
            | fit.cells()
            | cells_of(fit, ("rule", *_CATCHES))
            | cells_of(self.effects.get(change), Effect._fields)
            | {"rank": rank.get(change), "advice_rank": advice_rank.get(change)}
            for change, fit in self.fits.items()
        ]
        return {"priors": rows}

    @property
    def figures(self) -> Cells:
        return cells_of(self.base, ("total", "n_max", "rule", *_CATCHES))


def _changed(prior: Distribution) -> dict[str, Distribution]:
    shifted = {f"mean {sign} 1 sd": prior.with_mean(prior.mean + sds * prior.sd) for sign, sds in (("-", -1), ("+", 1))}
    return shifted | {f"sd x {factor}": prior.widened(factor) for factor in (2, 10)}


def _with_advice(fit: Fit) -> WithAdvice | Failed:
    if isinstance(summary := summarise(fit), Failed):
        return summary
    advice = advise_fit(fit)
    totals = {name: option.total for name, option in advice.options.items() if option}
    return WithAdvice(
        **vars(summary),
        rule=advice.advised.rule,
        advised=advice.advised.total,
        equilibrium=totals.get("equilibrium"),
        n70=totals.get("n70"),
        pbr=totals["pbr"],
    )


def _with_prior(
    config: Config, change: PriorChange, starts: int, seed: int, base: Mapping[str, float]
) -> WithAdvice | Failed:
    prior = {"mean": change.prior_mean, "sd": change.prior_sd, "distribution": change.prior_distribution}
    return _with_advice(refit(config.with_changes({f"priors.{change.parameter}": prior}), starts, seed, base))


def _effect(fit: WithAdvice, base: WithAdvice) -> Effect:
    pbr_change = fit.pbr / base.pbr - 1 if base.pbr else 0.0
    advised_change = None if fit.advised is None or base.advised is None else fit.advised - base.advised
    n_max_change = fit.n_max / base.n_max - 1 if fit.n_max and base.n_max else None
    return Effect(fit.total / base.total - 1, n_max_change, advised_change, pbr_change)


def _by_advice(effects: dict[PriorChange, Effect]) -> list[PriorChange]:
    """To lose the quota altogether is the largest change, unless no fit has one."""

    def size(change: PriorChange) -> tuple[float, float]:
        moved = effects[change].advised_change
        return math.inf if moved is None else round(abs(moved)), abs(effects[change].pbr_change)

    return sorted(effects, key=size, reverse=True)


def _on_stock(effects: dict[PriorChange, Effect], config: Config) -> Note:
    year = config.data.last_year
    limit = check_limits(config).prior_dependence
    change, effect = next(iter(effects.items()))
    of_n_max = "" if effect.n_max_change is None else f" and Nmax by {effect.n_max_change:+.0%}"
    return Note(
        f"The prior that moves the stock most is {change}: the {year} stock by {effect.total_change:+.0%}{of_n_max}.",
        "warning" if limit and effect.on_stock > limit else "note",
    )


def _on_advice(effects: dict[PriorChange, Effect], base: WithAdvice) -> Iterator[Note]:
    change = _by_advice(effects)[0]
    moved = effects[change].advised_change
    if base.advised is None:
        yield Note("The fit gives no quota, so the effect of the priors on the advice cannot be measured.")
    elif moved is None:
        yield Note(f"The prior that changes the advice most is {change}: no quota can then be given.")
    elif abs(moved) >= 0.5:
        before = whole_seals(base.advised)
        after = whole_seals(base.advised + moved)
        yield Note(
            f"The prior that changes the advice most is {change}: from {before:,} to {after:,} seals. These catches "
            "come from fits, and can be several times too high. `advice` gives the quota under other priors."
        )
    else:
        yield Note(
            f"No prior changes the advised catch. PBR changes most with {change}: {effects[change].pbr_change:+.0%}."
        )


def prior_sensitivity(fit: Fit, *, runner: Runner | None = None) -> PriorSensitivity:
    """Shift and widen each prior in turn, and fit again.

    Args:
        fit: From `fit`. It must have converged.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with the stock and the advised catch under each change.

    Raises:
        FitError: If the fit has not converged.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> seal_assess.prior_sensitivity(fit).name
        'priors'
    """
    require_valid(fit)
    changes = [
        PriorChange(name, words, *changed, changed.form)
        for name, prior in fit.priors.items()
        if prior
        for words, changed in _changed(prior).items()
    ]
    if not changes:
        reason = "No estimated parameter has a prior, so there is none to change."
        raise NotApplicableError(f"{fit.config.path}: {reason}", reason)
    jobs = [Job(_with_prior, fit.config, change, fit.starts, fit.seed, estimates_of(fit)) for change in changes]
    base = _with_advice(fit)
    fits = dict(zip(changes, run_jobs(runner, jobs), strict=True))
    assert isinstance(base, WithAdvice)
    found = ((change, _effect(each, base)) for change, each in fits.items() if isinstance(each, WithAdvice))
    effects = dict(sorted(found, key=lambda pair: -pair[1].on_stock))
    on_stock = (*([_on_stock(effects, fit.config)] if effects else ()), *failures([*fits.values()]))
    if any(prior and prior.form != "normal" for prior in fit.priors.values()):
        on_stock = (*on_stock, Note("A widened prior is normal. So is a shifted one that its own form cannot hold."))
    findings = (*on_stock, *(_on_advice(effects, base) if effects else ()))
    return PriorSensitivity(
        config=fit.config,
        checks=fit.checks,
        notes=fit.notes,
        starts=fit.starts,
        seed=fit.seed,
        findings=findings,
        passed=not warnings_among(findings),
        skipped=not check_limits(fit.config).prior_dependence,
        valid=bool(effects),
        base=base,
        fits=fits,
        effects=effects,
        stock_findings=on_stock,
    )
