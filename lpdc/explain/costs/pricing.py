"""How the time for constraint costs is spent."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from lpdc.domain import Problem
from lpdc.explain.constraints import DueDate, ease
from lpdc.explain.costs.jobs import BoundJob, JobResult, Runner, SearchJob, SolveJob, Submission
from lpdc.explain.costs.pool import PlanPool
from lpdc.explain.costs.questions import Question, curve
from lpdc.solve.result import OPTIMALITY_GAP

_FIRST_SECONDS_A_TASK = 0.006  # of one search in the first round
_LEAST_SECONDS_A_TASK = 0.001  # a shorter search finds nothing, which would read as a cost of 0
_FIRST_ROUND_SHARE = 0.25  # of the budget, at most
_LAST_ROUND_SHARE = 0.92  # of what remains; curves that it changes take the rest
_SHARE_BEFORE_PROOFS = 0.15
_GROWTH = 2.0  # of the effort, from round to round
_HEATS = (0.55, 0.25, 0.08)  # small cases gain from straying far, large ones from staying near
_DEAR_EFFORT = 2.0  # for a constraint that costs money
_GROUP_EFFORT = 6.0
_CURVE_EFFORT = 0.5
_SETTLED = 0.005  # of the plan's cost: a round that moves no figure more is a quiet one
_QUIET_ROUNDS = 3
_BOUND_SHARE = 0.08
_BOUND_SECONDS_A_TASK = 0.15


class Pricing:
    """Rounds of re-solves, until all is proven, the figures have settled or the time is up."""

    def __init__(
        self,
        pool: PlanPool,
        base_bound: float,
        lifts: list[Question],
        curves: int,
        report: Callable[[str], None],
    ) -> None:
        self.pool, self.lifts = pool, lifts
        self.curves: dict[Question, list[Question]] = {}
        self._base_bound, self._curve_count, self._report = base_bound, curves, report
        self._tries, self._finds = Counter[float](), Counter[float]()
        self._points: dict[frozenset, Question] = {}

    @property
    def problem(self) -> Problem:
        return self.pool.problem

    @property
    def base_bound(self) -> float:
        """A bound with a constraint lifted holds with it too."""
        bounds = (self._base_bound, *(question.own_bound for question in self.lifts))
        return min(max(bounds), self.pool.base.objective)

    def _is_settled(self, question: Question) -> bool:
        """Whether the eased problem is solved to optimality and any saving has been tested."""
        if question.free_because:
            return True
        best = self.pool.best(question.easing).objective
        untested = best < self.pool.base.objective and not question.visits
        return best - question.lower_bound <= OPTIMALITY_GAP * best and not untested

    def run(self, runner: Runner) -> None:
        base = self.pool.base.objective
        exact = base - self.base_bound <= OPTIMALITY_GAP * base
        seconds = _FIRST_SECONDS_A_TASK * len(self.problem.tasks)
        seconds = min(seconds, self._affordable(runner, _FIRST_ROUND_SHARE))
        self._search_round(runner, seconds)
        if exact:
            self._settle(runner, seconds, _SHARE_BEFORE_PROOFS, quiet_rounds=1)
            self._prove(runner)
        else:
            runner.run(self._bounds(runner))
            self._settle(runner, seconds, _LAST_ROUND_SHARE, _QUIET_ROUNDS)

    def _settle(self, runner: Runner, seconds: float, share: float, quiet_rounds: int) -> None:
        """Ever longer rounds, none of which takes more than this share of the remaining time."""
        quiet, last = 0, False
        while quiet < quiet_rounds and not last and self._open():
            # A round that would leave too little for another takes what there is.
            most = self._affordable(runner, share)
            last = most < 2 * _GROWTH * seconds
            seconds = most if last else _GROWTH * seconds
            quiet = 0 if self._search_round(runner, seconds) else quiet + 1
        newest = [question for question in self._open() if not question.visits]
        runner.run(self._searches(runner, newest, seconds))

    def _open(self) -> list[Question]:
        """Unreached ones first, then the dearest."""
        questions = (*self.lifts, *(point for points in self.curves.values() for point in points))
        unproven = (question for question in questions if not self._is_settled(question))
        return sorted(
            unproven, key=lambda q: (q.visits > 0, -self.pool.saving(q.easing), -self._stake(q))
        )

    def _stake(self, question: Question) -> float:
        """A guess for want of a figure: large, bought tasks with little slack come first."""
        if not isinstance(date := question.constraint, DueDate):
            return math.inf
        tasks, plan = self.problem.tasks, self.pool.base.plan
        slack = max(tasks.due[date.index] - plan.finish[date.index], 0)
        return tasks.volume[date.index] * (1 + plan.outsourced_share[date.index]) / (1 + slack)

    def _effort(self, question: Question) -> float:
        if question.constraint is None:
            return _GROUP_EFFORT
        if question.step:
            return _CURVE_EFFORT
        dear = self.pool.saving(question.easing) > _SETTLED * self.pool.base.objective
        return _DEAR_EFFORT if dear else 1.0

    def _affordable(self, runner: Runner, share: float) -> float:
        """The seconds of one search at which a round takes this share of the remaining time."""
        effort = sum(map(self._effort, self._open()))
        return (
            share
            * runner.budget.remaining
            * runner.parallel_jobs
            / max(effort, runner.parallel_jobs)
        )

    def _search_round(self, runner: Runner, seconds: float) -> bool:
        """Whether it moved a figure."""
        before = self._figures()
        runner.run(self._searches(runner, self._open(), seconds))
        self._draw_curves()
        moved = max(abs(new - old) for new, old in zip(self._figures(), before, strict=True))
        return moved > _SETTLED * self.pool.base.objective

    def _figures(self) -> list[float]:
        return [self.pool.base.objective, *(self.pool.saving(q.easing) for q in self.lifts)]

    def _searches(
        self, runner: Runner, questions: Iterable[Question], seconds: float
    ) -> Iterator[Submission]:
        least = _LEAST_SECONDS_A_TASK * len(self.problem.tasks)
        for question in questions:
            if runner.budget.remaining < least:
                return
            options = runner.budget.take(
                max(seconds * self._effort(question), least), runner.parallel_jobs
            )
            start = self.pool.best(question.easing).plan
            heat, base = self._next_heat(), self.pool.base.objective
            job = SearchJob(self.problem, question.easing, start, base, heat, options)
            yield Submission(job, partial(self._receive_search, question, heat))

    def _next_heat(self) -> float:
        """The one whose searches have most often found something; a rarely tried one looks good."""
        heat = max(_HEATS, key=lambda heat: (self._finds[heat] + 1) / (self._tries[heat] + 1))
        self._tries[heat] += 1
        return heat

    def _receive_search(self, question: Question, heat: float, found: JobResult) -> None:
        before = self.pool.best(question.easing).objective
        self._receive(question, found)
        self._finds[heat] += self.pool.best(question.easing).objective < before

    def _bounds(self, runner: Runner) -> Iterator[Submission]:
        """One bound for each group serves all its members."""
        seconds = _BOUND_SECONDS_A_TASK * len(self.problem.tasks)
        seconds = min(seconds, _BOUND_SHARE * runner.budget.seconds)
        for group in (question for question in self._open() if question.constraint is None):
            best = self.pool.best(group.easing).objective
            options = runner.budget.take(seconds, runner.parallel_jobs)
            yield Submission(
                BoundJob(ease(self.problem, group.easing), best, options),
                partial(self._receive, group),
            )

    def _prove(self, runner: Runner) -> None:
        """The base case was solved exactly, so these likely can be. Groups may settle members."""
        while runner.budget.remaining and (questions := self._open()):
            questions.sort(
                key=lambda question: (question.constraint is not None, question.step > 0)
            )
            runner.run(self._solves(runner, questions))
            self._draw_curves()

    def _solves(self, runner: Runner, questions: list[Question]) -> Iterator[Submission]:
        for done, question in enumerate(questions):
            if not self._is_settled(question):
                share = runner.parallel_jobs / max(
                    (len(questions) - done) / 2, runner.parallel_jobs
                )
                options = runner.budget.take(share * runner.budget.remaining, runner.parallel_jobs)
                start = self.pool.best(question.easing).plan
                job = SolveJob(ease(self.problem, question.easing), start, options)
                yield Submission(job, partial(self._receive, question))

    def _receive(self, question: Question, found: JobResult) -> None:
        for plan in found.plans:
            self.pool.add(plan)
        question.own_bound = max(question.own_bound, found.lower_bound)
        question.visits += 1
        reached = sum(bool(lift.visits or lift.free_because) for lift in self.lifts)
        going_on = "; refining" if reached == len(self.lifts) else ""
        self._report(f"{reached} of {len(self.lifts)} constraints priced{going_on}")

    def _draw_curves(self) -> None:
        """Follow the dearest constraints, which change as the figures do."""
        savings = {q: self.pool.saving(q.easing) for q in self.lifts if q.constraint and q.visits}
        dearest = sorted((q for q in savings if savings[q] > 0), key=lambda q: -savings[q])
        self.curves = {
            lift: [
                self._points.setdefault(frozenset(point.easing.items()), point)
                for point in curve(self.problem, lift, self.pool.best(lift.easing).plan)
            ]
            for lift in dearest[: self._curve_count]
        }
