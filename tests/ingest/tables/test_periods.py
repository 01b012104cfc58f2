from datetime import date

import pytest

from lpdc.ingest import build_problem
from tests.ingest.folders import DATED, load, only_fault, warned


def hours(folder, *leave, toml=DATED):
    absences = "worker,first,last,hours\n" + "".join(f"Ana,{row}\n" for row in leave)
    case = load(folder, toml=toml, workers="worker,hours_per_period\nAna,30\n", absences=absences)
    return build_problem(case).hours[0, :4].tolist()


# Ana works 6 hours a day. Period 1 is Monday 4 to Friday 8 January.
@pytest.mark.parametrize(
    ("leave", "left"),
    [
        (["2027-01-08,2027-01-11,"], [24, 24, 30, 30]),
        (["2027-01-07,2027-01-19,"], [18, 0, 18, 30]),
        (["2026-12-01,2027-01-04,"], [24, 30, 30, 30]),
        (["2027-01-05,2027-01-05,2.5"], [27.5, 30, 30, 30]),
        (["2027-01-04,2027-01-06,", "2027-01-05,2027-01-07,"], [6, 30, 30, 30]),
        (["2027-01-09,2027-01-10,"], [30, 30, 30, 30]),
        (["2,2027-01-18,"], [30, 0, 24, 30]),
        (["2,3,10"], [30, 20, 20, 30]),
    ],
)
def test_leave_takes_the_hours_of_its_working_days(tmp_path, leave, left):
    assert hours(tmp_path, *leave) == left


def test_a_holiday_during_leave_is_lost_once(tmp_path):
    toml = DATED + 'holidays = "ES"'  # Wednesday 6 January
    assert hours(tmp_path, "2027-01-05,2027-01-07,", toml=toml) == [12, 30, 30, 30]


def test_picking_up_moves_period_numbers_and_allows_overdue_tasks(tmp_path):
    case = load(
        tmp_path,
        as_of=date(2027, 1, 18),
        toml=DATED,
        tasks="task,skill,volume,due\nA,cut,40,1\nB,cut,40,5\nC,cut,40,2027-02-05\n",
        history="worker,skill,date,hours,output\nAna,cut,2027-01-15,8,6\nAna,cut,2027-01-18,8,6\n",
    )
    assert case.tasks.select("due", "due_is_number").rows() == [(-1, True), (3, True), (3, False)]
    assert case.history["date"].to_list() == [date(2027, 1, 15)]
    assert "1 row of that day or later" in warned(case)


def test_today_picks_up(tmp_path):
    before = date.today()
    case = load(tmp_path, toml='[horizon]\nstart = "today"\nperiods = 4')
    assert before <= case.as_of <= date.today()
    assert case.calendar.start.weekday() == 0


def test_overdue_work_lengthens_a_horizon_that_is_not_stated(tmp_path):
    # 100 hours take an expert 2.5 weeks, and are given twice that.
    tasks = "task,skill,volume,due\nA,cut,100,2027-01-08\n"
    assert load(tmp_path, as_of=date(2027, 2, 1), toml="", tasks=tasks).calendar.periods == 5


def test_a_horizon_needs_a_length_or_a_due_date(tmp_path):
    assert "`periods`" in only_fault(tmp_path, toml="").remedy
