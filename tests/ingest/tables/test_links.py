import pytest

from lpdc.domain.timing import push_forward
from lpdc.ingest import build_problem
from tests.ingest.folders import DATED, load, only_fault, place, warned


def tasks(predecessors):
    others = 'task,skill,volume,predecessors\nA-1,cut,40,\n"Cut, drill",cut,40,\nB,cut,40,\n'
    return f'{others}Z,cut,40,"{predecessors}"\n'


@pytest.mark.parametrize(
    ("cell", "links"),
    [
        ("a-1, B", [("A-1", 0), ("B", 0)]),
        ("A-1 B", [("A-1", 0), ("B", 0)]),
        ("Cut, drill", [("Cut, drill", 0)]),
        ("Cut, drill; A-1+2; B FS + 6 days", [("Cut, drill", 0), ("A-1", 2), ("B", 1.2)]),
        ("-", []),
    ],
)
def test_the_predecessors_column(tmp_path, cell, links):
    assert load(tmp_path, tasks=tasks(cell)).precedence.select("predecessor", "lag").rows() == links


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("A1x", "unknown task"),
        ("B SF", "start-to-finish"),
        ("B+2 fortnights", "cannot be read"),
        ("B+9000000", "longer than"),
        ("Z", "Z -> Z"),
    ],
)
def test_a_faulty_link(tmp_path, cell, words):
    fault = only_fault(tmp_path, tasks=tasks(cell))
    assert place(fault) == ("tasks.csv", 5, "predecessors")
    assert words in fault.message


DAILY = DATED + 'period = "day"\n'
NUMBERED = "link_id,task,skill,volume,predecessors\n3,Dig,cut,32,\n4,Kick-off,cut,8,\n"


@pytest.mark.parametrize(
    ("cell", "links", "warning"),
    [
        ("3SS+2 days", [("Dig", "SS", 2)], ""),
        ("3ff,4FS-1 day", [("Dig", "FF", 0), ("Kick-off", "FS", -1)], ""),
        ("3SS 4FF", [("Dig", "SS", 0), ("Kick-off", "FF", 0)], ""),
        ("Kick-off; Dig (SS \N{MINUS SIGN} 4 h)", [("Kick-off", "FS", 0), ("Dig", "SS", -0.5)], ""),
        ("3AA+1,5 Tage,4", [("Dig", "SS", 1.5), ("Kick-off", "FS", 0)], ""),
        ("3FS+1,4", [("Dig", "FS", 1), ("Kick-off", "FS", 0)], ""),
        ("3CC+2 días", [("Dig", "SS", 2)], ""),
        ("3+2 working days", [("Dig", "FS", 2)], ""),
        ("Dig-1", [("Dig", "FS", -1)], "read as a lead"),
        ("3SS+50%", [("Dig", "SS", 2)], "50% is taken as 2 working days"),
        ("3FS-25%", [("Dig", "FS", -1)], "-25% is taken as -1 working day,"),
        ("3FS+7 edays", [("Dig", "FS", 5)], ""),
        ("3FS+2 ewks?", [("Dig", "FS", 10)], ""),
        # From Monday, ten days hold eight working days; from Friday, three days hold one.
        ("3FS+10 calendar days", [("Dig", "FS", 8)], "taken as 8 working days"),
        ("3FS-3ed", [("Dig", "FS", -1)], "taken as -1 working day,"),
        ("3FS+12 ehrs", [("Dig", "FS", 1)], "taken as 1 working day,"),
    ],
)
def test_links_as_planners_type_them(tmp_path, cell, links, warning):
    case = load(tmp_path, toml=DAILY, tasks=f'{NUMBERED}5,Lay,cut,16,"{cell}"\n')
    assert case.precedence.select("predecessor", "kind", "lag").rows() == links
    assert warning in warned(case) if warning else not case.warnings


def test_the_lag_column_reads_the_same_forms(tmp_path):
    rows = "predecessor,successor,kind,lag\nGate,Fence,SS,40%\nGate,Fence,FF,14 edays\n"
    case = load(tmp_path, toml=DAILY, precedence=rows)
    assert case.precedence.select("kind", "lag").rows() == [("SS", 2), ("FF", 10)]


def test_a_start_to_finish_link_is_refused_with_the_way_to_restate_it(tmp_path):
    fault = only_fault(tmp_path, precedence="predecessor,successor,kind\nGate,Fence,SF\n")
    assert place(fault) == ("precedence.csv", 2, "kind")
    assert 'make "Gate" wait for "Fence"' in fault.remedy


def test_overlaps_and_elapsed_days_from_ms_project_give_its_own_dates(tmp_path):
    export = (
        "ID,Name,Duration,Predecessors,Outline Level\n1,Dig,4 days,,1\n2,Shore,2 days,1SS,1\n"
        "3,Lay,2 days,1FS-1 day,1\n4,Pour,1 day,,1\n5,Strip,1 day,4FS+7 edays,1\n"
    )
    imports = '[[imports]]\nfile = "export.csv"\npreset = "msproject"\nconstants.skill = "cut"'
    case = load(tmp_path, {"export.csv": export}, toml=DAILY + imports, tasks=None)
    problem = build_problem(case)
    days = problem.tasks.volume // 8
    timing = push_forward(problem, lambda task, release, _: (release, release + days[task] - 1))
    assert [case.calendar.first_day(int(step)).day for step in timing.start] == [4, 4, 7, 4, 12]
