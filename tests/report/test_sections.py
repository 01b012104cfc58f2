from dataclasses import replace
from datetime import date

import pytest

from benchmarks.report import published
from lpdc.checking.edits import apply_grid
from lpdc.report import time_axis
from lpdc.report.sections import schedule
from lpdc.report.sections.decisions import decisions
from lpdc.report.sections.load import load, load_rows
from lpdc.report.sections.prices import price_rows, prices
from lpdc.report.sections.risk import chance_rows, safety_levels
from lpdc.report.sections.rotas import rotas
from lpdc.report.sections.skills import skills
from tests.problems import make_problem
from tests.report.runs import MONDAY, grid_of, paint_shop, table, with_summary, with_tables


def panel(run, title):
    return next(
        each for side in decisions(run).columns for each in side if each.title.startswith(title)
    )


def spans(row):
    return {(mark["kind"], mark["start"], mark["end"]) for mark in row["marks"]}


def test_the_decisions_name_the_cost_and_its_parts(workshop):
    found = decisions(workshop)
    assert [part.amount for part in found.parts] == [1000, 100, 400, 50]
    assert found.outlook == (
        "1 of 4 tasks is planned to be late. How many to expect late was not estimated."
    )
    assert [(item.name, item.figure) for item in panel(workshop, "Hire").items] == [("Tom", "€500")]


@pytest.mark.parametrize(
    ("summary", "verdict"),
    [
        ({}, "none costs under €1,395, so at most €155 (10%)"),
        ({"status": "optimal"}, "no plan is cheaper"),
        ({"lower_bound": 0.0}, "not ruled out"),
    ],
)
def test_only_a_proof_makes_a_plan_the_best(workshop, summary, verdict):
    assert verdict in decisions(with_summary(workshop, **summary)).quality.detail


def test_late_tasks_come_before_the_least_likely_dates_and_goals(workshop):
    tasks = [("Gate", 2, 1, 0.6), ("Shelf", 3, 1, 0.95), ("Door", 2, 1, 0.0)]
    goal = {"worker": "Ben", "skill": "w", "goal": 0.75, "chance": 0.3, "efficiency_p10": 0.7}
    columns = ("task", "due", "due_slot", "chance")
    run = with_tables(
        workshop,
        task_risk=table("task_risk", *(dict(zip(columns, row, strict=True)) for row in tasks)),
        goal_risk=table("goal_risk", goal),
    )
    listed = [(item.name, item.figure) for item in panel(run, "At risk").items]
    assert listed == [("Door", "late"), ("Ben", "30%"), ("Gate", "60%")]


def test_a_due_date_that_replanning_moved_still_counts_as_missed(workshop):
    # Gate ends in week 2, three weeks after a date that has passed.
    progress = table("progress", {"task": "Gate", "overdue": True, "periods_late": 3})
    run = with_tables(workshop, progress=progress)
    assert "2 of 4 tasks are planned to be late" in decisions(run).outlook
    assert panel(run, "At risk").items[0][:3] == (
        "Gate",
        "3 weeks late, ends in week 2 (15 Jan)",
        "overdue",
    )
    assert {("risk", 1, 1), ("late", 0, 3)} <= spans(schedule.task_rows(run)[1])


def test_changes_are_gathered_by_worker(workshop):
    moved = {"kind": "assignment", "worker": "Ben"}
    changes = table(
        "changes",
        moved | {"period": 2, "message": "Ben is on Shelf in week 2; was free."},
        moved | {"period": 1, "message": "Ben is on Shelf in week 1; was on Gate."},
    )
    (item,) = panel(with_tables(workshop, changes=changes), "Changed").items
    assert item[:3] == ("Ben", "is on Shelf in week 1; was on Gate", "and 1 more")


def test_the_headline_says_how_many_tasks_to_expect_late(workshop):
    replayed = table("risk_summary", {"expected_late_tasks": 1.74, "expected_missed_goals": 0.01})
    outlook = decisions(with_tables(workshop, risk_summary=replayed)).outlook
    assert outlook.endswith("expect about 1.7 late tasks and fewer than 0.1 missed goals.")


