"""What the summary says about chances, confidence and the price of safety."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from lpdc.domain import Problem
from lpdc.wording import Wording, count, percent

Tables = Mapping[str, pl.DataFrame]
Row = dict[str, Any]


def promise(tables: Tables) -> str:
    """The end of the headline of a plan that was made to a confidence; otherwise empty."""
    asked = pl.concat([tables[name]["confidence"] for name in ("task_risk", "goal_risk")])
    if (asked := asked.drop_nulls()).is_empty():
        return ""
    risk = tables["risk_summary"].row(0, named=True)
    level = risk["confidence"] if (asked == (risk["confidence"] or 0)).all() else None
    chance = f"a chance of {percent(level)}" if level else "the chance asked for"
    if short := risk["falling_short"]:
        verb = "falls" if short == 1 else "fall"
        return f", but {short} of {len(asked)} due dates and goals {verb} short of {chance}"
    return f", and gives each {'firm ' if level else ''}due date and goal {chance}"


def expected_misses(tables: Tables) -> str:
    if tables["risk_summary"].is_empty() or tables["task_risk"].is_empty():
        return ""
    risk, goals = tables["risk_summary"].row(0, named=True), len(tables["goal_risk"])
    text = f"Expect {risk['expected_late_tasks']:.1f} of {count(len(tables['task_risk']), 'task')}"
    if goals:
        missed = f"{risk['expected_missed_goals']:.1f} of {count(goals, 'goal')}"
        return f"{text} to be late, and {missed} to be missed."
    return f"{text} to be late."


def shortfalls(problem: Problem, tables: Tables, say: Wording) -> list[list[str]]:
    """Each date and goal that falls short, and what could be promised instead."""

    def date(row: Row) -> list[str]:
        instead = "no date in the horizon has"
        if row["safe_finish"] is not None:
            step = problem.first_step(row["safe_finish"]) + row["safe_finish_slot"] - 1
            instead = f"{say.by(step)} has"
        chance, promised = chances(row, instead)
        if (row.get("best_chance") or 1) < row["confidence"]:
            chance += f" (no plan beats {percent(round(row['best_chance'], 2))})"
        return [f"The due date of {row['task']}", chance, promised]

    def goal(row: Row) -> list[str]:
        whose = f"{row['worker']}'s goal" if row["worker"] else "The team goal"
        instead = f"an efficiency of {percent(row['safe_efficiency'])} has"
        return [f"{whose} in {row['skill']}", *chances(row, instead)]

    def chances(row: Row, instead: str) -> list[str]:
        return [f"{percent(row['chance'])} chance", f"{instead} {percent(row['confidence'])}"]

    def short(table: str) -> list[Row]:
        return tables[table].filter("falls_short").sort("chance", maintain_order=True).to_dicts()

    return [*map(date, short("task_risk")), *map(goal, short("goal_risk"))]


def prices(tables: Tables, say: Wording) -> list[list[str]]:
    """Nothing where the cheapest plan is safe at every level."""
    levels = tables["price_of_safety"]
    if levels["expected_late_tasks"].n_unique() <= 1 and levels["cost"].n_unique() <= 1:
        return []

    def name(row: Row) -> str:
        if row["confidence"] is None:
            return "Cheapest"
        text = f"{percent(row['confidence'])} chance" if row["confidence"] else "As asked"
        return text if row["reached"] else f"{text}, not reached"

    return [
        [
            name(row) + (" (this plan)" if row["published"] else ""),
            say.money(row["cost"]),
            "" if row["confidence"] is None else say.difference(row["extra_cost"]),
            f"{row['expected_late_tasks']:.1f} tasks late",
            "" if row["confidence"] is None else row["message"],
        ]
        for row in levels.to_dicts()
    ]
