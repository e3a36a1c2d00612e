"""The forms of a prior. Each has the mean and the standard deviation that it is given, on the natural scale."""

import math
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from numpy.random import Generator

FormName = Literal["normal", "lognormal", "beta", "gamma"]


_NARROWEST = 1e-3  # Of the mean.


def _shape(value: float) -> float:
    """At exactly 1 a density is finite and above zero at that end, so rounding must not decide."""
    return 1.0 if math.isclose(value, 1.0) else value


class Distribution(NamedTuple):
    mean: float
    sd: float

    @property
    def form(self) -> FormName:
        return _FORM_NAMES[type(self)]

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @property
    def shapes(self) -> tuple[float, float]:
        """The two parameters by which the density is usually written."""
        raise NotImplementedError

    @property
    def constant(self) -> float:
        """The part of minus the log density that does not depend on the value."""
        raise NotImplementedError

    @property
    def largest_sd(self) -> float:
        """For this mean. Beyond it, the density is infinite at an end."""
        return math.inf

    @property
    def vanishes_at_zero(self) -> bool:
        return self.support[0] == 0 and self.shapes[0] > 1

    @property
    def exists(self) -> bool:
        low, high = self.support
        return low < self.mean < high and self.sd <= self.largest_sd * (1 + 1e-12)

    def _variable_part(self, value: float) -> float:
        raise NotImplementedError

    def minus_log_density(self, value: float) -> float:
        low, high = self.support
        if not low <= value < high or (value == 0 and self.vanishes_at_zero):
            return math.inf
        return self._variable_part(value) + self.constant

    @property
    def mode(self) -> float:
        return self.mean

    @property
    def is_nearly_fixed(self) -> bool:
        """Such an sd was probably meant on the log scale, or as a CV."""
        return self.sd < _NARROWEST * abs(self.mean)

    def draw(self, generator: "Generator") -> float:
        raise NotImplementedError

    def with_mean(self, mean: float) -> "Distribution":
        """In the same form, if that can hold it, and otherwise normal."""
        moved = type(self)(mean, self.sd)
        return moved if moved.exists else Normal(*moved)

    def widened(self, factor: float) -> "Distribution":
        """Always normal, since a wider lognormal mostly moves down."""
        return Normal(self.mean, min(factor * self.sd, 1e30))

    def entry(self) -> dict[str, Any]:
        """As a config writes it."""
        return {"mean": self.mean, "sd": self.sd, "distribution": self.form}


class Normal(Distribution):
    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def shapes(self) -> tuple[float, float]:
        return self.mean, self.sd

    @property
    def constant(self) -> float:
        return math.log(self.sd) + 0.5 * math.log(2 * math.pi)

    def draw(self, generator: "Generator") -> float:
        return generator.normal(*self.shapes)

    def _variable_part(self, value: float) -> float:
        return 0.5 * ((value - self.mean) / self.sd) ** 2


class Lognormal(Distribution):
    @property
    def shapes(self) -> tuple[float, float]:
        variance = math.log1p(min(self.sd / self.mean, 1e150) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    @property
    def constant(self) -> float:
        return Normal(*self.shapes).constant

    @property
    def vanishes_at_zero(self) -> bool:
        return True

    @property
    def mode(self) -> float:
        return math.exp(self.shapes[0] - self.shapes[1] ** 2)

    def draw(self, generator: "Generator") -> float:
        return generator.lognormal(*self.shapes)

    def _variable_part(self, value: float) -> float:
        centre, spread = self.shapes
        return 0.5 * ((math.log(value) - centre) / spread) ** 2 + math.log(value)


class Beta(Distribution):
    @property
    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    @property
    def shapes(self) -> tuple[float, float]:
        size = self.mean * (1 - self.mean) / self.sd**2 - 1
        return _shape(self.mean * size), _shape((1 - self.mean) * size)

    @property
    def constant(self) -> float:
        first, second = self.shapes
        return math.lgamma(first) + math.lgamma(second) - math.lgamma(first + second)

    @property
    def largest_sd(self) -> float:
        return math.sqrt(self.mean * (1 - self.mean) / (1 + 1 / min(self.mean, 1 - self.mean)))

    @property
    def mode(self) -> float:
        return (self.shapes[0] - 1) / max(sum(self.shapes) - 2, 1e-9)

    def draw(self, generator: "Generator") -> float:
        return generator.beta(*self.shapes)

    def _variable_part(self, value: float) -> float:
        first, second = self.shapes
        return -(first - 1) * math.log(value or 1.0) - (second - 1) * math.log1p(-value)


class Gamma(Distribution):
    @property
    def shapes(self) -> tuple[float, float]:
        """The shape and the rate."""
        return _shape((self.mean / self.sd) ** 2), self.mean / self.sd**2

    @property
    def constant(self) -> float:
        shape, rate = self.shapes
        return math.lgamma(shape) - shape * math.log(rate)

    @property
    def largest_sd(self) -> float:
        return self.mean

    @property
    def mode(self) -> float:
        return (self.shapes[0] - 1) / self.shapes[1]

    def draw(self, generator: "Generator") -> float:
        return generator.standard_gamma(self.shapes[0]) / self.shapes[1]

    def _variable_part(self, value: float) -> float:
        shape, rate = self.shapes
        return rate * value - (shape - 1) * math.log(value or 1.0)


FORMS: dict[FormName, type[Distribution]] = {"normal": Normal, "lognormal": Lognormal, "beta": Beta, "gamma": Gamma}
_FORM_NAMES = {kind: name for name, kind in FORMS.items()}
