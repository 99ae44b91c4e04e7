"""A folder's files beside what a study has of them: which are new, changed, moved or gone."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

from lenite.ingest.sync.stamps import size_in
from lenite.schema.errors import InputError

Source = TypeVar("Source")


class Found(NamedTuple, Generic[Source]):
    """A recording or an alignment file, as it lies in a corpus folder now."""

    source: Source
    folder: str
    name: str
    path: str
    stamp: str
    fingerprint: str  # a hash of all but the file's content that shapes what is stored


class Stored(NamedTuple):
    """The same, as the study last saw it. `id` is its `recording_id` or its `file_id`."""

    id: int
    folder: str
    name: str
    path: str
    stamp: str
    digest: str | None
    fingerprint: str | None


class Change(NamedTuple, Generic[Source]):
    new: Found[Source]
    old: Stored | None
    same_content: bool

    @property
    def is_current(self) -> bool:
        """Doing the work again would give what is stored, though the file may have moved."""
        return self.same_content and self.old is not None and self.old.fingerprint == self.new.fingerprint

    @property
    def has_moved(self) -> bool:
        new, old = self.new, self.old
        return old is not None and (old.folder, old.name, old.path) != (new.folder, new.name, new.path)


class Contents(Generic[Source]):
    """Compares files with stored ones. A file is read at most once, and only if its size leaves a doubt."""

    def __init__(self, stored: Sequence[Stored], digest_of: Callable[[Source], str]) -> None:
        self._digest_of = digest_of
        self._digests: dict[str, str] = {}
        self._by_size = defaultdict(list)
        for old in stored:
            self._by_size[size_in(old.stamp)].append(old)

    def same(self, new: Found[Source], old: Stored) -> bool:
        if old.stamp and old.stamp == new.stamp:
            return True
        may_be = not old.stamp or size_in(old.stamp) == size_in(new.stamp)
        return may_be and old.digest is not None and old.digest == self._digest(new)

    def twins(self, new: Found[Source]) -> list[Stored]:
        """The stored files with this content, those with this fingerprint first."""
        rivals = self._by_size.get(size_in(new.stamp), ())
        twins = [old for old in rivals if old.stamp and old.digest == self._digest(new)]
        return sorted(twins, key=lambda old: old.fingerprint != new.fingerprint)

    def _digest(self, new: Found[Source]) -> str:
        if new.path not in self._digests:
            self._digests[new.path] = ""
            with suppress(OSError, InputError):  # Whoever reads it will say what is wrong with it.
                self._digests[new.path] = self._digest_of(new.source)
        return self._digests[new.path]


def changes_since(
    stored: Sequence[Stored], found: Sequence[Found[Source]], digest_of: Callable[[Source], str]
) -> tuple[list[Change[Source]], list[Stored]]:
    """A change for each file that was found, and the stored files, of any folder, that none of them is.

    A file is known by its name in its folder, by its path, or else by its content.
    """
    by_name = {(old.folder, old.name): old for old in stored}
    by_path = {old.path: old for old in stored}
    here = {new.path for new in found}
    contents = Contents([old for old in stored if old.path not in here], digest_of)
    claimed = {old.id for new in found if (old := by_name.get((new.folder, new.name)))}
    changes = []
    for new in found:
        old = by_name.get((new.folder, new.name))
        if old is None:
            rivals = [by_path[new.path]] if new.path in by_path else contents.twins(new)
            if old := next((rival for rival in rivals if rival.id not in claimed), None):
                claimed.add(old.id)
        changes.append(Change(new, old, old is not None and contents.same(new, old)))
    return changes, [old for old in stored if old.id not in claimed]
