"""A value from a database means in a case what the same text means in a CSV file."""

from datetime import date

import duckdb
import polars as pl
import pytest

from lpdc.domain.faults import InputError
from tests.warehouse.reading import case_with, fetch


@pytest.fixture(params=["postgres", "duckdb"])
def rows(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("database")
    duckdb.connect(folder / "hr.db").close()
    in_file = {"kind": "duckdb", "path": "hr.db"}
    connection = in_file if request.param == "duckdb" else request.getfixturevalue("hr")

    def select(columns, *values):
        listed = ", ".join(f"({row})" for row in values)
        query = f"SELECT *, 'cut' AS skill FROM (VALUES {listed}) AS given ({columns})"
        return fetch(connection, folder, tasks={"query": query})["tasks"]

    return select


def test_the_days_of_an_interval_are_working_days(rows, tmp_path):
    lengths = ["1 day", "2 days 90 minutes", "26 hours", "1 month"]
    tasks = rows("task, volume", *(f"'{text}', interval '{text}'" for text in lengths))
    assert case_with(tmp_path, tasks=tasks).tasks["volume"].to_list() == [8, 17.5, 26, 160]


def test_an_interval_with_a_negative_part_is_a_fault(rows, tmp_path):
    tasks = rows("task, volume", "'A', interval '1 day' - interval '2 hours'")
    with pytest.raises(InputError, match=r"row 1.*volume"):
        case_with(tmp_path, tasks=tasks)


@pytest.mark.parametrize("kind", ["date", "timestamp", "timestamptz"])
def test_an_infinite_date_sets_no_limit(rows, tmp_path, kind):
    dates = f"'A', 8, '-infinity'::{kind}, 'infinity'::{kind}", "'B', 8, '2027-01-05', '2027-01-06'"
    tasks = case_with(tmp_path, tasks=rows("task, volume, ready, due", *dates)).tasks
    blank = pl.DataFrame({"task": ["A", "B"], "volume": 8, "skill": "cut"}).with_columns(
        ready=pl.Series([None, date(2027, 1, 5)]), due=pl.Series([None, date(2027, 1, 6)])
    )
    assert tasks.equals(case_with(tmp_path, tasks=blank).tasks)


@pytest.mark.parametrize("day", ["-infinity", "12027-01-04"])
def test_a_due_date_outside_the_calendar_is_a_fault_in_its_row(rows, tmp_path, day):
    tasks = rows("task, volume, due", "'A', 8, date '2027-01-05'", f"'B', 8, '{day}'")
    with pytest.raises(InputError, match=f"row 2.*due.*{day}"):
        case_with(tmp_path, tasks=tasks)


def test_the_items_of_an_array_may_hold_commas_and_semicolons(rows, tmp_path):
    tasks = rows(
        "task, volume, predecessors",
        *(f"'{name}', 8, ARRAY[]::text[]" for name in ["Cut", "trim", "Cut, trim", "Cut; trim"]),
        "'Both', 8, ARRAY['Cut, trim', NULL, 'Cut; trim']",
        "'Later', 8, ARRAY['Cut, trim +1']",
    )
    links = case_with(tmp_path, tasks=tasks).tables["precedence"]
    assert links.select("predecessor", "successor").rows() == [
        ("Cut, trim", "Both"),
        ("Cut; trim", "Both"),
        ("Cut, trim", "Later"),
    ]


def test_leave_until_infinity_lasts_through_the_horizon(rows, tmp_path):
    leave = rows("worker, first, last", "'Ana', date '2027-01-06', date 'infinity'").drop("skill")
    case = case_with(tmp_path, tasks=rows("task, volume", "'A', 8"), absences=leave)
    ((first, last),) = case.tables["absences"].select("first", "last").rows()
    assert (first, min(last, 5)) == (3, 5)


@pytest.mark.parametrize("kind", ["date", "timestamp", "timestamptz", "timestamp_ns"])
def test_an_infinite_date_that_was_exported_to_parquet_sets_no_limit(tmp_path, kind):
    task = f"SELECT 'A' AS task, 'cut' AS skill, 8 AS volume, 'infinity'::{kind} AS due"
    duckdb.sql(task).write_parquet(str(tmp_path / "tasks.parquet"))
    infinite = case_with(tmp_path).tasks["due"]
    duckdb.sql(task.replace("'infinity'", "NULL")).write_parquet(str(tmp_path / "tasks.parquet"))
    assert infinite.equals(case_with(tmp_path).tasks["due"])
