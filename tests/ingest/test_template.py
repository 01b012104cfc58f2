import openpyxl

from lpdc.ingest import read_case, validate, write_template
from tests.ingest.folders import DATED, load


def test_the_template_holds_the_case_that_filled_it(tmp_path):
    (tmp_path / "folder").mkdir()
    case = load(
        tmp_path / "folder",
        toml=DATED + 'days_off = [2027-01-06]\n[scenarios."v1.2"]\ntasks."=1+1".due = 3',
        workers="worker,temporary,period_cost\n007,true,1.125\n",
        tasks="task,skill,volume,due\n=1+1,cut,40,2027-01-15\n",
        skills="skill\ncut\n",
    )
    write_template(tmp_path / "case.xlsx", tmp_path / "folder")
    again = validate(read_case(tmp_path / "case.xlsx"))
    assert (again.settings, again.warnings) == (case.settings, ())
    assert [table for table in case.tables if not again[table].equals(case[table])] == []


def test_the_template_has_notes_and_drop_downs(tmp_path):
    write_template(tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    assert "standard hours" in book["tasks"]["B1"].comment.text
    lists = {rule.formula1 for s in book for rule in s.data_validations.dataValidation}
    assert {'"no,whole,partial"', '"yes,no"', "workers!$A$2:$A$5000"} <= lists
    assert ("horizon.slots", "auto") in [row[:2] for row in book["settings"].values]


def test_the_history_sheet_avoids_the_name_that_excel_reserves_and_both_are_read(tmp_path):
    (tmp_path / "folder").mkdir()
    load(tmp_path / "folder", history="worker,skill,date,hours,output\nAna,cut,2026-05-04,8,6\n")
    write_template(path := tmp_path / "case.xlsx", tmp_path / "folder")
    assert validate(read_case(path)).history["output"].to_list() == [6]
    book = openpyxl.load_workbook(path)
    book["work_history"].title = "history"
    book.save(path)
    assert validate(read_case(path)).history["output"].to_list() == [6]
