"""A plan played through many times at once, each time with other curves and other luck.

People keep to the schedule. Work that falls behind stays with whoever last had the task, and
successors wait for it. Suppliers take their stated time. Arrays have one column for each replay.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lpdc.domain import IDLE, Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Bools, Floats, Ints
from lpdc.learning import Uncertainty


@dataclass(frozen=True, eq=False)
class Replays:
    finish: Floats  # task x replay; infinite if unfinished at the end of the horizon
    goal_efficiency: Floats  # goal x replay


class _Learners:
    """The experience of each worker in each skill that the plan or a goal gives them."""

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        uncertainty: Mapping[int, Uncertainty],
        replays: int,
        rng: np.random.Generator,
    ) -> None:
        self.problem, self.uncertainty = problem, uncertainty
        used = np.zeros(problem.experience.shape, dtype=bool)
        used[plan.worker, problem.tasks.skill[plan.task]] = True
        for goal in problem.goals:
            used[goal.worker, goal.skill] = True
        self.worker, self.skill = np.nonzero(used)
        self.pair = np.cumsum(used).reshape(used.shape) - 1
        self.shares = np.zeros((len(problem.skills), len(problem.skills)))
        for source, target, share in problem.transfers:
            self.shares[source, target] = share
        doubt = [
            uncertainty[k].experience_error.get(problem.workers.names[w], 0.0)
            if k in uncertainty
            else 0.0
            for w, k in np.argwhere(used).tolist()
        ]
        spread = np.array(doubt)[:, None] * rng.standard_normal((len(doubt), replays))
        self.own = problem.experience[used][:, None] + spread
        self.moved = np.tile((problem.experience @ self.shares)[used][:, None], replays)
        self.draw = {k: rng.integers(len(u.draws), size=replays) for k, u in uncertainty.items()}

    def efficiency(self, worker: Ints, skill: Ints) -> Floats:
        pair = self.pair[worker, skill]
        cap = self.problem.skills.transfer_cap[skill, None]
        values = self.own[pair] + np.minimum(self.moved[pair], cap)
        for k in np.unique(skill).tolist():
            rows = skill == k
            if k in self.uncertainty:
                values[rows] = self.uncertainty[k].drawn_at(self.draw[k], values[rows])
            else:
                values[rows] = self.problem.skills.curves[k].at(values[rows])
        return values

    def learn(self, worker: int, skill: int, work: Floats) -> None:
        self.own[self.pair[worker, skill]] += work
        helped = np.flatnonzero((self.worker == worker) & (self.shares[skill, self.skill] > 0))
        self.moved[helped] += self.shares[skill, self.skill[helped], None] * work


class _Orders:
    """What the plan tells people to do, as task x period arrays."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        shape = (len(problem.tasks), problem.periods)
        slot = (plan.task, plan.period - 1)
        work = np.zeros(shape)
        work[slot] = plan.work
        self.volume = work.sum(axis=1)
        self.owner = np.full(shape, IDLE)
        self.owner[slot] = plan.worker
        for column in range(1, problem.periods):
            gap = self.owner[:, column] == IDLE
            self.owner[gap, column] = self.owner[gap, column - 1]
        # Whoever is planned below capacity leaves the rest on purpose, and does not run ahead.
        self.to_leave = self.volume[:, None] - work.cumsum(axis=1)
        full = _at_capacity(problem, plan)
        self.to_leave[plan.task[full], plan.period[full] - 1] = 0.0
        self.paused = (work == 0) & (self.to_leave > TOLERANCE * self.volume[:, None])
        for worker, _, last in plan.contracts:
            gone = self.paused & (self.owner == worker) & (np.arange(problem.periods) >= last)
            self.owner[gone] = IDLE
        self.latest_finish = _latest_finishes(problem, plan)

    def by_urgency(self, tasks: Ints, column: int) -> Ints:
        return tasks[np.lexsort((self.latest_finish[tasks], self.paused[tasks, column]))]


