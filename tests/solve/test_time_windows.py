import pytest

from lpdc.solve.time_windows import best_final_efficiency, time_windows
from tests.problems import LEARNING, make_problem

ANN = {"ann": {}}


def test_dates_are_pushed_through_a_chain():
    # a takes 2 periods, then a lag of 1, then b takes 3 and is due in 8.
    tasks = {"a": {"volume": 80}, "b": {"volume": 120, "due": 8}}
    windows = time_windows(make_problem(9, ANN, tasks, precedences=[("a", "b", 1)]))
    assert windows.release.tolist() == [1, 4]
    assert windows.earliest_finish.tolist() == [2, 6]
    assert windows.latest_finish.tolist() == [4, 8]


@pytest.mark.parametrize(("kind", "finish"), [("no", 4), ("whole", 3), ("partial", 2)])
def test_a_supplier_shortens_a_task(kind, finish):
    # In two periods the staff do 1/2 of it and the supplier 2/3.
    tasks = {"a": {"volume": 160, "outsourcing": kind, "outsource_periods": 3}}
    assert time_windows(make_problem(6, ANN, tasks)).earliest_finish.tolist() == [finish]


@pytest.mark.parametrize(("volume", "impossible"), [(90, False), (90.1, True)])
def test_a_task_that_just_fits_is_not_ruled_out(volume, impossible):
    problem = make_problem(3, ANN, {"a": {"volume": volume}}, curves={"cut": LEARNING})
    assert time_windows(problem).impossible.tolist() == [impossible]


def test_transfer_is_limited_by_the_work_that_there_is():
    # Half of the 20 hours of cutting counts for welding: 0.5 + 10 / 80.
    problem = make_problem(
        5,
        ANN,
        {"a": {"volume": 20, "skill": "cut"}},
        curves={"cut": LEARNING, "weld": LEARNING},
        transfers=[("cut", "weld", 0.5)],
    )
    assert best_final_efficiency(problem)[0] == pytest.approx([0.75, 0.625])


@pytest.mark.parametrize(
    ("worker", "task", "options", "finish"),
    [
        ({}, {}, {}, 4),
        ({}, {"max_workers": 2}, {}, 2),
        ({"overtime_hours": 14}, {}, {}, 3),
        ({}, {}, {"pace": {("ann", "cut"): 2}}, 2),
        ({}, {}, {"slots": 2}, 8),
        ({}, {"min_workers": 2}, {"absences": [("bob", 1, 1)]}, 3),
        ({}, {"max_workers": 2}, {"absences": [("bob", 1, 1)], "supervised": [("ann", "cut")]}, 3),
        ({}, {"needs": {"booth": 2}}, {"equipment": {"booth": 1}}, 7),
    ],
)
def test_the_earliest_finish_follows_the_best_crew(worker, task, options, finish):
    problem = make_problem(6, {"ann": worker, "bob": {}}, {"a": {"volume": 160} | task}, **options)
    assert time_windows(problem).earliest_finish.tolist() == [finish]


@pytest.mark.parametrize(
    ("link", "release", "earliest", "latest"),
    [((1, "SS"), 2, 3, 6), ((1, "FF"), 1, 4, 5), ((-2, "FS"), 2, 3, 6)],
)
def test_linked_tasks_may_overlap(link, release, earliest, latest):
    # a takes 3 periods and b takes 2.
    tasks = {"a": {"volume": 120}, "b": {"volume": 80}}
    windows = time_windows(make_problem(6, ANN, tasks, precedences=[("a", "b", *link)]))
    assert (windows.release[1], windows.earliest_finish[1]) == (release, earliest)
    assert windows.latest_finish[0] == latest


def test_a_fading_skill_is_best_early():
    known = {"experience": {("ann", "cut"): 40}, "half_lives": {"cut": 1}}
    problem = make_problem(2, ANN, {}, curves={"cut": LEARNING}, **known)
    levels = [best_final_efficiency(problem, period).item() for period in (0, 1, None)]
    assert levels == [1, 0.75, 0.625]
