"""A situation with a changed problem, in which what gives way is what would in a real run."""

from dataclasses import replace

import numpy as np

from lpdc.domain import Problem
from lpdc.explain.scenarios.comparison import carry_over
from lpdc.replan.goals import all_goals, goal_key
from lpdc.replan.horizon import cut_at
from lpdc.replan.pins import pin_names
from lpdc.replan.situation import Situation
from lpdc.replan.soft_constraints import SoftConstraints


def varied(situation: Situation, extended: Problem) -> Situation:
    """`extended` takes the place of the situation's own. What it newly asks for is firm."""
    soft, before = situation.soft, situation.soft.extended
    due = np.minimum(extended.tasks.due, extended.last_step(soft.periods))
    extended = replace(extended, tasks=replace(extended.tasks, due=due))
    places = {name: task for task, name in enumerate(before.tasks.names)}
    was = np.array([places.get(name, -1) for name in extended.tasks.names], dtype=np.int64)
    firm, old_due = (was >= 0) & np.isinf(extended.tasks.late_cost), np.append(before.tasks.due, 0)
    pinned = {pin_names(before, pin) for pin in soft.pins}
    soft = SoftConstraints(
        extended,
        soft.periods,
        overdue=firm & (due < situation.ledger.now) & (old_due[was] < situation.ledger.now),
        dates=firm & np.append(soft.dates, False)[was] & (due >= old_due[was]),
        goals={k: g for g in all_goals(extended) if (k := goal_key(extended, g)) in soft.goals},
        pins=tuple(pin for pin in extended.pins if pin_names(extended, pin) in pinned),
    )
    problem = cut_at(extended, soft.periods)
    start = situation.start and carry_over(situation.start, situation.problem, problem)
    return replace(situation, problem=problem, soft=soft, start=start)
