"""One thread's search for a safe plan: a few long runs, then short ones from the best of them.

The annealing prices risk by a quick forecast. After each run the plan is replayed, and the demands
are corrected where the forecast was wrong.
"""

import math
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from lpdc.domain import Plan, Problem, check_plan
from lpdc.explain.confidence.candidates import Candidate, Ranking
from lpdc.explain.confidence.demands import Demands
from lpdc.explain.confidence.luck import typical_overruns
from lpdc.explain.risk.targets import Targets
from lpdc.solve.budget import USUAL_SPEED, Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.search.caution import Caution
from lpdc.solve.search.chain import Chain
from lpdc.solve.search.encoding import hour_value
from lpdc.solve.search.steering import FIRMING, SKETCHING, TIDY, cautious, reheated
from lpdc.solve.searching import run_once
from lpdc.solve.tie_breaks import usual_steps

GAIN = 0.999  # a merit must fall below this share of the best to count as progress

# Moves are for each worker-step.
_LONG_RUNS, _LONG_SHARE, _LEAST_LONG_MOVES, _MOST_LONG_MOVES = 6, 0.55, 2_200, 8_000
_SHORT_RUNS, _SHORT_MOVES, _PATIENCE = 14, 2_500, 8
_HEAT_BY_MOVES = np.log([20, 150, 500, 1000]), (0.1, 0.3, 0.6, 1.0)
_MOST_ANCHORED_HEAT = 0.5
_SHORT_HEAT = 0.5, 0.85
_REPAIRS, _REPAIR_HEAT, _REPAIR_HOLD = 2, 0.3, 0.02
_REPAIR_PRICE = 0.1  # of the price of risk: about what it costs to make up a lacking chance
_LOOSE_HEAT, _FIRM_RISK_WEIGHT = 0.7, 0.2
_SKETCHING_SHARE, _TIDYING_SHARE = 0.66, 0.06  # of a run
_SMALL = 100  # worker-steps; a smaller case needs fewer moves for each of them
_USUAL_STEPS = 4  # of a task
_FORECAST_SIZE = 130  # worker-steps at which forecasting halves the search's speed


class _Style(Enum):
    """Of a run. Cases differ in which suits them."""

    AFRESH = auto()  # from nothing
    LOOSE = auto()  # from a plan, with low penalties, so that hires and orders can change
    FIRM = auto()  # from a plan, among plans that are nearly valid and safe


_STYLES = _Style.LOOSE, _Style.AFRESH, _Style.LOOSE, _Style.LOOSE, _Style.LOOSE, _Style.AFRESH
_HURRIED_STYLES = _Style.FIRM, _Style.LOOSE
_INDEPENDENT_RUNS = 3  # later long runs go on from the best of them


def _size_of(problem: Problem) -> float:
    """In worker-steps, but finer steps add few decisions."""
    size = problem.hours.size
    fineness = max(1, usual_steps(problem).mean() / _USUAL_STEPS) if len(problem.tasks) else 1
    return float(max(size * min(size / _SMALL, 1) / fineness, 1))


def held(problem: Problem, plan: Plan, hold: float) -> Problem:
    """A very different plan has new risks. `hold` prices a change, as a share of a step's worth."""
    price = max(hold * hour_value(problem) * problem.slot_hours, problem.change_cost)
    return replace(problem, previous=plan.task_grid(problem), change_cost=price)


