"""Readies a task list of MS Project for its preset: work, progress and constraint dates."""

import math
import re
from contextlib import suppress
from dataclasses import replace

import polars as pl

from lpdc.calendar import USUAL_HOURS_A_DAY
from lpdc.ingest.cells import dates, lags, numbers
from lpdc.ingest.cells.style import Style, Unreadable
from lpdc.ingest.cells.words import NOTHING
from lpdc.ingest.files.grid import Grid
from lpdc.ingest.findings import Findings

_USUAL = Style(USUAL_HOURS_A_DAY, 5 * USUAL_HOURS_A_DAY, USUAL_HOURS_A_DAY, unit="days")
_ELAPSED = re.compile(r"(?i)(?<=[\d ])e(?=[mhdw])")  # as in "3 edays"

# By its initials, the columns that a type of constraint fills with its date.
_CONSTRAINTS = {
    "asap": (),
    "snet": ("Ready",),
    "mso": ("Ready",),
    "fnet": ("Earliest finish",),
    "fnlt": ("Due",),
    "mfo": ("Due", "Earliest finish"),
}


def prepare(grid: Grid, findings: Findings) -> Grid:
    if grid.under("ID"):  # a spreadsheet may have turned 2 into 2.0
        grid = grid.with_text("ID", grid.text("ID").str.strip_suffix(".0"))
    grid = _with_outline(_without_spacers(grid), findings)
    grid = _with_shares(_with_work(_with_finished(grid), findings))
    return _with_constraints(grid, findings)


def _filled(grid: Grid, heading: str) -> pl.Expr:
    """Project writes NA for a date that is not set."""
    text = grid.text(heading)
    return pl.when(~text.str.contains(NOTHING)).then(text)


def _without_spacers(grid: Grid) -> Grid:
    """An empty row in Project has an ID, and may show the defaults of other fields."""
    if not grid.under("Name"):
        return grid
    holds_work = pl.any_horizontal(grid.is_above_zero(h) for h in ("Duration", "Work"))
    return replace(grid, cells=grid.cells.filter(grid.text("Name").is_not_null() | holds_work))


def _with_outline(grid: Grid, findings: Findings) -> Grid:
    if grid.under("Outline Level"):
        return grid
    if numbered := next(filter(grid.under, ("Outline Number", "WBS")), None):
        number = grid.text(numbered)
        depth = pl.when(number == "0").then(0).otherwise(number.str.count_matches(r"\.") + 1)
        return grid.with_text("Outline Level", depth.cast(pl.String))
    message = "Without the column Outline Level, a summary is planned as if it were work."
    findings.warnings.add(message, "Add that field to the export.", grid.origin)
    return grid


def _with_work(grid: Grid, findings: Findings) -> Grid:
    """Work is 0 until someone is assigned, and the duration then stands in for it."""
    for heading in filter(grid.under, ("Work", "Remaining Work")):
        text = grid.text(heading)
        in_hours = pl.when(text.str.contains(r"^[^a-zA-Z:]+$")).then(text + " h").otherwise(text)
        counts = grid.is_above_zero(heading) | (not grid.under("Duration"))
        grid = grid.with_text(heading, pl.when(counts).then(in_hours))
    if not grid.under("Duration"):
        return grid
    pairs = grid.cells.select(work=grid.text("Work"), duration=grid.text("Duration")).rows()
    if not grid.under("Max workers"):
        grid = grid.with_text("Max workers", pl.Series([_crew(*p) for p in pairs], dtype=pl.String))
    durations = pl.Series([d and _in_working_days(d) for _, d in pairs], dtype=pl.String)
    elapsed = (grid.text("Duration") != durations) & grid.text("Work").is_null()
    findings.warnings.once(
        grid.places(elapsed, "Duration"),
        grid.heading("Duration"),
        "Elapsed durations are planned as working time: {names}.",
        "If the task only waits, make it a lag on the link instead.",
    )
    return grid.with_text("Duration", durations)


