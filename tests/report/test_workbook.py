from datetime import datetime

import openpyxl

from lpdc.report.workbook import write_workbook
from tests.report.runs import ODD_NAMES, table, with_summary, with_tables


def written(path, run):
    write_workbook(path / "plan.xlsx", run)
    return openpyxl.load_workbook(path / "plan.xlsx")


def test_the_grid_comes_first_and_offers_the_tasks(tmp_path, workshop):
    book = written(tmp_path, workshop)
    grid = book.worksheets[0]
    assert list(grid.iter_rows(min_row=5, max_col=5, values_only=True)) == [
        ("worker", 1, 2, 3, 4),
        ("Ana", "Gate", "Gate", None, None),
        ("Ben", "Shelf", "Shelf", None, None),
        ("Tom", None, "Door", "Door", None),
    ]
    assert grid["C4"].value == datetime(2027, 1, 11)
    assert grid["E3"].value == "away"
    assert grid["E6"].fill.fgColor == grid["E3"].fill.fgColor != grid["D6"].fill.fgColor
    (choices,) = grid.data_validations.dataValidation
    sheet, cells = choices.formula1.split("!")
    offered = [cell.value for (cell,) in book[sheet][cells.replace("$", "")]]
    assert offered == list(workshop.problem.tasks.names)


def test_the_tables_keep_their_types(tmp_path, workshop):
    header, row = written(tmp_path, workshop)["contracts"].values
    contract = dict(zip(header, row, strict=True))
    assert (contract["cost"], contract["running"]) == (500, False)
    assert contract["end_date"] == datetime(2027, 1, 22)


def test_odd_names_stay_text(tmp_path, oddly_named):
    book = written(tmp_path, oddly_named)
    assert [cell.value for cell in book["grid"]["A"][5:]] == ODD_NAMES
    assert [cell.value for cell in book["task_outcomes"]["A"][1:]] == ODD_NAMES
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_a_run_without_a_plan_opens_on_its_conflicts(tmp_path, workshop):
    run = with_summary(workshop, status="infeasible", plan="none")
    run = with_tables(run, conflicts=table("conflicts", {"message": "Too soon."}))
    assert written(tmp_path, run).sheetnames[0] == "conflicts"
