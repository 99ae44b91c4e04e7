import shutil

import numpy as np
import pytest
import soundfile
from builders import build_study, recording, said

from lenite import Study

FLAP, STOP = "bcl b ah dx axr", "bcl b ah tcl t axr"
MARKED = "**b**<img src=x>:smile:"


def spoken(folder, name, speaker, flaps, word="butter"):
    """Ten tokens with a hum for audio. The first is a toss-up, and `flaps` of the others are clear flaps."""
    words = [said(word, FLAP, rivals={STOP: -0.1})]
    words += [said(word, FLAP, rivals={STOP: -6.0})] * flaps + [said(word, STOP, rivals={FLAP: -6.0})] * (
        9 - flaps
    )
    aligned = recording(name, speaker, words)
    soundfile.write(
        folder / f"{name}.wav", 0.3 * np.sin(np.arange(round(16000 * aligned.duration)) / 9), 16000
    )
    return aligned._replace(audio=folder / f"{name}.wav")


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """Men flap more. One speaker, one word and one attribute have Markdown and HTML in their names."""
    folder = tmp_path_factory.mktemp("dashboard")
    flaps = {"f1": 1, "f2": 2, "f3": 3, "f4": 2, "m1": 7, "m2": 8, "m3": 7, MARKED: 8}
    recordings = [spoken(folder, f"r{n}", name, count) for n, (name, count) in enumerate(flaps.items())]
    recordings.append(spoken(folder, "r8", MARKED, 8, MARKED))
    sheet = {
        name: {
            "sex": "F" if name[0] == "f" else "M",
            "age": 20 + 5 * n,
            "a.b[0]": MARKED if n % 2 else "=1+1",
        }
        for n, name in enumerate(flaps)
    }
    del sheet["f4"]["a.b[0]"]
    lexicon = {"butter": ["b ah1 t er0"], MARKED: ["b ah1 t er0"], "city": ["s ih1 t iy0"]}
    study = build_study(folder, recordings, lexicon=lexicon, speakers=sheet)
    study.estimate()
    return study


@pytest.fixture
def study(original, tmp_path):
    """A copy that a test may change."""
    return Study(shutil.copy(original.path, tmp_path))
