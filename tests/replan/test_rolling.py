"""The example through eight weeks of noisy output, an illness and a rush order."""

import pytest

from benchmarks.replanning import ILLNESS_WEEK, WORKSHOP, roll
from benchmarks.shop_floor import ShopFloor
from lpdc.domain import check_plan
from lpdc.ingest import build_problem, write_case
from lpdc.pipeline.loading import load
from lpdc.schemas.replan_outputs import TABLES
from lpdc.solve.result import SolveOptions


def assert_nothing_is_lost_or_doubled(floor, run):
    """By the workplace's own books, not by lpdc's."""
    tasks, books = run.problem.tasks, floor.workplace
    to_do = dict(zip(tasks.names, tasks.volume * ~tasks.must_outsource, strict=True))
    for task, volume in run.situation.case.tasks.select("task", "volume").iter_rows():
        accounted = books.done[task] + books.bought[task] + to_do.get(task, 0)
        assert accounted == pytest.approx(volume, rel=1e-3), (floor.monday, task)


def test_every_plan_is_valid_and_all_work_counts_once(tmp_path, search_only):
    floor = ShopFloor(WORKSHOP, tmp_path / "workshop", seed=1)
    first, runs = floor.plan(SolveOptions(iterations=300_000, threads=1)), []
    for run in roll(floor, first, 8, SolveOptions(iterations=50_000, threads=1)):
        runs.append(run)
        assert_nothing_is_lost_or_doubled(floor, run)
        write_case(run.problem, published := tmp_path / f"case{len(runs)}", run.solved.calendar)
        assert check_plan(run.problem, run.plan) == []
        assert check_plan(build_problem(load(published)), run.plan) == []
        for name, model in TABLES.items():
            model.validate(run.record.tables[name])

    assert any(" is away " in m for m in runs[ILLNESS_WEEK - 2].record.tables["changes"]["message"])
    assert floor.workplace.done["Rush order"] + floor.workplace.bought["Rush order"] > 0
    logged = runs[-1].record.tables["actuals"]["actual_work"].sum()
    assert logged == pytest.approx(floor.workplace.done.total())
    assert len(runs[-1].problem.tasks) < len(runs[0].problem.tasks) / 2
