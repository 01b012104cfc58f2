import socket

import pytest

from lpdc.cli import main
from tests.flows.prefect_api import CASES


def serve(tmp_path, *flags):
    case = CASES / "cost_of_due_dates"
    try:
        return main(["serve", str(case), "--out", str(tmp_path), "--cron", "0 6 * * MON", *flags])
    except SystemExit as usage:
        return usage.code


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--host", "0.0.0.0"], "PREFECT_SERVER_API_AUTH_STRING"),
        (["--host", ""], "PREFECT_SERVER_API_AUTH_STRING"),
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


def test_a_port_in_use_is_named(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert serve(tmp_path, "--port", port) == 1
    assert f"cannot listen on 127.0.0.1, port {port}" in capsys.readouterr().err
