"""Aligns recordings, one at a time."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lenite.align import limits
from lenite.align.audio.features import HOP
from lenite.align.audio.sound_files import FRAME_MS, SAMPLE_RATE, Samples, probe_audio
from lenite.align.audio.tape import Tape
from lenite.align.model.acoustic_model import Listener, load_model
from lenite.align.repair import gaps
from lenite.align.repair.anchors import place_words
from lenite.align.repair.lenient_decoder import decode_leniently
from lenite.align.repair.misfits import without_ends
from lenite.align.repair.mismatch import MismatchError
from lenite.align.repair.music import held_spectra, silence_held_spectra, silence_music
from lenite.align.repair.overlap import without_overlap
from lenite.align.repair.utterance_cuts import cut
from lenite.align.search.decoder import Decoder, Lexicon, UnalignableError
from lenite.align.tuning import TUNING
from lenite.rules import RuleSet
from lenite.rules.phones import SILENCE
from lenite.schema.errors import InputError
from lenite.schema.records import AlignedRecording, Alignment, Problem, Recording, Seconds, Utterance


class _Remark(NamedTuple):
    """A problem with an utterance."""

    utterance: Utterance
    kind: str
    reason: str


_Outcome = Alignment | _Remark


class Aligner:
    """`model` is the name of a built-in model or the path of a file."""

    def __init__(self, model: str, rules: RuleSet, device: str = "cpu") -> None:
        loaded = load_model(model)
        self._listener = Listener(loaded, device)
        self._decoder = Decoder(loaded.settings, rules)

    def align(self, recording: Recording, lexicon: Lexicon) -> AlignedRecording:
        """Whatever cannot be read or aligned is among the result's problems."""
        name, audio, turns = recording
        try:
            if audio is None:
                raise InputError(name, "there is no sound file. Put one beside the transcript.", kind="audio")
            duration, sample_rate, channels = probe_audio(audio)
        except InputError as error:
            return AlignedRecording(name, audio, 0.0, (), None, (error.problem,))
        outcomes: list[_Outcome] = []
        problems = []
        for channel in dict.fromkeys(turn.channel for turn in turns):
            own = sorted((turn for turn in turns if turn.channel == channel), key=lambda turn: turn.start)
            if channel is None or 0 <= channel < channels:
                outcomes += self._align_channel(audio, duration, own, lexicon)
            else:
                reason = f"there is no channel {channel + 1}, only {channels}. Name another one for {own[0].speaker}."
                problems.append(Problem(str(audio), "audio", reason))
        outcomes.sort(key=lambda outcome: outcome.utterance.start)

        alignments = [outcome for outcome in outcomes if isinstance(outcome, Alignment)]
        remarks = [outcome for outcome in outcomes if isinstance(outcome, _Remark)]
        if _mostly_mismatched(alignments, remarks):
            alignments, remarks = [], [remark for remark in remarks if remark.kind != "mismatch"]
            problems.append(Problem(str(audio), "mismatch", str(MismatchError())))
        for utterance, kind, reason in remarks:
            placed = kind != "derivation cap" and (len(turns) > 1 or len(outcomes) > 2)
            problems.append(
                Problem(str(audio), kind, f"at {utterance.start:.1f} s, {reason}" if placed else reason)
            )
        if len(turns) > 1:
            alignments = list(without_overlap(alignments, turns))
        return AlignedRecording(
            name, audio, duration, tuple(alignments), sample_rate, tuple(dict.fromkeys(problems))
        )

    def _align_channel(
        self, audio: Path, duration: Seconds, turns: Sequence[Utterance], lexicon: Lexicon
    ) -> Iterator[_Outcome]:
        with closing(Tape(audio, turns[0].channel)) as tape:
            for turn, following in pairwise([*turns, turns[-1]._replace(start=np.inf)]):
                start, end = max(turn.start, 0.0), duration if turn.end is None else min(turn.end, duration)
                if start >= end or (turn.end or 0) > duration + TUNING.turns.overrun:
                    yield _Remark(turn, "audio", _misplaced(turn, duration))
                if start >= end:
                    continue
                if reason := limits.refusal(end - start, len(turn.words)):
                    yield _Remark(turn, "alignment", reason)
                    continue
                try:
                    samples = tape.take(start, end, following.start)
                except InputError as error:
                    yield _Remark(turn, error.problem.kind, error.problem.reason)
                    continue
                turn = turn._replace(start=start, end=min(end, start + len(samples) / SAMPLE_RATE))
                long = len(samples) > TUNING.limits.longest_utterance * SAMPLE_RATE
                yield from (self._align_long if long else self._align_short)(turn, samples, lexicon)

    def _align_short(self, utterance: Utterance, samples: Samples, lexicon: Lexicon) -> Iterator[_Outcome]:
        scores, words = self._listener.listen(samples), utterance.words
        try:
            decoded, unspoken = decode_leniently(
                self._decoder, scores, words, lexicon, utterance.start, utterance.end or 0.0
            )
        except UnalignableError as error:
            yield _Remark(
                utterance, "mismatch" if isinstance(error, MismatchError) else "alignment", str(error)
            )
            return
        yield Alignment(utterance, decoded.tokens, decoded.fit)
        yield from (_Remark(utterance, "derivation cap", str(error)) for error in decoded.too_many)
        yield from (_not_heard(utterance, run) for run in unspoken)

    def _align_long(self, whole: Utterance, samples: Samples, lexicon: Lexicon) -> Iterator[_Outcome]:
        """Each utterance is heard afresh, so that it comes out as it would from a file of its own."""
        heard = self._hear_in_blocks(samples)
        placed = place_words(heard, [self._decoder.word_graph(w, lexicon.get(w, ())) for w in whole.words])
        found = placed.spoken[:, 1] >= 0
        explained = heard.sounding[np.repeat(found, np.diff(placed.edges))].sum()
        if (
            found.sum() < TUNING.mismatch.least_found * len(whole.words)
            and explained <= TUNING.mismatch.least_found * heard.sounding.sum()
        ):
            yield _Remark(whole, "mismatch", str(MismatchError()))
            return
        del heard
        ends = dict(
            zip(
                placed.spoken[placed.is_word, 0].tolist(),
                placed.edges[1:][placed.is_word].tolist(),
                strict=True,
            )
        )
        for run in placed.unspoken(len(whole.words)):
            yield _not_heard(
                whole._replace(start=whole.start + ends.get(run.start - 1, 0) * FRAME_MS / 1000), run
            )
        for piece, doubtful in cut(whole, placed):
            low, high = (
                round(((time or 0) - whole.start) * SAMPLE_RATE) for time in (piece.start, piece.end)
            )
            if reason := limits.refusal((high - low) / SAMPLE_RATE, len(piece.words)):
                yield _Remark(piece, "alignment", reason)
                continue
            for outcome in self._align_short(piece, samples[low:high], lexicon):
                yield without_ends(outcome, *doubtful) if isinstance(outcome, Alignment) else outcome

    def _hear_in_blocks(self, samples: Samples) -> gaps.Heard:
        """The blocks are short because each is normalised as one, and music would drown the speech beside it."""
        frames = -(-len(samples) // HOP)
        scores = np.empty((frames, len(self._decoder.columns)), np.float32)
        heard = gaps.Heard(scores, np.empty(frames, np.float32), self._decoder.columns[SILENCE])
        held = np.empty(frames, np.bool_)
        for start in range(0, frames, TUNING.anchors.block):
            low, stop = max(start - TUNING.anchors.context, 0), min(start + TUNING.anchors.block, frames)
            block, inner = (
                samples[low * HOP : (stop + TUNING.anchors.context) * HOP],
                slice(start - low, stop - low),
            )
            own, held[start:stop] = self._listener.listen(block)[inner], held_spectra(block)[inner]
            heard.scores[start:stop], heard.chance[start:stop], _ = gaps.as_heard(
                self._decoder.lenient(own), heard.silence
            )
        silence_music(heard)
        silence_held_spectra(heard, held)
        return heard


def _mostly_mismatched(alignments: Sequence[Alignment], remarks: Sequence[_Remark]) -> bool:
    mismatched = sum(len(remark.utterance.words) for remark in remarks if remark.kind == "mismatch")
    return mismatched > TUNING.mismatch.most_mismatched * (
        mismatched + sum(len(a.utterance.words) for a in alignments)
    )


def _misplaced(turn: Utterance, duration: Seconds) -> str:
    if turn.end is not None and turn.end <= max(turn.start, 0):
        return "the turn ends before it starts. Correct the transcript's times."
    fate = "starts" if turn.start >= duration else "ends"
    return (
        f"the turn {fate} after the end of the sound, which lasts {duration:.1f} s. "
        "Correct the transcript's times, or check that the sound is not cut short."
    )


def _not_heard(utterance: Utterance, run: range) -> _Remark:
    words = utterance.words[run.start : run.stop]
    reason = (
        f'{len(words):,} words were not heard, from "{" ".join(words[:4])}" to "{" ".join(words[-4:])}". '
        "The rest is aligned. If they were not said, take them out of the transcript."
    )
    return _Remark(utterance, "unspoken words", reason)
