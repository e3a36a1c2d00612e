"""Catch options: each is a constant yearly catch, given or solved for."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from seal_assess.advice.outlook import Forecast, Outlook
from seal_assess.advice.rule import ReferencePoints
from seal_assess.inference.fit import shortage
from seal_assess.inference.uncertainty import Band, Estimate
from seal_assess.inputs.selection import Data
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.forecast import Catch

_TOLERANCE = 1e-7
_DOUBLINGS = 40


@dataclass(frozen=True, eq=False)
class CatchOption:
    pups: float
    adults: float
    adult_equivalents: float
    depletion: Estimate
    probabilities: dict[str, float]  # Of being above each reference point at the horizon.
    stock: Band  # The total, in each year of the outlook.
    warning: str | None

    @property
    def total(self) -> float:
        return self.pups + self.adults


class Unmet(NamedTuple):
    """No catch answers to a goal."""

    reason: str
    unlimited: bool = False


def split(total: float, pup_share: float) -> Catch:
    return Catch(pups=total * pup_share, adults=total * (1 - pup_share))


def current_catch(data: Data, settings: AdviceSettings) -> Catch:
    pups, adults = (float(data.catches[name][-settings.current_years :].mean()) for name in ("pups", "adults"))
    return Catch(pups=pups, adults=adults)


def potential_biological_removal(minimum_stock: float, settings: AdviceSettings) -> float:
    return settings.r_max / 2 * settings.recovery_factor * minimum_stock


@dataclass(frozen=True, eq=False)
class Planner:
    outlook: Outlook
    data: Data
    settings: AdviceSettings
    points: ReferencePoints

    def ahead(self, years: int) -> int:
        return self.outlook.row(self.data.last_year + years)

    def depletion(self, forecast: Forecast) -> Estimate:
        base = self.outlook.row(self.settings.base_year or self.data.last_year)
        return forecast.depletion(base, base + self.settings.horizon)

    def probabilities(self, forecast: Forecast, row: int) -> dict[str, float]:
        return {name: forecast.probability_above(row, level) for name, level in self.points._asdict().items()}

    def evaluate(self, catch: Catch) -> CatchOption:
        forecast = self.outlook.under(catch)
        pups, adults = forecast.estimate("pups"), forecast.estimate("adults")
        return CatchOption(
            pups=catch.pups,
            adults=catch.adults,
            adult_equivalents=catch.adults + catch.pups / self.settings.pups_per_adult,
            depletion=self.depletion(forecast),
            probabilities=self.probabilities(forecast, self.ahead(self.settings.horizon)),
            stock=forecast.band("total"),
            warning=shortage(self.outlook.years, pups, adults, catch, self.data.last_year),
        )

    def _largest(self, margin: Callable[[Forecast], float], without_catch: str) -> CatchOption | Unmet:
        """The largest catch whose margin is not below zero."""
        from scipy.optimize import brentq

        if margin(self.outlook.unhunted) < 0:
            return Unmet(f"Even with no catch, {without_catch}.")
        allowed = [0.0]

        def slack(total: float) -> float:
            found = margin(self.outlook.under(split(total, self.settings.pup_share)))
            if found >= 0:
                allowed.append(total)
            # A share of the draws moves in steps, and the search must not stop in the middle of one that just suffices.
            return found or _TOLERANCE

        high = 0.02 * self.points.n_max
        for _ in range(_DOUBLINGS):
            if slack(high) < 0:
                break
            high *= 2
        else:
            return Unmet("The goal sets no limit: it is met whatever the catch at this pup share.", unlimited=True)
        # The answer is the end of the last bracket that lies on the safe side, and not the root itself.
        brentq(slack, max(allowed), high, xtol=_TOLERANCE, rtol=_TOLERANCE, maxiter=2000)
        return self.evaluate(split(max(allowed), self.settings.pup_share))

    def equilibrium(self) -> CatchOption | Unmet:
        without_catch = f"the adults decline (D = {self.depletion(self.outlook.unhunted).estimate:.3f})"
        return self._largest(lambda forecast: self.depletion(forecast).estimate - 1, without_catch)

    def safe(self, level: float, years: int, probability: float) -> CatchOption | Unmet:
        """The largest catch that leaves the stock above a level, some years on, with a given probability."""
        row = self.ahead(years)
        best = math.floor(1000 * self.outlook.unhunted.probability_above(row, level)) / 1000
        without_catch = f"the probability is {best:.3f}, short of {probability:g}"
        return self._largest(lambda forecast: forecast.probability_above(row, level) - probability, without_catch)

    def pbr(self) -> CatchOption:
        now, row = self.outlook.unhunted, self.ahead(0)
        total = potential_biological_removal(now.minimum_stock(row, self.settings), self.settings)
        return self.evaluate(split(total, float(now.estimate("pups")[row] / now.estimate("total")[row])))

    def listed(self) -> dict[str, CatchOption]:
        options = {}
        for name, option in self.settings.named_options.items():
            if option.total is None:
                catch = Catch(pups=option.pups or 0.0, adults=option.adults or 0.0)
            else:
                catch = split(option.total, self.settings.pup_share if option.pup_share is None else option.pup_share)
            options[name] = self.evaluate(catch)
        return options
