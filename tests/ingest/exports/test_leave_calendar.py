import pytest

from lpdc.ingest import build_problem
from tests.ingest.folders import load, only_fault, warned

DAYS = '[horizon]\nstart = 2027-01-04\nperiod = "day"\nperiods = 10\n'
MONDAY = "DTSTART;VALUE=DATE:20270104"


def calendar(*events, head=()):
    body = [line for event in events for line in ("BEGIN:VEVENT", *event, "END:VEVENT")]
    return "\r\n".join(["BEGIN:VCALENDAR", "VERSION:2.0", *head, *body, "END:VCALENDAR", ""])


def lost(case):
    """The hours that each worker loses, by name and day."""
    problem = build_problem(case)
    return {
        (problem.workers.names[leave.worker], day): min(leave.hours, 8)
        for leave in problem.absences
        for day in range(leave.first, leave.last + 1)
    }


def read(folder, *events, name="leave.ics", toml="", head=(), **tables):
    return load(folder, {name: calendar(*events, head=head)}, toml=DAYS + toml, **tables)


@pytest.mark.parametrize("name", ["leave.ics", "absences.ics", "export.ics"])
def test_the_end_of_whole_days_is_the_day_after(tmp_path, name):
    case = read(tmp_path, ("SUMMARY:Ana", MONDAY, "DTEND;VALUE=DATE:20270108"), name=name)
    assert lost(case) == {("Ana", day): 8 for day in (1, 2, 3, 4)}


def test_a_calendar_adds_to_the_table(tmp_path):
    case = read(tmp_path, ("SUMMARY:Ana ", f"{MONDAY} "), absences="worker,first,last\nBen,2,2\n")
    assert lost(case) == {("Ana", 1): 8, ("Ben", 2): 8}


@pytest.mark.parametrize(
    ("lines", "name", "away"),
    [
        (["SUMMARY:Urlaub: Ana Diaz (approved)"], "team.ics", ["Ana Diaz"]),
        (["SUMMARY:Ana\u2019s vacation"], "team.ics", ["Ana"]),
        (["SUMMARY:Ana and Ben"], "leave.ics", ["Ana", "Ben"]),
        (["SUMMARY:Ana off\\, Ben covers"], "team.ics", ["Ana"]),
        (["SUMMARY:PTO", "ORGANIZER:mailto:ben@x.org", "ATTENDEE;CN=Ana:a"], "team.ics", ["Ben"]),
        (["SUMMARY:Dentist", "X-MICROSOFT-CDO-BUSYSTATUS:OOF"], "Ben.ics", ["Ben"]),
        (["SUMMARY:Review with Ana"], "team.ics", []),
        (["SUMMARY:Ana - Birthday"], "leave.ics", []),
        (["SUMMARY:New Year"], "holidays.ics", []),
    ],
)
def test_who_is_away(tmp_path, lines, name, away):
    case = read(tmp_path, (MONDAY, *lines), name=name, workers="worker\nAna\nAna Diaz\nBen\n")
    assert lost(case) == {(worker, 1): 8 for worker in away}
    assert ("are not read" in warned(case)) == (not away)


def test_an_import_says_whose_calendar_it_is(tmp_path):
    toml = '[[imports]]\nfile = "mine.ics"\nconstants.worker = "Ben"\nskip.Summary = ["Lunch*"]'
    events = ("SUMMARY:Course", MONDAY), ("SUMMARY:Lunch out", "DTSTART;VALUE=DATE:20270105")
    assert lost(read(tmp_path, *events, name="mine.ics", toml=toml)) == {("Ben", 1): 8}


def test_repeating_moved_and_cancelled_events(tmp_path):
    case = read(
        tmp_path,
        (
            "UID:1",
            "SUMMARY:Ana",
            "DTSTART;VALUE=DATE:20200106",
            "RRULE:FREQ=WEEKLY;BYDAY=MO,FR",
            "EXDATE;VALUE=DATE:20270108",
        ),
        (
            "UID:1",
            "SUMMARY:Ana",
            "RECURRENCE-ID;VALUE=DATE:20270111",
            "DTSTART;VALUE=DATE:20270112",
        ),
        ("UID:2", "SUMMARY:Ben", MONDAY, "STATUS:CANCELLED"),
    )
    assert set(lost(case)) == {("Ana", 1), ("Ana", 7), ("Ana", 10)}


@pytest.mark.parametrize(
    ("start", "head", "toml"),
    [
        ("DTSTART:20270104T150000", (), ""),
        ("DTSTART;TZID=Asia/Tokyo:20270104T150000", (), ""),
        ("DTSTART:20270104T060000Z", ("X-WR-TIMEZONE:Asia/Tokyo",), ""),
        ("DTSTART:20270104T060000Z", (), '[reading]\ntime_zone = "Asia/Tokyo"'),
    ],
)
def test_times_are_the_workers_own(tmp_path, start, head, toml):
    # The day runs from 09:00 to 17:00.
    case = read(tmp_path, ("SUMMARY:Ana", start, "DURATION:PT3H"), head=head, toml=toml)
    assert lost(case) == {("Ana", 1): 2}


def test_a_calendar_that_lpdc_wrote_is_no_leave(tmp_path):
    case = read(tmp_path, ("SUMMARY:Ana", MONDAY), head=("PRODID:-//lpdc//plan//EN",))
    assert (lost(case), case.warnings) == ({}, ())


def test_a_case_without_dates_names_the_calendar(tmp_path):
    case = load(tmp_path, {"leave.ics": calendar(("SUMMARY:Ana", MONDAY))})
    assert "leave.ics: It is not read" in warned(case)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("worker,first\nAna,1\n", None),
        (calendar(("SUMMARY:Ana", MONDAY))[:-30], None),
        (calendar(("SUMMARY:Ana", "DTSTART:soon")), 3),
        (calendar(("SUMMARY:Ana", MONDAY, "RRULE:FREQ=SECONDLY")), 3),
    ],
    ids=["a table", "cut off", "no date", "endless"],
)
def test_a_damaged_calendar(tmp_path, text, row):
    fault = only_fault(tmp_path, {"leave.ics": text}, toml=DAYS)
    assert (fault.file, fault.row) == ("leave.ics", row)
