"""Long searches of the whole plan: without each group, and with nothing lifted.

Where the staff share most of the work, no short search beats a plan that a long one has made. The
plan itself gets as long as a group, or the gain from more searching would count as a saving.
"""

from collections.abc import Iterator
from dataclasses import replace

from lpdc.explain.constraints import ease
from lpdc.explain.costs.jobs import Method, SearchJob, SolveJob
from lpdc.explain.costs.pool import PlanPool
from lpdc.explain.costs.questions import Question
from lpdc.explain.costs.runner import Runner

_SHARE, _LEAST_SHARE = 0.55, 0.2  # of the budget
_FIRST_SEARCH_SECONDS = 0.15  # are left for each constraint that binds
_SECONDS_A_SQUARED_TASK = 0.013  # of one search, at most: a small case is soon settled
_SOLVED_ANEW = 400  # workers x periods: up to here there is time for many runs from nothing
_HEATS = (0.2, 0.1)  # of the runs that follow one another on a larger case


def long_searches(
    pool: PlanPool, runner: Runner, groups: list[Question], plan: Question, binding: int
) -> Iterator[tuple[Question, SearchJob | SolveJob]]:
    """Each starts from its question's best plan. `binding` constraints are yet to be priced."""
    problem = pool.problem
    anew = len(problem.workers) * problem.periods <= _SOLVED_ANEW
    turns: list[tuple[Question, float | None]]
    if anew:  # a cheaper plan corrects every row, so the plan gets as much as all groups
        turns = [(question, None) for question in (*groups, *[plan] * len(groups))]
    else:
        turns = [(question, heat) for heat in _HEATS for question in (*groups, plan)]
    seconds = runner.share(_SHARE) - _FIRST_SEARCH_SECONDS * binding
    seconds = max(seconds, runner.share(_LEAST_SHARE)) / len(turns)
    seconds = min(seconds, _SECONDS_A_SQUARED_TASK * len(problem.tasks) ** 2)
    for question, heat in turns * max(runner.parallel_jobs // 2, 1):
        easing, options = question.easing, runner.grant(seconds)
        start, best = pool.best(easing)
        if heat is None:
            yield (
                question,
                SolveJob(ease(problem, easing), start, replace(options, method="search")),
            )
        else:
            how = Method(None, heat)
            yield (
                question,
                SearchJob(problem, easing, None, start, how, options, best, repairs=False),
            )
