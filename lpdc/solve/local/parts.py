"""The parts of a case that have nothing in common. Their least costs add up to the whole's."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpdc.domain import Plan, Problem
from lpdc.solve.local.neighbourhoods import Neighbourhood


def independent_parts(problem: Problem, plan: Plan) -> list[Neighbourhood]:
    """Those with tasks, smallest first. No worker, skill, link or equipment is in two of them.

    A temporary worker who costs more to hire than the whole of this valid plan is in none.
    """
    workers, tasks = problem.workers, problem.tasks
    least_cost = workers.temporary * (workers.hire_cost + workers.period_cost)
    may_work = least_cost <= plan.cost(problem).objective
    may_work[plan.worker] = True
    in_use = np.zeros(len(problem.skills), dtype=bool)
    in_use[[*tasks.skill.tolist(), *(goal.skill for goal in problem.team_goals)]] = True

    # The nodes are tasks, then workers, skills and equipment.
    counts = [len(tasks), len(workers), len(problem.skills), len(problem.equipment)]
    first_worker, first_skill, first_equipment, nodes = np.cumsum(counts)
    worker, skill = np.nonzero(problem.qualified & may_work[:, None] & in_use)
    pairs = [
        *(link[:2] for link in problem.precedences),
        *((need.task, first_equipment + need.equipment) for need in problem.needs),
        *enumerate(first_skill + tasks.skill),
    ]
    ends = np.hstack([np.reshape(pairs, (-1, 2)).T, [first_worker + worker, first_skill + skill]])
    graph = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends.astype(int))), (nodes, nodes))
    of_task, of_worker, _ = np.split(connected_components(graph)[1], [first_worker, first_skill])
    parts = (Neighbourhood(of_worker == part, of_task == part) for part in np.unique(of_task))
    return sorted(parts, key=lambda part: int(part.tasks.sum()))
