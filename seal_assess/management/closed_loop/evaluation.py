"""A management strategy evaluation: every procedure on every operating model, and which are safe in them all."""

import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts
from seal_assess.inputs.config import Config, one_for_each_stock
from seal_assess.inputs.settings.mse import MseSettings
from seal_assess.management.closed_loop import findings
from seal_assess.management.closed_loop.meaning import meaning_of_safe
from seal_assess.management.closed_loop.recording import record_of
from seal_assess.management.closed_loop.replicates import design_of
from seal_assess.management.closed_loop.risks import Performance, Risks
from seal_assess.management.closed_loop.tested import Tested
from seal_assess.management.closed_loop.trials import ZERO, Trials
from seal_assess.management.closed_loop.tuning import Tuned, Tuner, tuning_parameter_of
from seal_assess.management.closed_loop.unused import loop_notes
from seal_assess.management.simulation.means import mean_and_error
from seal_assess.management.simulation.operating import OperatingModel, failed_check_notes, operating_models
from seal_assess.management.simulation.workload import DRAWING_COST, Workload, simulation_cost
from seal_assess.procedures.procedure import OwnProcedure, Procedure, ProcedureSource, mse_settings, procedure_of
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner
from seal_assess.studies.study import Study

_TUNING_TRIALS = 16  # Typical of a search, its confirmation and the trade-off curve.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Evaluation(Study):
    name = "mse"

    performances: dict[str, dict[str, Performance]]  # By procedure, and by operating model.
    reference: list[str]
    settings: MseSettings
    last_real_year: int
    tuned: Tuned | None
    trade_off: dict[float, dict[str, Risks]]  # By the tuned setting's value, and by operating model.
    tested: Tested
    starts: int
    seed: int

    @property
    def models(self) -> list[str]:
        return list(self.performances["zero"])

    def _yearly_rows(self, performance: Performance) -> list[Cells]:
        rows = []
        for row in range(1, len(performance.below)):
            cells: Cells = {"year": self.last_real_year + row, "p_below_n_lim": float(performance.below[row])}
            for name, quantiles, place in (
                ("relative", performance.relative, row),
                ("catch", performance.landed, row - 1),
            ):
                for level, values in zip(("5th", "median", "95th"), quantiles, strict=False):
                    cells[f"{name}_{level}"] = float(values[place])
            rows.append(cells)
        return rows

    @property
    def baseline(self) -> str:
        """The first procedure that was listed, with which the others are compared."""
        return list(self.performances)[1]

    def _gain(self, procedure: str, model: str) -> tuple[float, float | None]:
        own, first = (self.performances[name][model].replicates["mean_catch"] for name in (procedure, self.baseline))
        count = min(len(own), len(first))
        return mean_and_error(own[:count] - first[:count])

    def replicate_rows(self) -> Iterator[Cells]:
        for model, procedure in product(self.models, self.performances):
            columns = self.performances[procedure][model].replicates
            for number, values in enumerate(zip(*(each.tolist() for each in columns.values()), strict=True), 1):
                case: Cells = {"operating_model": model, "procedure": procedure, "replicate": number}
                yield case | dict(zip(columns, values, strict=True))

    @property
    def rows(self) -> list[Cells]:
        rows = []
        for model, procedure in product(self.models, self.performances):
            performance = self.performances[procedure][model]
            rows.append(
                {
                    "operating_model": model,
                    "procedure": procedure,
                    **performance.scores._asdict(),
                    "safe": performance.verdict.safety == "safe",
                    "verdict": performance.verdict.safety,
                    "ices": performance.ices,
                    "set": "reference" if model in self.reference else "robustness",
                    "replicates_needed": performance.verdict.replicates_needed,
                    "reason": performance.verdict.reason,
                    **dict(zip(("gain", "gain_se"), self._gain(procedure, model), strict=True)),
                }
            )
        return rows

    @property
    def tables(self) -> dict[str, list[Cells]]:
        yearly = [
            {"operating_model": model, "procedure": procedure, **row}
            for model, procedure in product(self.models, self.performances)
            for row in self._yearly_rows(self.performances[procedure][model])
        ]
        trade_off = [
            {"operating_model": model, "value": value, **risks._asdict(), "verdict": risks.verdict.safety}
            for value, found in self.trade_off.items()
            for model, risks in found.items()
        ]
        tables = {"mse": self.rows, "mse_years": yearly, "mse_replicates": list(self.replicate_rows())}
        return tables | ({"mse_trade_off": trade_off} if trade_off else {})

    @property
    def figures(self) -> Cells:
        verdicts = findings.verdicts(self.performances, self.reference)
        tuned = self.tuned and self.tuned._asdict() | {"attempts": [each._asdict() for each in self.tuned.attempts]}
        return {
            "safe": [name for name, safety in verdicts.items() if safety == "safe"],
            "safe_means": meaning_of_safe(self.tested),
            "verdicts": verdicts,
            "tuned": tuned,
            "replicates": self.settings.replicates,
            "starts": self.starts,
            "seed": self.seed,
        }


