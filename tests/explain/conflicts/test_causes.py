from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.cases import generate
from lpdc.calendar import Calendar
from lpdc.domain import Plan
from lpdc.explain import crew_hints, plain_causes
from lpdc.explain.constraints import DueDate, Leave, Pinning, SkillGoal, ease
from lpdc.solve.milp import solve_model
from lpdc.wording import Wording
from tests.problems import LEARNING, make_problem
from tests.random_problems import random_problem, rules_for

ONE, TWO = {"W1": {}}, {"W1": {}, "W2": {}}


def test_a_chain_too_long_for_its_window_is_spelt_out():
    # A takes periods 1 and 2, the lag period 3, and B period 4.
    tasks = {"A": {"volume": 80}, "B": {"volume": 40, "due": 3}}
    (cause,) = plain_causes(make_problem(6, TWO, tasks, precedences=[("A", "B", 1)]))
    assert cause.suspects == (DueDate(1),)
    assert str(cause) == (
        "B is due in period 3 but cannot finish before period 4: it waits for A, which at best "
        "starts in period 1 and ends in period 2, then for a lag of 1 period, and its 40 hours "
        "take at least 1 period."
    )


@pytest.mark.parametrize(("volume", "fits"), [(90, True), (91, False)])
def test_a_novice_does_20_30_and_40(volume, fits):
    problem = make_problem(3, ONE, {"A": {"volume": volume}}, curves={"weld": LEARNING})
    assert bool(plain_causes(problem)) != fits


@pytest.mark.parametrize(("outsourcing", "fits"), [("whole", False), ("partial", True)])
def test_a_supplier_helps_only_where_the_task_may_be_split(outsourcing, fits):
    task = {"volume": 80, "due": 1, "outsourcing": outsourcing, "outsource_periods": 2}
    assert bool(plain_causes(make_problem(3, ONE, {"A": task}))) != fits


def test_a_goal_is_out_of_reach_when_there_is_too_little_work_to_learn_on():
    # All 20 hours of welding lead to 0.75.
    problem = make_problem(
        9, ONE, {"A": {"volume": 20}}, curves={"weld": LEARNING}, goals=[("W1", "weld", 0.8)]
    )
    (cause,) = plain_causes(problem)
    assert cause.suspects == (SkillGoal(0),)
    assert "no further than 0.75" in str(cause)


def test_transfer_can_bring_a_goal_within_reach():
    problem = make_problem(
        2,
        ONE,
        {"A": {"volume": 80, "skill": "cut"}},
        curves={"cut": [(0, 1)], "weld": LEARNING},
        transfers=[("cut", "weld", 0.5)],
        goals=[("W1", "weld", 1.0)],
    )
    assert not plain_causes(problem)


def test_nobody_is_qualified():
    problem = make_problem(2, ONE, {"A": {"volume": 40}}, qualifications={"cut": []})
    (cause,) = plain_causes(problem)
    assert "Nobody can do A" in str(cause)
    assert "qualified in cut" in str(cause)


def test_an_absence_is_suspected_only_where_it_matters():
    tasks = {"A": {"volume": 40, "due": 1}, "B": {"volume": 200, "due": 2}}
    causes = plain_causes(make_problem(9, ONE, tasks, absences=[("W1", 1, 1)]))
    assert {cause.suspects for cause in causes} == {(DueDate(0), Leave(0)), (DueDate(1),)}


def test_a_pin_before_the_task_can_start():
    tasks = {"A": {"volume": 80}, "B": {"volume": 40}}
    problem = make_problem(4, TWO, tasks, precedences=[("A", "B")], pins=[("W2", "B", 2, 3)])
    (cause,) = plain_causes(problem)
    assert cause.suspects == (Pinning(0),)
    assert "cannot start before period 3" in str(cause)


