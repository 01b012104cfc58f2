import io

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
