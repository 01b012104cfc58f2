"""The log of what a move changes, so that it can be kept or undone."""

from lpdc.domain import IDLE
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.layout import BEFORE, NOBODY, NOW, Search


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
def touch_worker(s: Search, worker: int, step: int) -> None:
    """Mark a step for replay. Workers are replayed in the order of their first touch."""
    state, control = s.worker_states[worker], s.control[0]
    if not state.logged:
        s.worker_log[worker] = state
        s.logged_workers[control.logged_workers] = worker
        control.logged_workers += 1
        state.logged = 1
    state.stale_from = min(state.stale_from, step) if state.stale_to else step
    state.stale_to = max(state.stale_to, step + 1)


@kernel
def touch_cell(s: Search, worker: int, step: int) -> None:
    cell, control = s.cells[worker, step], s.control[0]
    if not cell.logged:
        entry = s.cell_log[control.logged_cells]
        control.logged_cells += 1
        entry.worker, entry.step, entry.task = worker, step, cell.task
        entry.capacity, entry.work, entry.overtime = cell.capacity, cell.work, cell.overtime
        cell.logged = 1


@kernel
def join_crew(s: Search, worker: int, step: int, task: int) -> None:
    """Update the indexes of who is on a task. The first to come takes the equipment."""
    mate, facts = s.holder[task, step], s.tasks[task]
    s.cells[worker, step].mate = mate
    s.holder[task, step] = worker
    s.involvement[task, worker] += 1
    if mate == NOBODY:
        for index in range(facts.needs_from, facts.needs_to):
            s.free_units[s.needs[index].equipment, step] -= s.needs[index].units


@kernel
def leave_crew(s: Search, worker: int, step: int, task: int) -> None:
    member, mate, facts = s.holder[task, step], s.cells[worker, step].mate, s.tasks[task]
    s.involvement[task, worker] -= 1
    if member != worker:
        while s.cells[member, step].mate != worker:
            member = s.cells[member, step].mate
        s.cells[member, step].mate = mate
        return
    s.holder[task, step] = mate
    if mate == NOBODY:
        for index in range(facts.needs_from, facts.needs_to):
            s.free_units[s.needs[index].equipment, step] += s.needs[index].units


@kernel
def keep(s: Search) -> None:
    control = s.control[0]
    for index in range(control.logged_cells):
        s.cells[s.cell_log[index].worker, s.cell_log[index].step].logged = 0
    for index in range(control.logged_tasks):
        s.task_states[s.logged_tasks[index]].logged = 0
    for index in range(control.logged_workers):
        s.worker_states[s.logged_workers[index]].logged = 0
        s.workers[s.logged_workers[index]].unsaved = 1
    control.logged_cells = control.logged_tasks = control.logged_workers = 0
    s.totals[BEFORE] = s.totals[NOW]


@kernel
def undo(s: Search) -> None:
    control = s.control[0]
    for index in range(control.logged_cells):
        entry = s.cell_log[index]
        cell = s.cells[entry.worker, entry.step]
        if cell.task != entry.task:
            if cell.task != IDLE:
                leave_crew(s, entry.worker, entry.step, cell.task)
            if entry.task != IDLE:
                join_crew(s, entry.worker, entry.step, entry.task)
        cell.task, cell.capacity, cell.work = entry.task, entry.capacity, entry.work
        cell.overtime, cell.logged = entry.overtime, 0
    for index in range(control.logged_tasks):
        s.task_states[s.logged_tasks[index]] = s.task_log[s.logged_tasks[index]]
    for index in range(control.logged_workers):
        s.worker_states[s.logged_workers[index]] = s.worker_log[s.logged_workers[index]]
    control.logged_cells = control.logged_tasks = control.logged_workers = 0
    control.queue_length = 0
    s.totals[NOW] = s.totals[BEFORE]
