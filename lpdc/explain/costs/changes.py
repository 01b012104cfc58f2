"""The difference between two plans, split into changes that can be made independently.

Each of them keeps the rules that the new plan keeps, whichever of the others are made. So a saving
that needs a constraint lifted can be told from one that a search came upon along the way.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from lpdc.domain import LinkKind, Outsourcing, Plan, Problem
from lpdc.domain.arrays import Ints
from lpdc.domain.experience import team_members

_COLUMNS = ("worker", "step", "task", "work", "overtime")
_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Change:
    """New schedules for some workers, and new shares and finishes for some tasks."""

    workers: Ints
    tasks: Ints
    part: Plan  # the rows and contracts of `workers`; shares and finishes in the order of `tasks`
    footprint: frozenset[Hashable]  # two changes are independent if theirs do not meet


def with_changes(plan: Plan, changes: Iterable[Change]) -> Plan:
    share, finish = plan.outsourced_share.copy(), plan.finish.copy()
    parts, changed = [], set[int]()
    for change in changes:
        share[change.tasks], finish[change.tasks] = change.part.outsourced_share, change.part.finish
        parts.append(change.part)
        changed.update(change.workers.tolist())
    kept = plan.with_rows(~np.isin(plan.worker, list(changed)))
    contracts = [each for each in plan.contracts if each.worker not in changed]
    contracts += [each for part in parts for each in part.contracts]
    columns = {
        name: np.concatenate([getattr(p, name) for p in (kept, *parts)]) for name in _COLUMNS
    }
    whole = Plan(
        outsourced_share=share, finish=finish, contracts=tuple(sorted(contracts)), **columns
    )
    return whole.with_rows(np.lexsort((whole.step, whole.worker)))


class Splitter:
    """Workers and tasks belong to one change if a rule ties together what happens to them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._ties_of_task: list[set[Hashable]] = [set() for _ in problem.tasks.names]
        links = DisjointSet(problem.precedences)
        may_be_bought = (problem.tasks.outsourcing != Outsourcing.NO) | problem.tasks.must_outsource
        for link in problem.precedences:
            # A bought task starts when it is released, so it passes a delay on without changing.
            if link.kind == LinkKind.SS and may_be_bought[link.predecessor]:
                for earlier in problem.links_to[link.predecessor]:
                    links.merge(link, earlier)
        for link in problem.precedences:
            for task in (link.predecessor, link.successor):
                self._ties_of_task[task].add(("link", links[link]))
        self._equipment_of: dict[int, list[int]] = {}
        for need in problem.needs:
            self._equipment_of.setdefault(need.task, []).append(need.equipment)

    def changes(self, old: Plan, new: Plan) -> list[Change]:
        pairs = list(self._ties(old, new))
        groups = DisjointSet(end for pair in pairs for end in pair)
        for one, other in pairs:
            groups.merge(one, other)
        return [_change(new, frozenset(members)) for members in groups.subsets()]

    def _ties(self, old: Plan, new: Plan) -> Iterable[tuple[Hashable, Hashable]]:
        problem, before, after = self._problem, *(p.task_grid(self._problem) for p in (old, new))
        differs = before != after
        for grid in (Plan.work_grid, Plan.overtime_grid):
            differs |= np.abs(grid(old, problem) - grid(new, problem)) > _SAME
        bought = np.abs(old.outsourced_share - new.outsourced_share) > _SAME
        tasks = set(np.flatnonzero(bought | (old.finish != new.finish)).tolist())
        workers, steps = (axis.tolist() for axis in np.nonzero(differs))
        for grid_of_tasks in (before, after):
            cells = zip(workers, steps, grid_of_tasks[differs].tolist(), strict=True)
            for worker, step, task in (cell for cell in cells if cell[2] >= 0):
                tasks.add(task)
                yield ("worker", worker), ("task", task)
                for equipment in self._equipment_of.get(task, ()):
                    yield ("task", task), ("equipment", equipment, step)
        for task in sorted(tasks):
            yield ("task", task), ("task", task)
            yield from ((("task", task), tie) for tie in self._ties_of_task[task])
        for contract in sorted(set(old.contracts) ^ set(new.contracts)):
            yield ("worker", contract.worker), ("worker", contract.worker)
        teams = zip(team_members(problem, old), team_members(problem, new), strict=True)
        for goal, (were, are) in enumerate(teams):
            yield from ((("worker", worker), ("team", goal)) for worker in sorted(were ^ are))


def _change(plan: Plan, footprint: frozenset) -> Change:
    workers, tasks = (
        np.array(sorted(member[1] for member in footprint if member[0] == kind), dtype=np.int64)
        for kind in ("worker", "task")
    )
    rows = np.isin(plan.worker, workers)
    part = Plan(
        outsourced_share=plan.outsourced_share[tasks],
        finish=plan.finish[tasks],
        contracts=tuple(each for each in plan.contracts if ("worker", each.worker) in footprint),
        **{name: getattr(plan, name)[rows] for name in _COLUMNS},
    )
    return Change(workers, tasks, part, footprint)
