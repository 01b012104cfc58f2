"""How the time for constraint costs is spent."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from lpdc.domain import Problem
from lpdc.explain.constraints import DueDate, TeamTarget, ease
from lpdc.explain.costs.changes import Change, with_changes
from lpdc.explain.costs.curves import curve
from lpdc.explain.costs.jobs import JobResult, SearchJob, SolveJob
from lpdc.explain.costs.methods import MethodChoice
from lpdc.explain.costs.pool import PlanPool
from lpdc.explain.costs.questions import Question
from lpdc.explain.costs.runner import Runner, Submission
from lpdc.explain.solving import PROVEN
from lpdc.solve import Result, Status
from lpdc.solve.result import OPTIMALITY_GAP, relative_gap
from lpdc.wording import Wording

_FIRST_SECONDS_A_TASK = 0.006  # for each constraint in the first round
_ROUND_SHARE = 0.25  # of the remaining time, at most
_LAST_ROUND_SHARE = 0.9  # new points of curves take the rest
_LAST_ROUND_FROM = 0.3  # of the budget: with less left, one round takes it all
_SHARE_BEFORE_PROOFS = 0.15
_GROWTH = 2.0  # of the effort, from round to round
_QUIET_ROUNDS = 3
_SETTLED = 0.02  # of a figure: a round that moves none by more is a quiet one
_NEGLIGIBLE = 1e-4  # of the plan's cost
_GROUP_SOLVE_SHARE = 0.05
_GROUP_SECONDS_A_TASK = 0.15

# The effort that a question gets, against that of a constraint with no sign of binding.
_BINDING, _CURVE_POINT, _TOP_ROWS = 6.0, 2.0, 12
# The plan itself, each group and the top rows get these parts of what all the others get.
_PLAN_PART, _GROUP_PART, _TOP_PART = 0.2, 0.3, 0.8
_REPAIR_EVERY = 3  # visits to a question that has a saving
_WIDE_EVERY = 4  # visits, if there is time for as many searches of the whole plan


class Pricing:
    """Rounds of re-solves, until all is proven, the figures have settled or the time is up."""

    def __init__(
        self,
        pool: PlanPool,
        result: Result,
        lifts: list[Question],
        curves: int,
        say: Wording,
        report: Callable[[str], None],
    ) -> None:
        self.pool, self.lifts = pool, lifts
        self.curves: dict[Question, list[Question]] = {}
        self._result, self._curve_count, self._say, self._report = result, curves, say, report
        self._plan = Question({}, {}, own_bound=result.lower_bound)  # what needs nothing lifted
        self._answers = 0
        self._points: dict[frozenset, Question] = {}

    @property
    def problem(self) -> Problem:
        return self.pool.problem

    def base(self) -> Result:
        """The best plan that keeps every constraint. A bound with one lifted holds for it too."""
        bound = max([self._result.lower_bound, *map(self.bound, self.lifts)])
        plan, objective = self.pool.base
        self._result = replace(self._result, plan=plan, objective=objective)
        if self._result.dropped_bound is not None:
            return self._result
        return replace(self._result, lower_bound=bound)

    def objective(self, question: Question) -> float:
        return max(self.pool.base.objective - self.pool.saving(question.easing), 0.0)

    def bound(self, question: Question) -> float:
        """On any plan under the easing. A bound that a plan refutes is dropped."""
        own = question.own_bound
        if own:
            own = question.own_bound = Result(None, self.objective(question), own).lower_bound
        return max(own, self._wider_bound(question.wider))

    def _wider_bound(self, question: Question | None) -> float:
        return max(question.own_bound, self._wider_bound(question.wider)) if question else 0.0

    def is_optimal(self, question: Question) -> bool:
        return relative_gap(self.objective(question), self.bound(question)) <= OPTIMALITY_GAP

    def _is_settled(self, question: Question) -> bool:
        """Whether the eased problem is solved to optimality and any saving has been tested."""
        if question.free_because:
            return True
        untested = not question.visits and self.pool.saving(question.easing) > 0
        return self.is_optimal(question) and not untested

    def run(self, runner: Runner) -> None:
        self._methods = MethodChoice(self.problem, runner.budget.options.seed)
        exact = self.base().status == Status.OPTIMAL
        seconds = _FIRST_SECONDS_A_TASK * len(self.problem.tasks)
        if exact:
            self._round(runner, seconds, _SHARE_BEFORE_PROOFS)
            self._prove(runner)
            return
        runner.run(self._group_solves(runner))
        quiet, last = 0, False
        while quiet < _QUIET_ROUNDS and not last and self._open():
            last = runner.seconds_left <= _LAST_ROUND_FROM * runner.total_seconds
            moved = self._round(runner, seconds, _LAST_ROUND_SHARE if last else _ROUND_SHARE)
            quiet, seconds = 0 if moved else quiet + 1, _GROWTH * seconds
        newest = [question for question in self._open() if not question.visits]
        most = runner.seconds_left * runner.parallel_jobs / max(len(newest), 1)
        runner.run(self._searches(runner, dict.fromkeys(newest, min(seconds, most)), 0.0))

    def _open(self) -> list[Question]:
        """Those that bind come first: the most expensive, then the likeliest to cost money."""
        questions = (*self.lifts, *(point for points in self.curves.values() for point in points))
        unproven = (question for question in questions if not self._is_settled(question))
        return sorted(unproven, key=lambda q: (-self.pool.saving(q.easing), -self._stake(q)))

    def _stake(self, question: Question) -> float:
        """A guess for want of a figure: the money that a task costs, over its slack."""
        if not isinstance(date := question.constraint, DueDate):
            return math.inf
        tasks, plan, task = self.problem.tasks, self.pool.base.plan, date.index
        slack = max(tasks.due[task] - plan.finish[task], 0) / self.problem.slots
        share = plan.outsourced_share[task] * (not tasks.must_outsource[task])
        # A task that the staff do in part is short of time; one bought whole may just be cheap.
        weight = 1 + 2 * (0 < share < 1) + share + 4 * self.pool.is_in_the_way(date)
        return float(tasks.volume[task] * weight / (1 + slack * (share == 0)))

    def _efforts(self) -> dict[Question, float]:
        """By open question, in the order in which to take them."""
        efforts: dict[Question, float] = {}
        for question in self._open():
            constraint = question.constraint
            binds = constraint and (
                not isinstance(constraint, DueDate)
                or self.pool.is_in_the_way(constraint)
                or self.pool.saving(question.easing)
            )
            efforts[question] = _CURVE_POINT if question.on_curve else _BINDING if binds else 1.0
        total = sum(efforts.values())
        singles = (q for q in efforts if q.constraint and not q.on_curve)
        top = [
            q
            for q in singles
            if self.pool.saving(q.easing) or not isinstance(q.constraint, DueDate)
        ][:_TOP_ROWS]
        for question in top:
            efforts[question] += min(_TOP_PART / len(top), _GROUP_PART / 2) * total
        for question in efforts:
            efforts[question] += _GROUP_PART * total * (question.constraint is None)
        if not self.is_optimal(self._plan):
            efforts = {self._plan: _PLAN_PART * total} | efforts
        return efforts

    def _round(self, runner: Runner, seconds: float, share: float) -> bool:
        """`seconds` for each unit of effort, within a share of the time. Did a figure move?"""
        before, efforts = self._figures(), self._efforts()
        affordable = share * runner.seconds_left * runner.parallel_jobs
        seconds = min(seconds, affordable / max(sum(efforts.values()), runner.parallel_jobs))
        allowances = {question: effort * seconds for question, effort in efforts.items()}
        runner.run(self._searches(runner, allowances, (1 - share) * runner.seconds_left))
        self._draw_curves()
        least = _NEGLIGIBLE * self.pool.base.objective
        pairs = zip(self._figures(), before, strict=True)
        return any(abs(new - old) > max(_SETTLED * abs(old), least) for new, old in pairs)

    def _figures(self) -> list[float]:
        gain = (self._result.objective or 0.0) - self.pool.base.objective
        return [gain, *(self.pool.saving(question.easing) for question in self.lifts)]

    def _searches(
        self, runner: Runner, allowances: dict[Question, float], reserve: float
    ) -> Iterator[Submission]:
        """Each question is as far through its allowance as the others, until `reserve` is left."""
        left = dict(allowances)
        while left and runner.seconds_left > reserve:
            question = max(left, key=lambda q: self._turn(q, left[q], allowances[q]))
            if self._is_settled(question):
                del left[question]
                continue
            job = self._next_job(runner, question, left[question], allowances[question])
            left[question] -= job.options.time_limit
            if left[question] <= 0:
                del left[question]
            yield Submission(job, partial(self._receive_search, question, job))

    @staticmethod
    def _turn(question: Question, left: float, allowance: float) -> tuple[float, bool]:
        """The highest goes next."""
        large = allowance > 1.0
        return left / max(allowance, 1e-9) + large * 0.5, not question.visits

    def _next_job(
        self, runner: Runner, question: Question, left: float, allowance: float
    ) -> SearchJob:
        """A saving is tested again and again, since it may only be a plan that was luckier."""
        changes, tested = self.pool.changes(question.easing), tuple[Change, ...]()
        if changes and question.searches % _REPAIR_EVERY == 0:
            change, method = self._methods.for_repair(changes)
            changes = [change] if method.workers else changes
            tested = tuple(changes)
        else:
            ample = allowance >= _WIDE_EVERY * self._methods.wide_seconds
            wide = (ample or not question.constraint) and question.searches % _WIDE_EVERY == 1
            method = self._methods.choose(left, wide)
        question.searches += 1
        usual = self._methods.usual_seconds(method)
        # A few workers gain most from many short searches, and the whole staff from long ones.
        seconds = min(allowance / 16, 3 * usual) if method.workers else allowance / 4
        start = with_changes(self.pool.base.plan, changes)
        options = runner.grant(max(seconds, usual))
        return SearchJob(
            self.problem, question.easing, question.constraint, start, method, options, tested
        )

    def _receive_search(self, question: Question, job: SearchJob, found: JobResult) -> None:
        before, base = self.objective(question), self.pool.base.objective
        self._receive(question, found)
        gain = max(before - self.objective(question), base - self.pool.base.objective)
        worth = min(gain / max(10 * _NEGLIGIBLE * base, 1e-9), 1.0)
        if not job.to_put_back:
            self._methods.record(job.method, found.effort * job.options.time_limit, worth)

    def _group_solves(self, runner: Runner) -> Iterator[Submission]:
        """Their plans show which constraints bind, and their bounds hold for every member."""
        seconds = _GROUP_SECONDS_A_TASK * len(self.problem.tasks)
        seconds = min(seconds, runner.share(_GROUP_SOLVE_SHARE))
        groups = [question for question in self._open() if question.constraint is None]
        return (self._solve(runner, group, seconds) for group in groups)

    def _prove(self, runner: Runner) -> None:
        """The base case was solved exactly, so these likely can be. Groups may settle members."""
        while runner.seconds_left and (questions := self._open()):
            questions.sort(
                key=lambda question: (question.constraint is not None, question.on_curve)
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
                yield self._solve(runner, question, seconds)

    def _solve(self, runner: Runner, question: Question, seconds: float) -> Submission:
        start = self.pool.best(question.easing).plan
        job = SolveJob(ease(self.problem, question.easing), start, runner.grant(seconds))
        return Submission(job, partial(self._receive_solve, question, seconds))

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
        self.bound(question)
        question.visits += 1
        reached = sum(bool(lift.visits or lift.free_because) for lift in self.lifts)
        going_on = "; refining" if reached == len(self.lifts) else ""
        self._report(f"{reached} of {len(self.lifts)} constraints priced{going_on}")

    def _draw_curves(self) -> None:
        """Follow the most expensive constraints as the figures change, and every team goal."""
        savings = {q: self.pool.saving(q.easing) for q in self.lifts if q.constraint and q.visits}
        ranked = sorted((q for q in savings if savings[q] > 0), key=lambda q: -savings[q])
        curves: dict[Question, list[Question]] = {}
        for lift in ranked if self._curve_count else ():
            if len(curves) < self._curve_count or isinstance(lift.constraint, TeamTarget):
                witness = self.pool.best(lift.easing).plan
                for point in curve(self.problem, lift, witness, self._say):
                    known = self._points.setdefault(frozenset(point.easing.items()), point)
                    known.columns = point.columns
                    curves.setdefault(lift, []).append(known)
        self.curves = curves
