"""What no plan can beat: the best efficiencies, and the time windows that follow from them."""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lpdc.domain import Outsourcing, Problem
from lpdc.domain.arrays import TOLERANCE, Bools, Floats, Ints
from lpdc.domain.curve import effective_experience
from lpdc.domain.problem import whole_steps
from lpdc.domain.timing import pull_back, push_forward

SLACK = 1e-7  # relative; keeps rounding from ruling out a task that just fits


class Windows(NamedTuple):
    """By task, in steps. A task that cannot end in time has `earliest_finish > latest_finish`."""

    release: Ints  # the earliest
    earliest_finish: Ints
    latest_finish: Ints
    shortest: Ints  # steps from release to finish, both counted, by any means
    staff_span: Ints  # the same for the staff alone; above the horizon if they cannot do it
    assignments: Ints  # the fewest worker-steps in which they can do it

    @property
    def impossible(self) -> Bools:
        return self.earliest_finish > self.latest_finish


class CurveTable:
    """All curves as arrays, skill x piece. A curve is the least of its pieces."""

    def __init__(self, problem: Problem) -> None:
        curves = problem.skills.curves
        width = max((len(curve.experience) for curve in curves), default=1)
        self.ceiling = np.array([curve.ceiling for curve in curves], dtype=float)
        self.intercept = np.repeat(self.ceiling[:, None], width, axis=1)
        self.slope = np.zeros_like(self.intercept)
        for skill, curve in enumerate(curves):
            for piece, line in enumerate(curve.rising_pieces()):
                self.intercept[skill, piece], self.slope[skill, piece] = line

    def at(self, skill: Ints, experience: Floats) -> Floats:
        """Efficiency at the given effective experience; the arguments broadcast."""
        efficiency = self.ceiling[skill]
        for intercept, slope in zip(self.intercept.T, self.slope.T, strict=True):
            efficiency = np.minimum(efficiency, intercept[skill] + slope[skill] * experience)
        return efficiency


def transfer_shares(problem: Problem) -> sparse.csr_array:
    """To skill x from skill."""
    source, target, share = np.array(problem.transfers, dtype=float).reshape(-1, 3).T
    shape = (len(problem.skills),) * 2
    return sparse.csr_array((share, (target.astype(int), source.astype(int))), shape=shape)


def retention_of_transfer(problem: Problem) -> Floats:
    """By skill: at most this share of what has transferred to it outlasts the end of a period."""
    sources = (transfer_shares(problem) > 0) * problem.skills.retention
    return np.asarray(sources.max(axis=1).toarray())


def staff_volume(problem: Problem) -> Floats:
    """By skill: the most work that there is for the staff."""
    tasks = problem.tasks
    volume = np.bincount(tasks.skill, tasks.volume * ~tasks.must_outsource, len(problem.skills))
    return volume.astype(float)


def open_steps(problem: Problem, first: Ints, last: Ints) -> Bools:
    """Task x step: whether the staff may work on it, given each task's first and last step."""
    step = np.arange(1, problem.steps + 1)
    inside = (first[:, None] <= step) & (step <= last[:, None])
    return inside & ~problem.tasks.must_outsource[:, None]


def skills_with_work(problem: Problem, first: Ints, last: Ints) -> Bools:
    """Skill x step: whether any of its tasks is open, as in `open_steps`."""
    first, end = np.clip(first - 1, 0, problem.steps), np.clip(last, 0, problem.steps)
    tasks = np.flatnonzero((first < end) & ~problem.tasks.must_outsource)
    change = np.zeros((len(problem.skills), problem.steps + 1), dtype=np.int64)
    np.add.at(change, (problem.tasks.skill[tasks], first[tasks]), 1)
    np.add.at(change, (problem.tasks.skill[tasks], end[tasks]), -1)
    return np.cumsum(change, axis=1)[:, :-1] > 0


def most_hours(problem: Problem) -> Floats:
    """Worker x step, overtime included."""
    return problem.hours + problem.overtime


