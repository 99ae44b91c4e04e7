"""Read a user's dictionary, detecting its encoding, format and alphabet."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from itertools import chain
from pathlib import Path

from lenite.ingest.alphabets import Alphabet, UnmappedError, detect_alphabet, load_alphabet
from lenite.ingest.dictionaries.allophones import allophones_written, kind_of
from lenite.ingest.dictionaries.alternates import MOST_FORMS, AlternatesError, Labels, spell_out
from lenite.ingest.dictionaries.line_formats import Entry, split_entries
from lenite.ingest.dictionaries.records import Dictionary
from lenite.ingest.text import read_text
from lenite.rules import Form
from lenite.schema.errors import InputError
from lenite.schema.records import UNKNOWN_SPEECH, Problem

OWN_PHONES = "own"
"""In place of an alphabet: keep the dictionary's labels, for a rule set that declares the same phones."""

LONGEST_ENTRY = 2000  # characters

_HAS_ALTERNATES = re.compile(r"[(\[|)\]]").search
_NOT_SPEECH = ((), (UNKNOWN_SPEECH,))


def read_dictionary(
    path: Path | str, *, alphabet: str | Path | None = None, phones: Collection[str] | None = None
) -> Dictionary:
    """`alphabet` is a built-in name, the path of a phone table or `OWN_PHONES`; by default it is detected.

    An entry that cannot be used, or has a phone outside `phones`, becomes a problem. Entries for silence
    and noise are passed over.
    """
    path = Path(path)
    format_name, lines = split_entries(read_text(path))
    if not lines:
        raise InputError(
            path, "has no entries. Write one word and its phones on each line.", kind="dictionary"
        )
    problems: list[Problem] = []
    spelled: list[tuple[Entry, Labels]] = []
    for entry in lines:
        try:
            spelled += [(entry, labels) for labels in _pronunciations(entry)]
        except AlternatesError as error:
            problems.append(Problem(str(path), "entry", f'"{entry.word[:60]}" {error}', entry.line))

    if alphabet is None:
        table = detect_alphabet(Counter(chain.from_iterable(labels for _, labels in spelled)))
    else:
        table = None if alphabet == OWN_PHONES else load_alphabet(alphabet)
    allowed = frozenset(phone + stress for phone in phones or () for stress in ("", "0", "1", "2"))
    entries: dict[str, tuple[Form, ...]] = {}
    set_aside: dict[int, Problem] = {}
    for entry, labels in spelled:
        try:
            form = table.form(labels) if table else _unmapped(labels, keep=alphabet == OWN_PHONES)
        except UnmappedError as error:
            set_aside[entry.line] = Problem(str(path), "unmapped", _remedy(entry, error, table), entry.line)
            continue
        if form in _NOT_SPEECH:
            continue
        if fault := _fault(form, allowed, len(earlier := entries.get(entry.word, ()))):
            set_aside[entry.line] = Problem(str(path), "entry", f'"{entry.word}" {fault}', entry.line)
        elif form not in earlier:
            entries[entry.word] = (*earlier, form)

    allophones = allophones_written(entries) if table else frozenset()
    return Dictionary(
        entries,
        tuple(sorted([*problems, *set_aside.values()], key=lambda problem: problem.line or 0)),
        format_name,
        table.name if table else OWN_PHONES if alphabet else "unknown",
        kind_of(allophones),
        allophones,
    )


def _pronunciations(entry: Entry) -> list[Labels]:
    text = entry.pronunciation
    if len(text) + len(entry.word) > LONGEST_ENTRY:
        raise AlternatesError(f"is longer than {LONGEST_ENTRY} characters. Put each entry on its own line.")
    if " , " in text or " ; " in text:
        raise AlternatesError('has more than two columns. Add a header that names "word" and "phones".')
    if not entry.word:
        raise AlternatesError("is no word. Put a word before the phones.")
    if text[:1] == "[" and text.find("]") == len(text) - 1:
        text = text[1:-1]  # a phonetician's square brackets
    found = spell_out(text) if _HAS_ALTERNATES(text) else [tuple(text.split())]
    if not any(found):
        raise AlternatesError("has no phones. Add them after the word, or remove the line.")
    return found


def _fault(form: Form, allowed: frozenset[str], earlier_forms: int) -> str | None:
    if UNKNOWN_SPEECH in form:
        return "mixes phones with a label for noise. Remove that label."
    if earlier_forms >= MOST_FORMS:
        return f"already has {MOST_FORMS} pronunciations. Leave the variation to rules."
    if allowed and not allowed.issuperset(form):
        stranger = next(phone for phone in form if phone not in allowed)
        return f'has "{stranger}", which is not a phone of the rules in use. Declare it there, or correct it.'
    return None


def _unmapped(labels: Labels, *, keep: bool) -> Form:
    """Without a table, silence and noise are still known by their usual names."""
    pauses = load_alphabet("mfa")
    form: list[str] = []
    for label in labels:
        if (pause := pauses.label(label)) is not None and pause in _NOT_SPEECH:
            form += pause
        elif keep:
            form.append(unicodedata.normalize("NFC", label))
        else:
            raise UnmappedError(label, "")
    return tuple(form)


def _remedy(entry: Entry, error: UnmappedError, table: Alphabet | None) -> str:
    if table is None:
        return (
            f'"{entry.word}" has the phone "{error.label}", and the file is in no known alphabet. '
            f"Give a phone table with --alphabet FILE, or keep its phones with --alphabet {OWN_PHONES}."
        )
    return (
        f'"{entry.word}": {error}. Correct the entry, or add the phone to a table given with --alphabet FILE.'
    )
