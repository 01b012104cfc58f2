"""Long searches of the whole plan: without each group, and with nothing lifted.

Where the staff share most of the work, no short search beats a plan that a long one has made. The
plan itself gets as long as a group, or the gain from more searching would count as a saving.
"""

from collections.abc import Iterator
from dataclasses import replace

from lpdc.explain.costs.jobs import Method, SearchJob
from lpdc.explain.costs.pool import PlanPool
from lpdc.explain.costs.questions import Question
from lpdc.explain.costs.runner import Runner

_SHARE = 0.55  # of the budget
_FIRST_SEARCH_SECONDS = 0.15  # of a constraint in a large case
_SECONDS_A_SQUARED_TASK = 0.003  # of one search: a longer one gains less than a second try
_HEATS = (0.2, 0.1, 0.6, 1.0, 0.2, 0.12)  # of the searches of one question, as far as time allows
_FEWEST_SEARCHES = 2


def leave_time(runner: Runner, constraints: int) -> bool:
    """Whether searches of the whole plan would leave enough to search once for each constraint."""
    return _FIRST_SEARCH_SECONDS * constraints <= runner.share(1 - _SHARE)


def long_searches(
    pool: PlanPool, runner: Runner, questions: list[Question]
) -> Iterator[tuple[Question, SearchJob]]:
    """Each starts from its question's best plan."""
    seconds = runner.share(_SHARE) / len(questions)
    length = min(_SECONDS_A_SQUARED_TASK * len(pool.problem.tasks) ** 2, seconds / _FEWEST_SEARCHES)
    searches = max(int(seconds / length) if length else 0, _FEWEST_SEARCHES)
    for heat in _HEATS[:searches]:
        for question in questions * max(runner.parallel_jobs // 2, 1):
            start, best = pool.best(question.easing)
            how, options = Method(None, heat), runner.grant(length)
            job = SearchJob(pool.problem, question.easing, None, start, how, options, best)
            yield question, replace(job, repairs=False)
