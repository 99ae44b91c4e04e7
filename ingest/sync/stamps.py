"""What is known of a file: cheaply by its stamp of size and times, and surely by its digest."""

import hashlib
import os
import time
from collections.abc import Iterable
from pathlib import Path

from lenite.ingest.alignments.records import Parts

SETTLING_SECONDS = 1.0
"""A file whose format does not show where it ends is read only once it has been still for this long."""


def stamp_of(paths: Iterable[str]) -> str:
    """Empty if a file has gone. The time of the last status change catches edits that restore the other."""
    try:
        return ",".join([f"{s.st_size} {s.st_mtime_ns} {s.st_ctime_ns}" for s in map(os.stat, paths)])
    except OSError:
        return ""


def audio_digest(path: str) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def alignment_digest(contents: Parts) -> str:
    digest = hashlib.sha256()
    for content in contents.values():
        digest.update(len(content.data).to_bytes(8))
        digest.update(content.data)
    return digest.hexdigest()


def size_in(stamp: str) -> int:
    return sum(int(part.split()[0]) for part in stamp.split(",") if part)


def age_of(stamp: str) -> float:
    return min((time.time() - int(part.split()[1]) / 1e9 for part in stamp.split(",") if part), default=0.0)


def let_settle(stamps: Iterable[str]) -> None:
    """Whoever reads the files compares their stamps again, and so sees any that were still growing."""
    ages = [age for age in map(age_of, stamps) if abs(age) < SETTLING_SECONDS]
    if ages:
        time.sleep(SETTLING_SECONDS - min(ages))


def has_gone(path: str) -> bool:
    """A file that merely cannot be reached has not."""
    try:
        os.lstat(path)
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False
