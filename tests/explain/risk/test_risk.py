import threading
from dataclasses import replace

import numpy as np
import pytest

from lpdc.domain import Contract, Curve, Goal, Plan, check_plan
from lpdc.explain.risk import assess_risk
from lpdc.learning import Fit, Uncertainty
from lpdc.schemas.learning_outputs import RISK_TABLES
from lpdc.schemas.settings.learning import RiskSettings
from lpdc.solve.result import SolveOptions
from lpdc.wording import Wording
from tests.problems import LEARNING, make_problem


def plan_of(problem, rows, finish, shares=None, contracts=()):
    """`rows` are (worker, period, task, work), by index."""
    columns = np.array(rows, dtype=float).reshape(-1, 4).T
    shares = np.array(shares or [0.0] * len(finish))
    plan = Plan(*columns[:3].astype(int), columns[3], shares, np.array(finish), contracts)
    assert check_plan(problem, plan) == []
    return plan


def risk(problem, plan, noise=0.0, uncertainty=None, quantile=0.5, replays=4000, **hooks):
    fit = Fit({}, uncertainty=uncertainty or {}, quantile=quantile)
    settings = RiskSettings(noise=noise, replays=replays)
    tables = assess_risk(
        problem, plan, fit, settings, SolveOptions(iterations=2000, threads=1), **hooks
    )
    return {name: model.validate(tables[name]) for name, model in RISK_TABLES.items()}


def flat_at(*levels, best=1.0, noise=0.0):
    """The skill's true curve is flat at one of these levels."""
    draws = np.repeat(np.array(levels)[:, None], 2, axis=1)
    return {"cut": Uncertainty(Curve.flat(best), np.array([0.0, 1.0]), draws, noise, 8.0)}


def test_without_noise_the_replay_is_the_plan():
    # A leaves 20 of J for B, who needs them for the goal; K follows after a lag, at a supplier.
    problem = make_problem(
        5,
        {"A": {}, "B": {}},
        {"J": {"volume": 50}, "K": {"volume": 80, "outsourcing": "whole"}},
        curves={"cut": LEARNING},
        experience={("A", "cut"): 40},
        precedences=[("J", "K", 1)],
        goals=[("B", "cut", 0.75)],
    )
    tables = risk(problem, plan_of(problem, [(0, 1, 0, 30), (1, 2, 0, 20)], [2, 5], [0.0, 1.0]))
    assert tables["task_risk"].select("chance", "finish_p90").rows() == [(1, 2), (1, 5)]
    assert tables["goal_risk"].select("chance", "efficiency_p10").rows() == [(1, 0.75)]


@pytest.mark.parametrize(("volume", "chance"), [(40, 0.5), (36, 0.841), (32, 0.977)])
def test_slack_buys_the_normal_chance(volume, chance):
    # A period yields 40 +- 4, so these volumes leave 0, 1 and 2 deviations of slack.
    problem = make_problem(2, {"A": {}}, {"J": {"volume": volume, "due": 1}})
    tables = risk(problem, plan_of(problem, [(0, 1, 0, volume)], [1]), noise=0.1)
    assert tables["task_risk"]["chance"][0] == pytest.approx(chance, abs=0.02)
    assert "assumed to vary by 10%" in tables["risk_summary"]["message"][0]


def test_measured_noise_averages_out_over_a_period():
    # Five records of 8 hours at 22.4% each vary by 10% together.
    problem = make_problem(2, {"A": {}}, {"J": {"volume": 36, "due": 1}})
    plan = plan_of(problem, [(0, 1, 0, 36)], [1])
    tables = risk(problem, plan, noise=0.9, uncertainty=flat_at(1.0, noise=0.1 * 5**0.5))
    assert tables["task_risk"]["chance"][0] == pytest.approx(0.841, abs=0.02)


