"""The documents that people read: the report, the workbook and the calendars."""

from pathlib import Path

from lpdc.report.comparison import write_comparison
from lpdc.report.run import Run

__all__ = [
    "Run",
    "schedule_picture",
    "write_comparison",
    "write_documents",
]


# Altair and iCalendar are slow to import, and checking an edit needs neither.
def write_documents(folder: Path, run: Run) -> None:
    """Write report.html, plan.xlsx and, for a successful run with dates, calendars/."""
    from lpdc.report.calendars import write_calendars
    from lpdc.report.page import write_page
    from lpdc.report.workbook import write_workbook

    write_page(folder / "report.html", run)
    write_workbook(folder / "plan.xlsx", run)
    if run.succeeded and run.calendar.start:
        write_calendars(folder / "calendars", run)


def schedule_picture(run: Run) -> bytes:
    """The Gantt chart of the first workers, as a PNG."""
    from lpdc.report.picture import draw_schedule

    return draw_schedule(run)
