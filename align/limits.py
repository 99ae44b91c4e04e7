"""The sizes at which the aligner changes its method, or refuses."""

from lenite.schema.records import Seconds

LONGEST_UTTERANCE: Seconds = 60.0
"""A longer stretch is cut into utterances."""

LONGEST_UNTIMED: Seconds = 3 * 3600.0
"""A stretch with no times inside it is held in memory whole."""

MOST_WORDS_A_SECOND = 50
"""Far above any speech, since a transcript may go on after its sound has ended."""


def refusal(seconds: Seconds, words: int) -> str | None:
    """Why so many words in so long a stretch are not even tried."""
    if not words:
        return "the transcript has no words. Write out what was said."
    if seconds > LONGEST_UNTIMED:
        return (
            f"{seconds / 3600:.1f} hours with no times in the transcript is more than the limit of "
            f"{LONGEST_UNTIMED / 3600:g}. Cut the recording, or give the transcript timed turns."
        )
    if words > 2 + MOST_WORDS_A_SECOND * seconds:
        return too_many_words(seconds, words)
    return None


def too_many_words(seconds: Seconds, words: int) -> str:
    return (
        f"{words:,} words cannot have been said in {seconds:.2f} s. "
        "Check that the transcript belongs to the sound, and that the sound is not cut short."
    )
