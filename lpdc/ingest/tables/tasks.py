"""Which tasks are to be planned, and whether they and the workers make sense."""

import polars as pl

from lpdc.calendar import Calendar
from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings, Row
from lpdc.ingest.steps import step
from lpdc.wording import Wording, quoted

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
        ("needs", "task"),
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
    message = "These have no volume. As milestones they only pass on links and dates: {names}."
    findings.warnings.once(tasks.filter(pl.col("volume") == 0), "task", message)
    return tasks.with_columns(
        pl.when(~skipped).then(pl.col("due", "due_date", "due_slot")),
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
    work = tasks.filter(IS_WORK).with_columns(
        periods=calendar.periods,
        begins=step("ready", calendar.slots),
        ends=step("due", calendar.slots),
    )
    words, is_cut = Wording(calendar=calendar), calendar.slots > 1

    def backwards(row: Row) -> str:
        task = quoted(row["task"])
        if is_cut:
            due, ready = words.by(row["ends"]), words.at(row["begins"])
            return f"{task} is due by {due}, before it is ready, from {ready}."
        return f"{task} is due in period {row['due']}, before it is ready in period {row['ready']}."

    firm = pl.col("late_cost").is_null() & ~pl.col("flawed")
    findings.errors.each(
        work.filter(firm, pl.col("due") < 1),
        "due",
        f"{{task}} is due before period 1 {'begins' if is_cut else 'ends'}.",
        lambda row: (
            ("The date may be that of its parent. " if row["parent_task"] else "")
            + "Move the due date, give it a late_cost, or plan with --as-of, which allows overdue "
            "tasks."
        ),
    )
    findings.errors.each(
        work.filter(firm, pl.col("due") >= 1, pl.col("ends") < pl.col("begins")),
        "due",
        backwards,
        "Correct the dates, or raise `slots` under [horizon]."
        if is_cut
        else 'Give it at least a whole period, or set slots = "auto" under [horizon]: ready dates '
        "round up to a period, and due dates down.",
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
