import json

import pytest
from textgrids import eaf, textgrid, tiers_of

from lenite.ingest.transcripts.formats import read_transcript

ANN = [(0, 2, "Where did you grow up?"), (4.5, 6.5, "Did you like it there?")]
BOB = [(2, 4.5, "Just outside the city, by the river."), (6.5, 8, "Most of the time.")]


def as_export(tiers):
    return "".join(
        f"{name}\t\t{a}\t{b}\t{b - a}\t{text}\n" for name, rows in tiers.items() for a, b, text in rows
    )


WRITERS = {"TextGrid": textgrid, "eaf": eaf, "txt": as_export}


def read(folder, extension, content):
    (folder / f"talk.{extension}").write_text(content, encoding="utf-8")
    return read_transcript(folder / f"talk.{extension}")


def sizes(transcript):
    words = {}
    for turn in transcript.turns:
        words[turn.speaker] = words.get(turn.speaker, 0) + len(turn.words)
    return words


@pytest.mark.parametrize("extension", WRITERS)
@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("target word", [(3, 3.4, "city")]),
        ("word", [(3, 3.4, "city"), (6.5, 7, "most")]),
        ("Bob - words", [(3, 3.4, "city")]),
        ("words of interest", [(3, 3.4, "city")]),
        ("TD", [(2, 2.4, "0"), (6.5, 7, "1")]),
        ("flap", [(3, 3.4, "yes"), (2.4, 2.9, "no")]),
        ("ing", [(2, 2.4, "deleted"), (6.5, 7, "retained")]),
        ("marked", [(2.4, 3.4, "outside the city")]),
        ("xds@Ann", [(a, b, "A") for a, b, _ in ANN]),
        ("vcm@Bob", [(a, b, "C") for a, b, _ in BOB]),
        ("Ann_act", [(a, b, "open question") for a, b, _ in ANN]),
        ("genre", [(0, 8, "casual")]),
        ("phase", [(0, 4.5, "warm up"), (4.5, 8, "reading passage")]),
        ("sentence type", [(a, b, "question") for a, b, _ in ANN]),
        ("speaker", sorted([(a, b, "Ann") for a, b, _ in ANN] + [(a, b, "Bob") for a, b, _ in BOB])),
    ],
)
def test_a_tier_about_the_speech_is_reported_and_not_aligned(tmp_path, extension, first, name, rows):
    tiers = {name: rows, "Ann": ANN, "Bob": BOB} if first else {"Ann": ANN, "Bob": BOB, name: rows}
    transcript = read(tmp_path, extension, WRITERS[extension](tiers))
    assert (sizes(transcript), transcript.unused) == ({"Ann": 10, "Bob": 11}, (f'the tier "{name}"',))


@pytest.mark.parametrize("extension", WRITERS)
@pytest.mark.parametrize(
    "rows",
    [
        [(3, 3.4, "mhm"), (7, 7.3, "yeah")],
        [(8, 9, "Leeds.")],
        [(3, 4, "I know that place.")],
        [(8, 9, "the city")],
    ],
)
def test_someone_who_says_little_is_still_a_speaker(tmp_path, extension, rows):
    transcript = read(tmp_path, extension, WRITERS[extension]({"Ann": ANN, "Bob": BOB, "Cy": rows}))
    assert (set(sizes(transcript)), transcript.unused) == ({"Ann", "Bob", "Cy"}, ())


def test_a_translation_below_the_speech_is_not_aligned(tmp_path):
    french = sorted((a, b, "et puis la suite de tout cela") for a, b, _ in ANN + BOB)
    transcript = read(tmp_path, "TextGrid", textgrid({"Ann": ANN, "Bob": BOB, "French": french}))
    assert (sizes(transcript), transcript.unused) == ({"Ann": 10, "Bob": 11}, ('the tier "French"',))


def test_a_tier_of_names_says_who_speaks_in_a_tier_of_text(tmp_path):
    names = sorted([(a, b, "Ann") for a, b, _ in ANN] + [(a, b, "Bob") for a, b, _ in BOB])
    transcript = read(tmp_path, "TextGrid", textgrid({"speaker": names, "text": sorted(ANN + BOB)}))
    assert (sizes(transcript), transcript.unused) == ({"Ann": 10, "Bob": 11}, ())


def test_labels_within_one_tier_say_who_speaks(tmp_path):
    rows = sorted([(a, b, f"Ann: {t}") for a, b, t in ANN] + [(a, b, f"Bob: {t}") for a, b, t in BOB])
    for name in ("text", "interview"):
        assert sizes(read(tmp_path, "TextGrid", textgrid({name: rows}))) == {"Ann": 10, "Bob": 11}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("speaker", {"tier 1": 10, "tier 2": 11}),
        ("text", {"tier 1": 10, "tier 2": 11}),
        ("", {"tier 1": 10, "tier 2": 11}),
        ("Ann", {"Ann": 21}),
    ],
)
def test_tiers_of_one_name_are_all_read(tmp_path, name, expected):
    grid = textgrid({"@1": ANN, "@2": BOB}).replace("@1", name).replace("@2", name)
    assert sizes(read(tmp_path, "TextGrid", grid)) == expected


def test_one_speakers_alignment_does_not_hide_anothers_turns(tmp_path):
    grid = textgrid(tiers_of("so: s ow | then: dh eh n", "Ann") | {"Bob": BOB})
    assert sizes(read(tmp_path, "TextGrid", grid)) == {"Ann": 2, "Bob": 11}


def test_the_json_of_montreal_forced_aligner_is_a_transcript_too(tmp_path):
    tiers = {name: {"type": "interval", "entries": rows} for name, rows in tiers_of("so: s ow").items()}
    assert sizes(read(tmp_path, "json", json.dumps({"start": 0, "end": 1, "tiers": tiers}))) == {"": 1}


@pytest.mark.parametrize(
    ("sound", "video", "start"), [(' TIME_ORIGIN="5000"', "", 5), ("", ' TIME_ORIGIN="700"', 0)]
)
def test_elans_times_count_from_the_origin_of_the_sound(tmp_path, sound, video, start):
    header = (
        f'<HEADER><MEDIA_DESCRIPTOR MEDIA_URL="file:///film.mp4" MIME_TYPE="video/mp4"{video}/>'
        f'<MEDIA_DESCRIPTOR MEDIA_URL="file:///talk.wav" MIME_TYPE="audio/x-wav"{sound}/></HEADER><TIME_ORDER>'
    )
    turns = read(tmp_path, "eaf", eaf({"Ann": ANN}).replace("<TIME_ORDER>", header)).turns
    assert [(turn.start, turn.end) for turn in turns] == [(start + a, start + b) for a, b, _ in ANN]


def test_an_annotation_with_no_times_costs_only_itself(tmp_path):
    transcript = read(tmp_path, "eaf", eaf({"Ann": ANN, "Bob": BOB}).replace(' TIME_VALUE="8000"', ""))
    assert sizes(transcript) == {"Ann": 10, "Bob": 7}
    assert ['"Most of the time." with no times' in problem.reason for problem in transcript.problems] == [
        True
    ]
