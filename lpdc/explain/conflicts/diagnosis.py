"""Why a case has no plan, and what would give it one."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from lpdc.domain import Breach, Plan, Problem, check_plan
from lpdc.explain.conflicts.causes import plain_causes
from lpdc.explain.conflicts.clashes import Clash, ClashSearch
from lpdc.explain.conflicts.evidence import Cause
from lpdc.explain.conflicts.feasibility import FeasibilityCheck
from lpdc.explain.conflicts.relaxation import Relaxation, Relaxer
from lpdc.explain.constraints import (
    Constraint,
    DueDate,
    Easing,
    Level,
    SkillGoal,
    TeamTarget,
    ease,
    goal_levels,
    team_levels,
)
from lpdc.explain.solving import Solves
from lpdc.schemas.explain_outputs import Conflicts
from lpdc.schemas.frames import frame
from lpdc.solve import Result, SolveOptions, Status
from lpdc.solve.budget import nominal_seconds
from lpdc.wording import PLAIN, Wording, count, efficiency, listing

_PLAIN_SECONDS = 20.0  # a plain cause is known at once, so its remedy should not keep one waiting
_PRICING_SHARE = 0.15
_PRICING_SECONDS_A_TASK = 0.03
_NEAREST_SHARE = 0.2
_CONFLICTS_SHOWN = 10
_KINDS_OF_RULES = {10: "pin", 13: "min_workers", 14: "handover", 15: "equipment", 16: "supervision"}
_NOTHING_PROVEN = "No plan was found in the time allowed, and it is not proven that none exists."


@dataclass(frozen=True)
class Diagnosis:
    """`plan` is the one that the relaxed `problem` allows, or with status unknown the nearest."""

    status: Status
    summary: str
    conflicts: pl.DataFrame
    problem: Problem
    plan: Plan | None


def diagnose(
    problem: Problem,
    result: Result | None,
    options: SolveOptions,
    *,
    say: Wording = PLAIN,
    stop: threading.Event | None = None,
) -> Diagnosis:
    """Explain a solve that gave no plan, or with no `result` the case's plain causes."""
    causes, limit = plain_causes(problem, say), nominal_seconds(options)
    if not causes and (result is None or result.status != Status.INFEASIBLE):
        solves = Solves(_NEAREST_SHARE * limit, options, stop)
        attempt = result.nearest if result else None
        return _unproven(problem, _nearest(problem, attempt, solves), say)
    seconds = min(limit, _PLAIN_SECONDS) if causes else limit
    check = FeasibilityCheck(problem, Solves((1 - _PRICING_SHARE) * seconds, options, stop))
    search = ClashSearch(problem, check, say)
    search.run(causes)
    if search.plan is None:
        conflicts = _table(problem, [(clash, {}) for clash in search.clashes], {}, say)
        return Diagnosis(Status.INFEASIBLE, _summary(conflicts), conflicts, problem, None)
    relaxer = Relaxer(problem, check, search.horizon)
    applied, plan = relaxer.least(Relaxation(search.lifted, search.plan), search.clashes)
    levels = [(clash, _levels(relaxer, clash, applied)) for clash in search.clashes]
    conflicts, relaxed = _table(problem, levels, applied, say), ease(problem, applied)
    cheap = _cheapen(relaxed, plan, Solves(_PRICING_SHARE * seconds, options, stop))
    return Diagnosis(Status.INFEASIBLE, _summary(conflicts), conflicts, relaxed, cheap)


def _table(
    problem: Problem, clashes: Sequence[tuple[Clash, Easing]], applied: Easing, say: Wording
) -> pl.DataFrame:
    rows = (
        row | {"conflict": number}
        for number, (clash, levels) in enumerate(clashes, 1)
        for row in _rows(problem, clash, levels, applied, say)
    )
    return frame(Conflicts, rows)


def _levels(relaxer: Relaxer, clash: Clash, applied: Easing) -> Easing:
    """For each member, the level that is applied or else the one that could take its place."""
    crew = relaxer.larger_crew(applied, clash)  # first, since the time may not last for all
    levels = {
        member: applied[member]
        if member in applied
        else relaxer.alternative(applied, clash, member)
        for member in clash.members
    }
    found = {member: level for member, level in levels.items() if level is not None}
    return found | crew


def _cheapen(problem: Problem, plan: Plan, solves: Solves) -> Plan | None:
    """The plan was found with all prices at 0."""
    seconds = max(_PRICING_SECONDS_A_TASK * len(problem.tasks), 1.0)
    plan = solves.solve(problem, seconds, plan).plan or plan
    return None if check_plan(problem, plan) else plan


def _rows(
    problem: Problem, clash: Clash, levels: Easing, applied: Easing, say: Wording
) -> list[dict[str, Any]]:
    cause = clash.cause
    statements = [member.statement(problem, say) for member in clash.members]
    shared: dict[str, Any] = {
        "message": _message(cause, statements),
        "task": problem.tasks.names[cause.task] if cause and cause.task is not None else None,
        "proven": True,
        "minimal": clash.minimal,
    }
    rows: list[dict[str, Any]] = [
        shared | _member(problem, member, levels, say) | {"applied": member in applied}
        for member in dict.fromkeys((*clash.members, *levels))
    ]
    if rows and not (cause and cause.nobody_available):
        return rows
    return [
        shared
        | {
            "kind": "nobody_available" if rows else "other",
            "constraint": listing(statements, most=7) or "the case's own rules",
            "relaxation": ", or ".join(filter(None, (row["relaxation"] for row in rows))) or None,
            "applied": any(row["applied"] for row in rows),
        }
    ]


