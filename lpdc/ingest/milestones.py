"""Removes tasks of no volume, handing their links and dates to the tasks around them.

A milestone is a moment between two steps. Lags on either side of it add up before they are rounded.
"""

from collections import defaultdict
from collections.abc import Container

import polars as pl

from lpdc.domain import LinkKind, Precedence
from lpdc.domain.problem import TOLERANCE, whole_steps
from lpdc.ingest.findings import Row
from lpdc.ingest.steps import step

# A task's lags, by (neighbour, kind). A kind's letters are the two ends that it joins.
Lags = dict[tuple[str, str], float]
Pairs = list[tuple[str, str]]

_TIMES = ("ready", "due", "earliest_finish")


def without_milestones(
    tasks: pl.DataFrame, precedence: pl.DataFrame, slots: int = 1
) -> tuple[pl.DataFrame, tuple[Precedence, ...]]:
    """The tasks that take work, with their times in steps, and the links between their rows."""
    in_steps = tasks.with_columns(step(column, slots) for column in _TIMES)
    by_name = {task["task"]: task for task in in_steps.iter_rows(named=True)}
    network = _Network(precedence, by_name, slots)
    for name in [name for name, task in by_name.items() if task["volume"] == 0]:
        _pass_on_dates(by_name.pop(name), *network.bridge(name), by_name)
    for task in by_name.values():
        task["due"] = None if task["due"] is None else -int(whole_steps(-task["due"]))
        task.update({name: int(whole_steps(task[name])) for name in ("ready", "earliest_finish")})
    position = {name: index for index, name in enumerate(by_name)}
    links = tuple(
        Precedence(position[earlier], position[later], int(whole_steps(lag)), LinkKind[kind])
        for earlier, later, kind, lag in network.links()
        if kind != "SF"  # validation refuses those that other links do not imply
    )
    return pl.DataFrame(list(by_name.values()), schema=in_steps.schema), links


def lost_in_passing(tasks: pl.DataFrame, precedence: pl.DataFrame) -> tuple[Pairs, Pairs]:
    """What milestones ask of a task's start, and no link or date of a task can say.

    These are the pairs of tasks that they join start-to-finish, unless other links imply that,
    and each task with a milestone whose due date bears on its start.
    """
    volumes = dict(tasks.drop_nulls("task").select("task", "volume").iter_rows())
    dated = tasks.filter(pl.col("due").is_not_null() | pl.col("due_date").is_not_null())
    network, start_by = _Network(precedence, volumes, 1), []
    deadlines = {name: name for name in dated["task"]}  # the milestone whose date holds for each
    for name in (name for name, volume in volumes.items() if volume == 0):
        earlier, _ = network.bridge(name)
        for predecessor, kind in earlier if name in deadlines else ():
            if volumes[predecessor] == 0:
                deadlines.setdefault(predecessor, deadlines[name])
            elif kind[0] == "S" and predecessor not in deadlines:
                start_by.append((predecessor, deadlines[name]))
    start_finish = [
        (earlier, later)
        for earlier, later, kind, lag in network.links()
        if kind == "SF" and not network.implies_start_finish(earlier, later, lag)
    ]
    return start_finish, start_by


class _Network:
    """The links between tasks, by either end."""

    def __init__(self, precedence: pl.DataFrame, tasks: Container[str], slots: int) -> None:
        self._before: dict[str, Lags] = defaultdict(dict)
        self._after: dict[str, Lags] = defaultdict(dict)
        for first, second, kind, lag in precedence[
            "predecessor", "successor", "kind", "lag"
        ].rows():
            if first in tasks and second in tasks:
                self._link(first, second, kind or "FS", (lag or 0) * slots)

    def links(self) -> list[tuple[str, str, str, float]]:
        return [(a, *to, lag) for a, later in self._after.items() for to, lag in later.items()]

    def bridge(self, milestone: str) -> tuple[Lags, Lags]:
        """Links its predecessors to its successors in its place, and returns both."""
        earlier, later = self._before.pop(milestone, {}), self._after.pop(milestone, {})
        for successor, kind in later:
            del self._before[successor][milestone, kind]
        for (predecessor, kind), lag in earlier.items():
            del self._after[predecessor][milestone, kind]
            for (successor, onward), further_lag in later.items():
                self._link(predecessor, successor, kind[0] + onward[1], lag + further_lag)
        return earlier, later

    def implies_start_finish(self, earlier: str, later: str, lag: float) -> bool:
        """By another link between the two, or by way of one task, as under a summary."""
        onward = {task: gap for (task, _), gap in self._before[later].items()} | {later: 0.0}
        return any(
            kind != "SF" and task in onward and first_lag + onward[task] >= lag - TOLERANCE
            for (task, kind), first_lag in self._after[earlier].items()
        )

    def _link(self, predecessor: str, successor: str, kind: str, lag: float) -> None:
        lag = max(lag, self._after[predecessor].get((successor, kind), lag))
        self._after[predecessor][successor, kind] = self._before[successor][predecessor, kind] = lag


def _pass_on_dates(milestone: Row, earlier: Lags, later: Lags, by_name: dict[str, Row]) -> None:
    reached = milestone["ready"]
    if milestone["earliest_finish"] > 1:
        reached = max(reached, milestone["earliest_finish"] + 1)
    for (successor, kind), lag in later.items():
        _inherit_ready(by_name[successor], reached + lag, kind)
    for (predecessor, kind), lag in earlier.items():
        if kind[0] == "F" or by_name[predecessor]["volume"] == 0:
            _inherit_due(by_name[predecessor], milestone, lag)


def _inherit_ready(task: Row, ready: float, kind: str) -> None:
    if kind[1] == "S" or task["volume"] == 0:
        task["ready"] = max(task["ready"], ready)
    else:
        task["earliest_finish"] = max(task["earliest_finish"], ready - 1)


def _inherit_due(task: Row, milestone: Row, lag: float) -> None:
    """A task has one due date: a firm one beats one with a price, and else the earlier counts."""
    if milestone["due"] is None:
        return
    due = milestone["due"] - lag
    stricter = (milestone["late_cost"] is not None, due)
    if task["due"] is None or stricter < (task["late_cost"] is not None, task["due"]):
        task.update(due=due, late_cost=milestone["late_cost"])
        task.update({c: milestone[c] for c in ("due_is_number", "confidence") if c in task})
