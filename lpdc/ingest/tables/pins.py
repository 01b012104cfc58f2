"""Pins that cannot be kept."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lpdc.calendar import Calendar
from lpdc.domain.arrays import Bools
from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings, Row
from lpdc.ingest.steps import step
from lpdc.ingest.working_week import WorkingWeek
from lpdc.wording import Wording, quoted


def check_pins(tables: Tables, calendar: Calendar, findings: Findings) -> None:
    slots = calendar.slots
    tasks = tables["tasks"].select("task", "skill", "volume", "max_workers", step("ready", slots))
    pins = (
        tables["pins"]
        .with_columns(
            step("first", slots).clip(1), step("last", slots).clip(None, calendar.periods * slots)
        )
        .filter(pl.col("first") <= pl.col("last"))
        .join(tasks, on="task", maintain_order="left")
    )
    if pins.is_empty():
        return
    pins = pins.with_columns(
        when=_in_words(pins["first"], calendar), ready_when=_in_words(pins["ready"], calendar)
    )
    findings.errors.each(
        pins.filter(pl.col("volume") == 0),
        "task",
        "{worker} is pinned to {task}, which takes no work.",
        "Remove the pin, or give the task a volume.",
    )
    findings.errors.each(
        pins.filter(pl.col("first") < pl.col("ready"), calendar.as_of is None),
        "first",
        lambda row: f"{_pinned(row)} {row['when']}, before it is ready {row['ready_when']}.",
        "Move the pin or the ready date.",
    )
    qualified = tables["qualifications"].select("worker", "skill")
    findings.errors.each(
        pins.join(qualified, on="skill", how="semi", maintain_order="left").join(
            qualified, on=["worker", "skill"], how="anti", maintain_order="left"
        ),
        "worker",
        "{worker} is pinned to {task}, but is not qualified in {skill}.",
        "Add the qualification, or pin someone else.",
    )
    findings.errors.each(
        _overlaps(pins, "worker", "task"),
        "first",
        lambda row: (
            f"The pins clash: {quoted(row['worker'])} is pinned to both "
            f"{quoted(row['task'])} and {quoted(row['other'])} (row {row['other_row']}) "
            f"{row['when']}."
        ),
        "A worker does one task at a time; move one of the pins.",
    )
    findings.errors.each(
        _overlaps(pins.filter(pl.col("max_workers") == 1), "task", "worker"),
        "first",
        lambda row: (
            f"The pins clash: both {quoted(row['worker'])} and {quoted(row['other'])} "
            f"(row {row['other_row']}) are pinned to {quoted(row['task'])} {row['when']}."
        ),
        "Move one of the pins, or raise the task's max_workers.",
    )
    findings.errors.each(
        _beyond_the_crew(pins.filter(pl.col("max_workers") > 1)),
        "first",
        lambda row: (
            f"The pins clash: {_pinned(row)} {row['when']}, but it takes at most "
            f"{row['max_workers']} workers."
        ),
        "Move one of the pins, or raise the task's max_workers.",
    )
    if calendar.as_of is None:  # a run that picks up lets such a pin give way
        _check_absences(pins, tables, calendar, findings)


def _pinned(pin: Row) -> str:
    return f"{quoted(pin['worker'])} is pinned to {quoted(pin['task'])}"


def _in_words(steps: pl.Series, calendar: Calendar) -> pl.Series:
    at = Wording(calendar=calendar).at
    texts = [f"in period {s}" if calendar.slots == 1 else f"from {at(s)}" for s in steps]
    return pl.Series(texts, dtype=pl.String)


def _overlaps(pins: pl.DataFrame, shared: str, differing: str) -> pl.DataFrame:
    """Each pin that begins while an earlier one, of the same worker or task, still holds."""
    last, ordered = pl.col("last"), pins.sort("first", maintain_order=True)

    def of_longest_so_far(column: str) -> pl.Expr:
        return pl.when(last == last.cum_max()).then(column).forward_fill().shift(1).over(shared)

    return ordered.with_columns(
        other=of_longest_so_far(differing),
        other_row=of_longest_so_far("row"),
        other_last=of_longest_so_far("last"),
    ).filter(pl.col("first") <= pl.col("other_last"), pl.col("other") != pl.col(differing))


def _beyond_the_crew(pins: pl.DataFrame) -> pl.DataFrame:
    """Each pin that begins while a full crew is pinned to its task."""
    ordered = pins.sort("first", maintain_order=True)
    until: dict[str, dict[str, int]] = {}
    beyond = []
    for pin in ordered.iter_rows(named=True):
        crew = until.setdefault(pin["task"], {})
        crew[pin["worker"]] = max(pin["last"], crew.get(pin["worker"], 0))
        beyond.append(sum(last >= pin["first"] for last in crew.values()) > pin["max_workers"])
    return ordered.filter(pl.Series(beyond, dtype=pl.Boolean))


def _check_absences(
    pins: pl.DataFrame, tables: Tables, calendar: Calendar, findings: Findings
) -> None:
    """A pin passes over days off, and with slots over leave too."""
    away = dict(_steps_on_leave(set(pins["worker"]), tables, calendar))

    def first_absence(worker: str, first: int, last: int) -> int | None:
        return next(
            (at for at in range(first, last + 1) if worker in away and away[worker][at]), None
        )

    steps = [first_absence(*pin) for pin in pins.select("worker", "first", "last").iter_rows()]
    clashes = pins.with_columns(at=pl.Series(steps, dtype=pl.Int64)).drop_nulls("at")
    clashes = clashes.with_columns(when=_in_words(clashes["at"], calendar))
    gives_way = calendar.slots > 1
    (findings.warnings if gives_way else findings.errors).each(
        clashes,
        "first",
        lambda row: f"{_pinned(row)} {row['when']}, but is absent then.",
        "The pin skips the absence." if gives_way else "Move the pin or the absence.",
    )


def _steps_on_leave(
    workers: set[str], tables: Tables, calendar: Calendar
) -> Iterator[tuple[str, Bools]]:
    """By step: whether leave takes all the hours that the worker would have had."""
    slots = calendar.slots
    absences = tables["absences"].select(
        "worker", step("first", slots), step("last", slots), "hours"
    )
    leave = absences.rows_by_key("worker")
    for worker in tables["workers"].filter(pl.col("worker").is_in(workers)).to_dicts():
        week = WorkingWeek.of(worker, calendar)
        open_share = np.ones(calendar.periods * slots + 1)
        open_share[0] = 0
        for at, share in calendar.shares_off(week.weekdays).items():
            open_share[at] -= share
        hours = open_share * week.full_hours
        for first, last, lost in leave.get(worker["worker"], ()):
            hours[max(first, 0) : max(last + 1, 0)] -= np.inf if lost is None else lost
        yield worker["worker"], (open_share > 0) & (hours < 1e-9)
