"""Whatever the bulk reader takes, it must read as the careful one does."""

import random
from itertools import pairwise

from textgrids import textgrid, tiers_of

from lenite.ingest.alignments.bulk import read_in_bulk
from lenite.ingest.alignments.bundles import Bundle
from lenite.ingest.alignments.formats import read_alignment
from lenite.ingest.alignments.records import TierNames
from lenite.ingest.tiers.records import Content

SPEECH = "sil | Butter: B AH1 T ER0 | is: IH0 Z | sp | <unk>: spn | café: K AE0 F EY1 | a: AH0"
SLIPS = ['"', "\n", "", " ", "-", "9", "e", "=", ".", ",", "!", "Q", "x"]
LABELS = ["", "sil", "spn", "q", "epi", "ə", "T", "AH0", "B AH1", "zz", "tcl"]


def files_of(texts):
    for number, text in enumerate(texts):
        path = f"/corpus/{number}.TextGrid"
        yield (
            Bundle("TextGrid", str(number), {"main": path}),
            {"main": Content(path, text if isinstance(text, bytes) else text.encode())},
        )


def taken(texts):
    """Which of them the bulk reader took, once each is seen to be read alike by both."""
    files = list(files_of(texts))
    found = read_in_bulk(files, TierNames())
    for bundle, contents in files:
        if bundle.path in found:
            assert found[bundle.path] == read_alignment(bundle, contents), contents["main"].text()
    return [bundle.path in found for bundle, _ in files]


def test_an_aligners_usual_files_are_taken():
    plain = textgrid(tiers_of(SPEECH))
    phones_first = textgrid(dict(reversed(tiers_of(SPEECH, "ann").items())))
    stressless = textgrid(tiers_of("city: s ih t iy"))
    assert all(taken([plain, phones_first, stressless, plain.replace("\n", "\r\n"), plain.encode("utf-16")]))


def test_other_files_are_declined():
    plain = textgrid(tiers_of(SPEECH))
    others = [
        textgrid(tiers_of(SPEECH), short=True),
        textgrid(tiers_of(SPEECH, "ann") | tiers_of(SPEECH, "bob")),
        textgrid(tiers_of("city: s ɪ ɾ i")),
        textgrid(tiers_of("the: dh iy | q | end: eh n d")),
        textgrid(tiers_of("sil | sil")),
        plain[:-9],
        b"\0\1",
    ]
    assert taken([*others, plain]) == [False] * len(others) + [True]
    assert not any(taken(others))


def test_a_slip_of_the_keyboard_is_declined_or_read_alike():
    plain, chance = textgrid(tiers_of(SPEECH)), random.Random(0)
    places = [chance.randrange(len(plain)) for _ in range(1500)]
    found = taken([plain[:at] + chance.choice(SLIPS) + plain[at + chance.randrange(2) :] for at in places])
    assert 100 < sum(found) < 1000


def test_odd_times_and_labels_are_declined_or_read_alike():
    chance, texts = random.Random(0), []
    for _ in range(1000):
        tiers = tiers_of(SPEECH)
        for rows in chance.choices(list(tiers.values()), k=2):
            start, end, label = rows[at := chance.randrange(len(rows))]
            shift = chance.choice([0.001, 0.01, 0.05, 0.1, -0.001, -0.05, 30])
            changes = (
                [(start + shift, end, label)],
                [(start, end - shift, label)],
                [(start, end, chance.choice(LABELS))],
            )
            rows[at : at + 1] = chance.choice([*changes, []])
        texts.append(textgrid(tiers))
    assert 100 < sum(taken(texts)) < 900


def test_times_of_any_length_or_notation_are_read_exactly():
    chance = random.Random(0)
    times = sorted(round(chance.uniform(0, 3), digits) for digits in range(3, 20))
    phones = [(start, end, "T") for start, end in pairwise([1e-05, *times])]
    assert taken([textgrid({"words": [(1e-05, times[-1], "t")], "phones": phones})]) == [True]


def test_a_wrong_count_of_intervals_is_declined():
    plain = textgrid(tiers_of("city: s ih t iy"))
    wrong = [plain.replace("size = 4", f"size = {size}") for size in (3, 5, 999_999_999)]
    assert taken([*wrong, plain]) == [False, False, False, True]
