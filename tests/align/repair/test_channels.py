import numpy as np
import pytest
import soundfile

from lenite.align.repair.channels import in_best_channels, in_loudest_channels
from lenite.schema.records import Utterance

TURNS = [Utterance("Ann", "so", ("so",), 0.5, 1.5), Utterance("Bob", "no", ("no",), 2.0, 3.0)]


def interview(folder, leak):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, 8000)
    sound = np.zeros((32000, 2))
    sound[4000:12000], sound[16000:24000] = np.outer(noise, [leak, 1]), np.outer(noise, [1, leak])
    soundfile.write(folder / "talk.wav", sound, 8000)
    return folder / "talk.wav"


@pytest.mark.parametrize(("leak", "channels"), [(0.1, [1, 0]), (0.9, [None, None])])
def test_each_speaker_gets_the_channel_that_they_are_loud_in(tmp_path, leak, channels):
    assert [turn.channel for turn in in_loudest_channels(interview(tmp_path, leak), TURNS)] == channels


@pytest.mark.parametrize(("leak", "expected"), [(0.1, [None, 0, 1]), (0.9, [])])
def test_channels_are_tried_for_a_lone_speaker_only_if_they_differ(tmp_path, leak, expected):
    tried = []
    in_best_channels(
        interview(tmp_path, leak), 4.0, TURNS[:1], lambda turns: tried.append(turns[0].channel) or []
    )
    assert tried == expected
