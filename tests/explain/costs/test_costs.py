import math
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.cases import generate
from lpdc.calendar import Calendar
from lpdc.domain import Plan, check_plan
from lpdc.explain import price_constraints, unknown_names
from lpdc.explain.costs.jobs import JobResult, SearchJob, SolveJob
from lpdc.schemas.explain_outputs import TABLES
from lpdc.schemas.settings.costs import CostSettings
from lpdc.solve import Result, SolveOptions, solve
from lpdc.solve.result import WrongBound
from lpdc.wording import Wording
from tests.problems import LEARNING, make_problem
from tests.random_problems import random_problem, rules_for
from tests.reference_model import reference_optimum

OPTIONS = SolveOptions(iterations=2000, threads=1)
SLACK = 0.5  # of the reference model
BUYABLE = {"volume": 40, "outsourcing": "whole", "outsource_periods": 1}
# A and B both want period 1, and the cheaper is bought. Lifting either date saves that.
TWO_WANT_ONE_PERIOD = make_problem(
    3,
    {"W1": {}},
    {
        "A": BUYABLE | {"due": 1, "outsource_cost": 300},
        "B": BUYABLE | {"due": 1, "outsource_cost": 700},
        "C": {"volume": 40, "ready": 3},
    },
)
TRAINING = make_problem(
    2,
    {"W1": {}, "W2": {}},
    {"A": {"volume": 80, "outsourcing": "partial", "outsource_cost": 800}},
    curves={"weld": LEARNING},
    experience={("W1", "weld"): 40},
    goals=[("W2", "weld", 0.75)],
)


def priced(problem, result=None, settings=None, options=OPTIONS, **hooks):
    result = result or solve(problem, OPTIONS)
    costs = price_constraints(problem, result, options, settings or CostSettings(), **hooks)
    for name, table in costs.tables.items():
        TABLES[name].validate(table)
    assert not check_plan(problem, costs.result.plan)
    return costs


def by_name(costs):
    rows = costs.tables["constraint_costs"].iter_rows(named=True)
    return {row["task"] or row["worker"] or row["equipment"] or row["kind"]: row for row in rows}


def test_due_dates_do_not_add_up():
    rows = by_name(priced(TWO_WANT_ONE_PERIOD, say=Wording("$")))
    expected = {"A": 300, "B": 300, "C": 0, "all_due_dates": 300, "all_goals": 0}
    for column in ("cost", "cost_low", "cost_high"):
        assert {name: row[column] for name, row in rows.items()} == expected
    assert {row["status"] for row in rows.values()} == {"proven"}
    assert (
        rows["A"]["explanation"]
        == "A is no longer outsourced (\N{MINUS SIGN}$300); A ends in period 2."
    )


def test_a_goal_and_its_curve():
    # W1 could do all 80. W2 needs 20 for the goal, which takes a period: 20 are bought, at 10
    # each. For a lower goal W2 still needs that period, until the goal is today's 0.5.
    costs = priced(TRAINING)
    assert by_name(costs)["W2"]["cost"] == by_name(costs)["all_goals"]["cost"] == 200
    curve = costs.tables["constraint_curves"].select("efficiency", "saving")
    assert curve.rows() == [(0.69, 0), (0.62, 0), (0.56, 0), (0.5, 200)]


def test_the_curve_of_a_due_date_rises_period_by_period():
    # Each period that W1 gets is a quarter less to buy.
    task = {"volume": 160, "due": 1, "outsourcing": "partial", "outsource_cost": 400}
    problem = make_problem(6, {"W1": {}}, {"A": task | {"outsource_periods": 1}})
    curve = priced(problem).tables["constraint_curves"]
    assert curve.select("step", "due", "saving").rows() == [(1, 2, 100), (2, 3, 200), (3, 4, 300)]


