"""Random choices, biased toward those that tend to pay."""

import numpy as np

from lpdc.domain import IDLE
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.layout import NOBODY, Search

_FOCUS_CHANCE = 0.6
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


@kernel
def _random_bits(s: Search) -> int:
    """The top 31 bits of Knuth's 64-bit generator. Each chain has its own, so that runs repeat."""
    s.random_state[0] = s.random_state[0] * _MULTIPLIER + _INCREMENT
    return np.int64(s.random_state[0] >> np.uint64(33))  # type: ignore[return-value]


@kernel
def uniform(s: Search) -> float:
    return (_random_bits(s) + 0.5) / 2**31


@kernel
def between(s: Search, low: int, high: int) -> int:
    """From `low` to `high`, both included."""
    return low + ((_random_bits(s) * (high - low + 1)) >> 31)


@kernel
def _pick_task(s: Search, needy_chance: float) -> int:
    control = s.control[0]
    # A few broken tasks are worth many tries each, but not all tries.
    if uniform(s) < control.broken_chance * control.broken_count / (control.broken_count + 2):
        task = s.needy[between(s, 0, control.broken_count - 1)]
        facts = s.tasks[task]
        if facts.before_from < facts.before_to and uniform(s) < 0.2:
            return s.links[between(s, facts.before_from, facts.before_to - 1)].task
        if facts.after_from < facts.after_to and uniform(s) < 0.15:
            return s.links[between(s, facts.after_from, facts.after_to - 1)].task
        return task
    if control.needy_count and uniform(s) < needy_chance:
        return s.needy[between(s, 0, control.needy_count - 1)]
    if control.focus_count and uniform(s) < _FOCUS_CHANCE:
        return s.focus[between(s, 0, control.focus_count - 1)]
    return between(s, 0, len(s.tasks) - 1)


@kernel
def pick_held_period(s: Search, task: int) -> int:
    """A period in which somebody is on the task, which must have one. Favours its ends."""
    state = s.task_states[task]
    period = min(max(between(s, state.first - 1, state.last + 1), state.first), state.last)
    step = 1 if uniform(s) < 0.5 else -1
    while s.holder[task, period] == NOBODY:
        period += step
        if not state.first <= period <= state.last:  # its ends are stale within a move
            step = -step
            period += step
    return period


@kernel
def _pick_kin(s: Search, skill: int) -> int:
    """A task of this skill or a related one, or IDLE."""
    facts = s.skills[skill]
    if facts.kin_from == facts.kin_to:
        return IDLE
    return s.kin[between(s, facts.kin_from, facts.kin_to - 1)]


@kernel
def pick_worker(s: Search, task: int) -> int:
    """A worker who may be good at the task: one who does related work, or has done."""
    skill = s.tasks[task].skill
    facts, draw = s.skills[skill], uniform(s)
    if draw < s.control[0].joining_chance and s.task_states[task].cells:
        return s.holder[task, pick_held_period(s, task)]
    if draw < 0.65:
        other = _pick_kin(s, skill)
        if s.task_states[other].cells:
            return s.holder[other, pick_held_period(s, other)]
    count = facts.staff_to - facts.staff_from
    if count == 0:
        return between(s, 0, len(s.workers) - 1)
    rank = uniform(s) ** 3 if draw < 0.83 else uniform(s)
    return s.staff[facts.staff_from + int(rank * count)]


@kernel
def pick_pair(s: Search, needy_chance: float) -> tuple[int, int]:
    """A task and a worker for it; now and then a worker behind a goal, and a task to learn on."""
    if len(s.goals) and uniform(s) < 0.2:
        goal = s.goals[between(s, 0, len(s.goals) - 1)]
        task = _pick_kin(s, goal.skill)
        if s.worker_states[goal.worker].behind and task != IDLE:
            return task, goal.worker
    task = _pick_task(s, needy_chance)
    return task, pick_worker(s, task)


@kernel
def open_window(s: Search, task: int) -> tuple[int, int]:
    """The periods in which the task can be worked on while its neighbours stay where they are."""
    facts = s.tasks[task]
    first, last = max(facts.opens, s.task_states[task].release), facts.closes
    for index in range(facts.after_from, facts.after_to):
        link = s.links[index]
        last = min(last, s.task_states[link.task].first - 1 - link.lag)
    return first, last


@kernel
def pick_window(s: Search, task: int) -> tuple[int, int]:
    """Mostly the open window; now and then all periods that the task could ever use."""
    first, last = open_window(s, task)
    if first > last or uniform(s) < 0.05:
        return s.tasks[task].opens, s.tasks[task].closes
    return first, last


@kernel
def pick_free_period(s: Search, task: int) -> int:
    """A period in which the task could get a worker and has none, or -1."""
    first, last = pick_window(s, task)
    state = s.task_states[task]
    if state.cells and uniform(s) < 0.5:
        first, last = max(first, state.first - 1), min(last, state.last + 1)
    if first > last:
        return -1
    period = between(s, first, last)
    step = 1 if uniform(s) < 0.5 else -1
    for _ in range(last - first + 1):
        if s.holder[task, period] == NOBODY:
            return period
        period += step
        period = first if period > last else last if period < first else period
    return -1


@kernel
def run_around(s: Search, worker: int, period: int) -> tuple[int, int]:
    """The first and last period of the worker's unbroken stretch on one task, or on none."""
    row = s.cells[worker]
    task, first, last = row[period].task, period, period
    while first > 0 and row[first - 1].task == task:
        first -= 1
    while last + 1 < len(row) and row[last + 1].task == task:
        last += 1
    return first, last
