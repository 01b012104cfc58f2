"""A simulated workplace that carries out plans hour by hour. It shares no code with the replay.

Tasks are larger or smaller than their estimates, and people have good and bad days. Each hour a
foreman hands out the work: first what the plan wants by now, the most urgent first, and then
whatever can be begun early.
"""

import math
import zlib
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lpdc.domain import LinkKind, Plan, Problem

SIZE_ERROR = 0.1  # relative standard deviation of a task's true size
HOURS_A_DAY, HOURS_A_PERIOD = 8, 40
NOTHING, SLIVER_HOURS = 1e-6, 0.5


class Record(NamedTuple):
    day: int  # working days since the workplace opened
    worker: str
    task: str
    skill: str


@dataclass
class _Job:
    """One task of the plan in hand. Times are in periods since the workplace opened."""

    number: int
    name: str
    left: float  # the staff's work
    to_send: float  # share
    urgency: float
    steps: list[tuple[int, list[int], float]] = field(default_factory=list)  # crew, work after
    release: float | None = None

    def next_step(self, now: int) -> tuple[int, list[int]]:
        """The crew that the plan has on it now, or else the one whose work is next."""
        while self.left <= self.steps[0][2] + NOTHING or (
            len(self.steps) > 1 and self.steps[1][0] <= now
        ):
            del self.steps[0]
        return self.steps[0][:2]


