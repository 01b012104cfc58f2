from datetime import date

import polars as pl
import pytest

import lpdc
from lpdc.ingest import build_problem
from lpdc.ingest.stated import days_off

WEDNESDAY = date(2027, 1, 13)
TABLES = {
    "workers": [{"worker": "Ana"}, {"worker": "Ben", "working_days": "Mon Tue"}],
    "tasks": [
        {"task": "Cut", "skill": "cut", "volume": 1.125, "due": WEDNESDAY},
        {"task": "=Weld", "skill": "cut", "volume": "2 days", "due": 3, "predecessors": "Cut"},
    ],
    "curves": {"skill": ["cut"], "experience": [0], "efficiency": [1]},
    "absences": [{"worker": "Ana", "first": "2027-01-05 13:00", "last": date(2027, 1, 6)}],
}


def make(slots=1, **tables):
    horizon = {"start": date(2027, 1, 4), "slots": slots, "day_starts": "08:30"}
    return lpdc.make_case(settings={"horizon": horizon}, **TABLES | tables)


def faults_of(call, *arguments, **keywords):
    with pytest.raises(lpdc.InputError) as raised:
        call(*arguments, **keywords)
    return [str(fault) for fault in raised.value.faults]


def test_rows_may_mix_numbers_dates_and_text():
    case = make()
    assert case.tasks.select("volume", "due").rows() == [(1.125, 1), (16, 3)]
    assert case.precedence.height == 1


def test_pandas_frames_may_have_gaps_and_an_index():
    pandas = pytest.importorskip("pandas")
    tasks = pandas.DataFrame(TABLES["tasks"]).set_index("task")
    leave = pandas.DataFrame({"worker": ["Ana"], "first": [WEDNESDAY], "last": [WEDNESDAY]})
    case = make(tasks=tasks, absences=leave.astype({"first": "datetime64[ns]"}))
    assert case.tasks.equals(make().tasks)
    assert case.absences.select("first", "hours").rows() == [(2, 8)]


def test_every_fault_names_its_frame_and_row():
    tasks = pl.DataFrame({"task": ["A", "B"], "skill": "cut", "volume": [1, -2], "due": 1})
    faults = faults_of(make, slots="many", tasks=tasks, goal=[{"worker": "Ana"}])
    assert [fault.partition(":")[0] for fault in sorted(faults)] == [
        "frame goal",
        "frame tasks, row 2, column volume",
        "settings",
    ]


@pytest.mark.parametrize("table", ["tasks.csv", [1, 2], {"task": ["A"], "volume": []}])
def test_what_is_no_table_is_refused(table):
    (fault,) = faults_of(make, tasks=table)
    assert fault.startswith("frame tasks: ")


def test_a_saved_case_keeps_its_dates_and_reads_back(tmp_path):
    case = make("auto")
    case.save(tmp_path / "case")
    assert "2027-01-13" in (tmp_path / "case/tasks.csv").read_text()
    again = lpdc.load_case(tmp_path / "case")
    assert again.calendar == case.calendar
    assert all(again[name].equals(table) for name, table in case.tables.items())
    assert "in use" in faults_of(case.save, tmp_path / "case")[0]


def test_a_copy_rounds_the_dates_anew_and_leaves_the_original():
    case = make()
    daily = case.replace(settings={"horizon": {"slots": 5}}, absences=None)
    assert build_problem(daily).tasks.due.tolist() == [8, 15]
    assert (daily.absences.height, case.absences.height, case.calendar.slots) == (0, 1, 1)


def test_a_validated_table_can_be_changed_and_handed_back():
    case = make("auto")
    larger = case.replace(tasks=case.tasks.with_columns(pl.col("volume") + 1))
    assert larger.tasks["volume"].to_list() == [2.125, 17]
    assert (larger.settings.horizon.slots, larger.precedence.height) == ("auto", 1)

    later = case.replace(tasks=case.tasks.with_columns(pl.col("due") + 1))
    moved = build_problem(later).tasks.due - build_problem(case).tasks.due
    assert moved.tolist() == [case.calendar.slots] * 2
    assert "slot numbers" in faults_of(later.replace, settings={"horizon": {"slots": 3}})[0]


def test_a_copy_for_a_later_day_sees_the_later_history():
    history = [{"worker": "Ana", "task": "Cut", "date": WEDNESDAY, "hours": 1, "output": 1}]
    early = make(history=history).replace(as_of=date(2027, 1, 11))
    late = early.replace(as_of=date(2027, 1, 18), tasks=early.tasks)
    assert (early.history.height, late.history.height) == (0, 1)
    assert late.tasks["due"].to_list() == [-1, 1]


def test_days_off_are_whole_days_of_leave_and_of_the_own_week():
    away = days_off(make())
    assert away["Ana"] == {date(2027, 1, 6)}
    assert {day.weekday() for day in away["Ben"]} == {2, 3, 4}
