"""One chain of simulated annealing, as Python drives it."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from lpdc.domain import IDLE, Plan, Problem
from lpdc.domain.arrays import Floats, Ints
from lpdc.domain.plan import shortest_contracts
from lpdc.solve.budget import Budget
from lpdc.solve.search.annealing import ANNEAL, FRONT_LOAD, LOAD, run
from lpdc.solve.search.encoding import encode, hour_value
from lpdc.solve.search.objective import COVERED
from lpdc.solve.search.steering import HOT, TIDY, Schedule, deal_moves, steer

TOKEN_WORK = 1e-8  # of its volume: what a worker does who stays on a task that needs no more


class Chain:
    """Holds a current plan, which may break rules, and the best valid one that it has seen."""

    def __init__(self, problem: Problem, seed: Sequence[int], focus: Sequence[int] = ()) -> None:
        self.problem = problem
        self.rng = np.random.default_rng([abs(part) for part in seed])
        self._search = search = encode(problem, self.rng)
        self._control = search.control[0]
        self._hour_value = hour_value(problem)
        self._moves, self._seconds = 1, 1e-5
        search.focus[: len(focus)] = focus
        self._control["focus_count"] = len(focus)
        deal_moves(search, restoring=problem.previous is not None or bool(problem.pins))
        steer(search, HOT, 0.0, self._hour_value)
        self.restart()

    @property
    def best_objective(self) -> float:
        """Infinite until a valid plan has been seen."""
        return float(self._control["best_cost"])

    @property
    def speed(self) -> float:
        """Moves a second so far."""
        return self._moves / self._seconds

    def restart(self, plan: Plan | None = None) -> None:
        """Forget the best plan and the penalties, and go on from this plan or from none."""
        search = self._search
        search.tasks["volume_weight"] = search.tasks["time_weight"] = 0.0
        search.workers["goal_weight"] = 0.0
        self._control["best_cost"] = np.inf
        if plan is None:
            self._load(np.full(search.cells.shape, IDLE), np.zeros(search.cells.shape))
        else:
            self._load(plan.task_grid(self.problem), plan.work_grid(self.problem))

    def return_to_best(self) -> None:
        if np.isfinite(self.best_objective):
            self._load(self._search.best_task, self._search.best_work)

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
            steer(search, schedule, progress, self._hour_value, length)
            began = time.monotonic()
            run(search, ANNEAL, moves, search.best_task, search.best_work)
            self._moves += moves
            self._seconds += time.monotonic() - began
            on_step()

    def plan(self) -> Plan:
        """The best valid plan, or without one the current plan. The chain goes on from there."""
        search = self._search
        weights = search.tasks.copy(), search.workers["goal_weight"].copy()
        steer(search, TIDY, 1.0, self._hour_value)
        self.return_to_best()
        run(search, FRONT_LOAD, 0, search.best_task, search.best_work)
        search.tasks[:], search.workers["goal_weight"] = weights
        return self._decode()

    def _load(self, grid: Ints, work: Floats) -> None:
        run(self._search, LOAD, 0, np.array(grid, np.int32, order="C"), np.array(work, order="C"))

    def _decode(self) -> Plan:
        problem, search = self.problem, self._search
        volume, states = problem.tasks.volume, search.task_states
        grid, work = search.cells["task"].copy(), search.cells["work"].copy()
        finish = states["finish"].astype(np.int64) + 1
        share = np.clip(1 - states["capacity"] / volume, 0.0, 1.0)
        share[(share <= COVERED) | (states["short"] != 0)] = 0.0
        share[(states["cells"] == 0) & (states["short"] == 0)] = 1.0
        if len(volume):
            work = np.maximum(work, TOKEN_WORK * np.minimum(volume[grid], problem.hours))
        worker, column = np.nonzero(grid != IDLE)
        contracts = shortest_contracts(problem, worker, column + 1)
        return Plan.from_grid(grid, work, share, finish, contracts)
