"""How skills grow against goals, which fade, and which depend on one person."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lpdc.domain.arrays import TOLERANCE, Bools, Floats
from lpdc.report.run import Row, Run
from lpdc.report.sections.parts import Item, Panel, with_items
from lpdc.wording import count, hours, listing, percent

_LEAST_CHANGE = 0.01
_MOST_ROWS = 3000


class Cover(NamedTuple):
    skill: str
    now: int
    then: int  # at the horizon's end
    people: str


class Skills(NamedTuple):
    finding: str
    cover: list[Cover]
    panels: list[Panel]


def growth_rows(run: Run) -> list[Row]:
    """Goals first, then the largest changes of workers who stay."""
    workers = run.problem.workers
    temporary = {name for name, flag in zip(workers.names, workers.temporary, strict=True) if flag}
    chances = {(row["worker"], row["skill"]): row["chance"] for row in run.rows("goal_risk")}
    for_teams = {
        (row["worker"], row["skill"]): row["goal"]
        for row in run.rows("team_goal_outcomes")
        if row["trained"]
    }
    rows = [
        row | {"team_goal": for_teams.get((row["worker"], row["skill"]))}
        for row in run.rows("skill_growth")
    ]
    rows = [r for r in rows if r["goal"] or r["team_goal"] or _change(r) >= _LEAST_CHANGE]
    rows.sort(
        key=lambda row: (
            not (row["goal"] or row["team_goal"]),
            row["worker"] in temporary,
            -_change(row),
        )
    )
    return [_growth(row, chances.get((row["worker"], row["skill"]))) for row in rows[:_MOST_ROWS]]


def _change(row: Row) -> float:
    return float(abs(row["end_efficiency"] - row["start_efficiency"]))


def _growth(row: Row, chance: float | None) -> Row:
    start, end, goal = row["start_efficiency"], row["end_efficiency"], row["goal"]
    practice = row["practice"]
    tip = [
        f"{row['worker']}, {row['skill']}",
        f"From {percent(start)} to {percent(end)} efficiency",
        f"{hours(practice)} standard hours of practice"
        if practice
        else "No practice in this skill",
    ]
    if goal:
        odds = f", with a chance of {percent(chance)}" if chance is not None else ""
        tip.append(f"Goal: {percent(goal)}{odds}")
    if row["team_goal"]:
        tip.append(f"Trained for the team goal of {percent(row['team_goal'])}")
    return {
        "label": row["worker"],
        "aside": row["skill"],
        "terms": f"{row['worker']}\n{row['skill']}",
        "start": round(start, 3),
        "end": round(end, 3),
        "goal": goal or row["team_goal"],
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
    finding = f"Today {today}. When the plan ends, {at_end}."
    if today == at_end:
        finding = f"Today and when the plan ends, {today}."
    return Skills(finding, cover, with_items(_team_goals(run), _fading(run), _paces(run)))


def _team_goals(run: Run) -> Panel:
    goals = defaultdict(list)
    for row in run.rows("team_goal_outcomes"):
        goals[row["skill"], row["goal"], row["workers"], row["due_period"]].append(row)
    items = []
    for (skill, goal, wanted, due), rows in goals.items():
        trained = [row["worker"] for row in rows if row["trained"]]
        able = [row["worker"] for row in rows if row["reached"] and not row["trained"]]
        sentences = [
            f"{wanted} at {percent(goal)} by {run.say.end_of(due)}.",
            f"The plan trains {listing(trained, 8)}." if trained else "",
            f"{listing(able)} {'need' if able[1:] else 'needs'} no training." if able else "",
        ]
        reached = len(trained) + len(able)
        detail = " ".join(filter(None, sentences))
        items.append(Item(skill, detail, f"{reached:,}", reached < wanted))
    return Panel("Team goals", items, caption="people who reach it")


def _fading(run: Run) -> Panel:
    items = [
        Item(
            row["worker"],
            f"is no longer proficient in {row['skill']} after {run.say.end_of(row['period'])}",
            f"{percent(row['start_efficiency'])} → {percent(row['end_efficiency'])}",
        )
        for row in sorted(run.rows("fading_skills"), key=lambda row: row["period"])
    ]
    note = "This plan gives them too little of that work to make up for what they forget."
    return Panel("Skills that fade", items, caption="efficiency", note=note)


def _paces(run: Run) -> Panel:
    """A pace judges a person, so it never stands without its range, and the order is by name."""
    planned = {*run.problem.workers.names}
    rows = [r for r in run.rows("experience") if r["pace_differs"] and r["worker"] in planned]
    rows.sort(key=lambda row: (row["worker"].casefold(), row["skill"].casefold()))
    items = []
    for row in rows:
        evidence = "as given in the input"
        if row["pace_source"] == "fitted":
            limits = f"{row['pace_low']:.2f} to {row['pace_high']:.2f}"
            evidence = f"likely {limits}, from {count(row['records'], 'record')}"
        items.append(Item(row["worker"], f"in {row['skill']}: {row['pace']:.2f}, {evidence}"))
    note = (
        "A pace of 1.10 means a tenth more output than others with the same experience. The range "
        "holds the true pace 8 times in 10. Records cannot tell a slower person from one who is "
        "given harder work, so do not use this to rate people."
    )
    return Panel("Paces that differ from the curve", items, caption="by name", note=note)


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
        findings.append(f"{single[0]} depends on {proficient[single[0]][0]} alone")
    elif single:
        findings.append(f"{_several(single)} depend on one person each")
    if bare:
        findings.append(f"nobody on the staff is proficient in {_several(bare)}")
    return ", and ".join(findings) or "every skill has two proficient people or more"


def _several(skills: list[str]) -> str:
    return listing(skills) if len(skills) <= 3 else count(len(skills), "skill")
