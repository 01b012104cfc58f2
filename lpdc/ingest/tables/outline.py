"""Outlines. A row with deeper rows under it is a summary, whose links and dates hold for them."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import polars as pl

from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings, Row
from lpdc.ingest.tables.links import new_link
from lpdc.wording import quoted

_READY = ("ready", "ready_date", "ready_time", "ready_slot")


def resolve_outline(tables: Tables, findings: Findings) -> None:
    """A summary becomes a milestone after its tasks, and they wait for whatever it waits for."""
    tasks = tables["tasks"].to_dicts()
    under: dict[str, list[Row]] = defaultdict(list)
    closing = []
    for task, above in _with_summaries(tasks):
        parent = above[-1]
        closing.append(new_link(task, task["task"], parent["task"]) | {"lag": 0})
        task["planned"] = task["planned"] if parent["planned"] is not False else False
        if _is_ready_later(parent, task):
            task.update({column: parent[column] for column in _READY})
        for summary in above:
            under[summary["task"]].append(task)
    if not under:
        return
    frame = pl.DataFrame(tasks, schema=tables["tasks"].schema)
    is_summary = pl.col("task").is_in(list(under))
    message = "These are summaries of the tasks under them, not work: {names}."
    findings.warnings.once(frame.filter(is_summary), "task", message)
    tables["tasks"] = frame.with_columns(volume=pl.when(is_summary).then(0).otherwise("volume"))
    outline = _Outline(dict(under), tables["precedence"].to_dicts(), findings)
    links = [*outline.links_of_tasks(), *closing]
    tables["precedence"] = pl.DataFrame(links, schema=tables["precedence"].schema)


def _with_summaries(tasks: list[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """Each task that is under a summary, with its summaries from the top down."""
    above: list[Row] = []
    for task in tasks:
        if (level := task["outline_level"]) is None or task["task"] is None:
            continue
        above = [s for s in above if s["outline_level"] < level and s["file"] == task["file"]]
        if above:
            yield task, above
        above = [*above, task]


def _is_ready_later(summary: Row, task: Row) -> bool:
    if task["ready"] is None and task["ready_date"] is None:
        return True
    both = (c for c in ("ready", "ready_date") if summary[c] is not None and task[c] is not None)
    return any(summary[column] > task[column] for column in both)


class _Outline:
    """Restates the links of summaries as links of the tasks under them.

    A summary starts when any one of its tasks does, and finishes late enough if any one does. No
    link can say "any one", so the link goes to the likeliest task, which is enough to keep it.
    """

    def __init__(self, under: dict[str, list[Row]], links: list[Row], findings: Findings) -> None:
        self._under, self._links, self._findings = under, links, findings
        self._starts_after: dict[str, set[str]] = defaultdict(set)
        self._finishes_before: dict[str, set[str]] = defaultdict(set)
        for link in links:
            earlier, later, kind = link["predecessor"], link["successor"], link["kind"] or "FS"
            if kind[1] == "S":
                for task in (later, *self._names_under(later)):
                    self._starts_after[task].add(earlier)
            if kind[0] == "F":
                for task in (earlier, *self._names_under(earlier)):
                    self._finishes_before[task].add(later)

    def links_of_tasks(self) -> Iterator[Row]:
        for link in self._links:
            earlier = self._predecessor(link)
            for later in self._successors(link):
                yield link | {"predecessor": earlier, "successor": later}

    def _predecessor(self, link: Row) -> str:
        name: str = link["predecessor"]
        if link["kind"] != "SS" or name not in self._under:
            return name
        firsts = self._unlinked(name, self._starts_after)
        firsts.sort(
            key=lambda task: (
                not task["finished"],
                len(self._starts_after[task["task"]]),
                task["ready"] or 0,
                task["ready_date"] or date.min,
            )
        )
        return self._one_of(firsts, name, "start", link)

    def _successors(self, link: Row) -> list[str]:
        name = link["successor"]
        if name not in self._under:
            return [name]
        if link["kind"] == "FF":
            lasts = self._unlinked(name, self._finishes_before)[::-1]
            lasts.sort(key=lambda task: bool(task["finished"]))
            return [self._one_of(lasts, name, "finish", link)]
        tasks = [name, *self._names_under(name)]
        return [task for task in tasks if link["kind"] != "SS" or task not in self._under]

    def _names_under(self, name: str) -> list[str]:
        return [task["task"] for task in self._under.get(name, ())]

    def _unlinked(self, summary: str, neighbours: dict[str, set[str]]) -> list[Row]:
        """Its planned tasks that have no such neighbour within it."""
        planned = [task for task in self._under[summary] if task["planned"] is not False]
        names = {task["task"] for task in planned}
        leaves = (task for task in planned if task["task"] not in self._under)
        return [task for task in leaves if names.isdisjoint(neighbours[task["task"]])]

    def _one_of(self, tasks: list[Row], summary: str, end: str, link: Row) -> str:
        chosen: str = tasks[0]["task"] if tasks else summary
        if len(tasks) > 1:
            message = (
                f"The {link['kind']} link needs the {end} of the summary {quoted(summary)}, and "
                f"takes that of {quoted(chosen)}, one of the tasks under it."
            )
            remedy = "To choose another, link that task instead of the summary."
            self._findings.warnings.add(message, remedy, link["file"], link["row"])
        return chosen
