"""Show our phones in the International Phonetic Alphabet."""

from collections.abc import Iterable

from lenite.rules.phones import CLOSURE_OF

IPA = {
    "aa": "ɑ", "ae": "æ", "ah": "ʌ", "ao": "ɔ", "aw": "aʊ", "ay": "aɪ", "eh": "ɛ", "er": "ɝ", "ey": "eɪ",
    "ih": "ɪ", "iy": "i", "ow": "oʊ", "oy": "ɔɪ", "uh": "ʊ", "uw": "u",
    "ax": "ə", "ix": "ɨ", "axr": "ɚ", "el": "l̩", "em": "m̩", "en": "n̩",
    "b": "b", "d": "d", "g": "ɡ", "p": "p", "t": "t", "k": "k", "dx": "ɾ", "q": "ʔ", "ch": "tʃ", "jh": "dʒ",
    "bcl": "b̚", "dcl": "d̚", "gcl": "ɡ̚", "pcl": "p̚", "tcl": "t̚", "kcl": "k̚",
    "f": "f", "v": "v", "th": "θ", "dh": "ð", "s": "s", "z": "z", "sh": "ʃ", "zh": "ʒ", "hh": "h", "hv": "ɦ",
    "m": "m", "n": "n", "ng": "ŋ", "l": "l", "r": "ɹ", "w": "w", "y": "j",
}  # fmt: skip

_STRESS = {"0": "", "1": "ˈ", "2": "ˌ"}
_RELEASED = {(closure, release) for release, closure in CLOSURE_OF.items()}


def to_ipa(phones: str | Iterable[str], separator: str = "") -> str:
    """A closure with its release is one letter, stress stands before its vowel, and other labels stay."""
    labels = phones.split() if isinstance(phones, str) else list(phones)
    letters = []
    for phone, following in zip(labels, [*labels[1:], ""], strict=False):
        if phone[-1:] in _STRESS and phone[:-1] in IPA:
            letters.append(_STRESS[phone[-1]] + IPA[phone[:-1]])
        elif (phone, following) not in _RELEASED:
            letters.append(" " if phone == "#" else IPA.get(phone, phone))
    return separator.join(letters)
