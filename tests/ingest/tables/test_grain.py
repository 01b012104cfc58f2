from datetime import date

import pytest

from lpdc.ingest import read_case, validate
from tests.ingest.folders import DATED, load, only_fault, warned, write

AUTO = DATED + 'slots = "auto"\n'


@pytest.mark.parametrize(
    ("task", "slots"),
    [("400,", 1), ("400,2027-02-24", 5), ("40,", 5), ("20,", 10), ("3,", 40)],
)
def test_auto_picks_the_longest_slots_that_waste_little_and_keep_the_days(tmp_path, task, slots):
    case = load(tmp_path, toml=AUTO, tasks=f"task,skill,volume,due\nGate,cut,{task}\n")
    assert (case.calendar.slots, case.warnings) == (slots, ())


@pytest.mark.parametrize(("previous", "slots"), [(5, 5), (20, 20), (1, 10)])
def test_auto_keeps_the_previous_slots_while_they_suit(tmp_path, previous, slots):
    raw = read_case(write(tmp_path, toml=AUTO, tasks="task,skill,volume\nGate,cut,20\n"))
    case = validate(raw, previous_slots=previous)
    assert case.calendar.slots == slots
    assert ("no longer suit" in warned(case)) == (slots != previous)


def test_work_that_is_done_does_not_make_a_date_look_tight(tmp_path):
    # Whole, the two tasks would fit into the second week by the half day, but not by the day.
    tasks = "task,skill,volume,due,predecessors\nA,cut,20,,\nB,cut,20,2,A\nC,cut,400,,\n"
    history = "worker,task,date,hours,output\nAna,A,2027-01-08,20,20\n"
    raw = read_case(write(tmp_path, toml=AUTO, tasks=tasks, history=history))
    assert validate(raw, date(2027, 1, 11), previous_slots=5).calendar.slots == 5


def test_too_many_slots_are_refused_and_auto_stays_within_the_limit(tmp_path):
    horizon, chore = "[horizon]\nperiods = 1000\nslots = ", "task,skill,volume\nGate,cut,1\n"
    fault = only_fault(tmp_path, toml=horizon + "40", tasks=chore)
    assert "1,000 periods x 40 slots; the most for periods x slots is 20,000" in fault.message
    assert load(tmp_path, toml=horizon + '"auto"', tasks=chore).calendar.slots == 20
