"""A Prefect server that prints its port and lives until its standard input closes.

Its parent holds the other end of that pipe, so the server ends however the parent does.
"""

import asyncio
import os
import signal
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

_SHUTDOWN_SECONDS = 10


def main(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        sys.exit(f"cannot listen on {host}, port {port}: {error.strerror}")
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    threading.Thread(target=_end_with_parent, daemon=True).start()

    # Imported late, so that the parent has the port and does its own imports meanwhile.
    import uvicorn
    from prefect.server.api.server import create_app

    _keep_database_private()
    _create_database()
    config = uvicorn.Config(create_app(final=True), log_level="error", lifespan="on")
    uvicorn.Server(config).run([listener])


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    signal.raise_signal(signal.SIGTERM)
    threading.Event().wait(_SHUTDOWN_SECONDS)
    os._exit(1)


def _keep_database_private() -> None:
    """Its file holds the Secret blocks and their key, so it is a way past the password."""
    from prefect.settings import get_current_settings

    os.umask(0o077)
    for path in get_current_settings().home.glob("prefect.db*"):
        with suppress(OSError):
            path.chmod(0o600)


def _create_database() -> None:
    """Prefect's first start, if killed or run twice at once, leaves a file it cannot open."""
    from prefect.server.database import provide_database_interface
    from prefect.server.database.configurations import AioSqliteConfiguration
    from prefect.server.database.dependencies import temporary_database_config
    from prefect.settings import get_current_settings

    async def migrate() -> None:
        database = provide_database_interface()
        await database.create_db()
        await (await database.engine()).dispose()

    settings = get_current_settings()
    path, url = settings.home / "prefect.db", settings.server.database.connection_url
    if path.exists() or (url and Path(url.get_secret_value().partition(":///")[2]) != path):
        return
    settings.home.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=settings.home) as folder:
        draft = Path(folder, path.name)
        with temporary_database_config(AioSqliteConfiguration(f"sqlite+aiosqlite:///{draft}")):
            asyncio.run(migrate())
        # Where another server came first, or there are no hard links, Prefect carries on alone.
        with suppress(OSError):
            path.hardlink_to(draft)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
