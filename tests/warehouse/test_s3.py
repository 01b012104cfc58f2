import io
import re
from datetime import date, datetime

import boto3
import polars as pl
import pytest
from moto.server import ThreadedMotoServer

from lpdc.domain.faults import InputError
from lpdc.schemas.settings.warehouse import Warehouse
from lpdc.warehouse import RemoteError, deliver_run
from tests.servers import free_port
from tests.warehouse.reading import faults, fetch


@pytest.fixture(scope="module")
def client():
    """Keys and address are always explicit, so that no library goes looking for a cloud."""
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    client = boto3.Session("dummy-id", "dummy-key", region_name="us-east-1").client(
        "s3", endpoint_url=endpoint
    )
    client.create_bucket(Bucket="lake")
    yield client
    server.stop()


@pytest.fixture
def lake(client, monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("LAKE_ID", "dummy-id")
    monkeypatch.setenv("LAKE_KEY", "dummy-key")
    return {
        "kind": "s3",
        "url": "s3://lake/hr/",
        "endpoint": client.meta.endpoint_url,
        "region": "us-east-1",
        "access_key_id": {"env": "LAKE_ID"},
        "secret_access_key": {"env": "LAKE_KEY"},
    }


def put(client, key, **columns):
    content = io.BytesIO()
    pl.DataFrame(columns).write_parquet(content)
    client.put_object(Bucket="lake", Key=f"hr/{key}", Body=content.getvalue())


def deliver(lake, folder):
    return deliver_run(Warehouse(connections={"s3": lake}, results=[{"connection": "s3"}]), folder)


def test_reads_a_file_a_pattern_and_a_partitioned_folder(client, lake):
    put(client, "workers.parquet", worker=["Ana"])
    put(client, "jobs-1.parquet", task=["J1"])
    put(client, "jobs-2.parquet", task=["J2"])
    put(client, "log/worker=007/part.parquet", hours=[8])
    frames = fetch(lake, workers={}, tasks={"table": "jobs-*.parquet"}, history={"table": "log/"})
    assert frames["workers"].item() == "Ana"
    assert frames["tasks"]["task"].to_list() == ["J1", "J2"]
    assert frames["history"].to_dicts() == [{"hours": 8, "worker": "007"}]


@pytest.mark.parametrize("table", ["spark/", "spark/**/*0*", "spark/*/*", "spark/*/"])
def test_a_spark_folder_gives_each_row_once_with_all_its_columns(client, lake, table):
    put(client, "spark/worker=Jos%C3%A9%2FB/part-0.snappy.parquet", hours=[8])
    put(client, "spark/worker=__HIVE_DEFAULT_PARTITION__/000000_0", hours=[7.5], note=["added"])
    put(client, "spark/_temporary/0/worker=Ana/part-0.parquet", hours=[8])
    put(client, "spark/.spark-staging-1/part-0.parquet", hours=[8])
    for marker in ["_SUCCESS", "_committed_1", "worker=Ana/.part-0.parquet.crc", "w_$folder$"]:
        client.put_object(Bucket="lake", Key=f"hr/spark/{marker}", Body=b"{}")
    assert fetch(lake, history={"table": table})["history"].to_dicts() == [
        {"hours": 8.0, "worker": "José/B", "note": None},
        {"hours": 7.5, "worker": None, "note": "added"},
    ]


def test_partitions_count_wherever_they_stand_and_a_stored_column_wins(client, lake):
    put(client, "_raw/skill=weld/worker=7/part.parquet", worker=["007"])
    for table in [
        "_raw/skill=weld/",
        "_raw/skill=weld/*/*",
        "_raw/skill=weld/worker=7/part.parquet",
    ]:
        rows = fetch(lake, history={"table": table})["history"].to_dicts()
        assert rows == [{"worker": "007", "skill": "weld"}]


def test_types_that_differ_between_files_keep_their_meaning(client, lake):
    put(client, "mixed/1.parquet", hours=pl.Series([0.1], dtype=pl.Float32), due=[date(2027, 1, 4)])
    put(client, "mixed/2.parquet", hours=[8], due=[datetime(2027, 1, 5, 9)])
    put(client, "mixed/3.parquet", hours=pl.Series([None], dtype=pl.String), due=[None])
    assert fetch(lake, tasks={"table": "mixed/"})["tasks"].rows() == [
        (0.1, datetime(2027, 1, 4)),
        (8, datetime(2027, 1, 5, 9)),
        (None, None),
    ]
    put(client, "mixed/4.parquet", due=[3])  # a period, not the third day of 1970
    (fault,) = faults(lake, tasks={"table": "mixed/"})
    assert re.search(r'"due" holds dates in \S+/1.parquet and numbers in \S+/4.parquet', fault)


@pytest.mark.parametrize("log", ["_delta_log/0.json", ".hoodie/x", "metadata/v1.metadata.json"])
def test_a_table_format_that_keeps_deleted_rows_in_its_files_is_refused(client, lake, log):
    folder = f"table{len(log)}"
    put(client, f"{folder}/part.parquet", hours=[8])
    client.put_object(Bucket="lake", Key=f"hr/{folder}/{log}", Body=b"{}")
    for table in (f"{folder}/", f"{folder}/*.parquet"):
        assert "deleted rows" in faults(lake, history={"table": table})[0]


def test_missing_and_broken_files_are_input_faults(client, lake):
    client.put_object(Bucket="lake", Key="hr/goals.parquet", Body=b"worker,skill,efficiency\n")
    file, folder, broken = faults(lake, pins={}, absences={"table": "leave/"}, goals={})
    assert "nothing at s3://lake/hr/pins.parquet" in file
    assert "nothing at s3://lake/hr/leave/" in folder
    assert "parquet footer" in broken


def test_results_lie_a_folder_a_table_and_twice_adds_nothing(client, lake, run_folder):
    folder = run_folder("r1", summary={"cost": [5.0]})
    deliver(lake, folder)
    deliver(lake, folder)
    listing = client.list_objects_v2(Bucket="lake", Prefix="hr/lpdc/")["Contents"]
    assert [entry["Key"] for entry in listing] == [
        "hr/lpdc/runs/r1.parquet",
        "hr/lpdc/summary/r1.parquet",
    ]
    assert fetch(lake, summary={"table": "lpdc/summary/"})["summary"].rows() == [(5.0, "r1")]


def test_a_missing_bucket_is_an_input_fault(lake, run_folder):
    with pytest.raises(InputError, match="bucket does not exist"):
        deliver({**lake, "url": "s3://pond"}, run_folder("r1", summary={"cost": [5.0]}))


def test_a_service_that_is_down_is_a_passing_fault(lake, run_folder):
    down = {**lake, "endpoint": f"http://127.0.0.1:{free_port()}"}
    with pytest.raises(RemoteError, match=r"source hr \(workers\).*Connection refused"):
        fetch(down, workers={})
    with pytest.raises(RemoteError, match="destination s3"):
        deliver(down, run_folder("r1", summary={"cost": [5.0]}))
