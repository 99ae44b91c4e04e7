import gzip
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lenite import LeniteError
from lenite.ingest.language_models.kneser_ney import kneser_ney
from lenite.ingest.language_models.language_model import read_language_model, vocabulary

ARPA = """made by hand

\\data\\
ngram 1=5
ngram 2=2

\\1-grams:
-99\t<s>\t-0.5
-1\t</s>
-2\t<UNK>
-0.5\tDID\t-0.25
-0.75\tYOU

\\2-grams:
-0.125\t<s> DID
-0.25\tDID YOU

\\end\\
"""
SENTENCE = ("did", "you", "eat", "all", "of", "your", "butter")


@pytest.fixture
def read(tmp_path):
    def read(content, tested=(), name="lm"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_language_model(tmp_path / name, tested)

    return read


def probability(ngrams, gram):
    if gram in ngrams:
        return math.exp(ngrams[gram][0])
    return math.exp(ngrams.get(gram[:-1], (0, 0))[1]) * probability(ngrams, gram[1:])


@given(
    st.lists(st.lists(st.sampled_from("abcde"), min_size=1, max_size=8), min_size=1, max_size=20),
    st.integers(8, 99),
)
def test_every_history_has_probabilities_that_sum_to_one_however_the_model_is_pruned(sentences, most):
    ngrams, _ = kneser_ney(sentences, most)
    assert len(ngrams) <= most
    for history in [(), *(gram for gram in ngrams if len(gram) < 3)]:
        assert history[:-1] in ngrams or len(history) < 2
        assert sum(
            probability(ngrams, (*history, word)) for word in (*vocabulary(ngrams), "</s>")
        ) == pytest.approx(1)


def test_a_word_that_follows_only_one_other_is_unlikely_elsewhere():
    ngrams, _ = kneser_ney([["san", "francisco"]] * 9 + [[colour, "glasses"] for colour in "abc"], 99)
    assert ngrams["glasses",][0] > ngrams["francisco",][0]


def test_arpa_gives_natural_logarithms_of_words_as_transcripts_spell_them(read):
    ngrams = read(ARPA)
    assert vocabulary(ngrams) == ["did", "you"]
    assert probability(ngrams, ("did", "you")) == pytest.approx(10**-0.25)
    assert probability(ngrams, ("did", "did")) == pytest.approx(10**-0.75)


@pytest.mark.parametrize("text", [ARPA, "Did you eat?\n\nYou did [laugh].\n"])
def test_a_file_may_be_gzipped_or_saved_by_windows(read, text):
    saved = [
        gzip.compress(text.encode()),
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\t", " "),
    ]
    assert [read(content) for content in saved] == [read(text)] * 3


def test_the_names_of_kaldis_lines_are_not_words(read):
    assert read("ann-01 did you\nann-02 you did") == read("did you\nyou did")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ARPA.replace("-0.75", "-0,75"), "lm:12: should hold"),
        (ARPA.replace("-0.75", "0.75"), "lm:12: should hold"),
        (ARPA.replace("-0.75", "nan"), "lm:12: should hold"),
        (ARPA.replace("DID YOU", "DID"), "lm:16: should hold"),
        (ARPA[: ARPA.index("-0.25\tDID")], "1 of the 2 2-grams.*cut short"),
        (ARPA.replace("2=2", "2=1"), "lm:16: has more 2-grams"),
        (ARPA.replace("ngram 2=2", ""), 'no line "ngram 2="'),
        (ARPA.replace("2=2", "2=2000000"), "2,000,005 n-grams, and the limit is"),
        (ARPA.replace("1=5", "1=200000"), "200,000 words, and the limit is"),
        (gzip.compress(ARPA.encode())[:-20], "damaged or cut short"),
        (b"mmap lm http", "binary language model"),
        ("[laugh]\n", "has no words"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_faulty_model_is_refused_with_the_cause(read, content, message):
    with pytest.raises(LeniteError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("Well! Did you eat all\nof your butter?", True),
        ("yes\ndid you eat all of it", False),
    ],
)
def test_a_text_that_holds_a_test_sentence_is_warned_of(read, caplog, text, warned):
    read(text, [SENTENCE, ("yes",)])
    assert ("contains 1 of the 2 test sentences" in caplog.text) == warned
