"""The study on show. It is opened only for a question that has not been asked since it last changed."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import polars as pl
import streamlit as st

from lenite.analysis.browsing import contents
from lenite.rules import LeniteError
from lenite.schema.connections import StudyAccess, reading, writing
from lenite.schema.errors import StudyError, StudyLockedError
from lenite.schema.statements import Connection

LONGEST_WAIT = 10.0
"""Somebody is watching the page."""

Answer = TypeVar("Answer")
Lasting = Literal["file", "revision", "speech"]
"""What must change for an answer to be worked out again: anything, any count, or more than a correction."""


class Served(NamedTuple):
    access: StudyAccess
    estimate: Callable[[], object] | None
    """Estimates again. None makes the dashboard read-only."""
    pronounce: Callable[..., pl.DataFrame] | None = None


class Version(NamedTuple):
    stamp: tuple[object, ...]
    state: contents.State
    locked: bool = False
    """Whether the file has changed since, but could not be read."""


_served: Served | None = None
_seen: Version | None = None


def open_study(study: Served) -> None:
    """Raises StudyError now for a file that is missing or is no study. A locked one may be free later."""
    global _served, _seen
    _served, _seen = (
        study._replace(access=study.access._replace(wait=min(study.access.wait, LONGEST_WAIT))),
        None,
    )
    with suppress(StudyLockedError), reading(study.access._replace(wait=0)):
        pass


def served() -> Served:
    if _served is None:
        raise StudyError("No study is open. Start the dashboard with `lenite dashboard`.")
    return _served


def look_again() -> Version:
    """Once for each run of a page."""
    global _seen
    access, version = served().access, _seen
    stamp = _stamp(access.path)
    if version is None or version.stamp != stamp:
        try:
            with reading(access._replace(wait=min(access.wait, 3)) if version else access) as db:
                version = _seen = Version(_stamp(access.path), contents.state(db))
        except StudyLockedError:
            if version is None:
                raise
            version = version._replace(locked=True)
    st.session_state["version"] = version
    return version


def state() -> contents.State:
    return st.session_state["version"].state


def ask(
    question: Callable[..., Answer], *args: object, lasting: Lasting = "revision", **options: object
) -> Answer:
    """`question(db, *args, **options)`, perhaps from memory. Callers must not alter the answer."""

    def opened() -> Answer:
        with reading(served().access) as db:
            return question(db, *args, **options)

    return remembered(opened, question.__module__, question.__qualname__, args, options, lasting=lasting)


def remembered(work: Callable[[], Answer], *key: object, lasting: Lasting) -> Answer:
    version = st.session_state["version"]
    age = {
        "file": version.stamp,
        "revision": (version.state.speech, version.state.revision),
        "speech": version.state.speech,
    }
    recall = _few if lasting == "speech" else _many
    answer, error = recall(repr((served().access.path, age[lasting], key)), work)
    if error:
        raise error.with_traceback(None)
    return answer


def changing() -> AbstractContextManager[Connection]:
    if not served().estimate:
        raise StudyError("The dashboard was started with --read-only.")
    with reading(served().access):
        pass  # Writing would make a new study in the place of one that has been deleted.
    return writing(served().access)


def _attempt(work: Callable[[], object]) -> tuple[Any, LeniteError | None]:
    try:
        return work(), None
    except StudyLockedError:
        raise
    except LeniteError as error:  # as lasting as an answer, and as slow to come by
        return None, error


@st.cache_resource(max_entries=200, show_spinner="Working…")
def _many(key: str, _work: Callable[[], object]) -> tuple[Any, LeniteError | None]:
    return _attempt(_work)


@st.cache_resource(max_entries=24, show_spinner="Working…")
def _few(key: str, _work: Callable[[], object]) -> tuple[Any, LeniteError | None]:
    """Among these are the large ones, such as all of a rule's sites."""
    return _attempt(_work)


def _stamp(path: Path) -> tuple[object, ...]:
    stamp: list[object] = []
    for file in (path, path.with_name(f"{path.name}.wal")):
        with suppress(OSError):
            status = file.stat()
            stamp += [status.st_ino, status.st_size, status.st_mtime_ns]
    return tuple(stamp)
