"""The password of the Prefect servers that lpdc starts. Whoever reaches their API can run code."""

import os
import secrets
import shlex
import stat
from pathlib import Path
from tempfile import NamedTemporaryFile

from prefect.settings import get_current_settings

from lpdc.flows.errors import ServiceError

SETTING = "PREFECT_SERVER_API_AUTH_STRING"


def configured_password() -> str | None:
    password = get_current_settings().server.api.auth_string
    return (password.get_secret_value() or None) if password else None


def password_file() -> Path:
    return get_current_settings().home / "lpdc-password"


def server_password() -> str:
    """`user:password`: the configured one, or else one that is generated once and kept."""
    if password := configured_password():
        return password
    path = password_file()
    try:
        return _read_private(path) or _generate(path)
    except OSError as error:
        raise ServiceError(
            f"The Prefect server's password cannot be kept in {path}: {error.strerror}. "
            f"Set PREFECT_HOME to a folder of your own, or {SETTING} to user:password."
        ) from None


def export_command() -> str:
    """Gives a shell the password without showing it, as output often ends up in a log."""
    if configured_password():
        return "export PREFECT_API_AUTH_STRING=user:password"
    return f'export PREFECT_API_AUTH_STRING="$(cat {shlex.quote(str(password_file()))})"'


def _read_private(path: Path) -> str | None:
    """None if there is no password yet, or if other users could have read or chosen it."""
    try:
        status = path.lstat()
    except FileNotFoundError:
        return None
    if status.st_uid != os.geteuid() or status.st_mode & (stat.S_IRWXG | stat.S_IRWXO):
        return None
    password = path.read_text(errors="replace").strip()
    return password if password.isascii() else None  # Prefect cannot compare other characters


def _generate(path: Path) -> str:
    password = f"lpdc:{secrets.token_urlsafe(24)}"
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with NamedTemporaryFile("w", dir=path.parent, delete=False) as file:  # for its owner only
        file.write(f"{password}\n")
    draft = Path(file.name)
    try:
        path.hardlink_to(draft)  # of two servers that start at once, only one succeeds
    except OSError:
        if first := _read_private(path):
            return first
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return password
