"""The carrying capacity and the highest rate of growth, with no catch and average conditions."""

from collections.abc import Callable

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.models.age_structured import steady_kernel
from seal_assess.models.age_structured.functions import Functions, Parts

_HALVINGS = 60
_HIGHEST_DENSITY = 1e6  # Times N_init, to the power of theta. A stock that still grows there has no K.
_FASTEST_GROWTH = 3.0


def _falling_root(excess: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """For all rows at once."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        above = excess(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return (low + high) / 2


class Equilibrium:
    """Of rows of the parameters' coordinates. Maturity and known fecundity are the forecast's."""

    def __init__(self, functions: Functions, coordinates: Floats, n_init: Floats) -> None:
        settings = functions.settings
        self._n_init = n_init
        self._theta = settings.density.theta if settings.density else 1.0
        self._inputs = Parts(**dict.fromkeys(steady_kernel.INPUTS, 1), parameters=coordinates.shape[1])
        self._outputs = Parts(**dict.fromkeys(steady_kernel.OUTPUTS, 1), survival=functions.ages + 1)
        self._points = self._inputs.joined(len(coordinates), parameters=coordinates)
        self._function = functions.steady(self._inputs, self._outputs)

    def _at(self, density: Floats | float, growth: Floats | float = 1.0) -> Floats:
        self._inputs.column(self._points, "density")[...] = density
        self._inputs.column(self._points, "growth")[...] = growth
        return self._function(self._points)

    def _excess(self, density: Floats | float, growth: Floats | float = 1.0) -> Floats:
        """Zero where the stock bears just the pups that keep it growing by that factor."""
        return self._outputs.column(self._at(density, growth), "births") - 1

    def capacity(self) -> Floats:
        """K, or NaN for a stock that cannot grow or never stops."""

        def excess(log_density: Floats) -> Floats:
            # With no deaths at all the plus group is infinite, and so the stock grows.
            return np.nan_to_num(self._excess(np.exp(log_density)), nan=1.0)

        high = np.full(len(self._points), np.log(_HIGHEST_DENSITY))
        density = np.exp(_falling_root(excess, -high, high))
        adults_per_pup = self._outputs.column(self._at(density), "adults")
        with np.errstate(all="ignore"):
            total = self._n_init * density ** (1 / self._theta) * (1 + 1 / adults_per_pup)
        return np.where((excess(-high) > 0) & (excess(high) < 0) & np.isfinite(total), total, np.nan)

    def r_max(self) -> Floats:
        """The yearly growth, less one, as the adults go to zero."""
        # The stock cannot shrink faster than its plus group does.
        slowest = self.survival(0.0)[:, -1]
        fastest = np.full_like(slowest, _FASTEST_GROWTH)
        return _falling_root(lambda growth: self._excess(0.0, growth), slowest, fastest) - 1

    def survival(self, density: float = 1.0) -> Floats:
        """Rows by ages from 0."""
        return self._at(density)[:, self._outputs["survival"]]

    def rates_at(self, adults: Floats, rates: tuple[str, ...]) -> dict[str, Floats]:
        """Rows by numbers of adults."""
        outputs = np.stack([self._at((each / self._n_init) ** self._theta) for each in adults.tolist()], axis=1)
        return {rate: self._outputs.column(outputs, rate) for rate in rates}