class Descent:
    def __init__(
        self, ranking: Ranking, targets: Targets, start: Candidate, rng: np.random.Generator
    ) -> None:
        self._ranking, self._targets, self._start, self._rng = ranking, targets, start, rng
        self._problem = problem = ranking.problem
        self._size = _size_of(problem)
        self._overruns = typical_overruns(problem, start.plan, ranking.variation, rng)
        self._demands = Demands.of(ranking.aims(targets), start.replays)
        self._found: list[Candidate] = []

    def run(self, budget: Budget) -> list[Candidate]:
        """Returns every valid plan that a run has ended with."""
        self._short_runs(self._long_runs(budget.part(_LONG_SHARE)), budget)
        return self._found

    def _long_runs(self, budget: Budget) -> Candidate:
        """Which tasks are bought differs from run to run. Returns the most promising plan."""
        count = int(np.clip(self._effort(budget) / _LEAST_LONG_MOVES, 1, _LONG_RUNS))
        first = best_demands = self._demands
        best, best_merit = self._start, math.inf
        for done in range(count):
            part = budget.part(1 / (count - done), _MOST_LONG_MOVES * self._size)
            self._demands = replace(first, margin=self._demands.margin)
            heat = self._most_heat(part)
            styles = _STYLES if heat == 1 else _HURRIED_STYLES
            start = self._start if done < _INDEPENDENT_RUNS else best
            new = self._try(self._problem, start.plan, styles[done % len(styles)], heat, part)
            if new and (merit := self._merit(new, _REPAIR_PRICE)) < best_merit:
                best, best_merit, best_demands = new, merit, self._demands
        self._demands = best_demands if math.isfinite(best_merit) else self._demands
        return best

    def _short_runs(self, current: Candidate, budget: Budget) -> None:
        """A plan that falls short is repaired while that looks worth it. Else the best goes on."""
        stale = repairs = 0
        for done in range(_SHORT_RUNS):
            if budget.spent or stale == _PATIENCE:
                return
            record = min(map(self._merit, self._found), default=math.inf)
            problem, heat = self._problem, self._rng.uniform(*_SHORT_HEAT)
            share, moves = 1 / (_SHORT_RUNS - done), _SHORT_MOVES * self._size
            if repairs < _REPAIRS and self._ranking.falls_short(current, self._targets):
                problem, heat = held(problem, current.plan, _REPAIR_HOLD), _REPAIR_HEAT
                part, repairs = budget.part(share / 2, moves / 2), repairs + 1
            else:
                part, repairs = budget.part(min(1.3 * share, 1), moves), 0
            heat = min(heat, self._most_heat(part))
            new = self._try(problem, current.plan, _Style.FIRM, heat, part)
            stale = 0 if new and self._merit(new) < GAIN * record else stale + 1
            if new and repairs < _REPAIRS and self._merit(new, _REPAIR_PRICE) < record:
                current = new
            else:
                current = min(self._found, key=self._merit, default=current)

    def _try(
        self, problem: Problem, start: Plan, style: _Style, heat: float, budget: Budget
    ) -> Candidate | None:
        """Anneal, replay and correct the demands."""
        if budget.spent:
            return None
        demands, ranking = self._demands, self._ranking
        prices = ranking.risk_price, ranking.switch_cost
        caution = Caution(self._overruns, demands.allowed, demands.earlier, *prices)
        seed = [int(self._rng.integers(2**31))]
        chain = Chain(demands.with_margins(problem), seed, caution=caution)
        plan = _anneal(chain, start, style, heat, budget)
        has_margins = math.isfinite(chain.best_objective)
        if not has_margins:
            self._demands = demands.with_less_margin()
        if check_plan(self._problem, plan):
            return None
        candidate = ranking.replayed(plan)
        if has_margins:
            self._demands = demands.corrected(chain.forecast, candidate.replays)
        self._found.append(candidate)
        return candidate

    def _merit(self, candidate: Candidate, strictness: float = 1.0) -> float:
        return self._ranking.merit(candidate, self._targets, strictness)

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


def _anneal(chain: Chain, start: Plan, style: _Style, heat: float, budget: Budget) -> Plan:
    searching = budget.part(1 - _TIDYING_SHARE)
    if style is _Style.AFRESH:
        chain.restart()
        chain.anneal(SKETCHING, searching.part(_SKETCHING_SHARE))
        schedule = FIRMING
    elif style is _Style.LOOSE:
        chain.restart(start)
        schedule = reheated(_LOOSE_HEAT * heat)
    else:
        chain.restart(start, _FIRM_RISK_WEIGHT)
        schedule = cautious(heat)
    run_once(chain, schedule, searching, Incumbent(chain.problem))
    chain.anneal(TIDY, budget)
    return chain.polish(chain.plan())
