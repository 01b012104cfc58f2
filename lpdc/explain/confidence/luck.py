"""The few draws of luck that stand for all others in the search's forecast of delays."""

import numpy as np
from scipy.special import ndtri

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Floats
from lpdc.explain.risk.shop import LEAST_EFFICIENCY
from lpdc.explain.risk.variation import Variation
from lpdc.solve.search.layout import SAMPLES

_DRAWS_FOR_EACH = 32
_UNCORRELATING_PASSES = 4


def typical_overruns(
    problem: Problem, plan: Plan, variation: Variation, rng: np.random.Generator
) -> Floats:
    """Task x sample: the time that it takes over the time that is planned, in plans like this one.

    A search would exploit the accidents of so few random draws. So each task gets evenly spaced
    quantiles, in an order that is as unlike any other task's as possible.
    """
    drawn, skill = variation.overruns(problem, _DRAWS_FOR_EACH * SAMPLES, rng), problem.tasks.skill
    for fitted in set(variation.fitted) & set(problem.tasks.skill[plan.task].tolist()):
        drawn[:, skill == fitted] *= _slowness(problem, plan, variation, fitted, rng)[:, None]
    quantiles = np.sort(drawn, axis=0)[_DRAWS_FOR_EACH // 2 :: _DRAWS_FOR_EACH].T

    scores = rng.standard_normal(quantiles.shape)
    for _ in range(_UNCORRELATING_PASSES):
        left, _, right = np.linalg.svd(scores - scores.mean(1, keepdims=True), full_matrices=False)
        ranks = (left @ right).argsort(axis=1).argsort(axis=1)
        scores = ndtri((ranks + 0.5) / SAMPLES)
    return np.take_along_axis(quantiles, ranks, axis=1)


def _slowness(
    problem: Problem, plan: Plan, variation: Variation, skill: int, rng: np.random.Generator
) -> Floats:
    """By draw: the planned efficiency over the true one, of someone who does the skill's work."""
    fitted, rows = variation.fitted[skill], problem.tasks.skill[plan.task] == skill
    work = np.bincount(plan.worker[rows], plan.work[rows], len(problem.workers))
    midway = problem.effective_experience(problem.experience)[:, skill] + work / 2
    workers = rng.choice(len(work), _DRAWS_FOR_EACH * SAMPLES, p=work / work.sum())
    slowness = problem.skills.curves[skill].at(midway)[workers]
    for worker in np.unique(workers).tolist():
        curves = rng.integers(len(fitted.draws), size=np.count_nonzero(workers == worker))
        error, pace = fitted.draw_worker(problem.workers.names[worker], curves, rng)
        point = np.searchsorted(fitted.grid, midway[worker] + error).clip(1, len(fitted.grid) - 1)
        low, high = fitted.grid[point - 1], fitted.grid[point]
        share = ((midway[worker] + error - low) / (high - low)).clip(0, 1)
        level = (1 - share) * fitted.draws[curves, point - 1] + share * fitted.draws[curves, point]
        slowness[workers == worker] /= pace * level.clip(min=LEAST_EFFICIENCY)
    return slowness