def best_efficiencies(problem: Problem, has_work: Bools, workers: Ints) -> Iterator[Floats]:
    """Worker x skill ceilings on efficiency, pace included, before each step and after the last.

    Each skill is treated as if the worker gave every step to whatever teaches it most.
    """
    curves, shares = CurveTable(problem), transfer_shares(problem)
    skills, cap = np.arange(len(problem.skills)), problem.skills.transfer_cap
    taught, retention = np.flatnonzero(np.diff(shares.indptr)), problem.skills.retention
    hours, pace = most_hours(problem)[workers], problem.pace[workers]
    own, qualified = problem.experience[workers], problem.qualified[workers]
    moved = own @ shares.T
    most_own = own + staff_volume(problem)
    effective = effective_experience(own, moved, cap)
    for column in range(problem.steps):
        efficiency = pace * curves.at(skills, effective)
        yield efficiency
        work = efficiency * hours[:, column, None] * (qualified & has_work[:, column])
        transferred = np.zeros_like(work)
        transfers = work[:, shares.indices] * shares.data
        transferred[:, taught] = np.maximum.reduceat(transfers, shares.indptr[taught], axis=1)
        own = np.minimum(own + work, most_own)
        if problem.slot_of(column + 1) == problem.slots:
            own *= retention
        moved = np.minimum(moved + transferred, own @ shares.T)
        effective += np.maximum(work, transferred)
        effective = np.minimum(effective, effective_experience(own, moved, cap))
    yield pace * curves.at(skills, effective)


def best_final_efficiency(problem: Problem, period: int | None = None) -> Floats:
    """Worker x skill: no plan is above it when the period ends, even one without due dates.

    The default is the last period. Where skills fade, an earlier one can have more.
    """
    last = np.full(len(problem.tasks), problem.steps)
    has_work = skills_with_work(problem, problem.tasks.ready, last)
    efficiencies = best_efficiencies(problem, has_work, np.arange(len(problem.workers)))
    steps = problem.steps if period is None else problem.last_step(period)
    return next(islice(efficiencies, steps, None))


def time_windows(problem: Problem) -> Windows:
    """Push ready and due dates through the links, with every task at its quickest."""
    quickest, horizon = Quickest(problem), problem.steps

    def place(task: int, release: int, soonest: int) -> tuple[int, int]:
        head_start = max(1 - release, 0)  # a supplier may have begun before step 1
        finish = quickest.finishes(task, np.array(min(max(release, 1), horizon))) - head_start
        return release, max(int(finish), soonest, 1)

    def latest_release(task: int, finish: int) -> int:
        releases = np.arange(max(release[task], 1), min(finish, horizon) + 1)
        in_time = int(np.count_nonzero(quickest.finishes(task, releases) <= finish))
        return max(int(release[task]), 1) - 1 + in_time

    release, _, earliest = push_forward(problem, place)
    _, latest = pull_back(problem, problem.deadline, latest_release)
    lengths = [
        quickest.least_lengths(task, max(first, 1), min(max(last, 0), horizon))
        for task, (first, last) in enumerate(zip(release.tolist(), latest.tolist(), strict=True))
    ]
    shortest, staff_span, assignments = np.array(lengths, dtype=np.int64).reshape(-1, 3).T
    shortest = np.where((release < 1) | (earliest > latest), 1, shortest)
    return Windows(release, earliest, latest, shortest, staff_span, assignments)


