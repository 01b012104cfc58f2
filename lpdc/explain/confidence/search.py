"""Rounds of solve, replay and adjust, in search of the cheapest plan that is safe enough.

A *repair* changes reserves a little and holds the plan in place, since a plan that is reshuffled
has new risks. A *rebuild* searches freely with the reserves learnt so far, to bring the cost down.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lpdc.domain import Plan, Problem, check_plan
from lpdc.domain.arrays import Floats
from lpdc.explain.confidence.adjusting import Slack, raised, trimmed
from lpdc.explain.confidence.reserves import Reserves, without_padding
from lpdc.explain.risk.replay import Replays, replay
from lpdc.explain.risk.targets import Targets
from lpdc.explain.risk.variation import Variation
from lpdc.solve import Result, SolveOptions, core_count
from lpdc.solve.budget import Budget
from lpdc.solve.search.encoding import hour_value
from lpdc.solve.searching import search_near

SEARCH_REPLAYS = 500
_SEARCH_STREAM = 1  # of random numbers; the published replays use another
_REPEATABLE_ATTEMPTS = 2  # in a round; not the number of cores, or a run would not repeat


@dataclass(frozen=True)
class _Move:
    heat: float
    moves: int  # for each worker-step, at most
    hold: float  # the price of changing an assignment, as a share of its worth


_MEND = _Move(heat=0.01, moves=30, hold=2.0)
_REPAIR = _Move(heat=0.15, moves=200, hold=0.06)
_REBUILD = _Move(heat=0.6, moves=10_000, hold=0.0)
_SMALL = 100  # worker-steps
_USUAL_SPEED = 300_000  # moves a second
_REBUILD_SHARE = 0.3  # of what is left
_REPAIR_SHARE = 0.1
_PATIENCE = 4  # rounds of repairs without a gain, before a rebuild
_FRUITLESS_REBUILDS = 4
_TRIMMED_AT_ONCE = 4  # reserves, on average
_MISS = 0.05  # what falling short at all counts as, in chance
_PRICE_OF_CHANCE = 4  # of a whole date, in the worth of a task


@dataclass(frozen=True, eq=False)
class Candidate:
    """A valid plan, and how it came about."""

    replays: Replays
    reserves: Reserves
    padded: Plan  # as the solver gave it, and so the start for the next round

    @property
    def plan(self) -> Plan:
        return self.replays.plan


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
        self._attempts = _REPEATABLE_ATTEMPTS if repeatable else self._threads
        self._rng = np.random.default_rng(options.seed)
        self._hour_value = hour_value(problem)
        self._candidates: list[Candidate] = []

    def add(self, plan: Plan | None) -> None:
        """A plan to start from. One that breaks a rule is mended, or else ignored."""
        if plan is None or any(plan is each.plan for each in self._candidates):
            return
        valid = self._mended(plan, self._options)
        if valid is not None:
            self._candidates.append(
                Candidate(self._replay(valid), Reserves.none(self._problem), valid)
            )

    def cheapest(self) -> Plan:
        return min(
            (c.plan for c in self._candidates), key=lambda p: p.cost(self._problem).objective
        )

    def best(self, targets: Targets) -> Candidate:
        """The cheapest that meets the targets, or else the one that comes nearest for its cost."""
        aims = targets.shifted(1, SEARCH_REPLAYS)
        return min(self._candidates, key=lambda c: (_lacking(c, aims).any(), self._merit(c, aims)))

    def search(self, targets: Targets, budget: Budget) -> None:
        aims = targets.shifted(1, SEARCH_REPLAYS)
        merit = partial(self._merit, aims=aims)
        boldness = np.ones(len(aims.tasks) + len(aims.goals))
        best = self._repair(min(self._candidates, key=merit), aims, boldness, budget, first=True)
        fruitless = 0
        while not budget.spent and fruitless < _FRUITLESS_REBUILDS:
            slack = Slack(best.replays, aims)
            reserves = trimmed(best.reserves, slack, np.ones(len(boldness), bool))
            reserves = replace(reserves, padding=reserves.padding * 0.5)
            limit = self._limit(_REBUILD, budget, _REBUILD_SHARE)
            found = self._round(best, [reserves] * self._attempts, _REBUILD, limit, aims)
            rebuilt = min((each for each in found if each), key=merit, default=best)
            rebuilt = self._repair(rebuilt, aims, boldness, budget)
            fruitless = 0 if merit(rebuilt) < merit(best) else fruitless + 1
            best = min(best, rebuilt, key=merit)

    def _repair(
        self, best: Candidate, aims: Targets, boldness: Floats, budget: Budget, first: bool = False
    ) -> Candidate:
        """Raise what falls short, then trim what is more than enough, while either gains."""
        merit, rng = partial(self._merit, aims=aims), self._rng
        current, stale = best, 0
        while not budget.spent and stale < _PATIENCE:
            slack, safe = Slack(current.replays, aims), not _lacking(current, aims).any()
            if safe and first:
                break
            spare = np.append(slack.time_lacking, slack.efficiency_lacking) < 0
            spare &= current.reserves.in_use
            share = (_TRIMMED_AT_ONCE if safe else 0) / max(spare.sum(), 1)
            tries = [
                raised(
                    trimmed(current.reserves, slack, spare & (rng.random(len(spare)) < share)),
                    slack,
                    boldness,
                    rng,
                )
                for _ in range(self._attempts)
            ]
            limit = self._limit(_REPAIR, budget, _REPAIR_SHARE)
            found = self._round(current, tries, _REPAIR, limit, aims)
            for asked, outcome in zip(tries, found, strict=True):
                missed = asked.exceeds((outcome or current).reserves)
                boldness[missed] *= 0.6 if outcome else 0.8
            boldness[:] = np.minimum(1.05 * boldness, 1)
            current = min((each for each in found if each), key=merit, default=current)
            stale += 1
            if merit(current) < merit(best):
                best, stale = current, 0
            elif stale % 2 == 0:
                current = best
        return best

    def _limit(self, move: _Move, budget: Budget, share: float) -> SolveOptions:
        """Small cases get no more than they can use."""
        size = self._problem.hours.size
        most = move.moves * max(size * min(size / _SMALL, 1), 1)
        if self._options.iterations is None:
            return replace(
                self._options, time_limit=min(share * budget.seconds, most / _USUAL_SPEED)
            )
        wanted = min(max(share * budget.moves, most * _REPAIR.moves / move.moves), most)
        return budget.take(min(wanted / budget.moves, 1), self._options)

    def _round(
        self,
        start: Candidate,
        tries: list[Reserves],
        move: _Move,
        limit: SolveOptions,
        aims: Targets,
    ) -> list[Candidate | None]:
        limits = [replace(limit, seed=int(self._rng.integers(2**31))) for _ in tries]
        with ThreadPoolExecutor(self._threads, "lpdc-confidence") as pool:
            found = list(pool.map(partial(self._attempt, start, move, aims), tries, limits))
        self._candidates += [each for each in found if each]
        return found

    def _attempt(
        self, start: Candidate, move: _Move, aims: Targets, reserves: Reserves, limit: SolveOptions
    ) -> Candidate | None:
        """A plan that misses some of its reserves may still be valid, and safer than the start."""
        result = self._near(reserves.tighten(self._problem), start.padded, move, limit)
        padded = result.plan or result.nearest
        plan = padded and self._mended(without_padding(self._problem, padded), limit)
        if padded is None or plan is None:
            return None
        replays = self._replay(plan)
        if result.plan is None:
            reserves = Slack(replays, aims).kept(reserves)
        return Candidate(replays, reserves, padded)

    def _mended(self, plan: Plan, limit: SolveOptions) -> Plan | None:
        if not check_plan(self._problem, plan):
            return plan
        most = _MEND.moves * max(self._problem.hours.size, 20)
        seconds = min(limit.time_limit / 2, most / _USUAL_SPEED)
        limit = replace(limit, time_limit=seconds, iterations=limit.iterations and most)
        return self._near(self._problem, plan, _MEND, limit).plan

    def _near(self, problem: Problem, start: Plan, move: _Move, limit: SolveOptions) -> Result:
        if move.hold:
            price = max(move.hold * self._hour_value * problem.slot_hours, problem.change_cost)
            problem = replace(problem, previous=start.task_grid(problem), change_cost=price)
        return search_near(
            problem,
            start,
            seconds=limit.time_limit,
            iterations=limit.iterations,
            seed=limit.seed,
            heat=move.heat,
            stop=self._stop,
        )

    def _replay(self, plan: Plan) -> Replays:
        seed = [self._options.seed, _SEARCH_STREAM]
        return replay(self._problem, plan, self.variation, SEARCH_REPLAYS, seed)

    def _merit(self, candidate: Candidate, aims: Targets) -> float:
        """Lower is better: the expected cost, with a price on each chance that is lacking."""
        lacking = _lacking(candidate, aims)
        price = _PRICE_OF_CHANCE * self._hour_value * self._problem.tasks.volume.mean()
        cost = candidate.replays.expected_cost + candidate.plan.cost(self._problem).changes
        return cost + price * float((lacking + _MISS * (lacking > 0)).sum())


def _lacking(candidate: Candidate, aims: Targets) -> Floats:
    return aims.shortfalls(candidate.replays.task_chance, candidate.replays.goal_chance)
