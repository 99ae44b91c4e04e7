"""Finds the surface forms closest to a phone string that somebody heard.

Costs are coarse on purpose. A difference that says nothing about a rule should cost the same with the
rule applied and not applied, so that both forms tie and the site stays open.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from lenite.rules.phones import CLOSURE_OF, CLOSURES, ENGLISH, SILENCE, Form, PhoneSet

# In tenths, so that ties are exact.
_UNIT = 10
_CLOSURE_OR_RELEASE = 1
_VOICING = 2  # below a flap, since a stop with the wrong voicing is still no flap
_NEAR = 3
_OTHER_VOWEL = 6
_GAP = 10
_OTHER_CONSONANT = 10
_R_COLOURING = 14  # above a vowel lost and its r made syllabic, so that "er" for "ao r" has not dropped the r

_PAIR_COSTS = {
    frozenset(pair.split()): cost
    for cost, pairs in (
        (_VOICING, ("t d", "p b", "k g", "s z", "f v")),
        (_NEAR, ("ax ix", "er axr", "hh hv", "t dx", "d dx", "t q")),
    )
    for pair in pairs
}
_RHOTIC = ("er", "axr")
_MADE_SYLLABIC = {("r", "er"), ("r", "axr"), ("l", "el"), ("m", "em"), ("n", "en")}
_COALESCED = ("ch", "jh", "sh", "zh")  # in "would you", transcribers give the jh to both words
_UNSPELLED = ("q", SILENCE)  # transcribers add these where no phoneme is


class Edit(NamedTuple):
    """A change that no rule explains. `place` is an index into the surface form; either side may be empty."""

    place: int
    expected: Form
    heard: Form

    def __str__(self) -> str:
        return f"{' '.join(self.expected) or '∅'} -> {' '.join(self.heard) or '∅'}"


class Match(NamedTuple):
    """A distance of 1 is one phone added or lost."""

    surface: Form
    distance: float
    edits: tuple[Edit, ...]


class _Segment(NamedTuple):
    """A closure and its release count as one phone, or losing a stop would cost more than losing a flap."""

    phone: str
    written: Form
    syllabic: bool


def closest(heard: Form, surfaces: Iterable[Form], phone_set: PhoneSet = ENGLISH) -> list[Match]:
    """All the surface forms at the least distance from `heard`, in the order given."""
    forms = list(dict.fromkeys(surfaces))
    if heard in forms:
        return [Match(heard, 0.0, ())]
    syllabic = phone_set.having("syllabic")
    said = _segments(heard, syllabic)
    first_row = [0]
    for segment in said:
        shared = len(first_row) == 1 and segment.phone in _COALESCED
        first_row.append(first_row[-1] + (_NEAR if shared else _insertion(segment)))
    rows: dict[tuple[_Segment, ...], list[int]] = {(): first_row}  # forms share the rows of their beginnings
    tables = []
    for form in forms:
        expected = _segments(form, syllabic)
        for size in range(1, len(expected) + 1):
            if expected[:size] not in rows:
                rows[expected[:size]] = _next_row(rows[expected[: size - 1]], expected[size - 1], said)
        tables.append((rows[expected][-1], form, expected))
    least = min((cost for cost, _, _ in tables), default=0)
    return [
        Match(form, cost / _UNIT, _edits(expected, said, rows))
        for cost, form, expected in tables
        if cost == least
    ]


def _segments(form: Form, syllabic: Form) -> tuple[_Segment, ...]:
    segments: list[_Segment] = []
    for phone in form:
        if segments and segments[-1].written == (CLOSURE_OF.get(phone),):
            segments[-1] = _Segment(phone, (*segments[-1].written, phone), False)
        else:
            segments.append(_Segment(phone[0] if phone in CLOSURES else phone, (phone,), phone in syllabic))
    return tuple(segments)


def _insertion(heard: _Segment) -> int:
    return _NEAR if heard.phone in _UNSPELLED else _GAP


@cache
def _substitution(expected: _Segment, heard: _Segment) -> int:
    if expected.phone == heard.phone:
        return _CLOSURE_OR_RELEASE * len(set(expected.written) ^ set(heard.written))
    if cost := _PAIR_COSTS.get(frozenset((expected.phone, heard.phone))):
        return cost
    if (expected.phone, heard.phone) in _MADE_SYLLABIC:
        return _NEAR
    if expected.syllabic and heard.syllabic:
        return _OTHER_VOWEL if (expected.phone in _RHOTIC) == (heard.phone in _RHOTIC) else _R_COLOURING
    # A bare n for a syllabic one ties with the loss of the vowel from "ax n".
    if expected.syllabic == heard.syllabic or expected.phone in ("e" + heard.phone, "ax" + heard.phone):
        return _OTHER_CONSONANT
    return 2 * _GAP


def _next_row(above: list[int], expected: _Segment, said: tuple[_Segment, ...]) -> list[int]:
    row = [above[0] + _GAP]
    for diagonal, up, heard in zip(above, above[1:], said, strict=False):
        row.append(min(diagonal + _substitution(expected, heard), up + _GAP, row[-1] + _insertion(heard)))
    return row


def _edits(
    expected: tuple[_Segment, ...], said: tuple[_Segment, ...], rows: dict[tuple[_Segment, ...], list[int]]
) -> tuple[Edit, ...]:
    edits = []
    i, j = len(expected), len(said)
    while i or j:
        cost = rows[expected[:i]][j]
        old: Form = ()
        new: Form = ()
        if i and j and cost == rows[expected[: i - 1]][j - 1] + _substitution(expected[i - 1], said[j - 1]):
            i, j, old, new = i - 1, j - 1, expected[i - 1].written, said[j - 1].written
        elif i and cost == rows[expected[: i - 1]][j] + _GAP:
            i, old = i - 1, expected[i - 1].written
        else:
            j, new = j - 1, said[j - 1].written
        if old != new:
            edits.append(Edit(sum(len(segment.written) for segment in expected[:i]), old, new))
    return tuple(reversed(edits))
