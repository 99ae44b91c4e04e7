"""Reads the body of a rule, `target -> output / left _ right`, into clauses."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from itertools import product

from lenite.rules.language.patterns import Element, Names, Sequence, check_alternatives, read_pattern
from lenite.rules.language.scanner import Cursor, Token
from lenite.rules.phones import EDGE, PAUSE, PhoneSet
from lenite.rules.records import Clause, Output, Slot, WordLimit

MAX_OUTPUTS = 32
_SHAPE = 'A rule reads "target -> output / left _ right".'

_NOTATION = ("#", "/", "_", "->", "→")

WordLists = Mapping[str, frozenset[str]]
"""A list that is defined further down is empty."""


def read_clauses(cursor: Cursor, names: Names, lists: WordLists, obligatory: bool) -> list[Clause]:
    """Longer targets come first, so that they win where several fit."""
    targets = sorted(_read_side(cursor, names, "target"), key=len, reverse=True)
    cursor.expect(_SHAPE, "->", "→")
    outputs = _read_side(cursor, names, "output")
    if len(outputs) > MAX_OUTPUTS:
        raise cursor.error(f"has more than {MAX_OUTPUTS} outputs. Split it into several rules.")
    environments: list[tuple[Sequence, Sequence]] = []
    while cursor.accept(*(",", "/") if environments else "/"):
        lefts = read_pattern(cursor, names)
        cursor.expect(_SHAPE, "_")
        while cursor.accept("_"):
            pass
        environments += product(lefts, read_pattern(cursor, names))
        check_alternatives(len(environments) * len(targets), cursor)
    limit = None
    if cursor.next.text in ("only", "except"):
        only = cursor.take().text == "only"
        limit = WordLimit(read_words(cursor, lists), only)
    cursor.expect(f"{_SHAPE} Comments begin with //.", "")
    clauses = []
    for target, (left, right) in product(targets, environments or [((), ())]):
        _check_edges(left, target, right, cursor)
        slots, written = _resolve(target, outputs, names.phone_set, cursor)
        if not obligatory:
            written = [output for output in written if not _copies(output, slots)]
        if written:
            clauses.append(Clause(_slots(left), slots, _slots(right), tuple(dict.fromkeys(written)), limit))
    if not clauses:
        raise cursor.error("changes nothing. Give it an output that differs from its target.")
    return clauses


def read_words(cursor: Cursor, lists: WordLists) -> frozenset[str]:
    """The rest of the line as words, where the name of a list stands for its words."""
    found = re.compile(r"[^\s,]+").finditer(cursor.line.text, cursor.next.start)
    written = [Token(match[0], match.start()) for match in found]
    if not written:
        raise cursor.error("lists no words. Add some.")
    while cursor.take().text:
        pass
    return frozenset().union(*(_words_meant(token, cursor, lists) for token in written))


def _words_meant(token: Token, cursor: Cursor, lists: WordLists) -> frozenset[str]:
    """Anything could be a word, so a slip here would change a rule's sites with no sign."""
    text, word = token.text, fold_word(token.text)
    if lists.get(text):
        return lists[text]
    if text in _NOTATION:
        raise cursor.error(
            f'has "{text}" among its words. They end the line, and comments begin with //.', token
        )
    if text != text.lower():
        if text in lists:
            raise cursor.error(
                f"uses the list {text} before it is defined. Move the list above this line.", token
            )
        names = {name.lower(): name for name in lists}
        if close := get_close_matches(word, names, n=1, cutoff=0.85):
            raise cursor.error(
                f'uses "{text}", which is not a list. Did you mean "{names[close[0]]}"? Write a word in lower case.',
                token,
            )
    return frozenset([word])


def fold_word(word: str) -> str:
    return word.lower().replace("’", "'")


def _slots(sequence: Sequence) -> tuple[Slot, ...]:
    return tuple(element.slot for element in sequence)


def _read_side(cursor: Cursor, names: Names, side: str) -> list[Sequence]:
    first = cursor.next
    sequences = read_pattern(cursor, names)
    if cursor.next == first:
        raise cursor.error(f"has no {side}. Write ∅ or 0 for nothing. {_SHAPE}")
    return sequences


