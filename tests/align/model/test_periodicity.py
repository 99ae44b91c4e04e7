import numpy as np
import pytest
import torch
from scipy.signal import butter, sosfilt

from lenite.align.audio.quality import measure
from lenite.align.audio.sound_files import SAMPLE_RATE
from lenite.align.audio.spectra import band_power
from lenite.align.model.conditions import voicing_masking
from lenite.align.model.model_file import Settings
from lenite.align.model.periodicity import decide_voicing, periodicity
from lenite.align.training.clips import Clip, Scored
from lenite.align.training.voicing_threshold import fit_masking, voicing_threshold
from lenite.schema.records import Interval

TIMES = np.arange(SAMPLE_RATE // 5) / SAMPLE_RATE
BREATH = np.random.default_rng(0).normal(0, 0.1, len(TIMES)).astype(np.float32)
MIDDLE = np.arange(5, 15)


def voice(pitch):
    return BREATH + sum(0.2 / n * np.sin(2 * np.pi * n * pitch * TIMES) for n in range(1, 9)).astype(
        np.float32
    )


@pytest.mark.parametrize("pitch", [80, 120, 220, 350])
def test_a_voice_is_periodic_even_by_telephone(pitch):
    by_telephone = sosfilt(butter(4, [300, 3400], "band", fs=SAMPLE_RATE, output="sos"), voice(pitch))
    assert periodicity(voice(pitch), MIDDLE).mean() > 0.8
    assert periodicity(by_telephone.astype(np.float32), MIDDLE).mean() > 0.7


@pytest.mark.parametrize("hum", [0, 50, 60])
def test_breath_is_not_periodic_even_over_mains_hum(hum):
    assert periodicity(BREATH + np.float32(0.05 * np.sin(2 * np.pi * hum * TIMES)), MIDDLE).mean() < 0.55


def test_digital_silence_is_not_periodic():
    assert periodicity(np.zeros(800, np.float32), np.arange(5)).tolist() == [0] * 5


def test_h_is_voiced_if_it_is_periodic_whatever_the_network_says():
    posteriors = np.tile(np.float32([0.99, 0.005, 0.005]), (40, 1))
    posteriors[8:12], posteriors[28:32] = [0.05, 0.05, 0.9], [0.05, 0.9, 0.05]
    scores = np.log(posteriors)
    sound = np.concatenate([BREATH, voice(120)])
    decide_voicing(scores, sound, ("sil", "hh", "hv"), threshold=0.64)
    assert scores.argmax(axis=1).tolist() == [0] * 8 + [1] * 4 + [0] * 16 + [2] * 4 + [0] * 8
    assert np.exp(scores).sum(axis=1) == pytest.approx(1, abs=1e-5)


def test_sound_with_no_h_is_left_as_it_is():
    scores = np.log(np.tile(np.float32([0.99, 0.005, 0.005]), (20, 1)))
    decide_voicing(scores, BREATH, ("sil", "hh", "hv"), threshold=0.64)
    assert np.exp(scores[0]) == pytest.approx([0.99, 0.005, 0.005], rel=1e-4)


def test_the_threshold_falls_between_the_transcribers_two_kinds():
    labels = Interval(0.05, 0.15, "hh"), Interval(0.25, 0.35, "hv")
    clip = Clip("", "", (), np.concatenate([BREATH, voice(120)]), torch.zeros(0), None, labels)
    assert 0.55 < voicing_threshold([clip]) < 0.8


def test_in_noise_the_network_decides_and_in_quiet_periodicity_still_does():
    random, phones = np.random.default_rng(0), ("hh", "hv", "sil", "aa")

    def said(h, noise, heard):
        sound = np.float32(np.concatenate([3 * voice(120), h, 0 * h]) + random.normal(0, noise, 3 * len(h)))
        posteriors = np.tile(np.float32([0.001, 0.001, 0.001, 0.997]), (60, 1))
        posteriors[25:35] = [0.98 - heard, heard, 0.01, 0.01]
        return Scored(Clip("", "", (), sound, torch.from_numpy(band_power(sound))), np.log(posteriors))

    def voiced(scored, fitted):
        clip, scores = scored
        masking = voicing_masking(Settings((), (), (), voicing_masking=fitted), measure(clip.samples))
        decide_voicing(scores, clip.samples, phones, 0.8, masking)
        return scores[30].argmax() == 1

    kinds = (BREATH, 0.1), (voice(150), 0.9)
    copies = [[said(h, 1e-3, heard), said(h, 0.35, heard)] for h, heard in kinds * 15]
    fitted = fit_masking(copies, phones, 0.8)
    assert [voiced(said(h, 0.35, heard), {}) for h, heard in kinds] == [False, False]
    assert [voiced(said(h, 0.35, heard), fitted) for h, heard in kinds] == [False, True]
    assert [voiced(said(h, 1e-3, 0.98 - heard), fitted) for h, heard in kinds] == [False, True]
