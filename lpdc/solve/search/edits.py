"""The ways to change the plan.

No edit can break a qualification, a crew's largest size, a ban on hand-overs or the count of an
equipment (rules 10 and 13 to 15): it makes room, or does nothing.
"""

from lpdc.domain import IDLE, UNPLANNED
from lpdc.solve.search.chance import between
from lpdc.solve.search.change_log import (
    join_crew,
    leave_crew,
    touch_cell,
    touch_task,
    touch_worker,
)
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.layout import NOBODY, NOW, Search


@kernel
def set_output(s: Search, worker: int, step: int, capacity: float, work: float) -> None:
    cell = s.cells[worker, step]
    touch_cell(s, worker, step)
    if cell.task != IDLE:
        touch_task(s, cell.task)
        state = s.task_states[cell.task]
        state.capacity += capacity - cell.capacity
        state.done += work - cell.work
    cell.capacity, cell.work = capacity, work


@kernel
def set_overtime(s: Search, worker: int, step: int, overtime: int) -> None:
    """Turn it on (1) or off (0) in a cell that has a task."""
    cell = s.cells[worker, step]
    touch_worker(s, worker, step)
    touch_cell(s, worker, step)
    s.worker_states[worker].pay += (overtime - cell.overtime) * s.workers[worker].overtime_pay
    cell.overtime = overtime


@kernel
def _neighbour(s: Search, worker: int, step: int, direction: int) -> int:
    """The worker's task in the next step that has hours, forward or back."""
    row = s.cells[worker]
    step += direction
    while 0 <= step < len(row) and row[step].hours == 0:
        step += direction
    return row[step].task if 0 <= step < len(row) else IDLE


@kernel
def reassign(s: Search, worker: int, step: int, task: int) -> None:
    """Change a cell's task. The caller knows that there is room."""
    cell, totals = s.cells[worker, step], s.totals[NOW]
    old, own = cell.task, s.worker_states[worker]
    touch_worker(s, worker, step)
    set_output(s, worker, step, 0.0, 0.0)
    cell.task = task
    before, after = _neighbour(s, worker, step, -1), _neighbour(s, worker, step, 1)
    pay = cell.hours * s.workers[worker].hourly_cost
    if old != IDLE:
        state = s.task_states[old]
        leave_crew(s, worker, step, old)
        state.cells -= 1
        if s.involvement[old, worker] == 0:
            totals.handovers -= state.people > s.tasks[old].max_workers
            state.people -= 1
        own.pay -= pay
        totals.cells -= 1
        totals.stretches -= 1 - (before == old) - (after == old)
    if task != IDLE:
        touch_task(s, task)
        state = s.task_states[task]
        if s.involvement[task, worker] == 0:
            state.people += 1
            totals.handovers += state.people > s.tasks[task].max_workers
        join_crew(s, worker, step, task)
        state.first, state.last = min(state.first, step), max(state.last, step)
        state.cells += 1
        own.pay += pay
        totals.cells += 1
        totals.stretches += 1 - (before == task) - (after == task)
    else:
        own.busy_until = min(own.busy_until, step)
        if cell.overtime:
            set_overtime(s, worker, step, 0)
    if cell.previous != UNPLANNED:
        totals.changes += (task != cell.previous) - (old != cell.previous)


@kernel
def may_join(s: Search, worker: int, task: int) -> bool:
    """Whether the worker may be on the task at some time."""
    facts = s.tasks[task]
    aptitude = s.aptitudes[worker, facts.skill]
    if not aptitude.qualified or (aptitude.supervised and facts.max_workers == 1):
        return False
    return (
        facts.handover != 0
        or s.task_states[task].people < facts.max_workers
        or s.involvement[task, worker] > 0
    )


@kernel
def can_do(s: Search, worker: int, step: int, task: int) -> bool:
    facts = s.tasks[task]
    return (
        facts.opens <= step <= facts.closes
        and s.cells[worker, step].hours > 0
        and may_join(s, worker, task)
    )


@kernel
def crew_size(s: Search, task: int, step: int) -> int:
    size, member = 0, s.holder[task, step]
    while member != NOBODY:
        size, member = size + 1, s.cells[member, step].mate
    return size


@kernel
def is_full(s: Search, task: int, step: int) -> bool:
    most = s.tasks[task].max_workers
    return s.holder[task, step] != NOBODY and (most == 1 or crew_size(s, task, step) >= most)


@kernel
def has_room(s: Search, task: int, step: int) -> bool:
    """Whether one more worker could be on the task without ousting anyone."""
    if s.holder[task, step] != NOBODY:
        return not is_full(s, task, step)
    facts = s.tasks[task]
    for index in range(facts.needs_from, facts.needs_to):
        if s.free_units[s.needs[index].equipment, step] < s.needs[index].units:
            return False
    return True


@kernel
def uses(s: Search, task: int, equipment: int) -> bool:
    for index in range(s.tasks[task].needs_from, s.tasks[task].needs_to):
        if s.needs[index].equipment == equipment:
            return True
    return False


@kernel
def pick_member(s: Search, task: int, step: int) -> int:
    """One of those who are on the task, which must have somebody in this step."""
    member = s.holder[task, step]
    if s.cells[member, step].mate != NOBODY:
        for _ in range(between(s, 0, crew_size(s, task, step) - 1)):
            member = s.cells[member, step].mate
    return member


@kernel
def disband(s: Search, task: int, step: int) -> None:
    while s.holder[task, step] != NOBODY:
        reassign(s, s.holder[task, step], step, IDLE)


@kernel
def _free_equipment(s: Search, task: int, step: int) -> None:
    """Stop other tasks in this step until the task has all that it needs."""
    facts, count = s.tasks[task], len(s.workers)
    for index in range(facts.needs_from, facts.needs_to):
        need, worker = s.needs[index], between(s, 0, count - 1)
        while s.free_units[need.equipment, step] < need.units:
            other = s.cells[worker, step].task
            if other != IDLE and uses(s, other, need.equipment):
                disband(s, other, step)
            worker = worker + 1 if worker + 1 < count else 0


@kernel
def assign(s: Search, worker: int, step: int, task: int) -> None:
    """Put a worker on a task, ousting whoever is in the way; where that cannot be, on nothing."""
    if task != IDLE and not can_do(s, worker, step, task):
        task = IDLE
    if s.cells[worker, step].task == task:
        return
    if task != IDLE and not has_room(s, task, step):
        if s.holder[task, step] != NOBODY:
            reassign(s, pick_member(s, task, step), step, IDLE)
        else:
            reassign(s, worker, step, IDLE)
            _free_equipment(s, task, step)
    reassign(s, worker, step, task)


@kernel
def clear(s: Search, task: int) -> None:
    """Take everyone off the task."""
    state = s.task_states[task]
    for step in range(state.first, state.last + 1):
        disband(s, task, step)


@kernel
def slide(s: Search, worker: int, step: int, lost: int, task: int) -> None:
    """Put the task in `step`, pushing the worker's other work toward `lost`, which gives way."""
    row = s.cells[worker]
    direction = 1 if step > lost else -1
    target = lost
    for source in range(lost + direction, step + direction, direction):
        if row[source].hours > 0:
            moving = row[source].task
            if moving != row[target].task:
                assign(s, worker, target, moving)
            target = source
    assign(s, worker, target, task)
