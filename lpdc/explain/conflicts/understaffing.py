"""Tasks that lack their crew, a supervisor, one owner with enough hours, or their equipment."""

from collections.abc import Iterator

import numpy as np

from lpdc.domain.arrays import TOLERANCE, Floats
from lpdc.explain.conflicts.evidence import Cause, Evidence, crew_output
from lpdc.explain.constraints import (
    Constraint,
    CrewSize,
    DueDate,
    EquipmentCount,
    OneOwner,
    Qualification,
    Supervision,
)
from lpdc.wording import count, hours


def never_staffed(facts: Evidence) -> Iterator[Cause]:
    """No date and no cancelled absence would help these."""
    problem, say, tasks = facts.problem, facts.say, facts.problem.tasks
    able = facts.able.sum(axis=0)
    supervisors = (facts.able & ~problem.supervised).sum(axis=0)
    for task in np.flatnonzero(facts.in_house).tolist():
        skill = int(tasks.skill[task])
        closed = Qualification(skill)
        others = (closed,) if closed.lifted(problem, problem.periods) else ()
        nobody = f"Nobody can do {tasks.names[task]}: it may not be outsourced, and"
        if not able[skill]:
            yield Cause(f"{nobody} {closed.statement(problem, say)}.", (closed,), task)
        elif able[skill] < tasks.min_workers[task]:
            there = closed.statement(problem, say) if others else f"the staff are {able[skill]}"
            message = f"{CrewSize(task).statement(problem, say)}, and {there}."
            yield Cause(message, (CrewSize(task), *others), task)
        elif not supervisors[skill]:
            rule = Supervision(skill)
            message = f"{nobody} {rule.statement(problem, say)}, but there is none."
            yield Cause(message, (rule, *others), task)
    for task, equipment, units in problem.needs:
        if facts.in_house[task] and units > (there := problem.equipment.count[equipment]):
            name = problem.equipment.names[equipment]
            message = f"{tasks.names[task]} needs {units} of {name}, and the count is {there}."
            yield Cause(message, (EquipmentCount(equipment),), task)


def understaffed(facts: Evidence) -> Iterator[Cause]:
    """Tasks that would fit into their windows but for one staffing rule."""
    problem, tasks = facts.problem, facts.problem.tasks
    trainees = problem.supervised.sum(axis=0)[tasks.skill]
    ruled = (tasks.min_workers > 1) | ~tasks.handover | (trainees > 0)
    in_time = facts.windows.earliest_finish <= problem.deadline
    for task in np.flatnonzero(ruled & in_time & facts.in_house).tolist():
        output = facts.best_output(task)
        for check in (_crew_is_short, _supervisor_is_missing, _owner_lacks_hours):
            if output.size and (found := check(facts, task, output)):
                rule, message = found
                yield Cause(message, (rule, DueDate(task), *facts.leaves), task)
                break


_Finding = tuple[Constraint, str] | None


def _crew_is_short(facts: Evidence, task: int, output: Floats) -> _Finding:
    tasks, present = facts.problem.tasks, np.count_nonzero(output, axis=0)
    complete = present >= tasks.min_workers[task]
    done = crew_output(output, tasks.max_workers[task])[complete].sum()
    if tasks.min_workers[task] == 1 or complete.all() or _suffices(facts, task, done):
        return None
    first = last = int(np.where(complete, -1, present).argmax())
    while last + 1 < len(present) and present[last + 1] == present[first]:
        last += 1
    release = int(facts.release[task])
    there = f"{present[first]} {'is' if present[first] == 1 else 'are'} there"
    message = (
        f"{CrewSize(task).statement(facts.problem, facts.say)}, and {there} "
        f"{facts.say.throughout(release + first, release + last)}."
    )
    return CrewSize(task), f"{message} {_shortfall(facts, task, 'a full crew', done)}"


def _supervisor_is_missing(facts: Evidence, task: int, output: Floats) -> _Finding:
    problem, tasks = facts.problem, facts.problem.tasks
    rule, size = Supervision(int(tasks.skill[task])), tasks.max_workers[task]
    leading = output[~problem.supervised[:, rule.index]]
    if len(leading) == len(output):
        return None
    # A crew holds a supervisor, so a task for one person is closed to the supervised.
    most = crew_output(leading, 1) + (crew_output(output, size - 1) if size > 1 else 0.0)
    done = np.minimum(most, crew_output(output, size))[leading.any(axis=0)].sum()
    if _suffices(facts, task, done):
        return None
    room = f", for whom {tasks.names[task]} has no room (max_workers = 1)" if size == 1 else ""
    who = "the others" if size == 1 else "a crew with a supervisor"
    return rule, f"{rule.statement(problem, facts.say)}{room}. {_shortfall(facts, task, who, done)}"


def _owner_lacks_hours(facts: Evidence, task: int, output: Floats) -> _Finding:
    size = int(facts.problem.tasks.max_workers[task])
    done = np.sort(output.sum(axis=1))[-size:].sum()
    if facts.problem.tasks.handover[task] or _suffices(facts, task, done):
        return None
    rule, who = OneOwner(task), "one owner" if size == 1 else count(size, "owner")
    return rule, f"{rule.statement(facts.problem, facts.say)}. {_shortfall(facts, task, who, done)}"


def _suffices(facts: Evidence, task: int, done: float) -> bool:
    return bool(done >= facts.problem.tasks.volume[task] * (1 - TOLERANCE))


def _shortfall(facts: Evidence, task: int, who: str, done: float) -> str:
    volume = hours(facts.problem.tasks.volume[task])
    amount = f"at most {hours(done)}" if done else "none"
    due = DueDate(task).statement(facts.problem, facts.say)
    return f"{due}, and by then {who} can do {amount} of its {volume} hours."
