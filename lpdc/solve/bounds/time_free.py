"""A bound without time: each worker's hours against each skill's volume, at one price a skill.

It needs only worker x skill arrays, so it serves at any size.
"""

from itertools import pairwise

import numpy as np

from lpdc.domain import Outsourcing, Problem
from lpdc.domain.arrays import Floats
from lpdc.domain.curve import effective_experience
from lpdc.solve.bounds.best_bound import BestBound
from lpdc.solve.budget import Budget
from lpdc.solve.time_windows import SLACK, CurveTable, open_steps, staff_volume, transfer_shares

ROUNDS = 300
SLICES = 24  # of the work whose hours are added up


class _Lagrangian:
    """Tasks buy standard hours at the skill's price, or are outsourced; workers sell theirs."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.tasks, workers = problem.tasks, problem.workers
        has_work = open_steps(problem, self.tasks.ready, problem.deadline).any(axis=0)
        hours = (problem.hours * has_work).sum(axis=1)
        self.output = _best_average_efficiency(problem, hours, budget) * hours[:, None]
        # A part of these hours costs at least that part of these wages.
        periods = hours / np.maximum(problem.hours.max(axis=1), SLACK)
        self.wages = workers.temporary * (workers.hire_cost + workers.period_cost * periods)
        self.volume = self.tasks.volume * ~self.tasks.must_outsource
        may_buy = self.tasks.outsourcing != Outsourcing.NO
        self.ceiling = np.where(may_buy, self.tasks.outsource_cost / self.tasks.volume, np.inf)
        overdue = np.maximum(self.tasks.ready, self.tasks.earliest_finish) - self.tasks.due
        late_cost = np.nan_to_num(self.tasks.late_cost, posinf=0) @ np.maximum(overdue, 0)
        self.sunk = late_cost + self.tasks.outsource_cost @ self.tasks.must_outsource

    def typical_price(self) -> float:
        wages = self.wages / np.maximum(self.output.max(axis=1), SLACK)
        prices = np.concatenate([self.ceiling, wages])
        prices = prices[(prices > 0) & np.isfinite(prices)]
        return float(np.median(prices)) if len(prices) else 0.0

    def at(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and each skill's demand less its supply."""
        price = prices[self.tasks.skill]
        paid = np.minimum(price, self.ceiling) @ self.volume
        demand = np.bincount(self.tasks.skill, self.volume * (price < self.ceiling), len(prices))
        skill = (self.output * prices).argmax(axis=1)
        output = self.output[np.arange(len(skill)), skill]
        profit = output * prices[skill] - self.wages
        supply = np.bincount(skill, output * (profit >= 0), len(prices))
        return float(self.sunk + paid - np.maximum(profit, 0).sum()), np.subtract(
            demand, supply, dtype=float
        )


def prove_time_free(problem: Problem, budget: Budget, best: BestBound) -> None:
    """Try one price for all skills, then let each follow its excess demand in shrinking steps."""
    lagrangian, skills = _Lagrangian(problem, budget), len(problem.skills)
    typical = lagrangian.typical_price()
    levels = [np.full(skills, level) for level in typical * np.linspace(0, 2, 17)]
    prices = max(levels, key=lambda prices: lagrangian.at(prices)[0])
    excess, spread = np.zeros(skills), np.maximum(staff_volume(problem), SLACK) / 4
    for step in typical * np.geomspace(0.05, 0.0005, ROUNDS):
        bound, now = lagrangian.at(prices)
        best.raise_to(bound * (1 - SLACK))
        if budget.spent:
            return
        excess += (now - excess) / 4
        prices = np.maximum(prices + step * np.clip(excess / spread, -2, 1), 0)


def _best_average_efficiency(problem: Problem, hours: Floats, budget: Budget) -> Floats:
    """Worker x skill: standard hours for a clock hour, over as much work as there can be.

    Transfer is taken to come first and learning to act at once. Less work averages no higher.
    """
    curves, shares = CurveTable(problem), transfer_shares(problem)
    skill = np.arange(len(problem.skills))
    moved = problem.experience @ shares.T + hours[:, None] * shares.max(axis=1).toarray()
    start = effective_experience(problem.experience, moved, problem.skills.transfer_cap)
    work = np.minimum(staff_volume(problem), hours[:, None])
    time_taken = np.zeros_like(start)  # for a standard hour
    for done, next_done in pairwise(np.linspace(0, 1, SLICES + 1) ** 2):
        if budget.spent:
            time_taken += 1 - done
            break
        time_taken += (next_done - done) / curves.at(skill, start + work * next_done)
    return problem.qualified / time_taken
