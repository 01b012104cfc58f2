"""Picks up from what has happened: the problem that is left, and the plan to start from."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from lpdc.domain import Fault, Goal, Plan, Problem
from lpdc.domain.arrays import Bools
from lpdc.ingest import Calendar, Case, build_problem
from lpdc.ingest.build import Learning
from lpdc.replan.contracts import with_running_contracts
from lpdc.replan.goals import date_goals, period_reached
from lpdc.replan.horizon import NEVER, choose_extent, cut_at, only_tasks
from lpdc.replan.ledger import Ledger, account_for, what_remains
from lpdc.replan.numbers import hold_numbers
from lpdc.replan.previous import previous_grid, previous_plan, usual_change_cost
from lpdc.replan.soft_constraints import SoftConstraints, find_soft_constraints
from lpdc.replan.state import SetGoal, State, read_state
from lpdc.wording import Wording, listing


@dataclass(frozen=True)
class Situation:
    """Where things stand. In `problem` an overdue task may end at any time, for nothing."""

    problem: Problem
    calendar: Calendar
    warnings: tuple[Fault, ...]
    start: Plan | None
    soft: SoftConstraints
    case: Case
    whole: Problem  # every task at its full volume, with its own due date or NEVER
    ledger: Ledger  # by the tasks of `whole`
    goals: tuple[SetGoal, ...]
    numbers: dict[str, int]
    state: State
    is_aside: bool  # this run leaves the state as it found it

    @property
    def is_first_plan(self) -> bool:
        """There is no plan to stay near, and no event that could overtake a constraint."""
        return self.start is None and self.case.as_of is None

    @property
    def say(self) -> Wording:
        return Wording(self.case.settings.report.currency, self.calendar)


def pick_up(case: Case, fit: Learning, previous: Path | None, *, afresh: bool = False) -> Situation:
    """`previous` is the folder of the last published plan; `afresh` lets go of its schedule."""
    state, is_aside, warnings = _stored_state(case, previous, afresh)
    known = State() if is_aside else state
    case, numbers = hold_numbers(case, known.numbers)
    whole = _build(case, fit, known, case.calendar.periods)
    ledger = account_for(case, whole, known)
    left, hired = with_running_contracts(case, what_remains(whole, ledger), known)
    warnings += [*ledger.warnings, *hired]

    periods, planned = left.periods, ~ledger.finished
    if case.as_of is not None:
        look_ahead = case.settings.replan.look_ahead
        extent = choose_extent(left, planned, periods if look_ahead is None else look_ahead)
        periods, planned = extent.periods, extent.planned
        longer = _build(case, fit, known, extent.most_periods)
        left = replace(left, periods=longer.periods, absences=longer.absences, pins=longer.pins)
        left = replace(left, tasks=replace(left.tasks, due=extent.due))
        warnings += _renamed(whole, ledger, known)
        warnings += _beyond_horizon(case, whole, ~planned & (ledger.remaining > 0), periods)
    left = replace(left, pins=tuple(pin for pin in left.pins if ledger.remaining[pin.task] > 0))
    goals = date_goals(case, known)
    extended, waiting = _with_goals(only_tasks(left, planned), goals, periods)
    soft = find_soft_constraints(case, extended, whole.tasks.due[planned], goals, known)

    start = None
    if known.has_plan and not afresh:
        extended = _near_previous(case, extended, known)
        start = previous_plan(cut_at(extended, periods), known)
    problem = cut_at(extended, periods)
    late_cost = np.where(soft.overdue, 0.0, problem.tasks.late_cost)
    return Situation(
        problem=replace(problem, tasks=replace(problem.tasks, late_cost=late_cost)),
        calendar=replace(case.calendar, periods=periods),
        warnings=(*warnings, *waiting),
        start=start,
        soft=replace(soft, extended=extended),
        case=case,
        whole=whole,
        ledger=ledger,
        goals=goals,
        numbers=numbers,
        state=state,
        is_aside=is_aside,
    )


def _stored_state(
    case: Case, previous: Path | None, afresh: bool
) -> tuple[State, bool, list[Fault]]:
    """The state in this run's periods, and whether this run must keep clear of it."""
    state, calendar = read_state(previous), case.calendar
    stops_picking_up = state.as_of is not None and case.as_of is None
    if stops_picking_up and not afresh:
        message = (
            f"The last plan picked up from {state.as_of}, but this run does not pick up: it plans "
            "every task in full, and the next run will follow on from that plan and not this one."
        )
        remedy = 'Give --as-of or set start = "today"; or give --afresh to begin anew.'
        return state, True, [Fault(message, remedy)]
    if stops_picking_up or (state.start is None) != (calendar.start is None):
        return State(), False, []
    if state.as_of and case.as_of and case.as_of < state.as_of:
        # What the later run took to have happened since may not have.
        state = replace(state, orders=tuple(replace(o, placed=False) for o in state.orders))
        message = f"This run picks up from {case.as_of}, before the last one ({state.as_of})."
        return state.renumbered(calendar), False, [Fault(message, "Check the date.")]
    if case.as_of is None:  # only work_sent says what has been sent
        state = replace(state, orders=tuple(o for o in state.orders if not o.placed))
    return state.renumbered(calendar), False, []


