from datetime import date, datetime, timedelta
from decimal import Decimal

import polars as pl
import pytest

from lpdc.domain import InputError
from lpdc.ingest import Fetched, limits, read_case, validate
from tests.ingest.folders import DATED, PLAIN, load, only_fault, warned, write

LEAVE = "worker,first,last\nAna,1,1\n"


@pytest.mark.parametrize("name", ["abscences.csv", "absence.tsv", "Absenses.xls"])
def test_a_misspelt_table_is_not_skipped(tmp_path, name):
    fault = only_fault(tmp_path, {name: LEAVE})
    assert fault.file == name
    assert 'Did you mean "absences"?' in fault.remedy


def test_any_other_table_gets_a_warning_unless_it_is_ignored(tmp_path):
    files = {"leave.csv": LEAVE, "README.txt": "Hello", "~$tasks.xlsx": "lock"}
    (warning,) = load(tmp_path, files).warnings
    assert (warning.file, 'Did you mean "absences"?' in warning.remedy) == ("leave.csv", True)
    assert not load(tmp_path, files, toml=DATED + '[reading]\nignore = ["leave*"]').warnings


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"tasks.tsv": PLAIN["tasks.csv"]}, "come from tasks.csv"),
        ({"absences.ods": LEAVE}, "does not read"),
        ({"absences.parquet": LEAVE}, "not a whole Parquet file"),
        ({"workers.csv": None}, 'no table "workers"'),
    ],
)
def test_a_table_that_cannot_be_read(tmp_path, files, words):
    assert words in only_fault(tmp_path, files).message


def test_no_such_case(tmp_path):
    with pytest.raises(InputError, match="lpdc init"):
        read_case(tmp_path / "nowhere")


def test_tables_with_only_headings(tmp_path):
    case = load(tmp_path, tasks="task,volume", absences="worker,first,last\n")
    assert case.tasks.is_empty()
    assert case.absences.is_empty()
    assert "only headings" in warned(case)


TYPED = pl.DataFrame(
    {
        "Worker": [7.0],
        "skill": ["cut"],
        "date": [datetime(2026, 11, 3, 23, 30)],
        "hours": [timedelta(minutes=75)],
        "output": [Decimal("1.125")],
        "tags": [["a", "b"]],
    }
)


def test_parquet_and_fetched_frames_keep_their_types(tmp_path):
    write(tmp_path, toml=DATED + '[reading]\ndecimal = ","')
    fetched = validate(read_case(tmp_path, {"history": Fetched("erp: work", TYPED)}))
    TYPED.write_parquet(tmp_path / "history.parquet")
    for case in fetched, validate(read_case(tmp_path)):
        assert case.history.rows() == [("7", "cut", None, date(2026, 11, 3), 1.25, 1.125)]


def test_a_fetched_table_wins_over_a_file_and_is_named_in_faults(tmp_path):
    staff = Fetched("hr: staff", pl.DataFrame({"worker": ["Cy", "Cy"]}))
    with pytest.raises(InputError, match="hr: staff, row 2, column worker"):
        validate(read_case(write(tmp_path), {"workers": staff}))


def test_raw_frames_hold_the_text_and_its_place(tmp_path):
    raw = read_case(write(tmp_path, tasks="Task,Volume\n\nGate,1h 30m\n"))
    assert raw.frames()["tasks"].rows() == [("tasks.csv", 3, "Gate", "1h 30m")]


@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 60), ("ROWS", 5), ("CELLS", 15)])
def test_a_file_beyond_a_limit(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    assert (
        f"more than the {value} " in only_fault(tmp_path, absences=LEAVE + "Ana,1,1\n" * 9).message
    )


def test_a_case_beyond_a_limit(tmp_path):
    workers = "worker\n" + "".join(f"W{i}\n" for i in range(101))
    fault = only_fault(tmp_path, toml="[horizon]\nperiods = 10000", workers=workers)
    assert "101 workers x 10,000 periods" in fault.message
