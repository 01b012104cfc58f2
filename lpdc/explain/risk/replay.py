"""A plan played through many times at once, each time with other curves and other luck.

People keep to the schedule. Work that falls behind stays with whoever last had the task, and
successors wait for it. Suppliers take their stated time. Arrays have one column for each replay.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from lpdc.domain import IDLE, Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Bools, Floats, Ints
from lpdc.domain.experience import Experience, row_capacities
from lpdc.domain.timing import limits, plan_timing, pull_back, supplier_time
from lpdc.learning import Uncertainty


@dataclass(frozen=True, eq=False)
class Replays:
    finish: Floats  # task x replay; infinite if unfinished at the end of the horizon
    goal_efficiency: Floats  # goal x replay


class _Learners:
    """Experience as it grows, with each replay's own draw of the curves and starting points."""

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
        self.experience, self.pair = Experience(problem), np.cumsum(used).reshape(used.shape) - 1
        doubt = [
            uncertainty[k].experience_error.get(problem.workers.names[w], 0.0)
            if k in uncertainty
            else 0.0
            for w, k in np.argwhere(used).tolist()
        ]
        self.error = np.array(doubt)[:, None] * rng.standard_normal((len(doubt), replays))
        self.draw = {k: rng.integers(len(u.draws), size=replays) for k, u in uncertainty.items()}

    def efficiency(self, worker: Ints, skill: Ints) -> Floats:
        values = self.error[self.pair[worker, skill]]
        for row, pair in enumerate(zip(worker.tolist(), skill.tolist(), strict=True)):
            values[row] += self.experience.effective(*pair)
        for k in np.unique(skill).tolist():
            rows = skill == k
            if k in self.uncertainty:
                values[rows] = self.uncertainty[k].drawn_at(self.draw[k], values[rows])
            else:
                values[rows] = self.problem.skills.curves[k].at(values[rows])
        return values


class _Instructions:
    """What the plan tells people to do, as task x period arrays."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        shape = (len(problem.tasks), problem.periods)
        cell = (plan.task, plan.step - 1)
        work = np.zeros(shape)
        work[cell] = plan.work
        self.volume = work.sum(axis=1)
        self.owner = np.full(shape, IDLE)
        self.owner[cell] = plan.worker
        for column in range(1, problem.periods):
            gap = self.owner[:, column] == IDLE
            self.owner[gap, column] = self.owner[gap, column - 1]
        # Whoever is planned below capacity leaves the rest on purpose, and does not run ahead.
        self.to_leave = self.volume[:, None] - work.cumsum(axis=1)
        full = plan.work >= row_capacities(problem, plan) * (1 - 1e-3)
        self.to_leave[plan.task[full], plan.step[full] - 1] = 0.0
        self.paused = (work == 0) & (self.to_leave > TOLERANCE * self.volume[:, None])
        for contract in plan.contracts:
            ended = np.arange(problem.periods) >= contract.last
            gone = self.paused & (self.owner == contract.worker) & ended
            self.owner[gone] = IDLE
        self.latest_finish = _latest_finishes(problem, plan)

    def by_urgency(self, tasks: Ints, column: int) -> Ints:
        return tasks[np.lexsort((self.latest_finish[tasks], self.paused[tasks, column]))]


def _latest_finishes(problem: Problem, plan: Plan) -> Ints:
    """Due dates pushed back through the precedences, at the plan's own pace."""
    length = plan.finish - plan_timing(problem, plan).start
    due = np.minimum(problem.tasks.due, problem.periods)
    return pull_back(problem, due, lambda task, finish: finish - length[task])[1]


class _Times:
    """Task x replay, and infinite until known."""

    def __init__(self, problem: Problem, replays: int) -> None:
        self._problem = problem
        times = np.full((4, len(problem.tasks), replays), np.inf)
        self.release, self.soonest_finish, self.start, self.finish = times
        self._update(range(len(problem.tasks)))

    def record(self, period: int, started: Bools, finished: Bools) -> None:
        started, finished = started & np.isinf(self.start), finished & np.isinf(self.finish)
        self.start[started], self.finish[finished] = period, period
        changed = np.flatnonzero((started | finished).any(axis=1))
        self._update({link.successor for j in changed for link in self._problem.links_from[j]})

    def _update(self, tasks: Iterable[int]) -> None:
        for task in tasks:
            allowed = limits(self._problem, task, self.start, self.finish)
            self.release[task], self.soonest_finish[task] = allowed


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
    learners, told = (
        _Learners(problem, plan, uncertainty, replays, rng),
        _Instructions(problem, plan),
    )
    noise = np.full(len(problem.skills), assumed_noise)
    for skill, measured in uncertainty.items():
        noise[skill] = measured.noise_over(problem.hours_per_period)
    lead = supplier_time(problem, plan.outsourced_share)[:, None]
    bought = plan.outsourced_share[:, None] > 0
    left = np.tile(told.volume[:, None], replays)
    times = _Times(problem, replays)
    crumb = TOLERANCE * (tasks.volume[:, None] + problem.hours_per_period)
    learner, taught, goal_due = _goals(problem)
    reached = learners.efficiency(learner, taught)
    for column in range(problem.periods):
        period, release = column + 1, times.release
        behind = (left > told.to_leave[:, [column]] + crumb) & (release <= period)
        active = np.flatnonzero(behind.any(axis=1) & (told.owner[:, column] != IDLE))
        active = told.by_urgency(active, column)
        workers, skills = told.owner[active, column], tasks.skill[active]
        luck = 1 + noise[skills, None] * rng.standard_normal((len(active), replays))
        rates = learners.efficiency(workers, skills) * np.maximum(luck, 0.05)
        hours = np.tile(problem.hours[:, [column]], replays)
        for task, worker, skill, rate in zip(active, workers, skills, rates, strict=True):
            wanted = (left[task] - told.to_leave[task, column]) * behind[task]
            work = np.minimum(wanted, hours[worker] * rate)
            hours[worker] -= work / rate
            left[task] -= work
            learners.experience.gain(worker, skill, work)
        started = (left < told.volume[:, None]) | (bought & (release <= period))
        back = np.maximum(release + lead - 1, times.soonest_finish)
        times.record(period, started, (left <= crumb) & (back <= period))
        judged = goal_due == period
        reached[judged] = learners.efficiency(learner[judged], taught[judged])
    return Replays(times.finish, reached)


def _goals(problem: Problem) -> Ints:
    """The workers, the skills and the periods at whose end the goals are judged."""
    last = problem.periods
    rows = [(g.worker, g.skill, last if g.due is None else min(g.due, last)) for g in problem.goals]
    return np.array(rows, dtype=np.int64).reshape(-1, 3).T
