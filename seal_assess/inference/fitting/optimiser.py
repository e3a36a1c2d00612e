"""A trust-region Newton search for the least Laplace objective, from one start (Nocedal and Wright 2006, ch. 4).

Most of the Hessian comes with each evaluation. The rest, that of log det(H), is learnt from the steps, and is
taken by differences at the end, where the search goes on if the true Hessian shows that it has not arrived.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seal_assess.arrays import Flags, Floats
from seal_assess.compiled.lapack import one_thread
from seal_assess.inference.fitting.laplace import Approximation, approximate, new_approximation, new_scratch
from seal_assess.inference.fitting.step import LEVEL, bounded_step
from seal_assess.models.interface import Model

_EVALUATIONS = 600
_RESTARTS = 5
_ARRIVED = 1e-10  # The fall that a Newton step predicts.
_ROUGHLY_ARRIVED = 1e-3
_NOISE = 2e-8  # In the objective, from the differences behind log det(H).
_LARGEST_RADIUS = 2.0
_DETERMINANT_STEP = 4e-4
_AT_BOUND = 2e-5
# A search that comes within a seventh of a standard error of a valid optimum would end in it.
_JOINING_RISE = 0.01
_JOINING_DISTANCE = 0.05
# Where the latent states have a second mode, H can turn singular, and log det(H) then draws the search down a pit
# with no bottom. The sign of it is a latent variance this many times that of the prior.
_BREAKDOWN_VARIANCE = 50.0

# A valid optimum is this near: the Newton step is below 0.002 standard errors.
REDUCTION_LIMIT = 2e-6
# In the parameters' coordinates, where one unit is a large change: this is a standard error of 30 units.
FLAT_CURVATURE = 1e-3


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where one search ended."""

    start: Floats
    value: float
    approximation: Approximation
    hessian: Floats
    on_bound: Flags
    predicted_reduction: float
    flat_directions: Floats  # Rows, in the parameters' coordinates.
    guard_years: list[int]
    evaluations: int
    broke_down: bool

    @property
    def point(self) -> Floats:
        return self.approximation.point

    @property
    def valid(self) -> bool:
        return self.predicted_reduction < REDUCTION_LIMIT and not len(self.flat_directions) and not self.guard_years


def _flat_directions(hessian: Floats, free: Flags, limit: float) -> Floats:
    curvatures, directions = np.linalg.eigh(hessian[free][:, free])
    flat = np.zeros(((curvatures < limit).sum(), len(free)))
    flat[:, free] = directions.T[curvatures < limit]
    return flat


