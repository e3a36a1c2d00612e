"""The one summary that studies keep of a fit. It holds plain values, so it can cross a network or wait on a disk."""

from collections.abc import Sequence
from dataclasses import dataclass

from seal_assess.inference.checks.check import failed_among
from seal_assess.inference.fitting.fit import Fit, failure_reason, n_max
from seal_assess.inference.fitting.uncertainty import Curve, History
from seal_assess.notes import Note
from seal_assess.result import Cells

_FIGURES = ("objective", "nll_pups", "k", "aic", "marginal_aic", "total", "total_se", "n_max")


@dataclass(frozen=True)
class Failed:
    model: str
    reason: str
    k: int | None = None
    failed_checks: tuple[str, ...] | None = None  # None where there was nothing to fit.

    def cells(self) -> Cells:
        checks = None if self.failed_checks is None else " ".join(self.failed_checks)
        figures = dict.fromkeys(_FIGURES) | {"k": self.k}
        return {"model": self.model, "converged": False, **figures, "failed_checks": checks, "reason": self.reason}


@dataclass(frozen=True)
class Fitted:
    """A study that needs more of each valid fit extends this. The stock is that of the last data year."""

    model: str
    objective: float
    nll_pups: float
    k: int
    aic: float
    marginal_aic: float
    total: float
    total_se: float
    pups: float
    adults: float
    n_max: float | None  # None where Nmax is K, and the fit has none.
    failed_checks: tuple[str, ...]
    history: History

    def cells(self) -> Cells:
        figures = cells_of(self, _FIGURES)
        checks = " ".join(self.failed_checks)
        return {"model": self.model, "converged": True, **figures, "failed_checks": checks, "reason": ""}


def cells_of(record: object, names: Sequence[str]) -> Cells:
    """Empty where the record is None or Failed."""
    absent = record is None or isinstance(record, Failed)
    return {name: None if absent else getattr(record, name) for name in names}


def summarise(fit: Fit) -> Fitted | Failed:
    model = fit.config.settings.model
    failed = tuple(check.name for check in failed_among(fit.checks))
    if not fit.converged:
        return Failed(model, failure_reason(fit), len(fit.priors), failed)
    past = fit.years <= fit.config.data.last_year
    bands = (fit.trajectory["total"], fit.trajectory["pups"])
    curves = (Curve(*(each[past].tolist() for each in (band.estimate, band.lower, band.upper))) for band in bands)
    return Fitted(
        model=model,
        objective=fit.objective,
        nll_pups=fit.nll_pups,
        k=len(fit.priors),
        aic=fit.aic,
        marginal_aic=fit.marginal_aic,
        total=fit.at("total").estimate,
        total_se=fit.at("total").se or 0.0,
        pups=fit.at("pups").estimate,
        adults=fit.at("adults").estimate,
        n_max=n_max(fit),
        failed_checks=failed,
        history=History(fit.years[past].tolist(), *curves),
    )


def failures(fits: Sequence[Fitted | Failed]) -> list[Note]:
    failed = sum(isinstance(each, Failed) for each in fits)
    if not failed:
        return []
    return [Note(f"{failed} of {len(fits)} fits failed; each has its reason in the table.", "warning")]
