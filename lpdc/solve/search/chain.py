"""One chain of simulated annealing, as Python drives it."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from lpdc.domain import IDLE, Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Floats
from lpdc.domain.experience import row_capacities
from lpdc.domain.plan import shortest_contracts
from lpdc.solve.budget import Budget
from lpdc.solve.search.annealing import (
    ANNEAL,
    CONSTRUCT,
    FRONT_LOAD,
    LOAD,
    START_SOONER,
    URGENT_FIRST,
    run,
)
from lpdc.solve.search.caution import Caution, Forecast
from lpdc.solve.search.delays import forecast_finishes
from lpdc.solve.search.encoding import encode
from lpdc.solve.search.layout import SAVED_CELL
from lpdc.solve.search.objective import COVERED
from lpdc.solve.search.steering import HOT, TIDY, Schedule, deal_moves, steer
from lpdc.solve.tie_breaks import TOKEN_WORK

_REORDERING_PASSES, _SHIFTING_PASSES = 12, 100
_CANDIDATE_SPREAD = 0.3  # so that runs differ in whom they train


def _ordered(problem: Problem, plan: Plan) -> Floats:
    """By task: the hours that are bought, if its staff have time for some of them."""
    volume = problem.tasks.volume
    capacity = np.bincount(plan.task, row_capacities(problem, plan), len(volume))
    bought = plan.outsourced_share * volume
    return np.where((bought < volume) & (capacity + bought > (1 + TOLERANCE) * volume), bought, 0.0)


class Chain:
    """Holds a current plan, which may break rules, and the best valid one that it has seen."""

    def __init__(
        self,
        problem: Problem,
        seed: Sequence[int],
        focus: Sequence[int] = (),
        caution: Caution | None = None,
    ) -> None:
        self.problem = problem
        self.rng = np.random.default_rng([abs(part) for part in seed])
        self._search = search = encode(problem, self.rng, caution)
        self._control = search.control[0]
        self._moves, self._seconds = 1, 1e-5
        search.focus[: len(focus)] = focus
        self._control["focus_count"] = len(focus)
        deal_moves(search)
        steer(search, HOT, 0.0)
        self._load(None)

    @property
    def best_objective(self) -> float:
        """Infinite until a valid plan has been seen."""
        return float(self._control["best_cost"])

    @property
    def speed(self) -> float:
        """Moves a second so far."""
        return self._moves / self._seconds

    @property
    def forecast(self) -> Forecast:
        """With `caution`, of the plan that was last returned."""
        return Forecast(self._search.dates["risk"].copy(), forecast_finishes(self._search))

    def restart(self, plan: Plan | None = None, risk_weight: float = 0.0) -> None:
        """Forget the best plan and the penalties, and go on from this plan or a greedy one.

        With `Caution`, the penalty on risk begins at this share of its full price.
        """
        search = self._search
        search.tasks["volume_weight"] = search.tasks["time_weight"] = 0.0
        search.workers["goal_weight"] = 0.0
        search.dates["weight"] = risk_weight * self._control["risk_price"]
        self._control["best_cost"] = np.inf
        if plan is None:
            bias = self.rng.lognormal(0, _CANDIDATE_SPREAD, len(search.candidates))
            search.candidates["bias"] = bias
            search.aptitudes["speed"] = self.problem.efficiency(self.problem.experience)
        self._load(plan)
        if plan is None:
            self._do(CONSTRUCT)

    def return_to_best(self) -> None:
        if np.isfinite(self.best_objective):
            if self._control["forecasting"]:
                self._search.task_states["ordered"] = self._search.dates["best_order"]
            run(self._search, LOAD, 0, self._search.best.copy())

    def anneal(
        self, schedule: Schedule, budget: Budget, on_step: Callable[[], object] = bool
    ) -> None:
        search = self._search
        if not (len(search.tasks) and len(search.workers)):
            return
        most_moves, seconds = budget.moves, budget.seconds
        self._control["since_weighing"] = np.iinfo(np.int32).max  # price anew before any move
        for progress, moves in budget.steps():
            length = min(most_moves, seconds * self.speed)
            steer(search, schedule, progress, length)
            began = time.monotonic()
            self._do(ANNEAL, moves)
            self._moves += moves
            self._seconds += time.monotonic() - began
            on_step()
        if schedule.hopeful:  # its costs cannot be compared with later ones
            self._control["best_cost"] = np.inf

    def plan(self) -> Plan:
        """The best valid plan, or without one the current plan. The chain goes on from there."""
        search = self._search
        weights = search.tasks.copy(), search.workers["goal_weight"].copy()
        steer(search, TIDY, 1.0)
        self.return_to_best()
        self._do(FRONT_LOAD)
        search.tasks[:], search.workers["goal_weight"] = weights
        return self._decode()

    def polish(self, plan: Plan) -> Plan:
        """At no cost: urgent work goes first, and no stretch starts later than it could."""
        steer(self._search, TIDY, 1.0)
        self.restart(plan)
        for _ in range(_REORDERING_PASSES):
            self._do(START_SOONER)
            if not self._do(URGENT_FIRST):
                break
        for _ in range(_SHIFTING_PASSES):
            self._do(FRONT_LOAD)
            if not self._do(START_SOONER):
                break
        return self._decode()

    def _do(self, job: int, moves: int = 0) -> int:
        """Returns how many improvements a job of polishing has made."""
        self._control["improvements"] = 0
        run(self._search, job, moves, self._search.best)
        return int(self._control["improvements"])

    def _load(self, plan: Plan | None) -> None:
        problem, grid = self.problem, np.zeros(self._search.cells.shape, SAVED_CELL)
        grid["task"] = IDLE
        if plan is not None:
            grid["task"], grid["work"] = plan.task_grid(problem), plan.work_grid(problem)
            grid["overtime"] = plan.overtime_grid(problem) > 0
        if self._control["forecasting"]:
            self._search.task_states["ordered"] = 0.0 if plan is None else _ordered(problem, plan)
        run(self._search, LOAD, 0, grid)

    def _decode(self) -> Plan:
        problem, search = self.problem, self._search
        volume, states = problem.tasks.volume, search.task_states
        grid, work = search.cells["task"].copy(), search.cells["work"].copy()
        finish = states["finish"].astype(np.int64) + 1
        share = np.maximum(1 - states["capacity"] / volume, states["ordered"] / volume).clip(0, 1)
        share[(share <= COVERED) | (states["short"] != 0)] = 0.0
        share[(states["cells"] == 0) & (states["short"] == 0)] = 1.0
        if len(volume):
            work = np.maximum(work, TOKEN_WORK * np.minimum(volume[grid], problem.hours))
        worker, column = np.nonzero(grid != IDLE)
        contracts = shortest_contracts(problem, worker, column + 1)
        overtime = search.cells["overtime"] * problem.overtime
        return Plan.from_grid(grid, work, share, finish, contracts, overtime)
