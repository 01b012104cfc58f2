import threading
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from benchmarks.cases import generate
from lpdc.domain import Plan, check_plan
from lpdc.explain import diagnose, plain_causes
from lpdc.schemas.explain_outputs import Conflicts
from lpdc.solve import Result, SolveOptions, Status, solve
from tests.problems import LEARNING, make_problem

OPTIONS = SolveOptions(iterations=2000, threads=1)
ONE, TWO = {"W1": {}}, {"W1": {}, "W2": {}}
# Only W1 can finish A in period 1, and then no welding is left for W2 to learn on.
DATE_AGAINST_GOAL = make_problem(
    3,
    TWO,
    {"A": {"volume": 40, "due": 1}, "B": {"volume": 10, "due": 2, "skill": "cut"}},
    curves={"weld": LEARNING, "cut": [(0, 1)]},
    experience={("W1", "weld"): 40},
    goals=[("W2", "weld", 0.75)],
    absences=[("W1", 3, 3)],
)


def diagnosed(problem):
    result = None if plain_causes(problem) else solve(problem, OPTIONS)
    diagnosis = diagnose(problem, result, OPTIONS)
    Conflicts.validate(diagnosis.conflicts)
    assert diagnosis.status == Status.INFEASIBLE
    assert not check_plan(diagnosis.problem, diagnosis.plan)
    return diagnosis


def relaxations(diagnosis):
    return set(diagnosis.conflicts["relaxation"])


def test_a_due_date_against_a_goal_leaves_out_the_innocent():
    diagnosis = diagnosed(DATE_AGAINST_GOAL)
    conflicts = diagnosis.conflicts
    assert conflicts.select("kind", "task", "worker", "relaxed_to", "applied").rows() == [
        ("goal", None, "W2", 0.5, False),
        ("due_date", "A", None, 2, True),
    ]
    assert conflicts["minimal"].all()
    assert "move A to period 2, or lower W2's goal in weld to 0.5" in diagnosis.summary
    assert diagnosis.plan.finish[0] == 2


def test_a_goal_is_lowered_no_more_than_it_must_be():
    # W1 can spare period 1 only, and does 20 in it: 0.75.
    problem = make_problem(
        2,
        ONE,
        {
            "A": {"volume": 50, "outsourcing": "partial", "outsource_cost": 500},
            "B": {"volume": 40, "skill": "cut", "ready": 2},
        },
        curves={"weld": LEARNING, "cut": [(0, 1)]},
        goals=[("W1", "weld", 0.9)],
    )
    diagnosis = diagnosed(problem)
    assert relaxations(diagnosis) == {"lower W1's goal in weld to 0.75"}
    assert diagnosis.plan.cost(diagnosis.problem).total == pytest.approx(300)


def test_only_the_needed_part_of_an_absence_is_cancelled():
    tasks = {"A": {"volume": 80, "due": 4}}
    diagnosis = diagnosed(make_problem(6, ONE, tasks, absences=[("W1", 2, 4), ("W1", 6, 6)]))
    assert relaxations(diagnosis) == {"cancel W1's absence in period 4", "move A to period 5"}


def test_a_pin_against_a_due_date():
    tasks = {"A": {"volume": 40, "due": 1}, "B": {"volume": 80}}
    diagnosis = diagnosed(make_problem(4, ONE, tasks, pins=[("W1", "B", 1, 2)]))
    assert relaxations(diagnosis) == {"unpin W1 from B in period 1", "move A to period 3"}


@pytest.mark.parametrize(
    ("task", "more", "remedy"),
    [
        ({"volume": 80}, {}, "let 2 work on A at once (max_workers = 2)"),
        ({"min_workers": 2}, {"absences": [("W2", 1, 1)]}, "lower min_workers of A to 1"),
        ({"needs": {"booth": 2}}, {"equipment": {"booth": 1}}, "raise the count of booth to 2"),
        ({}, {"team_goals": [("cut", 0.5, 3)]}, "lower the team goal in cut to 2 workers"),
    ],
)
def test_crews_equipment_and_team_goals_have_remedies(task, more, remedy):
    problem = make_problem(2, TWO, {"A": {"volume": 40, "due": 1} | task}, **more)
    assert remedy in relaxations(diagnosed(problem))


