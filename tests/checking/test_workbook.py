"""plan.xlsx is edited as a supervisor would, with another program, and read back."""

from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pytest

from benchmarks.cases import generate
from benchmarks.report import published
from lpdc.checking import read_edited_plan
from lpdc.checking.breaches import worded_breaches
from lpdc.domain import InputError, check_plan
from lpdc.report.workbook import write_workbook
from tests.report.runs import paint_shop

# Ana, Ben and Tom are in rows 6 to 8, and period 1 is column B.


@pytest.fixture
def read_back(tmp_path, workshop):
    def edit_and_read(change=None, run=workshop, **cells):
        path = tmp_path / "plan.xlsx"
        write_workbook(path, run)
        book = openpyxl.load_workbook(path)
        for cell, value in cells.items():
            book["grid"][cell] = value
        if change:
            change(book)
        book.save(path)
        return read_edited_plan(path, run.problem, run.calendar)

    return edit_and_read


def faults_of(read, *arguments, **cells):
    with pytest.raises(InputError) as raised:
        read(*arguments, **cells)
    return [str(fault) for fault in raised.value.faults]


def test_an_unedited_workbook_is_valid_at_the_published_cost(read_back):
    problem, plan = generate("rules", "s", 1)
    edit = read_back(run=published(problem, plan))
    assert check_plan(problem, edit.plan) == []
    assert edit.plan.cost(problem).total == pytest.approx(edit.published_cost)
    assert edit.published_cost == pytest.approx(plan.cost(problem).total)
    assert edit.notes == ()


def test_odd_names_come_back(read_back, oddly_named):
    edit = read_back(run=oddly_named)
    assert np.array_equal(edit.plan.worker, edit.plan.task)
    assert (len(edit.plan.task), edit.notes) == (20, ())


def test_an_edit_is_priced_against_the_published_plan(read_back, workshop):
    # Ana does Rails in her free week, which saves the supplier's 1,000.
    edit = read_back(D6=" rails ")
    assert check_plan(workshop.problem, edit.plan) == []
    assert (edit.plan.cost(workshop.problem).total, edit.published_cost) == (550, 1550)
    assert "Rails is 0% outsourced, not 100%" in edit.notes


def test_rows_may_move_and_notes_may_stand_beside_the_grid(read_back):
    def rearrange(book):
        book["grid"].move_range("A6:E6", rows=4)
        book["grid"].insert_rows(1)

    edit = read_back(rearrange, G7="asked for Friday off")
    assert (len(edit.plan.task), edit.notes) == (6, ())


def test_the_grid_alone_is_enough(read_back, workshop):
    edit = read_back(lambda book: book.remove(book["schedule"]))
    assert (edit.plan.cost(workshop.problem).total, edit.published_cost) == (1550, None)


def test_every_unknown_name_is_reported_with_its_cell(read_back):
    assert faults_of(read_back, C6="Gaet", A7="Bem", A8="Ana") == [
        'plan.xlsx, sheet grid, row 6, column C: The case has no task "Gaet". Did you mean "Gate"?',
        'plan.xlsx, sheet grid, row 7, column A: The case has no worker "Bem". Did you mean "Ben"?',
        'plan.xlsx, sheet grid, row 8, column A: "Ana" is in row 6 too. Keep one row for each '
        "worker.",
    ]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda book: book.remove(book["grid"]), 'no sheet named "grid"'),
        (lambda book: book["grid"].delete_rows(5), "No row begins with"),
        (lambda book: book["grid"].delete_cols(3), "not the case's periods, 1 to 4"),
        (lambda book: book["schedule"].delete_cols(4), "no longer hold the published plan"),
    ],
)
def test_a_damaged_layout_is_refused(read_back, damage, message):
    assert message in faults_of(read_back, damage)[0]


def test_a_grid_of_another_week_is_refused(tmp_path, workshop):
    write_workbook(tmp_path / "plan.xlsx", workshop)
    next_week = replace(workshop.calendar, start=date(2027, 1, 11))
    (fault,) = faults_of(read_edited_plan, tmp_path / "plan.xlsx", workshop.problem, next_week)
    assert "begins on 2027-01-04, but the case begins on 2027-01-11" in fault


def test_a_file_that_is_no_workbook_is_refused(tmp_path, workshop):
    (tmp_path / "plan.xlsx").write_text("worker,1,2")
    (fault,) = faults_of(read_edited_plan, tmp_path / "plan.xlsx", workshop.problem)
    assert "cannot be opened as a workbook" in fault


class TestSlotsCrewsAndOvertime:
    """Ana, Ben and Cy are in rows 6 to 8. Columns B and C are Monday, and K is Friday afternoon."""

    run = paint_shop()

    def faults(self, edit):
        return [b.message for b in worded_breaches(self.run.problem, edit.plan, self.run.say)]

    def test_come_back_unedited(self, read_back):
        edit = read_back(run=self.run)
        assert (self.faults(edit), edit.notes) == ([], ())
        assert edit.plan.cost(self.run.problem).total == edit.published_cost == 30

    def test_another_slot_saves_the_overtime(self, read_back):
        edit = read_back(run=self.run, C6="Gate", D6="Gate", D7="Gate")
        assert (self.faults(edit), edit.plan.cost(self.run.problem).total) == ([], 0)
        assert edit.notes == ("Gate finishes by Tue 5 Jan, morning, not by Mon 4 Jan",)

    @pytest.mark.parametrize("cell", ["Gate +OT", "gate+ot", "Gate + overtime", "Gate+"])
    def test_overtime_is_marked_after_the_task(self, read_back, cell):
        assert read_back(run=self.run, B6=cell).plan.cost(self.run.problem).total == 60

    def test_overtime_that_is_not_allowed_is_named(self, read_back):
        (fault,) = faults_of(read_back, run=self.run, C7="Gate +OT")
        assert 'row 7, column C: "Ben" may work no overtime.' in fault

    def test_a_fault_is_told_once_and_in_days(self, read_back):
        edit = read_back(run=self.run, B7=None, C7=None, D6="Gate", F6="Gate", F7="Gate")
        assert self.faults(edit) == [
            "Gate has 1 worker from Mon 4 Jan, morning to Tue 5 Jan, morning but needs 2",
            "Gate finishes by Wed 6 Jan, morning but is due by Tue 5 Jan",
            "2 of booth are needed on Wed 6 Jan, morning, but the count is 1",
        ]


def test_a_workbook_from_before_slots_still_checks(read_back):
    def drop_newer_columns(book):
        for sheet in (book["schedule"], book["task_outcomes"]):
            for cell in reversed(sheet[1]):
                if cell.value.endswith(("slot", "overtime")):
                    sheet.delete_cols(cell.column)

    edit = read_back(drop_newer_columns)
    assert (len(edit.plan.task), edit.published_cost, edit.notes) == (6, 1550, ())
