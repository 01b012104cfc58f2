"""Solves from the previous plan, holding its near term and giving way where it must."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lpdc.domain import UNPLANNED, Fault, Pin, Plan, Problem
from lpdc.ingest import Calendar
from lpdc.replan.previous import frozen_pins, period_price
from lpdc.replan.situation import Situation
from lpdc.replan.soft_constraints import deterrent, kept_pins, lenient_problems, restated
from lpdc.solve import compile_engine, improve, solve
from lpdc.solve.result import OPTIMALITY_GAP, Progress, Result, SolveOptions, relative_gap

# Shares of the budget that is left:
TRIAL_SHARE = 0.1  # to find out whether a problem has a plan
STEERED_SHARE = 0.65  # for the main solve, where prices that nobody pays steer it
UNSTEERED_SHARE = 0.7  # for a solve without them; the rest brings its plan near the previous one

MENDING_SECONDS, POLISHING_SECONDS = 0.001, 0.05
HEAT = 0.2
NOTABLE_SAVING = 0.02

OnProgress = Callable[[Progress], None]


@dataclass(frozen=True)
class Solved:
    """`result` answers `problem`, which replaces the situation's from here on."""

    problem: Problem
    calendar: Calendar
    result: Result
    cost_bound: float  # proven for the cost alone; the result's bound includes change costs
    warnings: tuple[Fault, ...] = ()


class _Budget:
    """Shares out one run's seconds, or its iterations, among several solves."""

    def __init__(self, options: SolveOptions, stop: threading.Event | None) -> None:
        compile_engine()  # no time limit pays for that
        self.options, self.stop, self.began = options, stop, time.monotonic()

    @property
    def spent(self) -> float:
        return time.monotonic() - self.began

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    def take(self, share: float) -> SolveOptions:
        """Options for a share of what is left."""
        options, moves = self.options, self.options.iterations
        if moves is None:
            return replace(options, time_limit=share * max(options.time_limit - self.spent, 0))
        self.options = replace(options, iterations=moves - round(share * moves))
        return replace(options, iterations=max(round(share * moves), 1))

    def search_near(
        self, problem: Problem, start: Plan, share: float, pace: float = POLISHING_SECONDS
    ) -> Plan | None:
        """`pace` is the most seconds for each worker-period, so that small cases end soon."""
        options = self.take(share)
        return improve(
            problem,
            start,
            seconds=min(options.time_limit, pace * problem.hours.size),
            iterations=options.iterations,
            seed=options.seed,
            heat=HEAT,
            stop=self.stop,
        )

    def find_plan(self, problem: Problem, start: Plan | None) -> Plan | None:
        """Any plan at all, soon. None proves nothing."""
        mended = start and self.search_near(problem, start, TRIAL_SHARE / 2, MENDING_SECONDS)
        return mended or solve(problem, self.take(TRIAL_SHARE), start=start, stop=self.stop).plan


def solve_from(
    situation: Situation,
    options: SolveOptions,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Solved:
    """The time limit covers every solve that this takes."""
    budget = _Budget(options, stop)
    problem, start = _least_lenient(situation, budget)
    problem, start, freeze = _freeze(situation, problem, start, budget)
    priced = np.isinf(situation.promises.roomy.tasks.late_cost) & ~np.isinf(problem.tasks.late_cost)
    steered = problem.change_cost > 0 or bool(priced.any())
    options = budget.take(STEERED_SHARE if steered else 1)
    result = solve(problem, options, start=start, on_progress=on_progress, stop=stop)
    cost_bound, warnings = result.lower_bound, list[Fault]()
    if (plan := result.plan) is not None:
        bound = result.lower_bound - float(plan.late_costs(problem)[priced].sum())
        if situation.case.as_of is not None:
            problem = restated(situation.promises, situation.problem.periods, plan, freeze)
        if steered:
            plan, cheapest, cost_bound = _second_look(problem, plan, bound, budget)
            result = _with_plan(result, problem, plan, max(bound, cost_bound))
            warnings = _saving_forgone(problem, plan, cheapest)
    calendar = replace(situation.calendar, periods=problem.periods)
    result = replace(result, seconds=budget.spent)
    return Solved(problem, calendar, result, cost_bound, tuple(warnings))


def _least_lenient(situation: Situation, budget: _Budget) -> tuple[Problem, Plan | None]:
    """The first problem that proves to have a plan, or else the last, and a start for it."""
    price = situation.case.settings.replan.overdue_cost
    *stricter, last = lenient_problems(situation.promises, situation.problem.periods, price)
    for problem in stricter:
        if (plan := budget.find_plan(problem, situation.start)) is not None:
            return problem, plan
        if budget.stopped:
            return problem, situation.start
    return last, situation.start


def _freeze(
    situation: Situation, problem: Problem, start: Plan | None, budget: _Budget
) -> tuple[Problem, Plan | None, tuple[Pin, ...]]:
    """Pin the near term; or, if no plan is found that way, as much of it as one plan keeps."""
    periods = situation.case.settings.replan.freeze_periods
    if not periods or situation.start is None:
        return problem, start, ()
    pins = frozen_pins(problem, situation.start, periods)
    plan = budget.find_plan(replace(problem, pins=problem.pins + pins), situation.start)
    if plan is None:
        held = np.full(problem.hours.shape, UNPLANNED)
        for pin in pins:
            held[pin.worker, pin.first - 1] = pin.task
        holding = replace(problem, previous=held, change_cost=deterrent(problem) / 2)
        plan = budget.search_near(holding, start or situation.start, TRIAL_SHARE)
        pins = kept_pins(problem, plan, pins) if plan else ()
    return replace(problem, pins=problem.pins + pins), plan or start, pins


def _second_look(
    problem: Problem, plan: Plan, objective_bound: float, budget: _Budget
) -> tuple[Plan, Plan, float]:
    """Solve for cost alone, which bounds it, and see if that plan pays for its changes.

    Returns the plan to publish, the cheapest plan and the bound on cost.
    """
    changes = 0 if problem.previous is None else np.count_nonzero(problem.previous != UNPLANNED)
    bound, cheapest = max(objective_bound - problem.change_cost * changes, 0.0), plan
    if relative_gap(plan.cost(problem).total, bound) > OPTIMALITY_GAP and not budget.stopped:
        unsteered = replace(problem, previous=None, change_cost=0.0)
        free = solve(unsteered, budget.take(UNSTEERED_SHARE), start=plan, stop=budget.stop)
        bound, cheapest = max(bound, free.lower_bound), free.plan or plan
    if relative_gap(plan.cost(problem).total, cheapest.cost(problem).total) > OPTIMALITY_GAP:
        nearer = budget.search_near(problem, cheapest, 1) or cheapest
        plan = min(plan, nearer, key=lambda each: each.cost(problem).objective)
    return plan, cheapest, min(bound, plan.cost(problem).total)


def _with_plan(result: Result, problem: Problem, plan: Plan, bound: float) -> Result:
    objective = plan.cost(problem).objective
    return replace(result, plan=plan, objective=objective, lower_bound=min(bound, objective))


def _saving_forgone(problem: Problem, plan: Plan, cheaper: Plan) -> list[Fault]:
    cost = plan.cost(problem).total
    notable = max(NOTABLE_SAVING * cost, period_price(problem) / 2)
    if (saving := cost - cheaper.cost(problem).total) <= notable:
        return []
    message = (
        f"A plan that costs {saving:,.0f} less was found, but it changes "
        f"{cheaper.changes(problem)} assignments and this one {plan.changes(problem)}."
    )
    return [Fault(message, "To take it, lower replan.change_cost or run once with --afresh.")]
