import io

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from textgrids import eaf, textgrid, tiers_of, write_files

from lenite.ingest.alignments.bundles import find_bundles
from lenite.ingest.alignments.formats import load, read_alignment
from lenite.ingest.alignments.records import TierNames
from lenite.ingest.alphabets import load_alphabet
from lenite.ingest.corpora.folders import list_files
from lenite.ingest.tiers.records import INCOMPLETE
from lenite.schema.errors import InputError

CITY = "city: s ih dx iy | is: ih z"
TIERS = tiers_of(CITY)
PHONES = [(*phone, "city" if phone[0] < 0.5 else "is") for phone in TIERS["phones"]]
POSITIONS = ["S_B", "IH1_I", "DX_I", "IY0_E", "IH1_B", "Z_E"]


def lines(template, rows):
    return "".join(template(*row) + "\n" for row in rows)


def ctm(rows):
    return lines(lambda start, end, label: f"x 1 {start:.2f} {end - start:.2f} {label}", rows)


def relabelled(labels):
    return [(start, end, label) for (start, end, _), label in zip(TIERS["phones"], labels, strict=True)]


def timit(rows):
    return lines(lambda start, end, label: f"{round(16000 * start)} {round(16000 * end)} {label}", rows)


def buckeye(rows):
    return "signal x.sd\n#\n 0.1 122 <SIL>; S; S\n" + lines(
        lambda _, end, label: f" {end} 122 {label}; *", rows
    )


def parquet():
    buffer = io.BytesIO()
    pl.DataFrame(PHONES, ["start", "end", "phone", "word"], orient="row").write_parquet(buffer)
    return buffer.getvalue()


FORMATS = {
    "TextGrid": {"x.TextGrid": textgrid(TIERS)},
    "FAVE": {
        "x.textgrid": textgrid(
            {
                "phone": relabelled(["S", "IH1", "DX", "IY0", "IH1", "Z"]),
                "word": [(0, 0.1, "sp"), (0.1, 0.5, "CITY"), (0.5, 0.7, "IS(2)")],
            }
        )
    },
    "MAUS": {
        "x.TextGrid": textgrid(
            {
                "ORT-MAU": TIERS["words"],
                "KAN-MAU": TIERS["words"],
                "MAU": relabelled(["s", "I", "4", "i:", "I", "z"]),
            }
        )
    },
    "IPA": {"x.TextGrid": textgrid(TIERS | {"phones": relabelled("sɪɾiɪz")})},
    "ELAN": {"x.eaf": eaf(TIERS)},
    "TIMIT": {"x.PHN": timit([(0, 0.1, "h#"), *TIERS["phones"]]), "x.WRD": timit(TIERS["words"])},
    "Buckeye": {"x.phones": buckeye(TIERS["phones"]), "x.words": buckeye(TIERS["words"])},
    "CTM": {"phones.ctm": ctm(relabelled(POSITIONS)), "ali.ctm": ctm(TIERS["words"])},
    "CTM and text": {
        "a.ctm": ctm(relabelled("012345")),
        "text": "x CITY IS\n",
        "phones.txt": lines("{1} {0}".format, enumerate(POSITIONS)),
    },
    "MLF": {
        "all.mlf": '#!MLF!#\n"*/x.rec"\n'
        + lines(
            lambda a, b, phone, word: (
                f"{a * 1e7:.0f} {b * 1e7:.0f} k-{phone}+k -81.5 {word.upper() if a in (0.1, 0.5) else ''}"
            ),
            PHONES,
        )
        + "7000000 7000000 sp -0.1\n.\n"
    },
    "Partitur": {
        "x.par": "LHD: Partitur 1.3\nSAM: 1000\nLBD:\nORT: 0 city\nORT: 1 is\n"
        + lines(
            lambda a, _, label: f"MAU: {a * 1000:.0f} 99 {int(a >= 0.5)} {label}",
            relabelled(["s", "I", "4", "i", "I", "z"]),
        )
    },
    "phone table": {
        "x.csv": "My table\nBegin;End;Phone;Word\n" + lines("{};{};{};{}".format, PHONES).replace(".", ",")
    },
    "tier table": {
        "x.csv": "Begin,End,Label,Type\n"
        + "".join(lines(f"{{}},{{}},{{}},{name}".format, rows) for name, rows in TIERS.items())
    },
    "Parquet": {"x.parquet": parquet()},
}


