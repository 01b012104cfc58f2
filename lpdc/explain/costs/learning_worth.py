"""What learning is worth: the same case planned without it, and without transfer."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from lpdc.domain import Curve, Problem
from lpdc.explain.conflicts.causes import plain_causes
from lpdc.explain.constraints import Easing, SkillGoal, TeamTarget, ease
from lpdc.explain.costs.jobs import JobResult, SolveJob
from lpdc.explain.costs.pool import PlanPool
from lpdc.explain.costs.runner import Runner, Submission
from lpdc.schemas.frames import Row
from lpdc.solve import Result, Status
from lpdc.wording import Wording, count, sentence

_STRETCH = 1e7
_SHARE = 0.04  # of the budget, for each of the two
_SECONDS_A_TASK = 0.15
_LEAST_SECONDS = 3.0


def without_learning(problem: Problem) -> Problem:
    """Everybody stays at today's efficiencies, pace included, or loses them where skills fade.

    The axis of experience is stretched until the horizon's work is nothing on it. One curve
    serves all workers, so flattening the curves could not keep each at their own level.
    """
    curves = tuple(
        Curve(tuple(_STRETCH * x for x in curve.experience), curve.efficiency)
        for curve in problem.skills.curves
    )
    skills = replace(
        problem.skills, curves=curves, transfer_cap=_STRETCH * problem.skills.transfer_cap
    )
    if np.isfinite(skills.half_life).any():  # what was transferred fades as its source does
        return replace(problem, skills=skills, experience=_STRETCH * problem.experience)
    experience = _STRETCH * problem.effective_experience(problem.experience)
    return replace(problem, skills=skills, experience=experience, transfers=())


@dataclass
class _Assumption:
    name: str
    words: str
    problem: Problem | None  # None where it would change nothing
    dropped_goals: Easing = field(default_factory=dict)
    cause: str = ""
    result: Result | None = None
    failure: str = ""


class LearningValuation:
    def __init__(self, pool: PlanPool, say: Wording) -> None:
        self._pool, self._say, problem = pool, say, pool.problem
        learns = any(curve.rising_pieces() for curve in problem.skills.curves)
        transfers = learns and any(transfer.share for transfer in problem.transfers)
        frozen = without_learning(problem) if learns else None
        narrow = replace(problem, transfers=()) if transfers else None
        self._assumptions = [
            _Assumption("no_learning", "If people did not improve with practice", frozen),
            _Assumption("no_transfer", "Without transfer", narrow),
        ]

    def submissions(self, runner: Runner) -> Iterator[Submission]:
        seconds = max(_SECONDS_A_TASK * len(self._pool.problem.tasks), _LEAST_SECONDS)
        seconds = min(seconds, runner.share(_SHARE))
        for assumption in self._assumptions:
            if assumption.problem is None:
                continue
            suspects = (s for cause in plain_causes(assumption.problem) for s in cause.suspects)
            goals = (each for each in suspects if isinstance(each, SkillGoal | TeamTarget))
            assumption.dropped_goals = dict.fromkeys(goals, 0)
            problem = assumption.problem = ease(assumption.problem, assumption.dropped_goals)
            if causes := plain_causes(problem, self._say):
                assumption.cause = causes[0].message
            else:
                job = SolveJob(problem, self._pool.base.plan, runner.grant(seconds))
                yield Submission(job, partial(self._receive, assumption))

    def _receive(self, assumption: _Assumption, found: JobResult) -> None:
        assumption.result, assumption.failure = found.result, found.failure
        for plan in found.plans:  # those who do learn can keep to it too
            self._pool.add(plan)

    def rows(self, base: Result, runner: Runner) -> list[Row]:
        planned = {
            "status": base.status.value,
            "cost": base.objective,
            "lower_bound": base.lower_bound,
            "extra_cost": 0.0,
        }
        same = planned | {"explanation": "The case has none, so the plan is the same."}
        return [
            planned | {"assumption": "as_planned", "explanation": "This plan."},
            *(
                (self._row(each, runner) if each.problem else same) | {"assumption": each.name}
                for each in self._assumptions
            ),
        ]

    def _row(self, assumption: _Assumption, runner: Runner) -> dict[str, object]:
        result, words, money = assumption.result, assumption.words, self._say.money
        if assumption.cause or (result and result.status == Status.INFEASIBLE):
            explanation = f"{words}, the case could not be met. {assumption.cause}".strip()
            return {"status": Status.INFEASIBLE.value, "explanation": explanation}
        if result is None:
            why = sentence(runner.why_unanswered(assumption.failure))
            return {"status": "not_reached", "explanation": why}
        row = {"status": result.status.value, "lower_bound": result.lower_bound}
        if result.objective is None:
            return row | {"explanation": f"{words}, no plan was found in the time allowed."}
        with_learning = self._pool.best(assumption.dropped_goals).objective
        extra = max(result.objective - with_learning, 0.0)
        explanation = f"{words}, the best plan found would cost {money(result.objective)}"
        if assumption.dropped_goals:
            explanation += (
                f" and miss {count(len(assumption.dropped_goals), 'goal')}. With learning, a plan "
                f"that may miss the same goals costs {money(with_learning)}, which is "
                f"{money(extra)} less."
            )
        else:
            explanation += f", which is {money(extra)} more than this one."
        return row | {"cost": result.objective, "extra_cost": extra, "explanation": explanation}
