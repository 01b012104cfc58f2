"""Workers and tasks go by name, so a new name must be told from a new person or task."""

from collections.abc import Mapping
from dataclasses import replace

from lpdc.domain import Fault, Problem
from lpdc.ingest import Case
from lpdc.ingest.tables.references import other_names
from lpdc.names import closest, name_key
from lpdc.replan.ledger import Ledger
from lpdc.replan.state import State
from lpdc.wording import listing


def with_present_names(state: State, case: Case) -> State:
    """A worker is known by their `other_names` too, and anything by another spelling."""
    workers = {name_key(name): name for name in case.workers["worker"]}
    for name, others in case.workers.select("worker", "other_names").iter_rows():
        workers |= {name_key(other): name for other in other_names(others)}
    tasks = {name_key(name): name for name in case.tasks["task"]}
    old_workers = {*state.workers, *(c.worker for c in state.contracts)}
    old_workers |= {a.worker for a in state.assignments}
    old_tasks = {*state.tasks, *(o.task for o in state.orders)}
    return _renamed(state, _changes(old_workers, workers), _changes(old_tasks, tasks))


def _changes(names: set[str], present: Mapping[str, str]) -> dict[str, str]:
    return {old: new for old in names if (new := present.get(name_key(old), old)) != old}


def _renamed(state: State, workers: Mapping[str, str], tasks: Mapping[str, str]) -> State:
    if not (workers or tasks):
        return state

    def worker(name: str) -> str:
        return workers.get(name, name)

    def task(name: str) -> str:
        return tasks.get(name, name)

    def cell(key: str) -> str:
        table, name, rest = key.split("|", 2)  # see lpdc.replan.numbers
        renamed = task(name) if table in ("tasks", "work_sent") else worker(name)
        return f"{table}|{renamed}|{rest}"

    return replace(
        state,
        workers=tuple(map(worker, state.workers)),
        tasks={task(name): each for name, each in state.tasks.items()},
        assignments=tuple(
            replace(a, worker=worker(a.worker), task=task(a.task)) for a in state.assignments
        ),
        orders=tuple(replace(o, task=task(o.task)) for o in state.orders),
        contracts=tuple(replace(c, worker=worker(c.worker)) for c in state.contracts),
        goals=tuple(replace(g, worker=g.worker and worker(g.worker)) for g in state.goals),
        pins=tuple((worker(who), task(what)) for who, what in state.pins),
        pins_aside=tuple((worker(who), task(what)) for who, what in state.pins_aside),
        numbers={cell(key): period for key, period in state.numbers.items()},
        payments=tuple(
            replace(p, name=p.name and (task if p.kind == "lateness" else worker)(p.name))
            for p in state.payments
        ),
    )


def renamed_workers(whole: Problem, state: State) -> list[Fault]:
    """A name that vanishes as another appears may be the same person."""
    gone = [name for name in state.workers if name not in whole.workers.names]
    new = [name for name in whole.workers.names if name not in state.workers]
    if not (gone and new):
        return []
    old, name = next(((o, n) for o in gone if (n := closest(o, new))), (gone[0], new[0]))
    message = (
        f"{listing(gone)} {'is' if len(gone) == 1 else 'are'} no longer among the workers, and "
        f"{listing(new)} {'is' if len(new) == 1 else 'are'} new."
    )
    remedy = (
        f"If {name} is {old} under a new name, put {old} in that row's other_names. "
        "Then the history, the goals' dates and any contract carry over."
    )
    return [Fault(message, remedy, "workers")]


def renamed_tasks(whole: Problem, ledger: Ledger, state: State) -> list[Fault]:
    """A task that is renamed in `tasks` alone would be planned again from its beginning."""
    names = set(whole.tasks.names)
    gone = {t.volume: name for name, t in state.tasks.items() if t.begun and name not in names}
    return [
        Fault(
            f"{gone[volume]} was begun and is gone, and {name} is new and of the same size.",
            "If it was renamed, rename it in history too, and list what was sent in work_sent.",
            "tasks",
        )
        for name, volume, left in zip(
            whole.tasks.names, whole.tasks.volume, ledger.remaining, strict=True
        )
        if name not in state.tasks and volume in gone and left == volume
    ]
