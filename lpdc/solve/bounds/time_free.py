"""A bound without time: each worker's hours against each skill's volume, at one price a skill.

It needs only worker x skill arrays, so it serves at any size.
"""

from itertools import pairwise

import numpy as np

from lpdc.domain import Outsourcing, Problem
from lpdc.domain.arrays import Floats
from lpdc.domain.curve import effective_experience
from lpdc.domain.plan import periods_late
from lpdc.solve.bounds.best_bound import BestBound
from lpdc.solve.budget import Budget
from lpdc.solve.time_windows import (
    SLACK,
    CurveTable,
    skills_with_work,
    staff_volume,
    transfer_shares,
)

ROUNDS = 300
SLICES = 24  # of the work whose hours are added up


class _Lagrangian:
    """Tasks buy standard hours at the skill's price, or are outsourced; workers sell theirs."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.tasks, workers = problem.tasks, problem.workers
        has_work = skills_with_work(problem, self.tasks.ready, problem.deadline).any(axis=0)
        shifts = np.array([problem.hours, problem.overtime]) * has_work
        self.hours = shifts.sum(axis=2)  # usual and overtime, then by worker
        self.pay = np.array([workers.hourly_cost, workers.overtime_cost])
        self.efficiency = _best_average_efficiency(problem, self.hours.sum(axis=0), budget)
        # A part of either kind of hours costs at least that part of these wages.
        periods = self.hours / np.maximum(shifts.max(axis=2) * problem.slots, SLACK)
        periods = np.where(self.hours[1] > 0, periods.min(axis=0), periods[0])
        self.wages = workers.temporary * (workers.hire_cost + workers.period_cost * periods)
        self.volume = self.tasks.volume * ~self.tasks.must_outsource
        may_buy = self.tasks.outsourcing != Outsourcing.NO
        self.ceiling = np.where(may_buy, self.tasks.outsource_cost / self.tasks.volume, np.inf)
        overdue = periods_late(problem, np.maximum(self.tasks.ready, self.tasks.earliest_finish))
        late_cost = np.nan_to_num(self.tasks.late_cost, posinf=0) @ overdue
        self.sunk = late_cost + self.tasks.outsource_cost @ self.tasks.must_outsource

    def typical_price(self) -> float:
        hourly = self.pay + self.wages / np.maximum(self.hours[0], SLACK)
        wages = hourly / np.maximum(self.efficiency.max(axis=1), SLACK)
        prices = np.concatenate([self.ceiling, wages[(self.hours > 0) & (wages < 1 / SLACK)]])
        prices = prices[(prices > 0) & np.isfinite(prices)]
        return float(np.median(prices)) if len(prices) else 0.0

    def at(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and each skill's demand less its supply."""
        price = prices[self.tasks.skill]
        paid = np.minimum(price, self.ceiling) @ self.volume
        demand = np.bincount(self.tasks.skill, self.volume * (price < self.ceiling), len(prices))
        skill = (self.efficiency * prices).argmax(axis=1)
        efficiency = self.efficiency[np.arange(len(skill)), skill]
        margin = efficiency * prices[skill] - self.pay
        hours = self.hours * (margin >= 0)
        profit = (hours * margin).sum(axis=0) - self.wages
        supply = np.bincount(skill, efficiency * hours.sum(axis=0) * (profit >= 0), len(prices))
        bound = self.sunk + paid - np.maximum(profit, 0).sum()
        return float(bound), np.subtract(demand, supply, dtype=float)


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

    Transfer is taken to come first, learning to act at once and nothing to fade. Less work
    averages no higher.
    """
    curves, shares = CurveTable(problem), transfer_shares(problem)
    skill = np.arange(len(problem.skills))
    most_work = (hours * problem.pace.max(axis=1))[:, None]
    moved = problem.experience @ shares.T + most_work * shares.max(axis=1).toarray()
    start = effective_experience(problem.experience, moved, problem.skills.transfer_cap)
    work = np.minimum(staff_volume(problem), hours[:, None] * problem.pace)
    time_taken = np.zeros_like(start)  # for a standard hour
    for done, next_done in pairwise(np.linspace(0, 1, SLICES + 1) ** 2):
        if budget.spent:
            time_taken += 1 - done
            break
        time_taken += (next_done - done) / curves.at(skill, start + work * next_done)
    return problem.qualified * problem.pace / time_taken
