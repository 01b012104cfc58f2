"""The moves. Each edits the grid at random; pricing and undoing are not its concern."""

from lpdc.domain import IDLE, UNPLANNED
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import assign, can_do, clear, set_output, slide, touch_worker
from lpdc.solve.search.layout import NOBODY, Search
from lpdc.solve.search.objective import NO, shortfall
from lpdc.solve.search.output import efficiency_at, experience_before
from lpdc.solve.search.picks import (
    between,
    pick_free_period,
    pick_held_period,
    pick_pair,
    pick_window,
    pick_worker,
    run_around,
    uniform,
)

GROW, SQUEEZE_IN, RELOCATE, REPLACE, RESTORE = range(5)  # these can give a task its first period
HAND_OVER, ROTATE, TRADE, REORDER, SHRINK, GIVE_WAY = range(5, 11)


@kernel
def hand_over(s: Search, task: int, partner: int) -> None:
    """Two workers trade all that they do in some periods. No date changes."""
    period = pick_held_period(s, task)
    worker, periods = s.holder[task, period], s.cells.shape[1]
    if worker == partner:
        return
    first, last = run_around(s, worker, period)
    other_first, other_last = run_around(s, partner, period)
    draw = uniform(s)
    if draw < 0.2:
        first = last = period
    elif draw < 0.4:
        first, last = max(first, other_first), min(last, other_last)
    elif draw < 0.55:
        first, last = min(first, other_first), max(last, other_last)
    elif draw < 0.7:
        first, last = (first, period) if uniform(s) < 0.5 else (period, last)
    elif draw < 0.8:
        first, last = (first, periods - 1) if uniform(s) < 0.7 else (0, last)
    elif draw < 0.87:
        last = run_around(s, partner, between(s, last, periods - 1))[1]
    for t in range(first, last + 1):
        mine, theirs = s.cells[worker, t], s.cells[partner, t]
        if mine.hours > 0 and theirs.hours > 0:
            given, taken = mine.task, theirs.task
            if given != IDLE and not can_do(s, partner, t, given):
                continue
            if taken != IDLE and not can_do(s, worker, t, taken):
                continue
            assign(s, partner, t, given)
            assign(s, worker, t, taken)


@kernel
def _pick_taker(s: Search, task: int, period: int, fallback: int) -> int:
    """Who should work on the task in this period: one who is on it anyway, or one who is free."""
    draw = uniform(s)
    if draw < 0.4 and s.task_states[task].cells:
        return s.holder[task, pick_held_period(s, task)]
    if draw < 0.8:
        for _ in range(4):
            worker = pick_worker(s, task)
            if s.cells[worker, period].task == IDLE and can_do(s, worker, period, task):
                return worker
    return fallback


@kernel
def grow(s: Search, task: int, worker: int) -> int:
    """A task takes a period from another, which may take one from a third, and so on.

    Returns the task that is left a period short, or IDLE.
    """
    for _ in range(4):
        period = pick_free_period(s, task)
        if period < 0:
            break
        worker = _pick_taker(s, task, period, worker)
        if not can_do(s, worker, period, task):
            break
        ousted = s.cells[worker, period].task
        assign(s, worker, period, task)
        if ousted == IDLE or uniform(s) < 0.45:
            return ousted
        task, worker = ousted, pick_worker(s, ousted)
    return task


@kernel
def rotate(s: Search, task: int, partner: int) -> None:
    """A task gives up a period and grows elsewhere; the last one ousted gets that period."""
    period = pick_held_period(s, task)
    worker = s.holder[task, period]
    assign(s, worker, period, IDLE)
    ousted = grow(s, task, partner)
    if (
        ousted != IDLE
        and s.cells[worker, period].task == IDLE
        and s.holder[ousted, period] == NOBODY
    ):
        assign(s, worker, period, ousted)


@kernel
def squeeze_in(s: Search, task: int, worker: int) -> None:
    """A task gets one more period of a worker, whose other work shifts to make room."""
    period = pick_free_period(s, task)
    if period < 0:
        return
    if s.task_states[task].cells and uniform(s) < 0.7:
        worker = s.holder[task, pick_held_period(s, task)]
    if not can_do(s, worker, period, task):
        return
    row = s.cells[worker]
    step = 1 if period > s.task_states[task].first else -1
    lost = period
    while row[lost].task != IDLE or row[lost].hours == 0:
        if not 0 <= lost + step < len(row):
            break
        if lost != period and row[lost].task != row[lost + step].task and uniform(s) < 0.3:
            break
        lost += step
    if row[lost].hours > 0:
        slide(s, worker, period, lost, task)


