"""The weekly routine through the public functions: plan, then check and compare."""

import shutil

import openpyxl
import pytest

import lpdc
from lpdc.pipeline.jobs import run_compare, run_plan
from lpdc.pipeline.request import Request
from tests.storage.stores import query

SOLVING = {"iterations": 3000, "threads": 1}
SUPPLIER = {"outsourcing": "partial", "outsource_periods": 3, "outsource_cost": 1000}


def plan(desk, week, previous=None):
    return lpdc.plan(
        lpdc.load_case(desk.folder, as_of=desk.day(week)), previous=previous, **SOLVING
    )


def words(text):
    return " ".join(text.split())


@pytest.fixture
def second_week(desk):
    """Half of Big went to a supplier in week 1, in which Ana did only 30 of Rush's 40 hours."""
    desk.settings(periods=5)
    desk.tasks(Rush={"volume": 40, "due": 1}, Big={"volume": 160, "due": 3} | SUPPLIER)
    first = plan(desk, 1)
    desk.log(1, "Rush", 30)
    return plan(desk, 2, first)


def test_the_summary_tells_the_money_so_far_and_orders_by_the_whole_task(second_week):
    text = words(second_week.text)
    assert text.startswith("The plan costs 250 from here on")
    assert "That makes 750 in all, against 500 in the first plan." in text
    assert "Spent 0 Committed 500 Still to spend 250 Total 750" in text
    assert "Outsource Big 40 of 160 h (25%)" in text
    assert "Late Rush 1 week late ends in week 1 (15 Jan) its date was firm" in text
    assert second_week.tables["task_risk"].filter(task="Rush")["chance"].item() == 0
    assert "Already with suppliers Big 80 of 160 h (50%)" in text


def test_a_copy_of_the_workbook_checks_with_the_orders_sent(desk, second_week, tmp_path_factory):
    path = second_week.write_workbook(tmp_path_factory.mktemp("desktop") / "plan.xlsx")
    for as_of in desk.day(2), None:
        verdict = lpdc.check(lpdc.load_case(desk.folder, as_of=as_of), path)
        assert (verdict.valid, verdict.cost) == (True, pytest.approx(second_week.cost))
    assert "Late for a firm date: Rush (1 week)." in verdict.text
    assert set(verdict.tables["task_risk"]["task"]) == {"Rush", "Big"}
    assert lpdc.check(desk.folder, second_week).valid

    book = openpyxl.load_workbook(path)
    book["memory"]["A1"] = "oops"
    book.save(path)
    with pytest.raises(lpdc.InputError, match="record of the plan is damaged"):
        lpdc.check(desk.folder, path)


def test_an_edit_that_uses_up_the_slack_lowers_the_chance(desk, tmp_path_factory):
    path = tmp_path_factory.mktemp("desktop") / "plan.xlsx"
    desk.tasks(A={"volume": 39.9, "due": 2}, B={"volume": 39.9, "due": 4})
    book = openpyxl.load_workbook(lpdc.plan(desk.folder, **SOLVING).write_workbook(path))
    grid = book["grid"]
    assert (grid["B6"].value, grid["C6"].value) == ("A", "B")
    grid["B6"], grid["C6"] = "B", "A"
    book.save(path)
    verdict = lpdc.check(desk.folder, path)
    assert verdict.tables["task_risk"].filter(task="A")["chance"].item() < 0.8
    assert "in the published plan" in verdict.text
    assert "The due date of A" in verdict.text


def test_compare_solves_what_plan_does_and_leaves_the_plan_in_force(
    desk, no_documents, tmp_path_factory
):
    supplier = {"outsourcing": "whole", "outsource_cost": 900, "outsource_periods": 1}
    desk.tasks(Overdue={"volume": 120, "due": 1} | supplier, Next={"volume": 40, "due": 2})
    with (desk.folder / "lpdc.toml").open("a") as settings:
        settings.write('\n[scenarios.ill]\nabsences = [{worker = "Ana", first = 1, last = 1}]\n')
    out = tmp_path_factory.mktemp("store") / "out"
    request = Request(desk.folder, out, desk.day(2), costs="none", **SOLVING)
    planned, compared = run_plan(request), run_compare(request)

    base, ill = compared.tables["scenarios"].to_dicts()
    assert base["cost"] == ill["cost"] == planned.tables["summary"]["cost"].item() == 900
    assert base["explanation"] == "Late for a firm date: Overdue (1 week)."
    assert "Next (1 week)" in ill["explanation"]
    assert (out / "latest").resolve() == planned.folder
    assert (out / "latest-comparison").resolve() == compared.folder
    assert query(out, "SELECT run_id FROM latest.summary") == [(planned.run_id,)]

    copy = shutil.copytree(out, out.with_name("copy"))  # in which both links become folders
    assert run_compare(Request(desk.folder, copy, desk.day(2), **SOLVING)).exit_code == 0
    assert (copy / "latest").resolve().name == planned.run_id
