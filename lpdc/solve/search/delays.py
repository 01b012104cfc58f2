"""A quick forecast of the current plan's delays, and the charge for them.

The plan is carried out with `SAMPLES` draws of luck at once, one in each column of `s.times`. Each
worker keeps to the plan's order, works at full pace and starts as early as possible, but breaks off
late work when more urgent work is due. So spare time protects everything that follows it, and the
search learns where spare time is worth its price. This only approximates `explain.risk`'s replay.

Times are real numbers of steps. The loops over samples compile to vector instructions.
"""

import math

import numpy as np

from lpdc.domain.arrays import Floats
from lpdc.solve.search.compiler import kernel, later
from lpdc.solve.search.edits import crew_size
from lpdc.solve.search.layout import NOBODY, SAMPLES, Search
from lpdc.solve.search.objective import COVERED, FF, FS, PARTIAL, SS, late_cost, shortfall

WAITING, BEGUN, FINISHED = range(3)
_ROUNDING = 1e-3  # steps
_BLUR = 0.12  # of a task's length: a finish this near to its date counts as partly late
_SHADES = 64  # between on time and late
_BREAKS_BEFORE = 3  # periods before its planned time in which a break can still delay work
_LEAST_EXCESS = 0.005  # what even the slightest excess of risk counts as

# Rows of `s.times`. A worker's: when they are through with their work, and when they began the last
# of it. A task's: its end so far, its start, and the hours that one crew leaves to the next.
_FREE, _BEGAN = range(2)
_END, _START, _LEFT_OVER = range(3)


@kernel
def _worker_row(worker: int) -> int:
    return 1 + 2 * worker  # row 0 holds the start of the work in hand


@kernel
def _task_row(s: Search, task: int) -> int:
    return _worker_row(len(s.workers)) + 3 * task


def forecast_finishes(s: Search) -> Floats:
    """Task x sample, as the last forecast has left them."""
    rows = s.times[1 + 2 * len(s.workers) :][: 3 * len(s.tasks)]
    return rows[_END::3].astype(float)


@kernel
def _unit_row(s: Search, unit: int) -> int:
    return _task_row(s, len(s.tasks)) + unit


@kernel
def _fill(s: Search, row: int, time: float) -> None:
    times, value = s.times[row], np.float32(time)
    for sample in range(SAMPLES):
        times[sample] = value


@kernel
def _not_before(s: Search, row: int, time: float) -> None:
    times, value = s.times[row], np.float32(time)
    for sample in range(SAMPLES):
        times[sample] = later(times[sample], value)


@kernel
def _wait_for(s: Search, row: int, other: int, lag: float) -> None:
    times, others, value = s.times[row], s.times[other], np.float32(lag)
    for sample in range(SAMPLES):
        times[sample] = later(times[sample], others[sample] + value)


@kernel
def _rank_tasks(s: Search) -> None:
    """The lower a task's `urgency`, the sooner it must finish to keep all dates."""
    steps = s.cells.shape[1]
    for step in range(steps):
        s.first_to_finish[step] = NOBODY
    for position in range(len(s.tasks) - 1, -1, -1):
        task = s.by_urgency[position]
        facts, state, date = s.tasks[task], s.task_states[task], s.dates[task]
        finish = start = max(facts.due, state.finish)
        for index in range(facts.after_from, facts.after_to):
            link = s.links[index]
            if link.kind == SS:
                start = min(start, s.dates[link.task].latest_start - link.lag)
            elif link.kind == FF:
                finish = min(finish, s.dates[link.task].latest_finish - link.lag)
            else:
                finish = min(finish, s.dates[link.task].latest_start - 1 - link.lag)
        date.latest_finish = finish
        date.latest_start = min(start, finish - state.finish + state.start)
        date.urgency = (
            -math.inf if facts.pins_from < facts.pins_to else finish + state.start / steps
        )
        date.stage, date.next_step, date.trains = WAITING, 0, 0
        step = min(max(state.finish, 0), steps - 1)
        date.next_to_finish, s.first_to_finish[step] = s.first_to_finish[step], task


@kernel
def _mark_training(s: Search) -> None:
    for goal in s.goals:
        if goal.trains:
            for cell in s.cells[goal.worker]:
                if cell.task >= 0 and s.tasks[cell.task].skill == goal.skill:
                    s.dates[cell.task].trains = 1


@kernel
def _follow_links(s: Search, task: int, to_finish: bool) -> None:
    """A predecessor that has not been forecast yet counts as on plan."""
    row = _task_row(s, task)
    for index in range(s.tasks[task].before_from, s.tasks[task].before_to):
        link = s.links[index]
        stage, planned = s.dates[link.task].stage, s.task_states[link.task]
        if (link.kind == FF) != to_finish:
            continue
        if link.kind == SS and stage != WAITING:
            _wait_for(s, row, _task_row(s, link.task) + _START, link.lag)
        elif link.kind != SS and stage == FINISHED:
            _wait_for(s, row, _task_row(s, link.task) + _END, link.lag)
        else:
            time = planned.start if link.kind == SS else planned.finish + (link.kind == FS)
            _not_before(s, row, time + link.lag)


