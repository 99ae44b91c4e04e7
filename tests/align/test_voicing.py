import numpy as np
import pytest
import torch

from lenite.align.voicing import decide_voicing


def test_h_is_voiced_unless_the_low_energy_dips_whatever_the_network_says():
    posteriors = np.tile(np.float32([0.98, 0.01, 0.01]), (16, 1))
    posteriors[2:6], posteriors[10:14] = [0.05, 0.05, 0.9], [0.05, 0.9, 0.05]
    scores, power = np.log(posteriors), torch.ones(16, 40)
    power[3] = 0.001
    decide_voicing(scores, power, torch.ones(1, 40), ("sil", "hh", "hv"), threshold=-2)
    assert scores.argmax(axis=1).tolist() == [0, 0, 1, 1, 1, 1, 0, 0, 0, 0, 2, 2, 2, 2, 0, 0]
    assert np.exp(scores).sum(axis=1) == pytest.approx(1, abs=1e-5)