def _check_size(config: Config, models: int, candidates: Mapping[str, Procedure]) -> None:
    settings = mse_settings(config)
    counts = {
        name: min(each.settings.replicates or limits.FITS, settings.replicates) for name, each in candidates.items()
    }
    refits = sum(
        counts[name] * len(design_of(config, config, each).management.decision_years)
        for name, each in candidates.items()
        if each.refits and not each.function
    )
    in_all = (settings.replicates + sum(counts.values())) * settings.years * models
    for size, limit, what in (
        (settings.replicates * settings.years, limits.SIMULATED_YEARS, "simulated years for each procedure and model"),
        (in_all, limits.ALL_SIMULATED_YEARS, "simulated years"),
        (refits * models, limits.REFITS, "refits"),
        (settings.years if refits else 0, limits.REFITTED_YEARS, "years of a procedure that refits"),
    ):
        if size > limit:
            message = (
                f"asks for {size:,} {what}, and the limit is {limit:,}. Use fewer replicates, years or procedures."
            )
            raise InputError(config.origins.fault(("mse",), message))


def _expected_cost(
    settings: MseSettings, models: Mapping[str, OperatingModel], candidates: Mapping[str, Procedure], tune: str | None
) -> float:
    unhunted = simulation_cost(settings.replicates * settings.years, False)
    costs = {
        name: simulation_cost(
            min(each.settings.replicates or limits.FITS, settings.replicates) * settings.years, each.refits
        )
        for name, each in candidates.items()
    }
    total = len(models) * (DRAWING_COST + 2 * unhunted + sum(costs.values()))
    if tune:
        reference = sum(each.set == "reference" for each in models.values())
        total += reference * (DRAWING_COST + _TUNING_TRIALS * costs.get(tune.partition(".")[0], 0.0))
    return total


def planned(
    config: Config, chosen: Mapping[str, ProcedureSource]
) -> tuple[dict[str, OperatingModel], dict[str, Procedure]]:
    """Raises InputError for all that can be found wrong before anything is fitted."""
    models = operating_models(config)
    candidates = {name: procedure_of(config, name, each) for name, each in chosen.items()}
    for name, each in candidates.items():
        with config.faults_at("mse", "procedures", name):
            design_of(config, config, each)
    _check_size(config, len(models), candidates)
    return models, candidates


def _procedures(config: Config, own: Mapping[str, OwnProcedure], runner: Runner | None) -> dict[str, ProcedureSource]:
    listed = {name: each for name, each in mse_settings(config).procedures.items() if each and name != "zero"}
    for name, function in own.items():
        if name == "zero" or name in listed or not callable(function):
            raise InputError(f"procedures: '{name}' must be a function, with a name that no other procedure has.")
        try:
            pickle.dumps(function if runner and runner.jobs > 1 and not runner.scheduler else None)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(
                f"procedures: '{name}' cannot be sent to a worker. Define it at the top of a file, or use jobs=1."
            ) from None
    if not (listed or own):
        raise InputError(
            config.origins.fault(
                ("mse", "procedures"), "there is none to test. Add one, such as `today: {rule: assessed}`."
            )
        )
    return {**listed, **own}


def mse(
    config: Config,
    *,
    procedures: Mapping[str, OwnProcedure] | None = None,
    tune: str | None = None,
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    runner: Runner | None = None,
) -> Evaluation:
    """Test the config's procedures, and any of your own, in closed loop.

    Args:
        config: From `load_config`.
        procedures: Your own procedures, by name. Each takes the observations, and returns a quota or None.
        tune: A setting whose largest safe value is wanted, such as "index.rate".
        starts: The number of starting points in the search for the best fit.
        seed: Of the random numbers. The same seed gives the same result on any number of cores.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with a row for each procedure in each operating model, among them the procedure `zero`.

    Raises:
        FitError: If an operating model has not converged.

    Example:
        >>> config = seal_assess.load_config("configs/westice_harp_2019.yaml", {"mse.replicates": 20})
        >>> study = seal_assess.mse(config, procedures={"own": lambda seen: 500})
        >>> [row["procedure"] for row in study.rows]
        ['zero', 'own']
    """
    check_counts(seed, starts=starts)
    settings = mse_settings(config)
    chosen = _procedures(config, procedures or {}, runner)
    models, candidates = planned(config, chosen)
    notes = loop_notes(config, models, candidates)
    workload = Workload(runner, _expected_cost(settings, models, candidates, tune))
    trials = Trials(config, models, starts, seed, runner, workload=workload)
    tuned = None
    trade_off = {}
    if tune is not None:
        parameter = tuning_parameter_of(config, tune, chosen)
        tuner = Tuner(parameter)
        tuned, trials = tuner.tune(trials)
        trade_off = tuner.trade_off(trials, tuned)
        if tuned.value is not None:
            candidates[tuned.procedure] = procedure_of(config, tuned.procedure, parameter.at(tuned.value))
    candidates = {"zero": Procedure(config, ZERO), **candidates}
    performances = {name: trials.performances(name, each, list(models)) for name, each in candidates.items()}
    prepared = trials.prepared(list(models))
    workload.finish()
    read_by_procedures = [each.config for each in candidates.values()]
    tested = record_of(config, candidates, performances, models, prepared)
    return Evaluation(
        config=config,
        findings=(
            *findings.safety_findings(performances, tested),
            *([findings.tuning_finding(tuned)] if tuned else ()),
            *findings.limitations(performances, prepared, settings.replicates),
        ),
        notes=(*notes, *failed_check_notes({name: each.draws for name, each in prepared.items()})),
        changed=one_for_each_stock([config, *(each.config for each in models.values()), *read_by_procedures])[1:],
        passed=tuned is None or tuned.value is not None,
        performances=performances,
        reference=trials.reference,
        settings=settings,
        last_real_year=config.data.last_year,
        tuned=tuned,
        trade_off=trade_off,
        tested=tested,
        starts=starts,
        seed=seed,
    )
