import tomllib
from dataclasses import fields, is_dataclass, replace
from datetime import date

import numpy as np
import pytest

from benchmarks.cases import generate
from lpdc.calendar import Calendar
from lpdc.domain import Absence, InputError, Outsourcing, Pin, Precedence
from lpdc.explain import apply_scenarios
from lpdc.schemas.settings import Settings
from lpdc.schemas.settings.scenarios import Scenario
from tests.problems import LEARNING, make_problem

CALENDAR = Calendar(periods=4, hours_per_period=40, start=date(2027, 1, 4))
PROBLEM = make_problem(
    4,
    {"Ana": {}, "Ben": {}, "Temp": {"temporary": True, "hire_cost": 100, "period_cost": 50}},
    {
        "A": {"volume": 40, "outsourcing": "whole", "outsource_cost": 300},
        "B": {"volume": 40, "due": 2},
        "C": {"volume": 80},
    },
    curves={"weld": LEARNING},
    experience={("Temp", "weld"): 10},
    qualifications={"weld": ["Ana", "Temp"]},
    precedences=[("A", "B"), ("B", "C", 1)],
    goals=[("Ana", "weld", 0.7)],
    pins=[("Ana", "C", 2, 4)],
)


def scenario(text, problem=PROBLEM, calendar=CALENDAR):
    settings = Settings.model_validate(tomllib.loads(f"[scenarios.x]\n{text}"))
    return apply_scenarios(problem, settings.scenarios, calendar)["x"]


def changed(old, new):
    names = set()
    for field in fields(old):
        a, b = getattr(old, field.name), getattr(new, field.name)
        if is_dataclass(a):
            names |= changed(a, b)
        elif not (np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b):
            names.add(field.name)
    return names


def test_a_scenario_keeps_all_that_it_does_not_override():
    problem, _ = generate("rules", "s", 1)
    assert changed(problem, scenario("", problem)) == set()
    text = f'tasks."{problem.tasks.names[0]}".due = 99\nscale.period_cost = 1.1'
    assert changed(problem, scenario(text, problem)) == {"due", "period_cost"}


def test_a_leaver_takes_goals_and_later_pins_along():
    # She leaves on the Wednesday of period 3.
    left = scenario("workers.Ana.leaves = 2027-01-20")
    assert left.hours[0].tolist() == [40, 40, 16, 0]
    assert (left.goals, left.pins) == ((), (Pin(0, 2, 2, 2),))


def test_a_new_worker_is_like_another_but_for_what_is_given():
    more = scenario('new_workers.Extra = { like = "Temp", period_cost = 60, joins = 2 }')
    workers = more.workers
    assert (workers.temporary[3], workers.hire_cost[3], workers.period_cost[3]) == (True, 100, 60)
    assert (more.experience[3, 0], more.qualified[3, 0]) == (10, True)
    assert more.hours[3].tolist() == [0, 40, 40, 40]


def test_a_new_worker_has_the_holidays_but_not_the_qualifications():
    holidays = tuple(Absence(worker, 2, 2, 8.0, holiday=True) for worker in range(3))
    more = scenario("new_workers.Cy.hours_per_period = 20", replace(PROBLEM, absences=holidays))
    assert more.hours[3].tolist() == [20, 16, 20, 20]
    assert not more.qualified[3, 0]


def test_a_price_set_by_name_is_not_scaled():
    dearer = scenario("scale = { outsource_cost = 2, hire_cost = 2 }\ntasks.A.outsource_cost = 7")
    assert (dearer.tasks.outsource_cost[0], dearer.workers.hire_cost[2]) == (7, 200)


def test_tasks_come_and_go():
    other = scenario(
        "tasks.A.cancelled = true\n"
        'new_tasks.D = { skill = "weld", volume = 50, due = 2027-01-22, predecessors = ["C"], '
        'outsourcing = "partial", outsource_cost = 9 }'
    )
    assert other.tasks.names == ("B", "C", "D")
    assert other.precedences == (Precedence(0, 1, 1), Precedence(1, 2))
    assert other.pins == (Pin(0, 1, 2, 4),)
    assert (other.tasks.due[2], other.tasks.outsourcing[2]) == (3, Outsourcing.PARTIAL)


def test_rows_are_added_and_the_base_case_is_untouched():
    other = scenario(
        'goals = [{ worker = "Ana", skill = "weld", efficiency = 0 }, '
        '{ worker = "Ben", skill = "weld", efficiency = 0.6 }]\n'
        'qualifications = [{ worker = "Ben", skill = "weld" }]\n'
        'absences = [{ worker = "Ben", first = 2, last = 3, hours = 10 }]'
    )
    assert [(goal.worker, goal.efficiency) for goal in other.goals] == [(1, 0.6)]
    assert other.hours[1].tolist() == [40, 30, 30, 40]
    assert other.qualified[1, 0]
    assert not PROBLEM.qualified[1, 0]


def test_all_faults_come_at_once():
    text = (
        "workers.Anna.leaves = 2\n"
        'tasks.B = { due = 2027-01-22, outsourcing = "whole" }\n'
        "new_workers.Ben = {}\n"
        "new_workers.Cy.hire_cost = 5\n"
        'absences = [{ worker = "Ben", first = 3, last = 2 }]'
    )
    with pytest.raises(InputError) as error:
        scenario(text, calendar=None)
    assert len(error.value.faults) == 6
    assert (
        'lpdc.toml: scenarios.x.workers.Anna: there is no worker "Anna" to plan. '
        'Did you mean "Ana"?'
    ) in str(error.value)


def test_names_forgive_case_and_spacing():
    scenario = Scenario(
        workers={"ANA ": {"hours_per_period": 20}},
        tasks={"b": {"due": 3}},
        absences=[{"worker": "b en", "first": 1, "last": 1}],
        qualifications=[{"worker": "ben", "skill": "Weld"}],
    )
    changed = apply_scenarios(PROBLEM, {"x": scenario})["x"]
    assert changed.workers.names == PROBLEM.workers.names
    assert changed.hours[:, 0].tolist() == [20, 0, 40]
    assert changed.tasks.due[1] == 3
    assert changed.qualified[1, 0]
    with pytest.raises(InputError, match="has this worker already"):
        apply_scenarios(PROBLEM, {"x": Scenario(new_workers={"ana": {}})})
