"""How long each page of the dashboard takes on a simulated study, at first and once warm.

Times are of the page's script, from a new session, without a browser's drawing.
"""

import argparse
import logging
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import parse_qs

import numpy as np
import soundfile
from streamlit.testing.v1 import AppTest

from lenite import Study
from lenite.dashboard.server import SCRIPT
from lenite.dashboard.study import Served, open_study
from lenite.ingest.dictionaries import cmudict

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from simulation import World, simulate

TARGET = 1.0  # seconds, once warm
WORDS, REPEATS = 5000, 3
VIEWS = [
    "overview",
    "groups?by=sex",
    "groups?by=sex&view=all",
    "rule",
    "rule?view=speaker",
    "rule?view=tree",
    "rule?view=tokens",
    "words",
    "listen",
    "listen?order=uncertain",
    "lab",
    "estimation",
    "estimation?view=files",
    "console",
]


def build(folder: Path, tokens: int) -> Study:
    entries = cmudict().entries
    words = random.Random(0).sample(sorted(word for word in entries if len(word) <= 7), WORDS)
    lexicon = {word: [" ".join(form) for form in entries[word]] for word in words}
    world = World(tokens=tokens, speakers=200, lexicon=lexicon, zipf=True, clarity=3.0, speaker_spread=0.4)
    study = simulate(folder / "study.duckdb", world)
    soundfile.write(folder / "noise.wav", np.random.default_rng(0).normal(0, 0.1, 16_000 * 20), 16_000)
    with study._writing() as db:
        db.execute("UPDATE recording SET audio = ?", [str(folder / "noise.wav")])
    study.estimate()
    return study


def opened(view: str) -> AppTest:
    page, _, parameters = view.partition("?")
    app = AppTest.from_file(str(SCRIPT), default_timeout=900).switch_page(f"{page}.py")
    app.query_params.update(parse_qs(parameters))
    return app


def timed(app: AppTest) -> tuple[float, float]:
    """Seconds on the clock, and of this process's CPU."""
    clock, cpu = time.perf_counter(), time.process_time()
    if app.run().exception:
        raise SystemExit(app.exception[0].message)
    return time.perf_counter() - clock, time.process_time() - cpu


def pressed(app: AppTest, label: str) -> AppTest:
    next(button for button in app.button if button.label == label).click()
    return app


def report(name: str, first: tuple[float, float], warm: list[tuple[float, float]]) -> float:
    clock, cpu = map(statistics.median, zip(*warm, strict=True))
    print(f"| {name} | {first[0]:.2f} | {first[1]:.2f} | {clock:.2f} | {cpu:.2f} |", flush=True)
    return clock


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tokens", type=int, default=1_000_000)
    tokens = parser.parse_args().tokens
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        study = build(Path(folder), tokens)
        open_study(Served(study._access, study.estimate))
        print(
            f"| {tokens:,} tokens | First (s) | First (CPU s) | Warm (s) | Warm (CPU s) |\n|---|--:|--:|--:|--:|"
        )
        warm = [
            report(f"`{view}`", timed(opened(view)), [timed(opened(view)) for _ in range(REPEATS)])
            for view in VIEWS
        ]
        listening = opened("listen?order=uncertain").run()
        for name, label in (("the next token", "Next"), ("a verdict, then the next token", "Confirm")):
            first, *rest = (timed(pressed(listening, label)) for _ in range(1 + REPEATS))
            report(f"`listen`: {name}", first, rest)
    print(f"\nThe slowest page takes {max(warm):.2f} s once warm. The target is under {TARGET:g} s.")


if __name__ == "__main__":
    main()
