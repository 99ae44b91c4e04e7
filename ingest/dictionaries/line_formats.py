"""Split a dictionary's lines into words and pronunciations, whichever tool wrote them."""

import csv
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

_SAMPLE = 2000
_COMMENT_LINE = re.compile(r";;|##|[;#](\s|$)|//\s|sep=.$|```")
_TRAILING_COMMENT = re.compile(r"\s(#|;;|;\s|//\s).*")
_VARIANT = re.compile(r"(?<=.)(\(\d+\)|~[a-z_]+)$")  # CMUdict's read(2), TIMIT's use~v
_DECIMAL = re.compile(r"-?(\d*[.,]\d+|\d+\.)([eE][-+]?\d+)?|\d+[eE]-\d+")
_OUTPUT_SYMBOL = re.compile(r"\[([^\s\]]*)\](\s+|$)")
_SLASHED = re.compile(r"/([^/]*)/[,;\s]*")
_WORD_HEADERS = {"word", "words", "orthography", "spelling", "headword", "entry", "grapheme", "graphemes"}
_FORM_HEADERS = {
    *("pronunciation", "pronunciations", "pron", "phones", "phonemes", "transcription", "form"),
    *("ipa", "arpabet", "sampa", "xsampa", "x-sampa"),
}

Line = tuple[int, str]


class Entry(NamedTuple):
    line: int
    word: str
    pronunciation: str


