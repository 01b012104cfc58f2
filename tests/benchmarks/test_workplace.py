import numpy as np
import pytest

from benchmarks.workplace import Workplace
from lpdc.explain.risk import variation_of
from lpdc.explain.risk.replay import replay
from lpdc.schemas.settings.risk import RiskSettings
from tests.explain.risk.plans import plan_of
from tests.problems import make_problem


def test_the_workplace_and_the_replay_agree_on_a_chain_that_ends_with_a_supplier():
    tasks = {
        "Cut": {"volume": 38},
        "Weld": {"volume": 34},
        "Paint": {"volume": 40, "outsourcing": "whole", "outsource_cost": 700},
    }
    links = [("Cut", "Weld"), ("Weld", "Paint")]
    problem = make_problem(3, {"Ana": {}, "Ben": {}}, tasks, precedences=links)
    plan = plan_of(problem, [(0, 1, 0, 38), (1, 2, 1, 34)], [1, 2, 3], shares=[0, 0, 1])
    shops = [Workplace(problem, seed, 0.1 * 5**0.5) for seed in range(150)]
    for shop in shops:
        shop.follow(problem, plan)
    given = replay(problem, plan, variation_of(problem, {}, RiskSettings()), 2000, [0]).task_chance
    assert 0.8 < given[2] < 0.9
    assert np.mean([shop.finish["Paint"] <= 3 for shop in shops]) == pytest.approx(
        given[2], abs=0.08
    )
    assert {shop.spent for shop in shops} == {700}
