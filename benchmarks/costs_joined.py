"""Small cases joined into a large one, whose optimum and constraint costs are their own."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from lpdc.domain import Plan, Problem

_NEVER_WORTH_IT = 1e7
_INDEX_OF = {
    "worker": "workers",
    **dict.fromkeys(("task", "predecessor", "successor"), "tasks"),
    **dict.fromkeys(("skill", "from_skill", "to_skill"), "skills"),
}


def department(part: Problem, number: int) -> Problem:
    """The part with its number before every name."""
    tables = {name: getattr(part, name) for name in ("workers", "tasks", "skills")}
    return replace(
        part,
        **{
            name: replace(table, names=tuple(f"D{number:02}-{each}" for each in table.names))
            for name, table in tables.items()
        },
    )


def join(parts: Sequence[Problem]) -> Problem:
    """Only a part's own workers may do its skills. The parts share a horizon and no equipment."""
    tables = {
        name: _stacked([getattr(part, name) for part in parts])
        for name in ("workers", "tasks", "skills")
    }
    skills_before = np.cumsum([0, *(len(part.skills) for part in parts[:-1])])
    tables["tasks"].skill[:] += np.repeat(skills_before, [len(part.tasks) for part in parts])
    matrices = {
        name: block_diag(*(getattr(part, name) for part in parts))
        for name in ("experience", "qualified", "supervised", "pace")
    }
    matrices["pace"][matrices["pace"] == 0] = 1.0
    rows = {
        name: tuple(_renumbered(parts, name))
        for name in ("precedences", "transfers", "goals", "team_goals", "absences", "pins")
    }
    return replace(parts[0], **tables, **matrices, **rows)


def with_shared_worker(problem: Problem) -> Problem:
    """One more temporary worker, who may do everything but costs too much ever to be hired."""
    workers = problem.workers
    columns = {f.name: getattr(workers, f.name)[:1] for f in fields(workers)} | {
        "names": ("shared",),
        "temporary": np.array([True]),
        "hire_cost": np.array([_NEVER_WORTH_IT]),
    }
    values = {"experience": 0.0, "qualified": True, "supervised": False, "pace": 1.0}
    return replace(
        problem,
        workers=_stacked([workers, replace(workers, **columns)]),
        **{
            name: np.pad(getattr(problem, name), ((0, 1), (0, 0)), constant_values=value)
            for name, value in values.items()
        },
    )


def department_costs(parts: Sequence[Problem], problem: Problem, plan: Plan) -> list[float]:
    """What the joined plan pays for each part; infinite if it uses the shared worker."""
    by_task = plan.outsourced_share * problem.tasks.outsource_cost + plan.late_costs(problem)
    pay = plan.hourly_pay(problem) + plan.overtime_pay(problem)
    by_worker = np.bincount(plan.worker, pay, len(problem.workers)).astype(float)
    for contract in plan.contracts:
        by_worker[contract.worker] += contract.hiring_cost(problem) + contract.wage_cost(problem)
    *tasks, _ = np.split(by_task, np.cumsum([len(part.tasks) for part in parts]))
    *workers, shared = np.split(by_worker, np.cumsum([len(part.workers) for part in parts]))
    costs = [float(bought.sum() + paid.sum()) for bought, paid in zip(tasks, workers, strict=True)]
    return [np.inf] * len(parts) if shared.any() else costs


def _stacked(tables: Sequence[Any]) -> Any:
    columns = {f.name: [getattr(table, f.name) for table in tables] for f in fields(tables[0])}
    return type(tables[0])(
        **{
            name: sum(pieces, ()) if isinstance(pieces[0], tuple) else np.concatenate(pieces)
            for name, pieces in columns.items()
        }
    )


def _renumbered(parts: Sequence[Problem], name: str) -> Iterator[Any]:
    before = dict.fromkeys(_INDEX_OF.values(), 0)
    for part in parts:
        for row in getattr(part, name):
            indices = (field for field in row._fields if field in _INDEX_OF)
            yield row._replace(**{f: getattr(row, f) + before[_INDEX_OF[f]] for f in indices})
        before = {table: count + len(getattr(part, table)) for table, count in before.items()}
