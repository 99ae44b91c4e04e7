"""Speech is simulated by the rule engine itself, from a set that has rules which the study's set lacks."""

import math
import random

import pytest
from builders import build_study, recording, said
from click.testing import CliRunner

from lenite import LeniteError, Study
from lenite.analysis.discovery.discoveries import latest_discoveries
from lenite.cli import main
from lenite.ingest.dictionaries import cmudict
from lenite.rules import VOWELS, Context, expand, parse_rules
from lenite.rules.phones import CLOSURES, CONSONANTS

KNOWN = "include tajchman1995"
WORDS = """about after again always another because before better big bread brother called change children city
could dogs does down early enough even every father few five food give good great have head help his house in
island job keep knows large leave little live long love made many mother move music name nothing of often old
open other over people place please put river said same seven small some sound these thing think those three
time under until very was water week with words year young zero zone"""
LEXICON = {word: [" ".join(forms[0])] for word, forms in cmudict(WORDS.split()).entries.items()}


def simulated(folder, planted, *, rates=lambda speaker: 0.5, noise=0.0, seed=0, speakers=10, words=200):
    """A study under KNOWN of transcribed speech, in which the `planted` rules apply at each speaker's rate."""
    draw, truth = random.Random(seed), parse_rules(f"{KNOWN}\n{planted}", "truth")

    def spoken(speaker, word, before, after):
        def probability(tag):
            rate = rates(speaker) if tag.rule.startswith("X") else 0.8
            return rate if tag.applied else 1 - rate

        options = expand(word, tuple(LEXICON[word][0].split()), truth, Context(before, after))
        weights = [math.prod(map(probability, option.tags)) for option in options]
        phones = [new for phone in draw.choices(options, weights)[0].surface for new in slipped(phone)]
        return said(word, " ".join(phones or ["ax"]), before=before, after=after)

    def slipped(phone):
        if draw.random() >= noise or phone in CLOSURES:
            return [phone]
        alike = draw.choice(VOWELS if phone in VOWELS else CONSONANTS)
        return draw.choice([[], [alike], [phone, draw.choice(VOWELS + CONSONANTS)]])

    recordings = []
    for speaker in range(speakers):
        for number in range(words // 10):
            text = draw.choices(sorted(LEXICON), k=10)
            forms = [[""], *(LEXICON[word][0].split() for word in text), [""]]
            tokens = [spoken(speaker, word, forms[at][-1], forms[at + 2][0]) for at, word in enumerate(text)]
            recordings.append(recording(f"{speaker}/{number}", f"s{speaker}", tokens))
    sheet = {f"s{n}": {"team": "ab"[n % 2], "badge": f"b{n}"} for n in range(speakers)}
    study = build_study(folder, recordings, lexicon=LEXICON, rules=KNOWN, speakers=sheet)
    with study._writing() as db:
        db.execute('UPDATE alignment_run SET rule_set_id = NULL, settings = \'{"style": "TIMIT"}\'')
    return study


def test_planted_rules_are_found_with_their_contexts_and_then_explain_their_changes(tmp_path):
    planted = ["[v z] -> [f s] / _ #", "∅ -> q / # _ V", "[eh ih]12 -> iy / _ [+voice]"]
    lines = "\n".join(f"X{number}: {rule}" for number, rule in enumerate(planted))
    study = simulated(tmp_path, lines, noise=0.02, words=300)
    found = study.discover()
    assert sorted(notation.partition(": ")[2] for notation in found["notation"]) == sorted(planted)
    assert found["rate"].to_list() == pytest.approx([0.5] * 3, abs=0.1)
    (tmp_path / "more.rules").write_text("\n".join([KNOWN, *found["notation"]]))
    rates = study.estimate(rules=tmp_path / "more.rules").tail(3)
    assert rates["probability"].to_list() == pytest.approx(found["rate"].to_list(), abs=0.05)
    assert rates["sites"].to_list() == pytest.approx(found["sites"].to_list(), rel=0.1)
    assert study.discover().is_empty()


def test_pure_noise_yields_no_rule(tmp_path):
    assert simulated(tmp_path, "", noise=0.2, words=400).discover().is_empty()


def test_one_speakers_habit_is_no_rule(tmp_path):
    assert simulated(tmp_path, "X: z -> s", rates=lambda speaker: float(speaker == 0)).discover().is_empty()


def test_by_finds_what_marks_a_group_and_the_study_keeps_it(tmp_path):
    study = simulated(tmp_path, "X: [th dh] -> [f v]", rates=lambda speaker: 0.7 if speaker % 2 else 0.05)
    result = CliRunner().invoke(main, ["discover", "--by", "team", "--db", str(study.path)])
    assert result.stdout.startswith("// team = b: ")
    assert parse_rules(result.stdout, "pasted").rules[0].notation == "[dh th] -> [v f]"
    study.discover()
    study.discover()
    with study._reading() as db:
        kept = latest_discoveries(db)
    assert kept.select("attribute", "value", "is_current").rows() == [(None, None, True), ("team", "b", True)]
    with pytest.raises(LeniteError, match="No value of badge has 3 speakers"):
        study.discover(by="badge")
    with pytest.raises(LeniteError, match="does not divide the speakers"):
        study.discover(by="word")


def test_speakers_who_merely_differ_do_not_mark_their_group(tmp_path):
    rates = [0.9, 0.1, 0.8, 0.2, 0.1, 0.9, 0.9, 0.1, 0.7, 0.3]
    assert simulated(tmp_path, "X: z -> s", rates=rates.__getitem__).discover(by="team").is_empty()


@pytest.mark.parametrize("rules", ["tajchman1995 without FL1 FL2", "english without FL1 FL2 FL3 FL4"])
def test_flapping_is_rediscovered_in_timit(data, tmp_path, rules):
    (tmp_path / "less.rules").write_text(f"include {rules}\n")
    study = Study(tmp_path / "study.duckdb")
    study.ingest(data / "timit", rules=tmp_path / "less.rules")
    found = study.discover()
    assert any("[dcl tcl] [d t] -> dx / " in notation for notation in found["notation"].head(5))
    (tmp_path / "more.rules").write_text("\n".join([f"include {rules}", *found["notation"]]))
    rates = study.estimate(rules=tmp_path / "more.rules").join(found, on="rule")
    assert len(rates) == len(found)
    assert (rates["probability"] > 0.05).all()