class Quickest:
    """How soon a task can end if it always gets the best crew that there can be."""

    def __init__(self, problem: Problem, *, learning_at_once: bool = False) -> None:
        """With `learning_at_once`, what is learnt in a step counts in that step already."""
        self._problem, tasks = problem, problem.tasks
        equipped = np.ones(len(tasks), dtype=bool)
        for task, equipment, units in problem.needs:
            equipped[task] &= units <= problem.equipment.count[equipment]
        traits = np.array([tasks.skill, tasks.min_workers, tasks.max_workers * equipped])
        crews, self._crew = np.unique(traits, axis=1, return_inverse=True)
        self._output, self._best_member = _best_output(problem, learning_at_once, *crews)
        self._done = np.pad(np.cumsum(self._output, axis=1), ((0, 0), (1, 0)))  # by end of step
        self._volume = tasks.volume * (1 - SLACK)
        self._delivery = np.maximum(whole_steps(problem.supplier_steps), 1)

    def work_by_step(self, task: int) -> Floats:
        """The most that its staff can have done by the end of each step, from step 0."""
        return np.asarray(self._done[self._crew[task]])

    def staff_finishes(self, task: int, releases: Ints) -> Ints:
        """For each of these releases within the horizon. One step past it says "too late"."""
        done = self._done[self._crew[task]]
        return np.asarray(done.searchsorted(done[releases - 1] + self._volume[task]))

    def finishes(self, task: int, releases: Ints) -> Ints:
        """As `staff_finishes`, with the supplier's help."""
        tasks = self._problem.tasks
        delivered = releases + self._delivery[task] - 1
        if tasks.must_outsource[task]:
            return np.asarray(delivered)
        kind = int(tasks.outsourcing[task])
        if kind == Outsourcing.NO:
            return self.staff_finishes(task, releases)
        if kind == Outsourcing.WHOLE:
            return np.asarray(np.minimum(self.staff_finishes(task, releases), delivered))
        lead = max(self._problem.supplier_steps[task] - TOLERANCE, 1)
        done = self._done[self._crew[task]] / tasks.volume[task]
        done += np.arange(len(done)) / lead
        return np.asarray(done.searchsorted(done[releases - 1] + 1 - SLACK))

    def least_lengths(self, task: int, first: int, last: int) -> tuple[int, int, int]:
        """The last three fields of `Windows`, for a task that lies within these steps."""
        releases, never = np.arange(first, last + 1), self._problem.steps + 1

        def least_span(ends: Ints) -> int:
            return int((ends - releases + 1)[ends <= last].min(initial=never))

        def fewest_steps(output: Floats) -> int:
            best_first = np.sort(output[self._crew[task], first - 1 : last])[::-1]
            return 1 + int(best_first.cumsum().searchsorted(self._volume[task]))

        assignments = fewest_steps(self._output) * self._problem.tasks.min_workers[task]
        if self._problem.tasks.max_workers[task] > 1:
            best = self._best_member[self._crew[task], first - 1 : last].max(initial=0.0)
            assignments = max(assignments, np.ceil(self._volume[task] / best) if best else 1)
        by_staff = least_span(self.staff_finishes(task, releases))
        return least_span(self.finishes(task, releases)), by_staff, int(assignments)


def _best_output(
    problem: Problem, learning_at_once: bool, skill: Ints, fewest: Ints, most: Ints
) -> tuple[Floats, Floats]:
    """Kind of crew x step: the most work that such a crew can do, and that one member can."""
    has_work = skills_with_work(problem, problem.tasks.ready, problem.deadline)
    efficiencies = best_efficiencies(problem, has_work, np.arange(len(problem.workers)))
    if learning_at_once:
        efficiencies = (np.maximum(*pair) for pair in pairwise(efficiencies))
    hours, may_lead = most_hours(problem), problem.qualified & ~problem.supervised
    by_crew, by_member = np.zeros((2, len(skill), problem.steps))
    several = np.flatnonzero(most > 1)
    for column, efficiency in zip(range(problem.steps), efficiencies, strict=False):
        work = efficiency * problem.qualified * hours[:, column, None]
        alone = (work * may_lead).max(axis=0, initial=0.0)[skill]
        by_crew[:, column] = by_member[:, column] = alone * (most > 0)
        best_first = -np.sort(-work[:, skill[several]], axis=0)
        can_meet = (alone[several] > 0) & ((best_first > 0).sum(axis=0) >= fewest[several])
        in_crew = np.arange(len(work))[:, None] < most[several]
        by_crew[several, column] = (best_first * in_crew).sum(axis=0) * can_meet
        by_member[several, column] = best_first.max(axis=0, initial=0.0)
    return by_crew, by_member