def test_more_work_than_the_qualified_have_periods_for():
    tasks = {"A": {"volume": 80, "due": 3}, "B": {"volume": 80, "due": 3}}
    problem = make_problem(5, TWO, tasks, qualifications={"cut": ["W2"]})
    calendar = Calendar(periods=5, hours_per_period=40, start=date(2027, 1, 4))
    (cause,) = plain_causes(problem, Wording(calendar=calendar))
    assert "4 weeks of work from week 1 (4\N{EN DASH}8 Jan) to week 3 (" in str(cause)
    assert "(W2) have 3" in str(cause)


@pytest.mark.parametrize("family", ["mixed", "paper", "planted", "rules"])
def test_a_case_that_has_a_plan_has_no_cause_even_with_its_dates_drawn_tight(family):
    for seed in range(5):
        problem, plan = generate(family, "s", seed)
        due = np.minimum(problem.tasks.due, plan.finish)
        assert not plain_causes(replace(problem, tasks=replace(problem.tasks, due=due)))


def test_the_exact_model_agrees_with_every_cause():
    problems = (random_problem(seed, rules=rules_for(seed)) for seed in range(60))
    refuted = [problem for problem in problems if plain_causes(problem)]
    assert len(refuted) >= 5
    assert all(solve_model(problem, seconds=60).infeasible for problem in refuted)


def weekly(slots, periods=4):
    return Wording(calendar=Calendar(periods, 40, start=date(2027, 1, 4), slots=slots))


@pytest.mark.parametrize(
    ("workers", "task", "more"),
    [
        (TWO, {"volume": 80, "max_workers": 2}, {}),
        ({"W1": {"overtime_hours": 8}}, {"volume": 48}, {}),
        (ONE, {"volume": 50}, {"pace": {("W1", "cut"): 1.25}}),
        (ONE, {"volume": 22.5}, {"slots": 2, "curves": {"weld": LEARNING}}),  # 10, then 12.5
    ],
)
def test_a_rule_that_adds_capacity_is_counted_to_the_hour(workers, task, more):
    volume = task["volume"]
    assert not plain_causes(make_problem(1, workers, {"A": task | {"volume": volume}}, **more))
    assert plain_causes(make_problem(1, workers, {"A": task | {"volume": volume + 1}}, **more))


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ((1, "SS"), "waits for the start of A, which at best starts in period 2, then for a lag"),
        ((0, "FF"), "may not finish before A, which at best starts in period 2 and ends in"),
        ((-1, "FS"), "ends in period 3, less a lead of 1 period"),
    ],
)
def test_overlapping_links_allow_period_3_and_no_earlier(link, words):
    def causes(due):
        tasks = {"A": {"volume": 80, "ready": 2}, "B": {"volume": 40, "due": due}}
        return plain_causes(make_problem(5, TWO, tasks, precedences=[("A", "B", *link)]))

    assert not causes(3)
    assert words in str(causes(2)[0])


def test_a_task_too_large_for_one_person_suggests_a_crew_in_days_not_slots():
    problem = make_problem(4, TWO, {"A": {"volume": 24, "due": 2}}, slots=5)
    assert str(plain_causes(problem, weekly(5))[0]) == (
        "A is due on Tue 5 Jan but cannot finish before Wed 6 Jan: it is ready on Mon 4 Jan, and "
        "its 24 hours take at least 3 days. It takes at least 2 people at once: see max_workers."
    )


def test_a_crew_that_is_not_there_together():
    task = {"volume": 80, "ready": 2, "due": 2, "min_workers": 3}
    problem = make_problem(4, TWO | {"W3": {}}, {"Footbridge": task}, absences=[("W3", 2, 2)])
    (cause,) = plain_causes(problem, weekly(1))
    assert "Footbridge needs 3 workers in cut at once, and 2 are there in week 2" in str(cause)


