"""Finds the channel that a speaker has to themselves. The order of a file's tiers is no guide to that."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from lenite.align.audio.sound_files import channel_powers
from lenite.align.remarks import Outcome
from lenite.align.tuning import TUNING
from lenite.schema.errors import InputError
from lenite.schema.records import Alignment, Seconds, Utterance


def in_loudest_channels(audio: Path, turns: Sequence[Utterance]) -> list[Utterance]:
    """For several people's timed turns. It listens to a few seconds in which each speaks alone."""
    speakers = sorted({turn.speaker for turn in turns})
    if len(speakers) < 2 or any(turn.channel is not None or turn.loose or turn.end is None for turn in turns):
        return list(turns)
    starts, ends = np.array([(turn.start, turn.end) for turn in turns], float).T
    channels = {}
    for speaker in speakers:
        own = np.array([turn.speaker == speaker for turn in turns])
        order = np.argsort(starts[~own])
        reached = np.append(0, np.maximum.accumulate(ends[~own][order]))
        alone = own & (reached[np.searchsorted(starts[~own][order], ends)] <= starts)
        chosen = np.flatnonzero(alone if alone.any() else own)
        chosen = chosen[:: max(1, len(chosen) // TUNING.channels.turns)]
        stops = np.minimum(ends[chosen], starts[chosen] + TUNING.channels.of_each)
        try:
            power = (stops - starts[chosen]) @ channel_powers(
                audio, [*zip(starts[chosen], stops, strict=True)]
            )
        except InputError:  # it is reported when the turns are read
            return list(turns)
        if len(power) > 1 and power.max() > TUNING.channels.louder * np.sort(power)[-2]:
            channels[speaker] = int(power.argmax())
    return [turn._replace(channel=channels.get(turn.speaker)) for turn in turns]


def in_best_channel(
    audio: Path,
    duration: Seconds,
    turns: Sequence[Utterance],
    align: Callable[[Sequence[Utterance]], Iterable[Outcome]],
) -> list[Utterance]:
    """For one person's turns. Someone who was not transcribed may be louder, so each channel is tried."""
    if len({(turn.speaker, turn.channel) for turn in turns}) != 1 or turns[0].channel is not None:
        return list(turns)
    if any(turn.speaker_of_words for turn in turns):
        return list(turns)
    tried = sorted(turns, key=lambda turn: turn.start)[:: max(1, len(turns) // TUNING.channels.turns)]

    def merit(channel: int | None) -> tuple[int, float]:
        heard = [
            o for o in align([turn._replace(channel=channel) for turn in tried]) if isinstance(o, Alignment)
        ]
        return sum(t.counted for each in heard for t in each.tokens), sum(each.fit or 0 for each in heard)

    separate = _separate_channels(audio, duration)
    best = max([None, *range(separate)], key=merit) if separate else None
    return [turn._replace(channel=best) for turn in turns]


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
