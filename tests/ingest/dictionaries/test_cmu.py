import pytest

from lenite.ingest.dictionaries import cmudict, read_dictionary
from lenite.ingest.dictionaries.cmu import cmudict_path
from lenite.ingest.dictionaries.cmu_table import cmudict_table


@pytest.fixture(scope="module")
def everything():
    return cmudict().entries


def test_variants_are_merged_and_comments_dropped():
    assert cmudict(["read", "aalborg", "zzyzzx", "", "read(2)"]).entries == {
        "aalborg": (("ao1", "l", "b", "ao0", "r", "g"), ("aa1", "l", "b", "ao0", "r", "g")),
        "read": (("r", "eh1", "d"), ("r", "iy1", "d")),
    }


@pytest.mark.parametrize("size", [15, 500])
def test_some_words_have_the_forms_that_they_have_in_the_whole(everything, size):
    words = list(everything)
    some = [words[0], words[-1], "a", "the", *words[:: len(words) // size]]
    assert cmudict(some).entries == {word: everything[word] for word in some}


def test_the_general_reader_agrees_but_for_dropped_gs(everything):
    general = read_dictionary(cmudict_path()).entries
    assert {word: forms for word, forms in general.items() if not word.endswith("in'")} == everything


def test_the_table_has_the_same_entries_in_the_same_order(everything):
    entries = [(word, " ".join(form)) for word, forms in everything.items() for form in forms]
    assert cmudict_table().rows() == entries
