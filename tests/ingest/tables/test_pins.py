import pytest

from lpdc.ingest import build_problem
from tests.ingest.folders import DATED, load, only_fault

PINS = "worker,task,first,last\nAna,Gate,2,4\n"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"pins": PINS + "Ana,Fence,4,5"}, 'both "Fence" and "Gate" (row 2) in period 4'),
        ({"pins": PINS + "Ben,Gate,3,3"}, 'both "Ben" and "Ana" (row 2)'),
        ({"absences": "worker,first,last\nAna,3,3"}, "in period 3, but is absent"),
        ({"qualifications": "worker,skill\nBen,cut"}, "not qualified"),
        ({"tasks": "task,skill,volume,ready\nGate,cut,40,3"}, "before it is ready"),
        ({"tasks": "task,skill,volume\nGate,cut,0"}, "takes no work"),
    ],
)
def test_a_pin_that_cannot_be_kept(tmp_path, tables, words):
    fault = only_fault(tmp_path, **{"pins": PINS} | tables)
    assert fault.file == "pins.csv"
    assert words in fault.message


def test_a_pin_passes_over_a_holiday_and_bears_part_leave(tmp_path):
    toml = DATED + 'period = "day"\ndays_off = [2027-01-06]'
    case = load(tmp_path, toml=toml, pins=PINS, absences="worker,first,last,hours\nAna,2,2,4")
    assert build_problem(case).pins == ((0, 0, 2, 2), (0, 0, 4, 4))
