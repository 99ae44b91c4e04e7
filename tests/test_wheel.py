"""What a user installs is whole, and runs away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import polars
import pytest

ROOT = Path(__file__).parent.parent
PARTS = ("rules", "schema", "ingest", "align", "analysis", "dashboard")
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from a copy, so that nothing left over from an earlier build can stand in for a missing file."""
    source, out = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("wheel")
    for folder in ("app", *PARTS):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run([*PIP, "wheel", "--no-deps", "--no-build-isolation", "-w", out, source], check=True)
    return next(out.glob("lenite-*.whl"))


def test_the_wheel_holds_every_source_and_data_file_under_one_name(wheel):
    expected = {
        Path("lenite", "" if folder == "app" else folder, file.relative_to(ROOT / folder)).as_posix()
        for folder in ("app", *PARTS)
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts and not file.name.startswith(".")
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_the_demo_runs_from_the_installed_wheel(wheel, tmp_path):
    home = tmp_path / "environment"
    venv.create(home)
    python = home / "bin" / "python"
    subprocess.run([*PIP, "--python", python, "install", "--no-deps", wheel], check=True)
    # The dependencies are borrowed. A folder named in a .pth file has its own such files ignored,
    # so the editable install of the checkout stays out of reach.
    own_packages = next(home.glob("lib/*/site-packages"))
    (own_packages / "borrowed.pth").write_text(str(Path(polars.__file__).parents[1]))
    clean = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "LENITE_DB")}

    def output(*command):
        return subprocess.run(
            command, cwd=tmp_path, env=clean, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    assert output(python, "-c", "import lenite.align as a; print(a.__file__)").startswith(str(own_packages))
    rates = {
        row["rule"]: row for row in json.loads(output(home / "bin" / "lenite", "demo", "--format", "json"))
    }
    assert rates["FL1"]["speakers"] == 3
    assert 0 < rates["FL1"]["probability"] < 1


def test_the_bundled_corpus_and_model_are_small():
    assert sum(f.stat().st_size for f in (ROOT / "app" / "demo_corpus").rglob("*") if f.is_file()) < 2_000_000
    assert (ROOT / "align" / "model" / "shipped" / "default.safetensors").stat().st_size < 15_000_000