def split_entries(text: str) -> tuple[str, list[Entry]]:
    """The name of the format, and its entries without comments, probabilities or output symbols."""
    written = text.split("\n")
    lines = [
        (number, _TRAILING_COMMENT.sub("", line) if "#" in line or ";" in line or "//" in line else line)
        for number, line in enumerate(map(str.strip, written), 1)
        if line.strip(',;"\t ') and not _COMMENT_LINE.match(line)
    ]
    name, split, lines = _columns(lines)
    # Stripped of its tab, a row with an empty first cell would seem to begin with a word.
    tabbed = name != "plain" and _most([line for _, line in lines[:_SAMPLE]], lambda line: "\t" in line)
    rows = [
        (number, "", line)
        if tabbed and written[number - 1][0] == "\t" and "\t" not in line
        else (number, *split(line))
        for number, line in lines
    ]
    sample = rows[:: len(rows) // _SAMPLE + 1]
    htk = any(_names_its_output(word, rest) for _, word, rest in sample)
    firsts = [(_OUTPUT_SYMBOL.sub("", rest, 1) if htk else rest).split()[:1] for _, _, rest in sample]
    weighted = any(first and _DECIMAL.fullmatch(first[0]) for first in firsts) or (
        firsts.count(["1"]) > len(firsts) / 2
    )
    entries = []
    for number, word, rest in rows:
        if htk and (symbol := _OUTPUT_SYMBOL.match(rest)):
            rest = rest[symbol.end() :]
        if rest[:1] in "0123456789.-":
            rest = _without_numbers(rest, weighted)
        word = _headword(word)
        if rest[:1] == "/" and not _SLASHED.sub("", rest):
            entries += [Entry(number, word, part) for part in _SLASHED.findall(rest)]
        else:
            entries.append(Entry(number, word, rest))
    if htk:
        name = "htk"
    elif weighted:
        name = "weighted"
    elif sample and all(rest[:1] == "/" for _, _, rest in sample):
        name = "slashed"
    elif name == "plain" and any(word.endswith(("(1)", "(2)")) for _, word, _ in rows):
        name = "cmudict"
    return name, entries


def _columns(lines: list[Line]) -> tuple[str, Callable[[str], tuple[str, str]], list[Line]]:
    """What separates a word from the rest of its line, and the lines below any header."""
    for at, (_, line) in enumerate(lines[:10]):
        for separator in "\t,;| ":
            names = [cell.lower() for cell in _cells(line, separator)]
            word = next((i for i, name in enumerate(names) if name in _WORD_HEADERS), None)
            form = next((i for i, name in enumerate(names) if name in _FORM_HEADERS), None)
            if word is not None and form is not None:
                split = _at_space if separator == " " else _by_position(separator, word, form)
                return "table", split, lines[at + 1 :]
    sample = [line for _, line in lines[:: len(lines) // _SAMPLE + 1]]
    if _most(sample, _has_word_then_tab):
        return "tsv", _at_tab, lines
    for separator in ",;":
        if _most(sample, re.compile(rf"[^\t{separator}/]+{separator}(?!\d+\s)").match):
            return "csv", _by_position(separator, 0, None), lines
    return "plain", _at_space, lines


def _most(lines: list[str], test: Callable[[str], object]) -> bool:
    return sum(bool(test(line)) for line in lines) > len(lines) * 0.6


def _has_word_then_tab(line: str) -> bool:
    """Only where tabs never part phones can a space before the first tab be inside the word."""
    fields = [field.strip('" ') for field in line.split("\t") if field]
    return len(fields) > 1 and all(_DECIMAL.fullmatch(field) or field.isdigit() for field in fields[1:-1])


def _at_space(line: str) -> tuple[str, str]:
    word, *rest = line.split(None, 1)
    return word, rest[0].removeprefix(": ").strip() if rest else ""


def _at_tab(line: str) -> tuple[str, str]:
    word, tab, rest = line.partition("\t")
    if not tab or (" " in word and _DECIMAL.fullmatch(word.split()[-1])):
        return _at_space(line)
    if '"' in line and (word[0] == word[-1] == '"' or '""' in rest):  # quoted by a spreadsheet
        word, *cells = _cells(line, "\t")
        rest = " ".join(cells)
    return word.strip(), rest.strip()


def _by_position(separator: str, word: int, form: int | None) -> Callable[[str], tuple[str, str]]:
    def split(line: str) -> tuple[str, str]:
        cells = _cells(line, separator) + [""] * max(word, form or 0)
        if form is not None:
            return cells[word], cells[form]
        # Cells after the word are probabilities, then one pronunciation; any more stay in sight as unmapped.
        numbers = [cell for cell in cells[1:] if _DECIMAL.fullmatch(cell) or cell == "1"]
        return cells[word], " ".join(
            [*numbers, f" {separator} ".join(c for c in cells[1:] if c and c not in numbers)]
        )

    return split


def _cells(line: str, separator: str) -> list[str]:
    if '"' in line:
        try:
            return [
                c.strip()
                for c in next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
            ]
        except csv.Error:
            pass  # X-SAMPA's stress mark, and no quotation
    return [cell.strip() for cell in line.split(separator)]


def _names_its_output(word: str, rest: str) -> bool:
    """HTK's `WORD [WORD] phones` and `SILENCE [] sil`, as against an optional first phone."""
    symbol = _OUTPUT_SYMBOL.match(rest)
    return symbol is not None and _headword(symbol[1]) in ("", _headword(word))


def _without_numbers(rest: str, weighted: bool) -> str:
    """A bare digit is a phone, as in X-SAMPA, unless it is 0 or 1 in a file that has probabilities."""
    tokens, at = rest.split(), 0
    while at < len(tokens) and (_DECIMAL.fullmatch(tokens[at]) or (weighted and tokens[at] in ("0", "1"))):
        at += 1
    return " ".join(tokens[at:])


def _headword(word: str) -> str:
    if not (word.isascii() and word.isalpha()):
        if len(word) > 2 and word[0] == word[-1] == '"':
            word = word[1:-1]
        word = re.sub(r"\\(['\"\\])", r"\1", word) if "\\" in word else word  # HTK's escapes
        word = _VARIANT.sub("", word.removesuffix(":") or word)
        word = " ".join(unicodedata.normalize("NFC", word).replace("’", "'").replace("ʼ", "'").split())
    return word.lower()
