"""A mean or a share over replicates."""

import math

from seal_assess.arrays import Flags, Floats

Z_90 = 1.6448536269514722


def mean_and_error(values: Floats | Flags) -> tuple[float, float | None]:
    """Replicates are independent, so this is the Monte Carlo error."""
    return float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else None


def wilson_interval(share: float, count: float) -> tuple[float, float]:
    """The 90% score interval of a proportion (Wilson 1927)."""
    weight = Z_90**2 / count
    centre = (share + weight / 2) / (1 + weight)
    reach = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return max(centre - reach, 0.0), min(centre + reach, 1.0)
