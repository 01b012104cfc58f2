"""After a move, each crew that it left too small or without a supervisor is filled or stopped.

So the plan never breaks rules 13 and 16, and they need no penalty.
"""

from lpdc.domain import IDLE
from lpdc.solve.search.chance import between
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import crew_size, disband, is_full, may_join, reassign
from lpdc.solve.search.layout import NOBODY, Search


@kernel
def has_supervisor(s: Search, task: int, step: int) -> bool:
    member = s.holder[task, step]
    while member != NOBODY and s.aptitudes[member, s.tasks[task].skill].supervised:
        member = s.cells[member, step].mate
    return member != NOBODY


@kernel
def _recruit(s: Search, task: int, step: int, to_supervise: bool) -> bool:
    """Add an idle worker, if possible one who is on the task at another time."""
    skill, chosen = s.tasks[task].skill, NOBODY
    first, count = s.skills[skill].staff_from, s.skills[skill].staff_to - s.skills[skill].staff_from
    offset = between(s, 0, count - 1)
    for index in range(count):
        worker = s.staff[first + (index + offset) % count]
        cell = s.cells[worker, step]
        if cell.task != IDLE or cell.hours == 0 or not may_join(s, worker, task):
            continue
        if to_supervise and s.aptitudes[worker, skill].supervised:
            continue
        if s.involvement[task, worker]:
            chosen = worker
            break
        if chosen == NOBODY or s.workers[chosen].temporary:
            chosen = worker
    if chosen != NOBODY:
        reassign(s, chosen, step, task)
    return chosen != NOBODY


@kernel
def _complete(s: Search, task: int, step: int) -> None:
    if task == IDLE or not s.tasks[task].needs_company or s.holder[task, step] == NOBODY:
        return
    complete = has_supervisor(s, task, step) or (
        not is_full(s, task, step) and _recruit(s, task, step, True)
    )
    while complete and crew_size(s, task, step) < s.tasks[task].min_workers:
        complete = _recruit(s, task, step, False)
    if not complete:
        disband(s, task, step)


@kernel
def complete_crews(s: Search) -> None:
    if s.control[0].has_crews:
        for index in range(s.control[0].logged_cells):
            entry = s.cell_log[index]
            _complete(s, entry.task, entry.step)
            task = s.cells[entry.worker, entry.step].task
            if task != entry.task:
                _complete(s, task, entry.step)
