"""Ruin and recreate: lift some neighbouring tasks off the plan whole, and place them anew.

These moves shift whole stretches, so they work as well on a fine grid as on a coarse one.
"""

import math

from lpdc.domain import IDLE
from lpdc.solve.search.chance import between, uniform
from lpdc.solve.search.change_log import touch_task
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import may_join, reassign, uses
from lpdc.solve.search.layout import LIFTED_NOW, MOST_LIFTED, NOBODY, ON_PLAN, PLACED, Search
from lpdc.solve.search.objective import price_tasks, release_of, shortfall
from lpdc.solve.search.picks import pick_held_step, pick_holder, pick_window, pick_worker
from lpdc.solve.search.placing import place

_STRING_LENGTH = 2.5  # tasks lifted from one worker, on average
_RIVALS_CHANCE = 0.6  # of lifting those that compete for equipment, rather than for a worker


@kernel
def lift(s: Search, task: int) -> None:
    """Take everyone off the task, and note who they were. Pinned tasks stay."""
    control, facts, state = s.control[0], s.tasks[task], s.task_states[task]
    if s.lift_status[task] or control.lifted == MOST_LIFTED or facts.pins_from < facts.pins_to:
        return
    entry, team = s.lifted[control.lifted], s.teams[control.lifted]
    control.lifted += 1
    entry.task, entry.team_size = task, 0
    entry.key = state.first if state.cells else facts.needed_by
    s.lift_status[task] = LIFTED_NOW
    for step in range(state.first, state.last + 1):
        while s.holder[task, step] != NOBODY:
            worker = s.holder[task, step]
            if s.involvement[task, worker] == 1 and entry.team_size < len(team):
                team[entry.team_size].worker = worker
                entry.team_size += 1
            reassign(s, worker, step, IDLE)


@kernel
def _lift_string(s: Search, worker: int, step: int, count: int) -> None:
    """Lift some of the worker's tasks in a row, around this step."""
    row, control = s.cells[worker], s.control[0]
    draw = uniform(s)
    earlier = 0 if draw < 0.3 else count if draw < 0.6 else between(s, 0, count)
    for direction in (-1, 1):
        enough = control.lifted + (earlier if direction < 0 else count - earlier)
        at = step
        while 0 <= at < len(row) and control.lifted < min(enough, MOST_LIFTED):
            if row[at].task != IDLE:
                lift(s, row[at].task)
            at += direction


@kernel
def _lift_rivals(s: Search, task: int, step: int, count: int) -> None:
    """Lift the tasks that hold one of the task's equipment in the steps nearest to this one."""
    facts, control = s.tasks[task], s.control[0]
    equipment = s.needs[between(s, facts.needs_from, facts.needs_to - 1)].equipment
    any_equipment, enough = uniform(s) < 0.5, min(control.lifted + count, MOST_LIFTED)
    for distance in range(2 * s.cells.shape[1]):
        at = step + (distance + 1) // 2 * (1 if distance % 2 else -1)
        for worker in range(len(s.workers) if 0 <= at < s.cells.shape[1] else 0):
            other = s.cells[worker, at].task
            if other == IDLE or s.tasks[other].needs_from == s.tasks[other].needs_to:
                continue
            if any_equipment or uses(s, other, equipment):
                lift(s, other)
                if control.lifted >= enough:
                    return


@kernel
def _how_many(s: Search) -> int:
    """Mostly few, now and then many."""
    mean = _STRING_LENGTH * (4 if uniform(s) < 0.15 else 1)
    return 1 + int(-math.log(uniform(s)) * mean)


@kernel
def _reorder(s: Search) -> None:
    """Set the keys, which start as the old order. The first entry is the move's own task."""
    count, draw = s.control[0].lifted, uniform(s)
    own = s.lifted[0]
    other = s.lifted[count - 1 if uniform(s) < 0.5 else between(s, 0, count - 1)]
    if draw < 0.2:
        own.key = -1.0
    elif draw < 0.45:
        own.key = other.key + (0.5 if other.key > own.key else -0.5)
    elif draw < 0.65:
        own.key, other.key = other.key, own.key
    else:
        noise = uniform(s) ** 2 * 8 * s.control[0].stretch_steps
        for index in range(count):
            entry = s.lifted[index]
            base = s.tasks[entry.task].needed_by if draw < 0.9 else entry.key
            entry.key = base + noise * uniform(s)


@kernel
def _next_to_place(s: Search) -> int:
    """The entry with the least key whose lifted predecessors are all placed, or NOBODY."""
    chosen = NOBODY
    for row in range(s.control[0].lifted):
        entry = s.lifted[row]
        if s.lift_status[entry.task] != LIFTED_NOW:
            continue
        if chosen != NOBODY and entry.key >= s.lifted[chosen].key:
            continue
        facts, waits = s.tasks[entry.task], False
        for index in range(facts.before_from, facts.before_to):
            waits = waits or s.lift_status[s.links[index].task] == LIFTED_NOW
        if not waits:
            chosen = row
    return chosen


@kernel
def _place_entry(s: Search, row: int, not_before: int, everyone: bool) -> None:
    task = s.lifted[row].task
    place(s, row, max(release_of(s, task), s.tasks[task].opens, not_before), everyone)
    s.lift_status[task] = PLACED
    touch_task(s, task)
    price_tasks(s)


