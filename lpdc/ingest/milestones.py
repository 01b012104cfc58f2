"""Removes tasks of no volume, handing their links and dates to the tasks around them."""

from collections import defaultdict

import polars as pl

from lpdc.domain import Precedence
from lpdc.ingest.findings import Row

Links = dict[str, dict[str, int]]  # task -> its neighbour -> lag


def without_milestones(
    tasks: pl.DataFrame, precedence: pl.DataFrame
) -> tuple[pl.DataFrame, tuple[Precedence, ...]]:
    """The tasks that take work, and the links between their positions."""
    by_name = {task["task"]: task for task in tasks.iter_rows(named=True)}
    before: Links = defaultdict(dict)
    after: Links = defaultdict(dict)

    def link(predecessor: str, successor: str, lag: int) -> None:
        lag = max(lag, after[predecessor].get(successor, 0))
        after[predecessor][successor] = before[successor][predecessor] = lag

    for predecessor, successor, lag in precedence.select("predecessor", "successor", "lag").rows():
        if predecessor in by_name and successor in by_name:
            link(predecessor, successor, lag or 0)
    for name in [name for name, task in by_name.items() if task["volume"] == 0]:
        milestone, earlier, later = by_name.pop(name), before.pop(name, {}), after.pop(name, {})
        for successor, lag in later.items():
            del before[successor][name]
            by_name[successor]["ready"] = max(by_name[successor]["ready"], milestone["ready"] + lag)
        for predecessor, lag in earlier.items():
            del after[predecessor][name]
            _inherit_due(by_name[predecessor], milestone, lag)
            for successor, further_lag in later.items():
                link(predecessor, successor, lag + further_lag)
    position = {name: index for index, name in enumerate(by_name)}
    links = tuple(
        Precedence(position[predecessor], position[successor], lag=lag)
        for predecessor, later in after.items()
        for successor, lag in later.items()
    )
    return pl.DataFrame(list(by_name.values()), schema=tasks.schema), links


def _inherit_due(task: Row, milestone: Row, lag: int) -> None:
    """A task has one due date: a firm one beats one with a price, and else the earlier counts."""
    if milestone["due"] is None:
        return
    due = milestone["due"] - lag
    stricter = (milestone["late_cost"] is not None, due)
    if task["due"] is None or stricter < (task["late_cost"] is not None, task["due"]):
        task.update(due=due, late_cost=milestone["late_cost"])
        if "due_is_number" in task:
            task["due_is_number"] = milestone["due_is_number"]
