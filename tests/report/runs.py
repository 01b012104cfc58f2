"""Small published runs for the tests of the documents."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from benchmarks.report import published
from lpdc.checking.edits import apply_grid
from lpdc.domain import IDLE, check_plan
from lpdc.schemas.outputs import TABLES, conform
from lpdc.schemas.settings.report import ReportSettings
from tests.problems import LEARNING, make_problem

MONDAY = date(2027, 1, 4)
ODD_NAMES = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "=1+1",
    "a|b, c;d",
    "../x",
    "Zoë 王",
    "007",
    "__proto__",
    "<r><t>x</t></r>",
    "{{ 7 * 7 }} \"'&amp;",
]


def grid_of(problem, **rows):
    """Ana="A A -" puts Ana on task A in steps 1 and 2."""
    grid = np.full(problem.hours.shape, IDLE)
    for worker, cells in rows.items():
        for column, task in enumerate(cells.split()):
            if task != "-":
                grid[problem.workers.names.index(worker), column] = problem.tasks.names.index(task)
    return grid


def table(name, *rows):
    """A published table in which the columns that are not given are empty."""
    blank = dict.fromkeys(TABLES[name].to_schema().columns)
    return conform(name, pl.DataFrame([blank | row for row in rows]))


def with_tables(run, **tables):
    return replace(run, tables={**run.tables, **tables})


def with_summary(run, **columns):
    return with_tables(run, summary=table("summary", run.summary | columns))


def workshop():
    """Costs 1,000 for Rails, 100 + 2 x 200 for Tom and 50 for a week's delay of Door: 1,550."""
    problem = make_problem(
        4,
        {"Ana": {}, "Ben": {}, "Tom": {"temporary": True, "hire_cost": 100, "period_cost": 200}},
        {
            "Gate": {"volume": 80, "due": 2, "outsourcing": "whole", "outsource_cost": 3000},
            "Shelf": {"volume": 50, "due": 3},
            "Door": {"volume": 50, "due": 2, "late_cost": 50},
            "Rails": {"volume": 40, "outsourcing": "whole", "outsource_cost": 1000},
        },
        curves={"welding": LEARNING},
        experience={("Ana", "welding"): 40},
        goals=[("Ben", "welding", 0.75)],
        absences=[("Ana", 4, 4)],
    )
    grid = grid_of(problem, Ana="Gate Gate", Ben="Shelf Shelf", Tom="- Door Door")
    plan = apply_grid(problem, grid).plan
    assert check_plan(problem, plan) == []
    return replace(published(problem, plan, MONDAY), settings=ReportSettings(currency="€"))


def paint_shop():
    """Half-days. Ana and Ben paint the Gate on Monday, Ana with an hour of overtime for 30."""
    problem = make_problem(
        1,
        {"Ana": {"overtime_hours": 10, "overtime_cost": 30}, "Ben": {}, "Cy": {}},
        {
            "Gate": {"volume": 17, "min_workers": 2, "due": 4, "needs": {"booth": 1}},
            "C++": {"volume": 12, "needs": {"booth": 1}},
        },
        slots=10,
        equipment={"booth": 1},
        absences=[("Cy", 7, 8)],
    )
    grid = grid_of(problem, Ana="Gate Gate", Ben="Gate Gate", Cy="- - - - C++ C++ - - C++")
    overtime = np.zeros(grid.shape)
    overtime[0, 1] = 1
    plan = apply_grid(problem, grid, overtime=overtime).plan
    assert check_plan(problem, plan) == []
    return published(problem, plan, MONDAY)


def oddly_named():
    """Each odd name is a worker, a task and a skill."""
    problem = make_problem(
        2,
        {name: {"temporary": True, "hire_cost": 1} for name in ODD_NAMES},
        {name: {"volume": 50, "skill": name} for name in ODD_NAMES},
        curves=dict.fromkeys(ODD_NAMES, LEARNING),
    )
    grid = np.repeat(np.arange(len(ODD_NAMES))[:, None], 2, axis=1)
    run = published(problem, apply_grid(problem, grid).plan, MONDAY)
    return replace(run, name=ODD_NAMES[0], settings=ReportSettings(currency="<b>"))