def test_with_slots_a_curve_speaks_of_days_and_dates():
    # W1 does 8 of the 24 hours each day, and an hour costs 10.
    task = {"volume": 24, "due": 1, "outsourcing": "partial", "outsource_cost": 240}
    problem = make_problem(1, {"W1": {}}, {"A": task | {"outsource_periods": 0.2}}, slots=5)
    costs = priced(problem, say=Wording("$", Calendar(1, 40, start=date(2027, 1, 4), slots=5)))
    curve = costs.tables["constraint_curves"]
    assert curve.select("eased", "saving").rows() == [("1 day later", 80), ("2 days later", 160)]
    assert by_name(costs)["A"]["constraint"] == "A is due on Mon 4 Jan"
    assert by_name(costs)["A"]["explanation"].endswith("$160); A ends on Wed 6 Jan.")


def test_one_more_unit_of_equipment():
    # One booth serves one of three tasks. A second saves the 200, and not the 100 as well.
    prices = {"A": 100, "B": 200, "C": 300}
    tasks = {n: BUYABLE | {"outsource_cost": x, "needs": {"booth": 1}} for n, x in prices.items()}
    workers = {name: {} for name in ("W1", "W2", "W3")}
    rows = by_name(priced(make_problem(1, workers, tasks, equipment={"booth": 1, "crane": 1})))
    assert (rows["booth"]["cost"], rows["booth"]["status"]) == (200, "proven")
    assert rows["booth"]["explanation"].endswith("one more booth is in use for 1 period.")
    assert rows["crane"]["explanation"] == "Free: no plan could use one more."


def test_a_team_goal_and_the_saving_for_one_worker_fewer():
    # W1 could do all 120. Each novice who takes a period does 20 less, which are bought for 200.
    problem = make_problem(
        3,
        {"W1": {}, "W2": {}, "W3": {}},
        {"A": {"volume": 120, "outsourcing": "partial", "outsource_cost": 1200}},
        curves={"weld": LEARNING},
        experience={("W1", "weld"): 40},
        team_goals=[("weld", 0.75, 3)],
    )
    costs = priced(problem, settings=CostSettings(curves=1, learning=False))
    assert by_name(costs)["team_goal"]["cost"] == by_name(costs)["all_goals"]["cost"] == 400
    curve = costs.tables["constraint_curves"].select("eased", "workers", "saving")
    assert curve.rows() == [("1 worker fewer", 2, 200), ("2 workers fewer", 1, 400)]


def test_only_the_named_constraints_are_priced():
    rows = by_name(priced(TWO_WANT_ONE_PERIOD, settings=CostSettings(only=("b",))))
    assert {name: row["cost"] for name, row in rows.items()} == {"B": 300}
    (fault,) = unknown_names(TRAINING, ["w2", "weld", "A", "W1"])
    assert 'nothing to price for "W1"' in fault.message


def test_a_date_that_the_successors_imply_is_free_without_a_solve():
    tasks = {"A": {"volume": 40, "due": 2}, "B": BUYABLE | {"due": 3, "outsource_cost": 9}}
    problem = make_problem(5, {"W1": {}}, tasks, precedences=[("A", "B")])
    row = by_name(priced(problem, settings=CostSettings(time_limit=0)))["A"]
    assert row["explanation"] == "Free: the tasks that follow need A by period 2 anyway."


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_row_that_was_not_reached_does_not_read_0(interrupted):
    stop = threading.Event()
    if interrupted:
        stop.set()
    settings = CostSettings(time_limit=120 if interrupted else 0)
    row = by_name(priced(TWO_WANT_ONE_PERIOD, settings=settings, stop=stop))["A"]
    assert (row["status"], row["cost"]) == ("not_reached", None)
    assert (row["cost_low"], row["cost_high"]) == (0, 300)
    assert ("was stopped" if interrupted else "time ran out") in row["explanation"]


