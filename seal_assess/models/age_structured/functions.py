"""One config's tables and the kernels, joined into functions of a point."""

from collections.abc import Callable
from typing import Any

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.compiled.function import CompiledFunction
from seal_assess.compiled.records import Records, copied, lanes_buffer
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import RATES
from seal_assess.models.age_structured import kernel, steady_kernel, step_kernel, tables
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured.series import usual_pup_survival
from seal_assess.models.age_structured.terms import terms_of
from seal_assess.models.interface import Parameter
from seal_assess.observations.population import known_maturity

_ONSET = 0.05


class Parts:
    """Names for consecutive runs of the columns of points or of outputs."""

    def __init__(self, **widths: int) -> None:
        self._places: dict[str, slice] = {}
        self.width = 0
        for name, width in widths.items():
            self._places[name] = slice(self.width, self.width + width)
            self.width += width

    def __getitem__(self, name: str) -> slice:
        return self._places[name]

    def start(self, name: str) -> int:
        """-1 if there is no such part."""
        return int(self._places[name].start) if name in self._places else -1

    def column(self, rows: Floats, name: str) -> Floats:
        """A view of a part that is one number."""
        return rows[..., self[name].start]

    def joined(self, count: int, **parts: Floats) -> Floats:
        """That many rows, with zeros in the parts that are not given."""
        rows = np.zeros((count, self.width))
        for name, values in parts.items():
            rows[:, self[name]] = values
        return rows


class Function(CompiledFunction):
    """With those of its arrays that Python reads or changes between calls."""

    def __init__(self, entry: Callable[[int], None], inputs: Parts, outputs: Parts, **arrays: Any) -> None:
        super().__init__(entry, inputs.width, outputs.width, at.ARRAYS, **arrays)
        self.switches: Records = arrays["settings"]
        self.years: Records = arrays["years"]
        self.maturity: Floats = arrays["maturity"]
        self.known_ages: Records = arrays["known_ages"]
        self.observations: Records = arrays["observations"]
        self.stock: Records = arrays["stock"]
        self.numbers: Floats = arrays["numbers"]
        self.expected: Floats = arrays["expected"]


