import asyncio
import socket

import pytest
from click.testing import CliRunner
from starlette.responses import PlainTextResponse

from lenite.cli import main
from lenite.dashboard.local_only import LocalOnly


def test_a_port_in_use_is_named_with_the_remedy(original):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = CliRunner().invoke(main, ["dashboard", "--db", str(original.path), "--port", str(port)])
    assert result.exit_code == 1
    assert f"Port {port} is in use" in result.stderr


def test_a_missing_study_is_refused_before_anything_is_served(tmp_path):
    result = CliRunner().invoke(main, ["dashboard", "--db", str(tmp_path / "none.duckdb"), "--port", "0"])
    assert result.exit_code == 1
    assert "There is no study" in result.stderr


def first_reply(kind, **headers):
    """From the guard in front of a stand-in app. No socket is opened."""
    sent = []

    async def send(message):
        sent.append(message)

    scope = {"type": kind, "headers": [(name.encode(), value.encode()) for name, value in headers.items()]}
    asyncio.run(LocalOnly(PlainTextResponse("page"))(scope, None, send))
    return sent[0]


def test_its_own_pages_are_served_and_may_load_nothing_from_elsewhere():
    reply = first_reply("http", host="localhost:9000", origin="http://localhost:9000")
    assert reply["status"] == 200
    assert dict(reply["headers"])[b"content-security-policy"].startswith(b"default-src 'self' data: blob: '")


@pytest.mark.parametrize(
    "headers",
    [{"host": "localhost.example"}, {"host": "127.0.0.1:8501", "origin": "http://site.example"}, {}],
)
def test_other_sites_are_refused(headers):
    assert first_reply("http", **headers)["status"] == 403
    assert first_reply("websocket", **headers)["type"] == "websocket.close"
