import pytest
from textgrids import write_files

from lenite.ingest.corpora import read_corpus
from lenite.ingest.corpora.kaldi_commands import source_of


@pytest.mark.parametrize(
    ("command", "source"),
    [
        ("/opt/kaldi/tools/sph2pipe -f wav -p -c 2 a.sph |", ("a.sph", 1)),
        ("sph2pipe -f wav wsj/a.wv1 |", ("wsj/a.wv1", None)),
        ("sph2pipe -f wav -c 2 a.sph | sox -t wav - -c 1 -r 16000 -t wav - |", ("a.sph", 1)),
        ("sph2pipe -f wav a.sph | sox - -c 1 -t wav - |", ("a.sph", None)),
        ("sph2pipe -f wav -c 2 a.sph | sox - -t wav - remix 1 |", ("a.sph", 1)),
        ("flac -c -d -s 'my talks/a.flac' |", ("my talks/a.flac", None)),
        ("sox a.mp3 -t wav -r 16k -b 16 -e signed-integer - remix 2 gain -3|", ("a.mp3", 1)),
        ("ffmpeg -v 8 -i a.m4a -f wav -acodec pcm_s16le -ar 16000 -ac 1 - 2>/dev/null |", ("a.m4a", None)),
        ("ffmpeg -i a.mp4 -af 'pan=mono|c0=c1' -f wav pipe:1 |", ("a.mp4", 1)),
    ],
)
def test_a_command_that_only_converts_stands_for_its_file_and_channel(command, source):
    assert source_of(command) == source


@pytest.mark.parametrize(
    "command",
    [
        "sph2pipe -f wav -t 10:20 a.sph |",
        "sph2pipe -f wav -s 800:9000 a.sph |",
        "flac -cds --skip=16000 a.flac |",
        "flac -c -d --until 0:30 a.flac |",
        "sox a.wav -t wav - pad 1 0 |",
        "sox a.wav -t wav - rate 16k speed 0.9 |",
        "sox a.wav -t wav - silence 1 0.1 1% |",
        "sox -r 8000 a.wav -t wav - |",
        "sox a.wav b.wav -t wav - |",
        "sox a.wav a.wav -t wav - |",
        "sox a.wav -t raw - | sox -t raw -r 8000 -b 16 -e signed - -t wav - |",
        "ffmpeg -i a.wav -af atempo=1.1 -f wav - |",
        "ffmpeg -ss 5 -i a.wav -f wav - |",
        "ffmpeg -f s16le -ar 8000 -i a.wav -f wav - |",
        "mpg123 -k 100 -w - a.mp3 |",
        "cat a.wav | wav-reverberate --shift-output=true - - |",
        "cat a.wav; sleep 1 |",
        "cat 'a.wav |",
        "|",
    ],
)
def test_any_other_is_refused(command):
    assert source_of(command) is None


def test_segments_give_channels_and_open_ends_and_a_bad_one_costs_only_itself(tmp_path):
    files = {
        "a.wav": "",
        "wav.scp": "call a.wav\n",
        "segments": "u1 call 0 2 0\nu2 call 0 2.5 1\nu3 call 3 -1.0\nu4 call 5 4\nu5 call 6 7 B\n",
        "text": "".join(f"u{number} WORD\n" for number in range(1, 6)),
    }
    corpus = read_corpus(write_files(tmp_path, files))
    (recording,) = corpus.recordings
    assert [turn[3:6] for turn in recording.utterances] == [(0, 2, 0), (0, 2.5, 1), (3, None, None)]
    assert [(problem.path[-8:], problem.line) for problem in corpus.problems] == [
        ("segments", 4),
        ("segments", 5),
    ]
