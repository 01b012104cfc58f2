"""Runs the re-solves that price the constraints on a Dask cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from importlib.metadata import version
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.settings import get_current_settings

from lpdc.flows.errors import ServiceError
from lpdc.flows.server import is_loopback

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 30


@task(name="re-solve", cache_policy=NO_CACHE, persist_result=False)
def _resolve(job: Callable[[], Any]) -> Any:
    return job()


class DaskExecutor(Executor):
    """Dask gives the jobs of a worker that dies to another, so there are no retries here."""

    def __init__(self, client: "Client") -> None:
        workers = client.scheduler_info(n_workers=-1)["workers"].values()
        self.parallel_jobs: int = sum(worker["nthreads"] for worker in workers)
        self._executor = client.get_executor(pure=False)
        # Prefect ships the context with each task, and a stage's own holds what cannot travel.
        self._flow_context = copy_context()
        api_host = urlsplit(get_current_settings().api.url or "").hostname or "localhost"
        self._workers_reach_api = not is_loopback(api_host) or all(
            is_loopback(worker["host"]) for worker in workers
        )

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        job = partial(function, *args, **kwargs)  # neither library walks through a partial
        if not self._workers_reach_api:
            return self._executor.submit(job)
        return self._flow_context.copy().run(self._executor.submit, _resolve, job)


@contextmanager
def dask_executor(address: str) -> Iterator[DaskExecutor]:
    try:
        from prefect_dask.client import PrefectDaskClient
    except ImportError:
        raise ServiceError(
            'prefect-dask is not installed. In lpdc\'s folder, run: pip install ".[dask]"'
        ) from None
    try:
        client = PrefectDaskClient(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ServiceError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        _check_workers(client, address)
        executor = DaskExecutor(client)
        get_run_logger().info(
            f"Re-solves run on Dask at {address}, {executor.parallel_jobs} at a time."
        )
        yield executor


def _check_workers(client: "Client", address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        versions = set(client.run(_prepare_worker).values())
    except TimeoutError:
        raise ServiceError(f"The Dask scheduler at {address} has no workers.") from None
    except ImportError:
        versions = set()
    if versions != {version("lpdc")}:
        raise ServiceError(f"Install lpdc {version('lpdc')} on every Dask worker of {address}.")


def _prepare_worker() -> str:
    """Importing this module has turned usage reports off in the worker too."""
    import lpdc.explain  # noqa: F401 (takes seconds, which no re-solve should lose)

    return version("lpdc")