class Workplace:
    """Keeps its own books. `truth` gives the curves, and the experience on the first day."""

    def __init__(self, truth: Problem, seed: int, daily_noise: float) -> None:
        self._truth, self._seed, self._noise = truth, seed, daily_noise
        self._experience = truth.experience.copy()
        self._sizes: dict[str, float] = {}
        self._last_work: dict[str, float] = {}
        self._jobs: list[_Job] = []
        self._hired: set[int] = set()
        self.period, self.spent = 0, 0.0
        self.done: Counter[str] = Counter()  # standard hours
        self.bought: Counter[str] = Counter()
        self.start: dict[str, float] = {}
        self.delivery: dict[str, float] = {}
        self.finish: dict[str, float] = {}
        self.log: dict[Record, np.ndarray] = defaultdict(lambda: np.zeros(2))  # hours, output

    def _factors(self, deviation: float, count: int, *key: int) -> np.ndarray:
        """They depend on the key alone, so that rival plans meet the same luck."""
        shape = deviation**-2
        return np.random.default_rng([self._seed, *key]).gamma(shape, 1 / shape, count)

    def follow(self, problem: Problem, plan: Plan, periods: int | None = None) -> None:
        """A plan that begins now: for so many periods, or until all its tasks are finished."""
        for job in self._jobs:  # a planner takes a sliver that is left for rounding
            if job.name not in problem.tasks.names and job.left < SLIVER_HOURS:
                self.finish.setdefault(job.name, self.period)
        self._problem, self._plan, self._opened = problem, plan, self.period
        self._hours = problem.hours + plan.overtime_grid(problem)
        for worker in np.flatnonzero(problem.workers.temporary):
            first = min((c.first for c in plan.contracts if c.worker == worker), default=math.inf)
            self._hours[worker, : min((first - 1) * problem.slots, problem.steps)] = 0
        self._jobs = _jobs(problem, plan)
        for job in self._jobs:
            if job.name not in self._sizes:
                key = zlib.crc32(job.name.encode())
                self._sizes[job.name] = self._factors(SIZE_ERROR, 1, 0, key)[0]
        for _ in range(periods or 3 * problem.periods):
            if periods or any(job.name not in self.finish for job in self._jobs):
                self._work_a_period()

    def _work_a_period(self) -> None:
        problem, passed = self._problem, self.period - self._opened
        ticks = problem.slots * math.ceil(HOURS_A_PERIOD / problem.slots)
        day, came = -1, set[int]()
        for tick in range(ticks):
            now, step = (
                self.period + tick / ticks,
                passed * problem.slots + tick * problem.slots // ticks,
            )
            if (today := int(now * HOURS_A_PERIOD / HOURS_A_DAY + NOTHING)) != day:
                day, luck = today, self._factors(self._noise, len(problem.workers), 1, today)
                speed = self._truth.efficiency(self._experience) * luck[:, None]
            hours = problem.workers.hours_per_period / ticks
            if step < problem.steps:
                hours = self._hours[:, step] * problem.slots / ticks
            self._keep_books(now)
            for job, crew in self._hand_out(now, step + 1, hours):
                self._work(job, crew, hours, speed, day, now, 1 / ticks)
                came.update(crew)
        self.period += 1
        self._keep_books(self.period)
        self._experience *= self._truth.skills.retention
        self._pay(passed + 1, came)

    def _keep_books(self, now: float) -> None:
        """Release tasks, send orders and note finishes."""
        problem, tasks = self._problem, self._problem.tasks
        for job in self._jobs:
            if job.name in self.finish or (job.release is not None and job.left > NOTHING):
                continue
            ready = self._opened + (tasks.ready[job.number] - 1) / problem.slots
            release, end = [ready], [self._last_work.get(job.name, 0.0)]
            for before, _, lag, kind in problem.links_to[job.number]:
                event = self.start if kind == LinkKind.SS else self.finish
                time = event.get(tasks.names[before], math.inf) + lag / problem.slots
                (end if kind == LinkKind.FF else release).append(time)
            if job.release is None and max(release) <= now + NOTHING:
                job.release = max(release)
                self._send(job)
            end.append(self.delivery.get(job.name, 0.0))
            if job.release is not None and job.left <= NOTHING and max(end) <= now + NOTHING:
                self.finish[job.name] = max(end)

    def _send(self, job: _Job) -> None:
        tasks, task = self._problem.tasks, job.number
        if job.to_send and not (tasks.must_outsource[task] and job.name in self.delivery):
            back = job.release + job.to_send * tasks.outsource_periods[task]
            self.delivery[job.name] = max(back, self.delivery.get(job.name, 0.0))
            self.start.setdefault(job.name, job.release)
            self.bought[job.name] += job.to_send * tasks.volume[task]
            self.spent += job.to_send * tasks.outsource_cost[task]

    def _hand_out(self, now: float, step: int, hours: np.ndarray) -> list[tuple[_Job, list[int]]]:
        problem, queue = self._problem, []
        for job in self._jobs:
            if job.release is not None and job.left > NOTHING:
                planned, crew = job.next_step(step)
                queue.append((max(planned, step), job.urgency, job.number, job, crew))
        free, equipment, given = (
            set(np.flatnonzero(hours).tolist()),
            problem.equipment.count.copy(),
            [],
        )
        for planned, _, task, job, crew in sorted(queue):
            here = [worker for worker in crew if worker in free]
            if len(here) < (len(crew) if planned > step else problem.tasks.min_workers[task]):
                continue
            needs = [need for need in problem.needs if need.task == task]
            led = not all(problem.supervised[w, problem.tasks.skill[task]] for w in here)
            if led and all(equipment[need.equipment] >= need.units for need in needs):
                for need in needs:
                    equipment[need.equipment] -= need.units
                free -= set(here)
                given.append((job, here))
        return given

    def _work(
        self,
        job: _Job,
        crew: list[int],
        hours: np.ndarray,
        speed: np.ndarray,
        day: int,
        now: float,
        length: float,
    ) -> None:
        problem = self._problem
        skill = problem.tasks.skill[job.number]
        outputs = [hours[w] * speed[w, skill] / self._sizes[job.name] for w in crew]
        used = min(job.left / sum(outputs), 1.0)
        for worker, output in zip(crew, outputs, strict=True):
            self._experience[worker, skill] += used * output
            who, what = problem.workers.names[worker], problem.skills.names[skill]
            self.log[Record(day, who, job.name, what)] += used * hours[worker], used * output
            self.spent += hours[worker] * problem.workers.hourly_cost[worker]
        job.left -= used * sum(outputs)
        self.done[job.name] += used * sum(outputs)
        self.start.setdefault(job.name, now)
        self._last_work[job.name] = now + used * length

    def _pay(self, period: int, came: set[int]) -> None:
        """A temporary worker who stays on to finish something is paid for the whole period."""
        problem, plan, workers = self._problem, self._plan, self._problem.workers
        engaged = {worker for worker, first, last in plan.contracts if first <= period <= last}
        engaged |= {worker for worker in came if workers.temporary[worker]}
        self.spent += sum(workers.hire_cost[worker] for worker in engaged - self._hired)
        self.spent += sum(workers.period_cost[worker] for worker in engaged)
        self.spent += plan.overtime_pay(problem)[problem.period_of(plan.step) == period].sum()
        self._hired = engaged


def _jobs(problem: Problem, plan: Plan) -> list[_Job]:
    """Predecessors first. A task is as urgent as its own date, or the start of what follows it."""
    jobs, latest_start = [], {}
    for task in reversed(problem.task_order):
        rows = np.flatnonzero(plan.task == task)
        steps, share = np.unique(plan.step[rows]).tolist(), plan.outsourced_share[task]
        due = max(min(problem.tasks.due[task], problem.steps), plan.finish[task])
        due = min([due, *(latest_start[link.successor] for link in problem.links_from[task])])
        latest_start[task] = due - max(len(steps), share * problem.supplier_steps[task])
        job = _Job(task, problem.tasks.names[task], plan.work[rows].sum(), share, due)
        for step in steps:
            crew, later = rows[plan.step[rows] == step], rows[plan.step[rows] > step]
            job.steps.append((step, plan.worker[crew].tolist(), plan.work[later].sum()))
        jobs.append(job)
    return jobs[::-1]
