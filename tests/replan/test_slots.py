"""Replanning with slots, owners, crews and pay."""

import numpy as np
import pytest

from lpdc.checking.edits import apply_grid
from lpdc.domain import IDLE, UNPLANNED, check_plan
from lpdc.pipeline.jobs import run_plan
from lpdc.pipeline.request import Request
from lpdc.replan.previous import without_scraps

TWO = "worker\nAna\nBen"


def money(seen):
    row = seen.tables["spending"].filter(kind="all")
    return row.select("spent", "committed", "to_spend", "first_plan").row(0)


def test_a_plan_made_with_one_slot_is_picked_up_with_many(desk):
    supplier = {"outsourcing": "whole", "outsource_cost": 500, "outsource_periods": 2}
    desk.tasks(A={"volume": 48, "due": 2}, B={"volume": 200, "due": 2} | supplier)
    desk.plan(1)
    desk.log(1, "A", 40)
    desk.settings(slots=5)
    seen = desk.plan(2)
    assert (seen.finish, seen.cost) == ({"A": 1, "B": 5}, 0)
    assert money(seen) == (0, 500, 0, 500)


def test_in_mid_week_the_days_gone_are_taken_as_planned_until_records_come(desk):
    desk.settings(slots=5)
    desk.tasks(A={"volume": 40})
    desk.plan(1)
    seen = desk.plan(1, weekday=2)
    assert (seen.volumes["A"], seen.finish["A"], seen.changes) == (24, 5, [])
    desk.log(1, "A", 8, weekday=1)
    assert desk.plan(1, weekday=2).volumes["A"] == 32


def test_a_task_stays_with_whoever_began_it_unless_they_leave(desk):
    desk.settings(slots=5)
    desk.write(workers=TWO, absences="worker,first,last\nBen,2027-01-11,2027-01-12")
    desk.tasks(A={"volume": 48, "handover": "no"})
    desk.log(1, "A", 32, worker="Ben")
    assert set(desk.plan(2).schedule) == {("Ben", 3), ("Ben", 4)}
    desk.write(workers="worker\nAna", absences="worker,first,last\n")
    seen = desk.plan(2)
    assert seen.finish["A"] == 2
    assert "cannot finish in time: A (Ben)" in seen.warnings


def test_a_start_to_start_lag_counts_from_the_day_that_work_began(desk):
    desk.settings(slots=5)
    desk.write(workers=TWO, precedence="predecessor,successor,kind,lag\nA,B,SS,1")
    desk.tasks(A={"volume": 80}, B={"volume": 8})
    desk.log(1, "A", 8, weekday=2)
    assert desk.plan(2).finish["B"] == 3


def test_hourly_pay_moves_from_to_spend_to_spent(desk):
    desk.settings(slots=5)
    desk.write(workers="worker,hourly_cost\nAna,10")
    desk.tasks(A={"volume": 56})
    assert money(desk.plan(1)) == (0, 0, 560, 560)
    desk.log(1, "A", 32)
    assert money(desk.plan(2)) == pytest.approx((400, 0, 240, 560))


@pytest.mark.parametrize("slots", [1, 5])
def test_a_pin_gives_way_to_illness(desk, slots):
    desk.settings(slots=slots)
    desk.write(workers=TWO, pins="worker,task,first,last\nAna,A,1,3")
    desk.tasks(A={"volume": 120, "due": 3})
    desk.plan(1)
    desk.log(1, "A", 40)
    desk.write(absences="worker,first,last\nAna,2,2")
    seen = desk.plan(2)
    assert (seen.schedule["Ben", 1], seen.schedule["Ana", slots + 1]) == ("A", "A")
    assert "The pin of Ana to A is not kept" in seen.warnings


def test_whoever_began_a_task_that_ran_over_carries_on_and_their_next_task_waits(desk):
    desk.settings(slots=5)
    desk.write(workers=TWO)
    desk.write(absences="worker,first,last\nBen,1,2")
    desk.tasks(A={"volume": 40, "due": 3}, B={"volume": 24, "ready": 2, "due": 4})
    desk.plan(1)
    desk.log(1, "A", 32)
    seen = desk.plan(2)
    assert seen.schedule == {("Ana", 1): "A"} | {("Ana", step): "B" for step in (2, 3, 4)}
    assert seen.changes == [
        "Ana carries on with A on Mon 11 Jan.",
        "Ana is on B from Tue 12 Jan to Thu 14 Jan; was Mon 11 Jan \N{EN DASH} Wed 13 Jan.",
    ]


def test_a_crew_and_the_work_that_waits_for_it_move_along_together(desk):
    desk.settings(slots=5)
    desk.write(workers=TWO, precedence="predecessor,successor\nLift,Fix")
    desk.tasks(Lift={"volume": 96, "min_workers": 2}, Fix={"volume": 16})
    desk.plan(1)
    for worker in "Ana", "Ben":
        desk.log(1, "Lift", 32, worker=worker)
    situation = desk.plan(2).run.situation
    assert check_plan(situation.problem, situation.start) == []
    assert situation.start.finish.tolist() == [2, 4]


def test_a_sliver_of_a_task_is_pointed_out(desk):
    desk.tasks(A={"volume": 40})
    desk.log(1, "A", 39.5)
    assert "very little is left of A (0.5 h)" in desk.plan(2).warnings


def test_a_second_run_on_the_same_day_changes_nothing_though_a_task_is_overdue(desk):
    desk.settings(slots=5)
    desk.tasks(A={"volume": 40, "due": 1}, B={"volume": 60}, C={"volume": 30})
    desk.plan(1)
    desk.log(1, "A", 24)
    first, second = desk.plan(2), desk.plan(2)
    assert (second.schedule, second.changes) == (first.schedule, [])
    assert second.run.situation.start.changes(second.problem) == 0


def test_short_pieces_of_a_task_that_is_cut_up_are_free_to_move(desk):
    desk.settings(slots=5, periods=2)
    desk.tasks(A={"volume": 40}, B={"volume": 8})
    problem = desk.plan(1).problem
    plan = apply_grid(problem, np.array([[0, 0, 0, 0, 1, 0, *[IDLE] * 4]])).plan
    assert without_scraps(problem, plan).tolist() == [
        [UNPLANNED, 0, 0, UNPLANNED, 1, *[UNPLANNED] * 5]
    ]


def test_auto_keeps_its_slots_while_they_suit(desk, no_documents, tmp_path_factory):
    def slots(week, **more):
        request = Request(desk.folder, out, desk.day(week), iterations=500, costs="none", **more)
        return run_plan(request).tables["summary"]["slots"].item()

    out = tmp_path_factory.mktemp("out")
    desk.settings(slots="auto", periods=2)
    desk.tasks(A={"volume": 40}, B={"volume": 2}, C={"volume": 2})
    first = slots(1)
    desk.tasks(A={"volume": 40})
    assert slots(2) == first > slots(2, afresh=True)
