import threading

import numpy as np
import pytest

from lpdc.domain import Contract, Curve
from lpdc.explain.risk import assess_risk
from lpdc.learning import Fit, Uncertainty
from lpdc.schemas.risk_outputs import TABLES
from lpdc.schemas.settings.risk import RiskSettings
from lpdc.solve.result import SolveOptions
from lpdc.wording import Wording
from tests.explain.risk.plans import plan_of
from tests.problems import LEARNING, make_problem


def risk(problem, plan, noise=0.0, uncertainty=None, quantile=0.5, replays=4000, **hooks):
    fit = Fit({}, uncertainty=uncertainty or {}, quantile=quantile)
    settings = RiskSettings(noise=noise, replays=replays, estimate_error=0)
    tables = assess_risk(
        problem, plan, fit, settings, SolveOptions(iterations=2000, threads=1), **hooks
    )
    return {name: TABLES[name].validate(table) for name, table in tables.items()}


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


@pytest.mark.parametrize(("volume", "chance"), [(40, 0.48), (36, 0.841), (32, 0.987)])
def test_slack_buys_the_normal_chance(volume, chance):
    # A period yields 40 +- 4, so these volumes leave 0, 1 and 2 deviations of slack.
    # Output is near to lognormal, so its median is a little below its mean.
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


def test_a_team_goal_has_a_row_without_a_worker_and_slots_stay_out_of_periods():
    problem = make_problem(
        2,
        {"A": {}, "B": {}, "C": {}},
        {"J": {"volume": 10, "ready": 3, "due": 3}},
        curves={"cut": LEARNING},
        experience={("A", "cut"): 40, ("B", "cut"): 10},
        team_goals=[("cut", 0.7, 2)],
        slots=2,
    )
    tables = risk(problem, plan_of(problem, [(1, 3, 0, 10)], [3]))
    assert tables["goal_risk"].row(0)[:6] == (None, "cut", 0.7, 1, pytest.approx(0.75), 2)
    assert tables["task_risk"].select("due", "due_slot", "finish_p90").rows() == [(2, 1, 2)]
