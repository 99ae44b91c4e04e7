import random
import re
import shutil
import subprocess

import pytest

from lenite.analysis.evaluation.word_errors import error_rate, matched_pairs, rate_difference, word_errors


def scored(references, hypotheses):
    return [word_errors(r.split(), h.split()) for r, h in zip(references, hypotheses, strict=True)]


def systems(seed):
    """Errors are a word apart or more, so that every aligner finds the same ones."""
    chance = random.Random(seed)
    references = [[f"w{place}" for place in range(chance.randint(1, 25))] for _ in range(40)]

    def garbled(words, rate):
        said, calm = [], 2
        for word in words:
            wrong = calm >= 2 and chance.random() < rate
            said += chance.choice([["x"], [], [word, "y"], [word, "y", "y"]]) if wrong else [word]
            calm = 0 if wrong else calm + 1
        return " ".join(said)

    return [list(map(" ".join, references)), *([garbled(r, rate) for r in references] for rate in (0.3, 0.2))]


def test_errors_are_counted_by_kind():
    assert word_errors(["did", "you", "eat", "your", "butter"], ["you", "ate", "your", "butter", "up"])[
        :4
    ] == (
        5,
        1,
        1,
        1,
    )
    assert word_errors(["yes"], [])[:4] == (1, 0, 1, 0)
    assert word_errors([], ["yes"])[:4] == (0, 0, 0, 1)


def test_the_interval_is_over_speakers():
    errors = scored(["a b c d"] * 40, ["a b c d"] * 20 + ["a b x x"] * 20)
    alike, apart = (error_rate(errors, names) for names in (list("abcd" * 10), sorted("abcd" * 10)))
    assert alike.value == apart.value == 0.25
    assert apart.high == pytest.approx(0.25 + 3.182 * 0.25 / 3**0.5, abs=1e-3)
    assert 0.1 < alike.low < 0.25 < alike.high < 0.4
    assert error_rate(errors, ["a"] * 40) == (0.25, None, None)
    assert rate_difference(scored(["a b c d"] * 40, ["a b c d"] * 40), errors, ["a"] * 40).value == -0.25


def test_two_right_words_part_segments():
    references = ["a b c d e f g", "a b c d"]
    first, second = (
        scored(references, ["x b x d e x g", "a b c d"]),
        scored(references, ["a b c d e x g", "a b c"]),
    )
    assert matched_pairs(first, second) == pytest.approx((3, 0.378, 0.705), abs=1e-3)  # of 2, 0 and -1
    assert matched_pairs(first, first) == (2, 0, 1)


@pytest.mark.parametrize(("seed", "segments", "z"), [(1, 112, 1.705), (2, 104, 2.713), (3, 136, 2.514)])
def test_the_test_gives_what_sc_stats_gave(seed, segments, z):
    references, *hypotheses = systems(seed)
    found = matched_pairs(*(scored(references, own) for own in hypotheses))
    assert found[:2] == pytest.approx((segments, z), abs=1e-3)


@pytest.mark.skipif(not shutil.which("sctk"), reason="needs NIST's SCTK, which is Debian's sctk")
@pytest.mark.parametrize("seed", range(1, 11))
def test_the_test_agrees_with_sc_stats(seed, tmp_path):
    references, *hypotheses = texts = systems(seed)
    for name, lines in zip(("ref", "first", "second"), texts, strict=True):
        (tmp_path / name).write_text("".join(f"{line} (ann_{n:02})\n" for n, line in enumerate(lines)))

    def sctk(arguments, text=None):
        command = ["sctk", *arguments.split()]
        return subprocess.run(
            command, cwd=tmp_path, input=text, capture_output=True, text=True, check=True
        ).stdout

    aligned = "".join(
        sctk(f"sclite -r ref -h {name} -i rm -f 0 -o sgml stdout") for name in ("first", "second")
    )
    report = sctk("sc_stats -p -t mapsswe -v -n -", aligned)
    segments, z = re.search(r"# segs: (\d+).*Z Stat: (-?[\d.]+)", report).groups()
    found = matched_pairs(*(scored(references, own) for own in hypotheses))
    assert found[:2] == pytest.approx((int(segments), float(z)), abs=1e-3)
