from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import pytest
from prefect.settings import temporary_settings

from lpdc.flows.errors import ServiceError
from lpdc.flows.password import password_file, server_password


@pytest.fixture(autouse=True)
def home(tmp_path):
    # An empty setting, as `VARIABLE=` in a service's file gives, is no password.
    settings = {"PREFECT_HOME": tmp_path / "home", "PREFECT_SERVER_API_AUTH_STRING": ""}
    with temporary_settings(settings):
        yield tmp_path / "home"


def test_servers_that_start_at_once_share_one_password_in_a_private_file(home):
    with ThreadPoolExecutor(8) as threads:
        starts = [threads.submit(copy_context().run, server_password) for _ in range(8)]
    (password,) = {start.result() for start in starts}
    assert len(password) > 32
    assert [file.read_text() for file in home.iterdir()] == [f"{password}\n"]
    assert password_file().stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("spoil", [lambda file: file.chmod(0o644), lambda f: f.write_text("\n")])
def test_a_password_that_others_could_read_or_an_empty_one_is_replaced(spoil):
    old = server_password()
    spoil(password_file())
    assert server_password() == password_file().read_text().strip() not in (old, "")
    assert password_file().stat().st_mode & 0o777 == 0o600


def test_a_home_that_cannot_hold_the_password_is_named(home):
    home.write_text("a file, not a folder")
    with pytest.raises(ServiceError, match="Set PREFECT_HOME"):
        server_password()
