from datetime import date

import altair as alt
import pytest
import vl_convert

import lpdc
from lpdc.report.charts.layout import VEGA_LITE
from tests.report.runs import paint_shop, table, with_summary, with_tables


def solution(run):
    return lpdc.Solution("feasible", 0, 0, run.tables, "", (), run)


def words(chart):
    """What the chart says, once it is drawn."""

    def texts(item):
        if isinstance(text := item.get("text"), str | list) and item.get("opacity") != 0:
            yield " ".join([text] if isinstance(text, str) else text)
        for each in item.get("items", ()):
            yield from texts(each)

    spec = chart.to_dict(validate=False)
    return set(texts(vl_convert.vegalite_to_scenegraph(spec, vl_version=VEGA_LITE)["scenegraph"]))


@pytest.fixture(scope="module")
def explained(workshop):
    def price(task, status, cost):
        amounts = {"cost": cost, "cost_low": 0, "cost_high": 400}
        return {"kind": "due_date", "task": task, "status": status, **amounts}

    prices = price("Gate", "estimate", 300), price("Shelf", "no_saving_found", 0)
    chance = {"task": "Gate", "chance": 0.6, "finish_p90": 3, "finish_p90_slot": 1}
    costs, risks = table("constraint_costs", *prices), table("task_risk", chance)
    return solution(with_tables(workshop, constraint_costs=costs, task_risk=risks))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("schedule", {"Ana", "Gate", "Week 2", "11 Jan", "Time off"}),
        ("load", {"Ben", "Idle", "67% busy"}),
        ("curves", {"welding", "Experience, standard hours"}),
        ("constraint_costs", {"Gate", "Unknown", "no saving found; it may be up to €400"}),
        ("risk", {"Gate", "60%", "90% sure to end by week 3 (22 Jan)"}),
    ],
)
def test_each_plot_is_an_altair_chart_with_its_data(explained, name, expected):
    chart = getattr(lpdc.plot, name)(explained)
    assert isinstance(chart, alt.TopLevelMixin)
    chart.to_dict(validate=True)
    assert expected <= words(chart)


def test_a_schedule_shows_the_tasks_and_hours_of_the_days_asked_for():
    monday = date(2027, 1, 4)
    said = words(lpdc.plot.schedule(solution(paint_shop()), "task", first=monday, last=monday))
    assert {"Gate", "Ana, Ben", "Mon 4 Jan", "13:00", "In a crew", "Overtime"} <= said
    assert not {"C++", "Tue 5 Jan"} & said


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lpdc.plot.constraint_costs, "costs_time_limit"),
        (lpdc.plot.risk, "no chances"),
        (lambda plan: lpdc.plot.curves(plan, "weldng"), 'Did you mean "welding"'),
        (lambda plan: lpdc.plot.schedule(plan, first=5), "covers weeks 1"),
        (lambda plan: lpdc.plot.schedule(plan, "skill"), '"worker" or "task"'),
        (lambda plan: lpdc.plot.load(solution(with_summary(plan._run, plan="none"))), "no plan"),
    ],
)
def test_what_cannot_be_drawn_is_explained(workshop, draw, message):
    with pytest.raises(lpdc.InputError, match=message):
        draw(solution(workshop))
