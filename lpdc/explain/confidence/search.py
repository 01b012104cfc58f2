"""The search for the cheapest plan that is safe enough."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from lpdc.domain import Plan, Problem, check_plan
from lpdc.explain.confidence.candidates import Candidate, Ranking
from lpdc.explain.confidence.descent import GAIN, Descent, held
from lpdc.explain.risk.targets import Targets
from lpdc.explain.risk.variation import Variation
from lpdc.solve import SolveOptions, core_count
from lpdc.solve.budget import REPEATABLE_THREADS, USUAL_SPEED, Budget
from lpdc.solve.searching import search_near

_MENDING_MOVES, _MENDING_HOLD = 30, 2.0  # moves are for each worker-step


class SafetySearch:
    """Keeps the plans that it has replayed, since one level's reject may suit another."""

    def __init__(
        self,
        problem: Problem,
        variation: Variation,
        options: SolveOptions,
        stop: threading.Event | None = None,
    ) -> None:
        self._problem, self.variation = problem, variation
        self._options, self._stop = options, stop
        repeatable = options.iterations is not None and options.threads is None
        self._threads = REPEATABLE_THREADS if repeatable else options.threads or core_count()
        self._rng = np.random.default_rng(abs(options.seed))
        self._ranking = Ranking(problem, variation, options.seed)
        self._candidates: list[Candidate] = []

    def add(self, plan: Plan | None) -> None:
        """A plan to start from. One that breaks a rule is mended, or else ignored."""
        if plan is None or any(plan is each.plan for each in self._candidates):
            return
        if (valid := self._mended(plan)) is not None:
            self._candidates.append(self._ranking.replayed(valid))

    def cheapest(self) -> Plan:
        plans = (candidate.plan for candidate in self._candidates)
        return min(plans, key=lambda plan: plan.cost(self._problem).objective)

    def best(self, targets: Targets) -> Candidate:
        """The cheapest that meets the targets, or else the one that comes nearest for its cost."""
        ranking = self._ranking
        return min(
            self._candidates,
            key=lambda each: (ranking.falls_short(each, targets), ranking.merit(each, targets)),
        )

    def search(self, targets: Targets, budget: Budget) -> None:
        """With one descent on each thread."""
        start = min(self._candidates, key=lambda each: self._ranking.merit(each, targets))
        least = self.cheapest().cost(self._problem).objective
        if GAIN * start.objective <= least and not start.lacking(targets).any():
            return  # safety is free
        parts = [budget, *(replace(budget, parent=None) for _ in range(1, self._threads))]
        generators = self._rng.spawn(self._threads)
        descents = [Descent(self._ranking, targets, start, rng) for rng in generators]
        with ThreadPoolExecutor(self._threads, "lpdc-confidence") as pool:
            for found in list(pool.map(Descent.run, descents, parts)):
                self._candidates += found

    def _mended(self, plan: Plan) -> Plan | None:
        if not check_plan(self._problem, plan):
            return plan
        moves, options = max(_MENDING_MOVES * self._problem.hours.size, 500), self._options
        return search_near(
            held(self._problem, plan, _MENDING_HOLD),
            plan,
            seconds=min(options.time_limit / 10, moves / USUAL_SPEED),
            iterations=options.iterations and moves,
            seed=options.seed,
            heat=0.01,
            stop=self._stop,
        ).plan
