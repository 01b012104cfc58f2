import pytest

from lpdc.ingest import build_problem
from tests.ingest.folders import faults, load, only_fault, place, warned

DAYS = '[horizon]\nstart = 2027-01-04\nperiod = "day"\nperiods = 20\n'
IMPORT = '[[imports]]\nfile = "plan.csv"\npreset = "msproject"\nconstants.skill = "cut"\n'
BASIC = "ID,Name,Duration,Predecessors,Outline Level"


def listed(*lines):
    return {"plan.csv": "\n".join(lines), "tasks.csv": None, "lpdc.toml": DAYS + IMPORT}


def rows(case, *columns):
    return case.tasks.filter(case.tasks["volume"] > 0).select("task", *columns).rows()


def test_progress_work_and_a_constraint(tmp_path):
    files = listed(
        f"{BASIC},% Complete,Work,Constraint Type,Constraint Date",
        "1,Pour,2 days,,1,100%,16 hrs,As Soon As Possible,NA",
        "2,Strip,2 days,1,1,0%,48 hrs,Start No Earlier Than,2027-01-18",
        "3,,,,,,,,",
        "4,Paint,2 days,2,1,25%,0 hrs,As Soon As Possible,NA",
    )
    assert rows(load(tmp_path, files), "volume", "ready", "max_workers") == [
        ("Strip", 48, 11, 3),
        ("Paint", 12, 1, 1),
    ]


@pytest.mark.parametrize(
    ("headings", "half", "done"),
    [
        ("Percent_Complete,Work", "50,16", "100,16"),
        ("% Complete", "0.5", "1"),
        ("% Complete,% Work Complete", "10%,50%", "100%,100%"),
        ("% Complete,Work,Remaining Work", "10%,16 hrs,8 hrs", "99%,16 hrs,0 hrs"),
        ("% Complete,Actual Finish", "50%,NA", ",2026-12-18"),
    ],
)
def test_ways_to_state_progress(tmp_path, headings, half, done):
    files = listed(f"{BASIC},{headings}", f"1,Half,2 days,,1,{half}", f"2,Done,2 days,,1,{done}")
    assert rows(load(tmp_path, files), "volume") == [("Half", 8)]


def test_each_type_of_constraint_is_kept_or_named(tmp_path):
    day = "Fri 1/15/27 5:00 PM"
    files = listed(
        f"{BASIC},Constraint Type,Constraint Date,Deadline,Resource Names",
        f"1,A,1 day,,1,Finish No Later Than,{day},NA,Ana",
        f"2,B,1 day,,1,Finish No Later Than,{day},Fri 1/8/27,",
        f"3,C,1 day,,1,Must Finish On,{day},Fri 1/22/27,",
        f"4,D,1 day,,1,FNET,{day},NA,",
        "5,E,1 day,,1,Must Start On,Mon 1/11/27 8:00 AM,Fri 1/22/27,",
        f"6,F,1 day,,1,Start No Later Than,{day},NA,",
    )
    case = load(tmp_path, files)
    assert rows(case, "ready", "due", "earliest_finish") == [
        ("A", 1, 10, 1),
        ("B", 1, 5, 1),
        ("C", 1, 10, 10),
        ("D", 1, None, 10),
        ("E", 6, 15, 1),
        ("F", 1, None, 1),
    ]
    assert 'not kept: "Start No Later Than"' in warned(case)
    assert 'These columns are not read: "Resource Names".' in warned(case)


def test_a_bad_constraint_date_is_reported_under_its_own_heading(tmp_path):
    files = listed(f"{BASIC},Constraint Type,Constraint Date", "1,A,1 day,,1,SNET,soon")
    assert place(only_fault(tmp_path, files)) == ("plan.csv", 2, "Constraint Date")


def test_a_row_with_work_and_no_name_is_no_spacer(tmp_path):
    assert place(only_fault(tmp_path, listed(BASIC, "1,,2 days,,1"))) == ("plan.csv", 2, "Name")


def test_outline_numbers_and_elapsed_durations(tmp_path):
    files = listed(
        "ID,Name,Duration,WBS", "1,Slab,5 days,1", "2,Cure,3 edays,1.1", "3,Dry,168 ehrs,2"
    )
    case = load(tmp_path, files)
    assert rows(case, "volume") == [("Cure", 24), ("Dry", 40)]
    assert '"3 edays"' in warned(case)


