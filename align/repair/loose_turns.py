"""Joins turns whose times are only hints, so that the sound can say where each one is."""

from collections.abc import Iterator, Sequence

from lenite.align.tuning import TUNING
from lenite.schema.records import Seconds, Utterance


def with_loose_turns_joined(turns: Sequence[Utterance], duration: Seconds) -> list[Utterance]:
    """Hints that run past the sound are another clock's, such as the time of day, and are not used."""
    joined, loose = [turn for turn in turns if not turn.loose], [turn for turn in turns if turn.loose]
    slack = TUNING.turns.slack
    if any(turn.start > duration + slack for turn in loose):
        loose = [turn._replace(start=0.0, end=None) for turn in loose]
    for channel in dict.fromkeys(turn.channel for turn in loose):
        passages = list(_passages([turn for turn in loose if turn.channel == channel], duration))
        for place, own in enumerate(passages):
            following = passages[place + 1][0].start if place + 1 < len(passages) else duration
            end = following if own[-1].end is None else max(turn.end or 0.0 for turn in own)
            speakers = tuple(turn.speaker for turn in own for _ in turn.words)
            whole = own[0]._replace(
                text=" ".join(turn.text for turn in own),
                words=tuple(word for turn in own for word in turn.words),
                start=max(0.0, own[0].start - slack) if place or own[0].end is not None else 0.0,
                end=min(duration, end + slack),
                speaker_of_words=speakers if len(set(speakers)) > 1 else (),
            )
            joined.append(whole)
    return joined


def _passages(turns: Sequence[Utterance], duration: Seconds) -> Iterator[list[Utterance]]:
    """They part where nobody speaks for a while, and in a recording that is too long to hold whole."""
    longest = TUNING.limits.longest_untimed / 3 if duration > TUNING.limits.longest_untimed else duration
    passage: list[Utterance] = []
    reached = 0.0
    for turn in turns:
        apart = passage and passage[-1].end is not None and turn.start - reached > 2 * TUNING.turns.slack
        if apart or (passage and turn.start - passage[0].start > longest):
            yield passage
            passage = []
        passage.append(turn)
        reached = max(reached, turn.end or 0.0)
    yield passage
