import numpy as np
import pytest
import torch
from scipy.signal import butter, sosfilt

from lenite.align.audio.quality import measure
from lenite.align.audio.sound_files import SAMPLE_RATE
from lenite.align.audio.spectra import band_power
from lenite.align.model.conditions import voicing_correction
from lenite.align.model.model_file import Settings
from lenite.align.model.periodicity import decide_voicing, periodicity
from lenite.align.training.clips import Clip
from lenite.align.training.voicing_threshold import voicing_corrections, voicing_threshold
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
    decide_voicing(scores, sound, band_power(sound), ("sil", "hh", "hv"), threshold=0.64)
    assert scores.argmax(axis=1).tolist() == [0] * 8 + [1] * 4 + [0] * 16 + [2] * 4 + [0] * 8
    assert np.exp(scores).sum(axis=1) == pytest.approx(1, abs=1e-5)


def test_sound_with_no_h_is_left_as_it_is():
    scores = np.log(np.tile(np.float32([0.99, 0.005, 0.005]), (20, 1)))
    decide_voicing(scores, BREATH, band_power(BREATH), ("sil", "hh", "hv"), threshold=0.64)
    assert np.exp(scores[0]) == pytest.approx([0.99, 0.005, 0.005], rel=1e-4)


def test_the_threshold_falls_between_the_transcribers_two_kinds():
    labels = Interval(0.05, 0.15, "hh"), Interval(0.25, 0.35, "hv")
    clip = Clip("", "", (), np.concatenate([BREATH, voice(120)]), torch.zeros(0), None, labels)
    assert 0.55 < voicing_threshold([clip]) < 0.8


def test_corrections_keep_noise_from_passing_for_voicelessness():
    random, shares = np.random.default_rng(0), np.float32(np.isin(np.arange(60), range(25, 35)))

    def said(h, noise):
        sound = np.concatenate([3 * voice(120), h, 0 * h]) + random.normal(0, noise, 3 * len(h))
        return Clip("", "", (), np.float32(sound), torch.from_numpy(band_power(np.float32(sound))))

    def voiced(clip, corrections):
        settings = Settings((), (), (), voicing_corrections=corrections)
        scores = np.log(np.stack([shares / 2, shares / 2], axis=1) + 1e-6)
        correction = voicing_correction(settings, measure(clip.samples))
        decide_voicing(scores, clip.samples, clip.power.numpy(), ("hh", "hv"), 0.8, correction)
        return scores[30].argmax() == 1

    kinds = BREATH, voice(150)
    fitted = voicing_corrections([([said(h, 1e-3), said(h, 0.35)], shares) for h in kinds * 15], 0.8)
    assert [voiced(said(h, 0.35), {}) for h in kinds] == [False, False]
    assert [voiced(said(h, 0.35), fitted) for h in kinds] == [False, True]
