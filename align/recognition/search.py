"""The best path through the network for one utterance, by Kaldi's beam search."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import kaldi_decoder
import numpy as np
from numpy.typing import NDArray

from lenite.align.audio.sound_files import FRAME_MS
from lenite.align.model.model_file import Settings
from lenite.align.recognition.grammar import FIRST_WORD, WORD_END
from lenite.align.recognition.lexicon import Pronunciations
from lenite.align.recognition.network import Network, search_network
from lenite.align.tuning import RECOGNITION
from lenite.rules.phones import SILENCE
from lenite.schema.records import Interval, NGrams, Seconds

_NEVER = -1e4

Likelihoods = NDArray[np.float32]
"""For each step, the log likelihood of each phone's starting there, and then of each phone's going on."""


class Path(NamedTuple):
    cost: float
    words: list[tuple[str, float, float]]  # each with the steps at which it starts and ends


class Recognizer:
    def __init__(self, pronunciations: Pronunciations, ngrams: NGrams, settings: Settings) -> None:
        self.network = search_network(pronunciations, ngrams, settings.phones)
        self._settings = settings

    def recognize(self, scores: NDArray[np.float32], start: Seconds, end: Seconds) -> list[Interval]:
        """`scores` are those of the sound from `start` to `end`."""
        path = best_path(self.network, likelihoods(scores, self._settings, self.network.written))
        step = RECOGNITION.step * FRAME_MS / 1000
        return [
            Interval(start + first * step, min(start + last * step, end), word)
            for word, first, last in path.words
        ]


def likelihoods(scores: NDArray[np.float32], settings: Settings, written: Collection[str]) -> Likelihoods:
    """An allophone that the rules never write counts for its phonemes, as it would in a model trained without it."""
    tuning, count = RECOGNITION, len(settings.phones)
    folding = np.eye(count, dtype=np.float32)
    for allophone, phonemes in tuning.phonemes:
        if allophone in settings.phones and allophone not in written:
            folding[settings.phones.index(allophone)] = [
                phone in phonemes.split() for phone in settings.phones
            ]
    whole = np.pad(scores, ((0, -len(scores) % tuning.step), (0, 0)), "edge")
    steps = whole.reshape(-1, tuning.step, count + 1)
    posteriors = np.exp(steps[:, :, :-1]).mean(axis=1) @ folding + tuning.least_posterior
    priors = np.exp(settings.log_priors) @ folding
    going_on = tuning.scale * (
        np.log(posteriors) - tuning.prior_weight * np.log(priors + tuning.least_posterior)
    )
    onsets = np.logaddexp.reduce(steps[:, :, -1:], axis=1)
    return np.hstack(
        [going_on + tuning.onset_weight * onsets + tuning.phone_bonus, going_on], dtype=np.float32
    )


def best_path(network: Network, steps: Likelihoods, beam: float = RECOGNITION.beam) -> Path:
    """A step of silence is put at each end, where the network wants a pause."""
    count, silence = len(network.phones), network.phones.index(SILENCE)
    pause = np.full((1, 2 * count), _NEVER, np.float32)
    pause[0, silence::count] = 0
    options = kaldi_decoder.FasterDecoderOptions(beam, RECOGNITION.widest, RECOGNITION.narrowest)
    decoder = kaldi_decoder.FasterDecoder(network.fst, options)
    decoder.decode(kaldi_decoder.DecodableCtc(np.vstack([pause, steps, pause])))

    cost, step, start, labelled = 0.0, -1, 0, False
    words: list[tuple[str, float, float]] = []
    waiting: list[str] = []  # A word's label comes as soon as it is certain, and a reduction has several.
    for reads, writes, weight in _arcs(decoder.get_best_path()[1]):
        cost, step = cost + weight, step + bool(reads)
        if writes >= FIRST_WORD:
            waiting.append(network.words[writes - FIRST_WORD])
        elif writes == WORD_END:
            # Kaldi moves the mark onto the word's last step or, if that has a label, onto the next phone's first.
            end = max(start + 1, step - (labelled and 0 < reads <= count))
            edges = np.linspace(start, end, len(waiting) + 1).tolist()
            words += zip(waiting, edges, edges[1:], strict=False)
            waiting, start = [], end
        if reads in (silence + 1, count + silence + 1) and start >= step - 1:
            start = max(start, step)
        labelled = bool(writes)
    return Path(cost, words)


def _arcs(path: Any) -> Iterator[tuple[int, int, float]]:
    """The labels and costs along a lattice of one path, and its final cost. Only its text shows them."""
    for line in path.to_str(show_weight_one=True).splitlines():
        *fields, weight = line.split()
        reads, writes = fields[2:] or (0, 0)
        yield int(reads), int(writes), sum(map(float, weight.split(",")))
