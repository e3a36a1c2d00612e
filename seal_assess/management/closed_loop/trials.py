"""One set of replicates of a config's operating models, ready to meet any procedure on the same random numbers."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import fit
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.closed_loop.replicates import Runs, joined_runs, run, run_batch
from seal_assess.management.closed_loop.risks import Performance, Risks, below_limit, performance_of, risks_of
from seal_assess.management.closed_loop.verdicts import Conditions
from seal_assess.management.simulation.future import Streams
from seal_assess.management.simulation.operating import (
    Draws,
    OperatingModel,
    draw_points,
    require_converged,
    without_future,
)
from seal_assess.management.simulation.schedule import interim_by_year, simulated_years
from seal_assess.management.simulation.stocks import SimulatedStocks
from seal_assess.management.simulation.workload import DRAWING_COST, Workload, simulation_cost
from seal_assess.procedures.assessed import FirstAssessment, assess_today
from seal_assess.procedures.procedure import Procedure, mse_settings
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Cores, Job
from seal_assess.studies.summary import Failed

_BATCH = 8  # Replicates to a job. It is fixed, so that a stored job serves on any number of workers.
_CHUNK = 2000  # Replicates that are simulated side by side. More would leave the processor's cache.
ZERO = ProcedureSettings(rule="zero")


class Prepared(NamedTuple):
    """One operating model in one set of replicates."""

    draws: Draws
    chunks: list[SimulatedStocks]
    twins: Floats
    conditions: Conditions


class Trials:
    """Each `number` is a set with its own posterior draws and its own random numbers."""

    def __init__(
        self,
        config: Config,
        models: Mapping[str, OperatingModel],
        starts: int,
        seed: int,
        runner: Runner | None,
        number: int = 0,
        workload: Workload | None = None,
    ) -> None:
        self.config, self.models, self.number = config, models, number
        self._starts = starts
        self._first_seed = seed
        self._seed = int(np.random.SeedSequence([seed, number]).generate_state(1)[0]) if number else seed
        self._runner = runner
        self._workload = workload or Workload(runner)
        self._count = mse_settings(config).replicates
        self._prepared: dict[str, Prepared] = {}
        self._draws: dict[str, Draws | Failed] = {}
        self.reference = [name for name, model in models.items() if model.set == "reference"]

    def next_set(self) -> "Trials":
        return Trials(
            self.config, self.models, self._starts, self._first_seed, self._runner, self.number + 1, self._workload
        )

    def prepared(self, names: Sequence[str]) -> dict[str, Prepared]:
        new = {name: self.models[name].config for name in names if name not in self._prepared}
        local = self._runner.jobs if self._runner and not self._runner.scheduler else 1
        cores = Cores(max(local // max(len(new), 1), 1))
        jobs = [
            Job(
                draw_points,
                without_future(each),
                mse_settings(each).truth,
                self._count,
                self._starts,
                self._seed,
                cores,
            )
            for each in new.values()
        ]
        # Models that differ only in their future share their draws, also with those that were prepared earlier.
        keys = [job.key() for job in jobs]
        missing = {key: job for key, job in zip(keys, jobs, strict=True) if key not in self._draws}
        with self._workload.step(DRAWING_COST * len(new)) as runner:
            self._draws |= zip(missing, run_jobs(runner, list(missing.values())), strict=True)
        for name, key in zip(new, keys, strict=True):
            draws = require_converged(self.config, name, self._draws[key])
            self._prepared[name] = self._prepare(new[name], draws)
        return {name: self._prepared[name] for name in names}

    def _prepare(self, operating: Config, draws: Draws) -> Prepared:
        years = simulated_years(self.config)
        points = draws.points(self._count)
        chunks = [
            SimulatedStocks(operating, points[part], Streams(self._seed, range(self._count)[part], years))
            for part in (slice(first, first + _CHUNK) for first in range(0, self._count, _CHUNK))
        ]
        unhunted = self._in_process(chunks, Procedure(self.config, ZERO), False)
        medians = {
            name: float(np.median(np.concatenate([each.values[name] for each in chunks])))
            for name in ("M1", "M_old", "senescence_age")
            if name in chunks[0].values
        }
        # With fewer ages than this, the plus group never grows old.
        onset = medians.get("senescence_age", np.inf)
        conditions = Conditions(
            limit=mse_settings(self.config).risk,
            independent=draws.independent,
            from_estimate=mse_settings(operating).truth == "estimate",
            quota_years=len(years) - len(interim_by_year(self.config)),
            adult_mortality=min(medians["M1"], medians.get("M_old", np.inf)),
            senescence_age=onset if onset <= operating.data.ages else np.inf,
            taken=mse_settings(operating).implementation.factor,
            starts_depleted=bool(below_limit(unhunted.total[:, :1], unhunted.n_max).mean() > 0.5),
        )
        return Prepared(draws, chunks, unhunted.total, conditions)

    def replicates_of(self, candidate: Procedure) -> int:
        return min(candidate.settings.replicates or self._count, self._count)

    def _in_process(self, chunks: Sequence[SimulatedStocks], candidate: Procedure, with_surveys: bool) -> Runs:
        count = self.replicates_of(candidate)
        today = FirstAssessment(self.config.data.last_year)
        parts = []
        for stocks in chunks[: -(-count // _CHUNK)]:
            with self._workload.step(simulation_cost(min(count, _CHUNK) * len(simulated_years(self.config)), False)):
                parts.append(run(self.config, stocks, candidate, today, with_surveys))
            stocks.release()
        return joined_runs(parts, count)

    def _as_jobs(self, name: str, candidate: Procedure, models: Mapping[str, Prepared]) -> Iterator[Runs]:
        today = FirstAssessment(self.config.data.last_year)
        if candidate.function is None:
            today = assess_today(fit(candidate.config, starts=self._starts, seed=self._first_seed), candidate.settings)
        count = self.replicates_of(candidate)
        firsts = range(0, count, _BATCH)
        jobs = []
        for model, prepared in models.items():
            points = prepared.draws.points(count)
            shared = self.config, self.models[model].config, candidate, today
            jobs += [Job(run_batch, *shared, points[first : first + _BATCH], self._seed, first) for first in firsts]
        with self._workload.step(
            simulation_cost(count * len(models) * len(simulated_years(self.config)), True)
        ) as runner:
            batches = run_jobs(runner, jobs)
        for place, model in enumerate(models):
            parts = []
            for batch in batches[place * len(firsts) : (place + 1) * len(firsts)]:
                if isinstance(batch, Failed):
                    message = f"the procedure '{name}' cannot be run on '{model}': {batch.reason}"
                    raise InputError(f"{self.config.path}: {message}")
                parts.append(batch.runs())
            yield joined_runs(parts, count)

    def _runs(
        self, name: str, candidate: Procedure, names: Sequence[str], with_surveys: bool
    ) -> Iterator[tuple[str, Runs, Floats | None, Conditions]]:
        models = self.prepared(names)
        if candidate.refits:
            runs = self._as_jobs(name, candidate, models)
        else:
            runs = (self._in_process(each.chunks, candidate, with_surveys) for each in models.values())
        for (model, prepared), each in zip(models.items(), runs, strict=True):
            yield model, each, None if candidate.settings.rule == "zero" else prepared.twins, prepared.conditions

    def risks(self, name: str, candidate: Procedure, models: Sequence[str]) -> dict[str, Risks]:
        return {
            model: risks_of(runs, twins, conditions)
            for model, runs, twins, conditions in self._runs(name, candidate, models, False)
        }

    def performances(self, name: str, candidate: Procedure, models: Sequence[str]) -> dict[str, Performance]:
        return {
            model: performance_of(runs, twins, conditions)
            for model, runs, twins, conditions in self._runs(name, candidate, models, True)
        }
