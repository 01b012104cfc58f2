from dataclasses import replace

import numpy as np
import pytest

from lpdc.report.sections import schedule
from lpdc.report.sections.decisions import decisions
from lpdc.report.sections.prices import price_rows, prices
from lpdc.report.sections.skills import skills
from tests.report.runs import table, with_summary, with_tables


def panel(run, title):
    return next(
        each for side in decisions(run).columns for each in side if each.title.startswith(title)
    )


def spans(row):
    return {(mark["kind"], mark["start"], mark["end"]) for mark in row["marks"]}


def test_the_decisions_name_the_cost_and_its_parts(workshop):
    found = decisions(workshop)
    assert [part.amount for part in found.parts] == [1000, 100, 400, 50]
    assert found.outlook == "As planned, 3 of 4 tasks finish on time and the skill goal is reached."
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
    tasks = [("Gate", 2, 2, 0.6), ("Shelf", 3, 2, 0.95), ("Door", 2, 3, 0.0)]
    columns = ("task", "due", "planned_finish", "chance")
    run = with_tables(
        workshop,
        task_risk=table("task_risk", *(dict(zip(columns, row, strict=True)) for row in tasks)),
        goal_risk=table("goal_risk", {"worker": "Ben", "skill": "w", "goal": 0.75, "chance": 0.3}),
    )
    listed = [(item.name, item.figure) for item in panel(run, "At risk").items]
    assert listed == [("Door", "late"), ("Ben", "30%"), ("Gate", "60%")]


def test_a_due_date_that_replanning_moved_still_counts_as_missed(workshop):
    # Gate ends in week 2, three weeks after a date that has passed.
    progress = table("progress", {"task": "Gate", "overdue": True, "periods_late": 3})
    run = with_tables(workshop, progress=progress)
    assert "2 of 4 tasks finish on time" in decisions(run).outlook
    assert panel(run, "At risk").items[0][:3] == (
        "Gate",
        "3 weeks late, in week 2 (15 Jan)",
        "overdue",
    )
    assert {("risk", 1, 1), ("late", 0, 3)} <= spans(schedule.task_rows(run)[1])


def test_changes_are_gathered_by_worker(workshop):
    assert "no earlier schedule" in panel(workshop, "Changed").when_empty
    moved = {"kind": "assignment", "worker": "Ben", "after": "Shelf"}
    changes = table("changes", moved | {"period": 2}, moved | {"period": 1, "before": "Gate"})
    problem = replace(workshop.problem, previous=np.zeros((3, 4), int))
    run = with_tables(replace(workshop, problem=problem), changes=changes)
    (item,) = panel(run, "Changed").items
    assert (item.name, item.detail) == ("Ben", "Shelf in week 1, not Gate, and 1 later change")


def test_the_gantt_chart_holds_absences_contracts_suppliers_and_due_dates(workshop):
    ana, ben, tom = map(spans, schedule.worker_rows(workshop))
    assert ana == {("work", 1, 3), ("shade", 1, 3), ("away", 4, 5)}
    assert ben == {("work", 1, 3), ("shade", 1, 2), ("shade", 2, 3)}  # he is learning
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
        ("Rails", "Unknown", "no saving found; it may cost up to €90"),
        ("Shelf", "Unknown", "not priced; it may cost up to €155"),
    ]
    assert [saving.figure[0] for saving in prices(run).savings] == ["≈", "€"]
    assert "nothing" not in prices(run).tally


def test_a_skill_rests_on_one_person_until_a_second_has_learnt_it(workshop):
    # Ben and Tom both end as experts, but Tom is temporary.
    assert skills(workshop).cover == [("welding", 1, 2, "Ana and Ben")]
    without_ben = workshop.tables["skill_growth"].remove(worker="Ben")
    finding = skills(with_tables(workshop, skill_growth=without_ben)).finding
    assert finding == "Today and when the plan ends, welding rests on Ana alone."
