"""The docs' commands, queries and links work."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from corpora import DEMO

import lenite

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda page: page.name
    )


@pytest.fixture
def run(demo_study, tmp_path):
    """Runs a command in a folder that holds the demo's corpus and its study."""
    shutil.copy(demo_study.path, tmp_path / "lenite.duckdb")
    shutil.copytree(DEMO, tmp_path / "corpus")
    environment = {name: value for name, value in os.environ.items() if name != "LENITE_DB"}
    environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), environment["PATH"]])

    def run(*command):
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr

    return run


@pages_with("sh")
def test_a_pages_commands_succeed(page, run):
    run("bash", "-exc", "\n".join(blocks(page, "sh")))


@pages_with("python")
def test_a_pages_python_runs(page, run):
    run(sys.executable, "-c", "\n".join(blocks(page, "python")))


@pages_with("sql")
def test_a_pages_queries_run(page, demo_study):
    for query in blocks(page, "sql"):
        assert demo_study.sql(query).columns


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    pages = [page.relative_to(index.parent).as_posix() for page in PAGES[1:] if page != index]
    assert [page for page in pages if f"({page})" not in index.read_text(encoding="utf-8")] == []


def test_the_references_have_every_command_method_and_view_as_it_now_is():
    for path, text in runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "Run scripts/write_reference.py"


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE)) == sorted(lenite.__all__)