def bundle_of(folder, files):
    (bundle,), problems = find_bundles(list_files(write_files(folder, files))[0])
    assert problems == []
    return bundle


def recording_of(folder, grid, **options):
    return read_alignment(bundle_of(folder, {"x.TextGrid": textgrid(grid)}), **options).parts[0].recording


def tokens_in(recording):
    return [token for alignment in recording.alignments for token in alignment.tokens]


def spelled(token):
    return " ".join(phone.label for phone in token.phones)


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_tokens(tmp_path, name):
    (part,) = read_alignment(bundle_of(tmp_path, FORMATS[name])).parts
    tokens = tokens_in(part.recording)
    assert part.recording.name == "x"
    assert [(t.word, spelled(t), t.before, t.after, t.counted) for t in tokens] == [
        ("city", "s ih dx iy", "", "ih", True),
        ("is", "ih z", "iy", "", True),
    ]
    times = [time for token in tokens for phone in token.phones for time in phone[:2]]
    assert times == pytest.approx([time for phone in TIERS["phones"] for time in phone[:2]])


@pytest.fixture(scope="module")
def bundles(tmp_path_factory):
    return [bundle_of(tmp_path_factory.mktemp("format"), files) for files in FORMATS.values()]


@given(
    place=st.floats(0, 1),
    size=st.integers(0, 9),
    new=st.sampled_from([b"", b"\n", b"nan", b"-", b'"', b" 1e999 ", b"\xff"]),
)
def test_damage_gives_sound_tokens_or_a_message(bundles, place, size, new):
    for bundle in bundles:
        contents = dict(load(bundle))
        role, content = next(iter(contents.items()))
        at = int(place * len(content.data))
        contents[role] = content._replace(data=content.data[:at] + new + content.data[at + size :])
        try:
            tokens = tokens_in(read_alignment(bundle, contents).parts[0].recording)
        except InputError as error:
            assert error.problem.path in bundle.paths.values()
        else:
            assert all(token.phones and -1e7 < token.start <= token.end < 1e7 for token in tokens)


