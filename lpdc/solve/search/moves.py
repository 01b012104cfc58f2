"""The moves. Each edits the grid at random; pricing and undoing are not its concern."""

from lpdc.domain import IDLE, UNPLANNED
from lpdc.solve.search.chance import between, uniform
from lpdc.solve.search.change_log import touch_task, touch_worker
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import (
    assign,
    can_do,
    clear,
    disband,
    is_full,
    may_join,
    pick_member,
    set_output,
    set_overtime,
    slide,
)
from lpdc.solve.search.experience import efficiency_at, experience_before
from lpdc.solve.search.layout import NOBODY, Search
from lpdc.solve.search.objective import NO, PARTIAL, shortfall
from lpdc.solve.search.picks import (
    pick_free_step,
    pick_held_step,
    pick_holder,
    pick_pair,
    pick_window,
    pick_worker,
    stretch_around,
)
from lpdc.solve.search.rebuild import dismiss, rebuild

GROW, SQUEEZE_IN, RELOCATE, REPLACE, RESTORE, REBUILD, DISMISS = range(7)  # these can begin a task
HAND_OVER, ROTATE, TRADE, REORDER, SHRINK, GIVE_WAY, OVERTIME, ORDER, CATCH_UP = range(7, 16)
_LEAST_ORDER = 0.01  # of a task


@kernel
def hand_over(s: Search, task: int, partner: int) -> None:
    """Two workers trade all that they do in some steps. No date changes."""
    step = pick_held_step(s, task)
    worker, steps = pick_member(s, task, step), s.cells.shape[1]
    if worker == partner:
        return
    first, last = stretch_around(s, worker, step)
    other_first, other_last = stretch_around(s, partner, step)
    draw = uniform(s)
    if draw < 0.2:
        first = last = step
    elif draw < 0.4:
        first, last = max(first, other_first), min(last, other_last)
    elif draw < 0.55:
        first, last = min(first, other_first), max(last, other_last)
    elif draw < 0.7:
        first, last = (first, step) if uniform(s) < 0.5 else (step, last)
    elif draw < 0.8:
        first, last = (first, steps - 1) if uniform(s) < 0.7 else (0, last)
    elif draw < 0.87:
        last = stretch_around(s, partner, between(s, last, steps - 1))[1]
    for t in range(first, last + 1):
        mine, theirs = s.cells[worker, t], s.cells[partner, t]
        if mine.hours > 0 and theirs.hours > 0:
            given, taken = mine.task, theirs.task
            if given == taken:
                continue
            if given != IDLE and not can_do(s, partner, t, given):
                continue
            if taken != IDLE and not can_do(s, worker, t, taken):
                continue
            assign(s, worker, t, IDLE)
            assign(s, partner, t, given)
            assign(s, worker, t, taken)


@kernel
def _pick_taker(s: Search, task: int, step: int, fallback: int) -> int:
    """Who should work on the task in this step: one who is on it anyway, or one who is free."""
    draw = uniform(s)
    if (draw < 0.4 or not s.tasks[task].handover) and s.task_states[task].cells:
        return pick_holder(s, task)
    if draw < 0.8:
        for _ in range(4):
            worker = pick_worker(s, task)
            if s.cells[worker, step].task == IDLE and can_do(s, worker, step, task):
                return worker
    return fallback


@kernel
def grow(s: Search, task: int, worker: int) -> int:
    """A task takes a step from another, which may take one from a third, and so on.

    Returns the task that is left a step short, or IDLE.
    """
    for _ in range(4):
        step = pick_free_step(s, task)
        if step < 0:
            break
        worker = _pick_taker(s, task, step, worker)
        if not can_do(s, worker, step, task):
            break
        ousted = s.cells[worker, step].task
        assign(s, worker, step, task)
        if ousted == IDLE or uniform(s) < 0.45:
            return ousted
        task, worker = ousted, pick_worker(s, ousted)
    return task


@kernel
def rotate(s: Search, task: int, partner: int) -> None:
    """A task gives up a step and grows elsewhere; the last one ousted gets that step."""
    step = pick_held_step(s, task)
    worker = pick_member(s, task, step)
    assign(s, worker, step, IDLE)
    ousted = grow(s, task, partner)
    if ousted != IDLE and s.cells[worker, step].task == IDLE and not is_full(s, ousted, step):
        assign(s, worker, step, ousted)


