from dataclasses import replace

import numpy as np
import pytest

from lpdc.domain import Contract, Plan, check_plan
from lpdc.domain.checker import RULES
from tests.problems import FLAT, LEARNING, make_problem

ANN, BOB, TEMP = range(3)
CUT, WELD, BOUGHT = range(3)

# Ann cuts 40. Of that 20 transfers to welding, where she starts at 0.75 and then reaches 1.
ROWS = [(ANN, 1, CUT, 40), (ANN, 3, WELD, 30), (TEMP, 4, WELD, 20)]


def problem(**changes):
    given = {
        "curves": {"cut": FLAT, "weld": LEARNING},
        "transfers": [("cut", "weld", 1.0)],
        "caps": {"weld": 20},
        "precedences": [("cut", "weld", 1)],
        "goals": [("ann", "weld", 1.0)],
        "absences": [("bob", 1, 1)],
        "qualifications": {"weld": ["ann", "temp"]},
        "pins": [("ann", "cut", 1, 2)],
    }
    workers = {"ann": {}, "bob": {}, "temp": {"temporary": True, "hire_cost": 7, "period_cost": 10}}
    tasks = {
        "cut": {"volume": 40, "skill": "cut"},
        "weld": {"volume": 50, "skill": "weld", "due": 3, "late_cost": 100},
        "bought": {"volume": 80, "due": 3, "outsourcing": "whole", "outsource_cost": 1000},
    }
    return make_problem(5, workers, tasks, **given | changes)


def plan(rows=ROWS, shares=(0, 0, 1), finish=(1, 4, 2), contracts=((TEMP, 4, 4),)):
    worker, period, task, work = map(np.array, zip(*rows, strict=True))
    contracts = tuple(Contract(*contract) for contract in contracts)
    return Plan(worker, period, task, work, np.array(shares, float), np.array(finish), contracts)


def test_a_plan_with_every_rule_in_play_is_accepted_and_priced():
    assert check_plan(problem(), plan()) == []
    assert plan().cost(problem()) == (1000, 7, 10, 100, 0, 0, 0)


BREACHES = {
    "has 2 tasks in period 1": (1, plan([*ROWS, (ANN, 1, BOUGHT, 1)])),
    "has 2 workers in period 3": (1, plan([*ROWS, (TEMP, 3, WELD, 1)])),
    "outside the horizon": (1, plan([*ROWS, (BOB, 6, CUT, 1)])),
    "can do only 30": (4, plan([ROWS[0], (ANN, 3, WELD, 31), (TEMP, 4, WELD, 19)])),
    "but is absent": (4, plan([*ROWS, (BOB, 1, BOUGHT, 1)])),
    "must be above 0": (4, plan([*ROWS, (BOB, 2, BOUGHT, 0)])),
    "gets 49 of its 50": (5, plan([*ROWS[:2], (TEMP, 4, WELD, 19)])),
    "gets 81 of its 80": (5, plan([*ROWS, (BOB, 2, BOUGHT, 1)])),
    "whole or not at all": (5, plan([*ROWS, (BOB, 2, BOUGHT, 40)], shares=(0, 0, 0.5))),
    "may not be outsourced": (5, plan(ROWS[:2], shares=(0, 0.4, 1))),
    "released in period 3": (6, plan([ROWS[0], (ANN, 2, WELD, 30), ROWS[2]])),
    "finish in period 1 but takes to 2": (6, plan(finish=(1, 4, 1))),
    "finish in period 3 but takes to 4": (6, plan(finish=(1, 3, 2))),
    "is due in period 3": (7, plan(finish=(1, 4, 4))),
    "after the horizon": (7, plan(finish=(1, 6, 2))),
    "no contract in period 4": (8, plan(contracts=[(TEMP, 1, 3)])),
    "more than one contract": (8, plan(contracts=[(TEMP, 1, 1), (TEMP, 4, 4)])),
    "is not temporary": (8, plan(contracts=[(BOB, 1, 1), (TEMP, 4, 4)])),
    "not within the horizon": (8, plan(contracts=[(TEMP, 4, 6)])),
    "short of the goal": (9, plan([ROWS[0], (ANN, 3, WELD, 19), ROWS[2]])),
    "not qualified": (10, plan([*ROWS[:2], (BOB, 4, WELD, 20)])),
    "pinned to cut in period 2": (10, plan(finish=(2, 4, 2))),
}


