from importlib.util import find_spec

import pytest

from benchmarks.engine import Instance, measure
from benchmarks.engine_results import Run, halves, plot, table
from tests.problems import LEARNING, make_problem

SUPPLIER = {"outsourcing": "partial", "outsource_cost": 1000, "outsource_periods": 1}
# A novice does 20, 30 and 40 of the 100 hours, so a tenth is bought.
PROBLEM = make_problem(3, {"W": {}}, {"A": {"volume": 100} | SUPPLIER}, curves={"cut": LEARNING})


@pytest.mark.parametrize("solver", ["highs", "cp-sat"] if find_spec("ortools") else ["highs"])
def test_a_run_is_measured_in_a_process_of_its_own(solver):
    run = measure(solver, Instance("tiny", 1, PROBLEM), time_limit=60, most_bytes=4e9)
    assert (run.outcome, run.cost) == ("optimal", pytest.approx(100, rel=0.01))
    assert run.megabytes > 1
    assert run.steps[-1] == (run.seconds, run.cost)


@pytest.mark.skipif(not find_spec("ortools"), reason="OR-Tools is for benchmarks only")
def test_the_interval_model_gives_a_valid_plan():
    # One worker must do a task unbroken, so the regular does b and the temporary worker a.
    temp = {"temporary": True, "hire_cost": 50, "period_cost": 100}
    tasks = {"a": {"volume": 50, "due": 2}, "b": {"volume": 90}}
    problem = make_problem(3, {"W": {}, "T": temp}, tasks, curves={"cut": LEARNING})
    run = measure("cp-sat-intervals", Instance("tiny", 1, problem), time_limit=60, most_bytes=4e9)
    assert (run.outcome, run.cost) == ("feasible", 250)


def test_a_run_that_takes_too_much_memory_is_ended():
    run = measure("highs", Instance("tiny", 1, PROBLEM), time_limit=60, most_bytes=1)
    assert (run.outcome, run.cost) == ("out of memory", None)


def test_costs_are_set_against_the_best_plan_for_the_same_seed():
    runs = [
        Run("c", 1, "lpdc", 9, 50, "optimal", 2, 100, 100, ((0.5, 150), (2, 100))),
        Run("c", 2, "lpdc", 9, 70, "feasible", 9, 200, 160, ((1.5, 200),)),
        Run("c", 1, "scip", 9, 80, "feasible", 9, 125, 10, ((4, 125),)),
        Run("c", 2, "scip", 9, 90, "unknown", 9, None, 30),
    ]
    assert table(runs).splitlines()[2:] == [
        "| c | lpdc | 9 | 2 of 2 | 1 | 150 | 0.0% | 130 | 1.00 | 9.0 | 70 |",
        "| c | scip | 9 | 1 of 2 | 0 | 125 | 25.0% | 20 | 4.00 | 9.0 | 90 |",
    ]
    assert [point["excess"] for point in plot(runs).to_dict()["data"]["values"]] == [
        0.5,
        0,
        0,
        0.25,
    ]


def test_each_half_of_the_engine_is_credited_with_what_it_gave():
    runs = [
        Run("c", 1, "lpdc", 9, 50, cost=90, bound=90, searched_cost=100, relaxed_bound=72),
        Run("c", 2, "lpdc", 9, 50, cost=200, bound=120, searched_cost=200, relaxed_bound=120),
        Run("c", 1, "scip", 9, 80, cost=125, bound=10),
    ]
    assert halves(runs).splitlines()[2:] == ["| c | 1 of 2 | 10.00% | 70.0% | 80.0% |"]
