"""What reading a dictionary gives."""

from typing import Literal, NamedTuple

from lenite.rules import Form
from lenite.schema.records import Problem

SourceKind = Literal["underlying", "reduced", "surface"]
"""How much of the rules' work a source has already done: none, vowel reduction and syllabics, or all."""


class Dictionary(NamedTuple):
    """Words are in lower case. Each word's forms are distinct, and in the file's order."""

    entries: dict[str, tuple[Form, ...]]
    problems: tuple[Problem, ...] = ()
    format: str = "plain"
    alphabet: str = "arpabet"
    kind: SourceKind = "underlying"
    allophones: frozenset[str] = frozenset()  # phones it writes that are usually the output of rules