@pytest.mark.parametrize("name", ["ELAN", "TIMIT", "Buckeye", "CTM", "MLF", "Parquet"])
def test_half_a_file_is_known_to_be_incomplete(tmp_path, name):
    path, content = next(iter(FORMATS[name].items()))
    with pytest.raises(InputError) as error:
        read_alignment(bundle_of(tmp_path, FORMATS[name] | {path: content[: len(content) // 2]}))
    assert error.value.problem.kind == INCOMPLETE


def test_pauses_noises_and_unknown_labels(tmp_path):
    speech = "it: ih t | : sil | is: ih z | {LG}: lg | silence: s ay l ax n s | odd: aa zz"
    recording = recording_of(tmp_path, tiers_of(speech))
    assert [(t.word, t.before, t.counted) for t in tokens_in(recording)] == [
        ("it", "", True), ("is", "", True), ("{lg}", "z", False), ("silence", "spn", True), ("odd", "s", False),
    ]  # fmt: skip
    assert "(zz)" in recording.problems[0].reason


def test_a_glottal_stop_or_epenthetic_silence_between_words_is_no_pause(tmp_path):
    tokens = tokens_in(recording_of(tmp_path, tiers_of("the: dh iy | : q | ice: ay s | : epi | may: m ey")))
    assert [(spelled(token), token.after) for token in tokens] == [
        ("dh iy", "q"),
        ("q ay s", "m"),
        ("m ey", ""),
    ]


def test_two_words_that_share_a_phone_each_keep_half_of_it(tmp_path):
    tiers = tiers_of("x: g ae s ow") | {"words": [(0.1, 0.4, "gas"), (0.3, 0.5, "so")]}
    gas, so = tokens_in(recording_of(tmp_path, tiers))
    assert (spelled(gas), spelled(so)) == ("g ae s", "s ow")
    assert [gas.end, gas.phones[-1].end, so.phones[0].start, so.start] == pytest.approx([0.35] * 4)


@pytest.mark.parametrize(
    ("alphabet", "labels", "phones", "edges"),
    [("mfa", "kʷ ɪ t", "k w ih t", [0.15, 0.2, 0.3, 0.4]), ("ipa", "ɹ a ɪ t", "r ay t", [0.2, 0.4, 0.5])],
)
def test_labels_are_split_and_joined_with_their_times(tmp_path, alphabet, labels, phones, edges):
    (token,) = tokens_in(
        recording_of(tmp_path, tiers_of(f"word: {labels}"), alphabet=load_alphabet(alphabet))
    )
    assert spelled(token) == phones
    assert [phone.end for phone in token.phones] == pytest.approx(edges)


def test_several_speakers_and_tiers_chosen_by_name(tmp_path):
    tiers = (
        tiers_of(CITY, "Ann B") | tiers_of("no: n ow", "Bob", start=0.3) | {"Bob - auto": [(0.3, 0.5, "m")]}
    )
    assert [each.utterance.speaker for each in recording_of(tmp_path, tiers).alignments] == ["Ann B", "Bob"]
    chosen = recording_of(tmp_path, tiers, tiers=TierNames("Bob - words", "Bob - auto"))
    assert [spelled(token) for token in tokens_in(chosen)] == ["m"]


@pytest.mark.parametrize(
    ("tiers", "cause"),
    [
        ({"words": TIERS["words"]}, "no tier of phones"),
        (TIERS | {"word": TIERS["words"]}, "two tiers of words"),
        (TIERS | {"phones_fixed": TIERS["phones"]}, '"phones_fixed" with no word tier'),
        (TIERS | {"phones": relabelled("жщюяфы")}, "not English phones"),
        (TIERS | {"words": TIERS["words"] * 2}, '"city" twice'),
        (TIERS | {"words": [(0.5, 0.1, "city")]}, "ends before it starts"),
        ({name: [(a * 1000, b * 1000, c) for a, b, c in rows] for name, rows in TIERS.items()}, "in seconds"),
        (tiers_of(" | ".join(["it: ih"] * 20)), "only vowels"),
    ],
)
def test_what_cannot_be_read_says_why(tmp_path, tiers, cause):
    with pytest.raises(InputError, match=cause):
        recording_of(tmp_path, tiers)


def test_elan_phones_with_no_times_share_their_word(tmp_path):
    part = '<ANNOTATION><REF_ANNOTATION ANNOTATION_ID="{}" ANNOTATION_REF="a0" {}><ANNOTATION_VALUE>{}</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION>'  # noqa: E501
    phones = part.format("p2", 'PREVIOUS_ANNOTATION="p1"', "t") + part.format("p1", "", "ih")
    document = eaf({"words": [(1, 2, "it")]}).replace(
        "<TIER", f'<TIER TIER_ID="phones" PARENT_REF="words">{phones}</TIER><TIER'
    )
    (token,) = tokens_in(read_alignment(bundle_of(tmp_path, {"x.eaf": document})).parts[0].recording)
    assert token.phones == ((1, 1.5, "ih"), (1.5, 2, "t"))


def test_elan_entities_are_refused(tmp_path):
    document = eaf(TIERS).replace("<ANNOTATION_DOC", '<!DOCTYPE x [<!ENTITY a "b">]><ANNOTATION_DOC', 1)
    with pytest.raises(InputError, match="entities"):
        read_alignment(bundle_of(tmp_path, {"x.eaf": document}))
