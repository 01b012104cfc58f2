"""What the exact methods do for a solve, chosen by what pays at the problem's size."""

import math
import threading
from dataclasses import dataclass, replace
from typing import NamedTuple

from lpdc.domain import Problem
from lpdc.solve.bounds import lower_bound
from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.local.neighbourhoods import Neighbourhood
from lpdc.solve.local.parts import independent_parts
from lpdc.solve.local.subproblem import Subproblem
from lpdc.solve.milp import check_size, model_size, optimise_amounts, solve_model
from lpdc.solve.result import SolveOptions
from lpdc.solve.spare_cores import SpareCores

# Sizes, in assignment variables.
_TINY = 100  # the MILP is proven before a relaxation is built
_PROVABLE = 300  # the MILP is likely to be proven within a minute
_SMALL = 1_000  # the search needs only seconds, so the bound may take the rest
_WHOLE_MODEL_A_SECOND, _WHOLE_MODEL = 300, 3_000
_MOST_FOR_THE_MILP_ALONE = 200_000

_MOVES_TO_CONVERGE = 15_000  # for each assignment variable of a small case
_GAP_FOR_MILP = 0.02  # a gap that the relaxations leave to the MILP, which can close it
_SECONDS_TO_PROVE = 0.02  # for each assignment variable; with less, the relaxations do better
_LARGEST_PART = 0.7  # of the tasks
_WHOLE_BEFORE_PARTS = 0.15  # of the time
_MOST_LP_ROWS = 1_000  # of the schedule; the LP then takes under a second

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
    if size > _PROVABLE and options.iterations is None and (parts := _parts(incumbent)):
        spare.give_back()
        methods.prove_parts(parts)
    else:
        methods.prove_whole(spare)


def _parts(incumbent: Incumbent) -> list[Neighbourhood]:
    """None unless the case falls into several, of which even the largest is much smaller."""
    if incumbent.plan is None:
        return []
    parts = independent_parts(incumbent.problem, incumbent.plan)
    return parts if parts and parts[-1].tasks.mean() <= _LARGEST_PART else []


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

    def prove_whole(self, spare: SpareCores) -> None:
        problem, seconds = self.incumbent.problem, self.budget.seconds
        size, timed = model_size(problem), self.options.iterations is None
        usable = min(_WHOLE_MODEL_A_SECOND * seconds, _WHOLE_MODEL) if timed else 0
        provable = size <= _PROVABLE and seconds >= _SECONDS_TO_PROVE * size
        whole = size <= max(_PROVABLE, usable)
        if size > _TINY:
            # The relaxations ignore change costs, so only the MILP can prove a replan optimal.
            replan = whole and problem.previous is not None
            share = 0.1 if provable else 0.4 if replan else 1.0
            self.relax(share, _GAP_FOR_MILP * whole, spare)
        spare.give_back()
        if whole:
            self.solve_whole(1.0 if size <= _SMALL else 0.5)

    def prove_parts(self, parts: list[Neighbourhood]) -> None:
        """Each in turn, with its share of the time. The whole's bound covers a lack of time."""
        self.relax(_WHOLE_BEFORE_PARTS, 0.0, SpareCores())
        problem, total = self.incumbent.problem, 0.0
        sizes = [int(part.tasks.sum()) for part in parts]
        for number, part in enumerate(parts):
            if self._done or (plan := self.incumbent.plan) is None:
                return
            local = Subproblem(problem, plan, part)
            own = Incumbent(local.problem)
            own.offer(local.start, "start")
            budget = self.budget.part(sizes[number] / sum(sizes[number:]))
            _Methods(own, self.options, budget, self.stop).prove_whole(SpareCores())
            result = own.result()
            if result.plan is not None and result.plan_source == "milp":
                latest = Subproblem(problem, self.incumbent.plan or plan, part)
                self.incumbent.offer(latest.merged(result.plan), "milp")
            total += result.lower_bound
            self.incumbent.raise_bound(total, "parts")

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

    @property
    def _done(self) -> bool:
        return self.incumbent.proven or self.stop.is_set() or self.budget.seconds == 0

    def _counted(self, moves_each: int) -> int | None:
        moves = self.options.iterations
        return None if moves is None else max(20, moves // moves_each)
