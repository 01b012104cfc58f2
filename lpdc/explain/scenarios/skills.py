"""What a scenario changes about skills: who has them, who may use them, and the goals."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from lpdc.domain import Goal, TeamGoal
from lpdc.explain.scenarios.draft import Draft
from lpdc.schemas.settings.scenarios import Scenario, TeamGoalRow


def change_skills(draft: Draft, scenario: Scenario) -> None:
    for name, override in scenario.skills.items():
        if (skill := draft.skill(f"skills.{name}", name)) is not None:
            given = override.model_dump(exclude_none=True).items()
            row = list(draft.skills.values())[skill]
            row.update({column: math.inf if x == "none" else x for column, x in given})
    for worker, skill, known in _pairs(draft, "experience", scenario.experience):
        for matrix in ("experience", "pace"):
            if (value := getattr(known, matrix)) is not None:
                draft.by_worker[matrix][worker][skill] = value
    for worker, skill, right in _pairs(draft, "qualifications", scenario.qualifications):
        draft.by_worker["qualified"][worker][skill] = not right.dropped
        draft.by_worker["supervised"][worker][skill] = right.supervised and not right.dropped
    for worker, skill, row in _pairs(draft, "goals", scenario.goals):
        goal = draft.goals.get((worker, skill), Goal(worker, skill, 0.0))
        due = goal.due if row.due is None else draft.refer.goal_period("goals", row.due)
        draft.goals[worker, skill] = goal._replace(efficiency=row.efficiency, due=due)
    _change_team_goals(draft, scenario.team_goals)
    _count_leavers_out(draft)


def _pairs(draft: Draft, key: str, rows: Iterable[Any]) -> Iterator[tuple[int, int, Any]]:
    for row in rows:
        worker, skill = draft.worker(key, row.worker), draft.skill(key, row.skill)
        if worker is not None and skill is not None:
            yield worker, skill, row


def _change_team_goals(draft: Draft, rows: tuple[TeamGoalRow, ...]) -> None:
    new = []
    for row in rows:
        if (skill := draft.skill("team_goals", row.skill)) is None:
            continue
        old = [goal for goal in draft.team_goals if goal.skill == skill]
        given = row.model_dump(include={"efficiency", "workers"}, exclude_none=True)
        if len(old) != 1 and len(given) < 2 and row.workers != 0:
            message = f"the case has {len(old) or 'no'} team goals in {row.skill}."
            draft.refer.fault("team_goals", message, "Give both efficiency and workers.")
        if row.due is not None:
            given["due"] = draft.refer.goal_period("team_goals", row.due)
        new.append((old[0] if len(old) == 1 else TeamGoal(skill, 0.0, 0))._replace(**given))
    replaced = {goal.skill for goal in new}
    draft.team_goals = [*(goal for goal in draft.team_goals if goal.skill not in replaced), *new]


def _count_leavers_out(draft: Draft) -> None:
    """Only regular staff count toward a team goal, so a leaver becomes temporary, at no price."""
    problem, rows = draft.problem, list(draft.workers.values())
    for worker, gone in draft.leavers.items():
        counts = (g for g in draft.team_goals if draft.by_worker["qualified"][worker][g.skill])
        if not rows[worker]["temporary"] and any(
            g.workers and gone <= problem.last_step(problem.goal_period(g)) for g in counts
        ):
            rows[worker].update(temporary=True, hire_cost=0.0, period_cost=0.0)