@kernel
def trade_periods(s: Search, task: int, partner: int) -> None:
    """Two stretches of work, of any workers and at different times, trade places."""
    period = pick_held_period(s, task)
    worker, periods = s.holder[task, period], s.cells.shape[1]
    target = pick_free_period(s, task)
    if target < 0:
        return
    if uniform(s) < 0.4:
        partner = worker
    length = 1
    if uniform(s) < 0.5:
        first, last = run_around(s, worker, period)
        other_first, other_last = run_around(s, partner, target)
        length = min(last - first, other_last - other_first) + 1
        period = first if uniform(s) < 0.5 else last - length + 1
        target = other_first if uniform(s) < 0.5 else other_last - length + 1
    other = s.cells[partner, target].task
    if other != IDLE and s.holder[other, period] != NOBODY:
        return
    for offset in range(min(length, periods - max(period, target))):
        if not can_do(s, partner, target + offset, task):
            return
        if other != IDLE and not can_do(s, worker, period + offset, other):
            return
        assign(s, partner, target + offset, task)
        assign(s, worker, period + offset, other)


@kernel
def reorder(s: Search, task: int) -> None:
    """A worker does a stretch of the task before or after their neighbouring work."""
    period = pick_held_period(s, task)
    worker = s.holder[task, period]
    first, last = run_around(s, worker, period)
    opens, closes = pick_window(s, task)
    if opens > closes:
        return
    target = between(s, opens, closes)
    if first <= target <= last or s.cells[worker, target].hours == 0:
        return
    other_first, other_last = run_around(s, worker, target)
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
    for period in range(start, end + 1):
        if s.holder[task, period] == NOBODY and can_do(s, worker, period, task):
            assign(s, worker, period, task)
            work = s.cells[worker, period].hours * efficiency_at(s, skill, experience)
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
        start = max(opens, run_around(s, worker, start)[0])
    clear(s, task)
    _lay_out(s, task, worker, start, closes)


@kernel
def replace(s: Search, task: int, other: int) -> None:
    """The task takes over the periods of another, which gets the task's or is bought."""
    if other < 0 or other == task:
        return
    facts, state, other_state = s.tasks[task], s.task_states[task], s.task_states[other]
    if other_state.first > facts.closes or other_state.last < facts.opens:
        return
    for period in range(min(state.first, other_state.first), max(state.last, other_state.last) + 1):
        mine, theirs = s.holder[task, period], s.holder[other, period]
        if theirs != NOBODY:
            assign(s, theirs, period, task)
        if mine != NOBODY:
            assign(s, mine, period, other)


@kernel
def shrink(s: Search, task: int) -> None:
    """A task gives up one period, or all."""
    if s.tasks[task].outsourcing != NO and uniform(s) < (0.6 if s.task_states[task].short else 0.1):
        clear(s, task)
    else:
        period = pick_held_period(s, task)
        worker = s.holder[task, period]
        if uniform(s) < 0.5:
            assign(s, worker, period, IDLE)
        else:
            end = between(s, 0, s.cells.shape[1] - 1)
            if s.cells[worker, end].hours > 0:
                slide(s, worker, end, period, IDLE)


@kernel
def give_way(s: Search, task: int, worker: int) -> None:
    """The worker does only what the others on the task leave, so that they learn more."""
    state = s.task_states[task]
    for period in range(state.first, state.last + 1):
        holder = s.holder[task, period]
        if holder != NOBODY and holder != worker:
            touch_worker(s, holder, period)
    for period in range(state.first, state.last + 1):
        if s.holder[task, period] == worker:
            touch_worker(s, worker, period)
            set_output(s, worker, period, s.cells[worker, period].capacity, 0.0)


@kernel
def restore(s: Search, task: int, worker: int) -> None:
    """Go back to what the task's pins ask for, or to a stretch of the previous plan."""
    facts, row = s.tasks[task], s.cells[worker]
    if facts.pins_from < facts.pins_to and s.task_states[task].mistimed:
        pin = s.pins[between(s, facts.pins_from, facts.pins_to - 1)]
        for period in range(pin.first, min(pin.last, s.task_states[task].finish) + 1):
            assign(s, pin.worker, period, task)
        return
    period = between(s, 0, len(row) - 1)
    while period < len(row) and row[period].previous == row[period].task:
        period += 1
    for t in range(period, min(len(row), period + 1 + int(uniform(s) ** 2 * len(row)))):
        wanted, current = row[t].previous, row[t].task
        if wanted != UNPLANNED and wanted != current:
            other = s.holder[wanted, t] if wanted != IDLE else NOBODY
            assign(s, worker, t, wanted)
            if other != NOBODY:
                assign(s, other, t, current)


@kernel
def make_move(s: Search, move: int) -> None:
    adds_work = move < HAND_OVER
    task, worker = pick_pair(s, 0.6 if adds_work else 0.05)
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
    elif s.task_states[task].cells == 0:
        return
    elif move == HAND_OVER:
        hand_over(s, task, worker)
    elif move == ROTATE:
        rotate(s, task, worker)
    elif move == TRADE:
        trade_periods(s, task, worker)
    elif move == REORDER:
        reorder(s, task)
    elif move == SHRINK:
        shrink(s, task)
    else:
        give_way(s, task, s.holder[task, pick_held_period(s, task)])
