"""Real servers on loopback, for the tests of warehouses and flows."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from adbc_driver_postgresql import dbapi

POSTGRES_PASSWORD = "s3cr@t/pass word"
POSTGRES_PASSWORD_IN_URL = "s3cr%40t%2Fpass%20word"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=300):
    """The first true value of `condition`. The limit is only there to end a hung test."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return value


class PostgresServer:
    def __init__(self, port, database="postgres"):
        self.port = port
        self.url = f"postgresql://planner@127.0.0.1:{port}/{database}"
        self.secret_url = self.url.replace("@", f":{POSTGRES_PASSWORD_IN_URL}@")

    def new_database(self, name, encoding):
        self.execute(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
        return PostgresServer(self.port, name)

    def execute(self, *statements):
        with dbapi.connect(self.secret_url, autocommit=True) as database:
            for statement in statements:
                with database.cursor() as cursor:
                    cursor.execute(statement)

    def rows(self, query):
        with dbapi.connect(self.secret_url) as database, database.cursor() as cursor:
            return cursor.execute(query).fetchall()


@contextmanager
def postgres_server():
    tools, port = _postgres_tools(), free_port()
    # PostgreSQL refuses to run as root, and pytest's folders are closed to other users.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text(POSTGRES_PASSWORD)
        if user:
            shutil.chown(folder, user)
            shutil.chown(Path(folder, "password"), user)

        def run(tool, *arguments):
            command = [tools / tool, "--pgdata=data", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        login = ("--username=planner", "--auth=scram-sha-256", "--pwfile=password")
        run("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k '' -F -c timezone=Europe/Madrid"
        run("pg_ctl", "start", "--log=log", f"--options={options}")
        try:
            yield PostgresServer(port)
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


def _postgres_tools():
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    if not found[0]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")
    return Path(found[0]).resolve().parent
