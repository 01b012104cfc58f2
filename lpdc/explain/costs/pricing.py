"""How the time for constraint costs is spent."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from heapq import heapify, heappop, heappush
from itertools import chain, count

from lpdc.domain import Problem
from lpdc.explain.constraints import TeamTarget, ease
from lpdc.explain.costs.changes import with_changes
from lpdc.explain.costs.curves import curve
from lpdc.explain.costs.jobs import JobResult, SearchJob, SolveJob
from lpdc.explain.costs.long_searches import leave_time, long_searches
from lpdc.explain.costs.methods import MethodChoice
from lpdc.explain.costs.pool import PlanPool
from lpdc.explain.costs.questions import Question
from lpdc.explain.costs.runner import Runner, Submission
from lpdc.explain.costs.shares import by_promise, shares
from lpdc.explain.solving import PROVEN
from lpdc.solve import Result, Status
from lpdc.solve.result import OPTIMALITY_GAP, relative_gap
from lpdc.wording import Wording

_FIRST_SECONDS_A_TASK = 0.006  # of a search in the first round
_ROUND_SHARE = 0.25  # of the remaining time, at most
_LAST_ROUND_SHARE = 0.9  # new points of curves take the rest
_LAST_ROUND_FROM = 0.3  # of the budget: with less left, one round takes it all
_BEFORE_PROOFS = 0.15  # of the time
_GROWTH = 2.0  # of the effort, from round to round
_QUIET_ROUNDS = 3
_SETTLED = 0.02  # of a figure: a round that moves none by more is a quiet one
_NEGLIGIBLE = 1e-4  # of the plan's cost
_NOTES = 50  # of progress, at most
_GROUP_SOLVE_SHARE = 0.05
_GROUP_SECONDS_A_TASK = 0.15

_SEARCHES_A_QUESTION = 4  # in the first round
_PARTS = 4  # of a round; the shares are set anew for each
_FIRST_SEARCHES_SHARE = 0.6  # of the time, while some question has had no search
_FAIR_GAIN = 0.05  # of the cost of an average task: a search that saves this has done well

# A question's searches take turns. A turn that does not apply is a plain search.
_TURNS, _TEST_TURNS, _SHARED_SAVING_TURN, _FRESH_TURNS = 8, (2, 6), 4, (3, 7)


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
        self._answers, self._last_note = 0, -1
        self._first_searches_lead = 0.0  # seconds that they have had beyond their share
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
        if self.base().status == Status.OPTIMAL:
            self._round(runner, _FIRST_SECONDS_A_TASK * len(self.problem.tasks), _BEFORE_PROOFS)
            self._prove(runner)
        else:
            if not self._methods.is_large or leave_time(runner, len(self._open())):
                runner.run(self._group_solves(runner))
                runner.run(self._long_searches(runner))
            self._search_until_settled(runner)
        self.pool.check()

    def _search_until_settled(self, runner: Runner) -> None:
        seconds = _FIRST_SECONDS_A_TASK * len(self.problem.tasks)
        quiet, last = 0, False
        while quiet < _QUIET_ROUNDS and not last and (questions := self._open()):
            last = runner.seconds_left <= _LAST_ROUND_FROM * runner.total_seconds
            moved = self._round(runner, seconds, _LAST_ROUND_SHARE if last else _ROUND_SHARE)
            unreached = any(not (q.visits or q.on_curve) for q in questions)
            quiet, seconds = 0 if moved or unreached else quiet + 1, _GROWTH * seconds
        newest = [question for question in self._open() if not question.visits]
        most = min(runner.seconds_left * runner.parallel_jobs / max(len(newest), 1), seconds)
        runner.run(self._search(runner, question, most) for question in newest)

    def _open(self) -> list[Question]:
        """Those that bind come first."""
        questions = (*self.lifts, *(point for points in self.curves.values() for point in points))
        return by_promise(self.pool, [q for q in questions if not self._is_settled(q)])

    def _round(self, runner: Runner, seconds: float, share: float) -> bool:
        """About `seconds` for each question, within a share of the time. Did a figure move?"""
        before, reserve = self._figures(), (1 - share) * runner.seconds_left
        affordable = share * runner.seconds_left * runner.parallel_jobs
        seconds = min(_SEARCHES_A_QUESTION * seconds * len(self._open()), affordable)
        parts = (self._searches(runner, seconds / _PARTS, reserve) for _ in range(_PARTS))
        runner.run(chain.from_iterable(parts))
        self._draw_curves()
        least = _NEGLIGIBLE * self.pool.base.objective
        pairs = zip(self._figures(), before, strict=True)
        return any(abs(new - old) > max(_SETTLED * abs(old), least) for new, old in pairs)

    def _figures(self) -> list[float]:
        gain = (self._result.objective or 0.0) - self.pool.base.objective
        return [gain, *(self.pool.saving(question.easing) for question in self.lifts)]

    def _searches(self, runner: Runner, seconds: float, reserve: float) -> Iterator[Submission]:
        """Each goes to the question that is furthest behind its share, or to one that had none."""
        if runner.seconds_left <= reserve:
            return
        plan = None if self.is_optimal(self._plan) else self._plan
        share = shares(self.pool, self._open(), plan, self._methods.has_small_departments)
        new = deque(q for q in share if q.constraint and not q.searches)
        turns = [(q.seconds / share[q], n, q) for n, q in enumerate(share) if q.searches]
        turns += [(0.0, -n, q) for n, q in enumerate(share, 1) if not (q.searches or q.constraint)]
        heapify(turns)
        order = count(len(share))
        while seconds > 0 and runner.seconds_left > reserve and (new or turns):
            first = bool(new) and (not turns or self._first_searches_lead <= 0)
            question = new.popleft() if first else heappop(turns)[-1]
            if self._is_settled(question):
                continue
            allowance = share[question] * runner.seconds_left * runner.parallel_jobs
            submission = self._search(runner, question, 0.0 if first else allowance)
            granted = submission.job.options.time_limit
            seconds -= granted
            if new:
                self._first_searches_lead += granted * (first - _FIRST_SEARCHES_SHARE)
            heappush(turns, (question.seconds / share[question], next(order), question))
            yield submission

    def _search(self, runner: Runner, question: Question, allowance: float) -> Submission:
        """`allowance` is the seconds that the question can expect from now on."""
        job = self._put_back(runner, question, allowance) or self._lift(runner, question, allowance)
        question.searches += 1
        question.seconds += job.options.time_limit
        return Submission(job, partial(self._receive_search, question, job))

    def _put_back(self, runner: Runner, question: Question, allowance: float) -> SearchJob | None:
        """In its turn, a search from a cheaper plan that misses constraints, with them in force.

        With all in force it tests a saving, which may only be a plan that was luckier. With all
        but the question's own, it finds that one's part in a saving that needs several lifted.
        """
        constraint, turn = question.constraint, question.searches % _TURNS
        if turn in _TEST_TURNS or (question is self._plan and turn % 2):
            change, goal = self.pool.next_to_test(question.easing), self._plan
        elif turn == _SHARED_SAVING_TURN and constraint:
            change, goal = self.pool.next_to_share(constraint), question
        else:
            return None
        if change is None or not (method := self._methods.for_repair(change, allowance)):
            return None
        start = with_changes(self.pool.base.plan, [change])
        options = runner.grant(self._methods.seconds(method, question.seconds, allowance))
        easing, best = goal.easing, self.objective(goal)
        return SearchJob(self.problem, easing, constraint, start, method, options, best, (change,))

    def _lift(self, runner: Runner, question: Question, allowance: float) -> SearchJob:
        """Mostly from the question's best plan, at times from the base, which may have moved on."""
        afresh = question.searches % _TURNS in _FRESH_TURNS
        start = self.pool.base.plan if afresh else self.pool.best(question.easing).plan
        method = self._methods.choose(allowance)
        options = runner.grant(self._methods.seconds(method, question.seconds, allowance))
        easing, best = question.easing, self.objective(question)
        return SearchJob(self.problem, easing, question.constraint, start, method, options, best)

    def _receive_search(self, question: Question, job: SearchJob, found: JobResult) -> None:
        before, base = self.objective(question), self.pool.base.objective
        self._receive(question, found)
        question.seconds += (found.effort - 1) * job.options.time_limit
        if self.objective(question) < before - self.pool.tolerance:
            question.confirmations = 0
        elif found.confirms and job.easing:
            question.confirmations += 1
        elif found.confirms and job.to_put_back:
            self.pool.confirm(job.to_put_back[0])
        gain = max(before - self.objective(question), base - self.pool.base.objective)
        worth = min(gain / max(_FAIR_GAIN * base / len(self.problem.tasks), 1e-9), 1.0)
        if not job.to_put_back:
            self._methods.record(job.method, found.effort * job.options.time_limit, worth)

    def _group_solves(self, runner: Runner) -> Iterator[Submission]:
        """Their plans show which constraints bind, and their bounds hold for every member."""
        seconds = _GROUP_SECONDS_A_TASK * len(self.problem.tasks)
        seconds = min(seconds, runner.share(_GROUP_SOLVE_SHARE))
        groups = [question for question in self._open() if question.constraint is None]
        return (self._solve(runner, group, seconds) for group in groups)

    def _long_searches(self, runner: Runner) -> Iterator[Submission]:
        groups = [question for question in self._open() if question.constraint is None]
        if groups and not self._methods.has_small_departments:
            for question, job in long_searches(self.pool, runner, [*groups, self._plan]):
                yield Submission(job, partial(self._receive, question))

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
        if (note := _NOTES * reached // max(len(self.lifts), 1)) != self._last_note:
            self._last_note, going_on = note, "; refining" if reached == len(self.lifts) else ""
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