@kernel
def squeeze_in(s: Search, task: int, worker: int) -> None:
    """A task gets one more step of a worker, whose other work shifts to make room."""
    step = pick_free_step(s, task)
    if step < 0:
        return
    if s.task_states[task].cells and uniform(s) < 0.7:
        worker = pick_holder(s, task)
    if not can_do(s, worker, step, task):
        return
    row = s.cells[worker]
    direction = 1 if step > s.task_states[task].first else -1
    lost = step
    while row[lost].task != IDLE or row[lost].hours == 0:
        if not 0 <= lost + direction < len(row):
            break
        if lost != step and row[lost].task != row[lost + direction].task and uniform(s) < 0.3:
            break
        lost += direction
    if row[lost].hours > 0:
        slide(s, worker, step, lost, task)


@kernel
def trade_steps(s: Search, task: int, partner: int) -> None:
    """Two stretches of work, of any workers and at different times, trade places."""
    step = pick_held_step(s, task)
    worker, steps = pick_member(s, task, step), s.cells.shape[1]
    target = pick_free_step(s, task)
    if target < 0:
        return
    if uniform(s) < 0.4:
        partner = worker
    length = 1
    if uniform(s) < 0.5:
        first, last = stretch_around(s, worker, step)
        other_first, other_last = stretch_around(s, partner, target)
        length = min(last - first, other_last - other_first) + 1
        step = first if uniform(s) < 0.5 else last - length + 1
        target = other_first if uniform(s) < 0.5 else other_last - length + 1
    other = s.cells[partner, target].task
    if other != IDLE and is_full(s, other, step):
        return
    for offset in range(min(length, steps - max(step, target))):
        if not can_do(s, partner, target + offset, task):
            return
        if other != IDLE and not can_do(s, worker, step + offset, other):
            return
        assign(s, partner, target + offset, task)
        assign(s, worker, step + offset, other)


@kernel
def reorder(s: Search, task: int) -> None:
    """A worker does a stretch of the task before or after their neighbouring work."""
    step = pick_held_step(s, task)
    worker = pick_member(s, task, step)
    first, last = stretch_around(s, worker, step)
    opens, closes = pick_window(s, task)
    if opens > closes:
        return
    target = between(s, opens, closes)
    if first <= target <= last or s.cells[worker, target].hours == 0:
        return
    other_first, other_last = stretch_around(s, worker, target)
    if uniform(s) < 0.8:
        target = max(other_first, opens) if target < first else min(other_last, closes)
    count = last - first + 1 if uniform(s) < 0.75 else 1
    if count > 32:
        return
    for _ in range(count):
        slide(s, worker, target, last if target < first else first, task)


@kernel
def _lay_out(s: Search, task: int, worker: int, start: int, end: int) -> None:
    """Put the worker on the task from `start` until it is covered, or until `end`."""
    skill, missing = s.tasks[task].skill, shortfall(s, task)
    experience = experience_before(s, worker, start, skill)
    slack = uniform(s) * 0.6 * s.control[0].cell_hours
    for step in range(start, end + 1):
        if not is_full(s, task, step) and can_do(s, worker, step, task):
            assign(s, worker, step, task)
            work = s.cells[worker, step].hours * efficiency_at(s, worker, skill, experience)
            experience += work
            missing -= work
            if missing <= slack:
                return


@kernel
def relocate(s: Search, task: int, worker: int) -> None:
    """One worker takes the whole task. Those that it ousts are left to `repair`."""
    opens, closes = pick_window(s, task)
    if opens > closes or not s.aptitudes[worker, s.tasks[task].skill].qualified:
        return
    least = int(s.tasks[task].volume / s.control[0].cell_hours)
    start = between(s, opens, max(opens, closes - least))
    if uniform(s) < 0.7:
        start = max(opens, stretch_around(s, worker, start)[0])
    clear(s, task)
    _lay_out(s, task, worker, start, closes)


@kernel
def replace(s: Search, task: int, other: int) -> None:
    """The task takes over the steps of another, which gets the task's or is bought."""
    if other < 0 or other == task:
        return
    facts, state, other_state = s.tasks[task], s.task_states[task], s.task_states[other]
    if other_state.first > facts.closes or other_state.last < facts.opens:
        return
    for step in range(min(state.first, other_state.first), max(state.last, other_state.last) + 1):
        mine, theirs = s.holder[task, step], s.holder[other, step]
        if theirs != NOBODY:
            assign(s, theirs, step, task)
        if mine != NOBODY:
            assign(s, mine, step, other)


@kernel
def shrink(s: Search, task: int) -> None:
    """A task gives up one step, or all."""
    if s.tasks[task].outsourcing != NO and uniform(s) < (0.6 if s.task_states[task].short else 0.1):
        clear(s, task)
    else:
        step = pick_held_step(s, task)
        worker = pick_member(s, task, step)
        if s.tasks[task].min_workers > 1 and uniform(s) < 0.5:
            disband(s, task, step)
        elif uniform(s) < 0.5:
            assign(s, worker, step, IDLE)
        else:
            end = between(s, 0, s.cells.shape[1] - 1)
            if s.cells[worker, end].hours > 0:
                slide(s, worker, end, step, IDLE)


