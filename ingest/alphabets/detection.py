"""Tell which built-in alphabet a file's labels are written in."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from lenite.ingest.alphabets.alphabet import Alphabet
from lenite.ingest.alphabets.table_files import BUILT_IN, load_alphabet
from lenite.schema.records import UNKNOWN_SPEECH

_LEAST_SHARE = 0.75
_SPELLED_OUT = 0.4  # a label pieced together from several symbols is weaker evidence than a listed one
_COMMONEST = 2000  # in a dictionary without spaces, every pronunciation is a label of its own

# These two can spell out almost any run of letters, so they must show something of their own.
_TELLTALES = {"ipa": r"[^\x00-\x7f]", "xsampa": r'[@{"\\]|^(?=.*[a-z])(?=.*[A-Z])'}


def detect_alphabet(labels: Iterable[str] | Mapping[str, int]) -> Alphabet | None:
    """The alphabet that covers most of the labels, or None if none covers three quarters.

    Give every occurrence of each label, or their counts. Silence and noise are no evidence.
    """
    arpabet = load_alphabet(BUILT_IN[0])
    counts = {
        label: count
        for label, count in Counter(labels).most_common(_COMMONEST)
        if arpabet.label(label) not in ((), (UNKNOWN_SPEECH,))
    }
    total = sum(counts.values())
    if all(arpabet.lists(label) for label in counts):
        return arpabet
    text = " ".join(counts)
    possible = [name for name in BUILT_IN if re.search(_TELLTALES.get(name, ""), text)]
    best = max(map(load_alphabet, possible), key=lambda alphabet: _covered(alphabet, counts, _SPELLED_OUT))
    return best if _covered(best, counts, 1.0) >= _LEAST_SHARE * total else None


def _covered(alphabet: Alphabet, counts: Mapping[str, int], spelled_out: float) -> float:
    return sum(
        count if alphabet.lists(label.strip()) else count * spelled_out * (alphabet.label(label) is not None)
        for label, count in counts.items()
    )
