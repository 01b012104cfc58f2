from datetime import date, time, timedelta

import openpyxl
import pytest

from lpdc.domain import InputError
from lpdc.ingest import limits, read_case, validate
from tests.ingest.folders import DATED, load, only_fault, place, warned

HEADINGS = ["task", "skill", "volume", "due"]


def workbook(path, formats=(), merged=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, number_format in dict(formats).items():
        sheet[cell].number_format = number_format
    if merged:
        sheet.merge_cells(merged)
    book.save(path)
    return path


def test_cells_keep_their_meaning(tmp_path):
    rows = [
        [],
        [None, *HEADINGS],
        [None, 7, "cut", 1.125, date(2027, 1, 15)],
        [None, 1.5, None, time(1, 15), 3],
        [None, "NA", "cut", timedelta(hours=36), "22.01.2027"],
        [None, 12, "cut", "12,5", 46402],
    ]
    formats = {"B3": "000", "E4": "yyyy-mm-dd"}
    workbook(tmp_path / "Tasks.XLSX", formats, "C3:C4", Notes=[["Read me"]], Data=rows)
    case = load(tmp_path, toml=DATED, tasks=None)
    assert case.tasks.select(HEADINGS).rows() == [
        ("007", "cut", 1.125, 2),
        ("1.5", "cut", 1.25, 3),
        ("NA", "cut", 36, 3),
        ("12", "cut", 12.5, 2),
    ]
    assert 'not "Notes"' in warned(case)


def test_a_percentage_is_not_scaled_twice(tmp_path):
    rows = [["worker", "skill", "Efficiency (%)"], ["Ana", "cut", 0.8], ["Ben", "cut", 70]]
    workbook(tmp_path / "goals.xlsx", {"C2": "0%"}, Goals=rows)
    assert load(tmp_path).goals["efficiency"].to_list() == pytest.approx([0.8, 0.7])


@pytest.mark.parametrize(("due", "words"), [("#REF!", "#REF!"), ("=1+1", "never been calculated")])
def test_a_cell_without_a_value_is_not_taken_for_an_empty_one(tmp_path, due, words):
    workbook(tmp_path / "tasks.xlsx", Sheet=[HEADINGS, ["Gate", "cut", 40, due]])
    fault = only_fault(tmp_path, tasks=None)
    assert (fault.file, fault.row) == ("tasks.xlsx", 2)
    assert words in fault.message


def test_one_workbook_is_a_whole_case(tmp_path):
    sheets = {
        "Settings": [["setting", "value"], ["periods", 6], ["horizon.start", date(2027, 1, 4)]],
        "Workers": [["worker"], ["Ana"]],
        "TASKS": [HEADINGS, ["Gate", "cut", 40, date(2027, 1, 15)]],
        "curves": [["skill", "experience", "efficiency"], ["cut", 0, 1]],
    }
    case = validate(read_case(workbook(tmp_path / "plan.xlsx", **sheets)))
    assert (case.calendar.periods, case.tasks["due"].to_list(), case.warnings) == (6, [2], ())

    sheets["Settings"].append(["hours_per_perod", 8])
    with pytest.raises(InputError) as raised:
        validate(read_case(workbook(tmp_path / "plan.xlsx", abscences=[["worker"]], **sheets)))
    setting, sheet = raised.value.faults
    assert place(setting) == ("plan.xlsx [Settings]", 4, None)
    assert 'Did you mean "absences"?' in sheet.remedy


def test_a_published_plan_in_the_folder_is_not_input(tmp_path):
    experience = [["worker", "skill", "experience"], ["Ana", "cut", 50]]
    workbook(tmp_path / "plan.xlsx", experience=experience, task_outcomes=[["task"]])
    assert load(tmp_path).experience.is_empty()


def test_two_sheets_that_fit_alike_are_not_chosen_between(tmp_path):
    workbook(tmp_path / "tasks.xlsx", May=[HEADINGS], June=[HEADINGS])
    assert '"May" and "June"' in only_fault(tmp_path, tasks=None).message


def test_a_damaged_workbook(tmp_path):
    (tmp_path / "case.xlsx").write_text("not a zip")
    with pytest.raises(InputError, match="cannot be opened as a workbook"):
        validate(read_case(tmp_path / "case.xlsx"))


def test_a_workbook_that_unpacks_too_large(tmp_path, monkeypatch):
    workbook(tmp_path / "tasks.xlsx", Sheet=[HEADINGS])
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1000)
    assert "1,000 bytes when unpacked" in only_fault(tmp_path, tasks=None).message
