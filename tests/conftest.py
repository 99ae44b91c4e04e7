import os
from pathlib import Path

import pytest
from hypothesis import settings

from lenite import Study

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public speech and dictionaries."""
    folder = os.environ.get("LENITE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set LENITE_DATA to the folder of real data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def demo_study(tmp_path_factory):
    """The demo corpus, aligned and estimated. Copy it before changing it."""
    study = Study(tmp_path_factory.mktemp("demo") / "lenite.duckdb")
    study.demo()
    return study
