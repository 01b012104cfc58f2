import math
from datetime import date

import pytest

from lpdc.domain import LinkKind
from lpdc.ingest import build_problem
from tests.ingest.folders import DATED, load, only_fault, warned

HEADINGS = "task,skill,volume,ready,due,late_cost,predecessors\n"


def test_a_chain_of_milestones_passes_on_links_and_dates(tmp_path):
    # A -(1)-> M -(0)-> N -(2)-> B. N is due in 5, so A is in 4; M is ready in 3, so B is in 5.
    rows = "N,,0,,5,,M\nA,cut,40,,,,\nM,,0,3,,,A+1\nB,cut,40,,,,N+2\n"
    problem = build_problem(load(tmp_path, tasks=HEADINGS + rows))
    assert (problem.tasks.names, problem.precedences) == (("A", "B"), ((0, 1, 3, 0),))
    assert (problem.tasks.ready.tolist(), problem.tasks.due.tolist()) == ([1, 5], [4, 8])


@pytest.mark.parametrize(
    ("task", "milestone", "kept"),
    [("3,", "5,", (3, math.inf)), ("3,9", "5,", (5, math.inf)), ("6,9", "5,7", (5, 7))],
)
def test_a_firm_date_wins_and_else_the_earlier(tmp_path, task, milestone, kept):
    rows = f"A,cut,40,,{task},\nM,,0,,{milestone},A\n"
    tasks = build_problem(load(tmp_path, tasks=HEADINGS + rows)).tasks
    assert (tasks.due[0], tasks.late_cost[0]) == kept


def test_a_lag_after_the_kick_off_does_not_begin_again_each_week(tmp_path):
    tasks = HEADINGS + "Kick-off,,0,,,,\nA,cut,40,,,,Kick-off+3\n"
    case = load(tmp_path, as_of=date(2027, 1, 18), toml=DATED, tasks=tasks)
    assert build_problem(case).tasks.ready.tolist() == [2]  # period 4, and two have passed


@pytest.mark.parametrize(
    ("into", "onward", "kind", "lag"),
    [
        ("+2 days", "+3 days", "FS", 1),  # one week, where rounding each would give two
        (" SS+2", " FS-1", "SS", 1),
        (" FF", " SS+1", "FS", 1),
        (" FS", " FF+1", "FF", 1),
        (" SF", " FS", "SS", 0),
        (" FS", " SF", "FF", 0),
    ],
)
def test_kinds_and_lags_pass_through_a_milestone(tmp_path, into, onward, kind, lag):
    rows = f"A,cut,40,,,,\nM,,0,,,,A{into}\nB,cut,40,,,,M{onward}\n"
    problem = build_problem(load(tmp_path, tasks=HEADINGS + rows))
    assert problem.precedences == ((0, 1, lag, LinkKind[kind]),)


def test_what_a_milestone_cannot_pass_on_is_named(tmp_path):
    rows = HEADINGS + "A,cut,40,,,,\nM,,0,,3,,A SS\n"
    assert 'does not apply to the start of "A"' in warned(load(tmp_path, tasks=rows))
    fault = only_fault(tmp_path, tasks=rows + "B,cut,40,,,,M FF\n")
    assert (fault.row, "start-to-finish through a milestone" in fault.message) == (4, True)
