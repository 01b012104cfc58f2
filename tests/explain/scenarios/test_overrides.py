from dataclasses import fields, is_dataclass
from datetime import date

import numpy as np
import pytest

import lpdc
from lpdc.domain import InputError, Outsourcing, Pin, Precedence
from lpdc.domain.problem import Owner
from tests.explain.scenarios.cases import problems_of, with_scenario

WEEKS = {"periods": 4, "start": date(2027, 1, 4)}
DAYS = WEEKS | {"slots": 5}
ANA, BEN = {"worker": "Ana"}, {"worker": "Ben"}
TEMP = {"worker": "Temp", "temporary": True, "hire_cost": 100, "period_cost": 50}
A = {"task": "A", "skill": "weld", "volume": 40, "outsourcing": "whole", "outsource_cost": 300}
B = {"task": "B", "skill": "weld", "volume": 40, "due": 2, "predecessors": "A"}
C = {"task": "C", "skill": "weld", "volume": 80, "predecessors": "B+1", "equipment": "booth"}
WELD = {"skill": "weld"}
TABLES = {
    "workers": [ANA, BEN, TEMP],
    "tasks": [A, B, C],
    "curves": {"skill": ["weld"] * 2, "experience": [0, 40], "efficiency": [0.5, 1]},
    "experience": [{"worker": "Temp", "experience": 10, "pace": 1.2} | WELD],
    "qualifications": [ANA | WELD, {"worker": "Temp"} | WELD],
    "goals": [ANA | WELD | {"efficiency": 0.7}],
    "pins": [ANA | {"task": "C", "first": 2, "last": 4}],
    "equipment": [{"equipment": "booth", "count": 1}],
}
TEAM_GOAL = WELD | {"efficiency": 0.8, "workers": 1, "due": 3}


def scenario(text, horizon=WEEKS, **tables):
    return with_scenario(text, horizon, **TABLES | tables)[1]


def changed(old, new):
    names = set()
    for field in fields(old):
        a, b = getattr(old, field.name), getattr(new, field.name)
        if field.name == "absences":
            a, b = old.hours, new.hours
        if is_dataclass(a):
            names |= changed(a, b)
        elif not (np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b):
            names.add(field.name)
    return names


def test_a_scenario_keeps_all_that_it_does_not_override():
    assert changed(*with_scenario("", DAYS, **TABLES)) == set()
    text = "tasks.A.due = 99\nscale.period_cost = 1.1\nworkers.Ben.hours_per_period = 40"
    assert changed(*with_scenario(text, DAYS, **TABLES)) == {"due", "period_cost"}


EVERY_NEW_COLUMN = """
workers.Ana = { working_days = ["mon", "tue", "thu"], overtime_hours = 3, overtime_cost = 40 }
workers.Ben = { hours_per_period = 30, hourly_cost = 20 }
tasks.A = { min_workers = 2, handover = false, outsource_periods = 0.4, equipment = ["jig", "jig"] }
tasks.B = { max_workers = 3, ready = 2027-01-06, due = 2027-01-14T13:00:00 }
equipment.booth.count = 3
new_equipment.jig.count = 2
needs = [{ task = "C", equipment = "booth", count = 2 }]
precedence = [{ predecessor = "B", successor = "C", kind = "SS", lag = -0.3 }]
owners = [{ task = "A", worker = "Ana" }]
skills.weld.half_life = 26
experience = [{ worker = "Temp", skill = "weld", pace = 0.9 }]
qualifications = [{ worker = "Ben", skill = "weld", supervised = true }]
goals = [{ worker = "Ana", skill = "weld", efficiency = 0.7, due = 2027-01-20 }]
team_goals = [{ skill = "weld", workers = 2 }]
absences = [{ worker = "Ben", first = 2027-01-12T13:00:00, last = 2027-01-13 }]
"""


