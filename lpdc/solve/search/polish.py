"""Last touches to a valid plan, each kept only if it costs nothing.

Urgent work goes first, nobody waits without a reason, and all work at full speed.
"""

from lpdc.domain import IDLE
from lpdc.solve.search.change_log import keep, undo
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.delays import delays_allow
from lpdc.solve.search.edits import (
    assign,
    can_do,
    has_room,
    reassign,
    set_output,
    set_overtime,
)
from lpdc.solve.search.layout import BEFORE, NOBODY, NOW, Search
from lpdc.solve.search.moves import give_way
from lpdc.solve.search.objective import COVERED, compare_ties, energy_gain, settle
from lpdc.solve.search.picks import stretch_around
from lpdc.solve.search.rebuild import end_rebuild, lift, place_lifted


@kernel
def _costs_nothing(s: Search) -> bool:
    """Settle the move. It may not add cost, a broken rule, a change or a hand-over."""
    settle(s)
    now, before = s.totals[NOW], s.totals[BEFORE]
    return (
        now.broken <= before.broken
        and now.cost <= before.cost + 0.01 * s.control[0].cost_noise
        and (now.changes, now.handovers) <= (before.changes, before.handovers)
    )


@kernel
def _keep_if(s: Search, better: bool) -> bool:
    better = better and delays_allow(s, s.control[0].cost_noise)
    if better:
        keep(s)
        s.control[0].improvements += 1
    else:
        undo(s)
    return better


@kernel
def _take_off(s: Search, worker: int, first: int, last: int) -> tuple[float, int]:
    """Empty a stretch. Returns its hours, and its steps with overtime."""
    hours, overtime = 0.0, 0
    for step in range(first, last + 1):
        cell = s.cells[worker, step]
        if cell.task != IDLE:
            hours, overtime = hours + cell.hours, overtime + cell.overtime
            reassign(s, worker, step, IDLE)
    return hours, overtime


@kernel
def _is_open(s: Search, worker: int, step: int, task: int) -> bool:
    free = s.cells[worker, step].task == IDLE
    return free and can_do(s, worker, step, task) and has_room(s, task, step)


@kernel
def _put_on(
    s: Search, worker: int, task: int, first: int, last: int, size: tuple[float, int]
) -> None:
    """Give the task these hours and this overtime in the worker's first free steps."""
    hours, overtime = size
    for step in range(first, last + 1):
        if hours > 1e-9 and _is_open(s, worker, step, task):
            reassign(s, worker, step, task)
            hours -= s.cells[worker, step].hours
            if overtime:
                set_overtime(s, worker, step, 1)
                overtime -= 1


@kernel
def _start_sooner(s: Search, worker: int, first: int, last: int) -> None:
    """Move a stretch to the earliest free step from which it costs nothing."""
    task = s.cells[worker, first].task
    for start in range(max(s.task_states[task].release, s.tasks[task].opens), first):
        if _is_open(s, worker, start, task):
            _put_on(s, worker, task, start, last, _take_off(s, worker, first, last))
            moved = s.cells[worker, start].task == task
            if _keep_if(s, _costs_nothing(s) and moved and compare_ties(s, BEFORE) <= 0):
                return


@kernel
def _do_urgent_first(s: Search, worker: int, first: int, last: int) -> None:
    """Swap a stretch with the next one, if that is needed sooner."""
    row, following = s.cells[worker], last + 1
    while following < len(row) and row[following].task == IDLE:
        following += 1
    if following == len(row):
        return
    task, urgent = row[first].task, row[following].task
    if s.tasks[urgent].needed_by >= s.tasks[task].needed_by:
        return
    if s.task_states[urgent].release > first:
        return
    end, finish = stretch_around(s, worker, following)[1], s.task_states[urgent].finish
    size, urgent_size = _take_off(s, worker, first, last), _take_off(s, worker, following, end)
    _put_on(s, worker, urgent, first, end, urgent_size)
    _put_on(s, worker, task, first, end, size)
    _keep_if(s, _costs_nothing(s) and s.task_states[urgent].finish < finish)


@kernel
def _start_crew_sooner(s: Search, task: int) -> None:
    """Those who need each other can only move together."""
    s.control[0].overtime_share = 0.0
    lift(s, task)
    place_lifted(s, 0, False)
    end_rebuild(s)
    _keep_if(s, _costs_nothing(s) and compare_ties(s, BEFORE) < 0)


@kernel
def polish(s: Search, reorders: bool) -> None:
    """One pass over all stretches. It counts its `improvements`."""
    for task in s.by_urgency:
        if reorders and s.task_states[task].cells > 1 and s.tasks[task].needs_company:
            _start_crew_sooner(s, task)
    for step in range(s.cells.shape[1]):
        for worker in range(len(s.workers)):
            row = s.cells[worker]
            if row[step].task == IDLE or (step and row[step - 1].task == row[step].task):
                continue
            first, last = stretch_around(s, worker, step)
            if first == step and reorders:
                _do_urgent_first(s, worker, first, last)
            elif first == step:
                _start_sooner(s, worker, first, last)


@kernel
def _keep_unless_worse(s: Search, allowance: float) -> None:
    settle(s)
    room = allowance - energy_gain(s)
    if room >= 0 and delays_allow(s, room):
        keep(s)
    else:
        undo(s)


@kernel
def _share_step(s: Search, task: int, step: int) -> None:
    """A crew shares what is left, so that none of them stands by."""
    work, capacity, member = 0.0, 0.0, s.holder[task, step]
    while member != NOBODY:
        cell = s.cells[member, step]
        work, capacity, member = work + cell.work, capacity + cell.capacity, cell.mate
    member = s.holder[task, step]
    while member != NOBODY:
        cell = s.cells[member, step]
        set_overtime(s, member, step, cell.overtime)  # marks the worker for replay
        set_output(s, member, step, cell.capacity, cell.capacity * work / capacity)
        member = cell.mate


@kernel
def _work_at_full_speed(s: Search, task: int) -> None:
    """Those who leave the task before its last step do all they can."""
    state = s.task_states[task]
    give_way(s, task, s.holder[task, state.last])
    _keep_unless_worse(s, s.control[0].temperature)


@kernel
def front_load(s: Search) -> None:
    """Where it costs nothing, all work at full speed and the last step takes what is left."""
    noise = s.control[0].cost_noise
    for task in range(len(s.tasks)):
        if s.task_states[task].cells and s.task_states[task].people > 1:
            _work_at_full_speed(s, task)
    for step in range(s.cells.shape[1] - 1, -1, -1):
        for worker in range(len(s.workers)):
            cell = s.cells[worker, step]
            task = cell.task
            if task == IDLE or task == cell.previous:
                continue
            if cell.overtime and cell.work < cell.capacity:
                set_overtime(s, worker, step, 0)
                _keep_unless_worse(s, noise)
            if cell.work <= COVERED * s.tasks[task].volume:
                assign(s, worker, step, IDLE)
                _keep_unless_worse(s, noise)
    for task in range(len(s.tasks)):
        state = s.task_states[task]
        if state.cells and s.cells[s.holder[task, state.last], state.last].mate != NOBODY:
            _share_step(s, task, state.last)
            _keep_unless_worse(s, s.control[0].temperature)
