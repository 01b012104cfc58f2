"""What follows from a plan: its timing, the experience that it builds, its stretches."""

import numpy as np
import pytest

from lpdc.domain import Plan
from lpdc.domain.experience import Experience, experience_after, goal_efficiencies, row_capacities
from lpdc.domain.plan import shortest_contracts
from lpdc.domain.timing import earliest_timing, pull_back
from tests.domain.test_checker import shop, shop_plan
from tests.problems import make_problem

BOUGHT = {"volume": 40, "outsourcing": "whole", "outsource_periods": 0.7}  # 3 of 4 slots


def linked(lag, kind):
    tasks = {"a": {"volume": 30}, "b": BOUGHT}
    return make_problem(3, {"ann": {}}, tasks, slots=4, precedences=[("a", "b", lag, kind)])


@pytest.mark.parametrize(
    ("lag", "kind", "release", "finish"),
    [(0, "FS", 5, 7), (-2, "FS", 3, 5), (1, "SS", 3, 5), (2, "FF", 1, 6), (-3, "FF", 1, 3)],
)
def test_a_link_holds_back_the_release_or_the_finish(lag, kind, release, finish):
    rows = np.zeros(3, int), np.array([2, 3, 4])
    timing = earliest_timing(linked(lag, kind), *rows, np.array([0.0, 1.0]))
    assert (timing.release[1], timing.finish[1]) == (release, finish)


@pytest.mark.parametrize(
    ("lag", "kind", "start", "finish"), [(1, "FS", 6, 8), (4, "SS", 6, 12), (2, "FF", 8, 10)]
)
def test_a_deadline_is_pulled_back_through_a_link(lag, kind, start, finish):
    problem = linked(lag, kind)
    starts, finishes = pull_back(problem, problem.deadline, lambda _, finish: finish - 2)
    assert (starts[0], finishes[0]) == (start, finish)


def test_capacity_follows_experience_pace_and_overtime():
    assert row_capacities(shop(), shop_plan()) == pytest.approx([20, 10, 20, 12.5, 30, 25])


def test_experience_fades_as_each_period_ends():
    problem, plan = shop(), shop_plan()
    assert experience_after(problem, plan, 1)[:2, 0].tolist() == [40, 11.25]
    assert experience_after(problem, plan)[:2, 0].tolist() == [20, 5.625]
    assert goal_efficiencies(problem, plan, problem.team_goals[0])[1] == pytest.approx(0.640625)
    experience = Experience(problem)
    experience.gain(0, 0, np.array([0.0, 40.0]))
    experience.move_to(3)
    assert experience.efficiency(0, 0).tolist() == [0.75, 1]


def test_time_off_does_not_break_a_stretch_but_idling_does():
    problem = make_problem(6, {"ann": {}}, {"a": {"volume": 1}}, absences=[("ann", 2, 2)])
    grid = np.array([[0, -1, 0, -1, 0, 0]])
    plan = Plan.from_grid(grid, np.ones(grid.shape), np.zeros(1), np.array([6]))
    assert plan.stretches(problem).tolist() == [0, 0, 1, 1]


def test_a_contract_takes_whole_periods():
    problem = make_problem(4, {"tom": {"temporary": True}}, {}, slots=5)
    assert shortest_contracts(problem, np.zeros(2, int), np.array([10, 11])) == ((0, 2, 3),)
