"""Tasks that are too large for the few people whom `max_workers` lets work on them."""

import numpy as np

from lpdc.domain import Fault, Plan, Problem
from lpdc.domain.arrays import TOLERANCE
from lpdc.explain.conflicts.evidence import Evidence
from lpdc.wording import NOTHING, Wording, listing

_IDLE_SHARE = 0.1  # of the regular staff's hours; with less, a larger crew has nobody to take


def crew_that_fits(facts: Evidence, task: int, last: int | None = None) -> int | None:
    """The fewest people who could do the task by this step, if that is above its `max_workers`."""
    tasks, output = facts.problem.tasks, facts.best_output(task)
    if last is not None:
        output = output[:, : max(last - facts.release[task] + 1, 0)]
    by_size = np.sort(output, axis=0)[::-1].sum(axis=1).cumsum()
    size = int(np.searchsorted(by_size, tasks.volume[task] * (1 - TOLERANCE))) + 1
    return size if tasks.max_workers[task] < size <= len(by_size) else None


def crew_hints(problem: Problem, plan: Plan, say: Wording) -> list[Fault]:
    """A warning if the plan pays for tasks that are too large for one person while others idle."""
    tasks = problem.tasks
    paid = plan.outsourced_share * tasks.outsource_cost + plan.late_costs(problem)
    alone = np.flatnonzero((paid > NOTHING) & (tasks.max_workers == 1) & ~tasks.must_outsource)
    if not len(alone):
        return []
    facts, regular = Evidence(problem, say), ~problem.workers.temporary
    idle = problem.hours * (plan.task_grid(problem) < 0)
    crews = {}
    for task in sorted(alone.tolist(), key=lambda task: -paid[task]):
        due = max(int(tasks.due[task]), 0)
        window = (facts.able[:, tasks.skill[task]] & regular, slice(facts.release[task] - 1, due))
        spare = idle[window].sum() > _IDLE_SHARE * problem.hours[window].sum()
        if spare and (crew := crew_that_fits(facts, task, due)):
            crews[task] = crew
    if not crews:
        return []
    first, several = next(iter(crews)), len(crews) > 1
    message = (
        f"One person cannot do {listing(tasks.names[task] for task in crews)} in time, so the "
        f"plan pays {say.money(paid[list(crews)].sum())} for {'them' if several else 'it'} while "
        "others are idle."
    )
    remedy = (
        "If several people can work on a task at once, give it max_workers: "
        f"{tasks.names[first]} takes at least {crews[first]}."
    )
    return [Fault(message, remedy)]
