"""Spell out the alternates `( iy | ay )` and options `[ t ]` inside an entry."""

import re
from collections.abc import Iterator

MOST_FORMS = 256
DEEPEST_NESTING = 16

_TOKEN = re.compile(r"[()\[\]|]|[^\s()\[\]|]+")
_CLOSER = {"(": ")", "[": "]"}

Labels = tuple[str, ...]


class AlternatesError(ValueError):
    """Its text says what is wrong with the entry, and the remedy."""


def spell_out(text: str) -> list[Labels]:
    """Every string of labels that the text allows. Round brackets with no bar are an option, as in IPA."""
    return _alternatives(iter(_TOKEN.findall(text)), closer=None, depth=0)


def _alternatives(tokens: Iterator[str], closer: str | None, depth: int) -> list[Labels]:
    if depth > DEEPEST_NESTING:
        raise AlternatesError(f"nests brackets more than {DEEPEST_NESTING} deep. Write it on several lines.")
    finished: list[Labels] = []
    current: list[Labels] = [()]
    for token in tokens:
        if token == closer:
            break
        if token in (")", "]"):
            raise AlternatesError(f'has a "{token}" that closes nothing. Balance its brackets.')
        if token == "|":
            finished, current = finished + current, [()]
        else:
            parts = _alternatives(tokens, _CLOSER[token], depth + 1) if token in _CLOSER else [(token,)]
            current = [start + part for start in current for part in parts]
        if len(finished) + len(current) > MOST_FORMS:
            raise AlternatesError(
                f"allows more than {MOST_FORMS} pronunciations. Leave the variation to rules."
            )
    else:
        if closer:
            raise AlternatesError(f'lacks a closing "{closer}". Balance its brackets.')
    optional = closer == "]" or (closer == ")" and not finished)
    return finished + current + ([()] if optional else [])
