"""Removes tasks of no volume, handing their links and dates to the tasks around them.

A milestone is a moment between two steps. Lags on either side of it add up before they are rounded.
"""

from collections import defaultdict

import polars as pl

from lpdc.domain import LinkKind, Precedence
from lpdc.domain.problem import whole_steps
from lpdc.ingest.findings import Row
from lpdc.ingest.steps import step

# For each task, the lag by (neighbour, kind). A kind's letters are the two ends that it joins.
Links = dict[str, dict[tuple[str, str], float]]

_TIMES = ("ready", "due", "earliest_finish")


def without_milestones(
    tasks: pl.DataFrame, precedence: pl.DataFrame, slots: int = 1
) -> tuple[pl.DataFrame, tuple[Precedence, ...]]:
    """The tasks that take work, with their times in steps, and the links between their rows."""
    in_steps = tasks.with_columns(step(column, slots) for column in _TIMES)
    by_name = {task["task"]: task for task in in_steps.iter_rows(named=True)}
    after = _bridge(by_name, precedence, slots)
    for task in by_name.values():
        task["due"] = None if task["due"] is None else -int(whole_steps(-task["due"]))
        task.update({name: int(whole_steps(task[name])) for name in ("ready", "earliest_finish")})
    position = {name: index for index, name in enumerate(by_name)}
    links = tuple(
        Precedence(position[earlier], position[later], int(whole_steps(lag)), LinkKind[kind])
        for earlier, successors in after.items()
        for (later, kind), lag in successors.items()
    )
    return pl.DataFrame(list(by_name.values()), schema=in_steps.schema), links


def _bridge(by_name: dict[str, Row], precedence: pl.DataFrame, slots: int) -> Links:
    """Takes the milestones out of `by_name`, and returns the links from each task that is left."""
    before: Links = defaultdict(dict)
    after: Links = defaultdict(dict)

    def link(predecessor: str, successor: str, kind: str, lag: float) -> None:
        lag = max(lag, after[predecessor].get((successor, kind), lag))
        after[predecessor][successor, kind] = before[successor][predecessor, kind] = lag

    for first, second, kind, lag in precedence["predecessor", "successor", "kind", "lag"].rows():
        if first in by_name and second in by_name:
            link(first, second, kind or "FS", (lag or 0) * slots)
    for name in [name for name, task in by_name.items() if task["volume"] == 0]:
        milestone, earlier, later = by_name.pop(name), before.pop(name, {}), after.pop(name, {})
        for (successor, kind), lag in later.items():
            del before[successor][name, kind]
            _inherit_ready(by_name[successor], milestone["ready"] + lag, kind)
        for (predecessor, kind), lag in earlier.items():
            del after[predecessor][name, kind]
            if kind[0] == "F" or by_name[predecessor]["volume"] == 0:
                _inherit_due(by_name[predecessor], milestone, lag)
            for (successor, onward), further_lag in later.items():
                link(predecessor, successor, kind[0] + onward[1], lag + further_lag)
    return after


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
