"""What decides between plans of equal cost."""

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Ints
from lpdc.domain.timing import pull_back

TOKEN_WORK = 1e-8  # of its volume: what a worker does who stays on a task that needs no more


def usual_steps(problem: Problem) -> Ints:
    """By task: about how long it takes its smallest crew."""
    tasks = problem.tasks
    return np.ceil(tasks.volume / (problem.slot_hours * tasks.min_workers)).astype(np.int64)


def needed_by(problem: Problem) -> Ints:
    """By task: its due date, or sooner if a successor needs that. The lowest is the most urgent."""
    length = usual_steps(problem).tolist()
    due = np.clip(problem.tasks.due, -problem.steps, problem.steps)
    return pull_back(problem, due, lambda task, finish: finish - length[task] + 1)[1]


def finish_weights(problem: Problem) -> Ints:
    """By task. Weights in proportion to length make urgency decide the order, not shortness."""
    urgency = problem.steps + 1 - np.maximum(needed_by(problem), 0)
    return np.minimum(usual_steps(problem), problem.steps) * urgency


def untidiness(problem: Problem, plan: Plan, weights: Ints) -> tuple[int, ...]:
    """In order: changes, hand-overs, finishes by `finish_weights`, stretches, token work."""
    tokens = plan.work <= TOKEN_WORK * problem.tasks.volume[plan.task]
    return (
        plan.changes(problem),
        int(plan.handovers(problem).sum()),
        int(plan.finish @ weights),
        int(plan.stretches(problem).max(initial=0)),
        int(tokens.sum()),
    )
