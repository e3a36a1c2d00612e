"""The largest value of one setting at which a procedure is safe in the reference set, confirmed on new replicates."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.errors import InputError, suggest
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.closed_loop.risks import Risks
from seal_assess.management.closed_loop.trials import Trials
from seal_assess.management.closed_loop.verdicts import DEPLETED, overall, replicates_to_decide
from seal_assess.management.simulation.means import wilson_interval
from seal_assess.procedures.procedure import ProcedureSource, procedure_of

_CLOSE = 0.02  # The bracket's relative width at the end.
_DOUBLINGS = 10
CONFIRMING_SETS = 5
_TRADE_OFF = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0)  # Times the tuned value.


class Attempt(NamedTuple):
    value: float
    added_prob3: float  # Each score is the largest in the reference set.
    safe: bool
    added_risk: float
    prob_halved: float
    set: int  # Of replicates. The first, 0, is for tuning only.


class Tuned(NamedTuple):
    procedure: str
    key: str
    value: float | None  # None where no value can be called safe.
    limited: bool  # False where every value that the setting can take, or that was tried, is safe.
    attempts: list[Attempt]
    reason: str | None = None  # Why there is no value.


class TuningParameter(NamedTuple):
    procedure: str
    key: str
    settings: ProcedureSettings
    start: float

    @property
    def largest(self) -> float:
        return 1.0 if self.key.startswith("changes.") else self.start * 2**_DOUBLINGS

    def at(self, value: float) -> ProcedureSettings:
        if self.key.startswith("changes."):
            return self.settings.model_copy(
                update={"changes": self.settings.changes | {self.key.removeprefix("changes."): value}}
            )
        return self.settings.model_copy(update={self.key: value})


def tuning_parameter_of(config: Config, text: str, procedures: Mapping[str, ProcedureSource]) -> TuningParameter:
    tunable = {
        name: each for name, each in procedures.items() if isinstance(each, ProcedureSettings) and each.rule != "zero"
    }
    name = next((name for name in tunable if text.startswith(f"{name}.")), None)
    if name is None:
        raise InputError(
            f"--tune {text}: write PROCEDURE.KEY, such as index.rate. {suggest(text.partition('.')[0], tunable)}"
        )
    settings = tunable[name]
    key = text.removeprefix(f"{name}.")
    # More of each of these is more catch.
    starts = {"constant": {"total": settings.total}, "pup_index": {"rate": settings.rate}}.get(settings.rule)
    if starts is None:
        advice = advice_settings(procedure_of(config, name, settings).config)
        starts = {
            "factor": settings.factor,
            "changes.advice.recovery_factor": advice.recovery_factor,
            "changes.advice.r_max": advice.r_max,
        }
    if key not in starts:
        raise InputError(
            f"--tune {text}: '{key}' is not a setting that scales this procedure's catch. "
            f"Choose from: {', '.join(starts)}."
        )
    return TuningParameter(name, key, settings, starts[key] or {"total": 1000.0, "rate": 0.05}.get(key, 0.5))


def _three_digits(value: float) -> float:
    """So that the value can be written into a config as it was tried."""
    return float(f"{value:.3g}")


class Tuner:
    def __init__(self, parameter: TuningParameter) -> None:
        self._parameter = parameter
        self._attempts: list[Attempt] = []
        self._found: dict[tuple[int, float], dict[str, Risks]] = {}

    def _risks(self, trials: Trials, value: float) -> dict[str, Risks]:
        name = self._parameter.procedure
        if (trials.number, value) not in self._found:
            candidate = procedure_of(trials.config, name, self._parameter.at(value))
            self._found[trials.number, value] = trials.risks(name, candidate, trials.reference)
        return self._found[trials.number, value]

    def _is_safe(self, trials: Trials, value: float) -> bool:
        found = self._risks(trials, value).values()
        safe = overall(each.verdict.safety for each in found) == "safe"
        added_prob3, added_risk, prob_halved = np.max([each[:3] for each in found], axis=0).tolist()
        self._attempts.append(Attempt(value, added_prob3, safe, added_risk, prob_halved, trials.number))
        return safe

    def _largest_safe(self, trials: Trials, value: float, high: float = math.inf) -> float:
        """Bracket by doubling or halving, and then bisect. Zero if no value is safe."""
        most = self._parameter.largest
        low = 0.0
        while high > (1 + _CLOSE) * low:
            if self._is_safe(trials, value):
                low = value
            else:
                high = value
            if low == most or high <= self._parameter.start / 2**_DOUBLINGS:
                break
            value = min(2 * low, most) if high == math.inf else _three_digits((low + high) / 2)
        return low

    def _obstacle(self, trials: Trials) -> str | None:
        count = trials.replicates_of(procedure_of(trials.config, self._parameter.procedure, self._parameter.settings))
        for name, prepared in trials.prepared(trials.reference).items():
            conditions = prepared.conditions
            if conditions.starts_depleted or conditions.obstacle:
                return (
                    f"in the operating model {name}, {DEPLETED if conditions.starts_depleted else conditions.obstacle}"
                )
            if wilson_interval(0.0, min(count, conditions.independent))[1] > conditions.limit:
                fewest = replicates_to_decide(0.0, conditions.limit)
                return f"nothing can be called safe from so few replicates. Use at least {fewest}, and preferably 1,000"
        return None

    def tune(self, first: Trials) -> tuple[Tuned, Trials]:
        """Returns the set of replicates that is to be reported too.

        The value that is tuned on one set is too high about as often as not, since it has been fitted to that set's
        luck. So it is judged on a new set, and where that does not confirm it, lowered on that set and judged again.
        """

        def result(value: float | None, reason: str | None = None) -> Tuned:
            limited = value != self._parameter.largest
            return Tuned(self._parameter.procedure, self._parameter.key, value, limited, self._attempts, reason)

        if obstacle := self._obstacle(first):
            return result(None, obstacle), first
        trials = first
        value = self._largest_safe(trials, self._parameter.start)
        while value and trials.number < CONFIRMING_SETS:
            trials = trials.next_set()
            if self._is_safe(trials, value):
                return result(value), trials
            if trials.number < CONFIRMING_SETS:
                value = self._largest_safe(trials, _three_digits(0.9 * value), high=value)
        if value:
            return result(None, f"none of {CONFIRMING_SETS} new sets of replicates confirmed a value. Use more"), first
        return result(None, "even the smallest value that was tried is not safe in the reference set"), first

    def trade_off(self, trials: Trials, tuned: Tuned) -> dict[float, dict[str, Risks]]:
        """By the setting's value, and by reference operating model.

        A procedure that refits is too slow to be run again for a figure, so its curve is that of the first set.
        """
        if self._parameter.settings.rule == "assessed":
            return {value: found for (number, value), found in sorted(self._found.items()) if number == 0}
        centre = tuned.value or self._parameter.start
        return {value: self._risks(trials, value) for value in (_three_digits(centre * each) for each in _TRADE_OFF)}
