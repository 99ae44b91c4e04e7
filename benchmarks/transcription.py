"""Rates from `run --transcribe` against those from true transcripts, what Whisper tidies away, and its speed.

    python benchmarks/transcription.py $LENITE_DATA --speakers 5 --minutes 7

Each LibriSpeech reader's utterances are joined into one recording, as an interview would be.
"""

import argparse
import os
import random
import re
import shutil
import tempfile
from difflib import SequenceMatcher
from itertools import chain, groupby
from pathlib import Path

import numpy as np
import polars as pl
from speech import write_joined

from lenite import Study
from lenite.ingest.corpora import read_corpus

FEWEST_SITES = 100
FILLERS = ("uh", "um", "er", "erm")
TOKENS = """
    SELECT recording, speaker, word, start_time, end_time,
           counted AND word NOT IN (SELECT word FROM word JOIN base_form USING (word_id) JOIN source USING (source_id)
                                    WHERE kind = 'guessed') AS counted,
           (SELECT max(probability) FROM sites s WHERE s.token_id = t.token_id AND rule = 'TD'
            AND place = len(string_split(base, ' ')) - 1) AS deleted
    FROM tokens t ORDER BY recording, start_time"""


def join(recordings, name, seconds, place):
    """One sound file in `true`, with its timed transcript, and the same in `heard`, with none."""
    for side in ("true", "heard"):
        (place / side).mkdir(parents=True, exist_ok=True)
    transcript = write_joined(recordings, place / "true" / f"{name}.flac", seconds)
    (place / "true" / f"{name}.tsv").write_text(transcript)
    shutil.copy(place / "true" / f"{name}.flac", place / "heard")


def measured(place, model):
    """The two studies, and the processor's seconds for the transcribed one."""
    for old in place.glob("*.duckdb"):
        old.unlink()
    true, heard = Study(place / "true.duckdb"), Study(place / "heard.duckdb")
    true.run(place / "true", jobs=1)
    before = sum(os.times()[:4])
    heard.run(place / "heard", transcribe=model, jobs=1)
    return true, heard, sum(os.times()[:4]) - before


def paired(true, heard):
    """Each side's tokens, with whether the other side has the same word there."""
    sides = [study.sql(TOKENS) for study in (true, heard)]
    same = [np.zeros(len(side), bool) for side in sides]
    words = [(side["recording"] + " " + side["word"].str.replace_all("'", "")).to_list() for side in sides]
    for *starts, length in SequenceMatcher(None, *words, autojunk=False).get_matching_blocks():
        for marks, start in zip(same, starts, strict=True):
            marks[start : start + length] = True
    return [side.with_columns(same=marks) for side, marks in zip(sides, same, strict=True)]


def tell_rates(true, heard):
    both = true.rates().join(heard.rates(), on="rule").filter(pl.col("sites") >= FEWEST_SITES)
    print("| Rule | Sites | True transcripts | Transcribed | Difference |\n|---|--:|--:|--:|--:|")
    for rule, sites, own, other in both.select("rule", "sites", "probability", "probability_right").rows():
        print(f"| {rule} | {sites:.0f} | {own:.3f} | {other:.3f} | {other - own:+.3f} |")


def tell_words(true, heard):
    said, written = paired(true, heard)
    print(f"\nWhisper has {said['same'].mean():.1%} of the {len(said):,} true words.")
    for (same,), own in written.sort("same").group_by("same", maintain_order=True):
        print(f"Of its {len(own):,} {'right' if same else 'wrong'} words, {own['counted'].mean():.1%} count.")
    past = said.filter(pl.col("word").str.ends_with("ed")).drop_nulls("deleted")
    for (deleted,), own in past.group_by(pl.col("deleted") > 0.5):
        stop = "deleted" if deleted else "kept"
        print(f"It wrote {own['same'].sum()} of the {len(own)} words in -ed whose stop was {stop}.")


def tell_planted(folder, place):
    """Whisper's own errors sound much like the truth. These do not: one word in twenty is replaced."""
    place.mkdir(exist_ok=True)
    saved, chance, planted = (
        min(folder.glob("*.vtt")),
        random.Random(0),
        ("garden", "simple", "market", "number"),
    )
    head, cues = saved.read_text().split("-->", 1)
    cues = re.sub(
        r"[A-Za-z']+", lambda word: chance.choice(planted) if chance.random() < 0.05 else word[0], cues
    )
    (place / saved.name).write_text(f"{head}-->{cues}")
    shutil.copy(saved.with_suffix(".flac"), place)
    (study := Study(place / "study.duckdb")).run(place, jobs=1)
    counted = study.sql("FROM tokens").filter(pl.col("word").is_in(planted))["counted"].sum()
    print(f"Of {sum(map(cues.count, planted))} unrelated words put in place of others, {counted} count.")


def tell_voices(true, heard):
    spoken = true.sql("SELECT count(*) FROM tokens GROUP BY speaker").to_series()
    found = heard.sql("SELECT count(DISTINCT speaker) FROM tokens").item()
    print(f"Two readers in turn, with {spoken[0]} and {spoken[1]} words, came out as {found} speaker.")


def tell_fillers(true, heard):
    said, written = (study.sql(TOKENS)["word"].is_in(FILLERS).sum() for study in (true, heard))
    print(f"Of {said} fillers in unscripted speech, it wrote {written}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", default="base")
    parser.add_argument("--speakers", type=int, default=5)
    parser.add_argument("--skip", type=int, default=0, help="readers to pass over first")
    parser.add_argument("--minutes", type=float, default=7, help="of each speaker")
    parser.add_argument(
        "--keep", type=Path, help="a folder for the transcripts, which are then made only once"
    )
    options = parser.parse_args()
    everyone = groupby(
        read_corpus(options.data / "librispeech").recordings, lambda r: r.utterances[0].speaker
    )
    readers = [(name, list(own)) for name, own in everyone][options.skip :][: options.speakers]
    with tempfile.TemporaryDirectory() as scratch:
        place = options.keep or Path(scratch)
        for name, own in readers:
            join(own, name, 60 * options.minutes, place / "read")
        true, heard, seconds = measured(place / "read", options.model)
        minutes = true.sql("SELECT sum(duration) / 60 FROM recording").item()
        print(f"{len(readers)} readers, {minutes:.0f} minutes, in {seconds:.0f} s of one core.\n")
        tell_rates(true, heard)
        tell_words(true, heard)
        tell_planted(place / "read" / "heard", Path(scratch, "planted"))

        join(chain(*zip(readers[0][1], readers[1][1], strict=False)), "two", 50, place / "two")
        tell_voices(*measured(place / "two", options.model)[:2])
        for side, left_out in (("true", ()), ("heard", ["*.lab"])):
            copy = place / "unscripted" / side
            shutil.copytree(
                options.data / "spontaneous",
                copy,
                ignore=shutil.ignore_patterns(*left_out),
                copy_function=shutil.copyfile,
                dirs_exist_ok=True,
            )
        tell_fillers(*measured(place / "unscripted", options.model)[:2])


if __name__ == "__main__":
    main()