class _Search:
    def __init__(self, model: Model, start: Floats, one_sided: bool = False, rough: bool = False) -> None:
        self.one_sided = one_sided
        self.rough = rough and model.latent_count > 0
        self.model = model
        self.handle = model.objective.handle
        self.latent_count = model.latent_count
        count = len(model.parameters)
        self.limits = np.array([parameter.limits for parameter in model.parameters]).reshape(count, 2).T.copy()
        self.current = new_approximation(start, model.latent_count)
        self.trial, self.spare = (Approximation(*map(np.ndarray.copy, self.current)) for _ in range(2))
        self.scratch = new_scratch(len(start), model.latent_count)
        self.work = np.zeros((2 * count + 3, count))
        self.correction = np.zeros((count, count))
        self.target = np.zeros(count)
        self.evaluations = 0
        self.value = math.inf
        self.broke_down = False
        self.accept(self.evaluate(self.position.copy()))

    @property
    def position(self) -> Floats:
        return self.current.point[self.latent_count :]

    def approximate(self, position: Floats, last: Approximation, new: Approximation, limit: float) -> float:
        self.evaluations += 1
        with one_thread(self.latent_count):
            return approximate(self.handle, position, last, new, self.scratch, limit, self.rough)

    def evaluate(self, position: Floats, limit: float = math.inf) -> float:
        return self.approximate(position, self.current, self.trial, limit)

    def accept(self, value: float) -> None:
        self.value, self.current, self.trial = value, self.trial, self.current

    def step_from(self, origin: Approximation, radius: float) -> tuple[float, float, float]:
        hessian = origin.curvature + self.correction
        position = origin.point[self.latent_count :]
        return bounded_step(hessian, origin.gradient, position, self.limits, radius, self.target, self.work)

    def sr1_update(self) -> None:
        """The symmetric rank-one update (Nocedal and Wright 2006, 6.2). Unlike BFGS, it allows negative curvature."""
        move = self.target - self.position
        miss = self.trial.determinant_gradient - self.current.determinant_gradient - self.correction @ move
        along = miss @ move
        if along * along > 1e-4 * (miss @ miss) * (move @ move) and move @ move > 1e-10:
            self.correction += miss[:, None] * (miss / along)

    def second_order_correction(self, value: float, radius: float) -> float:
        """A straight step leaves a curved ridge. One more, short, returns to it, so long steps need not be wasted.

        This is a second-order correction, as used against the Maratos effect (Nocedal and Wright 2006, 15.6).
        """
        self.step_from(self.trial, radius)
        corrected = self.approximate(self.target, self.trial, self.spare, self.value)
        if corrected < value:
            self.trial, self.spare = self.spare, self.trial
        return min(corrected, value)

    def joined(self, known: Sequence[Optimum]) -> Optimum | None:
        for each in known:
            if -_NOISE < self.value - each.value < _JOINING_RISE:
                away = self.current.point - each.point
                move = away[self.latent_count :]
                if (
                    np.abs(away).max(initial=0) < _JOINING_DISTANCE
                    and abs(move @ each.hessian @ move) < 2 * _JOINING_RISE
                ):
                    return each
        return None

    def descend(self, known: Sequence[Optimum] = ()) -> None:
        """Rough steps may lead the way, but only exact ones arrive."""
        if self.rough:
            self.take_steps(known, _ROUGHLY_ARRIVED)
            if self.broke_down or self.joined(known):
                return
            self.rough = False
            if not math.isfinite(value := self.evaluate(self.position.copy())):
                self.broke_down = True
                return
            self.accept(value)
        self.take_steps(known, _ARRIVED)

    def take_steps(self, known: Sequence[Optimum], arrived: float) -> None:
        radius = 0.5
        while self.evaluations < _EVALUATIONS and radius > 1e-9 and not self.joined(known):
            reduction, length, damping = self.step_from(self.current, radius)
            if length == 0 or (0 <= reduction < arrived and damping < 0.1):
                return
            if not reduction > 0:
                radius = 0.25 * min(radius, length)
                continue
            value = self.evaluate(self.target, self.value + 100.0)
            if self.latent_count and value < self.value + 1.0:
                self.sr1_update()
            if self.value - value < 0.25 * reduction and reduction > 1e-4 and math.isfinite(value):
                value = self.second_order_correction(value, 0.2 * length)
            gain = (self.value - value + _NOISE) / (reduction + _NOISE)
            if gain > 0.01:
                self.accept(value)
                variance = np.square(self.current.whitened).sum() - self.latent_count if self.latent_count else 0.0
                self.broke_down = variance > _BREAKDOWN_VARIANCE and self.evaluations > 5
                if reduction < (0.01 * arrived if self.rough else _NOISE) or self.broke_down:
                    return
            if gain < 0.25:
                radius = 0.35 * min(radius, length)
            elif gain > 0.6:
                radius = min(max(radius, 2 * length), _LARGEST_RADIUS)

    def active_set(self, level: float = LEVEL) -> Flags:
        """Which parameters the gradient holds against a bound."""
        at_lower, at_upper = self.position == self.limits
        active_set: Flags = (at_lower & (self.current.gradient > level)) | (at_upper & (self.current.gradient < -level))
        return active_set

    def measure_correction(self) -> bool:
        """Take the Hessian of log det(H) / 2 by differences of its gradient."""
        if not self.latent_count:
            return True
        rows = np.zeros_like(self.correction)
        for i in np.flatnonzero(~self.active_set(FLAT_CURVATURE)):
            ends = np.clip(self.position[i] + np.array([-1, 1]) * _DETERMINANT_STEP, *self.limits[:, i])
            if self.one_sided and ends[1] > self.position[i]:
                ends[0] = self.position[i]
            for sign, end in zip((-1, 1), ends, strict=True):
                if self.one_sided and end == self.position[i]:
                    rows[i] += sign * self.current.determinant_gradient / (ends[1] - ends[0])
                    continue
                position = self.position.copy()
                position[i] = end
                if not math.isfinite(self.evaluate(position)):
                    return False
                rows[i] += sign * self.trial.determinant_gradient / (ends[1] - ends[0])
        self.correction = (rows + rows.T) / 2
        return True

    def settle_on_bounds(self) -> None:
        """A sigma whose optimum is zero has no slope there, so the steps near its bound and never reach it."""
        near = np.abs(self.position - self.limits) < _AT_BOUND
        if not near.any():
            return
        position = np.where(near[0], self.limits[0], np.where(near[1], self.limits[1], self.position))
        if (position != self.position).any() and (value := self.evaluate(position)) < self.value + _NOISE:
            self.accept(value)

    def leave_saddle(self, hessian: Floats) -> bool:
        """Go down a negative curvature if there is one. A sigma of zero is a saddle unless it is the optimum."""
        free = np.flatnonzero(~self.active_set())
        curvatures, directions = np.linalg.eigh(hessian[free][:, free])
        for length in (0.3, -0.3, 0.05, -0.05) if len(free) and curvatures[0] < -FLAT_CURVATURE else ():
            position = self.position.copy()
            position[free] += length * directions[:, 0]
            if (value := self.evaluate(np.clip(position, *self.limits))) < self.value - 10 * _NOISE:
                self.accept(value)
                return True
        return False

    def judge(self, start: Floats, measured: bool) -> Optimum:
        hessian = self.current.curvature + self.correction
        gradient = self.current.gradient
        on_bound = (self.position == self.limits).any(axis=0)
        if on_bound.any():
            resting = (np.abs(gradient) <= LEVEL) & (hessian.diagonal() > -FLAT_CURVATURE)
            on_bound = self.active_set() | (on_bound & resting)
        reduction = math.inf
        flat = np.zeros((0, len(gradient)))
        if measured:
            free = ~on_bound
            curvatures, directions = np.linalg.eigh(hessian[free][:, free])
            limit = max(FLAT_CURVATURE, 1e-11 * curvatures.max(initial=0.0))
            reduction = float(0.5 * ((gradient[free] @ directions) ** 2 / np.maximum(curvatures, limit)).sum())
            if (curvatures < limit).any():
                flat = _flat_directions(hessian, free, limit)
            elif on_bound.any():
                # A ridge may end on a bound. A parameter there that nothing presses is as free as any other.
                flat = _flat_directions(hessian, ~self.active_set(FLAT_CURVATURE), limit)
        years = self.model.guard_years(self.current.point)
        return Optimum(
            start,
            self.value,
            self.current,
            hessian,
            on_bound,
            reduction,
            flat,
            years,
            self.evaluations,
            self.broke_down,
        )


