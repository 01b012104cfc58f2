from dataclasses import replace
from datetime import date

import icalendar
import polars as pl

from lpdc.report import document_names
from lpdc.report.calendars import file_names, write_calendars
from tests.report.runs import ODD_NAMES, with_tables


def events(path):
    return icalendar.Calendar.from_ical(path.read_bytes()).events


def test_a_stint_is_one_event_up_to_its_last_working_day(tmp_path, workshop):
    write_calendars(tmp_path, workshop)
    (event,) = events(tmp_path / "Tom.ics")
    # Weeks 2 and 3 end on Friday the 22nd, and iCalendar's end is the day after.
    assert (event["summary"], event.start, event.end) == (
        "Door",
        date(2027, 1, 11),
        date(2027, 1, 23),
    )


def test_an_event_that_moves_keeps_its_identity(tmp_path, workshop):
    later = workshop.tables["schedule"].with_columns(pl.col("period") + 1)
    write_calendars(tmp_path / "old", workshop)
    write_calendars(tmp_path / "new", with_tables(workshop, schedule=later))
    (old,), (new,) = events(tmp_path / "old/Tom.ics"), events(tmp_path / "new/Tom.ics")
    assert old["uid"] == new["uid"] != events(tmp_path / "new/Ben.ics")[0]["uid"]
    assert old.start < new.start


def test_odd_names_stay_text_and_inside_the_folder(tmp_path, oddly_named):
    write_calendars(tmp_path / "calendars", oddly_named)
    files = list(tmp_path.rglob("*.ics"))
    assert {file.parent.name for file in files} == {"calendars"}
    assert {event["summary"] for file in files for event in events(file)} == set(ODD_NAMES)


def test_file_names_are_safe_and_distinct_on_every_system():
    names = ["../x", "x", "X", "Zoë 王", "..", "CON", "a\nb", "y" * 300]
    safe = ["x", "x-2", "X-3", "Zoë 王", "worker", "CON-2", "a_b", "y" * 50]
    assert list(file_names(names).values()) == safe


def test_a_horizon_without_dates_has_no_calendars(workshop):
    undated = replace(workshop, calendar=replace(workshop.calendar, start=None))
    assert set(document_names(undated)) == {"report.html", "plan.xlsx"}
    assert "calendars" in document_names(workshop)
