import math

import pytest

from lenite.align.training.targets import label_targets, token_targets
from lenite.schema.records import Candidate, Interval, Token

PHONES = ("sil", "hh", "hv")


def test_a_boundary_inside_a_frame_is_shared_and_unknown_labels_are_left_out():
    labels = [Interval(0.0125, 0.03, "hh"), Interval(0.03, 0.04, "spn")]
    assert label_targets(labels, 5, PHONES).tolist() == [
        [1, 0, 0, 0],
        [0.25, 0.75, 0, 0.75],
        [0, 1, 0, 0.25],
        [0, 0, 0, 1],
        [1, 0, 0, 1],
    ]


def test_candidates_count_by_their_likelihood():
    candidates = Candidate("hh", 0.0, (0, 20)), Candidate("hv", math.log(1 / 3), (0, 20))
    targets = token_targets([Token("h", 0.01, 0.03, (), candidates=candidates)], 4, PHONES)
    assert targets[1].tolist() == pytest.approx([0, 0.75, 0.25, 1])
