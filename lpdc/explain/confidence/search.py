"""The search for the cheapest plan that is safe enough.

The annealing prices risk by a quick forecast. A *descent* is a series of ever cooler runs of it.
After each, the plan is replayed, and the demands are corrected where the forecast was wrong.
"""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from lpdc.domain import Plan, Problem, check_plan
from lpdc.domain.arrays import Floats
from lpdc.explain.confidence.demands import Demands
from lpdc.explain.confidence.luck import typical_overruns
from lpdc.explain.risk.best_chances import best_chances
from lpdc.explain.risk.replay import Replays, replay
from lpdc.explain.risk.targets import Targets
from lpdc.explain.risk.variation import Variation
from lpdc.solve import SolveOptions, core_count
from lpdc.solve.budget import REPEATABLE_THREADS, USUAL_SPEED, Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.search.caution import Caution
from lpdc.solve.search.chain import Chain
from lpdc.solve.search.encoding import hour_value
from lpdc.solve.search.steering import CAUTIOUS, TIDY, reheated
from lpdc.solve.searching import run_once, search_near

_MOST_REPLAYS, _FEWEST_REPLAYS, _TASK_REPLAYS = 2000, 250, 120_000
_SEARCH_STREAM = 1  # of random numbers; the published replays use another
_AIM = 0.7  # standard errors above the confidence
_RISK_PRICE = 25.0  # of a whole date, in the worth of a task
_SWITCH_HOURS = 0.5  # what a stretch or a hand-over counts as
_MISS = 0.01  # what falling short at all counts as, in chance
_GAIN = 0.999  # a merit must fall below this share of the best to count as progress
_DESCENTS = 3
_RUNS, _PATIENCE, _DETOUR = 11, 6, 3  # in a descent; without a gain; before going back

