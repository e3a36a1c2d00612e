"""What an estimate rests on: each fixed parameter and informative prior, and the stock without it.

This is a disclosure and not a check, since no program can judge a source.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from seal_assess.distributions import Distribution
from seal_assess.inference.checks.check import check_limits
from seal_assess.inference.fitting.fit import Fit, estimates_of, refit
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior, Sampling
from seal_assess.inference.side_by_side import side_by_side
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.leslie import LESLIE_PRIORS, LeslieSettings
from seal_assess.inputs.settings.parameters import entry_for, family_of
from seal_assess.inputs.settings.priors import SourcedValue
from seal_assess.models.age_structured.model import parameter_names
from seal_assess.notes import Note
from seal_assess.prose import about, joined

ALL = "all"
_CONSTANTS = ("fecundity", "female_share")


class Statement(str):
    """What is assumed, in words, with its figures."""

    value: float | None = None  # The fixed value, or the mean of the prior.
    sd: float | None = None  # Of the prior.

    @classmethod
    def of(cls, value: float) -> "Statement":
        statement = cls(f"fixed at {value:g}")
        statement.value = value
        return statement

    @classmethod
    def of_prior(cls, prior: Distribution) -> "Statement":
        form = "" if prior.form == "normal" else f"{prior.form} "
        statement = cls(f"{form}prior with mean {prior.mean:g} and sd {prior.sd:g}")
        statement.value, statement.sd = prior
        return statement


class Assumption(NamedTuple):
    name: str  # A parameter, or `ALL` for the row that removes them all.
    statement: Statement
    source: str | None
    total_with: float  # The stock in the last data year, found in the same way as `total_without`.
    total_without: float | None  # None if the model then has no valid result, or if that was not tried.

    @property
    def tried(self) -> bool:
        return self.name not in _CONSTANTS

    def is_about(self, stock: float) -> bool:
        """Whether its effect was found for this estimate of the stock, and not for the fit's beside a posterior."""
        return math.isclose(self.total_with, stock, rel_tol=1e-3)

    @property
    def change(self) -> float | None:
        return None if self.total_without is None else self.total_without / self.total_with - 1


class Stated(NamedTuple):
    name: str
    statement: Statement
    source: str | None
    removal: dict[str, Any]  # The changes to the config that remove it.


def _is_informative(prior: Distribution | None, default: Distribution | None) -> bool:
    if prior is None or default is None:
        return prior is not None
    is_far = abs(prior.mean - default.mean) > default.sd * (1 + 1e-9)
    return prior.form != default.form or prior.sd < default.sd or is_far


def stated_assumptions(config: Config) -> Iterator[Stated]:
    """Those that can be removed."""
    settings = config.settings
    if isinstance(settings, LeslieSettings):
        for name, entry in settings.priors.items():
            if _is_informative(settings.prior(name), LESLIE_PRIORS[name]):
                yield Stated(
                    name, Statement.of_prior(settings.prior(name)), entry.source or None, {f"priors.{name}": {}}
                )
    if not isinstance(settings, AgeStructuredSettings):
        return
    # N_init has a check of its own.
    for name in parameter_names(settings, config.data)[1:]:
        prior = settings.prior(name)
        default = family_of(name).prior
        fixed = entry_for(name, settings.fixed)
        informative = _is_informative(prior, default)
        removal: dict[str, Any] = {f"priors.{name}": default and default.entry()} if informative else {}
        if fixed is not None:
            source = fixed.source if isinstance(fixed, SourcedValue) else None
            removal[f"fixed.{name}"] = None
            yield Stated(name, Statement.of(settings.fixed_value(name) or 0.0), source or None, removal)
        elif prior and informative:
            yield Stated(name, Statement.of_prior(prior), settings.prior_source(name), removal)


def _constants(config: Config) -> Iterator[tuple[str, Statement]]:
    """These have no estimated form to go back to, so they are only listed."""
    settings = config.settings
    if isinstance(settings, AgeStructuredSettings):
        if settings.fecundity and not settings.submodel.F:
            yield "fecundity", Statement.of(settings.fecundity)
        if settings.female_share != 0.5:
            yield "female_share", Statement.of(settings.female_share)


def _median_total(posterior: Posterior) -> float | None:
    wanted = "total", posterior.config.data.last_year
    return next((row.median for row in posterior.summary if (row.quantity, row.year) == wanted), None)


def assumptions_of(result: Fit | Posterior, resources: Resources) -> tuple[Assumption, ...]:
    """The stocks come from fits. Where the config has no valid fit, they are the medians of posteriors."""
    config = result.config
    fit = result if isinstance(result, Fit) else result.laplace
    stated = list(stated_assumptions(config))
    if len(stated) > 1:
        sources = [each.source for each in stated]
        source = "; ".join(dict.fromkeys(filter(None, sources))) if all(sources) else None
        removal = {key: value for each in stated for key, value in each.removal.items()}
        stated.append(Stated(ALL, Statement(f"all {len(stated)} together"), source, removal))

    def total_of(changed: Config) -> float | None:
        if fit and fit.converged:
            other = refit(changed, fit.starts, fit.seed, estimates_of(fit))
            return other.at("total").estimate if other.converged else None
        return _median_total(Sampling(changed, result.starts, result.seed, resources).posterior())

    total = fit.at("total").estimate if fit and fit.converged else None
    if total is None and isinstance(result, Posterior):
        total = _median_total(result)
    assert total is not None
    tasks = [partial(total_of, config.with_changes(each.removal)) for each in stated]
    # A sampler uses all the cores by itself.
    totals = side_by_side(tasks, resources.workers if fit and fit.converged else 1)
    tried = (Assumption(*each[:3], total, without) for each, without in zip(stated, totals, strict=True))
    return (*tried, *(Assumption(*each, None, total, None) for each in _constants(config)))


def assumption_warnings(config: Config, assumptions: Sequence[Assumption]) -> Iterator[Note]:
    limit = check_limits(config).assumptions
    assumptions = [each for each in assumptions if each.tried]
    unsourced = [each.name for each in assumptions if not each.source and each.name != ALL]
    for each in assumptions:
        if limit is None or each.source or (each.change is not None and abs(each.change) <= limit):
            continue
        if each.name == ALL:
            subject = f"The estimate rests on its assumptions together, and there is no source for {joined(unsourced)}."
        else:
            subject = f"The estimate rests on an assumption with no source: {each.name}, {each.statement}."
        without = f"Without {'them' if each.name == ALL else 'it'},"
        if each.total_without is None:
            effect = f"{without} the model has no valid result."
        else:
            before, after = (about(total, 0.01 * total) for total in (each.total_with, each.total_without))
            effect = f"{without} the {config.data.last_year} stock goes from {before} to {after} ({each.change:+.0%})."
        yield Note(f"{subject} {effect} If there is a source, give it as `source`.", "warning", "assumption")
