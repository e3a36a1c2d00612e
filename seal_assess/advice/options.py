"""Catch options: each is a constant yearly catch, given or solved for."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seal_assess.advice.outlook import Forecast, Outlook
from seal_assess.advice.rule import SHARES, DataStatus, ReferencePoints, Rule, applicable_rule, goals
from seal_assess.advice.timing import advice_settings, base_year, year_after
from seal_assess.inference.uncertainty import Band, Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.result import Cells

_TOLERANCE = 1e-7
_DOUBLINGS = 40
_LESSER_CATCHES = 40
_LOW = 1 / math.e  # Of Nmax. About here a lognormal probability first turns back.


@dataclass(frozen=True, eq=False)
class CatchOption:
    pups: float
    adults: float
    adult_equivalents: float
    depletion: Estimate
    probabilities: dict[str, float]  # Of being above each reference point at the horizon.
    stock: Band  # The total, in each year of the outlook.
    relative: Band  # That over Nmax.
    warning: str | None
    recent_depletion: Estimate | None = None  # D, if the drivers stay as they have lately been.

    @property
    def total(self) -> float:
        return self.pups + self.adults

    def cells(self) -> Cells:
        return {
            "total": self.total,
            "pups": self.pups,
            "adults": self.adults,
            "adult_equivalents": self.adult_equivalents,
            **dict(zip(("D", "D_se", "D_lower", "D_upper"), self.depletion, strict=True)),
            **{f"p_above_{name}": probability for name, probability in self.probabilities.items()},
            "note": self.warning,
            **({"D_recent_drivers": self.recent_depletion.estimate} if self.recent_depletion else {}),
        }


class Unmet(NamedTuple):
    """No catch answers to a goal."""

    reason: str
    unlimited: bool = False


def split(total: float, pup_share: float) -> Catch:
    return Catch(pups=total * pup_share, adults=total * (1 - pup_share))


def potential_biological_removal(minimum_stock: float, settings: AdviceSettings) -> float:
    return settings.r_max / 2 * settings.recovery_factor * minimum_stock


def largest_catch(
    margin: Callable[[Catch], float], n_max: float, pup_share: float, tolerance: float = _TOLERANCE
) -> Catch | Unmet:
    """The largest catch whose margin is not below zero. That of no catch must not be."""
    from scipy.optimize import brentq

    allowed = [0.0]

    def slack(total: float) -> float:
        found = margin(split(total, pup_share))
        if found >= 0:
            allowed.append(total)
        # A share of the draws moves in steps, and the search must not stop in the middle of one that just suffices.
        return found or _TOLERANCE

    high = 0.02 * n_max
    for _ in range(_DOUBLINGS):
        if slack(high) < 0:
            break
        high *= 2
    else:
        return Unmet("The goal sets no limit: it is met whatever the catch at this pup share.", unlimited=True)
    # The answer is the end of the last bracket that lies on the safe side, and not the root itself.
    brentq(slack, max(allowed), high, xtol=tolerance, rtol=tolerance, maxiter=2000)
    return split(max(allowed), pup_share)


@dataclass(frozen=True, eq=False)
class Planner:
    outlook: Outlook
    config: Config
    tolerance: float = _TOLERANCE  # Of a solved catch, relative.

    @cached_property
    def settings(self) -> AdviceSettings:
        return advice_settings(self.config)

    @property
    def now(self) -> int:
        return self.outlook.row(self.config.data.last_year)

    def ahead(self, years: int) -> int:
        return self.outlook.row(year_after(self.config, years))

    def depletion(self, forecast: Forecast) -> Estimate:
        base = self.outlook.row(base_year(self.config))
        return forecast.depletion(base, base + self.settings.horizon)

    def probabilities(self, forecast: Forecast, row: int) -> dict[str, float]:
        return {name: forecast.probability_above(row, share) for name, share in SHARES.items()}

    def probabilities_after(self, years: int, catch: Catch, forecast: Forecast) -> dict[str, float]:
        """As a stock nears zero the error of its logarithm grows without limit, and a lognormal probability climbs
        back toward a half. A larger catch is never safer, so the least under any smaller catch holds."""
        row = self.ahead(years)
        found = self.probabilities(forecast, row)

        def under(share: float) -> dict[str, float]:
            return self.probabilities(
                self.outlook.under(Catch(pups=share * catch.pups, adults=share * catch.adults)), row
            )

        if not (self.outlook.lognormal and catch.pups + catch.adults):
            return found
        if (
            forecast.estimate("adults")[self.ahead(1) : row] < catch.adults / self.outlook.projection.hunt.recovery[1]
        ).any():
            # The catch has taken every adult, and what is left has no error to speak of.
            return {name: float(forecast.relative.estimate[row] >= share) for name, share in SHARES.items()}
        if forecast.relative.estimate[row] < _LOW or any(
            each < found[name] - 1e-9 for name, each in under(0.999).items()
        ):
            lesser = [found, *map(under, np.linspace(0, 1, _LESSER_CATCHES, endpoint=False).tolist())]
            return {name: min(each[name] for each in lesser) for name in found}
        return found

    def evaluate(self, catch: Catch) -> CatchOption:
        forecast = self.outlook.under(catch)
        warning = self.outlook.projection.shortage(forecast.estimate("pups"), forecast.estimate("adults"))
        return CatchOption(
            pups=catch.pups,
            adults=catch.adults,
            adult_equivalents=catch.adults + catch.pups / self.settings.pups_per_adult,
            depletion=self.depletion(forecast),
            probabilities=self.probabilities_after(self.settings.horizon, catch, forecast),
            stock=forecast.band("total"),
            relative=forecast.relative,
            warning=warning,
        )

    def _largest(self, margin: Callable[[Forecast], float], without_catch: str) -> Catch | Unmet:
        if margin(self.outlook.unhunted) < 0:
            return Unmet(f"Even with no catch, {without_catch}.")
        scale, share = self.outlook.unhunted.n_max.estimate, self.settings.pup_share
        return largest_catch(lambda catch: margin(self.outlook.under(catch)), scale, share, self.tolerance)

    def equilibrium(self) -> Catch | Unmet:
        without_catch = f"the adults decline (D = {self.depletion(self.outlook.unhunted).estimate:.3f})"
        return self._largest(lambda forecast: self.depletion(forecast).estimate - 1, without_catch)

    def safe(self, point: str, years: int, probability: float) -> Catch | Unmet:
        """The largest catch that leaves the stock above a reference point, some years on, with a given probability."""
        row, share = self.ahead(years), SHARES[point]
        best = math.floor(1000 * self.outlook.unhunted.probability_above(row, share)) / 1000
        without_catch = f"the probability is {best:.3f}, short of {probability:g}"
        return self._largest(lambda forecast: forecast.probability_above(row, share) - probability, without_catch)

    def pbr(self) -> Catch:
        now, row = self.outlook.unhunted, self.now
        total = potential_biological_removal(now.minimum_stock(row, self.settings), self.settings)
        return self.outlook.projection.hunt.within(total, float(now.estimate("pups")[row] / now.estimate("total")[row]))

    def by_rule(self, status: DataStatus) -> tuple[Rule, Catch | Unmet]:
        """The rule goes by the ratio. Among draws, its median is not quite that of the stock over that of Nmax."""
        rule = applicable_rule(
            float(self.outlook.unhunted.relative.estimate[self.now]), ReferencePoints.of(1.0), status
        )
        if rule in goals(self.settings):
            return rule, self.safe(*goals(self.settings)[rule])
        return rule, self.pbr() if rule == "pbr" else Catch()

    def listed(self) -> dict[str, CatchOption]:
        options = {}
        for name, option in self.settings.named_options.items():
            if option.total is None:
                catch = Catch(pups=option.pups or 0.0, adults=option.adults or 0.0)
            else:
                catch = split(option.total, self.settings.pup_share if option.pup_share is None else option.pup_share)
            options[name] = self.evaluate(catch)
        return options
