"""Gives each record of the history a skill and an output."""

import re
from datetime import date

import polars as pl

from lpdc.ingest.findings import Findings
from lpdc.names import MISSPELT, closest

_MOST_COMPARED = 100  # the latest unknown names are searched for a near miss
_NUMBER = re.compile(r"[1-9]\d*")


def with_skills(history: pl.DataFrame, tasks: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """A record without a skill takes its task's, and a task that is not listed is its own."""
    if not history["skill"].has_nulls():
        return history
    unnamed = pl.col("skill").is_null() & pl.col("task").is_null()
    message = "The record has neither a skill nor a task."
    findings.errors.each(history.filter(unnamed, ~pl.col("imported")), "skill", message, "Add one.")
    message = "Left out, since no task is named: {rows}."
    findings.warnings.once(history.filter(unnamed, pl.col("imported")), "task", message)
    known = tasks.drop_nulls("task")
    history = history.filter(~unnamed)
    strangers = history.select("file", "row", "task").filter(
        history["skill"].is_null() & history["output"].is_not_null(),
        ~pl.col("task").is_in(known["task"].implode()),
    )
    if known.filter(pl.col("skill") != pl.col("task")).height:
        message = "These are not in tasks, so each counts as a skill of its own: {names}."
        findings.warnings.once(strangers, "task", message, "Give their records a skill.")
    skill = pl.coalesce("skill", pl.col("task").replace(known["task"], known["skill"]))
    return history.with_columns(skill=skill)


def before(history: pl.DataFrame, day: date, findings: Findings) -> pl.DataFrame:
    later = history["date"].ge(day).fill_null(False)
    message = f"Left out, since the plan starts on {day}: {{rows}} of that day or later."
    findings.warnings.once(history.filter(later), "date", message)
    return history.filter(~later) if later.any() else history


def warn_of_strangers(history: pl.DataFrame, staff: list[str], findings: Findings) -> None:
    strangers = _first_uses(history, "worker", staff)
    message = "These are not in workers, so they only help to fit the curves: {names}."
    findings.warnings.once(strangers, "worker", message)


def warn_of_slips(history: pl.DataFrame, column: str, known: list[str], findings: Findings) -> None:
    """The history may name what is gone, but a misspelt name would lose its records in silence."""
    by_numbers: dict[tuple[str, ...], list[str]] = {}  # W12 is not a slip for W1; W01 is
    for name in known:
        by_numbers.setdefault(tuple(_NUMBER.findall(name)), []).append(name)
    latest = _first_uses(history, column, known).tail(_MOST_COMPARED)
    meant = [
        closest(name, by_numbers.get(tuple(_NUMBER.findall(name)), ()), MISSPELT)
        for name in latest[column]
    ]
    slips = latest.with_columns(name=column, meant=pl.Series(meant, dtype=pl.String))
    message = f"The {column} {{name}} is not one of the plan's."
    findings.warnings.each(slips.drop_nulls("meant"), column, message, "Did you mean {meant}?")


def _first_uses(history: pl.DataFrame, column: str, known: list[str]) -> pl.DataFrame:
    """The first record of each name that is not known."""
    name = pl.col(column)
    return history.select("file", "row", name).filter(name.is_first_distinct(), ~name.is_in(known))
