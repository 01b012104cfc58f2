"""Checks of workers' days, hours and pay, and of crews and supervision."""

import polars as pl

from lpdc.calendar import WEEKDAYS, Calendar
from lpdc.ingest.case import Tables
from lpdc.ingest.cells.style import HOURS_IN_A_DAY
from lpdc.ingest.findings import Findings
from lpdc.ingest.tables.tasks import IS_WORK
from lpdc.ingest.working_week import share_worked


def check_crews(tables: Tables, findings: Findings) -> None:
    """Runs before defaults are filled in."""
    tasks = tables["tasks"].filter(IS_WORK)
    findings.errors.each(
        tasks.filter(pl.col("max_workers") < pl.col("min_workers")),
        "max_workers",
        "{task} takes at least {min_workers} workers, but at most {max_workers}.",
        "Swap or correct them.",
    )
    qualified = tables["qualifications"]
    learners = qualified.filter("supervised")
    alone = qualified.filter(pl.col("supervised").fill_null(False).all().over("skill"))
    message = "Nobody can supervise {names}, so staff cannot do it."
    remedy = "Add a qualified worker who is not supervised."
    findings.warnings.once(alone, "skill", message, remedy)
    paired = tasks.filter(pl.coalesce("max_workers", "min_workers") > 1)["skill"].implode()
    findings.warnings.each(
        learners.filter(
            pl.col("skill").is_in(tasks["skill"].implode()), ~pl.col("skill").is_in(paired)
        ),
        "supervised",
        "{worker} needs a supervisor in {skill}, but no such task has room for two workers.",
        "Set max_workers to 2 for the tasks on which they may learn.",
    )


def check_pay(workers: pl.DataFrame, findings: Findings) -> None:
    """Runs before defaults are filled in."""
    workers = workers.filter(~pl.col("flawed"))
    free = workers.filter(pl.col("overtime_hours") > 0, pl.col("overtime_cost").is_null())
    message = "With no overtime_cost, these work overtime for nothing: {names}."
    findings.warnings.once(free, "worker", message, "Give the price of an hour.")
    unused = workers.filter(pl.col("overtime_cost") > 0, pl.col("overtime_hours").is_null())
    message = "These have an overtime_cost, but may work no overtime: {names}."
    findings.warnings.once(unused, "worker", message, "Give their overtime_hours.")


def check_working_days(workers: pl.DataFrame, calendar: Calendar, findings: Findings) -> None:
    closed = [name for day, name in enumerate(WEEKDAYS) if day not in calendar.weekdays]
    extra = pl.col("working_days").str.split(" ").list.set_intersection(closed).list.join(" ")
    findings.errors.each(
        workers.with_columns(extra=extra).filter(pl.col("extra") != "")
        if closed
        else workers.clear(),
        "working_days",
        "{worker} works on {extra}, which the horizon's working days leave out.",
        "Add that to `working_days` under [horizon], and give the others their own days.",
    )


def check_day_lengths(workers: pl.DataFrame, calendar: Calendar, findings: Findings) -> None:
    """For periods that are days or weeks. Runs before defaults are filled in."""
    days = share_of_days(workers, calendar) * calendar.days_per_period
    hours = pl.col("hours_per_period").fill_null(calendar.hours_a_day * pl.lit(days))
    stated = pl.coalesce("hours_per_period", "overtime_hours").is_not_null()
    rows = workers.with_columns(daily=(hours + pl.col("overtime_hours").fill_null(0)) / days)
    findings.errors.each(
        rows.filter(stated, pl.col("daily") > HOURS_IN_A_DAY),
        "hours_per_period",
        f"{{worker}} would work {{daily:g}} hours in a day, which has {HOURS_IN_A_DAY}.",
        f"Give the hours and the overtime of one {calendar.period}.",
    )


def share_of_days(workers: pl.DataFrame, calendar: Calendar) -> pl.Series:
    return pl.Series(
        [share_worked(days, calendar) for days in workers["working_days"]], dtype=pl.Float64
    )