def test_a_poor_base_plan_is_improved_and_its_waste_is_not_blamed_on_constraints():
    problem, planted = generate("mixed", "xs", 1)
    waste = planted.cost(problem).objective
    settings = CostSettings(time_limit=5, curves=1, learning=False)
    costs = priced(problem, Result(planted, waste, 0.0), settings)
    assert costs.result.objective < waste
    table = costs.tables["constraint_costs"]
    assert table["cost"].max() <= costs.result.objective
    for group, kind in (("all_due_dates", "due_date"), ("all_goals", "goal")):
        assert by_name(costs)[group]["cost"] >= table.filter(kind=kind)["cost"].max()


def test_the_limits_hold_the_exact_cost_when_the_plan_is_poor_and_unproven():
    # Buying B for 700 is valid but wasteful; by hand, either date costs 300.
    rows = (np.zeros(2, int), np.array([1, 3]), np.array([0, 2]), np.full(2, 40.0))
    poor = Result(Plan(*rows, np.array([0.0, 1.0, 0.0]), np.array([1, 1, 3])), 700.0, 250.0)
    row = by_name(priced(TWO_WANT_ONE_PERIOD, poor))["A"]
    assert (row["cost_low"], row["cost"], row["cost_high"]) == (250, 300, 300)
    assert row["status"] == "estimate"


def test_costs_equal_those_of_separate_exact_solves():
    expensive = 0
    for problem in (random_problem(seed, rules=rules_for(seed)) for seed in range(30)):
        if not 1 < (base := reference_optimum(problem)) < math.inf:
            continue
        rows = by_name(priced(problem, settings=CostSettings(curves=0, learning=False)))
        for task, name in enumerate(problem.tasks.names):
            due = problem.tasks.due.copy()
            due[task] = max(due[task], problem.steps)
            exact = base - reference_optimum(
                replace(problem, tasks=replace(problem.tasks, due=due))
            )
            assert rows[name]["cost"] == pytest.approx(exact, abs=SLACK)
            assert rows[name]["cost_low"] - SLACK <= exact <= rows[name]["cost_high"] + SLACK
            expensive += exact > 1
    assert expensive >= 4


class FlakyCluster(ThreadPoolExecutor):
    """Sends every job through pickle, and loses the first two."""

    submitted = 0

    def submit(self, job, *arguments):
        self.submitted += 1
        job, arguments = pickle.loads(pickle.dumps((job, arguments)))
        return super().submit(self.lose if self.submitted <= 2 else job, *arguments)

    def lose(self, *arguments):
        raise ConnectionError("the worker is gone")


def test_jobs_can_be_sent_away_and_lost_ones_are_asked_again():
    with FlakyCluster(2) as cluster:
        rows = by_name(priced(TWO_WANT_ONE_PERIOD, executor=cluster, parallel_jobs=2))
    assert [(rows[name]["cost"], rows[name]["status"]) for name in "AB"] == [(300, "proven")] * 2


def test_a_row_says_what_failed(monkeypatch):
    def fail(job, stop):
        raise MemoryError("no room")

    monkeypatch.setattr(SearchJob, "__call__", fail)
    monkeypatch.setattr(SolveJob, "__call__", fail)
    costs = priced(TRAINING)
    for row in (by_name(costs)["W2"], costs.tables["learning_worth"].row(1, named=True)):
        assert row["status"] == "not_reached"
        assert "re-solve failed (MemoryError: no room)" in row["explanation"]


def test_an_executor_that_is_gone_does_not_cost_the_plan():
    with ThreadPoolExecutor(1) as closed:
        pass
    row = by_name(priced(TWO_WANT_ONE_PERIOD, executor=closed))["A"]
    assert "failed (RuntimeError" in row["explanation"]


def test_a_wrong_bound_proves_no_row(monkeypatch):
    monkeypatch.setattr(SearchJob, "__call__", lambda job, stop: JobResult(lower_bound=900))
    monkeypatch.setattr(SolveJob, "__call__", lambda job, stop: JobResult(lower_bound=900))
    with pytest.warns(WrongBound):
        row = by_name(priced(TWO_WANT_ONE_PERIOD, settings=CostSettings(time_limit=1)))["A"]
    assert (row["status"], row["cost_high"]) == ("no_saving_found", 300)
    assert row["explanation"] == "No saving was found, but up to 300 is not ruled out."


