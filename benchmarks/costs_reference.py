"""What constraints cost by separate solves, found with none of the pricing code."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.peers import solve_with_peer
from lpdc.domain import Plan, Problem, check_plan
from lpdc.solve import SolveOptions, improve, solve
from lpdc.solve.milp import solve_model
from lpdc.solve.result import OPTIMALITY_GAP, relative_gap

METHODS = ("search", "tightened", "paper")
_RESTARTS, _MOVES = 12, 30_000  # enough for most cases of a dozen tasks
_SECOND_LOOK = 6  # times the restarts
_GROUP_LOOK = 4  # the same for a group, as its misses add up over the departments
_HEATS = (0.4, 0.8)
_TRADING_HEAT = 0.06
_ROUNDING = 1e-6


class Lift(NamedTuple):
    """The key of a row of `constraint_costs`."""

    kind: str
    task: str | None = None
    worker: str | None = None
    skill: str | None = None


GROUPS = (Lift("all_due_dates"), Lift("all_goals"))


def members(problem: Problem, group: Lift) -> list[Lift]:
    if group.kind == "all_due_dates":
        return [Lift("due_date", task) for task in problem.tasks.names]
    workers, skills = problem.workers.names, problem.skills.names
    return [Lift("goal", None, workers[goal.worker], skills[goal.skill]) for goal in problem.goals]


def without(problem: Problem, lift: Lift) -> Problem:
    due, goals = problem.tasks.due.copy(), problem.goals
    if lift.kind == "all_due_dates":
        due[:] = problem.steps
    elif lift.kind == "due_date":
        due[problem.tasks.names.index(lift.task)] = problem.steps
    elif lift.kind == "all_goals":
        goals = ()
    elif lift.kind == "goal":
        pairs = zip(goals, members(problem, GROUPS[1]), strict=True)
        goals = tuple(goal for goal, own in pairs if own != lift)
    else:
        raise ValueError(f"there is no reference for a row of the kind {lift.kind}")
    return replace(problem, tasks=replace(problem.tasks, due=due), goals=goals)


def small_case_costs(problem: Problem, method: str, seconds: float) -> tuple[float, dict]:
    """The optimum, and the cost of each Lift. With a MILP, all that is not proven is NaN."""
    plans: list[Plan] = []
    if method == "search":  # every cost is measured from this plan
        _searched(problem, plans, 2 * _RESTARTS)

    def optimum(variant: Problem, restarts: int = _RESTARTS) -> float:
        if method == "search":
            return _searched(variant, plans, restarts)
        return _proven(variant, method, seconds)

    optima = {None: optimum(problem)}
    for group in GROUPS:
        optima[group] = optimum(without(problem, group), _GROUP_LOOK * _RESTARTS)
        for member in members(problem, group):
            variant = without(problem, member)
            if not optima[None] - optima[group] > _ROUNDING:  # then no member saves either
                optima[member] = optima[group]
            elif variant.goals == problem.goals and (variant.tasks.due == problem.tasks.due).all():
                optima[member] = optima[None]
            else:
                optima[member] = optimum(variant)
    if method == "search":  # each solve may have found a plan that suits another
        variants = {lift: without(problem, lift) if lift else problem for lift in optima}
        optima = {lift: _cheapest(variant, plans) for lift, variant in variants.items()}
    base = optima.pop(None)
    return base, {lift: base - cost for lift, cost in optima.items()}


def second_look(
    problem: Problem, base: float, costs: dict[Lift, float], lifts: list[Lift]
) -> tuple[float, dict[Lift, float]]:
    """The same figures after longer searches with all constraints, and without each of these."""
    optima = {lift: base - cost for lift, cost in costs.items()}
    base = min(base, _searched(problem, [], _SECOND_LOOK * _RESTARTS))
    for lift in lifts:
        found = _searched(without(problem, lift), [], _SECOND_LOOK * _RESTARTS)
        for each in (lift, GROUPS[lift.kind == "goal"]):
            optima[each] = min(optima[each], found)
    return base, {lift: max(base - cost, 0.0) for lift, cost in optima.items()}


def _proven(problem: Problem, method: str, seconds: float) -> float:
    """From no start plan, and so with no help from the search."""
    if method == "paper":
        result = solve_with_peer("highs", problem, seconds)
        plan, bound = result.plan, result.lower_bound
    else:
        plan, bound = solve_model(problem, seconds=seconds, solver="HIGHS")
    if plan is None or relative_gap(plan.cost(problem).total, bound) > OPTIMALITY_GAP:
        return np.nan
    return plan.cost(problem).total


def _searched(problem: Problem, plans: list[Plan], restarts: int = _RESTARTS) -> float:
    """Adds its best plan to `plans`."""
    best = _best(problem, plans)
    for seed in range(restarts):
        start, heat = (best, _HEATS[seed % 2]) if best else (_nothing_done(problem), 1.0)
        best = improve(problem, start, iterations=_MOVES, seed=seed, heat=heat)
    plans += [best] if best else []
    return _cheapest(problem, plans)


def _nothing_done(problem: Problem) -> Plan:
    none = np.zeros(0, np.int64)
    return Plan(none, none, none, np.zeros(0), np.zeros(len(problem.tasks)), problem.deadline)


def _best(problem: Problem, plans: list[Plan]) -> Plan | None:
    ranked = sorted(plans, key=lambda plan: plan.cost(problem).total)
    return next((plan for plan in ranked if not check_plan(problem, plan)), None)


def _cheapest(problem: Problem, plans: list[Plan]) -> float:
    best = _best(problem, plans)
    return best.cost(problem).total if best else math.inf


def full_solve(problem: Problem, lift: Lift, options: SolveOptions) -> Plan | None:
    """From nothing, and with all of the time for the plan."""
    return solve(without(problem, lift), replace(options, method="search")).plan


def traded_savings(
    problem: Problem, plan: Plan, solved: dict[Lift, Plan | None], **limits: Any
) -> tuple[float, dict[Lift, float]]:
    """The best cost with all constraints, and what the solve without each saves on it.

    Each side searches on from the other's plan, since the luck of one search would otherwise
    count as the constraint's cost. In the end every plan counts wherever it is valid.
    """
    plans = [plan, *filter(None, solved.values())]
    for seed, (lift, own) in enumerate(solved.items()):
        taken = improve(without(problem, lift), plan, seed=seed, heat=_TRADING_HEAT, **limits)
        for start in filter(None, (own, taken)):
            given = improve(problem, start, seed=seed, heat=_TRADING_HEAT, **limits)
            plans += filter(None, (start, given))
    base = _cheapest(problem, plans)
    return base, {lift: base - _cheapest(without(problem, lift), plans) for lift in solved}
