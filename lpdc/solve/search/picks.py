"""Random choices, biased toward those that tend to pay."""

from lpdc.domain import IDLE
from lpdc.solve.search.chance import between, uniform
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import is_full, pick_member
from lpdc.solve.search.layout import NOBODY, Search
from lpdc.solve.search.objective import FF, FS

_FOCUS_CHANCE = 0.6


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
def pick_held_step(s: Search, task: int) -> int:
    """A step in which somebody is on the task, which must have one. Favours its ends."""
    state = s.task_states[task]
    step = min(max(between(s, state.first - 1, state.last + 1), state.first), state.last)
    direction = 1 if uniform(s) < 0.5 else -1
    while s.holder[task, step] == NOBODY:
        step += direction
        if not state.first <= step <= state.last:  # its ends are stale within a move
            direction = -direction
            step += direction
    return step


@kernel
def pick_holder(s: Search, task: int) -> int:
    """One who works on the task, which must have somebody."""
    return pick_member(s, task, pick_held_step(s, task))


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
        return pick_holder(s, task)
    if draw < 0.65:
        other = _pick_kin(s, skill)
        if s.task_states[other].cells:
            return pick_holder(s, other)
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
    """The steps in which the task can be worked on while its neighbours stay where they are."""
    facts = s.tasks[task]
    first, last = max(facts.opens, s.task_states[task].release), facts.closes
    for index in range(facts.after_from, facts.after_to):
        link = s.links[index]
        after = s.task_states[link.task]
        if link.kind == FS and after.cells:
            last = min(last, after.first - 1 - link.lag)
        elif link.kind == FF and s.tasks[link.task].after_from < s.tasks[link.task].after_to:
            last = min(last, after.finish - link.lag)
    return first, last


@kernel
def pick_window(s: Search, task: int) -> tuple[int, int]:
    """Mostly the open window; now and then all steps that the task could ever use."""
    first, last = open_window(s, task)
    if first > last or uniform(s) < 0.05:
        return s.tasks[task].opens, s.tasks[task].closes
    return first, last


@kernel
def pick_free_step(s: Search, task: int) -> int:
    """A step in which the task could get one more worker, or -1."""
    first, last = pick_window(s, task)
    state = s.task_states[task]
    if state.cells and uniform(s) < 0.5:
        first, last = max(first, state.first - 1), min(last, state.last + 1)
    if first > last:
        return -1
    step = between(s, first, last)
    direction = 1 if uniform(s) < 0.5 else -1
    for _ in range(last - first + 1):
        if not is_full(s, task, step):
            return step
        step += direction
        step = first if step > last else last if step < first else step
    return -1


@kernel
def stretch_around(s: Search, worker: int, step: int) -> tuple[int, int]:
    """The first and last step of the worker's stretch on one task, or on none."""
    row = s.cells[worker]
    task, first, last = row[step].task, step, step
    for earlier in range(step - 1, -1, -1):
        if row[earlier].task == task:
            first = earlier
        elif row[earlier].hours > 0:
            break
    for later in range(step + 1, len(row)):
        if row[later].task == task:
            last = later
        elif row[later].hours > 0:
            break
    return first, last
