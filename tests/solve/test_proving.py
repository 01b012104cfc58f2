import threading

import numpy as np
import pytest

from lpdc.domain import Plan
from lpdc.solve import SolveOptions, proving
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
    proving.prove(incumbent, SolveOptions(), Budget.of(600, None), threading.Event(), alone=False)
    return {step.source for step in incumbent.result().trace[1:]}


def test_a_tiny_problem_goes_straight_to_the_milp(incumbent):
    assert sources_after_proving(incumbent) == {"milp"}
    assert incumbent.proven and incumbent.objective == 100


def test_a_large_problem_gets_relaxations_and_neighbourhoods(incumbent, monkeypatch):
    monkeypatch.setattr(proving, "model_size", lambda _: 50_000)
    assert sources_after_proving(incumbent) == {"relaxation", "neighbourhood"}
    assert incumbent.objective == 100
