from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.cases import generate
from lpdc.calendar import Calendar
from lpdc.explain import plain_causes
from lpdc.explain.constraints import DueDate, Leave, Pinning, SkillGoal
from lpdc.solve.milp import solve_model
from lpdc.wording import Wording
from tests.problems import LEARNING, make_problem
from tests.random_problems import random_problem

ONE, TWO = {"W1": {}}, {"W1": {}, "W2": {}}


def test_a_chain_too_long_for_its_window_is_spelt_out():
    # A takes periods 1 and 2, the lag period 3, and B period 4.
    tasks = {"A": {"volume": 80}, "B": {"volume": 40, "due": 3}}
    (cause,) = plain_causes(make_problem(6, TWO, tasks, precedences=[("A", "B", 1)]))
    assert cause.suspects == (DueDate(1),)
    assert str(cause) == (
        "B is due in period 3 but cannot finish before period 4: it waits for A, which at best "
        "starts in period 1 and ends in period 2, then for a lag of 1 period, and its 40 hours "
        "take at least 1 period."
    )


@pytest.mark.parametrize(("volume", "fits"), [(90, True), (91, False)])
def test_a_novice_does_20_30_and_40(volume, fits):
    problem = make_problem(3, ONE, {"A": {"volume": volume}}, curves={"weld": LEARNING})
    assert bool(plain_causes(problem)) != fits


@pytest.mark.parametrize(("outsourcing", "fits"), [("whole", False), ("partial", True)])
def test_a_supplier_helps_only_where_the_task_may_be_split(outsourcing, fits):
    task = {"volume": 80, "due": 1, "outsourcing": outsourcing, "outsource_periods": 2}
    assert bool(plain_causes(make_problem(3, ONE, {"A": task}))) != fits


def test_a_goal_is_out_of_reach_when_there_is_too_little_work_to_learn_on():
    # All 20 hours of welding lead to 0.75.
    problem = make_problem(
        9, ONE, {"A": {"volume": 20}}, curves={"weld": LEARNING}, goals=[("W1", "weld", 0.8)]
    )
    (cause,) = plain_causes(problem)
    assert cause.suspects == (SkillGoal(0),)
    assert "no further than 0.75" in str(cause)


def test_transfer_can_bring_a_goal_within_reach():
    problem = make_problem(
        2,
        ONE,
        {"A": {"volume": 80, "skill": "cut"}},
        curves={"cut": [(0, 1)], "weld": LEARNING},
        transfers=[("cut", "weld", 0.5)],
        goals=[("W1", "weld", 1.0)],
    )
    assert not plain_causes(problem)


def test_nobody_is_qualified():
    problem = make_problem(2, ONE, {"A": {"volume": 40}}, qualifications={"cut": []})
    (cause,) = plain_causes(problem)
    assert "Nobody can do A" in str(cause)
    assert "qualified in cut" in str(cause)


def test_an_absence_is_suspected_only_where_it_matters():
    tasks = {"A": {"volume": 40, "due": 1}, "B": {"volume": 200, "due": 2}}
    causes = plain_causes(make_problem(9, ONE, tasks, absences=[("W1", 1, 1)]))
    assert {cause.suspects for cause in causes} == {(DueDate(0), Leave(0)), (DueDate(1),)}


def test_a_pin_before_the_task_can_start():
    tasks = {"A": {"volume": 80}, "B": {"volume": 40}}
    problem = make_problem(4, TWO, tasks, precedences=[("A", "B")], pins=[("W2", "B", 2, 3)])
    (cause,) = plain_causes(problem)
    assert cause.suspects == (Pinning(0),)
    assert "cannot start before period 3" in str(cause)


def test_more_work_than_the_qualified_have_periods_for():
    tasks = {"A": {"volume": 80, "due": 3}, "B": {"volume": 80, "due": 3}}
    problem = make_problem(5, TWO, tasks, qualifications={"cut": ["W2"]})
    calendar = Calendar(periods=5, hours_per_period=40, start=date(2027, 1, 4))
    (cause,) = plain_causes(problem, Wording(calendar=calendar))
    assert "4 weeks of work from week 1 (4\N{EN DASH}8 Jan) to week 3 (" in str(cause)
    assert "(W2) have 3" in str(cause)


@pytest.mark.parametrize("family", ["mixed", "paper", "planted", "rules"])
def test_a_case_that_has_a_plan_has_no_cause_even_with_its_dates_drawn_tight(family):
    for seed in range(5):
        problem, plan = generate(family, "s", seed)
        due = np.minimum(problem.tasks.due, plan.finish)
        assert not plain_causes(replace(problem, tasks=replace(problem.tasks, due=due)))


def test_the_exact_model_agrees_with_every_cause():
    refuted = [p for p in map(random_problem, range(60)) if plain_causes(p)]
    assert len(refuted) >= 5
    assert all(solve_model(problem, seconds=60).infeasible for problem in refuted)
