"""Which searches pricing runs, and in what order. No search is carried out."""

import pytest

from benchmarks.cases import generate
from lpdc.explain import price_constraints
from lpdc.explain.constraints import DueDate
from lpdc.explain.costs.jobs import JobResult, SearchJob, SolveJob
from lpdc.schemas.settings.costs import CostSettings
from lpdc.solve import Result, SolveOptions


@pytest.fixture
def jobs_of(monkeypatch):
    def price(size, seconds, **hooks):
        jobs = []
        for kind in (SearchJob, SolveJob):
            monkeypatch.setattr(kind, "__call__", lambda job, _: jobs.append(job) or JobResult())
        problem, plan = generate("mixed", size, 1)
        result = Result(plan, plan.cost(problem).objective, 0.0)
        settings = CostSettings(time_limit=seconds, learning=False)
        options = SolveOptions(iterations=10**6, threads=1)
        price_constraints(problem, result, options, settings, **hooks)
        return problem, plan, jobs

    return price


def test_the_plan_is_searched_as_long_as_each_group(jobs_of):
    *_, jobs = jobs_of("m", 10)
    seconds = {}
    for job in jobs:
        if isinstance(job, SearchJob) and not job.repairs:
            seconds.setdefault(frozenset(job.easing), []).append(job.options.time_limit)
    plan = seconds.pop(frozenset())
    assert list(seconds.values()) == [plan, plan]
    assert 3 * sum(plan) > 5


def test_a_large_case_is_priced_locally_and_first_where_dates_bind(jobs_of):
    notes = []
    problem, plan, jobs = jobs_of("xl", 12, on_progress=notes.append)
    assert all(isinstance(job, SearchJob) and job.method.workers for job in jobs)
    dates = dict.fromkeys(j.constraint.index for j in jobs if isinstance(j.constraint, DueDate))
    has_slack = [bool(plan.finish[task] < problem.tasks.due[task]) for task in dates]
    assert has_slack == sorted(has_slack) and not has_slack[0]
    assert len(set(notes)) == len(notes) <= 50
