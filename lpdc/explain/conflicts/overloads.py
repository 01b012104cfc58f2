"""Tasks that together need more of a team or of an equipment than there is."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpdc.domain.arrays import TOLERANCE, Ints
from lpdc.explain.conflicts.evidence import Cause, Evidence, crew_output
from lpdc.explain.constraints import DueDate, EquipmentCount
from lpdc.wording import listing


class _Overload(NamedTuple):
    tasks: list[int]
    first: int
    last: int
    needed: int
    offered: int


def overloads(facts: Evidence) -> Iterator[Cause]:
    if facts.in_house.any():
        yield from _team_overload(facts)
        yield from _equipment_overloads(facts)


def _team_overload(facts: Evidence) -> Iterator[Cause]:
    """Of the smallest team whose tasks need more steps than its members have."""
    problem, say, able = facts.problem, facts.say, facts.able
    workers, skill = problem.workers, problem.tasks.skill
    longest = (workers.hours_per_period + workers.overtime_hours) / problem.slots
    fastest = (longest[:, None] * facts.best_efficiency).max(axis=0)
    teams = {column.tobytes(): column for column in (*able.T, able.sum(axis=1) > 0)}
    for team in sorted(teams.values(), key=np.count_nonzero):
        theirs = np.flatnonzero(facts.in_house & (able[~team].sum(axis=0) == 0)[skill])
        steps = _rounded_up(problem.tasks.volume[theirs] / fastest[skill[theirs]])
        present = np.count_nonzero(problem.hours[team], axis=0)
        if found := _shortest_overload(facts, theirs, steps, present):
            names = listing(workers.names[worker] for worker in np.flatnonzero(team))
            offered = say.length(found.offered) if problem.slots > 1 else found.offered
            message = (
                f"{_demand(facts, found, 'work')}, but the staff who can do it ({names}) "
                f"have {offered}."
            )
            yield Cause(message, (*map(DueDate, found.tasks), *facts.leaves_until(found.last)))
            return


def _equipment_overloads(facts: Evidence) -> Iterator[Cause]:
    problem, tasks = facts.problem, facts.problem.tasks
    for index, name in enumerate(problem.equipment.names):
        needs = [n for n in problem.needs if n.equipment == index and facts.in_house[n.task]]
        users = np.array([need.task for need in needs], dtype=np.int64)
        fastest = [crew_output(facts.best_output(j), tasks.max_workers[j]).max() for j in users]
        held = _rounded_up(tasks.volume[users] / fastest)
        held *= np.array([need.units for need in needs], dtype=np.int64)
        there = problem.equipment.count[index]
        if found := _shortest_overload(facts, users, held, there * problem.hours.any(axis=0)):
            message = (
                f"{_demand(facts, found, name)}, but its count of {there} gives "
                f"{facts.say.length(found.offered)}."
            )
            dates = map(DueDate, found.tasks)
            yield Cause(message, (EquipmentCount(index), *dates, *facts.leaves_until(found.last)))


def _rounded_up(steps: np.ndarray) -> Ints:
    return np.ceil(steps * (1 - TOLERANCE) - TOLERANCE).astype(np.int64)


def _shortest_overload(
    facts: Evidence, tasks: Ints, demand: Ints, supply: Ints
) -> _Overload | None:
    """The shortest run of steps whose supply is less than the demand of the tasks within it."""
    if not len(tasks):
        return None
    release, deadline = facts.release[tasks], facts.problem.deadline[tasks]
    firsts, row = np.unique(release, return_inverse=True)
    lasts, column = np.unique(deadline, return_inverse=True)
    needed = np.zeros((len(firsts), len(lasts)), dtype=np.int64)
    np.add.at(needed, (row, column), demand)
    needed = needed[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    so_far = np.r_[0, supply.cumsum()]
    offered, length = so_far[lasts] - so_far[firsts - 1, None], lasts - firsts[:, None]
    short = (length >= 0) & (needed > offered)
    if not short.any():
        return None
    at = np.unravel_index(np.where(short, length, length.max() + 1).argmin(), short.shape)
    first, last = int(firsts[at[0]]), int(lasts[at[1]])
    inside = tasks[(release >= first) & (deadline <= last)].tolist()
    return _Overload(inside, first, last, int(needed[at]), int(offered[at]))


def _demand(facts: Evidence, found: _Overload, what: str) -> str:
    names = listing(facts.problem.tasks.names[task] for task in found.tasks)
    when = facts.say.throughout(found.first, found.last)
    return (
        f"{names} may not be outsourced and {'need' if len(found.tasks) > 1 else 'needs'} at least "
        f"{facts.say.length(found.needed)} of {what} {when}"
    )
