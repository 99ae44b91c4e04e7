"""An interview put together from two readers' sentences, with a labelled and untimed Word transcript.

    python benchmarks/interview.py $LENITE_DATA/librispeech --minutes 60

The sentences are aligned one by one, and cut between words into turns, of which a third have three words or
fewer. The two readers with the most speech take turns, and begin again when they run out. A word is right if
`lenite run` gives it to the speaker whose turn holds its middle. With --rough, the typist misses one turn in
twenty and one word in thirty, and there is noise 20 dB below the speech.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import cycle
from multiprocessing import get_context
from pathlib import Path

import docx
import numpy as np
import psutil
import soundfile
from long_recording import aligner_for
from speech import lexicon_for

from lenite import Study
from lenite.align.audio.sound_files import SAMPLE_RATE, read_audio
from lenite.ingest.corpora import read_corpus

NAMES = ("Interviewer", "Ann")


def turns_of(recordings, random):
    """Each turn's words and sound, without end."""
    aligner, heard = aligner_for("default"), {}
    lexicon = lexicon_for(word for each in recordings for word in each.utterances[0].words)
    for recording in cycle(recordings):
        if recording.name not in heard:
            heard[recording.name] = aligner.align(recording, lexicon).alignments, read_audio(recording.audio)
        alignments, sound = heard[recording.name]
        tokens = [token for alignment in alignments for token in alignment.tokens]
        while tokens:
            length = random.integers(1, 4) if random.random() < 0.3 else random.integers(4, 60)
            said, tokens = tokens[:length], tokens[length:]
            first, stop = (round(time * SAMPLE_RATE) for time in (said[0].start, said[-1].end))
            yield [token.word for token in said], sound[first:stop]


def put_together(corpus, minutes, rough, folder):
    """Writes the interview. Returns each turn's speaker, start, end and number of typed words."""
    recordings, random = read_corpus(corpus).recordings, np.random.default_rng(0)
    readers = Counter(each.utterances[0].speaker for each in recordings for _ in each.utterances[0].words)
    voices = [
        turns_of([each for each in recordings if each.utterances[0].speaker == reader], random)
        for reader, _ in readers.most_common(2)
    ]
    document, truth = docx.Document(), []
    document.add_heading("An interview", 0)
    with soundfile.SoundFile(folder / "interview.wav", "w", SAMPLE_RATE, 1) as sound:
        for name, voice in cycle(zip(NAMES, voices, strict=True)):
            if (start := sound.tell() / SAMPLE_RATE) >= 60 * minutes:
                break
            words, samples = next(voice)
            samples = 0.05 * samples / samples.std()
            end = start + len(samples) / SAMPLE_RATE
            samples = np.pad(samples, (0, random.integers(0, 0.6 * SAMPLE_RATE)))
            sound.write(np.clip(samples + random.normal(0, 5e-3 if rough else 2e-4, len(samples)), -1, 1))
            if rough:
                words = [] if random.random() < 1 / 20 else [w for w in words if random.random() > 1 / 30]
            if words:
                document.add_paragraph(f"{name}: {' '.join(words).capitalize()}.")
            truth.append((name, start, end, len(words)))
    document.save(folder / "interview.docx")
    return truth


def run(folder, study):
    """CPU seconds, and the most memory that the command and its worker held at once."""
    before, peak = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), 0
    command = [sys.executable, "-m", "lenite", "run", folder, "--db", study, "--jobs", "1", "--quiet"]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
        time.sleep(0.1)
    if process.returncode not in (0, 3):
        raise SystemExit(process.returncode)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, peak


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path, help="a folder of sentences with transcripts")
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--rough", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, study = Path(scratch, "corpus"), Path(scratch, "study.duckdb")
        folder.mkdir()
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            truth = process.submit(
                put_together, options.corpus, options.minutes, options.rough, folder
            ).result()
        seconds, peak = run(folder, study)
        tokens = Study(study).sql("SELECT speaker, (start_time + end_time) / 2, counted FROM tokens").rows()
    names, starts, ends, typed = map(np.array, zip(*truth, strict=True))
    speakers, middles, counted = map(np.array, zip(*tokens, strict=True))
    turn = np.searchsorted(starts, middles, side="right") - 1
    right = (names[turn] == [name.rpartition("/")[2] for name in speakers]) & (middles <= ends[turn])
    short = typed <= 3
    print(
        "| Minutes | Turns | Words | To the right speaker | In turns of up to 3 words | Counted "
        "| Of those, right | Peak MB | CPU s |\n" + "|---:" * 9 + "|\n"
        f"| {ends[-1] / 60:.0f} | {len(truth):,} | {typed.sum():,} | {right.sum() / typed.sum():.1%} "
        f"| {(right & (typed[turn] > 0) & short[turn]).sum() / typed[short].sum():.1%} "
        f"| {counted.sum() / typed.sum():.1%} | {right[counted].mean():.1%} | {peak / 1e6:.0f} | {seconds:.0f} |"
    )


if __name__ == "__main__":
    main()
