"""One of a series of solves that share a budget."""

import threading

from lpdc.domain import Plan, Problem
from lpdc.solve import Result, SolveOptions, Status, solve
from lpdc.solve.budget import Budget

PROVEN = (Status.OPTIMAL, Status.INFEASIBLE)


class Solves:
    def __init__(self, seconds: float, options: SolveOptions, stop: threading.Event | None) -> None:
        self.budget, self._stop = Budget.for_solves(seconds, options, stop), stop

    def solve(self, problem: Problem, seconds: float, start: Plan | None) -> Result:
        if not self.budget.left:
            return Result(None, None, 0.0)
        options = self.budget.grant(seconds)
        result = solve(problem, options, start=start, stop=self._stop)
        if result.status in PROVEN:
            self.budget.refund(options)
        return result
