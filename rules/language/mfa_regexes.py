"""Spells out the regular expressions of Montreal Forced Aligner's rules, which range over phone labels.

They are parsed here and never given to a backtracking engine, so no expression can hang.
"""

import re
from collections.abc import Iterator
from itertools import groupby, product
from math import prod
from typing import NamedTuple

from lenite.rules.language.patterns import MAX_NESTING

MAX_SPELLINGS = 2000
MAX_ATOMS = 200

_PIECE = re.compile(r"\.\*|\[\^?[^\]]+\]|\(\?:|\{\d{1,2}(?:,\d{1,2})?\}|\\.|.", re.DOTALL)
_ESCAPES = {"d": "0123456789", "s": " "}


class RegexError(ValueError):
    """The message goes on from the expression: "... has an unclosed bracket"."""


class Atom(NamedTuple):
    characters: str
    negated: bool = False
    mark: str = ""  # ^, $ or .* in place of a character


START, END, ANY_RUN, SPACE = Atom("", mark="^"), Atom("", mark="$"), Atom("", mark=".*"), Atom(" ")

Label = tuple[Atom, ...]
"""What one phone's label must look like, or a lone mark."""


def spell_out(regex: str) -> list[tuple[Label, ...]]:
    """Each sequence of labels that the expression allows."""
    pieces = _PIECE.findall(regex)[::-1]
    spellings = _alternatives(pieces, 0)
    if pieces:
        raise RegexError('has a ")" that closes nothing')
    return list(dict.fromkeys(tuple(_labels(spelling)) for spelling in spellings))


def fits(label: Label, phone: str) -> bool:
    """A label that is one negated class, such as [^R], asks only about the phone's first character."""
    if label[-1] == ANY_RUN or (len(label) == 1 and label[0].negated):
        label = tuple(atom for atom in label if atom != ANY_RUN)
        phone = phone[: len(label)]
    return len(label) == len(phone) and all(
        (character in atom.characters) != atom.negated for atom, character in zip(label, phone, strict=True)
    )


def is_open(label: Label) -> bool:
    """Whether it is meant to fit phones that it does not name."""
    return label[0].negated


def literal_phones(label: Label) -> list[str]:
    atoms = [atom for atom in label if not atom.mark]
    if not atoms or any(atom.negated for atom in atoms) or prod(len(a.characters) for a in atoms) > 100:
        return []
    return ["".join(characters) for characters in product(*(atom.characters for atom in atoms))]


def _labels(spelling: Label) -> Iterator[Label]:
    for separates, run in groupby(spelling, lambda atom: atom in (SPACE, START, END)):
        atoms = tuple(run)
        if separates:
            yield from ((atom,) for atom in atoms if atom != SPACE)
            continue
        if atoms[0] == ANY_RUN:
            yield (ANY_RUN,)
        if ANY_RUN in atoms[1:-1]:
            raise RegexError('has ".*" in the middle of a phone')
        if rest := atoms[atoms[0] == ANY_RUN :]:
            yield rest


def _alternatives(pieces: list[str], depth: int) -> list[Label]:
    if depth > MAX_NESTING:
        raise RegexError(f"nests brackets more than {MAX_NESTING} deep")
    finished: list[Label] = []
    spellings: list[Label] = [()]
    while pieces and pieces[-1] != ")":
        piece = pieces.pop()
        if piece == "|":
            finished, spellings = _checked(finished + spellings), [()]
        else:
            spellings = _joined(spellings, _repeated(_part(piece, pieces, depth), pieces))
    return _checked(finished + spellings)


def _part(piece: str, pieces: list[str], depth: int) -> list[Label]:
    if piece in ("(", "(?:"):
        inner = _alternatives(pieces, depth + 1)
        if not pieces:
            raise RegexError("has an unclosed bracket")
        pieces.pop()
        return inner
    if piece in ("*", "+", "?", "[") or piece[0] == "{" or (piece[0] == "\\" and piece[1:] in "wWbBDS"):
        raise RegexError(f'uses "{piece}" in a way that is not supported')
    if piece in ("^", "$", ".*"):
        return [(Atom("", mark=piece),)]
    if piece[0] == "[":
        negated = piece[1] == "^"
        return [(Atom(re.sub(r"(.)-(.)", _character_range, piece[1 + negated : -1]), negated),)]
    if piece == ".":
        return [(Atom("", negated=True),)]
    return [(Atom(_ESCAPES.get(piece[1], piece[1]) if piece[0] == "\\" else piece),)]


def _character_range(match: re.Match[str]) -> str:
    if not 0 <= ord(match[2]) - ord(match[1]) < 1000:
        raise RegexError(f'has the range "{match[0]}", which is backwards or too wide')
    return "".join(map(chr, range(ord(match[1]), ord(match[2]) + 1)))


def _repeated(part: list[Label], pieces: list[str]) -> list[Label]:
    if not pieces or not (pieces[-1] == "?" or (pieces[-1][0] == "{" and len(pieces[-1]) > 1)):
        return part
    counts = [int(count) for count in pieces.pop().replace("?", "0,1").strip("{}").split(",")]
    repeats: list[list[Label]] = [[()]]
    for _ in range(counts[-1]):
        repeats.append(_joined(repeats[-1], part))
    return _checked([spelling for spellings in repeats[counts[0] :][::-1] for spelling in spellings])


def _joined(firsts: list[Label], seconds: list[Label]) -> list[Label]:
    if len(firsts) * len(seconds) > MAX_SPELLINGS:
        raise RegexError(f"can be read in more than {MAX_SPELLINGS:,} ways")
    return _checked([first + second for first in firsts for second in seconds])


def _checked(spellings: list[Label]) -> list[Label]:
    if not spellings or len(spellings) > MAX_SPELLINGS or max(map(len, spellings)) > MAX_ATOMS:
        raise RegexError("is too long, or can be read in no way or in too many")
    return spellings
