"""Precedence: links from the `predecessors` column, their lags and kinds, and cycles."""

import re
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import polars as pl

from lpdc.ingest import milestones
from lpdc.ingest.case import Tables
from lpdc.ingest.cells.lags import Lag, has_a_unit, read_lag, split_link
from lpdc.ingest.cells.style import Style, Unreadable
from lpdc.ingest.findings import MOST_ALIKE, Findings, Row
from lpdc.ingest.tables.references import names_in, without_repeats
from lpdc.names import did_you_mean, name_key
from lpdc.schemas.inputs import LONGEST_LAG
from lpdc.wording import quoted

_ENDS_IN_A_WHOLE_LAG = re.compile(r"[+-]\s*\d+$")


def add_predecessors(tables: Tables, style: Style, findings: Findings) -> None:
    links = []
    by_name = {name_key(task): task for task in names_in(tables["tasks"], "task")}
    for tasks in tables["tasks"].drop_nulls("task").partition_by("file", maintain_order=True):
        ids = tasks.select("link_id", "task").drop_nulls().iter_rows()
        known = by_name | {name_key(link_id): task for link_id, task in ids}
        for row in tasks.drop_nulls("predecessors").iter_rows(named=True):
            for text in _split(row["predecessors"], known):
                try:
                    links.append(_read_link(text, row, known, style, findings))
                except Unreadable as reason:
                    message = f"The link {quoted(text)} to {quoted(row['task'])} {reason.problem}."
                    place = row["file"], row["row"], "predecessors"
                    findings.errors.add(message, reason.remedy, *place)
    stated = tables["precedence"]
    tables["precedence"] = pl.concat([stated, pl.DataFrame(links, schema=stated.schema)])


def new_link(place: Row, predecessor: str, successor: str) -> Row:
    origin = {column: place[column] for column in ("file", "row", "imported")}
    return origin | {"predecessor": predecessor, "successor": successor}


def _split(cell: str, known: Mapping[str, str]) -> list[str]:
    if name_key(cell) in known:
        return [cell]
    if name_key(cell) in ("-", "none", "n/a", "na"):
        return []
    parts: list[str] = []
    for part in cell.split(";" if ";" in cell else ","):
        after_digits = ";" not in cell and parts and _ENDS_IN_A_WHOLE_LAG.search(parts[-1])
        if after_digits and part[:1].isdigit() and has_a_unit(part) and name_key(part) not in known:
            parts[-1] += f",{part}"  # a decimal comma, as in 3FS+1,5 days
        elif part.strip():
            parts.append(part.strip())
    if len(parts) > 1 and ";" not in cell and not split_link(parts[0], known):
        return [cell] if split_link(cell, known) else parts  # a name with a comma, and a lag
    words = cell.split()
    if len(parts) == 1 and not split_link(cell, known):
        return words if all(split_link(word, known) for word in words) else parts
    return parts


def _read_link(
    text: str, task: Row, known: Mapping[str, str], style: Style, findings: Findings
) -> Row:
    if (written := split_link(text, known)) is None:
        remedy = "Write a task's name, then any kind and lag, as in Cut SS+2 days."
        raise Unreadable("names an unknown task", did_you_mean(text, known.values(), remedy))
    predecessor = known[name_key(written.name)]
    try:
        lag = read_lag(written.lag, style) if written.lag else Lag(0)
    except Unreadable:
        remedy = "Write it as +2, +3 days, -4 h, +7 edays or +50%."
        raise Unreadable("has a lag that cannot be read", remedy) from None
    if written.lag and not written.kind and re.fullmatch(r"-\d+", written.lag):
        message = f"{quoted(text)} is no task, so it is read as a lead on {quoted(predecessor)}."
        remedy = f"If that is meant, write {written.name.strip()} FS{written.lag}."
        findings.warnings.add(message, remedy, task["file"], task["row"], "predecessors")
    lags = {"lag": lag.periods, "lag_share": lag.share, "lag_is_rounded": lag.is_rounded}
    return new_link(task, predecessor, task["task"]) | {"kind": written.kind} | lags


def settle_lags(tables: Tables, style: Style, findings: Findings) -> None:
    """Turns percentages into periods, and says where a lag is not quite what was written."""
    links = tables["precedence"]
    if links["lag_share"].count():
        durations = _durations(tables["tasks"], style)
        duration = pl.col("predecessor").replace_strict(
            durations, default=None, return_dtype=pl.Float64
        )
        links = links.with_columns(pl.coalesce("lag", (pl.col("lag_share") * duration).round(12)))
    doubtful = pl.col("lag_share").is_not_null() | pl.col("lag_is_rounded")
    for link in links.filter(doubtful | (pl.col("lag").abs() > LONGEST_LAG)).iter_rows(named=True):
        _report_lag(link, style, findings)
    tables["precedence"] = links