def _message(cause: Cause | None, statements: Sequence[str]) -> str:
    if cause:
        return cause.message
    if not statements:
        return "No plan exists, whichever dates, goals, pins, absences and crews are given up."
    if len(statements) == 1:
        return f"No plan can keep to this and do all the work: {statements[0]}."
    return f"No plan can keep to all of these: {'; '.join(statements)}."


def _member(problem: Problem, member: Constraint, levels: Easing, say: Wording) -> dict[str, Any]:
    level = levels.get(member)
    row: dict[str, Any] = {
        **member.columns(problem),
        "constraint": member.statement(problem, say),
        "relaxation": None if level is None else member.remedy(problem, level, say),
        "relaxed_to": level if type(level) in (int, float) else None,
    }
    if isinstance(member, DueDate) and level is not None:
        row |= {"relaxed_to": problem.period_of(level), "relaxed_slot": problem.slot_of(level)}
    if isinstance(member, DueDate) and member.is_horizon(problem):
        row["kind"] = "horizon"
    return row


def _summary(conflicts: pl.DataFrame) -> str:
    clashes = conflicts.partition_by("conflict")
    lines = []
    for rows in clashes[:_CONFLICTS_SHOWN]:
        lines.append(rows["message"][0])
        used = rows.filter("applied")["relaxation"].drop_nulls().to_list()
        others = rows.filter(~pl.col("applied"))["relaxation"].drop_nulls().to_list()
        if remedies := [*filter(None, [listing(used, most=7)]), *others]:
            lines.append(f"  To get a plan: {', or '.join(remedies)}.")
    if more := len(clashes[_CONFLICTS_SHOWN:]):
        lines.append(f"The table of conflicts holds {more} more.")
    if not conflicts["applied"].any():
        lines.append("No relaxation that allows a plan was found.")
    return "The case cannot be met. " + "\n".join(lines)


def _nearest(problem: Problem, attempt: Plan | None, solves: Solves) -> Plan | None:
    """Prefer a plan that does all the work and misses only dates, or failing that goals too."""
    if attempt and all(breach.rule in (7, 9, 21) for breach in check_plan(problem, attempt)):
        return attempt
    tasks, workers = problem.tasks, problem.workers
    highest_price = max(
        tasks.outsource_cost.max(initial=1),
        (workers.hire_cost + workers.period_cost).max(initial=1),
        problem.hours_per_period * (workers.hourly_cost + workers.overtime_cost).max(initial=0),
    )
    late_cost = np.where(np.isinf(tasks.late_cost), highest_price, tasks.late_cost)
    soft = replace(problem, tasks=replace(tasks, late_cost=late_cost))
    has_goals = problem.goals or problem.team_goals
    plan = solves.solve(soft, (0.5 if has_goals else 1.0) * solves.budget.left, attempt).plan
    if plan is None and has_goals:
        aimless = replace(soft, goals=(), team_goals=())
        plan = solves.solve(aimless, solves.budget.left, attempt).plan
    return plan or attempt


def _unproven(problem: Problem, plan: Plan | None, say: Wording) -> Diagnosis:
    shared = {"message": _NOTHING_PROVEN, "applied": True, "proven": False, "minimal": False}
    misses = list(_misses(problem, plan, say)) if plan else []
    conflicts = frame(Conflicts, (shared | {"conflict": 1} | miss for miss in misses))
    lines = [_NOTHING_PROVEN]
    if misses:
        lines.append(f"The nearest plan has {count(len(misses), 'shortfall')}:")
        lines += [
            f"  {miss['constraint'].removesuffix('.')}." for miss in misses[:_CONFLICTS_SHOWN]
        ]
    elif plan:
        lines = ["No plan was found in the time allowed, but one was found just after."]
    lines.append("A longer --time-limit may find a plan or a proof.")
    return Diagnosis(Status.UNKNOWN, "\n".join(lines), conflicts, problem, plan)


def _misses(problem: Problem, plan: Plan, say: Wording) -> Iterator[dict[str, Any]]:
    goals = {(goal.worker, goal.skill): n for n, goal in enumerate(problem.goals)}
    reached = goal_levels(problem, plan)
    short_teams = (
        (TeamTarget(n), there)
        for n, there in enumerate(team_levels(problem, plan))
        if there < problem.team_goals[n].workers
    )
    for breach in check_plan(problem, plan, say.at):
        missed: Constraint
        level: Level
        if breach.rule == 7 and breach.task is not None and breach.step is not None:
            missed, level = DueDate(breach.task), breach.step
            instead = f"finishes {say.ending(breach.step)}"
        elif breach.rule == 9 and breach.worker is not None and breach.skill is not None:
            missed = SkillGoal(goals[breach.worker, breach.skill])
            level = int(100 * reached[missed.index]) / 100
            instead = f"reaches {efficiency(reached[missed.index])}"
        elif breach.rule == 21:
            missed, level = next(short_teams)
            instead = f"only {level} {'does' if level == 1 else 'do'}" if level else "nobody does"
        else:
            yield _other_miss(problem, breach)
            continue
        row = _member(problem, missed, {missed: level}, say)
        yield row | {"constraint": f"{row['constraint']} but {instead}"}


def _other_miss(problem: Problem, breach: Breach) -> dict[str, Any]:
    return {
        "kind": _KINDS_OF_RULES.get(breach.rule, "other"),
        "task": None if breach.task is None else problem.tasks.names[breach.task],
        "worker": None if breach.worker is None else problem.workers.names[breach.worker],
        "constraint": breach.message,
        "applied": False,
    }