@pytest.mark.parametrize("horizon", [WEEKS, WEEKS | {"slots": 10}])
def test_a_scenario_gives_what_the_same_values_give_in_the_tables(horizon):
    leave = [ANA | {"first": "2027-01-04", "last": "2027-01-06"}]
    horizon = horizon | {"days_off": [date(2027, 1, 18)]}
    ours = scenario(EVERY_NEW_COLUMN, horizon, absences=leave, team_goals=[TEAM_GOAL], pins=None)
    jigs = {"min_workers": 2, "handover": False, "outsource_periods": 0.4, "equipment": "2 x jig"}
    edited = TABLES | {
        "workers": [
            ANA | {"working_days": "Mon Tue Thu", "overtime_hours": 3, "overtime_cost": 40},
            BEN | {"hours_per_period": 30, "hourly_cost": 20},
            TEMP,
        ],
        "tasks": [
            A | jigs,
            B | {"max_workers": 3, "ready": "2027-01-06", "due": "2027-01-14 13:00"},
            C | {"predecessors": None, "equipment": None},
        ],
        "equipment": {"equipment": ["booth", "jig"], "count": [3, 2]},
        "needs": [{"task": "C", "equipment": "booth", "count": 2}],
        "precedence": [{"predecessor": "B", "successor": "C", "kind": "SS", "lag": -0.3}],
        "owners": [ANA | {"task": "A"}],
        "skills": [WELD | {"half_life": 26}],
        "experience": [{"worker": "Temp", "experience": 10, "pace": 0.9} | WELD],
        "qualifications": [*TABLES["qualifications"], BEN | WELD | {"supervised": True}],
        "goals": [ANA | WELD | {"efficiency": 0.7, "due": "2027-01-20"}],
        "team_goals": [TEAM_GOAL | {"workers": 2}],
        "absences": [*leave, BEN | {"first": "2027-01-12 13:00", "last": "2027-01-13"}],
        "pins": None,
    }
    edited["tasks"][1]["late_cost"] = 5  # with one slot it is due before it is ready
    theirs = problems_of(lpdc.make_case(settings={"horizon": horizon}, **edited))["base"]
    assert changed(ours, theirs) - {"precedences"} == {"late_cost"}
    assert set(ours.precedences) == set(theirs.precedences)


@pytest.mark.parametrize(("hours", "left"), [(20, 8), (50, 20), (0, 0)])
def test_leave_takes_its_days_of_the_changed_hours(hours, left):
    leave = [BEN | {"first": "2027-01-04", "last": "2027-01-06"}]
    other = scenario(f"workers.Ben.hours_per_period = {hours}", absences=leave)
    assert other.hours[1, :2].tolist() == [left, hours]


def test_added_leave_is_not_counted_twice_with_the_cases_own():
    leave = [BEN | {"first": "2027-01-04", "last": "2027-01-06"}]
    text = 'absences = [{ worker = "Ben", first = 2027-01-06, last = 2027-01-07 }]'
    assert scenario(text, absences=leave).hours[1, 0] == 8


def test_a_leaver_takes_goals_and_later_pins_along():
    # She leaves on the Wednesday of period 3.
    left = scenario("workers.Ana.leaves = 2027-01-20")
    assert left.hours[0].tolist() == [40, 40, 16, 0]
    assert (left.goals, left.pins) == ((), (Pin(0, 2, 2, 2),))
    assert scenario("workers.Ana.leaves = 2027-01-20", DAYS).pins == (Pin(0, 2, 6, 12),)


def test_a_leaver_is_no_owner_and_counts_toward_no_later_team_goal():
    tables = {"tasks": [A | {"handover": False}, C | {"predecessors": None}]}
    tables |= {"owners": [ANA | {"task": "A"}], "team_goals": [TEAM_GOAL]}
    early, late = (scenario(f"workers.Ana.leaves = {n}", **tables) for n in (3, 4))
    assert (early.owners, early.team_of(early.team_goals[0]).tolist()) == ((), [])
    assert late.team_of(late.team_goals[0]).tolist() == [0]
    assert scenario("", **tables).owners == (Owner(0, 0),)


def test_a_new_worker_is_like_another_but_for_what_is_given():
    more = scenario('new_workers.Extra = { like = "Temp", period_cost = 60, joins = 2 }')
    workers = more.workers
    assert (workers.temporary[3], workers.hire_cost[3], workers.period_cost[3]) == (True, 100, 60)
    assert (more.experience[3, 0], more.pace[3, 0], more.qualified[3, 0]) == (10, 1.2, True)
    assert more.hours[3].tolist() == [0, 40, 40, 40]


def test_a_new_worker_has_the_holidays_but_not_the_qualifications():
    text = "new_workers.Cy = { hours_per_period = 20, joins = 2027-01-07 }"
    in_hours = [each | {"first": 2, "last": 2, "hours": 8, "holiday": True} for each in (ANA, BEN)]
    for more in (
        scenario(text, WEEKS | {"days_off": [date(2027, 1, 11)]}),
        scenario(text, absences=in_hours),
    ):
        assert more.hours[3].tolist() == [8, 16, 20, 20]
        assert not more.qualified[3, 0]


