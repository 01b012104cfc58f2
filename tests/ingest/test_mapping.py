from datetime import date
from pathlib import Path

import pytest

from lpdc.ingest import build_problem
from tests.ingest.folders import DATED, faults, load, only_fault, place, warned

EXPORTS = {p.name: p.read_bytes() for p in (Path(__file__).parent / "exports").glob("*.csv")}
TEAM = {
    "workers.csv": "worker\nuser.a\nuser.b\n",
    "curves.csv": "skill,experience,efficiency\nDatabase,0,0.5\nDatabase,100,1\nReporting,0,0.5\n",
    "tasks.csv": None,
}
# MIG-1's estimate of 8 hours is shared out over entries of 8 and 4 hours.
MIG_1 = [
    ("user.a", "Database", "MIG-1", date(2026, 11, 3), 8, pytest.approx(16 / 3)),
    ("user.a", "Database", "MIG-1", date(2026, 11, 5), 4, pytest.approx(8 / 3)),
]


def exports(*names):
    return TEAM | {name: EXPORTS[name] for name in names}


def imports(file, *lines):
    return "\n".join([DATED, "[[imports]]", f'file = "{file}"', *lines])


def test_jira(tmp_path):
    case = load(tmp_path, exports("jira_issues.csv"), toml=imports("jira*", 'preset = "jira"'))
    problem = build_problem(case)
    assert case.history.rows() == MIG_1
    assert problem.tasks.names == ("MIG-2", "MIG-3")
    assert (problem.tasks.volume.tolist(), problem.tasks.due.tolist()) == ([30, 16], [2, 4])
    assert problem.precedences == ((0, 1, 0, 0),)
    assert '"MIG-4" has no estimate' in warned(case)


@pytest.mark.parametrize("name", ["tempo_timesheet.csv", "toggl_detailed.csv", "harvest_time.csv"])
def test_timesheets_are_recognised_even_as_the_history(tmp_path, name):
    tasks = "task,skill,volume,finished\nMIG-1,Database,8,yes\nMIG-2,Database,30,\n"
    case = load(tmp_path, TEAM | {"history.csv": EXPORTS[name], "tasks.csv": tasks})
    assert case.history.rows() == MIG_1
    assert '1 row, of "MIG-2"' in warned(case)


def test_entries_in_two_exports_count_once(tmp_path):
    case = load(tmp_path, exports("jira_issues.csv", "tempo_timesheet.csv"), toml=DATED)
    assert case.history.rows() == MIG_1


PROJECT = imports("msproject_tasks.csv", 'preset = "msproject"', 'constants.skill = "Database"')


def test_ms_project(tmp_path):
    toml = PROJECT.replace("periods = 8", 'periods = 20\nperiod = "day"')
    problem = build_problem(load(tmp_path, exports("msproject_tasks.csv"), toml=toml))
    assert problem.tasks.names == ("Strip down", "Rebuild", "Test run")
    assert problem.tasks.volume.tolist() == [16, 40, 8]
    assert set(problem.precedences) == {(0, 1, 1, 0), (0, 2, 0, 0), (1, 2, 0, 0)}


def test_a_link_that_cannot_be_planned_is_named(tmp_path):
    text = EXPORTS["msproject_tasks.csv"].replace(b"3FS+1 day", b"3SF")
    fault = only_fault(tmp_path, TEAM | {"msproject_tasks.csv": text}, toml=PROJECT)
    assert place(fault) == ("msproject_tasks.csv", 5, "Predecessors")
    assert '"Strip down" to "Rebuild" is start-to-finish' in fault.message


def test_skills_matrix(tmp_path):
    # Database's curve reaches 0.75 at 50 hours and 1 at 100.
    files = exports("skills_matrix.csv") | {"tasks.csv": "task,skill,volume\nA,Database,40\n"}
    toml = imports("skills_matrix", 'preset = "skills_matrix"', "values.efficiency.Novice = 0.75")
    assert build_problem(load(tmp_path, files, toml=toml)).experience.tolist() == [[100], [50]]


def test_a_level_without_a_meaning(tmp_path):
    fault = only_fault(tmp_path, {"skills_matrix.csv": "Name,cut\nAna,4 - Master\n"})
    assert "values.efficiency" in fault.remedy


def test_a_layout_of_ones_own(tmp_path):
    (tmp_path / "logs").mkdir()
    log = (
        "First;Last;Job;Day;Min;Made;Kind\nAna;Diaz;C;03/04/2026;90;1,5;work\nAna;Diaz;;;;;break\n"
    )
    toml = imports(
        "logs/*.csv",
        'table = "history"\ndate_order = "mdy"\nunits.hours = "minutes"\nskip.Kind = ["break"]',
        'columns = {worker = "{First} {Last}", skill = "Job", date = "Day", hours = "Min", '
        'output = "Made"}\nvalues.skill.C = "cut"',
    )
    case = load(tmp_path, {"logs/march.csv": log}, toml=toml, workers="worker\nAna Diaz\n")
    assert case.history.rows() == [("Ana Diaz", "cut", None, date(2026, 3, 4), 1.5, 1.5)]
    assert warned(case) == "logs/march.csv, row 3, column Kind: `skip` leaves out 1 row."


@pytest.mark.parametrize(
    ("file", "lines", "meant"),
    [
        ("staff.csv", ['table = "workers"', 'columns.worker = "Persn"'], "Person"),
        ("staff.csv", ['table = "workers"', 'columns.wroker = "Person"'], "worker"),
        ("staff.csv", ['table = "worker"'], "workers"),
        ("staff.csv", ['preset = "togle"'], "toggl"),
        ("staf.csv", ['table = "workers"'], "staff.csv"),
    ],
)
def test_a_slip_in_a_mapping(tmp_path, file, lines, meant):
    files = {"staff.csv": "Person\nAna\n", "workers.csv": None}
    assert (
        only_fault(tmp_path, files, toml=imports(file, *lines)).remedy == f'Did you mean "{meant}"?'
    )


@pytest.mark.parametrize(
    ("headings", "words"),
    [
        ("task,skill,volumen,due", 'Did you mean "volumen"?'),
        ("task,skill,volume,late_cots", 'Did you mean "late_cost"?'),
        ("task,skill,volume,Volume", "2 columns could be the volume"),
    ],
)
def test_a_slip_in_the_headings(tmp_path, headings, words):
    assert [words in str(f) for f in faults(tmp_path, tasks=f"{headings}\nGate,cut,40,4\n")] == [
        True
    ]


def test_other_columns_are_named(tmp_path):
    assert '"Customer"' in warned(load(tmp_path, tasks="task,skill,volume,Customer\nA,cut,40,X\n"))
