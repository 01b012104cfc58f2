"""How finely periods are cut: the choice behind slots = "auto", and what whole periods waste."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np
import polars as pl

from lpdc.calendar import Calendar
from lpdc.domain import InputError
from lpdc.domain.problem import whole_steps
from lpdc.ingest import limits
from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings
from lpdc.ingest.steps import step
from lpdc.ingest.tables import periods
from lpdc.ingest.tables.staffing import share_of_days
from lpdc.schemas.columns import Kind
from lpdc.wording import count, hours

PARTS_OF_A_DAY = (1, 2, 4, 8)
LITTLE = 0.1  # waste, as a share of the work
TOLERABLE = 0.25  # the same, to keep the previous run's slots
MUCH = 0.25  # the same, to warn of whole periods


def choose_slots(
    tables: Tables, calendar: Calendar, passed: int, previous: int | None, findings: Findings
) -> int:
    """The fewest slots that waste little and honour the dates. Dates are not yet numbered."""
    grids = _candidates(tables, calendar)
    finest = grids[-1]
    misses = _missed_dates(tables, finest, passed)

    def suits(grid: Calendar, limit: float) -> bool:
        return (
            _waste(tables, grid) <= limit * _work(tables)
            and _keeps_days(tables, grid)
            and _missed_dates(tables, grid, passed) <= misses
        )

    kept = [g for g in grids if g.slots == previous and (g is finest or suits(g, TOLERABLE))]
    chosen = kept[0] if kept else next((grid for grid in grids if suits(grid, LITTLE)), finest)
    if previous not in (None, chosen.slots):
        message = (
            f'slots = "auto" now picks {count(chosen.slots, "slot")} a period, because the '
            f"{previous} of the previous plan no longer suit the tasks."
        )
        findings.warnings.add(message, "", "lpdc.toml")
    return chosen.slots


def _candidates(tables: Tables, calendar: Calendar) -> list[Calendar]:
    """Whole periods, then days and parts of a day, as far as the limits on size allow."""
    grids = [replace(calendar, slots=1)]
    counts = {"tasks": tables["tasks"].height, "workers": tables["workers"].height}
    for slots in sorted({calendar.days_per_period * parts for parts in PARTS_OF_A_DAY} - {1}):
        try:
            limits.refuse_large_case(periods=calendar.periods, slots=slots, **counts)
        except InputError:
            break
        grids.append(replace(calendar, slots=slots))
    return grids


def _work(tables: Tables) -> float:
    return float(tables["tasks"]["volume"].sum())


def _waste(tables: Tables, grid: Calendar) -> float:
    """The hours left unused in each task's last slot: half of it, or more for a short task."""
    workers = tables["workers"]
    rates = (workers["hours_per_period"] / share_of_days(workers, grid)).fill_null(
        grid.hours_per_period
    )
    usual = float(np.mean(rates.to_numpy())) if len(rates) else grid.hours_per_period
    tasks = tables["tasks"].filter(pl.col("volume") > 0)
    slot = pl.col("min_workers").fill_null(1) * usual / grid.slots
    return float(tasks.select(pl.max_horizontal(slot - pl.col("volume"), slot / 2).sum()).item())


def _keeps_days(tables: Tables, grid: Calendar) -> bool:
    """Whether no date, day off or lag would be moved by a working day or more."""
    days = grid.days_per_period
    if grid.slots >= days:
        return True
    daily = replace(grid, slots=days)
    for table, column, kind in periods.when_columns():
        if table in ("tasks", "pins"):
            steps = periods.dated_steps(tables[table], table, column, kind, daily).drop_nulls()
            whole = periods.dated_steps(tables[table], table, column, kind, grid).drop_nulls()
            opens = kind is Kind.READY or column == "first"
            moved = (whole - 1) * days + 1 > steps if kind is Kind.READY else whole * days < steps
            moved = moved if kind is not Kind.WITHIN else (steps - opens) % days != 0
            if (moved & (steps > 1)).any():
                return False
    return not (tables["precedence"]["lag"] % 1 != 0).any()


def _missed_dates(tables: Tables, grid: Calendar, passed: int) -> int:
    """The due dates that experts would miss with no other work, as each link costs a slot."""
    numbered = dict(tables)
    periods.number_periods(numbered, grid, passed, Findings())
    records = tables["history"].drop_nulls("task") if grid.as_of else tables["history"].clear()
    logged = dict(records.group_by("task").agg(pl.col("output").sum()).iter_rows())
    done = pl.col("task").replace_strict(logged, default=0.0, return_dtype=pl.Float64)
    tasks = (
        numbered["tasks"]
        .drop_nulls("task")
        .select(
            "task",
            ready=step("ready", grid.slots).fill_null(1).clip(lower_bound=1),
            due=step("due", grid.slots),
            length=(pl.col("volume").fill_null(0) - done).clip(lower_bound=0)
            / pl.coalesce("max_workers", "min_workers", 1)
            * (grid.slots / grid.hours_per_period),
        )
    )
    by_name = tasks.rows_by_key("task", unique=True)
    links = tables["precedence"].filter(pl.col("kind").fill_null("FS") == "FS")
    before = links.select("successor", "predecessor", "lag").rows_by_key("successor")
    graph = {name: [link[0] for link in before.get(name, ())] for name in by_name}
    try:
        order = [name for name in TopologicalSorter(graph).static_order() if name in by_name]
    except CycleError:  # reported elsewhere
        return 0
    finish: dict[str, int] = {}
    for name in order:
        ready, _, length = by_name[name]
        waits = [
            finish.get(other, 0) + int(whole_steps((lag or 0) * grid.slots))
            for other, lag in before.get(name, ())
        ]
        finish[name] = max([ready - 1, *waits]) + int(whole_steps(length))
    return sum(due is not None and finish[name] > due for name, (_, due, _) in by_name.items())


def warn_of_waste(tables: Tables, calendar: Calendar, findings: Findings) -> None:
    """With one slot. Only what is certain counts: the rest of a period after a short task."""
    volume, period = pl.col("volume"), calendar.hours_per_period
    work = tables["tasks"].filter(volume > 0)
    short = work.filter(volume < period / 2)
    wasted = float((period - short["volume"]).sum())
    if short.is_empty() or wasted < MUCH * _work(tables):
        return
    message = (
        f"{short.height:,} of {work.height:,} tasks are much shorter than a period of "
        f"{period:g} hours, yet each takes a worker for a whole one. That wastes about "
        f"{hours(wasted)} hours."
    )
    remedy = 'Set slots = "auto" under [horizon] in lpdc.toml.'
    findings.warnings.add(message, remedy, short["file"][0], short["row"][0], "volume")