def _at_capacity(problem: Problem, plan: Plan) -> Bools:
    """For each row of the schedule: does it use all the hours, by the plan's own curves?"""
    experience = problem.experience.copy()
    capacity = problem.hours[plan.worker, plan.period - 1]
    for period in np.unique(plan.period):
        rows = plan.period == period
        pair = plan.worker[rows], problem.tasks.skill[plan.task[rows]]
        capacity[rows] *= problem.efficiency(experience)[pair]
        experience[pair] += plan.work[rows]
    return plan.work >= capacity * (1 - 1e-3)


def _latest_finishes(problem: Problem, plan: Plan) -> Ints:
    """Due dates pushed back through the precedences, at the plan's own pace."""
    start = plan.finish.copy()
    np.minimum.at(start, plan.task, plan.period)
    latest = np.minimum(problem.tasks.due, problem.periods)
    for before, after, lag in sorted(problem.precedences, key=lambda p: -plan.finish[p.successor]):
        length = plan.finish[after] - start[after] + 1
        latest[before] = min(latest[before], latest[after] - length - lag)
    return latest


def replay(
    problem: Problem,
    plan: Plan,
    uncertainty: Mapping[int, Uncertainty],
    assumed_noise: float,
    replays: int,
    seed: int = 0,
) -> Replays:
    """A skill that `uncertainty` leaves out keeps the problem's curve, with `assumed_noise`."""
    rng = np.random.default_rng(seed)
    tasks = problem.tasks
    learners, orders = _Learners(problem, plan, uncertainty, replays, rng), _Orders(problem, plan)
    noise = np.full(len(problem.skills), assumed_noise)
    for skill, measured in uncertainty.items():
        noise[skill] = measured.noise_over(problem.hours_per_period)
    lead = np.maximum(np.ceil(plan.outsourced_share * tasks.outsource_periods - TOLERANCE), 1)
    left = np.tile(orders.volume[:, None], replays)
    finish = np.full(left.shape, np.inf)
    crumb = TOLERANCE * (tasks.volume[:, None] + problem.hours_per_period)
    learner, taught, goal_due = _goals(problem)
    reached = learners.efficiency(learner, taught)
    for column in range(problem.periods):
        period, release = column + 1, _releases(problem, finish)
        behind = (left > orders.to_leave[:, [column]] + crumb) & (release <= period)
        active = np.flatnonzero(behind.any(axis=1) & (orders.owner[:, column] != IDLE))
        active = orders.by_urgency(active, column)
        workers, skills = orders.owner[active, column], tasks.skill[active]
        luck = 1 + noise[skills, None] * rng.standard_normal((len(active), replays))
        rates = learners.efficiency(workers, skills) * np.maximum(luck, 0.05)
        hours = np.tile(problem.hours[:, [column]], replays)
        for task, worker, skill, rate in zip(active, workers, skills, rates, strict=True):
            wanted = (left[task] - orders.to_leave[task, column]) * behind[task]
            work = np.minimum(wanted, hours[worker] * rate)
            hours[worker] -= work / rate
            left[task] -= work
            learners.learn(worker, skill, work)
        back = np.maximum(release + lead[:, None] - 1, tasks.earliest_finish[:, None])
        finish[(left <= crumb) & (back <= period) & np.isinf(finish)] = period
        judged = goal_due == period
        reached[judged] = learners.efficiency(learner[judged], taught[judged])
    return Replays(finish, reached)


def _goals(problem: Problem) -> Ints:
    """The workers, the skills and the periods at whose end the goals are judged."""
    last = problem.periods
    rows = [(g.worker, g.skill, last if g.due is None else min(g.due, last)) for g in problem.goals]
    return np.array(rows, dtype=np.int64).reshape(-1, 3).T


def _releases(problem: Problem, finish: Floats) -> Floats:
    release = np.tile(problem.tasks.ready[:, None].astype(float), finish.shape[1])
    for before, after, lag in problem.precedences:
        np.maximum(release[after], finish[before] + (1 + lag), out=release[after])
    return release
