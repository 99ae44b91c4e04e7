"""Tell how much of the rules' work a dictionary has already done."""

from collections import Counter
from collections.abc import Mapping

from lenite.ingest.dictionaries.records import SourceKind
from lenite.rules import Form
from lenite.rules.phones import ALLOPHONES, CLOSURES

_ALLOPHONES = frozenset((*ALLOPHONES, *CLOSURES))

_HABITUAL = 0.001  # a phone in fewer of the forms than this is a stray, and not the dictionary's practice


def allophones_written(entries: Mapping[str, tuple[Form, ...]]) -> frozenset[str]:
    forms = [form for forms in entries.values() for form in forms]
    counts = Counter(phone for form in forms for phone in _ALLOPHONES.intersection(form))
    return frozenset(phone for phone, count in counts.items() if count >= _HABITUAL * len(forms))


def kind_of(allophones: frozenset[str]) -> SourceKind:
    if allophones.intersection(CLOSURES):
        return "surface"
    return "reduced" if allophones else "underlying"
