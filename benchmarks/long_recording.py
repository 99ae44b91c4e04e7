"""Memory and time for one long recording with an untimed transcript, against its sentences one by one.

    python benchmarks/long_recording.py $LENITE_DATA/librispeech --minutes 15 30 60

Each length is aligned in a process of its own. With --rough, every three minutes or so the sound has half a
minute of silence, of chords or of untranscribed speech, or the text has 100 words that nobody says.
"""

import argparse
import resource
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import soundfile
import torch
from speech import lexicon_for

from lenite.align.aligner import Aligner
from lenite.align.audio.sound_files import SAMPLE_RATE, read_audio
from lenite.ingest.corpora import read_corpus
from lenite.rules import builtin_rules
from lenite.schema.records import Recording, Utterance

CLOSE = 0.02  # seconds


def chords(seconds):
    pitches = 110 * 2 ** (np.random.default_rng(0).integers(0, 36, (2 * seconds, 3, 1)) / 12)
    times = np.arange(SAMPLE_RATE // 2) / SAMPLE_RATE
    notes = sum(np.sin(2 * np.pi * harmonic * pitches * times) / harmonic for harmonic in range(1, 6))
    return (0.03 * notes.sum(axis=1) * np.exp(-3 * times)).ravel()


def join(recordings, minutes, rough, path):
    """Write the long file. Returns its words, and the recordings in it with their starts."""
    spare = reversed(recordings)
    words, parts, troubles = [], [], 0
    with soundfile.SoundFile(path, "w", SAMPLE_RATE, 1) as sound:
        for recording in recordings:
            if sound.tell() >= minutes * 60 * SAMPLE_RATE:
                break
            if rough and sound.tell() > (troubles + 0.5) * 180 * SAMPLE_RATE:
                others = [next(spare) for _ in range(3)]
                if troubles % 4 == 0:
                    sound.write(np.concatenate([read_audio(other.audio) for other in others]))
                elif troubles % 4 == 1:
                    words += [word for other in others for word in other.utterances[0].words]
                elif troubles % 4 == 2:
                    sound.write(chords(30))
                else:
                    sound.write(np.random.default_rng(0).normal(0, 3e-4, 30 * SAMPLE_RATE))
                troubles += 1
            parts.append((recording, sound.tell() / SAMPLE_RATE))
            sound.write(read_audio(recording.audio))
            words += recording.utterances[0].words
    return tuple(words), parts


def aligner_for(model):
    torch.set_num_threads(1)
    return Aligner(model, builtin_rules("english"))


def measure(model, path, words, parts, lexicon):
    aligner = aligner_for(model)
    aligner.align(parts[0][0], lexicon)  # loads the compiled code
    began = time.process_time()
    whole = aligner.align(Recording("long", path, (Utterance("all", " ".join(words), words),)), lexicon)
    seconds = time.process_time() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)

    found = defaultdict(list)
    for token in (token for alignment in whole.alignments for token in alignment.tokens if token.counted):
        found[token.word].append(token)
    aligner, began, separate = aligner_for(model), time.process_time(), []
    for recording, start in parts:
        separate += [
            (t, start) for a in aligner.align(recording, lexicon).alignments for t in a.tokens if t.counted
        ]
    one_by_one = time.process_time() - began
    close = same = 0
    for token, start in separate:
        twin = min(found[token.word], key=lambda t: abs(t.start - start - token.start), default=None)
        if twin and max(abs(twin.start - start - token.start), abs(twin.end - start - token.end)) <= CLOSE:
            close += 1
            same += twin.candidates[0].phones == token.candidates[0].phones
    minutes = whole.duration / 60
    return (
        f"| {minutes:.0f} | {seconds:.1f} | {seconds / minutes:.2f} | {seconds / one_by_one:.2f} | {peak / 1e6:.0f} "
        f"| {len(whole.alignments)} | {close / len(separate):.1%} | {same / max(close, 1):.1%} "
        f"| {len(whole.problems)} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path, help="a folder of sentences with transcripts")
    parser.add_argument("--minutes", type=float, nargs="+", default=[5, 15])
    parser.add_argument("--rough", action="store_true")
    parser.add_argument("--model", default="default")
    options = parser.parse_args()
    recordings = read_corpus(options.corpus).recordings
    print(
        "| Minutes | CPU s | CPU s a minute | Time over sentences' | Peak MB | Utterances "
        "| Tokens within 20 ms | Of those, same best variant | Problems |\n" + "|---:" * 9 + "|"
    )
    for minutes in options.minutes:
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as process:
            path = Path(folder) / "long.wav"
            words, parts = join(recordings, minutes, options.rough, path)
            print(process.submit(measure, options.model, path, words, parts, lexicon_for(words)).result())


if __name__ == "__main__":
    main()
