"""What gave way: the solved problem, in which dates have moved, against what was promised."""

from dataclasses import replace

import numpy as np

from lpdc.domain import Problem
from lpdc.replan.goals import all_goals, goal_key, goal_name
from lpdc.replan.situation import Situation
from lpdc.wording import listing


def as_promised(situation: Situation, solved: Problem) -> Problem:
    """With the due dates of the case. Its plan may be late for these, so do not solve it."""
    whole, tasks = situation.whole.tasks, solved.tasks
    own = dict(zip(whole.names, whole.due.tolist(), strict=True))
    due = np.minimum(tasks.due, np.array([own[name] for name in tasks.names], dtype=np.int64))
    return replace(solved, tasks=replace(tasks, due=due))


def goal_slips(situation: Situation, solved: Problem) -> list[str]:
    asked, sentences = situation.soft.extended, []
    kept = {goal_key(solved, goal): solved.goal_period(goal) for goal in all_goals(solved)}
    for goal in all_goals(asked):
        key = goal_key(asked, goal)
        if key not in kept:
            sentences.append(f"{goal_name(key)} is set aside.")
        elif kept[key] > (goal.due or situation.soft.periods):
            sentences.append(f"{goal_name(key)} waits until {situation.say.when(kept[key])}.")
    return sentences


def given_way(situation: Situation, solved: Problem) -> str:
    """In sentences, the firm dates and the goals that the solved problem asks less of."""
    asked = situation.soft.extended.tasks
    late = [
        f"{name} ({situation.say.length(delay)})"
        for name, delay in zip(asked.names, (solved.tasks.due - asked.due).tolist(), strict=True)
        if delay > 0
    ]
    dates = [f"Late for a firm date: {listing(late)}."] if late else []
    return " ".join(dates + goal_slips(situation, solved))