class Functions:
    """A point has a part `parameters`. If it has `numbers` and `omega` too, the stock goes on from that state."""

    def __init__(
        self, settings: AgeStructuredSettings, data: Data, free: tuple[Parameter, ...], fixed: dict[str, float]
    ) -> None:
        self.settings = settings
        self.data = data
        self.ages = data.ages
        self.terms = sorted(terms_of(settings, data), key=lambda term: RATES.index(term.rate))
        self.first_year = data.first_year - 1
        self.data_years = len(data.catches) + 1
        self._free = free
        self._rows = tables.parameter_rows([*(each.name for each in free), *fixed])
        self._parameters = tables.parameter_table(self._rows, free, fixed)
        self._rates, self._terms = tables.rate_tables(self._rows, self.terms, settings)
        self._switches = tables.settings_table(settings, data)
        self._known_ages = tables.known_age_table(settings, data)
        self._events = tables.event_table(settings)
        self._known_years = np.zeros(0, at.YEAR)
        self._maturity = np.zeros((0, self.ages))
        self.latent_count = 0
        if settings.submodel.latent:
            self.latent_count = int(tables.innovation_years(settings, data, self.calendar(0))[0].sum())

    def calendar(self, forecast_years: int) -> Integers:
        return np.arange(self.first_year, self.data.last_year + forecast_years + 1)

    def years(self, forecast_years: int, *, with_future: bool = False) -> Records:
        """From the first year. `with_future` gives the innovations that no data inform their places too."""
        calendar = self.calendar(forecast_years)
        if len(self._known_years) < len(calendar):
            # Nearly every model is asked for its forecast too, so one table serves both.
            longest = self.calendar(max(forecast_years, self.settings.forecast.years))
            self._known_years = tables.year_table(self.settings, self.data, longest)
            known = len(self.data.maturity) > 0
            self._maturity = (
                known_maturity(self.data.maturity, longest) if known else np.zeros((len(longest), self.ages))
            )
        table = copied(self._known_years[: len(calendar)])
        if self.settings.submodel.latent:
            informed, future = tables.innovation_years(self.settings, self.data, calendar)
            table["innovation"][informed] = np.arange(informed.sum())
            if with_future:
                table["innovation"][future] = self.latent_count + len(self._free) + np.arange(future.sum())
        return table

    def inputs(self, years: Records, *, drawn: bool = False) -> Parts:
        """The parts of a point for these years, which begin with the first. If `drawn`, it has events of its own."""
        future = int(np.count_nonzero(years["innovation"] >= 0)) - self.latent_count
        events = self.event_part(len(years) - self.data_years) if drawn else {}
        return Parts(latent=self.latent_count, parameters=len(self._free), future=future, **events)

    def event_part(self, forecast_years: int) -> dict[str, int]:
        return {"events": forecast_years * len(self._events)}

    def maturity(self, first_row: int, count: int) -> Floats:
        """Of years that `years` has given. Zeros, where maturity is estimated."""
        return np.array(self._maturity[first_row : first_row + count], order="C")

    def _function(
        self,
        entry: Callable[[int], None],
        years: Records,
        first_row: int,
        inputs: Parts,
        outputs: Parts,
        **own: Any,
    ) -> Function:
        switches = copied(self._switches)
        switches["data_years"] = max(self.data_years - first_row, 0)
        switches["events_in"] = inputs.start("events")
        parameters = copied(self._parameters)
        if shift := inputs.start("parameters"):
            parameters["position"][parameters["position"] >= 0] += shift
        rates = self._rates
        if len(years) > self.data_years - first_row and self.settings.forecast.changes:
            rates = rates.copy()
            rates["changes"][[at.PUP_MORTALITY, at.ADULT_MORTALITY]] = True
        for name in ("numbers", "omega"):
            switches[f"{name}_in"] = inputs.start(name)
            switches[f"{name}_out"] = outputs.start(name)
        if "covariates" not in own:
            calendar = self.first_year + first_row + np.arange(len(years))
            own["covariates"] = np.array([term.sign * term.covariate(calendar) for term in self.terms]).T.ravel()
        own = {
            "observations": np.zeros(0, at.OBSERVATION),
            "samples": np.zeros(0, at.SAMPLE),
            "sampled": np.zeros((0, self.ages)),
            "counts": np.zeros(0, at.COUNT),
        } | own
        return Function(
            entry,
            inputs,
            outputs,
            **own,
            settings=switches,
            parameters=parameters,
            rates=rates,
            events=self._events,
            terms=self._terms,
            years=years,
            maturity=self.maturity(first_row, len(years)),
            known_ages=copied(self._known_ages),
            values=at.VALUE.buffer(len(self._rows)),
            stock=at.STOCK.buffer(len(years)),
            numbers=lanes_buffer(len(years) + 1, self.ages),
            survival=lanes_buffer(len(years) if rates["changes"][at.ADULT_MORTALITY] else 1, self.ages),
            left=lanes_buffer(self.ages),
            ages=at.AGE.buffer(self.ages),
            expected=lanes_buffer(len(own["observations"])),
            d_sampled=lanes_buffer(len(own["samples"]), self.ages),
            d_counted=lanes_buffer(len(own["counts"]), self.ages),
        )

    def _objective(self, years: Records, parts: int, **observed: Any) -> Function:
        inputs = self.inputs(years)
        outputs = Parts(gradient=inputs.width, objective=1, parts=parts)
        return self._function(kernel.entry, years, 0, inputs, outputs, **observed)

    def objective(self, parts: int, relaxed: bool) -> Function:
        """Gives the gradient, the objective and its parts."""
        years = self.years(0)
        samples, sampled = tables.sample_tables(self.data, years)
        observations = tables.observation_table(self.data, self._rows)
        counts = tables.count_table(self.data, years)
        function = self._objective(
            years, parts, observations=observations, samples=samples, sampled=sampled, counts=counts
        )
        function.switches["relaxed"] = relaxed
        function.switches["onset"] = _ONSET * relaxed
        return function

    def earlier_objective(self, parts: int, observations: Records, end: int) -> Function:
        """Of these observations, and of the samples and counts from the rows of years before `end`."""
        years = self.years(0)
        samples, sampled = tables.sample_tables(self.data, years)
        counts = tables.count_table(self.data, years)
        years["sample"][end:] = years["pregnancy"][end:] = -1
        earlier = samples["year"] < end
        return self._objective(
            years,
            parts,
            observations=observations,
            samples=samples[earlier],
            sampled=sampled[earlier],
            counts=counts[counts["year"] < end],
        )

    def projection(self, years: Records, first_row: int, inputs: Parts, quantities: int, **state: int) -> Function:
        """Gives that many of `kernel.QUANTITIES` for each year, and then any state."""
        function = self._function(
            kernel.entry, years, first_row, inputs, Parts(yearly=quantities * len(years), **state)
        )
        function.switches["quantities"] = quantities
        return function

    def step(self, year: Records, inputs: Parts, outputs: Parts) -> Function:
        """Of one year after the data."""
        return self._function(step_kernel.entry, year, self.data_years, inputs, outputs, covariates=np.zeros(0))

    def steady(self, inputs: Parts, outputs: Parts) -> Function:
        """In the first year that has the forecast's fecundity, with average drivers."""
        last_year = self.data.last_year
        years = self.years(max(self.settings.forecast.first_year_ahead(last_year) - last_year, 1))
        year = years[-1:]
        year["innovation"] = -1
        year["pup_survival"] = usual_pup_survival(self.data)
        covariates = np.zeros(len(self.terms))
        return self._function(steady_kernel.entry, year, len(years) - 1, inputs, outputs, covariates=covariates)
