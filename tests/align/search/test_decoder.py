"""The decoder, on the scores of a perfect ear."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from lenite.align.model.model_file import Settings
from lenite.align.search.decoder import Decoder, UnalignableError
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
        scores = heard("b ah dx axr")
        scores[-6:, PHONES.index("er")] = -2
        (token,) = (
            Decoder(settings, builtin_rules("english")).decode(scores, ["butter"], LEXICON, 0, 0.24).tokens
        )
        return -next(c.score for c in token.candidates if c.phones == "b ah dx er")

    plain = replace(SETTINGS, frame_weight=0.2, phone_weight=0.1)
    assert lead_of_the_flap(replace(plain, bonuses={"axr#": 0.5})) - lead_of_the_flap(plain) == pytest.approx(
        0.5
    )


@pytest.mark.parametrize(("before", "gain"), [("s", 0.5), ("iy", 0), ("r", 0)])
def test_the_cluster_bonus_goes_to_a_closure_after_a_consonant(before, gain):
    def lead_of_the_closure(bonuses):
        scores = heard(f"eh {before} tcl")
        scores[-6:, PHONES.index(before)] = -1
        decoder = Decoder(replace(SETTINGS, bonuses=bonuses), parse_rules("R: tcl -> ∅", "deletion"))
        lexicon = {"x": (("eh1", before.replace("iy", "iy0"), "tcl"),)}
        (token,) = decoder.decode(scores, ["x"], lexicon, 0, 0.18).tokens
        return -next(c.score for c in token.candidates if "tcl" not in c.phones)

    assert lead_of_the_closure({"cluster": 0.5}) - lead_of_the_closure({}) == pytest.approx(gain)


@pytest.mark.parametrize(
    ("rules", "said", "expected"),
    [
        ("R: ah0 -> ax", "ix", "s ax"),
        ("R: ah0 -> ix", "ax", "s ix"),
        ("R: ah0 -> ax\nS: ah0 -> ix", "ix", "s ix"),
        ("R: ah0 -> ax\nS: ah0 -> ix", "ax", "s ax"),
    ],
)
def test_a_schwa_stands_for_the_other_unless_the_rules_offer_both(rules, said, expected):
    scores = heard(f"s {said}")
    scores[6:, PHONES.index("ah")] = -3
    decoder = Decoder(SETTINGS, parse_rules(rules, "reduction"))
    (token,) = decoder.decode(scores, ["x"], {"x": (("s", "ah0"),)}, 0, 0.12).tokens
    assert token.candidates[0].phones == expected
    assert all(rival.score < -1 for rival in token.candidates[1:])


@pytest.mark.parametrize(
    ("rules", "base", "said", "expected"),
    [
        ("HD: hh -> ∅", "s hh iy1", "s hv iy", "s hh iy"),
        ("HD: hh -> ∅\nVH: hh -> hv", "s hh iy1", "s hv iy", "s hv iy"),
        ("SL: ah0 n -> en", "s ah0 n", "s em", "s en"),
        ("SL: ah0 m -> em", "s ah0 m", "s en", "s em"),
        ("RD: er1 -> ah", "s er1", "s eh", "s ah"),
        ("RD: er1 -> ah\nF: er1 -> eh", "s er1", "s eh", "s eh"),
    ],
)
def test_a_phone_that_no_variant_has_counts_for_its_twin(rules, base, said, expected):
    scores = heard(said)
    scores[6:12, [PHONES.index(phone) for phone in ("iy", "ah", "er", "m", "n")]] = -3
    decoder = Decoder(SETTINGS, parse_rules(rules, "twins"))
    (token,) = decoder.decode(scores, ["x"], {"x": (tuple(base.split()),)}, 0, len(scores) / 100).tokens
    assert token.candidates[0].phones == expected
    assert all(rival.score < -1 for rival in token.candidates[1:])


def test_ah_stands_for_no_other_vowel_against_a_schwa():
    scores = heard("s eh")
    scores[6:, [PHONES.index("ah"), PHONES.index("ax")]] = -4, -3
    decoder = Decoder(SETTINGS, parse_rules("R: ah0 -> ax", "reduction"))
    (token,) = decoder.decode(scores, ["x"], {"x": (("s", "ah0"),)}, 0, 0.12).tokens
    assert token.candidates[0].phones == "s ax"


def test_a_short_phone_counts_as_much_as_a_long_one():
    def best(**weights):
        # A clear 20 ms of r, and then a long vowel that leans a little to axr.
        scores = np.vstack([heard("r")[:2], heard("er er er er er er")])
        scores[2:, [PHONES.index("er"), PHONES.index("axr")]] = np.log([0.4, 0.6])
        scores[3:, -1], scores[:2, PHONES.index("w")] = -4, -3
        lexicon = {"x": (("r", "er1"), ("w", "axr"))}
        decoder = Decoder(replace(SETTINGS, **weights), parse_rules("R: z -> s", "none"))
        return decoder.decode(scores, ["x"], lexicon, 0, 0.38).tokens[0].candidates[0].phones

    assert best(frame_weight=1, phone_weight=0) == "w axr"
    assert best(frame_weight=0.5, phone_weight=0.5) == "r er"


@pytest.mark.parametrize(("frames", "expected"), [(4, "s ix"), (14, "s ih")])
def test_of_two_phones_that_sound_alike_the_one_of_the_usual_duration_wins(frames, expected):
    full, reduced = PHONES.index("ih"), PHONES.index("ix")
    scores = np.vstack([heard("s"), heard("ih ih ih")[:frames]])
    scores[6:, [full, reduced]] = np.log(0.5)
    durations = np.array(SETTINGS.durations)
    durations[[full, reduced]] = 10, 5
    settings = replace(SETTINGS, durations=tuple(durations), frame_weight=0, duration_weight=1)
    decoder = Decoder(settings, parse_rules("R: ih -> ix", "reduction"))
    (token,) = decoder.decode(scores, ["x"], {"x": (("s", "ih0"),)}, 0, len(scores) / 100).tokens
    best, rival = token.candidates
    assert (best.phones, rival.score < -1) == (expected, True)


def test_scores_are_the_same_when_every_frame_is_less_clear():
    def scores(unclear):
        frames = heard("g eh tcl t")
        frames[-6:, PHONES.index("tcl")] = -1
        frames[:, :-1] += unclear
        decoder = Decoder(replace(SETTINGS, frame_weight=0, phone_weight=0.2), builtin_rules("english"))
        (token,) = decoder.decode(frames, ["get"], LEXICON, 0, 0.24).tokens
        return {candidate.phones: candidate.score for candidate in token.candidates}

    assert scores(-1)["g eh tcl"] == pytest.approx(scores(0)["g eh tcl"], abs=0.02)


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