def _search_from(search: _Search, start: Floats, known: Sequence[Optimum]) -> Optimum:
    for restart in range(_RESTARTS if math.isfinite(search.value) else 0):
        search.descend(known)
        if same := search.joined(known):
            return replace(same, start=start, evaluations=search.evaluations)
        search.settle_on_bounds()
        measured = not search.broke_down and search.measure_correction()
        optimum = search.judge(start, measured)
        if not measured or restart == _RESTARTS - 1 or search.evaluations >= _EVALUATIONS:
            return optimum
        # Where no direction is flat or on a bound, the Hessian is known to be positive definite.
        may_be_saddle = len(optimum.flat_directions) or optimum.on_bound.any()
        if (
            not (may_be_saddle and search.leave_saddle(optimum.hessian))
            and optimum.predicted_reduction < 0.01 * REDUCTION_LIMIT
        ):
            return optimum
    return search.judge(start, measured=False)


def minimise(
    model: Model, start: Floats, *, one_sided: bool = False, rough: bool = False, known: Sequence[Optimum] = ()
) -> Optimum:
    """A search that nears one of the valid optima `known` ends there, and spares the cost of its Hessian.

    `one_sided` differences save a quarter of the time, and move a standard error by up to 1%.
    `rough` steps change the way to an optimum, and so its last digits.
    """
    near = model.approach(start)
    optimum = _search_from(_Search(model, near, one_sided, rough), start, known)
    if optimum.valid or optimum.broke_down or not model.parameters:
        return optimum
    second = _search_from(_Search(model, _past_guard(model, near, ()), one_sided, rough), start, known)
    return second if second.valid else optimum


def _past_guard(model: Model, start: Floats, known: Sequence[Optimum]) -> Floats:
    """The catch guard is a wall that a search can stick to. Without it the way may be open."""
    with model.softened():
        search = _Search(model, start)
        if math.isfinite(search.value):
            search.descend(known)
    return search.current.point


def minimise_from_afar(model: Model, start: Floats, known: Sequence[Optimum]) -> Optimum:
    """For a start that is likely to meet the catch guard. It spares the long search that would end on that wall."""
    return _search_from(_Search(model, _past_guard(model, model.approach(start), known), one_sided=True), start, known)


def downhill_from(model: Model, start: Floats) -> Floats | None:
    """Where a search ends, with no test of the end. None if the approximation breaks down on the way."""
    search = _Search(model, start, rough=True)
    if math.isfinite(search.value):
        search.descend()
    return search.current.point if math.isfinite(search.value) and not search.broke_down else None


def lowest_at(model: Model, start: Floats, index: int) -> tuple[float, Floats, float]:
    """With one parameter held where the start has it: the least objective or infinity, its point, and its slope."""
    limits = np.transpose([parameter.limits for parameter in model.parameters])
    start = np.append(start[: model.latent_count], np.clip(start[model.latent_count :], *limits))
    search = _Search(model, start)
    search.limits[:, index] = search.position[index]
    for _ in range(_RESTARTS if math.isfinite(search.value) else 0):
        search.descend()
        if search.broke_down:
            break
        if search.step_from(search.current, _LARGEST_RADIUS)[0] < 1e-4:
            return search.value, search.current.point, float(search.current.gradient[index])
    return math.inf, start, math.nan


def compile_search(model: Model) -> None:
    """Run each kernel of a fit once, so that workers find them compiled."""
    point = np.zeros(model.objective.inputs)
    search = _Search(model, point)
    search.step_from(search.current, 1.0)
    model.objective(point)
    model.starts(1, 0)
    model.objective.slopes(point, point[None], 1.0)
