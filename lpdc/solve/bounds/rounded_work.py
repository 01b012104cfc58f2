"""Mixed-integer roundings of rule 5, for the tasks that are alone in their skill.

A relaxation can give a task 4.2 steps of a worker where a plan needs 5. Take any length of a step
in hours: the volume is then some full steps and a last part. Count each step's work in the same
way, but each full step, and each rest, as at most that last part. Every plan still covers the
volume, and 4.2 steps of that length no longer do.
"""

import numpy as np

from lpdc.domain import Problem
from lpdc.domain.arrays import Floats
from lpdc.solve.time_windows import SLACK

STEP_LENGTHS = np.linspace(0.7, 1, 16)  # as shares of the best worker's
WEIGHT = 0.3  # of a row, since a task's rows say nearly the same
LEVELS = 400  # to which a step's work is rounded up


class RoundedWork:
    """`counted` is skill x rounding x level of work. It is 0 for the other skills."""

    def __init__(self, problem: Problem, best: Floats) -> None:
        """`best` is by task: the most work that one worker can do in a step."""
        tasks, skills = problem.tasks, len(problem.skills)
        self.task = np.flatnonzero((np.bincount(tasks.skill)[tasks.skill] == 1) & (best > 0))
        skill, best = tasks.skill[self.task], best[self.task, None, None]
        length = best * STEP_LENGTHS[:, None]
        volume = tasks.volume[self.task, None, None] * (1 - SLACK)
        steps = np.ceil(volume / length)
        last = volume - (steps - 1) * length
        full, rest = np.divmod(best * np.linspace(0, 1, LEVELS + 1), length)
        unit = np.maximum(last, best / 5) / WEIGHT  # a tiny last part would give huge entries

        self.counted = np.zeros((skills, len(STEP_LENGTHS), LEVELS + 1))
        self.counted[skill] = (full * last + np.minimum(rest, last)) / unit
        self.levels_an_hour = np.zeros(skills)
        self.levels_an_hour[skill] = LEVELS / best.ravel()
        # Task x rounding: what the work must add up to, and what the whole volume counts as.
        self.needed: Floats = (steps * last / unit)[:, :, 0]
        self.volume: Floats = (volume / unit)[:, :, 0]
