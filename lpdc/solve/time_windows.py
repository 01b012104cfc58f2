"""What no plan can beat: the best efficiencies, and the time windows that follow from them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lpdc.domain import Outsourcing, Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.domain.curve import effective_experience
from lpdc.domain.timing import pull_back, push_forward

SLACK = 1e-7  # relative; keeps rounding from ruling out a task that just fits


class Windows(NamedTuple):
    """By task. A task that cannot finish in time has `earliest_finish > latest_finish`."""

    release: Ints  # the earliest
    earliest_finish: Ints
    latest_finish: Ints
    shortest: Ints  # periods from release to finish, both counted, by any means
    staff_span: Ints  # the same for the staff alone; above T if they cannot do it
    staff_periods: Ints  # the fewest that they have to work, which need not be in a row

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


def staff_volume(problem: Problem) -> Floats:
    """By skill: the most work that there is for the staff."""
    tasks = problem.tasks
    volume = np.bincount(tasks.skill, tasks.volume * ~tasks.must_outsource, len(problem.skills))
    return volume.astype(float)


def open_periods(problem: Problem, first: Ints, last: Ints) -> Bools:
    """Task x period: whether the staff may work on it, given each task's first and last period."""
    period = np.arange(1, problem.periods + 1)
    inside = (first[:, None] <= period) & (period <= last[:, None])
    return inside & ~problem.tasks.must_outsource[:, None]


def best_efficiencies(problem: Problem, is_open: Bools, workers: Ints) -> Iterator[Floats]:
    """Worker x skill ceilings on efficiency, before each period and after the last.

    Each skill is treated as if the worker gave every period to whatever teaches it most.
    """
    curves, shares = CurveTable(problem), transfer_shares(problem)
    skills, cap = np.arange(len(problem.skills)), problem.skills.transfer_cap
    taught = np.flatnonzero(np.diff(shares.indptr))
    own = problem.experience[workers]
    moved = own @ shares.T
    most_own = own + staff_volume(problem)
    effective = effective_experience(own, moved, cap)
    for column in range(problem.periods):
        efficiency = curves.at(skills, effective)
        yield efficiency
        has_work = np.bincount(problem.tasks.skill, is_open[:, column], len(skills)) > 0
        work = efficiency * problem.hours[workers, column, None]
        work *= problem.qualified[workers] & has_work
        transferred = np.zeros_like(work)
        transfers = work[:, shares.indices] * shares.data
        transferred[:, taught] = np.maximum.reduceat(transfers, shares.indptr[taught], axis=1)
        own = np.minimum(own + work, most_own)
        moved = np.minimum(moved + transferred, own @ shares.T)
        effective += np.maximum(work, transferred)
        effective = np.minimum(effective, effective_experience(own, moved, cap))
    yield curves.at(skills, effective)


def best_final_efficiency(problem: Problem) -> Floats:
    """Worker x skill: no plan ends above it, even one that ignores the due dates."""
    last = np.full(len(problem.tasks), problem.periods)
    is_open = open_periods(problem, problem.tasks.ready, last)
    for efficiency in best_efficiencies(problem, is_open, np.arange(len(problem.workers))):
        final = efficiency
    return final


def time_windows(problem: Problem) -> Windows:
    """Push ready and due dates through the precedences, with every task at its quickest."""
    tasks, horizon = problem.tasks, problem.periods
    output = _best_output(problem)
    releases = np.arange(1, horizon + 1)
    staff = np.array([_staff_finishes(problem, j, output) for j in range(len(tasks))], dtype=int)
    staff = staff.reshape(len(tasks), horizon)
    finishes = np.empty_like(staff)  # task x release
    for task in range(len(tasks)):
        finishes[task] = _quickest_finishes(problem, task, staff[task], output)

    def at_its_quickest(task: int, release: int, soonest: int) -> tuple[int, int]:
        head_start = max(1 - release, 0)  # a supplier may have begun before period 1
        finish = finishes[task, np.clip(release, 1, horizon) - 1] - head_start
        return release, max(finish, soonest, 1)

    def latest_release(task: int, finish: int) -> int:
        return int(np.count_nonzero(finishes[task] <= finish))

    release, _, earliest = push_forward(problem, at_its_quickest)
    _, latest = pull_back(problem, problem.deadline, latest_release)

    def least_span(ends: Ints) -> Ints:
        usable = (releases >= release[:, None]) & (ends <= latest[:, None])
        return np.min(ends - releases + 1, axis=1, where=usable, initial=horizon + 1)

    shortest = np.where((release < 1) | (earliest > latest), 1, least_span(finishes))
    by_period = np.diff(output)[tasks.skill] * open_periods(problem, release, latest)
    best_first = np.cumsum(-np.sort(-by_period), axis=1)
    worked = 1 + np.count_nonzero(best_first < tasks.volume[:, None] * (1 - SLACK), axis=1)
    return Windows(release, earliest, latest, shortest, least_span(staff), worked)


def _best_output(problem: Problem) -> Floats:
    """Skill x (period + 1): the most that one task can have received by each period's end."""
    is_open = open_periods(problem, problem.tasks.ready, problem.deadline)
    efficiencies = best_efficiencies(problem, is_open, np.arange(len(problem.workers)))
    output = np.zeros((len(problem.skills), problem.periods + 1))
    for period, efficiency in zip(range(1, problem.periods + 1), efficiencies, strict=False):
        work = efficiency * problem.qualified * problem.hours[:, period - 1, None]
        output[:, period] = output[:, period - 1] + work.max(axis=0, initial=0.0)
    return output


def _staff_finishes(problem: Problem, task: int, output: Floats) -> Ints:
    """The staff's earliest finish for each release from 1 to T; T + 1 if they cannot."""
    done = output[problem.tasks.skill[task]]
    return np.searchsorted(done, done[:-1] + problem.tasks.volume[task] * (1 - SLACK))


def _quickest_finishes(problem: Problem, task: int, staff: Ints, output: Floats) -> Ints:
    """As `_staff_finishes`, with the supplier's help."""
    tasks = problem.tasks
    releases = np.arange(1, problem.periods + 1)
    lead = max(int(tasks.outsource_periods[task]), 1)
    if tasks.must_outsource[task]:
        return releases + lead - 1
    if tasks.outsourcing[task] == Outsourcing.NO:
        return staff
    if tasks.outsourcing[task] == Outsourcing.WHOLE:
        # The staff's T + 1 only says "too late", which also holds for a later supplier.
        return np.minimum(staff, releases + lead - 1)
    done = output[tasks.skill[task]] / tasks.volume[task] + np.arange(problem.periods + 1) / lead
    return np.searchsorted(done, done[:-1] + 1 - SLACK)
