"""The plain records that pass between readers, the aligner and the study."""

from pathlib import Path
from typing import NamedTuple

Seconds = float
Milliseconds = int

PAUSE = ""
"""In place of a neighbour's edge phone: no word adjoins on that side."""

UNKNOWN_SPEECH = "spn"
"""The phone label of a stretch whose pronunciation is not known."""


class Problem(NamedTuple):
    """Something that was set aside. `reason` is a sentence that ends with the remedy."""

    path: str
    kind: str
    reason: str
    line: int | None = None

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}:{self.line}"
        return f"{place}: {self.reason}"


class Utterance(NamedTuple):
    """One speaker's stretch of a recording, with its transcript as typed and as dictionary words."""

    speaker: str
    text: str
    words: tuple[str, ...]
    start: Seconds = 0.0
    end: Seconds | None = None  # None: to the end of the recording
    channel: int | None = None  # from 0; None: all channels mixed
    loose: bool = False  # its times are hints, or there are none: it follows the turn before it
    automatic: bool = False  # a recogniser wrote its words
    speaker_of_words: tuple[str, ...] = ()  # only while the aligner holds several people's loose turns as one
    name: str = ""  # its own, where the corpus gives it one, as a Kaldi folder does


class Recording(NamedTuple):
    """`name` is the path below the corpus folder, with forward slashes and no extension."""

    name: str
    audio: Path | None
    utterances: tuple[Utterance, ...]


class Interval(NamedTuple):
    """Times count from the start of the recording."""

    start: Seconds
    end: Seconds
    label: str


class Candidate(NamedTuple):
    """A variant that may have been spoken."""

    phones: str  # separated by spaces, with no stress
    score: float  # calibrated log likelihood, less that of the best candidate
    boundaries: tuple[Milliseconds, ...]  # one more than the phones, from the token's start


class Token(NamedTuple):
    """One spoken word: what was heard, not how it was derived."""

    word: str
    start: Seconds
    end: Seconds
    phones: tuple[Interval, ...]
    before: str = PAUSE  # the neighbours' underlying edge phones, with stress
    after: str = PAUSE
    candidates: tuple[Candidate, ...] = ()  # best first; empty when `phones` is all the evidence
    counted: bool = True  # False for unknown words and for words that fit the sound too badly


class Quality(NamedTuple):
    """How good a recording is, as estimated from its speech."""

    snr_db: float  # speech against steady noise
    reverberation: Seconds  # roughly the time in which an echo falls by 60 dB
    bandwidth_hz: float  # the highest frequency of the speech, up to 8000
    clipping: float  # the share of samples at the extremes
    low_cut_hz: float = 0.0  # the lowest frequency of the speech


class Alignment(NamedTuple):
    """An utterance's tokens in order. The gaps between them are pauses."""

    utterance: Utterance  # with its end filled in
    tokens: tuple[Token, ...]
    fit: float | None = None  # log likelihood for each frame, less that of the best free phone string
    quality: Quality | None = None


class AlignedRecording(NamedTuple):
    name: str
    audio: Path | None
    duration: Seconds
    alignments: tuple[Alignment, ...]
    sample_rate: int | None = None
    problems: tuple[Problem, ...] = ()
    quality: Quality | None = None  # None: its sound was not heard


SENTENCE_START, SENTENCE_END = "<s>", "</s>"

NGrams = dict[tuple[str, ...], tuple[float, float]]
"""A backoff language model: each n-gram's probability and backoff weight, as natural logarithms."""
