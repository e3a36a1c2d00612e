"""Many stocks that go on from the last data year: one year at a time, or through a whole forecast."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.compiled.records import Records
from seal_assess.inputs.settings.codes import RATES
from seal_assess.models.age_structured.functions import Functions, Parts
from seal_assess.models.age_structured.step_kernel import INPUTS, OUTPUTS
from seal_assess.models.interface import COUNTS


class LastDataYear(NamedTuple):
    """Stocks at the end of the data years. Every array but `years` has a row for each."""

    past: dict[str, Floats]  # The counts, by year.
    start: dict[str, Floats]  # The parameters, and the state that the next year begins with.
    innovations: Floats  # Those of the years to come.
    years: Records  # Those to come. Their places of innovations are columns of `innovations`.

    @property
    def widths(self) -> dict[str, int]:
        return {name: part.shape[1] for name, part in self.start.items()}


def run_to_today(functions: Functions, years: Records, points: Floats) -> LastDataYear:
    """`points` have all the innovations that `years` has places for."""
    now = functions.data_years
    inputs = functions.inputs(years[:now])
    size = inputs.width
    state = {"numbers": functions.ages, "omega": len(RATES)}
    outputs = Parts(**dict.fromkeys(COUNTS, now), **state)
    rows = functions.projection(years[:now], 0, inputs, len(COUNTS), **state)(points[:, :size])
    ahead = years[now:].copy()
    ahead["innovation"] = np.maximum(ahead["innovation"] - size, -1)
    return LastDataYear(
        past={name: rows[:, outputs[name]] for name in COUNTS},
        start={"parameters": points[:, inputs["parameters"]]} | {name: rows[:, outputs[name]] for name in state},
        innovations=points[:, size:],
        years=ahead,
    )


class Stepper:
    """Steps are counted from the first year after the data."""

    def __init__(self, functions: Functions, today: LastDataYear) -> None:
        self.past_total = today.past["total"].copy()  # From the model's first year to the last data year.
        self._start = {name: part.copy() for name, part in today.start.items()}
        self._innovations = today.innovations.copy()
        self._positions = today.years["innovation"].tolist()
        self._terms = functions.terms
        self._calendar = functions.calendar(len(today.years))[functions.data_years :]
        self._maturity = functions.maturity(functions.data_years, len(today.years))
        self._inputs = Parts(
            **dict.fromkeys(INPUTS, 1), covariates=len(self._terms), innovations=len(RATES), **today.widths
        )
        self._outputs = Parts(**dict.fromkeys(OUTPUTS, 1), numbers=functions.ages, omega=len(RATES))
        self._years = today.years.copy()
        self._years["innovation"] = self._inputs.start("innovations") + np.arange(len(RATES))
        self._function = functions.step(self._years[:1].copy(), self._inputs, self._outputs)

    def restart(self, drivers: Mapping[str, Floats]) -> None:
        """`drivers` has each stock's own future values of any series, in place of those of the config's forecast."""
        self._points = self._inputs.joined(len(self.past_total), **self._start)
        self._covariates = [term.sign * term.covariate(self._calendar, drivers) for term in self._terms]

    @property
    def numbers(self) -> Floats:
        """Of each age from 1, as they arrive for the next step."""
        return self._points[:, self._inputs["numbers"]]

    def step(self, step: int, inputs: Mapping[str, Floats | float]) -> dict[str, Floats]:
        points, parts = self._points, self._inputs
        self._function.years[0] = self._years[step]
        self._function.maturity[0] = self._maturity[step]
        for name in INPUTS:
            parts.column(points, name)[...] = inputs[name]
        for column, values in zip(points.T[parts["covariates"]], self._covariates, strict=True):
            column[...] = values[..., step]
        for column, place in zip(points.T[parts["innovations"]], self._positions[step], strict=True):
            column[...] = self._innovations[:, place] if place >= 0 else 0.0
        outputs = self._function(points)
        for name in ("numbers", "omega"):
            points[:, parts[name]] = outputs[:, self._outputs[name]]
        return {name: self._outputs.column(outputs, name) for name in OUTPUTS}
