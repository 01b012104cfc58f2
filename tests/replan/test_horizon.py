SUPPLIER = {"outsourcing": "whole", "outsource_cost": 999, "outsource_periods": 1}


def test_tasks_that_begin_or_fall_due_far_beyond_the_horizon_wait_with_their_successors(desk):
    desk.tasks(
        Now={"volume": 40},
        Later={"volume": 40, "ready": 6},
        After={"volume": 40},
        Far={"volume": 40, "due": 30},
    )
    desk.write(precedence="predecessor,successor\nLater,After")
    seen = desk.plan(1)
    assert (list(seen.volumes), seen.problem.periods) == (["Now"], 4)
    assert seen.progress["After"]["state"] == "beyond_horizon"
    assert "Left for a later run" in seen.warnings
    assert "Later" in desk.plan(3).volumes


def test_work_due_soon_after_the_horizon_is_not_bought_just_to_fit_into_it(desk):
    desk.tasks(A={"volume": 240, "due": 6} | SUPPLIER)
    seen = desk.plan(1)
    assert (seen.cost, seen.finish, seen.run.solved.calendar.periods) == (0, {"A": 6}, 6)
    assert "runs past the horizon" in seen.warnings


def test_leave_beyond_the_horizon_counts_in_a_plan_that_runs_on(desk):
    desk.tasks(A={"volume": 200, "due": 6})
    desk.write(absences="worker,first,last\nAna,5,5")
    assert desk.plan(1).finish == {"A": 6}


def test_without_look_ahead_only_what_cannot_wait_is_taken_in(desk):
    desk.settings(look_ahead=0)
    desk.tasks(Short={"volume": 40, "due": 8}, Long={"volume": 200, "due": 6})
    assert list(desk.plan(1).volumes) == ["Long"]


def test_a_task_ends_in_time_for_a_successor_that_is_left_out(desk):
    # B needs weeks 6 to 20, so A must end by week 5 although it has no date of its own.
    desk.tasks(A={"volume": 80}, B={"volume": 600, "ready": 6, "due": 20})
    desk.write(precedence="predecessor,successor\nA,B")
    tasks = desk.plan(1).problem.tasks
    assert (tasks.names, tasks.due.tolist()) == (("A",), [5])


def test_a_date_that_only_the_horizon_set_gives_way(desk):
    # Either could end by week 5, in time for C, but Ana cannot do both by then.
    desk.tasks(
        A={"volume": 120, "due": 30},
        B={"volume": 120, "due": 30},
        C={"volume": 600, "ready": 6, "due": 20},
    )
    desk.write(precedence="predecessor,successor\nA,C\nB,C")
    assert sorted(desk.plan(1).finish.values()) == [3, 6]


def test_a_task_with_a_late_cost_may_end_after_the_horizon(desk):
    desk.tasks(A={"volume": 200, "due": 4, "late_cost": 10})
    seen = desk.plan(1)
    assert (seen.finish, seen.cost) == ({"A": 5}, 10)
