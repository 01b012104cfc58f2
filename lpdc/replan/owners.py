"""A task that may not be handed over stays with those who began it (rule 14)."""

from collections import defaultdict
from dataclasses import replace
from itertools import compress

import numpy as np
import polars as pl

from lpdc.domain import Fault, Owner, Problem
from lpdc.ingest import Case
from lpdc.replan.ledger import Ledger
from lpdc.replan.state import State
from lpdc.wording import listing


def with_owners(
    case: Case, problem: Problem, ledger: Ledger, state: State
) -> tuple[Problem, list[Fault]]:
    """An owner who cannot go on is let go. A pin to someone else, or `tasks.owners`, wins."""
    tasks, index = problem.tasks, {name: n for n, name in enumerate(problem.workers.names)}
    begun = ~tasks.handover & (ledger.remaining > 0)
    begun &= np.isin(np.arange(len(tasks)), list(ledger.start))
    begun[[owner.task for owner in problem.owners]] = False
    if case.as_of is None or not begun.any():
        return problem, []
    people = _people(case, state, ledger.now, set(compress(tasks.names, begun)))
    owners, released = list(problem.owners), []
    for task in np.flatnonzero(begun).tolist():
        pinned = {pin.worker for pin in problem.pins if pin.task == task}
        places = tasks.max_workers[task] - len(pinned)
        # Whoever is away at the due date still keeps a task that is overdue or may be late.
        firm = np.isinf(tasks.late_cost[task]) and tasks.due[task] >= ledger.now
        until = tasks.due[task] if firm else problem.steps
        for name in people[tasks.names[task]][: tasks.max_workers[task]]:
            worker = index.get(name)
            if worker is None or not (
                problem.qualified[worker, tasks.skill[task]] and problem.hours[worker, :until].any()
            ):
                released.append(f"{tasks.names[task]} ({name})")
            elif worker in pinned or places > 0:
                owners.append(Owner(worker, task))
                places -= worker not in pinned
    names = listing(released, most=8)
    message = f"Others may take these over, as their owners cannot finish in time: {names}."
    return replace(problem, owners=tuple(owners)), [Fault(message)] if released else []


def _people(case: Case, state: State, now: int, tasks: set[str]) -> dict[str, list[str]]:
    """By task: who has worked on it, the likeliest owner first. Without records, as planned."""
    planned: dict[str, dict[str, int]] = defaultdict(dict)  # the last step of each worker
    meant = {(a.task, a.worker) for a in state.assignments}
    for assignment in state.assignments:
        if assignment.step < now:
            planned[assignment.task][assignment.worker] = assignment.step
    logged = (
        case.history.filter(pl.col("task").is_in(tasks))
        .group_by("task", "worker")
        .agg(pl.max("date"), pl.sum("output"))
        .sort("date", "output", "worker", descending=True)
    )
    people = defaultdict(list)
    for task, worker, *_ in logged.iter_rows():
        people[task].append(worker)
    return {
        task: sorted(people[task], key=lambda worker: (task, worker) not in meant)
        or sorted(planned[task], key=lambda worker: -planned[task][worker])
        for task in tasks
    }