def test_a_price_set_by_name_is_not_scaled():
    other = scenario("scale = { outsource_cost = 2, hire_cost = 2 }\ntasks.A.outsource_cost = 7")
    assert (other.tasks.outsource_cost[0], other.workers.hire_cost[2]) == (7, 200)


def test_tasks_come_and_go():
    other = scenario(
        "tasks.A.cancelled = true\n"
        'new_tasks.E = { skill = "weld", volume = 5 }\n'
        'new_tasks.D = { skill = "weld", volume = 50, due = 2027-01-20, predecessors = ["C"], '
        'outsourcing = "partial", outsource_cost = 9 }',
        DAYS,
    )
    assert other.tasks.names == ("B", "C", "E", "D")
    assert other.precedences == (Precedence(0, 1, 5), Precedence(1, 3))
    assert (other.pins, other.needs) == ((Pin(0, 1, 6, 20),), ((1, 0, 1),))
    assert other.tasks.due[2:].tolist() == [20, 13]
    assert other.tasks.outsourcing[3] == Outsourcing.PARTIAL


def test_rows_are_added_and_dropped_and_the_base_case_is_untouched():
    base, other = with_scenario(
        'goals = [{ worker = "Ana", skill = "weld", efficiency = 0 }, '
        '{ worker = "Ben", skill = "weld", efficiency = 1.1 }]\n'
        'qualifications = [{ worker = "Ben", skill = "weld" }, '
        '{ worker = "Temp", skill = "weld", dropped = true }]\n'
        'absences = [{ worker = "Ben", first = 2, last = 3, hours = 10 }]\n'
        'precedence = [{ predecessor = "A", successor = "B", dropped = true }]\n'
        'team_goals = [{ skill = "weld", workers = 0 }]\ntasks.C.equipment = []',
        WEEKS,
        **TABLES | {"team_goals": [TEAM_GOAL]},
    )
    assert [(goal.worker, goal.efficiency) for goal in other.goals] == [(1, 1.1)]
    assert other.hours[1].tolist() == [40, 30, 30, 40]
    assert (other.precedences, other.team_goals, other.needs) == ((Precedence(1, 2, 1),), (), ())
    assert other.qualified[:, 0].tolist() == [True, True, False]
    assert base.qualified[:, 0].tolist() == [True, False, True]


def test_all_faults_come_at_once():
    text = (
        "workers.Anna.leaves = 2\n"
        'workers.Ben = { overtime_hours = 4, working_days = ["sun"] }\n'
        'tasks.B = { due = 2027-01-22, outsourcing = "whole", min_workers = 3, max_workers = 2 }\n'
        "new_workers.Ben = {}\n"
        "new_workers.Cy.hire_cost = 5\n"
        "equipment.both.count = 2\n"
        'team_goals = [{ skill = "weld", workers = 2 }]\n'
        'precedence = [{ predecessor = "C", successor = "A" }]\n'
        'absences = [{ worker = "Ben", first = 3, last = 2 }]'
    )
    with pytest.raises(InputError) as error:
        scenario(text, {"periods": 4})
    assert len(error.value.faults) == 12
    assert (
        'lpdc.toml: scenarios.x.workers.Anna: there is no worker "Anna" to plan. '
        'Did you mean "Ana"?'
    ) in str(error.value)


def test_what_the_tables_refuse_is_a_fault_of_the_scenario():
    with pytest.raises(InputError, match=r"lpdc.toml: scenarios.x: .*80 hours in a day"):
        scenario("workers.Ben.hours_per_period = 400")


def test_names_forgive_case_and_spacing():
    other = scenario(
        'workers."ANA ".hours_per_period = 20\ntasks.b.due = 3\n'
        'absences = [{ worker = "b en", first = 1, last = 1 }]\n'
        'qualifications = [{ worker = "ben", skill = "Weld" }]'
    )
    assert other.workers.names == ("Ana", "Ben", "Temp")
    assert other.hours[:, 0].tolist() == [20, 0, 40]
    assert (other.tasks.due[1], other.qualified[1, 0]) == (3, True)
    with pytest.raises(InputError, match="has this worker already"):
        scenario("new_workers.ana = {}")
