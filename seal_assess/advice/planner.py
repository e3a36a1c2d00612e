"""Solves the catch options, for a fit, a posterior and an ensemble alike."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seal_assess.advice.forecasts.forecaster import Forecast, Forecaster
from seal_assess.advice.options import CatchEffect, CatchOption, SolvedCatch, Unmet, split
from seal_assess.advice.rule import SHARES, DataStatus, ReferencePoints, Rule, applicable_rule, goals
from seal_assess.advice.timing import advice_settings, first_catch_year, sustained_year, year_after
from seal_assess.inference.checks.check import check_limits
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import LARGEST_SUSTAINABLE, AdviceSettings
from seal_assess.inputs.settings.forecast import Catch, CatchByYear, yearly_catches

# A solved catch is precise enough when its Monte Carlo error is under one of these shares.
ERROR_OF_CATCH = 0.05
ERROR_OF_STOCK = 0.0005
CLOSE = 3  # Within so many Monte Carlo errors of a limit, another seed may give the other side.
_STATUS_WINDOW = 0.03  # Of Nmax, on either side of the median, over which the density of the ratio is taken.
_TOLERANCE = 1e-7
_TOLERANCE_OF_DRAWS = 1e-4
_DOUBLINGS = 40
_LEAST_SHARE = 0.001  # Of a bracket, by which each step of a search shortens it.
_WINDOW = 8  # A margin's slope is taken over about so many of its errors.
_WINDOW_TRIES = 6


class _Goal(NamedTuple):
    margin: Callable[[Forecast], float]  # The goal is met where this is not below zero.
    error: Callable[[Forecast], float]  # Of the margin.
    shortfall: Callable[[Forecast], Unmet]


def _goal_of_being_above(point: str, year: int, probability: float) -> _Goal:
    share = SHARES[point]
    return _Goal(
        lambda forecast: forecast.probability_above(year, share) - probability,
        lambda forecast: forecast.error_of_probability(year, share),
        lambda forecast: Unmet(probability=forecast.probability_above(year, share), needed=probability),
    )


def potential_biological_removal(minimum_stock: float, settings: AdviceSettings) -> float:
    return settings.r_max / 2 * settings.recovery_factor * minimum_stock


def goal_of(config: Config, name: str) -> tuple[str, int, float]:
    """Of a solved option: the reference point, the year, and the probability of being above that point then."""
    if name == LARGEST_SUSTAINABLE:
        return "n_lim", sustained_year(config), check_limits(config).sustainable or 0.0
    point, years, probability = goals(advice_settings(config))[name]
    return point, year_after(config, years), probability


def _largest(margin: Callable[[float], float], at_zero: float, guess: float, tolerance: float) -> float | None:
    """The largest catch whose margin is not below zero. None if every catch has such a margin.

    This is the Illinois form of false position (Dowell and Jarratt 1971). It is used in place of scipy's solvers since
    the answer must be the safe end of the last bracket, and since scipy takes longer to import than the solving takes.
    """
    safe = 0.0
    safe_margin = at_zero
    unsafe = guess
    for _ in range(_DOUBLINGS):
        if (unsafe_margin := margin(unsafe)) < 0:
            break
        safe = unsafe
        safe_margin = unsafe_margin
        unsafe *= 2
    else:
        return None

    was_safe = None
    while unsafe - safe > tolerance * (1 + safe):
        # A share of the draws moves in steps. On a step with no margin, false position would stand still.
        share = safe_margin / (safe_margin - unsafe_margin) if safe_margin else 0.25
        total = safe + min(max(share, _LEAST_SHARE), 1 - _LEAST_SHARE) * (unsafe - safe)
        found = margin(total)
        if found >= 0:
            safe = total
            safe_margin = found
            if was_safe:
                unsafe_margin /= 2
        else:
            unsafe = total
            unsafe_margin = found
            if was_safe is False:
                safe_margin /= 2
        was_safe = found >= 0
    return safe


def _by_year(config: Config, totals: Mapping[int, float], pup_share: float) -> CatchByYear:
    entries = {year: split(total, pup_share) for year, total in sorted(totals.items())}
    pups, adults = yearly_catches(entries, np.arange(first_catch_year(config), sustained_year(config) + 1))
    return CatchByYear(pups=float(pups.mean()), adults=float(adults.mean()), entries=tuple(entries.items()))


class Planner:
    """The solved options are `equilibrium`, `pbr`, `n_lim`, and those that `rule.goals` names."""

    def __init__(self, forecaster: Forecaster, tolerance: float | None = None) -> None:
        """`tolerance` is that of a solved catch, relative."""
        self.forecaster = forecaster
        self.config = forecaster.config
        self.settings = forecaster.settings
        self._tolerance = tolerance or (_TOLERANCE_OF_DRAWS if forecaster.sampled else _TOLERANCE)
        self._catches: dict[str, Catch | Unmet] = {}
        self._errors: dict[str, float] = {}
        self._safe: dict[tuple[float, float], SolvedCatch | None] = {}

    @cached_property
    def stock(self) -> Estimate:
        return self.forecaster.unhunted.total.at(self.forecaster.now)

    @cached_property
    def relative(self) -> Estimate:
        return self.forecaster.unhunted.relative.at(self.forecaster.now)

    @cached_property
    def error_of_relative(self) -> float:
        """The Monte Carlo error of that median: the error of the share of draws above it, over the density there."""
        today = self.forecaster.unhunted
        year = self.config.data.last_year
        median = self.relative.estimate
        if not self.forecaster.sampled or not (error := today.error_of_probability(year, median)):
            return 0.0
        lower, upper = (today.probability_above(year, median + side * _STATUS_WINDOW) for side in (-1, 1))
        return error * 2 * _STATUS_WINDOW / max(lower - upper, error)

    def rule(self, status: DataStatus) -> Rule:
        """The rule goes by the ratio. Among draws, its median is not quite that of the stock over that of Nmax."""
        return applicable_rule(self.relative.estimate, ReferencePoints.of(1.0), status)

    @cached_property
    def given_catches(self) -> dict[str, Catch]:
        """The options that are not solved for a goal."""
        catches = {"zero": Catch(), "current": self.forecaster.hunt.current}
        for name, option in self.settings.named_options.items():
            share = self.settings.pup_share if option.pup_share is None else option.pup_share
            if option.by_year:
                catches[name] = _by_year(self.config, option.by_year, share)
            elif option.total is None:
                catches[name] = Catch(pups=option.pups or 0.0, adults=option.adults or 0.0)
            else:
                catches[name] = split(option.total, share)
        return catches

    def _listed_names(self, status: DataStatus) -> list[str]:
        adopted = self.settings.adopted
        wanted = ("n70", self.rule(status), adopted and adopted.option)
        names = ["equilibrium", *(name for name in goals(self.settings) if name in wanted), "pbr"]
        if LARGEST_SUSTAINABLE in wanted and LARGEST_SUSTAINABLE not in self.given_catches:
            names.append(LARGEST_SUSTAINABLE)
        return names

    def solved_names(self, status: DataStatus) -> list[str]:
        """The solved options that advice lists."""
        names = self._listed_names(status)
        if adopted := self.settings.adopted:
            catch = self.given_catches.get(adopted.option) or self.solve(adopted.option)
        else:
            catch = self.by_rule(status)
        if isinstance(catch, Catch) and not self.is_sustainable(catch) and LARGEST_SUSTAINABLE not in names:
            names.append(LARGEST_SUSTAINABLE)
        return names

    def is_sustainable(self, catch: Catch) -> bool:
        """False only where the check `sustainable` would fail."""
        limit = check_limits(self.config).sustainable
        if limit is None or not catch.total:
            return True
        return self.forecaster.under(catch).probabilities(sustained_year(self.config))["n_lim"] >= limit

    def _goal(self, name: str) -> _Goal:
        if name == "equilibrium":
            return _Goal(
                lambda forecast: forecast.depletion.estimate - 1,
                lambda forecast: forecast.error_of_depletion(),
                lambda forecast: Unmet(depletion=forecast.depletion.estimate),
            )
        return _goal_of_being_above(*goal_of(self.config, name))

    def _under(self, total: float, pup_share: float) -> Forecast:
        return self.forecaster.under(split(total, pup_share)) if total else self.forecaster.unhunted

    def _pbr(self, minimum_stock: float) -> Catch:
        limit = potential_biological_removal(minimum_stock, self.settings)
        return self.forecaster.hunt.within(limit, self.forecaster.pup_share)

    def _meeting(self, goal: _Goal, pup_share: float) -> Catch | Unmet:
        if (at_zero := goal.margin(self.forecaster.unhunted)) < 0:
            return goal.shortfall(self.forecaster.unhunted)
        guess = 0.02 * self.forecaster.n_max.estimate
        total = _largest(lambda total: goal.margin(self._under(total, pup_share)), at_zero, guess, self._tolerance)
        return Unmet() if total is None else split(total, pup_share)

    def _solve(self, name: str) -> Catch | Unmet:
        if name == "pbr":
            return self._pbr(self.forecaster.minimum_stock)
        return self._meeting(self._goal(name), self.settings.pup_share)

    def safe_catch(self, probability: float, pup_share: float) -> SolvedCatch | None:
        """The largest that leaves this probability of being above Nlim in the year of the check `sustainable`.

        It is zero if no catch does, and None if every catch does.
        """
        if (probability, pup_share) not in self._safe:
            goal = _goal_of_being_above("n_lim", sustained_year(self.config), probability)
            if (probability, pup_share) == (check_limits(self.config).sustainable, self.settings.pup_share):
                found = self.quota(LARGEST_SUSTAINABLE)
            elif isinstance(catch := self._meeting(goal, pup_share), Unmet):
                found = None if catch.unlimited else SolvedCatch(Catch())
            else:
                found = SolvedCatch(catch, self._error(goal, catch.total, pup_share) or None)
            self._safe[probability, pup_share] = found
        return self._safe[probability, pup_share]

    def solve(self, name: str) -> Catch | Unmet:
        if name not in self._catches:
            self._catches[name] = self._solve(name)
        return self._catches[name]

    def of_rule(self, rule: str) -> Catch | Unmet:
        return Catch() if rule in ("below_n_lim", "no_recent_survey") else self.solve(rule)

    def by_rule(self, status: DataStatus) -> Catch | Unmet:
        return self.of_rule(self.rule(status))

    def usable_rule(self, status: DataStatus, imprecise: bool) -> Rule | None:
        """An estimate that fails `precision` gives no status, so only the row that needs none can apply."""
        if imprecise:
            return None if status.recent_accurate_survey else "no_recent_survey"
        return self.rule(status)

    def quota(self, name: str) -> SolvedCatch | None:
        """Of a row of the rule or a solved option. A goal that is missed gives no catch, and one with no limit None."""
        catch = self.of_rule(name)
        if isinstance(catch, Unmet):
            return None if catch.unlimited else SolvedCatch(Catch())
        return SolvedCatch(catch, self.monte_carlo_se(name) if catch.total else None)

    def _error(self, goal: _Goal, total: float, pup_share: float) -> float:
        """The error of the goal's margin, over the margin's slope in the catch."""
        if not (error := goal.error(self._under(total, pup_share))):
            return 0.0
        reach = max(0.1 * total, ERROR_OF_STOCK * self.stock.estimate)
        for _ in range(_WINDOW_TRIES):
            low, high = max(total - reach, 0.0), total + reach
            fall = max(goal.margin(self._under(low, pup_share)) - goal.margin(self._under(high, pup_share)), error)
            if 0.6 < fall / (_WINDOW * error) < 3:
                break
            reach *= _WINDOW * error / fall
        return error * (high - low) / fall

    def monte_carlo_se(self, name: str) -> float | None:
        """Of a solved catch. None where there is no such catch, or there are no draws."""
        catch = self.solve(name)
        if isinstance(catch, Unmet) or not self.forecaster.sampled:
            return None
        if name == "pbr":
            larger = self.forecaster.minimum_stock + self.forecaster.error_of_minimum_stock()
            return self._pbr(larger).total - catch.total
        if name not in self._errors:
            self._errors[name] = self._error(self._goal(name), catch.total, self.settings.pup_share)
        return self._errors[name]

    def imprecision(self, solved: SolvedCatch | None) -> float:
        """Its Monte Carlo error, over the largest that is wanted."""
        if solved is None or not solved.error:
            return 0.0
        return solved.error / max(ERROR_OF_CATCH * solved.total, ERROR_OF_STOCK * self.stock.estimate)

    def _effect(self, catch: Catch, forecast: Forecast) -> CatchEffect:
        horizon = year_after(self.config, self.settings.horizon)
        later = sustained_year(self.config)
        probabilities = forecast.probabilities(horizon)
        return CatchEffect(
            pups=catch.pups,
            adults=catch.adults,
            adult_equivalents=catch.adults + catch.pups / self.settings.pups_per_adult,
            depletion=forecast.depletion,
            probabilities=probabilities,
            sustained=(probabilities if later == horizon else forecast.probabilities(later))["n_lim"],
            warning=forecast.shortage(),
            by_year=catch if isinstance(catch, CatchByYear) else None,
        )

    def effect(self, catch: Catch) -> CatchEffect:
        return self._effect(catch, self.forecaster.under(catch))

    def evaluate(self, catch: Catch, monte_carlo_se: float | None = None) -> CatchOption:
        """The effect, with the stock in every year."""
        forecast = self.forecaster.under(catch) if catch.total else self.forecaster.unhunted
        effect = vars(self._effect(catch, forecast))
        as_adults = None
        if catch.pups and not isinstance(catch, CatchByYear):
            exchanged = self.forecaster.under(Catch(adults=effect["adult_equivalents"]))
            as_adults = exchanged.probabilities(sustained_year(self.config))["n_lim"]
        return CatchOption(
            **effect,
            stock=forecast.total,
            relative=forecast.relative,
            monte_carlo_se=monte_carlo_se,
            sustained_as_adults=as_adults,
        )

    def solved(self, name: str) -> CatchOption | Unmet:
        catch = self.solve(name)
        return catch if isinstance(catch, Unmet) else self.evaluate(catch, self.monte_carlo_se(name))

    def options(self, status: DataStatus) -> dict[str, CatchOption | Unmet]:
        """The standard options, and then those that the config lists."""
        given = {name: self.evaluate(catch) for name, catch in self.given_catches.items()}
        solved = {name: self.solved(name) for name in self._listed_names(status)}
        return {"zero": given["zero"], "current": given["current"], **solved, **given}
