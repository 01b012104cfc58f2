"""Solves from the previous plan, holding its near term and giving way where it must."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lpdc.domain import IDLE, UNPLANNED, Fault, Pin, Plan, Problem
from lpdc.domain.arrays import Bools
from lpdc.explain import plain_causes
from lpdc.ingest import Calendar
from lpdc.replan.contracts import paid_for
from lpdc.replan.freeze import frozen_pins
from lpdc.replan.pins import kept_pins
from lpdc.replan.previous import period_price, without_scraps
from lpdc.replan.relaxing import least_relaxed
from lpdc.replan.situation import Situation
from lpdc.replan.soft_constraints import penalty
from lpdc.solve import compile_engine, improve, solve
from lpdc.solve.budget import Budget
from lpdc.solve.result import OPTIMALITY_GAP, Progress, Result, SolveOptions, Status, relative_gap
from lpdc.wording import NOTHING, Wording, count

# Shares of the budget that is left:
RELAXING_SHARE = 0.6  # at most, to find out what must give way
TRIAL_SHARE = 0.15  # to find out whether a problem has a plan
HASTENING_SHARE = 0.05  # for each attempt to make late tasks less late
PENALISED_SHARE = 0.65  # for the main solve, where it has penalties that nobody pays
COST_ONLY_SHARE = 0.7  # for a solve without them; the rest brings its plan near the previous one
JOINING_SHARE = 0.1  # with slots, kept for the end, to join up scraps of tasks

MENDING_SECONDS, POLISHING_SECONDS = 0.001, 0.05
HEAT = 0.2
HASTENING_ROUNDS = 3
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


@dataclass(frozen=True)
class _Solver:
    """Solves that each take a share of what is left of one budget."""

    budget: Budget
    options: SolveOptions
    stop: threading.Event | None

    def solve(
        self,
        problem: Problem,
        start: Plan | None,
        share: float,
        on_progress: OnProgress | None = None,
    ) -> Result:
        return solve(problem, self.budget.take(share, self.options), start, on_progress, self.stop)

    def search_near(
        self, problem: Problem, start: Plan, share: float, cell_seconds: float = POLISHING_SECONDS
    ) -> Plan | None:
        """At most `cell_seconds` for each worker-step, so that small cases end soon."""
        options = self.budget.take(share, self.options)
        return improve(
            problem,
            start,
            seconds=min(options.time_limit, cell_seconds * problem.hours.size),
            iterations=options.iterations,
            seed=options.seed,
            heat=HEAT,
            stop=self.stop,
        )

    def find_plan(self, problem: Problem, start: Plan | None) -> Plan | None:
        """Any plan at all, soon. None proves nothing."""
        if self.budget.is_over() or plain_causes(problem):
            return None
        mended = start and self.search_near(problem, start, TRIAL_SHARE / 2, MENDING_SECONDS)
        return mended or self.solve(problem, start, TRIAL_SHARE).plan


def solve_again(
    situation: Situation,
    options: SolveOptions,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Solved:
    """The time limit covers every solve that this takes."""
    compile_engine()  # no time limit pays for that
    began = time.monotonic()
    whole = _Solver(Budget.of(options.time_limit, options.iterations, stop), options, stop)
    shifts = bool(situation.start and situation.case.as_of and situation.problem.slots > 1)
    solver = replace(whole, budget=whole.budget.part(1 - JOINING_SHARE)) if shifts else whole
    trials = replace(solver, budget=solver.budget.part(RELAXING_SHARE))
    price = situation.case.settings.replan.overdue_cost
    problem, start = least_relaxed(situation.soft, price, situation.start, trials.find_plan)
    problem, start, freeze = _freeze(situation, problem, start, solver)
    priced = np.isinf(situation.soft.extended.tasks.late_cost) & ~np.isinf(problem.tasks.late_cost)
    penalised = problem.change_cost > 0 or bool(priced.any())
    result = solver.solve(problem, start, PENALISED_SHARE if penalised else 1, on_progress)
    cost_bound, warnings = result.lower_bound, list[Fault]()
    if (plan := result.plan) is not None:
        bound = result.lower_bound - float(plan.late_costs(problem)[priced].sum())
        if situation.case.as_of is not None:
            plan = _hastened(problem, plan, priced, situation.ledger.now, solver)
            problem = situation.soft.restated(plan, freeze)
        if penalised:
            cheapest = _solve_for_cost(problem, plan, bound, solver)
            plan = _worth_its_changes(problem, plan, cheapest.plan or plan, solver)
            cost_bound = cheapest.lower_bound
            result = replace(
                result,
                plan=plan,
                objective=plan.cost(problem).objective,
                lower_bound=max(bound, cost_bound),
                dropped_bound=result.dropped_bound or cheapest.dropped_bound,
                bound_source=cheapest.bound_source or result.bound_source,
            )
            warnings = _saving_forgone(problem, plan, cheapest.plan or plan, situation.say)
        if shifts and (joined := _joined_up(situation, problem, plan, whole)):
            problem, plan = joined
            objective = plan.cost(problem).objective
            result = replace(result, plan=plan, objective=objective, lower_bound=cost_bound)
    calendar = replace(situation.calendar, periods=problem.periods)
    result = replace(result, seconds=time.monotonic() - began)
    return Solved(problem, calendar, result, cost_bound, tuple(warnings))


def _hastened(problem: Problem, plan: Plan, priced: Bools, now: int, solver: _Solver) -> Plan:
    """Lateness is priced by whole periods, which leaves a late task no reason to end on Monday.

    So ask for the time still to wait to be halved, and take a plan that is better slot for slot.
    """
    tasks = problem.tasks
    price, lost = np.where(priced, tasks.late_cost, 0.0), np.maximum(tasks.due, now - 1)

    def slot_for_slot(plan: Plan) -> float:
        waiting = price @ np.maximum(plan.finish - lost, 0) / problem.slots
        return float(
            plan.cost(problem).objective - plan.late_costs(problem)[priced].sum() + waiting
        )

    for _ in range(HASTENING_ROUNDS if problem.slots > 1 else 0):
        late = priced & (plan.finish > lost + 1)
        if not late.any():
            break
        gain = np.minimum((plan.finish - lost) // 2, problem.slots)
        sooner = replace(
            tasks,
            due=np.where(late, plan.finish - gain, tasks.due),
            late_cost=np.where(late, price * gain / problem.slots, tasks.late_cost),
        )
        found = solver.search_near(replace(problem, tasks=sooner), plan, HASTENING_SHARE)
        plan = min(plan, found or plan, key=slot_for_slot)
    return plan


def _joined_up(
    situation: Situation, problem: Problem, plan: Plan, solver: _Solver
) -> tuple[Problem, Plan] | None:
    """A plan in fewer stretches at no higher cost, with a problem whose reference is that plan.

    Changing the fewest slots patches a plan with a day here and a day there, week after week.
    """
    if problem.previous is None or (situation.start_works and not plan.changes(problem)):
        return None
    loose = replace(problem, previous=without_scraps(problem, plan))
    found = solver.search_near(loose, plan, 1) or plan
    costs_more = found.cost(problem).total > plan.cost(problem).total + NOTHING
    if costs_more or found.stretches(problem).max(initial=0) >= plan.stretches(problem).max(
        initial=0
    ):
        return None
    grid = found.task_grid(problem)
    return replace(problem, previous=np.where(grid == IDLE, UNPLANNED, grid)), found


def _pins_to_hold(situation: Situation, problem: Problem) -> tuple[Pin, ...]:
    """Without a freeze, those whose period is paid for go on, lest letting them go seem to save."""
    if situation.start is None:
        return ()
    if periods := situation.case.settings.replan.freeze_periods:
        return frozen_pins(problem, situation.start, periods)
    paid = paid_for(situation.case, problem, situation.state)
    planned = frozen_pins(problem, situation.start, 1) if paid else ()
    return tuple({pin.worker: pin for pin in reversed(planned) if pin.worker in paid}.values())


def _freeze(
    situation: Situation, problem: Problem, start: Plan | None, solver: _Solver
) -> tuple[Problem, Plan | None, tuple[Pin, ...]]:
    """Pin the near term; or, if no plan is found that way, as much of it as one plan keeps."""
    if not (pins := _pins_to_hold(situation, problem)):
        return problem, start, ()
    assert situation.start is not None
    plan = solver.find_plan(replace(problem, pins=problem.pins + pins), situation.start)
    if plan is None:
        held = np.full(problem.hours.shape, UNPLANNED)
        for pin in pins:
            held[pin.worker, pin.first - 1] = pin.task
        holding = replace(problem, previous=held, change_cost=penalty(problem) / 2)
        plan = solver.search_near(holding, start or situation.start, TRIAL_SHARE)
        pins = kept_pins(problem, plan, pins) if plan else ()
    return replace(problem, pins=problem.pins + pins), plan or start, pins


def _solve_for_cost(
    problem: Problem, plan: Plan, objective_bound: float, solver: _Solver
) -> Result:
    """The cheapest plan, whatever it changes, and a bound on the cost alone."""
    changes = 0 if problem.previous is None else np.count_nonzero(problem.previous != UNPLANNED)
    known = Result(plan, plan.cost(problem).total, objective_bound - problem.change_cost * changes)
    if known.status is Status.OPTIMAL or solver.budget.is_over():
        return known
    cost_only = replace(problem, previous=None, change_cost=0.0)
    found = solver.solve(cost_only, plan, COST_ONLY_SHARE)
    return replace(found, lower_bound=max(known.lower_bound, found.lower_bound))


def _worth_its_changes(problem: Problem, plan: Plan, cheapest: Plan, solver: _Solver) -> Plan:
    """The plan to publish: a cheaper one must pay for what it changes."""
    if relative_gap(plan.cost(problem).total, cheapest.cost(problem).total) <= OPTIMALITY_GAP:
        return plan
    nearer = solver.search_near(problem, cheapest, 1) or cheapest
    return min(plan, nearer, key=lambda each: each.cost(problem).objective)


def _saving_forgone(problem: Problem, plan: Plan, cheaper: Plan, say: Wording) -> list[Fault]:
    cost = plan.cost(problem).total
    notable = max(NOTABLE_SAVING * cost, period_price(problem) / 2)
    if (saving := cost - cheaper.cost(problem).total) <= notable:
        return []
    theirs, ours = cheaper.changes(problem), plan.changes(problem)
    changed = f"{count(theirs, 'assignment')} and this one {ours}"
    if problem.slots > 1:
        changed = "more of the schedule"
    message = f"A plan that costs {say.money(saving)} less was found, but it changes {changed}."
    return [Fault(message, "To take it, lower replan.change_cost or run once with --afresh.")]