@pytest.mark.parametrize(
    ("task", "more", "words"),
    [
        ({"min_workers": 2}, {"qualifications": {"cut": ["W1"]}}, "only W1 is qualified in cut"),
        ({"needs": {"booth": 2}}, {"equipment": {"booth": 1}}, "2 of booth, and the count is 1"),
        ({}, {"supervised": [("W1", "cut"), ("W2", "cut")]}, "a supervisor, but there is none"),
        (
            {"max_workers": 2},
            {"supervised": [("W2", "cut")], "absences": [("W1", 1, 2)]},
            "a crew with a supervisor can do none of its 80 hours",
        ),
        (
            {"handover": False},
            {"absences": [("W1", 1, 1), ("W2", 2, 2)]},
            "one owner can do at most 40 of its 80 hours",
        ),
        ({}, {"team_goals": [("cut", 0.5, 3)]}, "of the regular staff only W1 and W2 may do it"),
        (
            {},
            {"team_goals": [("cut", 0.9, 2)], "pace": {("W2", "cut"): 0.8}},
            "2 workers must reach 0.9 in cut, but only W1 can",
        ),
    ],
)
def test_each_staffing_rule_has_its_cause(task, more, words):
    (cause,) = plain_causes(make_problem(2, TWO, {"A": {"volume": 80} | task}, **more))
    assert words in str(cause)


@pytest.mark.parametrize(("booths", "fits"), [(1, False), (2, True)])
def test_two_tasks_in_one_booth(booths, fits):
    task = {"volume": 80, "due": 3, "needs": {"booth": 1}}
    causes = plain_causes(make_problem(4, TWO, {"A": task, "B": task}, equipment={"booth": booths}))
    assert bool(causes) != fits
    assert all("4 periods of booth from period 1 to period 3" in str(cause) for cause in causes)


@pytest.mark.parametrize(("volume", "fits"), [(59, False), (60, True)])
def test_goals_share_the_work_that_there_is_to_learn_on(volume, fits):
    # W1 needs 40 hours for the own goal, and then counts for the team. One more needs 20.
    goals = {"goals": [("W1", "weld", 1.0)], "team_goals": [("weld", 0.75, 2)]}
    problem = make_problem(4, TWO, {"A": {"volume": volume}}, curves={"weld": LEARNING}, **goals)
    causes = plain_causes(problem)
    assert bool(causes) != fits
    assert all("60 hours of practice, but the tasks in weld hold 59" in str(c) for c in causes)


def test_an_early_goal_is_judged_before_the_skill_fades():
    def causes(due):
        more = {"experience": {("W1", "weld"): 80}, "half_lives": {"weld": 1}}
        tasks, goals = {"A": {"volume": 1, "ready": 4}}, [("W1", "weld", 1.0, due)]
        return plain_causes(
            make_problem(4, ONE, tasks, curves={"weld": LEARNING}, goals=goals, **more)
        )

    assert not causes(1)
    assert causes(2)


def test_with_slots_a_pin_passes_over_leave_even_if_that_is_cancelled():
    tasks = {"A": {"volume": 20, "ready": 2}}
    problem = make_problem(
        1, ONE, tasks, slots=2, pins=[("W1", "A", 1, 2)], absences=[("W1", 1, 1)]
    )
    assert not plain_causes(problem)
    assert not plain_causes(ease(problem, {Leave(0): range(0)}))


@pytest.mark.parametrize(("most", "hinted"), [(1, True), (2, False)])
def test_a_plan_that_buys_what_a_crew_could_do_gets_a_hint(most, hinted):
    task = {"volume": 80, "outsourcing": "whole", "outsource_cost": 900, "max_workers": most}
    problem, none = make_problem(1, TWO, {"A": task | {"outsource_periods": 1}}), np.zeros(0, int)
    bought = Plan(none, none, none, np.zeros(0), np.ones(1), np.ones(1, int))
    hints = crew_hints(problem, bought, Wording("$"))
    assert len(hints) == hinted
    assert all("$900" in hint.message and "at least 2" in hint.remedy for hint in hints)
