"""The documents that people read: the report, the workbook and the calendars."""

from pathlib import Path

from lpdc.report.comparison import write_comparison
from lpdc.report.run import Run

__all__ = [
    "Run",
    "document_names",
    "schedule_picture",
    "write_comparison",
    "write_document",
]


def document_names(run: Run) -> list[str]:
    """The report comes last, so that it can say if another is missing."""
    calendars = ["calendars"] if run.succeeded and run.calendar.start else []
    return [*calendars, "plan.xlsx", "report.html"]


def write_document(path: Path, run: Run) -> None:
    """Each imports its own libraries: they are slow to load, and one may be broken."""
    if path.name == "calendars":
        from lpdc.report.calendars import write_calendars as write
    elif path.name == "plan.xlsx":
        from lpdc.report.workbook import write_workbook as write
    else:
        from lpdc.report.page import write_page as write
    write(path, run)


def schedule_picture(run: Run) -> bytes:
    """The Gantt chart of the first workers, as a PNG."""
    from lpdc.report.picture import draw_schedule

    return draw_schedule(run)
