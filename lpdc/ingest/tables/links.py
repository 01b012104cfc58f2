"""Precedence: from the `predecessors` column and from outlines, and free of cycles."""

import re
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import polars as pl

from lpdc.ingest.case import Tables
from lpdc.ingest.cells.numbers import read_periods
from lpdc.ingest.cells.style import Style, Unreadable
from lpdc.ingest.findings import MOST_ALIKE, Findings, Row
from lpdc.ingest.tables.references import names_in, without_repeats
from lpdc.names import did_you_mean, name_key
from lpdc.wording import quoted

_LINK = re.compile(r"(?i)(.+?)\s*(FS|SS|FF|SF)?\s*([+-]\s*[\d.,]+\s*[a-z%]*\??)?")
_LINK_TYPES = {"SS": "start-to-start", "FF": "finish-to-finish", "SF": "start-to-finish"}


def add_predecessors(tables: Tables, style: Style, findings: Findings) -> None:
    links = []
    by_name = {name_key(task): task for task in names_in(tables["tasks"], "task")}
    for tasks in tables["tasks"].drop_nulls("task").partition_by("file", maintain_order=True):
        ids = tasks.select("link_id", "task").drop_nulls().iter_rows()
        known = by_name | {name_key(link_id): task for link_id, task in ids}
        for row in tasks.drop_nulls("predecessors").iter_rows(named=True):
            for text in _split(row["predecessors"], known):
                try:
                    predecessor, lag = _read_link(text, known, style)
                    links.append(_link(row, predecessor, row["task"], lag))
                except Unreadable as reason:
                    message = f"The link {quoted(text)} to {quoted(row['task'])} {reason.problem}."
                    place = row["file"], row["row"], "predecessors"
                    findings.errors.add(message, reason.remedy, *place)
    tables["precedence"] = _extended(tables["precedence"], links)


def _split(cell: str, known: Mapping[str, str]) -> list[str]:
    if name_key(cell) in known:
        return [cell]
    if name_key(cell) in ("-", "none", "n/a", "na"):
        return []
    parts = [part.strip() for part in cell.split(";" if ";" in cell else ",") if part.strip()]
    words = cell.split()
    return words if len(parts) == 1 and all(name_key(word) in known for word in words) else parts


def _read_link(text: str, known: Mapping[str, str], style: Style) -> tuple[str, int]:
    if name_key(text) in known:
        return known[name_key(text)], 0
    match = _LINK.fullmatch(text)
    name, kind, lag = match.groups("") if match else (text, "", "")
    if name_key(name + kind) in known:  # "Kick-off" does not end in a type of link
        name, kind = name + kind, ""
    if name_key(name) not in known:
        raise Unreadable("names an unknown task", did_you_mean(text, known.values(), "Correct it."))
    if kind.upper() in _LINK_TYPES:
        problem = f"is {_LINK_TYPES[kind.upper()]}, which cannot be planned"
        raise Unreadable(problem, "Make it finish-to-start, splitting a task if need be.")
    if lag.startswith("-"):
        raise Unreadable("has a negative lag, which cannot be planned", "Split the earlier task.")
    try:
        periods = read_periods(lag[1:].strip(), style) if lag else 0
    except Unreadable:
        raise Unreadable("has a lag that cannot be read", "Write it as +2 or +3 days.") from None
    return known[name_key(name)], periods


def resolve_outline(tables: Tables, findings: Findings) -> None:
    """A summary becomes a milestone after its tasks, and they wait for whatever it waits for."""
    tasks = tables["tasks"].to_dicts()
    waits_for = tables["precedence"].rows_by_key("successor", named=True)
    links: list[Row] = []
    summaries: set[str] = set()
    above: list[Row] = []
    for task in tasks:
        if task["outline_level"] is None or task["task"] is None:
            continue
        level = task["outline_level"]
        above = [s for s in above if s["outline_level"] < level and s["file"] == task["file"]]
        if above:
            parent = above[-1]
            summaries.add(parent["task"])
            links.append(_link(task, task["task"], parent["task"], 0))
            task["planned"] = task["planned"] if parent["planned"] is not False else False
            if task["ready"] is None and task["ready_date"] is None:
                task.update(ready=parent["ready"], ready_date=parent["ready_date"])
        for link in (link for summary in above for link in waits_for.get(summary["task"], ())):
            links.append(link | {"successor": task["task"]})
        above.append(task)
    if summaries:
        frame = pl.DataFrame(tasks, schema=tables["tasks"].schema)
        is_summary = pl.col("task").is_in(summaries)
        message = "These are summaries of the tasks under them, not work: {names}."
        findings.warnings.once(frame.filter(is_summary), "task", message)
        tables["tasks"] = frame.with_columns(volume=pl.when(is_summary).then(0).otherwise("volume"))
        tables["precedence"] = _extended(tables["precedence"], links)


def merge_repeated_links(tables: Tables, findings: Findings) -> None:
    """The longest lag holds. Exports give each link from both of its ends, so they may repeat."""
    pair = ("predecessor", "successor", "kind")
    links = tables["precedence"].with_columns(pl.col("kind").fill_null("FS")).drop_nulls(pair)
    without_repeats(links.filter(~pl.col("imported")), pair, findings.warnings)
    longest = links.with_columns(pl.col("lag").fill_null(0).max().over(pair))
    tables["precedence"] = longest.unique(pair, keep="first", maintain_order=True)


def report_cycles(precedence: pl.DataFrame, findings: Findings) -> None:
    links = {(r["predecessor"], r["successor"]): r for r in precedence.iter_rows(named=True)}
    for _ in range(MOST_ALIKE):
        cycle = _a_cycle(links)
        if cycle is None:
            return
        steps = [links.pop(pair) for pair in pairwise(cycle)]
        last = max(steps, key=lambda link: link["row"])
        start = cycle.index(last["successor"])
        path = " -> ".join(cycle[start:-1] + cycle[: start + 1])
        message = f"These tasks wait for each other in a cycle: {path}."
        own = (last["file"], "predecessors") in findings.headings
        place = last["file"], last["row"], "predecessors" if own else "successor"
        findings.errors.add(message, "Remove one of the links.", *place)


def _a_cycle(links: Iterable[tuple[str, str]]) -> list[str] | None:
    sorter = TopologicalSorter[str]()
    for predecessor, successor in links:
        sorter.add(successor, predecessor)
    try:
        sorter.prepare()
    except CycleError as error:
        return error.args[1]
    return None


def _link(place: Row, predecessor: str, successor: str, lag: int | None) -> Row:
    origin = {column: place[column] for column in ("file", "row", "imported")}
    return origin | {"predecessor": predecessor, "successor": successor, "lag": lag}


def _extended(precedence: pl.DataFrame, links: list[Row]) -> pl.DataFrame:
    return pl.concat([precedence, pl.DataFrame(links, schema=precedence.schema)])
