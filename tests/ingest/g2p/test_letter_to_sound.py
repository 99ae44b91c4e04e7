import pytest

from lenite.ingest.g2p.letter_alignment import align_letters
from lenite.ingest.g2p.letter_to_sound import LetterToSound, shipped_model
from lenite.ingest.g2p.model_recipe import split_cmudict, train, word_accuracy


@pytest.fixture(scope="module")
def split():
    return split_cmudict()


def every(step, lexicon):
    return dict(list(lexicon.items())[::step])


def test_the_shipped_model_gets_most_held_out_words_right(split):
    ignoring_stress, with_stress = word_accuracy(shipped_model(), every(8, split[1]))
    assert ignoring_stress > 0.70
    assert with_stress > 0.64


def test_a_guess_has_one_primary_stress(split):
    guesses = [" ".join(shipped_model().guess(word)) for word in every(30, split[1])]
    assert sum(guess.count("1") == 1 for guess in guesses) > 0.97 * len(guesses)


def test_training_on_a_few_words_generalises(split, tmp_path):
    train(every(20, split[0]), tmp_path / "small.npz")
    assert word_accuracy(LetterToSound(tmp_path / "small.npz"), every(20, split[1]))[0] > 0.35


def test_letters_are_aligned_with_their_own_phones(split):
    entries = [(word, forms[0]) for word, forms in every(60, split[0]).items()]
    assert ["b b", "o aa1", "x k s"] in align_letters([*entries, ("box", ("b", "aa1", "k", "s"))])
