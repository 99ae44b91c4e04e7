"""The stretches that the aligner refuses to try."""

from lenite.align.tuning import TUNING
from lenite.schema.records import Seconds


def refusal(seconds: Seconds, words: int) -> str | None:
    """Why so many words in so long a stretch are not even tried."""
    if not words:
        return "the transcript has no words. Write out what was said."
    if seconds > TUNING.limits.longest_untimed:
        return (
            f"{seconds / 3600:.1f} hours with no times in the transcript is more than the limit of "
            f"{TUNING.limits.longest_untimed / 3600:g}. Cut the recording, or give the transcript timed turns."
        )
    if words > TUNING.limits.spare_words + TUNING.limits.most_words_a_second * seconds:
        return too_many_words(seconds, words)
    return None


def too_many_words(seconds: Seconds, words: int) -> str:
    return (
        f"{words:,} words cannot have been said in {seconds:.2f} s. "
        "Check that the transcript belongs to the sound, and that the sound is not cut short."
    )
