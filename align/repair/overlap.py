"""Speech that another speaker's turn overlaps is not evidence: the aligner may have heard either voice."""

from collections.abc import Iterator, Sequence

import numpy as np

from lenite.align.repair.uncounted_tokens import uncounted
from lenite.align.tuning import TUNING
from lenite.schema.records import Alignment, Utterance


def without_overlap(alignments: Sequence[Alignment], turns: Sequence[Utterance]) -> Iterator[Alignment]:
    """Only turns on the same channel count. A turn that names no channel is on all of them."""
    turns = sorted(turns, key=lambda turn: turn.start)
    starts = np.array([turn.start for turn in turns]) + TUNING.turns.touching
    ends = np.array([np.inf if turn.end is None else turn.end for turn in turns]) - TUNING.turns.touching
    reached = np.maximum.accumulate(ends)
    for alignment in alignments:
        own = alignment.utterance
        others = [
            index
            for index in range(
                np.searchsorted(reached, own.start), np.searchsorted(starts, own.end or np.inf)
            )
            if turns[index].speaker != own.speaker and _share_channel(turns[index], own)
        ]
        low, high = starts[others], ends[others]
        yield alignment._replace(
            tokens=tuple(
                uncounted(token) if others and ((low < token.end) & (high > token.start)).any() else token
                for token in alignment.tokens
            )
        )


def _share_channel(one: Utterance, other: Utterance) -> bool:
    return one.channel is None or other.channel is None or one.channel == other.channel