def shop(frame=(), **changes):
    """Two periods of two slots. Ann and the apprentice Bob weld, while Cy paints beside them."""
    given = {
        "slots": 2,
        "curves": {"weld": LEARNING, "paint": FLAT},
        "experience": {("ann", "weld"): 40},
        "supervised": [("bob", "weld")],
        "pace": {("cy", "paint"): 1.25},
        "half_lives": {"weld": 1},
        "equipment": {"crane": 2},
        "precedences": [("frame", "coat", 1, "SS"), ("frame", "coat", 1, "FF")],
        "team_goals": [("weld", 0.625, 2, 1)],
    }
    workers = {
        "ann": {"hourly_cost": 2},
        "bob": {},
        "cy": {"overtime_hours": 8, "overtime_cost": 5},
    }
    tasks = {
        "frame": {"volume": 62.5, "max_workers": 2, "handover": False, "needs": {"crane": 1}},
        "coat": {"volume": 55, "skill": "paint", "needs": {"crane": 1}, "due": 2, "late_cost": 9},
    }
    tasks["frame"] |= dict(frame)
    return make_problem(2, workers, tasks, **given | changes)


# worker, step, task, work, overtime. Bob's 22.5 hours are halved as period 1 ends: 0.64.
SHOP_ROWS = [(0, 1, 0, 20, 0), (1, 1, 0, 10, 0), (0, 2, 0, 20, 0), (1, 2, 0, 12.5, 0)]
SHOP_ROWS += [(2, 2, 1, 30, 4), (2, 3, 1, 25, 0)]


def shop_plan(rows=SHOP_ROWS, finish=(2, 3)):
    worker, step, task, work, overtime = map(np.array, zip(*rows, strict=True))
    return Plan(worker, step, task, work, np.zeros(2), np.array(finish), (), overtime)


def test_a_plan_with_every_optional_rule_is_accepted_and_priced():
    assert check_plan(shop(), shop_plan()) == []
    cost = shop_plan().cost(shop())
    assert (cost.lateness, cost.hourly_pay, cost.overtime, cost.total) == (9, 80, 20, 109)


SHOP_BREACHES = {
    "can do only 20": (4, shop(pace={}), shop_plan()),
    "slot 2 but is released in period 2": (
        6,
        shop(precedences=[("frame", "coat", 2, "SS")]),
        shop_plan(),
    ),
    "2 workers in period 1, slot 1 but needs 3": (
        13,
        shop({"min_workers": 3, "max_workers": 3}),
        shop_plan(),
    ),
    "has room for 2": (13, shop(), shop_plan([*SHOP_ROWS, (2, 1, 0, 1, 0)])),
    "3 people work on it": (14, shop(), shop_plan([*SHOP_ROWS, (2, 4, 0, 1, 0)])),
    "2 of crane are needed": (15, shop(equipment={"crane": 1}), shop_plan()),
    "without a supervisor": (16, shop(), shop_plan(SHOP_ROWS[1:])),
    "must wait for frame": (17, shop(), shop_plan(finish=(3, 3))),
    "may work 4 or none": (18, shop(), shop_plan([*SHOP_ROWS[:5], (2, 3, 1, 25, 2)])),
    "1 of the staff reach 0.625": (21, shop(team_goals=[("weld", 0.625, 2)]), shop_plan()),
}


@pytest.mark.parametrize("words", SHOP_BREACHES)
def test_a_breach_of_an_optional_rule_is_named(words):
    rule, given, faulty = SHOP_BREACHES[words]
    assert [b.rule for b in check_plan(given, faulty) if words in b.message] == [rule]


def test_with_slots_a_pin_passes_over_time_off():
    pinned = {"pins": [("cy", "coat", 1, 4)]}
    assert [breach.step for breach in check_plan(shop(**pinned), shop_plan())] == [1]
    assert check_plan(shop(**pinned, absences=[("cy", 1, 1)]), shop_plan()) == []


@pytest.mark.parametrize("words", BREACHES)
def test_a_breach_is_named(words):
    rule, faulty = BREACHES[words]
    assert [b.rule for b in check_plan(problem(), faulty) if words in b.message] == [rule]


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.__name__)
def test_every_rule_has_a_breach_that_tests_it(rule, monkeypatch):
    monkeypatch.setattr("lpdc.domain.checker.RULES", (rule,))
    cases = [(problem(), faulty) for _, faulty in BREACHES.values()]
    cases += [(given, faulty) for _, given, faulty in SHOP_BREACHES.values()]
    assert any(check_plan(*case) for case in cases)


def test_transfer_counts_only_up_to_its_cap():
    assert 4 in {breach.rule for breach in check_plan(problem(caps={"weld": 10}), plan())}


def test_work_counts_as_experience_from_the_next_period():
    # Without transfer Ann welds 20 in her first period, however much that teaches her.
    [breach] = check_plan(problem(transfers=[], goals=[]), plan())
    assert "can do only 20" in breach.message


def test_a_goal_with_a_date_ignores_later_work():
    assert check_plan(problem(goals=[("ann", "weld", 1.0, 3)]), plan()) == []
    [breach] = check_plan(problem(goals=[("ann", "weld", 1.0, 2)]), plan())
    assert "reaches 0.75" in breach.message


def test_a_running_contract_cannot_pause():
    given = problem()
    workers = replace(given.workers, under_contract=given.workers.temporary)
    [breach] = check_plan(replace(given, workers=workers), plan())
    assert "broken off" in breach.message
