"""Finding the channel that each speaker of an interview has to themselves."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

from lenite.schema.records import Utterance

LEAST_POWER_RATIO = 4.0
"""A speaker belongs to a channel in which they are 6 dB louder than in any other."""

TURNS_SAMPLED = 12
SECONDS_SAMPLED = 2.0


def with_channels(audio: Path, turns: Sequence[Utterance]) -> tuple[Utterance, ...]:
    """Listens to a few seconds of each speaker. The order of a file's tiers is no guide to its channels."""
    speakers = {turn.speaker for turn in turns}
    if any(turn.channel is not None or turn.loose or turn.end is None for turn in turns):
        return tuple(turns)
    import numpy as np
    import soundfile

    channels = {}
    shared = set(overlapped(turns))
    try:
        with soundfile.SoundFile(audio) as sound:
            for speaker in speakers if sound.channels > 1 else ():
                own = [turn for turn in turns if turn.speaker == speaker]
                own = [turn for turn in own if turn not in shared] or own
                power = np.zeros(sound.channels)
                for turn in own[:: max(1, len(own) // TURNS_SAMPLED)]:
                    sound.seek(min(sound.frames, int(turn.start * sound.samplerate)))
                    length = min(SECONDS_SAMPLED, (turn.end or turn.start) - turn.start)
                    samples = sound.read(int(length * sound.samplerate))
                    power += samples.var(axis=0) * length if len(samples) else 0
                *_, second, loudest = np.argsort(power)
                if power[loudest] > LEAST_POWER_RATIO * power[second]:
                    channels[speaker] = int(loudest)
    except (soundfile.SoundFileError, OSError):
        return tuple(turns)  # the aligner will say what is wrong with the audio
    return tuple(turn._replace(channel=channels.get(turn.speaker)) for turn in turns)


def overlapped(turns: Sequence[Utterance]) -> list[Utterance]:
    """The turns during which someone else speaks in the same channel."""
    voices = {(turn.speaker, turn.channel) for turn in turns}
    found = []
    for speaker, channel in sorted(voices, key=str) if len(voices) > 1 else ():
        others = sorted(
            (turn.start, turn.end or turn.start)
            for turn in turns
            if turn.speaker != speaker and (channel is None or turn.channel in (None, channel))
        )
        latest_end = list(accumulate((end for _, end in others), max))
        for turn in turns:
            begun = bisect_left(others, (turn.end or turn.start,))
            if (
                (turn.speaker, turn.channel) == (speaker, channel)
                and begun
                and latest_end[begun - 1] > turn.start
            ):
                found.append(turn)
    return found