def test_an_overrun_delays_the_successor_but_costs_the_worker_only_its_hours():
    # At 0.9, J runs 4 hours into period 2. K waits for it; A's L still fits into the period.
    tasks = {
        "J": {"volume": 40, "due": 1},
        "K": {"volume": 10, "due": 2},
        "L": {"volume": 30, "due": 2},
    }
    problem = make_problem(3, {"A": {}, "B": {}}, tasks, precedences=[("J", "K")])
    plan = plan_of(problem, [(0, 1, 0, 40), (1, 2, 1, 10), (0, 2, 2, 30)], [1, 2, 2])
    table = risk(problem, plan, uncertainty=flat_at(0.9, 1, 1, 1))["task_risk"]
    assert table["chance"].to_list() == pytest.approx([0.75, 0.75, 1], abs=0.02)
    assert table["finish_p90"].to_list() == [2, 3, 2]


def test_work_left_at_the_horizon_has_no_finish():
    problem = make_problem(1, {"A": {}}, {"J": {"volume": 40}})
    tables = risk(problem, plan_of(problem, [(0, 1, 0, 40)], [1]), uncertainty=flat_at(0.9))
    assert tables["task_risk"].select("chance", "finish_p90").rows() == [(0, None)]


def test_transfer_counts_toward_a_goal_up_to_its_cap():
    # Half of 40 hours would give 0.75; the cap of 8 gives 0.6.
    problem = make_problem(
        1,
        {"A": {}},
        {"J": {"volume": 40}},
        curves={"cut": [(0, 1)], "weld": LEARNING},
        transfers=[("cut", "weld", 0.5)],
        caps={"weld": 8},
        goals=[("A", "weld", 0.6)],
    )
    goals = risk(problem, plan_of(problem, [(0, 1, 0, 40)], [1]))["goal_risk"]
    assert goals.select("chance", "efficiency_p10").row(0) == pytest.approx((1, 0.6))


def test_the_price_of_caution_is_the_hire_that_the_best_estimate_spares():
    # At 0.9, A does 36 of the 40 and needs the temp for the rest; at 1 A does it alone.
    workers = {"A": {}, "T": {"temporary": True, "hire_cost": 100, "period_cost": 50}}
    problem = make_problem(
        2, workers, {"J": {"volume": 40}}, curves={"cut": [(0, 0.9)]}, absences=[("A", 2, 2)]
    )
    plan = plan_of(problem, [(0, 1, 0, 36), (1, 2, 0, 4)], [2], contracts=(Contract(1, 2, 2),))
    stop = threading.Event()
    given = {"uncertainty": flat_at(0.9, 1), "quantile": 0.1, "stop": stop, "say": Wording("$")}
    summary = risk(problem, plan, **given)["risk_summary"]
    assert summary["price_of_caution"][0] == 150
    assert "an estimated $150." in summary["message"][0]
    stop.set()
    summary = risk(problem, plan, **given)["risk_summary"]
    assert summary["price_of_caution"][0] is None
    assert "was stopped" in summary["message"][0]


def test_no_replays_give_empty_tables():
    problem = make_problem(1, {"A": {}}, {"J": {"volume": 40}})
    tables = risk(problem, plan_of(problem, [(0, 1, 0, 40)], [1]), replays=0)
    assert all(table.is_empty() for table in tables.values())


def test_a_plan_with_nothing_left_to_do_has_no_risk():
    problem = make_problem(1, {"A": {}}, {})
    assert risk(problem, plan_of(problem, [], []))["risk_summary"]["expected_late_tasks"][0] == 0


def test_a_goal_with_a_date_is_judged_on_that_date():
    # The 20 +- 2 hours of period 1 give 0.75 half the time; those of period 2 come too late.
    problem = make_problem(2, {"A": {}}, {"J": {"volume": 50}}, curves={"cut": LEARNING})
    problem = replace(problem, goals=(Goal(0, 0, 0.75, due=1),))
    plan = plan_of(problem, [(0, 1, 0, 20), (0, 2, 0, 30)], [2])
    assert risk(problem, plan, noise=0.1)["goal_risk"]["chance"][0] == pytest.approx(0.5, abs=0.03)
