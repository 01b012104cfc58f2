"""Finds a Prefect API for the flows: the one that is configured, or a server of their own.

Prefect's own temporary server would die of the Ctrl-C that should publish the plan, outlive a
killed run, and give up after 20 seconds on a busy machine.
"""

import ipaddress
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

import httpx
from prefect.settings import get_current_settings, temporary_settings

from lpdc.flows.errors import ServiceError
from lpdc.flows.password import SETTING, export_command, password_file

_START_SECONDS = 600
_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def check_configured_api() -> None:
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)  # unlike the health check, this needs the password
    except httpx.HTTPError as error:
        url = httpx.URL(get_current_settings().api.url or "").copy_with(userinfo=b"")
        response = error.response if isinstance(error, httpx.HTTPStatusError) else None
        remedy = "Start that server, or unset PREFECT_API_URL."
        if response and response.status_code == httpx.codes.UNAUTHORIZED:
            remedy = "Set PREFECT_API_AUTH_STRING to its user:password."
            if password_file().exists():
                remedy += f" If `lpdc serve` started it, run: {export_command()}"
        reason = response.reason_phrase if response else error
        raise ServiceError(f"The Prefect API at {url} cannot be used: {reason}. {remedy}") from None


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[str]
    log: IO[str]
    address: str

    def wait_until_ready(self) -> None:
        try:
            # The port is open from the start, so this request waits until it is served.
            health = f"{self.address}/api/health"
            httpx.get(health, timeout=_START_SECONDS, trust_env=False).raise_for_status()
        except httpx.HTTPError:
            raise _failure(self.process, self.log) from None


@contextmanager
def own_server(
    host: str, port: int, password: str | None, settings: Mapping[str, str]
) -> Iterator[Server]:
    """Starts a server and makes it the current API. The user's own settings win over `settings`."""
    users = get_current_settings().to_environment_variables(exclude_unset=True)
    # By default any web page may read the answers of a server without a password.
    defaults = {"PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "http://127.0.0.1", **settings}
    environment = {**defaults, **os.environ, **users, SETTING: password or ""}
    if not password:
        del environment[SETTING]  # an empty one would refuse every request
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "lpdc.flows.server_process", host, str(port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            env=environment,
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        ) as process,
    ):
        assert process.stdout
        if not (bound_port := process.stdout.readline()):
            raise _failure(process, log)
        host = _EVERY_ADDRESS.get(host, host)
        _bypass_proxy(host)
        address = str(httpx.URL(scheme="http", host=host, port=int(bound_port)))
        with temporary_settings({"api.url": f"{address}/api", "api.auth_string": password}):
            yield Server(process, log, address)


def _bypass_proxy(host: str) -> None:
    bypassed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    if bypassed != "*":
        os.environ["no_proxy"] = f"{bypassed},{host}" if bypassed else host


def _failure(process: subprocess.Popen[str], log: IO[str]) -> ServiceError:
    process.communicate()
    log.seek(0)
    last_words = "\n".join(log.read().strip().splitlines()[-5:])
    return ServiceError(f"The Prefect server did not start: {last_words}")
