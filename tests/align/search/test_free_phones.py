import numpy as np
import pytest

from lenite.align.model.model_file import Settings
from lenite.align.search.free_phones import Word, hear_freely

PHONES = ("sil", "s", "z", "iy", "q", "n", "t")
SETTINGS = Settings(PHONES, (0.0,) * 7, (8.0,) * 7, scale=0.2)


def heard(sound, variants, *, doubt=1e-4, lead=None, start=0.08):
    """`sound` has eight frames for each phone. The word is all but the first and the last of them."""
    phones = [PHONES.index(phone) for phone in sound.split()]
    scores = np.full((8 * len(phones), len(PHONES) + 1), np.log(doubt), np.float32)
    scores[np.arange(len(scores)), np.repeat(phones, 8)] = np.log(1 - 6 * doubt)
    return hear_freely(scores, SETTINGS, [Word(start, 0.08 * (len(phones) - 1), variants, lead, None)])[0]


@pytest.mark.parametrize("said", ["iy n z", "iy n s", "q iy n z", "iy"])
def test_clear_sound_pays_for_a_changed_or_added_phone(said):
    assert heard(f"sil {said} sil", ["iy n z", "iy"]) == said


def test_a_stop_that_is_not_in_the_sound_is_dropped():
    assert heard("sil iy sil", ["iy t"]) == "iy"


def test_unclear_sound_stays_a_variant():
    assert heard("sil iy s sil", ["iy z", "n z"], doubt=0.1) == "iy z"


def test_the_end_of_the_word_before_is_not_an_added_phone():
    assert heard("n iy z sil", ["iy z"], lead="n", start=0.05) == "iy z"
    assert heard("n iy z sil", ["iy z"], start=0.05) == "n iy z"
