"""Plans with their replays, and how they are ranked."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Floats
from lpdc.explain.risk.best_chances import best_chances
from lpdc.explain.risk.replay import Replays, replay
from lpdc.explain.risk.targets import Targets
from lpdc.explain.risk.variation import Variation
from lpdc.solve.search.encoding import hour_value

_MOST_REPLAYS, _FEWEST_REPLAYS, _TASK_REPLAYS = 2000, 250, 120_000
_SEARCH_STREAM = 1  # of random numbers; the published replays use another
_AIM = 0.7  # standard errors above the confidence
_BELOW_BEST = 0.02  # how near to its best chance a date is pushed
_RISK_PRICE = 25.0  # of a whole date, in the worth of a task
_SWITCH_HOURS = 0.5  # what a stretch or a hand-over counts as
_MISS = 0.01  # what falling short at all counts as, in chance


@dataclass(frozen=True, eq=False)
class Candidate:
    """A valid plan."""

    replays: Replays

    @property
    def plan(self) -> Plan:
        return self.replays.plan

    @cached_property
    def objective(self) -> float:
        return self.replays.expected_cost + self.plan.cost(self.replays.problem).changes

    @cached_property
    def switches(self) -> int:
        problem, plan = self.replays.problem, self.plan
        return int(plan.stretches(problem).max(initial=0) + plan.handovers(problem).sum())

    def lacking(self, targets: Targets) -> Floats:
        return targets.shortfalls(self.replays.task_chance, self.replays.goal_chance)


class Ranking:
    """All plans are replayed with the same luck, so that they compare."""

    def __init__(self, problem: Problem, variation: Variation, seed: int) -> None:
        self.problem, self.variation, self._seed = problem, variation, [seed, _SEARCH_STREAM]
        tasks, hour = max(len(problem.tasks), 1), hour_value(problem)
        self._replays = min(max(_TASK_REPLAYS // tasks, _FEWEST_REPLAYS), _MOST_REPLAYS)
        self.risk_price = _RISK_PRICE * hour * float(problem.tasks.volume.sum()) / tasks
        self.switch_cost = _SWITCH_HOURS * hour

    def replayed(self, plan: Plan) -> Candidate:
        return Candidate(replay(self.problem, plan, self.variation, self._replays, self._seed))

    def merit(self, candidate: Candidate, targets: Targets, strictness: float = 1.0) -> float:
        """Lower is better: the expected cost, with a price on each chance that is lacking."""
        lacking = candidate.lacking(targets)
        return (
            candidate.objective
            + self.switch_cost * candidate.switches
            + strictness * self.risk_price * float((lacking + _MISS * (lacking > 0)).sum())
        )

    def falls_short(self, candidate: Candidate, targets: Targets) -> bool:
        """Leaving aside the dates that no plan can make as safe as is asked."""
        if not candidate.lacking(targets).any():
            return False
        possible = targets.tasks * (self._best_chances >= targets.tasks)
        return bool(candidate.lacking(replace(targets, tasks=possible)).any())

    def aims(self, targets: Targets) -> Targets:
        """A little above the targets, since replays are noisy, but never above what is possible."""
        aims, best = targets.shifted(_AIM, self._replays), self._best_chances
        nearest = np.maximum(best - _BELOW_BEST, 0)
        return replace(aims, tasks=np.where(best < targets.tasks, nearest, aims.tasks))

    @cached_property
    def _best_chances(self) -> Floats:
        return best_chances(self.problem, self.variation)