def _in_working_days(duration: str) -> str:
    """An elapsed duration becomes the working days that it covers. Any other stays as it is."""
    with suppress(Unreadable):
        if _ELAPSED.search(duration):
            return f"{lags.read_lag(duration, _USUAL).periods or 0:.2f} days"
    return duration


def _crew(work: str | None, duration: str | None) -> str | None:
    """As many people as Project needs to do the work within the duration."""
    try:
        people = numbers.read_hours(work or "", _USUAL) / numbers.read_hours(duration or "", _USUAL)
    except (Unreadable, ZeroDivisionError):  # the volume's own column reports what is unreadable
        return None
    crew = math.ceil(people - 0.25)  # a day may be longer than eight hours
    return str(crew) if crew > 1 else None


def _with_shares(grid: Grid) -> Grid:
    """Remaining Work has the progress taken off already."""
    for heading in filter(grid.under, ("% Complete", "% Work Complete")):
        text = grid.text(heading)
        bare = grid.cells.select(text).to_series()
        in_percent = text + "%" if (numbers.plain_numbers(bare) > 1).any() else text
        share = pl.when(text.str.contains("%")).then(text).otherwise(in_percent)
        grid = grid.with_text(heading, pl.when(grid.text("Remaining Work").is_null()).then(share))
    return grid


def _with_finished(grid: Grid) -> Grid:
    used_up = grid.text("Remaining Work").str.contains(r"^\D*0[^1-9]*$") & grid.is_above_zero(
        "Work"
    )
    ended = _filled(grid, "Actual Finish").is_not_null() | used_up
    return grid.with_text(
        "Finished", pl.when(ended).then(pl.lit("yes")).otherwise(grid.text("Finished"))
    )


def _with_constraints(grid: Grid, findings: Findings) -> Grid:
    day, words = _filled(grid, "Constraint Date"), grid.text("Constraint Type").str.to_lowercase()
    initials = words.str.replace_all(r"\b(\w)\w*\W*", "$1")
    kind = pl.when(words.str.contains(" ")).then(initials).otherwise(words)
    for column in ("Ready", "Due", "Earliest finish") if grid.under("Constraint Date") else ():
        kinds = [name for name, columns in _CONSTRAINTS.items() if column in columns]
        dated = pl.when(kind.is_in(kinds)).then(day)
        grid = grid.with_text(column, pl.coalesce(dated, grid.text(column)), "Constraint Date")
    heading = grid.heading("Constraint Type")
    unknown = ~kind.is_in(list(_CONSTRAINTS)) | ((kind != "asap") & day.is_null())
    findings.warnings.once(
        grid.places(unknown | (kind.is_null() & day.is_not_null()), "Constraint Type"),
        heading,
        "These constraints are not kept: {names} ({rows}).",
        "Use Start No Earlier Than, Finish No Later Than or a deadline, and export "
        "both Constraint Type and Constraint Date.",
    )
    findings.warnings.once(
        grid.places((kind == "mso") & day.is_not_null(), "Constraint Type"),
        heading,
        "Must Start On is read as Start No Earlier Than: {rows}.",
        "To fix the day as well, pin a worker to the task in pins.csv.",
    )
    grid = grid.with_text("Deadline", _filled(grid, "Deadline"))
    return _with_earlier_due(grid) if grid.under("Due") else grid


def _with_earlier_due(grid: Grid) -> Grid:
    """A task has one due date, so the constraint gives way to an earlier deadline."""
    both = grid.cells.select(due=grid.text("Due"), deadline=grid.text("Deadline"))
    days = pl.DataFrame([dates.without_times(column) for column in both.iter_columns()])
    orders = dates.date_orders(pl.concat([days["due"], days["deadline"]]))
    style = replace(_USUAL, date_order=orders.pop() if len(orders) == 1 else None)

    def is_later(due: str | None, deadline: str | None) -> bool:
        try:
            return dates.read_date(due or "", style) > dates.read_date(deadline or "", style)
        except Unreadable:  # whichever stays is reported when it is read
            return False

    later = pl.Series([is_later(*pair) for pair in days.rows()], dtype=pl.Boolean)
    return grid.with_text("Due", pl.when(later).then(grid.text("Deadline")).otherwise(both["due"]))
