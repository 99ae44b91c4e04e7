"""Reads patterns: phones, classes, features, and their optional and alternative parts."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from lenite.rules.language.scanner import Cursor, Token, suggestion
from lenite.rules.phones import EDGE, PAUSE, SILENCE, UNDECLARED, PhoneSet
from lenite.rules.records import ANY_STRESS, Member, Slot

MAX_NESTING = 10
MAX_ALTERNATIVES = 256
MAX_PATTERN_LENGTH = 40

NOTHING = ("∅", "Ø", "0", "NULL")
_ENDS = ("", "->", "→", "/", "_", ")", "|", "]", ",", "only", "except")
_SUFFIX = re.compile(r"(?P<stress>[012]{0,3})(?:\.(?P<position>onset|coda))?$")


class Names(NamedTuple):
    """What the words of a pattern can mean at one point of a rule file."""

    phone_set: PhoneSet
    classes: Mapping[str, Slot]

    @property
    def spoken(self) -> list[str]:
        return [phone for phone in self.phone_set.phones if phone != SILENCE]

    def lookup(self, name: str) -> Slot | None:
        if name in self.classes:
            return self.classes[name]
        if name in self.phone_set.phones:
            return (Member(name),)
        if name == "V":
            return tuple(map(Member, self.phone_set.having("vowel")))
        if name == "C":
            syllabic = self.phone_set.having("syllabic")
            return tuple(Member(phone) for phone in self.spoken if phone not in syllabic)
        return {"pause": (Member(PAUSE),), EDGE: (Member(EDGE),)}.get(name)


class Element(NamedTuple):
    """`features` is set when the slot was written as features alone, which in an output means a change."""

    slot: Slot
    token: Token
    features: tuple[str, ...] = ()


Sequence = tuple[Element, ...]


def read_pattern(cursor: Cursor, names: Names, depth: int = 0) -> list[Sequence]:
    """Every sequence that the pattern allows, with optional parts present before absent."""
    sequences = _read_sequence(cursor, names, depth)
    while cursor.accept("|"):
        sequences += _read_sequence(cursor, names, depth)
        check_alternatives(len(sequences), cursor)
    return sequences


def check_alternatives(count: int, cursor: Cursor) -> None:
    if count > MAX_ALTERNATIVES:
        raise cursor.error(
            f"can be read in more than {MAX_ALTERNATIVES} ways. "
            "Use [a b] in place of (a | b) for single phones, or split the line."
        )


def _read_sequence(cursor: Cursor, names: Names, depth: int) -> list[Sequence]:
    sequences: list[Sequence] = [()]
    while cursor.next.text not in _ENDS:
        if cursor.next.text in NOTHING and names.lookup(cursor.next.text) is None:
            cursor.take()
            continue
        parts = (
            _read_group(cursor, names, depth) if cursor.next.text == "(" else [(read_element(cursor, names),)]
        )
        check_alternatives(len(sequences) * len(parts), cursor)
        sequences = [sequence + part for sequence in sequences for part in parts]
        if max(map(len, sequences)) > MAX_PATTERN_LENGTH:
            raise cursor.error(f"has a pattern of more than {MAX_PATTERN_LENGTH} phones. Shorten it.")
    return sequences


def _read_group(cursor: Cursor, names: Names, depth: int) -> list[Sequence]:
    if depth >= MAX_NESTING:
        raise cursor.error(f"nests brackets more than {MAX_NESTING} deep. Split it into several lines.")
    cursor.take()
    first = _read_sequence(cursor, names, depth + 1)
    others = read_pattern(cursor, names, depth + 1) if cursor.accept("|") else [()]
    cursor.expect("Close the bracket.", ")")
    return first + others


def read_element(cursor: Cursor, names: Names) -> Element:
    token = cursor.take()
    if token.text != "[":
        return Element(_named(token, cursor, names), token)
    parts: list[Token] = []
    while cursor.next.text not in ("]", "[", "(", ")", "|", "", "->", "→", "/", "_"):
        if not cursor.accept(","):
            parts.append(cursor.take())
    end = cursor.expect("Close the bracket; inside it go phones, classes and features.", "]").end
    features = tuple(part.text for part in parts if _is_feature(part.text, names))
    slot = _bracket(parts, cursor, names)
    if cursor.next.start == end and cursor.next.text and (suffix := _SUFFIX.match(cursor.next.text)):
        end = cursor.take().end
        slot = _narrowed(slot, suffix, names)
    whole = Token(cursor.line.text[token.start : end], token.start)
    if not slot:
        raise cursor.error(f'uses "{whole.text}", which no phone fits. Widen it.', whole)
    return Element(slot, whole, features if len(features) == len(parts) else ())


def _is_feature(text: str, names: Names) -> bool:
    return text[0] in "+-" and names.lookup(text) is None


def _bracket(parts: list[Token], cursor: Cursor, names: Names) -> Slot:
    """The phones listed before any ^, that have all the features, less those listed after it."""
    kept: list[Member] = []
    removed: list[Member] = []
    features: list[Token] = []
    listing = kept
    for part in parts:
        if part.text.startswith("^"):
            listing, part = removed, Token(part.text[1:], part.start + 1)
        if part.text and _is_feature(part.text, names):
            if listing is removed:
                raise cursor.error('has a feature after "^". Put it first, with the opposite sign.', part)
            features.append(part)
        elif part.text:
            listing += _named(part, cursor, names)
            if listing is removed and removed[-1].position:
                raise cursor.error('has a syllable position after "^". Name the other position.', part)
    if parts and not kept:
        kept = [Member(phone) for phone in (*names.spoken, *([] if features else [UNDECLARED]))]
    for feature in features:
        sign, name = feature.text[0], feature.text[1:]
        if name not in names.phone_set.features:
            remedy = suggestion(name, names.phone_set.features, f'Declare it: "feature {name} = ...".')
            raise cursor.error(f'uses "{name}", which is not a feature. {remedy}', feature)
        kept = [member for member in kept if (member.phone in names.phone_set.having(name)) == (sign == "+")]
    for gone in dict.fromkeys(removed):
        kept = [
            member._replace(stresses="".join(s for s in member.stresses if s not in gone.stresses))
            if member.phone == gone.phone
            else member
            for member in kept
        ]
    return tuple(dict.fromkeys(member for member in kept if member.stresses))


def _named(token: Token, cursor: Cursor, names: Names) -> Slot:
    for cut in range(len(token.text), max(0, len(token.text) - len("012.onset") - 1), -1):
        suffix = _SUFFIX.match(token.text, cut)
        if suffix and (slot := names.lookup(token.text[:cut])) is not None:
            if narrowed := _narrowed(slot, suffix, names):
                return narrowed
            raise cursor.error(
                f'uses "{token.text}", which no phone fits. '
                "Only vowels have stress, and only consonants are in an onset or a coda.",
                token,
            )
    known = [*names.phone_set.phones[::-1], *names.classes, "pause"]
    remedy = suggestion(token.text, known, 'Declare it with "class" or "phones", or begin a comment with //.')
    raise cursor.error(f'uses "{token.text}", which is not a phone. {remedy}', token)


def _narrowed(slot: Slot, suffix: re.Match[str], names: Names) -> Slot:
    syllabic = names.phone_set.having("syllabic")
    if digits := suffix["stress"]:
        slot = tuple(
            member._replace(stresses=stresses)
            for member in slot
            if member.phone in syllabic
            and (stresses := "".join(s for s in ANY_STRESS if s in digits and s in member.stresses))
        )
    if position := suffix["position"]:
        slot = tuple(
            member._replace(position=position)
            for member in slot
            if member.phone not in syllabic and member.position in ("", position)
        )
    return slot
