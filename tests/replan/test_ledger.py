import pytest


def bought(volume, periods, kind="whole", **columns):
    supplier = {"outsourcing": kind, "outsource_cost": 10 * volume, "outsource_periods": periods}
    return {"volume": volume} | supplier | columns


def test_output_is_taken_off_the_volume_and_added_to_experience_once(desk):
    desk.tasks(A={"volume": 100})
    desk.plan(1)
    desk.log(1, "A", 35)
    for _ in range(2):
        seen = desk.plan(2)
        assert seen.volumes == {"A": 65}
        assert seen.problem.experience[0, 0] == pytest.approx(35)
    assert seen.progress["A"]["state"] == "under_way"


def test_a_run_that_does_not_pick_up_takes_volumes_as_they_stand(desk):
    desk.tasks(A={"volume": 100})
    desk.log(0, "A", 35)
    assert desk.plan().volumes == {"A": 100}


def test_volumes_that_are_kept_up_to_date_are_not_reduced_again(desk):
    desk.settings(volumes="remaining")
    desk.tasks(A={"volume": 65})
    desk.log(1, "A", 35)
    assert desk.plan(2).volumes == {"A": 65}


def test_a_finished_task_drops_out_and_frees_its_successors_after_their_lag(desk):
    # A ends in week 1. C waits two more weeks, to week 4, which is now period 3.
    desk.tasks(A={"volume": 40}, B={"volume": 40}, C={"volume": 40})
    desk.write(precedence="predecessor,successor,lag\nA,B,0\nA,C,2")
    desk.log(1, "A", 39.99)
    seen = desk.plan(2)
    assert seen.finish == {"B": 1, "C": 3}
    assert seen.progress["A"]["state"] == "finished"


def test_when_all_is_done_the_plan_is_empty(desk):
    desk.tasks(A={"volume": 40})
    desk.plan(1)
    desk.log(1, "A", 40)
    seen = desk.plan(2)
    assert (seen.schedule, seen.cost, seen.changes) == ({}, 0, [])


def test_what_is_left_is_bought_at_its_share_of_the_price(desk):
    # 160 of 200 hours are left with two weeks to go, so they are bought at 10 an hour.
    desk.tasks(A=bought(200, 2, due=3))
    desk.log(1, "A", 40)
    assert desk.plan(2).cost == 1600


def test_an_order_stays_with_the_supplier_through_many_runs_and_a_skipped_week(desk):
    desk.settings(periods=6)
    desk.tasks(A=bought(400, 5), B={"volume": 40, "due": 6})
    desk.write(precedence="predecessor,successor\nA,B")
    assert desk.plan(1).cost == 4000
    for week in (2, 2, 3, 5):
        seen = desk.plan(week)
        assert (seen.cost, seen.changes) == (0, [])
        assert seen.finish == {"A": 6 - week, "B": 7 - week}
        assert seen.progress["A"]["state"] == "with_supplier"
    assert desk.plan(6).finish == {"B": 1}


def test_a_part_that_was_sent_is_not_planned_again_but_is_waited_for(desk):
    # Ana does 120 hours by week 3; the other 120 take the supplier three weeks.
    desk.tasks(A=bought(240, 6, "partial", due=3))
    assert desk.plan(1).cost == pytest.approx(1200)
    desk.log(1, "A", 90, hours=40)
    seen = desk.plan(2)
    assert seen.volumes == {"A": pytest.approx(30)}
    assert (seen.finish, seen.cost) == ({"A": 2}, 0)


def test_an_order_has_not_gone_out_while_a_predecessor_is_unfinished(desk):
    desk.tasks(A={"volume": 40}, B=bought(400, 1))
    desk.write(precedence="predecessor,successor\nA,B")
    desk.plan(1)
    desk.log(1, "A", 20)
    assert desk.plan(3).cost == 4000


def test_an_order_for_this_week_has_gone_out_by_the_next_day_but_not_the_same_day(desk):
    desk.tasks(A=bought(400, 2))
    assert [desk.plan(1, weekday).cost for weekday in (0, 0, 1, 1)] == [4000, 4000, 0, 0]


def test_the_user_can_say_that_an_order_was_not_sent(desk):
    desk.tasks(A=bought(400, 2))
    desk.plan(1)
    desk.write(work_sent="task,share\nA,0")
    seen = desk.plan(2)
    assert seen.cost == 4000
    assert "Less was sent than earlier plans ordered: A" in seen.warnings


def test_the_user_can_say_that_the_supplier_is_late_even_after_it_was_taken_as_delivered(desk):
    desk.tasks(A=bought(400, 1))
    desk.plan(1)
    assert desk.plan(2).finish == {}
    desk.write(work_sent=f"task,back\nA,{desk.day(4, 2)}")
    assert desk.plan(2).finish == {"A": 3}


def test_a_correction_keeps_its_date_and_outlives_its_row(desk):
    desk.tasks(A=bought(40, 3))
    desk.write(work_sent="task\nA")
    assert desk.plan(1).finish == {"A": 3}
    assert desk.plan(2).finish == {"A": 2}
    desk.write(work_sent="task")
    assert desk.plan(3).finish == {"A": 1}


def test_work_logged_on_a_task_that_was_sent_is_queried(desk):
    desk.tasks(A=bought(400, 3))
    desk.plan(1)
    desk.log(1, "A", 40)
    assert "Staff logged work on tasks that were planned for a supplier: A" in desk.plan(2).warnings


def test_an_order_survives_its_task_missing_from_one_run(desk):
    desk.tasks(A=bought(400, 4), B={"volume": 10})
    desk.plan(1)
    desk.tasks(B={"volume": 10})
    desk.plan(2)
    desk.tasks(A=bought(400, 4), B={"volume": 10})
    seen = desk.plan(3)
    assert (seen.cost, seen.finish["A"]) == (0, 2)


def test_a_task_marked_as_sent_in_its_own_row_comes_back_too(desk):
    desk.tasks(A=bought(40, 2, must_outsource="yes"))
    assert [desk.plan(week).finish for week in (1, 2, 3)] == [{"A": 2}, {"A": 1}, {}]