@kernel
def _release(s: Search, task: int) -> None:
    facts, state, date = s.tasks[task], s.task_states[task], s.dates[task]
    row, bought = _task_row(s, task), 0.0
    if state.cells == 0:
        bought = 0.0 if state.short else facts.volume
    elif facts.outsourcing == PARTIAL:
        bought = state.ordered + max(shortfall(s, task), 0.0)
    date.stage, date.length, date.has_left_over = BEGUN, 0.0, 0
    date.capacity = state.capacity
    date.left, date.bought = facts.volume - bought, bought / facts.volume
    _fill(s, row, max(facts.ready, 0))
    _follow_links(s, task, False)
    if date.bought or facts.leads_starts:
        _fill(s, row + _START, 0.0)
        _wait_for(s, row + _START, row, 0.0)


@kernel
def _has_same_crew(s: Search, task: int, step: int, other_step: int) -> bool:
    size, member = 0, s.holder[task, other_step]
    while member != NOBODY:
        if s.cells[member, step].task != task:
            return False
        size, member = size + 1, s.cells[member, other_step].mate
    return size == crew_size(s, task, step)


@kernel
def _measure_part(s: Search, task: int, first: int) -> tuple[float, float]:
    """The time and the work of the unbroken part that the crew of this step does.

    All work at full pace, unless the task trains someone: then others may leave work to them. A
    crew stops at its planned share, but a `hopeful` forecast lets it do all that it has time for.
    """
    date, step, length = s.dates[task], first, 0.0
    work, planned, whole = 0.0, 0.0, 0.0
    while step == first or (step < s.cells.shape[1] and _has_same_crew(s, task, first, step)):
        capacity, done, busiest, member = COVERED, 0.0, 0.0, s.holder[task, step]
        while member != NOBODY:
            cell = s.cells[member, step]
            capacity, done, member = capacity + cell.capacity, done + cell.work, cell.mate
            busiest = max(busiest, cell.work / (cell.capacity + COVERED))
        more = done if date.trains else min(date.left - work, capacity)
        work, planned, whole = work + more, planned + done, whole + capacity
        length, step = length + (busiest if date.trains else more / capacity), step + 1
    date.capacity -= whole
    if date.trains or not s.control[0].hopeful:
        # Between weighings the shares on record may not add up to the whole task.
        share = min(max(planned, date.left - date.capacity), whole)
        length, work = max(length + (share - work) * (step - first) / whole, 0.0), share
    date.left, date.length, date.next_step = date.left - work, date.length + length, step
    return length, work


@kernel
def _take_units(s: Search, task: int) -> None:
    """Of each equipment, the units that the plan has left idle for longest."""
    for index in range(s.tasks[task].needs_from, s.tasks[task].needs_to):
        pool = s.pools[s.needs[index].equipment]
        for _ in range(s.needs[index].units if pool.units_from < pool.units_to else 0):
            chosen = pool.units_from
            for unit in range(pool.units_from, pool.units_to):
                if s.units[unit].busy_until < s.units[chosen].busy_until:
                    chosen = unit
            s.units[chosen].busy_until, s.units[chosen].task = s.dates[task].next_step, task
            _wait_for(s, _task_row(s, task), _unit_row(s, chosen), 0.0)


@kernel
def _return_units(s: Search, task: int) -> None:
    for unit in range(len(s.units) if s.tasks[task].needs_from < s.tasks[task].needs_to else 0):
        if s.units[unit].task == task:
            s.units[unit].task = NOBODY
            _wait_for(s, _unit_row(s, unit), _task_row(s, task), 0.0)


@kernel
def _wait_for_worker(s: Search, task: int, worker: int, first: int) -> None:
    """From its planned time on, the task goes before less urgent work."""
    roster, facts, row = s.rosters[worker], s.workers[worker], _worker_row(worker)
    if roster.last_step < 0:
        hired = facts.temporary and not facts.under_contract
        _fill(s, row + _FREE, first - first % s.control[0].slots if hired else 0)
    if roster.last_step < 0 or roster.urgency <= s.dates[task].urgency:
        _wait_for(s, _task_row(s, task), row + _FREE, 0.0)
    else:
        times, free, began = s.times[_task_row(s, task)], s.times[row], s.times[row + _BEGAN]
        planned = np.float32(first)
        for sample in range(SAMPLES):
            comes = min(free[sample], later(began[sample], planned))
            times[sample] = later(times[sample], comes)
    roster.last_step, roster.urgency = s.dates[task].next_step - 1, s.dates[task].urgency