# Moves are for each worker-step.
_FIRST_MOVES, _LATER_MOVES, _MENDING_MOVES = 15_000, 1_500, 30
_FIRST_SHARE = 0.45
_HEAT_BY_MOVES = np.log([20, 150, 500, 1000]), (0.1, 0.3, 0.6, 1.0)
_MOST_ANCHORED_HEAT = 0.5
_LATER_HEAT = 0.25, 0.6
_HOLD, _MENDING_HOLD = 0.02, 2.0
_SMALL = 100  # worker-steps; a smaller case needs fewer moves for each of them
_FORECAST_SIZE = 130  # worker-steps at which forecasting halves the search's speed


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
        affordable = _TASK_REPLAYS // max(len(problem.tasks), 1)
        self._replays = min(max(affordable, _FEWEST_REPLAYS), _MOST_REPLAYS)
        self._rng = np.random.default_rng(abs(options.seed))
        hour = hour_value(problem)
        task_worth = hour * problem.tasks.volume.sum() / max(len(problem.tasks), 1)
        self._risk_price, self._switch_cost = _RISK_PRICE * float(task_worth), _SWITCH_HOURS * hour
        self._size = max(problem.hours.size * min(problem.hours.size / _SMALL, 1), 1)
        self._candidates: list[Candidate] = []

    def add(self, plan: Plan | None) -> None:
        """A plan to start from. One that breaks a rule is mended, or else ignored."""
        if plan is None or any(plan is each.plan for each in self._candidates):
            return
        if (valid := self._mended(plan)) is not None:
            self._candidates.append(self._replayed(valid))

    def cheapest(self) -> Plan:
        plans = (candidate.plan for candidate in self._candidates)
        return min(plans, key=lambda plan: plan.cost(self._problem).objective)

    def best(self, targets: Targets) -> Candidate:
        """The cheapest that meets the targets, or else the one that comes nearest for its cost."""
        possible = self._possible(targets)
        return min(
            self._candidates, key=lambda c: (c.lacking(possible).any(), self._merit(c, targets))
        )

    def search(self, targets: Targets, budget: Budget) -> None:
        """Descents side by side. Only a small case has time for several in a row."""
        merit = partial(self._merit, targets=targets)
        least = self.cheapest().cost(self._problem).objective
        descents = int(np.clip(self._effort(budget) * _FIRST_SHARE / _FIRST_MOVES, 1, _DESCENTS))
        with ThreadPoolExecutor(self._threads, "lpdc-confidence") as pool:
            for done in range(descents):
                start, part = min(self._candidates, key=merit), budget.part(1 / (descents - done))
                if _GAIN * start.objective <= least and not start.lacking(targets).any():
                    return  # safety is free
                parts = [part, *(replace(part, parent=None) for _ in range(1, self._threads))]
                descend = partial(self._descend, start, targets)
                for found in list(pool.map(descend, parts, self._rng.spawn(self._threads))):
                    self._candidates += found

    @cached_property
    def _best_chances(self) -> Floats:
        return best_chances(self._problem, self.variation)

    def _possible(self, targets: Targets) -> Targets:
        """Without the dates that no plan can make as safe as is asked."""
        return replace(targets, tasks=targets.tasks * (self._best_chances >= targets.tasks))

    def _descend(
        self, start: Candidate, targets: Targets, budget: Budget, rng: np.random.Generator
    ) -> list[Candidate]:
        """One long run, and then short ones that hold on to its plan."""
        problem, merit = self._problem, partial(self._merit, targets=targets)
        overruns = typical_overruns(problem, start.plan, self.variation, rng)
        demands = Demands.of(targets.shifted(_AIM, self._replays), start.replays)
        found: list[Candidate] = []
        plan, stale = start.plan, 0
        for number in range(_RUNS):
            if budget.spent or stale == _PATIENCE:
                break
            caution = Caution(
                overruns, demands.allowed, demands.earlier, self._risk_price, self._switch_cost
            )
            asked, seed = demands.with_margins(problem), [int(rng.integers(2**31))]
            if number == 0:
                part = budget.part(_FIRST_SHARE, _FIRST_MOVES * self._size)
                chain, heat = Chain(asked, seed, caution=caution), self._most_heat(part)
            else:
                part = budget.part(1 / (_RUNS - number), _LATER_MOVES * self._size)
                chain = Chain(_held(asked, plan, _HOLD), seed, caution=caution)
                heat = min(rng.uniform(*_LATER_HEAT), self._most_heat(part))
            new, stale = _run(chain, plan, heat, part), stale + 1
            if math.isinf(chain.best_objective):
                demands = demands.with_less_margin()
            if check_plan(problem, new):
                continue
            candidate = self._replayed(new)
            if math.isfinite(chain.best_objective):
                demands = demands.corrected(chain.forecast, candidate.replays)
            if merit(candidate) < _GAIN * min(map(merit, found), default=math.inf):
                stale = 0
            found.append(candidate)
            plan = new if stale % _DETOUR else min(found, key=merit).plan
        return found

    def _effort(self, budget: Budget) -> float:
        """About how many moves it holds for each worker-step."""
        speed = USUAL_SPEED / (1 + self._problem.hours.size / _FORECAST_SIZE)
        return max(min(budget.moves, speed * budget.seconds) / self._size, 1)

    def _most_heat(self, budget: Budget) -> float:
        """That a run of this length recovers from. Replanning stays near the plan that stands."""
        problem = self._problem
        heat = float(np.interp(math.log(self._effort(budget)), *_HEAT_BY_MOVES))
        anchored = problem.previous is not None and problem.change_cost > 0
        return min(heat, _MOST_ANCHORED_HEAT) if anchored else heat

    def _mended(self, plan: Plan) -> Plan | None:
        if not check_plan(self._problem, plan):
            return plan
        moves, options = max(round(_MENDING_MOVES * self._size), 500), self._options
        return search_near(
            _held(self._problem, plan, _MENDING_HOLD),
            plan,
            seconds=min(options.time_limit / 10, moves / USUAL_SPEED),
            iterations=options.iterations and moves,
            seed=options.seed,
            heat=0.01,
            stop=self._stop,
        ).plan

    def _replayed(self, plan: Plan) -> Candidate:
        seed = [self._options.seed, _SEARCH_STREAM]
        return Candidate(replay(self._problem, plan, self.variation, self._replays, seed))

    def _merit(self, candidate: Candidate, targets: Targets) -> float:
        """Lower is better: the expected cost, with a price on each chance that is lacking."""
        lacking = candidate.lacking(targets)
        return (
            candidate.objective
            + self._switch_cost * candidate.switches
            + self._risk_price * float((lacking + _MISS * (lacking > 0)).sum())
        )


def _held(problem: Problem, plan: Plan, hold: float) -> Problem:
    """A very different plan has new risks. `hold` prices a change, as a share of a step's worth."""
    price = max(hold * hour_value(problem) * problem.slot_hours, problem.change_cost)
    return replace(problem, previous=plan.task_grid(problem), change_cost=price)


def _run(chain: Chain, start: Plan, heat: float, budget: Budget) -> Plan:
    """Anneal and tidy. At a heat of 1 the start is forgotten."""
    chain.restart(start if heat < 1 else None)
    schedule = reheated(heat) if heat < 1 else CAUTIOUS
    run_once(chain, schedule, budget.part(0.94), Incumbent(chain.problem))
    chain.anneal(TIDY, budget)
    return chain.polish(chain.plan())
