"""The dates that stand for the links between a neighbourhood and the rest of a plan."""

import numpy as np

from lpdc.domain import LinkKind, Pin, Plan, Problem
from lpdc.domain.arrays import Bools
from lpdc.domain.timing import allowed_by, earliest_timing, supplier_time


class Boundaries:
    """For each `movable` task. Links between two `undivided` tasks stay links and are left out.

    Where both ends of a link are `movable`, the predecessor gets the slack between them.
    """

    def __init__(self, problem: Problem, plan: Plan, movable: Bools, undivided: Bools) -> None:
        self._problem, share = problem, plan.outsourced_share
        tasks = np.flatnonzero(movable).tolist()
        links = [x for task in tasks for x in (*problem.links_to[task], *problem.links_from[task])]
        tasks += [link.successor for link in links]
        release, start, self.finish = earliest_timing(problem, plan.task, plan.step, share, tasks)
        needed = self.finish - supplier_time(problem, share) + 1  # the latest release
        np.minimum.at(needed, plan.task, plan.step)
        for task in tasks:
            if share[task] > 0 and any(x.kind == LinkKind.SS for x in problem.links_from[task]):
                needed[task] = release[task]  # which is its start
        self.ready, self.soonest = problem.tasks.ready.copy(), problem.tasks.earliest_finish.copy()
        self.latest_start, self.latest_finish = np.full((2, len(problem.tasks)), problem.steps)
        for link in links:
            before, after, lag, kind = link
            if undivided[before] and undivided[after]:
                continue
            released, finished = allowed_by(link, start[before], self.finish[before])
            if movable[before]:
                if kind == LinkKind.FF:
                    finished = self.finish[after]
                    limits, limit = self.latest_finish, finished - lag
                elif kind == LinkKind.FS:
                    released = finished = needed[after]
                    limits, limit = self.latest_finish, released - 1 - lag
                else:
                    released = finished = needed[after]
                    limits, limit = self.latest_start, released - lag
                limits[before] = min(limits[before], limit)
            self.ready[after] = max(self.ready[after], released)
            self.soonest[after] = max(self.soonest[after], finished)

    def avoid(self, pin: Pin) -> None:
        """The task must not run on into the pin of a worker who is held."""
        limit = max(self.finish[pin.task], pin.first - 1)
        self.latest_finish[pin.task] = min(self.latest_finish[pin.task], limit)

    def window_end(self, task: int) -> int:
        """The last step in which the task can finish at no more cost.

        It is no earlier than the present finish, even where that breaks a firm date.
        """
        on_time = min(self._problem.tasks.due[task], self._problem.deadline[task])
        return int(min(self.latest_finish[task], max(on_time, self.finish[task])))
