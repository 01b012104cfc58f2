"""The chance of meeting each due date and goal, and what safer plans cost."""

from typing import NamedTuple

from lpdc.report.run import Row, Run
from lpdc.wording import capital, count, percent

_MOST_ROWS = 3000


class Chance(NamedTuple):
    name: str
    detail: str
    note: str
    chance: float
    wanted: float
    at_risk: bool
    late: bool = False  # in the plan itself


def chances(run: Run) -> list[Chance]:
    """The least likely first."""
    goals = (_of_goal(run, row) for row in run.rows("goal_risk"))
    return sorted([*task_chances(run).values(), *goals], key=lambda each: each.chance)


def task_chances(run: Run) -> dict[str, Chance]:
    outcomes = {row["task"]: row for row in run.outcomes}
    return {row["task"]: _of_task(run, row, outcomes[row["task"]]) for row in run.rows("task_risk")}


def _judged(run: Run, row: Row) -> tuple[float, float, bool]:
    """Against the confidence that was asked, or else the report's own threshold."""
    if row["confidence"]:
        return row["chance"], row["confidence"], row["falls_short"]
    return row["chance"], run.settings.at_risk_below, row["chance"] < run.settings.at_risk_below


def _of_task(run: Run, row: Row, outcome: Row) -> Chance:
    column, level = ("safe_finish", row["confidence"]) if row["confidence"] else ("finish_p90", 0.9)
    note = f"no date in the plan is {percent(level)} safe"
    if row[column] is not None:
        step = run.step(row[column], row[f"{column}_slot"])
        note = f"{percent(level)} sure to end by {run.say.by(step)}"
    detail = f"due {run.due_by(min(outcome['due'], run.problem.steps))}"
    return Chance(row["task"], detail, note, *_judged(run, row), outcome["periods_late"] > 0)


def _of_goal(run: Run, row: Row) -> Chance:
    who = "" if row["worker"] else f"{count(row['workers'], 'worker')} at "
    goal = f"goal of {who}{percent(row['goal'])} in {row['skill']}"
    reached = row["safe_efficiency"] if row["confidence"] else row["efficiency_p10"]
    note = f"{percent(row['confidence'] or 0.9)} sure to reach an efficiency of {percent(reached)}"
    return Chance(row["worker"] or "The team", goal, note, *_judged(run, row))


def chance_rows(run: Run) -> list[Row]:
    return [
        {
            "label": each.name,
            "aside": each.detail,
            "terms": f"{each.name}\n{each.detail}",
            "kind": "unlikely" if each.at_risk else "likely",
            "value": round(each.chance, 3),
            "target": each.wanted,
            "figure": percent(each.chance),
            "note": "planned to be late" if each.late else each.note,
            "tip": "\n".join([each.name, capital(each.detail), capital(each.note)]),
        }
        for each in chances(run)[:_MOST_ROWS]
    ]


def safety_levels(run: Run) -> list[Row]:
    """The rows of `price_of_safety`, each with its `name` and `measures`; none if it has one."""
    levels, measures = run.rows("price_of_safety"), run.grouped("safety_measures", "confidence")
    for row in levels:
        level = row["confidence"]
        name = f"{percent(level)} confidence" if level else "The chances asked for"
        row |= {"name": "Cheapest plan" if level is None else name}
        row |= {"measures": measures.get(level, [])}
    return levels if len(levels) > 1 else []
