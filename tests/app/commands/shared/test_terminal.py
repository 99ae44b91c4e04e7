import csv
import re

import pytest
from builders import build_study, recording, said
from click.testing import CliRunner

from lenite import Report
from lenite.cli import main
from lenite.commands.shared import terminal
from lenite.commands.shared.closing_screen import finish

FLAP, STOP = said("butter", "bcl b ah dx axr"), said("butter", "bcl b ah tcl t axr")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Americans flap 9 times in 10, and Britons once."""
    sheet = {f"s{n}": {"country": "uk\x1b[2J" if n % 2 else "usa"} for n in range(8)}
    said_by = [[STOP if n % 2 else FLAP] * 9 + [FLAP if n % 2 else STOP] for n in range(8)]
    spoken = [recording(name, name, words) for name, words in zip(sheet, said_by, strict=True)]
    study = build_study(tmp_path_factory.mktemp("terminal"), spoken, speakers=sheet)
    study.estimate()
    return study


@pytest.fixture
def watched(monkeypatch):
    monkeypatch.setattr(terminal, "on_terminal", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")


def printed(study, *words):
    result = CliRunner().invoke(main, [*words, "--db", str(study.path)], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def test_a_run_ends_with_one_screen(demo_study, watched, capsys):
    finish(
        demo_study, Report(rates=demo_study.rates(), added=1, unchanged=0, removed=0, problems=()), "table"
    )
    *lines, command = capsys.readouterr().out.splitlines()
    assert len(lines) < 24
    assert max(map(len, lines)) <= 80
    assert re.match(r"Flapping +water as wadder +\d+% +\d+–\d+% +·*━*●━*·*", lines[2])
    assert command == f"Next: lenite rates --processes --by sex --db {demo_study.path}"


def test_a_bar_puts_the_rate_and_its_interval_on_the_scale(watched, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "14")
    rows = [(0.5, 0.3, 0.9), (0.0, None, None), (None, None, None)]
    terminal.show_columns(terminal.Column("", ["a", "b", "c"]), terminal.Bars(rows))
    assert capsys.readouterr().out.splitlines() == ["   0%     100%", "a  ···━━●━━━━·", "b  ●··········", "c"]


def test_rates_have_titles_and_say_each_note_once(study, watched):
    out = printed(study, "rates", "--by", "country")
    assert re.search(r"^FL1 +Flapping +uk\\x1b\[2J +10% ", out, re.MULTILINE)
    assert out.count("few speakers") == 1
    assert "No sites: RV2, SL1" in out


def test_compare_leads_with_its_findings_on_a_terminal(study, watched):
    out = " ".join(printed(study, "compare", "--by", "country", "--rule", "flapping").split())
    assert out.startswith(
        "Flapping is more frequent for usa than for uk\\x1b[2J: 90% against 10%, a gap of 80 points"
    )


def test_a_pipe_still_gets_a_row_for_each_rule_under_the_old_headings(study):
    lines = printed(study, "compare", "--by", "country").splitlines()
    assert lines[0].split()[:8] == ["rule", "group", "versus", "difference", "low", "high", "p_value", "note"]
    rows = list(csv.DictReader(printed(study, "rates", "--format", "csv").splitlines()))
    assert list(rows[0])[:7] == ["rule", "probability", "low", "high", "sites", "speakers", "note"]
    assert (len(rows), rows[7]["title"]) == (10, "Flapping")
