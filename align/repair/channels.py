"""Finds the channel that a speaker has to themselves. The order of a file's tiers is no guide to that."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from lenite.align.audio.sound_files import channel_powers
from lenite.align.remarks import Outcome
from lenite.align.tuning import TUNING
from lenite.schema.errors import InputError
from lenite.schema.records import Alignment, Seconds, Utterance

_Align = Callable[[Sequence[Utterance]], Iterable[Outcome]]


def in_loudest_channels(audio: Path, turns: Sequence[Utterance]) -> list[Utterance]:
    """For several people's timed turns. It listens to a few seconds in which each speaks alone."""
    speakers = sorted({turn.speaker for turn in turns})
    if len(speakers) < 2 or any(turn.channel is not None or turn.loose or turn.end is None for turn in turns):
        return list(turns)
    channels = {}
    for speaker in speakers:
        stretches = [
            (turn.start, min(turn.end or 0.0, turn.start + TUNING.channels.of_each))
            for turn in _some(_alone(speaker, turns))
        ]
        try:
            power = np.array([end - start for start, end in stretches]) @ channel_powers(audio, stretches)
        except InputError:  # it is reported when the turns are read
            return list(turns)
        if len(power) > 1 and power.max() > TUNING.channels.louder * np.sort(power)[-2]:
            channels[speaker] = int(power.argmax())
    return [turn._replace(channel=channels.get(turn.speaker)) for turn in turns]


def in_best_channels(
    audio: Path, duration: Seconds, turns: Sequence[Utterance], align: _Align
) -> list[Utterance]:
    """Loudness cannot place the only one who was transcribed, nor one who never speaks alone: each channel is tried."""
    speakers = {turn.speaker for turn in turns}
    unplaced = speakers - {
        turn.speaker for turn in turns if turn.channel is not None or turn.speaker_of_words
    }
    if len(speakers) > 1:
        unplaced = {speaker for speaker in unplaced if not _alone(speaker, turns)}
    if not unplaced or not (separate := _separate_channels(audio, duration)):
        return list(turns)
    channels = {}
    for speaker in unplaced:
        tried = _some([turn for turn in turns if turn.speaker == speaker])
        channels[speaker] = max([None, *range(separate)], key=partial(_merit, align, tried))
    return [turn._replace(channel=channels.get(turn.speaker, turn.channel)) for turn in turns]


def _merit(align: _Align, turns: Sequence[Utterance], channel: int | None) -> tuple[int, float]:
    outcomes = align([turn._replace(channel=channel) for turn in turns])
    heard = [outcome for outcome in outcomes if isinstance(outcome, Alignment)]
    return sum(token.counted for each in heard for token in each.tokens), sum(each.fit or 0 for each in heard)


def _some(turns: Sequence[Utterance]) -> list[Utterance]:
    return sorted(turns, key=lambda turn: turn.start)[:: max(1, len(turns) // TUNING.channels.turns)]


def _alone(speaker: str, turns: Sequence[Utterance]) -> list[Utterance]:
    """The speaker's turns that others overlap by less than half."""
    others = np.array([(t.start, t.end or np.inf) for t in turns if t.speaker != speaker])

    def is_clear(turn: Utterance) -> bool:
        shared = np.minimum(others[:, 1], turn.end or turn.start) - np.maximum(others[:, 0], turn.start)
        return bool(2 * shared.clip(0).sum() < (turn.end or turn.start) - turn.start)

    return [turn for turn in turns if turn.speaker == speaker and is_clear(turn)]


def _separate_channels(audio: Path, duration: Seconds) -> int:
    """How many channels there are; 0 if they rise and fall together, as when all hold the same voice."""
    moments = min(TUNING.channels.moments, int(duration / TUNING.channels.moment))
    starts = np.linspace(0, duration, moments, endpoint=False)
    try:
        powers = channel_powers(audio, [(start, start + TUNING.channels.moment) for start in starts])
    except InputError:
        return 0
    loud = powers[powers.sum(axis=1) > TUNING.channels.floor * powers.sum(axis=1).max(initial=0)]
    if not len(loud):
        return 0
    shares = loud / loud.sum(axis=1, keepdims=True)
    return powers.shape[1] if np.ptp(shares, axis=0).max() > TUNING.channels.swing else 0