@pytest.mark.parametrize("threads", [1, 3, 8])
def test_pricing_by_moves_ends_though_no_solve_has_a_proof(threads, monkeypatch):
    solves = []

    def unproven(job, stop):
        solves.append(job)
        return JobResult(result=Result(job.start, job.start.cost(job.problem).objective, 0.0))

    monkeypatch.setattr(SolveJob, "__call__", unproven)
    # W1 has time for one task a period, so lifting a date saves 300 and still leaves 50.
    prices = {"A": 300, "B": 700, "C": 50}
    tasks = {name: BUYABLE | {"due": 1, "outsource_cost": cost} for name, cost in prices.items()}
    problem = make_problem(2, {"W1": {}}, tasks)
    row = by_name(priced(problem, options=replace(OPTIONS, threads=threads)))["A"]
    assert (row["cost"], row["status"]) == (300, "estimate")
    assert 0 < len(solves) < 30


@pytest.mark.parametrize("threads", [None, 3])
def test_pricing_by_moves_repeats_on_any_machine_and_with_any_time_limit(threads, monkeypatch):
    problem, planted = generate("mixed", "xs", 1)
    result = Result(planted, planted.cost(problem).objective, 0.0)
    settings = CostSettings(time_limit=1, curves=1, learning=False)
    tables = []
    for cores, time_limit in ((1, 60), (16, 0)):
        monkeypatch.setattr("lpdc.explain.costs.runner.core_count", lambda cores=cores: cores)
        options = replace(OPTIONS, threads=threads, time_limit=time_limit)
        costs = priced(problem, result, settings, options, parallel_jobs=cores)
        tables.append(costs.tables["constraint_costs"])
    assert tables[0].equals(tables[1])
    assert tables[0]["status"].is_in(["estimate", "no_saving_found"]).any()


def test_none_prices_nothing():
    costs = priced(TWO_WANT_ONE_PERIOD, settings=CostSettings(price="none"))
    assert all(table.is_empty() and table.columns for table in costs.tables.values())


def test_what_learning_and_transfer_are_worth():
    # With 20 carried over from cutting W1 does 30 + 40 + 40 of the 120, at 10 each for the rest.
    # Staying at today's 0.75 gives 90, and learning from 0.5 gives 20 + 30 + 40 too.
    task = {"volume": 120, "outsourcing": "partial", "outsource_cost": 1200}
    problem = make_problem(
        3,
        {"W1": {}},
        {"A": task},
        curves={"weld": LEARNING, "cut": [(0, 1)]},
        experience={("W1", "cut"): 40},
        transfers=[("cut", "weld", 0.5)],
    )
    worth = priced(problem).tables["learning_worth"]
    assert worth["assumption"].to_list() == ["as_planned", "no_learning", "no_transfer"]
    assert worth["cost"].to_list() == pytest.approx([100, 300, 300], abs=0.01)


def test_a_goal_that_is_dropped_does_not_make_learning_look_costly():
    # The goal costs 200, as above. W1 has nothing left to learn, so learning saves nothing.
    row = priced(TRAINING).tables["learning_worth"].row(1, named=True)
    assert (row["cost"], row["extra_cost"]) == (0, 0)
    assert "miss 1 goal" in row["explanation"]


def test_a_case_that_needs_learning_says_so():
    problem = make_problem(3, {"W1": {}}, {"A": {"volume": 90}}, curves={"weld": LEARNING})
    row = priced(problem).tables["learning_worth"].row(1, named=True)
    assert (row["status"], row["cost"]) == ("infeasible", None)
    assert row["explanation"].startswith(
        "If people did not improve with practice, the case could not be met. A is due"
    )
