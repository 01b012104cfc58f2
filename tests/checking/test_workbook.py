"""plan.xlsx is edited as a supervisor would, with another program, and read back."""

from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pytest

from benchmarks.cases import generate
from benchmarks.report import published
from lpdc.checking import read_edited_plan
from lpdc.domain import InputError, check_plan
from lpdc.report.workbook import write_workbook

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
