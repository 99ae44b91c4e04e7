from contextlib import closing

import numpy as np
import pytest
import soundfile

from lenite.align.audio import sound_files
from lenite.align.audio.decoders import sndfile, track
from lenite.align.audio.tape import Tape


@pytest.mark.parametrize(("suffix", "rate"), [("wav", 44_100), ("mp3", 16_000), ("ogg", 16_000)])
def test_overlapping_stretches_equal_those_of_the_whole(tmp_path, monkeypatch, suffix, rate):
    for decoder in (sndfile, track):
        monkeypatch.setattr(decoder, "BLOCK", 5000)
    path = tmp_path / f"noise.{suffix}"
    soundfile.write(path, np.random.default_rng(0).normal(0, 0.1, (6 * rate, 2)), rate)
    whole = sound_files.read_audio(path, channel=1)
    stretches = [(0.5, 3.0), (0.5, 0.75), (2.0, 2.25), (5.0, 7.0)]
    with closing(Tape(path, 1)) as tape:
        for (start, end), following in zip(stretches, [0.5, 2.0, 5.0, np.inf], strict=True):
            assert np.array_equal(
                tape.take(start, end, following), whole[int(start * 16_000) : int(end * 16_000)]
            )