def _build(case: Case, fit: Learning, state: State, periods: int) -> Problem:
    calendar = replace(case.calendar, periods=periods)
    if (as_of := case.as_of) is not None:
        case = case.with_tables(tasks=case.tasks.with_columns(pl.col("due").fill_null(NEVER)))
        opening = calendar.first_day(1)
        if state.first <= 1 <= state.last and not (case.history["date"] >= opening).any():
            # Until period 1 has records, its days gone are taken to have gone as planned.
            calendar = replace(calendar, as_of=min(opening, as_of))
    return build_problem(replace(case, calendar=calendar), fit)


def _renamed(whole: Problem, ledger: Ledger, state: State) -> list[Fault]:
    """A task that is renamed in `tasks` alone would be planned again from its beginning."""
    names = set(whole.tasks.names)
    gone = {t.volume: name for name, t in state.tasks.items() if t.begun and name not in names}
    return [
        Fault(
            f"{gone[volume]} was begun and is gone, and {name} is new and of the same size.",
            "If it was renamed, rename it in history too, and list what was sent in work_sent.",
            "tasks",
        )
        for name, volume, left in zip(
            whole.tasks.names, whole.tasks.volume, ledger.remaining, strict=True
        )
        if name not in state.tasks and volume in gone and left == volume
    ]


def _beyond_horizon(case: Case, whole: Problem, waiting: Bools, periods: int) -> list[Fault]:
    warnings = []
    if periods > case.calendar.periods:
        end = Wording(calendar=case.calendar).when(periods)
        message = f"The plan runs past the horizon, to {end}, to hold work that begins within it."
        warnings.append(Fault(message, "replan.look_ahead sets how far it may."))
    if waiting.any():
        names = listing((whole.tasks.names[task] for task in np.flatnonzero(waiting)), most=8)
        message = f"Left for a later run, being ready or due well beyond the horizon: {names}."
        warnings.append(Fault(message, "Raise horizon.periods to plan them now."))
    return warnings


def _with_goals(
    problem: Problem, dated: tuple[SetGoal, ...], periods: int
) -> tuple[Problem, list[Fault]]:
    """Give each goal its date. One whose date has passed is due at once."""
    dates = {(goal.worker, goal.skill): goal.due for goal in dated}
    goals, waiting = list[Goal](), []
    for goal in problem.goals:
        worker, skill = problem.workers.names[goal.worker], problem.skills.names[goal.skill]
        due = dates[worker, skill]
        if due > periods:
            waiting.append(f"{worker} in {skill}")
        elif due == problem.periods or period_reached(problem, None, goal) == 0:
            goals.append(goal._replace(due=None))
        else:
            goals.append(goal._replace(due=max(due, 1)))
    names = listing(waiting, most=8)
    message = f"Goals left for a later run, being due beyond the horizon: {names}."
    return replace(problem, goals=tuple(goals)), [Fault(message, file="goals")] if waiting else []


def _near_previous(case: Case, problem: Problem, state: State) -> Problem:
    change_cost = case.settings.replan.change_cost
    if change_cost is None:
        change_cost = 0.0 if case.as_of is None else usual_change_cost(problem)
    return replace(problem, previous=previous_grid(problem, state), change_cost=change_cost)
