"""Which of a folder's alignment files are to be read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from lenite.ingest.alignments.bundles import Bundle
from lenite.ingest.alignments.formats import load
from lenite.ingest.sync.changes import Contents, Found, Stored, changes_since
from lenite.ingest.sync.scope import Scope
from lenite.ingest.sync.stamps import alignment_digest, has_gone, stamp_of


@dataclass
class Plan:
    to_do: list[Found[Bundle]] = field(default_factory=list)
    moved: set[str] = field(default_factory=set)  # those to do whose content the study has elsewhere
    unchanged: dict[int, Found[Bundle]] = field(default_factory=dict)  # by file_id
    touched: dict[int, str] = field(default_factory=dict)  # the new stamps of unchanged files
    copies: list[str] = field(default_factory=list)
    gone: list[Stored] = field(default_factory=list)


def found_files(scope: Scope, bundles: Iterable[Bundle], fingerprint: str) -> list[Found[Bundle]]:
    root = str(scope.root)
    return [Found(b, root, b.path, b.path, stamp_of(b.paths.values()), fingerprint) for b in bundles]


def plan_files(scope: Scope, found: Sequence[Found[Bundle]], stored: Sequence[Stored]) -> Plan:
    """A file that has moved is read again, since its path names its recordings and speakers. A copy is not."""
    plan = Plan()
    others, in_place = [], set()
    for change in changes_since(stored, found, _digest)[0]:
        new, old, same_content = change
        if not (old and same_content and old.path == new.path):
            others.append(new)
            continue
        in_place.add(new.path)
        if change.is_current and not change.has_moved:
            plan.unchanged[old.id] = new
            if old.stamp != new.stamp:
                plan.touched[old.id] = new.stamp
        else:
            plan.to_do.append(new)
            if change.is_current:
                plan.moved.add(new.path)
    contents = Contents(stored, _digest)
    for new in others:
        twins = contents.twins(new)
        if any(old.path in in_place or (not scope.holds(old.path) and _is_there(old)) for old in twins):
            plan.copies.append(new.path)
        else:
            plan.to_do.append(new)
            if twins:
                plan.moved.add(new.path)
    plan.gone = [
        old for old in stored if old.path not in in_place and scope.holds(old.path) and has_gone(old.path)
    ]
    return plan


def _digest(bundle: Bundle) -> str:
    return alignment_digest(load(bundle))


def _is_there(old: Stored) -> bool:
    return stamp_of([old.path]).partition(" ")[0] == old.stamp.partition(" ")[0]
