import socket

import pytest
from prefect.settings import temporary_settings

from lpdc.cli import main
from lpdc.flows.errors import ServiceError
from tests.flows.prefect_api import CASES


@pytest.fixture(autouse=True)
def home(tmp_path):
    with temporary_settings({"PREFECT_HOME": tmp_path / "home"}):
        yield


@pytest.fixture
def passwords(monkeypatch):
    """The password of each server that would have started."""
    given = []

    def own_server(host, port, password, settings):
        given.append(password)
        raise ServiceError("not started")

    monkeypatch.setattr("lpdc.flows.serving.own_server", own_server)
    return given


def serve(tmp_path, *flags):
    case = CASES / "cost_of_due_dates"
    try:
        return main(["serve", str(case), "--out", str(tmp_path), "--cron", "0 6 * * MON", *flags])
    except SystemExit as usage:
        return usage.code


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--host", "0.0.0.0", "--no-password"], "anyone on the network"),
        (["--host", "", "--no-password"], "anyone on the network"),
        (["--cron", "Mondays"], "minute, hour, day"),
        (["--cron", "0 0 30 2 *"], "names no time"),
        (["--timezone", "Madrid"], "Europe/Madrid"),
        (["--notify", "planning"], "type and name"),
    ],
)
def test_bad_usage_is_refused_before_a_server_starts(tmp_path, capsys, monkeypatch, flags, words):
    monkeypatch.setattr("lpdc.flows.serving.own_server", lambda *_: pytest.fail("a server started"))
    assert serve(tmp_path, *flags) == 2
    assert words in capsys.readouterr().err


def test_no_password_opens_the_server_with_a_warning(tmp_path, capsys, passwords):
    serve(tmp_path, "--no-password")
    assert passwords == [None]
    assert "Warning: the server has no password" in capsys.readouterr().out


def test_a_configured_password_is_used_and_not_dropped_by_a_flag(tmp_path, passwords):
    with temporary_settings({"PREFECT_SERVER_API_AUTH_STRING": "ana:letmein"}):
        serve(tmp_path)
        assert serve(tmp_path, "--no-password") == 2
    assert passwords == ["ana:letmein"]


def test_a_port_in_use_is_named(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert serve(tmp_path, "--port", port) == 1
    assert f"cannot listen on 127.0.0.1, port {port}" in capsys.readouterr().err
