"""A plan carried out many times, each time with other curves, estimates and luck."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from lpdc.domain import Plan, Problem, TeamGoal
from lpdc.domain.arrays import TOLERANCE, Floats, Ints
from lpdc.domain.plan import periods_late
from lpdc.explain.risk.instructions import goal_candidates, instructions, replayed_steps
from lpdc.explain.risk.layout import Instructions, Luck, Outcomes, Shop
from lpdc.explain.risk.shop import run_replays
from lpdc.explain.risk.variation import Variation

_BATCH = 125  # replays whose luck is held at once
_ROUNDING = 1e-4  # steps


@dataclass(frozen=True, eq=False)
class Replays:
    """One row for each replay. Times are real numbers of steps."""

    problem: Problem
    plan: Plan
    finish: Floats  # by task; infinite if it is unfinished well after the horizon
    reached: Floats  # by goal, then by team goal: the efficiency of the last one who counts
    last_worked: Floats  # by worker

    @cached_property
    def finish_step(self) -> Floats:
        """Work that is never finished counts as ending just after the replay."""
        steps = np.maximum(np.ceil(self.finish - _ROUNDING), 1)
        return np.where(np.isinf(steps), replayed_steps(self.problem) + 1, steps)

    @cached_property
    def due(self) -> Floats:
        return np.minimum(self.problem.tasks.due, self.problem.steps).astype(float)

    @cached_property
    def task_chance(self) -> Floats:
        return np.asarray((self.finish_step <= self.due).mean(axis=0))

    @cached_property
    def wanted(self) -> Floats:
        """By goal, then by team goal: the efficiency."""
        return np.array([g.efficiency for g in self.problem.all_goals])

    @cached_property
    def goal_chance(self) -> Floats:
        return np.asarray((self.reached >= self.wanted - TOLERANCE).mean(axis=0))

    def finish_with(self, chance: Floats | float) -> Ints:
        """By task: the first step by whose end it is finished with this chance."""
        return _least_with(self.finish_step, chance).astype(np.int64)

    def time_with(self, chance: Floats | float) -> Floats:
        """The same, without rounding up to a step's end."""
        return _least_with(np.minimum(self.finish, self.finish_step), chance)

    def reached_with(self, chance: Floats | float) -> Floats:
        """By goal: the highest efficiency that is reached with this chance."""
        return -_least_with(-self.reached, chance)

    @cached_property
    def late_costs(self) -> Floats:
        """By task: the mean over the replays."""
        price = self.problem.tasks.late_cost
        late = periods_late(self.problem, self.finish_step).mean(axis=0)
        return np.asarray(np.where(np.isinf(price), 0.0, price) * late)

    @cached_property
    def expected_cost(self) -> float:
        """The plan's cost with late costs, and contracts that must run on, at their means."""
        problem, cost = self.problem, self.plan.cost(self.problem)
        total = cost.total - cost.lateness + float(self.late_costs.sum())
        for worker, _, last in self.plan.contracts:
            needed = np.ceil((self.last_worked[:, worker] - _ROUNDING) / problem.slots)
            total += problem.workers.period_cost[worker] * np.maximum(needed - last, 0).mean()
        return float(total)


def _least_with(values: Floats, chance: Floats | float) -> Floats:
    """By column: the least value that this share of the rows do not exceed."""
    row = np.maximum(np.ceil(np.asarray(chance) * len(values) - 1e-9).astype(int) - 1, 0)
    return np.asarray(np.sort(values, axis=0)[row, np.arange(values.shape[1])])


def replay(
    problem: Problem,
    plan: Plan,
    variation: Variation,
    count: int,
    seed: list[int],
    threads: int = 1,
) -> Replays:
    """The same seed gives the same replays on any number of threads."""
    told = instructions(problem, plan, variation)
    sizes = (len(problem.tasks), len(told.checks), len(problem.workers))
    outcomes = Outcomes(*(np.zeros((count, size)) for size in sizes))

    def run_batch(first: int) -> None:
        rows = Outcomes(*(array[first : first + _BATCH] for array in outcomes))
        luck = variation.draw(problem, told, len(rows.finish), [*seed, first])
        run_replays(_shop(told, luck, rows))

    with ThreadPoolExecutor(threads, "lpdc-replay") as pool:
        list(pool.map(run_batch, range(0, count, _BATCH)))
    reached = _reached(problem, outcomes.efficiency)
    return Replays(problem, plan, outcomes.finish, reached, outcomes.last_worked)


def _shop(told: Instructions, luck: Luck, outcomes: Outcomes) -> Shop:
    fields = told._asdict() | luck._asdict() | outcomes._asdict()
    for name in ("tasks", "workers", "aptitudes", "equipment"):
        fields[name] = np.stack([fields[name]] * 2).astype(fields[name].dtype)
    leaves = 1 << max(len(told.workers) - 1, 0).bit_length()
    return Shop(
        **fields,
        replay=np.zeros(1, np.int64),
        alarms=np.full(2 * leaves, np.inf),
        news=np.zeros(2 * len(told.tasks) + 1, np.int64),
    )


def _reached(problem: Problem, efficiency: Floats) -> Floats:
    """A team goal for three is met as far as its third best worker meets it."""
    goals = goal_candidates(problem)
    reached = np.zeros((len(efficiency), len(goals)))
    ends = accumulate(len(workers) for _, workers in goals)
    for column, ((goal, workers), end) in enumerate(zip(goals, ends, strict=True)):
        wanted = goal.workers if isinstance(goal, TeamGoal) else 1
        if wanted <= len(workers):
            reached[:, column] = np.sort(efficiency[:, end - len(workers) : end])[:, -wanted]
    return reached
