"""`lenite ingest` against praatio, which only parses, on the same TextGrids and the same cores.

    python benchmarks/ingestion.py $LENITE_DATA/aligned/librispeech-mfa --files 10000

The files are copies of the given TextGrids, each shifted in time so that no two have the same content.
With --transcripts, their words are instead those of a corpus's transcripts in CMUdict's forms, which gives
the vocabulary of a real corpus of that size. Both programs run as whole processes.
"""

import argparse
import random
import sys
import tempfile
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

from cost import HEADINGS, measure

from lenite import Study
from lenite.ingest.corpora import read_corpus
from lenite.ingest.dictionaries import cmudict
from lenite.ingest.tiers.records import Content
from lenite.ingest.tiers.textgrid import read_textgrid
from lenite.workers.local_pool import usable_cores

FILES_FOR_EACH_SPEAKER = 100

PRAATIO = """
import multiprocessing, pathlib, sys
from praatio.textgrid import openTextgrid

def parse(path):
    return len(openTextgrid(str(path), includeEmptyIntervals=True).tiers)

paths = sorted(pathlib.Path(sys.argv[1]).rglob("*.TextGrid"))
with multiprocessing.get_context("fork").Pool(int(sys.argv[2])) as pool:
    pool.map(parse, paths, chunksize=50)
"""

Tiers = dict[str, list[tuple[float, float, str]]]


def copies(folder: Path) -> Iterator[Tiers]:
    for path in sorted(folder.rglob("*.TextGrid")):
        tiers, _ = read_textgrid(Content(str(path), path.read_bytes()))
        yield {tier.name: list(zip(tier.starts, tier.ends, tier.labels, strict=True)) for tier in tiers}


def from_transcripts(folder: Path) -> Iterator[Tiers]:
    forms, choose = cmudict().entries, random.Random(0).choice
    for recording in read_corpus(folder).recordings:
        words, phones, now = [], [], 0.0
        for word in recording.utterances[0].words:
            start = now
            for phone in choose(forms.get(word, [("spn",)])):
                phones.append((now, now := now + choose((0.05, 0.08, 0.11)), phone.upper()))
            words.append((start, now, word))
        yield {"words": words, "phones": phones}


def long_textgrid(tiers: Tiers, shift: float) -> str:
    span = ["xmin = 0", f"xmax = {max(rows[-1][1] for rows in tiers.values()) + shift:.5f}"]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, rows) in enumerate(tiers.items(), 1):
        head = ['class = "IntervalTier"', f'name = "{name}"', *span, f"intervals: size = {len(rows)}"]
        lines += [f"\titem [{number}]:", *(f"\t\t{line}" for line in head)]
        lines += [
            f"\t\t\tintervals [{place}]:\n\t\t\t\txmin = {start + shift:.5f}\n"
            f'\t\t\t\txmax = {end + shift:.5f}\n\t\t\t\ttext = "{label}"'
            for place, (start, end, label) in enumerate(rows, 1)
        ]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--transcripts", action="store_true", help="the folder is a corpus, not TextGrids")
    parser.add_argument("--files", type=int, default=10_000)
    parser.add_argument("--jobs", type=int, default=usable_cores())
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        grids, study = Path(scratch, "grids"), Path(scratch, "study.duckdb")
        models = (from_transcripts if options.transcripts else copies)(options.folder)
        for number, tiers in enumerate(islice(cycle(models), options.files)):
            path = grids / f"speaker{number // FILES_FOR_EACH_SPEAKER}" / f"{number}.TextGrid"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(long_textgrid(tiers, number / 100_000), encoding="utf-8")
        measure(
            "-m", "lenite", "ingest", path, "--db", Path(scratch, "one.duckdb")
        )  # compiles, once after installing
        ingest = ("-m", "lenite", "ingest", grids, "--db", study, "--jobs", options.jobs)
        rows = {
            "praatio, parsing only": measure("-c", PRAATIO, grids, options.jobs),
            "`lenite ingest` into a new study, with its estimate": measure(*ingest),
            "`lenite ingest` again, with nothing new": measure(*ingest),
        }
        counts = "SELECT count(DISTINCT recording), count(*), count(DISTINCT word) FROM tokens"
        recordings, tokens, words = Study(study).sql(counts).row(0)
    if recordings != options.files:
        sys.exit(f"Only {recordings} of {options.files} files reached the study.")
    print(f"{recordings:,} TextGrids, {tokens:,} tokens of {words:,} words, {options.jobs} cores\n")
    print(f"| Job | {HEADINGS} | Wall time, as a share of praatio's |\n|---|--:|--:|--:|--:|")
    for job, cost in rows.items():
        print(f"| {job} | {cost} | {cost.wall / rows['praatio, parsing only'].wall:.2f} |")


if __name__ == "__main__":
    main()
