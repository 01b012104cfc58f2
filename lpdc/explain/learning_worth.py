"""What learning is worth: the same case planned without it, and without transfer."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lpdc.domain import Curve, Plan, Problem, check_plan
from lpdc.explain.causes import plain_causes
from lpdc.explain.constraints import SkillGoal, ease
from lpdc.explain.jobs import Finding, Order, Runner, Solve
from lpdc.explain.pool import Pool
from lpdc.explain.wording import Label, amount, count
from lpdc.schemas.frames import Row
from lpdc.solve import Result, Status

_STRETCH = 1e7
_SHARE = 0.08  # of the budget, for each of the two
_SECONDS_A_TASK = 0.15
_LEAST_SECONDS = 3.0


def without_learning(problem: Problem) -> Problem:
    """Everybody stays at today's efficiencies.

    The axis of experience is stretched until the horizon's work is nothing on it. One curve
    serves all workers, so flattening the curves could not keep each at their own level.
    """
    curves = tuple(
        Curve(tuple(_STRETCH * x for x in curve.experience), curve.efficiency)
        for curve in problem.skills.curves
    )
    return replace(
        problem,
        skills=replace(problem.skills, curves=curves),
        experience=_STRETCH * problem.effective_experience(problem.experience),
        transfers=(),
        goals=(),
    )


def without_transfer(problem: Problem) -> Problem:
    """Only own experience counts. Goals that this puts out of reach are left out."""
    alone = replace(problem, transfers=())
    suspects = (suspect for cause in plain_causes(alone) for suspect in cause.suspects)
    return ease(alone, {suspect: 0.0 for suspect in suspects if isinstance(suspect, SkillGoal)})


@dataclass
class _Assumption:
    name: str
    words: str
    problem: Problem
    cause: str = ""
    result: Result | None = None


class LearningWorth:
    def __init__(self, pool: Pool, label: Label) -> None:
        self._pool, self._label = pool, label
        self._assumptions = [
            _Assumption("no_learning", "If nobody learnt", without_learning(pool.problem)),
            _Assumption("no_transfer", "Without transfer", without_transfer(pool.problem)),
        ]

    def orders(self, runner: Runner) -> Iterator[Order]:
        seconds = max(_SECONDS_A_TASK * len(self._pool.problem.tasks), _LEAST_SECONDS)
        seconds = min(seconds, _SHARE * runner.budget.seconds)
        for assumption in self._assumptions:
            if self._changes_nothing(assumption):
                continue
            if causes := plain_causes(assumption.problem, self._label):
                assumption.cause = causes[0].message
                continue

            def receive(finding: Finding, assumption: _Assumption = assumption) -> None:
                assumption.result = finding.result
                for plan in finding.plans:  # people who are slower than thought break no rule
                    if not check_plan(self._pool.problem, plan):
                        self._pool.add(plan)

            options = runner.budget.take(seconds, runner.slots)
            yield Order(Solve(assumption.problem, self._pool.base.plan, options), receive)

    def _changes_nothing(self, assumption: _Assumption) -> bool:
        problem = self._pool.problem
        if assumption.name == "no_transfer":
            return not any(transfer.share for transfer in problem.transfers)
        return not any(curve.rising_pieces() for curve in problem.skills.curves)

    def rows(self, base: Result) -> list[Row]:
        assert base.objective is not None
        planned = {
            "status": base.status.value,
            "cost": base.objective,
            "lower_bound": base.lower_bound,
            "extra_cost": 0.0,
        }
        rows: list[Row] = [planned | {"assumption": "as_planned", "explanation": "This plan."}]
        for assumption in self._assumptions:
            if self._changes_nothing(assumption):
                row = planned | {"explanation": "The case has none, so the plan is the same."}
            else:
                row = self._row(assumption, base.objective)
            rows.append(row | {"assumption": assumption.name})
        return rows

    def _row(self, assumption: _Assumption, planned: float) -> dict[str, object]:
        result, words = assumption.result, assumption.words
        if assumption.cause or (result and result.status == Status.INFEASIBLE):
            explanation = f"{words}, the case could not be met. {assumption.cause}".strip()
            return {"status": Status.INFEASIBLE.value, "explanation": explanation}
        if result is None:
            return {"status": "not_reached", "explanation": "The time ran out before this row."}
        row = {"status": result.status.value, "lower_bound": result.lower_bound}
        if result.objective is None:
            nearest = _missed_by(assumption.problem, result.nearest)
            return row | {
                "explanation": f"{words}, no plan was found in the time allowed.{nearest}"
            }
        extra = result.objective - planned
        explanation = (
            f"{words}, the best plan found would cost {amount(result.objective)}: "
            f"{amount(abs(extra))} {'more' if extra >= 0 else 'less'} than this one."
        )
        if dropped := len(self._pool.problem.goals) - len(assumption.problem.goals):
            explanation += f" It leaves out {count(dropped, 'goal')} that nobody could train for."
        return row | {"cost": result.objective, "extra_cost": extra, "explanation": explanation}


def _missed_by(problem: Problem, nearest: Plan | None) -> str:
    late = 0 if nearest is None else int((nearest.finish > problem.deadline).sum())
    return f" The nearest has {count(late, 'task')} late." if late else ""
