"""Stretches of speech, gathered into the windows that Whisper hears at once."""

from collections.abc import Sequence

from lenite.schema.records import Seconds

Span = tuple[Seconds, Seconds]

LONGEST_WINDOW: Seconds = 30.0
LONGEST_PAUSE: Seconds = 3.0


def windows(speech: Sequence[Span]) -> list[Span]:
    """Each starts and ends in a pause. Whisper errs less with more context, and a short one costs as much."""
    found: list[Span] = []
    for start, end in speech:
        if found and start - found[-1][1] <= LONGEST_PAUSE and end - found[-1][0] <= LONGEST_WINDOW:
            start = found.pop()[0]
        found.append((start, end))
    return found
