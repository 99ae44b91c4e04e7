"""The same speech as WAV and in phones' and videos' formats: how far rates and times move.

    python benchmarks/sound_formats.py $LENITE_DATA/librispeech --every 8

Needs the program ffmpeg, so that the files are not made by the code that reads them.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import polars as pl
from speech import write_joined

from lenite import Study
from lenite.ingest.corpora import read_corpus

FEWEST_SITES = 100
PICTURE = "-f lavfi -i color=s=16x16:r=5 -shortest"
FORMATS = {
    "m4a": "-c:a aac -aac_coder fast -ar 44100 -b:a 64k",
    "mp4": f"{PICTURE} -c:a aac -aac_coder fast -ar 48000 -ac 2 -b:a 128k",
}
TIMES = """
    SELECT recording, word, start_time, row_number() OVER (PARTITION BY recording, word ORDER BY start_time) AS n
    FROM tokens"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--every", type=int, default=8, help="take one recording in so many")
    options = parser.parse_args()
    recordings = read_corpus(options.corpus).recordings[:: options.every]
    with tempfile.TemporaryDirectory() as scratch:
        for speaker in {each.utterances[0].speaker for each in recordings}:
            wav = Path(scratch, "wav", f"{speaker}.wav")
            wav.parent.mkdir(exist_ok=True)
            transcript = write_joined([r for r in recordings if r.utterances[0].speaker == speaker], wav)
            wav.with_suffix(".tsv").write_text(transcript)
            for kind, settings in FORMATS.items():
                made = Path(scratch, kind, f"{speaker}.{kind}")
                made.parent.mkdir(exist_ok=True)
                subprocess.run(["ffmpeg", "-v", "error", "-i", wav, *settings.split(), made], check=True)
                made.with_suffix(".tsv").write_text(transcript)
        studies = {kind: Study(Path(scratch, f"{kind}.duckdb")) for kind in ("wav", *FORMATS)}
        rates = {kind: study.run(Path(scratch, kind), jobs=1).rates for kind, study in studies.items()}
        print(f"{studies['wav'].status()['hours'].item() * 60:.0f} minutes\n")
        print(
            "| Format | Rules | Largest difference | With 100 sites or more | Median shift, ms | Words within 10 ms |"
        )
        print("|---|--:|--:|--:|--:|--:|")
        for kind in FORMATS:
            both = rates["wav"].join(rates[kind], on="rule").filter(pl.col("sites") > 0)
            both = both.with_columns(gap=(pl.col("probability") - pl.col("probability_right")).abs()).sort(
                "gap"
            )
            worst = [own.row(-1, named=True) for own in (both, both.filter(pl.col("sites") >= FEWEST_SITES))]
            gaps = " | ".join(f"{row['gap']:.3f} ({row['rule']}, {row['sites']:.0f} sites)" for row in worst)
            words = studies["wav"].sql(TIMES).join(studies[kind].sql(TIMES), on=["recording", "word", "n"])
            shift = 1000 * (words["start_time_right"] - words["start_time"])
            print(
                f"| {kind} | {len(both)} | {gaps} | {shift.median():.1f} | {(shift.abs() <= 10).mean():.1%} |"
            )


if __name__ == "__main__":
    main()
