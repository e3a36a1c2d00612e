"""The age-structured model for one config."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.compiled.function import CompiledFunction
from seal_assess.compiled.records import Records, lanes_buffer
from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import RATES
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.inputs.settings.parameters import PARAMETERS, family_of
from seal_assess.models.age_structured import layout as at
from seal_assess.models.age_structured import series, starts, step_kernel, tables
from seal_assess.models.age_structured.equilibrium import Equilibrium
from seal_assess.models.age_structured.kernel import LAST_PARTS, QUANTITIES, entry
from seal_assess.models.age_structured.notes import setting_notes
from seal_assess.models.age_structured.stepping import Stepper
from seal_assess.models.age_structured.terms import terms_of
from seal_assess.models.age_structured.year import GUARD_FLOOR
from seal_assess.models.interface import COUNTS, Parameter, Projection, Resumed
from seal_assess.notes import Note
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.population import Population

_ONSET = 0.05


def parameter_names(settings: AgeStructuredSettings, data: Data) -> list[str]:
    """The parameters that the submodel has, estimated or fixed."""
    submodel = settings.submodel
    used = dict.fromkeys(("N_init", "M0", "M1"), True)
    used |= {"M_old": settings.two_levels, "F": submodel.F > 0, "A": submodel.A > 0}
    used |= {name: True for each in data.fitted for name in each.parameters()}
    used["maturity_age"] = used["maturity_slope"] = settings.estimates_maturity
    used |= {term.coefficient: True for term in terms_of(settings, data)}
    used |= {f"beta_dens_{rate}": True for rate in (settings.density.rates if settings.density else ())}
    for rate in submodel.latent:
        used[f"phi_{rate}"] = used[f"sigma_{rate}"] = True
    return [name for name in {**PARAMETERS, **used} if used.get(name)]


def check_possible(config: Config) -> None:
    """Known rates can make an observation impossible, whatever the parameters are."""
    settings = config.require(AgeStructuredSettings, "A fit")
    data = config.data
    by_age = [each for each in data.fitted if each.is_by_age]
    if settings.estimates_maturity or not by_age:
        return
    years = np.arange(data.first_year - 1, data.last_year + 1)
    estimated = np.full(len(years), 0.5)  # Any value between 0 and 1 would do.
    yearly = {
        "F": estimated if settings.submodel.F else series.known_fecundity(settings, data, years),
        "A": estimated if settings.submodel.A else np.zeros(len(years)),
    }
    for each in by_age:
        each.check_possible(Population(years[0], yearly, {}, np.ones((len(years), at.AGES)), data.maturity))


class AgeStructuredModel:
    """Meets `interface.Model`."""

    parts: tuple[str, ...] = (*(kind.name for kind in all_kinds()), *LAST_PARTS)

    def __init__(self, config: Config, *, relaxed: bool = False) -> None:
        settings = self.settings = config.require(AgeStructuredSettings, "A fit")
        data = self.data = config.data
        names = parameter_names(settings, data)
        check_possible(config)
        self.fixed = {name: value for name in names if (value := settings.fixed_value(name)) is not None}
        self.parameters = tuple(
            Parameter(name, family_of(name), settings.prior(name), *family_of(name).coordinate)
            for name in names
            if name not in self.fixed
        )
        varying = [
            rate
            for rate, digit in settings.submodel._asdict().items()
            if digit >= 2 or any(name.endswith(f"_{rate}") for name in names)
        ]
        if "M_old" in names:
            varying.append("M_old")
        # A rate's own name is that of its level.
        self.yearly = {name: name for name in ("pups", "adults", "total")} | {
            f"{rate}_yearly": rate for rate in varying
        }

        self._first_year = data.first_year - 1
        self._data_years = len(data.catches) + 1
        self._known_years = np.zeros(0, at.YEAR)
        self._terms = sorted(terms_of(settings, data), key=lambda term: RATES.index(term.rate))
        self._rows = tables.parameter_rows(names)
        self._rate_table, self._term_table = tables.rate_tables(self._rows, self._terms, settings)
        self._years = self._year_table(0)
        self.latent_count = int((self._years["innovation"] >= 0).sum())
        self._size = self.latent_count + len(self.parameters)
        self._parameter_table = tables.parameter_table(self._rows, self.parameters, self.fixed, self.latent_count)
        self._observations = tables.observation_table(data, self._rows)
        self._expected = lanes_buffer(len(self._observations))
        self._samples = tables.sample_table(data, self._years)
        self._counts = tables.count_table(data, self._years)
        self._stock = at.STOCK.buffer(self._data_years + 1)
        outputs = self._size + 1 + len(self.parts)
        self._switches = tables.settings_table(settings, data)
        self._switches["relaxed"] = relaxed
        self._switches["onset"] = _ONSET * relaxed
        self.objective = self._function(self._switches, self._years, self._stock, self._size, outputs)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return setting_notes(self.settings, self.data, parameter_names(self.settings, self.data))

    def _year_table(self, forecast_years: int, first_future: int | None = None) -> Records:
        years = np.arange(self._first_year, self.data.last_year + forecast_years + 1)
        if len(self._known_years) < len(years):
            # Nearly every model is asked for its forecast too, so one table serves both.
            end = self.data.last_year + max(forecast_years, self.settings.forecast.years)
            self._known_years = tables.year_table(self.settings, self.data, np.arange(self._first_year, end + 1))
        table = self._known_years[: len(years)].copy()
        if self.settings.submodel.latent:
            informed, future = tables.innovation_years(self.settings, self.data, years)
            table["innovation"][informed] = np.arange(informed.sum())
            if first_future is not None:
                table["innovation"][future] = first_future + np.arange(future.sum())
        return table

    def _function(
        self,
        settings: Records,
        years: Records,
        stock: Records,
        inputs: int,
        outputs: int,
        skipped: int = 0,
        kernel: Callable[[int], None] = entry,
    ) -> CompiledFunction:
        """A function that restarts from a state in its point takes no latent states, and may skip the first years."""
        calendar = self._first_year + skipped + np.arange(len(years))
        restarts = settings["restart_position"][0] >= 0
        parameters = self._parameter_table
        if restarts:
            parameters = tables.parameter_table(self._rows, self.parameters, self.fixed, 0)
        covariates = np.array([term.sign * term.covariate(calendar) for term in self._terms]).reshape(-1, len(years))
        return CompiledFunction(
            *(kernel, inputs, outputs, at.ARRAYS),
            settings=settings,
            parameters=parameters,
            rates=self._rate_table,
            terms=self._term_table,
            covariates=covariates,
            years=years,
            observations=self._observations,
            samples=self._samples,
            counts=self._counts,
            values=at.VALUE.buffer(len(self._rows)),
            stock=stock,
            ages=at.AGE.buffer(at.AGES),
            expected=self._expected,
            d_sampled=lanes_buffer(len(self._samples), at.AGES),
            d_counted=lanes_buffer(len(self._counts), at.AGES),
        )

    def _projecting(self, quantities: int) -> Records:
        settings = self._switches.copy()
        settings["projecting"] = True
        settings["quantities"] = quantities
        settings["relaxed"] = settings["onset"] = 0
        return settings

    def resumed(self, points: Floats, forecast_years: int) -> Resumed:
        years = self._year_table(forecast_years, self._size)
        now = self._data_years
        size = max(self._size, int(years["innovation"][:now].max()) + 1)
        counted = len(COUNTS) * now
        stock = at.STOCK.buffer(now + 1)
        settings = self._projecting(len(COUNTS))
        outputs = self._function(settings, years[:now], stock, size, counted + at.STATE_SIZE)(points[:, :size])
        past = dict(zip(COUNTS, np.hsplit(outputs[:, :counted], len(COUNTS)), strict=True))
        rows = np.hstack((points[:, self.latent_count : self._size], outputs[:, counted:], points[:, size:]))

        # The kernel's first row is special, so the year before the last data year stands there, and is ignored.
        years = years[now - 2 :].copy()
        settings = self._projecting(len(COUNTS))
        positions = years["innovation"]
        positions[...] = np.where(positions >= size, positions + rows.shape[1] - points.shape[1], -1)
        settings["data_years"] = 2
        settings["restart_year"] = 1
        settings["restart_position"] = len(self.parameters)
        stock = at.STOCK.buffer(len(years) + 1)
        function = self._function(settings, years, stock, rows.shape[1], len(COUNTS) * len(years), now - 2)
        calendar = self.data.last_year - 1 + np.arange(len(years))
        hunt = recent_hunt(self.data, self.settings.advice.current_years)
        return Resumed(past, Projection(function, calendar, COUNTS, points.shape[1] - size, years[2:], hunt), rows)

    def stepper(self, points: Floats, forecast_years: int, normals: Callable[[int], Floats]) -> Stepper:
        """The stocks of these points, ready to go on from the last data year.

        `normals(count)` gives that many standard normal numbers for each point: its future innovations.
        """
        years = self._year_table(forecast_years, self._size)
        now = self._data_years
        positions = years["innovation"]
        rows = np.hstack((points, normals(max(int(positions.max()) + 1 - self._size, 0))))
        size = max(self._size, int(positions[:now].max()) + 1)
        counted = len(COUNTS) * now
        stock = at.STOCK.buffer(now + 1)
        to_today = self._function(
            self._projecting(len(COUNTS)), years[:now], stock, size, counted + at.STATE_SIZE + at.AGES
        )
        outputs = to_today(rows[:, :size])
        state = outputs[:, counted:]
        carried = np.hstack((state[:, at.STATE_SIZE :], state[:, at.FIRST_OMEGA : at.STATE_SIZE]))

        settings = self._projecting(0)
        settings["restart_position"] = len(self.parameters)
        year = years[-1:].copy()
        inputs = len(self.parameters) + at.CARRIED + 4 + len(step_kernel.INPUTS) + len(self._terms)
        width = at.CARRIED + len(step_kernel.OUTPUTS)
        function = self._function(settings, year, at.STOCK.buffer(2), inputs, width, kernel=step_kernel.entry)
        return Stepper(
            function=function,
            current_year=year,
            years=years[now:],
            terms=self._terms,
            calendar=self.data.last_year + 1 + np.arange(forecast_years),
            first=np.hstack((points[:, self.latent_count :], carried)),
            innovations=rows[:, self._size :].copy(),
            positions=np.maximum(positions[now:] - self._size, -1),
            past_total=outputs[:, counted - now : counted].copy(),
        )

    def projection(
        self, forecast_years: int, restart: Floats | None = None, *, counts_only: bool = False
    ) -> Projection:
        """`restart` gives the stock of the last data year, from age 0 on, in place of the one that the point makes."""
        years = self._year_table(forecast_years, self._size)
        quantities = COUNTS if counts_only else QUANTITIES
        settings = self._projecting(len(quantities))
        if restart is not None:
            settings["restart_year"] = self._data_years - 1
            settings["restart_stock"] = restart
        size = max(self._size, int(years["innovation"].max()) + 1)
        stock = at.STOCK.buffer(len(years) + 1)
        function = self._function(settings, years, stock, size, len(quantities) * len(years))
        calendar = self._first_year + np.arange(len(years))
        hunt = recent_hunt(self.data, self.settings.advice.current_years)
        future = years[self._data_years :]
        projection = Projection(function, calendar, quantities, size - self._size, future, hunt, stock["numbers"])
        projection.set_catch(self.settings.forecast.catch or Catch())
        return projection

    def constants(self, points: Floats, projected: dict[str, Floats]) -> dict[str, Floats]:
        return {each.name: each.values(points[:, i]) for i, each in enumerate(self.parameters, self.latent_count)}

    def _equilibrium(self, points: Floats) -> Equilibrium:
        values = {name: np.full(len(points), value) for name, value in self.fixed.items()} | self.constants(points, {})
        return Equilibrium(self.settings, self.data, {name: each[:, None] for name, each in values.items()})

    def derived(self, points: Floats) -> dict[str, Floats]:
        if not self.settings.density:
            return {}
        equilibrium = self._equilibrium(points)
        return {"K": equilibrium.capacity(), "r_max": equilibrium.r_max()}

    def density_dependent_rates(self, points: Floats, adults: Floats) -> dict[str, Floats]:
        return self._equilibrium(points).rates_at(adults) if self.settings.density else {}

    def point(self, values: Mapping[str, float]) -> Floats:
        return np.array([0.0] * self.latent_count + [each.coordinate(values[each.name]) for each in self.parameters])

    @contextmanager
    def softened(self) -> Iterator[None]:
        before = self._switches["relaxed"].copy()
        self._switches["relaxed"] = True
        try:
            yield
        finally:
            self._switches["relaxed"] = before

    def guard_years(self, point: Floats) -> list[int]:
        self.objective(point)
        pups_left = self._stock["pups"][:-1, 0] - self._years["pup_catch"]
        adults_left = self._stock["adults"][:-1, 0] - self._years["adult_catch"]
        if len(self.data.catch_ages):
            taken = np.outer(self._years["adult_catch"], self.data.catch_ages["share"])
            adults_left = np.where(taken > 0, self._stock["numbers"][:-1, :, 0] - taken, np.inf).min(axis=1)
        return [self._first_year + int(t) for t in np.flatnonzero(np.minimum(pups_left, adults_left) < GUARD_FLOOR)]

    def starts(self, count: int, seed: int) -> list[Floats]:
        return starts.find_starts(self, self.settings, self.data, count, seed)

    def approach(self, point: Floats) -> Floats:
        surveys = self._observations[: sum(map(len, self.data.surveys))]
        if not self.guard_years(point):
            observed = np.exp(surveys["value"], out=surveys["value"].copy(), where=surveys["lognormal"] > 0)
            ratios = self._expected[: len(surveys), 0] / observed
            if ((ratios > 0.1) & (ratios < 4)).all():
                return point
        return starts.onto_surveys(self, point, len(surveys))
