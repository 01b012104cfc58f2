from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from lpdc.flows.cluster import DaskExecutor, dask_executor
from lpdc.flows.errors import ServiceError
from tests.servers import free_port


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("lpdc.flows.cluster._CONNECT_SECONDS", 0.2)
    address = f"tcp://127.0.0.1:{free_port()}"
    with pytest.raises(ServiceError, match=f"answers at {address}"), dask_executor(address):
        pass


def test_workers_that_cannot_reach_a_loopback_api_get_plain_jobs(monkeypatch):
    monkeypatch.setattr("lpdc.flows.cluster._resolve", None)
    workers = {"a": {"host": "elsewhere", "nthreads": 3}, "b": {"host": "127.0.0.1", "nthreads": 1}}
    with ThreadPoolExecutor() as threads:
        client = SimpleNamespace(
            scheduler_info=lambda **_: {"workers": workers}, get_executor=lambda **_: threads
        )
        executor = DaskExecutor(client)
        assert (executor.parallel_jobs, executor.submit(pow, 2, exp=5).result()) == (4, 32)