def _has(element: Element, phone: str) -> bool:
    return any(member.phone == phone for member in element.slot)


def _check_edges(left: Sequence, target: Sequence, right: Sequence, cursor: Cursor) -> None:
    if not (left or target or right):
        raise cursor.error('inserts everywhere. Give it a context, such as "/ n _ s".')
    for element in target:
        if _has(element, EDGE) or _has(element, PAUSE):
            raise cursor.error(
                'has a word edge or pause in its target. Move it after the "/".', element.token
            )
    for outwards in (left[::-1], right):
        for index, element in enumerate(outwards):
            if _has(element, PAUSE) and not (index and _has(outwards[index - 1], EDGE)):
                raise cursor.error(
                    'has a pause with no word edge beside it. Write "_ # pause" or "pause # _".',
                    element.token,
                )
            if index >= 2 and [member.phone for member in outwards[index - 2].slot] == [EDGE]:
                raise cursor.error(
                    "looks more than one phone into the next word, which no rule can see. "
                    "Shorten the context; a comment begins with //.",
                    element.token,
                )


def _copies(output: tuple[Output, ...], target: tuple[Slot, ...]) -> bool:
    return len(output) == len(target) and all(
        not phone.stress and {member.phone for member in slot} == {phone.phone}
        for phone, slot in zip(output, target, strict=True)
    )


def _resolve(
    target: Sequence, outputs: list[Sequence], phone_set: PhoneSet, cursor: Cursor
) -> tuple[tuple[Slot, ...], list[tuple[Output, ...]]]:
    """The outputs, and the target less any phone that a change of features has no counterpart for."""
    written = [
        tuple(_output(element, index, target, phone_set, cursor) for index, element in enumerate(output))
        for output in outputs
    ]
    slots = list(_slots(target))
    for phone in (phone for output in written for phone in output if phone.table):
        slots[phone.source] = tuple(m for m in slots[phone.source] if m.phone in dict(phone.table))
    return tuple(slots), written


def _distinct(slot: Slot) -> list[str]:
    return list(dict.fromkeys(member.phone for member in slot))


def _output(element: Element, index: int, target: Sequence, phone_set: PhoneSet, cursor: Cursor) -> Output:
    if _has(element, EDGE) or _has(element, PAUSE):
        raise cursor.error('has a word edge or pause in its output. Move it after the "/".', element.token)
    phones = _distinct(element.slot)
    stresses = {member.stresses for member in element.slot}
    stress = min(stresses) if len(stresses) == 1 and len(min(stresses)) == 1 else ""
    nearest_first = sorted(range(len(target)), key=lambda source: abs(source - index))
    if element.features and target:
        source = nearest_first[0]
        pairs = [(old, _changed(old, element, phone_set)) for old in _distinct(target[source].slot)]
        if table := tuple((old, new) for old, new in pairs if new):
            return Output("", stress, source, table)
        raise cursor.error(
            f'makes no phone of the set by changing its target to "{element.token.text}". '
            "List the phones, as in [b d g] -> [p t k].",
            element.token,
        )
    if len(phones) == 1:
        return Output(phones[0], stress)
    for source in nearest_first:
        if len(olds := _distinct(target[source].slot)) == len(phones):
            return Output("", stress, source, tuple(zip(olds, phones, strict=True)))
    raise cursor.error(
        f"has a class of {len(phones)} phones in its output, and none of that size in its target to pair "
        "it with. For a free choice write (a | b).",
        element.token,
    )


def _changed(phone: str, change: Element, phone_set: PhoneSet) -> str | None:
    """The one phone that has the new features and is like `phone` in all the others."""
    named = {feature[1:] for feature in change.features}
    others = [having for name, having in phone_set.features.items() if name not in named]
    alike = [new for new in _distinct(change.slot) if all((new in f) == (phone in f) for f in others)]
    return phone if phone in alike else alike[0] if len(alike) == 1 else None
