"""A parent's skill, dates and links hold for its sub-tasks.

Unlike the summary of an outline, a parent may have work of its own, beside theirs.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import time

import polars as pl

from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings, Row
from lpdc.ingest.tables.progress import IS_OPEN
from lpdc.names import name_key

Successors = dict[str, set[str]]


def name_parents(tables: Tables, findings: Findings) -> None:
    """`parent_task` becomes the parent's name, and a task without a skill takes its parent's."""
    tasks = tables["tasks"]
    if not tasks["parent_task"].count():
        return
    named = tasks.drop_nulls("task")
    known = {
        name_key(name): task
        for column in ("link_id", "task")
        for name, task in zip(named[column], named["task"], strict=True)
        if name
    }
    parents = pl.Series(
        [n and known.get(name_key(n)) for n in tasks["parent_task"]], dtype=pl.String
    )
    unknown = tasks.filter(parents.is_null(), pl.col("parent_task").is_not_null(), IS_OPEN)
    message = (
        "These parents are not among the tasks, so their links and dates are unknown: {names}."
    )
    findings.warnings.once(unknown, "parent_task", message, "Export or list them too.")
    tasks = tasks.with_columns(parent_task=parents)
    by_name = _by_name(tasks)
    skills = [
        next(filter(None, (each["skill"] for each in (row, *_ancestors(row, by_name)))), None)
        for row in tasks.iter_rows(named=True)
    ]
    tables["tasks"] = tasks.with_columns(skill=pl.Series(skills, dtype=pl.String))


def hand_down(tables: Tables, findings: Findings) -> None:
    """Gives each open sub-task the dates and links of the open tasks above it."""
    if not tables["tasks"]["parent_task"].count():
        return
    rows = tables["tasks"].with_columns(is_open=IS_OPEN).to_dicts()
    by_name = {row["task"]: dict(row) for row in rows}
    below: dict[str, list[str]] = defaultdict(list)
    for row in (row for row in rows if row["is_open"] and row["task"]):
        for parent in (parent for parent in _ancestors(row, by_name) if parent["is_open"]):
            below[parent["task"]].append(row["task"])
            _inherit_dates(row, parent)
    sized = {
        p for p, tasks in below.items() if any(by_name[t]["volume"] is not None for t in tasks)
    }
    for row in rows:
        if row["task"] in sized and not row["volume"]:  # all its work is in its sub-tasks
            row.update(dict.fromkeys(("due", "due_date", "due_time", "due_slot")))
            row.update(volume=0.0, original_estimate=None, hours_logged=None)
    work = {row["task"] for row in rows if row["volume"]}
    tables["tasks"] = pl.DataFrame(rows, schema=tables["tasks"].schema)
    tables["precedence"] = _with_inherited_links(tables["precedence"], below, work, findings)


def _by_name(tasks: pl.DataFrame) -> dict[str, Row]:
    return {row["task"]: row for row in tasks.drop_nulls("task").iter_rows(named=True)}


def _ancestors(task: Row, by_name: dict[str, Row]) -> list[Row]:
    found = {task["task"]: task}
    while (name := task["parent_task"]) and name in by_name and name not in found:
        task = found[name] = by_name[name]
    return list(found.values())[1:]


def _inherit_dates(task: Row, parent: Row) -> None:
    """The later ready date counts, and the earlier due date, with its price."""
    for column, stricter, day_ends in (("ready", max, time.min), ("due", min, time.max)):
        own, theirs = (_moment(row, column, day_ends) for row in (task, parent))
        if theirs is None or own == theirs:
            continue
        if own is None or (type(own[0]) is type(theirs[0]) and stricter(own, theirs) == theirs):
            task.update({column + s: parent[column + s] for s in ("", "_date", "_time", "_slot")})
            if column == "due" and parent["late_cost"] is not None:
                task["late_cost"] = parent["late_cost"]


def _moment(task: Row, column: str, untimed: time) -> tuple[object, time] | None:
    when = task[column] if task[f"{column}_date"] is None else task[f"{column}_date"]
    clock = task[f"{column}_time"]
    return None if when is None else (when, untimed if clock in (None, time.min) else clock)


def _with_inherited_links(
    precedence: pl.DataFrame, below: dict[str, list[str]], work: set[str], findings: Findings
) -> pl.DataFrame:
    links = precedence.drop_nulls(["predecessor", "successor"]).to_dicts()
    after: Successors = defaultdict(set)
    for link in links:
        after[link["predecessor"]].add(link["successor"])
    inherited, refused = [], []
    for link in links:
        ends = link["predecessor"], link["successor"]
        earlier, later = ([end, *below.get(end, ())] for end in ends)
        if len(earlier) + len(later) == 2 or ends[0] in later or ends[1] in earlier:
            continue  # a sub-task that blocks its own parent says nothing about the others
        # A family has started once any of its tasks has, and goes on for as long as any does.
        if link["kind"] == "SS":
            earlier = [task for task in earlier if task in work][:1]
        if link["kind"] == "FF":
            later = [task for task in later if task in work][-1:]
        if _leads_to(later, set(earlier), after):
            refused.append(link)
            continue
        for first in earlier:
            new = [second for second in later if (first, second) != ends]
            after[first].update(new)
            inherited += [
                link | {"predecessor": first, "successor": s, "imported": True} for s in new
            ]
    findings.warnings.each(
        pl.DataFrame(refused, schema=precedence.schema).unique(
            ["predecessor", "successor"], maintain_order=True
        ),
        None,
        "The link from {predecessor} to {successor} does not apply to their sub-tasks, which "
        "would then wait for each other.",
        "Link the sub-tasks themselves.",
    )
    return pl.concat([precedence, pl.DataFrame(inherited, schema=precedence.schema)])


def _leads_to(starts: Iterable[str], goals: set[str], after: Successors) -> bool:
    seen, reached = set[str](), set(starts)
    while reached and not reached & goals:
        seen |= reached
        reached = {task for each in reached for task in after.get(each, ())} - seen
    return bool(reached)
