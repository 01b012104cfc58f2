from dataclasses import replace
from datetime import date

import numpy as np

from lpdc.calendar import Calendar
from lpdc.checking.edits import apply_grid
from lpdc.pipeline import summary
from lpdc.pipeline.planning import Planned
from lpdc.pipeline.request import Options
from lpdc.pipeline.run_tables import run_tables
from lpdc.schemas.settings import Settings
from lpdc.solve.result import Result, Status
from tests.pipeline.test_plan_tables import SHOP, SHOP_PLAN
from tests.problems import make_problem

CHORES = make_problem(3, {"Ana": {}}, {name: {"volume": 4} for name in "ABC"})


def summarised(problem, plan, **horizon):
    calendar = Calendar(problem.periods, 40, start=date(2027, 1, 4), slots=problem.slots)
    cost = plan.cost(problem).total
    planned = Planned(Status.OPTIMAL, problem, calendar, Result(plan, cost, cost), plan)
    tables, defects = run_tables(planned, Options(), 0, False), []
    text = summary.of_plan(planned, tables, Settings(horizon=horizon), defects)
    assert defects == []
    return " ".join(text.split())


def test_pay_team_goals_and_fading_are_told_by_person():
    text = summarised(SHOP, SHOP_PLAN)
    assert "The money goes to hourly pay 80 and overtime 30." in text
    assert "Overtime Ana 1 h week 1 (4\N{EN DASH}8 Jan) 30 Hourly pay Ana 8 h 80" in text
    assert "2 at 54% in paint by week 1 (8 Jan): train Ben; Ana needs no training." in text
    assert "Cy in weld from 100% to 75% no longer proficient after week 2 (15 Jan)" in text


def test_lateness_is_told_in_days_and_hours():
    tasks = replace(SHOP.tasks, due=np.array([3]), late_cost=np.array([7.0]))
    text = summarised(replace(SHOP, tasks=tasks), SHOP_PLAN)
    assert "Gate 1 day late ends by Wed 6 Jan, morning 7" in text


def test_the_slots_that_were_picked_are_named():
    text = summarised(SHOP, SHOP_PLAN, slots="auto")
    assert 'slots = "auto" picked 10 slots a week, each of 4 hours.' in text


def test_one_slot_that_wastes_much_names_the_setting():
    text = summarised(CHORES, apply_grid(CHORES, np.array([[0, 1, 2]])).plan)
    assert "108 hours go unused, 90% of the time on tasks" in text
    assert 'slots = "auto"' in text


def test_full_periods_get_no_such_note():
    full = make_problem(2, {"Ana": {}}, {"A": {"volume": 75}})
    assert "slots" not in summarised(full, apply_grid(full, np.array([[0, 0]])).plan)
