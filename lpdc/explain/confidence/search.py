"""Rounds of solve, replay and adjust, in search of the cheapest plan that is safe enough.

Adding a reserve to a finished plan is expensive, and removing one is cheap. So a *descent* begins
with a free search in which every task is padded, and then removes what the replays show to be
needless. A plan that is reshuffled has new risks, so those later rounds hold the plan in place.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from lpdc.domain import Plan, Problem, check_plan
from lpdc.domain.arrays import Floats
from lpdc.explain.confidence import adjusting
from lpdc.explain.confidence.reserves import Reserves, without_padding
from lpdc.explain.confidence.slack import Slack
from lpdc.explain.risk.replay import Replays, replay
from lpdc.explain.risk.targets import Targets
from lpdc.explain.risk.variation import Variation
from lpdc.solve import Result, SolveOptions, core_count
from lpdc.solve.budget import REPEATABLE_THREADS, USUAL_SPEED, Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.search.chain import Chain
from lpdc.solve.search.encoding import hour_value
from lpdc.solve.searching import search_near, tidy

_MOST_REPLAYS, _FEWEST_REPLAYS, _TASK_REPLAYS = 1000, 200, 60_000
_SEARCH_STREAM = 1  # of random numbers; the published replays use another
_SMALL = 100  # worker-steps; a smaller case needs fewer moves for each of them
_MISS = 0.05  # what falling short at all counts as, in chance
_PRICE_OF_CHANCE = 4.0  # of a whole date, in the worth of a task
_SWITCH_HOURS = 0.1  # what a switch of task counts as, beyond those of the first plan
_GAIN = 0.999  # a merit must fall below this share of the best to count as progress
_LEAST_TRIM = 0.2
_PATIENCE = 6  # rounds without a gain
_FRUITLESS_DESCENTS = 3
_FIRST_PADDING = 0.85  # of what a task would need if it could never start early


@dataclass(frozen=True)
class _Round:
    heat: float
    hold: float  # the price of changing an assignment, as a share of its worth
    moves: int  # for each worker-step, at most
    share: float  # of the budget that is left, at most
    trim: float = 0.0  # the share of the reserves that give up some of what they do not need


_REBUILD = _Round(heat=0.6, hold=0.0, moves=5000, share=0.2)
_LOOSEN = _Round(heat=0.3, hold=0.015, moves=2500, share=0.18, trim=1.0)
_ECONOMISE = _Round(heat=0.3, hold=0.015, moves=2000, share=0.25, trim=0.7)
_REPAIR = _Round(heat=0.25, hold=0.03, moves=1200, share=0.18)
_TIDY = _Round(heat=0.0, hold=0.0, moves=600, share=0.15)  # fewer hand-overs and switches
_MENDING = _Round(heat=0.01, hold=2.0, moves=30, share=0.0)
# The most heat that a search recovers from, by its moves for each worker-step.
_HEAT_BY_MOVES = np.log([20, 200, 1500]), (0.1, 0.3, 0.6)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A valid plan, and how it came about."""

    replays: Replays
    padded: Plan  # as the solver gave it, and so the start for the next round
    reserves: Reserves | None = None
    has_reserves: bool = True  # all that the solver was asked for

    @property
    def plan(self) -> Plan:
        return self.replays.plan

    @cached_property
    def objective(self) -> float:
        return self.replays.expected_cost + self.plan.cost(self.replays.problem).changes

    @cached_property
    def stretches(self) -> int:
        return int(self.plan.stretches(self.replays.problem).max(initial=0))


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
        self._threads = options.threads or core_count()
        repeatable = options.iterations is not None and options.threads is None
        self._attempts = REPEATABLE_THREADS if repeatable else self._threads
        affordable = _TASK_REPLAYS // max(len(problem.tasks), 1)
        self._replays = min(max(affordable, _FEWEST_REPLAYS), _MOST_REPLAYS)
        self._rng = np.random.default_rng(options.seed)
        self._hour_value = hour_value(problem)
        task_worth = self._hour_value * problem.tasks.volume.sum() / max(len(problem.tasks), 1)
        self._price = _PRICE_OF_CHANCE * float(task_worth)
        self._spread = adjusting.spread_of(problem, variation)
        self._worthwhile = adjusting.worthwhile_chances(problem, self._spread, self._hour_value / 2)
        self._candidates: list[Candidate] = []

    def add(self, plan: Plan | None) -> None:
        """A plan to start from. One that breaks a rule is mended, or else ignored."""
        if plan is None or any(plan is each.plan for each in self._candidates):
            return
        if (valid := self._mended(plan, self._options)) is not None:
            self._candidates.append(Candidate(self._replay(valid), valid))

    def cheapest(self) -> Plan:
        plans = (candidate.plan for candidate in self._candidates)
        return min(plans, key=lambda plan: plan.cost(self._problem).objective)

    def best(self, targets: Targets) -> Candidate:
        """The cheapest that meets the targets, or else the one that comes nearest for its cost."""
        strict = targets.shifted(0.5, self._replays)
        return min(
            self._candidates, key=lambda c: (_lacking(c, strict).any(), self._merit(c, strict))
        )

    def search(self, targets: Targets, budget: Budget) -> None:
        merit = partial(self._merit, targets=targets.shifted(0.5, self._replays))
        boldness = np.ones(len(targets.tasks) + len(targets.goals))
        least, fruitless = self.cheapest().cost(self._problem).objective, 0
        best = min(self._candidates, key=merit)
        while not budget.spent and fruitless < _FRUITLESS_DESCENTS and _GAIN * merit(best) > least:
            known = len({round(merit(each), 4) for each in self._candidates})
            current = min(self._candidates, key=lambda c: (c.reserves is None, merit(c)))
            for kind in (_REBUILD, _LOOSEN):
                current = self._round(current, kind, targets, boldness, budget)
            current = self._repaired(current, targets, boldness, budget.part(0.7))
            current = self._round(current, _TIDY, targets, boldness, budget)
            current = self._repaired(current, targets, boldness, budget)
            fruitless = 0 if merit(current) < _GAIN * merit(best) else fruitless + 1
            best = min(self._candidates, key=merit)
            if len({round(merit(each), 4) for each in self._candidates}) <= known + 3:
                return  # there are hardly any other plans

    def _repaired(
        self, best: Candidate, targets: Targets, boldness: Floats, budget: Budget
    ) -> Candidate:
        """Raise what falls short, then trim what is more than enough, while either gains."""
        strict = targets.shifted(0.5, self._replays)
        current, stale, trim = best, 0, _ECONOMISE.trim
        while not budget.spent and stale < _PATIENCE:
            kind = _REPAIR if _lacking(current, strict).any() else replace(_ECONOMISE, trim=trim)
            current, stale = self._round(current, kind, targets, boldness, budget), stale + 1
            merit, to_beat = self._merit(current, strict), self._merit(best, strict)
            if merit < to_beat:
                best, stale = current, 0 if merit < _GAIN * to_beat else stale
            elif stale % 2 == 0:
                current, trim = best, max(0.6 * trim, _LEAST_TRIM)
        return best

    def _round(
        self, start: Candidate, kind: _Round, targets: Targets, boldness: Floats, budget: Budget
    ) -> Candidate:
        """The best of a few attempts side by side, even if it is worse than the start."""
        if budget.spent:
            return start
        rng, aims = self._rng, targets.shifted(1, self._replays)
        aims = replace(aims, tasks=np.where(aims.tasks > 0, aims.tasks, self._worthwhile))
        slack = Slack(start.replays, aims)
        wanted = [self._reserves(start, kind, slack, boldness) for _ in range(self._attempts)]
        limit = self._limit(kind, budget)
        limits = [replace(limit, seed=int(rng.integers(2**31))) for _ in wanted]
        with ThreadPoolExecutor(self._threads, "lpdc-confidence") as pool:
            found = list(pool.map(partial(self._attempt, start, kind, targets), wanted, limits))
        outcomes = []
        for asked, each in zip(wanted, found, strict=True):
            kept = asked
            if not (each and each.has_reserves):
                kept = adjusting.kept(asked, Slack(each.replays, aims) if each else slack)
                boldness *= (0.6 if each else 0.8) ** asked.exceeds(kept)
            if each:
                outcomes.append(replace(each, reserves=kept))
        boldness[:] = np.minimum(1.05 * boldness, 1)
        self._candidates += outcomes
        strict = targets.shifted(0.5, self._replays)
        return min(outcomes, key=partial(self._merit, targets=strict), default=start)

    def _reserves(self, start: Candidate, kind: _Round, slack: Slack, boldness: Floats) -> Reserves:
        if start.reserves is None and kind is _REBUILD:
            return adjusting.first_reserves(slack, self._spread, _FIRST_PADDING)
        known = start.reserves or adjusting.held(slack, self._spread)
        if kind is _TIDY:
            return known
        return adjusting.raised(
            adjusting.trimmed(known, slack, kind.trim, self._rng), slack, boldness, self._rng
        )

    def _limit(self, kind: _Round, budget: Budget) -> SolveOptions:
        """Small cases get no more than they can use."""
        most = self._most_moves(kind)
        if self._options.iterations is None:
            least = min(most / 4 / USUAL_SPEED, budget.seconds)
            seconds = min(max(kind.share * budget.seconds, least), most / USUAL_SPEED)
            return replace(self._options, time_limit=seconds)
        wanted = min(max(kind.share * budget.moves, most / 4), most)
        return budget.take(min(wanted / budget.moves, 1), self._options)

    def _most_moves(self, kind: _Round) -> int:
        size = self._problem.hours.size
        return round(kind.moves * max(size * min(size / _SMALL, 1), 1))

    def _attempt(
        self,
        start: Candidate,
        kind: _Round,
        targets: Targets,
        reserves: Reserves,
        limit: SolveOptions,
    ) -> Candidate | None:
        """A plan that misses some of its reserves may still be valid, and safer than the start."""
        tight = reserves.tighten(self._problem)
        promised = np.maximum(tight.tasks.late_cost, self._price * (targets.tasks > 0))
        tight = replace(tight, tasks=replace(tight.tasks, late_cost=promised))
        result = self._near(tight, start.padded, kind, limit)
        padded = result.plan or result.nearest
        plan = padded and self._mended(without_padding(self._problem, padded), limit)
        if padded is None or plan is None:
            return None
        return Candidate(self._replay(plan), padded, has_reserves=result.plan is not None)

    def _mended(self, plan: Plan, limit: SolveOptions) -> Plan | None:
        if not check_plan(self._problem, plan):
            return plan
        most = max(self._most_moves(_MENDING), 500)
        seconds = min(limit.time_limit / 2, most / USUAL_SPEED)
        limit = replace(limit, time_limit=seconds, iterations=limit.iterations and most)
        return self._near(self._problem, plan, _MENDING, limit).plan

    def _near(self, problem: Problem, start: Plan, kind: _Round, limit: SolveOptions) -> Result:
        if kind is _TIDY:
            incumbent, budget = (
                Incumbent(problem),
                Budget.of(limit.time_limit, limit.iterations, self._stop),
            )
            incumbent.offer(start, "start")
            tidy(Chain(problem, [limit.seed]), budget, incumbent)
            return incumbent.result()
        price = kind.hold * self._hour_value * problem.slot_hours
        if price > problem.change_cost or (kind.hold >= _REPAIR.hold):
            price = max(price, problem.change_cost)
            problem = replace(problem, previous=start.task_grid(problem), change_cost=price)
        moves = limit.iterations or limit.time_limit * USUAL_SPEED
        effort = np.log(max(moves * kind.moves / self._most_moves(kind), 1))
        return search_near(
            problem,
            start,
            seconds=limit.time_limit,
            iterations=limit.iterations,
            seed=limit.seed,
            heat=min(kind.heat, float(np.interp(effort, *_HEAT_BY_MOVES))),
            stop=self._stop,
        )

    def _replay(self, plan: Plan) -> Replays:
        seed = [self._options.seed, _SEARCH_STREAM]
        return replay(self._problem, plan, self.variation, self._replays, seed)

    def _merit(self, candidate: Candidate, targets: Targets) -> float:
        """Lower is better: the expected cost, with a price on each chance that is lacking."""
        lacking = _lacking(candidate, targets)
        switches = max(candidate.stretches - self._candidates[0].stretches, 0)
        return (
            candidate.objective
            + _SWITCH_HOURS * self._hour_value * switches
            + self._price * float((lacking + _MISS * (lacking > 0)).sum())
        )


def _lacking(candidate: Candidate, targets: Targets) -> Floats:
    return targets.shortfalls(candidate.replays.task_chance, candidate.replays.goal_chance)
