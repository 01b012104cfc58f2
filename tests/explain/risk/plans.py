import numpy as np

from lpdc.domain import Plan, check_plan


def plan_of(problem, rows, finish, shares=None, contracts=(), overtime=()):
    """`rows` are (worker, step, task, work), by index."""
    columns = np.array(rows, dtype=float).reshape(-1, 4).T
    shares, overtime = np.array(shares or [0.0] * len(finish)), np.array(overtime, float)
    plan = Plan(*columns[:3].astype(int), columns[3], shares, np.array(finish), contracts, overtime)
    assert check_plan(problem, plan) == []
    return plan