def _durations(tasks: pl.DataFrame, style: Style) -> dict[str, float | None]:
    """The periods that each whole task takes its full crew of experienced workers."""
    done = pl.col("share_done").fill_null(0).replace(1, 0)
    volume = pl.coalesce("original_estimate", pl.col("volume") / (1 - done))
    crew = pl.coalesce("max_workers", "min_workers", 1)
    return dict(
        tasks.drop_nulls("task").select("task", volume / crew / style.hours_per_period).rows()
    )


def _report_lag(link: Row, style: Style, findings: Findings) -> None:
    place, earlier = _place(link, findings, "lag"), quoted(link["predecessor"])
    if link["lag"] is None:
        message = f"The lag is a share of the duration of {earlier}, which has no volume."
        findings.errors.add(message, "Give the lag in days.", *place)
        return
    days = round(link["lag"] * style.hours_per_period / style.hours_per_day, 2)
    taken = f"is taken as {days:g} working {'day' if abs(days) == 1 else 'days'}"
    if abs(link["lag"]) > LONGEST_LAG:
        message = f"The lag after {earlier} is longer than {LONGEST_LAG:,} periods."
        findings.errors.add(message, "Correct it.", *place)
    elif link["lag_share"] is not None:
        message = (
            f"The lag of {100 * link['lag_share']:g}% {taken}, from the time that experienced "
            f"workers need for {earlier}."
        )
        findings.warnings.add(message, "", *place)
    else:
        message = (
            f"The elapsed time after {earlier} {taken}, which is safe on whichever day it begins."
        )
        findings.warnings.add(message, "To be exact, give the lag in working days.", *place)


def restate_start_finish_links(tables: Tables, findings: Findings) -> None:
    """A milestone starts as it finishes, so with one at either end the link has another kind."""
    links, tasks = tables["precedence"], tables["tasks"]
    moments = tasks.filter(pl.col("volume") == 0)["task"].implode()
    closed = tasks.filter(pl.col("finished") | ~pl.col("planned"))["task"].implode()
    kind, earlier, later = pl.col("kind"), pl.col("predecessor"), pl.col("successor")
    links = links.with_columns(
        kind=pl.when(kind.ne_missing("SF"))
        .then(kind)
        .when(later.is_in(moments))
        .then(pl.lit("SS"))
        .when(earlier.is_in(moments))
        .then(pl.lit("FF"))
        .otherwise(kind)
    )
    for link in links.filter(kind == "SF", ~earlier.is_in(closed), ~later.is_in(closed)).to_dicts():
        _report_start_finish(link["predecessor"], link, "", findings)
    tables["precedence"] = links.filter(kind.ne_missing("SF"))


def check_milestones(tables: Tables, findings: Findings) -> None:
    """Reports what a link from a task's start cannot pass on through a milestone."""
    links = tables["precedence"]
    if not (links["kind"] == "SS").any() or _a_cycle(links["predecessor", "successor"].rows()):
        return
    start_finish, start_by = milestones.lost_in_passing(tables["tasks"], links)
    for earlier, later in start_finish:
        link = links.filter(successor=later, kind="FF").row(0, named=True)
        _report_start_finish(earlier, link, " through a milestone", findings)
    for task, milestone in start_by:
        link = links.filter(predecessor=task, kind="SS").row(0, named=True)
        message = (
            f"The due date of the milestone {quoted(milestone)} does not apply to the start of "
            f"{quoted(task)}, because only a finish can be due."
        )
        remedy = f"Give {quoted(task)} a due date."
        findings.warnings.add(message, remedy, *_place(link, findings))


def _report_start_finish(predecessor: str, link: Row, route: str, findings: Findings) -> None:
    earlier, later = quoted(predecessor), quoted(link["successor"])
    message = (
        f"The link from {earlier} to {later} is start-to-finish{route}, which cannot be planned."
    )
    remedy = (
        f"If {later} is to be done just before {earlier} starts, turn it round: make {earlier} "
        f"wait for {later} with an FS link. If {later} must go on until then, use SS or FF."
    )
    findings.errors.add(message, remedy, *_place(link, findings, "kind"))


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
        findings.errors.add(message, "Remove one of the links.", *_place(last, findings))


def _a_cycle(links: Iterable[tuple[str, str]]) -> list[str] | None:
    sorter = TopologicalSorter[str]()
    for predecessor, successor in links:
        sorter.add(successor, predecessor)
    try:
        sorter.prepare()
    except CycleError as error:
        return error.args[1]
    return None


def _place(link: Row, findings: Findings, column: str = "successor") -> tuple[str, int, str]:
    """`column` counts where the link is a row of `precedence`."""
    among_tasks = (link["file"], "predecessors") in findings.headings
    return link["file"], link["row"], "predecessors" if among_tasks else column
