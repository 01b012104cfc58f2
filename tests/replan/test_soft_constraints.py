import pytest

LEARNING = "skill,experience,efficiency\ncut,0,0.5\ncut,200,1"


def test_an_overdue_task_goes_first_is_flagged_and_costs_nothing_invented(desk):
    desk.tasks(Other={"volume": 40, "due": 6}, Late={"volume": 80, "due": 1})
    seen = desk.plan(3)
    assert (seen.finish, seen.cost) == ({"Late": 2, "Other": 3}, 0)
    assert (seen.status, seen.run.solved.cost_bound) == ("optimal", 0)
    assert (seen.progress["Late"]["overdue"], seen.progress["Late"]["periods_late"]) == (True, 3)
    assert "Late is overdue. Due in the week of 4 Jan 2027; ends in the week of 25" in seen.warnings


def test_an_overdue_task_is_bought_if_that_is_sooner_and_worth_it(desk):
    supplier = {"outsourcing": "whole", "outsource_cost": 500, "outsource_periods": 1}
    desk.tasks(A={"volume": 120, "due": 1} | supplier)
    assert desk.plan(2).cost == 500
    desk.settings(overdue_cost=100)  # two weeks sooner is worth only 200
    assert desk.plan(2).cost == 0


def test_the_price_of_being_overdue_stays_out_of_the_bound(desk_with_proofs):
    # The supplier takes two weeks and Ana three, so the best plan is still two weeks late.
    supplier = {"outsourcing": "whole", "outsource_cost": 500, "outsource_periods": 2}
    desk_with_proofs.tasks(A={"volume": 120, "due": 1} | supplier)
    solved = desk_with_proofs.plan(2).run.solved
    assert (solved.result.status, solved.result.objective) == ("optimal", 500)
    assert solved.cost_bound == pytest.approx(500, rel=1e-4)


def test_an_overdue_task_with_a_late_cost_pays_for_every_period_late(desk):
    desk.tasks(A={"volume": 40, "due": 1, "late_cost": 10})
    seen = desk.plan(3)
    assert (seen.cost, seen.progress["A"]["overdue"]) == (20, True)


def test_a_backlog_that_outgrows_the_horizon_lengthens_it(desk):
    desk.tasks(**{name: {"volume": 80, "due": 1} for name in "ABC"})
    seen = desk.plan(2)
    assert (sorted(seen.finish.values()), seen.problem.periods) == ([2, 4, 6], 6)
    assert "No plan was found within the horizon" in seen.warnings


def test_a_date_that_illness_has_overtaken_slips_with_its_successors(desk):
    desk.tasks(A={"volume": 80, "due": 2}, B={"volume": 40, "due": 3})
    desk.write(precedence="predecessor,successor\nA,B")
    desk.plan(1)
    desk.log(1, "A", 40)
    desk.write(absences="worker,first,last\nAna,2,2")
    seen = desk.plan(2)
    assert seen.finish == {"A": 2, "B": 3}
    assert "A will be late" in seen.warnings
    assert "B will be late" in seen.warnings


def test_a_new_date_that_cannot_be_met_stops_the_run_and_leaves_the_state(desk_with_proofs):
    desk = desk_with_proofs
    desk.tasks(A={"volume": 80})
    desk.plan(1)
    desk.log(1, "A", 40)
    desk.tasks(A={"volume": 80}, Rush={"volume": 200, "due": 2})
    assert desk.plan(2).status == "infeasible"
    desk.tasks(A={"volume": 80})
    assert desk.plan(2).changes == []


def test_dates_never_slip_in_a_run_that_does_not_pick_up(desk_with_proofs):
    desk = desk_with_proofs
    desk.tasks(A={"volume": 80, "due": 2})
    desk.plan()
    desk.write(absences="worker,first,last\nAna,2,2")
    seen = desk.plan()
    assert (seen.status, seen.run.record) == ("infeasible", None)


def test_a_goal_keeps_its_date_as_the_horizon_rolls(desk):
    desk.settings(start="today")
    desk.write(curves=LEARNING, goals="worker,skill,efficiency\nAna,cut,0.6")
    desk.tasks(A={"volume": 60})
    assert [desk.plan(week).problem.goals[0].due for week in (1, 2, 3)] == [None, 3, 2]


def test_a_goal_counts_from_the_start_even_without_an_earlier_run(desk):
    desk.write(curves=LEARNING, goals="worker,skill,efficiency\nAna,cut,0.6")
    desk.tasks(A={"volume": 60})
    assert desk.plan(3).problem.goals[0].due == 2


def test_a_goal_that_is_missed_is_reached_later_with_a_warning(desk):
    # The goal takes 40 hours' experience, which is two weeks' work, and only week 4 is left.
    desk.write(curves=LEARNING, goals="worker,skill,efficiency\nAna,cut,0.6")
    desk.tasks(A={"volume": 60})
    desk.plan(1)
    assert "is not reached until the week of 1 Feb 2027" in desk.plan(4).warnings


def test_a_goal_with_no_work_left_to_learn_on_is_set_aside(desk):
    desk.write(curves=LEARNING, goals="worker,skill,efficiency\nAna,cut,0.6")
    desk.tasks(A={"volume": 60}, B={"volume": 10})
    desk.plan(1)
    desk.tasks(B={"volume": 10})
    seen = desk.plan(2)
    assert (seen.problem.goals, seen.problem.periods) == ((), 4)
    assert "is set aside" in seen.warnings


def test_a_pin_on_a_task_that_is_held_up_is_set_aside(desk):
    desk.tasks(A={"volume": 40}, B={"volume": 40})
    desk.write(precedence="predecessor,successor\nA,B", pins="worker,task,first,last\nAna,B,2,2")
    desk.plan(1)
    desk.log(1, "A", 20)
    assert "Pins set aside, as no plan was found to keep them: Ana on B" in desk.plan(2).warnings


def test_one_impossible_goal_leaves_the_others_in_force(desk):
    desk.write(workers="worker\nAna\nBen", curves=LEARNING)
    desk.write(goals="worker,skill,efficiency\nAna,cut,0.6\nBen,cut,0.6")
    desk.write(team_goals="skill,efficiency,workers\ncut,0.55,1")
    desk.tasks(A={"volume": 45}, B={"volume": 45})
    desk.plan(1)
    desk.write(absences="worker,first,last\nAna,1,30")
    seen = desk.plan(2)
    assert [goal.worker for goal in seen.problem.goals] == [1]
    assert len(seen.problem.team_goals) == 1
    assert seen.warnings.count("set aside") == 1


def test_a_worker_under_a_new_name_keeps_their_history_and_their_goals_date(desk):
    desk.settings(start="today")
    desk.write(curves=LEARNING, goals="worker,skill,efficiency\nAna,cut,0.6")
    desk.tasks(A={"volume": 60})
    desk.plan(1)
    desk.log(1, "A", 20, hours=40)
    desk.write(workers="worker,other_names\nAna Ruiz,Ana")
    seen = desk.plan(2)
    assert seen.problem.experience.item() == pytest.approx(20, abs=1)
    assert (seen.problem.goals[0].due, seen.changes) == (3, [])
    desk.write(workers="worker\nAna Diaz", goals="worker,skill,efficiency\n")
    assert "put Ana Ruiz in that row's other_names" in desk.plan(2).warnings
