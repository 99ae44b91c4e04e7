"""Turn the labels of one alphabet into our phones."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from lenite.rules.errors import LeniteError
from lenite.rules.phones import SYLLABICS, VOWELS
from lenite.schema.records import UNKNOWN_SPEECH

Phones = tuple[str, ...]

SILENCE, NOISE, IGNORE, BREAK = "<silence>", "<noise>", "<ignore>", "<break>"
STRESS_MARKS = {"<primary>": "1", "<secondary>": "2"}
MARKS = (SILENCE, NOISE, IGNORE, BREAK, *STRESS_MARKS)

_UNDER_STRESS = {"ax": "ah", "ix": "ih", "axr": "er"}
FULL_VOWELS = frozenset(VOWELS).difference(_UNDER_STRESS)
_NUCLEI = frozenset((*VOWELS, *SYLLABICS))
_KALDI_POSITION = re.compile(r"(?<=.)_[BIES]$")
_BRACKETED = re.compile(r"<.*>|\{.+\}|\[.*\]|\+.+\+")


class UnmappedError(LeniteError):
    """A label that the alphabet's table does not have."""

    def __init__(self, label: str, alphabet: str) -> None:
        super().__init__(label, alphabet)
        self.label, self.alphabet = label, alphabet

    def __str__(self) -> str:
        return f'"{self.label}" is not in the phone table {self.alphabet}'


class Alphabet:
    """A table from runs of symbols to phones or marks, with a cache of the labels seen so far."""

    def __init__(
        self, name: str, table: Mapping[Phones, Phones], *, ignore_case: bool = False, unspaced: bool = False
    ) -> None:
        self.name = name
        self._ignore_case, self._unspaced = ignore_case, unspaced
        self._table = {tuple(map(self._normal, run)): phones for run, phones in table.items()}
        self._symbols = {symbol for run in self._table for symbol in run}
        self._run_starts = {run[0] for run in self._table if len(run) > 1}
        self._longest_run = max(map(len, self._table), default=1)
        self._longest_symbol = max(map(len, self._symbols), default=1)
        self._pauses = {run[0].lower(): to[0] for run, to in self._table.items() if to[0] in (SILENCE, NOISE)}
        self._split: dict[str, Phones | None] = {}
        self._single: dict[str, Phones | None] = {}

    def label(self, label: str) -> Phones | None:
        """The phones of one label of an alignment: none for silence, `spn` for noise, None if unmapped."""
        if label not in self._single:
            self._single[label] = self._map_single(label.strip())
        return self._single[label]

    def form(self, labels: Sequence[str]) -> Phones:
        """The phones of a whole pronunciation. Where it marks any stress, its other vowels are unstressed."""
        symbols: list[str] = []
        for label in labels:
            if (found := self.symbols(label)) is None:
                raise UnmappedError(label, self.name)
            symbols += found
        phones = self._phones(symbols)
        if not FULL_VOWELS.isdisjoint(phones) and any(phone[-1] in "12" for phone in phones):
            return tuple(phone + "0" if phone in FULL_VOWELS else phone for phone in phones)
        return phones

    def symbols(self, label: str) -> Phones | None:
        """The table's symbols that spell a label, less those that it ignores."""
        try:
            return self._split[label]
        except KeyError:
            found = self._spell(label)
            if found is not None:
                found = tuple(symbol for symbol in found if self._table.get((symbol,)) != (IGNORE,))
            self._split[label] = found
            return found

    def lists(self, label: str) -> bool:
        """Is the label one symbol of the table, and not a string spelled out of several?"""
        symbols = self.symbols(label)
        return symbols is not None and sum(symbol[0] != "<" for symbol in symbols) <= 1

    def _normal(self, label: str) -> str:
        label = unicodedata.normalize("NFD", label)
        return label.lower() if self._ignore_case else label

    def _map_single(self, label: str) -> Phones | None:
        try:
            return self.form(label.split())
        except UnmappedError:
            return (UNKNOWN_SPEECH,) if _BRACKETED.fullmatch(label) else None

    def _spell(self, label: str) -> Phones | None:
        for text in (self._normal(label), self._normal(_KALDI_POSITION.sub("", label))):
            if text in self._symbols:
                return (text,)
            if text.lower() in self._pauses:
                return (self._pauses[text.lower()],)
            stem, digit = text[:-1], text[-1:]
            if digit in ("0", "1", "2") and not _NUCLEI.isdisjoint(self._table.get((stem,), ())):
                return (f"<{digit}>", stem)
        return self._segment(self._normal(label)) if self._unspaced else None

    def _segment(self, text: str) -> Phones | None:
        symbols, start = [], 0
        while start < len(text):
            pieces = (text[start : start + size] for size in range(self._longest_symbol, 0, -1))
            symbol = next((p for p in pieces if p in self._symbols and p.lower() not in self._pauses), None)
            if symbol is None:
                return None
            symbols.append(symbol)
            start += len(symbol)
        return tuple(symbols)

    def _phones(self, symbols: list[str]) -> Phones:
        phones, stress, at = [], "", 0
        while at < len(symbols):
            size, output = self._longest_match(symbols, at)
            at += size
            for phone in output:
                if phone in _NUCLEI:
                    phones.append(_stressed(phone, stress))
                    stress = ""
                elif phone[0] != "<":
                    phones.append(phone)
                elif phone == NOISE:
                    phones.append(UNKNOWN_SPEECH)
                elif phone not in (SILENCE, BREAK):
                    stress = STRESS_MARKS.get(phone, phone[1])
        return tuple(phones)

    def _longest_match(self, symbols: list[str], at: int) -> tuple[int, Phones]:
        symbol = symbols[at]
        if symbol in self._run_starts:
            for size in range(min(self._longest_run, len(symbols) - at), 1, -1):
                if output := self._table.get(tuple(symbols[at : at + size])):
                    return size, output
        if output := self._table.get((symbol,)):
            return 1, output
        if symbol in ("<0>", "<1>", "<2>", SILENCE, NOISE):
            return 1, (symbol,)
        raise UnmappedError(unicodedata.normalize("NFC", symbol), self.name)


def _stressed(nucleus: str, stress: str) -> str:
    if stress in ("1", "2"):
        nucleus = _UNDER_STRESS.get(nucleus, nucleus)
    return nucleus + stress if nucleus in FULL_VOWELS else nucleus