def test_a_plan_to_a_confidence_says_what_falls_short_and_what_safety_costs(workshop):
    asked = {"confidence": 0.9, "safe_finish": 3, "safe_finish_slot": 1}
    gate = asked | {"task": "Gate", "chance": 0.85, "falls_short": True}
    shelf = asked | {"task": "Shelf", "chance": 0.89, "falls_short": False}  # within the noise
    levels = {"confidence": None, "cost": 1400}, {"confidence": 0.9, "cost": 1550}
    run = with_tables(
        workshop,
        task_risk=table("task_risk", gate, shelf),
        price_of_safety=table("price_of_safety", *levels),
    )
    assert decisions(run).quality[:2] == (
        "Aimed at 90% confidence",
        "1 of 2 due dates and goals falls short of it. Safety adds €150 to the cheapest plan "
        "found. No plan at any confidence costs under €1,395.",
    )
    assert [item.name for item in panel(run, "At risk").items] == ["Door", "Gate"]
    assert chance_rows(run)[0]["note"] == "90% sure to end by week 3 (22 Jan)"
    assert [row["name"] for row in safety_levels(run)] == ["Cheapest plan", "90% confidence"]


def test_a_later_plan_shows_the_money_and_orders_that_are_already_out(workshop):
    order = {"volume": 70, "cost": 329, "time_span": "week 1"}
    orders = table(
        "orders",
        order | {"task": "Rails", "state": "to_send", "hours": 4.7},
        order | {"task": "Gate", "state": "sent", "hours": 70},
    )
    money = {"spent": 200, "committed": 329, "to_spend": 1550, "total": 2079, "first_plan": 1900}
    run = with_tables(workshop, orders=orders, spending=table("spending", money | {"kind": "all"}))
    assert panel(run, "Outsource").items == [("Rails", "4.7 of 70 h (7%), week 1", "€329", False)]
    assert panel(run, "Already sent").items[0][:2] == ("Gate", "all 70 h, week 1")
    spending = decisions(run).spending
    assert [item.figure for item in spending] == ["€200", "€329", "€1,550", "€2,079", "€1,900"]
    assert spending[3].detail == "+€179 since the first plan"


def test_overtime_counts_in_the_total_and_is_shown_by_person():
    run = paint_shop()
    assert decisions(run).total == run.summary["cost"] == 30
    assert panel(run, "Overtime").items[0].name == "Ana"
    pay, equipment = load(run).panels
    assert pay.items == [("Ana", "1 h of overtime", "30", False)]
    assert equipment.items == [("booth", "1 unit, in use 50% of the time", "not priced", False)]
    weeks = {row["label"]: row["marks"][-1]["label"] for row in load_rows(run)}
    assert weeks == {"Ana": "8 + 1", "Ben": "8", "Cy": "12", "booth": "50%"}


def test_the_gantt_chart_shows_crews_overtime_and_days_off_in_slots():
    ana, _, cy = map(spans, schedule.worker_rows(paint_shop()))
    assert {("work", 1, 3), ("crew", 1, 3), ("overtime", 2, 3)} <= ana
    assert cy - {mark for mark in cy if mark[0] == "shade"} == {
        ("work", 5, 7),
        ("away", 7, 9),
        ("work", 9, 10),
    }


def test_the_gantt_chart_holds_absences_contracts_suppliers_and_due_dates(workshop):
    ana, ben, tom = map(spans, schedule.worker_rows(workshop))
    assert ana == {("work", 1, 3), ("shade", 1, 3), ("away", 4, 5)}
    # Ben is learning. The last 30 of Shelf's 50 hours take him all of week 2, at 75%.
    assert ben == {("work", 1, 3), ("shade", 1, 2), ("shade", 2, 3)}
    assert ("contract", 2, 4) in tom
    rails, gate, _, door = map(spans, schedule.task_rows(workshop))
    assert ("supplier", 1, 2) in rails
    assert ("due", 3, 3) in gate
    assert {("risk", 3, 3), ("late", 3, 4)} <= door


def test_prices_are_ranked_and_estimates_are_told_from_proofs(workshop):
    def due_date(task, status, cost, low, high):
        amounts = {"cost": cost, "cost_low": low, "cost_high": high}
        return {"kind": "due_date", "task": task, "status": status, **amounts}

    costs = table(
        "constraint_costs",
        due_date("Door", "proven", 50, 50, 50),
        due_date("Gate", "estimate", 300, 100, 500),
        due_date("Shelf", "not_reached", None, 0, 155),
        due_date("Rails", "no_saving_found", 0, 0, 90),
    )
    run = with_tables(workshop, constraint_costs=costs)
    assert [(row["label"], row["figure"].split()[-1], row["note"]) for row in price_rows(run)] == [
        ("Gate", "€300", "an estimate; between €100 and €500"),
        ("Door", "€50", "proven"),
        ("Rails", "Unknown", "no saving found; it may be up to €90"),
        ("Shelf", "Unknown", "not priced; it may be up to €155"),
    ]
    assert [saving.figure[0] for saving in prices(run).savings] == ["≈", "€"]
    assert "nothing" not in prices(run).tally


