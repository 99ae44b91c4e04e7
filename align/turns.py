"""The sound of each turn of a transcript, or why it has none."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import numpy as np

from lenite.align import limits
from lenite.align.audio.sound_files import SAMPLE_RATE, Samples
from lenite.align.audio.tape import Tape
from lenite.align.remarks import Remark
from lenite.align.tuning import TUNING
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds, Utterance


def sound_of_turns(
    audio: Path, duration: Seconds, turns: Sequence[Utterance]
) -> Iterator[tuple[Utterance, Samples] | Remark]:
    """The turns are of one channel, in order. Their times come back trimmed to the sound."""
    with closing(Tape(audio, turns[0].channel)) as tape:
        for turn, following in pairwise([*turns, turns[-1]._replace(start=np.inf)]):
            start, end = max(turn.start, 0.0), duration if turn.end is None else min(turn.end, duration)
            if start >= end or (turn.end or 0) > duration + TUNING.turns.overrun:
                yield Remark(turn, "audio", _misplaced(turn, duration))
            if start >= end:
                continue
            if reason := limits.refusal(end - start, len(turn.words)):
                yield Remark(turn, "alignment", reason)
                continue
            try:
                samples = tape.take(start, end, following.start)
            except InputError as error:
                yield Remark(turn, error.problem.kind, error.problem.reason)
                continue
            turn = turn._replace(start=start, end=min(end, start + len(samples) / SAMPLE_RATE))
            yield turn, samples


def _misplaced(turn: Utterance, duration: Seconds) -> str:
    if turn.end is not None and turn.end <= max(turn.start, 0):
        return "the turn ends before it starts. Correct the transcript's times."
    fate = "starts" if turn.start >= duration else "ends"
    return (
        f"the turn {fate} after the end of the sound, which lasts {duration:.1f} s. "
        "Correct the transcript's times, or check that the sound is not cut short."
    )
