"""What the exact methods do for a solve, chosen by what pays at the problem's size."""

import math
import threading
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lpdc.domain import Problem
from lpdc.domain.arrays import Bools
from lpdc.solve.bounds import lower_bound
from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.milp import check_size, model_size, optimise_amounts, solve_model
from lpdc.solve.result import SolveOptions
from lpdc.solve.spare_cores import SpareCores

# Sizes, in assignment variables.
_TINY = 100  # the MILP is proven before a relaxation is built
_PROVABLE = 300  # the MILP is likely to be proven within a minute
_SMALL = 1_000  # the search needs only seconds, so the bound may take the rest
_WHOLE_MODEL_A_SECOND, _WHOLE_MODEL = 300, 3_000
_NEIGHBOURHOODS_A_SECOND = 20_000
_MOST_FOR_THE_MILP_ALONE = 200_000

_MOVES_TO_CONVERGE = 15_000  # for each assignment variable of a small case
_GAP_FOR_MILP = 0.02  # a gap that the relaxations leave to the MILP, which can close it
_MOST_LP_ROWS = 1_000  # of the schedule; the LP then takes under a second

_FREE_CELLS, _NEIGHBOURHOOD_NODES, _NEIGHBOURHOOD_FAILURES = 24, 20, 3
_MOVES_A_ROUND = _MOVES_A_NODE = 2_000  # where moves replace the clock


def prove(
    incumbent: Incumbent,
    options: SolveOptions,
    budget: Budget,
    stop: threading.Event,
    alone: bool,
    spare: SpareCores | None = None,
) -> None:
    """Raise the bound, and return as soon as the thread would be of more use searching.

    With the only core (`alone`), leave more of the time to the search.
    """
    spare = spare or SpareCores()
    size = model_size(incumbent.problem)
    share = (0.6 if alone else 1.0) if size <= _SMALL else (0.3 if alone else 0.6)
    methods = _Methods(incumbent, options, budget.part(share), stop)
    repeatable = options.iterations is not None
    usable = min(_WHOLE_MODEL_A_SECOND * methods.budget.seconds, _WHOLE_MODEL)
    whole = size <= _PROVABLE or (size <= usable and not repeatable)
    if size > _TINY:
        # The relaxations ignore change costs, so only the MILP can prove a replan optimal.
        replan = whole and incumbent.problem.previous is not None
        share = 0.1 if size <= _PROVABLE else 0.4 if replan else 1.0
        methods.relax(share, _GAP_FOR_MILP * whole, spare)
    spare.give_back()
    if whole:
        methods.solve_whole(1.0 if size <= _SMALL else 0.5)
    if size > _SMALL and not repeatable:
        methods.solve_neighbourhoods(0.1, size)


def solve_milp_alone(
    incumbent: Incumbent, options: SolveOptions, budget: Budget, stop: threading.Event
) -> None:
    """With no start, and no bound but the solver's own."""
    check_size(incumbent.problem, _MOST_FOR_THE_MILP_ALONE, "solve", "Use the method auto.")
    _Methods(incumbent, options, budget, stop).solve_whole(1.0, from_the_best=False)


class SecondCore(NamedTuple):
    """What a core does for the bound, beside the one that runs `prove`."""

    races: bool
    lent_after: float  # moves, after which it does more for the bound than for the plan


def second_core(problem: Problem, options: SolveOptions) -> SecondCore:
    size = model_size(problem)
    return SecondCore(
        races=options.solver == "SCIP" and _TINY < size <= _PROVABLE,
        lent_after=_MOVES_TO_CONVERGE * size if size <= _SMALL else math.inf,
    )


def race(
    incumbent: Incumbent, options: SolveOptions, budget: Budget, stop: threading.Event
) -> None:
    """HiGHS beside SCIP: which of them proves a small case first differs from case to case."""
    _Methods(incumbent, replace(options, solver="HIGHS"), budget, stop).solve_whole(1.0)


def improve_amounts(incumbent: Incumbent, budget: Budget) -> None:
    """The search only samples who leaves how much work to whom; an LP finds the best amounts."""
    plan = incumbent.plan
    if plan is None or incumbent.objective <= incumbent.bound or len(plan.work) > _MOST_LP_ROWS:
        return
    if ((plan.outsourced_share > 0) & (plan.outsourced_share < 1)).any():
        seconds = max(budget.seconds, 1)
        incumbent.offer(optimise_amounts(incumbent.problem, plan, seconds=seconds), "amounts")


@dataclass
class _Methods:
    """Each method takes a share of the time that is left."""

    incumbent: Incumbent
    options: SolveOptions
    budget: Budget
    stop: threading.Event

    def relax(self, share: float, until_gap: float, spare: SpareCores) -> None:
        if self._done:
            return
        bound = lower_bound(
            self.incumbent.problem,
            seconds=share * self.budget.seconds,
            rounds=self._counted(_MOVES_A_ROUND),
            incumbent=lambda: self.incumbent.objective * (1 - until_gap),
            stop=self.stop,
            on_bound=lambda bound: self.incumbent.raise_bound(bound, "relaxation"),
            cores=lambda: 1 + spare.count,
        )
        self.incumbent.raise_bound(bound, "relaxation")

    def solve_whole(self, share: float, from_the_best: bool = True) -> None:
        if self._done:
            return
        answer = solve_model(
            self.incumbent.problem,
            seconds=share * self.budget.seconds,
            start=self.incumbent.plan if from_the_best else None,
            nodes=self._counted(_MOVES_A_NODE),
            solver=self.options.solver,
            seed=self.options.seed,
            stop=self.stop,
            on_bound=lambda bound: self.incumbent.raise_bound(bound, "milp"),
        )
        self.incumbent.offer(answer.plan, "milp")
        self.incumbent.raise_bound(answer.bound, "milp")

    def solve_neighbourhoods(self, share: float, size: int) -> None:
        """Go on only while they pay: after the search they seldom do."""
        budget, rng = self.budget.part(share), np.random.default_rng(self.options.seed % 2**32)
        problem, failures = self.incumbent.problem, 0
        while failures < _NEIGHBOURHOOD_FAILURES and not self._done:
            start = self.incumbent.plan
            if start is None or size > _NEIGHBOURHOODS_A_SECOND * budget.seconds:
                return
            plan = solve_model(
                problem,
                seconds=budget.seconds,
                start=start,
                free=_some_workers_for_a_while(problem.hours.shape, rng),
                nodes=_NEIGHBOURHOOD_NODES,
                solver=self.options.solver,
                seed=self.options.seed,
                stop=self.stop,
            ).plan
            self.incumbent.offer(plan, "neighbourhood")
            failures = 0 if plan is not start and plan is self.incumbent.plan else failures + 1

    @property
    def _done(self) -> bool:
        return self.incumbent.proven or self.stop.is_set() or self.budget.seconds == 0

    def _counted(self, moves_each: int) -> int | None:
        moves = self.options.iterations
        return None if moves is None else max(20, moves // moves_each)


def _some_workers_for_a_while(shape: tuple[int, ...], rng: np.random.Generator) -> Bools:
    workers = rng.permutation(shape[0])[: rng.integers(2, 6)]
    periods = min(math.ceil(_FREE_CELLS / len(workers)), shape[1])
    first = rng.integers(shape[1] - periods + 1)
    free = np.zeros(shape, dtype=bool)
    free[workers, first : first + periods] = True
    return free
