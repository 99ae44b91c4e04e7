"""The changes that one rule could cover, and how such a rule is written."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from lenite.analysis.discovery.slots import listed
from lenite.analysis.discovery.tally import Change
from lenite.rules.phones import CLOSURE_OF, PhoneSet

_MANNERS = ("syllabic", "closure", "stop", "affricate", "fricative", "nasal", "liquid", "glide")


def families(changes: Iterable[Change], phone_set: PhoneSet) -> list[tuple[Change, ...]]:
    """Phones of one manner with one output, as in flapping; and one change of features, as in devoicing.

    Give the commonest changes first: a family has one output for each target.
    """

    def features(phones: Sequence[str]) -> frozenset[str]:
        return frozenset(
            name for name, having in phone_set.features.items() if phones and phones[-1] in having
        )

    found: dict[Hashable, dict[str, Change]] = defaultdict(dict)
    for change in changes:
        old, new = change.old.split(), change.new.split()
        had, has = features(old), features(new)
        manner = next((name for name in _MANNERS if name in had), "")
        found[change.new, len(old), manner].setdefault(change.old, change)
        if old and new and had != has:
            found[had - has, has - had, len(new) - len(old)].setdefault(change.old, change)
    return list(dict.fromkeys(tuple(sorted(members.values())) for members in found.values()))


def rule_lines(
    changes: Sequence[Change], stress: str, left: str, right: str, phone_set: PhoneSet
) -> list[str]:
    """As few lines as say exactly these changes, with no name."""
    order = {phone: place for place, phone in enumerate(phone_set.phones)}
    shapes = defaultdict(list)
    for change in sorted(changes, key=lambda change: [order[phone] for phone in change.old.split()]):
        shapes[len(change.old.split()), len(change.new.split())].append(change)
    context = f" / {left} _ {right}".replace("  ", " ").rstrip() if left or right else ""
    return [
        f"{_side([c.old for c in line], stress)} -> {_side([c.new for c in line], '')}{context}"
        for alike in shapes.values()
        for line in ([alike] if _pair_up(alike) else [[change] for change in alike])
    ]


def _columns(sides: Sequence[str]) -> list[list[str]]:
    return [list(dict.fromkeys(column)) for column in zip(*(side.split() for side in sides), strict=True)]


def _pair_up(changes: Sequence[Change]) -> bool:
    """Whether lists in brackets would take in no other target, and give each its own output."""
    olds, news = _columns([c.old for c in changes]), _columns([c.new for c in changes])
    stops = all(CLOSURE_OF.get(c.old.split()[-1]) == c.old.split()[0] for c in changes if c.old)
    if sum(len(column) > 1 for column in olds) > 1 and not stops:
        return False
    return all(len(column) == 1 for column in news) or all(len(c) in (1, len(changes)) for c in olds + news)


def _side(sides: Sequence[str], stress: str) -> str:
    slots = [listed(column) for column in _columns(sides)]
    return " ".join([slots[0] + stress, *slots[1:]]) if slots else "∅"
