"""Runs the steps from an earlier advice to the present one, and finds those that mattered most."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from seal_assess.advice.estimation import Estimations, why_failed, with_method
from seal_assess.advice.from_planner import advise_on
from seal_assess.advice.options import SolvedCatch, split
from seal_assess.advice.pool import Pool, estimate_members
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import DataStatus
from seal_assess.advice.timing import advice_settings
from seal_assess.errors import FitError, InputError
from seal_assess.inference.fitting.uncertainty import Band
from seal_assess.inference.sampling.chains import Chains, Resources
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.applied.apply import Request, chosen_procedure, review_of
from seal_assess.management.applied.quota import Quota, quota_of
from seal_assess.management.applied.remembered import read_remembered, settings_cells
from seal_assess.management.changes.plan import Planned, StepName, with_grace
from seal_assess.management.changes.previous import Previous
from seal_assess.management.closed_loop.tested import read_tested
from seal_assess.procedures.procedure import procedure_of
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.validation import validate
from seal_assess.result import Cells

_BEYOND_CHANCE = 2  # Monte Carlo errors of a difference.
_NOTABLE_STOCK = 0.03  # A smaller change in the stock is not named as a cause.
_SECOND_CAUSE = 1 / 3  # Of the first.


class Step(NamedTuple):
    """One with a `failure` has no figures."""

    name: StepName
    total: float | None = None  # The stock in the last data year of the previous advice.
    relative: float | None = None  # The stock over Nmax, in the step's own last data year. None with no status.
    rule: str | None = None  # The row of the control rule.
    quota: float | None = None
    error: float | None = None  # The Monte Carlo error of the quota.
    pup_share: float = 0.0
    pups_per_adult: float = 1.0
    data_status: DataStatus | None = None
    course: tuple[list[int], Band] | None = None  # The stock in the data years.
    failure: str | None = None

    @property
    def equivalents(self) -> int | None:
        """The quota as it is printed, in adult equivalents."""
        if self.quota is None:
            return None
        return SolvedCatch(split(self.quota, self.pup_share), self.error).equivalents(self.pups_per_adult)

    @property
    def per_seal(self) -> float:
        """The adult equivalents in one seal of the quota."""
        return 1 - self.pup_share + self.pup_share / self.pups_per_adult

    def cells(self) -> Cells:
        figures = {name: getattr(self, name) for name in ("total", "relative", "rule", "quota")}
        return {
            "step": self.name,
            **figures,
            "monte_carlo_se": self.error,
            "failure": self.failure,
            "adult_equivalents": self.equivalents,
        }


class Move(NamedTuple):
    """From one step with a result to the next."""

    names: tuple[StepName, ...]  # Of the later one, after any that had no result.
    before: Step
    after: Step

    @property
    def within_error(self) -> bool:
        """Whether chance in the draws could explain a difference between the quotas."""
        if self.before.quota is None or self.after.quota is None:
            return False
        error = math.hypot(*(each.per_seal * (each.error or 0.0) for each in (self.before, self.after)))
        change = self.after.per_seal * self.after.quota - self.before.per_seal * self.before.quota
        return abs(change) < _BEYOND_CHANCE * error

    @property
    def of_quota(self) -> float:
        """The size of the change in adult equivalents, or zero if it may be chance."""
        before, after = self.before.equivalents, self.after.equivalents
        if before == after or self.within_error:
            return 0.0
        return math.inf if before is None or after is None else abs(after - before)

    @property
    def of_stock(self) -> float:
        before, after = self.before.total, self.after.total
        change = abs(after / before - 1) if before and after is not None else 0.0
        return change if change >= _NOTABLE_STOCK else 0.0


def published_step(previous: Previous) -> Step:
    stored = previous.advice
    status = stored.status
    solved = previous.solved
    return Step(
        "previous_advice",
        status.total.estimate if status else None,
        status.relative.estimate if status and status.relative and status.place else None,
        (stored.by_rule or stored.advised).rule,
        stored.advised.total,
        solved.error if solved else None,
        solved.pup_share if solved else 0.0,
        previous.pups_per_adult,
    )


def step_of(name: StepName, advice: Advice, year: int) -> Step:
    """Only the step `cap` has the limit that the alternatives set, since they are not run for the other steps."""
    option = advice.advised_option
    solved = option.solved if option else None
    quota = advice.advised.total
    if advice.rule_quota and advice.advised.capped_by == "quota_robust" and name != "cap":
        solved = advice.rule_quota
        quota = solved.total
    rows = (advice.years >= advice.config.data.first_year) & (advice.years <= advice.config.data.last_year)
    years = advice.years[rows].tolist()
    stock = Band(*(column[rows] for column in advice.unhunted_stock))
    return Step(
        name,
        stock.at(years.index(year)).estimate if year in years else None,
        advice.relative.estimate if advice.standing else None,
        advice.rule_result.rule,
        quota,
        solved.error if solved else None,
        solved.pup_share if solved else 0.0,
        advice_settings(advice.config).pups_per_adult,
        advice.data_status,
        (years, stock),
    )


class EarlierProcedure:
    def __init__(self, previous: Previous, unchanged: Request | None) -> None:
        """`unchanged` is the present request, if it is for the same procedure with the same settings."""
        self._previous = previous
        self._request = unchanged
        self._tested = read_tested(unchanged.tested) if unchanged and unchanged.tested else None

    def quota(self, config: Config, grace: int, estimations: Estimations) -> Quota:
        """`config` has had its `grace`, which the settings of a test would undo."""
        stored = self._previous.advice.procedure or {}
        name = stored["name"]
        if self._request and self._tested:
            procedure, _ = chosen_procedure(config, self._request, self._tested)
        else:
            settings = validate(ProcedureSettings, settings_cells(stored), Origins(str(self._previous.path)))
            procedure = procedure_of(config, name, settings)
            if stored.get("tested") and procedure.refits:
                procedure = procedure._replace(config=with_method(procedure.config, False))
        recent = advice_settings(procedure.config).recent_years
        if grace and recent != advice_settings(config).recent_years:
            procedure = procedure._replace(
                config=procedure.config.with_changes({"advice.recent_years": recent + grace})
            )
        remembered, _, _ = read_remembered(self._previous.path, procedure.config, name)
        return quota_of(procedure, remembered, None, review_of(config, procedure, name, self._tested), estimations)


class StepRunner:
    """Steps that differ only in the settings of the advice share their draws."""

    def __init__(
        self, present: Advice, previous: Previous, year: int, procedure: EarlierProcedure | None, resources: Resources
    ) -> None:
        self._present = present
        self._previous = previous
        self._year = year
        self._procedure = procedure
        drawn = (each.posterior.chains for each in present.models.values() if each.posterior)
        self._chains: dict[str, Chains] = {each.key: each for each in drawn if each}
        self._resources = resources._replace(stored=self._chains.get)

    def _advice(self, configs: dict[str, Config], planned: Planned, estimations: Estimations) -> Advice:
        if "" in configs:
            found = {"": estimations(configs[""])}
            if not found[""].result.converged:
                raise FitError(why_failed(found[""].result))
            advice = advise_on(found[""].planner, found[""].result.checks)
        else:
            found = estimate_members(configs, estimations.starts, estimations.seed, self._resources)
            shares = {name: each.weight for name, each in planned.models.items()}
            advice = Pool(found, shares, next(iter(configs.values()))).advice()
        drawn = (getattr(each.result, "chains", None) for each in found.values())
        self._chains |= {each.key: each for each in drawn if each}
        return advice

    def _step(self, planned: Planned) -> Step:
        # With the earlier seed, the first step shows only what has changed in the program.
        source = self._previous.advice if planned.name == "earlier_inputs" else self._present
        estimations = Estimations(source.starts or 1, source.seed or 0, self._resources)
        like = self._present.own_config
        configs = {name: with_grace(each, planned.grace).config(like) for name, each in planned.models.items()}
        step = step_of(planned.name, self._advice(configs, planned, estimations), self._year)
        if self._procedure is None:
            return step
        quota = self._procedure.quota(next(iter(configs.values())), planned.grace, estimations)
        return step._replace(quota=quota.total, error=quota.error, pup_share=quota.pup_share)

    def _step_or_failure(self, planned: Planned) -> Step:
        try:
            return self._step(planned)
        except FitError:
            return Step(planned.name, failure="The model has no valid result with these inputs.")
        except InputError:
            return Step(planned.name, failure="The earlier settings cannot be used with these inputs.")

    def run(self, plan: Sequence[Planned]) -> list[Step]:
        """The last step has the present inputs, so its figures are those of the present advice."""
        steps = [*map(self._step_or_failure, plan[:-1]), step_of(plan[-1].name, self._present, self._year)]
        names = [each.name for each in steps]
        if "older_data" in names:
            place = names.index("older_data")
            before, after = steps[place - 1 : place + 1]
            if not self._has_aged(before, after):
                steps[place - 1 : place + 1] = [after._replace(name=before.name)]
        if self._present.advised.capped_by == "quota_robust":
            steps.append(step_of("cap", self._present, self._year))
        return steps

    def _has_aged(self, before: Step, after: Step) -> bool:
        if before.data_status is None or after.data_status is None:
            return before.failure != after.failure
        classes = {(each.data_rich, each.recent_accurate_survey) for each in (before.data_status, after.data_status)}
        return len(classes) > 1 or bool(self._procedure and Move((), before, after).of_quota)


def _moves(steps: Sequence[Step]) -> Iterator[Move]:
    before = steps[0]
    names: list[StepName] = []
    for step in steps[1:]:
        names.append(step.name)
        if not step.failure:
            yield Move(tuple(names), before, step)
            before = step
            names = []


def main_causes(steps: Sequence[Step], was_capped: bool) -> list[Move]:
    """The one or two largest changes in the quota. If the quota never changes, those in the stock."""
    moves = list(_moves(steps))
    if was_capped and moves and moves[0].names == ("earlier_inputs",):
        # The first step lifts the limit of the earlier alternatives, so only the change in that limit is a cause.
        lifted = moves.pop(0)
        imposed = moves.pop() if moves and moves[-1].names == ("cap",) else Move(("cap",), steps[-1], steps[-1])
        then = (lifted.after.equivalents or 0) - (lifted.before.equivalents or 0)
        expected = max((imposed.before.equivalents or 0) - then, 0)
        before = imposed.before._replace(quota=expected, error=lifted.before.error, pup_share=0.0)
        moves.append(imposed._replace(before=before))
    size = "of_quota" if any(each.of_quota for each in moves) else "of_stock"
    ranked = sorted((each for each in moves if getattr(each, size)), key=lambda each: -getattr(each, size))
    return [each for each in ranked[:2] if getattr(each, size) >= _SECOND_CAUSE * getattr(ranked[0], size)]
