"""A language model from a user's file: ARPA or plain text, either of which may be gzipped."""

import gzip
import logging
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from lenite.ingest.language_models.arpa import declared_counts, is_arpa, read_arpa
from lenite.ingest.language_models.kneser_ney import kneser_ney
from lenite.ingest.text import MAX_BYTES, decode
from lenite.ingest.transcripts.words import is_mark, words_of
from lenite.schema.errors import InputError
from lenite.schema.records import NGrams

MAX_WORDS = 65_536
MAX_NGRAMS = 1_000_000
MAX_TEXT_BYTES = 20 * 2**20

_HEAD = 2**16
_BINARY = ("mmap lm", "Trie Language Model", "\x11Darpa", "~\x06vector")  # KenLM, Sphinx twice, OpenFst
_RARE = "<unk>"
_RUN = 5  # words; shorter runs are shared by chance
_TELLING_TRIGRAMS = 20  # fewer may all be listed by chance
_LEAKED = "The error rate will be too low. Build the model from other text."

Words = tuple[str, ...]

log = logging.getLogger("lenite")


def read_language_model(path: Path, tested: Sequence[Words] = ()) -> NGrams:
    """Warns if the model was made from the `tested` sentences."""
    head = _read(path, _HEAD).replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    if head.startswith(_BINARY):
        raise InputError(path, "is a binary language model. Give the ARPA file that it was made from.")
    ngrams = _from_arpa(path, head, tested) if is_arpa(head) else _from_text(path, tested)
    if not vocabulary(ngrams):
        raise InputError(path, "has no words. Give an ARPA file, or a text with a sentence on each line.")
    return ngrams


def vocabulary(ngrams: NGrams) -> list[str]:
    return sorted(gram[0] for gram in ngrams if len(gram) == 1 and not is_mark(gram[0]))


def spoken(words: Words) -> Words:
    """Noise marks and cut-off words are neither recognised nor scored."""
    return tuple(word for word in words if not is_mark(word))


def _read(path: Path, size: int) -> bytes:
    try:
        if not path.is_file():
            raise InputError(
                path, "is not a file. Give an ARPA file, or a text with a sentence on each line."
            )
        with path.open("rb") as file:
            if file.peek(6).startswith((b"BZh9", b"\xfd7zXZ", b"PK\x03\x04", b"\x28\xb5\x2f\xfd")):
                raise InputError(path, "is compressed, but not by gzip. Unpack it first.")
            return (gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file).read(size)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(path, "is a gzip file that is damaged or cut short. Copy it again.") from None
    except OSError as error:
        raise InputError(path, f"cannot be read ({error.strerror}). Check its permissions.") from None


def _text(path: Path, limit: int, remedy: str) -> str:
    if len(data := _read(path, limit + 1)) > limit:
        raise InputError(path, f"holds more than the limit of {limit // 2**20} MB. {remedy}")
    return decode(data, path)


def _from_arpa(path: Path, head: str, tested: Sequence[Words]) -> NGrams:
    declared = declared_counts(head)
    remedy = "Prune it, as with SRILM's `ngram -prune` or KenLM's `lmplz --prune`."
    for count, most, what in (
        (declared.get(1, 0), MAX_WORDS, "words"),
        (sum(declared.values()), MAX_NGRAMS, "n-grams"),
    ):
        if count > most:
            raise InputError(path, f"has {count:,} {what}, and the limit is {most:,}. {remedy}")
    ngrams = read_arpa(_text(path, MAX_BYTES, remedy), declared, path)
    trigrams = {gram for sentence in tested for gram in _runs(sentence, 3)}
    if len(trigrams) >= _TELLING_TRIGRAMS and (share := len(trigrams & ngrams.keys()) / len(trigrams)) > 0.9:
        log.warning(
            "%s lists %.0f%% of the test sentences' trigrams, so it may have been built from them. %s",
            *(path, 100 * share, _LEAKED),
        )
    return ngrams


def _from_text(path: Path, tested: Sequence[Words]) -> NGrams:
    text = _text(path, MAX_TEXT_BYTES, "Give less text, or a pruned ARPA model of it.")
    if path.name.lower().removesuffix(".gz").endswith(".arpa"):
        raise InputError(
            path, "is named as an ARPA file, but has no line \\data\\. If it is text, rename it."
        )
    sentences = [words for line in _without_names(text, path) if (words := spoken(words_of(line)))]
    if not sentences:
        return {}
    if leaked := _contained(tested, sentences):
        log.warning("%s contains %d of the %d test sentences. %s", path, leaked, len(tested), _LEAKED)
    counts = Counter(word for sentence in sentences for word in sentence)
    if len(counts) > MAX_WORDS:
        log.warning("%s has %d different words. The %d commonest are kept.", path, len(counts), MAX_WORDS)
        kept = dict(counts.most_common(MAX_WORDS))
        sentences = [tuple(word if word in kept else _RARE for word in sentence) for sentence in sentences]
    ngrams, pruned = kneser_ney(sentences, MAX_NGRAMS)
    if pruned:
        log.info("The %d rarest n-grams of %s are pruned, which leaves %d.", pruned, path, len(ngrams))
    return ngrams


def _without_names(text: str, path: Path) -> list[str]:
    """Kaldi's `text` and LibriSpeech's transcripts begin each line with its name."""
    lines = [fields for line in text.split("\n") if (fields := line.split(None, 1))]
    names = {name for name, *_ in lines if any(map(str.isdigit, name))}
    if len(lines) > 1 and len(names) == len(lines):
        log.info("The lines of %s begin with names, such as %s, which are left out.", path, lines[0][0])
        lines = [fields[1:] for fields in lines]
    return [" ".join(fields) for fields in lines]


def _contained(tested: Sequence[Words], sentences: list[Words]) -> int:
    """A sentence counts if most of its runs of words are in the text, however the lines are broken there.

    One too short for a run counts if it is a line, but only if most of the test is: any text may have a "yes".
    """
    wanted = {run for sentence in tested for run in _runs(sentence, _RUN)}
    found = wanted.intersection(_runs(tuple(word for sentence in sentences for word in sentence), _RUN))
    lines = set(tested).intersection(sentences)
    long = sum(2 * sum(run in found for run in _runs(s, _RUN)) > len(s) - _RUN + 1 > 0 for s in tested)
    short = sum(len(sentence) < _RUN and sentence in lines for sentence in tested)
    return long + short if long or 2 * short > len(tested) else 0


def _runs(words: Words, size: int) -> Iterator[Words]:
    return zip(*(words[start:] for start in range(size)), strict=False)
