import pytest

import lpdc
from tests.pipeline.cases import TINY_COST, write_tiny_case


def check(tmp_path, **tables):
    (tmp_path / "plan").mkdir()
    for name, text in tables.items():
        (tmp_path / "plan" / f"{name}.csv").write_text(text)
    return lpdc.check(write_tiny_case(tmp_path / "case"), tmp_path / "plan")


def test_what_a_bare_schedule_leaves_out_is_worked_out(tmp_path):
    verdict = check(tmp_path, schedule="worker,period,task\nAna,1,A\nAna,2,B\n")
    assert verdict.valid
    assert verdict.cost == TINY_COST


def test_a_schedule_may_be_saved_as_spreadsheets_do(tmp_path):
    # 29.6 of B's 80 are done, so 63% is bought.
    verdict = check(tmp_path, schedule="Worker;Period;Task;Work\nana;1;A;40\nAna;2;b;29,6\n")
    assert verdict.valid
    assert verdict.cost == pytest.approx(630)


def test_stated_outcomes_are_checked_as_stated(tmp_path):
    verdict = check(
        tmp_path,
        schedule="worker,period,task,work\nAna,1,A,40\nAna,1,B,40\n",
        task_outcomes="task,outsourced_share,finish_period\nB,25%,3\nA,0,1\n",
    )
    assert verdict.breaches["rule"].to_list() == [1, 5, 7]
    assert verdict.cost == 250
    assert "Rule 7: B finishes in period 3 but is due in period 2" in verdict.text


def test_every_unreadable_cell_is_named(tmp_path):
    with pytest.raises(lpdc.InputError) as refusal:
        check(
            tmp_path,
            schedule="worker,period,task,work\nAnna,1,A,40\nAna,9,B,\nAna,x,B,2 days\n",
            task_outcomes="task,outsourced_share,finish_period\nA,0,1\n",
            contracts="worker,first_period\nAna,1\n",
        )
    assert [(fault.file, fault.row, fault.column) for fault in refusal.value.faults] == [
        ("contracts.csv", None, None),
        ("schedule.csv", 2, "worker"),
        ("schedule.csv", 3, "period"),
        ("schedule.csv", 3, "work"),
        ("schedule.csv", 4, "period"),
        ("schedule.csv", 4, "work"),
        ("task_outcomes.csv", None, "task"),
    ]
    assert 'Did you mean "Ana"?' in str(refusal.value)


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        ({}, "no schedule"),
        ({"schedule": "worker,period,task\nAna,1,A\nAna,1,B\n"}, "Row 2 has this worker"),
    ],
)
def test_a_plan_that_cannot_be_read_is_refused(tmp_path, tables, complaint):
    with pytest.raises(lpdc.InputError, match=complaint):
        check(tmp_path, **tables)
