"""Which tasks are to be planned, and whether they and the workers make sense."""

import polars as pl

from lpdc.calendar import Calendar
from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings

SHORT = 0.25  # of a period
MANY = 0.25  # of the tasks

IS_WORK = pl.col("volume").fill_null(1) > 0


def name_tasks(tasks: pl.DataFrame) -> pl.DataFrame:
    """Tells apart tasks of one name by their link_id, and gives a skill to those with none."""
    task = pl.col("task")
    namesake = task.str.to_lowercase().is_duplicated() & pl.col("link_id").is_not_null()
    told_apart = pl.when(namesake).then(pl.format("{} ({})", task, "link_id")).otherwise(task)
    return tasks.with_columns(skill=pl.coalesce("skill", task), task=told_apart)


def keep_open_tasks(tables: Tables, findings: Findings) -> None:
    tasks = tables["tasks"]
    finished, unplanned = pl.col("finished").fill_null(False), ~pl.col("planned").fill_null(True)
    findings.warnings.once(tasks.filter(finished), "task", "These are finished: {names}.")
    message = "These are marked as not planned, and left out with their links: {names}."
    findings.warnings.once(tasks.filter(unplanned & ~finished), "task", message)
    gone = tasks.filter(finished | unplanned)["task"].drop_nulls().to_list()
    tables["tasks"] = _with_volumes(tasks.filter(~finished, ~unplanned), findings)
    for table, column in (
        ("precedence", "predecessor"),
        ("precedence", "successor"),
        ("pins", "task"),
    ):
        tables[table] = tables[table].filter(~pl.col(column).is_in(gone).fill_null(False))


def _with_volumes(tasks: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """A tracker holds ideas as well as work, so there a missing estimate does not stop the run."""
    unsized = pl.col("volume").is_null() & ~pl.col("flawed")
    skipped = unsized & pl.col("imported")
    remedy = "Give its hours, or 0 for a milestone."
    findings.errors.each(
        tasks.filter(unsized & ~skipped), "volume", "{task} has no volume.", remedy
    )
    message = "{task} has no estimate, so it is not planned."
    findings.warnings.each(tasks.filter(skipped), "volume", message, "Give it one.")
    message = "These take no work. As milestones they only pass on links and dates: {names}."
    findings.warnings.once(tasks.filter(pl.col("volume") == 0), "task", message)
    return tasks.with_columns(
        pl.when(~skipped).then(pl.col("due", "due_date")),
        volume=pl.when(skipped).then(0).otherwise("volume"),
    )


def check_prices(tables: Tables, findings: Findings) -> None:
    """Warns of prices that would be ignored, or taken for 0. Runs before defaults are filled in."""
    tasks, workers = tables["tasks"].filter(~pl.col("flawed")), tables["workers"]
    may_go = pl.col("outsourcing").fill_null("no") != "no"
    free = tasks.filter(may_go & pl.col("outsource_cost").is_null())
    message = "With no outsource_cost, a supplier does these for nothing: {names}."
    findings.warnings.once(free, "task", message, "Give the price.")
    unused = tasks.filter(pl.col("outsourcing").is_null() & (pl.col("outsource_cost") > 0))
    message = "These have an outsource_cost, but may not be outsourced: {names}."
    findings.warnings.once(unused, "task", message, "Set outsourcing to whole or partial.")
    findings.errors.each(
        tasks.filter(pl.col("must_outsource") & ~may_go),
        "must_outsource",
        "{task} must be outsourced, but may not be.",
        "Set outsourcing to whole.",
    )
    priced = (pl.col("hire_cost") > 0) | (pl.col("period_cost") > 0)
    staff = workers.filter(priced, ~pl.col("temporary").fill_null(False), ~pl.col("flawed"))
    message = "These are not temporary, so their costs do not count: {names}."
    findings.warnings.once(staff, "worker", message, "Set temporary to yes for those to be hired.")


def check_windows(tasks: pl.DataFrame, calendar: Calendar, findings: Findings) -> None:
    """Dates that no plan could keep. A run that picks up deals with these itself."""
    if calendar.as_of:
        return
    work = tasks.filter(IS_WORK).with_columns(periods=calendar.periods)
    firm = pl.col("late_cost").is_null() & ~pl.col("flawed")
    findings.errors.each(
        work.filter(firm, pl.col("due") < 1),
        "due",
        "{task} is due before period 1 ends.",
        "Move the due date, give it a late_cost, or plan with --as-of, which allows overdue tasks.",
    )
    findings.errors.each(
        work.filter(firm, pl.col("due") >= 1, pl.col("due") < pl.col("ready")),
        "due",
        "{task} is due in period {due}, before it is ready in period {ready}.",
        "Leave it a whole period at least: ready dates round up to one, and due dates down.",
    )
    findings.errors.each(
        work.filter(
            pl.col("ready") > calendar.periods,
            ~firm | pl.col("due").is_null() | (pl.col("due") >= pl.col("ready")),
        ),
        "ready",
        "{task} is ready in period {ready}, after the last period, {periods}.",
        "Raise `periods` under [horizon] in lpdc.toml, or leave the task out.",
    )


def warn_of_short_tasks(tasks: pl.DataFrame, calendar: Calendar, findings: Findings) -> None:
    work = tasks.filter(pl.col("volume") > 0)
    short = work.filter(pl.col("volume") < SHORT * calendar.hours_per_period)
    if short.is_empty() or short.height < MANY * work.height:
        return
    message = (
        f"{short.height:,} of {work.height:,} tasks are much shorter than a period of "
        f"{calendar.hours_per_period:g} hours, yet each takes a worker for a whole one."
    )
    shorter = 'set period = "day" and' if calendar.period == "week" else "set"
    remedy = f"Merge small tasks, or {shorter} a smaller hours_per_period under [horizon]."
    findings.warnings.add(message, remedy, short["file"][0], short["row"][0], "volume")
