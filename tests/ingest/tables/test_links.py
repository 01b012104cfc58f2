import pytest

from lpdc.ingest import build_problem
from tests.ingest.folders import load, only_fault, place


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
        ("BFS-2d", "negative lag"),
        ("B+50%", "cannot be read"),
        ("Z", "Z -> Z"),
    ],
)
def test_a_faulty_link(tmp_path, cell, words):
    fault = only_fault(tmp_path, tasks=tasks(cell))
    assert place(fault) == ("tasks.csv", 5, "predecessors")
    assert words in fault.message


def test_the_links_of_a_summary_hold_for_its_tasks(tmp_path):
    outline = (
        "link_id,task,outline_level,predecessors,volume,skill\n"
        "1,Build,1,,99,cut\n2,Make,2,,40,cut\n3,Test,2,,40,cut\n"
        "4,Fit,1,1,99,cut\n5,Test,2,,40,cut\n"
    )
    problem = build_problem(load(tmp_path, tasks=outline))
    assert problem.tasks.names == ("Make", "Test (3)", "Test (5)")
    assert set(problem.precedences) == {(0, 2, 0, 0), (1, 2, 0, 0)}