@kernel
def _lose_time(s: Search, task: int, begin: float, end: float) -> None:
    """The work in hand stands still in this time."""
    ends, starts = s.times[_task_row(s, task)], s.times[0]
    since, until, none = np.float32(begin), np.float32(end), np.float32(0)
    hit = np.float32(begin + _ROUNDING)
    for sample in range(SAMPLES):
        lost = later(until - later(starts[sample], since), none)
        ends[sample] += lost if ends[sample] > hit else none


@kernel
def _sit_out_breaks(s: Search, task: int, first: int, since: int, until: int) -> None:
    """The crew of this step waits for each member. A break that is the leader's too counts once."""
    leader = member = s.holder[task, first]
    while member != NOBODY:
        for index in range(s.rosters[member].breaks_from, s.rosters[member].breaks_to):
            begin, end = int(s.breaks[index].begin), int(s.breaks[index].end)
            while member != leader and begin < end and s.cells[leader, begin].hours == 0:
                begin += 1
            if end > max(since, begin) and begin < until:
                _lose_time(s, task, begin, end)
        member = s.cells[member, first].mate


@kernel
def _interruption(s: Search, task: int, worker: int, until: int) -> tuple[int, int]:
    """The worker's next run of steps on more urgent work, if it begins soon. Else an empty one."""
    row, urgency, begin = s.cells[worker], s.dates[task].urgency, s.dates[task].next_step
    while begin < min(until, len(row)) and row[begin].task != task:
        end = begin
        while end < len(row) and row[end].task >= 0 and s.dates[row[end].task].urgency < urgency:
            end += 1
        if end > begin:
            return begin, end
        begin += 1
    return until, until


@kernel
def _resumption(s: Search, task: int, until: int) -> int:
    """The step in which the task's next crew comes, if that is by then. Else NOBODY."""
    if s.dates[task].left > COVERED * s.tasks[task].volume:
        for step in range(s.dates[task].next_step, min(until, s.task_states[task].last) + 1):
            if s.holder[task, step] != NOBODY:
                return step
    return NOBODY


@kernel
def _leave_over(s: Search, task: int, time: int, rate: float) -> None:
    """The crew leaves at this time. The next one gets what is not done."""
    row = _task_row(s, task)
    ends, starts, left = s.times[row], s.times[0], s.times[row + _LEFT_OVER]
    leaves, hours = np.float32(time), np.float32(rate)
    for sample in range(SAMPLES):
        undone = later(ends[sample] - later(starts[sample], leaves), np.float32(0))
        left[sample] = undone * hours
        ends[sample] -= undone


@kernel
def _spend(s: Search, task: int, length: float, rate: float) -> None:
    row = _task_row(s, task)
    ends, starts, left = s.times[row], s.times[0], s.times[row + _LEFT_OVER]
    overrun, time, pace = s.overruns[task], np.float32(length), np.float32(1 / rate)
    for sample in range(SAMPLES):
        starts[sample] = ends[sample]
        ends[sample] += time * overrun[sample]
    for sample in range(SAMPLES if s.dates[task].has_left_over else 0):
        ends[sample] += pace * left[sample]


@kernel
def _occupy(s: Search, task: int, worker: int) -> None:
    """What the task has pushed aside is done after it."""
    row = _worker_row(worker)
    ends, starts, free = s.times[_task_row(s, task)], s.times[0], s.times[row + _FREE]
    began = s.times[row + _BEGAN]
    for sample in range(SAMPLES):
        free[sample] = later(free[sample] - starts[sample], np.float32(0)) + ends[sample]
    for sample in range(SAMPLES):
        began[sample] = starts[sample]


@kernel
def _work(s: Search, task: int, first: int) -> None:
    """Carry out the part of the task that begins in this step."""
    facts, date, row = s.tasks[task], s.dates[task], _task_row(s, task)
    if date.stage == WAITING:
        _release(s, task)
    is_first = date.length == 0
    length, work = _measure_part(s, task, first)
    if length <= _ROUNDING:
        return
    if facts.pins_from < facts.pins_to:
        _not_before(s, row, first)
    elif date.trains and s.control[0].fading:  # practice in an earlier period would fade
        _not_before(s, row, first - first % s.control[0].slots)
    _take_units(s, task)
    reach = date.next_step + int(length / 2) + s.control[0].slots + 1  # of a likely delay
    leader = member = s.holder[task, first]
    begin, end = reach, reach
    while member != NOBODY:
        _wait_for_worker(s, task, member, first)
        since, until = _interruption(s, task, member, reach)
        if since < begin:
            begin, end = since, until
        member = s.cells[member, first].mate
    if is_first and facts.leads_starts and not date.bought:
        _wait_for(s, row + _START, row, 0.0)
    _spend(s, task, length, work / length)
    earliest = max(facts.ready, first - _BREAKS_BEFORE * s.control[0].slots)
    _sit_out_breaks(s, task, first, earliest, begin)
    resumes = _resumption(s, task, end) if begin < end else NOBODY
    date.has_left_over = resumes != NOBODY
    if date.has_left_over:
        _leave_over(s, task, begin, work / length)
    _return_units(s, task)
    member = leader
    while member != NOBODY:
        _occupy(s, task, member)
        member = s.cells[member, first].mate
    if date.has_left_over:
        _lose_time(s, task, begin - 2 * _ROUNDING, resumes)
    elif begin < end:
        _lose_time(s, task, begin, end)
        _sit_out_breaks(s, task, first, end, reach + end - begin)


