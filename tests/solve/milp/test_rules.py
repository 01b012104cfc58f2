import math
from dataclasses import replace

import numpy as np
import pytest

from lpdc.domain import IDLE, Goal, check_plan
from lpdc.solve.milp import solve_model
from tests.problems import LEARNING, make_problem
from tests.random_problems import random_problem, rules_for
from tests.reference_model import reference_optimum

ANN = {"ann": {}}
TEMP = {"temporary": True, "hire_cost": 50, "period_cost": 100}
PARTIAL = {"outsourcing": "partial", "outsource_periods": 1}


def optimum(problem, solver="SCIP"):
    answer = solve_model(problem, seconds=math.inf, solver=solver)
    if answer.infeasible:
        assert answer.plan is None
        return math.inf
    assert check_plan(problem, answer.plan) == []
    objective = answer.plan.cost(problem).objective
    assert answer.bound == pytest.approx(objective, rel=1e-4, abs=1e-4)
    return objective


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_is_that_of_an_independent_formulation(seed):
    problem = random_problem(seed)
    found = optimum(problem, solver=("SCIP", "HIGHS")[seed % 2])
    assert found == pytest.approx(reference_optimum(problem), abs=0.3)


@pytest.mark.parametrize("seed", range(48))
def test_so_it_is_with_the_optional_rules(seed):
    problem = random_problem(seed, rules=rules_for(seed))
    found = optimum(problem, solver=("SCIP", "HIGHS")[seed // 16 % 2])
    assert found == pytest.approx(reference_optimum(problem), abs=0.3)


def test_learning_acts_from_the_next_period():
    # 20 + 30 + 40 of the 100 hours; the other tenth is bought.
    tasks = {"a": {"volume": 100, "outsource_cost": 1000} | PARTIAL}
    assert optimum(make_problem(3, ANN, tasks, curves={"cut": LEARNING})) == pytest.approx(100)


def test_leave_in_the_middle_of_a_task_is_not_counted_as_work():
    # Periods 1 and 4 give the 80 hours, although the task spans four.
    assert optimum(make_problem(4, ANN, {"a": {"volume": 80}}, absences=[("ann", 2, 3)])) == 0


def test_a_part_takes_the_supplier_whole_periods():
    # To finish a in period 2, 50 of its hours are bought, which takes ceil(50 / 130 x 6) = 3
    # periods. So b is a period late anyway, and ann's third period leaves 10 hours to buy.
    tasks = {
        "a": {
            "volume": 130,
            "outsourcing": "partial",
            "outsource_cost": 130,
            "outsource_periods": 6,
        },
        "b": {"volume": 40, "due": 3, "late_cost": 500},
    }
    assert optimum(make_problem(4, ANN, tasks, precedences=[("a", "b")])) == pytest.approx(510)


def test_a_running_contract_is_paid_from_period_one():
    workers = {"tim": TEMP | {"hire_cost": 0, "under_contract": True}}
    assert optimum(make_problem(3, workers, {"a": {"volume": 40, "ready": 3}})) == 300


def test_an_overdue_task_pays_for_the_periods_before_the_horizon():
    # Due in period -2 and finished in period 1.
    assert optimum(make_problem(2, ANN, {"a": {"volume": 40, "due": -2, "late_cost": 10}})) == 30


def test_a_pin_ends_with_its_task():
    tasks = {"a": {"volume": 40}, "b": {"volume": 80}}
    assert optimum(make_problem(3, ANN, tasks, pins=[("ann", "a", 1, 3)])) == 0


def test_a_pinned_worker_gets_a_trace_of_work_if_the_trainee_needs_it_all():
    # bob's goal takes all 20 hours; the pin holds ann to "above 0" of them.
    problem = make_problem(
        2,
        {"ann": {}, "bob": {}},
        {"a": {"volume": 20}},
        curves={"cut": LEARNING},
        goals=[("bob", "cut", 0.75)],
        pins=[("ann", "a", 1, 1)],
    )
    assert optimum(problem) == 0


def test_a_pinned_task_cannot_be_outsourced_whole():
    # Pinned to a, ann cannot do b, the dearer one.
    tasks = {
        "a": {"volume": 40, "outsourcing": "whole", "outsource_cost": 1},
        "b": {"volume": 40, "outsourcing": "whole", "outsource_cost": 900},
    }
    assert optimum(make_problem(1, ANN, tasks, pins=[("ann", "a", 1, 1)])) == 900


@pytest.mark.parametrize(("due", "cost"), [(None, 0), (2, 70), (1, math.inf)])
def test_a_goal_counts_the_work_until_its_own_due_date(due, cost):
    # The goal takes two periods of cutting; if they come first, the weld is two periods late.
    tasks = {
        "cut": {"volume": 50, "skill": "cut"},
        "weld": {"volume": 20, "skill": "weld", "due": 1, "late_cost": 35},
    }
    problem = make_problem(3, ANN, tasks, curves={"cut": LEARNING, "weld": LEARNING})
    assert optimum(replace(problem, goals=(Goal(0, 0, 1.0, due),))) == cost


def test_a_goal_above_the_curve_cannot_be_met():
    curves, goals = {"cut": [(0, 0.5), (40, 0.8)]}, [("ann", "cut", 0.9)]
    problem = make_problem(9, ANN, {"a": {"volume": 200}}, curves=curves, goals=goals)
    assert optimum(problem) == math.inf


def test_changes_are_paid_for():
    # The task has moved from period 1 to period 2: two worker-periods differ.
    problem = make_problem(2, ANN, {"a": {"volume": 40, "ready": 2}})
    assert optimum(replace(problem, previous=np.array([[0, IDLE]]), change_cost=7.0)) == 14
