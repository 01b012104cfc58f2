import threading

import numpy as np
import pytest

from lpdc.domain import Plan
from lpdc.solve import SolveOptions, exact_methods
from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from tests.problems import make_problem


@pytest.fixture
def incumbent():
    """All three tasks are bought, though ann could do two."""
    whole = {"volume": 40, "outsourcing": "whole", "outsource_cost": 100}
    incumbent = Incumbent(make_problem(2, {"ann": {}}, dict.fromkeys("abc", whole)))
    idle = np.full((1, 2), -1)
    incumbent.offer(Plan.from_grid(idle, idle * 0.0, np.ones(3), np.ones(3, dtype=int)), "start")
    return incumbent


def sources_after_proving(incumbent):
    exact_methods.prove(
        incumbent, SolveOptions(), Budget.of(600, None), threading.Event(), alone=False
    )
    return {step.source for step in incumbent.result().trace[1:]}


def test_a_tiny_problem_goes_straight_to_the_milp(incumbent):
    assert sources_after_proving(incumbent) == {"milp"}
    assert incumbent.proven and incumbent.objective == 100


def test_highs_can_win_the_race(incumbent):
    exact_methods.race(incumbent, SolveOptions(), Budget.of(600, None), threading.Event())
    assert incumbent.proven and incumbent.objective == 100


@pytest.mark.parametrize(
    ("size", "solver", "races"),
    [(50, "SCIP", False), (200, "SCIP", True), (200, "HIGHS", False), (900, "SCIP", False)],
)
def test_only_cases_that_take_a_while_to_prove_are_raced(monkeypatch, size, solver, races):
    monkeypatch.setattr(exact_methods, "model_size", lambda _: size)
    assert exact_methods.second_core(None, SolveOptions(solver=solver)).races is races


def test_an_lp_decides_how_much_is_bought():
    # Ann can do 40 of the 100 hours but does 25, so 750 is paid where 600 would do.
    task = {"volume": 100, "outsourcing": "partial", "outsource_cost": 1000, "outsource_periods": 1}
    incumbent = Incumbent(make_problem(1, {"ann": {}}, {"a": task}))
    grid, work = np.zeros((1, 1), int), np.full((1, 1), 25.0)
    incumbent.offer(Plan.from_grid(grid, work, np.array([0.75]), np.ones(1, int)), "start")
    assert incumbent.objective == 750
    exact_methods.improve_amounts(incumbent, Budget.of(600, None))
    assert incumbent.objective == pytest.approx(600)


def test_a_large_problem_gets_only_the_relaxations(incumbent, monkeypatch):
    monkeypatch.setattr(exact_methods, "model_size", lambda _: 50_000)
    assert sources_after_proving(incumbent) == {"relaxation"}
    assert incumbent.bound == pytest.approx(100, rel=0.01)
