import polars as pl

from lenite.analysis.evaluation.boundaries import paired_phones
from lenite.analysis.evaluation.pairs import Word, namesakes, pair, pair_words
from lenite.analysis.evaluation.sides import Named
from lenite.rules.phones import ENGLISH

COLUMNS = ["recording_id", "token_id", "word", "start_time", "end_time"]


def side(folder, spoken):
    """`spoken` maps each recording's name to its text and the time of its first word."""
    named, rows = [], []
    for number, (name, (text, start)) in enumerate(spoken.items()):
        named.append(Named(number, name, folder, f"{folder}/{name}.TextGrid"))
        for place, word in enumerate(text.split()):
            rows.append((number, len(rows), word, start + 0.3 * place, start + 0.3 * (place + 1)))
    return named, pl.DataFrame(rows, COLUMNS, orient="row")


def paired(gold, study, folder="/gold"):
    (theirs, gold_words), (ours, study_words) = side(folder, gold), side("/audio", study)
    found = pair(theirs, namesakes(theirs, ours), gold_words, study_words)
    names = {theirs[a].name: ours[b].name for a, b in found.recordings.items()}
    return names, " ".join(problem.reason for problem in found.problems), found.displaced


TWO_READINGS = {"ann/sa1": ("she had it", 0.1), "bob/sa1": ("she had it", 0.4)}


def test_names_pair_whatever_their_case_and_folders():
    assert paired({"test/BOB/SA1": ("she had it", 0.41)}, TWO_READINGS)[0] == {"test/BOB/SA1": "bob/sa1"}
    assert paired({"bob_sa1": ("she had it", 0.41)}, TWO_READINGS)[0] == {"bob_sa1": "bob/sa1"}
    assert paired({"sa1": ("she had it", 0.41)}, TWO_READINGS, "/gold/bob")[0] == {"sa1": "bob/sa1"}


def test_times_tell_namesakes_apart():
    assert paired({"sa1": ("she had it", 0.11)}, TWO_READINGS)[0] == {"sa1": "ann/sa1"}


def test_another_speakers_reading_of_the_sentence_is_not_paired():
    names, reasons, _ = paired({"cat/sa1": ("she had it", 0.25)}, TWO_READINGS)
    assert not names
    assert "other words or times" in reasons


def test_a_recording_that_was_aligned_badly_still_counts():
    names, _, displaced = paired({"bob/sa1": ("she had it", 3.0)}, TWO_READINGS)
    assert (names, displaced) == ({"bob/sa1": "bob/sa1"}, ["bob/sa1"])


def test_two_transcriptions_of_one_recording_are_not_counted_twice():
    gold = {"first/ann/sa1": ("she had it", 0.1), "second/ann/sa1": ("she had it", 0.11)}
    names, reasons, _ = paired(gold, TWO_READINGS)
    assert not names
    assert "one of several transcriptions" in reasons


def test_a_part_of_an_interview_pairs_with_the_words_at_its_times():
    ours = [Word(n, word, float(n)) for n, word in enumerate(["so", "going", "so", "going", "home"])]
    gold = [Word(10, "so", 2.1), Word(11, "um", 2.6), Word(12, "goin'", 3.1)]
    assert [(a.token_id, b.token_id) for a, b in pair_words(gold, ours)] == [(10, 2), (12, 3)]


def test_a_stop_begins_at_its_closure_and_a_lost_phone_has_no_onset():
    ours, gold = ("bcl", "b", "ah", "tcl", "t", "axr", "z"), ("b", "q", "ah", "dx", "axr")
    assert list(paired_phones(ours, gold, ENGLISH)) == [(0, 0), (2, 2), (3, 3), (5, 4)]