def tags(**fields):
    return "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())


def task(number, name, hours, *links, level=2, **fields):
    skill = tags(ExtendedAttribute=tags(FieldID=188743731, Value="cut"))
    own = tags(UID=number and number + 10, ID=number, Name=name, OutlineLevel=level, **fields)
    linked = "".join(tags(PredecessorLink=link) for link in links)
    return tags(Task=own + tags(Duration=f"PT{hours}H0M0S") + linked + skill)


def after(number, kind=1, lag=0, unit=7):
    return tags(PredecessorUID=number + 10, Type=kind, LinkLag=lag, LagFormat=unit)


def project(*tasks, more=""):
    field = tags(ExtendedAttribute=tags(FieldID=188743731, FieldName="Text1", Alias="Skill"))
    body = tags(MinutesPerDay=480, ExtendedAttributes=field, Tasks="".join(tasks)) + more
    text = f'<?xml version="1.0"?><Project xmlns="http://schemas.microsoft.com/project">{body}</Project>'
    return {"Refit.xml": text, "tasks.csv": None, "lpdc.toml": DAYS}


def test_xml(tmp_path):
    holiday = tags(Name="Standard", Exceptions=tags(Exception=tags(Name="Shutdown")))
    files = project(
        task(0, "Refit", 80, level=0),
        task(1, "Pump", 80, level=1, Summary=1, Deadline="2027-01-22T17:00:00"),
        task(2, "Survey", 8, PercentComplete=100),
        task(3, "Strip", 16, after(2, lag=4800), Work="PT32H0M0S", PercentComplete=25),
        tags(Task=tags(UID=99, ID=4, IsNull=1)),
        task(5, "Rebuild", 40, after(3, lag=4800), after(77), Work="PT0H0M0S"),
        task(6, "Repaint", 8, Active=0),
        task(7, "Test", 8, level=1, ConstraintType=4, ConstraintDate="2027-01-18T08:00:00"),
        more=tags(Calendars=tags(Calendar=holiday)),
    )
    case = load(tmp_path, files)
    problem = build_problem(case)
    assert problem.tasks.names == ("Strip", "Rebuild", "Test")
    assert problem.tasks.volume.tolist() == [24, 40, 8]
    assert problem.tasks.ready.tolist() == [1, 1, 11]
    assert problem.tasks.due.tolist() == [15, 15, 20]
    assert problem.precedences == ((0, 1, 1, 0),)
    assert 'taken to be over: "Strip"' in warned(case)
    assert 'calendars are not read: "Standard"' in warned(case)
    assert 'other projects are not read: see "Rebuild"' in warned(case)


def test_kinds_of_link_and_lag_in_xml(tmp_path):
    files = project(
        task(1, "Pour", 32),
        task(2, "Shore", 8, after(1, kind=3, lag=50, unit=19)),
        task(3, "Check", 8, after(1, kind=0, lag=-4800, unit=5)),
        task(4, "Strip", 8, after(1, lag=7 * 14400, unit=8)),
    )
    assert load(tmp_path, files).precedence.select("successor", "kind", "lag").rows() == [
        ("Shore", "SS", 2),  # half of four days
        ("Check", "FF", -1),
        ("Strip", "FS", 5),  # a week by the calendar
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<Project><Tasks>", "cannot be read as MS Project's XML"),
        ('<!DOCTYPE p [<!ENTITY a "b">]><Project/>', "declares a document type"),
        ("<rss><channel/></rss>", "not an MS Project file"),
        ("<Project><Tasks/></Project>", "has no tasks"),
        (project(task(1, "A", 8, PercentComplete="half"))["Refit.xml"], "number that cannot"),
    ],
    ids=["cut off", "entities", "other", "empty", "number"],
)
def test_xml_that_cannot_be_read_is_named(tmp_path, text, words):
    found = faults(tmp_path, {"Refit.xml": text, "tasks.csv": None})
    assert [words in fault.message for fault in found if fault.file == "Refit.xml"] == [True]
