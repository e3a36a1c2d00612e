"""Chi-square with whole degrees of freedom. Every fit needs it, and scipy takes longer to import than a fit takes."""

import math
from functools import cache


def upper_tail(value: float, freedom: int) -> float:
    half = value / 2
    if not 0 < half < math.inf:
        return float(half <= 0)
    powers = (freedom / 2 - step for step in range(1, freedom // 2 + 1))
    series = sum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return series + freedom % 2 * math.erfc(math.sqrt(half))


@cache
def quantile(probability: float, freedom: int) -> float:
    low, high = 0.0, 2.0 * freedom + 200
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if upper_tail(middle, freedom) > 1 - probability else (low, middle)
    return high