@kernel
def give_way(s: Search, task: int, worker: int) -> None:
    """The worker does only what the others on the task leave, so that they learn more."""
    state = s.task_states[task]
    for step in range(state.first, state.last + 1):
        member = s.holder[task, step]
        while member != NOBODY:
            if member != worker:
                touch_worker(s, member, step)
            member = s.cells[member, step].mate
    for step in range(state.first, state.last + 1):
        if s.cells[worker, step].task == task:
            touch_worker(s, worker, step)
            set_output(s, worker, step, s.cells[worker, step].capacity, 0.0)


@kernel
def restore(s: Search, task: int, worker: int) -> None:
    """Go back to what the task's pins ask for, or to a stretch of the previous plan."""
    facts, row = s.tasks[task], s.cells[worker]
    if facts.pins_from < facts.pins_to and s.task_states[task].mistimed:
        pin = s.pins[between(s, facts.pins_from, facts.pins_to - 1)]
        if not may_join(s, pin.worker, task):
            clear(s, task)
        for step in range(pin.first, min(pin.last, s.task_states[task].finish) + 1):
            assign(s, pin.worker, step, task)
        return
    step = between(s, 0, len(row) - 1)
    while step < len(row) and row[step].previous == row[step].task:
        step += 1
    for t in range(step, min(len(row), step + 1 + int(uniform(s) ** 2 * len(row)))):
        wanted, current = row[t].previous, row[t].task
        if wanted != UNPLANNED and wanted != current:
            other = s.holder[wanted, t] if wanted != IDLE and is_full(s, wanted, t) else NOBODY
            if other != NOBODY:
                assign(s, other, t, IDLE)
            assign(s, worker, t, wanted)
            if other != NOBODY:
                assign(s, other, t, current)


@kernel
def obey_pins(s: Search, task: int) -> None:
    for index in range(s.tasks[task].pins_from, s.tasks[task].pins_to):
        if shortfall(s, task) > 0:
            _lay_out(s, task, s.pins[index].worker, s.pins[index].first, s.pins[index].last)


@kernel
def toggle_overtime(s: Search, task: int) -> None:
    step = pick_held_step(s, task)
    worker = pick_member(s, task, step)
    if s.workers[worker].overtime > 0:
        set_overtime(s, worker, step, 1 - s.cells[worker, step].overtime)


@kernel
def change_order(s: Search, task: int) -> None:
    """Buy more or less of a task than its staff leave."""
    facts, state = s.tasks[task], s.task_states[task]
    if facts.outsourcing != PARTIAL:
        return
    change = (2 * uniform(s) - 1) ** 3 * 0.25 * facts.volume
    hours = state.ordered + max(shortfall(s, task), 0.0) + change
    if hours >= facts.volume:
        return
    touch_task(s, task)
    needless = hours <= max(facts.volume - state.capacity, _LEAST_ORDER * facts.volume)
    state.ordered = 0.0 if needless or uniform(s) < 0.2 else hours
    for step in range(state.first, state.last + 1):
        member = s.holder[task, step]
        while member != NOBODY:
            touch_worker(s, member, step)
            member = s.cells[member, step].mate


@kernel
def _add_work(s: Search, move: int) -> None:
    task, worker = pick_pair(s, 0.3 if move == REBUILD else 0.6)
    if move == GROW:
        grow(s, task, worker)
    elif move == SQUEEZE_IN:
        squeeze_in(s, task, worker)
    elif move == RELOCATE:
        relocate(s, task, worker)
    elif move == REPLACE:
        replace(s, task, s.cells[worker, between(s, 0, s.cells.shape[1] - 1)].task)
    elif move == RESTORE:
        restore(s, task, worker)
    elif move == DISMISS:
        dismiss(s, between(s, 0, len(s.workers) - 1))
    else:
        rebuild(s, task, worker)


@kernel
def make_move(s: Search, move: int) -> None:
    if move < HAND_OVER:
        _add_work(s, move)
        return
    task, worker = pick_pair(s, 0.05)
    if s.task_states[task].cells == 0:
        return
    if move == HAND_OVER:
        hand_over(s, task, worker)
    elif move == ROTATE:
        rotate(s, task, worker)
    elif move == TRADE:
        trade_steps(s, task, worker)
    elif move == REORDER:
        reorder(s, task)
    elif move == SHRINK:
        shrink(s, task)
    elif move == OVERTIME:
        toggle_overtime(s, task)
    elif move == ORDER:
        change_order(s, task)
    elif move == CATCH_UP:
        give_way(s, task, s.holder[task, s.task_states[task].last])
    else:
        give_way(s, task, pick_holder(s, task))
