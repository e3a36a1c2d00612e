"""The age-structured model for one config."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.compiled.function import CompiledFunction
from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import Hunt, recent_hunt
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import RATES
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.inputs.settings.parameters import PARAMETERS, family_of
from seal_assess.models.age_structured import series, starts
from seal_assess.models.age_structured.equilibrium import Equilibrium
from seal_assess.models.age_structured.functions import Functions, Parts
from seal_assess.models.age_structured.hunt import GUARD_FLOOR
from seal_assess.models.age_structured.kernel import LAST_PARTS, QUANTITIES
from seal_assess.models.age_structured.notes import setting_notes
from seal_assess.models.age_structured.stepping import Stepper, run_to_today
from seal_assess.models.age_structured.terms import terms_of
from seal_assess.models.interface import COUNTS, Parameter, Projection, Resumed, SoFar
from seal_assess.notes import Note
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.population import Population


def parameter_names(settings: AgeStructuredSettings, data: Data) -> list[str]:
    """The parameters that the submodel has, estimated or fixed."""
    submodel = settings.submodel
    used = dict.fromkeys(("N_init", "M0", "M1"), True)
    used |= {"M_old": settings.two_levels, "F": submodel.F > 0, "A": submodel.A > 0}
    used |= {name: True for each in data.fitted for name in each.parameters()}
    used["maturity_age"] = used["maturity_slope"] = settings.estimates_maturity
    used["senescence_age"] = used["senescence_slope"] = settings.senescence
    used |= {term.coefficient: True for term in terms_of(settings, data)}
    used |= {f"beta_dens_{rate}": True for rate in (settings.density.rates if settings.density else ())}
    for rate in submodel.latent:
        used[f"phi_{rate}"] = used[f"sigma_{rate}"] = True
    return [name for name in {**PARAMETERS, **used} if used.get(name)]


def _parameter(name: str, settings: AgeStructuredSettings) -> Parameter:
    prior = settings.prior(name)
    family = family_of(name).under(prior)
    return Parameter(name, family, prior, *family.coordinate)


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
        each.check_possible(Population(years[0], yearly, {}, np.ones((len(years), data.ages)), data.maturity))


class AgeStructuredModel:
    """Meets `interface.Model`."""

    parts: tuple[str, ...] = (*(kind.name for kind in all_kinds()), *LAST_PARTS)

    def __init__(self, config: Config, *, relaxed: bool = False) -> None:
        settings = self.settings = config.require(AgeStructuredSettings, "A fit")
        data = self.data = config.data
        names = parameter_names(settings, data)
        check_possible(config)
        self.fixed = {name: value for name in names if (value := settings.fixed_value(name)) is not None}
        self.parameters = tuple(_parameter(name, settings) for name in names if name not in self.fixed)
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

        self._functions = Functions(settings, data, self.parameters, self.fixed)
        self.latent_count = self._functions.latent_count
        self._objective = self._functions.objective(len(self.parts), relaxed)
        self.objective: CompiledFunction = self._objective

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return setting_notes(self.settings, self.data, parameter_names(self.settings, self.data))

    def coordinates(self) -> list[str]:
        """A name for each place in a point, by which the points of two configs can be matched."""
        places = self._functions.years(0)["innovation"]
        names = {place: each.name for place, each in enumerate(self.parameters, self.latent_count)}
        for row, rate in np.argwhere(places >= 0).tolist():
            names[int(places[row, rate])] = f"{RATES[rate]} {self._functions.first_year + row}"
        return [names[place] for place in range(len(names))]

    @cached_property
    def _hunt(self) -> Hunt:
        return recent_hunt(self.data, self.settings.advice.current_years)

    def resumed(self, points: Floats, forecast_years: int) -> Resumed:
        functions = self._functions
        today = run_to_today(functions, functions.years(forecast_years, with_future=True), points)
        future_count = today.innovations.shape[1]
        events = functions.event_part(forecast_years)
        inputs = Parts(future=future_count - events["events"], **events, **today.widths)
        function = functions.projection(today.years, functions.data_years, inputs, len(COUNTS))
        calendar = functions.calendar(forecast_years)[functions.data_years :]
        projection = Projection(function, calendar, COUNTS, future_count, today.years, lambda: self._hunt)
        rows = inputs.joined(len(points), **today.start)
        rows[:, :future_count] = today.innovations
        return Resumed(today.past, projection, rows)

    def stepper(self, points: Floats, forecast_years: int, normals: Callable[[int], Floats]) -> Stepper:
        """The stocks of these points, ready to go on from the last data year.

        `normals(count)` gives that many standard normal numbers for each point: its future innovations.
        """
        functions = self._functions
        years = functions.years(forecast_years, with_future=True)
        future = normals(functions.inputs(years).width - points.shape[1])
        return Stepper(functions, run_to_today(functions, years, np.hstack((points, future))))

    def projection(
        self, forecast_years: int, restart: Floats | None = None, *, counts_only: bool = False, drawn: bool = False
    ) -> Projection:
        """`restart` gives the stock of the last data year, from age 0 on, in place of the one that the point makes."""
        functions = self._functions
        years = functions.years(forecast_years, with_future=True)
        quantities = COUNTS if counts_only else QUANTITIES
        function = functions.projection(years, 0, functions.inputs(years, drawn=drawn), len(quantities))
        if restart is not None:
            function.switches["restart_year"] = functions.data_years - 1
            function.switches["restart_pups"] = restart[0]
            function.known_ages["restart_adults"] = restart[1:]
        projection = Projection(
            function,
            functions.calendar(forecast_years),
            quantities,
            future_count=function.inputs - self.objective.inputs,
            future=years[functions.data_years :],
            hunt=lambda: self._hunt,
            numbers=function.numbers,
        )
        if self.settings.forecast.catch or len(self.data.removals):
            projection.set_catch(self.settings.forecast.catch or Catch())
        return projection

    def constants(self, points: Floats, projected: dict[str, Floats]) -> dict[str, Floats]:
        return {each.name: each.values(points[:, i]) for i, each in enumerate(self.parameters, self.latent_count)}

    def _equilibrium(self, points: Floats) -> Equilibrium:
        n_init = np.asarray((self.fixed | self.constants(points, {}))["N_init"])
        coordinates = points[:, self.latent_count : self.objective.inputs]
        return Equilibrium(self._functions, coordinates, n_init)

    def derived(self, points: Floats) -> dict[str, Floats]:
        if not self.settings.density:
            return {}
        equilibrium = self._equilibrium(points)
        return {"K": equilibrium.capacity(), "r_max": equilibrium.r_max()}

    def density_dependent_rates(self, points: Floats, adults: Floats) -> dict[str, Floats]:
        density = self.settings.density
        return self._equilibrium(points).rates_at(adults, density.rates) if density else {}

    def survival_by_age(self, points: Floats) -> dict[str, Floats]:
        return {"survival": self._equilibrium(points).survival()} if self.settings.senescence else {}

    def point(self, values: Mapping[str, float]) -> Floats:
        return np.array([0.0] * self.latent_count + [each.coordinate(values[each.name]) for each in self.parameters])

    @contextmanager
    def _switched_on(self, name: str) -> Iterator[None]:
        switch = self._objective.switches[name]
        before, switch[0] = switch[0], True
        try:
            yield
        finally:
            switch[0] = before

    def softened(self) -> AbstractContextManager[None]:
        return self._switched_on("relaxed")

    def guard_years(self, point: Floats) -> list[int]:
        objective = self._objective
        objective(point)
        pups_left = objective.stock["pups"][:, 0] - objective.years["pup_catch"]
        adults_left = objective.stock["adults"][:, 0] - objective.years["adult_catch"]
        if len(self.data.catch_ages):
            taken = np.outer(objective.years["adult_catch"], self.data.catch_ages["share"])
            adults_left = np.where(taken > 0, objective.numbers[:-1, :, 0] - taken, np.inf).min(axis=1)
        (guarded,) = (np.minimum(pups_left, adults_left) < GUARD_FLOOR).nonzero()
        return [self._functions.first_year + int(t) for t in guarded]

    def observed_so_far(self) -> Iterator[SoFar]:
        observations = self._objective.observations
        parts = observations["part"]
        order = np.argsort(observations["year"], kind="stable")
        for count in range(len(order), 0, -1):
            last = order[count - 1]
            objective, before = (
                self._functions.earlier_objective(len(self.parts), observations[rows], observations["year"][last])
                for rows in (order[:count], order[: count - 1])
            )
            row = int((parts[:last] == parts[last]).sum())
            yield SoFar(self.parts[parts[last]], row, objective, before, objective.observations["value"][-1:])

    def starts(self, count: int, seed: int) -> list[Floats]:
        with self._switched_on("no_gradient"):
            return starts.find_starts(self, self.settings, self.data, count, seed)

    def approach(self, point: Floats) -> Floats:
        surveys = self._objective.observations[: sum(map(len, self.data.surveys))]
        if not self.guard_years(point):
            observed = np.exp(surveys["value"], out=surveys["value"].copy(), where=surveys["lognormal"] > 0)
            ratios = self._objective.expected[: len(surveys), 0] / observed
            if ((ratios > 0.1) & (ratios < 4)).all():
                return point
        with self._switched_on("no_gradient"):
            return starts.onto_surveys(self, point, len(surveys))