def test_two_separate_clashes_are_both_relaxed():
    tasks = {
        name: {"volume": 40, "ready": t, "due": t}
        for name, t in zip("ABCD", (1, 1, 4, 4), strict=True)
    }
    conflicts = diagnosed(make_problem(6, ONE, tasks)).conflicts
    clashes = conflicts.group_by("conflict").agg("task", pl.col("applied").sum()).sort("conflict")
    assert clashes.rows() == [(1, ["A", "B"], 1), (2, ["C", "D"], 1)]
    assert conflicts["relaxed_to"].to_list() == [2, 2, 5, 5]


def test_work_that_does_not_fit_lengthens_the_horizon():
    diagnosis = diagnosed(make_problem(2, ONE, {"A": {"volume": 200}}))
    assert relaxations(diagnosis) == {"move A to period 5 and lengthen the horizon to it"}
    assert diagnosis.problem.periods == 5


def test_the_most_experienced_worker_is_the_one_to_qualify():
    problem = make_problem(
        2, TWO, {"A": {"volume": 40}}, qualifications={"cut": []}, experience={("W2", "cut"): 9}
    )
    assert relaxations(diagnosed(problem)) == {"qualify W2 in cut"}


def test_a_task_that_nobody_is_there_for():
    problem = make_problem(2, ONE, {"A": {"volume": 40}}, absences=[("W1", 1, 2)])
    (row,) = diagnosed(problem).conflicts.iter_rows(named=True)
    assert (row["kind"], row["task"]) == ("nobody_available", "A")
    assert "W1 is away from period 1 to period 2" in row["message"]
    assert row["relaxation"] == "cancel W1's absence in period 2"


def test_the_innocent_are_not_blamed_when_nothing_would_help():
    tasks = {"A": {"volume": 1, "due": 1}, "B": {"volume": 1e6}}
    diagnosis = diagnose(make_problem(3, ONE, tasks), None, OPTIONS)
    assert diagnosis.conflicts.select("task", "relaxation").rows() == [("B", None)]
    assert diagnosis.plan is None


def test_a_plain_cause_stands_when_there_is_no_time_for_a_remedy():
    problem, _ = generate("mixed", "l", 1)
    due = problem.tasks.due.copy()
    due[problem.precedences[0].successor] = 1
    problem = replace(problem, tasks=replace(problem.tasks, due=due))
    stop = threading.Event()
    stop.set()
    diagnosis = diagnose(problem, None, OPTIONS, stop=stop)
    assert diagnosis.status == Status.INFEASIBLE
    assert diagnosis.plan is None
    assert diagnosis.conflicts.select("proven", "minimal", "relaxation").rows() == [
        (True, False, None)
    ]


def test_the_nearest_plan_does_all_the_work_and_is_only_late():
    diagnosis = diagnose(DATE_AGAINST_GOAL, Result(None, None, 0), OPTIONS)
    assert diagnosis.status == Status.UNKNOWN
    assert diagnosis.conflicts["relaxation"].to_list() == ["move A to period 2"]


def test_without_a_proof_the_nearest_plan_and_its_misses_are_given():
    problem = make_problem(3, ONE, {"A": {"volume": 40, "due": 1}})
    late = Plan(*np.array([[0], [2], [0]]), np.array([40.0]), np.zeros(1), np.array([2]))
    diagnosis = diagnose(problem, Result(None, None, 0, nearest=late), OPTIONS)
    assert (diagnosis.status, diagnosis.plan) == (Status.UNKNOWN, late)
    assert "it is not proven that none exists" in diagnosis.summary
    assert Conflicts.validate(diagnosis.conflicts).select("constraint", "proven").rows() == [
        ("A is due in period 1 but finishes in period 2", False)
    ]
