import io
import logging
import time

import pytest

from lenite import progress
from lenite.commands.shared.messages import NOTICES


class Terminal(io.StringIO):
    encoding = "utf-8"

    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def at_once(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "lenite")
    monkeypatch.setattr(progress, "SECONDS_UNSHOWN", 0)
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_DRAWINGS", 0.001)


def wait_for(text, terminal):
    deadline = time.monotonic() + 30
    while text not in terminal.getvalue():
        assert time.monotonic() < deadline, terminal.getvalue()
        time.sleep(0.001)


def test_a_terminal_shows_the_stage_or_its_count_and_is_left_blank(monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with progress.stage("Preparing"):
        wait_for("Preparing... 0 s", terminal)
        for number in progress.counted([1, 2], "Aligning", 2):
            wait_for(f"{number}/2", terminal)
    assert terminal.getvalue().split("\r")[-2].isspace()


def test_a_log_gets_a_line_now_and_then_and_no_drawing(monkeypatch, caplog, capsys):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LOG_LINES", 0)
    assert list(progress.counted("a", "Aligning", 3)) == ["a"]
    assert caplog.messages == ["Aligning: 1 of 3 files."]
    assert "\r" not in capsys.readouterr().err


def test_a_notice_is_said_once(capsys):
    for text in ("One thing.", "Another.", "One thing."):
        NOTICES.emit(logging.makeLogRecord({"msg": text, "levelno": logging.WARNING}))
    assert capsys.readouterr().err == "Warning: One thing.\nWarning: Another.\n"