@kernel
def _share_late(s: Search, row: int, due: float, blur: float) -> float:
    """Of the samples. Blurring the date makes the share change smoothly with the plan."""
    times, late = s.times[row], np.int32(0)
    begin, scale = np.float32(due + _ROUNDING - blur / 2), np.float32(_SHADES / (blur + 1e-6))
    for sample in range(SAMPLES):
        shade = min(max((times[sample] - begin) * scale, np.float32(0)), np.float32(_SHADES))
        late = np.int32(late + np.int32(shade))
    return late / (_SHADES * SAMPLES)


@kernel
def _periods_late(s: Search, row: int, due: float) -> float:
    """The mean over the samples, of periods or parts of one."""
    times, late = s.times[row], np.int32(0)
    begin, scale = np.float32(due + _ROUNDING), np.float32(1 / s.control[0].slots)
    for sample in range(SAMPLES):
        periods = np.ceil(max((times[sample] - begin) * scale, np.float32(0)))
        late = np.int32(late + np.int32(periods))
    return late / SAMPLES


@kernel
def _excess(risk: float, allowed: float) -> float:
    return risk - allowed + _LEAST_EXCESS if risk > allowed else 0.0


@kernel
def _finish(s: Search, task: int) -> float:
    """Returns the charge for the task's risk, and its late cost beyond the planned one."""
    facts, date, row = s.tasks[task], s.dates[task], _task_row(s, task)
    if date.stage == WAITING:
        _release(s, task)
    if date.bought:
        _wait_for(s, row, row + _START, date.bought * facts.lead)
    _follow_links(s, task, True)
    date.stage, charge = FINISHED, 0.0
    if date.allowed < 1:
        date.forecast = _share_late(s, row, facts.due + 1 - date.earlier, _BLUR * date.length)
        charge = date.weight * _excess(date.forecast, date.allowed)
    if facts.earliest_finish > 0:  # it is certain, so it is not blurred
        _not_before(s, row, facts.earliest_finish + 1)
    if facts.late_cost > 0:
        planned = late_cost(s, task, s.task_states[task].finish)
        charge += facts.late_cost * _periods_late(s, row, facts.due + 1) - planned
    return charge


@kernel
def _forecast(s: Search, limit: float) -> float:
    """The charge; infinite as soon as it exceeds the limit."""
    slots, charge = s.control[0].slots, 0.0
    _rank_tasks(s)
    _mark_training(s)
    for worker in range(len(s.workers)):
        s.rosters[worker].last_step = -1
    for unit in range(len(s.units)):
        s.units[unit].busy_until, s.units[unit].task = 0, NOBODY
        _fill(s, _unit_row(s, unit), 0.0)

    for step in range(s.cells.shape[1]):
        for worker in range(len(s.workers)):
            task = s.cells[worker, step].task
            if task >= 0 and s.dates[task].next_step <= step:
                _work(s, task, step)
        task = s.first_to_finish[step]
        while task != NOBODY:
            charge += _finish(s, task)
            task = s.dates[task].next_to_finish
        if charge > limit:
            return math.inf
    for worker in range(len(s.workers)):
        last, facts = s.rosters[worker].last_step, s.workers[worker]
        if facts.temporary and last >= 0:  # they stay on to finish, and are paid for that
            ends = (last // slots + 1) * slots
            charge += facts.period_cost * _periods_late(s, _worker_row(worker), ends)
    return charge


@kernel
def delays_allow(s: Search, room: float) -> bool:
    """Whether the settled move raises the charge by at most this. If so, the move must be kept."""
    control = s.control[0]
    if not control.forecasting:
        return True
    limit = control.delay_charge + room
    charge = _forecast(s, limit)
    if charge > limit:
        return False
    control.delay_charge = control.delay_cost = charge
    for date in s.dates:
        date.risk = date.forecast
        control.delay_cost += (control.risk_price - date.weight) * _excess(date.risk, date.allowed)
    return True
