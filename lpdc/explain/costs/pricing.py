"""How the time for constraint costs is spent."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from lpdc.domain import Problem
from lpdc.explain.constraints import DueDate, ease
from lpdc.explain.costs.jobs import BoundJob, JobResult, SearchJob, SolveJob
from lpdc.explain.costs.pool import PlanPool
from lpdc.explain.costs.questions import Question, curve
from lpdc.explain.costs.runner import Runner, Submission
from lpdc.explain.solving import PROVEN
from lpdc.solve import Result, Status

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
        result: Result,
        lifts: list[Question],
        curves: int,
        report: Callable[[str], None],
    ) -> None:
        self.pool, self.lifts = pool, lifts
        self.curves: dict[Question, list[Question]] = {}
        self._result, self._curve_count, self._report = result, curves, report
        self._tries, self._finds = Counter[float](), Counter[float]()
        self._answers = 0
        self._points: dict[frozenset, Question] = {}

    @property
    def problem(self) -> Problem:
        return self.pool.problem

    def base(self) -> Result:
        """The best plan that keeps every constraint. A bound with one lifted holds for it too."""
        bound = max(self._result.lower_bound, *(self.eased(q).lower_bound for q in self.lifts))
        plan, objective = self.pool.base
        self._result = replace(self._result, plan=plan, objective=objective)
        if self._result.dropped_bound is not None:
            return self._result
        return replace(self._result, lower_bound=bound)

    def eased(self, question: Question) -> Result:
        """The best plan and bound under an easing. A bound that a plan refutes is dropped."""
        plan, objective = self.pool.best(question.easing)
        question.own_bound = Result(plan, objective, question.own_bound).lower_bound
        wider = self.eased(question.wider).lower_bound if question.wider else 0.0
        return Result(plan, objective, max(question.own_bound, wider))

    def _is_settled(self, question: Question) -> bool:
        """Whether the eased problem is solved to optimality and any saving has been tested."""
        if question.free_because:
            return True
        eased = self.eased(question)
        untested = eased.plan is not self.pool.base.plan and not question.visits
        return eased.status == Status.OPTIMAL and not untested

    def run(self, runner: Runner) -> None:
        exact = self.base().status == Status.OPTIMAL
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
            share * runner.seconds_left * runner.parallel_jobs / max(effort, runner.parallel_jobs)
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
            if runner.seconds_left < least:
                return
            options = runner.grant(max(seconds * self._effort(question), least))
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
        seconds = min(seconds, _BOUND_SHARE * runner.total_seconds)
        for group in (question for question in self._open() if question.constraint is None):
            best = self.pool.best(group.easing).objective
            options = runner.grant(seconds)
            yield Submission(
                BoundJob(ease(self.problem, group.easing), best, options),
                partial(self._receive, group),
            )

    def _prove(self, runner: Runner) -> None:
        """The base case was solved exactly, so these likely can be. Groups may settle members."""
        while runner.seconds_left and (questions := self._open()):
            questions.sort(
                key=lambda question: (question.constraint is not None, question.step > 0)
            )
            answers = self._answers
            runner.run(self._solves(runner, questions))
            self._draw_curves()
            if self._answers == answers:
                return

    def _solves(self, runner: Runner, questions: list[Question]) -> Iterator[Submission]:
        """A solve that had no proof is repeated only with more time."""
        for done, question in enumerate(questions):
            share = min(2 * runner.parallel_jobs / (len(questions) - done), 1.0)
            seconds = share * runner.seconds_left
            if seconds > question.exact_seconds and not self._is_settled(question):
                start = self.pool.best(question.easing).plan
                job = SolveJob(ease(self.problem, question.easing), start, runner.grant(seconds))
                yield Submission(job, partial(self._receive_solve, question, seconds))

    def _receive_solve(self, question: Question, seconds: float, found: JobResult) -> None:
        if found.result:
            question.exact_seconds = math.inf if found.result.status in PROVEN else seconds
        self._receive(question, found)

    def _receive(self, question: Question, found: JobResult) -> None:
        self._answers += 1
        question.failure = found.failure
        if found.failure:
            return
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
