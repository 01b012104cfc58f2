import numpy as np
import pytest

from lpdc.domain import check_plan
from lpdc.explain.confidence.luck import typical_overruns
from lpdc.explain.risk import variation_of
from lpdc.explain.risk.best_chances import best_chances
from lpdc.explain.risk.replay import replay
from lpdc.schemas.settings.risk import RiskSettings
from lpdc.solve.budget import Budget
from lpdc.solve.search.caution import Caution
from lpdc.solve.search.chain import Chain
from lpdc.solve.search.layout import SAMPLES
from lpdc.solve.search.steering import QUENCH, SKETCHING
from tests.explain.risk.plans import plan_of
from tests.problems import make_problem
from tests.random_problems import random_problem, rules_for


def cautious_chain(problem, overruns):
    tasks = len(problem.tasks)
    caution = Caution(overruns, np.full(tasks, 0.1), np.zeros(tasks), 1e4, 1.0)
    return Chain(problem, [0], caution=caution)


@pytest.mark.parametrize("seed", range(25))
def test_a_cautious_search_keeps_the_rules_and_never_beats_the_best_chances(seed):
    problem = random_problem(seed, workers=4, tasks=7, periods=9, skills=3, rules=rules_for(seed))
    variation, rng = variation_of(problem, {}, RiskSettings()), np.random.default_rng(seed)
    chain = cautious_chain(problem, variation.overruns(problem, SAMPLES, rng).T)
    chain.restart()
    chain.anneal(SKETCHING, Budget(moves=3_000))
    chain.anneal(QUENCH, Budget(moves=1_000))
    plan = chain.plan()
    assert bool(check_plan(problem, plan)) == (chain.best_objective == float("inf"))
    if not check_plan(problem, plan):
        chances = replay(problem, plan, variation, 200, [seed]).task_chance
        assert (chances <= best_chances(problem, variation) + 0.1).all()


def test_the_forecast_agrees_with_the_replay_on_a_queue():
    tasks = {name: {"volume": 38, "due": due} for name, due in (("J", 1), ("K", 2), ("L", 3))}
    problem = make_problem(3, {"A": {}}, tasks)
    plan = plan_of(problem, [(0, step + 1, step, 38) for step in range(3)], [1, 2, 3])
    variation = variation_of(problem, {}, RiskSettings())
    overruns = typical_overruns(problem, plan, variation, np.random.default_rng(0))
    chain = cautious_chain(problem, overruns)
    chain.restart(plan)
    risk = 1 - replay(problem, plan, variation, 2000, [0]).task_chance
    assert risk.min() > 0.2
    assert chain.forecast.risk == pytest.approx(risk, abs=0.06)