@kernel
def place_lifted(s: Search, not_before: int, ripples: bool) -> None:
    """Place them all. With `ripples`, successors that now start too soon are placed anew too."""
    row = _next_to_place(s)
    while row != NOBODY:
        _place_entry(s, row, not_before if row == 0 else 0, False)
        facts = s.tasks[s.lifted[row].task]
        for index in range(facts.after_from, facts.after_to if ripples else 0):
            after = s.task_states[s.links[index].task]
            if after.cells and after.first < after.release:
                lift(s, s.links[index].task)
        row = _next_to_place(s)


@kernel
def end_rebuild(s: Search) -> None:
    control = s.control[0]
    for row in range(control.lifted):
        s.lift_status[s.lifted[row].task] = ON_PLAN
    control.lifted = 0


@kernel
def _offer_free_time(s: Search, step: int, tries: int) -> None:
    """Try some of the tasks that are bought or not begun, if they could be done about now."""
    control = s.control[0]
    for _ in range(4 * tries if control.needy_count else 0):
        task = s.needy[between(s, 0, control.needy_count - 1)]
        facts = s.tasks[task]
        if tries and s.task_states[task].cells == 0 and facts.opens <= step <= facts.closes:
            tries -= 1
            lift(s, task)
            place_lifted(s, 0, False)


@kernel
def _draw_preferences(s: Search) -> None:
    """What placing cares for differs from move to move."""
    control = s.control[0]
    control.time_value = control.hour_value * (0.02 + uniform(s) ** 2)
    control.haste = control.time_value * control.cell_hours * 0.3 * uniform(s) ** 3
    control.overtime_share = uniform(s) if control.has_overtime and uniform(s) < 0.15 else 0.0


@kernel
def rebuild(s: Search, task: int, worker: int) -> None:
    """Rebuild around the task, and around the time at which the worker could do it."""
    control, facts = s.control[0], s.tasks[task]
    opens, closes = pick_window(s, task)
    if opens > closes or facts.pins_from < facts.pins_to:
        return
    _draw_preferences(s)
    step, holder, held = between(s, opens, closes), NOBODY, 0
    if s.task_states[task].cells:
        holder, held = pick_holder(s, task), pick_held_step(s, task)
        step = held if uniform(s) < 0.5 else step
    lift(s, task)
    if facts.needs_from < facts.needs_to and uniform(s) < _RIVALS_CHANCE:
        _lift_rivals(s, task, step, 2 * _how_many(s))
    else:
        if holder != NOBODY and (worker == holder or uniform(s) < 0.5):
            _lift_string(s, holder, held, _how_many(s))
        if worker != holder:
            _lift_string(s, worker, step, _how_many(s))
        for _ in range(facts.min_workers - 1 + (uniform(s) < 0.2)):
            _lift_string(s, pick_worker(s, task), step, _how_many(s))

    renewal = 0.0 if uniform(s) < 0.4 else uniform(s)
    for row in range(control.lifted):
        if uniform(s) < renewal:
            s.lifted[row].team_size = 0
    if worker != holder:
        leads = may_join(s, worker, task) and not s.aptitudes[worker, facts.skill].supervised
        s.lifted[0].team_size, s.teams[0, 0].worker = int(leads and uniform(s) < 0.7), worker
    _reorder(s)
    place_lifted(s, step if uniform(s) < 0.1 else 0, uniform(s) < 0.9)
    _offer_free_time(s, step, 6 if s.workers[worker].temporary else 1)
    end_rebuild(s)


@kernel
def dismiss(s: Search, worker: int) -> None:
    """Place a temporary worker's tasks without them: all, or those of an end period."""
    control, state = s.control[0], s.worker_states[worker]
    if not s.workers[worker].temporary or state.cost == 0:
        return
    _draw_preferences(s)
    first, last = 0, s.cells.shape[1] - 1
    while s.cells[worker, first].task == IDLE:
        first += 1
    while s.cells[worker, last].task == IDLE:
        last -= 1
    draw = uniform(s)
    if draw < 0.3:
        first = last - last % control.slots
    elif draw < 0.6:
        last = first - first % control.slots + control.slots - 1
    for step in range(first, last + 1):
        if s.cells[worker, step].task != IDLE:
            lift(s, s.cells[worker, step].task)
            if s.cells[worker, step].task != IDLE:  # pinned, or one too many to lift
                reassign(s, worker, step, IDLE)
    for row in range(control.lifted):
        s.lifted[row].team_size = 0
    state.dismissed = 1
    place_lifted(s, 0, False)
    state.dismissed = 0
    end_rebuild(s)


@kernel
def construct(s: Search) -> None:
    """Place all tasks greedily, the most urgent first, each with the best team there is."""
    control = s.control[0]
    control.time_value, control.overtime_share = control.hour_value, 0.0
    control.haste = 0.03 * control.hour_value * control.cell_hours
    for task in s.by_urgency:
        if shortfall(s, task) > 0:
            control.lifted, s.lifted[0].task, s.lifted[0].team_size = 1, task, 0
            _place_entry(s, 0, 0, True)
            end_rebuild(s)
