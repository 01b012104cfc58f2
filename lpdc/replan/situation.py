"""Picks up from what has happened: the problem that is left, and the plan to start from."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from lpdc.domain import Fault, Plan, Problem, check_plan
from lpdc.domain.arrays import Bools
from lpdc.ingest import Calendar, Case, build_problem
from lpdc.ingest.build import Learning
from lpdc.replan.contracts import with_running_contracts
from lpdc.replan.goals import date_goals, with_dated_goals
from lpdc.replan.horizon import NEVER, choose_extent, cut_at, only_tasks
from lpdc.replan.ledger import Ledger, account_for, awaits_records, nearly_finished, what_remains
from lpdc.replan.numbers import hold_numbers
from lpdc.replan.owners import with_owners
from lpdc.replan.pins import with_possible_pins
from lpdc.replan.previous import previous_grid, previous_plan, usual_change_cost, with_play
from lpdc.replan.published import as_published
from lpdc.replan.renaming import renamed_tasks, renamed_workers, with_present_names
from lpdc.replan.renumbering import renumbered
from lpdc.replan.shifting import shifted
from lpdc.replan.soft_constraints import SoftConstraints, find_soft_constraints
from lpdc.replan.spending import with_prices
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
    start_works: bool = True  # with slots: the previous plan, moved along, keeps every rule

    @property
    def is_first_plan(self) -> bool:
        """There is no plan to stay near, and no event that could overtake a constraint."""
        return self.start is None and self.case.as_of is None

    @property
    def say(self) -> Wording:
        return Wording(self.case.settings.report.currency, self.calendar)


def pick_up(
    case: Case, fit: Learning, previous: Path | State | None, *, afresh: bool = False
) -> Situation:
    """`previous` is the folder of the last published plan; `afresh` lets go of its schedule."""
    state = previous if isinstance(previous, State) else read_state(previous)
    state, is_aside, warnings = _in_present_terms(case, state, afresh)
    known = State() if is_aside else state
    case, numbers = hold_numbers(case, known.numbers)
    whole = _build(case, fit, known, case.calendar.periods)
    known = with_prices(known, whole)
    ledger = account_for(case, whole, known)
    left, hired = with_running_contracts(case, what_remains(whole, ledger), known)
    warnings += [*renamed_workers(whole, known), *ledger.warnings, *hired]

    periods, planned = left.periods, ~ledger.finished
    if case.as_of is not None:
        look_ahead = case.settings.replan.look_ahead
        look_ahead = periods if look_ahead is None else look_ahead
        extent = choose_extent(left, planned, look_ahead, ledger.now)
        periods, planned = extent.periods, extent.planned
        longer = _build(case, fit, known, extent.most_periods)
        left = replace(left, periods=longer.periods, absences=longer.absences, pins=longer.pins)
        left = replace(left, tasks=replace(left.tasks, due=extent.due))
        warnings += renamed_tasks(whole, ledger, known) + nearly_finished(whole, ledger)
        warnings += _beyond_horizon(case, whole, ~planned & (ledger.remaining > 0), periods)
    left = replace(left, pins=tuple(pin for pin in left.pins if ledger.remaining[pin.task] > 0))
    if case.as_of is not None:
        left, cut = with_possible_pins(left, ledger.now, Wording(calendar=case.calendar))
        left, released = with_owners(case, left, ledger, known)
        warnings += [*cut, *released]
    goals = date_goals(case, left, known)
    extended, waiting = with_dated_goals(only_tasks(left, planned), goals, periods)
    soft = find_soft_constraints(case, extended, periods, whole.tasks.due[planned], goals, known)

    start, needs_room = None, False
    if known.has_plan and not afresh:
        moved = known
        if case.as_of and extended.slots > 1:
            moved, needs_room = _moved_along(as_published(soft, known), known, ledger.now)
        start = previous_plan(cut_at(extended, periods), moved)
        extended = _near_previous(case, extended, moved, needs_room)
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
        state=state if is_aside else known,
        is_aside=is_aside,
        start_works=not needs_room,
    )


def _in_present_terms(case: Case, state: State, afresh: bool) -> tuple[State, bool, list[Fault]]:
    """The state in this run's steps and names, and whether this run must keep clear of it."""
    calendar, warnings = case.calendar, []
    stops_picking_up = state.as_of is not None and case.as_of is None
    if stops_picking_up and not afresh:
        message = (
            f"The last plan was made as of {state.as_of}, but this run has no as-of date. It plans "
            "every task in full, and the next replan will continue from that plan, not this one."
        )
        remedy = 'Give --as-of or set start = "today"; or give --afresh to start again.'
        return state, True, [Fault(message, remedy)]
    if stops_picking_up or (state.start is None) != (calendar.start is None):
        return State(), False, []
    if state.as_of and case.as_of and case.as_of < state.as_of:
        # What the later run took to have happened since may not have.
        orders = tuple(replace(order, placed=False) for order in state.orders)
        payments = tuple(replace(payment, made=False) for payment in state.payments)
        state = replace(state, orders=orders, payments=payments)
        message = f"This run is as of {case.as_of}, before the last one ({state.as_of})."
        warnings.append(Fault(message, "Check the date."))
    if case.as_of is None:  # only work_sent says what has been sent
        state = replace(state, orders=tuple(o for o in state.orders if not o.placed))
    return with_present_names(renumbered(state, calendar), case), False, warnings


def _build(case: Case, fit: Learning, state: State, periods: int) -> Problem:
    calendar = replace(case.calendar, periods=periods)
    if (as_of := case.as_of) is not None:
        case = case.with_tables(tasks=case.tasks.with_columns(pl.col("due").fill_null(NEVER)))
        if calendar.slots == 1 and awaits_records(case, state):
            # A whole period cannot be split into what went as planned and what is left.
            calendar = replace(calendar, as_of=min(calendar.first_day(1), as_of))
    return build_problem(replace(case, calendar=calendar), fit)


def _beyond_horizon(case: Case, whole: Problem, waiting: Bools, periods: int) -> list[Fault]:
    warnings = []
    if periods > case.calendar.periods:
        end = Wording(calendar=case.calendar).when(periods)
        message = f"The plan runs past the horizon, to {end}, to finish work that begins within it."
        warnings.append(Fault(message, "replan.look_ahead limits how far."))
    if waiting.any():
        names = listing((whole.tasks.names[task] for task in np.flatnonzero(waiting)), most=8)
        message = f"Left for a later run, as they are ready or due far after the horizon: {names}."
        warnings.append(Fault(message, "Raise horizon.periods to plan them now."))
    return warnings


def _moved_along(problem: Problem, state: State, now: int) -> tuple[State, bool]:
    """The previous plan, shifted if it no longer works; and whether it still does not."""
    if not check_plan(problem, previous_plan(problem, state)):
        return state, False
    moved = shifted(problem, state, now)
    return moved, bool(check_plan(problem, previous_plan(problem, moved)))


def _near_previous(case: Case, problem: Problem, state: State, needs_room: bool) -> Problem:
    change_cost = case.settings.replan.change_cost
    if change_cost is None:
        change_cost = 0.0 if case.as_of is None else usual_change_cost(problem)
    grid = previous_grid(problem, state)
    if needs_room:  # half as many slots count, so each counts double
        grid, change_cost = with_play(grid), 2 * change_cost
    return replace(problem, previous=grid, change_cost=change_cost / problem.slots)
