"""What the current plan costs, and how the search is charged for the rules that it breaks.

Whatever the staff leave of a task counts as bought. Where that is not allowed, the task is `short`
and pays a penalty that grows with the distance to a state that is.
"""

import math

from lpdc.domain import Outsourcing
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import touch_task
from lpdc.solve.search.layout import LEAST_PENALTY, NOBODY, Search
from lpdc.solve.search.output import replay_worker

NO, WHOLE, PARTIAL = map(int, Outsourcing)
COVERED = 1e-8  # a smaller share of a task is rounding


@kernel
def shortfall(s: Search, task: int) -> float:
    """Hours that the staff cannot do; negative where they could do more."""
    volume = s.tasks[task].volume
    missing = volume - s.task_states[task].capacity
    return 0.0 if 0 < missing <= COVERED * volume else missing


@kernel
def _time_task(s: Search, task: int, lead: int) -> int:
    """Work out release and finish. Returns the periods by which rules 6, 7 and 10 are missed."""
    facts, state = s.tasks[task], s.task_states[task]
    if state.cells == 0:
        state.first, state.last = s.cells.shape[1], -1
    else:
        while s.holder[task, state.first] == NOBODY:
            state.first += 1
        while s.holder[task, state.last] == NOBODY:
            state.last -= 1
    release = facts.ready
    for index in range(facts.before_from, facts.before_to):
        link = s.links[index]
        release = max(release, s.task_states[link.task].finish + 1 + link.lag)
    finish = max(state.last, release + max(lead, 1) - 1, facts.earliest_finish)
    if finish != state.finish:
        s.totals[0].finishes += finish - state.finish
        for index in range(facts.after_from, facts.after_to):
            touch_task(s, s.links[index].task)
    state.release, state.finish = release, finish
    missed = max(0, finish - facts.deadline)
    if state.cells:
        missed += max(0, release - state.first)
    for index in range(facts.pins_from, facts.pins_to):
        pin = s.pins[index]
        for period in range(pin.first, min(pin.last, finish) + 1):
            missed += s.holder[task, period] != pin.worker
    return missed


@kernel
def _price_task(s: Search, task: int) -> None:
    facts, state, control = s.tasks[task], s.task_states[task], s.control[0]
    missing = shortfall(s, task) if state.cells else facts.volume
    cost, lead, short = 0.0, 0, 0
    steering = control.output_reward * max(missing, -control.cell_hours)
    buyable = facts.outsourcing == PARTIAL or (facts.outsourcing == WHOLE and state.cells == 0)
    if missing > 0 and buyable:
        cost = facts.hour_value * missing
        lead = math.ceil(facts.lead * missing / facts.volume - COVERED)
    elif missing > 0:
        short = 1
        distance = missing if facts.outsourcing == NO else min(missing, state.capacity)
        steering += facts.hour_value * missing
        steering += facts.volume_weight * (distance + LEAST_PENALTY * control.cell_hours)
    mistimed = _time_task(s, task, lead)
    cost += facts.late_cost * max(0, state.finish - facts.due)
    steering += facts.time_weight * mistimed
    steering += control.span_charge * max(0, state.last - state.first + 1 - state.cells)

    totals = s.totals[0]
    totals.cost += cost - state.cost
    totals.energy += cost + steering - state.energy
    totals.broken += short + (mistimed > 0) - state.short - state.mistimed
    state.cost, state.energy = cost, cost + steering
    state.short, state.mistimed = short, mistimed > 0


@kernel
def settle(s: Search) -> None:
    """Bring everything that the edits so far have touched up to date."""
    control = s.control[0]
    for index in range(control.logged_workers):
        if s.worker_states[s.logged_workers[index]].stale_to:
            replay_worker(s, s.logged_workers[index])
    while control.queue_length:
        control.queue_length -= 1
        task = s.queue[control.queue_start]
        control.queue_start = (
            control.queue_start + 1 if control.queue_start + 1 < len(s.queue) else 0
        )
        s.task_states[task].queued = 0
        _price_task(s, task)


@kernel
def energy_gain(s: Search) -> float:
    """How much worse the settled move makes the plan, in the search's eyes."""
    now, before, control = s.totals[0], s.totals[1], s.control[0]
    return (
        now.energy
        - before.energy
        + control.cell_charge * (now.cells - before.cells)
        + control.run_charge * (now.runs - before.runs)
        + control.change_charge * (now.changes - before.changes)
        + control.finish_charge * (now.finishes - before.finishes)
    )
