"""Re-solves as jobs that can be pickled and sent to another machine."""

import threading
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import TOLERANCE
from lpdc.explain.constraints import Constraint, Easing, ease, goal_levels, team_levels
from lpdc.explain.costs.changes import Change
from lpdc.explain.costs.neighbourhoods import draw_neighbourhood, focus
from lpdc.solve import Result, SolveOptions, improve, solve
from lpdc.solve.local.subproblem import Subproblem

_COLD = 0.05
_PUT_BACK = 0.35  # of a search job's effort, for each of the two ways to put a constraint back
_GAIN = 1e-7  # of the cost; less is rounding


class JobResult(NamedTuple):
    plans: tuple[Plan, ...] = ()
    lower_bound: float = 0.0  # for the problem that the job was about
    result: Result | None = None
    failure: str = ""  # the error with which the job ended
    effort: float = 1.0  # as a multiple of what it was granted
    confirms: bool = False  # from another start, it reached just the best objective known


class Method(NamedTuple):
    workers: int | None  # how many are planned again; None for all
    heat: float  # how far the search strays from its start

    @property
    def is_cold(self) -> bool:
        return self.heat < 0.2


@dataclass(frozen=True)
class SearchJob:
    """Plan again around a lifted constraint, then put it back and see what saving survives."""

    problem: Problem
    easing: Easing
    constraint: Constraint | None  # the centre; None for anywhere
    start: Plan
    method: Method
    options: SolveOptions
    to_beat: float  # the objective of the best plan known under the easing
    to_put_back: tuple[Change, ...] = ()  # in `start`, but not allowed: only repair it
    repairs: bool = True  # whether to put the constraint back after a saving

    def __call__(self, stop: threading.Event | None) -> JobResult:
        eased = ease(self.problem, self.easing) if self.easing else self.problem
        found = self._search(eased, self.start, self.method, 1.0, stop)
        if found is None:
            return JobResult()
        objective = found.cost(eased).objective
        rounding = _GAIN * objective
        if not self.to_put_back and objective >= self.start.cost(eased).objective - rounding:
            return JobResult()
        if objective >= self.to_beat - rounding:
            return JobResult((found,), confirms=objective <= self.to_beat + rounding)
        only_lifts = self.to_put_back or not (self.easing and self.repairs)
        if only_lifts or not _needs_easing(self.problem, found):
            return JobResult((found,))
        if self.constraint is None and self.method.workers is not None:
            return JobResult((found,))  # it misses constraints outside its neighbourhood too
        # A cold repair keeps whatever else the search has gained; a warm one can rearrange more.
        methods = (self.method._replace(heat=heat) for heat in (_COLD, self.method.heat))
        repairs = (self._search(self.problem, found, how, _PUT_BACK, stop) for how in methods)
        return JobResult((*filter(None, repairs), found), effort=1 + 2 * _PUT_BACK)

    def _search(
        self, problem: Problem, start: Plan, how: Method, share: float, stop: threading.Event | None
    ) -> Plan | None:
        options, (tasks, workers) = self.options, focus(self.problem, self.constraint)
        local = None
        if how.workers is not None:
            rng = np.random.default_rng(options.seed)  # so that a repair has the same neighbourhood
            free = draw_neighbourhood(
                self.problem, self.start, self.constraint, how.workers, rng, self.to_put_back
            )
            free.tasks[start.task[free.workers[start.worker]]] = True
            local = Subproblem(problem, start, free)
            # A cold search changes little, so it had better begin at the constraint.
            tasks, workers = local.pieces_of(tasks if how.is_cold else []), []
            problem, start = local.problem, local.start
        moves = None if options.iterations is None else round(share * options.iterations)
        plan = improve(
            problem,
            start,
            seconds=share * options.time_limit if moves is None else None,
            iterations=moves,
            seed=options.seed,
            tasks=tasks,
            workers=workers,
            heat=how.heat,
            stop=stop,
        )
        return local.merged(plan) if local and plan else plan


def _needs_easing(problem: Problem, plan: Plan) -> bool:
    """Much quicker than the rule checker, which sees the plan later."""
    goals = zip(goal_levels(problem, plan), problem.goals, strict=True)
    teams = zip(team_levels(problem, plan), problem.team_goals, strict=True)
    return bool(
        (plan.finish > problem.tasks.due).any()
        or any(level < goal.efficiency - TOLERANCE for level, goal in goals)
        or any(level < goal.workers for level, goal in teams)
        or (plan.equipment_in_use(problem) > problem.equipment.count[:, None]).any()
    )


@dataclass(frozen=True)
class SolveJob:
    """The whole engine, which ends early once it has a proof."""

    problem: Problem
    start: Plan
    options: SolveOptions

    def __call__(self, stop: threading.Event | None) -> JobResult:
        result = solve(self.problem, self.options, start=self.start, stop=stop)
        return JobResult(() if result.plan is None else (result.plan,), result.lower_bound, result)
