from dataclasses import dataclass, replace

import numpy as np
import pytest

from lpdc.domain import Contract, Goal
from lpdc.explain.risk.replay import replay
from lpdc.explain.risk.variation import variation_of
from lpdc.schemas.settings.risk import RiskSettings
from tests.explain.risk.plans import plan_of
from tests.problems import LEARNING, make_problem

TWO = {"A": {}, "B": {}}


@dataclass
class Overruns:
    factors: tuple

    def draw(self, volume, replays, rng):
        return np.tile(np.array(self.factors or np.ones(len(volume)), float), (replays, 1))


def once(problem, plan, *overruns):
    """Without luck; each task takes this multiple of its expected hours."""
    variation = variation_of(problem, {}, RiskSettings(noise=0))
    return replay(problem, plan, replace(variation, estimates=Overruns(overruns)), 1, [0])


def finishes(problem, plan, *overruns):
    return pytest.approx(once(problem, plan, *overruns).finish[0].tolist(), abs=1e-3)


@pytest.mark.parametrize(("hours", "slots"), [(40, 1), (40, 5), (40, 20), (8, 1), (1, 1)])
def test_chances_do_not_depend_on_the_grain(hours, slots):
    # 190 hours of work in 200. Its size varies by 10% and five weeks' output by 4.5%, together
    # 11%; the slack of 5.1%, and 0.5% by which the median lies under the mean, give 69%.
    steps = 200 * slots // hours
    tasks = {"J": {"volume": 190}}
    problem = make_problem(200 // hours, {"A": {}}, tasks, hours=hours, slots=slots)
    plan = plan_of(problem, [(0, step + 1, 0, 190 / steps) for step in range(steps)], [steps])
    replays = replay(problem, plan, variation_of(problem, {}, RiskSettings()), 4000, [0])
    assert replays.task_chance[0] == pytest.approx(0.69, abs=0.02)


def test_work_starts_as_soon_as_it_is_ready_and_its_worker_is_free():
    tasks = {"J": {"volume": 10}, "K": {"volume": 20}, "L": {"volume": 10, "ready": 3}}
    problem = make_problem(4, TWO, tasks, precedences=[("J", "K")])
    plan = plan_of(problem, [(0, 1, 0, 10), (1, 4, 1, 20), (1, 3, 2, 10)], [1, 4, 3])
    assert finishes(problem, plan) == [0.25, 0.75, 2.25]


def test_an_overrun_waits_while_more_urgent_work_is_done():
    tasks = {"J": {"volume": 40}, "K": {"volume": 40, "due": 2}}
    problem = make_problem(3, {"A": {}}, tasks)
    plan = plan_of(problem, [(0, 1, 0, 40), (0, 2, 1, 40)], [1, 2])
    assert finishes(problem, plan, 1.5, 1) == [2.5, 2]


def test_the_next_worker_takes_over_what_someone_on_leave_left():
    problem = make_problem(4, TWO, {"J": {"volume": 60}}, absences=[("A", 2, 4)])
    plan = plan_of(problem, [(0, 1, 0, 40), (1, 2, 0, 20)], [2])
    assert finishes(problem, plan, 1.5) == [2.25]


@pytest.mark.parametrize(
    ("crew", "supervised", "finish"),
    [({"min_workers": 2}, [], 2.5), ({}, [("A", "cut")], 2.5), ({}, [], 2.25)],
)
def test_a_crew_waits_for_a_member_only_if_it_needs_them(crew, supervised, finish):
    # B is held up for half a period, in which A alone can do 20 of K's 80 hours.
    tasks = {
        "J": {"volume": 40, "due": 1},
        "K": {"volume": 80, "ready": 2, "max_workers": 2} | crew,
    }
    problem = make_problem(3, TWO, tasks, supervised=supervised)
    plan = plan_of(problem, [(1, 1, 0, 40), (0, 2, 1, 40), (1, 2, 1, 40)], [1, 2])
    assert finishes(problem, plan, 1.5, 1) == [1.5, finish]


@pytest.mark.parametrize(("dues", "expected"), [((1, 3), [1.5, 2.5]), ((3, 2), [2.5, 2])])
def test_equipment_goes_to_the_more_urgent_task(dues, expected):
    tasks = {
        n: {"volume": 40, "needs": {"booth": 1}, "due": d} for n, d in zip("JK", dues, strict=True)
    }
    problem = make_problem(3, TWO, tasks, equipment={"booth": 1})
    plan = plan_of(problem, [(0, 1, 0, 40), (1, 2, 1, 40)], [1, 2])
    assert finishes(problem, plan, 1.5, 1) == expected


@pytest.mark.parametrize(
    ("link", "finish"), [((0, "FS"), 3.5), ((1, "SS"), 1.5), ((1, "FF"), 4), ((-1, "FS"), 2.5)]
)
def test_links_pass_on_a_delay_by_their_kind(link, finish):
    # J takes 3 periods and not 2, and K takes half of one.
    tasks = {"J": {"volume": 80}, "K": {"volume": 20}}
    problem = make_problem(4, TWO, tasks, precedences=[("J", "K", *link)])
    plan = plan_of(problem, [(0, 1, 0, 40), (0, 2, 0, 40), (1, 3, 1, 20)], [2, 3])
    assert finishes(problem, plan, 1.5, 1) == [3, finish]


def test_a_supplier_starts_when_the_predecessor_ends():
    tasks = {"J": {"volume": 40}, "K": {"volume": 80, "outsourcing": "whole"}}
    problem = make_problem(4, {"A": {}}, tasks, precedences=[("J", "K")])
    assert finishes(problem, plan_of(problem, [(0, 1, 0, 40)], [1, 3], [0, 1]), 1.5, 2) == [
        1.5,
        3.5,
    ]


def test_overtime_is_worked_where_planned_and_at_the_workers_pace():
    workers = {"A": {"overtime_hours": 10}}
    problem = make_problem(2, workers, {"J": {"volume": 60}}, pace={("A", "cut"): 1.2})
    plan = plan_of(problem, [(0, 1, 0, 60)], [1], overtime=[10])
    assert finishes(problem, plan) == [1]
    assert finishes(problem, plan, 1.4) == [1.5]


def test_the_expected_cost_holds_lateness_and_a_contract_that_runs_on():
    workers = {"T": {"temporary": True, "period_cost": 100}}
    problem = make_problem(4, workers, {"J": {"volume": 40, "due": 2, "late_cost": 7}})
    plan = plan_of(problem, [(0, 2, 0, 40)], [2], contracts=(Contract(0, 2, 2),))
    assert once(problem, plan).expected_cost == 100
    assert once(problem, plan, 2.5).expected_cost == 300 + 14


def test_practice_that_would_fade_before_its_goal_is_not_done_early():
    # 20 hours in period 3 are 10 at its end, which gives 0.625.
    problem = make_problem(
        3,
        {"A": {}},
        {"J": {"volume": 20}},
        curves={"cut": LEARNING},
        half_lives={"cut": 1},
        goals=[("A", "cut", 0.625)],
    )
    replays = once(problem, plan_of(problem, [(0, 3, 0, 20)], [3]))
    assert replays.reached[0, 0] == pytest.approx(0.625)


def test_a_goal_with_a_date_is_judged_on_that_date():
    problem = make_problem(3, {"A": {}}, {"J": {"volume": 50}}, curves={"cut": LEARNING})
    problem = replace(problem, goals=(Goal(0, 0, 0.75, due=1), Goal(0, 0, 0.75)))
    plan = plan_of(problem, [(0, 1, 0, 20), (0, 2, 0, 30)], [2])
    assert once(problem, plan).goal_chance.tolist() == [1, 1]
    assert once(problem, plan, 2).goal_chance.tolist() == [0, 1]


def test_replays_are_the_same_on_any_number_of_threads():
    problem = make_problem(2, {"A": {}}, {"J": {"volume": 40}})
    plan, variation = (
        plan_of(problem, [(0, 1, 0, 40)], [1]),
        variation_of(problem, {}, RiskSettings()),
    )
    alone, shared = (replay(problem, plan, variation, 300, [5], threads) for threads in (1, 3))
    assert np.array_equal(alone.finish, shared.finish)
    assert len(np.unique(alone.finish)) == 300


def test_a_mentor_leaves_a_learner_the_planned_share_of_the_work():
    problem = make_problem(
        1,
        {"Ana": {}, "Ben": {}},
        {"Job": {"volume": 30, "max_workers": 2}},
        curves={"cut": [(0, 0.5), (400, 1)]},
        experience={("Ana", "cut"): 400},
        goals=[("Ben", "cut", 0.52)],
    )
    plan = plan_of(problem, [(0, 1, 0, 10), (1, 1, 0, 20)], [1])
    # With Ana at full speed, Ben would get 10 of the 30 hours and reach only 0.5125.
    assert once(problem, plan, 1).reached[0, 0] == pytest.approx(0.525, abs=0.001)
