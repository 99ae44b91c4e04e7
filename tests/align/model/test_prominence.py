import numpy as np
import pytest
import torch

from lenite.align.model.prominence import weigh_prominence


def test_a_doubtful_vowel_is_er_when_loud_and_axr_when_quiet():
    scores = np.log(np.float32([[0.2, 0.4, 0.4]] * 2))
    weigh_prominence(scores, torch.tensor([[5.0] * 40, [0.05] * 40]), ("sil", "er", "axr"), weight=0.8)
    assert scores.argmax(axis=1).tolist() == [1, 2]
    assert np.exp(scores).sum(axis=1) == pytest.approx(1)
