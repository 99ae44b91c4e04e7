"""Telling, by their content, which alignments a study already has."""

import hashlib
import os
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from lenite.ingest.alignments.bundles import Bundle
from lenite.ingest.alignments.formats import load
from lenite.ingest.alignments.records import Parts
from lenite.ingest.sync.survey import Scope
from lenite.schema.errors import InputError

SETTLING_SECONDS = 1.0
"""A file whose format does not show where it ends is read only once it has been still for this long."""

_SHOW_THEIR_END = ("TextGrid", "ELAN", "Parquet")


class StoredFile(NamedTuple):
    file_id: int
    root: str
    path: str
    stamp: str
    digest: str
    settings: str


class Pending(NamedTuple):
    bundle: Bundle
    stamp: str
    moved: bool = False  # the study has its content under another path


@dataclass
class Plan:
    pending: list[Pending] = field(default_factory=list)
    kept: dict[int, Pending] = field(default_factory=dict)  # by file_id
    touched: dict[int, str] = field(default_factory=dict)  # the new stamps of kept files
    copies: list[str] = field(default_factory=list)


def stamp_of(paths: Iterable[str]) -> str:
    """Empty if a file has gone. The time of the last status change catches edits that restore the other."""
    try:
        return ",".join([f"{s.st_size} {s.st_mtime_ns} {s.st_ctime_ns}" for s in map(os.stat, paths)])
    except OSError:
        return ""


def digest_of(contents: Parts) -> str:
    digest = hashlib.sha256()
    for content in contents.values():
        digest.update(len(content.data).to_bytes(8))
        digest.update(content.data)
    return digest.hexdigest()


def size_in(stamp: str) -> int:
    return sum(int(part.split()[0]) for part in stamp.split(",") if part)


def age_of(stamp: str) -> float:
    return min((time.time() - int(part.split()[1]) / 1e9 for part in stamp.split(",") if part), default=0.0)


def plan(bundles: Sequence[Bundle], stored: Sequence[StoredFile], scope: Scope, settings: str) -> Plan:
    result = Plan()
    by_path = {old.path: old for old in stored}
    by_digest = {old.digest: old for old in stored}
    sizes = {size_in(old.stamp) for old in stored}
    others = []
    for bundle in bundles:
        new = Pending(bundle, stamp_of(bundle.paths.values()))
        old = by_path.get(bundle.path)
        if old and old.stamp == new.stamp:
            digest = old.digest
        else:
            digest = _digest(bundle) if size_in(new.stamp) in sizes else ""
        if not old or old.digest != digest:
            others.append((new, by_digest.get(digest)))
        elif old.settings != settings or old.root != str(scope.root):
            result.pending.append(new._replace(moved=old.settings == settings))
        else:
            result.kept[old.file_id] = new
            if old.stamp != new.stamp:
                result.touched[old.file_id] = new.stamp
    in_place = {each.bundle.path for each in (*result.pending, *result.kept.values())}
    for new, original in others:
        if original and (
            original.path in in_place or (not scope.holds(original.path) and _is_there(original))
        ):
            result.copies.append(new.bundle.path)
        else:
            result.pending.append(new._replace(moved=original is not None))
    return result


def let_settle(pending: Sequence[Pending]) -> None:
    """Whoever reads the files compares their stamps again, and so sees any that were still growing."""
    ages = [age_of(each.stamp) for each in pending if each.bundle.format not in _SHOW_THEIR_END]
    if (
        youngest := min((age for age in ages if age > -SETTLING_SECONDS), default=SETTLING_SECONDS)
    ) < SETTLING_SECONDS:
        time.sleep(SETTLING_SECONDS - youngest)


def has_gone(path: str) -> bool:
    """A file that merely cannot be reached has not."""
    try:
        os.lstat(path)
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False


def _is_there(old: StoredFile) -> bool:
    return stamp_of([old.path]).partition(" ")[0] == old.stamp.partition(" ")[0]


def _digest(bundle: Bundle) -> str:
    with suppress(InputError):  # its reader will say what is wrong with it
        return digest_of(load(bundle))
    return ""
