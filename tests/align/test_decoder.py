"""The decoder, on the scores of a perfect ear."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from lenite.align.decoder import Decoder, UnalignableError
from lenite.align.model_file import Settings
from lenite.rules import PHONES, LeniteError, builtin_rules, parse_rules

SETTINGS = Settings(PHONES, (-4.0,) * len(PHONES), (6.0,) * len(PHONES))
SPELLED = {"butter": "b ah1 t er0", "get": "g eh1 t", "out": "aw1 t", "see": "s iy1"}
LEXICON = {word: (tuple(form.split()),) for word, form in SPELLED.items()}


def heard(phones):
    """Sixty milliseconds of each phone."""
    columns = np.repeat([PHONES.index(phone) for phone in phones.split()], 6)
    scores = np.full((len(columns), len(PHONES) + 1), -9, np.float32)
    scores[np.arange(len(columns)), columns] = 0
    scores[:, -1] = np.where(np.diff(columns, prepend=-1), 3, -4)
    return scores


def decode(phones, words, rules=None, settings=SETTINGS, start=0.0):
    scores = heard(phones)
    decoder = Decoder(settings, rules or builtin_rules("english"))
    return decoder.decode(scores, words.split(), LEXICON, start, start + len(scores) / 100)


def spelled(decoded):
    return [" ".join(phone.label for phone in token.phones) for token in decoded.tokens]


@pytest.mark.parametrize("said", ["bcl b ah dx axr", "bcl b ah tcl t er", "bcl b ah tcl t axr"])
def test_the_variant_and_its_times_follow_the_sound(said):
    decoded = decode(f"sil {said} sil", "butter", builtin_rules("tajchman1995"), start=10)
    (token,) = decoded.tokens
    assert spelled(decoded) == [said]
    expected = 10.06 + 0.06 * np.arange(len(token.phones))
    assert [phone.start for phone in token.phones] == pytest.approx(expected, abs=0.003)
    assert (token.candidates[0].phones, token.candidates[0].score) == (said, 0)


def test_a_pause_blocks_flapping_across_words():
    joined = decode("g eh dx aw tcl t", "get out")
    assert spelled(joined) == ["g eh dx", "aw tcl t"]
    assert [(token.before, token.after) for token in joined.tokens] == [("", "aw1"), ("t", "")]
    parted = decode("g eh dx sil sil aw tcl t", "get out").tokens[0]
    assert parted.after == ""
    assert not any("dx" in candidate.phones for candidate in parted.candidates)


def test_an_unknown_word_is_not_counted_and_its_neighbours_are():
    decoded = decode("s iy m uw f s iy", "see moof see")
    assert spelled(decoded) == ["s iy", "spn", "s iy"]
    assert [token.counted for token in decoded.tokens] == [True, False, True]


def test_a_word_past_the_cap_on_derivations_is_named():
    rules = parse_rules("\n".join(f"R{n}: [s z] -> [z s]" for n in range(16)), "many")
    decoded = decode("s iy aw t", "see out", rules)
    assert [error.word for error in decoded.too_many] == ["see"]
    assert spelled(decoded) == ["spn", "aw t"]


def test_a_bonus_moves_the_scores_by_its_size():
    def lead_of_the_flap(settings):
        (token,) = decode("b ah dx axr", "butter", settings=settings).tokens
        return -next(c.score for c in token.candidates if c.phones == "b ah dx er")

    plain = replace(SETTINGS, sharpness=0.3)
    assert lead_of_the_flap(replace(plain, bonuses={"axr#": 0.5})) - lead_of_the_flap(plain) == pytest.approx(
        0.5
    )


def test_phones_never_overlap_or_vanish_when_the_words_barely_fit():
    decoded = decode("s iy s iy", "butter get out")
    phones = [phone for token in decoded.tokens for phone in token.phones]
    assert phones[0].start >= 0
    assert phones[-1].end <= 0.24
    assert all(a.start < a.end <= b.start for a, b in pairwise(phones))
    assert all(min(np.diff(c.boundaries)) > 0 for token in decoded.tokens for c in token.candidates)


def test_more_words_than_the_sound_can_hold_are_refused():
    with pytest.raises(UnalignableError, match="9 words"):
        decode("s", "butter " * 9)


def test_a_phone_that_the_model_lacks_is_named():
    lacking = replace(SETTINGS, phones=tuple("glottal" if phone == "q" else phone for phone in PHONES))
    with pytest.raises(LeniteError, match=r'"out" can be pronounced with "q"'):
        decode("aw tcl t", "out", settings=lacking)
