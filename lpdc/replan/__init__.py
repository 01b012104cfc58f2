"""Replanning: pick up from what happened, solve near the previous plan, and say what changed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lpdc.domain import Fault, Plan, Problem
from lpdc.schemas.replan_outputs import TABLES


@dataclass(frozen=True)
class Situation:
    problem: Problem
    calendar: Any
    warnings: tuple[Fault, ...] = ()


@dataclass(frozen=True)
class Solved:
    problem: Problem
    calendar: Any
    result: Any
    cost_bound: float
    warnings: tuple[Fault, ...] = ()


@dataclass(frozen=True)
class Record:
    tables: dict[str, Any]
    warnings: tuple[Fault, ...] = ()

    def save(self, folder: Path) -> None:
        pass


def pick_up(case: Any, fit: Any, previous: Path | None, *, afresh: bool = False) -> Situation:
    from lpdc.ingest import build_problem

    return Situation(build_problem(case, fit), case.calendar)


def solve_from(
    situation: Situation, options: Any, on_progress: Any = None, stop: Any = None
) -> Solved:
    from lpdc.solve import solve

    result = solve(situation.problem, options, on_progress=on_progress, stop=stop)
    return Solved(situation.problem, situation.calendar, result, result.lower_bound)


def record(situation: Situation, solved: Solved, plan: Plan) -> Record:
    return Record({name: model.empty() for name, model in TABLES.items()})
