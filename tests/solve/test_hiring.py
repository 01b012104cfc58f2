import numpy as np

from benchmarks.cases import generate
from lpdc.domain import check_plan
from lpdc.solve import searching
from lpdc.solve.hiring import fewer, hires_of, hiring_only, may_hire_as, optional_hires
from tests.problems import make_problem
from tests.solve.test_searching import search

TEMP = {"temporary": True, "hire_cost": 50, "period_cost": 100}


def test_a_worker_who_is_promised_something_is_not_optional():
    workers = {"ann": {}, "free": TEMP, "pinned": TEMP, "taught": TEMP}
    workers["signed"] = TEMP | {"under_contract": True}
    rows = {"pins": [("pinned", "a", 1, 1)], "goals": [("taught", "cut", 1.0)]}
    problem = make_problem(2, workers, {"a": {"volume": 80}}, **rows)
    assert optional_hires(problem).tolist() == [False, True, False, False, False]
    allowed = hiring_only(problem, np.zeros(0, int)).qualified[:, 0]
    assert allowed.tolist() == [True, False, True, True, True]


def test_the_least_used_hire_goes_first():
    workers = {"long": TEMP, "short": TEMP, "unused": TEMP | {"hire_cost": 900}}
    tasks = {"a": {"volume": 80}, "b": {"volume": 40, "due": 1}}
    problem = make_problem(2, workers, tasks, absences=[("short", 2, 2)])
    plan = search(problem, 5_000).plan
    hires = hires_of(problem, plan)
    assert hires.tolist() == [1, 0]
    assert may_hire_as(hiring_only(problem, hires), plan)
    assert not may_hire_as(hiring_only(problem, fewer(hires)), plan)


def test_plans_with_fewer_hires_are_tried_and_valid_for_the_whole_case(monkeypatch):
    problem, runs, run_once = generate("mixed", "s", 1).problem, [], searching.run_once

    def recorded(chain, *arguments):
        runs.append((chain.problem, run_once(chain, *arguments), chain.best_objective))
        return runs[-1][1]

    monkeypatch.setattr(searching, "run_once", recorded)
    search(problem, 350_000)
    choices = {int(optional_hires(each).sum()) for each, *_ in runs}
    assert min(choices) < max(choices) == optional_hires(problem).sum()
    assert not any(check_plan(problem, plan) for _, plan, cost in runs if cost < np.inf)
