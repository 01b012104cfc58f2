"""What the current plan costs, and how the search is charged for the rules that it breaks.

Whatever the staff leave of a task counts as bought. Where that is not allowed, the task is `short`
and pays a penalty that grows with the distance to a state that is.
"""

import math

from lpdc.domain import LinkKind, Outsourcing
from lpdc.solve.search.change_log import touch_task
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.crews import complete_crews
from lpdc.solve.search.layout import BEFORE, LEAST_PENALTY, LIFTED_NOW, NOBODY, NOW, Search
from lpdc.solve.search.replay import replay_worker

NO, WHOLE, PARTIAL = map(int, Outsourcing)
FS, SS, FF = map(int, LinkKind)
COVERED = 1e-8  # a smaller share of a task is rounding


@kernel
def shortfall(s: Search, task: int) -> float:
    """Hours that the staff cannot do; negative where they could do more."""
    volume = s.tasks[task].volume
    missing = volume - s.task_states[task].ordered - s.task_states[task].capacity
    return 0.0 if 0 < missing <= COVERED * volume else missing


@kernel
def late_cost(s: Search, task: int, finish: int) -> float:
    """For each period's length or part of one (rules 7 and 12)."""
    late, slots = finish - s.tasks[task].due, s.control[0].slots
    return s.tasks[task].late_cost * ((late + slots - 1) // slots) if late > 0 else 0.0


@kernel
def _missed_pins(s: Search, task: int) -> int:
    facts, missed = s.tasks[task], 0
    for index in range(facts.pins_from, facts.pins_to):
        pin = s.pins[index]
        for step in range(pin.first, min(pin.last, s.task_states[task].finish) + 1):
            cell = s.cells[pin.worker, step]
            missed += cell.task != task and (cell.hours > 0 or s.control[0].slots == 1)
    return missed


@kernel
def release_of(s: Search, task: int) -> int:
    facts = s.tasks[task]
    release = facts.ready
    for index in range(facts.before_from, facts.before_to):
        link = s.links[index]
        before = s.task_states[link.task]
        if link.kind == SS:
            release = max(release, before.start + link.lag)
        elif link.kind == FS:
            release = max(release, before.finish + 1 + link.lag)
    return release


@kernel
def _time_task(s: Search, task: int, lead: int) -> int:
    """Work out release, start and finish. `lead` is the supplier's time, or 0 without one.

    Returns the steps by which rules 6, 7, 10 and 17 are missed.
    """
    facts, state = s.tasks[task], s.task_states[task]
    if state.cells == 0:
        state.first, state.last = s.cells.shape[1], -1
    else:
        while s.holder[task, state.first] == NOBODY:
            state.first += 1
        while s.holder[task, state.last] == NOBODY:
            state.last -= 1
    release, finish = release_of(s, task), max(state.last, facts.earliest_finish)
    for index in range(facts.before_from, facts.before_to):
        link = s.links[index]
        if link.kind == FF:
            finish = max(finish, s.task_states[link.task].finish + link.lag)
    finish = max(finish, release + max(lead, 1) - 1)
    start = release if lead or state.cells == 0 else state.first
    if finish != state.finish or (facts.leads_starts and start != state.start):
        s.totals[NOW].finishes += facts.finish_weight * (finish - state.finish)
        for index in range(facts.after_from, facts.after_to):
            touch_task(s, s.links[index].task)
    state.release, state.start, state.finish = release, start, finish
    missed = max(0, finish - facts.deadline) + _missed_pins(s, task)
    return missed + (max(0, release - state.first) if state.cells else 0)


@kernel
def _price_task(s: Search, task: int) -> None:
    facts, state, control = s.tasks[task], s.task_states[task], s.control[0]
    missing = shortfall(s, task) if state.cells else facts.volume
    cost, lead, short = 0.0, 0, 0
    steering = control.output_reward * max(missing, -control.cell_hours)
    buyable = facts.outsourcing == PARTIAL or (facts.outsourcing == WHOLE and state.cells == 0)
    bought = max(missing, 0.0) + (state.ordered if state.cells else 0.0)
    if bought > 0 and buyable:
        cost = facts.hour_value * bought
        lead = max(1, math.ceil(facts.lead * bought / facts.volume - COVERED))
    elif missing > 0:
        short = 1
        distance = missing if facts.outsourcing == NO else min(missing, state.capacity)
        steering += facts.hour_value * missing
        steering += facts.volume_weight * (distance + LEAST_PENALTY * control.cell_hours)
    mistimed = _time_task(s, task, lead)
    cost += late_cost(s, task, state.finish)
    steering += facts.time_weight * mistimed
    steering += control.span_charge * max(0, state.last - state.first + 1 - state.cells)

    totals = s.totals[NOW]
    totals.cost += cost - state.cost
    totals.energy += cost + steering - state.energy
    totals.broken += short + (mistimed > 0) - state.short - state.mistimed
    state.cost, state.energy = cost, cost + steering
    state.short, state.mistimed = short, mistimed > 0


@kernel
def price_tasks(s: Search) -> None:
    """Price and time the touched tasks, and those that follow them."""
    control = s.control[0]
    while control.queue_length:
        control.queue_length -= 1
        task = s.queue[control.queue_start]
        control.queue_start = (
            control.queue_start + 1 if control.queue_start + 1 < len(s.queue) else 0
        )
        s.task_states[task].queued = 0
        if s.lift_status[task] != LIFTED_NOW:  # it keeps its old dates until it is placed
            _price_task(s, task)


@kernel
def settle(s: Search) -> None:
    """Bring everything that the edits so far have touched up to date."""
    complete_crews(s)
    for index in range(s.control[0].logged_workers):
        if s.worker_states[s.logged_workers[index]].stale_to:
            replay_worker(s, s.logged_workers[index])
    price_tasks(s)


@kernel
def energy_gain(s: Search) -> float:
    """How much worse the settled move makes the plan, in the search's eyes."""
    now, before, control = s.totals[NOW], s.totals[BEFORE], s.control[0]
    return (
        now.energy
        - before.energy
        + control.cell_charge * (now.cells - before.cells)
        + control.stretch_charge * (now.stretches - before.stretches)
        + control.change_charge * (now.changes - before.changes)
        + control.handover_charge * (now.handovers - before.handovers)
        + control.finish_charge * (now.finishes - before.finishes)
    )


@kernel
def compare_ties(s: Search, other: int) -> int:
    """Below 0 if the plan wins the tie-breaks against the BEFORE or BEST one, 0 if they draw."""
    now, then = s.totals[NOW], s.totals[other]
    if now.changes != then.changes:
        return now.changes - then.changes
    if now.handovers != then.handovers:
        return now.handovers - then.handovers
    if now.finishes != then.finishes:
        return 1 if now.finishes > then.finishes else -1
    return now.stretches - then.stretches