def test_a_skill_depends_on_one_person_until_a_second_has_learnt_it(workshop):
    # Ben and Tom both end as experts, but Tom is temporary.
    assert skills(workshop).cover == [("welding", 1, 2, "Ana and Ben")]
    without_ben = workshop.tables["skill_growth"].remove(worker="Ben")
    finding = skills(with_tables(workshop, skill_growth=without_ben)).finding
    assert finding == "Today and when the plan ends, welding depends on Ana alone."


def one_task(periods, volume, slots=1, start=MONDAY, cells="A"):
    problem = make_problem(periods, {"Ana": {}}, {"A": {"volume": volume}}, slots=slots)
    return published(problem, apply_grid(problem, grid_of(problem, Ana=cells)).plan, start)


def test_a_task_that_leaves_time_over_fills_only_its_share_of_the_bar():
    (ana,) = schedule.worker_rows(one_task(1, volume=10))
    assert spans(ana) == {("work", 1, 2), ("unused", 1, 2), ("shade", 1, 1.25)}
    assert "Takes 10 h of 40 h" in ana["marks"][-1]["tip"]


def test_a_plan_of_short_tasks_opens_on_the_week_of_its_first_work():
    run = one_task(8, volume=2, slots=20, cells="- " * 25 + "A")
    levels = time_axis.zoom_levels(run)
    assert list(levels) == ["All", "4 weeks", "Week", "Day"]
    level, span = schedule.opening_view(schedule.worker_rows(run), levels)
    assert (level, span.start, span.end) == ("Week", 21, 41)


def test_daily_periods_are_gathered_into_the_weeks_of_the_calendar():
    run = one_task(9, volume=8, start=date(2027, 1, 6))  # a Wednesday
    run = replace(run, calendar=replace(run.calendar, period="day"))
    assert [week[:2] for week in time_axis.weeks(run)] == [(1, 3), (4, 8), (9, 9)]
    ((_, weeks),) = rotas(run).people
    assert [cell.title for cell in weeks[0].cells] == ["Wed 6 Jan", "Thu 7 Jan", "Fri 8 Jan"]
    assert [len(cell.entries) for cell in weeks[0].cells] == [1, 0, 0]


def test_a_rota_without_dates_counts_hours_and_not_slots():
    ((_, (line,)),) = rotas(one_task(1, volume=12, slots=5, start=None, cells="- A A")).people
    assert line.heading == "Period 1, hour 8 \N{EN DASH} hour 24"
    assert line.cells[0].entries == [("", "A", "12 h")]


def test_the_skills_name_whom_a_team_goal_trains_and_what_fades(workshop):
    goal = {"skill": "welding", "goal": 0.7, "workers": 2, "due_period": 3, "reached": True}
    levels = {"start_efficiency": 0.9, "end_efficiency": 0.7}
    people = {"worker": "Ana", "trained": False}, {"worker": "Tom", "trained": True}
    run = with_tables(
        workshop,
        team_goal_outcomes=table("team_goal_outcomes", *(goal | levels | p for p in people)),
        fading_skills=table(
            "fading_skills", levels | {"worker": "Ana", "skill": "welding", "period": 2}
        ),
    )
    team, fading = (each.items[0].detail for each in skills(run).panels)
    assert team == "2 at 70% by week 3 (22 Jan). The plan trains Tom. Ana needs no training."
    assert fading == "is no longer proficient in welding after week 2 (15 Jan)"
    assert [item.name for item in panel(run, "Train").items] == ["Ben", "Tom"]


def test_only_paces_that_differ_are_shown_by_name_with_their_evidence(workshop):
    def fitted(worker, pace):
        limits = {"pace_low": pace - 0.1, "pace_high": pace + 0.1, "pace_differs": pace != 1}
        return {"worker": worker, "skill": "welding", "pace": pace, "records": 40, **limits}

    rows = fitted("Tom", 1.3), fitted("Ben", 1), fitted("Ana", 0.8), fitted("Has left", 0.5)
    experience = table("experience", *(row | {"pace_source": "fitted"} for row in rows))
    (paces,) = skills(with_tables(workshop, experience=experience)).panels
    assert [item[:2] for item in paces.items] == [
        ("Ana", "in welding: 0.80, likely 0.70 to 0.90, from 40 records"),
        ("Tom", "in welding: 1.30, likely 1.20 to 1.40, from 40 records"),
    ]
