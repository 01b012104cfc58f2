"""Section 4: how skills grow against goals, and which rest on one person."""

from typing import NamedTuple

import numpy as np

from lpdc.domain.arrays import TOLERANCE, Bools, Floats
from lpdc.report.run import Row, Run
from lpdc.wording import count, hours, listing, percent

_LEAST_GROWTH = 0.01
_MOST_ROWS = 3000


class Cover(NamedTuple):
    skill: str
    now: int
    then: int  # at the horizon's end
    people: str


class Skills(NamedTuple):
    finding: str
    cover: list[Cover]


def growth_rows(run: Run) -> list[Row]:
    """Goals first, then the largest gains by workers who stay."""
    workers = run.problem.workers
    temporary = {name for name, flag in zip(workers.names, workers.temporary, strict=True) if flag}
    chances = {(row["worker"], row["skill"]): row["chance"] for row in run.rows("goal_risk")}
    rows = [r for r in run.rows("skill_growth") if r["goal"] or _gain(r) >= _LEAST_GROWTH]
    rows.sort(key=lambda row: (not row["goal"], row["worker"] in temporary, -_gain(row)))
    return [_growth(row, chances.get((row["worker"], row["skill"]))) for row in rows[:_MOST_ROWS]]


def _gain(row: Row) -> float:
    return float(row["end_efficiency"] - row["start_efficiency"])


def _growth(row: Row, chance: float | None) -> Row:
    start, end, goal = row["start_efficiency"], row["end_efficiency"], row["goal"]
    practice = row["end_experience"] - row["start_experience"]
    tip = [
        f"{row['worker']}, {row['skill']}",
        f"From {percent(start)} to {percent(end)} efficiency",
        f"{hours(practice)} standard hours of practice" if practice else "No practice of its own",
    ]
    if goal:
        odds = f", with a chance of {percent(chance)}" if chance is not None else ""
        tip.append(f"Goal: {percent(goal)}{', missed' if end < goal - TOLERANCE else odds}")
    return {
        "label": row["worker"],
        "aside": row["skill"],
        "terms": f"{row['worker']}\n{row['skill']}",
        "start": round(start, 3),
        "end": round(end, 3),
        "goal": goal,
        "tip": "\n".join(tip),
    }


def skills(run: Run) -> Skills:
    """Covers the skills that a task or a goal needs, the thinnest first."""
    problem = run.problem
    now, then = (
        _proficient(run, problem.efficiency(problem.experience)),
        _proficient(run, _final_efficiency(run)),
    )
    needed = {*problem.tasks.skill.tolist(), *(goal.skill for goal in problem.goals)}
    names = np.array(problem.workers.names, dtype=object)
    before, after = (
        {problem.skills.names[skill]: names[able[:, skill]].tolist() for skill in sorted(needed)}
        for able in (now, then)
    )
    cover = [Cover(s, len(before[s]), len(after[s]), listing(after[s], 3)) for s in after]
    cover.sort(key=lambda each: (each.then != 1, each.then))
    today, at_end = _finding(before), _finding(after)
    if today == at_end:
        return Skills(f"Today and when the plan ends, {today}.", cover)
    return Skills(f"Today {today}. When the plan ends, {at_end}.", cover)


def _final_efficiency(run: Run) -> Floats:
    problem = run.problem
    workers = {name: index for index, name in enumerate(problem.workers.names)}
    skills = {name: index for index, name in enumerate(problem.skills.names)}
    efficiency = problem.efficiency(problem.experience)
    for row in run.rows("skill_growth"):
        efficiency[workers[row["worker"]], skills[row["skill"]]] = row["end_efficiency"]
    return efficiency


def _proficient(run: Run, efficiency: Floats) -> Bools:
    problem = run.problem
    level = run.settings.proficiency * np.array([c.ceiling for c in problem.skills.curves])
    able = efficiency >= level - TOLERANCE
    return able & problem.qualified & ~problem.workers.temporary[:, None]


def _finding(proficient: dict[str, list[str]]) -> str:
    single = [skill for skill, people in proficient.items() if len(people) == 1]
    bare = [skill for skill, people in proficient.items() if not people]
    findings = []
    if len(single) == 1:
        findings.append(f"{single[0]} rests on {proficient[single[0]][0]} alone")
    elif single:
        findings.append(f"{_several(single)} rest on one person each")
    if bare:
        findings.append(f"nobody on the staff is proficient in {_several(bare)}")
    return ", and ".join(findings) or "every skill has two proficient people or more"


def _several(skills: list[str]) -> str:
    return listing(skills) if len(skills) <= 3 else count(len(skills), "skill")
