import polars as pl
import pytest

from tests.servers import POSTGRES_PASSWORD, postgres_server


@pytest.fixture(scope="session")
def postgres():
    with postgres_server() as server:
        yield server


@pytest.fixture
def hr(postgres, monkeypatch):
    """The settings of a connection to the test server."""
    monkeypatch.setenv("HR_PASSWORD", POSTGRES_PASSWORD)
    return {"kind": "postgres", "url": postgres.url, "password": {"env": "HR_PASSWORD"}}


@pytest.fixture
def run_folder(tmp_path):
    def write(run_id, **tables):
        folder = tmp_path / run_id
        folder.mkdir()
        for name, columns in tables.items():
            frame = pl.DataFrame(columns)
            run = pl.Series("run_id", [run_id] * frame.height, pl.String)
            frame.with_columns(run).write_parquet(folder / f"{name}.parquet")
        return folder

    return write
