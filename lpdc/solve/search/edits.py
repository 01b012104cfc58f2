"""The ways to change the plan, and the log that lets a move be undone."""

from lpdc.domain import IDLE, UNPLANNED
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.layout import NOBODY, Search


@kernel
def touch_task(s: Search, task: int) -> None:
    """Call before changing a task's state: logs it, and queues it for pricing."""
    state, control = s.task_states[task], s.control[0]
    if not state.logged:
        s.task_log[task] = state
        s.logged_tasks[control.logged_tasks] = task
        control.logged_tasks += 1
        state.logged = 1
    if not state.queued:
        end = control.queue_start + control.queue_length
        s.queue[end if end < len(s.queue) else end - len(s.queue)] = task
        control.queue_length += 1
        state.queued = 1


@kernel
def touch_worker(s: Search, worker: int, period: int) -> None:
    """Mark a period for replay. Workers are replayed in the order of their first touch."""
    state, control = s.worker_states[worker], s.control[0]
    if not state.logged:
        s.worker_log[worker] = state
        s.logged_workers[control.logged_workers] = worker
        control.logged_workers += 1
        state.logged = 1
    state.stale_from = min(state.stale_from, period) if state.stale_to else period
    state.stale_to = max(state.stale_to, period + 1)


@kernel
def set_output(s: Search, worker: int, period: int, capacity: float, work: float) -> None:
    cell, control = s.cells[worker, period], s.control[0]
    entry = s.cell_log[control.logged_cells]
    control.logged_cells += 1
    entry.worker, entry.period, entry.task = worker, period, cell.task
    entry.capacity, entry.work = cell.capacity, cell.work
    if cell.task != IDLE:
        touch_task(s, cell.task)
        state = s.task_states[cell.task]
        state.capacity += capacity - cell.capacity
        state.done += work - cell.work
    cell.capacity, cell.work = capacity, work


@kernel
def _reassign(s: Search, worker: int, period: int, task: int) -> None:
    cell, totals = s.cells[worker, period], s.totals[0]
    old = cell.task
    touch_worker(s, worker, period)
    set_output(s, worker, period, 0.0, 0.0)
    cell.task = task
    if old != IDLE:
        s.holder[old, period] = NOBODY
        s.task_states[old].cells -= 1
    if task != IDLE:
        touch_task(s, task)
        state = s.task_states[task]
        s.holder[task, period] = worker
        state.first, state.last = min(state.first, period), max(state.last, period)
        state.cells += 1
    before = s.cells[worker, period - 1].task if period > 0 else IDLE
    after = s.cells[worker, period + 1].task if period + 1 < s.cells.shape[1] else IDLE
    if old != IDLE:
        totals.cells -= 1
        totals.runs -= 1 - (before == old) - (after == old)
    if task != IDLE:
        totals.cells += 1
        totals.runs += 1 - (before == task) - (after == task)
    if cell.previous != UNPLANNED:
        totals.changes += (task != cell.previous) - (old != cell.previous)


@kernel
def can_do(s: Search, worker: int, period: int, task: int) -> bool:
    facts = s.tasks[task]
    return (
        facts.opens <= period <= facts.closes
        and s.cells[worker, period].hours > 0
        and s.aptitudes[worker, facts.skill].qualified != 0
    )


@kernel
def assign(s: Search, worker: int, period: int, task: int) -> None:
    """Put a worker on a task in place of whoever is on it; where that cannot be, on nothing."""
    if task != IDLE and not can_do(s, worker, period, task):
        task = IDLE
    if s.cells[worker, period].task == task:
        return
    if task != IDLE and s.holder[task, period] != NOBODY:
        _reassign(s, s.holder[task, period], period, IDLE)
    _reassign(s, worker, period, task)


@kernel
def clear(s: Search, task: int) -> None:
    """Take everyone off the task."""
    state = s.task_states[task]
    for period in range(state.first, state.last + 1):
        if s.holder[task, period] != NOBODY:
            assign(s, s.holder[task, period], period, IDLE)


@kernel
def slide(s: Search, worker: int, period: int, lost: int, task: int) -> None:
    """Put the task in `period`, pushing the worker's other work toward `lost`, which gives way."""
    row = s.cells[worker]
    step = 1 if period > lost else -1
    target = lost
    for source in range(lost + step, period + step, step):
        if row[source].hours > 0:
            moving = row[source].task
            if moving != row[target].task:
                assign(s, worker, target, moving)
            target = source
    assign(s, worker, target, task)


@kernel
def keep(s: Search) -> None:
    control = s.control[0]
    for index in range(control.logged_tasks):
        s.task_states[s.logged_tasks[index]].logged = 0
    for index in range(control.logged_workers):
        s.worker_states[s.logged_workers[index]].logged = 0
        s.workers[s.logged_workers[index]].unsaved = 1
    control.logged_cells = control.logged_tasks = control.logged_workers = 0
    s.totals[1] = s.totals[0]


@kernel
def undo(s: Search) -> None:
    control = s.control[0]
    for index in range(control.logged_cells - 1, -1, -1):
        entry = s.cell_log[index]
        cell = s.cells[entry.worker, entry.period]
        if cell.task != entry.task:
            if cell.task != IDLE:
                s.holder[cell.task, entry.period] = NOBODY
            if entry.task != IDLE:
                s.holder[entry.task, entry.period] = entry.worker
        cell.task, cell.capacity, cell.work = entry.task, entry.capacity, entry.work
    for index in range(control.logged_tasks):
        s.task_states[s.logged_tasks[index]] = s.task_log[s.logged_tasks[index]]
    for index in range(control.logged_workers):
        s.worker_states[s.logged_workers[index]] = s.worker_log[s.logged_workers[index]]
    control.logged_cells = control.logged_tasks = control.logged_workers = 0
    control.queue_length = 0
    s.totals[0] = s.totals[1]
