from dataclasses import replace
from datetime import date, datetime

import icalendar
import numpy as np
import polars as pl

from benchmarks.report import published
from lpdc.checking.edits import apply_grid
from lpdc.report import document_names
from lpdc.report.calendars import file_names, write_calendars
from tests.problems import make_problem
from tests.report.runs import MONDAY, ODD_NAMES, paint_shop, with_tables


def events(path):
    return icalendar.Calendar.from_ical(path.read_bytes()).events


def test_a_stretch_is_one_event_up_to_its_last_working_day(tmp_path, workshop):
    write_calendars(tmp_path, workshop)
    (event,) = events(tmp_path / "Tom.ics")
    # Weeks 2 and 3 end on Friday the 22nd, and iCalendar's end is the day after.
    assert (event["summary"], event.start, event.end) == (
        "Door",
        date(2027, 1, 11),
        date(2027, 1, 23),
    )


def test_an_event_that_moves_keeps_its_identity_and_counts_up(tmp_path, workshop):
    later = workshop.tables["schedule"].with_columns(
        pl.col("period") + (pl.col("worker") == "Tom").cast(pl.Int64)
    )
    old, new = tmp_path / "calendars", tmp_path / "new/calendars"
    new.parent.mkdir()
    write_calendars(old, workshop)
    (old / "Ana.ics").write_text("damaged")
    write_calendars(new, replace(with_tables(workshop, schedule=later), previous=tmp_path))
    (was,), (moved,) = events(old / "Tom.ics"), events(new / "Tom.ics")
    assert was["uid"] == moved["uid"] != events(new / "Ben.ics")[0]["uid"]
    assert was.start < moved.start
    assert was["sequence"] < moved["sequence"]
    assert events(old / "Ben.ics")[0]["sequence"] == events(new / "Ben.ics")[0]["sequence"]


def test_with_slots_each_day_has_an_event_with_times(tmp_path):
    write_calendars(tmp_path, paint_shop())
    assert [(event.start, event.end) for event in events(tmp_path / "Cy.ics")] == [
        (datetime(2027, 1, 6, 9), datetime(2027, 1, 6, 17)),
        (datetime(2027, 1, 8, 9), datetime(2027, 1, 8, 13)),
    ]
    (gate,) = events(tmp_path / "Ana.ics")
    assert gate["description"].endswith("With Ben. Includes 1 h of overtime.")


def test_an_event_neither_begins_nor_ends_on_a_day_off(tmp_path, workshop):
    calendar = replace(workshop.calendar, days_off=frozenset([date(2027, 1, 11)]))
    own = {"Tom": {date(2027, 1, 12), date(2027, 1, 22)}}
    write_calendars(tmp_path, replace(workshop, calendar=calendar, days_off=own))
    (event,) = events(tmp_path / "Tom.ics")
    assert (event.start, event.end) == (date(2027, 1, 13), date(2027, 1, 22))


def test_backslashes_stay_and_an_idle_worker_has_a_valid_file(tmp_path):
    problem = make_problem(1, {"Ana": {}, r"CORP\Nia": {}}, {r"C:\New\n;1,2": {"volume": 8}})
    plan = apply_grid(problem, np.array([[0], [-1]])).plan
    write_calendars(tmp_path, published(problem, plan, MONDAY))
    assert rb"SUMMARY:C:\\New\\n\;1\,2" + b"\r\n" in (tmp_path / "Ana.ics").read_bytes()
    idle = (tmp_path / "CORP_Nia.ics").read_bytes()
    assert rb"CORP\\Nia" in idle
    assert [part.name for part in icalendar.Calendar.from_ical(idle).subcomponents] == ["VFREEBUSY"]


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
